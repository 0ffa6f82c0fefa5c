"""The several maxima of one likelihood, and the doubt that they cast on a forecast."""

from collections.abc import Sequence

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.models.likelihood import Likelihood
from xlrisk.models.optimiser import SAME_HEIGHT, Optimum
from xlrisk.notices import Notice, warning

#: A peak this far behind in log-likelihood is not brought ahead by one more term, or by a few more rows.
_OUT_OF_THE_RACE = 5.0
#: A likelihood-ratio test at 5 % does not tell apart peaks that are this close.
_AS_LIKELY = 1.92
#: A smaller gap between two 99 % VaRs is lost in the sampling error of either.
_MATERIAL = 0.05
_TAIL = np.array([0.01])

RIVAL_PEAKS = warning(
    "rival-peaks",
    "the likelihood has several peaks of nearly the same height, whose VaRs differ by more than "
    f"{100 * _MATERIAL:g} %. The highest was used, but a small change in the data can put another ahead. "
    "Use more data or a simpler model.",
)
CANCELLING_ROOTS = warning(
    "cancelling-roots",
    "AR and MA roots nearly cancel, so other estimates fit about as well and can give quite another "
    "forecast. Use fewer terms, or only AR terms.",
)
CUSPS = warning(
    "cusps",
    "delta is below 1, so the likelihood has a peak wherever a shock is zero. Other peaks fit about as well "
    "and can give another forecast. Use GJR, or a ZERO mean.",
)


def contenders(found: Sequence[Optimum]) -> list[Optimum]:
    """The distinct maxima that are in the race, highest first."""
    peaks: list[Optimum] = []
    for optimum in sorted(found, key=lambda optimum: -optimum.value):
        if optimum.converged and (not peaks or peaks[-1].value - optimum.value > SAME_HEIGHT):
            peaks.append(optimum)
    return [peak for peak in peaks if peak.value > peaks[0].value - _OUT_OF_THE_RACE]


def countless_peaks(likelihood: Likelihood, theta: Vector) -> Notice | None:
    """Why there are more peaks around this one than any search can visit, if there are."""
    model = likelihood.model
    if model.spec.ma and model.mean(theta, len(likelihood.series)).roots_nearly_cancel:
        return CANCELLING_ROOTS
    return CUSPS if model.has_cusps(theta) else None


def peak_doubt(likelihood: Likelihood, peaks: Sequence[Optimum]) -> Notice | None:
    """Why the forecast from the first of these peaks is only one of several, if it is."""
    best, *others = peaks
    if reason := countless_peaks(likelihood, best.theta):
        return reason
    rivals = [peak for peak in others if peak.value > best.value - _AS_LIKELY]
    if not rivals:
        return None
    loss, *rival_losses = (_value_at_risk(likelihood, peak.theta) for peak in (best, *rivals))
    agree = all(abs(other - loss) <= _MATERIAL * abs(loss) for other in rival_losses)
    return None if agree else RIVAL_PEAKS


def _value_at_risk(likelihood: Likelihood, theta: Vector) -> float:
    model = likelihood.model
    # An in-mean likelihood remembers its last path, which must stay that of the fit.
    mean, variance = Likelihood(model, likelihood.series).next_period(theta)
    (quantile,) = model.distribution.quantiles(theta[model.shape_part], _TAIL)
    return float(-mean - np.sqrt(variance) * quantile)
