"""Reading a worksheet's XML, one row at a time, as a tree of them would be huge.

Rows in the form that spreadsheet programs write are matched as text, which is three times as quick.
The XML parser reads every other row.
"""

import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache, lru_cache
from string import ascii_letters
from typing import TypeAlias

from lxml import etree

from xlrisk.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, column_number
from xlrisk.xlsx.formulas import shifted
from xlrisk.xlsx.package import Element, Package
from xlrisk.xlsx.sheet import Cell, Formula, Sheet
from xlrisk.xlsx.sheet_xml import NOTE, quoted, rich_text, unescaped
from xlrisk.xlsx.values import Date, DateSystem, Error, Scalar

_TEXT = r"[^<&\x00-\x1f]*(?:&(?:lt|gt|amp|quot|apos);[^<&\x00-\x1f]*)*"
_ROW = re.compile(r'\s*<row r="([0-9]+)"([^>/]*)>')
_CELL = re.compile(
    rf'<c r="([A-Z]{{1,3}})([0-9]+)"([^>/]*)'
    rf"(?:/>|>(?:(<f[^>/]*)(?:/>|>({_TEXT})</f>))?(?:<(v)(?:>({_TEXT})</v>| ?/>))?</c>)|.",
    re.DOTALL,
)
_OTHER_ENCODING = re.compile(rb"""(?i)encoding\s*=\s*["'](?!utf-8)""")

#: A cell's type, style and other attributes, and what makes a number of its text if it holds one.
_Format: TypeAlias = tuple[str, str | None, dict[str, str] | None, Callable[[str], float] | None]


@lru_cache(maxsize=4096)
def _style(text: str | None) -> str | None:
    """Checked, and one string for all the cells that share it."""
    return None if text is None else str(int(text))


def _plain(text: str) -> str:
    if "&" not in text:
        return text
    text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", '"').replace("&apos;", "'")
    return text.replace("&amp;", "&")


class SheetReader:
    def __init__(self, sheet: Sheet, strings: Sequence[str], dates: DateSystem) -> None:
        self._sheet, self._strings, self._dates = sheet, strings, dates
        self._sharing: list[tuple[int, int, Formula]] = []
        self._formats: dict[str, _Format] = {}
        self._last_row = 0

    def read(self, package: Package) -> None:
        if not self._read_as_text(package):
            for element in package.stream(self._sheet.part, "row", "worksheet"):
                parent = element.getparent()
                if parent is None:
                    self._sheet.root = element
                elif parent.tag.endswith("}sheetData"):  # the anchor of a button has a "row" too
                    self._read_row(element)
                    element.clear()
        if self._sheet.root is None or (rows := self._sheet.root.find("{*}sheetData")) is None:
            raise ValueError("it is not a worksheet")
        rows.clear()
        for comment in list(self._sheet.root.iterchildren(etree.Comment)):
            if comment.text.startswith(NOTE):
                self._sheet.note = comment.text.removeprefix(NOTE)
                self._sheet.root.remove(comment)
        self._spell_out_shared_formulas()

    def _read_as_text(self, package: Package) -> bool:
        """False if it cannot be told from the text alone where the rows lie."""
        content, part = package.read(self._sheet.part), self._sheet.part
        start, end = content.find(b"<sheetData>"), content.rfind(b"</sheetData>")
        has_markup = content.find(b"<!", 0, end) >= 0 or content.find(b"<?", 4, end) >= 0
        if not 0 < start < end or has_markup or _OTHER_ENCODING.search(content, 0, 100):
            return False
        start += len(b"<sheetData>")
        root = package.parse(part, content[:start] + content[end:])
        rows = root.find("{*}sheetData")
        if rows is None or etree.QName(root).localname != "worksheet":
            return False
        self._sheet.root = root
        declared = "".join(f" xmlns{f':{p}' if p else ''}={quoted(uri)}" for p, uri in rows.nsmap.items())

        def parse(text: str) -> Element:
            return package.parse(part, f"<rows{declared}>{text}</rows>".encode())

        attributes_of = cache(lambda text: dict(parse(f"<any{text}/>")[0].items()))
        while start < end:
            stop = content.find(b"</row>", start, end)
            stop = end if stop < 0 else stop + len(b"</row>")
            text = content[start:stop].decode()
            if not self._read_usual_row(text, attributes_of):
                for element in parse(text).iterchildren("{*}row"):
                    self._read_row(element)
            start = stop
        return True

    def _read_usual_row(self, text: str, attributes_of: Callable[[str], dict[str, str]]) -> bool:
        """False if the row needs the XML parser. Nothing of it is kept then."""
        if not (opening := _ROW.match(text)) or not text.endswith("</row>"):
            return False
        number, row = opening[1], int(opening[1])
        cells, sharing, formats = {}, [], self._formats
        matches = _CELL.findall(text, opening.end(), len(text) - len("</row>"))
        for letters, digits, marks, formula_tag, written, value_tag, stored in matches:
            # What is not a cell matches without digits, and "<f" may be the start of a longer tag.
            if digits != number or (formula_tag and formula_tag[2:3].strip()):
                return False
            kind, style, others, as_number = formats.get(marks) or self._format(marks, attributes_of(marks))
            column = column_number(letters)
            cell = cells[column] = Cell(None, style, None, None, others and dict(others))
            if as_number and stored and math.isfinite(value := as_number(stored)):
                cell.value = value
            elif value_tag and (stored or not as_number):
                self._read_value(cell, kind, _plain(stored), row, column)
            if not formula_tag:
                continue
            attributes = {} if formula_tag == "<f" else dict(attributes_of(formula_tag[2:]))
            cell.formula = Formula(_plain(written).removeprefix("="), attributes)
            if attributes and attributes.get("t") == "shared":
                sharing.append((row, column, cell.formula))
        self._sharing += sharing
        self._add_row(row, attributes_of(opening[2]), cells)
        return True

    def _format(self, marks: str, attributes: dict[str, str]) -> _Format:
        others = {key: text for key, text in attributes.items() if key not in ("t", "s")}
        kind, style = attributes.get("t", "n"), _style(attributes.get("s"))
        as_number = None if kind != "n" else Date if style in self._sheet.date_styles else float
        self._formats[marks] = kind, style, others or None, as_number
        return self._formats[marks]

    def _read_row(self, element: Element) -> None:
        first = element[0].get("r", "").lstrip(ascii_letters) if len(element) else ""
        row = int(element.get("r") or first or self._last_row + 1)
        cells, column, number = {}, 0, str(row)
        for child in element.iterchildren("{*}c"):
            attributes = dict(child.items())
            name = attributes.pop("r", None)
            column = column_number(name.removesuffix(number)) if name else column + 1
            cells[column] = self._read_cell(row, column, child, attributes)
        self._add_row(row, dict(element.items()), cells)

    def _add_row(self, row: int, given: dict[str, str], cells: dict[int, Cell]) -> None:
        self._last_row = row
        if given and (attributes := {key: text for key, text in given.items() if key not in ("r", "spans")}):
            self._sheet.row_attributes[row] = attributes
        self._sheet.rows.setdefault(row, {}).update(cells)
        if not 0 < row <= LAST_ROW or max(cells, default=1) > LAST_COLUMN:
            raise ValueError(f"row {row} has cells outside the sheet")

    def _read_cell(self, row: int, column: int, element: Element, attributes: dict[str, str]) -> Cell:
        kind, style = attributes.pop("t", "n"), _style(attributes.pop("s", None))
        cell = Cell(None, style, None, None, attributes or None)
        for child in element.iterchildren("{*}*"):
            tag = child.tag
            if tag.endswith("}v"):
                self._read_value(cell, kind, child.text or "", row, column)
            elif tag.endswith("}f"):
                cell.formula = Formula((child.text or "").removeprefix("="), dict(child.items()))
                if child.get("t") == "shared":
                    self._sharing.append((row, column, cell.formula))
            elif tag.endswith("}is"):
                cell.value = rich_text(child)
                cell.source = (kind, etree.tostring(child, encoding="unicode", with_tail=False))
        return cell

    def _read_value(self, cell: Cell, kind: str, text: str, row: int, column: int) -> None:
        if kind != "n":
            cell.value = self._typed_value(kind, text, row, column)
            cell.source = (kind, text) if kind in ("s", "d", "e") else None
        elif text:
            cell.value = Date(text) if cell.style in self._sheet.date_styles else float(text)
            if not math.isfinite(cell.value):
                raise ValueError(f"{self._sheet.place(row, column)} holds the number {text}")

    def _typed_value(self, kind: str, text: str, row: int, column: int) -> Scalar:
        if kind in ("str", "inlineStr"):
            return unescaped(text)
        if not text:
            return None
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "d":
            return Date(self._dates.serial(datetime.fromisoformat(text)))
        if kind == "e":
            return Error(text, origin=self._sheet.place(row, column))
        raise ValueError(f"{self._sheet.place(row, column)} has the unknown type {kind!r}")

    def _spell_out_shared_formulas(self) -> None:
        first = {f.attributes.get("si"): (r, c, f.text) for r, c, f in reversed(self._sharing) if f.text}
        for row, column, formula in self._sharing:
            if formula.text:
                formula.attributes.setdefault("ref", str(Area(row, column, row, column)))
            elif origin := first.get(formula.attributes.get("si")):
                formula.text = shifted(origin[2], row - origin[0], column - origin[1])
                formula.attributes.pop("ref", None)
            else:
                raise ValueError(f"{self._sheet.place(row, column)} shares a formula that is missing")
