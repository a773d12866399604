"""A netting set's value less its collateral, on each path and date."""

from dataclasses import dataclass

import numpy as np

from xlcva.core.arrays import Floats, Singles
from xlcva.core.exposure.collateral import Agreement, FlowsInMpor, Posting
from xlcva.core.exposure.dates import Dates
from xlcva.core.exposure.scenarios import Scenarios
from xlcva.core.exposure.valuation import Valuation, Values
from xlcva.core.trades.flows import Flows

_CALLS_BACK = (13, 7, 4, 2, 1)
"""With an MTA, the earlier margin calls that are simulated before each one that matters."""
_SPARE_NORMALS = 64


@dataclass(frozen=True)
class NettingSet:
    flows: Flows
    agreement: Agreement = Agreement()  # noqa: RUF009 (it is frozen)

    @property
    def lag(self) -> int:
        """How long collateral outlasts the last flow."""
        return 0 if self.agreement.posting is Posting.NONE else self.agreement.lag

    def last_day(self, today: int) -> int:
        """Days from today to the last flow."""
        return int(self.flows.last.max(initial=today)) - today


def close_out_dates(netting: NettingSet, dates: Dates, in_mpor: FlowsInMpor) -> Dates:
    """The rows on which the trades are valued; withheld flows stay in them for one MPoR."""
    if in_mpor is FlowsInMpor.PAID:
        return dates
    return Dates(dates.days, np.maximum(dates.cutoffs - netting.lag, 0))


def call_dates(netting: NettingSet, dates: Dates) -> Dates:
    """The last margin call that was met before each row; today for rows that have none yet."""
    called = dates.cutoffs >= netting.lag
    return Dates((dates.days - netting.lag) * called, (dates.cutoffs - netting.lag) * called)


@dataclass(frozen=True, eq=False)
class Uncovered:
    """Some rows of a netting set, with a column for each path."""

    amount: Singles
    """The value less the collateral."""
    values: Values
    called_on: Singles | None = None
    """The value on which the collateral was called."""


class NetExposure:
    """Must be called with runs of rows in order, because collateral has a memory."""

    def __init__(
        self,
        netting: NettingSet,
        dates: Dates,
        scenarios: Scenarios,
        today: int,
        in_mpor: FlowsInMpor,
    ) -> None:
        self._agreement = agreement = netting.agreement
        self.valuation = Valuation(
            netting.flows, close_out_dates(netting, dates, in_mpor), scenarios, today
        )
        self._live = dates.cutoffs < netting.last_day(today) + netting.lag
        if agreement.posting is Posting.NONE:
            return
        self._called = dates.cutoffs >= netting.lag
        self._calls = call_dates(netting, dates)
        self._at_calls = (
            Valuation(netting.flows, self._calls, scenarios, today) if netting.lag else None
        )
        self._held: Floats = np.full(scenarios.size, agreement.held)
        self._latest: tuple[int, Floats] | None = None
        if agreement.minimum_transfer:
            self._spare = scenarios.noise.normals("margin calls", _SPARE_NORMALS)

    def __call__(self, rows: slice) -> Uncovered:
        values, agreement = self.valuation(rows), self._agreement
        if agreement.posting is Posting.NONE:
            if not agreement.held:
                return Uncovered(values.total, values)
            held = (agreement.held * self._live[rows, None]).astype(np.float32)
            return Uncovered(values.total - held, values)
        called_on = self._at_calls(rows).total if self._at_calls else values.total
        amount = np.zeros_like(called_on)
        for at, row in enumerate(range(rows.start, rows.stop)):
            if self._called[row]:
                self._make_calls(int(self._calls.days[row]), called_on[at].astype(float))
            if self._live[row]:
                amount[at] = values.total[at] - self._held
        return Uncovered(amount, values, called_on)

    def _make_calls(self, day: int, values: Floats) -> None:
        agreement = self._agreement
        if not agreement.minimum_transfer:
            self._held = agreement.required(values)
            return
        if self._latest is not None:
            self._calls_between(*self._latest, day, values)
        self._held, self._latest = agreement.after_call(self._held, values), (day, values)

    def _calls_between(self, start: int, first: Floats, end: int, last: Floats) -> None:
        """With an MTA, what is held depends on calls between the simulated dates.

        The last few of them are made on a Brownian bridge of the value, whose volatility is that
        of the value's change across the paths.
        """
        interval = self._agreement.call_interval
        remaining = (end - start) / interval
        if remaining < 1.5:
            return
        gap = first - last
        deviation = float(gap[::8].std()) / remaining**0.5
        for number, back in enumerate(_CALLS_BACK):
            if back <= remaining - 0.5:
                noise = self._spare[(end * len(_CALLS_BACK) + number) % _SPARE_NORMALS]
                gap *= back / remaining
                gap += deviation * (back * (1 - back / remaining)) ** 0.5 * noise
                self._held, remaining = self._agreement.after_call(self._held, last + gap), back
