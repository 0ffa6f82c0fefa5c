"""Variance-covariance VaR and its decomposition. `z` is the multiple of volatility that is lost."""

from statistics import NormalDist

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError

_STANDARD = NormalDist()


def z_score(confidence: float) -> float:
    return _STANDARD.inv_cdf(confidence)


def shortfall_score(confidence: float) -> float:
    """The mean of a standard normal variable beyond its quantile."""
    return _STANDARD.pdf(z_score(confidence)) / (1 - confidence)


def volatility(positions: Vector, cov: Matrix) -> float:
    """Exactly zero for a perfect hedge, whose computed variance is rounding error of either sign."""
    variance = positions @ cov @ positions
    undiversified = np.abs(positions) @ np.sqrt(np.abs(np.diag(cov)))
    return float(np.sqrt(variance)) if variance > 1e-15 * undiversified**2 else 0.0


def value_at_risk(positions: Vector, cov: Matrix, z: float, means: Vector) -> float:
    return z * volatility(positions, cov) - float(means @ positions)


def del_var(positions: Vector, cov: Matrix, z: float, means: Vector) -> Vector:
    """Gradient of VaR with respect to the positions."""
    sigma = volatility(positions, cov)
    if sigma == 0 and cov.any():
        raise NumericalError(
            "the portfolio has no risk, so VaR has no gradient there and any trade adds risk. Use IVAR_FULL.",
            argument="positions",
        )
    return z * (cov @ positions) / (sigma or 1.0) - means


def contributions(positions: Vector, cov: Matrix, z: float, means: Vector) -> Vector:
    if volatility(positions, cov) == 0:
        return -positions * means
    return positions * del_var(positions, cov, z, means)


def best_hedges(positions: Vector, cov: Matrix) -> Vector:
    variances = np.diag(cov)
    hedges: Vector = np.divide(-(cov @ positions), variances, out=np.zeros(len(cov)), where=variances > 0)
    return hedges
