"""A file's cells, before anything is known of what they mean."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlrisk.files.limits import check_size
from xlrisk.names import counted, quoted
from xlrisk.notices import Notice, note, warning

#: Text from a text file; from a workbook also numbers, dates and truth values. An empty cell is "".
Cells: TypeAlias = NDArray[np.object_]

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\x1a\x00"))
# The two ways in which a CSV file tells a spreadsheet that a cell is text.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'('*[=+\-@].*|[\d.,/:\- ]+)""", re.DOTALL)


def text_of(cell: object) -> str:
    """A cell as tidy text. A whole number has no ".0", so that the ticker 7203 keeps its name."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = " ".join(text.split())
    if text.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1] or kept[2] or ""
    return text


@dataclass(frozen=True)
class Grid:
    #: What messages call it: the file, and the sheet if it has several.
    label: str
    #: What a series without a name is called.
    stem: str
    cells: Cells
    #: For each row, its line in the file and how many cells were written on that line.
    lines: Sequence[int]
    widths: Sequence[int]
    #: None for a workbook's sheet.
    separator: str | None = None
    notices: list[Notice] = field(default_factory=list)
    #: The keys of the names given with --column that were found here.
    matched: set[str] = field(default_factory=set)

    @classmethod
    def from_rows(
        cls,
        label: str,
        stem: str,
        rows: Sequence[Sequence[object]],
        lines: Sequence[int],
        separator: str | None = None,
    ) -> "Grid":
        check_size(label, len(rows), max(map(len, rows), default=0))
        # Empty rows go at once: a sheet may have a million of them above one stray cell.
        filled = [place for place, row in enumerate(rows) if row.count("") < len(row)]
        rows, lines = [rows[place] for place in filled], [lines[place] for place in filled]
        widths = [len(row) for row in rows]
        width = max(widths, default=0)
        cells = np.full((len(rows), width), "", dtype=object)
        if rows:
            cells[:] = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows]
        return cls(label, stem, cells, lines, widths, separator)

    def note(self, code: str, sentence: str) -> None:
        self.notices.append(note(code, sentence, self.label))

    def warn(self, code: str, sentence: str, place: str = "") -> None:
        """Of the whole file, unless a place in it is given."""
        self.notices.append(warning(code, sentence, place or self.label))

    def note_left_out(self, rows: Sequence[int], why: str) -> None:
        if rows:
            first = f"{self.line(rows[0])}, {quoted(self.content(rows[0]))}"
            where = f"from {first}" if len(rows) > 1 else first
            self.note("rows-left-out", f"left out {counted(len(rows), 'row')} {why} ({where}).")

    def place(self, row: int) -> str:
        return f"{self.label}, {self.line(row)}"

    def line(self, row: int) -> str:
        if not self.lines:
            return f"column {row + 1}"
        return f"{'row' if self.separator is None else 'line'} {self.lines[row]}"

    def texts(self, row: int) -> list[str]:
        return [text_of(cell) for cell in self.cells[row]]

    def content(self, row: int) -> str:
        return " ".join(filter(None, self.texts(row)))

    def column(self, column: int, rows: Iterable[int]) -> list[str]:
        cells = self.cells[list(rows), column]
        tidy = {cell: text_of(cell) for cell in set(cells)}
        return [tidy[cell] for cell in cells]

    def transposed(self) -> "Grid":
        height, width = self.cells.shape
        return replace(self, cells=self.cells.T, lines=(), widths=[height] * width)
