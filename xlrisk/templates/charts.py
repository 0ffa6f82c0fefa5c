"""Charts that several templates have."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Formula,
    Series,
    SheetWriter,
    bar_chart,
    formats,
    line_chart,
)
from xlrisk.templates import layout

_ROWS_AROUND_BARS = 7
_FEWEST_ROWS = 14


def bars_beside(
    sheet: SheetWriter, title: str, body: Area, series: Sequence[Series], axis: str, number_format: str
) -> None:
    """A bar for each row of a table. The chart grows with the table, so that every bar keeps its label."""
    chart = bar_chart(title, body.column(0), series, "Series", axis, number_format, horizontal=True)
    sheet.chart_beside(chart, body.top - 1, max(_FEWEST_ROWS, body.height + _ROWS_AROUND_BARS))


def over_time(
    title: str, dates: Area, series: Sequence[Series], axis: str, number_format: str, days: float
) -> Any:
    return line_chart(title, dates, series, "Date", axis, number_format, days=days)


def plottable(
    book: BookWriter, name: str, dates: Area, series: Sequence[Series], last: int | None = None
) -> tuple[Area, list[Series]]:
    """A hidden copy of dated columns, or of their `last` rows, without the empty text that charts draw as 0.

    It keeps to the rows on which the final series has numbers. The others repeat the nearest such row, which
    on an axis of time is the same point.
    """
    sheet = book.add_sheet(name, [13] * (len(series) + 2), "What a chart draws")
    sheet.worksheet.sheet_state = "hidden"
    final = series[-1].values
    # Dated sheets close up, and a series that has begun has no gap, so counting finds both ends.
    last_row = f"ROW({dates.cell(0)})+MAX(COUNT({dates}),1)-1"
    ends = sheet.table(
        Column("First row", [Formula(f"{last_row}-MAX(COUNT({final}),1)+1")]),
        Column("Last row", [Formula(last_row)]),
    )
    start, end = ends.cell(0, 0), ends.cell(0, 1)
    rows = sheet.area(sheet.row + 1, 1, last or dates.height)
    before = f"MAX({end}-{last},0)"
    wanted = f"({before}+{layout.counting(rows)})" if last else f"ROW({final})"

    def picked(column: Area) -> Array:
        whole = column.whole_columns
        shown = f"INDEX({whole},{before}+1):INDEX({whole},{before}+{last})" if last else column
        return Array(
            f"IF({rows}={start},INDEX({whole},{start}),IF({rows}={end},INDEX({whole},{end}),{shown}))"
        )

    body = sheet.long_table(
        Column("Row", Array(f"IF({wanted}<{start},{start},IF({wanted}>{end},{end},{wanted}))")),
        Column("Date", picked(dates), formats.DATE),
        *(Column(f"Line {number}", picked(one.values)) for number, one in enumerate(series, 1)),
        rows=rows.height,
    )
    if not last:
        layout.mark_dated(sheet, body)
    return body.column(1), [replace(one, values=body.column(at)) for at, one in enumerate(series, 2)]
