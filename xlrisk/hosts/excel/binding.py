"""Binding a workbook's xlrisk formulas to this machine's add-in. The add-in's VBA asks for it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import PureWindowsPath
from typing import Any

from xlrisk.errors import XlriskError
from xlrisk.functions import FUNCTIONS
from xlrisk.hosts.excel.application import ADDIN_NAME, explaining
from xlrisk.hosts.long_names import SERVICE
from xlrisk.xlsx.addresses import cell_name, qualified

_EXCEL_LINKS = 1
_NAME_ERROR = -2146826259  # #NAME?, as COM passes it
_TEXT_FORMAT = "@"
_ADDIN_FILES = (".xlam", ".xla")
_OUR_FILE = re.compile(rf"(^|[\\/'\[]){re.escape(ADDIN_NAME)}\]?'?!$", re.IGNORECASE)
_OUR_MARK = re.compile(rf"(_xludf\.)?({re.escape(SERVICE)}\.)?", re.IGNORECASE)
_TOKEN = re.compile(
    r"""
      "(?:[^"]|"")*"
    | (?P<file>(?:'(?:[^']|'')+'|\[[^\[\]]+\][\w.]*|[\w.]+)!)?(?P<name>[\w.\\?]+)(?P<call>\()?
    | '(?:[^']|'')*'
    | \[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]
    """,
    re.VERBOSE,
)


def bind(book: Any, addin: str, *, asked: bool) -> tuple[bool, list[str]]:
    """Whether the book needs recalculating, and what Excel refused. `asked` is true for `xlrisk open`."""
    binder = _Binder(book, addin, asked)
    binder.run()
    return binder.changed, binder.refusals


class _Binder:
    def __init__(self, book: Any, addin: str, asked: bool) -> None:
        self.changed = False
        self.refusals: list[str] = []
        self._book, self._addin = book, addin
        self._links = book.LinkSources(_EXCEL_LINKS) or ()
        self._own_names = {name.Name.rpartition("!")[2].upper() for name in book.Names}
        # A plain name may be a function of the workbook's own macros, even disabled ones, or of an add-in
        # that it links to. Failing those, it is ours, though a stored value or IFERROR may hide its #NAME?.
        has_macros = book.HasVBProject
        has_addins = any(link.lower().endswith(_ADDIN_FILES) for link in self._links)
        self._takes_unknown = asked or not has_macros
        self._takes_all = asked or not (has_macros or has_addins)

    def run(self) -> None:
        for link in self._links:
            path = PureWindowsPath(link)
            if path.name.lower() == ADDIN_NAME and path != PureWindowsPath(self._addin):
                # This reaches conditional formats and long array formulas too. What it leaves is met below.
                self.changed = True
                with suppress(XlriskError), explaining("change the link"):
                    self._book.ChangeLink(link, self._addin, _EXCEL_LINKS)
        for name in self._book.Names:
            with self._attempting(name.Name, "Enter it again in the Name Manager."):
                if self._is_due(name.RefersTo, self._takes_all):
                    self._enter_again(name, "RefersTo")
        for sheet in self._book.Worksheets:
            with self._attempting(f"the sheet {sheet.Name}", "Unprotect it, save, and open it again."):
                self._bind_sheet(sheet)

    def _bind_sheet(self, sheet: Any) -> None:
        for cell, place in self._due_cells(sheet):
            if sheet.ProtectContents:  # lifting the protection could lose its options
                raise XlriskError(
                    f"Excel could not bind {place}, or any formula after it: the sheet is protected. "
                    "Unprotect it, save, and open it again."
                )
            with self._attempting(place, "Enter it again by hand, without a path before the function."):
                cells = cell.CurrentArray if cell.HasArray else cell
                with _not_as_text(cells):
                    self._enter_again(cells, "FormulaArray" if cell.HasArray else _formula_property(cell))

    def _due_cells(self, sheet: Any) -> Iterator[tuple[Any, str]]:
        """Of an array formula, only the first cell."""
        covered: set[tuple[int, int]] = set()
        for row, column, text in _formula_texts(sheet):
            if (row, column) in covered or not self._is_due(text, True):
                continue
            cell = sheet.Cells(row, column)
            if not cell.HasFormula:  # text that looks like a formula
                continue
            if cell.HasArray:
                array = cell.CurrentArray
                down, across = range(row, row + array.Rows.Count), range(column, column + array.Columns.Count)
                covered.update(product(down, across))
            is_unknown = self._takes_unknown and cell.Value2 == _NAME_ERROR
            if self._is_due(text, self._takes_all or is_unknown):
                yield cell, qualified(sheet.Name, cell_name(row, column))

    def _is_due(self, formula: str, plain_names_too: bool) -> bool:
        return any(
            (name := self._our_name(token)) and (plain_names_too or token[0].upper() != f"{name}(")
            for token in _TOKEN.finditer(formula)
        )

    def _our_name(self, token: re.Match[str]) -> str | None:
        """Not for a function of the same name in another file, nor one that the workbook defines."""
        if not token["call"] or (token["file"] and not _OUR_FILE.search(token["file"])):
            return None
        name = _OUR_MARK.sub("", token["name"], count=1).upper()
        return name if name in FUNCTIONS and name not in self._own_names else None

    def _enter_again(self, owner: Any, attribute: str) -> None:
        def plain(token: re.Match[str]) -> str:
            return f"{name}(" if (name := self._our_name(token)) else token[0]

        self.changed = True
        setattr(owner, attribute, _TOKEN.sub(plain, getattr(owner, attribute)))

    @contextmanager
    def _attempting(self, place: str, remedy: str) -> Iterator[None]:
        try:
            with explaining(f"bind {place}", remedy):
                yield
        except XlriskError as error:
            self.refusals.append(str(error))


def _formula_texts(sheet: Any) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each cell that starts with =, all read in one trip to Excel."""
    used = sheet.UsedRange
    texts, left = used.Formula, used.Column
    lines = texts if isinstance(texts, tuple) else ((texts,),)
    for row, line in enumerate(lines, used.Row):
        for column, text in enumerate(line, left):
            if text and text[0] == "=":
                yield row, column, text


@contextmanager
def _not_as_text(cells: Any) -> Iterator[None]:
    """What is entered in a cell with the Text format becomes text."""
    if is_text := cells.NumberFormat == _TEXT_FORMAT:
        cells.NumberFormat = "0"  # "General" has another name in each language
    try:
        yield
    finally:
        if is_text:
            cells.NumberFormat = _TEXT_FORMAT


def _formula_property(cell: Any) -> str:
    """Formula2 keeps a formula spilling, or not, as it was. Excel 2019 lacks it."""
    return "Formula2" if hasattr(cell, "Formula2") else "Formula"
