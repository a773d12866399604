"""Each model against a plain simulation of prices and times of default."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

from tests.books import column
from xlcva.udfs import (
    XCVA_BLACK_COX,
    XCVA_COMMODITY_PATHS,
    XCVA_COMMODITY_WRONG_WAY,
    XCVA_CVA_PROFILE,
    XCVA_CVA_VAR_PROFILE,
    XCVA_MODEL_CURVE,
    XCVA_WRONG_WAY,
    InputError,
)

TIMES = np.array([0.25, 0.5, 0.75, 1])
PATHS, STEPS, HAZARD = 100_000, 40, 0.2
FIRM, INTENSITY = (0.25, 0.25, 0.03), (0.5, 0.35, 0.25, 0.15)


def swap(side=1):
    return ("Pay" if side > 0 else "Receive", 1, 100, TIMES, [100] * 4, 0.3, 0.05)


def market(side, correlation=0.0):
    """The swap's values at the times, and steps of a Brownian motion that is tied to its price."""
    price, own = np.random.default_rng(7).standard_normal((2, STEPS, PATHS)) / np.sqrt(STEPS)
    shocks = price.cumsum(axis=0)[STEPS // 4 - 1 :: STEPS // 4].T
    annuities = [sum(np.exp(-0.05 * (due - now)) for due in TIMES if due > now) for now in TIMES]
    values = side * 100 * np.expm1(0.3 * shocks - 0.045 * TIMES) * annuities
    return values, correlation * price + np.sqrt(1 - correlation**2) * own


def check(table, values, defaults):
    losses = 0.6 * (values.clip(0) * np.exp(-0.05 * TIMES) * defaults).sum(axis=1)
    error = np.hypot(losses.std() / np.sqrt(PATHS), column(table, "CVA error")[0])
    assert column(table, "CVA")[0] == approx(losses.mean(), abs=3 * error)
    assert abs(column(table, "Independent CVA")[0] - losses.mean()) > 6 * error


def by_quarter(survival):
    return -np.diff(survival[STEPS // 4 - 1 :: STEPS // 4].T, prepend=1)


@pytest.mark.parametrize("side", [1, -1])
def test_black_cox(side):
    values, steps = market(side, -0.6)
    distance, volatility, growth = FIRM
    moves = (growth - volatility**2 / 2) / STEPS + volatility * steps
    level = np.vstack([np.full(PATHS, distance), distance + moves.cumsum(axis=0)]).clip(0)
    missed = -np.expm1(-2 * level[1:] * level[:-1] * STEPS / volatility**2)  # between the steps
    credit = XCVA_BLACK_COX(TIMES, *FIRM)
    table = XCVA_COMMODITY_WRONG_WAY(*swap(side), credit, "Black-Cox", -0.6, FIRM)
    check(table, values, by_quarter(missed.cumprod(axis=0)))


def test_cir():
    values, steps = market(1, 0.7)
    speed, volatility, mean, start = INTENSITY
    levels = [np.full(PATHS, start)]
    for step in steps:
        now = levels[-1]
        levels.append((now + speed * (mean - now) / STEPS + volatility * now**0.5 * step).clip(0))
    hazards = (np.array(levels[1:]) + levels[:-1]) / 2 / STEPS
    credit = XCVA_MODEL_CURVE(TIMES, "CIR", *INTENSITY, "Survival")
    table = XCVA_COMMODITY_WRONG_WAY(*swap(), credit, "CIR", 0.7, INTENSITY)
    check(table, values, by_quarter(np.exp(-hazards.cumsum(axis=0))))


@pytest.mark.parametrize("side", [1, -1])
def test_copula(side):
    values, _ = market(side)
    scores = norm.ppf((values.argsort(axis=0).argsort(axis=0) + 0.5) / PATHS)
    noise = np.random.default_rng(8).standard_normal(values.shape)
    when = -norm.logcdf(0.5 * scores + np.sqrt(0.75) * noise) / HAZARD
    defaults = (when > TIMES - 0.25) & (when <= TIMES)
    check(XCVA_COMMODITY_WRONG_WAY(*swap(side), HAZARD, "Copula", 0.5), values, defaults)


def test_hull_white():
    values, _ = market(1)
    survival = [np.ones(PATHS)]
    for time, rates in zip(TIMES, np.exp(0.01 * values.T), strict=True):

        def excess(scale, time=time, rates=rates):
            return (survival[-1] * np.exp(-scale * rates)).mean() - np.exp(-HAZARD * time)

        survival.append(survival[-1] * np.exp(-brentq(excess, 0, 1) * rates))
    table = XCVA_COMMODITY_WRONG_WAY(*swap(), HAZARD, "Hull-White", 0.01)
    check(table, values, -np.diff(survival, axis=0).T)


@pytest.mark.parametrize(("model", "dependence"), [("Copula", 0.5), ("Hull-White", 0.01)])
def test_given_paths_agree_with_the_swaps_own_model(model, dependence):
    paths = XCVA_COMMODITY_PATHS(*swap(), TIMES, 5000)
    table = XCVA_WRONG_WAY(TIMES, paths, 0.05, HAZARD, model, [0, dependence])
    exact = XCVA_COMMODITY_WRONG_WAY(*swap(), HAZARD, model, dependence)
    assert column(table, "Change")[0] == approx(0, abs=1e-9)
    error = column(table, "CVA error")[1]
    assert column(table, "CVA")[1] == approx(column(exact, "CVA")[0], abs=3 * error)


@pytest.mark.parametrize(("model", "case"), [("CIR", (0.7, INTENSITY)), ("Hull-White", (0.01,))])
def test_the_error_is_not_under_the_spread_over_seeds(model, case):
    runs = [
        XCVA_COMMODITY_WRONG_WAY(*swap(), HAZARD, model, *case, paths=2000, seed=seed)[1]
        for seed in range(40)
    ]
    assert 0.5 < np.std([run[1] for run in runs]) / np.mean([run[2] for run in runs]) < 1.3


def test_a_models_parameters_are_counted():
    with pytest.raises(InputError, match="CIR takes 4 parameters"):
        XCVA_COMMODITY_WRONG_WAY(*swap(), HAZARD, "CIR", 0.5, FIRM)


def test_var_of_given_moves_is_a_full_revaluation():
    profile, moves = ([0, 1, 2], [0, 900, 400]), np.arange(-50, 51) * 0.6
    table = XCVA_CVA_VAR_PROFILE(*profile, 0.02, spread_moves=moves, confidence=0.95)
    cva, moved = (XCVA_CVA_PROFILE(*profile, hazard) for hazard in (0.02, 0.0245))
    assert column(table, "Value")[:2] == approx([cva, moved - cva])
    with pytest.raises(InputError, match="No move reaches one basis point"):
        XCVA_CVA_VAR_PROFILE(*profile, 0.02, spread_moves=moves / 1e4)
