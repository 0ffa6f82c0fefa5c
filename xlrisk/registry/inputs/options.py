"""The arguments of the option functions: ranges that pair up cell by cell."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from xlrisk.arrays import Matrix
from xlrisk.errors import XlriskError
from xlrisk.registry.inputs.grid import to_grid


class Elements(NamedTuple):
    values: Matrix
    #: The number of dimensions that it had in Python; 2 for cells.
    dimensions: int
    index: Any = None
    columns: Any = None


def read_elements(value: object, read_cell: Callable[[object], float]) -> Elements:
    """`read_cell` checks one cell. What it admits of numbers must be an interval."""
    grid = to_grid(value)
    values = grid.numbers.copy()
    cells = [(row, column) for row, column in np.argwhere(np.isnan(values)).tolist()]
    if len(cells) < values.size:
        cells += [divmod(int(pick(values)), values.shape[1]) for pick in (np.nanargmin, np.nanargmax)]
    for row, column in cells:
        if (cell := grid.cell(row, column)) is None:
            raise grid.refuse_cell(row, column)
        try:
            values[row, column] = read_cell(cell)
        except XlriskError as error:
            raise XlriskError(
                f"{grid.place(row, column)}: {error}" if values.size > 1 else str(error)
            ) from None
    dimensions = 2 if not grid.flat else 1 if np.ndim(np.asarray(value, dtype=object)) else 0
    labelled = hasattr(grid.index, "equals")
    return Elements(values, dimensions, grid.index if labelled else None, getattr(value, "columns", None))


def paired(arguments: Mapping[str, Elements | float]) -> tuple[list[Matrix], Elements]:
    """Each argument as one long vector, and an empty result of the shape that they come to."""
    ranges = {name: given for name, given in arguments.items() if isinstance(given, Elements)}
    shape: tuple[int, ...] = (1, 1)
    labelled = next((given for given in ranges.values() if given.index is not None), None)
    for name, given in ranges.items():
        if any(
            1 not in sizes and sizes[0] != sizes[1] for sizes in zip(shape, given.values.shape, strict=True)
        ):
            raise XlriskError(
                f"it is {' by '.join(map(str, given.values.shape))}, but the arguments before it are "
                f"{shape[0]} by {shape[1]}. Give one value, or ranges of one size.",
                argument=name,
            )
        if labelled and given.index is not None and not given.index.equals(labelled.index):
            raise XlriskError(
                "its index differs from the other arguments'. Align them, or pass arrays.", argument=name
            )
        shape = np.broadcast_shapes(shape, given.values.shape)
    vectors = [
        np.broadcast_to(given.values if isinstance(given, Elements) else float(given), shape).ravel()
        for given in arguments.values()
    ]
    dimensions = max(given.dimensions for given in ranges.values())
    labels = (labelled.index, labelled.columns) if labelled else ()
    return vectors, Elements(np.empty(shape), dimensions, *labels)
