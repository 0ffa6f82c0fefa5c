"""Forecasts from a fit, in the units of the series: exact where there is a formula, else simulated."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import toeplitz

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError
from xlrisk.models.cache import CACHE
from xlrisk.models.fit import Fit

PATHS = 200_000
_BLOCKS = 40
_SEED = 0
#: The fewest simulated outcomes beyond a quantile from which it is read.
_MIN_TAIL = 100
_EXPLODED = 1e6


def forecast(fit: Fit, steps: int) -> tuple[Vector, Vector]:
    """The mean and variance of each of the next periods' returns, given the series."""
    model, path = fit.model, fit.path
    if steps == 1:
        means, variances = np.array([fit.likelihood.next_period(fit.theta)]).T
    elif (
        model.process.linear
        and not model.spec.in_mean
        and (model.spec.family, model.dist) != ("GJR", "skewt")
    ):
        values = model.volatility(fit.theta)
        means, responses = _linear_part(fit, steps)
        variances = responses**2 @ model.process.expected_variances(
            values, path.shocks, path.presample, steps
        )
    else:
        means, variances = CACHE.get(("moments", fit.key, steps), lambda: _simulated_moments(fit, steps))
    _check_bounded(fit, variances)
    return fit.scale * means, fit.scale**2 * variances


def value_at_risk_and_shortfall(fit: Fit, confidence: float, horizon: int) -> tuple[float, float]:
    """Of the sum of the next `horizon` returns, as positive losses."""
    if horizon == 1:
        (mean,), (variance,) = forecast(fit, 1)
        quantile, tail = fit.model.distribution.tails(fit.theta[None, fit.model.shape_part], 1 - confidence)
        return float(-mean - np.sqrt(variance) * quantile[0]), float(-mean - np.sqrt(variance) * tail[0])
    if round((1 - confidence) * PATHS) < _MIN_TAIL:
        raise NumericalError(
            f"beyond one period the figure is simulated, so it can be at most {1 - _MIN_TAIL / PATHS}.",
            argument="confidence",
        )
    totals = CACHE.get(("totals", fit.key, horizon), lambda: _simulated_totals(fit, horizon))
    cutoff = float(np.quantile(totals, 1 - confidence))
    return -fit.scale * cutoff, -fit.scale * float(totals[totals <= cutoff].mean())


def _linear_part(fit: Fit, steps: int) -> tuple[Vector, Matrix]:
    """Future returns without any new shock or risk premium, and their responses to each new shock."""
    shocks = np.append(fit.path.shocks, np.zeros(steps))
    mean = fit.model.mean(fit.theta, len(shocks))
    impulse = fit.model.mean(fit.theta, steps).deviations(np.eye(1, steps)[0])
    return mean.mu + mean.deviations(shocks)[-steps:], np.tril(toeplitz(impulse))


def _futures(fit: Fit, steps: int) -> Iterator[tuple[Matrix, Matrix]]:
    """Blocks of future shocks and their volatilities, a row a path.

    Every period uses each of the distribution's evenly spaced quantiles once (a Latin hypercube). This is
    more accurate than independent draws, and no freak draw can dominate a mean.
    """
    model, path = fit.model, fit.path
    random = np.random.default_rng(_SEED)
    quantiles = model.distribution.quantiles(fit.theta[model.shape_part], (np.arange(PATHS) + 0.5) / PATHS)
    strata = quantiles.reshape(-1, _BLOCKS).T
    for chosen in random.permuted(np.tile(np.arange(_BLOCKS), (steps, 1)), axis=1).T:
        draws = np.ascontiguousarray(random.permuted(strata[chosen], axis=1).T)
        with np.errstate(all="ignore"):
            values = model.volatility(fit.theta)
            volatilities = np.sqrt(model.process.future_variances(values, path.shocks, path.presample, draws))
        yield draws * volatilities, volatilities


def _simulated_moments(fit: Fit, steps: int) -> tuple[Vector, Vector]:
    base, responses = _linear_part(fit, steps)
    kappa = fit.model.mean(fit.theta, 1).kappa
    earlier = np.tril(responses, -1)  # a period's own shock is uncorrelated with its volatility
    sums = np.zeros((3, steps))
    for shocks, volatilities in _futures(fit, steps):
        sums[0] += volatilities.sum(axis=0)
        sums[1] += (volatilities**2).sum(axis=0)
        if kappa:
            sums[2] += (volatilities * (shocks @ earlier.T)).sum(axis=0)
    volatility, variance, cross = sums / PATHS
    from_premium = kappa**2 * (variance - volatility**2) + 2 * kappa * cross
    return base + kappa * volatility, responses**2 @ variance + from_premium


def _simulated_totals(fit: Fit, steps: int) -> Vector:
    base, responses = _linear_part(fit, steps)
    kappa, weights = fit.model.mean(fit.theta, 1).kappa, responses.sum(axis=0)
    totals = [shocks @ weights + kappa * sigmas.sum(axis=1) for shocks, sigmas in _futures(fit, steps)]
    outcomes: Vector = base.sum() + np.concatenate(totals)
    _check_bounded(fit, np.array([outcomes.var() / weights.dot(weights)]))
    return outcomes


def _check_bounded(fit: Fit, variances: Vector) -> None:
    if not (variances.min() > 0 and variances.max() < _EXPLODED * fit.path.variances.max()):
        raise NumericalError(
            f"The variance of the fitted {fit.model.spec} explodes within the forecast. "
            "Use fewer periods or another model."
        )
