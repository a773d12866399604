import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.books import column
from xlcva.udfs import (
    XCVA_BOND_BOOTSTRAP,
    XCVA_DEFAULT_PROBABILITY,
    XCVA_RISKY_BOND,
    XCVA_SURVIVAL,
    XCVA_TRANSITION,
    InputError,
)

BONDS = ["Maturity", "Coupon", "Price"]
MATRIX = [[None, "A", "B", "D"], ["A", 0.9, 0.09, 0.01], ["B", 0.02, 0.95, 0.03]]


def test_a_flat_hazard_rate_has_one_conditional_probability():
    table = XCVA_DEFAULT_PROBABILITY(0.1, [1, 2, 3])
    assert column(table, "Conditional") == approx([1 - np.exp(-0.1)] * 3)
    assert np.cumsum(column(table, "Marginal")) == approx(column(table, "Cumulative"))


def test_with_no_recovery_the_spread_is_the_hazard_rate():
    table = XCVA_RISKY_BOND([0.3, 7.2, 30], 0.05, 0.03, 0.02, 0, "6M")
    assert column(table, "Spread (bp)") == approx([200] * 3)


def test_clean_price_accrued_interest_and_yield_are_quantlibs():
    today, basis = ql.Date(15, 4, 2025), ql.Thirty360(ql.Thirty360.BondBasis)
    schedule = ql.MakeSchedule(ql.Date(15, 1, 2025), ql.Date(15, 1, 2030), ql.Period("6M"))
    bond = ql.FixedRateBond(0, 100, schedule, [0.06], basis)
    table = XCVA_RISKY_BOND(4.75, 0.06, 0.03, 0.02, 0.4, "6M", compounding="Semiannual")
    rate = ql.InterestRate(column(table, "Yield")[0], basis, ql.Compounded, ql.Semiannual)
    assert 100 * column(table, "Price")[0] == approx(ql.BondFunctions.cleanPrice(bond, rate, today))
    assert 100 * column(table, "Accrued interest")[0] == approx(bond.accruedAmount(today))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.floats(0.001, 0.2), min_size=3, max_size=3), st.floats(0.02, 0.1))
def test_the_bootstrap_finds_the_hazard_rates_that_priced_the_bonds(hazards, coupon):
    ends = [0.8, 3, 7.3]
    credit = [["Time", "Hazard rate"], *map(list, zip(ends, hazards, strict=True))]
    prices = column(XCVA_RISKY_BOND(ends, coupon, 0.03, credit, 0.3, "6M"), "Price")
    bonds = [[end, coupon, price] for end, price in zip(ends, prices, strict=True)]
    found = XCVA_BOND_BOOTSTRAP([BONDS, *bonds[::-1]], 0.03, 0.3, "6M")
    assert column(found, "Hazard rate")[1:] == approx(hazards)


@pytest.mark.parametrize(
    ("bond", "message"),
    [
        ([2, 0.05, 97], "row 3.*Type 97% or 0.97"),
        ([2, 0.05, 1.2], "row 3.*negative hazard"),
        ([2, 0.05, 0.1], "row 3.*No hazard rate"),
        ([1, 0.05, 0.9], "same date"),
    ],
)
def test_a_bond_that_cannot_be_met_is_named(bond, message):
    with pytest.raises(InputError, match=message):
        XCVA_BOND_BOOTSTRAP([BONDS, [1, 0.04, 1], bond], 0.02)


def test_a_rating_gives_a_credit_curve():
    assert XCVA_SURVIVAL(XCVA_TRANSITION(MATRIX, 5, "a"), 2) == approx(1 - 0.01 - 0.009 - 0.0027)


def test_withdrawn_ratings_are_shared_out():
    matrix = [["%", "A", "D", "WD"], ["A", 72, 8, 20]]
    assert column(XCVA_TRANSITION(matrix, 2), "A") == approx([0, 0.1, 0.19])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([MATRIX[0], ["A", 0.9, 0.02, 0], ["B", 0.09, 0.95, 0]], "A adds up to 92%"),
        ([MATRIX[0], MATRIX[2], MATRIX[1]], "same order"),
        ([row[:3] for row in MATRIX], "must be D or Default"),
        ([*MATRIX, ["D", 0.5, 0, 0.5]], "leave default"),
        ([*MATRIX[:2], ["B", 0.02, "x", 0.03]], "row 3, column 3"),
    ],
)
def test_a_bad_matrix_is_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        XCVA_TRANSITION(matrix, 2)


def test_a_recovery_beside_the_bonds_is_not_passed_over():
    with pytest.raises(InputError, match="recovery in use is 40%"):
        XCVA_BOND_BOOTSTRAP([[*BONDS, "Recovery"], [1, 0.04, 1.0, 0.2]], 0.02)
