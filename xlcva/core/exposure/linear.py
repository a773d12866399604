"""Weighted sums of the rows of a scenario set, one sum for each date."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlcva.core.arrays import Floats, Integers, Singles

_CROWDED = 20
"""Terms a date, in one table, above which the whole table is quicker to use."""
_BLOCK = 136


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
    """A quantity that is linear in the paths, such as a factor or a log FX rate, on many dates.

    A few dates use few rows of the basis, and these are gathered for each call. The fixings of a
    large book use nearly every row of a table of `bridges`, which is then multiplied where it
    lies, for many dates at once.
    """

    def __init__(self, basis: Singles, terms: Iterable[Terms], bridges: Iterable[slice]) -> None:
        parts = list(terms)
        rows = np.concatenate([part.rows for part in parts])
        columns = np.concatenate([part.columns for part in parts])
        weights = np.concatenate([part.weights for part in parts])
        height = int(rows.max(initial=0)) + 1
        self._basis, self._dense = basis, []
        for table in bridges if len(rows) > _CROWDED * height else ():
            inside = (columns >= table.start) & (columns < table.stop)
            if inside.sum() > _CROWDED * height:
                width = table.stop - table.start
                cells = rows[inside] * width + (columns[inside] - table.start)
                matrix = np.bincount(cells, weights[inside], height * width).reshape(height, width)
                self._dense.append(_Product(matrix.astype(np.float32), basis[table]))
                rows, columns, weights = rows[~inside], columns[~inside], weights[~inside]
        order = np.argsort(rows, kind="stable")
        self._rows, self._columns, self._weights = rows[order], columns[order], weights[order]

    def __call__(self, rows: slice) -> Singles:
        """The quantity on some consecutive rows, with a column for each path."""
        chosen = slice(*self._rows.searchsorted((rows.start, rows.stop)))
        columns, height = self._columns[chosen], rows.stop - rows.start
        used = np.zeros(len(self._basis), dtype=bool)
        used[columns] = True
        needed = used.nonzero()[0]
        cells = (self._rows[chosen] - rows.start) * len(needed) + needed.searchsorted(columns)
        matrix = np.bincount(cells, self._weights[chosen], height * len(needed))
        values = matrix.astype(np.float32).reshape(height, len(needed)) @ self._basis[needed]
        for product in self._dense:
            part = product(rows)
            values[: len(part)] += part
        return values


class _Product:
    """Rows of a matrix product, worked out a block ahead."""

    def __init__(self, left: Singles, right: Singles) -> None:
        self._left, self._right = left, right
        self._first, self._block = 0, right[:0]

    def __call__(self, rows: slice) -> Singles:
        start, stop = rows.start, min(rows.stop, len(self._left))
        if start < self._first or stop > self._first + len(self._block):
            height = max(rows.stop - start, _BLOCK // (rows.stop - start) * (rows.stop - start))
            self._first, self._block = start, self._left[start : start + height] @ self._right
        return self._block[start - self._first : max(stop - self._first, 0)]
