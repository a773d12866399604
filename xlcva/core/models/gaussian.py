"""Hull-White and Vasicek: dr = (theta(t) - a r) dt + sigma dW."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from xlcva.core.arrays import Floats
from xlcva.core.market.curve import Curve
from xlcva.core.models.kernels import decayed, decayed_integral, product_integral
from xlcva.core.models.short_rate import ShortRateModel

_DEVIATIONS = 6.0
SMALLEST_DEVIATION = 1e-9
"""Keeps a range of factors from closing up when the volatility or the time is 0."""


class GaussianModel(ShortRateModel):
    drift: float = 0.0
    """The extra drift of a foreign rate, seen from the reporting currency."""

    def variance(self, times: ArrayLike) -> Floats:
        return self.volatility**2 * decayed(2 * self.mean_reversion, times)

    def loading(self, terms: ArrayLike) -> Floats:
        return decayed(self.mean_reversion, terms)

    def covariance_with_integral(self, times: ArrayLike) -> Floats:
        """The covariance of the factor with its own integral from 0."""
        return (self.volatility * self.loading(times)) ** 2 / 2

    def rate_above_forward(self, times: ArrayLike) -> Floats:
        """The expected short rate less today's forward rate."""
        return self.covariance_with_integral(times) + self.drift * self.loading(times)

    def log_ratio(self, times: ArrayLike, maturities: ArrayLike) -> Floats:
        loading = self.loading(np.subtract(maturities, times))
        return -loading * (self.rate_above_forward(times) + loading * self.variance(times) / 2)

    def convexity(self, times: ArrayLike) -> Floats:
        speed = self.mean_reversion
        variance = self.volatility**2 * product_integral(speed, speed, times)
        return variance / 2 + self.drift * decayed_integral(speed, times)

    def step(
        self, factors: Floats, start: float, end: float, rng: Generator, forward: bool = False
    ) -> Floats:
        noise = np.sqrt(self.variance(end - start)) * rng.standard_normal(len(factors))
        if forward:
            noise -= self.covariance_with_integral(end - start)
        return factors * np.exp(-self.mean_reversion * (end - start)) + noise

    def quantile(self, times: Floats, probability: float) -> Floats:
        return np.sqrt(self.variance(times)) * ndtri(probability)

    def tail(
        self, times: Floats, loading: Floats, level: Floats, forward: bool
    ) -> tuple[Floats, Floats]:
        mean = -self.covariance_with_integral(times) if forward else 0.0
        shift = loading * self.variance(times)
        return loading * (shift / 2 - mean), ndtr((mean - shift - level) / self.deviation(times))

    def deviation(self, times: ArrayLike) -> Floats:
        return np.maximum(np.sqrt(self.variance(times)), SMALLEST_DEVIATION)

    def factor_range(self, times: Floats, loading: Floats) -> tuple[Floats, Floats]:
        width = _DEVIATIONS * self.deviation(times)
        tilt = self.covariance_with_integral(times) + loading * self.variance(times)
        return -width - tilt, width

    def weights(self, times: Floats, factors: Floats, forward: bool) -> Floats:
        mean = -self.covariance_with_integral(times)[:, None] if forward else 0.0
        density = np.exp(-0.5 * ((factors - mean) / self.deviation(times)[:, None]) ** 2)
        return density / density.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class HullWhite(GaussianModel):
    """Fitted exactly to a curve."""

    curve: Curve
    mean_reversion: float
    volatility: float
    drift: float = 0.0

    def discount(self, times: ArrayLike) -> Floats:
        return self.curve(times)

    def mean_rate(self, times: ArrayLike) -> Floats:
        return self.curve.instantaneous(times) + self.rate_above_forward(times)


@dataclass(frozen=True)
class Vasicek(GaussianModel):
    """Reverts to a constant, and so makes its own curve."""

    mean_reversion: float
    long_run_mean: float
    volatility: float
    short_rate: float

    def discount(self, times: ArrayLike) -> Floats:
        gap = self.short_rate - self.long_run_mean
        expected = self.long_run_mean * np.asarray(times) + gap * self.loading(times)
        return np.exp(self.convexity(times) - expected)

    def mean_rate(self, times: ArrayLike) -> Floats:
        gap = self.short_rate - self.long_run_mean
        return self.long_run_mean + gap * np.exp(-self.mean_reversion * np.asarray(times))
