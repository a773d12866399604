"""Keeps the linear algebra library to one thread while paths are simulated.

The products here are small. Spread over threads they gain nothing, and on a busy machine the
threads' waiting for each other makes a run several times slower.
"""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)


def single_threaded_algebra() -> AbstractContextManager[object]:
    return _controller().limit(limits=1, user_api="blas")
