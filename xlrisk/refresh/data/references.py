"""Moving the references that end on the last row, in formulas, names, formats, tables and charts."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from xlrisk.notices import Notice, warning
from xlrisk.refresh.charts import chart_parts
from xlrisk.refresh.data.tracks import SLACK, Followers, Run, Track
from xlrisk.xlsx import formulas
from xlrisk.xlsx.addresses import LAST_ROW, Address, Area
from xlrisk.xlsx.package import Element
from xlrisk.xlsx.sheet import Block, Sheet

FIXED_ROW = warning(
    "fixed-row", "refers to a fixed row of the data, which now holds another date or none; check it"
)
WINDOW = warning(
    "window-moved",
    "a range over the last rows has moved to the new last rows, and keeps its length; check it",
)
FIXED_START = warning(
    "fixed-start",
    "a range that starts within the data keeps its first row, so its length has changed; check it",
)
CUT_WINDOW = warning(
    "window-cut",
    "a range over the last rows was longer than the new data, and now covers all of it; check it",
)
MOVED_ROW = warning(
    "row-moved", "an earlier row that it compares with the last one has moved along with it; check it"
)
TOO_SHORT = warning(
    "not-filled-down", "the formula is not filled down as far as the new data; fill it further"
)
PIVOT = warning("pivot-table", "a pivot table keeps its old figures until it is refreshed in Excel or Calc")

_FORMULA_TAGS = ("f", "formula", "formula1", "formula2", "calculatedColumnFormula")
_TAGS_WITH_REF = ("autoFilter", "sortState", "sortCondition", "table")


class Relative(Enum):
    """What becomes of references without a $ before their row."""

    FOLLOW = auto()
    STAY = auto()  # they mean "the row beside mine"
    SLIDE = auto()


class Ending(NamedTuple):
    """The last row of a reference that follows the data's."""

    place: str
    sheet: Sheet
    area: Area
    #: Whether it is to the last row, or the last few, rather than to the whole history.
    is_latest: bool


class Mover:
    def __init__(self, followers: Followers, change: int, replaced: int) -> None:
        """The last row moves by `change`. The last `replaced` rows no longer hold their old dates."""
        self._followers, self._book = followers, followers.book
        self._change, self._replaced = change, replaced
        self.warnings: dict[Notice, list[str]] = {}
        self.endings: list[Ending] = []

    def move_all(self, blocks: Sequence[Block]) -> None:
        self._move_formulas(blocks)
        for sheet in self._book.sheets.values():
            sheet.changed |= self._move_within(sheet.root, sheet, Relative.STAY)
            self._warn_of_pivots(sheet)
        for table in self._book.tables.values():
            if table.body.bottom == table.area.bottom and self._move_within(
                table.root, table.sheet, Relative.STAY
            ):
                self._book.package.replace(table.part, table.root)
        for part in chart_parts(self._book.package):
            if self._move_within(root := self._book.package.xml(part), None, Relative.FOLLOW):
                self._book.package.replace(part, root)
        self._move_pivot_sources()
        self._move_names()

    def _move_formulas(self, blocks: Sequence[Block]) -> None:
        followers = self._followers
        rules = {
            (run.last.sheet, *cell): Relative.SLIDE if run in followers.tails else Relative.STAY
            for run in (*followers.runs, *followers.other_runs, *followers.tails)
            for cell in run.area.cells()
        }
        edited = {run.last.sheet for run in followers.runs if self._change}
        for block in blocks:
            rule = rules.get((block.sheet, block.row, block.column), Relative.FOLLOW)
            text = self._moved(block.formula.text, block.sheet, rule, block.place)
            if text != block.formula.text:
                block.formula.text = text
                edited.add(block.sheet)
        for block in blocks:
            if block.sheet in edited:
                block.formula.unshare()
                block.sheet.changed = True
        for run in followers.other_runs:
            if self._is_outgrown(run) or self._counts_too_few(run):
                self._warn(TOO_SHORT, run.last.place)
            elif self._is_left_behind(run):
                self._warn(FIXED_ROW, run.last.place)

    def _is_left_behind(self, run: Run) -> bool:
        """Whether a column that stopped short of the old data's end runs past that of the new."""
        return any(
            not address.lower_corner.fixed_row and self._change < address.area.bottom - track.area.bottom < 0
            for address, track in self._followers.tracked(run.last.formula.text, run.last.sheet)
        )

    def _is_outgrown(self, run: Run) -> bool:
        """Whether a column that was filled past the end of the old data stops short of the new."""
        for down in range(1, min(self._change, run.area.height)):
            above = formulas.shifted(run.last.formula.text, -down, 0)
            for address, track in self._followers.tracked(above, run.last.sheet):
                if not address.lower_corner.fixed_row:
                    return address.area.bottom == track.area.bottom
        return False

    def _counts_too_few(self, run: Run) -> bool:
        """Whether a column that picks most of the data by row number has too few rows for the new data."""
        return self._change > 0 and any(
            height / 2 <= run.area.height < height + self._change - SLACK
            for height in self._followers.heights_counted(run)
        )

    def _move_names(self) -> None:
        edited = False
        for name in self._book.names.values():
            text = self._moved(name.text, None, Relative.STAY, f"The name {name.name}")
            if text != name.text:
                name.element.text, edited = text, True
        if edited:
            self._book.package.replace(self._book.package.workbook_part, self._book.root)

    def _move_within(self, root: Element, home: Sheet | None, rule: Relative) -> bool:
        """Conditional formats, validations, filters, sparklines and chart series."""
        edited = False
        for element in root.iter("{*}*"):
            tag = element.tag.rpartition("}")[2]
            attribute = "ref" if tag in _TAGS_WITH_REF else "sqref"
            before = element.get(attribute), element.text
            if before[0] and tag != "selection":
                element.set(attribute, self._moved_cells(before[0], home))
            if element.text and tag == "sqref":
                element.text = self._moved_cells(element.text, home)
            elif element.text and tag in _FORMULA_TAGS:
                is_source = element.getparent().tag.endswith("}sparkline")
                element.text = self._moved(element.text, home, Relative.FOLLOW if is_source else rule)
            edited |= (element.get(attribute), element.text) != before
        return edited

    def _moved_cells(self, ranges: str, home: Sheet | None) -> str:
        return " ".join(self._moved(cells, home, Relative.FOLLOW) for cells in ranges.split())

    def _move_pivot_sources(self) -> None:
        package = self._book.package
        for part in package.related(package.workbook_part, "pivotCacheDefinition"):
            root = package.xml(part)
            for source in root.iterfind("{*}cacheSource/{*}worksheetSource[@ref]"):
                cells = self._moved_cells(source.get("ref"), self._book.sheet(source.get("sheet", "")))
                if cells != source.get("ref"):
                    source.set("ref", cells)
                    package.replace(part, root)

    def _moved(self, formula: str, home: Sheet | None, rule: Relative, place: str = "") -> str:
        tracked = [(a.area, track.area.bottom) for a, track in self._followers.tracked(formula, home)]
        ends = [area for area, last in tracked if area.bottom == last]
        # Ranges with room to spare grow together, so that they keep matching each other.
        growth = (
            self._change if any(last < area.bottom < last + self._change for area, last in tracked) else 0
        )

        def move(reference: formulas.Reference) -> Address:
            address = reference.address
            sheet = self._book.sheet(reference.sheet) if reference.sheet else home
            track = self._followers.track_of(sheet, address.area)
            if track is None or address.area.bottom == LAST_ROW:
                return address
            if not address.lower_corner.fixed_row and rule is Relative.STAY:
                return address
            if address.area.bottom == track.area.bottom and place:
                self._note_ending(place, address.area, track)
            if not address.lower_corner.fixed_row and rule is Relative.SLIDE:
                return address.shifted(self._change, 0)
            area = address.area
            if area.bottom > track.area.bottom:
                return address.with_rows(area.top, min(area.bottom + growth, LAST_ROW))
            moved, notice = self._followed(area, track, ends)
            if rule is Relative.STAY and not address.upper_corner.fixed_row:  # from the row beside mine on
                return address.with_rows(area.top, moved.bottom)
            if notice and place:
                self._warn(notice, place)
            return address.with_rows(moved.top, moved.bottom)

        return formulas.move_references(formula, move)

    def _followed(self, area: Area, track: Track, ends: Sequence[Area]) -> tuple[Area, Notice | None]:
        """`ends` are the formula's ranges that reach the last row. B2:B98 goes along with its twin B3:B99."""
        lag = track.area.bottom - area.bottom
        is_late = self._is_late(area, track)
        has_twin = any(end.height == area.height for end in ends) and (is_late or area.height > 1)
        if lag and not has_twin:
            is_replaced = lag < self._replaced and area.bottom > track.area.top + SLACK
            was_near_end = self._change and lag <= SLACK < track.area.height
            return area, FIXED_ROW if is_replaced or was_near_end else None
        if not self._change:
            return area, None
        bottom = max(area.bottom + self._change, track.area.top)
        if area.height == 1:
            return area._replace(top=bottom, bottom=bottom), MOVED_ROW if lag > 1 else None
        if is_late or area.top > bottom:
            top = max(area.top + self._change, track.area.top)
            moved = area._replace(top=top, bottom=bottom)
            return moved, WINDOW if moved.height == area.height else CUT_WINDOW
        return area._replace(bottom=bottom), FIXED_START if _skips_values(area, track) else None

    def _is_late(self, area: Area, track: Track) -> bool:
        """Judged against the data, not the track, so that ranges of one height move alike on all sheets."""
        return area.top > track.area.top + SLACK and 2 * area.height < self._followers.tracks[0].area.height

    def _note_ending(self, place: str, area: Area, track: Track) -> None:
        last = area.bottom + self._change
        is_latest = area.height == 1 or self._is_late(area, track)
        self.endings.append(Ending(place, track.sheet, area._replace(top=last, bottom=last), is_latest))

    def _warn_of_pivots(self, sheet: Sheet) -> None:
        if self._book.package.related(sheet.part, "pivotTable"):
            self._warn(PIVOT, f"Sheet {sheet.name}")

    def _warn(self, notice: Notice, place: str) -> None:
        if place not in (places := self.warnings.setdefault(notice, []))[-1:]:
            places.append(place)


def _skips_values(area: Area, track: Track) -> bool:
    """Whether the range leaves out more than the header and warm-up rows of its column."""
    above = (track.sheet.cell(row, area.left) for row in range(track.area.top + SLACK, area.top))
    return any(
        cell and (isinstance(cell.value, float) or (cell.formula and cell.value is None)) for cell in above
    )
