"""Volatility and covariance."""

from functools import partial
from typing import Annotated

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs import blocks
from xlrisk.registry.kinds import Axis, Covariance, Decay, EwmaMethod, Kind, Returns, checked_vector, switch
from xlrisk.registry.results import AssetMatrix, PerRow, PerSeries
from xlrisk.risk import covariance, ewma

TOPIC = "Volatility and covariance"

Volatilities = Annotated[
    Vector,
    checked_vector(
        "Volatilities, one for each asset.", Axis.ASSET, lambda v: v >= 0, "A volatility is never negative."
    ),
]
Correlation = Annotated[
    Matrix,
    Kind("Correlation matrix, whole or one triangle.", partial(blocks.read_correlation, axis=Axis.ASSET)),
]
FlawedCovariance = Annotated[
    Matrix,
    Kind("A square matrix with variances on its diagonal.", partial(blocks.read_square, axis=Axis.ASSET)),
]
Shrink = Annotated[bool, switch("TRUE for Ledoit-Wolf shrinkage, which helps when assets are many.")]


@worksheet_function(topic=TOPIC, example="asset_returns, 0.94")
def ewma_vol(returns: Returns, decay: Decay = 0.94, method: EwmaMethod = "riskmetrics") -> PerSeries:
    """Next period's volatility of each series, from exponentially weighted returns.

    `riskmetrics` takes the mean as zero and makes the weights add up to 1. `recursive` starts the usual
    recursion at the first squared return. `centered` subtracts the sample mean.
    """
    return np.sqrt(ewma.variances(returns, decay, method))


@worksheet_function(topic=TOPIC, example="asset_returns")
def ewma_cov(returns: Returns, decay: Decay = 0.94, method: EwmaMethod = "riskmetrics") -> AssetMatrix:
    """Next period's covariance matrix, from exponentially weighted returns."""
    return ewma.covariance(returns, decay, method)


@worksheet_function(topic=TOPIC, example="usd_returns")
def ewma_path(returns: Returns, decay: Decay = 0.94, method: EwmaMethod = "riskmetrics") -> PerRow:
    """For each row, the EWMA volatility forecast from the earlier rows only. The first row is empty."""
    return np.sqrt(ewma.variance_path(returns, decay, method))


@worksheet_function(topic=TOPIC, example="asset_returns")
def sample_cov(returns: Returns, shrink: Shrink = False) -> AssetMatrix:
    """The sample covariance matrix, with divisor n - 1."""
    return covariance.ledoit_wolf(returns) if shrink else covariance.sample_cov(returns)


@worksheet_function(topic=TOPIC, example="vols, corr")
def cov_from_corr(vols: Volatilities, corr: Correlation) -> AssetMatrix:
    """The covariance matrix of these volatilities and correlations."""
    return covariance.from_correlation(vols, corr)


@worksheet_function(topic=TOPIC, example="cov")
def corr_from_cov(cov: Covariance) -> AssetMatrix:
    """The correlation matrix of a covariance matrix. A constant series has correlation 0 with the others."""
    return np.clip(covariance.correlation(cov), -1, 1)


@worksheet_function(topic=TOPIC, example="cov")
def nearest_cov(cov: FlawedCovariance) -> AssetMatrix:
    """The valid covariance matrix with the same variances and the nearest correlations."""
    variances = np.diag(cov)
    if variances.min() < 0:
        raise XlriskError(
            f"variance {variances.argmin() + 1} is negative, which no repair keeps. Correct it.",
            argument="cov",
        )
    if np.triu(cov, 1).any() != np.tril(cov, -1).any():
        raise XlriskError(
            "one triangle is all zeros. If the other is the matrix, clear those cells.", argument="cov"
        )
    return covariance.nearest_cov(cov)
