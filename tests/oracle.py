"""Our dates, conventions and curves as QuantLib's objects, for checking against its pricers."""

import datetime as dt
from contextlib import contextmanager

import QuantLib as ql

from xlcva.core.dates.calendars import Roll
from xlcva.core.dates.day_counts import DayCount
from xlcva.core.dates.days import to_day

ACT_365 = ql.Actual365Fixed()
BOND_BASIS = ql.Thirty360(ql.Thirty360.BondBasis)
DAY_COUNTS = {
    DayCount.ACT_360: ql.Actual360(),
    DayCount.ACT_365F: ACT_365,
    DayCount.THIRTY_360: BOND_BASIS,
    DayCount.THIRTY_E_360: ql.Thirty360(ql.Thirty360.European),
    DayCount.ACT_ACT: ql.ActualActual(ql.ActualActual.ISDA),
}
ROLLS = {
    Roll.MODIFIED_FOLLOWING: ql.ModifiedFollowing,
    Roll.FOLLOWING: ql.Following,
    Roll.PRECEDING: ql.Preceding,
    Roll.UNADJUSTED: ql.Unadjusted,
}


def day(text):
    return to_day(dt.date.fromisoformat(text))


def date(serial):
    return ql.Date(int(serial))


@contextmanager
def valued_on(today):
    settings = ql.Settings.instance()
    before, settings.evaluationDate = settings.evaluationDate, date(today)
    try:
        yield
    finally:
        settings.evaluationDate = before


def _points(curve, today):
    """The curve's times must be whole days."""
    return [date(today + round(365 * time)) for time in curve.times], curve(curve.times).tolist()


def discount_handle(curve, today):
    structure = ql.DiscountCurve(*_points(curve, today), ACT_365)
    structure.enableExtrapolation()
    return ql.YieldTermStructureHandle(structure)


def survival_handle(curve, today):
    dates, _ = _points(curve, today)
    hazards = curve.instantaneous(curve.times[:-1]).tolist()
    structure = ql.HazardRateCurve(dates, hazards[:1] + hazards, ACT_365)
    structure.enableExtrapolation()
    return ql.DefaultProbabilityTermStructureHandle(structure)
