"""Numbers as people write them. The decimal mark is decided once for a file, never cell by cell."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Indices, Matrix
from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.grid import Cells, Grid, text_of
from xlrisk.files.options import DecimalMark, ReadOptions
from xlrisk.names import quoted

_MISSING = re.compile(
    r"|[-\u2010-\u2015\u2212.?]+|\u2026|#?n[/.]?a\.?|#n/a .*|#nv|#n/[bd]|<na>|nan|nat|null|none|nil"
    r"|nd|n[/.]d\.?|\\n|missing|k\.a\.|libur|holiday|(?:[$€£¥]|rp) ?-",
    re.IGNORECASE,
)
_CURRENCY = (
    r"[A-Z]{0,2}[$€£¥₹₩₽₺₫₱฿₪]|(?i:Rp\.?|RM|Rs\.?|kr\.?|Fr\.|zł|Kč|USD|EUR|GBP|GBX|JPY|CHF|IDR|AUD|CAD|NZD|SGD"
    r"|HKD|CNY|INR|KRW|MYR|THB|PHP|VND|SEK|NOK|DKK|PLN|CZK|HUF|MXN|BRL|ZAR|TRY|RUB|TWD)|[円元원]|\u0440\u0443\u0431\.?"
)
_DECORATED = re.compile(
    rf"(?P<before>[-+( ]*)(?P<lead>{_CURRENCY})?(?P<between>[-+( ]*)"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '](?=\d))*?)(?:[.,]--?)?(?P<power>[eE][-+]?\d+)? ?"
    rf"(?P<scale>[KMBT]\b|[kmb]n?\b|rb|jt)?(?P<inner>\)?) ?(?:(?P<percent>%)|(?P<trail>{_CURRENCY}))?"
    r"(?P<after>[-) ]*)",
    re.ASCII,
)
_INDONESIAN = re.compile(
    r"(?<![a-z])(?:januari|[fp]ebruari|maret|mei|ju[nl]i|agu|agustus|ag[st]|okt|oktober|nop|nopember|des"
    r"|desember|tanggal)(?![a-z])",
    re.IGNORECASE,
)
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")


def _digit_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # India groups in twos above the thousands: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"(?:{grouped}|\d*)(?:[{decimal}]\d*)?")


_DIGITS = {"point": _digit_pattern(".", ","), "comma": _digit_pattern(",", ".")}


class _Written(NamedTuple):
    digits: str
    power: str
    negative: bool
    #: "%", a currency, or "".
    unit: str
    #: Abbreviated, as in 23.5M. Not read, since M is a million in English and a billion in Indonesian.
    scaled: bool

    def marks(self) -> list[DecimalMark]:
        """The decimal marks under which this is a number."""
        both: tuple[DecimalMark, ...] = ("point", "comma")
        if self.power and self.digits.count(".") == 1:
            both = ("point",)  # a number with an exponent has no thousands
        elif self.power and self.digits.count(",") == 1:
            both = ("comma",)
        return [mark for mark in both if _DIGITS[mark].fullmatch(self.digits)]

    def value(self, mark: DecimalMark) -> float:
        digits = re.sub("[, ']" if mark == "point" else "[. ']", "", self.digits).replace(",", ".")
        return float(f"{'-' if self.negative else ''}{digits}{self.power}")


def _written(cell: str) -> _Written | None:
    text = unicodedata.normalize("NFKC", text_of(cell)).translate(_LOOKALIKES)
    if not (found := _DECORATED.fullmatch(text)):
        return None
    signs = "".join(found.group("before", "between", "inner", "after")).replace(" ", "")
    if signs not in ("", "+", "-", "()"):
        return None
    unit = found["percent"] or found["lead"] or found["trail"] or ""
    written = _Written(
        found["digits"], found["power"] or "", signs in ("-", "()"), unit, bool(found["scale"])
    )
    return written if written.marks() else None


def is_missing(cell: object) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(text_of(cell)))


def is_bare(cell: object) -> bool:
    """A quick test for the unsigned decimals that are nearly all of a price file."""
    return isinstance(cell, float) or (
        isinstance(cell, str) and cell.isascii() and cell.replace(".", "", 1).isdigit()
    )


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return is_bare(cell) or _written(cell) is not None
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def is_ambiguous(text: str) -> bool:
    """Whether its mark could be a decimal mark or a thousands mark, as in 7.450."""
    written = _written(text)
    return written is not None and len({written.value(mark) for mark in written.marks()}) > 1


@dataclass(frozen=True)
class Numbers:
    """Values with NaN for gaps, and the units written beside them. 5% is 5, with the unit "%"."""

    values: Matrix
    #: Like `values`: "%", a currency or "". None where no cell has a unit.
    units: Cells | None = None

    def of_rows(self, rows: Indices) -> "Numbers":
        return Numbers(self.values[rows], None if self.units is None else self.units[rows])

    def units_of(self, column: int) -> set[str]:
        """The units of a column's values; "" stands for those that have none."""
        if self.units is None:
            return {""}
        return set(self.units[np.nan_to_num(self.values[:, column]) != 0, column]) or {""}


def read_numbers(grid: Grid, rows: Sequence[int], columns: Sequence[int], options: ReadOptions) -> Numbers:
    block = grid.cells[np.ix_(rows, columns)]
    mark, reason = _decimal_mark(grid, rows, columns, options)
    values = np.empty(block.shape)
    units = None
    for place in range(len(columns)):
        cells = block[:, place].tolist()
        if (plain := _plain_numbers(cells, mark)) is not None:
            values[:, place] = plain
            continue
        parsed = {}
        for row, cell in zip(rows, cells, strict=True):
            if cell not in parsed or isinstance(cell, bool):
                parsed[cell] = _parse(cell, mark, grid.place(row), reason)
        values[:, place] = [parsed[cell][0] for cell in cells]
        if any(unit for _, unit in parsed.values()):
            units = np.full(block.shape, "", dtype=object) if units is None else units
            units[:, place] = [parsed[cell][1] for cell in cells]
    return Numbers(values, units)


def glance(grid: Grid, rows: Sequence[int], columns: Sequence[int], options: ReadOptions) -> Matrix:
    """Values to judge columns by, not to compute with: whatever cannot be read is NaN."""
    try:
        mark, _ = _decimal_mark(grid, rows, columns, options)
    except XlriskError:
        mark = "point"

    def value(cell: object) -> float:
        try:
            return _parse(cell, mark, "", "")[0]
        except XlriskError:
            return math.nan

    by_column = grid.cells[np.ix_(rows, columns)].T.tolist()
    return np.array([_plain_numbers(cells, mark) or [*map(value, cells)] for cells in by_column], float).T


def _plain_numbers(cells: list[object], mark: DecimalMark) -> list[float] | None:
    """A short cut for the usual column, of bare numbers and empty cells."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        joined = "|".join(map(str, cells))
        if re.search(r"[^\d.eE+|-]" if mark == "point" else r"[^\d,eE+|-]", joined, re.ASCII):
            return None
        texts = joined.replace(",", ".").split("|")
        try:
            numbers = [float(text) if text else math.nan for text in texts]
        except ValueError:
            return None
        return numbers if len(numbers) == len(cells) and not np.isinf(numbers).any() else None
    if kinds <= {float, int, str} and not any(cell for cell in cells if isinstance(cell, str)):
        return [cell if isinstance(cell, int | float) else math.nan for cell in cells]
    return None


def _parse(cell: object, mark: DecimalMark, place: str, reason: str) -> tuple[float, str]:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell, ""
    if is_missing(cell):
        return math.nan, ""
    written = _written(cell) if isinstance(cell, str) else None
    if written is None:
        raise XlriskError(f"{place}: {quoted(cell)} is not a number. Correct it, or leave the cell empty.")
    if written.scaled:
        raise XlriskError(f"{place}: {quoted(cell)} is abbreviated. Write the number in full.")
    if mark not in written.marks():
        raise XlriskError(
            f"{place}: {quoted(cell)} is not a number with a decimal {mark}, {reason}. "
            "Write all of a file's numbers in one way, or set --decimal."
        )
    if math.isinf(value := written.value(mark)):
        raise XlriskError(f"{place}: {quoted(cell)} is too large to be a number.")
    return value, written.unit.upper().rstrip(".")


def _marked_cells(
    grid: Grid, rows: Sequence[int], columns: Sequence[int]
) -> Iterator[tuple[int, str, _Written]]:
    """The numbers that hold a point or a comma, each with its row."""
    seen = set()
    for column in columns:
        for row, cell in zip(rows, grid.cells[rows, column].tolist(), strict=True):
            if isinstance(cell, str) and ("." in cell or "," in cell) and cell not in seen:
                seen.add(cell)
                if (written := _written(cell)) and re.search("[.,]", written.digits):
                    yield row, cell, written


def _marks_shown(
    grid: Grid, rows: Sequence[int], columns: Sequence[int]
) -> dict[DecimalMark, tuple[int, str]]:
    """For each decimal mark, the first cell that can have no other, with its row."""
    shown: dict[DecimalMark, tuple[int, str]] = {}
    for row, cell, written in _marked_cells(grid, rows, columns):
        if len(marks := written.marks()) == 1:
            shown.setdefault(marks[0], (row, cell))
    return shown


def _decimal_mark(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], options: ReadOptions
) -> tuple[DecimalMark, str]:
    """The file's decimal mark, and the reason for it."""
    if options.decimal:
        return options.decimal, "which --decimal asks for"
    doubtful = None
    # Columns that are not read, such as a volume, count only when those that are leave it open.
    shown: dict[DecimalMark, tuple[int, str]] = {}
    for row, cell, written in _marked_cells(grid, rows, columns):
        if len(marks := written.marks()) == 1:
            shown[marks[0]] = row, cell
            break
        doubtful = doubtful or (row, cell, written)
    if doubtful and not shown:
        shown = _marks_shown(grid, rows, sorted(set(range(grid.cells.shape[1])) - set(columns)))
    if len(shown) == 1:
        mark, (row, cell) = shown.popitem()
        if mark == "comma":
            grid.note("decimal-mark", f"read numbers with a decimal comma, as {quoted(cell)} shows.")
        return mark, f"which {quoted(cell)} on {grid.line(row)} has"
    if doubtful is None:
        return "point", "which is the default"
    row, cell, written = doubtful
    if shown:
        point, comma = (
            f"{quoted(shown[own][1])} on {grid.line(shown[own][0])}" for own in ("point", "comma")
        )
        raise XlriskError(
            f"{grid.place(row)}: cannot tell what {quoted(cell)} is, since {point} has a decimal point and "
            f"{comma} a decimal comma. Write all numbers in one way."
        )
    if "." in written.digits and _is_indonesian_rupiah(grid, rows, written):
        grid.note("decimal-mark", f"took the point in {quoted(cell)} to mark thousands, as Indonesian does.")
        return "comma", "which rupiah in an Indonesian file have"
    if _is_machine_written(grid, rows, columns):
        grid.note(
            "decimal-mark",
            f"took the point in {quoted(cell)} as a decimal mark; if it marks thousands, --decimal comma.",
        )
        return "point", "which a comma-separated file has"
    raise XlriskError(
        f"{grid.place(row)}: {quoted(cell)} is {written.value('point'):g} with a decimal point and "
        f"{written.value('comma'):g} with a decimal comma, and nothing in the file says which. "
        "Add --decimal point or --decimal comma."
    )


def _is_indonesian_rupiah(grid: Grid, rows: Sequence[int], written: _Written) -> bool:
    headings = " ".join(map(grid.content, range(rows[0])))
    if not re.search(r"\b(?:rp|idr|rupiah)\b", f"{written.unit} {headings}", re.IGNORECASE):
        return False
    return any(_INDONESIAN.search(text) for text in chain([headings], map(grid.content, rows)))


def _is_machine_written(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> bool:
    """Whether it is a program's output with three decimals: commas, ISO dates, and a point in each number."""
    if grid.separator != "," or not any(re.match(r"\d{4}-\d\d", text) for text in grid.texts(rows[0])):
        return False
    headings = {words.heading_key(text) for row in range(rows[0]) for text in grid.texts(row)}
    cells = set(grid.cells[np.ix_(rows, columns)].ravel().tolist())
    return headings.isdisjoint({"tanggal", "datum", "fecha", "data"}) and all(
        re.fullmatch(r"-?\d+\.\d{3}", cell.strip()) or is_missing(cell) for cell in cells
    )
