"""Functions that serve the workbook rather than measure risk."""

from typing import Annotated

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.registry import messages
from xlrisk.registry.cells import Cells
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs.grid import MAX_CELLS, to_grid
from xlrisk.registry.kinds import Kind, whole
from xlrisk.registry.results import AsRows, Labelled, Table

TOPIC = "Workbook"


def _read_cells(value: object) -> Cells:
    grid = to_grid(value, trim=False)
    cells = grid.numbers.astype(object)
    cells[np.isnan(grid.numbers)] = None
    for place, cell in grid.others.items():
        cells[place] = cell
    rows: Cells = cells.tolist()
    return rows


AnyCells = Annotated[Cells, Kind("Any range or result.", _read_cells)]
Height = Annotated[int, whole("The number of rows of the array formula's range.", at_most=1_048_576)]
Width = Annotated[int, whole("The number of columns of the array formula's range.", at_most=16_384)]


@worksheet_function(topic=TOPIC, example="weights, 4")
def pad_rows(values: AnyCells, rows: Height) -> Annotated[Cells, AsRows()]:
    """A result made to fit an array formula of fixed height, where results do not spill.

    A short result is filled with empty text in place of #N/A. A long one ends in a line that says how many
    rows do not fit, which every function that reads it refuses.
    """
    width = len(values[0])
    if rows * width > MAX_CELLS:
        raise XlriskError(
            f"{rows * width:,} cells are more than the limit of {MAX_CELLS:,}.", argument="rows"
        )
    while len(values) > rows and all(cell is None for cell in values[-1]):
        values.pop()
    if len(values) > rows:
        left_out = f"{len(values) - rows + 1} more rows do not fit: enlarge this range"
        return [*values[: rows - 1], [left_out, *["cut off"] * (width - 1)]]
    return values + [[""] * width for _ in range(rows - len(values))]


@worksheet_function(topic=TOPIC, example="cov, 4, 4")
def pad_table(values: AnyCells, rows: Height, columns: Width) -> Annotated[Cells, AsRows()]:
    """As PAD_ROWS, and filled with empty text to the right too. A result that is too wide is an error."""
    if rows * columns > MAX_CELLS:
        raise XlriskError(
            f"{rows * columns:,} cells are more than the limit of {MAX_CELLS:,}.", argument="rows"
        )
    if (width := len(values[0])) > columns:
        raise XlriskError(
            f"the result has {width:,}, and only {columns:,} fit. Enlarge this range.", argument="columns"
        )
    spare = [""] * (columns - width)
    return [row + spare for row in pad_rows(values, rows)]


@worksheet_function(topic=TOPIC, example="")
def xlrisk_errors() -> Labelled:
    """The latest error messages and notes, newest first. Enter the formula again to update it."""
    return Table(["function", "message"], messages.latest() or [("", "No errors.")])
