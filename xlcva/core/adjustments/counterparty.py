"""A counterparty's CVA and DVA from its simulated profile."""

from dataclasses import dataclass

import numpy as np

from xlcva.core.adjustments.copula import default_given_score
from xlcva.core.adjustments.cva import Credit, Rule, default_probabilities, period_exposure
from xlcva.core.arrays import Floats
from xlcva.core.exposure.profile import Profile, Ranked


@dataclass(frozen=True, eq=False)
class Loss:
    """An expected loss, period by period: (1 - recovery) x default probability x exposure."""

    recovery: float
    defaults: Floats
    exposure: Floats
    """Discounted, given a default in the period; a column for each replicate."""

    @property
    def replicates(self) -> Floats:
        return (1 - self.recovery) * self.defaults @ self.exposure


@dataclass(frozen=True)
class Adjuster:
    """Our own credit, if it is known, and the choices that apply to every counterparty."""

    rule: Rule = Rule.TRAPEZOID
    own: Credit | None = None
    first_to_default: bool = False

    def defaults(self, name: Credit, other: Credit | None, times: Floats) -> Floats:
        """The probability, in each period, of a default of `name` that causes a loss."""
        survival = name.survival_under(self.rule, times)
        if other is None or not self.first_to_default:
            return default_probabilities(survival)
        return default_probabilities(survival, other.survival_under(self.rule, times))

    def cva(self, profile: Profile, credit: Credit, wrong_way: float = 0.0) -> Loss:
        times = profile.dates.times
        exposure = period_exposure(profile.discounted_ee, self.rule)
        if wrong_way:
            assert profile.ranked is not None
            tilts = self.wrong_way_tilts(profile.ranked, credit, wrong_way, times)
            exposure = np.einsum(
                "pb,pbr->pr", tilts, period_exposure(profile.ranked.sums, self.rule)
            )
        return Loss(credit.recovery, self.defaults(credit, self.own, times), exposure)

    def dva(self, profile: Profile, credit: Credit) -> Loss:
        """0 if our own credit is not known."""
        times, exposure = profile.dates.times, period_exposure(profile.discounted_ene, self.rule)
        if self.own is None:
            return Loss(0.0, np.zeros(len(exposure)), exposure)
        return Loss(self.own.recovery, self.defaults(self.own, credit, times), exposure)

    def wrong_way_tilts(
        self, ranked: Ranked, credit: Credit, correlation: float, times: Floats
    ) -> Floats:
        """By period and band of exposure: how much likelier a default is than on average."""
        defaulted = 1 - np.minimum.accumulate(credit.survival_under(self.rule, times))
        given = np.diff(default_given_score(defaulted[:, None], ranked.scores, correlation), axis=0)
        average = (given @ ranked.shares)[:, None]
        return np.where(average > 0, given / np.where(average > 0, average, 1), 1.0)
