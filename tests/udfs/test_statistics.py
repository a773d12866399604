"""Against plain regressions, statsmodels, SciPy and the parameters that made the data."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from xlcva.core.models.cir import CoxIngersollRoss
from xlcva.core.models.gaussian import Vasicek
from xlcva.core.statistics import cointegration, rate_history
from xlcva.udfs import (
    XCVA_DENSITY,
    XCVA_JOHANSEN,
    XCVA_LAG_ORDER,
    XCVA_MODEL_ESTIMATE,
    XCVA_STABILITY,
    XCVA_VECM,
    InputError,
)

LEVELS = np.outer([-0.2, 0.1, 0.0], [1, -1, 0])  # one relation; a row for each equation
CHANGES = np.diag([0.3, -0.2, 0.2])


def tied(rows=1500, seed=1):
    shocks = 1e-4 * np.random.default_rng(seed).standard_normal((rows, 3))
    rates = np.full((rows, 3), 0.03)
    for t in range(2, rows):
        last = rates[t - 1]
        rates[t] = last + LEVELS @ last + CHANGES @ (last - rates[t - 2]) + shocks[t]
    return rates


def table(rates):
    return [list("ABC"[: rates.shape[1]]), *rates.tolist()]


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]


def block(rows):
    return np.array([row[1:] for row in rows[1:]])


def regress(rates, lags, skipped):
    """Levels on their lags and a constant: the coefficients and the residuals' covariance."""
    earlier = [rates[skipped - lag : -lag] for lag in range(1, lags + 1)]
    regressors = np.hstack([*earlier, np.ones((len(rates) - skipped, 1))])
    found = np.linalg.lstsq(regressors, rates[skipped:], rcond=None)[0]
    return found, np.cov((rates[skipped:] - regressors @ found).T, bias=True)


def test_schwarz_is_its_formula_and_finds_the_true_lags():
    rates = tied()
    found, count = XCVA_LAG_ORDER(table(rates), 5), len(rates) - 5
    expected = [
        np.linalg.slogdet(regress(rates, lags, 5)[1])[1] + np.log(count) / count * (9 * lags + 3)
        for lags in range(6)
    ]
    assert column(found, "Schwarz") == pytest.approx(expected, abs=1e-8)
    assert "Schwarz" in column(found, "Chosen by")[2]


def test_each_eigenvalue_solves_the_characteristic_equation():
    rates = tied()
    found, fitted = XCVA_STABILITY(table(rates), 2)[1:], regress(rates, 2, 2)[0]
    for modulus, real, imaginary in found:
        root = complex(real, imaginary)
        assert abs(np.linalg.det(root**2 * np.eye(3) - root * fitted[:3] - fitted[3:6])) < 1e-10
        assert modulus == pytest.approx(abs(root))
    assert [round(row[0], 1) == 1 for row in found] == [True, True, False, False, False, False]


def test_johansen_equals_statsmodels_and_finds_the_true_rank():
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    found, expected = XCVA_JOHANSEN(table(tied()), 2), coint_johansen(tied(), 0, 1)
    assert column(found, "Trace statistic")[:3] == pytest.approx(expected.lr1, rel=1e-7)
    assert column(found, "Maximum statistic")[:3] == pytest.approx(expected.lr2, rel=1e-7)
    assert column(found, "Trace verdict") == ["Rejected", "Chosen", "", ""]
    assert column(found, "Trace critical value") == [31.9, 18.1, 8.2, ""]


def test_with_one_lag_the_trace_is_the_likelihood_ratio():
    rates = tied()
    free, none = regress(rates, 1, 1)[1], np.cov(np.diff(rates, axis=0).T, bias=True)
    ratio = (len(rates) - 1) * np.log(np.linalg.det(none) / np.linalg.det(free))
    assert column(XCVA_JOHANSEN(table(rates), 1), "Trace statistic")[0] == pytest.approx(ratio)


def test_stationary_series_have_full_rank():
    noise = np.random.default_rng(1).standard_normal((200, 2))
    assert column(XCVA_JOHANSEN(table(noise), 1), "Maximum verdict")[-1] == "Chosen"


def test_the_critical_values_are_the_quantiles_of_their_limit():
    def limits(shocks):
        walks = np.cumsum(shocks, axis=2) - shocks
        walks -= walks.mean(axis=2, keepdims=True)
        root = np.linalg.cholesky(walks @ walks.swapaxes(1, 2))
        whole = np.linalg.solve(root, walks @ shocks.swapaxes(1, 2))
        roots = [np.linalg.svd(whole[:, :n, :n], compute_uv=False) ** 2 for n in range(1, 13)]
        return np.array([[r.sum(axis=1) for r in roots], [r[:, 0] for r in roots]])

    shocks = np.random.default_rng(1).standard_normal((2000, 12, 400))
    fine, coarse = limits(shocks), limits((shocks[..., ::2] + shocks[..., 1::2]) / 2**0.5)
    fine *= (fine.mean(axis=2) / coarse.mean(axis=2))[..., None]
    tables = (cointegration.TRACE_QUANTILES, cointegration.MAXIMUM_QUANTILES)
    for drawn, quantiles in zip(fine, tables, strict=True):
        for level, critical in quantiles.items():
            below = (drawn < np.array(critical)[:, None]).mean(axis=1)
            assert below == pytest.approx(level, abs=4 * (level * (1 - level) / 2000) ** 0.5)


def test_the_vecm_recovers_its_parameters():
    found, errors = (block(XCVA_VECM(table(tied()), 2, 1, v)) for v in (None, "Standard errors"))
    assert np.abs(found[:6] - np.vstack([LEVELS.T, CHANGES])).max() < 0.07
    assert np.abs((found[3:6] - CHANGES) / errors[3:6]).max() < 3
    assert np.linalg.matrix_rank(found[:3], tol=1e-10) == 1
    assert found[-1] == pytest.approx(1e-4, rel=0.05)


@pytest.mark.parametrize(("lags", "rank"), [(1, 1), (2, 2), (3, 3)])
def test_the_vecm_equals_statsmodels(lags, rank):
    from statsmodels.tsa.vector_ar.vecm import VECM

    rates = tied() * [1, 50, 1000]
    fit = VECM(rates, k_ar_diff=lags - 1, coint_rank=rank, deterministic="co").fit()
    expected = np.hstack([fit.alpha @ fit.beta.T, fit.gamma, fit.det_coef]).T
    assert block(XCVA_VECM(table(rates), lags, rank))[:-1] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("rank", [0, 3])
def test_at_no_rank_and_at_full_rank_it_is_least_squares(rank):
    from statsmodels.regression.linear_model import OLS

    rates = tied()
    changes = np.diff(rates, axis=0)
    regressors = np.hstack([rates[1:-1], changes[:-1], np.ones((len(rates) - 2, 1))])
    fit = OLS(changes[1:, 0], regressors[:, 3 - rank :]).fit()
    found, errors = (block(XCVA_VECM(table(rates), 2, rank, v)) for v in (None, "Standard errors"))
    assert found[3 - rank : -1, 0] == pytest.approx(fit.params)
    assert errors[3 - rank :, 0] == pytest.approx(fit.bse)


def history_of(model, step, count, paths=1):
    return model.paths(step * np.arange(count), paths, np.random.default_rng(7))


def test_the_cir_view_recovers_independent_processes():
    rates = history_of(CoxIngersollRoss(5, 0.03, 0.1, 0.03), 1 / 252, 8000, 2)
    for _, *found in XCVA_VECM(table(rates), 1, 2, "CIR", 252)[1:]:
        assert found[0] == pytest.approx(5, abs=3 * (2 * 5 / 32) ** 0.5)
        assert found[1:3] == pytest.approx([0.03, 0.1], rel=0.06)


@pytest.mark.parametrize(
    "model",
    [
        Vasicek(0.8, -0.002, 0.01, 0.0),
        CoxIngersollRoss(0.8, 0.03, 0.08, 0.03),
        CoxIngersollRoss(0.8, 0.03, 0.3, 0.03),  # breaks the Feller condition
    ],
)
def test_estimates_centre_on_the_truth_and_spread_as_their_errors_say(model):
    found = [
        rate_history.estimate(r, 0.25, type(model)) for r in history_of(model, 0.25, 3000, 100).T
    ]
    for name in ("mean_reversion", "long_run_mean", "volatility"):
        gaps = [getattr(f.model, name) - getattr(model, name) for f in found]
        scores = np.divide(gaps, [getattr(f, f"{name}_error") for f in found])
        assert abs(scores.mean()) < 0.4 and 0.75 < scores.std() < 1.25, name


def test_vasicek_is_maximum_likelihood():
    rates = history_of(Vasicek(0.8, 0.03, 0.01, 0.0), 0.25, 200)

    def misfit(logs):
        speed, mean, volatility = np.exp(logs)
        decay = np.exp(-speed / 4)
        deviation = volatility * ((1 - decay**2) / (2 * speed)) ** 0.5
        return -stats.norm.logpdf(rates[1:], mean + (rates[:-1] - mean) * decay, deviation).sum()

    best = optimize.minimize(misfit, np.log([1, 0.02, 0.02]), method="Nelder-Mead", tol=1e-9)
    found = XCVA_MODEL_ESTIMATE(table(rates), "Vasicek", 4)[1]
    assert found[1:5] == pytest.approx([*np.exp(best.x), rates[-1, 0]], rel=1e-5)


RATES = history_of(CoxIngersollRoss(5, 0.03, 0.05, 0.03), 7 / 365, 100)[:, 0]
DATED = [[dt.date(2020, 1, 1) + dt.timedelta(weeks=at), rate] for at, rate in enumerate(RATES)]


def test_dates_give_the_order_and_the_step_and_a_header_gives_the_unit():
    expected = XCVA_MODEL_ESTIMATE(["3M", *RATES], "CIR", 365 / 7)[1]
    newest_first = [["Date", "3M (%)"], *([day, 100 * rate] for day, rate in DATED[::-1])]
    found = XCVA_MODEL_ESTIMATE([*newest_first, [None, None]], "CIR")[1]
    assert found[0] == "3M" and found[1:] == pytest.approx(expected[1:])


@pytest.mark.parametrize(
    ("history", "frequency", "message"),
    [
        (list(RATES), 52, "is not a name"),
        (["3M", *RATES], None, "rows a year"),
        (["3M", *100 * RATES], 52, "row 2, 3M: 3 would be 300%"),
        (["3M", *RATES - 0.03], 52, "3M: CIR cannot give a negative rate"),
        (["3M", *0.01 * 1.01 ** np.arange(50)], 52, "does not revert"),
        (["3M", *[0.01] * 50], 52, "never moves"),
        (["3M", *RATES[:10]], 52, "at least 20"),
        ([["Date", "3M"], *DATED], 252, "The dates give 52"),
        ([["Date", "3M"], *DATED[:9], *DATED[8:]], None, "row 11 is repeated"),
        ([["Date", "3M"], *DATED[:9], *DATED[20:]], None, "Row 11 is 84 days"),
        ([["Date", "3M"], *DATED[:9], [DATED[9][0], None], *DATED[10:]], None, "row 11, 3M"),
    ],
)
def test_a_bad_history_is_refused(history, frequency, message):
    with pytest.raises(InputError, match=message):
        XCVA_MODEL_ESTIMATE(history, "CIR", frequency)


def test_series_that_cannot_be_told_apart_or_are_dates_are_refused():
    rates = tied(100)
    with pytest.raises(InputError, match="follows exactly from the others"):
        XCVA_JOHANSEN(table(rates[:, [0, 1, 0]] + [0, 0, 0.01]), 2)
    with pytest.raises(InputError, match="looks like dates"):
        XCVA_JOHANSEN(table(np.column_stack([40_000 + np.arange(100), rates[:, :2]])), 2)
    with pytest.raises(InputError, match="need 110 rows"):
        XCVA_STABILITY(table(rates), 24)


def test_the_density_equals_scipys():
    sample, points = np.random.default_rng(1).gamma(2, size=500), np.linspace(-1, 9, 21)
    width = 0.9 * min(sample.std(ddof=1), stats.iqr(sample) / 1.34) / 500**0.2
    expected = stats.gaussian_kde(sample, width / sample.std(ddof=1))(points)
    assert np.ravel(XCVA_DENSITY(sample, points)) == pytest.approx(expected)
    assert XCVA_DENSITY(1, [[1, 3]], 2)[0] == pytest.approx(stats.norm.pdf([1, 3], 1, 2))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.integers(-5, 5), min_size=2, max_size=20).filter(lambda s: len(set(s)) > 1))
def test_a_density_has_an_area_of_one(sample):
    points = np.arange(-30, 30, 0.04)
    assert 0.04 * np.sum(XCVA_DENSITY(sample, points)) == pytest.approx(1, abs=1e-6)
