"""Opening a user's file, whatever its format, and picking the sheet."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from xlrisk.errors import XlriskError
from xlrisk.files import limits, text, workbooks
from xlrisk.files.grid import Grid, text_of
from xlrisk.files.options import ReadOptions
from xlrisk.loading import read_file
from xlrisk.names import listing


@dataclass(frozen=True)
class Source:
    """A record of a file as it was when it was read."""

    path: Path
    size: int
    sha256: str
    sheet: str | None = None

    @property
    def name(self) -> str:
        """Without the folder, which is no business of those who are sent a report."""
        return f"{self.path.name}#{self.sheet}" if self.sheet else self.path.name


@dataclass(frozen=True)
class OpenFile:
    path: Path
    content: bytes
    #: The sheet that `BOOK#SHEET` named.
    sheet: str | None

    def source(self) -> Source:
        return Source(self.path, len(self.content), hashlib.sha256(self.content).hexdigest(), self.sheet)

    def grid(self, options: ReadOptions, holds: Callable[[Grid], bool], what: str) -> Grid:
        """The file's cells. Of a workbook, those of the one sheet that `holds` what is wanted."""
        label, stem = self.path.name, self.path.stem
        if not workbooks.is_workbook(self.content):
            decoded, notices = text.decode(label, self.content, options.encoding)
            grid = _unpacked(text.split(label, stem, decoded))
            grid.notices.extend(notices)
            return grid
        sheets = workbooks.read_sheets(label, stem, self.content, self.sheet or options.sheet)
        sheets = {name: grid for name, grid in sheets.items() if grid.cells.size}
        if len(sheets) == 1:
            return _unpacked(next(iter(sheets.values())))
        for name, grid in sheets.items():
            with suppress(XlriskError):  # a sheet of notes need not be a table
                sheets[name] = _unpacked(grid)
        fitting = [name for name, grid in sheets.items() if holds(grid)]
        if not fitting:
            raise XlriskError(f"{label}: no sheet holds {what}. Look at one with {label}#SHEET.")
        if len(fitting) > 1:
            raise XlriskError(
                f"{label}: several sheets could hold {what}: {listing(fitting)}. Choose one by writing "
                f'"{label}#{fitting[0]}" for the file or, for the price files, with --sheet.'
            )
        chosen = sheets[fitting[0]]
        chosen.note(
            "sheet-chosen",
            f"the only sheet that holds {what}; left out {listing(sorted(sheets.keys() - fitting))}.",
        )
        return chosen


def open_file(given: Path) -> OpenFile:
    path = file_of(given)
    content = read_file(path, limits.MAX_FILE_BYTES, f"Name the files in it, as in {path / '*.csv'}.")
    return OpenFile(path, content, given.name[len(path.name) + 1 :] or None)


def file_of(path: Path) -> Path:
    """The file that a path names, without the sheet of `BOOK#SHEET`."""
    name = path.name.rpartition("#")[0]
    with suppress(OSError):  # reading the file will name the cause
        if name and not path.exists():
            return path.with_name(name)
    return path


def _unpacked(grid: Grid) -> Grid:
    """A CSV file that a spreadsheet opened with the wrong separator has each whole line in one cell."""
    if grid.cells.shape[1] != 1:
        return grid
    inner = text.split(grid.label, grid.stem, "\n".join(map(_line_text, grid.cells[:, 0])))
    return replace(inner, notices=grid.notices) if inner.separator in (",", ";", "\t", "|") else grid


def _line_text(cell: object) -> str:
    return cell if isinstance(cell, str) else text_of(cell)
