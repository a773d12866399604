"""Against the integrals in closed form, for a flat rate and a flat hazard rate."""

import math

import pytest

from xlcva.udfs import XCVA_CEM_CVA, XCVA_CEM_PROFILE, InputError


def test_the_three_profiles():
    assert XCVA_CEM_PROFILE(30, 2000, 4, [0, 2, 3, 4, 5]) == [
        ["Time", "Flat", "One step", "Run-down"],
        *([0, 40, 40, 40], [2, 40, 40, 20], [3, 40, 0, 10], [4, 40, 0, 0], [5, 0, 0, 0]),
    ]


@pytest.mark.parametrize(
    ("mtm", "maturity", "subclass", "ead"),
    [(-30, 1, None, 0), (-30, 5, "Rates", 5), (30, 25, None, 45), (30, "6M", "FX", 40)],
)
def test_ead_is_the_positive_value_plus_the_add_on(mtm, maturity, subclass, ead):
    assert XCVA_CEM_PROFILE(mtm, 1000, maturity, 0, subclass)[1][1] == pytest.approx(ead)


def test_the_three_cvas():
    loss, hazard, decay, years = 0.7 * 45, 0.04, 0.09, 10
    annuity = -math.expm1(-decay * years) / decay
    expected = [hazard * annuity, -math.expm1(-hazard * 5), hazard * (1 - annuity / years) / decay]
    found = [row[2] / loss for row in XCVA_CEM_CVA(30, 1000, years, 0.05, hazard, 0.3)[1:]]
    assert found == pytest.approx(expected, rel=1e-6)


def test_a_matured_trade_is_refused():
    with pytest.raises(InputError, match="maturity: This is not after"):
        XCVA_CEM_CVA(30, 1000, 0, 0.05, 0.02)
