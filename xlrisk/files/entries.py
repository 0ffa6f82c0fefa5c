"""Small tables, such as positions and cash flows: finding their heading, rows and columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.dates import is_date
from xlrisk.files.grid import Grid, text_of
from xlrisk.files.numbers import is_missing, is_number
from xlrisk.files.words import heading_key
from xlrisk.names import name_key


@dataclass(frozen=True)
class Entries:
    grid: Grid
    #: One for each of the grid's columns; "" where there is none.
    headings: list[str]
    rows: list[int]
    #: The rows that are neither the heading nor entries.
    asides: list[int] = field(default_factory=list)

    def numeric_columns(self) -> list[int]:
        """The columns that hold numbers, but for one that counts the rows."""
        counting = [str(count + 1) for count in range(-1, len(self.rows))]
        return [
            column
            for column, heading in enumerate(self.headings)
            if any(map(is_number, self.grid.cells[self.rows, column]))
            and not (
                column == 0
                and (heading or any(self.headings))
                and heading_key(heading) in words.ROW_NUMBER
                and self.grid.column(0, self.rows) in (counting[1:], counting[:-1])
            )
        ]

    def column_called(self, wanted: Sequence[str], among: Sequence[int] | None = None) -> int | None:
        places = range(len(self.headings)) if among is None else among
        found = words.first_heading([self.headings[place] for place in places], wanted)
        return None if found is None else places[found]

    def title(self, column: int) -> str:
        return self.headings[column] or f"column {column + 1}"

    def note_asides(self, more: Sequence[int] = ()) -> None:
        self.grid.note_left_out(sorted([*self.asides, *more]), "of titles, totals or remarks")


def find_entries(
    grid: Grid,
    is_known: Callable[[object], bool],
    vocabulary: Sequence[str],
    *,
    totals: bool = False,
    header: int | None = None,
) -> Entries:
    """The rows under the heading, without titles and footers, and without totals unless they are asked for.

    `is_known` says of a cell that it marks an entry. A row is also an entry if it holds a number or is
    shaped like the others, so that a misspelt one is refused and never passed over. `vocabulary` has the
    headings that are expected, and `header` their row if that is known.
    """
    filled = _rows_with(grid, text_of)
    known = set(_rows_with(grid, is_known))
    numbered = [row for row in _rows_with(grid, is_number) if header is None or row > header]
    if not numbered:
        return Entries(grid, [""] * grid.cells.shape[1], [])
    first = min(known.intersection(numbered), default=numbered[0])
    above = _rows_above(grid, first, is_known)
    if header is None:
        header = _heading_row(grid, above, first, vocabulary)
    headings = [""] * grid.cells.shape[1] if header is None else grid.texts(header)
    evident = known.difference(above).union(numbered)
    candidates = sorted(evident.union(_shaped_like(grid, first, before=max(evident))))
    rows = [
        row
        for row in candidates
        if (header is None or row > header)
        and grid.texts(row) != headings
        and (row in known or not _is_aside(grid, row, totals))
    ]
    _check_widths(grid, rows, first if header is None else header)
    return Entries(grid, headings, rows, sorted(set(filled) - {header, *rows}))


def _rows_with(grid: Grid, test: Callable[[object], object]) -> list[int]:
    return [row for row, cells in enumerate(grid.cells) if any(map(test, cells))]


def _rows_above(grid: Grid, first_entry: int, is_known: Callable[[object], bool]) -> list[int]:
    """Titles and headings. An earlier entry whose amount is mistyped is all words too, but has its name."""
    keys = [column for column, cell in enumerate(grid.cells[first_entry]) if is_known(cell)]
    return [row for row in range(first_entry) if not any(map(is_known, grid.cells[row, keys]))]


def _heading_row(grid: Grid, above: list[int], first_entry: int, vocabulary: Sequence[str]) -> int | None:
    """The lowest with several of the expected headings, or else the lowest that can be a heading."""
    possible = [row for row in above if _is_heading(grid, row, first_entry)]
    expected = [
        row for row in possible if sum(heading_key(text) in vocabulary for text in grid.texts(row)) > 1
    ]
    return max(expected or possible, default=None)


def _shaped_like(grid: Grid, model: int, before: int) -> list[int]:
    """The rows that have the same cells filled."""
    shape = [*map(bool, grid.texts(model))]
    return [row for row in range(before) if [*map(bool, grid.texts(row))] == shape]


def _is_heading(grid: Grid, row: int, first_entry: int) -> bool:
    cells = grid.cells[row]
    return not any(is_number(cell) or is_date(cell) for cell in cells) and any(
        not is_missing(cell) and is_number(below)
        for cell, below in zip(cells, grid.cells[first_entry], strict=True)
        if sum(map(bool, grid.texts(row))) > 1 or not text_of(cells[0])
    )


def _is_aside(grid: Grid, row: int, keep_totals: bool) -> bool:
    texts = [text for text in grid.texts(row) if text]
    totals = (*words.TOTAL, "totalportfolio", "portfoliototal")
    is_total = not keep_totals and any(name_key(text).rstrip(":") in totals for text in texts)
    are_units = all(text[0] in "([" and not is_number(text) for text in texts)
    is_dateline = heading_key(texts[0]) in words.DATE and any(map(is_date, grid.cells[row]))
    return is_total or are_units or is_dateline or texts[0].startswith("# ")


def _check_widths(grid: Grid, rows: list[int], model: int) -> None:
    width = grid.widths[model]
    for row in rows:
        if any(map(text_of, grid.cells[row, width:])):
            raise XlriskError(
                f"{grid.place(row)} has {grid.widths[row]} cells, but {grid.line(model)} has {width}. "
                "A number that holds the separator needs quotation marks around it."
            )
