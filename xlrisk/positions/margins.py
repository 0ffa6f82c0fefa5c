"""What a statement says above and below its table: a cash balance, or the scale of its amounts."""

import math
import re

from xlrisk.errors import XlriskError
from xlrisk.files.grid import Grid
from xlrisk.files.numbers import glance, is_number
from xlrisk.instruments.kinds import Cash
from xlrisk.names import quoted
from xlrisk.positions.lines import Line
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.scales import scale_in
from xlrisk.positions.vocabulary import currency_in, is_cash

#: A longer line is a disclaimer, not a title.
_LONGEST_TITLE = 80


def read_margins(whole: Grid, table: PositionTable, lines: list[Line]) -> list[Line]:
    """The cash that stands above the table, if a total there is the positions and that cash."""
    if not whole.lines:  # the names run along a row, so no line is above them
        return []
    first = table.grid.lines[table.entries.rows[0]]
    above = [row for row, line in enumerate(whole.lines) if line < first]
    _refuse_scale_in_title(whole, above, table, lines)
    if any(line.kind.is_cash for line in lines):
        return []
    figures = {}
    for row in above:
        filled = [column for column, text in enumerate(whole.texts(row)) if text]
        if len(filled) == 2 and is_number(whole.cells[row, filled[1]]):
            amount = float(glance(whole, [row], filled[1:], table.reading)[0, 0])
            figures[row] = whole.texts(row)[filled[0]].rstrip(": "), amount
    held = math.fsum(line.value for line in lines)
    for row, (label, amount) in figures.items():
        if not is_cash(label) or not abs(amount) > 0:
            continue
        if any(abs(total - held - amount) < 0.01 * abs(amount) for _, total in figures.values()):
            whole.note(
                "cash-above-table",
                f"took {quoted(label)} from above the table, since the total there includes it.",
            )
            code = currency_in(label) or ""
            return [Line(whole.place(row), "Cash", Cash, value=amount, value_currency=code, currency=code)]
        table.grid.warn(
            "cash-left-out",
            f"left out {quoted(whole.content(row))}, which stands above the table. If "
            "it is cash that is held, give it a row there.",
            whole.place(row),
        )
    return []


def _refuse_scale_in_title(whole: Grid, above: list[int], table: PositionTable, lines: list[Line]) -> None:
    main = table.column("value", "base value", "size")
    if main is None or scale_in(table.headings[main]) != 1:
        return
    if any(abs(line.quantity * line.price - line.value) < 0.01 * abs(line.value) for line in lines):
        return
    for row in above:
        title = whole.content(row)
        is_title = sum(map(bool, whole.texts(row))) == 1 and len(title) <= _LONGEST_TITLE
        if is_title and not re.search(r"[1-9][\d.,]* ?[a-z]", title) and (scale := scale_in(title)) > 1:
            raise XlriskError(
                f"{whole.place(row)}: {quoted(title)} gives a scale. If it is that of {table.title(main)}, "
                f'add "(x {scale:.0f})" to that heading; if not, delete the line.'
            )
