"""Vector autoregressions with a constant, and their error-correction form.

A history has a row for each date, oldest first, and a column for each series. `lags` always counts
the lags of the levels, so the error-correction form has one lag fewer of the changes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlcva.core.arrays import Floats
from xlcva.core.errors import CalculationError

_SPARE_ROWS = 10
_DEPENDENT = 1e-7


@dataclass(frozen=True)
class LagCriteria:
    """Each has a value for 0 lags, 1 lag and so on, all on the same rows. Lower is better."""

    schwarz: Floats
    hannan_quinn: Floats
    akaike: Floats


@dataclass(frozen=True)
class ErrorCorrection:
    """change(t) = constant + levels' x level(t - 1) + the sum of changes[k]' x change(t - 1 - k).

    The last axis of each array is the equation.
    """

    constant: Floats
    levels: Floats
    changes: Floats
    deviations: Floats
    """Of the residuals."""
    errors: Floats
    """Standard errors, in the layout of `coefficients`."""

    @property
    def coefficients(self) -> Floats:
        return np.vstack([self.levels, *self.changes, self.constant])

    def cir_parameters(self, history: Floats, step: float) -> tuple[Floats, Floats, Floats]:
        """Each equation read as one Euler step of CIR: mean reversion, mean and volatility."""
        if history.min() < 0:
            raise CalculationError("CIR cannot give a negative rate, and there is one.")
        means = history.mean(axis=0)
        return -np.diag(self.levels) / step, means, self.deviations / np.sqrt(means * step)


def lag_criteria(history: Floats, most_lags: int) -> LagCriteria:
    found = _autoregression(history, most_lags).select_order(most_lags, trend="c").ics
    return LagCriteria(*(np.array(found[name]) for name in ("bic", "hqic", "aic")))


def companion_eigenvalues(history: Floats, lags: int) -> Any:
    """Complex, the largest first. The system is stable if all lie inside the unit circle."""
    fitted = _autoregression(history, lags).fit(lags, trend="c")
    size = lags * history.shape[1]
    companion = np.vstack([np.hstack(fitted.coefs), np.eye(size - history.shape[1], size)])
    found = np.linalg.eigvals(companion).astype(complex)
    return found[np.lexsort((-found.imag, -np.abs(found)))]


def reduced_rank(history: Floats, lags: int) -> tuple[Floats, Floats]:
    """Johansen's eigenvalues, the largest first, and the long-run relation of each as a column.

    They are the squared canonical correlations of the changes and the levels. statsmodels is not
    used: with one lag its `coint_johansen` takes the levels a row too late, and its `VECM` builds
    a matrix of rows x rows.
    """
    changes, levels, others = _regression(_standardised(history, lags), lags)
    left, _ = np.linalg.qr(_unexplained(changes, others))
    right, triangle = np.linalg.qr(_unexplained(levels, others))
    _, correlations, directions = np.linalg.svd(left.T @ right)
    return correlations**2, np.linalg.solve(triangle, directions.T) / history.std(axis=0)[:, None]


def error_correction(history: Floats, lags: int, rank: int) -> ErrorCorrection:
    """Johansen's maximum-likelihood fit. At full rank it is least squares on each equation."""
    count = history.shape[1]
    if rank > count:
        raise CalculationError(f"There are {count} series, so the rank can be {count} at most.")
    relations = reduced_rank(history, lags)[1][:, :rank]
    # Given the long-run relations, the rest is a regression.
    changes, levels, others = _regression(history, lags)
    regressors = np.hstack([levels @ relations, others])
    sizes = np.linalg.norm(regressors, axis=0)
    solver = np.linalg.pinv(regressors / sizes) / sizes[:, None]
    residuals = changes - regressors @ (solver @ changes)
    solver = np.vstack([relations @ solver[:rank], solver[rank:]])
    found = solver @ changes
    deviations = np.sqrt((residuals**2).sum(axis=0) / (len(changes) - len(sizes)))
    errors = np.outer(np.linalg.norm(solver, axis=1), deviations)
    lagged = found[count:-1].reshape(lags - 1, count, count)
    return ErrorCorrection(found[-1], found[:count], lagged, deviations, errors)


def _standardised(history: Floats, lags: int) -> Floats:
    """Each series with mean 0 and variance 1, if the history can bear so many lags."""
    rows, count = history.shape
    if count < 2:
        raise CalculationError("This needs two or more series. Add a column.")
    needed = (count + 1) * (lags + 1) + _SPARE_ROWS
    if rows < needed:
        raise CalculationError(
            f"{count} series with {lags} lags need {needed} rows, and there are {rows}. "
            "Use a longer history or fewer lags."
        )
    centred = history - history.mean(axis=0)
    scaled = centred / np.maximum(centred.std(axis=0), 1e-150)
    if not np.isfinite(centred.std(axis=0)).all():
        raise CalculationError("The history holds a figure that is too large. Check its units.")
    sizes = np.linalg.svd(np.hstack(_regression(scaled, lags)), compute_uv=False)
    if sizes[-1] <= _DEPENDENT * sizes[0]:
        raise CalculationError(
            "A series never moves, or follows exactly from the others or from its own past. "
            "Leave it out."
        )
    return scaled


def _autoregression(history: Floats, lags: int) -> Any:
    from statsmodels.tsa.vector_ar.var_model import VAR

    _standardised(history, lags)
    return VAR(history - history.mean(axis=0))


def _regression(history: Floats, lags: int) -> tuple[Floats, Floats, Floats]:
    """The changes, the levels that they start from, and the earlier changes with a constant."""
    changes = np.diff(history, axis=0)
    earlier = [changes[lags - 1 - lag : -lag] for lag in range(1, lags)]
    constant = np.ones((len(history) - lags, 1))
    return changes[lags - 1 :], history[lags - 1 : -1], np.hstack([*earlier, constant])


def _unexplained(values: Floats, regressors: Floats) -> Floats:
    return values - regressors @ np.linalg.lstsq(regressors, values, rcond=None)[0]
