"""The value of an option on a lognormal forward, undiscounted."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from xlcva.core.arrays import Floats

_TINY = 1e-150


def black(forward: ArrayLike, strike: ArrayLike, deviation: ArrayLike, call: ArrayLike) -> Floats:
    """Black's formula. `call` is 1 for a call and -1 for a put; `deviation` is sigma sqrt(T)."""
    forward, strike, call = np.asarray(forward), np.asarray(strike), np.asarray(call)
    deviation = np.maximum(deviation, _TINY)
    upper = np.log(np.maximum(forward, _TINY) / np.maximum(strike, _TINY)) / deviation
    upper = upper + deviation / 2
    return call * (forward * ndtr(call * upper) - strike * ndtr(call * (upper - deviation)))
