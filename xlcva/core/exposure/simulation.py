"""Exposure profiles of groups of netting sets, a netting set and a few dates at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xlcva.core.arrays import Floats, Singles
from xlcva.core.exposure.collateral import FlowsInMpor
from xlcva.core.exposure.control import coefficients, control_means
from xlcva.core.exposure.dates import Dates
from xlcva.core.exposure.netting import NetExposure, NettingSet
from xlcva.core.exposure.noise import Noise, Sampling
from xlcva.core.exposure.profile import Profile
from xlcva.core.exposure.ranks import RankSums
from xlcva.core.exposure.scenarios import Scenarios
from xlcva.core.exposure.threads import single_threaded_algebra
from xlcva.core.exposure.valuation import chunks, discount_factors, factors_of
from xlcva.core.models.joint import JointModel


@dataclass(frozen=True)
class Group:
    """Netting sets whose exposures are added up: one set, a counterparty's, or the book's."""

    sets: tuple[NettingSet, ...]
    dates: Dates
    ranked: bool = False
    """Whether to keep what wrong-way risk needs."""


@dataclass(frozen=True)
class Simulation:
    """Everything besides the trades that exposure depends on."""

    model: JointModel
    today: int
    sampling: Sampling
    confidence: float = 0.95
    flows_in_mpor: FlowsInMpor = FlowsInMpor.PAID

    def scenarios(self, groups: Sequence[Group]) -> Iterator[Scenarios]:
        """Each batch of paths, with the factors and the horizon that the groups need."""
        factors, compounding = {self.model.currency}, set[str]()
        for netting in (netting for group in groups for netting in group.sets):
            used, overnight = factors_of(netting.flows, self.model)
            factors, compounding = factors | used, compounding | overnight
        horizon = max(int(group.dates.days[-1]) for group in groups)
        for batch in range(self.sampling.batches):
            with single_threaded_algebra():
                noise = Noise(self.sampling, batch)
                yield Scenarios(self.model, noise, horizon, factors, compounding)

    def net_exposure(self, netting: NettingSet, dates: Dates, scenarios: Scenarios) -> NetExposure:
        return NetExposure(netting, dates, scenarios, self.today, self.flows_in_mpor)

    def profiles(
        self, groups: Sequence[Group], progress: Callable[[int, int], None] | None = None
    ) -> list[Profile]:
        """A profile for each group. `progress` hears how many netting sets of how many are done."""
        if not groups:
            return []
        sums = [_Sums(self, group) for group in groups]
        done, total = 0, self.sampling.batches * sum(len(group.sets) for group in groups)
        for scenarios in self.scenarios(groups):
            for group in sums:
                for _ in group.add_batch(scenarios):
                    done += 1
                    if progress:
                        progress(done, total)
        return [group.profile() for group in sums]


class _Sums:
    """One group's results, added up over the batches."""

    def __init__(self, simulation: Simulation, group: Group) -> None:
        self._simulation, self._group = simulation, group
        sampling, count = simulation.sampling, len(group.dates)
        self._means = np.zeros((2, 2, count, sampling.replicates))
        self._pfe = np.zeros(count)
        self._ranks = RankSums(count, sampling) if group.ranked else None

    def add_batch(self, scenarios: Scenarios) -> Iterator[None]:
        """Yields after each netting set."""
        group = self._group
        count, log_discount = len(group.dates), discount_factors(scenarios, group.dates)
        alone = len(group.sets) == 1
        total = np.zeros((0 if alone else count, scenarios.size), np.float32)
        for netting in group.sets:
            last = netting.last_day(self._simulation.today)
            dates = group.dates[: int(group.dates.rows_holding(last + netting.lag))]
            if last:
                exposure = self._simulation.net_exposure(netting, dates, scenarios)
                domestic = exposure.valuation.domestic
                known = control_means(domestic, dates.years) if domestic else None
                for rows in chunks(len(dates), scenarios.size):
                    discount = np.exp(log_discount(rows))
                    positive = self._add_means(rows, exposure, discount, known)
                    if alone:
                        self._add_distribution(rows, positive, discount)
                    else:
                        total[rows] += positive
            yield
        for rows in chunks(len(total), scenarios.size):
            self._add_distribution(rows, total[rows], np.exp(log_discount(rows)))

    def _add_means(
        self, rows: slice, exposure: NetExposure, discount: Singles, known: Floats | None
    ) -> Singles:
        """Add a netting set's four means on some rows, and return its exposure on each path."""
        uncovered = exposure(rows)
        smooth, control = uncovered.values.smooth, uncovered.values.control
        sides = np.empty((2 if known is None else 4, *discount.shape), np.float32)
        np.maximum(uncovered.amount, 0, out=sides[0])
        np.subtract(sides[0], uncovered.amount, out=sides[1])
        if smooth is not None and control is not None:
            np.multiply(control, smooth > 0, out=sides[2])
            np.subtract(sides[2], control, out=sides[3])
        block = self._simulation.sampling.block
        blocks = sides.reshape(len(sides), -1, block)
        sums = (
            np.einsum("kij->ki", blocks),
            np.einsum("kij,ij->ki", blocks, discount.reshape(-1, block)),
        )
        means = np.array(sums, dtype=float).reshape(2, len(sides), len(discount), -1) / block
        if known is not None:
            slopes = coefficients(sides[:2], sides[2:])[..., None]
            means = means[:, :2] - slopes * (means[:, 2:] - known[:, :, rows, None])
        self._means[:, :, rows] += means
        return sides[0]

    def _add_distribution(self, rows: slice, exposure: Singles, discount: Singles) -> None:
        """Add what needs the group's whole exposure on each path, which is reordered."""
        sampling = self._simulation.sampling
        if self._ranks:
            self._ranks.add(rows, exposure, discount)
        rank = min(int(self._simulation.confidence * sampling.batch_size), sampling.batch_size - 1)
        exposure.partition(rank, axis=1)
        self._pfe[rows] += exposure[:, rank]

    def profile(self) -> Profile:
        sampling = self._simulation.sampling
        means = self._means / sampling.batches
        # The control can leave a mean that is truly about 0 a little below it.
        means -= np.minimum(means.mean(axis=-1, keepdims=True), 0)
        (ee, ene), (discounted_ee, discounted_ene) = means
        ranked = self._ranks.ranked(discounted_ee) if self._ranks else None
        pfe = self._pfe / sampling.batches
        return Profile(self._group.dates, ee, ene, discounted_ee, discounted_ene, pfe, ranked)
