"""The kinds of result, and how each is laid out in cells and in Python."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import isfinite, isnan
from numbers import Real
from typing import Annotated, Any

import numpy as np

from xlrisk.arrays import Indices, Matrix, Vector
from xlrisk.days import DAY_ZERO
from xlrisk.errors import NumericalError
from xlrisk.registry.cells import Cell, Cells
from xlrisk.registry.inputs.binding import Layout
from xlrisk.registry.inputs.blocks import Axis
from xlrisk.registry.inputs.dates import are_serials


@dataclass(frozen=True)
class Table:
    """A labelled result. None or NaN marks a figure that does not exist."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]


class Shape(ABC):
    @property
    def python_type(self) -> str:
        """What `to_python` returns, by its name in the package's type stub."""
        return "_ArrayOrPandas"

    @property
    def axes(self) -> tuple[Axis | None, ...]:
        """What the dimensions of the function's own array run over."""
        return ()

    @abstractmethod
    def to_cells(self, value: Any, layout: Layout) -> Cells: ...

    @abstractmethod
    def to_python(self, value: Any, layout: Layout, labelled: bool) -> Any: ...


def _pandas() -> Any:
    import pandas

    return pandas


def checked(value: Any, *, gaps: bool = False) -> Matrix:
    array: Matrix = np.asarray(value, dtype=float) + 0.0  # adding zero turns -0.0 into 0.0
    if np.isinf(array).any() if gaps else not np.isfinite(array).all():
        raise NumericalError("The result is not a finite number. Check the inputs for extreme values.")
    return array


def _cell(value: object) -> Cell:
    if isinstance(value, str | date):
        return value
    if isinstance(value, bool):
        return str(value).upper()  # not 1 or 0, which the next function would take for a number
    if isinstance(value, Real):
        number = float(value) + 0.0
        return number if isfinite(number) else "" if isnan(number) else float(checked(number))
    return "" if value is None else str(value)


def _rows(values: Matrix) -> Cells:
    rows: Cells = values.tolist()
    for row, column in np.argwhere(np.isnan(values)).tolist():
        rows[row][column] = ""
    return rows


def _labels(layout: Layout, axis: Axis) -> Any:
    return layout.extents[axis].labels


@dataclass(frozen=True)
class Along(Shape):
    """One number, or one for each item of an axis: in a row, or lying as that argument did."""

    axis: Axis | None = None
    always_row: bool = True

    @property
    def python_type(self) -> str:
        if self.axis is None:
            return "float"
        return "_FloatOrSeveral" if self.always_row else "_ArrayOrPandas"

    @property
    def axes(self) -> tuple[Axis | None, ...]:
        return (self.axis,)

    def to_cells(self, value: Any, layout: Layout) -> Cells:
        values = checked(value)
        as_row = self.always_row or self.axis is None or layout.extents[self.axis].along_row
        return _rows(values.reshape((1, -1) if as_row else (-1, 1)))

    def to_python(self, value: Any, layout: Layout, labelled: bool) -> Any:
        values = checked(value)
        if self.axis is None or not values.ndim or (self.always_row and layout.extents[self.axis].flat):
            return float(values.item())
        return _pandas().Series(values, index=_labels(layout, self.axis)) if labelled else values


@dataclass(frozen=True)
class Across(Shape):
    """A matrix: its rows run over one axis, its columns over another or over fixed names."""

    rows: Axis | None
    columns: Axis | tuple[str, ...]

    @property
    def axes(self) -> tuple[Axis | None, ...]:
        return self.rows, self.columns if isinstance(self.columns, Axis) else None

    def to_cells(self, value: Any, layout: Layout) -> Cells:
        return _rows(checked(value))

    def to_python(self, value: Any, layout: Layout, labelled: bool) -> Any:
        values = checked(value)
        if not labelled:
            return values
        columns = _labels(layout, self.columns) if isinstance(self.columns, Axis) else list(self.columns)
        return _pandas().DataFrame(values, index=self.rows and _labels(layout, self.rows), columns=columns)


@dataclass(frozen=True)
class ByRow(Shape):
    """One row for each data row given, in the order given, empty where the row was a gap.

    The function returns a vector for one series of its own, or a matrix with a column for each series or
    each of `columns`. A result that `feeds_functions` keeps its dates when its rows are not oldest first:
    without them the next function would read time backwards.
    """

    columns: tuple[str, ...] | None = None
    feeds_functions: bool = False

    @property
    def axes(self) -> tuple[Axis | None, ...]:
        return None, None if self.columns else Axis.ASSET

    def _spread(self, value: Any, layout: Layout) -> Matrix:
        values = checked(value, gaps=True)
        if layout.timeline.rows.size == layout.timeline.height and layout.timeline.days is None:
            return values
        spread = np.full((layout.timeline.height, *values.shape[1:]), np.nan)
        spread[layout.timeline.rows] = values
        return spread

    def _needs_dates(self, layout: Layout) -> bool:
        return self.feeds_functions and not layout.timeline.in_order

    def to_cells(self, value: Any, layout: Layout) -> Cells:
        rows = _rows(self._spread(value, layout).reshape(layout.timeline.height, -1))
        if self._needs_dates(layout):
            rows = [[_cell(stamp), *row] for stamp, row in zip(layout.timeline.stamps, rows, strict=True)]
        return _turned(rows) if layout.timeline.along_row and not self.columns else rows

    def to_python(self, value: Any, layout: Layout, labelled: bool) -> Any:
        values = self._spread(value, layout)
        index = _index(layout, np.arange(len(values))) if labelled or self._needs_dates(layout) else None
        if self.columns:
            return values if index is None else _pandas().DataFrame(values, index, list(self.columns))
        return _python_series(values, index, layout, Axis.ASSET)


@dataclass(frozen=True)
class Changes(Shape):
    """One row for each used row after the first, oldest first."""

    axis: Axis
    keeps_labels: bool

    @property
    def axes(self) -> tuple[Axis | None, ...]:
        return None, self.axis

    def to_cells(self, value: Any, layout: Layout) -> Cells:
        rows, timeline = _rows(checked(value)), layout.timeline
        labels = _labels(layout, self.axis)
        if self.keeps_labels:
            dated = timeline.days is not None
            if dated:
                rows = [[_cell(timeline.stamp(used)), *row] for used, row in enumerate(rows, start=1)]
            if labels is not None:
                header = [timeline.date_header, *labels] if dated else labels
                rows.insert(0, [_cell(label) for label in header])
        return _turned(rows) if timeline.along_row else rows

    def to_python(self, value: Any, layout: Layout, labelled: bool) -> Any:
        timeline = layout.timeline
        has_labels = timeline.days is not None or _labels(layout, self.axis) is not None
        index = _index(layout, timeline.rows[1:]) if labelled or (self.keeps_labels and has_labels) else None
        return _python_series(checked(value), index, layout, self.axis)


class AsTable(Shape):
    @property
    def python_type(self) -> str:
        return "DataFrame"

    def to_cells(self, value: Table, layout: Layout) -> Cells:
        return [list(value.header), *([_cell(cell) for cell in row] for row in value.rows)]

    def to_python(self, value: Table, layout: Layout, labelled: bool) -> Any:
        rows = [[np.nan if cell is None else cell for cell in row] for row in value.rows]
        checked([cell for row in rows for cell in row if isinstance(cell, float)], gaps=True)
        index = _pandas().Index([row[0] for row in rows], name=value.header[0])
        return _pandas().DataFrame([row[1:] for row in rows], index, list(value.header[1:]))


class AsRows(Shape):
    @property
    def python_type(self) -> str:
        return "list[list[float | str | date]]"

    def to_cells(self, value: Sequence[Sequence[object]], layout: Layout) -> Cells:
        return [[cell if type(cell) is float else _cell(cell) for cell in row] for row in value]

    def to_python(self, value: Sequence[Sequence[object]], layout: Layout, labelled: bool) -> Any:
        return self.to_cells(value, layout)


def _turned(rows: Cells) -> Cells:
    return [list(column) for column in zip(*rows, strict=True)]


def _index(layout: Layout, rows: Indices) -> Any:
    pandas, timeline = _pandas(), layout.timeline
    if isinstance(timeline.stamps, pandas.Index):
        return timeline.stamps[rows]
    if timeline.days is None:
        return pandas.Index(rows)
    if isinstance(timeline.stamps[rows[0]], float) and not are_serials(
        timeline.days
    ):  # years, or a count of periods
        return pandas.Index(timeline.days[rows], name=timeline.date_header)
    moments = pandas.to_datetime(timeline.days[rows], unit="D", origin=DAY_ZERO).round("s")
    return moments.rename(timeline.date_header)


def _python_series(values: Matrix, index: Any, layout: Layout, axis: Axis) -> Any:
    extent = layout.extents[axis]
    if values.ndim == 2 and not extent.flat:
        return values if index is None else _pandas().DataFrame(values, index, extent.labels)
    name = extent.labels[0] if extent.labels and values.ndim == 2 else None
    return values.ravel() if index is None else _pandas().Series(values.ravel(), index, name=name)


Number = Annotated[float, Along()]
PerSeries = Annotated[Vector | float, Along(Axis.ASSET)]
PerPosition = Annotated[Vector, Along(Axis.ASSET, always_row=False)]
PerTrade = Annotated[Vector, Along(Axis.TRADE)]
AssetMatrix = Annotated[Matrix, Across(Axis.ASSET, Axis.ASSET)]
PerRow = Annotated[Matrix, ByRow()]
DerivedSeries = Annotated[Matrix, ByRow(feeds_functions=True)]
Labelled = Annotated[Table, AsTable()]
