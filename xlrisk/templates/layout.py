"""The sheets and names that all templates share, and on which `xlrisk refresh --data` relies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from xlrisk.refresh.layout import (
    DATED_PREFIX,
    LAYOUT_PROPERTY,
    PRICES_NAME,
    SOURCE_NAME,
    TEMPLATE_PROPERTY,
)
from xlrisk.sheets import Area, Array, BookWriter, Column, Formula, SheetWriter, formats, styles, width_for
from xlrisk.templates.dataset import Dataset

HOST_HINT = "To recalculate, use Excel or Calc with the xlrisk add-in, or the command xlrisk refresh."

#: Column ZZ, far to the right of any table and of what users add beside it.
_RULER_COLUMN = 702
_CURRENT_EXCEL_ENGINE = 191029
_DATE_WIDTH = 13
_WIDEST_SERIES = 20
_NO_NEW_ROWS = "Move it aside; to add a series, use xlrisk new."


def start_book(template: str, title: str, version: int = 1) -> BookWriter:
    book = BookWriter(title)
    book.set_property(TEMPLATE_PROPERTY, template)
    book.set_property(LAYOUT_PROPERTY, str(version))
    # Otherwise Excel recalculates on opening, and without the add-in the stored values become #NAME?.
    book.workbook.calculation.fullCalcOnLoad = None
    book.workbook.calculation.calcId = _CURRENT_EXCEL_ENGINE
    return book


def series_widths(names: Sequence[str], least: float = 11) -> list[float]:
    return [width_for([name], least, _WIDEST_SERIES) for name in names]


def add_data(book: BookWriter, data: Dataset, groups: Sequence[str] = ()) -> Area:
    """The Data sheet. Returns its body, dates first. `groups` name the two groups' headers."""
    number_formats = [_price_format(series) for _, series in data.prices.items()]
    digits = (len(f"{high:,.0f}") + len(f) for high, f in zip(data.prices.max(), number_formats, strict=True))
    widths = [max(pair) for pair in zip(series_widths(data.names), digits, strict=True)]
    sheet = book.add_sheet("Data", [_DATE_WIDTH, *widths])
    body = sheet.long_table(
        Column("Date", list(data.prices.index.to_pydatetime()), formats.DATE),
        *(
            Column(name, data.prices[name].tolist(), number_format)
            for name, number_format in zip(data.names, number_formats, strict=True)
        ),
        rows=len(data.prices),
    )
    sheet.leave_unprinted()
    sheet.define(PRICES_NAME, body.with_header())
    sheet.define("SeriesNames", body.with_header().row(0).columns(1))
    _name_groups(sheet, body.with_header().row(0), data, groups)
    return body


def _name_groups(sheet: SheetWriter, table: Area, data: Dataset, groups: Sequence[str]) -> None:
    if groups:
        sheet.define(groups[0], table.columns(1, 1 + data.assets))
        sheet.define(groups[1], table.columns(1 + data.assets))


def _price_format(prices: pd.Series) -> str:
    size = np.nan_to_num(prices.abs().median()) or 1
    return formats.decimals(int(np.clip(4 - np.floor(np.log10(size)), 2, 12)))


def add_returns(book: BookWriter, data: Dataset, kind: str, groups: Sequence[str] = ()) -> Area:
    """The Returns sheet, named ReturnTable. Returns its body, dates first.

    `groups` name the assets' columns and the others', each with its header.
    """
    title = "Losses: simple returns with the sign turned" if kind == "loss" else f"{kind.title()} returns"
    sheet = book.add_sheet("Returns", [_DATE_WIDTH, *series_widths(data.names)], title)
    columns = (Column(name, format=formats.percent(3)) for name in data.names)
    body = sheet.long_table(Column("Date", format=formats.DATE), *columns, rows=len(data.prices) - 1)
    table = body.with_header()
    sheet.array(table, Array(f'PAD_ROWS(RETURNS({PRICES_NAME},"{kind}"),ROWS({mark_dated(sheet, body)})+1)'))
    sheet.define("ReturnTable", table)
    sheet.define("ReturnDates", body.column(0))
    _name_groups(sheet, table, data, groups)
    return body


def add_dated(
    book: BookWriter, data: Dataset, name: str, title: str, *columns: Column
) -> tuple[SheetWriter, Area]:
    """A sheet with a row for each return: its date, then `columns`, their arrays padded to the last row."""
    sheet = book.add_sheet(name, [_DATE_WIDTH, *[data.amount_width + 2] * len(columns)], title)
    padded = (
        replace(column, content=Array(f"PAD_ROWS({column.content.text},ROWS({DATED_PREFIX}{name}))"))
        if isinstance(column.content, Array)
        else column
        for column in columns
    )
    dates = Column("Date", Array("ReturnDates"), formats.DATE)
    body = sheet.long_table(dates, *padded, rows=len(data.prices) - 1)
    mark_dated(sheet, body)
    return sheet, body


def mark_dated(sheet: SheetWriter, body: Area) -> str:
    """Say that the sheet has a row for each return. Returns the name of its ruler."""
    sheet.leave_unprinted()
    name = f"{DATED_PREFIX}{body.sheet}"
    sheet.define(name, ruler_for(body))
    return name


def ruler_for(body: Area) -> Area:
    """An empty column as tall as the body: a formula cannot measure its own range without a circle."""
    return replace(body, left=_RULER_COLUMN, width=1)


def counting(body: Area) -> str:
    """An array of 1, 2, 3 and so on, as tall as the body."""
    return f"ROW({replace(ruler_for(body), top=1)})"


def add_matrix(
    book: BookWriter, name: str, title: str, names: Sequence[str], labels: str, formula: str
) -> tuple[SheetWriter, Area]:
    """A sheet for one square matrix. With its labels, read from the row `labels`, it is named <name>Table."""
    sheet = book.add_sheet(name, [width_for(names), *series_widths(names, 12)], title)
    body = matrix(sheet, names, labels, formula, formats.SCIENTIFIC)
    sheet.define(f"{name.replace(' ', '')}Table", body.with_header())
    sheet.freeze(body)
    return sheet, body.columns(1)


def matrix(
    sheet: SheetWriter,
    names: Sequence[str],
    labels: str,
    formula: str,
    number_format: str,
    caption: str = "",
    beside: Area | None = None,
) -> Area:
    """`names` size the table; what it shows is read from `labels`, so it cannot fall out of step."""
    first, *rest = (Column(name, format=number_format) for name in names)
    body = sheet.table(
        series_column(labels),
        replace(first, content=Array(formula)),
        *rest,
        rows=len(names),
        caption=caption,
        beside=beside,
    )
    sheet.array(body.with_header().row(0).columns(1), Array(labels))
    return body


def series_column(labels: str = "SeriesNames", header: str = "Series") -> Column:
    return Column(header, Array(f"TRANSPOSE({labels})"), formats.TEXT)


def source_and_alert(
    book: BookWriter,
    sheet: SheetWriter,
    data: Dataset,
    more: Sequence[tuple[str, str]] = (),
    remedy: str = _NO_NEW_ROWS,
) -> None:
    """Where the data came from, and a line that is empty unless the results cannot be trusted.

    `more` are conditions with their messages. `remedy` is for a number typed under a table.
    """
    sheet.define(SOURCE_NAME, sheet.note(data.source, gap=False))
    reload = "Delete the added rows, then load all dates with xlrisk refresh --data."
    failed = "Errors? Load the add-in with the command xlrisk open, or find the cause with xlrisk refresh."
    alerts = [
        *more,
        ("ISERROR(INDEX(ReturnTable,1,1))", failed),
        (
            f"COUNT(Data!$A:$A)>ROWS({PRICES_NAME})-1",
            f"Data has dates outside the range Prices, unused. {reload}",
        ),
        (
            f"ROWS({PRICES_NAME})>ROWS(ReturnTable)+1",
            f"Prices has grown, and the Returns sheet has not. {reload}",
        ),
    ]
    for other in book.sheets:
        stray = f"A number under a table on {other.worksheet.title} is not used. {remedy}"
        alerts += [(test, stray) for test in other.stray_input_tests()]
    text = "".join(f'IF({test},"{message}",' for test, message in alerts) + '""' + ")" * len(alerts)
    sheet.define("DataAlert", sheet.note(Formula(text), style=styles.ALERT, gap=False))
