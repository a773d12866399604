"""The cost and benefit of funding what collateral does not cover."""

import numpy as np

from xlcva.core.adjustments.counterparty import Adjuster
from xlcva.core.adjustments.cva import Credit, period_exposure
from xlcva.core.arrays import Floats
from xlcva.core.exposure.profile import Profile


def funding(adjuster: Adjuster, profile: Profile, credit: Credit, spread: float) -> Floats:
    """FCA and FBA, by replicate: the spread on discounted EE and ENE while both names survive."""
    times, rule = profile.dates.times, adjuster.rule
    alive = credit.survival_under(rule, times)
    if adjuster.own is not None:
        alive = alive * adjuster.own.survival_under(rule, times)
    return np.stack(
        [
            spread * np.diff(times) @ period_exposure(alive[:, None] * exposure, rule)
            for exposure in (profile.discounted_ee, profile.discounted_ene)
        ]
    )
