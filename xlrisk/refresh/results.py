"""What a refresh reports."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xlrisk.notices import Notice
from xlrisk.xlsx.addresses import cell_name, qualified
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.values import Error

_MOST_LINES = 5


@dataclass(frozen=True)
class CellError:
    """A formula that ended in an error value. For an array, `cell` is the first of its cells that did."""

    sheet: str
    cell: str
    value: str
    cause: str
    #: The cell that the error came from, if it did not arise here.
    origin: str | None = None

    def __str__(self) -> str:
        return f"{qualified(self.sheet, self.cell)}: {self.value} {self.cause}"


@dataclass(frozen=True)
class RefreshResult:
    formulas: int
    #: Those that arose in their own cell come first.
    errors: list[CellError]
    warnings: list[Notice]
    #: How many of the formulas were not computed, and keep their stored values.
    kept: int = 0
    #: The cells whose numbers are out of date: they mix a feed or link with a changed cell, or build on that.
    outdated: Sequence[str] = ()

    def error_lines(self) -> list[str]:
        """Where many cells have their error from one, they share a line, lest they bury it."""
        counts = Counter(error.origin for error in self.errors if error.origin)
        named = {qualified(error.sheet, error.cell) for error in self.errors if not error.origin}
        crowded = {
            origin: count for origin, count in counts.items() if origin in named and count > _MOST_LINES
        }
        return [
            *(str(error) for error in self.errors if error.origin not in crowded),
            *(
                f"{count:,} more formulas have their error from {origin}."
                for origin, count in crowded.items()
            ),
        ]


def errors_in(blocks: Iterable[Block]) -> list[CellError]:
    errors = [error for block in blocks if (error := _first_error(block))]
    return sorted(errors, key=lambda error: error.origin is not None)


def _first_error(block: Block) -> CellError | None:
    if not block.is_array and not isinstance(block.sheet.value(block.row, block.column), Error):
        return None
    for row, values in enumerate(block.values(), block.row):
        if Error in map(type, values):
            column, error = next((c, v) for c, v in enumerate(values, block.column) if isinstance(v, Error))
            cell = cell_name(row, column)
            if error.origin == block.place:
                return CellError(block.sheet.name, cell, error.code, error.cause)
            cause = f"Comes from {error.origin}" + (
                f": {error.cause}" if error.cause else f", which holds {error.code}."
            )
            return CellError(block.sheet.name, cell, error.code, cause, error.origin)
    return None
