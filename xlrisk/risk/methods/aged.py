"""Historical simulation in which a scenario's chance falls with its age."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.notices import Notice, warning
from xlrisk.risk import ewma
from xlrisk.risk.methods.base import Estimate, Method
from xlrisk.risk.methods.scenarios import regression_weights, short_history_doubt, tail_weights

_DECAY = 0.995


def _effective_count(observations: int) -> float:
    """How many scenarios of equal weight would be as precise. It never passes 399."""
    return 1 / float(np.sum(ewma.weights(observations, _DECAY) ** 2))


class Aged(Method):
    assumes = "The past repeats, recent periods most"
    takes_returns_to_be = "The past returns, the recent ones counting more"

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        p, chances = 1 - confidence, ewma.weights(samples.shape[1], _DECAY)
        order = np.argsort(samples, axis=1)
        ordered, reached = np.take_along_axis(samples, order, axis=1), np.cumsum(chances[order], axis=1)
        quantile = ordered[np.arange(len(samples)), (reached[:, :-1] < p).sum(axis=1)]
        beyond = (np.minimum(samples - quantile[:, None], 0) * chances).sum(axis=1) / p
        return Estimate(samples.mean(axis=1), -quantile, -quantile - beyond)

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        p, chances = 1 - confidence, ewma.weights(len(totals), _DECAY)
        quantile = -float(self.estimate(totals[None, :], confidence).var[0])
        levels, level_of = np.unique(totals, return_inverse=True)
        masses = np.bincount(level_of, chances)
        middles = np.cumsum(masses) - masses / 2
        distance = np.abs(middles - middles[np.searchsorted(levels, quantile)])[level_of]
        effective = _effective_count(len(totals))
        reach = max(2 / effective, min(effective**-0.5, p))
        near = regression_weights(totals, chances * np.maximum(1 - distance / reach, 0), quantile)
        return Estimate(gains.mean(axis=0), -near @ gains, -tail_weights(totals, chances, p) @ gains)

    def sample_size_doubt(self, observations: int, confidence: float) -> Notice | None:
        if doubt := short_history_doubt(observations, confidence):
            return doubt
        effective = _effective_count(observations)
        if round(effective) * (1 - confidence) >= 1:
            return None
        return warning(
            "short-history",
            f"Age weights make {observations:,} observations count as {effective:.0f}, which do not reach a "
            f"confidence of {confidence:g}: the result rests on one or two losses. Use adaptive or evt.",
        )
