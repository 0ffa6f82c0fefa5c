"""Cells as COM carries them, to and from the form that the functions take."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time
from itertools import chain
from operator import countOf
from typing import Any

import numpy as np

from xlrisk.days import DAY_ZERO
from xlrisk.errors import XlriskError
from xlrisk.registry import messages
from xlrisk.registry.cells import Cells

MOST_ROWS = 65_535
LONGEST_TEXT_IN_ARRAY = 255  # VBA turns an array that holds a longer one into #VALUE!

# COM passes an error cell as this number plus Excel's own, 2000 and up. xlwings knows only the first seven.
_COM_ERROR = -2146828288
_COM_ERRORS = range(_COM_ERROR + 2000, _COM_ERROR + 2100)
_ERROR_VALUES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
_LONG = 100


def from_vba(value: Any, marks: Sequence[int] | None) -> object:
    """An argument as XlriskCaller.cls sends it. A range has marks, which say where dates and errors are."""
    if marks is not None:
        return _with_marked_cells(value, marks[1:]) if marks[0] else _as_array(value, value)
    if not isinstance(value, tuple):
        return None if value is None else prepared([[value]])
    return prepared(value if isinstance(value[0], tuple) else (value,))  # VBA gets one row as a plain list


def prepared(argument: Any) -> object:
    """Cells among which COM's error codes may lie anywhere."""
    array = _as_array(argument, None)
    return _with_error_values(argument) if array is None else array


def within_row_limit(function: str, rows: Cells) -> Cells:
    """Excel is reported to answer a longer result from VBA with a #VALUE! that has no cause."""
    if len(rows) > MOST_ROWS:
        text = f"The result has {len(rows):,} rows; the limit in Excel is {MOST_ROWS:,}. Give it fewer rows."
        messages.record(function, text)
        raise XlriskError(text)
    return rows


def for_vba(rows: Cells) -> Cells:
    longest = None if len(rows) == len(rows[0]) == 1 else LONGEST_TEXT_IN_ARRAY
    return [[cell if type(cell) is float else _com_cell(cell, longest) for cell in row] for row in rows]


def _com_cell(cell: Any, longest: int | None) -> Any:
    if isinstance(cell, date):  # in UTC, which pywin32 passes on without a shift
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return moment.replace(tzinfo=UTC)
    return str(cell)[:longest] if isinstance(cell, str) else float(cell)


def _with_marked_cells(table: Sequence[Sequence[Any]], places: Sequence[int]) -> list[list[object]]:
    rows = list(map(list, table))
    down, across = (each.tolist() for each in np.divmod(np.array(places), len(rows[0])))
    cells = [rows[row][column] for row, column in zip(down, across, strict=True)]
    milliseconds = np.rint(np.array(cells, float) * 86_400_000).astype("timedelta64[ms]")
    moments = (np.datetime64(DAY_ZERO, "ms") + milliseconds).tolist()
    for row, column, cell, moment in zip(down, across, cells, moments, strict=True):
        rows[row][column] = moment if type(cell) is float else _error_value(cell)
    return rows


def _as_array(argument: Any, otherwise: object) -> object:
    """A long table of plain numbers becomes an array here, so that its cells are looked at only once."""
    if isinstance(argument, list | tuple) and len(argument) >= _LONG:
        with suppress(TypeError, ValueError, IndexError):  # not rows, or rows of several lengths
            if type(argument[0][0]) is type(argument[-1][-1]) is float:
                cells = _flattened(argument)
                if countOf(map(type, cells), float) == len(cells):
                    return np.fromiter(cells, float, len(cells)).reshape(len(argument), -1)
    return otherwise


def _flattened(rows: Sequence[Sequence[object]]) -> list[object]:
    if len(rows[0]) == 1:
        return [cell for (cell,) in rows]
    if len(set(map(len, rows))) > 1:
        raise ValueError("ragged")
    return list(chain.from_iterable(rows))


def _with_error_values(argument: Any) -> object:
    if type(argument) is int and argument in _COM_ERRORS:  # COM's numbers are all floats
        return _error_value(argument)
    if not isinstance(argument, list | tuple):
        return argument
    with suppress(TypeError):  # a single row
        if int not in set(map(type, chain.from_iterable(argument))):
            return argument
    return [_with_error_values(part) for part in argument]


def _error_value(code: int) -> str:
    return _ERROR_VALUES.get(code - _COM_ERROR, f"#VALUE! error {code - _COM_ERROR}")
