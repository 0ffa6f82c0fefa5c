"""Variance-covariance VaR, its contributions and its increments."""

from math import sqrt

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.doubts import note_loss_beyond_value
from xlrisk.registry.kinds import Confidence, Covariance, Horizon, OptionalMeans, Positions, Trades
from xlrisk.registry.results import Number, PerPosition, PerTrade
from xlrisk.risk import normal

TOPIC = "VaR from a covariance matrix"


def _over(horizon: float, cov: Matrix, score: float, means: Vector | None) -> tuple[Matrix, float, Vector]:
    """The covariance, the multiple of volatility and the means that give the loss over the horizon."""
    return cov, score * sqrt(horizon), np.zeros(len(cov)) if means is None else horizon * means


def _note_if_beyond_value(loss: float, positions: Vector, cov: Matrix) -> None:
    # One wild asset among tame ones does not make the unit percent.
    note_loss_beyond_value(loss, np.sqrt(np.median(np.diag(cov), keepdims=True)), positions)


def _loss(positions: Vector, cov: Matrix, z: float, means: Vector) -> float:
    loss = normal.value_at_risk(positions, cov, z, means)
    _note_if_beyond_value(loss, positions, cov)
    return loss


@worksheet_function(topic=TOPIC, example="positions, cov, 0.99")
def var_normal(
    positions: Positions,
    cov: Covariance,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
    means: OptionalMeans = None,
) -> Number:
    """Value-at-Risk under normal returns: a positive loss, in the unit of the positions."""
    return _loss(positions, *_over(horizon, cov, normal.z_score(confidence), means))


@worksheet_function(topic=TOPIC, example="positions, cov, 0.975")
def es_normal(
    positions: Positions,
    cov: Covariance,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
    means: OptionalMeans = None,
) -> Number:
    """Expected shortfall under normal returns: the mean loss beyond VaR."""
    return _loss(positions, *_over(horizon, cov, normal.shortfall_score(confidence), means))


@worksheet_function(topic=TOPIC, example="positions, cov, 0.99")
def varc(
    positions: Positions,
    cov: Covariance,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
    means: OptionalMeans = None,
) -> PerPosition:
    """Each position's contribution to VaR. The contributions add up to VAR_NORMAL; a hedge's is negative."""
    parts = normal.contributions(positions, *_over(horizon, cov, normal.z_score(confidence), means))
    _note_if_beyond_value(float(parts.sum()), positions, cov)
    return parts


@worksheet_function(topic=TOPIC, example="positions, cov")
def varc_pct(
    positions: Positions,
    cov: Covariance,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
    means: OptionalMeans = None,
) -> PerPosition:
    """Each position's share of VaR. The shares add up to 1, or are all 0 for a portfolio without risk."""
    parts = varc(positions, cov, confidence, horizon, means)
    if not parts.any():
        return parts
    if abs(parts.sum()) <= 1e-12 * np.abs(parts).sum():
        raise NumericalError(
            "they cancel the risk, so VaR is 0 and has no shares. Use VARC.", argument="means"
        )
    return parts / float(parts.sum())


@worksheet_function(topic=TOPIC, example="positions, cov")
def del_var(
    positions: Positions,
    cov: Covariance,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
    means: OptionalMeans = None,
) -> PerPosition:
    """Marginal VaR: how much VaR changes for each unit added to each position."""
    return normal.del_var(positions, *_over(horizon, cov, normal.z_score(confidence), means))


@worksheet_function(topic=TOPIC, example="positions, trades, cov")
def ivar_del(
    positions: Positions,
    trades: Trades,
    cov: Covariance,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
    means: OptionalMeans = None,
) -> PerTrade:
    """The change in VaR from each trade, to first order: marginal VaR times the trade. Positive is more risk.

    It suits trades that are small beside the portfolio. IVAR_FULL is exact for any size.
    """
    return del_var(positions, cov, confidence, horizon, means) @ trades


@worksheet_function(topic=TOPIC, example="positions, trades, cov")
def ivar_full(
    positions: Positions,
    trades: Trades,
    cov: Covariance,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
    means: OptionalMeans = None,
) -> PerTrade:
    """The change in VaR from each trade: VaR after it less VaR before. Positive is more risk."""
    portfolios = [positions, *(positions + trades.T)]
    before, *after = (var_normal(held, cov, confidence, horizon, means) for held in portfolios)
    return np.array([var - before for var in after])


@worksheet_function(topic=TOPIC, example="positions, cov")
def best_hedge(positions: Positions, cov: Covariance) -> PerPosition:
    """For each asset, the trade in it alone that leaves the portfolio with the least variance."""
    return normal.best_hedges(positions, cov)
