"""One-period forecasts of past rows, each from the rows before it, and their traffic lights."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import pandas as pd

import xlrisk
from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.functions.portfolio import method_for
from xlrisk.registry import messages
from xlrisk.registry.method_names import method_named
from xlrisk.reports.daily.basis import Basis, known
from xlrisk.reports.daily.figures.analysis import Period
from xlrisk.reports.daily.figures.basics import TrafficLight, Unavailable
from xlrisk.reports.daily.remarks import cause, remarks
from xlrisk.reports.daily.request import DECAY
from xlrisk.risk.backtests import LEAST_EXPECTED

Forecasts: TypeAlias = pd.Series | Unavailable

_BASEL_PERIODS = 250
_MOST_SIMULATED = 25


def on_window(basis: Basis, name: str) -> Forecasts:
    """For every row after the first window, as VAR_ROLLING makes them."""
    confidence, window = basis.settings.confidence, basis.settings.window
    if method_named(name).is_joint:
        return Unavailable("It is too slow to repeat over the whole history. Page one has its traffic light.")

    def roll() -> Vector:
        method, gains = method_for(name, window, confidence, "window"), basis.profits.to_numpy()[:, None]
        path = method.rolling(gains, confidence, window, "var")
        messages.give(method.rolling_doubt(gains, confidence, window, "var"))
        return path

    return _path(basis, window, roll)


def as_on_page_one(basis: Basis, name: str) -> Forecasts:
    """What page one would have said before each of the last rows: from all the history, or the lookback."""
    chosen, count = basis.settings, len(basis.profits)
    most = chosen.lookback or count
    least = min(chosen.window, chosen.lookback or chosen.window)
    gains = basis.gains if method_named(name).is_joint else basis.profits.to_numpy()[:, None]
    if gains.shape[1] > _MOST_SIMULATED:
        return Unavailable(f"The {name} method is too slow to backtest on over {_MOST_SIMULATED} holdings.")

    def roll() -> Vector:
        with remarks():  # today's figure has its own
            method = method_for(name, least, chosen.confidence, "window")
        rows = range(max(least, count - _BASEL_PERIODS), count)
        pasts = (gains[max(row - most, 0) : row] for row in rows)
        return np.concatenate([method.total(past, chosen.confidence).at_horizon("var") for past in pasts])

    return _path(basis, least, roll)


def _path(basis: Basis, least: int, roll: Callable[[], Vector]) -> Forecasts:
    """`roll` gives the forecasts for the last rows, each from at least `least` rows."""
    days = basis.profits.index
    if len(days) < least + 2:
        return Unavailable(
            f"The history has {len(days):,} returns, too few to backtest forecasts that each use "
            f"{least:,}. Give a longer history, or a shorter --window."
        )
    try:
        forecasts = roll()
    except XlriskError as error:
        return Unavailable(f"It fails in at least one window of the backtest. {cause(error)}")
    path = pd.Series(forecasts, days[-len(forecasts) :]).dropna()
    return path if path.max() > 0 else Unavailable("No forecast is a loss, so there is nothing to test.")


def traffic_light(basis: Basis, path: Forecasts) -> TrafficLight | Unavailable:
    if isinstance(path, Unavailable):
        return path
    recent = path.iloc[-_BASEL_PERIODS:]
    try:
        table = xlrisk.traffic_light(basis.profits[recent.index], recent, basis.settings.confidence)
    except XlriskError as error:
        return Unavailable(str(error))
    found = table["value"]
    if found["zone"] == "green" and found["expected"] < LEAST_EXPECTED:
        return Unavailable(f"{len(recent):,} forecasts are too few to judge VaR at this confidence.")
    return TrafficLight(found["zone"], len(recent), int(found["breaches"]), float(found["expected"]))


def history(basis: Basis, moving: Forecasts, headline: Forecasts, current: Forecasts) -> list[Period]:
    profits = basis.profits
    paths = (
        (pd.Series(dtype=float) if isinstance(path, Unavailable) else path).reindex(profits.index).tolist()
        for path in (moving, xlrisk.ewma_path(profits, DECAY), headline, current)
    )
    rows = zip(profits.index.date, profits.tolist(), *paths, strict=True)
    return [
        Period(day, profit, known(var), -profit > var, known(volatility), known(own), known(now))
        for day, profit, var, volatility, own, now in rows
    ]
