"""CDS dates and values against QuantLib's ISDA engine, and against plain integration."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from tests.oracle import date, day, discount_handle, survival_handle, valued_on
from xlcva.core.dates.days import Period
from xlcva.core.errors import QuoteError
from xlcva.core.market.bootstrap import NegativeRates, bootstrap
from xlcva.core.market.cds import Cds, CdsQuote, Settlement, standard_cds, standard_maturity
from xlcva.core.market.curve import Curve
from xlcva.core.market.instruments import Strip

TODAY = day("2025-01-15")
DISCOUNT = Curve.through([1, 3, 12], [0.97, 0.93, 0.7])
SURVIVAL = Curve.through([1, 2, 6, 11], [0.99, 0.96, 0.8, 0.5])


def quotes(spreads, recovery=0.4, discount=DISCOUNT, today=TODAY):
    """`spreads` maps months to basis points."""
    maturities = [standard_maturity(Period(months), today) for months in spreads]
    return [
        CdsQuote(standard_cds(maturity, today), spread / 1e4, recovery, discount)
        for maturity, spread in zip(maturities, spreads.values(), strict=True)
    ]


def isda_spread(today, maturity, survival, discount, recovery):
    with valued_on(today):
        terms = (ql.Period("3M"), ql.WeekendsOnly(), ql.Following, ql.Unadjusted)
        schedule = ql.Schedule(date(today), date(maturity), *terms, ql.DateGeneration.CDS, False)
        cds = ql.CreditDefaultSwap(
            *(ql.Protection.Buyer, 1.0, 0.01, schedule, ql.Following, ql.Actual360(), True, True),
            *(date(today), ql.FaceValueClaim(), ql.Actual360(True), True, date(today)),
        )
        curves = survival_handle(survival, today), recovery, discount_handle(discount, today)
        engine = ql.IsdaCdsEngine
        cds.setPricingEngine(engine(*curves, False, engine.Taylor, engine.NoBias, engine.Piecewise))
        return cds.fairSpread()


def test_standard_maturities_on_every_day_of_a_year():
    for today in range(day("2024-01-01"), day("2025-01-01")):
        for months in (6, 12, 60):
            theirs = ql.cdsMaturity(
                date(today), ql.Period(months, ql.Months), ql.DateGeneration.CDS2015
            )
            assert standard_maturity(Period(months), today) == theirs.serialNumber()
    assert standard_maturity(5.0, TODAY) == day("2029-12-20")


@pytest.mark.parametrize(
    "today",
    [
        "2025-01-15",
        "2025-03-18",
        "2025-03-19",
        "2025-03-20",
        "2025-03-21",
        "2025-09-19",
        "2025-09-22",
        "2024-12-31",
    ],
)
@pytest.mark.parametrize("months", [6, 12, 60, 120])
def test_the_par_spread_is_the_isda_model_s(today, months):
    today = day(today)
    maturity = standard_maturity(Period(months), today)
    ours = standard_cds(maturity, today).par_spread(SURVIVAL, DISCOUNT, 0.4)
    theirs = isda_spread(today, maturity, SURVIVAL, DISCOUNT, 0.4)
    assert ours == pytest.approx(theirs, rel=2e-7)  # the next test explains the gap


@pytest.mark.parametrize("today", ["2025-01-15", "2025-03-19", "2025-03-20", "2025-09-19"])
@pytest.mark.parametrize("sunday", ["2026-12-20", "2032-06-20"])
def test_and_exactly_so_for_a_maturity_on_a_sunday(today, sunday):
    """We end the last premium's risk at maturity; QuantLib does on the eve of its payment."""
    ours = standard_cds(day(sunday), day(today)).par_spread(SURVIVAL, DISCOUNT, 0.4)
    assert ours == pytest.approx(
        isda_spread(day(today), day(sunday), SURVIVAL, DISCOUNT, 0.4), 1e-11
    )


@pytest.mark.parametrize(
    ("spreads", "recovery", "discount"),
    [
        ({12: 60, 36: 80, 60: 95, 120: 120}, 0.4, DISCOUNT),
        ({12: 60, 60: 95}, 0.0, Curve.flat(-0.01)),
        ({6: 1200, 12: 1750, 24: 2450, 36: 2800}, 0.6, DISCOUNT),
    ],
    ids=["usual", "negative rates and no recovery", "distressed"],
)
def test_quantlib_reprices_a_bootstrapped_curve(spreads, recovery, discount):
    survival = bootstrap(quotes(spreads, recovery, discount), NegativeRates.REFUSE)
    for months, spread in spreads.items():
        maturity = standard_maturity(Period(months), TODAY)
        theirs = isda_spread(TODAY, maturity, survival, discount, recovery)
        assert theirs == pytest.approx(spread / 1e4, rel=1e-10 if months == 24 else 1e-5)
    assert (survival.instantaneous(3.0) > 1) == (recovery == 0.6)


def test_an_inverted_curve_is_floored_only_by_choice():
    inverted = quotes({12: 800, 24: 550, 36: 400, 60: 300, 84: 100})
    with pytest.raises(QuoteError, match="negative hazard") as refused:
        bootstrap(inverted, NegativeRates.REFUSE)
    assert refused.value.position == 4
    floored = bootstrap(inverted, NegativeRates.FLOOR)
    assert floored.instantaneous(6.0) == 0
    assert [q.implied(floored) for q in inverted[:4]] == pytest.approx([0.08, 0.055, 0.04, 0.03])


def test_the_first_quote_that_no_hazard_rate_can_meet_is_named():
    with pytest.raises(QuoteError, match="No hazard rate can meet it") as refused:
        bootstrap(quotes({12: 100, 24: 9000, 36: 9500}), NegativeRates.REFUSE)
    assert refused.value.position == 1


@given(st.integers(44_000, 47_000), st.floats(0, 3000), st.floats(0, 0.7), st.floats(-0.02, 0.1))
def test_a_flat_curve_of_any_level_reprices(today, spread, recovery, rate):
    flat = quotes(dict.fromkeys((6, 12, 60, 120), spread), recovery, Curve.flat(rate), today)
    survival = bootstrap(flat, NegativeRates.REFUSE)
    assert [q.implied(survival) for q in flat] == pytest.approx([spread / 1e4] * 4, abs=1e-10)


@pytest.mark.parametrize("accrued", [True, False])
@pytest.mark.parametrize("settlement", Settlement)
def test_plain_legs_by_numerical_integration(settlement, accrued):
    strip = Strip.regular(0, 4.3, 0.5)
    protection = annuity = 0.0
    for start, end in zip(strip.start, strip.end, strict=True):
        fixed = {Settlement.MID_PERIOD: (start + end) / 2, Settlement.PERIOD_END: end}

        def density(t, paid=fixed.get(settlement)):  # noqa: B008
            return SURVIVAL.instantaneous(t) * SURVIVAL(t) * DISCOUNT(paid or t)

        def premium(t, start=start, end=end):
            return density(t) * (
                t - start if settlement is Settlement.AT_DEFAULT else (end - start) / 2
            )

        protection += quad(density, start, end, points=[1, 2, 3])[0]
        annuity += (end - start) * SURVIVAL(end) * DISCOUNT(end)
        annuity += accrued * quad(premium, start, end, points=[1, 2, 3])[0]
    cds = replace(Cds(strip, 4.3), accrued_premium=accrued, settlement=settlement)
    assert cds.legs(SURVIVAL, DISCOUNT) == pytest.approx((protection, annuity), rel=1e-10)


def test_with_no_interest_the_spread_is_the_hazard_rate_times_the_loss():
    cds = Cds(Strip.regular(0, 5, 0.25), 5)
    for hazard in np.geomspace(1e-6, 5, 9):
        spread = cds.par_spread(Curve.flat(hazard), Curve.flat(0.0), 0.4)
        assert spread == pytest.approx(0.6 * hazard, rel=1e-11)
