"""The dates of an exposure profile.

Exposure jumps at every payment, and with collateral it spikes for one margin period after it.
The automatic grid puts a pair of dates around the largest jumps. Its other dates are close
together at first, and each is placed so that the trapezoid rule's errors on all the remaining
payments so far cancel. It looks at contracts and rough FX rates only, so a small move in the
market leaves it as it is.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from xlcva.core.arrays import Floats, Integers
from xlcva.core.dates.days import DAYS_A_YEAR, Period
from xlcva.core.exposure.collateral import FlowsInMpor
from xlcva.core.exposure.dates import Dates
from xlcva.core.exposure.netting import NettingSet
from xlcva.core.trades.flows import Flows, Kind

_EARLY_GROWTH = 1 / 6
_STEPS_IN_A_LIFE = 100
_LONGEST_STEP = 64
_MOST_JUMPS = 72
_SMALLEST_JUMP = 5e-5
"""A jump's size times the step there, as a share of all flows' sizes times their distances."""
_AHEAD = 0.25
_SHORTEST = 0.1
_PRICES = {False: 0.16, True: 4.0}
"""Of a date, without and with a CSA, under which each date costs two valuations."""
_TYPICAL_RATE = 0.03
_TYPICAL_MOVE = 0.15
"""Of an FX rate or a commodity price."""


def regular_grid(step: Period, today: int, last_day: int) -> Dates:
    """Whole multiples of the step, up to the first on or after `last_day` days from today."""
    count = math.ceil(last_day / DAYS_A_YEAR / step.years) + 2
    days = step.after(today, np.arange(count)) - today
    return Dates.on(days[: np.searchsorted(days, last_day) + 1])


def summary_grid(last_day: int) -> Dates:
    """Dates for a picture of many counterparties together, from which no CVA is taken."""
    days = [0]
    while days[-1] < last_day:
        days.append(days[-1] + int(np.clip(days[-1] // 3, 1, np.clip(last_day // 50, 1, 137))))
    return Dates.on(np.minimum(days, last_day))


def automatic_grid(
    sets: Sequence[NettingSet], today: int, spot: Mapping[str, float], in_mpor: FlowsInMpor
) -> Dates:
    life = max((s.last_day(today) + s.lag for s in sets if len(s.flows)), default=0)
    if not life:
        return Dates.on([0])
    longest = np.clip(life // _STEPS_IN_A_LIFE, 1, _LONGEST_STEP)
    steps = np.clip(np.arange(life + 1) * _EARLY_GROWTH, 1, longest)
    signals, jumps, scale = [], np.zeros(life + 1), 0.0
    for lag in sorted({netting.lag for netting in sets}):
        flows = Flows.joined(sets[0].flows.names, [s.flows for s in sets if s.lag == lag])
        paid = _payments(flows, today, spot, life)
        sizes = np.abs(paid).sum(axis=0)
        scale += sizes @ np.arange(life + 1)
        if not lag:
            signals += list(_remaining(paid))
            jumps += sizes
            continue
        # What is left after collateral is far smaller, so the same jump matters far more.
        jumps[lag:] += 10 * sizes[: life + 1 - lag]
        jumps[min(lag, life)] = np.inf  # the first margin call
        if in_mpor is FlowsInMpor.PAID:
            signals += _spikes(paid, lag) + list(_remaining(paid) / 10)
            jumps += 10 * sizes
    weight = jumps * steps
    margined = any(netting.lag for netting in sets)
    largest = np.argsort(-weight, kind="stable")[: _MOST_JUMPS * (2 if margined else 1)]
    resolved = np.union1d(largest[weight[largest] > _SMALLEST_JUMP * scale], [life])
    return _placed(
        np.column_stack([np.zeros(life + 1), *signals]), resolved, steps, _PRICES[margined]
    )


def _payments(flows: Flows, today: int, spot: Mapping[str, float], life: int) -> Floats:
    """Rough amounts paid on each day: rows of fixed, of floating and of price-linked flows.

    The three rows come once for each currency.
    """
    rough = np.array([2 ** (round(4 * math.log2(spot.get(name, 1))) / 4) for name in flows.names])
    exact = np.array([spot.get(name, 1.0) for name in flows.names])
    interest = flows.notional * flows.accrual * np.where(flows.contingent, 0.5, 1)
    contract = flows.strike / flows.discount / exact[flows.currency]
    kinds = [flows.kind == kind for kind in (Kind.FIXED, Kind.FLOATING, Kind.PRINCIPAL)]
    kinds += [flows.kind == Kind.COMMODITY, np.isin(flows.kind, (Kind.FX_CALL, Kind.FX_PUT))]
    amounts = np.select(
        kinds,
        [
            interest * flows.rate,
            interest * _TYPICAL_RATE,
            flows.notional * _TYPICAL_MOVE,
            contract * _TYPICAL_MOVE,
            contract * flows.side * _TYPICAL_MOVE / 2,
        ],
        interest * _TYPICAL_RATE / 2,
    )
    currency = np.unique(flows.currency, return_inverse=True)[1]
    row = 3 * currency + np.select(kinds, [0, 1, 2, 2, 2], 1)
    amounts = (amounts * rough[flows.currency]).astype(np.float32)  # drops rounding noise
    count = 3 * (currency.max(initial=0) + 1)
    cells = row * (life + 1) + flows.last - today
    return np.bincount(cells, amounts, count * (life + 1)).reshape(count, -1).astype(float)


def _remaining(paid: Floats) -> Floats:
    """What is still to be paid after each day, for the rows that have anything."""
    paid = paid[paid.any(axis=1)]
    return paid.sum(axis=1, keepdims=True) - paid.cumsum(axis=1)


def _spikes(paid: Floats, lag: int) -> list[Floats]:
    """Net payments within the last margin period, each way, at low, middling and high rates."""
    recent = paid.cumsum(axis=1)
    recent[:, lag:] -= recent[:, :-lag].copy()
    fixed, floating, priced = recent[::3].sum(axis=0), recent[1::3].sum(axis=0), recent[2::3]
    nets = [fixed + level * floating for level in (0.3, 1.0, 1.7)]
    spikes = [np.maximum(sign * net, 0) for net in nets for sign in (1, -1)]
    return [*spikes, np.abs(priced).sum(axis=0)]


def _placed(signals: Floats, resolved: Integers, steps: Floats, price: float) -> Dates:
    """Dates whose trapezoid sums follow the daily `signals`, with a pair at each resolved day.

    A shorter step is taken where it saves more squared error than the `price` of a date.
    """
    area = np.cumsum(signals, axis=0) - signals
    everyday = np.arange(len(steps))
    half = np.ceil(steps / 2).astype(np.int64)
    low, high = np.maximum(everyday - half, 0), np.minimum(everyday + half, len(steps) - 1)
    # A date also carries part of the next step, where it should be like its surroundings.
    unusual = (signals - (area[high] - area[low]) / (high - low)[:, None]) * steps[:, None] * _AHEAD
    price *= (unusual**2).sum(axis=1).mean()

    def miss(start: int | slice, end: int | slice) -> Floats:
        length = (everyday[end] - everyday[start])[..., None]
        return (signals[start] + signals[end]) * (length / 2) - (area[end] - area[start])

    def last_miss(start: int | slice, jump: int) -> Floats:
        return miss(start, jump - 1) + (signals[start] - signals[jump - 1]) / 2

    def size(errors: Floats) -> Floats:
        return np.einsum("...j,...j->...", errors, errors)

    days, cutoffs, error = [0], [0], np.zeros(signals.shape[1])
    for jump in resolved.tolist():
        day = days[-1]
        while jump - day > 2:
            step = steps[day]
            reach = day + max(int(1.3 * step), 1)
            options = slice(day + max(int(_SHORTEST * step), 1), min(reach + 1, jump - 1))
            if options.start >= options.stop:
                break
            errors = error + miss(day, options)
            if jump <= reach:
                costs = size(errors + last_miss(options, jump)) + price
                if size(error + last_miss(day, jump)) <= costs.min():
                    break
            else:
                costs = size(errors + unusual[options]) + price * (reach - everyday[options]) / step
            best = int(costs.argmin())
            day, error = options.start + best, errors[best]
            days.append(day)
            cutoffs.append(day)
        error = error + last_miss(day, jump)
        days += [jump, jump]
        cutoffs += [jump - 1, jump]
    return Dates(np.array(days), np.array(cutoffs))
