"""SA-CCR for a netting set (CRE52), and the EU's simplified form of it (CRR article 281)."""

import math
from dataclasses import dataclass

from xlcva.core.capital import exposure_parameters as basel
from xlcva.core.capital.effective_notional import Variant, Weighted, margin_period, weigh
from xlcva.core.capital.hedging_sets import HedgingSet, hedging_sets
from xlcva.core.capital.positions import AssetClass, Margin, NettingSet


@dataclass(frozen=True)
class Calculation:
    """One pass through the rules, as margined or as unmargined."""

    trades: tuple[Weighted, ...]
    hedging_sets: tuple[HedgingSet, ...]
    margin_days: int | None
    replacement_cost: float
    add_on: float
    multiplier: float

    @property
    def pfe(self) -> float:
        return self.multiplier * self.add_on

    @property
    def ead(self) -> float:
        return basel.ALPHA * (self.replacement_cost + self.pfe)

    def class_add_on(self, asset_class: AssetClass) -> float:
        return math.fsum(s.add_on for s in self.hedging_sets if s.asset_class is asset_class)


@dataclass(frozen=True)
class Saccr:
    netting_set: NettingSet
    unmargined: Calculation
    margined: Calculation | None

    @property
    def binding(self) -> Calculation:
        """A margined set's EAD is capped at what it would be unmargined (CRE52.2)."""
        if self.margined is not None and self.margined.ead <= self.unmargined.ead:
            return self.margined
        return self.unmargined

    @property
    def exempt(self) -> bool:
        """A paid sold option outside any netting or margin agreement (CRE52.1, FAQ 1)."""
        held = self.netting_set
        alone = not held.netted and held.margin is None and held.collateral == 0
        return alone and all(position.paid_sold_option for position in held.positions)

    @property
    def ead(self) -> float:
        return 0.0 if self.exempt else self.binding.ead


def saccr(netting_set: NettingSet, variant: Variant = Variant.BASEL) -> Saccr:
    margin = netting_set.margin
    return Saccr(
        netting_set,
        _calculate(netting_set, None, variant),
        None if margin is None else _calculate(netting_set, margin, variant),
    )


def replacement_cost(value: float, collateral: float, margin: Margin | None) -> float:
    """CRE52.10 unmargined, CRE52.18 margined."""
    if margin is None:
        return max(value - collateral, 0.0)
    uncalled = margin.threshold + margin.minimum_transfer - margin.independent_amount
    return max(value - collateral, uncalled, 0.0)


def simplified_replacement_cost(value: float, margin: Margin | None) -> float:
    """CRR articles 281 and 282, which give no credit for collateral."""
    return max(value, 0.0) if margin is None else margin.threshold + margin.minimum_transfer


def multiplier(value: float, collateral: float, add_on: float) -> float:
    """The relief for excess collateral or a negative value (CRE52.23)."""
    surplus = collateral - value
    if surplus <= 0 or add_on == 0:
        return 1.0
    floor = basel.MULTIPLIER_FLOOR
    return floor + (1 - floor) * math.exp(-surplus / (2 * (1 - floor) * add_on))


def _calculate(netting_set: NettingSet, margin: Margin | None, variant: Variant) -> Calculation:
    positions, value, collateral = netting_set.positions, netting_set.value, netting_set.collateral
    days = None if margin is None else margin_period(margin, len(positions), netting_set.clearing)
    parts = [part for position in positions for part in position.parts or (position,)]
    trades = tuple(weigh(part, days, variant) for part in parts)
    sets = hedging_sets(trades, variant)
    add_on = math.fsum(hedging_set.add_on for hedging_set in sets)
    if variant is Variant.SIMPLIFIED:
        cost, relief = simplified_replacement_cost(value, margin), 1.0
    else:
        cost = replacement_cost(value, collateral, margin)
        relief = multiplier(value, collateral, add_on)
    return Calculation(trades, sets, days, cost, add_on, relief)
