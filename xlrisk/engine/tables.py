"""Structured references such as `Trades[Amount]` and `Trades[[#This Row],[Buy]:[Sell]]`."""

import re

from xlrisk.engine.operands import FormulaError
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.values import Error
from xlrisk.xlsx.workbook import Table

_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


def table_area(table: Table, specifier: str, row: int) -> Area:
    """The cells that the text between the outer brackets picks, for a formula in `row`."""
    this_row = specifier.startswith("@")
    specifier = specifier.removeprefix("@")
    items = _ITEM.findall(specifier) if specifier.lstrip().startswith("[") else [specifier]
    sections = ["#THIS ROW"] if this_row else [item.upper() for item in items if item.startswith("#")]
    rows = [edge for section in sections or ["#DATA"] for edge in _rows(table, section, row)]
    if not rows:
        raise FormulaError(Error("#REF!", "The table has no such header or totals row."))
    columns = [_column(table, item) for item in items if item and not item.startswith("#")]
    columns = columns or [table.area.left, table.area.right]
    return Area(min(rows), min(columns), max(rows), max(columns))


def _rows(table: Table, section: str, row: int) -> tuple[int, ...]:
    whole, body = table.area, table.body
    if section == "#THIS ROW" and not body.top <= row <= body.bottom:
        raise FormulaError(Error("#VALUE!", "The formula is not in a row of its table."))
    return {
        "#ALL": (whole.top, whole.bottom),
        "#DATA": (body.top, body.bottom),
        "#HEADERS": (whole.top,) if whole.top < body.top else (),
        "#TOTALS": (whole.bottom,) if whole.bottom > body.bottom else (),
        "#THIS ROW": (row,),
    }.get(section, ())


def _column(table: Table, item: str) -> int:
    name = re.sub("'(.)", r"\1", item)
    for column, header in enumerate(table.columns, table.area.left):
        if header.upper() == name.upper():
            return column
    raise FormulaError(Error("#REF!", f'The table has no column "{name}".'))
