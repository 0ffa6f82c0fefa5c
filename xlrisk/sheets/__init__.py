"""Layout, styles and native charts, shared by the templates and the reports."""

from xlrisk.sheets import formats
from xlrisk.sheets.area import Area
from xlrisk.sheets.book import BookWriter
from xlrisk.sheets.charts import Series, bar_chart, line_chart, scatter_chart
from xlrisk.sheets.content import Array, Column, Field, Formula, PerRow, Value
from xlrisk.sheets.marks import Tile, data_bars, fill_where, tiles
from xlrisk.sheets.rules import Rule
from xlrisk.sheets.sheet import SheetWriter, width_for

__all__ = [
    "Area",
    "Array",
    "BookWriter",
    "Column",
    "Field",
    "Formula",
    "PerRow",
    "Rule",
    "Series",
    "SheetWriter",
    "Tile",
    "Value",
    "bar_chart",
    "data_bars",
    "fill_where",
    "formats",
    "line_chart",
    "scatter_chart",
    "tiles",
    "width_for",
]
