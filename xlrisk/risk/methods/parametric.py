"""Methods of the form loss = multiple x volatility - mean. VaR and ES come from the same distribution."""

from abc import abstractmethod

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.risk import ewma, student
from xlrisk.risk.covariance import demeaned
from xlrisk.risk.methods.base import Estimate, Measure, Method, net
from xlrisk.risk.normal import shortfall_score, z_score

Multiples = tuple[Vector | float, Vector | float]


def scaled(mean: Vector, volatility: Vector, multiples: Multiples) -> Estimate:
    return Estimate(mean, multiples[0] * volatility - mean, multiples[1] * volatility - mean)


def standard_scores(samples: Matrix) -> tuple[Matrix, Vector]:
    """Each row in units of its standard deviation (divisor n - 1), and that deviation."""
    deviations = demeaned(samples, axis=-1)
    volatility = np.sqrt(np.einsum("...t,...t->...", deviations, deviations) / (samples.shape[-1] - 1))
    deviations /= np.where(volatility > 0, volatility, 1)[..., None]
    return deviations, volatility


class SampleMoments(Method):
    @abstractmethod
    def multiples(self, scores: Matrix, confidence: float) -> Multiples:
        """VaR and ES at zero mean and unit variance, for each row of standardised gains."""

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        scores, volatility = standard_scores(samples)
        return scaled(samples.mean(axis=1), volatility, self.multiples(scores, confidence))

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        scores, _ = standard_scores(totals)
        # Each position's covariance with the portfolio, over the portfolio's standard deviation.
        volatility_parts = scores @ demeaned(gains) / (len(gains) - 1)
        return scaled(gains.mean(axis=0), volatility_parts, self.multiples(scores[None, :], confidence))


class Normal(SampleMoments):
    assumes = "Normal returns, sample volatility"
    takes_returns_to_be = "Normal, with the whole history's mean and volatility"

    def multiples(self, scores: Matrix, confidence: float) -> Multiples:
        return z_score(confidence), shortfall_score(confidence)


class StudentT(SampleMoments):
    assumes = "Fat-tailed returns, sample volatility"
    takes_returns_to_be = "Student's t, fitted to the history"
    min_observations = 10

    def multiples(self, scores: Matrix, confidence: float) -> Multiples:
        return student.unit_tail(student.fit_degrees(scores), confidence)


class Ewma(Method):
    """RiskMetrics: normal, with zero mean and exponentially weighted variance."""

    assumes = "Normal returns, recent volatility"
    takes_returns_to_be = "Normal, with recent volatility and no mean"

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        return self._normal(np.sqrt(ewma.variances(samples.T, ewma.DAILY_DECAY, "riskmetrics")), confidence)

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        weighted = ewma.weights(len(gains), ewma.DAILY_DECAY) * totals
        return self._normal(weighted @ gains / (np.sqrt(weighted @ totals) or np.inf), confidence)

    def rolling(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Vector:
        variances = np.correlate(net(gains)[:-1] ** 2, ewma.weights(window, ewma.DAILY_DECAY))
        return (z_score if measure == "var" else shortfall_score)(confidence) * np.sqrt(variances)

    @staticmethod
    def _normal(volatility: Vector, confidence: float) -> Estimate:
        return scaled(
            np.zeros_like(volatility), volatility, (z_score(confidence), shortfall_score(confidence))
        )
