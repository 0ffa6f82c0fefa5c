"""The linear factor model: returns = alpha + betas x factor returns + specific returns."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError
from xlrisk.risk.covariance import demeaned


def regress(returns: Matrix, factors: Matrix) -> tuple[Matrix, Matrix]:
    """Least-squares betas, assets by factors, and the residuals."""
    explained, explaining = demeaned(returns), demeaned(factors)
    sizes = np.linalg.norm(explaining, axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(explaining / np.where(sizes > 0, sizes, 1), explained, rcond=1e-8)
    if rank < factors.shape[1]:
        raise NumericalError(
            "a factor is constant or a combination of the others, so the betas are not "
            "determined. Leave it out.",
            argument="factor_returns",
        )
    betas = slopes.T / sizes
    return betas, explained - explaining @ betas.T


def variance_parts(positions: Vector, betas: Matrix, factor_cov: Matrix, specific: Matrix) -> Vector:
    """Each factor's part of the portfolio's variance, then the specific part."""
    exposures = positions @ betas
    return np.append(exposures * (factor_cov @ exposures), positions @ specific @ positions)
