"""Peaks over threshold: the worst tenth of the losses follows a generalised Pareto, the rest the history."""

from math import ceil

import numpy as np

from xlrisk.arrays import Mask, Matrix, Vector
from xlrisk.notices import Notice, warning
from xlrisk.risk import pareto
from xlrisk.risk.methods.base import Estimate, Measure, Method, net, windows_before
from xlrisk.risk.methods.scenarios import regression_weights

_ENOUGH_PEAKS = 25
#: From this shape on, the tail has no variance.
_WILD_SHAPE = 0.5


class PeaksOverThreshold(Method):
    assumes = "A Pareto tail, fitted to the worst losses"
    takes_returns_to_be = "The past returns, with a Pareto tail fitted to the worst"
    min_observations = 30

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        p, count = 1 - confidence, samples.shape[1]
        tail = pareto.fit_worst(-samples)
        var = tail.quantile(p)
        es = tail.mean_beyond(var)
        if (short := tail.chance < p).any():
            rank = min(int(round(p * count, 9)), count - 1)
            seen = -np.partition(samples, rank, axis=1)[:, rank]
            body = np.maximum(np.minimum(-samples, tail.threshold[:, None]) - seen[:, None], 0).mean(axis=1)
            beyond = body + tail.chance * tail.scale / (1 - tail.shape)
            var, es = np.where(short, seen, var), np.where(short, seen + beyond / p, es)
        return Estimate(samples.mean(axis=1), var, es)

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        """A regression of each position on the portfolio, over the tail, reaches beyond the losses seen."""
        count = max(pareto.peak_count(len(totals)), ceil(2 * (1 - confidence) * len(totals)))
        edge = np.sort(totals)[min(count, len(totals) - 1)]
        kernel = (totals <= edge + 1e-12 * abs(edge)).astype(float)
        whole = self.estimate(totals[None, :], confidence)
        var, es = (-regression_weights(totals, kernel, -loss[0]) @ gains for loss in (whole.var, whole.es))
        return Estimate(gains.mean(axis=0), var, es)

    def sample_size_doubt(self, observations: int, confidence: float) -> Notice | None:
        peaks = pareto.peak_count(observations)
        if peaks < _ENOUGH_PEAKS:
            return warning(
                "short-history",
                f"The tail is fitted to the worst {peaks} of {observations} observations, too few to pin it "
                f"down. Use {_ENOUGH_PEAKS / pareto.TAIL_SHARE:.0f} or more, or the method t.",
            )
        if observations * (1 - confidence) < 0.1:
            return warning(
                "far-tail",
                f"A confidence of {confidence:g} lies far beyond {observations:,} observations, so the "
                "result rests on the fitted tail alone. Take it as rough.",
            )
        return None

    def doubt(self, gains: Matrix, confidence: float, measure: Measure) -> Notice | None:
        tail = pareto.fit_worst(-net(gains)[None, :])
        if not _is_wild(tail)[0]:
            return None
        limit = ", the limit, and the data ask for more" if tail.shape[0] == pareto.HEAVIEST else ""
        return warning(
            "wild-tail",
            f"The fitted tail is so heavy that it has no variance (shape {tail.shape[0]:.2f}{limit}), so "
            "ES and VaR far out are unreliable. Look for bad prices with DATA_CHECK.",
        )

    def rolling_doubt(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Notice | None:
        if measure == "var":  # within the data, VaR hardly depends on the shape
            return super().rolling_doubt(gains, confidence, window, measure)
        wild = np.concatenate([_is_wild(pareto.fit_worst(-batch)) for batch in windows_before(gains, window)])
        if not wild.any():
            return None
        return warning(
            "wild-tail",
            f"In {wild.sum():,} of {len(wild):,} windows the fitted tail is so heavy that it has no "
            "variance, and ES may be far too high. Use a longer window.",
        )


def _is_wild(tail: pareto.Tail) -> Mask:
    return (tail.shape >= _WILD_SHAPE) & (tail.chance > 0)
