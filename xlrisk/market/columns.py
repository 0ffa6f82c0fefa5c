"""Which columns of a history are read: every series of a wide table, or one field of each security."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from xlrisk.arrays import Matrix
from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.dates import is_date, read_dates
from xlrisk.files.grid import Grid
from xlrisk.files.numbers import glance, is_missing
from xlrisk.files.options import ReadOptions
from xlrisk.files.words import first_heading, heading_key
from xlrisk.market import evidence
from xlrisk.market.headings import Column, are_fields, holds_numbers, is_sure_price, read_headings
from xlrisk.market.layout import Block
from xlrisk.names import listing, name_key


class NoSuchColumnError(XlriskError):
    """A file has none of the columns that --column names."""


@dataclass(frozen=True)
class Choice:
    """The columns to read, by the name of their series; in a long file, one column and its securities."""

    series: list[tuple[str, int]]
    rows: list[int]
    securities: list[str] | None = None


def choose_columns(grid: Grid, block: Block, options: ReadOptions) -> Choice:
    columns = read_headings(grid, block)
    key = _security_column(grid, block, columns)
    numeric = _numeric_columns(grid, block, [column for column in columns if column != key])
    owners: dict[str, list[Column]] = {}
    for column in numeric:
        owners.setdefault(column.owner, []).append(column)
    if key is None and len(owners) == 1 and not _is_one_security(grid, block, numeric, options):
        return Choice(_wide(grid, numeric, options), block.rows)
    sample = block
    if key is not None:
        names = grid.column(key.place, block.rows)
        commonest = Counter(names).most_common(1)[0][0]
        sample = replace(block, rows=[r for r, n in zip(block.rows, names, strict=True) if n == commonest])
    chosen = {owner: _price_column(grid, sample, fields, options) for owner, fields in owners.items()}
    if left := [*dict.fromkeys(column.label for column in numeric if column not in chosen.values())]:
        taken = listing([*dict.fromkeys(column.quoted_label for column in chosen.values())])
        grid.note("columns-left-out", f"read {taken} and left out {listing(left)}; --column takes another.")
    series = [(owner or grid.stem, column.place) for owner, column in chosen.items()]
    return Choice(series, block.rows) if key is None else _long(grid, block, key, series[0])


def _long(grid: Grid, block: Block, key: Column, series: tuple[str, int]) -> Choice:
    names = dict(zip(block.rows, grid.column(key.place, block.rows), strict=True))
    unnamed = [row for row, name in names.items() if not name]
    for row in unnamed:
        if not is_missing(grid.cells[row, series[1]]):
            raise XlriskError(f"{grid.place(row)}: the security's name is missing. Every row needs one.")
        del names[row]
    if not names:
        raise XlriskError(f"{grid.label}: found dates but no column of prices.")
    grid.note_left_out(unnamed, "with neither a name nor a value")
    only, *more = set(names.values())
    if not more and only.isdigit() and heading_key(key.heading) not in (*words.TICKER, "code"):
        return Choice([series], list(names))  # a vendor's own number, which may be the same in every file
    return Choice([series], list(names), list(names.values()))


def _is_one_security(grid: Grid, block: Block, columns: list[Column], options: ReadOptions) -> bool:
    asked = _asked_for(grid, columns, options)
    if len(asked) > 1 and not all(heading_key(column.heading) in words.FIELD for column in asked):
        return False
    if are_fields([column.heading for column in columns]):
        return True
    price = next((column for column in columns if is_sure_price(column.heading)), None)
    if price is None:
        # Volumes under a known heading are left out of a wide table anyway.
        rest = [column for column in columns if not _is_helper(column.heading)]
        return _examined(grid, block, rest, options) is not None
    if asked or options.returns:
        return asked == [price]
    values = _values(grid, block, columns, options).T
    own = values[columns.index(price)]
    is_derived = sum(evidence.moves_with(own, other) for other in values) > 1
    if is_derived or _examined(grid, block, columns, options):
        return True
    others = [column.label for column in columns if column != price]
    raise XlriskError(
        f"{grid.label}: cannot tell whether {listing(others)} are assets, or say more about the security "
        f"in {price.quoted_label}. Read that alone with --column {price.quoted_label}, or repeat "
        "--column for each asset."
    )


def _values(grid: Grid, block: Block, columns: list[Column], options: ReadOptions) -> Matrix:
    """The numbers, oldest first, for a look that leaves no notes."""
    quiet = replace(grid, notices=[])
    days = read_dates(quiet, block.rows, block.date_column, options)
    rows = np.array(block.rows)[np.argsort(np.array(days), kind="stable")][-evidence.LATEST_ROWS :]
    return glance(quiet, rows.tolist(), [column.place for column in columns], options)


def _examined(
    grid: Grid, block: Block, columns: list[Column], options: ReadOptions
) -> evidence.Finding | None:
    if options.returns or not 1 < len(columns) <= evidence.MOST_FIELDS:
        return None
    return evidence.examine([column.heading for column in columns], _values(grid, block, columns, options))


def _price_column(grid: Grid, block: Block, fields: list[Column], options: ReadOptions) -> Column:
    if asked := _asked_for(grid, fields, options):
        if len(asked) > 1:
            raise _undecided(grid, asked, options)
        return asked[0]
    if len(fields) == 1 and heading_key(fields[0].heading) not in words.OTHER_FIELD:
        return fields[0]
    # "Change" and "Change %" have one key, and only the second is a return.
    ranked = sorted(fields, key=lambda column: ("%" in column.heading) != bool(options.returns))
    headings = [column.heading for column in ranked]
    place = first_heading(headings, words.RETURN if options.returns else words.PRICE)
    if place is not None and [*map(name_key, headings)].count(name_key(headings[place])) == 1:
        return ranked[place]
    rest = [column for column in fields if not _is_helper(column.heading)]
    found = _examined(grid, block, rest, options) if place is None else None
    if found and found.close is not None and heading_key(rest[found.close].heading) not in words.OTHER_FIELD:
        close = rest[found.close]
        grid.note("close-inferred", f"took {close.quoted_label} for one security's close, since {found.how}.")
        return close
    raise _undecided(grid, fields, options, found)


def _undecided(
    grid: Grid, fields: list[Column], options: ReadOptions, found: evidence.Finding | None = None
) -> XlriskError:
    counts = Counter(name_key(column.heading) for column in fields)
    numbered = [c for c in fields if not c.heading or counts[name_key(c.heading)] > 1]
    labels = [f"column {column.place + 1}" if column in numbered else column.heading for column in fields]
    way = f"its number, as in --column {numbered[0].place + 1}" if numbered else "--column NAME"
    why = (
        f" They look like one security's fields, since {found.why}; if they are different assets, repeat "
        "--column for each."
        if found
        else ""
    )
    return XlriskError(
        f"{grid.label}: cannot tell which column holds the {'returns' if options.returns else 'prices'}: "
        f"{listing(labels, 12)}. Choose one with {way}.{why}"
    )


def _asked_for(grid: Grid, columns: list[Column], options: ReadOptions) -> list[Column]:
    """A column without a heading of its own answers to its number in the file."""
    if not options.columns:
        return []
    wanted = {name_key(name) for name in options.columns}
    names = _series_names(grid, columns)
    counts = Counter(name_key(column.heading) for column in columns)
    kept = []
    for column, name in zip(columns, names, strict=True):
        keys = {name_key(name)}
        if not column.heading or counts[name_key(column.heading)] > 1:
            keys |= {str(column.place + 1), f"column{column.place + 1}"}
        if keys & wanted:
            kept.append(column)
            grid.matched.update(keys)
    if not kept:
        labels = [column.label for column in columns]
        raise NoSuchColumnError(
            *words.unknown_name(grid.label, options.columns[0], labels, "column of numbers").args
        )
    return kept


def _series_names(grid: Grid, columns: list[Column]) -> list[str]:
    if any(column.heading for column in columns):
        return [column.heading for column in columns]
    return [f"{grid.stem} {count + 1}" for count in range(len(columns))] if len(columns) > 1 else [grid.stem]


def _security_column(grid: Grid, block: Block, columns: list[Column]) -> Column | None:
    """In a long file, the column that says whose price each row holds."""
    days = grid.cells[block.rows, block.date_column].tolist()
    repeats = len(set(days)) < len(days)
    named = [column for column in columns if heading_key(column.heading) in words.SECURITY]
    for column in sorted(named, key=lambda column: words.SECURITY.index(heading_key(column.heading))):
        names = grid.column(column.place, block.rows)
        # A wide file may have a series called KEY or STOCK; a column of numeric tickers repeats itself.
        codes = all(name.isdigit() for name in names) and 2 * len(set(names)) <= len(names)
        certain = heading_key(column.heading) in words.TICKER and repeats
        if (
            certain
            or not holds_numbers(grid, block, column.place)
            or (codes and (repeats or len(set(names)) == 1))
        ):
            return column
    if not repeats:
        return None
    for column in columns:
        if not holds_numbers(grid, block, column.place) and not is_date(
            grid.cells[block.rows[0], column.place]
        ):
            names = grid.column(column.place, block.rows)
            is_time = re.match(r"\d\d?:\d\d", names[0])
            if not is_time and len(set(zip(days, names, strict=True))) > 1.2 * len(set(days)):
                return column
    return None


def _numeric_columns(grid: Grid, block: Block, columns: list[Column]) -> list[Column]:
    numeric, left = [], []
    for column in columns:
        cells = grid.cells[block.rows, column.place]
        if not column.heading and all(map(is_missing, cells)):
            continue
        if holds_numbers(grid, block, column.place) and not _counts_rows(grid, block, column):
            numeric.append(column)
        else:
            left.append(column.quoted_label)
    if not numeric:
        raise XlriskError(f"{grid.label}: found dates but no column of prices.")
    if left:
        grid.note("columns-left-out", f"left out columns of text or row numbers: {listing(left)}.")
    return numeric


def _counts_rows(grid: Grid, block: Block, column: Column) -> bool:
    if column.place > block.date_column or heading_key(column.heading) not in words.ROW_NUMBER:
        return False
    return all(text.rstrip(".").isdigit() for text in grid.column(column.place, block.rows))


def _wide(grid: Grid, columns: list[Column], options: ReadOptions) -> list[tuple[str, int]]:
    if not any(column.heading for column in columns):
        grid.note("no-headings", "there are no headings; named the series after the file.")
    names = dict(zip(columns, _series_names(grid, columns), strict=True))
    if kept := _asked_for(grid, columns, options):
        if left := [names[column] or column.label for column in columns if column not in kept]:
            grid.note("columns-left-out", f"left out {listing(left)}, as --column says.")
        return [(names[column] or f"{grid.stem} {column.label}", column.place) for column in kept]
    if helpers := [column for column in columns if _is_helper(column.heading)]:
        if len(helpers) == len(columns):
            raise XlriskError(f"{grid.label}: found dates but no column of prices.")
        grid.note(
            "columns-left-out",
            f"left out {listing([column.heading for column in helpers])}; --column takes them.",
        )
        columns = [column for column in columns if column not in helpers]
    for column in columns:
        if not names[column]:
            raise XlriskError(
                f"{grid.label}: column {column.place + 1} holds numbers but has no heading. Name it, delete "
                "it, or choose the others with --column."
            )
    return [(names[column], column.place) for column in columns]


def _is_helper(heading: str) -> bool:
    """A volume or the like, or a part of the date, beside the prices."""
    is_volume = re.search(r"(?:^|[ ._])volumen?$|^volume|^vol\.$", heading, re.IGNORECASE)
    is_calendar = heading.lower() in ("year", "month", "week", "weekday", "tahun", "bulan")
    return bool(is_volume) or is_calendar or heading_key(heading) in words.MEASURE
