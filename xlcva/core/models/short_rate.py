"""What the one-factor affine short-rate models share.

Each is written in terms of its *factor* x: the short rate less its mean. A bond then costs its
forward price times exp(log_ratio - loading x), and the bank account is its forward value times
exp(convexity + the integral of x).
"""

from abc import ABC, abstractmethod
from enum import StrEnum

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from xlcva.core.arrays import Floats


class ModelName(StrEnum):
    HULL_WHITE = "Hull-White"
    VASICEK = "Vasicek"
    CIR = "CIR"


class ShortRateModel(ABC):
    mean_reversion: float
    volatility: float

    @abstractmethod
    def discount(self, times: ArrayLike) -> Floats:
        """Today's price of 1 paid at each time."""

    @abstractmethod
    def mean_rate(self, times: ArrayLike) -> Floats:
        """The expected short rate."""

    @abstractmethod
    def variance(self, times: ArrayLike) -> Floats:
        """The variance of the short rate, seen from today."""

    @abstractmethod
    def loading(self, terms: ArrayLike) -> Floats:
        """B: how fast the log price of a bond with so long to run falls as the rate rises."""

    @abstractmethod
    def log_ratio(self, times: ArrayLike, maturities: ArrayLike) -> Floats:
        """The log of a bond's price over its forward price, when the factor is 0."""

    @abstractmethod
    def convexity(self, times: ArrayLike) -> Floats:
        """The integral of the expected short rate less that of today's forward rate."""

    @abstractmethod
    def step(
        self, factors: Floats, start: float, end: float, rng: Generator, forward: bool = False
    ) -> Floats:
        """Draw the factor at `end` from its exact distribution given the factor at `start`.

        If `forward`, that distribution is weighted by the discount factor over the step. The same
        random numbers go to the same paths whatever the parameters.
        """

    @abstractmethod
    def quantile(self, times: Floats, probability: float) -> Floats:
        """The level that the factor is under with this probability, at times after 0."""

    @abstractmethod
    def tail(
        self, times: Floats, loading: Floats, level: Floats, forward: bool
    ) -> tuple[Floats, Floats]:
        """The log of the mean of exp(-loading x), and the share of it where x is above `level`.

        Times are after 0. If `forward`, x is weighted by the discount factor to its time.
        """

    @abstractmethod
    def factor_range(self, times: Floats, loading: Floats) -> tuple[Floats, Floats]:
        """Bounds that hold all the weight that matters for bonds with up to this loading."""

    @abstractmethod
    def weights(self, times: Floats, factors: Floats, forward: bool) -> Floats:
        """Probabilities for evenly spaced factors, a row for each time.

        They are risk-neutral or, if `forward`, weighted by the discount factor to that time.
        """

    def bond_ratio(self, times: ArrayLike, maturities: ArrayLike, factors: ArrayLike) -> Floats:
        """A bond's price over its forward price."""
        loading = self.loading(np.subtract(maturities, times))
        return np.exp(self.log_ratio(times, maturities) - loading * np.asarray(factors))

    def bond_price(self, times: ArrayLike, maturities: ArrayLike, rates: ArrayLike) -> Floats:
        """The price at `times` of 1 paid at `maturities`, given the short rate then."""
        ratio = self.bond_ratio(times, maturities, np.asarray(rates) - self.mean_rate(times))
        return self.discount(maturities) / self.discount(times) * ratio

    def paths(self, times: Floats, count: int, rng: Generator, forward: bool = False) -> Floats:
        """Short rates by exact steps: a row for each of the rising times, a column a path.

        `forward` paths are discounted, with no bias, by the bond from each time to the next.
        """
        factors = np.empty((len(times), count))
        latest, start = np.zeros(count), 0.0
        for row, end in enumerate(times.tolist()):
            if end > start:
                latest = self.step(latest, start, end, rng, forward)
            factors[row], start = latest, end
        return factors + self.mean_rate(times)[:, None]
