import math

import pytest

from xlcva.core.solve import find_root


@pytest.mark.parametrize("root", [-3e6, -0.01, 0.0, 1e-9, 250.0])
def test_a_root_is_found_however_far_off(root):
    assert find_root(lambda x: math.atan(x - root), 0.0, 0.05) == pytest.approx(root, abs=1e-15)


def test_the_search_steps_back_from_an_overflow():
    assert find_root(lambda x: x - 7 if x < 7.5 else math.inf, 0.0, 5.0) == pytest.approx(7)


@pytest.mark.parametrize("function", [lambda x: math.atan(x) + 2, lambda x: math.nan])
def test_no_root_is_none(function):
    assert find_root(function, 0.0, 0.05) is None
