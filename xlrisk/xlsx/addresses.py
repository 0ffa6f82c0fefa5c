"""Cell addresses. Rows and columns count from 1."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
MAX_ARRAY_CELLS = 20_000_000

_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")


@cache
def column_number(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha()):
        raise ValueError(f"{letters!r} is not a column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


@cache
def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(65 + last)


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def qualified(sheet: str, cells: str) -> str:
    """`Data!A1` or `'My data'!A1`, as messages and formulas write it."""
    if re.fullmatch(r"[^\W\d]\w*", sheet) and not re.fullmatch(r"(?i)[A-Z]{1,3}\d+|R\d*C?\d*|C\d*", sheet):
        return f"{sheet}!{cells}"
    return "'" + sheet.replace("'", "''") + f"'!{cells}"


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "Area":
        if (address := Address.parse(text)) is None:
            raise ValueError(f"{text!r} is not a cell address")
        return address.area

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def fits_sheet(self) -> bool:
        return 0 < self.top <= self.bottom <= LAST_ROW and 0 < self.left <= self.right <= LAST_COLUMN

    def resized(self, height: int, width: int) -> "Area":
        return Area(self.top, self.left, self.top + height - 1, self.left + width - 1)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def meets(self, other: "Area") -> bool:
        return (
            self.top <= other.bottom
            and other.top <= self.bottom
            and self.left <= other.right
            and other.left <= self.right
        )

    def cells(self) -> Iterator[tuple[int, int]]:
        columns = range(self.left, self.right + 1)
        return ((row, column) for row in range(self.top, self.bottom + 1) for column in columns)

    def __str__(self) -> str:
        first = cell_name(self.top, self.left)
        return first if self.shape == (1, 1) else f"{first}:{cell_name(self.bottom, self.right)}"


class Corner(NamedTuple):
    """One end of an address. `A:B` has no rows and `1:2` no columns."""

    row: int | None
    column: int | None
    fixed_row: bool
    fixed_column: bool

    def shifted(self, rows: int, columns: int) -> "Corner":
        """Relative parts move, and wrap round the sheet's edge as they do in defined names."""
        row, column = self.row, self.column
        if row and not self.fixed_row:
            row = (row + rows - 1) % LAST_ROW + 1
        if column and not self.fixed_column:
            column = (column + columns - 1) % LAST_COLUMN + 1
        return Corner(row, column, self.fixed_row, self.fixed_column)

    def __str__(self) -> str:
        column = row = ""
        if self.column:
            column = f"${column_letters(self.column)}" if self.fixed_column else column_letters(self.column)
        if self.row:
            row = f"${self.row}" if self.fixed_row else str(self.row)
        return column + row


class Address(NamedTuple):
    """A cell or range as a formula writes it, dollar signs included."""

    first: Corner
    last: Corner | None

    @classmethod
    def parse(cls, text: str) -> "Address | None":
        corners = [_parse_corner(part) for part in text.split(":")]
        match corners:
            case [Corner() as only] if only.row and only.column:
                return cls(only, None)
            case [Corner() as a, Corner() as b] if (not a.row, not a.column) == (not b.row, not b.column):
                return cls(a, b)
        return None

    @property
    def area(self) -> Area:
        first, last = self.first, self.last or self.first
        top, bottom = sorted((first.row or 1, last.row or LAST_ROW))
        left, right = sorted((first.column or 1, last.column or LAST_COLUMN))
        return Area(top, left, bottom, right)

    @property
    def is_fixed(self) -> bool:
        """Whether it stays the same wherever its formula is copied."""
        return self.shifted(1, 1) == self

    def mover(self) -> "Callable[[int, int], Area]":
        """A quick way to `shifted(rows, columns).area`."""
        first, last = self.first, self.last or self.first
        top, bottom, left, right = first.row or 0, last.row or 0, first.column or 0, last.column or 0
        moves_top, moves_bottom = not first.fixed_row, not last.fixed_row
        moves_left, moves_right = not first.fixed_column, not last.fixed_column

        def moved(rows: int, columns: int) -> Area:
            area = Area(
                top + moves_top * rows,
                left + moves_left * columns,
                bottom + moves_bottom * rows,
                right + moves_right * columns,
            )
            return area if top and left and area.fits_sheet else self.shifted(rows, columns).area

        return moved

    @property
    def lower_corner(self) -> Corner:
        return self.last if self.last and (self.last.row or 0) >= (self.first.row or 0) else self.first

    @property
    def upper_corner(self) -> Corner:
        return self.last if self.last and self.lower_corner is self.first else self.first

    def with_rows(self, top: int, bottom: int) -> "Address":
        if self.last is None:
            return Address(self.first._replace(row=bottom), None)
        rows = (top, bottom) if self.lower_corner is self.last else (bottom, top)
        return Address(self.first._replace(row=rows[0]), self.last._replace(row=rows[1]))

    def shifted(self, rows: int, columns: int) -> "Address":
        return Address(self.first.shifted(rows, columns), self.last and self.last.shifted(rows, columns))

    def __str__(self) -> str:
        return f"{self.first}:{self.last}" if self.last else str(self.first)


def _parse_corner(text: str) -> Corner | None:
    if not text or not (match := _CORNER.fullmatch(text)):
        return None
    column = column_number(match[2]) if match[2] else None
    row = int(match[4]) if match[4] else None
    if row == 0 or (row or 0) > LAST_ROW or (column or 0) > LAST_COLUMN:
        return None
    return Corner(row, column, bool(match[3]), bool(match[1]))
