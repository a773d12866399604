"""The collateral held on each path, as margin calls are made."""

from functools import lru_cache

import numpy as np

from xlcva.core.arrays import Floats, Singles
from xlcva.core.exposure.collateral import Agreement
from xlcva.core.exposure.linear import product
from xlcva.core.exposure.noise import Noise

_CALLS_BACK = (16, 8, 4, 2, 1)
"""With an MTA, the earlier margin calls that are made before each one that is simulated."""
_SPARE_NORMALS = 64


class MarginAccount:
    def __init__(self, agreement: Agreement, noise: Noise) -> None:
        self._agreement = agreement
        self.held: Floats = np.full(noise.sampling.batch_size, agreement.held)
        self._latest: tuple[int, Singles] | None = None
        if agreement.minimum_transfer:
            self._spare = noise.normals("margin calls", _SPARE_NORMALS)

    def call(self, day: int, values: Singles) -> None:
        """Make the call of a day, given the netting set's value on each path."""
        agreement = self._agreement
        if not agreement.minimum_transfer:
            self.held = agreement.required(values.astype(float))
            return
        if self._latest is not None:
            self._calls_between(*self._latest, day, values)
        self.held, self._latest = (
            agreement.after_call(self.held, values.astype(float)),
            (day, values),
        )

    def _calls_between(self, start: int, first: Singles, end: int, last: Singles) -> None:
        """With an MTA, what is held depends on calls between the simulated dates.

        The last few of them are made on a Brownian bridge of the value, whose volatility is that
        of the value's change across the paths.
        """
        remaining = (end - start) / self._agreement.call_interval
        if remaining < 1.5:
            return
        weights, gap = _bridge(remaining), first - last
        count = len(weights)
        weights = weights * [1, 1, *[float(gap[:1024].std()) / remaining**0.5] * count]
        spare = end * len(_CALLS_BACK) % (_SPARE_NORMALS - count)
        values = product(weights, np.vstack([last, gap, self._spare[spare : spare + count]]))
        held = self.held.astype(np.float32)
        for required in self._agreement.required(values):
            held = self._agreement.after_transfer(held, required)
        self.held = held.astype(float)


@lru_cache(maxsize=1024)
def _bridge(calls: float) -> Floats:
    """The value at each earlier call: from the last value, the first less the last, and normals.

    `calls` is the length of the bridge, whose variance is 1 from one call to the next.
    """
    back = np.array([call for call in _CALLS_BACK if call <= calls - 0.5], dtype=float)
    covariance = np.minimum.outer(back, back) - np.outer(back, back) / calls
    return np.column_stack([np.ones(len(back)), back / calls, np.linalg.cholesky(covariance)])
