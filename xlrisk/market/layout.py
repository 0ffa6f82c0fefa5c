"""Finding the table of dated rows in a grid, among titles, empty rows and footers."""

import re
from dataclasses import dataclass
from itertools import pairwise, takewhile

from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.dates import is_date, is_date_number
from xlrisk.files.grid import Cells, Grid, text_of
from xlrisk.files.numbers import is_bare, is_missing, is_number
from xlrisk.files.words import heading_key
from xlrisk.names import quoted

_TOP_ROWS = 120
_MOST_SEARCHED = 30
_UNHEADED = len(words.DATE)


@dataclass(frozen=True)
class Block:
    """A column of dates and the columns that belong to it."""

    date_column: int
    columns: list[int]
    rows: list[int]
    #: The rows above the data that hold anything, from the top.
    above: list[int]
    #: False where other blocks stand beside it.
    is_alone: bool


def holds_history(grid: Grid) -> bool:
    for turned in (grid, grid.transposed()):
        for column in _date_columns(turned)[:1]:
            top = range(min(len(turned.cells), _TOP_ROWS))
            if (
                sum(
                    _is_any_date(turned.cells[row, column]) and _has_numbers(turned, row, column)
                    for row in top
                )
                > 1
            ):
                return True
    return False


def upright(grid: Grid) -> Grid:
    """The grid with time running down its rows."""
    across = max((sum(map(is_date, row[:_TOP_ROWS])) for row in grid.cells[:10]), default=0)
    down = max((sum(map(is_date, column)) for column in grid.cells[:_TOP_ROWS, :12].T), default=0)
    if down > 1 or across < 2:
        return grid
    grid.note("transposed", "the dates run along a row; read each row as a series.")
    return grid.transposed()


def find_blocks(grid: Grid) -> list[Block]:
    """One block, or several side by side where each security has its own dates, as Bloomberg writes them."""
    found = _date_columns(grid)
    if not found:
        raise XlriskError(
            f"{grid.label}: found no column of dates. Each row needs a date, such as 2024-01-31, and one or "
            f"more numbers.{_first_line(grid)}"
        )
    width = grid.cells.shape[1]
    starts = sorted(found)
    spans = [range(start + 1, end) for start, end in zip(starts, [*starts[1:], width], strict=True)]
    if len(starts) > 1 and all(any(_is_numeric(grid, c) for c in span) for span in spans):
        return [_block(grid, start, list(span)) for start, span in zip(starts, spans, strict=True)]
    return [_block(grid, found[0], [other for other in range(width) if other != found[0]])]


def _first_line(grid: Grid) -> str:
    content = next(filter(None, map(grid.content, range(len(grid.cells)))), "")
    return f" The file starts with {quoted(content)}." if content else ""


def _is_numeric(grid: Grid, column: int) -> bool:
    return any(map(is_number, grid.cells[:_TOP_ROWS, column]))


def _is_any_date(cell: object) -> bool:
    return is_date(cell) or is_date_number(cell)


def _date_columns(grid: Grid) -> list[int]:
    """The columns of dates, the likeliest first."""
    top = grid.cells[:_TOP_ROWS]
    return _evident_date_columns(top) or _unheaded_date_column(top)


def _evident_date_columns(top: Cells) -> list[int]:
    """Those with written dates, and those with numbers under a date's heading."""
    written, numbered = [], []
    for column in range(top.shape[1]):
        cells = [cell for cell in top[:, column].tolist() if not is_bare(cell)]
        keys = [heading_key(cell) for cell in cells[:20] if isinstance(cell, str)]
        rank = min((words.DATE.index(key) for key in keys if key in words.DATE), default=_UNHEADED)
        if count := sum(map(is_date, cells)):
            written.append((rank, column, count))
        elif rank < _UNHEADED and any(map(is_date_number, top[:, column])):
            numbered.append((rank, column))
    most = max((count for _, _, count in written), default=0)
    # A lone date in a title does not make a column of dates.
    kept = [(rank, column) for rank, column, count in written if count > min(2, most - 1) or rank < _UNHEADED]
    # Prices of 45,000 look like serial numbers, and DAY is a ticker: only the best heading makes them dates.
    best = min((rank for rank, _ in kept + numbered), default=0)
    kept += [
        (rank, column)
        for rank, column in numbered
        if rank == best and (most < 2 or rank < len(words.CALENDAR_DATE))
    ]
    return [column for _, column in sorted(kept)]


def _unheaded_date_column(top: Cells) -> list[int]:
    for column in range(min(top.shape[1], _MOST_SEARCHED)):
        numbers = [text for text in map(text_of, top[:, column]) if is_number(text)]
        if _are_unheaded_dates(numbers) and (column == 0 or _are_no_amounts(numbers)):
            return [column]
    return []


def _are_no_amounts(numbers: list[str]) -> bool:
    """Volumes and codes stand among the other columns. They keep to no calendar and no whole minutes."""
    if len(set(numbers)) < 3:
        return False
    return all(
        len(text) == 8 or (len(text) > 8 and int(text[:10]) % 60 in (0, 59))
        for text in numbers
        if text.isdigit()
    )


def _are_unheaded_dates(numbers: list[str]) -> bool:
    """Without a heading, 20240131, 202401 and Unix times are dates, but 45,322 may be a price."""
    # A table of years may follow one of months.
    run = list(takewhile(lambda text: len(text) != 4, numbers))
    if not run or not all(text.isdigit() and is_date_number(text) for text in run):
        return False
    lengths = set(map(len, run))
    steps = [int(later) - int(earlier) for earlier, later in pairwise(run) if later != run[0]]
    if lengths == {6}:
        # Days written as 200102 soon pass the 12th, and skip weekends.
        return sum(abs(step) in (0, 1, 89) for step in steps) > 0.9 * len(steps)
    return lengths == {8} or (min(lengths) >= 9 and len({step > 0 for step in steps if step}) == 1)


def _has_numbers(grid: Grid, row: int, but: int) -> bool:
    return any(is_number(cell) for column, cell in enumerate(grid.cells[row]) if column != but)


def _block(grid: Grid, date_column: int, columns: list[int]) -> Block:
    cells = grid.cells[: _end_of_first_table(grid, date_column), date_column].tolist()
    rows, own = _dated_rows(grid, cells, columns), [date_column, *columns]
    live = [row for row in (rows[0] - 1, rows[-1] + 1) if 0 <= row < len(cells) and _is_time(cells[row])]
    grid.note_left_out(live, "with a time of day for its date, which is no close")
    rest = sorted(set(range(len(cells))) - {*rows, *live})
    above = [row for row in rest if row < rows[0] and any(map(text_of, grid.cells[row, own]))]
    undated = [row for row in rest if row > rows[0] and not all(map(is_missing, grid.cells[row, own]))]
    used = [column for column in columns if any(map(text_of, grid.cells[:, column]))]
    block = Block(date_column, used, rows, above, is_alone=len(own) == grid.cells.shape[1])
    _refuse_lost_data(grid, block, undated)
    grid.note_left_out(undated, "without a date")
    return block


def _dated_rows(grid: Grid, cells: list[object], columns: list[int]) -> list[int]:
    """Those from the first with numbers on, and any just above it. A date further up is a title's."""
    verdicts = {cell: _is_any_date(cell) for cell in set(cells)}
    dated = [row for row, cell in enumerate(cells) if verdicts[cell]]
    start = next((place for place, row in enumerate(dated) if _has_values(grid, row, columns)), None)
    if start is None:
        raise XlriskError(f"{grid.label}: found dates but no numbers beside them.{_first_line(grid)}")
    while start and dated[start - 1] == dated[start] - 1:
        start -= 1
    return dated[start:]


def _has_values(grid: Grid, row: int, columns: list[int]) -> bool:
    return any(map(is_number, grid.cells[row, columns]))


def _refuse_lost_data(grid: Grid, block: Block, undated: list[int]) -> None:
    """Rows without a date may be passed over only if they are remarks, or the heading again."""
    cells = grid.cells[:, block.date_column]
    for row in block.above[-1:]:
        if _has_values(grid, row, block.columns) and _is_damaged_date(cells[row]):
            raise _not_a_date(grid, row, cells[row])
    headings = [grid.texts(row) for row in block.above[-3:]]
    for row in undated:
        cell, is_inside = cells[row], row < block.rows[-1]
        is_data = (
            _has_values(grid, row, block.columns) and grid.texts(row) not in headings and not _is_remark(cell)
        )
        if (is_data and (is_inside or _is_damaged_date(cell))) or _is_cut_short(cell):
            raise _not_a_date(grid, row, cell)
        if is_inside and _is_other_heading(grid, row, block.date_column, headings):
            raise XlriskError(
                f"{grid.place(row)}: a second table starts here, with other headings. Give each its own file."
            )


def _end_of_first_table(grid: Grid, date_column: int) -> int:
    """Ken French's files go on under new titles with the same series by year, or weighted in another way."""
    cells = grid.cells[:, date_column]
    start = next((row for row, cell in enumerate(cells) if _is_any_date(cell)), 0)
    if not start:
        return len(cells)
    for row in range(start + 1, len(cells) - 1):
        if cells[row] != cells[start - 1] or grid.texts(row) != grid.texts(start - 1):
            continue
        starts_again = (
            cells[row] == "" and cells[row + 1] == cells[start] and not _is_any_date(cells[row - 1])
        )
        if starts_again or re.fullmatch(r"\d{4}", text_of(cells[row + 1])):
            end = next(above for above in range(row, start, -1) if _is_any_date(cells[above - 1]))
            grid.note_left_out(range(end, len(cells)), "of further tables")
            return end
    return len(cells)


def _is_time(cell: object) -> bool:
    return bool(re.fullmatch(r"\d\d?:\d\d(?::\d\d)?(?: ?[A-Za-z]{2,4}){0,2}", text_of(cell)))


def _is_other_heading(grid: Grid, row: int, date_column: int, headings: list[list[str]]) -> bool:
    texts = grid.texts(row)
    return texts not in headings and any(
        texts[date_column] == known[date_column] and sum(map(bool, texts)) > 1 for known in headings
    )


def _is_remark(cell: object) -> bool:
    text = text_of(cell)
    return text.startswith("# ") or heading_key(text) in words.TOTAL


def _is_damaged_date(cell: object) -> bool:
    return bool(re.match(r"\d|[A-Za-z]{3,9}\.? \d|#(?! )", text_of(cell)))


def _is_cut_short(cell: object) -> bool:
    return bool(re.fullmatch(r"\d{1,4}[-/.][\d\-/.]*", text_of(cell)))


def _not_a_date(grid: Grid, row: int, cell: object) -> XlriskError:
    fault = f"{quoted(cell)} is not a date" if text_of(cell) else "there are numbers but no date"
    return XlriskError(f"{grid.place(row)}: {fault}. Correct the row, or delete it.")
