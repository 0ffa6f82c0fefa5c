"""A workbook's sheets, names and tables."""

import re
from dataclasses import dataclass
from pathlib import Path

from xlrisk.errors import XlriskError
from xlrisk.xlsx import formulas
from xlrisk.xlsx.addresses import MAX_ARRAY_CELLS, Area
from xlrisk.xlsx.package import Element, Package
from xlrisk.xlsx.sheet import Block, Sheet
from xlrisk.xlsx.sheet_reader import SheetReader
from xlrisk.xlsx.sheet_xml import SheetXmlWriter, rich_text, unescaped
from xlrisk.xlsx.values import DateSystem

_BUILT_IN_DATE_FORMATS = {*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)}
_NOT_FORMAT_CODES = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


@dataclass(eq=False)
class DefinedName:
    name: str
    scope: str | None  # a sheet's name, or None for the whole workbook
    element: Element

    @property
    def text(self) -> str:
        return str(self.element.text or "").removeprefix("=")


@dataclass(eq=False)
class Table:
    sheet: Sheet
    part: str
    root: Element

    @property
    def area(self) -> Area:
        return Area.parse(self.root.get("ref", ""))

    @property
    def body(self) -> Area:
        top, left, bottom, right = self.area
        header, totals = int(self.root.get("headerRowCount", 1)), int(self.root.get("totalsRowCount", 0))
        return Area(top + header, left, bottom - totals, right)

    @property
    def columns(self) -> list[str]:
        return [unescaped(c.get("name", "")) for c in self.root.iterfind("{*}tableColumns/{*}tableColumn")]


class Workbook:
    def __init__(self, path: Path) -> None:
        self.package = Package(path)
        self.root = self.package.xml(self.package.workbook_part)
        self.dates = DateSystem(self.setting("workbookPr", "date1904") in ("1", "true"))
        self.sheets: dict[str, Sheet] = {}
        self.tables: dict[str, Table] = {}
        self.names: dict[tuple[str | None, str], DefinedName] = {}
        #: Calls, as written, that mean another function than the known one of that name.
        self.namesakes: set[str] = set()
        try:
            self._read_sheets()
            self._read_names()
        except XlriskError:
            raise
        except (ValueError, LookupError) as error:
            raise self.package.damaged(f"its content is not valid ({error})") from error

    def setting(self, element: str, attribute: str) -> str | None:
        found = self.root.find(f"{{*}}{element}")
        return None if found is None else found.get(attribute)

    @property
    def iterates(self) -> bool:
        return self.setting("calcPr", "iterate") in ("1", "true")

    @property
    def has_precision_as_displayed(self) -> bool:
        return self.setting("calcPr", "fullPrecision") in ("0", "false")

    def sheet(self, name: str) -> Sheet | None:
        return self.sheets.get(name.upper())

    def sheets_between(self, first: str, last: str) -> list[Sheet]:
        """Those that `Jan:Dec!A1` spans; none if either is missing."""
        names = list(self.sheets)
        if first.upper() not in names or last.upper() not in names:
            return []
        start, end = sorted((names.index(first.upper()), names.index(last.upper())))
        return list(self.sheets.values())[start : end + 1]

    def linked_file(self, reference: str) -> str:
        """The file's name, where a formula has only its number, as in `[1]Rates!A1`."""
        package = self.package
        number = reference.lstrip("'").removeprefix("[").partition("]")[0]
        parts = {link.id: link.target for link in package.relationships(package.workbook_part)}
        for place, element in enumerate(self.root.iterfind("{*}externalReferences/{*}externalReference"), 1):
            if str(place) == number and (links := package.relationships(parts.get(element.values()[0], "-"))):
                return links[0].target
        return reference

    def name(self, name: str, sheet: Sheet | None = None) -> DefinedName | None:
        """A sheet's own name of that spelling, or else the workbook's."""
        local = self.names.get((sheet.name, name.upper())) if sheet else None
        return local or self.names.get((None, name.upper()))

    def range_of(self, text: str) -> tuple[Sheet, Area] | None:
        """The cells that a name or chart means, if its text is one plain range."""
        found = formulas.only_reference(text)
        sheet = self.sheet(found.sheet) if found and found.sheet else None
        return (sheet, found.address.area) if found and sheet else None

    def blocks(self) -> list[Block]:
        return [block for sheet in self.sheets.values() for block in sheet.blocks()]

    def save(self, target: Path) -> None:
        self.write_sheets()
        self.package.save(target)

    def write_sheets(self) -> None:
        for sheet in self.sheets.values():
            if sheet.changed:
                self.package.replace(sheet.part, SheetXmlWriter(sheet).xml())
                sheet.changed = False

    def _related(self, kind: str) -> list[str]:
        return self.package.related(self.package.workbook_part, kind)

    def _read_sheets(self) -> None:
        strings = [
            rich_text(e) for part in self._related("sharedStrings") for e in self.package.stream(part, "si")
        ]
        date_styles = self._date_styles()
        links = {link.id: link for link in self.package.relationships(self.package.workbook_part)}
        for element in self.root.iterfind("{*}sheets/{*}sheet"):
            link = links[next((text for key, text in element.items() if key.endswith("}id")), "")]
            if link.kind == "worksheet":
                sheet = Sheet(unescaped(element.attrib["name"]), link.target, date_styles)
                SheetReader(sheet, strings, self.dates).read(self.package)
                self.sheets[sheet.name.upper()] = sheet
                self._read_tables(sheet)
                _check_ranges(sheet)

    def _read_tables(self, sheet: Sheet) -> None:
        for part in self.package.related(sheet.part, "table"):
            table = Table(sheet, part, self.package.xml(part))
            if table.body.width != len(table.columns):
                raise ValueError(f"the table in {part} does not match its columns")
            self.tables[table.root.attrib["displayName"].upper()] = table
            sheet.has_filtered_table |= table.root.find("{*}autoFilter/{*}filterColumn/*") is not None

    def _read_names(self) -> None:
        tabs = [unescaped(element.attrib["name"]) for element in self.root.iterfind("{*}sheets/{*}sheet")]
        for element in self.root.iterfind("{*}definedNames/{*}definedName"):
            place, name = element.get("localSheetId"), element.attrib["name"]
            scope = None if place is None else tabs[int(place)]
            self.names[scope, name.upper()] = DefinedName(name, scope, element)

    def _date_styles(self) -> set[str | None]:
        styles: set[str | None] = set()
        for part in self._related("styles"):
            root = self.package.xml(part)
            is_date = {str(number): True for number in _BUILT_IN_DATE_FORMATS}
            for custom in root.iterfind("{*}numFmts/{*}numFmt"):
                codes = _NOT_FORMAT_CODES.sub("", custom.get("formatCode", "")).lower()
                is_date[custom.get("numFmtId")] = "d" in codes or "y" in codes
            formats = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
            styles.update(str(place) for place, style in formats if is_date.get(style.get("numFmtId")))
        return styles


def _check_ranges(sheet: Sheet) -> None:
    """Find what is malformed now, rather than halfway through a calculation."""
    arrays = [block for block in sheet.arrays() if block.area.shape != (1, 1)]
    for area in (*sheet.merged_areas, *(block.area for block in arrays)):
        if not area.fits_sheet:
            raise ValueError(f"the range {area} of {sheet.name} runs off the sheet")
    if sum(block.area.height * block.area.width for block in arrays) > MAX_ARRAY_CELLS:
        raise XlriskError(f"The array formulas of {sheet.name} cover more than {MAX_ARRAY_CELLS:,} cells.")
    if arrays:
        _refuse_formulas_inside(sheet, arrays)


def _refuse_formulas_inside(sheet: Sheet, arrays: list[Block]) -> None:
    written = {
        row: columns
        for row, cells in sheet.rows.items()
        if (columns := [column for column, cell in cells.items() if cell.formula and cell.formula.text])
    }
    for block in arrays:
        rows = written.keys() & range(block.area.top, block.area.bottom + 1)
        for row, column in ((r, c) for r in sorted(rows) for c in written[r]):
            if block.area.holds(row, column) and (row, column) != (block.row, block.column):
                raise XlriskError(
                    f"{sheet.place(row, column)} has a formula of its own, but lies inside the range "
                    f"{block.area} of an array formula. Move one of them."
                )
