"""The three models against QuantLib's, SciPy's distributions and numerical integration."""

import math

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad, solve_ivp

from tests.oracle import day, discount_handle, valued_on
from xlcva.core.errors import CalculationError
from xlcva.core.market.curve import Curve
from xlcva.core.models import chi_square, kernels
from xlcva.core.models.black import black
from xlcva.core.models.cir import CoxIngersollRoss
from xlcva.core.models.gaussian import HullWhite, Vasicek

STEEP = Curve.through([1, 3, 6, 12], [1.004, 0.96, 0.8, 0.5])
MODELS = {
    "Hull-White": HullWhite(STEEP, 0.05, 0.015),
    "Hull-White with no reversion": HullWhite(STEEP, 0.0, 0.015),
    "Vasicek": Vasicek(0.6, 0.07, 0.11, 0.051),
    "CIR": CoxIngersollRoss(0.3, 0.04, 0.08, 0.02),
    "CIR without Feller": CoxIngersollRoss(0.1, 0.03, 0.1, 0.02),
    "CIR under one degree": CoxIngersollRoss(0.1, 0.1, 0.5, 0.05),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def test_bond_prices_are_quantlib_s():
    with valued_on(day("2025-01-15")):
        theirs = {
            "Hull-White": ql.HullWhite(discount_handle(STEEP, day("2025-01-15")), 0.05, 0.015),
            "Vasicek": ql.Vasicek(0.051, 0.6, 0.07, 0.11),
            "CIR": ql.CoxIngersollRoss(0.02, 0.04, 0.3, 0.08),
        }
        for name, model in theirs.items():
            for terms in [(0.5, 0.5, 0.01), (0.5, 10, 0.0), (4, 4.25, 0.08), (7, 30, 0.03)]:
                expected = model.discountBond(*terms)
                assert MODELS[name].bond_price(*terms) == pytest.approx(expected, rel=1e-9)


@given(st.floats(0.001, 3), st.floats(0.001, 0.2), st.floats(1e-5, 1), st.floats(0, 0.2))
def test_cir_s_bond_solves_its_riccati_equation(speed, level, volatility, rate):
    def slopes(_, state):
        return [1 - speed * state[0] - (volatility * state[0]) ** 2 / 2, speed * level * state[0]]

    loading, drift = solve_ivp(slopes, (0, 10), [0, 0], "DOP853", rtol=1e-11, atol=1e-13).y[:, -1]
    ours = CoxIngersollRoss(speed, level, volatility, rate).discount(10)
    assert ours == pytest.approx(math.exp(-drift - loading * rate), rel=1e-8)


@each_model
def test_paths_reprice_the_curve(model):
    times = np.linspace(0, 10, 121)
    rates = model.paths(times, 8000, np.random.default_rng(1))
    factors = rates - model.mean_rate(times)[:, None]
    fine = (np.arange(12_000) + 0.5) / 1200  # the mean rate jumps where the curve has a point
    earned = (factors[1:] + factors[:-1]).sum(axis=0) / 24 + 10 * model.mean_rate(fine).mean()
    discount = np.exp(-earned)
    assert abs(discount.mean() - model.discount(10)) < 3 * stats.sem(discount)


@each_model
def test_forward_paths_reprice_the_curve_in_long_steps(model):
    times = np.array([0, 2, 7, 10.0])
    rates = model.paths(times, 100_000, np.random.default_rng(2), forward=True)
    discount = model.bond_price(times[:-1, None], times[1:, None], rates[:-1]).prod(axis=0)
    assert abs(discount.mean() - model.discount(10)) < 3 * stats.sem(discount)


@pytest.mark.parametrize("volatility", [0, 1e-12])
def test_with_no_volatility_hull_white_follows_the_forward_rate(volatility):
    times = np.array([0.5, 2, 5, 20])
    rates = HullWhite(STEEP, 0.03, volatility).paths(times, 2, np.random.default_rng(1))
    forward = (STEEP.log(times) - STEEP.log(times + 0.1)) / 0.1
    assert pytest.approx(np.stack([forward, forward]), abs=1e-10) == rates.T


@each_model
def test_many_steps_give_the_distribution_of_one(model):
    end = model.paths(np.linspace(0, 5, 11), 40_000, np.random.default_rng(3))[-1]
    assert abs(end.mean() - model.mean_rate(5)) < 3 * stats.sem(end)
    assert abs(end.var() - model.variance(5)) < 3 * stats.sem((end - end.mean()) ** 2)
    level = model.quantile(np.array([5.0]), 0.9) + model.mean_rate(5)
    assert np.mean(end < level) == pytest.approx(0.9, abs=3 * 0.3 / 200)


@pytest.mark.parametrize("centre", [0, 0.5, 30])
@pytest.mark.parametrize("freedom", [0.05, 0.6, 1, 1.2, 25])
def test_chi_square_draws_have_the_exact_distribution(freedom, centre):
    drawn = chi_square.draw(freedom, np.full(50_000, centre), np.random.default_rng(4))
    exact = stats.ncx2(freedom, centre) if centre else stats.chi2(freedom)
    assert stats.kstest(drawn, exact.cdf).pvalue > 0.005


@pytest.mark.parametrize("volatility", [0.05, 0.1095, 0.3], ids=["over 1", "across 1", "under 1"])
def test_a_bump_moves_cir_s_paths_only_a_little(volatility):
    models = (CoxIngersollRoss(0.1, 0.03, volatility * bump, 0.02) for bump in (1, 1.01))
    base, bumped = (m.paths(np.arange(41) / 4, 4000, np.random.default_rng(5))[-1] for m in models)
    assert np.corrcoef(base, bumped)[0, 1] > 0.99


def test_the_nearly_normal_chi_square_joins_the_exact_one():
    centre = np.array([chi_square.NEARLY_NORMAL])
    exact = stats.ncx2(2, centre[0])
    for probability in (0.001, 0.3, 0.5, 0.99):
        level = exact.ppf(probability)
        assert chi_square.below(np.array([level]), 2, centre) == pytest.approx(
            probability, abs=2e-5
        )
        assert chi_square.quantile(probability, 2, centre) == pytest.approx(level, rel=2e-5)


@pytest.mark.parametrize("forward", [False, True])
@each_model
def test_quadrature_weights_agree_with_the_closed_form(model, forward):
    times, loading = np.array([0.1, 2, 9]), np.full(3, 1.5)
    factors = np.linspace(*model.factor_range(times, loading), 2001).T
    means = (model.weights(times, factors, forward) * np.exp(-1.5 * factors)).sum(axis=1)
    assert np.log(means) == pytest.approx(
        model.tail(times, loading, 0 * times, forward)[0], abs=1e-4
    )


@pytest.mark.parametrize(
    "parameters",
    [(0, 0.03, 0.1, 0.02), (0.1, 0, 0.1, 0.02), (0.1, 0.03, 0, 0.02), (1, 1, 1, -0.01)],
)
def test_cir_refuses_what_it_cannot_model(parameters):
    with pytest.raises(CalculationError, match="Vasicek"):
        CoxIngersollRoss(*parameters)


@pytest.mark.parametrize("other", [0, 1e-9, 1e-4, 0.7])
@pytest.mark.parametrize("speed", [0, 1e-9, 9.9e-5, 1.1e-4, 0.03, 5])
def test_the_kernels_are_their_integrals(speed, other):
    def loading(rate, time):
        return -math.expm1(-rate * time) / rate if rate else time

    def integral(function):
        return pytest.approx(quad(function, 0, 10, epsabs=0, epsrel=1e-13)[0], rel=1e-8)

    mixed = integral(lambda u: loading(speed, u) * math.exp(-other * u))
    assert kernels.mixed_integral(speed, other, 10) == mixed
    product = integral(lambda u: loading(speed, u) * loading(other, u))
    assert kernels.product_integral(speed, other, 10) == product


@given(st.floats(0.01, 200), st.floats(0, 200), st.floats(0, 2), st.sampled_from([1, -1]))
def test_black_s_formula_is_quantlib_s(forward, strike, deviation, call):
    theirs = ql.blackFormula(call, strike, forward, deviation)
    assert black(forward, strike, deviation, call) == pytest.approx(theirs, abs=1e-10)
