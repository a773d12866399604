"""Schedules against QuantLib's, and the rules that any schedule must keep."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.oracle import ROLLS, date, day
from xlcva.core.dates.calendars import Calendar, Roll
from xlcva.core.dates.day_counts import DayCount
from xlcva.core.dates.days import add_months, month_end, to_date
from xlcva.core.dates.schedules import ONCE, ScheduleRule, Stub

TARGET = Calendar(("TARGET",))
RULE = ScheduleRule(6, DayCount.ACT_360, TARGET)
RULES = st.builds(
    ScheduleRule,
    st.sampled_from([ONCE, 1, 3, 6, 12]),
    st.sampled_from(DayCount),
    st.just(TARGET),
    st.sampled_from(Roll),
    st.sampled_from(Stub),
    st.booleans(),
    st.integers(0, 2),
)
LEGS = st.lists(st.tuples(st.integers(43_000, 47_000), st.integers(10, 4000)), min_size=1)


def boundaries(rule, start, end):
    periods = rule.periods(start, end)
    return [*periods.start[:1].tolist(), *periods.end.tolist()]


def shown(rule, start, end):
    return [str(to_date(d)) for d in boundaries(rule, day(start), day(end))]


def quantlib_boundaries(rule, start, end):
    backward, roll = rule.stub in (Stub.SHORT_FRONT, Stub.LONG_FRONT), ROLLS[rule.roll]
    direction = ql.DateGeneration.Backward if backward else ql.DateGeneration.Forward
    tenor = ql.Period(rule.months, ql.Months)
    schedule = ql.Schedule(
        date(start), date(end), tenor, ql.TARGET(), roll, roll, direction, rule.end_of_month
    )
    dates = [d.serialNumber() for d in schedule]
    # QuantLib has no long stubs: one is its short stub joined to the next period.
    if rule.stub in (Stub.LONG_FRONT, Stub.LONG_BACK) and len(dates) > 2:
        steps = len(dates) - 1
        anchor, other = (end, dates[0]) if backward else (start, dates[-1])
        regular = date(anchor) + ql.Period((-steps if backward else steps) * rule.months, ql.Months)
        if ql.TARGET().adjust(regular, roll).serialNumber() != other:
            del dates[1 if backward else -2]
    return dates


@pytest.mark.parametrize("roll", Roll)
@pytest.mark.parametrize("stub", Stub)
def test_stubs_and_rolls_agree_with_quantlib(stub, roll):
    rng = np.random.default_rng(1)
    for _ in range(150):
        rule = replace(RULE, months=int(rng.choice([1, 3, 6, 12])), stub=stub, roll=roll)
        start = int(rng.integers(43_000, 47_000))
        start = int(month_end(start) - rng.integers(3)) if rng.random() < 0.4 else start
        end = int(add_months(start, rng.integers(1, 40)) + rng.choice([0, 0, 1, -1, 2, 17]))
        assert boundaries(rule, start, end) == quantlib_boundaries(rule, start, end), (start, end)


@pytest.mark.parametrize("roll", [Roll.MODIFIED_FOLLOWING, Roll.UNADJUSTED])
@pytest.mark.parametrize("stub", [Stub.SHORT_FRONT, Stub.SHORT_BACK])
def test_month_ends_agree_with_quantlib(stub, roll):
    rule = replace(RULE, months=3, stub=stub, roll=roll, end_of_month=True)
    for start in month_end(add_months(day("2023-01-01"), np.arange(24))).tolist():
        end = int(month_end(add_months(start, 30)))
        assert boundaries(rule, start, end) == quantlib_boundaries(rule, start, end)


@pytest.mark.parametrize("stub", Stub)
def test_month_end_rolling_leaves_a_maturity_on_the_3rd(stub):
    dates = shown(replace(RULE, stub=stub, end_of_month=True), "2025-02-28", "2027-06-03")
    assert (dates[0], dates[-1]) == ("2025-02-28", "2027-06-03")
    inner = {Stub.SHORT_BACK: "2025-08-29", Stub.LONG_BACK: "2025-08-29"}
    assert dates[1] == (inner | {Stub.SHORT_FRONT: "2025-06-03"}).get(stub, "2025-12-03")


@pytest.mark.parametrize("stub", Stub)
def test_month_end_rolling_to_the_28th_of_a_leap_february(stub):
    rule = replace(RULE, stub=stub, end_of_month=True, roll=Roll.UNADJUSTED)
    dates = shown(rule, "2019-02-28", "2024-02-28")
    assert dates[:3] == ["2019-02-28", "2019-08-31", "2020-02-29"]
    assert (len(dates), dates[-2:]) == (11, ["2023-08-31", "2024-02-28"])


@pytest.mark.parametrize("stub", Stub)
def test_month_end_rolling_from_the_28th_of_a_leap_february(stub):
    rule = replace(RULE, stub=stub, end_of_month=True, roll=Roll.UNADJUSTED)
    expected = ["2024-02-28", "2024-08-31", "2025-02-28", "2025-08-31", "2026-02-28"]
    assert shown(rule, "2024-02-28", "2026-02-28") == expected


@given(RULES, LEGS)
def test_periods_cover_each_leg_once(rule, legs):
    starts, lengths = np.array(legs).T
    together = rule.periods(starts, starts + lengths)
    for leg, (start, length) in enumerate(legs):
        own, alone = together.leg == leg, rule.periods(start, start + length)
        assert together.end[own].tolist() == alone.end.tolist()
        assert alone.start[0] == TARGET.adjust(start, rule.roll)
        assert alone.end[-1] == TARGET.adjust(start + length, rule.roll)
        assert (alone.start[1:] == alone.end[:-1]).all() and (alone.end > alone.start).all()
        assert (alone.pay >= alone.end).all()
        longest = 2 if rule.stub in (Stub.LONG_FRONT, Stub.LONG_BACK) else 1
        assert not rule.months or (alone.end - alone.start).max() <= longest * rule.months * 31 + 8


def test_a_payment_lag_counts_business_days():
    periods = replace(RULE, payment_lag=2).periods(day("2024-06-24"), day("2024-12-24"))
    assert periods.pay.tolist() == [day("2024-12-30")]
