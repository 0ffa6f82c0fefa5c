"""The terms of options, futures and bonds, from their columns or their symbols."""

import math
import re
from typing import Any

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.files.dates import read_dates
from xlrisk.files.numbers import is_number
from xlrisk.instruments.terms import COUPON, CURVE, EXPIRY, MULTIPLIER, PRICE, RATE, RIGHT, STRIKE, Form, Term
from xlrisk.names import quoted
from xlrisk.positions.lines import Line
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.symbols import CONTRACT_SIZE

_CONTRACT_SIZES = (1.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 250.0, 500.0, 1000.0)
_INITIALS = {right[0]: right for right in RIGHT.choices}


def read_terms(table: PositionTable, lines: list[Line]) -> None:
    """A term that its kind cannot use is passed on, to be refused, only where the file states the kinds."""
    stated = table.texts(table.column("kind"))
    for line in lines:
        if line.symbol:
            line.terms = line.symbol._asdict() | {"multiplier": CONTRACT_SIZE}
            del line.terms["underlying"]
    for term in table.terms.values():
        if (column := table.column(term.name)) is None:
            continue
        rows = [
            row
            for row, (line, text) in enumerate(zip(lines, table.texts(column), strict=True))
            if text
            and (term in line.kind.terms or (stated[row] and not term.is_informative))
            and not (line.symbol and term in (EXPIRY, RIGHT, STRIKE))
        ]
        for row, cell in zip(rows, _cells(table, term, column, rows), strict=True):
            if not (term is MULTIPLIER and cell == 1 and lines[row].kind.takes_value):
                lines[row].terms[term.name] = cell


def _cells(table: PositionTable, term: Term[Any], column: int, rows: list[int]) -> list[object]:
    texts = [table.texts(column)[row] for row in rows]
    match term.form:
        case Form.DAY:
            places = [table.entries.rows[row] for row in rows]
            return [*read_dates(table.grid, places, column, table.reading, future=True)] if rows else []
        case Form.WORD:
            return [_INITIALS.get(text.lower(), text.lower()) for text in texts]
        case Form.SERIES | Form.CURVE:
            return [table.series.find(text) or text for text in texts]
    worded = {row: text for row, text in zip(rows, texts, strict=True) if term.role and not is_number(text)}
    numbers = table.numbers(column, [row for row in rows if row not in worded])
    cells: list[object] = numbers.values[:, 0].tolist()
    if term.form is Form.FRACTION and numbers.units is not None:
        # A broker's coupons are percentages. In the holdings table that is a mistake, to be refused.
        is_brokers = term is COUPON and not table.columns("kind") and (numbers.values >= term.most).any()
        if is_brokers:
            table.grid.note("coupon-unit", f"took {table.title(column)} as percentages.")
        for row in np.flatnonzero((numbers.units[:, 0] == "%") | is_brokers | _says_percent(table, column)):
            percent = float(numbers.values[row, 0])
            cells[row] = percent / 100 if abs(percent) < 100 * term.most else f"{percent:.15g}%"
    return [_worded(table, worded[row]) if row in worded else cells[row] for row in rows]


def _says_percent(table: PositionTable, column: int) -> bool:
    """A workbook stores a cell that shows 3% as 0.03, whatever its heading says."""
    in_workbook = table.grid.separator is None
    return "%" in table.headings[column] and not (
        in_workbook and np.nanmax(table.evidence(column), initial=0) < 0.2
    )


def _worded(table: PositionTable, text: str) -> object:
    if found := re.fullmatch(r"([-+]?\d+(?:\.\d+)?) ?bps?", text.lower()):
        return float(found[1]) / 10_000
    return table.series.find(text) or text


def settle_contract_size(table: PositionTable, line: Line) -> None:
    """Outside the US a contract is often not for 100: value / (quantity x price) shows its size."""
    is_local = line.currency in ("", line.value_currency)
    is_unsized = (
        line.kind.has_premium
        and not table.columns("multiplier")
        and (line.symbol or not table.columns("kind"))
    )
    if not (is_unsized and is_local and line.quantity * line.price):
        return
    implied = abs(line.value / (line.quantity * line.price))
    for size in _CONTRACT_SIZES:
        if abs(implied - size) < 0.002 * size and size != line.terms.get("multiplier"):
            line.terms["multiplier"] = size
            table.grid.note(
                "contract-size",
                f"took a multiplier of {size:g} for {line.name}, as its value and price show.",
            )


def add_price(line: Line) -> None:
    """The market price gives the volatility or the spread, unless the file has that too."""
    rivals = [term for pair in line.kind.exclusive if PRICE in pair for term in pair]
    if PRICE not in line.kind.terms or any(term.name in line.terms for term in rivals):
        return
    size, is_local = line.terms.get(MULTIPLIER.name), line.currency in ("", line.value_currency)
    if math.isnan(line.price) and line.kind.has_premium and size and line.quantity and is_local:
        line.price = abs(line.value / line.quantity / size)
    if not math.isnan(line.price):
        line.terms[PRICE.name] = line.price


def give_rate(lines: list[Line], rate: str | None) -> None:
    """Give `--rate` to the holdings that need a rate or a curve, and have neither."""
    for line in lines:
        if (RATE, CURVE) not in line.kind.requirements or line.terms.keys() & {RATE.name, CURVE.name}:
            continue
        if not rate:
            raise XlriskError(
                f"{line.place}: the {line.kind.name} {quoted(line.name)} needs an interest rate. Add --rate "
                "4%, with today's rate or the name of a curve, or give the file a column called rate."
            )
        line.terms |= _rate_or_curve(rate)


def _rate_or_curve(rate: str) -> dict[str, object]:
    if not (found := re.fullmatch(r"([-+]?\d*[.,]?\d+) ?(%?)", rate.strip())):
        return {"curve": rate.strip()}
    number = float(found[1].replace(",", "."))
    if not found[2] and abs(number) >= 0.25:
        raise XlriskError(
            f"--rate {rate} would be {number:.0%}. Write it with a per cent sign, as in {number:g}%."
        )
    return {"rate": number / 100 if found[2] else number}
