"""Which currency each row's series is in, and which its value."""

import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.files.words import heading_key
from xlrisk.positions.ledger import Unit
from xlrisk.positions.lines import Line
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.vocabulary import (
    CURRENCIES,
    currencies_of_sign,
    currency_in,
    role_of,
)

_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS"}
#: Brokers who deal in one currency and never name it, each with headings that mark its layout.
_LAYOUTS = (
    ("Vanguard", "USD", {"investmentname", "shareprice", "totalvalue"}),
    ("Zerodha", "INR", {"instrument", "ltp", "curval"}),
    ("Zerodha", "INR", {"quantityavailable", "quantitydiscrepant"}),
)


def major(currency: str) -> str:
    return _HUNDREDTHS.get(currency, currency)


def has_hundredths(currency: str) -> bool:
    """Whether its exchanges quote in pence or cents."""
    return currency in _HUNDREDTHS.values()


def _codes(table: PositionTable, role: str) -> list[str]:
    texts = [unicodedata.normalize("NFKC", text).rstrip(".") for text in table.texts(table.column(role))]
    return [text if text in _HUNDREDTHS else currencies_of_sign(text.upper())[0] for text in texts]


def currency_of_column(table: PositionTable, column: int, units: list[str]) -> str:
    written = {*units} - {"", "%"}
    sign = re.search("[$€£]", table.headings[column])
    return currency_in(table.headings[column]) or (
        written.pop() if len(written) == 1 else sign[0] if sign else ""
    )


def unconverted_currency(lines: list[Line]) -> str:
    """The currency in which a value is its own value in the base currency."""
    same = {line.value_currency for line in lines if line.value and line.value == line.base_value}
    return same.pop() if len(same) == 1 else ""


def read_currencies(
    table: PositionTable, lines: list[Line], main: int | None, units: list[str], unit: Unit
) -> tuple[str, bool]:
    """Give each row the currencies of its series and of its value.

    Returns the account's, if they show it, and whether only arithmetic shows the values to be in one.
    """
    for line, own, listed, written in zip(
        lines, _codes(table, "currency"), _codes(table, "listing currency"), units, strict=True
    ):
        _give_currencies(line, own, listed, written, may_be_named=not table.columns("kind"))
    if main is None:
        return "", False
    account = currency_of_column(table, main, units)
    stated = table.roles[main] == "base value" or currency_in(table.headings[main]) or unit != "money"
    # A Canadian statement writes $ beside both of its dollars.
    meant = {line.currency for line in lines}.intersection(currencies_of_sign(account))
    is_uniform = (
        len({*units} - {""}) == 1 and len(meant) < 2 and not table.columns("base value", "rate to base")
    )
    proved = None if stated or is_uniform else _proved_account(table, lines)
    if stated or is_uniform or proved is not None:
        for line in lines:
            line.value_currency = ""
        return account or proved or "", proved is not None and not account
    return "", False


def _give_currencies(line: Line, own: str, listed: str, written: str, *, may_be_named: bool) -> None:
    """From its two columns of currencies, what is written beside its value, and the name of cash."""
    named = currency_in(line.name) if line.kind.is_cash and may_be_named else None
    code = written if written in CURRENCIES or written == "GBX" else ""
    line.currency = listed or own or named or code
    line.value_currency = code or own or written.strip("%") or listed or named or ""
    if line.value_currency in _HUNDREDTHS and _is_near(line.quantity * line.price / 100, line.value):
        line.value_currency = major(line.value_currency)


def implied_account(table: PositionTable, lines: list[Line], base: str | None) -> str:
    """The currency of an export that states none for its values, by its prices' sign or its layout."""
    if not base or not (table.is_export or table.columns("quantity")) or table.columns("kind"):
        return ""
    if any(line.currency or line.value_currency for line in lines if not line.kind.is_cash):
        return ""
    advice = 'add a column called currency, or name it in the heading, as in "value (USD)"'
    if sign := _sign_of_prices(table, lines):
        table.grid.note("currency-inferred", f"took the amounts to be in {sign}, as the prices are.")
        return sign
    for broker, code, headings in _LAYOUTS:
        if headings <= {*map(heading_key, table.headings)}:
            if code != base:
                table.grid.warn(
                    "currency-assumed",
                    f"took the amounts as {code}, since the layout is {broker}'s. If not, {advice}.",
                )
            return code
    table.grid.warn(
        "currency-assumed",
        f"it names no currency, so all holdings were taken to be in {base} and nothing was converted. If "
        f"they are in another, {advice}.",
    )
    return ""


def _sign_of_prices(table: PositionTable, lines: list[Line]) -> str:
    """The one sign or code that the prices have, unless the values were converted from it."""
    if (column := table.column("price")) is None:
        return ""
    stocks = [line for line in lines if line.kind.is_share and abs(line.quantity * line.price) > 0]
    if not all(_is_near(line.quantity * line.price, line.value) for line in stocks if abs(line.value) > 0):
        return ""
    with suppress(XlriskError):
        rows = [row for row, price in enumerate(table.evidence(column)) if price > 0]
        units = replace(table, entries=replace(table.entries, grid=replace(table.grid, notices=[])))
        written = units.numbers(column, rows).units
        return currency_of_column(table, column, [] if written is None else [*written[:, 0]])
    return ""


def _is_near(one: float, other: float) -> bool:
    return abs(one - other) <= 0.01 * abs(other)


def _proved_account(table: PositionTable, lines: list[Line]) -> str | None:
    """The one currency that the rows show all values to be in; "" if they do not show which."""
    currencies = {major(line.value_currency) for line in lines} - {""}
    if not currencies or table.columns("base value", "rate to base"):
        return None
    if len(currencies) > 1 and (home := _only_unconverted(lines)):
        table.grid.note(
            "currency-inferred",
            "took all values as one currency, since quantity x price is the value in only one.",
        )
        return home
    if len(currencies) > 1 and _follow_the_weights(table, lines):
        table.grid.note(
            "currency-inferred",
            "took all values as one currency, since the weights are in proportion to them.",
        )
        return ""
    return None


def _only_unconverted(lines: list[Line]) -> str | None:
    rates = defaultdict(list)
    for line in lines:
        if line.kind.is_share and line.value and abs(line.quantity * line.price) > 0:
            rate = line.value / (line.quantity * line.price)
            in_hundredths = has_hundredths(line.value_currency) and _is_near(rate, 0.01)
            rates[line.value_currency].append(1 if in_hundredths else rate)
    home = [code for code, own in rates.items() if any(_is_near(rate, 1) for rate in own)]
    return home[0] if len(home) == 1 < len(rates) else None


def _follow_the_weights(table: PositionTable, lines: list[Line]) -> bool:
    """Whether each value's share of all is its weight's, but for the rounding of small weights."""
    shares = [
        column for column, heading in enumerate(table.headings) if role_of(heading) in ("weight", "share")
    ]
    weights = np.abs(table.evidence(next(iter(shares), None)))
    values = np.abs([line.value if line.kind.takes_value else np.nan for line in lines])
    weights, values = weights[np.isfinite(values)], values[np.isfinite(values)]
    if not weights.sum() > 0:
        return False
    return bool(np.allclose(values / values.sum(), weights / weights.sum(), rtol=0.01, atol=1e-4))
