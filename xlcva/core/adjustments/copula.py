"""Wrong-way risk by a Gaussian copula between the time of default and the exposure."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from xlcva.core.arrays import Floats


def default_given_score(defaulted: ArrayLike, scores: ArrayLike, correlation: float) -> Floats:
    """The cumulative default probability, given the normal score of the exposure's rank.

    Averaged over standard normal scores it is `defaulted` again, so the credit curve still holds.
    A positive correlation makes high exposure and early default go together.
    """
    shifted = ndtri(defaulted) + correlation * np.asarray(scores)
    return ndtr(shifted / np.sqrt(1 - correlation**2))
