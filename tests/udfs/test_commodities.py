import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from tests.books import column
from xlcva.udfs import (
    XCVA_BASKET_EXPOSURE,
    XCVA_BINOMIAL_FORWARD,
    XCVA_COMMODITY_EXPOSURE,
    XCVA_COMMODITY_PATHS,
    InputError,
)

FORWARDS = ["Direction", "Notional", "Fixed price", "Maturity", "Futures", "Volatility"]


@pytest.mark.parametrize("direction", ["Pay", "Receive"])
def test_a_swaps_exposure_meets_a_plain_revaluation(direction):
    payments, futures, times = [0.5, 1, 1.5], [70, 74, 71], [0.2, 0.5, 1.2, 1.5]
    swap = (direction, 10, 72, payments, futures, 0.3, 0.04)
    exact = XCVA_COMMODITY_EXPOSURE(*swap, times)
    paths = np.array(XCVA_COMMODITY_PATHS(*swap, [times], 20_000))
    scores = np.random.default_rng(5).standard_normal(400_000)
    for at, time in enumerate(times):
        move = np.exp(0.3 * np.sqrt(time) * scores - 0.045 * time)
        plain = np.zeros_like(move)
        for payment, price in zip(payments, futures, strict=True):
            plain += (payment > time) * 10 * (price * move - 72) * np.exp(-0.04 * (payment - time))
        plain *= 1 if direction == "Pay" else -1
        for values, within in ((plain, 0.01), (paths[:, at], 0.04)):
            found = [values.clip(0).mean(), (-values).clip(0).mean(), np.quantile(values, 0.95)]
            assert found == approx([column(exact, n)[at] for n in ("EE", "ENE", "PFE")], rel=within)


def test_a_fine_tree_meets_black():
    tree = XCVA_BINOMIAL_FORWARD("Receive", 1, 105, 2, 100, 0.3, 0.04, 500, 0.01)
    forward, deviation = 100 * np.exp(0.06), 0.3 * np.sqrt(2)
    put = ql.blackFormula(ql.Option.Put, 105, forward, deviation, np.exp(-0.08))
    assert column(tree, "Discounted EE")[-1] == approx(put, rel=1e-3)
    low = forward * np.exp(-1.644854 * deviation - deviation**2 / 2)
    assert column(tree, "PFE")[-1] == approx(105 - low, rel=0.02)


def test_a_tree_with_no_probabilities_is_refused():
    with pytest.raises(InputError, match="more steps"):
        XCVA_BINOMIAL_FORWARD("Pay", 1, "Par", 1, 100, 0.01, 0.1, 1)


@pytest.mark.parametrize("correlation", [-0.5, 0.3, 0.9])
def test_two_opposite_forwards_net_to_margrabes_option(correlation):
    forwards = [FORWARDS, ["Pay", 1, 90, 1, 100, 0.3], ["Receive", 1, 90, 1, 95, 0.2]]
    table = XCVA_BASKET_EXPOSURE(forwards, 0.5, correlation, 0.03)
    deviation = np.sqrt((0.09 + 0.04 - 2 * correlation * 0.06) / 2)
    exact = ql.blackFormula(ql.Option.Call, 95, 100, deviation, np.exp(-0.03))
    error = column(table, "Discounted EE error")[0]
    assert column(table, "Discounted EE")[0] == approx(exact, abs=3 * error)
    assert error < 0.005 * exact


def test_impossible_correlations_are_refused():
    with pytest.raises(InputError, match="all of these correlations"):
        XCVA_BASKET_EXPOSURE([FORWARDS, *[["Pay", 1, "Par", 1, 100, 0.3]] * 3], 0.5, -0.9, 0)
