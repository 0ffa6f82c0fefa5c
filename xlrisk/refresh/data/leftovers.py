"""Pointing out what went with the old dates, but cannot follow the new ones."""

from collections.abc import Iterator, Sequence

from xlrisk.names import listing
from xlrisk.notices import Notice, warning
from xlrisk.refresh.data.references import Ending
from xlrisk.refresh.data.tracks import SLACK, Followers, Track
from xlrisk.xlsx.addresses import Area, qualified
from xlrisk.xlsx.sheet import Block, Sheet

OTHER_DATE = warning("typed-beside-other-date", "it stays in its row, which now holds another date or none")
OTHER_DATES = warning(
    "typed-for-old-dates",
    "these typed values have a row for each of the old dates, and stay as they are; check them",
)
SHORT_COLUMN = warning(
    "column-too-short", "the column reached the old last row, but does not reach the new one; fill it further"
)
LONG_COLUMN = warning(
    "column-too-long",
    "the column has a row for each of the old dates, and is now longer than the data; check it",
)
UNFILLED = "reads the new last row, but {} is empty; fill that column further"
NO_LATEST = (
    "reads the last row at {}, which is blank, as after a gap in the data; "
    "for the latest number of a column, use LOOKUP(2,1/ISNUMBER(range),range)"
)
#: On a sheet without dates, a shorter column is too often as long as the data by chance.
_FEWEST_ROWS = 30


class Leftovers:
    """Looks at the sheets before their rows are changed."""

    def __init__(
        self, followers: Followers, blocks: Sequence[Block], body: Area, change: int, replaced: int
    ) -> None:
        """The last row of `body`, the data, moves by `change`. Its last `replaced` rows lose their dates."""
        self._followers, self._body, self._change, self._replaced = followers, body, change, replaced
        self._filled = [Track(followers.tracks[0].sheet, body)]
        self._filled += [track for track in followers.tracks if not track.is_whole_rows]
        self._fixed_arrays = [b for b in blocks if b.area.height > 1 and b not in followers.arrays]

    def warnings(self) -> dict[Notice, list[str]]:
        found: dict[Notice, list[str]] = {OTHER_DATE: []}
        for sheet in self._followers.book.sheets.values() if self._change or self._replaced else ():
            dated = next(
                (t.area for t in self._followers.tracks if t.sheet is sheet and t.is_whole_rows), None
            )
            for column in self._columns(sheet):
                if dated:
                    found[OTHER_DATE] += self._typed(sheet, column, dated)
                if notice := self._beside(column, dated) if dated else self._apart(sheet, column):
                    found.setdefault(notice, []).append(qualified(sheet.name, str(column)))
        return found

    def _columns(self, sheet: Sheet) -> Iterator[Area]:
        """The unbroken stretches of used cells that do not follow the data."""
        filled: dict[int, list[range]] = {}
        for area in (track.area for track in self._filled if track.sheet is sheet):
            for column in range(area.left, area.right + 1):
                filled.setdefault(column, []).append(range(area.top, area.bottom + 1))
        for column in sorted(set().union(*sheet.rows.values())):
            rows = set(sheet.rows).difference(*filled.get(column, ()))
            used = {row for row in rows if sheet.is_used(row, column)}
            tops = sorted(row for row in used if row - 1 not in used)
            bottoms = sorted(row for row in used if row + 1 not in used)
            yield from (Area(top, column, end, column) for top, end in zip(tops, bottoms, strict=True))

    def _typed(self, sheet: Sheet, column: Area, dated: Area) -> list[str]:
        """Its typed values that no longer stand beside the date that they were meant for."""
        top = max(column.top, dated.top, dated.bottom - self._replaced + 1)
        moved = column._replace(top=top, bottom=min(column.bottom, dated.bottom))
        typed = [cell for cell in moved.cells() if _is_typed(sheet, *cell)]
        if len(typed) == moved.height > 1:
            return [qualified(sheet.name, str(moved))]
        return [sheet.place(*cell) for cell in typed]

    def _beside(self, column: Area, dated: Area) -> Notice | None:
        is_short = column.top < dated.bottom <= column.bottom < dated.bottom + self._change
        return SHORT_COLUMN if is_short else None

    def _apart(self, sheet: Sheet, column: Area) -> Notice | None:
        """On another sheet, only its length tells that a column goes with the dates."""
        dates = self._body.height
        ends_alike = abs(column.bottom - self._body.bottom) <= SLACK and 2 * column.height > dates
        if column.height < _FEWEST_ROWS or not (ends_alike or abs(column.height - dates) <= SLACK):
            return None
        if self._followers.track_of(sheet, column._replace(top=column.bottom + 1, bottom=column.bottom + 1)):
            return None  # the upper part of a column that does follow
        if any(array.sheet is sheet and array.area.bottom == column.bottom for array in self._fixed_arrays):
            return None  # part of a table whose array formula shows that it has this length by chance
        if self._change > 0:
            return SHORT_COLUMN
        if _is_typed(sheet, column.top + SLACK, column.left):
            return OTHER_DATES
        return LONG_COLUMN if self._change else None


def _is_typed(sheet: Sheet, row: int, column: int) -> bool:
    cell = sheet.cell(row, column)
    return cell is not None and cell.value is not None and not cell.formula


def blank_endings(endings: Sequence[Ending], prices: Track) -> list[Notice]:
    """Warnings of references that follow the last row, but find nothing there. Needs the computed values."""
    warnings: dict[Notice, dict[str, None]] = {}
    known: dict[tuple[Sheet, Area, bool], Notice | None] = {}
    for place, sheet, row, is_latest in endings:
        if (sheet, row, is_latest) not in known:
            known[sheet, row, is_latest] = _blank_ending(sheet, row, is_latest, prices)
        if notice := known[sheet, row, is_latest]:
            warnings.setdefault(notice, {})[place] = None
    return [notice.at(listing(places)) for notice, places in warnings.items()]


def _blank_ending(sheet: Sheet, row: Area, is_latest: bool, prices: Track) -> Notice | None:
    for last, column in row._replace(right=min(row.right, sheet.last_column())).cells():
        value = sheet.value(last, column)
        if value not in (None, ""):
            continue
        above = (sheet.value(earlier, column) for earlier in range(last - 1, 0, -1))
        if not any(isinstance(earlier, float) for earlier in above):
            continue
        if value is None and not (sheet is prices.sheet and prices.area.holds(last, column)):
            return warning("last-row-empty", UNFILLED.format(sheet.place(last, column)))
        if is_latest:
            return warning("last-row-blank", NO_LATEST.format(sheet.place(last, column)))
    return None
