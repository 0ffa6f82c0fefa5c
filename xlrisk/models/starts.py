"""Points from which to climb. A GARCH likelihood often has rival maxima, at different persistences."""

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.models.filters import Recursion
from xlrisk.models.likelihood import Likelihood
from xlrisk.models.model import Model
from xlrisk.models.optimiser import Optimum
from xlrisk.models.tuned import TunedLikelihood

_BETAS = np.array([0.05, 0.45, 0.7, 0.85, 0.92, 0.96, 0.98, 0.992])
#: alpha / (1 - beta): how much of the variance follows the shocks.
_SHARES = np.array([0.15, 0.4, 0.65, 0.85, 0.97])
#: How far below a maximum, in log-likelihood, a probe may be and still hint at a higher one.
_CLOSE, _CLOSE_FOR_A_PEAK = 2.0, 12.0
#: Where a constant variance is within this of the maximum, volatility clusters weakly and peaks abound.
WEAK = 6.0
#: A standardised shock beyond this has maxima of its own, which the probes do not model.
_OUTLIER = 10.0
_CUSPS = 60


def fresh_starts(likelihood: Likelihood, mean: Vector) -> list[Vector]:
    """Points with these parameters of the mean, and volatility from brief to lasting."""
    model, series = likelihood.model, likelihood.series
    filtering = model.mean(mean, len(series))
    shocks = filtering.shocks(series - filtering.mu - filtering.kappa)
    starts = model.process.starts(float(shocks.dot(shocks)) / len(shocks))
    return [model.region.clip(np.array([*mean, *start, *model.distribution.start])) for start in starts]


def memory_starts(model: Model, theta: Vector) -> list[Vector]:
    """A lone AR or MA term can offset d. So there may be one peak with both large, and one with neither."""
    spec = model.spec
    if spec.d is not None or spec.ar + spec.ma != 1:
        return []
    places = [model.names.index("ar[1]" if spec.ar else "ma[1]"), model.names.index("d")]
    neither, both = theta.copy(), theta.copy()
    neither[places], both[places] = 0, (0.55, -0.45) if spec.ar else (-0.55, 0.45)
    return [neither, both]


def probed_starts(likelihood: Likelihood, optimum: Optimum) -> list[Vector] | None:
    """The only points worth a second climb, often none; or None where probing cannot tell.

    For a given beta, a (1,1) variance is a blend of a constant and one moving average of squared shocks.
    So the likelihood can be surveyed over all persistences for the price of a few passes.
    """
    if not (isinstance(likelihood, TunedLikelihood) and optimum.converged):
        return None
    model, theta = likelihood.model, optimum.theta
    shocks, variances, presample = likelihood.path(theta)
    _, _, alpha, gamma, beta = likelihood.unpack(theta)
    count, level, shape = len(shocks), float(variances.sum()) / len(shocks), theta[model.shape_part]
    constant = model.distribution.log_densities(shape, shocks, np.array([level])).sum()
    if constant > optimum.value - WEAK or (shocks * shocks / variances).max() > _OUTLIER**2:
        return None

    tilt = gamma / (alpha + gamma / 2 + 0.02)  # the fitted asymmetry, shrunk where there is little news
    news = np.zeros(count)
    news[1:] = (shocks * shocks * np.where(shocks < 0, 1 + tilt / 2, 1 - tilt / 2))[:-1] - presample
    heights = np.empty((len(_BETAS), len(_SHARES)))
    for row, decay in enumerate(_BETAS.tolist()):
        excess = Recursion([decay], count).forward((1 - decay) * news) + (presample - level)
        heights[row] = model.distribution.log_densities(shape, shocks, level + _SHARES[:, None] * excess).sum(
            1
        )

    starts = []
    for row in _suspects(heights.max(axis=1) - optimum.value, beta):
        decay = _BETAS[row]
        weight = (1 - decay) * _SHARES[heights[row].argmax()]
        arch = [weight * (1 - tilt / 2), weight * tilt] if model.spec.family == "GJR" else [weight]
        starts.append(np.array([*theta[model.mean_part], level * (1 - decay - weight), *arch, decay, *shape]))
    return starts


def cusp_starts(likelihood: Likelihood, optimum: Optimum) -> list[Vector]:
    """APARCH with delta below 1 has a cusp wherever mu equals a return. These are the best ones nearby."""
    model, theta, series = likelihood.model, optimum.theta, likelihood.series
    if not model.has_cusps(theta):
        return []
    returns = np.unique(series)
    points = [np.append(mu, theta[1:]) for mu in returns[np.abs(returns - theta[0]).argsort()[:_CUSPS]]]
    return sorted(points, key=lambda point: -likelihood.terms(point).sum())[:3]


def _suspects(profile: Vector, beta: float) -> list[int]:
    """The probes, away from the known maximum, that are nearly as high as it or above both neighbours."""
    padded = np.concatenate(([-np.inf], profile, [-np.inf]))
    peaks = (profile > padded[:-2]) & (profile > padded[2:])
    above = int(np.searchsorted(_BETAS, beta))
    peaks[max(above - 1, 0) : above + 1] = False  # these two have the known maximum for a neighbour
    away = np.abs(np.log((1 - _BETAS) / (1.0001 - beta))) > 0.5
    rows: list[int] = np.flatnonzero(away & (profile > -np.where(peaks, _CLOSE_FOR_A_PEAK, _CLOSE))).tolist()
    return rows
