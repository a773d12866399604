"""Ratings as a Markov chain. A matrix has a row for each rating now, and default comes last."""

import numpy as np

from xlcva.core.arrays import Floats


def transition_matrix(shares: Floats) -> Floats:
    """From the rows of the live ratings, each scaled to add up to 1. No name leaves default."""
    return np.vstack([shares / shares.sum(axis=1, keepdims=True), np.eye(shares.shape[1])[-1]])


def powers(matrix: Floats, periods: int) -> Floats:
    """The matrix over 0, 1, ... `periods` periods."""
    found = [np.eye(len(matrix))]
    for _ in range(periods):
        found.append(found[-1] @ matrix)
    return np.array(found)


def eigenvalue_sizes(matrix: Floats) -> Floats:
    """Largest first. The second is the share of the survivors that last a period, in the end."""
    return np.sort(np.abs(np.linalg.eigvals(matrix)))[::-1]
