"""An FRA's discounted exposure is the price of an option on a zero bond, as QuantLib gives it."""

import pytest
import QuantLib as ql

from xlcva.udfs import XCVA_FRA_EXPOSURE, InputError

FRA = ("Pay", 1e6, 0.022, 1, 1.5)
PARAMETERS = (0.1, 0.03, 0.03, 0.02)


def columns(table):
    return {name: list(cells) for name, *cells in zip(*table, strict=True)}


@pytest.mark.parametrize(
    ("name", "oracle"),
    [
        ("CIR", ql.CoxIngersollRoss(0.02, 0.03, 0.1, 0.03)),
        ("Vasicek", ql.Vasicek(0.02, 0.1, 0.03, 0.03)),
    ],
)
def test_at_settlement_it_is_a_caplet_and_a_floorlet(name, oracle):
    found, owed = columns(XCVA_FRA_EXPOSURE(*FRA, name, *PARAMETERS)), 1 + 0.022 * 0.5
    assert found["Time"][::6] == [0, 0.5, 1]
    for side, option in (("Discounted EE", ql.Option.Put), ("Discounted ENE", ql.Option.Call)):
        price = 1e6 * owed * oracle.discountBondOption(option, 1 / owed, 1, 1.5)
        assert found[side][-1] == pytest.approx(price, rel=1e-6)
    value = 1e6 * (oracle.discount(1) - owed * oracle.discount(1.5))
    net = [a - b for a, b in zip(found["Discounted EE"], found["Discounted ENE"], strict=True)]
    assert net == pytest.approx([value] * 13, abs=1e-3)


def test_nothing_is_at_risk_once_it_has_settled():
    found = columns(XCVA_FRA_EXPOSURE(*FRA, "CIR", *PARAMETERS, times=[0.5, 1, 1.01, 1.25, 2]))
    assert found["Time"] == [0.5, 1, 1.01, 1.25, 2]
    for name in ("EE", "ENE", "PFE"):
        assert 0 < found[name][0] < found[name][1] and found[name][2:] == [0, 0, 0]


def test_the_start_is_needed():
    with pytest.raises(InputError, match="start: This is needed"):
        XCVA_FRA_EXPOSURE("Pay", 1e6, 0.022, None, 1.5, "CIR", *PARAMETERS)
