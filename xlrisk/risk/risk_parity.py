"""Long-only weights at which each asset bears a given share of the volatility."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError

_MAX_STEPS = 200
#: A long portfolio with less variance than this, on the scale of correlations, is a perfect hedge.
_RISKLESS = 1e-10


def risk_parity(cov: Matrix, budgets: Vector) -> Vector:
    """Budgets are not negative, and some are positive. An asset without one is not held."""
    held = np.flatnonzero(budgets)
    variances = np.diag(cov)[held]
    if variances.min() <= 1e-20 * variances.max():
        raise NumericalError(
            f"asset {held[variances.argmin()] + 1} has no variance, so it cannot bear a share of the "
            "risk. Leave it out, or give it a budget of 0.",
            argument="cov",
        )
    vols = np.sqrt(variances)
    weights = np.zeros(len(cov))
    weights[held] = (
        _solve(cov[np.ix_(held, held)] / np.outer(vols, vols), budgets[held] / budgets.sum()) / vols
    )
    return weights / float(weights.sum())


def _solve(corr: Matrix, shares: Vector) -> Vector:
    """Newton's method on Spinu's convex x' corr x / 2 - shares' log x, least where x (corr x) = shares."""

    def height(x: Vector) -> float:
        return float(x @ corr @ x / 2 - shares @ np.log(x))

    x = np.sqrt(shares)
    for _ in range(_MAX_STEPS):
        variance = x @ corr @ x
        if not variance > _RISKLESS * x.sum() ** 2:
            break
        x = x / np.sqrt(variance)
        excess = x * (corr @ x) - shares
        if (np.abs(excess) <= 1e-12 * shares + 1e-14 * x * x.sum()).all():
            return x
        growth = -np.linalg.solve(corr * np.outer(x, x) + np.diag(shares), excess)
        growth /= max(1.0, -growth.min() / 0.9)  # no weight may reach zero
        ceiling = height(x) + 1e-14 * x.sum() ** 2
        while height(x * (1 + growth)) > ceiling:
            growth /= 2
        x = x * (1 + growth)
    raise NumericalError(
        "some long portfolio has no risk, so no weights give these shares of it. Drop a series that "
        "mirrors others, or use SAMPLE_COV with shrink.",
        argument="cov",
    )
