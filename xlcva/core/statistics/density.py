"""Gaussian kernel densities."""

import math

import numpy as np

from xlcva.core.arrays import Floats
from xlcva.core.errors import CalculationError

_BLOCK = 1_000_000


def silverman_bandwidth(sample: Floats) -> float:
    """0.9 x the lesser of the standard deviation and the interquartile range / 1.34, x n^-0.2."""
    if np.ptp(sample) == 0:
        raise CalculationError("A sample's values are all the same. Give a bandwidth.")
    deviation = float(sample.std(ddof=1))
    low, high = np.quantile(sample, [0.25, 0.75]).tolist()
    return 0.9 * (min(deviation, (high - low) / 1.34) or deviation) * len(sample) ** -0.2


def kernel_density(sample: Floats, points: Floats, bandwidth: float) -> Floats:
    """The mean of normal densities centred on the sample, each `bandwidth` in deviation."""
    blocks = np.array_split(points, 1 + len(sample) * len(points) // _BLOCK)
    means = [np.exp(-0.5 * ((at[:, None] - sample) / bandwidth) ** 2).mean(axis=1) for at in blocks]
    return np.concatenate(means) / (bandwidth * math.sqrt(2 * math.pi))
