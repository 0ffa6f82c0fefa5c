"""The parts of a report that need more files: trades, surplus, factors and cash flows."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import xlrisk
from xlrisk.errors import NumericalError, XlriskError, blaming
from xlrisk.market.curves import Curve
from xlrisk.market.pairing import Paired, pair_liabilities, paired_returns
from xlrisk.market.prices import PriceTable
from xlrisk.names import counted, quoted
from xlrisk.positions.cashflows import CashFlows
from xlrisk.positions.trades import Trades
from xlrisk.registry import messages
from xlrisk.reports.daily.basis import FEWEST_RETURNS, describe_sample, known, require_history, scale_of
from xlrisk.reports.daily.figures.extras import (
    CashFlowRisk,
    FactorPart,
    FactorSplit,
    Surplus,
    SurplusPair,
    TradeEffect,
    TradeEffects,
    Vertex,
)
from xlrisk.reports.daily.linear import Linear
from xlrisk.reports.daily.request import DECAY, Inputs, Settings

_MOST_LEGS = 25


@dataclass
class Extras:
    trades: TradeEffects | None = None
    surplus: Surplus | None = None
    factors: FactorSplit | None = None
    cashflows: CashFlowRisk | None = None
    trades_file: Trades | None = None
    #: How the dates of the liabilities and of the factors were matched.
    paired: dict[str, Paired] = field(default_factory=dict)


def from_files(inputs: Inputs, linear: Linear, at_horizon: Linear) -> Extras:
    """Trades change the VaR of page one, and so take its gains. The others pair single periods."""
    found, settings = Extras(), linear.basis.settings
    if inputs.trades:
        found.trades_file = inputs.trades(at_horizon.tradable)
        with blaming("--trades"):
            found.trades = trade_effects(
                at_horizon, found.trades_file.amounts * scale_of(inputs.tables, settings)
            )
    if inputs.liabilities:
        with blaming("--liabilities"):
            found.surplus, found.paired["liabilities"] = surplus(linear, inputs.liabilities)
    if inputs.factors:
        with blaming("--factors"):
            found.factors, found.paired["factors"] = factor_split(linear, inputs.factors)
    if inputs.cashflows:
        with blaming("--cashflows"):
            found.cashflows = cash_flow_risk(*inputs.cashflows, settings)
    return found


def trade_effects(linear: Linear, trades: pd.DataFrame) -> TradeEffects:
    chosen, traded = linear.basis.settings, trades.index[trades.any(axis=1)]
    if unsized := [name for name in traded if name in linear.unsized]:
        raise XlriskError(
            f"the rows of {quoted(unsized[0])} have next to no net exposure, so an amount does not say how "
            "much of it is traded. Give each row its own name."
        )
    if linear.basis.book.is_curved and linear.basis.risk(chosen.method).method.rescales:
        messages.warn(
            "trades-in-options",
            f"On the sheet Trades the {chosen.method} method scales past gains, which understates what sold "
            "options can lose. Check such a trade with a report on the positions after it.",
        )
    table = linear.table([name for name in traded if name not in linear.positions.index])
    returns = table.returns()
    require_history(len(returns), table.as_read())
    names = trades.index[trades.index.isin(returns.columns)]
    returns, trades, positions = (
        returns[names],
        trades.loc[names],
        linear.positions.reindex(names, fill_value=0),
    )
    normal = xlrisk.sample_cov(returns), chosen.confidence, chosen.horizon, returns.mean()
    by_method = chosen.confidence, chosen.method, chosen.horizon

    def effects(changes: pd.DataFrame) -> list[TradeEffect]:
        try:
            first_order = list(xlrisk.ivar_del(positions, changes, *normal))
        except NumericalError:  # at a portfolio without risk VaR has a kink, and so no slope
            first_order = [None] * changes.shape[1]
        full = xlrisk.ivar_full(positions, changes, *normal)
        own = xlrisk.portfolio_ivar(returns, positions, changes, *by_method)
        return [
            TradeEffect(*row)
            for row in zip(changes, changes.abs().sum(), first_order, full, own, strict=True)
        ]

    first = trades.iloc[:, 0]
    legs = pd.DataFrame({name: first.where(names == name, 0) for name in traded[: _MOST_LEGS + 1]})
    return TradeEffects(
        describe_sample(returns.index),
        xlrisk.var_normal(positions, *normal),
        xlrisk.portfolio_var(returns, positions, *by_method),
        effects(trades),
        effects(legs) if trades.shape[1] == 1 and 1 < len(traded) <= _MOST_LEGS else [],
    )


def _beside(linear: Linear, other: PriceTable) -> Paired:
    own = linear.table()
    paired = paired_returns(own, other)
    if len(paired.first) < FEWEST_RETURNS:
        spans = (f"{t.frame.index[0]:%Y-%m-%d} to {t.frame.index[-1]:%Y-%m-%d}" for t in (other, own))
        raise XlriskError(
            f"the file shares {counted(len(paired.first), 'period')} with the prices, and {FEWEST_RETURNS} "
            f"are needed. It runs from {', and the prices from '.join(spans)}."
        )
    return paired


def surplus(linear: Linear, liabilities: PriceTable) -> tuple[Surplus, Paired]:
    basis, held = linear.basis, linear.positions
    chosen, book = basis.settings, basis.book
    if any(row.kind.may_be_liability and row.units < 0 for row in book.holdings):
        raise XlriskError(
            "the positions already hold liabilities, as flows, so page one is the VaR of the surplus. Leave "
            "out the option, or those rows."
        )
    assets_listed = linear.tradable.amounts.index if book.is_plain else held.index
    pairs = pair_liabilities(list(held.index), list(assets_listed), list(liabilities.frame))
    paired = _beside(linear, liabilities.only([*dict.fromkeys(pairs)]))
    sums = basis.by_name(np.array([book.values, book.exposures]))
    values, exposures = (pd.Series(row, [*basis.names])[held.index] for row in sums)
    # It is a holding's value that backs a liability, so a future backs none.
    assets, owed = paired.first, paired.second[pairs].set_axis(held.index, axis=1) * (values / held)
    ratio = chosen.funding_ratio or 1.0
    risk = (xlrisk.surplus_cov(assets, owed, ratio, DECAY), chosen.confidence, chosen.horizon)
    alone = (xlrisk.ewma_cov(assets, DECAY), chosen.confidence, chosen.horizon)
    columns = held.index, pairs, exposures, xlrisk.varc(held, *risk), xlrisk.varc(held, *alone)
    figures = Surplus(
        describe_sample(assets.index),
        ratio,
        xlrisk.var_normal(held, *risk),
        xlrisk.es_normal(held, *risk),
        xlrisk.var_normal(held, *alone),
        sorted((SurplusPair(*row) for row in zip(*columns, strict=True)), key=lambda row: -row.var),
    )
    return figures, paired


def factor_split(linear: Linear, factors: PriceTable) -> tuple[FactorSplit, Paired]:
    paired, chosen = _beside(linear, factors), linear.basis.settings
    held, returns, drivers = linear.positions, paired.first, paired.second
    model = held, xlrisk.factor_betas(returns, drivers), xlrisk.sample_cov(drivers)
    level = chosen.confidence, chosen.horizon
    specific = xlrisk.specific_cov(returns, drivers, diagonal=False)
    table = xlrisk.factor_table(*model, specific, *level)
    figures = FactorSplit(
        describe_sample(returns.index),
        xlrisk.var_factor(*model, specific, *level),
        xlrisk.var_factor(*model, xlrisk.specific_cov(returns, drivers), *level),
        [FactorPart(name, known(exposure), var, share) for name, exposure, var, share in table.itertuples()],
    )
    return figures, paired


def cash_flow_risk(flows: CashFlows, curve: Curve, settings: Settings) -> CashFlowRisk:
    returns = xlrisk.vertex_returns(curve.yields, curve.vertices)
    if len(returns) < FEWEST_RETURNS:
        raise XlriskError(
            f"the curve has {len(curve.yields)} complete dates; more than {FEWEST_RETURNS} are needed."
        )
    cov = xlrisk.ewma_cov(returns, DECAY).to_numpy()
    rates, vols = curve.yields.iloc[-1].to_numpy(), xlrisk.ewma_vol(returns, DECAY).to_numpy()
    priced = flows.times, flows.amounts, curve.vertices, rates
    mapped = *priced, vols, xlrisk.corr_from_cov(cov)
    level = settings.confidence, settings.horizon
    positions = xlrisk.cashflow_map(*mapped)
    figures = np.column_stack([curve.vertices, rates, vols, positions, xlrisk.varc(positions, cov, *level)])
    return CashFlowRisk(
        describe_sample(returns.index),
        len(flows.times),
        float(xlrisk.cashflow_pv(*priced).sum()),
        xlrisk.var_cashflow(*mapped, *level),
        curve.is_par,
        [Vertex(name, *row) for name, row in zip(curve.yields, figures.tolist(), strict=True)],
    )
