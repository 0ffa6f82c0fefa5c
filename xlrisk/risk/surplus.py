"""Surplus return = asset return - liability return / funding ratio, the funding ratio being A / L."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.risk.covariance import is_semidefinite


def surplus(assets: Matrix, liabilities: Matrix, funding_ratio: Vector | float) -> Matrix:
    """Serves returns and their means alike."""
    return assets - liabilities / funding_ratio


def surplus_cov(assets: Matrix, liabilities: Matrix, cross: Matrix, funding_ratio: Vector | float) -> Matrix:
    """S_AA - S_AL D - D S_AL' + D S_LL D, with D = diag(1 / funding ratio)."""
    if not is_semidefinite(np.block([[assets, cross], [cross.T, liabilities]])):
        raise XlriskError(
            "it is too large for asset_cov and liability_cov; together they are not positive "
            "semidefinite. Take all three from one matrix, repaired with NEAREST_COV if need be.",
            argument="cross_cov",
        )
    leverage = np.ones(len(assets)) / funding_ratio
    offset = cross * leverage
    cov: Matrix = assets - (offset + offset.T) + liabilities * np.outer(leverage, leverage)
    hedged = np.diag(cov) <= 1e-14 * np.diag(assets)  # what is left of a perfect match is rounding error
    cov[hedged] = cov[:, hedged] = 0
    return cov
