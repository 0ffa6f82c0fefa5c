"""From a file of holdings and files of prices to what the workbook is filled with."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.instruments.curves import split_term
from xlrisk.market.prices import read_unchecked
from xlrisk.names import counted, listing
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import PortfolioTables, read_holdings
from xlrisk.refresh.data.incoming import on_held_dates
from xlrisk.refresh.data.recipe import Recipe
from xlrisk.registry.inputs.books import open_book, series_needed
from xlrisk.sample import CREDIT, PRICES_FILE
from xlrisk.templates.dataset import Dataset, Held

MOST_ROWS = 600
_FEWEST_RETURNS = 20
#: A quantity and a value agree if they differ by no more than rounded prices would make them.
_ROUNDING = 1e-4


def load(
    files: Sequence[Path], positions: Path | None, reading: ReadOptions, choices: HoldingsOptions
) -> tuple[Dataset, list[str]]:
    """The data, and a sentence for everything that was dropped or assumed."""
    prices = read_unchecked(files or [PRICES_FILE], reading if files else ReadOptions())
    held = read_holdings(positions, prices, reading, choices)
    recipe = Recipe.between(prices.as_read(), held.market, reading if files else ReadOptions(), choices.gaps)
    notes = [*prices.notes * bool(files), *held.notes * bool(files or positions), *held.warnings]
    if len(held.table) > MOST_ROWS:
        advice = "xlrisk report takes any number." if positions else "Choose some series with --column."
        raise XlriskError(f"portfolio takes 1 to {MOST_ROWS} holdings, not {len(held.table):,}. {advice}")
    table, market, warnings = held.table, held.market, held.warnings
    needed = {*series_needed(table, [*market], held.currency), *table.get("proxy", ())}
    if market.shape[1] > MOST_ROWS:
        market = market[[name for name in market if name in needed]]
        notes.append(f"Kept only the {market.shape[1]:,} series that the holdings need.")
        recipe = replace(recipe, sources={n: source for n, source in recipe.sources.items() if n in market})
    if [*table] == ["name", "value"]:
        market = on_held_dates(market, [*table["name"]])
        table = _with_idle_series(held, market)
    else:
        table, fixed, doubts = _one_amount_each(table, market, held.currency)
        table = _cash_as_quantity(table)
        if fixed:
            doubts.append(
                f"Kept the value of {listing(fixed)}, which will not follow new prices: at the market's last "
                "price the quantity is worth another amount. To follow them, type the quantity on Holdings "
                "and clear the value."
            )
        notes, warnings = notes + doubts, warnings + doubts
    _check_length(held, market)
    source = f"Source: {listing([s.path.name for s in prices.sources], most=3)}." if files else CREDIT
    record = Held(table, held.currency, warnings, recipe, held.sign)
    return Dataset(market, source, market.shape[1], is_sample=not files, held=record), notes


def _with_idle_series(held: PortfolioTables, market: pd.DataFrame) -> pd.DataFrame:
    """A mere list also gets a row of 0 for each other price that would cost no date."""
    values = held.table.set_index("name")["value"]
    used = market[market[values.index].notna().any(axis=1)]
    complete = (used > 0).all()
    names = [name for name in market if name in values or (complete[name] and not split_term(name))]
    return pd.DataFrame({"name": names, "value": values.reindex(names, fill_value=0.0).to_numpy()})


def _one_amount_each(
    table: pd.DataFrame, market: pd.DataFrame, currency: str | None
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Of a quantity and a value, keep the quantity if they agree, and else the value, as the report does.

    Also returns the names that kept their value, and the notes that only both amounts could give.
    """
    if (
        not {"quantity", "value"} <= {*table}
        or not (both := table["quantity"].notna() & table["value"].notna()).any()
    ):
        return table, [], []
    stated = open_book(table, market, currency)
    counted_out = open_book(table.assign(value=table["value"].mask(both)), market, currency)
    agree = both & np.isclose(counted_out.values, stated.values, rtol=_ROUNDING, atol=0)
    table = table.assign(value=table["value"].mask(agree), quantity=table["quantity"].mask(both & ~agree))
    doubts = [note for note in stated.notes if note not in counted_out.notes]
    empty = [amount for amount in ("quantity", "value") if table[amount].isna().all()]
    return table.drop(columns=empty), [*table["name"][both & ~agree]], doubts


def _cash_as_quantity(table: pd.DataFrame) -> pd.DataFrame:
    """Where only cash has a value, one column can hold every amount."""
    if not {"kind", "quantity", "value"} <= {*table} or table["value"][table["kind"] != "cash"].notna().any():
        return table
    return table.assign(quantity=table["value"].fillna(table["quantity"])).drop(columns="value")


def _check_length(held: PortfolioTables, market: pd.DataFrame) -> None:
    dates = len(open_book(held.table, market, held.currency).market.days)
    if dates <= _FEWEST_RETURNS:
        raise XlriskError(
            f"The history is too short: portfolio needs {_FEWEST_RETURNS + 1} dates on which every "
            "series has a "
            f"price, and the data has {counted(dates, 'such date')}."
        )
