"""SA-CCR for one trade: delta x adjusted notional x maturity factor (CRE52.30)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from xlcva.core.capital import exposure_parameters as basel
from xlcva.core.capital.positions import AssetClass, Clearing, Margin, Option, Position
from xlcva.core.errors import CalculationError

_MARKET_ORDER = {
    **{name: rank for rank, name in enumerate(("EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF"))},
    "JPY": 9,
}
_OTHER_CURRENCIES = 8


class Variant(StrEnum):
    BASEL = "SA-CCR"
    EU_BUCKETS = "SA-CCR with EU buckets"
    SIMPLIFIED = "Simplified SA-CCR"


@dataclass(frozen=True, slots=True)
class Weighted:
    """A position, in its hedging set's ordering, with the factors of its effective notional."""

    position: Position
    duration: float | None
    delta: float
    maturity_factor: float

    @property
    def adjusted_notional(self) -> float:
        return self.position.notional * (1.0 if self.duration is None else self.duration)

    @property
    def effective_notional(self) -> float:
        return self.delta * self.adjusted_notional * self.maturity_factor


def weigh(position: Position, margin_days: int | None, variant: Variant) -> Weighted:
    """`margin_days` is the margin period of risk, or None for an unmargined trade."""
    position = in_standard_order(position)
    has_duration = position.asset_class in (AssetClass.RATES, AssetClass.CREDIT)
    if variant is Variant.SIMPLIFIED:
        put = position.option is not None and not position.option.call
        return Weighted(
            position,
            position.end - position.start if has_duration else None,
            float(-position.direction if put else position.direction) * _basis_sign(position),
            basel.SIMPLIFIED_UNMARGINED_FACTOR
            if margin_days is None
            else basel.SIMPLIFIED_MARGINED_FACTOR,
        )
    return Weighted(
        position,
        supervisory_duration(position.start, position.end) if has_duration else None,
        supervisory_delta(position) * _basis_sign(position),
        maturity_factor(position.maturity, margin_days),
    )


def supervisory_duration(start: float, end: float) -> float:
    """CRE52.34, which floors the duration itself at ten business days."""
    rate = basel.DURATION_RATE
    return max((math.exp(-rate * start) - math.exp(-rate * end)) / rate, basel.SHORTEST_PERIOD)


def maturity_factor(maturity: float, margin_days: int | None) -> float:
    """CRE52.48 unmargined, CRE52.52 margined."""
    if margin_days is None:
        return math.sqrt(min(max(maturity, basel.SHORTEST_PERIOD), 1.0))
    return basel.MARGINED_SCALE * math.sqrt(margin_days / basel.BUSINESS_DAYS_A_YEAR)


def shortest_margin_period(remargin_days: int, clearing: Clearing) -> int:
    """In business days (CRE52.50, MAR50.32)."""
    client = clearing is Clearing.CLIENT
    daily = basel.CLIENT_MARGIN_PERIOD_DAYS if client else basel.MARGIN_PERIOD_DAYS
    return daily + remargin_days - 1


def margin_period(margin: Margin, trades: int, clearing: Clearing) -> int:
    """The margin period of risk in business days: our estimate, floored (CRE52.50, 52.51)."""
    floor = shortest_margin_period(margin.remargin_days, clearing)
    if margin.illiquid or (trades > basel.LARGE_SET_TRADES and clearing is Clearing.NONE):
        floor = max(floor, basel.LONG_MARGIN_PERIOD_DAYS)
    if margin.disputes > basel.TOLERATED_DISPUTES:
        floor *= 2
    return max(margin.period_days, floor)


def supervisory_delta(position: Position) -> float:
    """CRE52.39 for linear trades, 52.40 for options and 52.41 for tranches."""
    delta = float(position.direction)
    if option := position.option:
        if option.expiry and min(option.price, option.strike) + option.shift <= 0:
            raise CalculationError(
                f"{position.trade}: the price and the strike, each plus the shift, must be above "
                "zero. Give a larger shift."
            )
        delta *= option_delta(option, basel.SUPERVISORY[position.subclass].volatility)
    if tranche := position.tranche:
        delta *= 15 / ((1 + 14 * tranche.attachment) * (1 + 14 * tranche.detachment))
    return delta


def option_delta(option: Option, volatility: float) -> float:
    """The delta of a bought option; at expiry, its limit."""
    sign = 1.0 if option.call else -1.0
    if option.expiry == 0:
        gain = sign * (option.price - option.strike)
        return sign * (0.5 if gain == 0 else float(gain > 0))
    moneyness = math.log(option.price + option.shift) - math.log(option.strike + option.shift)
    deviation = volatility * math.sqrt(option.expiry)
    x = moneyness / deviation + deviation / 2
    return sign * math.erfc(-sign * x / math.sqrt(2)) / 2


def rate_shift(options: Iterable[Option]) -> float:
    """The one shift for a currency's rate options: it lifts the lowest rate or strike to 0.1%."""
    lowest = min((min(option.price, option.strike) for option in options), default=math.inf)
    return max(basel.LOWEST_SHIFTED_RATE - lowest, 0.0)


def in_standard_order(position: Position) -> Position:
    """An FX position restated on the pair as the market quotes it: USDEUR becomes EURUSD."""
    if position.asset_class is not AssetClass.FX:
        return position
    currencies = position.underlying[:3], position.underlying[3:]
    pair = "".join(sorted(currencies, key=lambda c: (_MARKET_ORDER.get(c, _OTHER_CURRENCIES), c)))
    if pair == position.underlying:
        return position
    if position.volatility:
        return replace(position, underlying=pair)
    if option := position.option:
        inverse = Option(not option.call, 1 / option.price, 1 / option.strike, option.expiry)
        return replace(position, underlying=pair, option=inverse)
    return replace(position, underlying=pair, direction=-position.direction)


def _basis_sign(position: Position) -> float:
    """A basis set names its two factors in alphabetical order; the other order is short."""
    return -1.0 if position.basis and position.basis[0] > position.basis[1] else 1.0
