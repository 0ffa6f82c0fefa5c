"""A sheet that is written from the top down: title, notes, fields, tables and charts."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, product
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.formatting.rule import ColorScaleRule, FormulaRule
from openpyxl.formatting.rule import Rule as FormatRule
from openpyxl.styles import Font
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat, builtin_format_id
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName

from xlrisk.sheets import formats, styles
from xlrisk.sheets.area import Area
from xlrisk.sheets.cells import CellWriter
from xlrisk.sheets.content import Array, Column, Field, Formula, PerRow, Value
from xlrisk.sheets.printing import leave_unprinted, set_up_printing
from xlrisk.sheets.rules import Rule
from xlrisk.sheets.styles import Style

LINE_HEIGHT = 15
_TALLEST_ROW = 409
_SCREEN_WIDTH = 150
_CHART_INSET = 38_100  # 3 points, in EMU: keeps a frame off its neighbour and off the page before
_WATCHED_ROWS = 100
_SIDE_CHART_COLUMNS = 7
_SIDE_CHART_COLUMN_WIDTH = 10


def width_for(texts: Iterable[str], least: float = 12, most: float = 40) -> float:
    """A column width that shows these texts, in bold capitals if need be."""
    return min(most, max([least, *(1.25 * len(text) + 3 for text in texts)]))


class SheetWriter:
    """Each block goes at `row`, and moves `row` past itself and one empty line."""

    def __init__(self, worksheet: Any, widths: Sequence[float]) -> None:
        self.worksheet = worksheet
        self.row = 1
        self._widths = list(widths)
        self._cells = CellWriter(worksheet)
        self._blocks: list[int] = []
        self._side_chart_row = 0
        self._formatted: list[tuple[str, Area]] = []
        self._input_tables: list[tuple[Area, bool]] = []
        worksheet.sheet_view.showGridLines = False
        for column, width in enumerate(widths, 1):
            self._column(column).width = width

    def area(self, top: int, left: int, height: int = 1, width: int = 1) -> Area:
        return Area(self.worksheet.title, top, left, height, width)

    def define(self, name: str, area: Area) -> None:
        self.worksheet.parent.defined_names[name] = DefinedName(name, attr_text=str(area))

    def write(self, row: int, column: int, value: Value, style: Style = styles.PLAIN) -> None:
        self._cells.write(row, column, value, style)

    def put(self, cell: Area, value: Value, style: Style, name: str | None = None) -> None:
        """Write a cell that may be named, and that `switch_format` reaches."""
        self.write(cell.top, cell.left, value, style)
        self._mark(cell, name, None)
        self._formatted.append((style.format, cell))

    def title(self, text: str) -> None:
        self.write(self.row, 1, text, styles.TITLE)
        self.worksheet.row_dimensions[self.row].height = 26
        self.row += 1

    def heading(self, text: str) -> None:
        self._blocks.append(self.row)
        self.write(self.row, 1, text, styles.HEADING)
        self.worksheet.row_dimensions[self.row].height = 20
        self.row += 1

    def note(self, *paragraphs: str | Formula, style: Style = styles.NOTE, gap: bool = True) -> Area:
        """Wrapped text across the sheet. A formula gets the room of its longest quoted text."""
        top = self.row
        for paragraph in paragraphs:
            self._write_across(self.row, 1, paragraph, style)
            self.row += 1
        self.row += gap
        return self.area(top, 1, len(paragraphs))

    def fields(self, *fields: Field) -> Area:
        """Labels in the first column, values in the second and remarks after. Returns the values."""
        values = self.area(self.row, 2, len(fields))
        for index, field in enumerate(fields):
            cell = values.row(index)
            self._write_fitted(cell.top, 1, field.label, _body_style(formats.TEXT, None))
            style = replace(_body_style(field.format, field.rule), align="right")
            self._write_fitted(cell.top, 2, field.value, style)
            if field.remark:
                self._write_across(cell.top, 3, field.remark, replace(styles.NOTE, indent=1))
            self._mark(cell, field.name, field.rule)
            self._formatted.append((field.format, cell))
        self.row += len(fields) + 1
        return values

    def table(
        self,
        *columns: Column,
        rows: int | None = None,
        total: Sequence[Value] = (),
        row_formats: Sequence[str] = (),
        caption: str = "",
        beside: Area | None = None,
    ) -> Area:
        """A header, a body and perhaps a total row. Returns the body.

        `rows` is needed only where no column lists its values. `row_formats` hold in the columns that have no
        format of their own. `beside` is the body of a table to its left, an empty column away.
        """
        if rows is None:
            rows = max(len(column.content) for column in columns if isinstance(column.content, Sequence))
        top, left = (beside.top, beside.right + 2) if beside else (self.row + 1 + bool(caption), 1)
        body = self.area(top, left, rows, len(columns))
        if caption:
            self.write(top - 2, left, caption, styles.CAPTION)
        self._write_header(columns, body)
        for index, column in enumerate(columns):
            by_row = row_formats if column.format == formats.GENERAL else ()
            for offset, value in enumerate(_values(column, body)):
                style = _body_style(by_row[offset] if by_row else column.format, column.rule, index)
                self._write_fitted(top + offset, left + index, value, style)
        self._finish(columns, body, len(total))
        for index, value in enumerate(total):
            style = replace(_body_style(columns[index].format, None, index), bold=True)
            self.write(body.bottom + 1, left + index, value, style)
        if typed := [index for index, column in enumerate(columns) if column.rule]:
            self._input_tables.append((body.columns(typed[0], typed[-1] + 1), bool(total)))
        self.row = max(self.row, body.bottom + bool(total) + 2)
        return body

    def long_table(self, *columns: Column, rows: int, total: Sequence[Value] = ()) -> Area:
        """A table that ends the sheet and may change length: formatted by column, under a frozen header.

        Its `total` stands above the rows, since their end is not known.
        """
        first = self.area(self.row + 1, 1, 1, len(columns))
        body = replace(first, top=first.top + bool(total), height=rows)
        self._write_header(columns, first)
        for index, value in enumerate([*total, *[None] * (len(columns) - len(total))] if total else ()):
            style = replace(_body_style(columns[index].format, None, index), bold=True, fill=styles.PALE)
            self.put(first.column(index), value, style)
        for index, column in enumerate(columns):
            style = replace(_body_style(column.format, None, index), ruled=False)
            style.apply(self._column(index + 1))
            values = column.content if isinstance(column.content, Sequence) else [None]
            for offset, value in enumerate(values):
                self.write(body.top + offset, index + 1, value, style)
        self._finish(columns, body)
        self.freeze(first)
        self.row = body.bottom + 2
        return body

    def array(self, area: Area, array: Array) -> None:
        """An array formula over cells that a table has laid out, such as its header and body together."""
        self._cells.write_array(area, array)

    def wrap(self, area: Area, longest: str) -> None:
        """Make room for computed text, which may be as long as `longest`."""
        style = replace(styles.BODY, wrap=True)
        for row, column in product(range(area.top, area.bottom + 1), range(area.left, area.right + 1)):
            self.write(row, column, None, style)
            self._make_room(row, longest, self._widths[column - 1], style)

    def freeze(self, body: Area) -> None:
        """Keep a table's header and first column in view, and repeat them on every printed page."""
        self.worksheet.freeze_panes = f"B{body.top}"
        self.worksheet.print_title_rows = f"{body.top - 1}:{body.top - 1}"
        self.worksheet.print_title_cols = "A:A"

    def chart(self, chart: Any, rows: int = 18) -> None:
        """A chart across the sheet."""
        self.chart_in(self.space(rows), chart)

    def space(self, rows: int = 18) -> Area:
        """Room across the sheet, for a chart of a table that is still to come."""
        if self.row - 1 not in self._blocks:
            self._blocks.append(self.row)
        self.row += rows + 1
        return self.area(self.row - rows - 1, 1, rows, self._screen_edge())

    def chart_in(self, area: Area, chart: Any) -> None:
        first = AnchorMarker(area.left - 1, _CHART_INSET, area.top - 1, _CHART_INSET)
        last = AnchorMarker(area.right, 0, area.bottom)
        chart.anchor = TwoCellAnchor("oneCell", first, last)
        self.worksheet.add_chart(chart)

    def chart_beside(self, chart: Any, top: int, rows: int = 18) -> None:
        """A chart to the right of all columns, at row `top` or under the last such chart."""
        left, top = len(self._widths) + 2, max(top, self._side_chart_row)
        self._column(left - 1).width = 2
        for column in range(left, left + _SIDE_CHART_COLUMNS):
            self._column(column).width = _SIDE_CHART_COLUMN_WIDTH
        self.chart_in(self.area(top, left, rows, _SIDE_CHART_COLUMNS), chart)
        self._side_chart_row = top + rows + 1

    def heat_map(self, area: Area) -> None:
        """Colour correlations, from blue at -1 through white to red at 1."""
        scale = ColorScaleRule("num", -1, "FF7FA9DB", "num", 0, "FFFFFFFF", "num", 1, "FFE8897D")
        self.worksheet.conditional_formatting.add(area.local, scale)

    def highlight(self, area: Area, condition: str, bold: bool = True) -> None:
        """Red where `condition` holds. In it, {0} is the cell."""
        font = Font(bold=bold, color=f"FF{styles.RED}")
        rule = FormulaRule(formula=[condition.format(area.cell(0).local)], font=font)
        self.worksheet.conditional_formatting.add(area.local, rule)

    def switch_format(self, old: str, new: str, condition: str) -> None:
        """While `condition` holds, the fields and columns that have the number format `old` show `new`."""
        style = DifferentialStyle(numFmt=NumberFormat(builtin_format_id(new), new))
        for area in (area for number_format, area in self._formatted if number_format == old):
            self.worksheet.conditional_formatting.add(
                area.local, FormatRule("expression", dxf=style, formula=[condition])
            )

    def stray_input_tests(self) -> Iterator[str]:
        """For each table of inputs, a condition: a number is typed under it, or between it and its total."""
        for body, has_total in self._input_tables:
            total_rows = 1 if has_total else 0
            is_last = body.bottom + total_rows + 2 == self.row
            reach = replace(body, height=body.height + total_rows + (_WATCHED_ROWS if is_last else 1))
            test = f"COUNT({reach})>COUNT({body})"
            yield f"{test}+COLUMNS({body})" if has_total else test

    def leave_unprinted(self) -> None:
        leave_unprinted(self.worksheet)

    def set_up_printing(self) -> None:
        set_up_printing(self.worksheet, self._blocks, self.row)

    def _column(self, column: int) -> Any:
        return self.worksheet.column_dimensions[get_column_letter(column)]

    def _screen_edge(self) -> int:
        """The last column that text and charts reach. On a very wide sheet they keep to one screen."""
        return max(1, sum(edge <= _SCREEN_WIDTH for edge in accumulate(self._widths)))

    def _write_header(self, columns: Sequence[Column], body: Area) -> None:
        for index, column in enumerate(columns):
            below = _body_style(column.format, None, index)
            style = replace(styles.HEADER, align=below.align, indent=below.indent)
            self._write_fitted(body.top - 1, body.left + index, column.header, style)

    def _finish(self, columns: Sequence[Column], body: Area, totals: int = 0) -> None:
        """Write a table's arrays, names and rules."""
        for index, column in enumerate(columns):
            self._formatted.append(
                (column.format, replace(body.column(index), height=body.height + (index < totals)))
            )
        starts = [index for index, column in enumerate(columns) if column.content is not None]
        for start, stop in zip(starts, [*starts[1:], len(columns)], strict=False):
            column = columns[start]
            area = body.columns(start, stop) if isinstance(column.content, Array) else body.column(start)
            if isinstance(column.content, Array):
                self.array(area, column.content)
            self._mark(area, column.name, column.rule)

    def _mark(self, area: Area, name: str | None, rule: Rule | None) -> None:
        if name:
            self.define(name, area)
        if rule:
            validation = rule.validation()
            validation.add(area.local)
            self.worksheet.add_data_validation(validation)

    def _write_across(self, row: int, left: int, value: str | Formula, style: Style) -> None:
        right = max(left, self._screen_edge())
        self.write(row, left, value, style)
        if right > left:
            self.worksheet.merge_cells(self.area(row, left, 1, right - left + 1).local)
        text = value if isinstance(value, str) else max(value.text.split('"')[1::2], key=len, default="")
        self._make_room(row, text, sum(self._widths[left - 1 : right]), style)

    def _write_fitted(self, row: int, column: int, value: Value, style: Style) -> None:
        if isinstance(value, str):
            style = replace(style, wrap=True)
            self._make_room(row, value, self._widths[column - 1], style)
        self.write(row, column, value, style)

    def _make_room(self, row: int, text: str, width: float, style: Style) -> None:
        """Spreadsheets do not fit a row to merged cells, and previews fit none."""
        letters = math.floor((width - 1 - 1.5 * style.indent) * (0.97 if style.bold else 1.08))
        lines = len(textwrap.wrap(text, max(letters, 1)))
        if lines > 1:
            dimension = self.worksheet.row_dimensions[row]
            dimension.height = min(_TALLEST_ROW, max(dimension.height or 0, lines * LINE_HEIGHT + 2))


def _body_style(number_format: str, rule: Rule | None, index: int = 0) -> Style:
    style = replace(styles.INPUT if rule else styles.BODY, format=number_format)
    if number_format == formats.TEXT:
        return replace(style, format=formats.GENERAL, align="left", indent=int(index > 0))
    return replace(style, align="left") if number_format == formats.DATE and index == 0 else style


def _values(column: Column, body: Area) -> list[Value]:
    if isinstance(column.content, PerRow):
        letters = [get_column_letter(number) for number in range(body.left, body.right + 1)]
        rows = range(body.top, body.bottom + 1)
        return [Formula(column.content.text.format(*(f"{x}{row}" for x in letters))) for row in rows]
    listed = list(column.content) if isinstance(column.content, Sequence) else []
    return listed + [None] * (body.height - len(listed))
