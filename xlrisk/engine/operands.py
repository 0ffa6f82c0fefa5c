"""What formulas work on: single values, arrays and references."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlrisk.xlsx.addresses import LAST_COLUMN, LAST_ROW, MAX_ARRAY_CELLS, Area
from xlrisk.xlsx.sheet import Sheet
from xlrisk.xlsx.values import Date, Error, Scalar

Grid: TypeAlias = NDArray[Any]  # two-dimensional, of Scalar objects

USE_CALC = "Use --engine libreoffice."
_LONG = 50_000  # rows


class FormulaError(Exception):
    """Ends one function call with an error value."""

    def __init__(self, error: Error) -> None:
        self.error = error


class UncertainError(Exception):
    """The engine cannot tell what Excel would give. It ends the formula, as IFERROR must not hide it."""

    def __init__(self, cause: str, code: str = "#VALUE!", *, is_in_calc: bool = False) -> None:
        super().__init__(cause)
        #: The error that the formula ends in if its value cannot be kept.
        self.code = code
        #: Calc may have what the engine lacks here.
        self.is_in_calc = is_in_calc


def failure(code: str, phrase: str) -> FormulaError:
    return FormulaError(Error(code, phrase, is_phrase=True))


def require(condition: object, phrase: str, code: str = "#NUM!") -> None:
    if not condition:
        raise failure(code, phrase)


def check_size(height: int, width: int) -> None:
    if height * width > MAX_ARRAY_CELLS:
        raise UncertainError(
            f"An array of {height:,} x {width:,} cells is over the limit of {MAX_ARRAY_CELLS:,}."
        )


@dataclass(frozen=True, slots=True)
class Ref:
    """Cells that have not been read yet, so that ROWS or INDEX do not depend on all of them."""

    sheet: Sheet
    area: Area
    read: Callable[[Sheet, Area], Grid]

    @property
    def shape(self) -> tuple[int, int]:
        return self.area.shape

    def at(self, area: Area) -> "Ref":
        require(area.fits_sheet, "the range runs off the sheet", "#REF!")
        return Ref(self.sheet, area, self.read)

    def used_shape(self) -> tuple[int, int]:
        """The shape without the empty end of a range such as `A:D`."""
        top, left, bottom, right = self.area
        if bottom == LAST_ROW or self.area.height > _LONG:
            bottom = max(top, min(bottom, self.sheet.last_row()))
        if right == LAST_COLUMN:
            right = max(left, min(right, self.sheet.last_column()))
        return Area(top, left, bottom, right).shape


Value: TypeAlias = Scalar | Grid | Ref


def grid_of(rows: Sequence[Sequence[object]]) -> Grid:
    grid = np.empty((len(rows), len(rows[0])), dtype=object)
    grid[:] = rows
    return grid


def shape_of(value: Value) -> tuple[int, int]:
    return (value.shape[0], value.shape[1]) if isinstance(value, Ref | np.ndarray) else (1, 1)


def as_grid(value: Value) -> Grid:
    if isinstance(value, Ref):
        return value.read(value.sheet, value.area)
    return value if isinstance(value, np.ndarray) else grid_of([[value]])


def used_grid(value: Value) -> Grid:
    """For functions to which trailing blanks make no difference."""
    if isinstance(value, Ref) and (value.area.height > _LONG or value.area.right == LAST_COLUMN):
        value = value.at(value.area.resized(*value.used_shape()))
    return as_grid(value)


def flat(value: Value) -> list[Scalar]:
    values: list[Scalar] = used_grid(value).ravel().tolist()
    return values


def first_of(value: Value) -> Scalar:
    if not isinstance(value, (Ref, np.ndarray)):
        return value
    first: Scalar = as_grid(value.at(value.area.resized(1, 1)) if isinstance(value, Ref) else value)[0, 0]
    return first


def are_numbers(values: Iterable[Scalar]) -> bool:
    """Far quicker than a loop, so worth asking first."""
    return set(map(type, values)) <= {float, Date}


def pass_on_errors(values: Iterable[object]) -> None:
    for value in values:
        if isinstance(value, Error):
            raise FormulaError(value)


def stretched(grid: Grid, height: int, width: int, filler: Scalar) -> Grid:
    """Repeat a single row or column, and pad or cut any other size, as array formulas do."""
    if grid.shape == (height, width):
        return grid
    check_size(height, width)
    rows = height if grid.shape[0] == 1 else min(height, grid.shape[0])
    columns = width if grid.shape[1] == 1 else min(width, grid.shape[1])
    result = np.full((height, width), filler, dtype=object)
    result[:rows, :columns] = grid[:rows, :columns]
    return result
