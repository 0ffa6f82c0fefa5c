"""Headline tiles, and formats that follow a cell's value."""

from dataclasses import dataclass, replace

from openpyxl.formatting.rule import DataBarRule, FormulaRule
from openpyxl.styles import Font, PatternFill

from xlrisk.sheets import formats, styles
from xlrisk.sheets.area import Area
from xlrisk.sheets.content import Value
from xlrisk.sheets.sheet import SheetWriter
from xlrisk.sheets.styles import Style

_SMALL = Style(size=10, colour=styles.GREY, fill=styles.PALE, align="center")
_LARGE = replace(_SMALL, size=20, bold=True, colour=styles.NAVY)
_TILE_HEIGHTS = (22, 34, 22)


@dataclass(frozen=True)
class Tile:
    label: Value
    value: Value
    remark: Value
    format: str = formats.GENERAL
    name: str | None = None


def tiles(sheet: SheetWriter, *row: Tile) -> Area:
    """A tile in each column: its label, its figure and a remark. Returns all three rows."""
    area = sheet.area(sheet.row, 1, len(_TILE_HEIGHTS), len(row))
    for column, tile in enumerate(row):
        sheet.put(area.cell(0, column), tile.label, replace(_SMALL, bold=True))
        sheet.put(area.cell(1, column), tile.value, replace(_LARGE, format=tile.format), tile.name)
        sheet.put(area.cell(2, column), tile.remark, _SMALL)
    for offset, height in enumerate(_TILE_HEIGHTS):
        sheet.worksheet.row_dimensions[area.top + offset].height = height
    sheet.row = area.bottom + 1
    return area


def fill_where(sheet: SheetWriter, area: Area, condition: str, colour: str) -> None:
    """White on `colour` while the condition holds."""
    fill = PatternFill("solid", start_color=f"FF{colour}", end_color=f"FF{colour}")
    rule = FormulaRule(formula=[condition], fill=fill, font=Font(color=f"FF{styles.WHITE}"))
    sheet.worksheet.conditional_formatting.add(area.local, rule)


def data_bars(sheet: SheetWriter, area: Area) -> None:
    """A bar behind each positive number. Unlike a chart, it takes no room for rows that are still empty."""
    rule = DataBarRule("num", 0, "max", color=f"FF{styles.BAR}", minLength=0, maxLength=100)
    sheet.worksheet.conditional_formatting.add(area.local, rule)
