"""What is held and what it would have gained, which every part of a report starts from."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from xlrisk.arrays import Indices, Matrix, Vector
from xlrisk.days import DAY_ZERO
from xlrisk.errors import XlriskError
from xlrisk.functions.portfolio import method_for
from xlrisk.instruments.book import Book
from xlrisk.instruments.grouping import groups_by
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.measuring import BookRisk, add_up
from xlrisk.market.prices import PriceTable, usual_step
from xlrisk.names import counted, listing
from xlrisk.positions.portfolio import PortfolioTables
from xlrisk.registry.cells import is_error
from xlrisk.registry.inputs import books
from xlrisk.registry.inputs.holdings import read_currency, read_holdings_table
from xlrisk.registry.inputs.market import MarketTable
from xlrisk.reports.daily.figures.basics import Portfolio, Sample
from xlrisk.reports.daily.request import Settings
from xlrisk.risk.methods import net

FEWEST_RETURNS = 10
#: Below this share of the gross, a net value is too small to measure risk against.
LEAST_NET = 0.1
_PERIODS = ((1, 3, "day"), (6, 8, "week"), (27, 33, "month"), (88, 94, "quarter"), (362, 368, "year"))


@dataclass(frozen=True)
class Basis:
    """Vectors and the columns of gains have an entry for each row of the book, unless they say by name."""

    prices: PriceTable
    tables: PortfolioTables
    book: Book
    settings: Settings

    @cached_property
    def names(self) -> dict[str, Indices]:
        return groups_by(self.book.holdings, "name")

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """Of the levels. The first has no gain."""
        days = pd.to_datetime(self.book.market.days, unit="D", origin=DAY_ZERO)
        return days.round("s").rename("date")

    @cached_property
    def gains(self) -> Matrix:
        return self.book.gains()

    @cached_property
    def horizon_gains(self) -> Matrix:
        """Repriced at the horizon, in the form that the methods scale."""
        is_same = self.settings.horizon == 1 or self.book.is_plain
        return self.gains if is_same else self.book.gains(self.settings.horizon)

    @cached_property
    def profits(self) -> pd.Series:
        return pd.Series(net(self.gains), self.dates[1:])

    @cached_property
    def sample(self) -> Sample:
        return describe_sample(self.dates[1:])

    @cached_property
    def recent(self) -> "Basis":
        """On the history that the estimates use: all of it, or the lookback."""
        lookback, book = self.settings.lookback, self.book
        if lookback is None or lookback >= len(self.dates) - 1:
            return self
        rows = book.market.rows[-lookback - 1 :]
        quotes = book.quotes._replace(days=book.quotes.days[rows], levels=book.quotes.levels[rows])
        return Basis(self.prices, self.tables, Book(book.holdings, quotes, book.base), self.settings)

    def by_name(self, values: Vector | Matrix) -> Matrix:
        if len(self.names) == len(self.book.holdings):
            return values
        return add_up(values, list(self.names.values()))

    def risk(self, method: str, gains: Matrix | None = None, back: int = 0) -> BookRisk:
        chosen, gains = self.settings, self.horizon_gains if gains is None else gains
        found = method_for(method, len(gains), chosen.confidence, "--method")
        return BookRisk(self.book, found, chosen.confidence, chosen.horizon, gains, back)


def hold(
    prices: PriceTable, tables: PortfolioTables, settings: Settings, shocked: Collection[str] = ()
) -> Basis:
    """`shocked` are the series that scenarios name."""
    table = _rows(tables.scaled(scale_of(tables, settings)).table)
    base = read_currency(tables.currency) if tables.currency else None
    book = books.join(table, MarketTable(tables.market), base, shocked)
    require_history(len(book.market.days) - 1, prices.as_read().filter(book.market.names))
    return Basis(prices, tables, book, settings)


def _rows(table: pd.DataFrame) -> list[Holding]:
    """A file may call a series #N/A. In a range of cells that is an error, so it passes in disguise."""
    disguises = {name: f"called {name}" for name in table["name"] if is_error(name)}
    rows = read_holdings_table(table.replace({"name": disguises}) if disguises else table)
    for row in rows if disguises else ():
        row.name = next((name for name in disguises if disguises[name] == row.name), row.name)
    return rows


def require_history(returns: int, values: pd.DataFrame) -> None:
    if returns < FEWEST_RETURNS:
        own = values.dropna(how="all")
        short = [
            f"{name} ({count:,})" for name, count in own.count().sort_values().items() if count < len(own)
        ]
        culprits = f" The series with the fewest values: {listing(short)}." if short else ""
        raise XlriskError(
            f"The history has {counted(returns, 'return')} on dates that all held series share; a "
            f"report needs at least {FEWEST_RETURNS}, and is better with several hundred.{culprits}"
        )


def scale_of(tables: PortfolioTables, settings: Settings) -> float:
    """What turns the file's amounts into the report's: the portfolio's value, if weights came with one."""
    return settings.value if settings.value and tables.unit != "money" else 1.0


def describe_portfolio(basis: Basis, count: int) -> Portfolio:
    """`count` is the number of names that are held."""
    values, exposures = basis.by_name(np.array([basis.book.values, basis.book.exposures]))
    worth, gross, value = math.fsum(values), math.fsum(np.abs(exposures)), basis.settings.value
    in_money = basis.tables.unit == "money" or value is not None
    if value or not in_money:
        base, name = value or 1.0, "portfolio value"
    # Not against the exposures: futures that multiply the risk must not shrink its percentage.
    elif worth > 0 and worth >= LEAST_NET * math.fsum(np.abs(values)):
        base, name = worth, "net value" if (values < 0).any() else "portfolio value"
    else:
        base, name = gross or math.fsum(np.abs(basis.book.exposures)), "gross exposure"
    sign, exposure = basis.tables.sign, math.fsum(exposures)
    unit: Literal["money", "weights"] = "money" if in_money else "weights"
    kinds = [kind.name for kind in basis.book.kinds]
    return Portfolio(unit, sign, count, worth, gross, base, name, exposure, kinds)


def describe_sample(days: pd.DatetimeIndex) -> Sample:
    step = usual_step(days)
    period = next((name for least, most, name in _PERIODS if least <= step <= most), "period")
    return Sample(days[0].date(), days[-1].date(), len(days), period)


def known(figure: float | None) -> float | None:
    return None if figure is None or math.isnan(figure) else float(figure)
