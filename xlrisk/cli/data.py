"""`xlrisk data`: how files were read."""

import sys
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer
from rich.table import Table

from xlrisk.cli.console import out, warn
from xlrisk.cli.options import reads_files, reads_holdings, warn_all
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.files.writing import write_csv
from xlrisk.market.naming import is_yield
from xlrisk.market.prices import PriceTable, price_fault, read_unchecked
from xlrisk.names import counted
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import PortfolioTables, read_holdings
from xlrisk.positions.preview import preview_holdings

_MOST_ROWS = 40


@reads_files
@reads_holdings
def command(
    reading: ReadOptions,
    choices: HoldingsOptions,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Files of prices: CSV, TSV, xlsx, xls or ods.", show_default=False),
    ] = None,
    positions: Annotated[
        Path | None, typer.Option(help="Show how this file of positions is read instead.", metavar="FILE")
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print the clean table as CSV.")] = False,
) -> None:
    """Show how files are read: the series, their dates, and all that was dropped or assumed."""
    if positions:
        prices = read_unchecked(files, reading) if files else None
        held = (
            read_holdings(positions, prices, reading, choices)
            if prices
            else preview_holdings(positions, reading, choices)
        )
        warn_all([*(prices.notices if prices else []), *held.notices])
        _show_holdings(held, csv)
        return
    if choices != HoldingsOptions():
        raise XlriskError("The options about holdings need --positions too.")
    if not files:
        raise XlriskError("Give files of prices, or a file of positions with --positions.")
    table = read_unchecked(files, reading)
    warn_all(table.notices)
    if fault := price_fault(_without_yields(table)):
        warn(str(fault))
    frame = table.as_read()
    if csv:
        rows = ([day, *values.tolist()] for day, values in zip(frame.index, frame.to_numpy(), strict=True))
        write_csv(sys.stdout, chain([["date", *frame.columns]], rows))
        return
    out.print(
        f"{frame.shape[1]:,} series of {'simple returns' if reading.returns else 'prices'} on "
        f"{counted(len(frame), 'date')}, from {frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}"
    )
    out.print(_overview(frame))


def _without_yields(table: PriceTable) -> PriceTable:
    """A yield may be zero or negative, and carry a per cent sign."""
    return replace(table, frame=table.frame[[name for name in table.frame if not is_yield(name)]])


def _show_holdings(held: PortfolioTables, csv: bool) -> None:
    rows = held.table.astype(object).where(held.table.notna(), None).to_numpy().tolist()
    if csv:
        write_csv(sys.stdout, [[*held.table.columns], *rows])
        return
    columns = Table("Column", "Read as", box=None, pad_edge=False)
    for heading, meaning in held.columns:
        columns.add_row(heading, meaning)
    holdings = Table(box=None, pad_edge=False)
    for heading, cells in held.table.items():
        holdings.add_column(heading, justify="right" if cells.dtype == float else "left", overflow="fold")
    for row in rows[:_MOST_ROWS]:
        holdings.add_row(*(f"{cell:,.10g}" if isinstance(cell, float) else str(cell or "") for cell in row))
    out.print(columns, "", sep="\n")
    shown = f"; the first {_MOST_ROWS} follow, and --csv prints all" if len(rows) > _MOST_ROWS else ""
    unit = "weights" if held.unit != "money" else held.currency or "money"
    out.print(f"{counted(len(rows), 'holding')}, in {unit}{shown}")
    out.print(holdings)


def _overview(frame: pd.DataFrame) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column("Series", overflow="fold")
    for heading in ("From", "To", "Values", "Gaps", "First", "Last"):
        table.add_column(heading, justify="right", no_wrap=True)
    for name, series in frame.items():
        values = series.dropna()
        days = (f"{day:%Y-%m-%d}" for day in values.index[[0, -1]])
        ends = (f"{value:.8g}" for value in values.iloc[[0, -1]])
        table.add_row(name, *days, f"{len(values):,}", f"{len(series) - len(values):,}", *ends)
    return table
