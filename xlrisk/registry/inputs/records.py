"""Tables with a header row and one record a row, whose cells may be words, dates or numbers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.instruments.pricing.bonds import LAST_DAY
from xlrisk.names import name_key, name_text
from xlrisk.registry.cells import is_marker
from xlrisk.registry.inputs import dates
from xlrisk.registry.inputs.grid import is_pandas, to_grid

_EARLIEST_DAY = 7_306  # 1920: a smaller number is a year or a count of days
#: In these, a mark of a gap is a name: "NA" and "ND" are tickers too.
_NAMING = ("name", "series", "scenario")


class Record(NamedTuple):
    #: Counted from the header, which is row 1 unless empty rows stand above it.
    row: int
    #: The filled cells, by heading.
    cells: dict[str, object]


def read_records(value: Any, key: str) -> tuple[list[str], list[Record]]:
    """The headings, and the rows that are not empty. `key` is a heading that the table must have."""
    grid = to_grid(_as_rows(value, key))
    rows: list[list[Any]] = grid.numbers.tolist()
    for (row, column), cell in grid.others.items():
        rows[row][column] = cell
    filled = [
        (number, cells) for number, cells in enumerate(rows, start=1) if any(cell == cell for cell in cells)
    ]
    headings = [name_text(cell) if cell == cell else "" for cell in filled[0][1]]
    keys = [name_key(heading) for heading in headings]
    if key not in keys:
        raise XlriskError(f'its first row must name the columns, and one of them "{key}".')
    for column, heading in enumerate(headings):
        if heading and keys.count(keys[column]) > 1:
            raise XlriskError(f'two columns are called "{heading}". Keep one.')
        if not heading and any(cells[column] == cells[column] for _, cells in filled):
            raise XlriskError(f"column {column + 1} has no heading. Name it, or leave it out of the range.")
    records = [
        Record(number, {name: cell for name, cell in zip(headings, cells, strict=True) if cell == cell})
        for number, cells in filled[1:]
    ]
    if not records:
        raise XlriskError("it has a header row and nothing below it.")
    return [heading for heading in headings if heading], records


def _as_rows(value: Any, key: str) -> Any:
    """Python's tables as rows of cells: a DataFrame, a mapping of columns, or a list of mappings."""
    if is_pandas(value) and value.ndim == 2:
        named_rows = key not in map(name_key, value.columns) and value.index.dtype.kind not in "iu"
        frame = value.reset_index(names=key) if named_rows or name_key(value.index.name) == key else value
        return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    if isinstance(value, Mapping) and all(np.ndim(column) == 1 for column in value.values()):
        if len(set(map(len, value.values()))) > 1:
            raise XlriskError("its columns differ in length. Write None where a cell does not apply.")
        return [list(value), *map(list, zip(*value.values(), strict=True))]
    if isinstance(value, Sequence) and value and all(isinstance(row, Mapping) for row in value):
        headings = list(dict.fromkeys(heading for row in value for heading in row))
        return [headings, *([row.get(heading) for heading in headings] for row in value)]
    return value


def read_cells(
    record: Record, columns: Mapping[str, str], readers: Mapping[str, Callable[[Any], object]]
) -> Iterator[tuple[str, Any]]:
    """Each filled cell of the known `columns`, which map a heading to its standard spelling."""
    for heading, cell in record.cells.items():
        if column := columns.get(heading):
            if column not in _NAMING and is_marker(cell):
                continue
            try:  # `blaming` would cost more than reading the cell does
                yield column, readers[column](cell)
            except XlriskError as error:
                raise error.laid_to(column) from None


def read_label(cell: object) -> str:
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(cell).upper() if isinstance(cell, bool) else name_text(cell)


def read_day(cell: object) -> int:
    """A date, ISO text, a serial number or 20240131, as a serial number."""
    if isinstance(cell, datetime):
        cell = cell.date()
    day = dates.day_number(cell)
    if day is None and isinstance(cell, float):
        day = cell
        with suppress(ValueError):
            day = dates.day_number(date.fromisoformat(f"{cell:.10g}"))
    if day is None or not _EARLIEST_DAY <= day <= LAST_DAY:
        raise XlriskError(f'"{read_label(cell)}" is not a date from 1920 to 2199. Write it as 2024-01-31.')
    return int(day)
