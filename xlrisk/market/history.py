"""Dated series from one or more files, as one table."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from xlrisk.arrays import Indices, Matrix
from xlrisk.errors import XlriskError
from xlrisk.files import limits, text, workbooks
from xlrisk.files.dates import read_dates
from xlrisk.files.grid import Grid
from xlrisk.files.numbers import read_numbers
from xlrisk.files.options import ReadOptions
from xlrisk.files.source import OpenFile, Source, open_file
from xlrisk.files.words import unified, unknown_name
from xlrisk.market import evidence
from xlrisk.market.columns import NoSuchColumnError, choose_columns
from xlrisk.market.layout import Block, find_blocks, holds_history, upright
from xlrisk.market.plain import read_plain_body
from xlrisk.names import counted, listing, name_key, quoted
from xlrisk.notices import Notice, note

_HEAD_LINES = 4
#: As in Ken French's files.
_MISSING_RETURNS = (-99.99, -999.0)


class NameClashError(XlriskError):
    """Two files hold different values under one name."""


@dataclass(frozen=True)
class History:
    """Numbers as the files hold them, oldest first, with NaN for gaps."""

    frame: pd.DataFrame
    #: The series that were written with a per cent sign.
    percent: frozenset[str]
    notices: list[Notice]
    sources: list[Source]


@dataclass(frozen=True)
class _Part:
    grid: Grid
    frame: pd.DataFrame
    percent: frozenset[str] = frozenset()


def read_history(paths: Sequence[Path], options: ReadOptions) -> History:
    if not paths:
        raise XlriskError("Give at least one file.")
    parts: list[_Part] = []
    sources: list[Source] = []
    notices: list[Notice] = []
    misses: list[NoSuchColumnError] = []
    for path in paths:
        file = open_file(Path(path))
        try:
            found = _read_clean(file, options) or _read_any(file, options)
        except NoSuchColumnError as error:
            # --column may be meant for another of the files.
            misses.append(error)
            if len(misses) == len(paths):
                raise misses[0] from None
            found = _read_any(file, replace(options, columns=()))
            found[0].grid.note(
                "column-not-found", "has no column that --column names; read it as without that option."
            )
        parts += found
        sources.append(file.source())
        notices += dict.fromkeys(found[0].grid.notices)
    for name in options.columns:
        if not any(name_key(name) in part.grid.matched for part in parts):
            raise unknown_name("--column", name, [n for part in parts for n in part.frame], "column")
    frame = _joined(parts, notices)
    if options.returns and (coded := frame.isin(_MISSING_RETURNS)).any(axis=None):
        notices.append(
            note(
                "missing-returns",
                f"Took {counted(int(coded.sum().sum()), 'return')} of -99.99 or -999 as missing.",
            )
        )
        frame = frame.mask(coded)
    empty = np.isnan(frame.to_numpy()).all(axis=0)
    if empty.all():
        raise XlriskError(f"{listing([source.path.name for source in sources])}: no series has any value.")
    if empty.any():
        notices.append(
            note("empty-series", f"Dropped series with no values: {listing(frame.columns[empty].tolist())}.")
        )
        frame = frame.loc[:, ~empty]
    if frame.index[-1].date() > date.today() + timedelta(days=31):
        notices.append(
            note("future-date", f"The last date, {frame.index[-1]:%Y-%m-%d}, lies in the future. Check it.")
        )
    return History(frame, frozenset(name for part in parts for name in part.percent), notices, sources)


def _read_any(file: OpenFile, options: ReadOptions) -> list[_Part]:
    grid = upright(file.grid(options, holds_history, "dates and numbers"))
    return [_read_block(grid, block, options) for block in find_blocks(grid)]


def _read_clean(file: OpenFile, options: ReadOptions) -> list[_Part] | None:
    """A short cut through pandas for a comma-separated file of a heading, ISO dates and bare numbers.

    The first lines are read in the usual way, which settles what the columns are. At the least surprise the
    short cut is given up, so that the usual way has the last word, and words every message.
    """
    if (
        workbooks.is_workbook(file.content)
        or options.decimal == "comma"
        or options.columns
        or options.encoding
    ):
        return None
    head = b"".join(islice(io.BytesIO(file.content), _HEAD_LINES))
    try:
        decoded, notices = text.decode(file.path.name, head, None)
        grid = text.split(file.path.name, file.path.stem, decoded)
        if notices or grid.separator != ",":
            return None
        block, *more = find_blocks(grid)
        names = _read_block(grid, block, options).frame.columns
        if (
            more
            or grid.notices
            or (block.date_column, block.rows[0], len(names) + 1) != (0, 1, grid.widths[0])
        ):
            return None
        body = read_plain_body(file.content, len(names))
    except ValueError:  # XlriskError is one
        return None
    if body is None:
        return None
    days, values = body
    frame = _oldest_first(grid, pd.DataFrame(values, _index(days), names, copy=False))
    return None if evidence.examine(names.tolist(), frame.to_numpy()) else [_Part(grid, frame)]


def _index(days: Sequence[date]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.array(days, dtype="datetime64[D]").astype("datetime64[us]"), name="date")


def _read_block(grid: Grid, block: Block, options: ReadOptions) -> _Part:
    choice = choose_columns(grid, block, options)
    numbers = read_numbers(grid, choice.rows, [place for _, place in choice.series], options)
    days = _index(read_dates(grid, choice.rows, block.date_column, options))
    rows = np.array(choice.rows)
    units: dict[str, set[str]] = {}
    if choice.securities is None:
        names = [name for name, _ in choice.series]
        _refuse_repeated_names(grid, names)
        units = {name: numbers.units_of(place) for place, name in enumerate(names)}
        frame = _one_row_a_date(grid, days, numbers.values, names, rows)
    else:
        owners = pd.Series(unified(choice.securities))
        names = owners.unique().tolist()
        limits.check_size(f"The table of {grid.label}", days.nunique(), len(names))
        frames = []
        for name, own in owners.groupby(owners, sort=False).indices.items():
            frames.append(_one_row_a_date(grid, days[own], numbers.values[own], [name], rows[own]))
            units[name] = numbers.of_rows(own).units_of(0)
        frame = pd.concat(frames, axis=1, sort=False)[names]
    for name, found in units.items():
        if len(found - {""}) > 1 or found >= {"", "%"}:
            mixed = listing(sorted(unit or "no unit" for unit in found))
            raise XlriskError(f"{grid.label}: the values of {quoted(name)} mix {mixed}. Use one unit.")
    if currencies := sorted(set().union(*units.values()) - {"", "%"}):
        grid.note(
            "currency-signs", f"read past the currency signs ({listing(currencies)}); nothing is converted."
        )
    percent = frozenset(name for name, found in units.items() if "%" in found)
    return _Part(grid, _oldest_first(grid, frame), percent)


def _refuse_repeated_names(grid: Grid, names: list[str]) -> None:
    seen = set()
    for name in names:
        if name_key(name) in seen:
            raise XlriskError(f"{grid.label}: two columns are called {quoted(name)}. Rename or delete one.")
        seen.add(name_key(name))


def _one_row_a_date(
    grid: Grid, days: pd.DatetimeIndex, values: Matrix, names: list[str], rows: Indices
) -> pd.DataFrame:
    frame = pd.DataFrame(values, days, names, copy=False)
    if days.is_unique:
        return frame
    by_day = frame.groupby(level=0, sort=False)
    clashes = np.argwhere((by_day.transform("first") != frame).to_numpy() & ~np.isnan(values))
    if len(clashes):
        later, column = clashes[0]
        earlier = np.flatnonzero((days == days[later]) & ~np.isnan(values[:, column]))[0]
        raise XlriskError(
            f"{grid.label}: the date {days[later]:%Y-%m-%d} appears twice with conflicting values for "
            f"{quoted(names[column])}: {values[earlier, column]:.10g} on {grid.line(rows[earlier])} and "
            f"{values[later, column]:.10g} on {grid.line(rows[later])}. Delete the duplicate that is wrong; "
            "of prices within a day, keep the last."
        )
    repeated = days[days.duplicated()]
    grid.note(
        "duplicate-rows",
        f"merged {counted(len(repeated), 'duplicate row')}, the first for {repeated[0]:%Y-%m-%d}.",
    )
    return by_day.first()


def _oldest_first(grid: Grid, frame: pd.DataFrame) -> pd.DataFrame:
    if frame.index.is_monotonic_increasing:
        return frame
    order = "newest first" if frame.index.is_monotonic_decreasing else "not in order of date"
    grid.note("rows-sorted", f"the rows were {order}; put them oldest first.")
    return frame.sort_index()


def _joined(parts: list[_Part], notices: list[Notice]) -> pd.DataFrame:
    """All the parts on the union of their dates. A series may come in pieces, such as a file a year."""
    if len(parts) == 1:
        return parts[0].frame
    series: dict[str, tuple[_Part, pd.Series]] = {}
    for part in parts:
        for name, values in part.frame.items():
            if (key := name_key(name)) in series:
                origin, known = series[key]
                _refuse_clash(origin, known, part, values)
                notices.append(
                    note("series-joined", f"Joined {name} from {origin.grid.label} and {part.grid.label}.")
                )
                values = known.combine_first(values).rename(known.name)
            series[key] = part, values
    days = {day for part in parts for day in part.frame.index.to_numpy().tolist()}
    limits.check_size("The joined table", len(days), len(series))
    return pd.concat([values for _, values in series.values()], axis=1, sort=True).rename_axis("date")


def _refuse_clash(first: _Part, known: pd.Series, second: _Part, values: pd.Series) -> None:
    both = pd.concat([known, values], axis=1, join="inner").dropna()
    clashes = both[both.iloc[:, 0] != both.iloc[:, 1]]
    where = f"{first.grid.label} and {second.grid.label} both hold {quoted(known.name)}"
    if len(clashes):
        one, other = clashes.iloc[0]
        raise NameClashError(
            f"{where}, with conflicting values on {clashes.index[0]:%Y-%m-%d}: {one:.10g} and {other:.10g}. "
            "If they are different series, rename one: its column, or the file if that gave the name."
        )
    if (known.name in first.percent) != (values.name in second.percent):
        raise XlriskError(f"{where}, but only one of them with per cent signs. Use one unit.")
