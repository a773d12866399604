"""CVA VaR: how far CVA can rise when credit spreads move and exposure stays as it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlcva.core.adjustments.cva import default_probabilities
from xlcva.core.arrays import Floats
from xlcva.core.errors import CalculationError
from xlcva.core.market.points import spread_as_hazard

_SCORES = np.linspace(-7, 7, 561)
"""CVA is smooth in a spread's normal score, so it is valued at these and interpolated."""


@dataclass(frozen=True, eq=False)
class SpreadRisk:
    """One name's CVA as a function of its spreads."""

    times: Floats
    exposure: Floats
    """Discounted, for each period between the times."""
    survival: Floats
    recovery: float
    own_survival: Floats | None = None
    """Ours, if only the first default counts. It does not move."""

    def cva(self, factors: ArrayLike = 1.0, moves: ArrayLike = 0.0) -> Floats:
        """With every spread multiplied by a factor and then moved, but not below 0."""
        logs = np.log(np.maximum(np.minimum.accumulate(self.survival), 1e-300))
        added = spread_as_hazard(1.0, self.recovery) * np.diff(self.times)
        hazards = -np.asarray(factors)[..., None] * np.diff(logs)
        hazards = np.maximum(hazards + np.asarray(moves)[..., None] * added, 0)
        survival = np.exp(logs[0] - np.insert(hazards.cumsum(axis=-1), 0, 0.0, axis=-1))
        defaults = default_probabilities(survival, self.own_survival)
        return (1 - self.recovery) * defaults @ self.exposure


def losses_from_moves(names: Sequence[SpreadRisk], moves: Floats) -> Floats:
    """The rise in CVA, by name and scenario, for parallel spread moves laid out the same way."""
    return np.array([n.cva(moves=row) - n.cva() for n, row in zip(names, moves, strict=True)])


def simulated_losses(
    names: Sequence[SpreadRisk],
    volatilities: ArrayLike,
    horizon: float,
    correlation: float,
    paths: int,
    seed: int,
) -> Floats:
    """The rise in CVA, by name and path, when spreads are lognormal with no drift.

    `correlation`, from 0 to 1, is that of any two names. `horizon` is in years.
    """
    rng = np.random.default_rng(seed)
    common, losses = rng.standard_normal(paths), np.empty((len(names), paths))
    deviations = np.broadcast_to(volatilities, len(names)) * np.sqrt(horizon)
    for row, (name, deviation) in enumerate(zip(names, deviations, strict=True)):
        own = rng.standard_normal(paths)
        scores = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
        rises = name.cva(np.exp(deviation * _SCORES - deviation**2 / 2)) - name.cva()
        losses[row] = np.interp(scores, _SCORES, rises)
    return losses


@dataclass(frozen=True, eq=False)
class Tail:
    """The errors are those of sampling the scenarios."""

    value_at_risk: float
    value_at_risk_error: float
    expected_shortfall: float
    expected_shortfall_error: float
    standalone: Floats
    """Each name's own VaR."""
    contributions: Floats
    """Each name's mean loss in the tail. They add up to the expected shortfall."""


def tail(losses: Floats, confidence: float) -> Tail:
    """Of the sum of losses by name and scenario. Quantiles are those of Excel's PERCENTILE."""
    total, count = losses.sum(axis=0), losses.shape[1]
    beyond = round((1 - confidence) * count, 9)
    if beyond < 1:
        raise CalculationError(
            f"{count:,} scenarios are too few for a confidence of {confidence * 100:g}%. Use at "
            f"least {np.ceil(round(1 / (1 - confidence), 6)):,.0f}, or a lower confidence."
        )
    gap = np.sqrt(confidence * (1 - confidence) / count)
    under, level, over = np.quantile(total, np.clip(confidence + gap * np.arange(-1, 2), 0, 1))
    worst = np.argsort(-total, kind="stable")[: int(np.ceil(beyond))]
    contributions = losses[:, worst] @ np.minimum(beyond - np.arange(len(worst)), 1) / beyond
    return Tail(
        float(level),
        float(over - under) / 2,
        float(contributions.sum()),
        float(np.maximum(total - level, 0).std() * np.sqrt(count) / beyond),
        np.quantile(losses, confidence, axis=1),
        contributions,
    )
