"""Credit curves and the CVA of a profile as building blocks."""

import math

import numpy as np
import pytest

from tests.books import TODAY, column, swap, tables, total
from xlcva.udfs import (
    XCVA_CDS_BOOTSTRAP,
    XCVA_CDS_SPREAD,
    XCVA_CVA,
    XCVA_CVA_PROFILE,
    XCVA_EXPOSURE,
    XCVA_SURVIVAL,
    InputError,
)

SPREADS = [["Tenor", "Spread"], ["1Y", 60], ["3Y", 80], ["5Y", 95]]
DISTRESSED = [["Tenor", "CDS"], ["6M", 1200], ["1Y", 1750], ["2Y", 2450], ["3Y", 2800]]
INVERTED = [["Tenor", "CDS"], ["1Y", 800], ["2Y", 550], ["3Y", 400], ["5Y", 300], ["7Y", 100]]


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"valuation_date": TODAY},
        {"valuation_date": TODAY, "frequency": "6M", "day_count": "ACT/360"},
        {"accrued_premium": "No", "settlement": "Period end"},
        {"settlement": "Mid-period", "frequency": 1},
    ],
)
@pytest.mark.parametrize(("quotes", "recovery"), [(SPREADS, 0), (DISTRESSED, 0.6)])
def test_the_table_reprices_its_quotes_with_the_recovery_that_it_carries(quotes, recovery, terms):
    if quotes is DISTRESSED and terms.get("frequency") == 1:
        quotes = quotes[:4]
    curve = XCVA_CDS_BOOTSTRAP(quotes, -0.005, recovery, **terms)
    terms = {name: value for name, value in terms.items() if name != "valuation_date"}
    tenors, spreads = zip(*quotes[1:], strict=True)
    assert XCVA_CDS_SPREAD(curve, [tenors], -0.005, **terms) == [pytest.approx(spreads, abs=1e-6)]


def test_an_inverted_curve_names_its_tenor():
    with pytest.raises(InputError, match=r"row 6 \(7Y\).*negative hazard rate"):
        XCVA_CDS_BOOTSTRAP(INVERTED, 0.02)
    floored = XCVA_CDS_BOOTSTRAP(INVERTED, 0.02, negative_hazard="Floor at zero")
    assert XCVA_SURVIVAL(floored, 7) == XCVA_SURVIVAL(floored, 5)


@pytest.mark.parametrize(
    ("header", "figures"),
    [
        ("Hazard rate", (0.01, 0.025)),
        ("Default probability", (-math.expm1(-0.01), -math.expm1(-0.06))),
        ("Bond spread", (60, 120)),
    ],
)
def test_other_quotes_need_no_discount_curve(header, figures):
    quotes = [["Time", header], [3, figures[1]], [1, figures[0]]]
    expected = [pytest.approx(np.exp([-0.005, -0.035, -0.085]))]
    assert XCVA_SURVIVAL(XCVA_CDS_BOOTSTRAP(quotes), [[0.5, 2, 4]]) == expected
    if header != "Bond spread":
        assert XCVA_SURVIVAL(quotes, [[0.5, 2, 4]]) == expected


def test_a_flat_hazard_rate_s_spread_in_closed_form():
    assert XCVA_CDS_SPREAD(0.02, 5, 0) == pytest.approx(120)
    assert XCVA_CDS_SPREAD(0.02, 5, 0, day_count="ACT/360") == pytest.approx(120 * 360 / 365)
    textbook = XCVA_CDS_SPREAD(0.02, 5, 0.03, 0.4, "3M", "No", "Period end")
    assert textbook == pytest.approx(1e4 * 0.6 * 4 * math.expm1(0.005))


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (85, "would be 8500%"),
        (SPREADS, "XCVA_CDS_BOOTSTRAP"),
        ([["Time", "PD"], [1, 0.02], [2, 0.015]], "row 3.*cumulative"),
        ([["Time", "PD"], [1, 1]], "under 100%"),
        ([["Time", "Survival", "Hazard rate"], [1, 0.99, 0.02]], "disagrees"),
        ([["Time", "Survival", "Recovery"], [1, 0.99, 0.4], [2, 0.9, 0.3]], "Recovery"),
    ],
)
def test_a_bad_credit_curve_is_refused(curve, message):
    with pytest.raises(InputError, match=message):
        XCVA_SURVIVAL(curve, 1)


@pytest.mark.parametrize("first", ["No", "Yes"])
@pytest.mark.parametrize("rule", ["Trapezoid", "End", "Basel"])
def test_a_book_s_profile_gives_the_book_s_cva_and_dva(rule, first):
    credit = [("Bank", "CDS", *quote) for quote in SPREADS[1:]] + [("Us", "Hazard", "5Y", 0.01)]
    settings = {"Paths": 256, "Grid": "6M", "CVA_rule": rule, "First_to_default": first}
    book = tables([swap()], bank={"Recovery": 0.25}, credit=credit, **settings)
    profile, expected = XCVA_EXPOSURE(*book), total(XCVA_CVA(*book))
    curve = XCVA_CDS_BOOTSTRAP(SPREADS, 0.03, 0.25, valuation_date=TODAY)
    dates, ee, ene = (column(profile, n) for n in ("Date", "Discounted EE", "Discounted ENE"))
    ours = {
        view: XCVA_CVA_PROFILE(dates, ee, curve, None, view, rule, ene, 0.01, None, first)
        for view in ("CVA", "DVA", "Periods")
    }
    for name in ("CVA", "DVA"):
        assert ours[name] == pytest.approx(expected[name], rel=1e-9)
        assert total(ours["Periods"])[name] == pytest.approx(ours[name])


def test_basel_s_rule_straight_from_spreads():
    expected = 0.5 * (5 * -math.expm1(-0.012) + 15 * (math.exp(-0.012) - math.exp(-0.028)))
    assert XCVA_CVA_PROFILE(
        [0, 1, 2], [0, 10, 20], SPREADS, 0.5, cva_rule="Basel"
    ) == pytest.approx(expected)


def test_only_the_end_rule_can_do_without_today():
    assert XCVA_CVA_PROFILE(2, 100, 0.05, 0, cva_rule="End") == pytest.approx(
        -100 * math.expm1(-0.1)
    )
    with pytest.raises(InputError, match="must start at 0"):
        XCVA_CVA_PROFILE(2, 100, 0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"discounted_ee": [0, 1]}, "2 values for 3 times"),
        ({"times": [0, 2, 1]}, "Sort them"),
        ({"view": "DVA", "discounted_ene": [0, 1, 1]}, "own_credit_curve: This is needed"),
        ({"view": "DVA", "discounted_ene": [0, -1, 0], "own_credit_curve": 0.01}, "too low"),
        ({"first_to_default": "Yes"}, "own_credit_curve: This is needed"),
    ],
)
def test_a_bad_profile_is_refused(options, message):
    usual = {"times": [0, 1, 2], "discounted_ee": [0, 1, 1], "credit_curve": 0.02}
    with pytest.raises(InputError, match=message):
        XCVA_CVA_PROFILE(**usual | options)


def test_a_recovery_beside_the_quotes_is_not_passed_over():
    quotes = [["Tenor", "Spread", "Recovery"], [1, 100, 0.2]]
    with pytest.raises(InputError, match="recovery in use is 40%"):
        XCVA_CDS_BOOTSTRAP(quotes, 0.02)
    bare = [row[:2] for row in quotes]
    assert XCVA_CDS_BOOTSTRAP(quotes, 0.02, 0.2) == XCVA_CDS_BOOTSTRAP(bare, 0.02, 0.2)
