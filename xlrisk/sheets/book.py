"""A workbook under construction."""

from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.packaging.custom import StringProperty

from xlrisk.saving import replacing
from xlrisk.sheets.area import Area
from xlrisk.sheets.sheet import SheetWriter


class BookWriter:
    def __init__(self, title: str) -> None:
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.active)
        self.workbook.properties.title = title
        self.workbook.properties.creator = "xlrisk"
        self.sheets: list[SheetWriter] = []

    def add_sheet(self, name: str, widths: Sequence[float], title: str | None = None) -> SheetWriter:
        """`widths` are those of the columns in characters. Notes run across all of them."""
        sheet = SheetWriter(self.workbook.create_sheet(name), widths)
        if title:
            sheet.title(title)
        self.sheets.append(sheet)
        return sheet

    def put_first(self, *names: str) -> None:
        """Order the tabs, for sheets that were built after those that they refer to."""
        for place, name in enumerate(names):
            self.workbook.move_sheet(name, place - self.workbook.sheetnames.index(name))

    def define(self, name: str, area: Area) -> None:
        self.sheets[0].define(name, area)

    def set_property(self, name: str, value: str) -> None:
        self.workbook.custom_doc_props.append(StringProperty(name=name, value=value))

    def save(self, target: Path) -> None:
        for sheet in self.sheets:
            sheet.set_up_printing()
        with replacing(target) as scratch:
            self.workbook.save(scratch)
