"""Lists with a name and an amount on each row, and the units of such amounts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.entries import Entries, find_entries
from xlrisk.files.grid import Grid
from xlrisk.files.numbers import is_number, read_numbers
from xlrisk.files.options import ReadOptions
from xlrisk.files.source import Source, open_file
from xlrisk.files.words import heading_key, vocabulary
from xlrisk.market.layout import holds_history
from xlrisk.market.names import SeriesNames
from xlrisk.names import listing, name_key, quoted
from xlrisk.positions.scales import applied_scale
from xlrisk.positions.vocabulary import PERCENT, SIGNS, role_of

Unit: TypeAlias = Literal["weights", "percent", "money"]

MONEY = vocabulary("marketvalue mv value nilaipasar nilai marktwert wert exposure notional money betrag")
WEIGHT = vocabulary("weight weights bobot gewicht gewichtung allocation alokasi proporsi porsi")
_EITHER = vocabulary("amount position positions posisi jumlah trade change size")
QUANTITY = vocabulary("quantity qty shares units lot lots lembar contracts stuck anzahl")
_SIDE = vocabulary("side direction longshort ls buysell")
TRADE_NAME = ("trade", "tradename", "tradeid", "scenario", "proposal")
_HEADINGS = words.SECURITY + MONEY + WEIGHT + PERCENT + _EITHER + QUANTITY


@dataclass(frozen=True)
class Ledger:
    """A file's entries, matched to the series."""

    entries: Entries
    source: Source
    owners: list[str]
    numeric: list[int]
    signs: Vector | None


def open_list(path: Path, is_known: Callable[[object], bool], options: ReadOptions) -> tuple[Grid, Source]:
    """The cells of a file with names and amounts, with the names running down."""

    def holds_names(grid: Grid) -> bool:
        return any(map(is_known, grid.cells[:200, :200].ravel())) and not holds_history(grid)

    def is_history(grid: Grid) -> bool:
        """Rows may have dates of purchase, but then they have the names too."""
        named = [sum(map(is_known, row)) for row in grid.cells[:200]]
        return sum(map(bool, named)) < 2 and any(named) and holds_history(grid)

    file = open_file(Path(path))
    grid = file.grid(options.for_other_files(), holds_names, "the series' names with amounts")
    if is_history(grid) and any(sum(map(is_known, row)) > 1 for row in grid.cells[:20]):
        raise XlriskError(f"{grid.label} holds a history. Here each series needs one name and one amount.")
    return _names_down(grid, is_known), file.source()


def read_ledger(path: Path, names: Sequence[str], options: ReadOptions) -> Ledger:
    series = SeriesNames(names)
    grid, source = open_list(path, series.knows, options)
    entries = find_entries(grid, series.knows, _HEADINGS)
    entries.note_asides()
    if not entries.rows:
        raise XlriskError(f"{grid.label}: found no amounts. Write a name and an amount on each row.")
    matches = [sum(map(series.knows, column)) for column in grid.cells[entries.rows].T]
    numeric = entries.numeric_columns()
    key = int(np.argmax(matches)) if any(matches) else entries.column_called(words.SECURITY)
    if key is None:
        key = next((column for column in range(len(matches)) if column not in numeric), None)
    if key is None:
        raise XlriskError(f"{grid.label}: found no names. Write the series' name beside each amount.")
    owners = []
    for row, name in zip(entries.rows, grid.column(key, entries.rows), strict=True):
        if not name:
            raise XlriskError(f"{grid.place(row)}: an amount has no name. If it is the total, call it Total.")
        if (owner := series.find(name)) is None:
            raise words.unknown_name(grid.place(row), name, names, "series")
        if not series.exact(name) and owner not in owners:
            grid.note("names-matched", f"took {name} as {owner}.")
        owners.append(owner)
    numeric = [column for column in numeric if column != key]
    return Ledger(entries, source, owners, numeric, _signs(entries, key))


def _names_down(grid: Grid, is_known: Callable[[object], bool]) -> Grid:
    """The grid with its names in a column, where they were written along a row."""
    known = np.array([is_known(cell) for cell in grid.cells[:200].ravel()], dtype=bool)
    if not known.any():
        is_wide = len(grid.cells) == 2 and all(map(is_number, grid.cells[1]))
        return grid.transposed() if is_wide else grid
    known = known.reshape(-1, grid.cells.shape[1])
    row = int(known.sum(axis=1).argmax())
    bare = not any(is_number(cell) for cell in grid.cells[row][~known[row]])
    return grid.transposed() if bare and known[row].sum() > known.sum(axis=0).max() else grid


def _signs(entries: Entries, key: int) -> Vector | None:
    """1 or -1 for each row, if a column says long or short, or buy or sell."""
    for column, heading in enumerate(entries.headings):
        texts = [text.lower() for text in entries.grid.column(column, entries.rows)]
        stated = heading_key(heading) in _SIDE
        # A trade may be called "Buy" among others that are called something else.
        enough = all if heading_key(heading) in TRADE_NAME else any
        spelt_out = enough(len(text) > 1 and text in SIGNS for text in texts)
        if column == key or not (stated or spelt_out or {*texts} in ({"l", "s"}, {"b", "s"})):
            continue
        for row, text in zip(entries.rows, texts, strict=True):
            if text not in SIGNS:
                raise XlriskError(
                    f"{entries.grid.place(row)}: {quoted(text)} is not long, short, buy or sell."
                )
        entries.grid.note("signs", f"took the signs from {quoted(entries.title(column))}.")
        return np.array([SIGNS[text] for text in texts], dtype=float)
    return None


def amount_column(ledger: Ledger) -> int:
    entries, label = ledger.entries, ledger.entries.grid.label
    column = entries.column_called(MONEY + WEIGHT + PERCENT + _EITHER, ledger.numeric)
    if column is None and entries.column_called(QUANTITY, ledger.numeric) is not None:
        raise XlriskError(
            f"{label} holds numbers of shares or units. Add a column called value, with each one's "
            "market value in one currency."
        )
    if not ledger.numeric:
        raise XlriskError(f"{label}: found no amounts. Write a name and an amount on each row.")
    if column is None and len(ledger.numeric) > 1:
        raise XlriskError(
            f"{label}: cannot tell which column holds the amounts: "
            f"{listing([entries.title(column) for column in ledger.numeric])}. Call it value or weight."
        )
    column = ledger.numeric[0] if column is None else column
    if left := [entries.title(other) for other in ledger.numeric if other != column]:
        if heading_key(entries.title(column)) in map(heading_key, left):
            raise XlriskError(
                f"{label}: several columns are called {quoted(entries.title(column))}. Keep one."
            )
        entries.grid.note(
            "columns-left-out", f"read {quoted(entries.title(column))} and left out {listing(left)}."
        )
    return column


def signed_column(ledger: Ledger, column: int, options: ReadOptions) -> tuple[Vector, str]:
    """A column's signed numbers, and the "%" or currency written with them."""
    entries, grid = ledger.entries, ledger.entries.grid
    numbers = read_numbers(grid, entries.rows, [column], options)
    units = numbers.units_of(0)
    if len(units - {""}) > 1 or units >= {"", "%"}:
        mixed = listing(sorted(unit or "no unit" for unit in units))
        raise XlriskError(f"{grid.label}: the amounts mix {mixed}. Write them all in one unit.")
    heading = entries.headings[column]
    values = numbers.values[:, 0] * (applied_scale(grid, heading) if role_of(heading) else 1)
    return values if ledger.signs is None else signed(entries, values, ledger.signs), max(units)


def signed(entries: Entries, values: Vector, signs: Vector) -> Vector:
    """The values with their signs, of which NaN leaves a value as it is."""
    if (wrong := (values < 0) & (signs > 0)).any():
        place = entries.grid.place(entries.rows[int(np.argmax(wrong))])
        raise XlriskError(f"{place}: a negative amount is marked long or buy. Correct the one or the other.")
    return np.where(np.isnan(signs), values, np.abs(values) * signs)


def stated_unit(heading: str, written: str) -> Unit | None:
    if written:
        return "percent" if written == "%" else "money"
    return "money" if heading_key(heading) in MONEY and "%" not in heading else None


def refuse_several_currencies(ledger: Ledger, column: int) -> None:
    """Bare amounts beside a column of currencies are probably each in their own."""
    entries = ledger.entries
    listed = entries.column_called(("currency", "ccy", "matauang", "wahrung"))
    if listed is None or re.search(r"\(.+\)", entries.headings[column]):
        return
    texts = entries.grid.column(listed, entries.rows)
    currencies = sorted({text.upper() for text in texts} - {""})
    if len(currencies) > 1 and [*map(name_key, texts)] != [*map(name_key, ledger.owners)]:
        raise XlriskError(
            f"{entries.grid.label} lists amounts in {listing(currencies)}. Convert them to one currency, and "
            f'name it in the heading: "value ({currencies[0]})".'
        )


def by_series(owners: list[str], values: Vector, names: Sequence[str]) -> pd.Series:
    return pd.Series(values, index=owners).groupby(level=0).sum().reindex(list(names), fill_value=0.0)
