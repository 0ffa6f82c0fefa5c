"""Modified VaR and ES: the normal ones, corrected for skewness and kurtosis, and when not to trust them."""

import numpy as np

from xlrisk.arrays import Mask, Matrix, Vector
from xlrisk.notices import Notice, warning
from xlrisk.risk import cornish_fisher
from xlrisk.risk.covariance import demeaned
from xlrisk.risk.methods.base import Estimate, Measure, net, windows_before
from xlrisk.risk.methods.parametric import Multiples, SampleMoments, standard_scores
from xlrisk.risk.methods.simulation import Historical

_NAMES = {"var": "VaR", "es": "ES"}
_ADVICE = "Use adaptive, historical or evt."


class Modified(SampleMoments):
    assumes = "Normal, with skewness and kurtosis"
    takes_returns_to_be = "Normal, corrected for skewness and kurtosis"
    min_observations = 10

    def multiples(self, scores: Matrix, confidence: float) -> Multiples:
        shape = cornish_fisher.shape(scores)
        cornish_fisher.check_tail(*shape, confidence)
        return cornish_fisher.unit_tail(*shape, confidence)

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        """The Euler gradient: a position also moves the portfolio's skewness and kurtosis."""
        parts = super().decompose(gains, totals, confidence)
        scores, volatility = standard_scores(totals)
        if volatility == 0:
            return parts
        shifts = demeaned(gains) / volatility
        var_shift, es_shift = cornish_fisher.tail_derivatives(scores, shifts, confidence)
        return Estimate(parts.mean, parts.var + volatility * var_shift, parts.es + volatility * es_shift)

    def doubt(self, gains: Matrix, confidence: float, measure: Measure) -> Notice | None:
        scores = standard_scores(net(gains)[None, :])[0]
        if not _out_of_range(scores, confidence, measure)[0]:
            return None
        (skew,), (kurt,) = cornish_fisher.shape(scores)
        return warning(
            "expansion-out-of-range",
            f"The tail is too {'heavy' if kurt > 0 else 'light or lopsided'} for modified "
            f"{_NAMES[measure]} at {confidence:g}: with skewness {skew:.2g} and kurtosis {kurt + 3:.3g} the "
            f"expansion is outside its range. {self._direction(gains, confidence, measure)} {_ADVICE}",
        )

    def rolling_doubt(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Notice | None:
        batches = (standard_scores(batch)[0] for batch in windows_before(gains, window))
        outside = np.concatenate([_out_of_range(scores, confidence, measure) for scores in batches])
        if not outside.any():
            return None
        return warning(
            "expansion-out-of-range",
            f"The expansion behind modified {_NAMES[measure]} at {confidence:g} is outside its range in "
            f"{outside.sum():,} of {len(outside):,} windows, {'and' if outside[-1] else 'but not'} in the "
            f"last. Those forecasts may be far too high or too low. {_ADVICE}",
        )

    def _direction(self, gains: Matrix, confidence: float, measure: Measure) -> str:
        """The expansion errs either way, so the direction is read from the data that it should describe."""
        history = Historical()
        ours, seen = (method.total(gains, confidence).at_horizon(measure)[0] for method in (self, history))
        if history.sample_size_doubt(len(gains), confidence) or seen <= 0:
            return "It may be far too high or too low."
        gap = ours / seen - 1
        if abs(gap) < 0.02:
            return "It is near the historical figure, but only by chance."
        side, fault = ("above", "overstates") if gap > 0 else ("below", "understates")
        return f"It is {abs(gap):.0%} {side} the historical figure, and {fault} the risk."


def _out_of_range(scores: Matrix, confidence: float, measure: Measure) -> Mask:
    """For each row: the expansion contradicts itself, or its VaR the very data that it was made from."""
    shape = cornish_fisher.shape(scores)
    outside = ~cornish_fisher.is_increasing(*shape, confidence)
    if measure == "es":
        outside |= ~cornish_fisher.shortfall_is_consistent(*shape, confidence)
    else:
        breaches = (scores < -cornish_fisher.unit_tail(*shape, confidence)[0][:, None]).sum(axis=1)
        expected = scores.shape[1] * (1 - confidence)
        # Beyond chance, and large enough to matter however long the history is.
        outside |= np.abs(breaches - expected) > max(3 * np.sqrt(expected), expected / 3, 3)
    outside[np.ptp(scores, axis=1) == 0] = False
    return outside
