"""Methods that read VaR off past scenarios."""

from bisect import insort

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError
from xlrisk.notices import Notice
from xlrisk.risk import ewma
from xlrisk.risk.methods.base import Estimate, Measure, Method, net
from xlrisk.risk.methods.scenarios import local_weights, short_history_doubt

_LONGEST_STANDSTILL = 20


def quantile_rank(count: int, confidence: float) -> tuple[int, float]:
    """PERCENTILE.INC's place among sorted gains: a rank from zero, and how far towards the next."""
    place = round((count - 1) * (1 - confidence), 9)  # 20 * (1 - 0.95) is 1.0000000000000009
    return int(place), place - int(place)


def var_and_es(worst: Matrix, rank: int, fraction: float) -> tuple[Vector, Vector]:
    """From each row's `rank` + 2 worst gains, in rising order."""
    quantile = worst[:, rank] + fraction * (worst[:, rank + 1] - worst[:, rank])
    beyond = _beyond(worst, quantile[:, None])
    count = beyond.sum(axis=1)
    return -quantile, -np.where(count > 0, (worst * beyond).sum(axis=1) / np.maximum(count, 1), quantile)


class Historical(Method):
    def scale(self, samples: Matrix) -> Matrix | float:
        """What each past gain is multiplied by to make a scenario."""
        return 1.0

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        scenarios = samples * self.scale(samples)
        rank, fraction = quantile_rank(scenarios.shape[1], confidence)
        worst = np.sort(np.partition(scenarios, rank + 1, axis=1)[:, : rank + 2], axis=1)
        return Estimate(samples.mean(axis=1), *var_and_es(worst, rank, fraction))

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        quantile = -float(self.estimate(totals[None, :], confidence).var[0])
        scale = np.ravel(self.scale(totals[None, :]))
        scenarios, outcomes = gains * scale[:, None], totals * scale
        at_quantile = local_weights(outcomes, quantile, *quantile_rank(len(totals), confidence)) @ scenarios
        beyond = _beyond(outcomes, np.array(quantile))
        in_tail = scenarios[beyond].mean(axis=0) if beyond.any() else at_quantile
        return Estimate(gains.mean(axis=0), -at_quantile, -in_tail)

    def sample_size_doubt(self, observations: int, confidence: float) -> Notice | None:
        return short_history_doubt(observations, confidence)


class PlainHistorical(Historical):
    assumes = "The past repeats, every period alike"
    takes_returns_to_be = "The past returns, as they were"

    def rolling(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Vector:
        if measure != "var":
            return super().rolling(gains, confidence, window, measure)
        from scipy.ndimage import rank_filter

        # A running order statistic costs log(window) a row, where sorting each window costs far more.
        series = np.ascontiguousarray(net(gains)[:-1])
        rank, fraction = quantile_rank(window, confidence)
        whole_windows = slice(window // 2, len(series) - (window - 1) // 2)
        low, high = (rank_filter(series, k, size=window)[whole_windows] for k in (rank, rank + 1))
        forecasts: Vector = -(low + fraction * (high - low))
        return forecasts

    def expanding(self, gains: Matrix, confidence: float, first: int) -> Vector:
        totals = net(gains)
        ordered, forecasts = np.sort(totals[:first]).tolist(), []
        for gain in totals[first:].tolist():
            rank, fraction = quantile_rank(len(ordered), confidence)
            forecasts.append(-(ordered[rank] + fraction * (ordered[rank + 1] - ordered[rank])))
            insort(ordered, gain)
        return np.array(forecasts)


class Filtered(Historical):
    """Each past gain is rescaled from the portfolio's EWMA volatility of its day to today's."""

    assumes = "The past, rescaled to recent volatility"
    takes_returns_to_be = "The past returns, rescaled to recent volatility"
    min_observations = 10
    rescales = True

    def scale(self, samples: Matrix) -> Matrix:
        _refuse_suspensions(samples)
        squares = samples**2
        start = squares.mean(axis=1, keepdims=True)
        news = np.hstack([start, (1 - ewma.DAILY_DECAY) * squares])
        variances = ewma.decayed_sums(news.T, ewma.DAILY_DECAY).T
        past = variances[:, :-1]
        ratios: Matrix = np.divide(variances[:, -1:], past, out=np.zeros_like(past), where=past > 0)
        return np.sqrt(ratios)


def _refuse_suspensions(samples: Matrix) -> None:
    """Volatility decays to nothing while a price stands still, and the next move would be blown up by it."""
    still = samples == 0
    still[still.all(axis=1)] = False
    if still.sum() >= _LONGEST_STANDSTILL:
        counts = np.cumsum(np.pad(still, ((0, 0), (1, 0))), axis=1)
        if (counts[:, _LONGEST_STANDSTILL:] - counts[:, :-_LONGEST_STANDSTILL] == _LONGEST_STANDSTILL).any():
            raise NumericalError(
                f"filtered cannot rescale across {_LONGEST_STANDSTILL} or more zero returns in a "
                "row, as in a suspension. Leave those rows out, or use historical.",
                argument="method",
            )


def _beyond(gains: Matrix, quantile: Matrix) -> np.ndarray:
    """Gains below the quantile by more than rounding, so that ties stay ties when positions are scaled."""
    return gains < quantile - 1e-12 * np.abs(quantile)
