"""Vasicek and CIR parameters from a history of one rate, at equal steps.

Under both models the next rate's mean is a straight line in this one, with slope exp(-kappa dt).
That line is fitted by least squares, each step weighted by the inverse of its exact variance. For
Vasicek the weights are equal and this is maximum likelihood; for CIR it is quasi-likelihood.
"""

import math
from dataclasses import dataclass

import numpy as np

from xlcva.core.arrays import Floats
from xlcva.core.errors import CalculationError
from xlcva.core.models.cir import CoxIngersollRoss
from xlcva.core.models.gaussian import Vasicek

FEWEST_RATES = 20
_REWEIGHTINGS = 8
Model = Vasicek | CoxIngersollRoss


@dataclass(frozen=True)
class Estimate:
    """The model, starting from the last rate, and the standard errors of its parameters."""

    model: Model
    mean_reversion_error: float
    long_run_mean_error: float
    volatility_error: float


def estimate(rates: Floats, step: float, kind: type[Model]) -> Estimate:
    """`step` is the time between two rates, in years."""
    if len(rates) < FEWEST_RATES:
        raise CalculationError(f"There are {len(rates)} rates. Give at least {FEWEST_RATES}.")
    if np.ptp(rates[:-1]) < 1e-10:
        raise CalculationError("The rate never moves. Use a history in which it does.")
    if kind is CoxIngersollRoss and rates.min() < 0:
        raise CalculationError("CIR cannot give a negative rate, and there is one. Use Vasicek.")
    before, after = rates[:-1], rates[1:]
    variances = np.ones(len(before)) if kind is Vasicek else before + before.mean() * step
    for _ in range(1 if kind is Vasicek else _REWEIGHTINGS):
        line, shape = np.polyfit(before, after, 1, w=variances**-0.5, cov="unscaled")
        slope, intercept = line.tolist()
        squares = (after - intercept - slope * before) ** 2
        covariance = shape * (squares / variances).mean()
        speed, mean = _reversion(slope, intercept, step, kind)
        variances = _step_variances(kind(speed, mean, 1.0, 0.0), before, step)
    shocks = squares / variances
    volatility = math.sqrt(shocks.mean())
    mean_gradient = np.array([mean, 1.0]) / (1 - slope)
    return Estimate(
        kind(speed, mean, volatility, float(rates[-1])),
        math.sqrt(covariance[0, 0]) / (slope * step),
        math.sqrt(abs(mean_gradient @ covariance @ mean_gradient)),
        float(shocks.std()) / (2 * volatility * math.sqrt(len(shocks))),
    )


def _reversion(
    slope: float, intercept: float, step: float, kind: type[Model]
) -> tuple[float, float]:
    if slope >= 1:
        raise CalculationError("The rate does not revert to a mean. Use a longer history.")
    if slope <= 0:
        raise CalculationError(
            "A rate says nothing of the next one. Put the rows in date order, or use shorter steps."
        )
    if kind is CoxIngersollRoss and intercept <= 0:
        raise CalculationError(
            "The rate heads for a mean below 0, which CIR cannot have. Use Vasicek or a longer "
            "history."
        )
    return -math.log(slope) / step, intercept / (1 - slope)


def _step_variances(model: Model, rates: Floats, step: float) -> Floats:
    if isinstance(model, Vasicek):
        return np.full(len(rates), model.variance(step))
    return model.variance_from(step, rates)
