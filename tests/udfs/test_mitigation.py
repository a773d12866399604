import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from tests.books import column
from xlcva.udfs import XCVA_COLLATERAL, XCVA_NETTING, InputError

TIMES = [[0, 1, 2, 3, 4]]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(arrays(float, (4, 5), elements=st.integers(-100, 100)))
def test_netting_lowers_exposure_and_keeps_the_mean_value(values):
    labels = ["a", "b", "b", "a"]
    table = XCVA_NETTING(TIMES, values, labels)
    ee, ene, gross = (np.array(column(table, name)) for name in ("EE", "ENE", "Gross EE"))
    assert (ee <= gross).all()
    assert ee - ene == approx(values.sum(axis=0) / 2)
    assert XCVA_NETTING(TIMES[0], values.T, labels) == table
    net = XCVA_NETTING(TIMES, values, labels, "Values")
    assert net[0] == approx(values[0] + values[3])
    assert not any(column(XCVA_COLLATERAL(TIMES, net, "Two-way", 0), "EE"))


@pytest.mark.parametrize(
    ("terms", "held"),
    [
        ({"csa": "They post"}, [0, 10, 12, 0, 4]),
        ({"csa": "We post", "own_threshold": 5}, [0, 0, 0, -15, 0]),
        ({"csa": "Two-way", "threshold": 5}, [0, 5, 7, -15, 0]),
        ({"csa": "Two-way", "mta": 5}, [0, 10, 10, -20, 4]),
        ({"csa": "Two-way", "mta": 5, "mta_rule": "Balance"}, [0, 10, 12, -20, 0]),
        ({"csa": "They post", "independent_amount": 3, "collateral_held": 9}, [9, 13, 15, 3, 7]),
    ],
)
def test_the_collateral_that_is_held(terms, held):
    assert XCVA_COLLATERAL(TIMES, [[10, 12, -20, 4, 0]], lag=1, view="Collateral", **terms) == [
        held
    ]


def test_values_that_do_not_match_are_refused():
    with pytest.raises(InputError, match="same way as the times"):
        XCVA_NETTING(TIMES, [1, 2, 3, 4, 5])
    with pytest.raises(InputError, match="more trades than others"):
        XCVA_NETTING(1, [1, 2, 3], ["a", "a", "b"])
