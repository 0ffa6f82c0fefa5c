"""Results that bring their own labels, because they come from a table of holdings or pair up cell by cell."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated, Any, NamedTuple

from xlrisk.arrays import Matrix, Vector
from xlrisk.days import DAY_ZERO
from xlrisk.registry.cells import Cell, Cells
from xlrisk.registry.inputs.binding import Layout
from xlrisk.registry.inputs.dates import are_serials
from xlrisk.registry.inputs.options import Elements
from xlrisk.registry.results import Shape, checked


class Dated(NamedTuple):
    days: Vector
    names: Sequence[str]
    values: Matrix


class Named(NamedTuple):
    title: str
    names: Sequence[str]
    values: Vector


def _stamps(days: Vector) -> Sequence[Cell]:
    if not are_serials(days):  # years, or a count of periods
        return list(days.tolist())
    return [DAY_ZERO + timedelta(seconds=round(day * 86_400)) for day in days.tolist()]


class AsDated(Shape):
    @property
    def python_type(self) -> str:
        return "DataFrame"

    def to_cells(self, value: Dated, layout: Layout) -> Cells:
        rows = zip(_stamps(value.days), checked(value.values).tolist(), strict=True)
        return [["Date", *value.names], *([stamp, *row] for stamp, row in rows)]

    def to_python(self, value: Dated, layout: Layout, labelled: bool) -> Any:
        import pandas

        index = pandas.Index(_stamps(value.days), name="Date")
        return pandas.DataFrame(checked(value.values), index, list(value.names))


class AsNamed(Shape):
    @property
    def python_type(self) -> str:
        return "Series"

    def to_cells(self, value: Named, layout: Layout) -> Cells:
        return [list(row) for row in zip(value.names, checked(value.values).tolist(), strict=True)]

    def to_python(self, value: Named, layout: Layout, labelled: bool) -> Any:
        import pandas

        return pandas.Series(checked(value.values), list(value.names), name=value.title)


class AsElements(Shape):
    @property
    def python_type(self) -> str:
        return "_FloatOrSeveral"

    def to_cells(self, value: Elements, layout: Layout) -> Cells:
        rows: Cells = checked(value.values).tolist()
        return rows

    def to_python(self, value: Elements, layout: Layout, labelled: bool) -> Any:
        values = checked(value.values)
        if not value.dimensions:
            return float(values.item())
        if value.index is None or len(value.index) != len(values):
            return values.ravel() if value.dimensions == 1 else values
        import pandas

        if value.dimensions == 1:
            return pandas.Series(values.ravel(), value.index)
        return pandas.DataFrame(values, value.index, value.columns)


DatedTable = Annotated[Dated, AsDated()]
NamedColumn = Annotated[Named, AsNamed()]
PerElement = Annotated[Elements, AsElements()]
