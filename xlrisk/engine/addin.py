"""Calling xlrisk's own functions."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from xlrisk.engine.operands import Grid, Ref, Value, grid_of, used_grid
from xlrisk.errors import XlriskError
from xlrisk.functions import FUNCTIONS
from xlrisk.notices import Notice, warnings_in
from xlrisk.registry import messages
from xlrisk.registry.inputs.grid import FrozenRows
from xlrisk.xlsx.values import Date, DateSystem, Error

_BIG = 5_000  # cells
_BIG_RANGES_HELD = 8


class Addin:
    def __init__(self, dates: DateSystem) -> None:
        self._dates = dates
        #: By the array's id, which stays its own while the array is held.
        self._converted: dict[int, tuple[Grid, FrozenRows]] = {}

    def call(self, name: str, arguments: Sequence[Value]) -> tuple[Value, list[Notice]]:
        """The function's result, and what it noted about it."""
        known = messages.latest_notices()
        result = self._result(name, arguments)
        new = (entry[1] for entry in messages.latest_notices() if entry not in known)
        return result, warnings_in(new)

    def _result(self, name: str, arguments: Sequence[Value]) -> Value:
        try:
            result = FUNCTIONS[name].call_cells([self._cells(argument) for argument in arguments])
        except _FailedArgumentError as failed:
            return failed.error
        except XlriskError as error:
            return Error(error.code, f"{name}: {str(error).removesuffix('.')}.")
        serial = self._dates.serial
        return grid_of(
            [
                [v if type(v) is float or not isinstance(v, date) else Date(serial(v)) for v in row]
                for row in result
            ]
        )

    def _cells(self, argument: Value) -> object:
        """A big range goes to many calls, and is converted once for them all."""
        if not isinstance(argument, Ref | np.ndarray):
            return _cell(argument, self._dates)
        grid = used_grid(argument)
        if grid.size < _BIG:
            return _rows(grid, self._dates)
        held = self._converted.pop(id(grid), None) or (grid, FrozenRows(map(tuple, _rows(grid, self._dates))))
        self._converted[id(grid)] = held
        if len(self._converted) > _BIG_RANGES_HELD:
            del self._converted[next(iter(self._converted))]
        return held[1]


class _FailedArgumentError(Exception):
    def __init__(self, error: Error) -> None:
        self.error = error


def _rows(grid: Grid, dates: DateSystem) -> list[list[object]]:
    rows: list[list[object]] = grid.tolist()
    for row in rows:
        for place, value in enumerate(row):
            if type(value) is not float:
                row[place] = _cell(value, dates)
    return rows


def _cell(value: object, dates: DateSystem) -> object:
    if isinstance(value, Date):
        return dates.moment(value) if dates.covers(value) else float(value)
    if not isinstance(value, Error):
        return value
    if value.cause:
        raise _FailedArgumentError(value)  # its own cause says more than "an error cell" would
    return value.code
