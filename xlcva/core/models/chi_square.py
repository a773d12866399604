"""The non-central chi-square distribution, for any degrees of freedom above 0."""

import numpy as np
from numpy.random import Generator
from scipy.special import chndtr, chndtrix, ndtr, ndtri

from xlcva.core.arrays import Floats

NEARLY_NORMAL = 1e4
"""Past this many degrees of freedom plus non-centrality, SciPy's chi-square is slow or fails."""


def draw(freedom: float, centre: Floats, rng: Generator) -> Floats:
    """Exact draws, one for each non-centrality, that move little when the parameters do.

    The distribution is a central chi-square with two more degrees of freedom for each arrival of
    a Poisson process, of rate 1/2, before `centre`. Given a first arrival, those add up to two
    degrees of freedom with the rest of the non-centrality.
    """
    rest = centre - 2 * rng.standard_exponential(len(centre))
    one, other = rng.standard_normal((2, len(centre)))
    arrivals = (one + np.sqrt(np.abs(rest))) ** 2 + other**2
    return 2 * _gamma(freedom / 2, len(centre), rng) + arrivals * (rest > 0)


def _gamma(shape: float, count: int, rng: Generator) -> Floats:
    """Marsaglia and Tsang's method. Only rejected draws use numbers that depend on the shape."""
    normal, (test, shrink) = rng.standard_normal(count), rng.standard_exponential((2, count))
    spare = np.random.default_rng(rng.integers(2**63))
    size = shape + 2 / 3
    root = np.maximum(1 + normal / np.sqrt(9 * size), 1e-100)
    cube = root * root * root
    rejected = np.flatnonzero(-test >= normal**2 / 2 + size * (1 - cube + np.log(cube)))
    larger = size * cube
    larger[rejected] = spare.standard_gamma(shape + 1, len(rejected))
    return larger * np.exp(-shrink / shape)


def _moments(freedom: float, centre: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, the standard deviation and a sixth of the skewness."""
    deviation = np.sqrt(2 * (freedom + 2 * centre))
    return freedom + centre, deviation, 4 / 3 * (freedom + 3 * centre) / deviation**3


def below(level: Floats, freedom: float, centre: Floats) -> Floats:
    """The probability of a value under `level`; by Cornish-Fisher when it is nearly normal."""
    mean, deviation, skew = _moments(freedom, centre)
    score = (level - mean) / deviation
    skewed = (mean < NEARLY_NORMAL) & (score < 1e3)
    exact = chndtr(np.where(skewed, np.maximum(level, 0), 0), freedom, np.where(skewed, centre, 0))
    near = np.clip(score, -10, 10)
    return np.where(skewed, exact, ndtr(near - (mean >= NEARLY_NORMAL) * skew * (near**2 - 1)))


def quantile(probability: float, freedom: float, centre: Floats) -> Floats:
    mean, deviation, skew = _moments(freedom, centre)
    score = ndtri(probability)
    levels = mean + deviation * (score + skew * (score**2 - 1))
    skewed = mean < NEARLY_NORMAL
    levels[skewed] = chndtrix(probability, freedom, centre[skewed])
    return levels
