"""VaR and ES straight from returns, by any method."""

from typing import Annotated

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.doubts import note_loss_beyond_value
from xlrisk.registry.kinds import (
    Confidence,
    Horizon,
    Layout,
    OptionalPositions,
    Periods,
    Positions,
    Returns,
    Trades,
    require_rows,
    whole,
)
from xlrisk.registry.method_names import MethodName, method_named, read_method
from xlrisk.registry.results import Labelled, PerPosition, PerSeries, PerTrade, Table
from xlrisk.risk.methods import Measure, Method, net
from xlrisk.risk.stress import worst_periods

__all__ = ["MethodName", "method_for", "read_method"]

TOPIC = "VaR from returns"

Count = Annotated[int, whole("How many periods to list.", at_most=10_000)]


def method_for(name: str, observations: int, confidence: float, argument: str = "returns") -> Method:
    method = method_named(name)
    if observations < method.min_observations:
        raise XlriskError(
            f"too few observations. The method {name} needs at least {method.min_observations}, "
            f"and there are {observations}.",
            argument=argument,
        )
    messages.give(method.sample_size_doubt(observations, confidence))
    return method


def _total(
    returns: Matrix,
    positions: Vector | None,
    method: Method,
    confidence: float,
    horizon: float,
    measure: Measure,
) -> float:
    gains = returns if positions is None else returns * positions
    loss = float(method.total(gains, confidence).at_horizon(measure, horizon)[0])
    messages.give(method.doubt(gains, confidence, measure))
    note_loss_beyond_value(loss, returns, positions)
    return loss


def _risk(
    returns: Matrix,
    positions: Vector | None,
    confidence: float,
    name: str,
    horizon: float,
    measure: Measure,
    layout: Layout,
) -> Vector | float:
    method = method_for(name, len(returns), confidence)
    if positions is not None:
        return _total(returns, positions, method, confidence, horizon, measure)
    risks = []
    for series, label in zip(returns.T, layout.names(), strict=True):
        try:
            risks.append(_total(series[:, None], None, method, confidence, horizon, measure))
        except XlriskError as error:
            if error.argument != "method":
                raise
            raise error.followed_by(f'The series is "{label}".') from None
    return np.array(risks)


def _contributions(
    returns: Matrix, positions: Vector | None, confidence: float, name: str, horizon: float, measure: Measure
) -> Vector:
    if positions is None and returns.shape[1] > 1:
        raise XlriskError(
            "several series have contributions only as a portfolio. Give the positions.", argument="positions"
        )
    gains = returns if positions is None else returns * positions
    method = method_for(name, len(returns), confidence)
    parts = method.contributions(gains, confidence).at_horizon(measure, horizon)
    messages.give(method.doubt(gains, confidence, measure))
    note_loss_beyond_value(parts.sum(), returns, positions)
    return parts


@worksheet_function(topic=TOPIC, example='asset_returns, positions, 0.99, "adaptive"')
def portfolio_var(
    returns: Returns,
    positions: OptionalPositions = None,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
    *,
    layout: Layout,
) -> PerSeries:
    """Value-at-Risk from a history of returns: of the portfolio, or without positions of each series.

    For today's risk use the method `adaptive`. Over a horizon its volatility returns towards the long-run
    level, and a model follows its own forecast; the other methods scale by the root of the horizon.
    """
    return _risk(returns, positions, confidence, method, horizon, "var", layout)


@worksheet_function(topic=TOPIC, example='asset_returns, positions, 0.975, "t"')
def portfolio_es(
    returns: Returns,
    positions: OptionalPositions = None,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
    *,
    layout: Layout,
) -> PerSeries:
    """Expected shortfall from a history of returns: of the portfolio, or without positions of each series."""
    return _risk(returns, positions, confidence, method, horizon, "es", layout)


@worksheet_function(topic=TOPIC, example="asset_returns, positions")
def portfolio_varc(
    returns: Returns,
    positions: OptionalPositions = None,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
) -> PerPosition:
    """Each position's contribution to VaR, by any method. The contributions add up to PORTFOLIO_VAR."""
    return _contributions(returns, positions, confidence, method, horizon, "var")


@worksheet_function(topic=TOPIC, example='asset_returns, positions, 0.975, "montecarlo"')
def portfolio_esc(
    returns: Returns,
    positions: OptionalPositions = None,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
) -> PerPosition:
    """Each position's contribution to ES, by any method. The contributions add up to PORTFOLIO_ES."""
    return _contributions(returns, positions, confidence, method, horizon, "es")


@worksheet_function(topic=TOPIC, example='asset_returns, positions, trades, 0.95, "modified"')
def portfolio_ivar(
    returns: Returns,
    positions: Positions,
    trades: Trades,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
) -> PerTrade:
    """The change in PORTFOLIO_VAR from each trade: after it less before. Positive is more risk."""
    chosen = method_for(method, len(returns), confidence)
    portfolios = [positions, *(positions + trades.T)]
    before, *after = (_total(returns, held, chosen, confidence, horizon, "var") for held in portfolios)
    for held in portfolios[1:]:
        messages.give(chosen.change_doubt(returns * positions, returns * held))
    return np.array([var - before for var in after])


@worksheet_function(topic=TOPIC, example="asset_returns, positions, 10, 3")
def stress_table(
    returns: Returns, positions: Positions, horizon: Periods = 1, count: Count = 5, *, layout: Layout
) -> Labelled:
    """The portfolio's worst periods that do not overlap, with each position's loss in them.

    A period's loss is the sum of its rows' losses, as if the positions were kept constant. Without dates,
    start and end are the numbers of the data rows.
    """
    require_rows(returns, horizon, f"A horizon of {horizon}")
    gains, stamp = returns * positions, layout.timeline.stamp
    rows = []
    for rank, start in enumerate(worst_periods(net(gains), horizon, count), start=1):
        losses = -gains[start : start + horizon].sum(axis=0)
        note_loss_beyond_value(losses.sum(), returns, positions)
        rows.append([rank, stamp(start), stamp(start + horizon - 1), losses.sum(), *losses])
    return Table(["rank", "start", "end", "loss", *layout.names()], rows)
