"""How much each row holds: its sign and its unit."""

import math
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.files.numbers import is_number
from xlrisk.files.words import heading_key
from xlrisk.names import listing, quoted
from xlrisk.positions.currencies import currency_of_column, read_currencies, unconverted_currency
from xlrisk.positions.ledger import Unit, signed
from xlrisk.positions.lines import Line
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.roles import advice, find_side
from xlrisk.positions.scales import scale_in
from xlrisk.positions.sizes import LARGEST_WEIGHT
from xlrisk.positions.vocabulary import (
    CURRENCIES,
    PERCENT,
    SIGNS,
    currency_in,
    words_of,
)


class Amounts(NamedTuple):
    unit: Unit
    #: The sign or code written with all of the amounts.
    sign: str
    #: The code or sign of the account's currency, if the file shows it.
    account: str
    #: Whether the values' heading or cells name their currency, so that nothing can speak against it.
    is_named: bool = False
    #: Whether only the rows' arithmetic shows that the values are in one currency.
    is_inferred: bool = False


def read_amounts(table: PositionTable, lines: list[Line]) -> Amounts:
    main = table.amount_column
    _read_quantities(table, lines, main)
    values, units = _column(table, main, lines)
    if "%" in units and len(marks := {unit for unit, v in zip(units, values, strict=True) if abs(v) > 0}) > 1:
        mixed = listing(sorted(mark or "no unit" for mark in marks))
        raise XlriskError(f"{table.grid.label}: the amounts mix {mixed}. Write them all in one unit.")
    second = table.column("base value") if table.column("value") is not None else None
    base_values, base_units = _column(table, second, lines)
    if second is None:
        base_values = values * table.evidence(table.column("rate to base"))
    signs = _signs(table, lines, values)
    for line, value, base_value, quantity in zip(
        lines,
        *(signed(table.entries, sizes, signs) for sizes in (values, base_values, _quantities(lines))),
        strict=True,
    ):
        line.value, line.base_value, line.quantity = float(value), float(base_value), float(quantity)
    _settle_kinds(table, lines)
    unit = "money" if main is None else _unit(table, main, np.array([line.value for line in lines]), units)
    for line in lines:
        line.value /= 100 if unit == "percent" else 1
    account, is_inferred = read_currencies(table, lines, main, units, unit)
    if second is not None:
        account = currency_of_column(table, second, base_units) or unconverted_currency(lines)
    written = {*(units if second is None else base_units)} - {"", "%"}
    is_named = main is not None and bool(currency_in(table.headings[main]) or CURRENCIES.intersection(units))
    sign = written.pop() if len(written) == 1 else ""
    return Amounts(unit, sign, account or unconverted_currency(lines), is_named, is_inferred)


def _quantities(lines: list[Line]) -> Vector:
    return np.array([line.quantity for line in lines])


def _read_quantities(table: PositionTable, lines: list[Line], main: int | None) -> None:
    """Beside a stock's value its quantity is only evidence, and may be anything."""
    if (column := table.column("quantity")) is None:
        unread = [
            table.evidence(other) for other in table.columns("", "amount", "other") if other in table.numeric
        ]
        for row, line in enumerate(lines):
            line.unread = tuple(float(numbers[row]) for numbers in unread)
        return
    valued = table.texts(main)
    rows = [row for row, line in enumerate(lines) if not valued[row] or not line.kind.takes_value]
    exact = table.numbers(column, rows).values[:, 0]
    pledged = sum(
        (np.nan_to_num(table.evidence(other)) for other in table.columns("pledged")), np.zeros(len(lines))
    )
    for row in rows:
        lines[row].quantity = exact[row]
    for line, more in zip(lines, pledged, strict=True):
        line.quantity += more


def _column(table: PositionTable, column: int | None, lines: list[Line]) -> tuple[Vector, list[str]]:
    if column is None:
        return np.full(len(lines), np.nan), [""] * len(lines)
    numbers = table.numbers(column)
    assert numbers.units is not None
    units = [
        "GBX" if "GBp" in text else unit
        for unit, text in zip(numbers.units[:, 0], table.texts(column), strict=True)
    ]
    return numbers.values[:, 0], units


def _signs(table: PositionTable, lines: list[Line], values: Vector) -> Vector:
    quantities = _quantities(lines)
    find_side(table, [*((values < 0) | (quantities < 0))])
    if (column := table.column("side")) is None:
        unsigned = (quantities < 0) & (values > 0) & (table.column("kind") is None)
        unsigned &= [line.kind.is_share for line in lines]
        if unsigned.any():
            names = [line.name for line, is_short in zip(lines, unsigned, strict=True) if is_short]
            table.grid.note("signs", f"took {listing(names)} as short, since the quantity is negative.")
        return np.where(unsigned, -1.0, np.nan)
    texts = [text.lower() for text in table.texts(column)]
    for line, text in zip(lines, texts, strict=True):
        if text not in SIGNS and not line.kind.is_cash:
            raise XlriskError(f"{line.place}: {quoted(text)} is not long, short, buy or sell.")
    table.grid.note("signs", f"took the signs from {table.title(column)}.")
    return np.array([SIGNS.get(text, np.nan) for text in texts])


def _settle_kinds(table: PositionTable, lines: list[Line]) -> None:
    """Leave each row the amount that its kind is measured by."""
    notionals, stated = table.evidence(table.column("notional")), table.texts(table.column("kind"))
    is_vague = table.column("size") is not None
    for row, line in enumerate(lines):
        is_short = line.quantity < 0 or table.texts(table.column("side"))[row].lower().startswith("s")
        notional = -abs(notionals[row]) if is_short else notionals[row]
        if line.kind.is_margined:
            _settle_future(line, notional, bool(stated[row]))
        elif math.isnan(line.value) and math.isnan(line.quantity):
            line.value = _stray_amount(table, row) if line.kind.is_cash and math.isnan(notional) else notional
        has_face = not (line.kind.follows_price or line.kind.takes_value)
        if has_face and math.isnan(line.quantity) and (is_vague or notional == line.value):
            line.quantity, line.value = line.value, math.nan
        if line.kind.is_cash and not math.isnan(line.quantity):
            line.value, line.quantity = line.quantity if math.isnan(line.value) else line.value, math.nan
        if math.isnan(line.value) and math.isnan(line.quantity) and math.isnan(line.base_value):
            if line.is_unknown:
                continue
            raise XlriskError(f"{line.place}: {quoted(line.name)} has no amount. Write 0 if none is held.")


def _settle_future(line: Line, notional: float, is_stated: bool) -> None:
    """Afterwards its value is its notional amount, and its quantity is NaN unless it can be used."""
    if not math.isnan(line.quantity) and ("multiplier" in line.terms or math.isnan(notional)):
        line.value, line.base_value = notional, math.nan
    elif not math.isnan(notional):
        line.value, line.base_value, line.quantity = notional, math.nan, math.nan
    elif line.value == 0 or (is_stated and not math.isnan(line.value)):
        raise XlriskError(
            f"{line.place}: a future's value does not say how much is at risk. Give {quoted(line.name)} a "
            "quantity and a multiplier, or its amount in a column called notional."
        )


def _stray_amount(table: PositionTable, row: int) -> float:
    """Fidelity has put pending activity under another heading."""
    cells = table.grid.cells[table.entries.rows[row]]
    found = [column for column in table.columns("other") if is_number(cells[column])]
    if len(found) == 1 and "pending" in words_of(table.grid.content(table.entries.rows[row])):
        return float(table.numbers(found[0], [row]).values[row, 0])
    table.grid.warn("cash-without-amount", "this cash has no amount; taken as 0.", table.place(row))
    return 0.0


def _unit(table: PositionTable, column: int, values: Vector, units: list[str]) -> Unit:
    heading, role = table.headings[column], table.roles[column]
    is_mixed = np.isnan(values).any() or (role == "size" and table.columns("quantity", "kind"))
    if (
        role in ("value", "base value")
        or {*units} - {"", "%"}
        or (role == "size" and scale_in(heading) != 1)
        or (role == "size" and is_mixed and "%" not in units)
    ):
        return "percent" if "%" in units else "money"
    unit = "percent" if "%" in units else _likely_unit(table, heading, role, np.nan_to_num(values))
    if unit != "money":
        _refuse_shares_of_accounts(table, column, np.nan_to_num(values) / (100 if unit == "percent" else 1))
    return unit


def _likely_unit(table: PositionTable, heading: str, role: str, values: Vector) -> Unit:
    in_percent = "%" in heading or bool({*PERCENT} & {heading_key(heading), *words_of(heading)})
    gross = np.abs(values).sum()
    if np.abs(values).max() <= LARGEST_WEIGHT and gross <= 2 * LARGEST_WEIGHT:
        # A spreadsheet stores a cell that shows 25% as 0.25, whatever its heading says.
        # Funds write percentages without a sign, and an extract of their list adds up to little.
        counts = (
            table.columns("quantity") if table.columns("identifier", "currency", "listing currency") else []
        )
        if (in_percent or counts) and abs(values.sum() - 1) > 0.02:
            way = (
                f"go by {advice(table, 'quantity', counts[0])}"
                if counts
                else "call the column weight for fractions"
            )
            raise XlriskError(
                f"{table.grid.label}: cannot tell whether the positions add up to {values.sum():g}% "
                f"or {100 * values.sum():g}%. Write % signs beside them, or {way}."
            )
        return "weights"
    if in_percent or abs(values.sum() - 100) <= 0.5:
        return "percent"
    return "percent" if role == "weight" and np.abs(values).max() <= 100 * LARGEST_WEIGHT else "money"


def _refuse_shares_of_accounts(table: PositionTable, column: int, weights: Vector) -> None:
    for grouping in table.columns("account", "group", ""):
        labels = np.array(table.texts(grouping))
        sums = [weights[labels == label].sum() for label in set(labels.tolist())]
        if 1 < len(sums) < len(labels) + (table.roles[grouping] == "account") and np.allclose(
            sums, 1, atol=0.02
        ):
            raise XlriskError(
                f"{table.grid.label}: {table.title(column)} adds up to 100% for each "
                f"{table.title(grouping)}, so it does not say how large each is. Add a column called value, "
                "or keep the rows of one."
            )
