"""Bonds that may default, and their prices as quotes for a survival curve."""

from dataclasses import dataclass

import numpy as np

from xlcva.core.arrays import Floats
from xlcva.core.errors import CalculationError
from xlcva.core.market.curve import Curve
from xlcva.core.market.instruments import Strip
from xlcva.core.solve import find_root


@dataclass(frozen=True, eq=False)
class Bond:
    """On a face value of 1. A default pays the recovery on it at the next payment time."""

    times: Floats
    payments: Floats
    accrued: float

    @classmethod
    def regular(cls, maturity: float, coupon: float, period: float) -> "Bond":
        """Whole coupons every `period` years back from maturity; the first may be part accrued."""
        strip = Strip.regular(0.0, maturity, period)
        payments = np.full(len(strip.pay), coupon * period)
        payments[-1] += 1
        return cls(strip.pay, payments, coupon * max(period - float(strip.accrual[0]), 0))

    def parts(self, discount: Curve, survival: Curve, recovery: float) -> tuple[Floats, Floats]:
        """By payment time, the value of the payment and of a recovery then."""
        alive, factors = survival(np.append(0.0, self.times)), discount(self.times)
        return factors * alive[1:] * self.payments, -factors * np.diff(alive) * recovery

    def price(self, discount: Curve, survival: Curve, recovery: float) -> float:
        """Without accrued interest."""
        return float(np.sum(self.parts(discount, survival, recovery))) - self.accrued

    def continuous_yield(self, price: float) -> float:
        """The one rate at which the promised payments are worth the price."""

        def excess(rate: float) -> float:
            return price + self.accrued - float(self.payments @ np.exp(-rate * self.times))

        rate = find_root(excess, 0.0, 0.05)
        if rate is None:
            raise CalculationError("The bond is worth nothing and has no yield. Check the curves.")
        return rate


@dataclass(frozen=True)
class BondQuote:
    """A price, negated so that it rises with the hazard rate."""

    bond: Bond
    price: float
    recovery: float
    discount: Curve

    @property
    def pillar(self) -> float:
        return float(self.bond.times[-1])

    @property
    def value(self) -> float:
        return -self.price

    def implied(self, curve: Curve) -> float:
        return -self.bond.price(self.discount, curve, self.recovery)
