"""Weighted sums of the rows of a scenario set, one sum for each date."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlcva.core.arrays import Floats, Integers, Singles


@dataclass(frozen=True, eq=False)
class Terms:
    """Entries of a sparse matrix: output `rows` take `weights` times the basis's `columns`."""

    rows: Integers
    columns: Integers
    weights: Floats

    @classmethod
    def of(cls, rows: ArrayLike, columns: ArrayLike, weights: ArrayLike) -> "Terms":
        return cls(*np.broadcast_arrays(rows, columns, weights))


class Linear:
    """A quantity that is linear in the paths, such as a factor or a log FX rate, on many dates."""

    def __init__(self, basis: Singles, terms: Iterable[Terms]) -> None:
        self._basis = basis
        parts = list(terms)
        rows = np.concatenate([part.rows for part in parts])
        order = np.argsort(rows, kind="stable")
        self._rows = rows[order]
        self._columns = np.concatenate([part.columns for part in parts])[order]
        self._weights = np.concatenate([part.weights for part in parts])[order]

    def __call__(self, rows: slice) -> Singles:
        """The quantity on some consecutive rows, with a column for each path."""
        chosen = slice(*self._rows.searchsorted((rows.start, rows.stop)))
        columns, height = self._columns[chosen], rows.stop - rows.start
        used = np.zeros(len(self._basis), dtype=bool)
        used[columns] = True
        needed = used.nonzero()[0]
        cells = (self._rows[chosen] - rows.start) * len(needed) + (used.cumsum() - 1)[columns]
        matrix = np.bincount(cells, self._weights[chosen], height * len(needed))
        return matrix.astype(np.float32).reshape(height, len(needed)) @ self._basis[needed]
