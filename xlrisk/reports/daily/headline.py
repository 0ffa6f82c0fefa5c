"""The two figures of page one, the forecasts that test each of them, and the limit."""

import math
from dataclasses import replace

import pandas as pd

import xlrisk
from xlrisk.errors import XlriskError
from xlrisk.instruments.measuring import BookRisk
from xlrisk.reports.daily import forecasts
from xlrisk.reports.daily.basis import Basis, known
from xlrisk.reports.daily.figures.basics import (
    Current,
    Headline,
    Interval,
    LimitCheck,
    Portfolio,
    Unavailable,
)
from xlrisk.reports.daily.remarks import remarks
from xlrisk.reports.daily.request import Limit

CURRENT_METHOD = "adaptive"
_FAR_APART = 1.5
_INTERVAL_LEVEL = 0.95


def headline(
    basis: Basis, method: str, risk: BookRisk, path: pd.Series | Unavailable, base: float
) -> Headline:
    """`risk` is by the method, and `path` its forecasts."""
    chosen, var, es = basis.settings, risk.total("var"), risk.total("es")
    light = forecasts.traffic_light(basis, path)
    plain = float(risk.method.total(risk.gains, chosen.confidence).at_horizon("var", chosen.horizon)[0])
    figures = var, es, var / base, es / base
    today = Headline(method, chosen.confidence, chosen.horizon, *figures, light, not math.isclose(var, plain))
    try:
        with remarks():  # today's say the same
            earlier = basis.risk(method, basis.horizon_gains[:-1][-len(risk.gains) :], back=1)
            old_var, old_es = earlier.total("var"), earlier.total("es")
    except XlriskError:  # the method may answer today, and not on the history of the day before
        return today
    before = basis.dates[-2].date()
    return replace(today, previous_date=before, var_change=var - old_var, es_change=es - old_es)


def current(own: Headline, chosen: Headline) -> Current:
    low, high = sorted([own.var, chosen.var])
    return Current(**vars(own), far_apart=high > 0 and high >= _FAR_APART * low)


def interval(basis: Basis) -> Interval:
    with remarks():  # an empty bound says it all
        table = xlrisk.var_interval(basis.profits, None, basis.settings.confidence, _INTERVAL_LEVEL)
    row = table.iloc[0]
    return Interval(float(row["VaR"]), known(row["lower"]), known(row["upper"]), _INTERVAL_LEVEL)


def check_limit(limit: Limit, var: float, current_var: float, portfolio: Portfolio) -> LimitCheck:
    amount = limit.amount * portfolio.base if limit.is_share else limit.amount
    # A limit in the wrong unit would never be exceeded, and nobody would notice.
    if not limit.is_share and amount >= portfolio.gross / 2 > 0:
        remedy = "give the portfolio's --value" if portfolio.unit == "weights" else "a smaller amount"
        raise XlriskError(
            f"{amount:,.10g} is no limit for positions of {portfolio.gross:,.10g} in all. "
            f"Write a percentage, such as 2%, or {remedy}.",
            argument="--limit",
        )
    return LimitCheck(amount, var / amount, var > amount, current_var / amount, current_var > amount)
