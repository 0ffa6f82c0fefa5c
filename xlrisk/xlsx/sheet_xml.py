"""Text in a workbook's XML, and writing a worksheet. Rows are written as text, as a tree would be huge."""

import html
import re
from collections.abc import Mapping
from functools import lru_cache

from lxml import etree

from xlrisk.xlsx.addresses import Area, column_letters
from xlrisk.xlsx.package import Element, serialise
from xlrisk.xlsx.sheet import Cell, Formula, Sheet
from xlrisk.xlsx.values import Error

NOTE = "xlrisk kept: "
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_IN_ATTRIBUTES = str.maketrans({'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"})


def escape(text: str) -> str:
    """xml.sax would do it, but imports urllib, http and ssl."""
    return html.escape(text, quote=False)


@lru_cache(maxsize=4096)
def quoted(text: str) -> str:
    return f'"{escape(text).translate(_IN_ATTRIBUTES)}"'


def unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def xml_safe(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def rich_text(element: Element) -> str:
    """The text of a shared or inline string, without its phonetic hints."""
    runs = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return unescaped("".join(run.text or "" for run in runs))


def inline_text(sheet: Sheet, text: str) -> tuple[str, str]:
    """The type and XML of a cell that holds typed text, which no program takes for a formula's result."""
    namespace = etree.QName(sheet.root).namespace
    return "inlineStr", f'<is xmlns="{namespace}"><t xml:space="preserve">{escape(xml_safe(text))}</t></is>'


class SheetXmlWriter:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._rows = sheet.root.find("{*}sheetData")
        self._prefix = f"{self._rows.prefix}:" if self._rows.prefix else ""
        self._namespaces = {uri: prefix for prefix, uri in self._rows.nsmap.items() if prefix}

    def xml(self) -> bytes:
        self._update_dimension()
        self._rows.append(etree.ProcessingInstruction("xlrisk", "rows"))
        head, _, tail = serialise(self._sheet.root).partition(b"<?xlrisk rows?>")
        self._rows.clear()
        if self._sheet.note:
            rest, bracket, root_name = tail.rpartition(b"</")
            tail = rest + f"<!--{NOTE}{self._sheet.note}-->".encode() + bracket + root_name
        rows = [self._row(row, cells) for row, cells in sorted(self._sheet.rows.items())]
        return b"".join((head, *rows, tail))

    def _update_dimension(self) -> None:
        """Readers such as pandas may stop at the stated size."""
        dimension = self._sheet.root.find("{*}dimension")
        used = {row: cells for row, cells in self._sheet.rows.items() if cells}
        if dimension is not None and used:
            left, right = min(map(min, used.values())), max(map(max, used.values()))
            dimension.set("ref", str(Area(min(used), left, max(used), right)))

    def _row(self, row: int, cells: dict[int, Cell]) -> bytes:
        """The two commonest kinds of cell are written here, which saves two calls for each."""
        p = self._prefix
        attributes = self._attributes(self._sheet.row_attributes.get(row, {}))
        parts, number = [f'<{p}row r="{row}"{attributes}>'], str(row)
        for column in sorted(cells):
            cell, name = cells[column], column_letters(column) + number
            is_plain = not (cell.source or cell.other_attributes)
            style = f' s="{cell.style}"' if cell.style else ""
            if is_plain and type(cell.value) is float:
                formula = self._formula(cell.formula) if cell.formula else ""
                value = repr(cell.value + 0.0).removesuffix(".0")
                parts.append(f'<{p}c r="{name}"{style}>{formula}<{p}v>{value}</{p}v></{p}c>')
            elif is_plain and cell.value == "" and not cell.formula:  # an array's spare cells
                parts.append(f'<{p}c r="{name}"{style} t="str"><{p}v></{p}v></{p}c>')
            else:
                parts.append(self._cell(f'<{p}c r="{name}"{style}', cell))
        parts.append(f"</{p}row>")
        return "".join(parts).encode()

    def _cell(self, start: str, cell: Cell) -> str:
        """`start` is the opening tag as far as the style."""
        if cell.other_attributes:
            start += self._attributes(cell.other_attributes)
        kind, inner = self._value(cell)
        if kind:
            start += f' t="{kind}"'
        if cell.formula:
            inner = self._formula(cell.formula) + inner
        return f"{start}>{inner}</{self._prefix}c>" if inner else f"{start}/>"

    def _value(self, cell: Cell) -> tuple[str, str]:
        value = cell.value
        if cell.source:
            if cell.source[1].startswith("<"):
                return cell.source
            kind, text = cell.source[0], escape(cell.source[1])
        elif isinstance(value, float):
            kind, text = "", repr(value + 0.0).removesuffix(".0")
        elif value is None:
            return "", ""
        elif isinstance(value, bool):
            kind, text = "b", str(int(value))
        elif isinstance(value, Error):
            kind, text = "e", value.stored_code
        else:
            kind, text = "str", escape(xml_safe(value))
        space = ' xml:space="preserve"' if kind == "str" and text != text.strip() else ""
        return kind, f"<{self._prefix}v{space}>{text}</{self._prefix}v>"

    def _formula(self, formula: Formula) -> str:
        attributes, text = formula.attributes, formula.text
        if attributes and attributes.get("t") == "shared" and "ref" not in attributes:
            text = ""
        elif "&" in text or "<" in text or ">" in text or "\r" in text:
            text = escape(text).replace("\r", "&#13;")
        return (
            f"<{self._prefix}f{self._attributes(attributes) if attributes else ''}>{text}</{self._prefix}f>"
        )

    def _attributes(self, attributes: Mapping[str, str]) -> str:
        written = ""
        for key, text in attributes.items():
            uri, _, name = key.removeprefix("{").rpartition("}")
            if not uri:
                written += f" {name}={quoted(text)}"
            elif uri in self._namespaces:
                written += f" {self._namespaces[uri]}:{name}={quoted(text)}"
        return written
