"""The supervisory parameters of CVA capital: BA-CVA, SA-CVA and the charge of 2011."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from xlcva.core.capital.ratings import Rating, Sector
from xlcva.core.capital.rules import Rules

RWA_PER_CAPITAL = 12.5
DISCOUNT_RATE = 0.05
SYSTEMATIC_CORRELATION = 0.5


class Relation(StrEnum):
    """How a credit hedge's reference name stands to the counterparty."""

    DIRECT = "Direct"
    LEGALLY_RELATED = "Legally related"
    SECTOR_AND_REGION = "Sector and region"
    INDEX = "Index"


# BA-CVA (MAR50.13 to 50.26)
UNHEDGED_SHARE = 0.25
INDEX_DIVERSIFICATION = 0.7
HEDGE_CORRELATIONS = {
    Relation.DIRECT: 1.0,
    Relation.LEGALLY_RELATED: 0.8,
    Relation.SECTOR_AND_REGION: 0.5,
}

# SA-CVA (MAR50.27 to 50.77)
HEDGING_DISALLOWANCE = 0.01
SPECIFIED_CURRENCIES = ("USD", "EUR", "GBP", "AUD", "CAD", "SEK", "JPY")
RATE_TENORS = ("1Y", "2Y", "5Y", "10Y", "30Y")
RATE_CORRELATIONS = {
    ("1Y", "2Y"): 0.91,
    ("1Y", "5Y"): 0.72,
    ("1Y", "10Y"): 0.55,
    ("1Y", "30Y"): 0.31,
    ("2Y", "5Y"): 0.87,
    ("2Y", "10Y"): 0.72,
    ("2Y", "30Y"): 0.45,
    ("5Y", "10Y"): 0.91,
    ("5Y", "30Y"): 0.68,
    ("10Y", "30Y"): 0.83,
}
INFLATION_CORRELATION = 0.4
CURRENCY_RATES_CORRELATION = 0.5
CURRENCY_FX_CORRELATION = 0.6

SPREAD_TENORS = ("6M", "1Y", "3Y", "5Y", "10Y")
SPREAD_BUCKETS = {
    Sector.SOVEREIGNS: "1",
    Sector.LOCAL_GOVERNMENT: "1",
    Sector.FINANCIALS: "2",
    Sector.INDUSTRIALS: "3",
    Sector.CONSUMER: "4",
    Sector.TECHNOLOGY: "5",
    Sector.HEALTH_AND_UTILITIES: "6",
    Sector.OTHER: "7",
}
INDEX_BUCKET = "8"
OTHER_TENOR_CORRELATION = 0.9
OTHER_QUALITY_CORRELATION = 0.8
RELATED_NAME_CORRELATION = 0.9
OTHER_NAME_CORRELATION = 0.5
OTHER_INDEX_CORRELATION = 0.8
SPREAD_BUCKET_CORRELATIONS = {
    (str(first), str(second)): percent / 100
    for first, row in enumerate(
        [
            (10, 20, 25, 20, 15, 0, 45),
            (5, 15, 20, 5, 0, 45),
            (20, 25, 5, 0, 45),
            (25, 5, 0, 45),
            (5, 0, 45),
            (0, 45),
            (0,),
        ],
        start=1,
    )
    for second, percent in enumerate(row, start=first + 1)
}

OTHER_COMMODITY = "Other"
COMMODITY_WEIGHTS = {
    "Solid fuels": 0.30,
    "Liquid fuels": 0.35,
    "Electricity and carbon": 0.60,
    "Freight": 0.80,
    "Base metals": 0.40,
    "Gas": 0.45,
    "Precious metals": 0.20,
    "Grains and oilseed": 0.35,
    "Livestock and dairy": 0.25,
    "Softs": 0.35,
    OTHER_COMMODITY: 0.50,
}
"""Buckets 1 to 11, in order."""
COMMODITY_CORRELATION = 0.2


@dataclass(frozen=True)
class Edition:
    """What differs between the rules of 2017 and of 2020."""

    discount_scalar: float
    sector_weights: Mapping[Sector, tuple[float, float]]
    """For investment grade, and for high yield or unrated."""
    index_weights: tuple[float, float] | None
    sacva_multiplier: float
    buckets_offset: bool
    rate_weights: tuple[float, ...]
    inflation_weight: float
    other_currency_weight: float
    fx_weight: float
    rates_vega_weight: float
    fx_vega_weight: float
    commodity_vega_weight: float

    def sector_weight(self, sector: Sector, investment_grade: bool) -> float:
        return self.sector_weights[sector][0 if investment_grade else 1]


_BASEL_2020 = Edition(
    discount_scalar=0.65,
    sector_weights={
        Sector.SOVEREIGNS: (0.005, 0.02),
        Sector.LOCAL_GOVERNMENT: (0.01, 0.04),
        Sector.FINANCIALS: (0.05, 0.12),
        Sector.INDUSTRIALS: (0.03, 0.07),
        Sector.CONSUMER: (0.03, 0.085),
        Sector.TECHNOLOGY: (0.02, 0.055),
        Sector.HEALTH_AND_UTILITIES: (0.015, 0.05),
        Sector.OTHER: (0.05, 0.12),
    },
    index_weights=(0.015, 0.05),
    sacva_multiplier=1.0,
    buckets_offset=True,
    rate_weights=(0.0111, 0.0093, 0.0074, 0.0074, 0.0074),
    inflation_weight=0.0111,
    other_currency_weight=0.0158,
    fx_weight=0.11,
    rates_vega_weight=1.0,
    fx_vega_weight=1.0,
    commodity_vega_weight=1.0,
)
_BASEL_2017 = replace(
    _BASEL_2020,
    discount_scalar=1.0,
    sector_weights={**_BASEL_2020.sector_weights, Sector.SOVEREIGNS: (0.005, 0.03)},
    index_weights=None,
    sacva_multiplier=1.25,
    buckets_offset=False,
    rate_weights=(0.0159, 0.0133, 0.0106, 0.0106, 0.0106),
    inflation_weight=0.0159,
    other_currency_weight=0.0225,
    fx_weight=0.21,
    rates_vega_weight=0.55 * math.sqrt(6),
    fx_vega_weight=0.55 * math.sqrt(4),
    commodity_vega_weight=0.55 * math.sqrt(12),
)
EDITIONS = {Rules.BASEL_2020: _BASEL_2020, Rules.BASEL_2017: _BASEL_2017}

# The standardised charge of 2011 (BCBS 189, paragraph 104)
QUANTILE_2011 = 2.33
WEIGHTS_2011 = {
    Rating.AAA: 0.007,
    Rating.AA: 0.007,
    Rating.A: 0.008,
    Rating.BBB: 0.01,
    Rating.BB: 0.02,
    Rating.B: 0.03,
    **dict.fromkeys((Rating.CCC, Rating.CC, Rating.C, Rating.D), 0.10),
}
