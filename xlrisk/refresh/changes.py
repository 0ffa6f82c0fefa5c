"""What a refresh has changed, against the workbook as it was read."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence

from xlrisk.engine.inputs import InputFinder, Inputs
from xlrisk.engine.noise import APPROXIMATED, ARITHMETIC, LARGEST_RESIDUE, SOLVED
from xlrisk.refresh.fingerprints import is_edited
from xlrisk.refresh.readers import with_readers
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.sheet import Block, Sheet
from xlrisk.xlsx.values import Error, Scalar, same_value
from xlrisk.xlsx.workbook import DefinedName, Table, Workbook

#: Two programs' results for one formula may differ by this share, and a result of 0 by this amount.
ROUNDING = 1e-9
#: What arithmetic on numbers near 1 leaves, as in a return.
_LAST_DIGITS = 1e-13
#: The share of its largest term by which a sum may differ, however little is left of it.
_RESIDUE = 1e-11

_Cell = tuple[Sheet, int, int]
_Difference = tuple[_Cell, Scalar, Scalar]


class Snapshot:
    def __init__(self, book: Workbook) -> None:
        self.values = {
            sheet: {row: {c: cell.value for c, cell in cells.items()} for row, cells in sheet.rows.items()}
            for sheet in book.sheets.values()
        }
        self._texts = {
            sheet: {
                row: {c: cell.formula.text for c, cell in cells.items() if cell.formula}
                for row, cells in sheet.rows.items()
            }
            for sheet in book.sheets.values()
        }
        self._areas = {block.key: block.area for sheet in book.sheets.values() for block in sheet.arrays()}
        self.definitions = {d: _meaning(d) for d in _definitions(book)}
        # Libraries that compute nothing store 0 for each formula, and ask Excel to compute on loading.
        self._has_placeholders = book.setting("calcPr", "fullCalcOnLoad") in ("1", "true") and not any(
            self.values[sheet][row][column]
            for sheet, rows in self._texts.items()
            for row, texts in rows.items()
            for column in texts
        )
        self.is_edited = is_edited(book)

    def value(self, block: Block) -> Scalar:
        """What was stored in the formula's first cell."""
        return self.values[block.sheet].get(block.row, {}).get(block.column)

    def has_result(self, block: Block) -> bool:
        value = self.value(block)
        return value is not None and not (self._has_placeholders and same_value(value, 0.0))

    def text(self, block: Block) -> str:
        return self._texts[block.sheet].get(block.row, {}).get(block.column, "")

    def texts(self) -> Iterator[str]:
        return (text for rows in self._texts.values() for row in rows.values() for text in row.values())

    def area(self, block: Block) -> Area | None:
        return self._areas.get(block.key, block.area.resized(1, 1) if self.text(block) else None)


class Changes:
    def __init__(self, book: Workbook, blocks: Sequence[Block], before: Snapshot) -> None:
        self._definitions = {d for d in _definitions(book) if before.definitions.get(d) != _meaning(d)}
        computed = {(block.sheet, *cell): block for block in blocks for cell in block.area.cells()}
        different = list(_differences(before))
        #: A cell without a formula that has changed.
        self._typed = next(
            (s.place(r, c) for (s, r, c), _, _ in different if (s, r, c) not in computed), None
        )
        finder = InputFinder(book, blocks)
        changed: list[_Cell] = []
        #: The formulas' cells whose new values may be mere rounding.
        slight: dict[Block, list[_Difference]] = {}
        for cell, was, now in different:
            own = computed.get(cell)
            if own and _is_respelt(was, now):
                continue
            if own and not before.is_edited and _is_noise(was, now, own, finder, SOLVED):
                slight.setdefault(own, []).append((cell, was, now))
            else:
                changed.append(cell)
        changed += [block.key for block in blocks if block.area != before.area(block)]
        self._rows = _rows_by_column(before.values, changed)
        self._add_slight(slight, finder)

    def _add_slight(self, slight: dict[Block, list[_Difference]], finder: InputFinder) -> None:
        """A difference counts if rounding does not explain it, or, however small, if a change does."""
        own = {block: finder.precision(block) for block in slight}
        shares = dict.fromkeys(slight, ARITHMETIC)
        for share in APPROXIMATED, SOLVED:
            roots = [block for block in slight if own[block] == share]
            shares |= dict.fromkeys(with_readers(roots, slight, finder), share)
        changed = [
            block
            for block, cells in slight.items()
            if self.to(finder.of(block), volatile=False)
            or not all(_is_noise(was, now, block, finder, shares[block]) for _, was, now in cells)
        ]
        for block in with_readers(changed, slight, finder):
            for (sheet, row, column), _, _ in slight[block]:
                insort(self._rows[sheet].setdefault(column, []), row)

    def within(self, sheet: Sheet, area: Area) -> str | None:
        """A cell of the range that has changed."""
        columns = self._rows[sheet]
        for column in range(area.left, area.right + 1) if area.width < len(columns) else columns:
            rows = columns.get(column, []) if area.left <= column <= area.right else []
            place = bisect_left(rows, area.top)
            if place < len(rows) and rows[place] <= area.bottom:
                return sheet.place(rows[place], column)
        return None

    def to(self, inputs: Inputs, *, volatile: bool = True) -> str | None:
        """The first change to what a formula reads, in words."""
        if inputs.volatile and volatile:
            return f"it uses {inputs.volatile}, which changes by itself"
        for sheet, area in inputs.areas:
            if place := self.within(sheet, area):
                return f"it reads {place}, which has changed"
        if inputs.blind and self._typed:
            return (
                f"{inputs.blind} takes no arguments, so it may read any cell, and {self._typed} has changed"
            )
        if self._definitions.intersection(inputs.definitions):
            return "a name or table that it uses covers other cells now"
        for sheet, columns in self._rows.items() if inputs.anywhere else ():
            for column, rows in columns.items():
                return f"it may read any cell, and {sheet.place(rows[0], column)} has changed"
        return None


def _differences(before: Snapshot) -> Iterator[_Difference]:
    for sheet, old_rows in before.values.items():
        for row in old_rows.keys() | sheet.rows.keys():
            old = old_rows.get(row, {})
            for column in old.keys() | sheet.rows.get(row, {}).keys():
                was, now = old.get(column), sheet.value(row, column)
                if not same_value(was, now):
                    yield (sheet, row, column), was, now


def _rows_by_column(sheets: Iterable[Sheet], cells: Iterable[_Cell]) -> dict[Sheet, dict[int, list[int]]]:
    found: dict[Sheet, dict[int, list[int]]] = {sheet: {} for sheet in sheets}
    for sheet, row, column in cells:
        found[sheet].setdefault(column, []).append(row)
    for columns in found.values():
        for rows in columns.values():
            rows.sort()
    return found


def _definitions(book: Workbook) -> list[DefinedName | Table]:
    return [*book.names.values(), *book.tables.values()]


def _meaning(definition: DefinedName | Table) -> object:
    return definition.text if isinstance(definition, DefinedName) else definition.area


def _is_noise(old: Scalar, new: Scalar, block: Block, finder: InputFinder, share: float) -> bool:
    if not (isinstance(old, float) and isinstance(new, float)):
        return False
    if math.isclose(old, new, rel_tol=share, abs_tol=0 if old and new else ROUNDING):
        return True
    difference, size = abs(old - new), max(abs(old), abs(new))
    if difference <= min(_LAST_DIGITS, SOLVED * size):
        return True
    if (
        block.is_array
        or difference > LARGEST_RESIDUE
        or (size > LARGEST_RESIDUE and difference > SOLVED * size)
    ):
        return False
    return difference <= _RESIDUE * finder.largest_term(block)


def _is_respelt(old: Scalar, new: Scalar) -> bool:
    if isinstance(old, Error) and isinstance(new, Error):
        return old.stored_code == new.stored_code
    is_truth = isinstance(old, bool) or isinstance(new, bool)  # which Calc stores as 1 or 0
    return (is_truth and old == new) or (old is None and new == "")
