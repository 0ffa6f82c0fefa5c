"""Weights that read a figure, or a position's part in it, off a set of scenarios."""

from math import ceil, sqrt

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.notices import Notice, warning


def short_history_doubt(observations: int, confidence: float) -> Notice | None:
    if round(observations * (1 - confidence), 9) >= 1:
        return None
    return warning(
        "short-history",
        f"{observations} observations do not reach a confidence of {confidence:g}, so the result is near "
        "the worst loss seen and probably too low. Use more data, or the method t.",
    )


def regression_weights(totals: Vector, kernel: Vector, level: float) -> Vector:
    """Weights that estimate a position's gain, given that the portfolio's gain is `level`.

    This is a linear regression on the scenarios that `kernel` weighs. It reproduces the total exactly, so
    that contributions add up without rescaling.
    """
    kernel = kernel / float(kernel.sum())
    offsets = totals - kernel @ totals
    spread = kernel @ offsets**2
    if spread <= (1e-12 * level) ** 2:
        return kernel
    weights: Vector = kernel * (1 + offsets * (level - kernel @ totals) / spread)
    return weights


def local_weights(totals: Vector, quantile: float, rank: int, fraction: float) -> Vector:
    """`regression_weights` near a quantile that lies `fraction` of the way from `rank` to the next gain.

    The two scenarios next to the quantile alone would be mostly noise, so their neighbours count too.
    """
    ordered = np.sort(totals)
    ranks = (np.searchsorted(ordered, totals, "left") + np.searchsorted(ordered, totals, "right") - 1) / 2
    reach = max(2, min(ceil(sqrt(len(totals))), rank + 1))
    kernel = np.maximum(1 - np.abs(ranks - rank - fraction) / reach, 0)
    adjacent = (totals == ordered[rank]) | (totals == ordered[rank + 1])
    kernel = np.where(adjacent, np.maximum(kernel, 1 / reach), kernel)  # a long tie has a far mid-rank
    return regression_weights(totals, kernel, quantile)


def tail_weights(totals: Vector, chances: Vector, p: float) -> Vector:
    """Weights of the mean over the worst `p` of probability. Scenarios that tie at its edge share alike."""
    order = np.argsort(totals)
    edge = totals[order[min(int(np.searchsorted(np.cumsum(chances[order]), p)), len(totals) - 1)]]
    tied = np.abs(totals - edge) <= 1e-12 * abs(edge)
    inside = np.where((totals < edge) & ~tied, chances, 0)
    weights: Vector = (inside + tied * chances * (p - inside.sum()) / chances[tied].sum()) / p
    return weights


def worst_mean(ordered: Vector, count: float) -> Vector:
    """The mean of the first `count` entries along the last axis; the last of them may count in part."""
    weights = np.clip(count - np.arange(ceil(count)), 0, 1) / count
    mean: Vector = (ordered[..., : len(weights)] * weights).sum(axis=-1)
    return mean
