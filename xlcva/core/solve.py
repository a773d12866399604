"""Root finding with no preset bounds."""

import math
from collections.abc import Callable

_DOUBLINGS = 40


def find_root(function: Callable[[float], float], start: float, step: float) -> float | None:
    """The zero of an increasing function, searched outward from `start`; None if it has none."""
    from scipy.optimize import brentq

    near, value = start, function(start)
    if value == 0:
        return start
    if math.isnan(value):
        return None
    step = math.copysign(step, -value)
    for _ in range(_DOUBLINGS):
        far = near + step
        beyond = function(far)
        if not math.isfinite(beyond):
            step /= 4
        elif beyond == 0 or (beyond > 0) != (value > 0):
            return float(brentq(function, near, far, xtol=1e-16, rtol=1e-15, disp=False))
        else:
            near, step = far, 2 * step
    return None
