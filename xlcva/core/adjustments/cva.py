"""CVA and DVA from a profile of discounted exposure."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.special import exprel

from xlcva.core.arrays import Floats
from xlcva.core.market.curve import Curve


class Rule(StrEnum):
    """How a period's exposure and default probability are taken."""

    TRAPEZOID = "Trapezoid"
    """The mean of the exposures at both ends, with the curve's own probabilities."""
    END = "End"
    """The exposure at the period's end."""
    BASEL = "Basel"
    """The trapezoid, with probabilities from spreads (Basel III, annex 4 paragraph 98)."""

    @property
    def end_weight(self) -> float:
        return 1.0 if self is Rule.END else 0.5


@dataclass(frozen=True)
class Credit:
    """One name's risk of default."""

    survival: Curve
    recovery: float
    spreads: tuple[Floats, Floats] | None = None
    """Times and quoted spreads, if the curve was built from spreads."""

    def survival_under(self, rule: Rule, times: Floats) -> Floats:
        """Basel's rule takes spreads in straight lines between the quotes, and flat outside."""
        if rule is Rule.BASEL and self.spreads is not None:
            return basel_survival(times, np.interp(times, *self.spreads), self.recovery)
        return self.survival(times)


def basel_survival(times: Floats, spreads: Floats, recovery: float) -> Floats:
    """exp(-spread x time / LGD)."""
    return np.exp(-spreads * times / (1 - recovery))


def default_probabilities(survival: Floats, other_survival: Floats | None = None) -> Floats:
    """The probability of default in each period, floored at 0.

    With `other_survival`, only defaults that come before that independent name's count. Both
    hazard rates are taken as constant within a period.
    """
    defaults = np.maximum(-np.diff(survival), 0)
    if other_survival is None:
        return defaults
    own, other = (-np.diff(np.log(np.maximum(s, 1e-300))) for s in (survival, other_survival))
    return defaults * other_survival[:-1] * exprel(-own - other) / exprel(-own)


def period_exposure(discounted: Floats, rule: Rule) -> Floats:
    """The exposure that stands for each period. Dates run along the first axis."""
    return rule.end_weight * discounted[1:] + (1 - rule.end_weight) * discounted[:-1]


def date_weights(defaults: Floats, recovery: float, rule: Rule) -> Floats:
    """What one unit of discounted exposure at each date adds to the adjustment."""
    loss = (1 - recovery) * defaults
    return rule.end_weight * np.append(0, loss) + (1 - rule.end_weight) * np.append(loss, 0)


def adjustment(discounted: Floats, defaults: Floats, recovery: float, rule: Rule) -> Floats:
    """(1 - R) x the sum of each period's exposure times its default probability."""
    return date_weights(defaults, recovery, rule) @ discounted
