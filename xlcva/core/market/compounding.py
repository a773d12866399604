"""Rates in each compounding, to and from continuous ones."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from xlcva.core.arrays import Floats


class Compounding(StrEnum):
    CONTINUOUS = "Continuous"
    SIMPLE = "Simple"
    ANNUAL = "Annual"
    SEMIANNUAL = "Semiannual"
    QUARTERLY = "Quarterly"
    MONTHLY = "Monthly"

    def _period(self, years: ArrayLike) -> Floats:
        """The years from one addition of interest to the next."""
        return np.asarray(years if self is Compounding.SIMPLE else _PERIODS[self], dtype=float)

    def from_continuous(self, rates: ArrayLike, years: ArrayLike) -> Floats:
        """The rate that earns the same over `years`."""
        return np.asarray(rates) * exprel(np.asarray(rates) * self._period(years))

    def to_continuous(self, rates: ArrayLike, years: ArrayLike) -> Floats:
        interest = np.asarray(rates) * self._period(years)
        safe = np.where(interest == 0, 1.0, interest)
        return np.asarray(rates) * np.where(interest == 0, 1.0, np.log1p(safe) / safe)


_PERIODS = {
    Compounding.CONTINUOUS: 0.0,
    Compounding.ANNUAL: 1.0,
    Compounding.SEMIANNUAL: 1 / 2,
    Compounding.QUARTERLY: 1 / 4,
    Compounding.MONTHLY: 1 / 12,
}
