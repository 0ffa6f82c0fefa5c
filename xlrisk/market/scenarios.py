"""Files of stress scenarios: shocks to series, or dates to replay."""

import re
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.dates import read_dates
from xlrisk.files.grid import Grid, text_of
from xlrisk.files.numbers import is_missing, read_numbers
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.files.source import Source, open_file
from xlrisk.files.words import first_heading, vocabulary
from xlrisk.names import listing, quoted
from xlrisk.notices import Notice

_HEADINGS = {
    "scenario": vocabulary("scenario scenarioname name"),
    "series": vocabulary("series ticker symbol factor curve asset"),
    "shock": vocabulary("shock move change"),
    "from": vocabulary("from start startdate"),
    "to": vocabulary("to end enddate"),
}
_POINTS = re.compile(r"\s*bps?$", re.IGNORECASE)


@dataclass(frozen=True)
class ScenarioFile:
    #: As HOLDINGS_STRESS takes it: shocks are fractions, or text such as "-20%" and "100bp".
    table: pd.DataFrame
    notices: list[Notice]
    source: Source


def read_scenarios(path: Path, options: ReadOptions = DEFAULTS) -> ScenarioFile:
    file = open_file(Path(path))
    grid = file.grid(options.for_other_files(), lambda grid: _heading(grid) is not None, "scenarios")
    if (found := _heading(grid)) is None:
        raise XlriskError(
            f"{grid.label}: found no scenarios. Give it the columns scenario, series and shock, or scenario, "
            "from and to."
        )
    header, columns = found
    rows = _entries(grid, header, columns)
    days = _days(grid, rows, [columns[name] for name in ("from", "to") if name in columns], options)
    table: dict[str, list[object]] = {}
    for name, column in columns.items():
        filled = [row for row in rows if text_of(grid.cells[row, column])]
        if name in ("scenario", "series"):
            cells: list[object] = [*grid.column(column, filled)]
        elif name == "shock":
            cells = _shocks(grid, filled := _given(grid, filled, column), header, column, options)
        else:
            filled = _given(grid, filled, column)
            cells = [days[cell] for cell in grid.cells[filled, column]]
        table[name] = [*map(dict(zip(filled, cells, strict=True)).get, rows)]
    frame = pd.DataFrame(table, dtype=object)
    frame["scenario"] = pd.Series(table["scenario"]).ffill()  # a name may stand over several rows
    for row, given in zip(rows, frame.notna().to_dict("records"), strict=True):
        parts = {name for name, is_given in given.items() if is_given}
        if parts not in ({"scenario", "series", "shock"}, {"scenario", "from", "to"}):
            raise XlriskError(
                f"{grid.place(row)}: a row needs a scenario's name, and either a series and a shock or two "
                "dates."
            )
    return ScenarioFile(frame.dropna(axis=1, how="all"), [*dict.fromkeys(grid.notices)], file.source())


def _heading(grid: Grid) -> tuple[int, dict[str, int]] | None:
    for row in range(min(len(grid.cells), 50)):
        places = {name: first_heading(grid.texts(row), keys) for name, keys in _HEADINGS.items()}
        columns = {name: place for name, place in places.items() if place is not None}
        if {"scenario", "series", "shock"} <= columns.keys() or {"scenario", "from", "to"} <= columns.keys():
            return row, columns
    return None


def _entries(grid: Grid, header: int, columns: dict[str, int]) -> list[int]:
    headings = grid.texts(header)
    below = range(header + 1, len(grid.cells))
    rows = [row for row in below if any(grid.texts(row)[1:]) and grid.texts(row) != headings]
    if not rows:
        raise XlriskError(f"{grid.label}: found no scenarios under the heading.")
    for row in rows:
        if any(grid.texts(row)[grid.widths[header] :]):
            raise XlriskError(
                f"{grid.place(row)} has more cells than the heading. A number or a name that holds the "
                "separator needs quotation marks around it."
            )
    grid.note_left_out(sorted(set(range(len(grid.cells))) - {header, *rows}), "of titles or remarks")
    if left := [text for place, text in enumerate(headings) if text and place not in columns.values()]:
        grid.note("columns-left-out", f"left out {listing([*map(quoted, left)])}.")
    return rows


def _given(grid: Grid, rows: list[int], column: int) -> list[int]:
    return [row for row in rows if not is_missing(grid.cells[row, column])]


def _days(grid: Grid, rows: list[int], columns: list[int], options: ReadOptions) -> dict[object, date]:
    """Both columns are read as one, so that either can settle the order of day and month."""
    places = [(row, column) for column in columns for row in _given(grid, rows, column)]
    if not places:
        return {}
    cells = np.array([[grid.cells[place]] for place in places], dtype=object)
    stacked = replace(grid, cells=cells, lines=[grid.lines[row] for row, _ in places])
    return dict(zip(cells[:, 0], read_dates(stacked, [*range(len(places))], 0, options), strict=True))


def _shocks(grid: Grid, rows: list[int], header: int, column: int, options: ReadOptions) -> list[object]:
    if not rows:
        return []
    heading, cells = grid.texts(header)[column], grid.cells.copy()
    in_points = [bool(_POINTS.search(text_of(cell))) for cell in cells[rows, column]]
    cells[rows, column] = [
        _POINTS.sub("", cell) if isinstance(cell, str) else cell for cell in cells[rows, column]
    ]
    numbers = read_numbers(replace(grid, cells=cells), rows, [column], options)
    shocks: list[object] = []
    for place, (row, value) in enumerate(zip(rows, numbers.values[:, 0].tolist(), strict=True)):
        unit = "" if numbers.units is None else numbers.units[place, 0]
        if unit not in ("", "%"):
            raise XlriskError(
                f"{grid.place(row)}: a shock is a change, such as -20% or 100bp, and not an amount."
            )
        if in_points[place] or (not unit and re.search(r"(?i)\bbps?\b", heading)):
            shocks.append(f"{value:.10g}bp")
        elif not unit and "%" in heading and grid.separator is None and 0 < abs(value) < 1:
            raise XlriskError(
                f"{grid.place(row)}: cannot tell whether the shock is {value:g}% or {100 * value:g}%. Call "
                "the column shock, and write 0.2 or 20% for a fifth."
            )
        else:
            shocks.append(f"{value:.15g}%" if unit or "%" in heading else value)
    return shocks
