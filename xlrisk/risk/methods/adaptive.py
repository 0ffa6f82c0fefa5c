"""Filtered historical simulation with a volatility that reverts to its long-run level and may be lopsided.

The variance is a GJR(1,1) with fixed reaction and persistence, aimed at the sample's variance. Only its tilt,
how much more a loss moves it than a gain, is estimated: positive for long shares, negative for short ones,
and near zero for most currencies and hedged books.
"""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Indices, Matrix, Vector
from xlrisk.notices import Notice, warning
from xlrisk.risk import ewma
from xlrisk.risk.covariance import demeaned
from xlrisk.risk.methods.base import Estimate, Measure, Method, is_riskless, net
from xlrisk.risk.methods.scenarios import local_weights, short_history_doubt, tail_weights, worst_mean

_DECAY = 0.92
#: The long-run level's weight in the variance.
_ANCHOR = 0.2
#: The precision of a prior belief that there is no tilt. A few hundred observations outweigh it.
_TILT_PRIOR = 5.0
_REACTION = (1 - _ANCHOR) * (1 - _DECAY)
_PERSISTENCE = _DECAY + _REACTION
_STANDSTILL = 20
_BLOCK = 16
#: What is left of the news of a block's period (row) in each of its periods (column).
_REACHES = np.triu(_DECAY ** (np.arange(_BLOCK) - np.arange(_BLOCK)[:, None]))
_CELLS_AT_ONCE = 60_000  # several arrays of this size fit the processor's cache


def _variance_over(horizon: float, next_period: Vector, long_run: Vector) -> Vector:
    memory: float = (1 - _PERSISTENCE**horizon) / (1 - _PERSISTENCE)
    return horizon * long_run + memory * (next_period - long_run)


@dataclass(frozen=True)
class _Reverting(Estimate):
    #: The long-run variance over the next period's.
    long_run: Vector

    def growth(self, horizon: float) -> Vector:
        return np.sqrt(_variance_over(horizon, np.ones(1), self.long_run))


@dataclass(frozen=True)
class _RevertingParts(Estimate):
    """Positions' parts. Over a longer horizon they move from today's shares towards the long-run ones."""

    #: Each position's part in the next period's variance, and in the long-run one, over the whole former.
    next_period: Vector
    long_run: Vector

    def at_horizon(self, measure: Measure, horizon: float = 1) -> Vector:
        spread = (self.var if measure == "var" else self.es) + self.mean
        variance = _variance_over(horizon, self.next_period, self.long_run)
        shift = variance / variance.sum() - self.next_period
        parts: Vector = np.sqrt(variance.sum()) * (spread + spread.sum() * shift) - horizon * self.mean
        return parts


class _Filter(NamedTuple):
    """A row a sample. `variances` has a column for each period, and one for the next."""

    variances: Matrix
    long_run: Vector
    tilt: Vector

    @classmethod
    def of(cls, deviations: Matrix, counts: Indices | None = None) -> "_Filter":
        """With `counts`, each sample ends after so many periods, and its row goes on with zeros."""
        squares = deviations * deviations
        sizes = deviations.shape[1] if counts is None else counts
        long_run = squares.sum(axis=1) / sizes
        long_run[long_run == 0] = 1  # a constant has no deviation to rescale, so any level serves
        even = _recursion(squares, long_run)
        odd = _recursion(np.copysign(squares, -deviations), np.zeros_like(long_run))
        # One scoring step of the normal likelihood from no tilt: surprises regressed on the tilt's effect.
        effect, surprise = odd[:, :-1] / even[:, :-1], np.divide(squares, even[:, :-1], out=squares)
        _fill_ends(effect, counts, 0)
        effect -= (effect.sum(axis=1) / sizes)[:, None]
        _fill_ends(effect, counts, 0)
        evidence = np.einsum("st,st->s", effect, surprise) / np.maximum(surprise.sum(axis=1) / sizes, 1e-300)
        tilt = np.clip(evidence / (np.einsum("st,st->s", effect, effect) + _TILT_PRIOR), -1, 1)
        odd *= tilt[:, None]
        even += odd
        return cls(even, long_run, tilt)


def _fill_ends(samples: Matrix, counts: Indices | None, value: float) -> None:
    if counts is not None:
        shortest = counts.min()
        samples[:, shortest:][np.arange(shortest, samples.shape[1]) >= counts[:, None]] = value


def _recursion(news: Matrix, long_run: Vector) -> Matrix:
    """v[t + 1] = (1 - persistence) long_run + reaction news[t] + decay v[t], from v[0] = long_run.

    Along each row. One product of matrices does a block of periods, given what the earlier blocks hand on.
    """
    rows, length = len(news), news.shape[1] + 1
    terms = np.zeros((rows, -(-length // _BLOCK) * _BLOCK))
    np.multiply(news, _REACTION, out=terms[:, 1:length])
    if long_run.any():
        terms += (1 - _PERSISTENCE) * long_run[:, None]
        terms[:, 0] = long_run
    blocks = terms.reshape(-1, _BLOCK)
    ends = ewma.decayed_sums((blocks @ _REACHES[:, -1]).reshape(rows, -1).T, _DECAY**_BLOCK)
    terms[:, _BLOCK::_BLOCK] += _DECAY * ends[:-1].T
    return (blocks @ _REACHES).reshape(rows, -1)[:, :length]


def _rank(count: int, confidence: float) -> tuple[int, float]:
    """A new draw falls below the k-th of n with chance k / (n + 1), so the quantile is at p (n + 1)."""
    place = min(max((count + 1) * (1 - confidence) - 1, 0), count - 1)
    rank = min(int(place), count - 2)
    return rank, place - rank


def volatility_ratios(moves: Matrix, horizon: float) -> Matrix:
    """Each column's volatility per period in the coming horizon, over that of each past period."""
    variances, long_run, _ = _Filter.of(demeaned(moves).T)
    variances = variances.T
    return np.sqrt(_variance_over(horizon, variances[-1], long_run) / horizon / variances[:-1])


def _var_of_first(totals: Vector, counts: Indices, confidence: float) -> Vector:
    """`estimate` for samples of different lengths: the first so many gains, for each of the rising counts."""
    shifted = totals[: counts[-1]] - totals[0]  # a constant becomes exact zeros
    means, rows = np.cumsum(shifted)[counts - 1] / counts, np.arange(len(counts))
    deviations = shifted - means[:, None]
    _fill_ends(deviations, counts, 0)
    variances = _Filter.of(deviations, counts).variances
    scores = deviations / np.sqrt(variances[:, :-1])
    _fill_ends(scores, counts, np.inf)
    ranks, fractions = map(np.array, zip(*(_rank(n, confidence) for n in counts.tolist()), strict=True))
    scores.partition(ranks[-1] + 1, axis=1)
    worst = np.sort(scores[:, : ranks[-1] + 2], axis=1)
    quantile = worst[rows, ranks] + fractions * (worst[rows, ranks + 1] - worst[rows, ranks])
    var: Vector = -(totals[0] + means) - np.sqrt(variances[rows, counts]) * quantile
    return var


class Adaptive(Method):
    assumes = "The past, rescaled to reverting volatility"
    takes_returns_to_be = "The past returns, rescaled to a volatility that reverts"
    min_observations = 10
    cells_at_once = _CELLS_AT_ONCE
    rescales = True

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        count = samples.shape[1]
        deviations = demeaned(samples, axis=1)
        variances, long_run, _ = _Filter.of(deviations)
        rank, fraction = _rank(count, confidence)
        tail = count * (1 - confidence)
        last = max(rank + 1, ceil(tail) - 1)
        scores = deviations / np.sqrt(variances[:, :-1])
        worst = np.sort(np.partition(scores, last, axis=1)[:, : last + 1], axis=1)
        quantile = worst[:, rank] + fraction * (worst[:, rank + 1] - worst[:, rank])
        mean, volatility = samples.mean(axis=1), np.sqrt(variances[:, -1])
        var, es = -mean - volatility * quantile, -mean - volatility * worst_mean(worst, tail)
        return _Reverting(mean, var, np.maximum(es, var), long_run / variances[:, -1])

    def expanding(self, gains: Matrix, confidence: float, first: int) -> Vector:
        totals, counts = net(gains), np.arange(first, len(gains))
        size = max(1, _CELLS_AT_ONCE // len(totals))
        batches = (counts[start : start + size] for start in range(0, len(counts), size))
        return np.concatenate([_var_of_first(totals, batch, confidence) for batch in batches])

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        """Each scenario is split by its gradient, so a position that is wilder now counts more."""
        count, mean = len(totals), gains.mean(axis=0)
        deviations, own = demeaned(totals)[:, None], demeaned(gains)
        if is_riskless(gains):
            return Estimate(mean, -mean, -mean)
        variances, _, tilt = _Filter.of(deviations.T)
        variances = variances.T
        products = own * deviations
        long_run = products.mean(axis=0)
        shares = _recursion((products * (1 - tilt * np.sign(deviations))).T, long_run).T / variances
        scale = np.sqrt(variances[-1] / variances[:-1])
        scenarios = scale * (own + deviations * (shares[-1] - shares[:-1]))
        outcomes = (scale * deviations)[:, 0]
        rank, fraction = _rank(count, confidence)
        low, high = np.sort(outcomes)[rank : rank + 2]
        var = -mean - local_weights(outcomes, low + fraction * (high - low), rank, fraction) @ scenarios
        es = -mean - tail_weights(outcomes, np.full(count, 1 / count), 1 - confidence) @ scenarios
        return _RevertingParts(mean, var, es, shares[-1], long_run / variances[-1])

    def sample_size_doubt(self, observations: int, confidence: float) -> Notice | None:
        return short_history_doubt(observations, confidence)

    def doubt(self, gains: Matrix, confidence: float, measure: Measure) -> Notice | None:
        totals = net(gains)
        if totals.any() and not totals[-_STANDSTILL:].any():
            return warning(
                "standstill",
                f"The last {_STANDSTILL} or more returns are zero, as in a suspension. The method adaptive "
                "takes that for calm, and understates the risk. Leave those rows out.",
            )
        if measure == "es" and 1 <= round(len(totals) * (1 - confidence), 9) < 2:
            return warning(
                "short-history",
                f"At a confidence of {confidence:g}, {len(totals)} observations leave about one loss for ES "
                "to average, so it is near VaR and probably too low. Use more data, or the method t.",
            )
        return None
