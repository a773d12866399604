import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from xlcva.core.adjustments.value_at_risk import (
    SpreadRisk,
    losses_from_moves,
    simulated_losses,
    tail,
)
from xlcva.core.errors import CalculationError

TIMES = np.arange(6.0)
NAME = SpreadRisk(TIMES, np.full(5, 1000.0), np.exp(-0.02 * TIMES), 0.4)


def flat_cva(hazard):
    return 600 * -np.expm1(-5 * hazard)


def test_a_move_adds_to_the_hazard_rate_which_stops_at_zero():
    losses = losses_from_moves([NAME], np.array([[0.006, 0, -1]]))
    assert losses[0] == approx(flat_cva(np.array([0.03, 0.02, 0])) - flat_cva(0.02))


def test_first_to_default_meets_its_closed_form():
    name = SpreadRisk(TIMES, NAME.exposure, NAME.survival, 0.4, np.exp(-0.05 * TIMES))
    assert name.cva(np.array([1, 2])) == approx([2 / 7 * flat_cva(0.07), 4 / 9 * flat_cva(0.09)])


def test_one_names_var_is_the_cva_at_the_spreads_quantile():
    def rise(score):
        return flat_cva(0.02 * np.exp(0.3 * score - 0.045)) - flat_cva(0.02)

    found = tail(simulated_losses([NAME], 0.6, 0.25, 0, 200_000, 1), 0.99)
    assert found.value_at_risk == approx(rise(norm.ppf(0.99)), abs=3 * found.value_at_risk_error)
    shortfall = norm.expect(rise, lb=norm.ppf(0.99), ub=9, conditional=True)
    assert found.expected_shortfall == approx(shortfall, abs=3 * found.expected_shortfall_error)


def test_the_errors_are_the_spread_over_seeds():
    runs = [tail(simulated_losses([NAME], 0.6, 0.25, 0, 5000, seed), 0.95) for seed in range(100)]
    for measure in ("value_at_risk", "expected_shortfall"):
        error = np.mean([getattr(run, f"{measure}_error") for run in runs])
        assert np.std([getattr(run, measure) for run in runs]) == approx(error, rel=0.25)


def test_only_names_that_move_apart_diversify():
    together, apart = (
        tail(simulated_losses([NAME] * 4, 0.6, 0.04, correlation, 20_000, 1), 0.99)
        for correlation in (1, 0)
    )
    assert together.value_at_risk == approx(together.standalone.sum())
    assert apart.value_at_risk / apart.standalone.sum() == approx(0.47, abs=0.03)


def test_the_shortfall_takes_part_of_a_scenario():
    found = tail(np.arange(10.0)[None], 0.75)
    assert (found.value_at_risk, found.expected_shortfall) == approx((6.75, (9 + 8 + 3.5) / 2.5))


def test_too_few_scenarios_are_refused():
    with pytest.raises(CalculationError, match="at least 100"):
        tail(np.ones((1, 99)), 0.99)
