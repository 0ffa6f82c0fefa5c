"""Monte Carlo VaR in which every position has its own distribution, and a t copula joins them."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.notices import Notice, warning
from xlrisk.risk import copula
from xlrisk.risk.methods.base import Estimate, Measure, Method, is_riskless, net
from xlrisk.risk.methods.evt import PeaksOverThreshold
from xlrisk.risk.methods.scenarios import local_weights, tail_weights, worst_mean
from xlrisk.risk.methods.simulation import quantile_rank

_HIGHEST_CONFIDENCE = 0.9999
_PRECISE_CONFIDENCE = 0.999
#: Risk this many times the history's, or as many times less, is the copula's doing and not the data's.
_FAR_APART = 1.5


def _outcomes(gains: Matrix) -> Vector:
    if is_riskless(gains):
        return np.full(copula.DRAWS, net(gains).mean())
    return sum(copula.scenarios(gains), np.zeros(copula.DRAWS))


def _rank(confidence: float) -> tuple[int, float]:
    if confidence > _HIGHEST_CONFIDENCE:
        raise XlriskError(
            f"copula draws too few scenarios beyond {_HIGHEST_CONFIDENCE}. Use the method evt.",
            argument="confidence",
        )
    return quantile_rank(copula.DRAWS, confidence)


def _losses(worst: Vector, confidence: float) -> tuple[float, float]:
    """VaR and ES from the worst scenarios, in order."""
    rank, fraction = _rank(confidence)
    quantile = float(worst[rank] + fraction * (worst[rank + 1] - worst[rank]))
    return -quantile, -quantile - float(worst_mean(worst - quantile, copula.DRAWS * (1 - confidence)))


class Copula(Method):
    assumes = "Fitted tails, joined by a t copula"
    min_observations = PeaksOverThreshold.min_observations
    quick, is_joint = False, True

    def total(self, gains: Matrix, confidence: float) -> Estimate:
        var, es = _losses(np.sort(_outcomes(gains)), confidence)
        return Estimate(*np.array([[net(gains).mean()], [var], [es]]))

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        """A series on its own needs no copula: its scenarios are its margin's quantiles."""
        margins = copula.margins(samples, _rank(confidence)[0] + 2)
        var, es = np.array([_losses(worst, confidence) for worst in margins]).T
        return Estimate(samples.mean(axis=1), var, es)

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        outcomes, mean = _outcomes(gains), gains.mean(axis=0)
        if not np.ptp(outcomes):
            return Estimate(mean, -mean, -mean)
        quantile = -_losses(np.sort(outcomes), confidence)[0]
        near = local_weights(outcomes, quantile, *_rank(confidence))
        beyond = tail_weights(outcomes, np.full(copula.DRAWS, 1 / copula.DRAWS), 1 - confidence)
        var, es = np.array([[-near @ column, -beyond @ column] for column in copula.scenarios(gains)]).T
        return Estimate(mean, var, es)

    def rolling(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Vector:
        if gains.shape[1] == 1:
            return super().rolling(gains, confidence, window, measure)
        windows = (gains[row - window : row] for row in range(window, len(gains)))
        return np.concatenate([self.total(past, confidence).at_horizon(measure) for past in windows])

    def sample_size_doubt(self, observations: int, confidence: float) -> Notice | None:
        if confidence > _PRECISE_CONFIDENCE:
            return warning(
                "few-scenarios",
                f"Only {copula.DRAWS * (1 - confidence):.0f} of the copula's scenarios lie beyond a "
                f"confidence of {confidence:g}. Take the result as rough.",
            )
        return PeaksOverThreshold().sample_size_doubt(observations, confidence)

    def doubt(self, gains: Matrix, confidence: float, measure: Measure) -> Notice | None:
        """A close hedge across several positions, or with options, is more than a copula can hold."""
        simulated, seen = (np.abs(x - x.mean()).mean() for x in (_outcomes(gains), net(gains)))
        if is_riskless(gains) or 1 / _FAR_APART < simulated / seen < _FAR_APART:
            return None
        return warning(
            "copula-misfit",
            f"The copula's scenarios move the portfolio {simulated / seen:,.2f} times as much as the history "
            f"did, so it {'over' if simulated > seen else 'under'}states the risk: it cannot hold how these "
            "positions offset each other. Use adaptive or historical.",
        )

    def change_doubt(self, before: Matrix, after: Matrix) -> Notice | None:
        if not after.any() or (before.any(axis=0) == after.any(axis=0)).all():
            return None
        return warning(
            "scenarios-redrawn",
            "A trade that opens or closes a position makes copula draw new scenarios, which alone can move "
            "VaR by 1 or 2 %. For a small trade, use another method.",
        )
