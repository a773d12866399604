"""Johansen's tests of the number of long-run relations."""

from dataclasses import dataclass

import numpy as np

from xlcva.core.arrays import Floats
from xlcva.core.errors import CalculationError
from xlcva.core.statistics.autoregression import reduced_rank

# Quantiles of the limiting distributions with a free constant and no drift, for 1 to 12 common
# trends (the case of Osterwald-Lenum's Table 1.1*). From 200,000 random walks of 800 steps, scaled
# to infinitely many steps; the tests repeat that simulation on a smaller scale.
TRACE_QUANTILES = {
    0.90: (6.6, 15.9, 29.0, 46.3, 67.4, 92.7, 121.7, 155.0, 192.2, 233.4, 278.7, 327.8),
    0.95: (8.2, 18.1, 31.9, 49.7, 71.5, 97.4, 127.1, 160.9, 198.8, 240.7, 286.6, 336.3),
    0.99: (11.9, 22.9, 37.8, 56.7, 79.7, 106.8, 137.6, 172.6, 211.6, 254.7, 301.8, 352.8),
}
MAXIMUM_QUANTILES = {
    0.90: (6.6, 13.1, 19.3, 25.4, 31.4, 37.4, 43.4, 49.3, 55.4, 61.2, 67.2, 73.1),
    0.95: (8.2, 15.0, 21.5, 27.8, 34.0, 40.2, 46.3, 52.5, 58.6, 64.5, 70.7, 76.6),
    0.99: (11.9, 19.3, 26.2, 33.0, 39.5, 46.1, 52.5, 58.9, 65.1, 71.4, 77.7, 83.8),
}


@dataclass(frozen=True)
class RankTest:
    """A statistic and a critical value for each hypothesis: rank 0, rank 1 and so on."""

    statistics: Floats
    critical_values: Floats

    @property
    def rank(self) -> int:
        """The first that is not rejected."""
        return int(np.argmin([*(self.statistics > self.critical_values), False]))


@dataclass(frozen=True)
class Johansen:
    eigenvalues: Floats
    trace: RankTest
    maximum: RankTest


def johansen(history: Floats, lags: int, confidence: float) -> Johansen:
    if confidence not in TRACE_QUANTILES:
        raise CalculationError("There are critical values at 90%, 95% and 99%. Use one of those.")
    eigenvalues, _ = reduced_rank(history, lags)
    maximum = -(len(history) - lags) * np.log1p(-eigenvalues)
    trends = np.arange(len(eigenvalues))[::-1]
    return Johansen(
        eigenvalues,
        RankTest(np.cumsum(maximum[::-1])[::-1], np.take(TRACE_QUANTILES[confidence], trends)),
        RankTest(maximum, np.take(MAXIMUM_QUANTILES[confidence], trends)),
    )
