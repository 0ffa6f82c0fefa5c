"""The terms of options, futures and bonds, from their columns or their symbols."""

import math
import re

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.files.dates import read_dates
from xlrisk.files.numbers import is_number
from xlrisk.instruments.units import MOST_COUPON, MOST_RATE, MOST_VOL
from xlrisk.names import quoted
from xlrisk.positions.lines import Line
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.symbols import CONTRACT_SIZE
from xlrisk.positions.vocabulary import TERMS

_USED_BY = {
    "stock": ("multiplier", "proxy"),
    "cash": (),
    "future": ("multiplier", "proxy"),
    "option": ("multiplier", "proxy", "right", "strike", "expiry", "style", "vol", "rate", "yield", "curve"),
    "bond": ("maturity", "coupon", "frequency", "curve", "spread"),
    "flow": ("maturity", "curve", "spread"),
}
#: What a statement also says of holdings that have no use for it: a dividend yield, a future's expiry.
_INFORMATIVE = ("yield", "vol", "rate", "expiry", "style")
#: Fractions, each with the size from which the functions believe it only as text with a per cent sign.
_MOST = {"vol": MOST_VOL, "rate": MOST_RATE, "yield": MOST_RATE, "coupon": MOST_COUPON, "spread": MOST_RATE}
_CONTRACT_SIZES = (1.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 250.0, 500.0, 1000.0)
_RIGHTS = {"c": "call", "p": "put"}


def read_terms(table: PositionTable, lines: list[Line]) -> None:
    """A term that its kind cannot use is passed on, to be refused, only where the file states the kinds."""
    stated = table.texts(table.column("kind"))
    for line in lines:
        if line.symbol:
            line.terms = line.symbol._asdict() | {"multiplier": CONTRACT_SIZE}
            del line.terms["underlying"]
    for term in TERMS:
        if (column := table.column(term)) is None:
            continue
        rows = [
            row
            for row, (line, text) in enumerate(zip(lines, table.texts(column), strict=True))
            if text
            and (term in _USED_BY[line.kind] or (stated[row] and term not in _INFORMATIVE))
            and not (line.symbol and term in ("expiry", "right", "strike"))
        ]
        for row, cell in zip(rows, _cells(table, term, column, rows), strict=True):
            if not (term == "multiplier" and cell == 1 and lines[row].kind in ("stock", "cash")):
                lines[row].terms[term] = cell


def _cells(table: PositionTable, term: str, column: int, rows: list[int]) -> list[object]:
    texts = [table.texts(column)[row] for row in rows]
    if term in ("expiry", "maturity"):
        places = [table.entries.rows[row] for row in rows]
        return [*read_dates(table.grid, places, column, table.reading, future=True)] if rows else []
    if term in ("right", "style"):
        return [_RIGHTS.get(text.lower(), text.lower()) for text in texts]
    if term in ("proxy", "curve"):
        return [table.series.find(text) or text for text in texts]
    written = dict(zip(rows, texts, strict=True))
    worded = {row: text for row, text in written.items() if term in ("vol", "spread") and not is_number(text)}
    numbers = table.numbers(column, [row for row in rows if row not in worded])
    cells: list[object] = numbers.values[:, 0].tolist()
    if term in _MOST and numbers.units is not None:
        # A broker's coupons are percentages. In the holdings table that is a mistake, to be refused.
        is_brokers = term == "coupon" and not table.columns("kind") and (numbers.values >= MOST_COUPON).any()
        if is_brokers:
            table.grid.note(f"took {table.title(column)} as percentages.")
        for row in np.flatnonzero((numbers.units[:, 0] == "%") | is_brokers | _says_percent(table, column)):
            percent = float(numbers.values[row, 0])
            cells[row] = percent / 100 if abs(percent) < 100 * _MOST[term] else f"{percent:.15g}%"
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
        line.kind == "option"
        and not table.columns("multiplier")
        and (line.symbol or not table.columns("kind"))
    )
    if not (is_unsized and is_local and line.quantity * line.price):
        return
    implied = abs(line.value / (line.quantity * line.price))
    for size in _CONTRACT_SIZES:
        if abs(implied - size) < 0.002 * size and size != line.terms.get("multiplier"):
            line.terms["multiplier"] = size
            table.grid.note(f"took a multiplier of {size:g} for {line.name}, as its value and price show.")


def add_price(line: Line) -> None:
    """The market price gives the volatility or the spread, unless the file has that too."""
    if line.kind == "option" and "vol" not in line.terms:
        size = line.terms.get("multiplier")
        is_local = line.currency in ("", line.value_currency)
        if math.isnan(line.price) and isinstance(size, float) and size and line.quantity and is_local:
            line.price = abs(line.value / line.quantity / size)
    elif line.kind != "bond" or "spread" in line.terms:
        return
    if not math.isnan(line.price):
        line.terms["price"] = line.price


def complete_options(lines: list[Line], rate: str | None) -> None:
    """Give `--rate` to the options that have none, and refuse those that a symbol leaves incomplete."""
    for line in lines:
        if line.kind != "option":
            continue
        if rate and not line.terms.keys() & {"rate", "curve"}:
            line.terms |= _rate_or_curve(rate)
        if not line.terms.keys() & {"rate", "curve"}:
            raise XlriskError(
                f"{line.place}: the option {quoted(line.name)} needs an interest rate. Add --rate 4%, with "
                "today's rate or the name of a curve, or give the file a column called rate."
            )


def _rate_or_curve(rate: str) -> dict[str, object]:
    if not (found := re.fullmatch(r"([-+]?\d*[.,]?\d+) ?(%?)", rate.strip())):
        return {"curve": rate.strip()}
    number = float(found[1].replace(",", "."))
    if not found[2] and abs(number) >= 0.25:
        raise XlriskError(
            f"--rate {rate} would be {number:.0%}. Write it with a per cent sign, as in {number:g}%."
        )
    return {"rate": number / 100 if found[2] else number}
