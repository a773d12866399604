"""Curves, swaps and FRAs as building blocks."""

import datetime as dt
import math

import numpy as np
import pytest
import QuantLib as ql

from tests.books import EUR, TODAY, column, swap, tables, total, trade
from xlcva.udfs import (
    XCVA_CURVE,
    XCVA_DISCOUNT,
    XCVA_FORWARD,
    XCVA_FRA_PV,
    XCVA_NPV,
    XCVA_SWAP_PV,
    XCVA_SWAP_RATE,
    XCVA_ZERO,
    InputError,
)

HEADER = ["Type", "Tenor", "Value"]
OIS = [["OIS", "1Y", 0.023], ["OIS", "10Y", 0.022]]
SWAPS = [["Deposit", "6M", 0.026], ["Swap", "2Y", 0.024], ["Swap", "10Y", 0.027]]
COMPOUNDINGS = {
    "Continuous": (ql.Continuous, ql.Annual),
    "Simple": (ql.Simple, ql.Annual),
    "Annual": (ql.Compounded, ql.Annual),
    "Semi-annual": (ql.Compounded, ql.Semiannual),
    "Quarterly": (ql.Compounded, ql.Quarterly),
    "Monthly": (ql.Compounded, ql.Monthly),
}


@pytest.fixture
def dual():
    """The two curves as tables, and the same quotes as a book's Market."""
    discount = XCVA_CURVE([HEADER, *OIS], "ESTR", valuation_date=TODAY)
    projection = XCVA_CURVE([HEADER, *SWAPS], "EURIBOR 6M", discount)
    market = [("EUR", *q) for q in OIS] + [("EURIBOR 6M", *q) for q in SWAPS] + EUR[1:]
    return discount, projection, market


@pytest.mark.parametrize("rate", [0.05, 0.0, -0.01])
@pytest.mark.parametrize("name", COMPOUNDINGS)
def test_each_compounding_in_and_out(name, rate):
    curve = [["Time", "Zero rate", "Compounding"], [1, 0.02, name], [2.5, rate, None]]
    theirs = ql.InterestRate(rate, ql.Actual365Fixed(), *COMPOUNDINGS[name])
    assert XCVA_DISCOUNT(curve, 2.5) == pytest.approx(theirs.discountFactor(2.5), rel=1e-14)
    assert XCVA_ZERO(curve, 2.5, name) == XCVA_FORWARD(curve, 0, 2.5, name) == pytest.approx(rate)


def test_log_linear_between_points_and_a_flat_forward_beyond():
    curve = [["Tenor", "Discount factor"], ["3Y", 0.81], ["1Y", 0.95]]
    expected = [1, math.sqrt(0.95), math.sqrt(0.95 * 0.81), 0.81**2 / 0.95]
    assert XCVA_DISCOUNT(curve, [[0, "6M", 2, 5]]) == [pytest.approx(expected)]
    assert XCVA_DISCOUNT("2%", 3) == pytest.approx(math.exp(-0.06))


def test_a_row_against_a_column_makes_a_grid():
    rates = XCVA_FORWARD(0.03, [[0], [1]], [[2, 3]], None, "ACT/360")
    years = np.array([[2, 3], [1, 2]])
    assert rates == pytest.approx(np.expm1(0.03 * years) / (years * 365 / 360))
    with pytest.raises(InputError, match="start is 2 x 1, maturity is 3 x 1"):
        XCVA_FORWARD(0.03, [0, 1], [2, 3, 4])


def test_a_table_carries_its_valuation_date(dual):
    discount, projection, _ = dual
    assert projection[1][:3] == [TODAY, 0, 1]
    by_date = XCVA_DISCOUNT(discount, dt.date(2026, 1, 15))
    assert by_date == XCVA_DISCOUNT(discount, "1Y") == XCVA_DISCOUNT(discount, 1)
    dates_only = [[row[0], row[2]] for row in discount]
    assert XCVA_DISCOUNT(dates_only, 46_037) == pytest.approx(by_date, rel=1e-15)
    assert XCVA_SWAP_RATE("2030-01-15", 0.02, projection_curve=projection) > 0.024
    with pytest.raises(InputError, match="starts on 2025-01-15, but the valuation date is"):
        XCVA_DISCOUNT(discount, 1, "2025-03-31")


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (3, "3 would be 300%"),
        ([[1, 0.02], [2, 0.03]], "No header row"),
        ([["Time", "Rate"], [1, 0.02]], "headed Discount factor or Zero rate"),
        ([["Time", "Zero rate"]], "no time after 0"),
        ([["Time", "Zero rate"], [1, 0.02], ["12M", 0.03]], "row 3.*earlier row has this time"),
        ([["Time", "Zero rate"], [1, 0.02], [2, None]], "row 3.*Give a Discount factor"),
        ([["Time", "Zero rate"], [-1, 0.02]], "before the valuation date"),
        ([["Date", "Zero rate"], ["2026-01-15", 0.02]], "valuation date is needed"),
        ([["Time", "Discount factor"], [0, 0.99], [1, 0.9]], "is 1 at time 0"),
        ([["Time", "Discount factor", "Zero rate"], [5, math.exp(-0.1), 0.0201]], "disagrees"),
    ],
)
def test_a_bad_curve_is_refused(curve, message):
    with pytest.raises(InputError, match=message):
        XCVA_DISCOUNT(curve, 1)


@pytest.mark.parametrize("today", [None, TODAY])
def test_plain_quotes_reprice(today):
    quotes = [["Deposit", "6M", -0.004], ["FRA", "6x12", -0.002], ["Swap", "2Y", 0.001]]
    curve = XCVA_CURVE([HEADER, *quotes, ["Swap", 7, 0.01]], None, None, "6M", today)
    rates = XCVA_FORWARD(curve, [0, "6M"], ["6M", "1Y"]) + XCVA_SWAP_RATE(["2Y", 7], curve, 2)
    assert np.ravel(rates) == pytest.approx([-0.004, -0.002, 0.001, 0.01], abs=1e-12)


def test_annual_par_rates_by_the_textbook_recursion():
    curve = XCVA_CURVE([["Year", "Swap rate (%)"], [1, 2], [2, 3]])
    assert column(curve, "Discount factor") == pytest.approx(
        [1, 1 / 1.02, (1 - 0.03 / 1.02) / 1.03]
    )
    bonds = column(curve, "Discount factor")
    values = XCVA_SWAP_PV([["Pay", "Receive"]], 100, 0.02, 2, curve)
    assert values == [pytest.approx([sum(bonds[1:]), -sum(bonds[1:])])]


def test_market_quotes_reprice(dual):
    discount, projection, _ = dual
    ois = XCVA_SWAP_RATE([["1Y", "10Y"]], discount, index="ESTR")
    swaps = XCVA_SWAP_RATE([["2Y", 10]], discount, None, None, "EURIBOR 6M", projection)
    assert ois[0] + swaps[0] == pytest.approx([0.023, 0.022, 0.024, 0.027], abs=1e-10)


def test_a_swap_and_a_fra_are_worth_what_they_are_in_a_book(dual):
    discount, projection, market = dual
    dates = {"Start": "2025-06-10", "Maturity": "2031-09-30"}
    ours = XCVA_SWAP_PV(
        "Receive",
        1e7,
        0.03,
        dates["Maturity"],
        discount,
        None,
        dates["Start"],
        "EURIBOR 6M",
        projection,
    )
    assert ours == pytest.approx(
        total(XCVA_NPV(*tables([swap("Receive", **dates)], market)))["NPV"]
    )
    dates = {"Start": "2026-03-10", "Maturity": "2026-09-10"}
    fra = trade("FRA", "Pay", Notional=1e7, Rate=0.02, Index="EURIBOR 6M", **dates)
    ours = XCVA_FRA_PV("Pay", 1e7, 0.02, *dates.values(), discount, "ACT/360", projection)
    assert ours == pytest.approx(total(XCVA_NPV(*tables([fra], market)))["NPV"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frequency": 6}, "such as 3M or 6M"),
        ({"start": 5}, "not after the start"),
        ({"start": -1}, "XCVA_NPV"),
        ({"start": "2025-01-16", "index": "EURIBOR 6M", "valuation_date": TODAY}, "XCVA_NPV"),
        ({"index": "EURIBOR 6M"}, "need the valuation date"),
        ({"index": "EURIBOR 7M", "valuation_date": TODAY}, "Did you mean"),
    ],
)
def test_bad_swap_terms_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        XCVA_SWAP_RATE(5, 0.02, **options)


@pytest.mark.parametrize(
    ("quotes", "message"),
    [
        ([HEADER, ["CDS", "5Y", 80]], "CDS has no place in this curve"),
        ([["Tenor", "Value"], ["5Y", 0.02]], "Give a Type and a Value"),
        ([["Name", *HEADER], ["EUR", *OIS[0]], ["USD", *OIS[1]]], "several names"),
        ([HEADER, OIS[0], OIS[0]], "row 3.*same date as another quote"),
    ],
)
def test_bad_quotes_are_refused(quotes, message):
    with pytest.raises(InputError, match=message):
        XCVA_CURVE(quotes)


def test_annual_zero_quotes_are_not_taken_as_continuous():
    rates = [["Tenor", "Zero rate", "Compounding"], [1, 0.05, "Annual"]]
    with pytest.raises(InputError, match="Zero quotes are continuous"):
        XCVA_CURVE(rates)
    assert XCVA_DISCOUNT(rates, 1) == pytest.approx(1 / 1.05)
