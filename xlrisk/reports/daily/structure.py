"""Where a portfolio's risk lies: in which positions, and how far from the frontier."""

import numpy as np
import pandas as pd

import xlrisk
from xlrisk.errors import XlriskError
from xlrisk.instruments.measuring import BookRisk
from xlrisk.names import listing
from xlrisk.reports.daily.basis import LEAST_NET, known
from xlrisk.reports.daily.figures.analysis import (
    Contribution,
    Correlations,
    Frontier,
    FrontierPoint,
    Volatility,
)
from xlrisk.reports.daily.figures.basics import Unavailable
from xlrisk.reports.daily.linear import Linear
from xlrisk.reports.daily.request import DECAY
from xlrisk.risk.covariance import demeaned
from xlrisk.risk.methods import net
from xlrisk.risk.normal import z_score

_IN_HEAT_MAP = 12
#: The frontier's cost grows with the cube of their number.
_MOST_ON_FRONTIER = 1_000


def contributions(linear: Linear, risk: BookRisk) -> list[Contribution]:
    """Held names by their contribution, then the other series."""
    basis, total = linear.basis, risk.total("var")
    columns = risk.book.exposures, risk.book.values, risk.contributions("var"), risk.contributions("es")
    figures = dict(zip(basis.names, basis.by_name(np.array(columns)).T.tolist(), strict=True))
    rows = []
    for name, marginal, hedge in _slopes(linear).itertuples():
        is_held = name in linear.positions.index
        exposure, value, var, es = figures[name] if is_held else [0.0] * 4
        share = var / total if total > 0 else None
        rows.append(
            Contribution(name, exposure, var, share, es, known(marginal), known(hedge), value, is_held)
        )
    return sorted(rows, key=lambda row: (not row.held, -row.var))


def _slopes(linear: Linear) -> pd.DataFrame:
    """DEL_VAR and BEST_HEDGE, from covariances with the portfolio: a matrix would grow with the square."""
    (returns, positions), chosen = linear.listed, linear.basis.settings
    own, count = demeaned(returns.to_numpy()), len(returns) - 1
    whole = net(own * positions.to_numpy())
    with_whole, variances, sigma = whole @ own / count, (own * own).sum(axis=0) / count, whole.std(ddof=1)
    # At a portfolio without risk VaR has a kink, and so no slope.
    shares = with_whole / sigma if sigma else np.full(len(variances), np.nan if variances.any() else 0.0)
    marginal = z_score(chosen.confidence) * np.sqrt(chosen.horizon) * shares - chosen.horizon * returns.mean()
    hedges = np.divide(-with_whole, variances, out=np.zeros(len(variances)), where=variances > 0)
    table = pd.DataFrame({"marginal": marginal, "hedge": hedges})
    table.loc[table.index.isin(linear.unsized)] = np.nan
    table.loc[table.index.isin(linear.idle_cash), "hedge"] = np.nan
    return table


def volatilities(linear: Linear) -> list[Volatility]:
    returns = linear.listed[0].drop(columns=[*linear.unsized, *linear.idle_cash], errors="ignore")
    if returns.empty:
        return []
    recent = np.ravel(xlrisk.ewma_vol(returns, DECAY)).tolist()
    usual = demeaned(returns.to_numpy()).std(axis=0, ddof=1).tolist()
    rows = [Volatility(*row) for row in zip(returns, recent, usual, strict=True)]
    return sorted(rows, key=lambda row: -row.ewma)


def correlations(linear: Linear, rows: list[Contribution]) -> Correlations:
    moving = (row for row in rows if row.held and row.name not in linear.idle_cash)
    names = [row.name for row in sorted(moving, key=lambda row: -abs(row.var))[:_IN_HEAT_MAP]]
    if not names:
        return Correlations([], [])
    return Correlations(
        names, xlrisk.corr_from_cov(xlrisk.sample_cov(linear.returns[names])).to_numpy().tolist()
    )


def frontier(linear: Linear) -> Frontier | Unavailable:
    """Cash in the base currency stays out: its interest is not known, and it has no VaR to weigh."""
    returns, positions = linear.listed
    positions = positions.drop([*linear.idle_cash], errors="ignore")
    if reason := _against_a_frontier(linear, positions):
        return Unavailable(reason)
    returns, confidence = returns[positions.index], linear.basis.settings.confidence
    weights, means, cov = positions / positions.sum(), returns.mean(), xlrisk.sample_cov(returns)
    allow_short = bool((weights < 0).any())
    try:
        table = xlrisk.meanvar_frontier(means, cov, None, confidence, 0, allow_short)
    except XlriskError as error:
        return Unavailable(str(error))
    points = [
        FrontierPoint(tau, mean, var, known(rvar), held)
        for tau, (mean, var, rvar, *held) in zip(table.index, table.to_numpy().tolist(), strict=True)
    ]
    var = xlrisk.var_normal(weights, cov, confidence, 1, means)
    rvar = xlrisk.rvar(weights, means, cov, 0, confidence) if var > 0 else None
    today = FrontierPoint(None, float(means @ weights), var, rvar, weights.tolist())
    return Frontier(list(weights.index), allow_short, points, today)


def _against_a_frontier(linear: Linear, positions: pd.Series) -> str | None:
    if kinds := [f"{kind.name}s" for kind in linear.basis.book.kinds if not kind.is_plain]:
        return (
            "It shares out capital among holdings with a price, by their mean returns. These include "
            f"{listing(kinds)}: a future or an option is not paid for at its exposure, and the gains of a "
            "bond or a flow leave out its interest."
        )
    if linear.unsized:
        return f"The rows of {listing(sorted(linear.unsized))} offset each other. Give each its own name."
    if len(positions) < 2:
        return "A frontier needs at least two series."
    if len(positions) > _MOST_ON_FRONTIER:
        return f"It is drawn for up to {_MOST_ON_FRONTIER:,} series, and there are {len(positions):,}."
    if not positions.any() or positions.sum() < LEAST_NET * positions.abs().sum():
        return (
            "The frontier is of fully invested portfolios. These positions add up to little or less than "
            "nothing, so they have no place on it."
        )
    return None
