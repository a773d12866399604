"""SA-CCR add-ons: effective notionals offset within hedging sets (CRE52.45 to 52.73)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xlcva.core.capital import exposure_parameters as basel
from xlcva.core.capital.effective_notional import Variant, Weighted
from xlcva.core.capital.positions import COMMODITY_SETS, AssetClass, Position, Subclass

BUCKETS = ("Bucket 1", "Bucket 2", "Bucket 3")


@dataclass(frozen=True)
class Component:
    """Trades that offset in full: a maturity bucket, a pair, an entity or a type of commodity."""

    name: str
    effective_notional: float
    factor: float
    correlation: float | None

    @property
    def add_on(self) -> float:
        """With its sign."""
        return self.factor * self.effective_notional


@dataclass(frozen=True)
class HedgingSet:
    asset_class: AssetClass
    name: str
    components: tuple[Component, ...]
    add_on: float

    @property
    def effective_notional(self) -> float | None:
        """Defined for rates and FX, where one supervisory factor serves the whole set."""
        if self.asset_class in (AssetClass.RATES, AssetClass.FX):
            return self.add_on / self.components[0].factor
        return None


def hedging_set_name(position: Position, variant: Variant) -> str:
    """CRE52.45. Basis and volatility trades have their own sets, unless simplified (52.46-47)."""
    if position.asset_class in (AssetClass.RATES, AssetClass.FX):
        name = position.underlying
    else:
        name = COMMODITY_SETS.get(position.subclass, position.asset_class.value)
    if position.subclass is Subclass.INFLATION:
        name += " inflation"
    if variant is Variant.SIMPLIFIED:
        return name
    if position.basis:
        name += " basis " + " / ".join(sorted(position.basis))
    return name + " volatility" if position.volatility else name


def component_name(position: Position, variant: Variant) -> str:
    """Rates go by end date. Exactly one year is in bucket 2 for Basel, and 1 in the EU."""
    if position.asset_class is not AssetClass.RATES:
        return position.underlying
    short = position.end < 1 if variant is Variant.BASEL else position.end <= 1
    return BUCKETS[0 if short else 1 if position.end <= 5 else 2]


def hedging_sets(trades: Iterable[Weighted], variant: Variant) -> tuple[HedgingSet, ...]:
    groups: dict[tuple[AssetClass, str], dict[str, list[Weighted]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for trade in trades:
        position = trade.position
        key = position.asset_class, hedging_set_name(position, variant)
        groups[key][component_name(position, variant)].append(trade)
    found = []
    for (asset_class, name), members in groups.items():
        components = tuple(_component(label, members[label], variant) for label in sorted(members))
        found.append(
            HedgingSet(asset_class, name, components, _add_on(asset_class, components, variant))
        )
    return tuple(found)


def _component(name: str, trades: Sequence[Weighted], variant: Variant) -> Component:
    position = trades[0].position
    factor, correlation, _ = basel.SUPERVISORY[position.subclass]
    if position.basis and variant is not Variant.SIMPLIFIED:
        factor *= basel.BASIS_SCALE
    if position.volatility and variant is not Variant.SIMPLIFIED:
        factor *= basel.VOLATILITY_SCALE
    return Component(name, math.fsum(t.effective_notional for t in trades), factor, correlation)


def _add_on(asset_class: AssetClass, components: Sequence[Component], variant: Variant) -> float:
    if variant is Variant.SIMPLIFIED or asset_class is AssetClass.FX:
        return math.fsum(abs(component.add_on) for component in components)
    if asset_class is AssetClass.RATES:
        by_bucket = {component.name: component.add_on for component in components}
        return _across_buckets(*(by_bucket.get(bucket, 0.0) for bucket in BUCKETS))
    return math.sqrt(sum(single_factor_terms(components)))


def _across_buckets(short: float, medium: float, long: float) -> float:
    """CRE52.57."""
    adjacent = 2 * basel.ADJACENT_BUCKET_CORRELATION * (short * medium + medium * long)
    distant = 2 * basel.DISTANT_BUCKET_CORRELATION * short * long
    return math.sqrt(max(short**2 + medium**2 + long**2 + adjacent + distant, 0.0))


def single_factor_terms(components: Sequence[Component]) -> tuple[float, float]:
    """The systematic and idiosyncratic terms under the root of CRE52.61, 52.66 and 52.70."""
    pairs = [(component.correlation or 0.0, component.add_on) for component in components]
    systematic = math.fsum(rho * add_on for rho, add_on in pairs) ** 2
    return systematic, math.fsum((1 - rho**2) * add_on**2 for rho, add_on in pairs)
