"""Restoring what Calc loses on the way to an add-in.

Calc passes a lone blank cell as 0, and TRUE, FALSE and dates as plain numbers. It does not say which cell is
calling, but it does pass the document. So where such a number matters, each of the function's calls is read.
"""

from __future__ import annotations

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from com.sun.star.sheet.CellFlags import DATETIME, FORMULA, VALUE
from com.sun.star.util.NumberFormat import LOGICAL

from .calls import Calls

_LONG_RANGE = 10_000
_EARLIEST_DATE = 1000
_SAME_RECALCULATION = 0.02  # seconds between two calls, in which nobody edits a sheet
_CROSSING = 4e-6  # further seconds for each cell that UNO has converted in between, on a busy machine
_LONGEST_CROSSING = 0.5
_LONGEST_WORK = 0.1  # further seconds, as far as Calc was busy with other formulas rather than waiting
_MAY_GIVE_A_CELL = re.compile(
    r"\(*\s*(?:(?:COM\.MICROSOFT\.)?(?:IF|IFS|IFERROR|IFNA|CHOOSE|SWITCH|INDEX|OFFSET|INDIRECT|LET|SINGLE"
    r"|[HVX]?LOOKUP)\(.*\)|(?:'[^']*'|[^-+*/^&%=<>()\"'])+)\s*\)*",
    re.IGNORECASE | re.DOTALL,
)
_CONSTANT = re.compile(r"[\d.]+|TRUE|FALSE|\{.*\}")
_NEVER_ZERO = re.compile(r'|"[^"]*"|-?[0.]*[1-9][\d.]*%?|\{.*[1-9].*\}')


class Oddity(NamedTuple):
    """A cell that is not the plain number that Calc passes, in a range that some call takes."""

    shape: tuple[int, int]
    row: int
    column: int
    date: float | None  # None for TRUE or FALSE


class Arguments:
    def __init__(self, service: str) -> None:
        self._service = service
        self._calls: dict[str, Calls] = {}
        self._oddities: dict[tuple[str, str, int], set[Oddity]] = {}
        self._in_range: dict[tuple[str, str], list[Oddity]] = {}
        self._last_call_ended = self._work_by_then = 0.0
        self._last_cells = 0  # Calc takes time to free them, too

    @contextmanager
    def of_call(
        self, document: Any, name: str, parameters: Sequence[Any], given: Sequence[Any]
    ) -> Iterator[tuple[list[Any], list[int]]]:
        """The arguments for the worker, and the places of the zeros that may really be blank cells."""
        cells = sum(len(value) * len(value[0]) for value in given if value and isinstance(value, tuple))
        self._forget_after_pause(cells)
        function = f"{self._service}.{name}".upper()
        values, doubtful = [], []
        for index, value in enumerate(given):
            rows = value if value is None or isinstance(value, tuple) else ((value,),)
            parameter = parameters[index]
            if document and _is_zero_that_matters(value, parameter):
                meanings = set(_meanings_of_zero(Calls(document), function, index, parameter["required"]))
                if meanings == {"blank"}:
                    rows = None
                elif meanings != {"zero"}:
                    doubtful.append(index)
            if document and rows and not parameter["is_flag"]:
                rows = self._with_oddities(document, function, index, rows)
            values.append(rows and _without_empty_end(rows))
        try:
            yield values, doubtful
        finally:
            self._last_call_ended, self._last_cells = time.monotonic(), cells
            self._work_by_then = time.process_time()

    def _forget_after_pause(self, cells: int) -> None:
        """What was read of the sheets holds only within one recalculation."""
        work = min(time.process_time() - self._work_by_then, _LONGEST_WORK)
        pause = time.monotonic() - self._last_call_ended - work
        if pause > _SAME_RECALCULATION + min((cells + self._last_cells) * _CROSSING, _LONGEST_CROSSING):
            self._calls.clear()
            self._in_range.clear()
            self._oddities.clear()

    def _with_oddities(self, document: Any, function: str, index: int, rows: Any) -> Any:
        """One such cell is enough for the worker to refuse the range, as it does in other hosts."""
        numbers = (cell for cell in chain.from_iterable(rows) if isinstance(cell, float))
        is_short = len(rows) * len(rows[0]) < _LONG_RANGE  # or else looking takes longer than asking Calc
        if is_short and not any(number in (0, 1) or number >= _EARLIEST_DATE for number in numbers):
            return rows
        identity = document.RuntimeUID
        if identity not in self._calls:
            self._calls[identity] = Calls(document)
        key = (identity, function, index)
        if key not in self._oddities:
            self._oddities[key] = set(self._in_calls(identity, function, index))
        rows = list(rows)
        for shape, row, column, date in self._oddities[key]:
            if shape == (len(rows), len(rows[0])) and rows[row][column] in ((date,) if date else (0, 1)):
                cell = {"date": date} if date else bool(rows[row][column])
                rows[row] = (*rows[row][:column], cell, *rows[row][column + 1 :])
        return tuple(rows)

    def _in_calls(self, identity: str, function: str, index: int) -> Iterator[Oddity]:
        calls = self._calls[identity]
        for text, cells in calls.arguments(function, index):
            if text.upper() in ("TRUE", "FALSE", "TRUE()", "FALSE()"):
                yield Oddity((1, 1), 0, 0, None)
            elif cells is not None:
                key = (identity, cells.AbsoluteName)
                if key not in self._in_range:
                    self._in_range[key] = [*_truth_values(cells, calls.document), *_stray_dates(cells)]
                yield from self._in_range[key]


def _is_zero_that_matters(value: Any, parameter: Any) -> bool:
    """Whether it is a lone 0 where a blank cell would mean something else."""
    zero = ((0,),) if parameter["required"] else 0  # Calc wraps a required argument in rows, whatever it was
    return value == zero and not parameter["zero_is_default"]


def _meanings_of_zero(calls: Calls, function: str, index: int, required: bool) -> Iterator[str]:
    """For each call that could have passed a lone 0 here, whether it has "blank", "zero" or "either"."""
    for text, cells in calls.arguments(function, index):
        if _NEVER_ZERO.fullmatch(text):
            continue
        if cells is None:
            yield "either" if _MAY_GIVE_A_CELL.fullmatch(text) and not _CONSTANT.fullmatch(text) else "zero"
        elif _shape(cells) == (1, 1) and (required or ":" not in text):
            yield from _meanings_of_cell(cells.getCellByPosition(0, 0), is_range=":" in text)


def _meanings_of_cell(cell: Any, *, is_range: bool) -> Iterator[str]:
    kind = cell.Type.value
    if kind == "EMPTY" and not is_range:  # a blank in a range arrives as empty text
        yield "blank"
    # Reading a formula's value here would start a calculation inside this one.
    elif kind == "FORMULA" or (kind == "VALUE" and cell.Value == 0):
        yield "zero"


def _truth_values(cells: Any, document: Any) -> Iterator[Oddity]:
    formats = document.NumberFormats
    for alike in cells.UniqueCellFormatRanges:
        if formats.getByKey(alike.NumberFormat).Type & LOGICAL:
            for row, column in _corners(alike.queryContentCells(VALUE | FORMULA), cells):
                yield Oddity(_shape(cells), row, column, None)


def _stray_dates(cells: Any) -> Iterator[Oddity]:
    """Dates among numbers. A whole column or row of dates is recognised by its values."""
    height, width = _shape(cells)
    for row, column in _corners(cells.queryContentCells(DATETIME), cells):
        down = cells.getCellRangeByPosition(column, 0, column, height - 1).queryContentCells(VALUE)
        across = cells.getCellRangeByPosition(0, row, width - 1, row).queryContentCells(VALUE)
        serial = cells.getCellByPosition(column, row).Value
        if (height == 1 or down.Count) and (width == 1 or across.Count) and serial >= _EARLIEST_DATE:
            yield Oddity((height, width), row, column, serial)


def _corners(blocks: Any, cells: Any) -> list[tuple[int, int]]:
    """The row and column, within `cells`, at which each block starts."""
    whole = cells.RangeAddress
    return [(b.StartRow - whole.StartRow, b.StartColumn - whole.StartColumn) for b in blocks.RangeAddresses]


def _shape(cells: Any) -> tuple[int, int]:
    address = cells.RangeAddress
    return address.EndRow - address.StartRow + 1, address.EndColumn - address.StartColumn + 1


def _without_empty_end(rows: Any) -> Any:
    """A whole column arrives as a million rows."""
    if len(rows) < _LONG_RANGE:
        return rows
    empty, end = ("",) * len(rows[0]), len(rows)
    while end > 2 and rows[end - 1] == empty:
        end -= 1
    return rows[:end]
