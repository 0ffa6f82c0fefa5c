"""From a file of holdings and files of prices to what the workbook is filled with."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.instruments.book import Book
from xlrisk.instruments.curves import split_term
from xlrisk.instruments.kinds import KINDS
from xlrisk.instruments.terms import PROXY
from xlrisk.market.preparing import on_held_dates
from xlrisk.market.prices import read_unchecked
from xlrisk.names import counted, listing
from xlrisk.notices import Notice, note, warning, warnings_in
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import read_holdings
from xlrisk.registry.inputs.books import open_book, series_needed
from xlrisk.sample import CREDIT, PRICES_FILE
from xlrisk.templates.dataset import Dataset

MOST_ROWS = 600
_FEWEST_RETURNS = 20
#: A quantity and a value agree if they differ by no more than rounded prices would make them.
_ROUNDING = 1e-4


def load(
    files: Sequence[Path], positions: Path | None, reading: ReadOptions, choices: HoldingsOptions
) -> tuple[Dataset, list[Notice]]:
    """The data, and everything that was dropped or assumed."""
    price_reading = reading if files else ReadOptions()
    prices = read_unchecked(files or [PRICES_FILE], price_reading)
    read = read_holdings(positions, prices, reading, choices)
    if len(read.table) > MOST_ROWS:
        advice = "xlrisk report takes any number." if positions else "Choose some series with --column."
        raise XlriskError(f"portfolio takes 1 to {MOST_ROWS} holdings, not {len(read.table):,}. {advice}")
    table, market, notices = read.table, read.market, [*read.notices]
    book = open_book(table, market, read.currency)
    if market.shape[1] > MOST_ROWS:
        needed = {*series_needed(book.holdings, [*market], book.base), *table.get(PROXY.name, ())}
        market = market[[name for name in market if name in needed]]
        notices.append(
            note("series-left-out", f"Kept only the {market.shape[1]:,} series that the holdings need.")
        )
    if [*table] == ["name", "value"]:
        market = on_held_dates(market, [*table["name"]])
        table = _with_idle_series(table, market)
    else:
        table = _cash_as_quantity(_one_amount_each(table, book, notices))
    _check_length(len(book.market.days))
    recipe = replace(read.recipe.only(market.columns), reading=price_reading)
    tables = replace(read, table=table, market=market, notices=notices, recipe=recipe)
    source = f"Source: {listing([s.path.name for s in prices.sources], most=3)}." if files else CREDIT
    data = Dataset(market, source, market.shape[1], is_sample=not files, tables=tables)
    if files:
        return data, [*prices.notices, *notices]
    return data, notices if positions else warnings_in(notices)


def _with_idle_series(table: pd.DataFrame, market: pd.DataFrame) -> pd.DataFrame:
    """A mere list also gets a row of 0 for each other price that would cost no date."""
    values = table.set_index("name")["value"]
    complete = (market > 0).all()
    names = [name for name in market if name in values or (complete[name] and not split_term(name))]
    return pd.DataFrame({"name": names, "value": values.reindex(names, fill_value=0.0).to_numpy()})


def _one_amount_each(table: pd.DataFrame, stated: Book, notices: list[Notice]) -> pd.DataFrame:
    """Of a quantity and a value, keep the quantity if they agree, and else the value, as the report does."""
    both = table.reindex(columns=["quantity", "value"]).notna().all(axis=1)
    if not both.any():
        return table
    rows = [row if row.quantity is None else replace(row, value=None) for row in stated.holdings]
    counted_out = Book(rows, stated.quotes, stated.base)
    agree = both & np.isclose(counted_out.values, stated.values, rtol=_ROUNDING, atol=0)
    # With one amount left, the workbook could not give these itself.
    notices += (notice for notice in stated.notices if notice not in counted_out.notices)
    if fixed := [*table["name"][both & ~agree]]:
        notices.append(
            warning(
                "value-kept",
                f"Kept the value of {listing(fixed)}, which will not follow new prices: at the market's last "
                "price the quantity is worth another amount. To follow them, type the quantity on Holdings "
                "and clear the value.",
            )
        )
    table = table.assign(value=table["value"].mask(agree), quantity=table["quantity"].mask(both & ~agree))
    return table.drop(columns=[amount for amount in ("quantity", "value") if table[amount].isna().all()])


def _cash_as_quantity(table: pd.DataFrame) -> pd.DataFrame:
    """Where only cash has a value, one column can hold every amount."""
    if not {"kind", "quantity", "value"} <= {*table}:
        return table
    if not all(KINDS[name].is_cash for name in table["kind"][table["value"].notna()]):
        return table
    return table.assign(quantity=table["value"].fillna(table["quantity"])).drop(columns="value")


def _check_length(dates: int) -> None:
    if dates <= _FEWEST_RETURNS:
        raise XlriskError(
            f"The history is too short: portfolio needs {_FEWEST_RETURNS + 1} dates on which every series "
            f"has a price, and the data has {counted(dates, 'such date')}."
        )
