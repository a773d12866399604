"""The EU's original exposure method (CRR article 282, as amended in 2019)."""

import math
from dataclasses import dataclass

from xlcva.core.capital import exposure_parameters as basel
from xlcva.core.capital.positions import AssetClass, NettingSet, Position, Subclass
from xlcva.core.capital.saccr import simplified_replacement_cost


@dataclass(frozen=True)
class OriginalExposure:
    netting_set: NettingSet
    factors: tuple[float, ...]
    """One for each position."""
    replacement_cost: float
    add_on: float
    multiplier: float

    @property
    def pfe(self) -> float:
        return self.multiplier * self.add_on

    @property
    def ead(self) -> float:
        return basel.ALPHA * (self.replacement_cost + self.pfe)


def original_exposure(netting_set: NettingSet) -> OriginalExposure:
    positions = netting_set.positions
    margin = netting_set.margin if positions else None
    factors = tuple(map(_factor, positions))
    return OriginalExposure(
        netting_set,
        factors,
        simplified_replacement_cost(netting_set.value, margin),
        math.fsum(p.notional * factor for p, factor in zip(positions, factors, strict=True)),
        1.0 if margin is None else basel.SIMPLIFIED_MARGINED_FACTOR,
    )


def _factor(position: Position) -> float:
    if position.subclass is Subclass.ELECTRICITY:
        return basel.ORIGINAL_EXPOSURE_ELECTRICITY
    factor = basel.ORIGINAL_EXPOSURE_FACTORS[position.asset_class]
    by_year = position.asset_class in (AssetClass.RATES, AssetClass.CREDIT)
    return factor * position.maturity if by_year else factor
