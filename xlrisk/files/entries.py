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
    filled = [row for row in range(len(grid.cells)) if any(map(text_of, grid.cells[row]))]
    known = {row for row in filled if any(map(is_known, grid.cells[row]))}
    numbered = [row for row in filled if any(map(is_number, grid.cells[row]))]
    numbered = [row for row in numbered if header is None or row > header]
    first = min(known.intersection(numbered), default=numbered[0] if numbered else None)
    if first is None:
        return Entries(grid, [""] * grid.cells.shape[1], [])
    keys = [column for column, cell in enumerate(grid.cells[first]) if is_known(cell)]
    # A first entry whose amount is mistyped is all words, like a heading.
    above = [row for row in filled if row < first and not any(map(is_known, grid.cells[row, keys]))]
    candidates = [row for row in above if _is_heading(grid, row, first)] if header is None else [header]
    header = max(
        candidates,
        key=lambda row: (sum(heading_key(text) in vocabulary for text in grid.texts(row)) > 1, row),
        default=None,
    )
    headings = [""] * grid.cells.shape[1] if header is None else grid.texts(header)
    entries = {row for row in known if row >= first or row not in above}.union(numbered)
    shape = [bool(text) for text in grid.texts(first)]
    last = max(entries)
    entries.update(row for row in filled if row < last and [*map(bool, grid.texts(row))] == shape)
    rows = [
        row
        for row in sorted(entries)
        if (header is None or row > header)
        and (row in known or not _is_aside(grid, row, totals))
        and grid.texts(row) != headings
    ]
    _check_widths(grid, rows, first if header is None else header)
    kept = {header, *rows}
    return Entries(grid, headings, rows, [row for row in filled if row not in kept])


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
