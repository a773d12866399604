"""The CVA rules against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlcva.core.adjustments.cva import (
    Credit,
    Rule,
    adjustment,
    default_probabilities,
    period_exposure,
)
from xlcva.core.market.curve import Curve

TIMES = np.linspace(0, 10, 41)
HAZARDS = st.floats(0, 3)


@pytest.mark.parametrize("rule", Rule)
def test_a_constant_exposure_loses_lgd_times_the_default_probability(rule):
    defaults = default_probabilities(Credit(Curve.flat(0.02), 0.4).survival_under(rule, TIMES))
    expected = 0.6 * 100 * -math.expm1(-0.2)
    assert adjustment(np.full(41, 100.0), defaults, 0.4, rule) == pytest.approx(expected)


@pytest.mark.parametrize(("rule", "order"), [(Rule.TRAPEZOID, 2), (Rule.END, 1)])
def test_each_rule_converges_at_its_own_order(rule, order):
    exact = 0.6 * 0.05 / 0.25 * -math.expm1(-2.5)  # an exposure of exp(-0.2 t), a hazard rate of 5%

    def miss(count):
        times = np.linspace(0, 10, count + 1)
        defaults = default_probabilities(np.exp(-0.05 * times))
        return adjustment(np.exp(-0.2 * times), defaults, 0.4, rule) - exact

    assert miss(100) / miss(200) == pytest.approx(2**order, rel=0.01)


def test_basel_s_rule_term_by_term():
    """Basel III (2011), annex 4, paragraph 98. The last spread is so low that the floor bites."""
    times, exposure = np.array([0, 0.5, 2, 3, 4.0]), np.array([1, 4, 6, 3, 2.0])
    quoted = (np.array([1, 3.0, 4]), np.array([0.01, 0.03, 0.02]))
    survival = Credit(Curve.flat(9), 0.25, quoted).survival_under(Rule.BASEL, times)
    first, second, third = (math.exp(-x / 0.75) for x in (0.01 * 0.5, 0.02 * 2, 0.03 * 3))
    expected = 0.75 * (2.5 * (1 - first) + 5 * (first - second) + 4.5 * (second - third))
    ours = adjustment(exposure, default_probabilities(survival), 0.25, Rule.BASEL)
    assert ours == pytest.approx(expected)


@given(HAZARDS, HAZARDS)
def test_first_to_default_between_constant_hazard_rates(own, other):
    one, two = np.exp(-own * TIMES), np.exp(-other * TIMES)
    first, second = default_probabilities(one, two), default_probabilities(two, one)
    either = -np.diff(one * two)
    assert first + second == pytest.approx(either, abs=1e-14)
    assert first * (own + other) == pytest.approx(own * either, abs=1e-14)


@given(st.lists(st.floats(0, 1e6), min_size=41, max_size=41), HAZARDS, st.sampled_from(Rule))
def test_summing_by_date_is_summing_by_period(exposure, hazard, rule):
    exposure, defaults = np.array(exposure), default_probabilities(np.exp(-hazard * TIMES))
    by_period = period_exposure(exposure, rule) @ defaults
    assert adjustment(exposure, defaults, 0.0, rule) == pytest.approx(by_period)
