"""The holdings table: each cell read by its column, and each row held to what its kind can use."""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, partial
from typing import Any

from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import WELL_KNOWN, Currency, parse_currency
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.kinds import KINDS, Kind, Stock, terms_of
from xlrisk.instruments.pricing.bonds import FREQUENCIES
from xlrisk.instruments.terms import QUANTITY, SERIES, STYLE, VALUE, Form, Term
from xlrisk.names import name_key
from xlrisk.registry import messages
from xlrisk.registry.cells import is_marker
from xlrisk.registry.inputs import scalars
from xlrisk.registry.inputs.records import Record, read_cells, read_day, read_label, read_records

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*(%|bps?)?")
_MAYBE_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")


def read_currency(value: object) -> Currency:
    cell = scalars.single(value)
    if not isinstance(cell, str) or (currency := parse_currency(cell)) is None:
        raise XlriskError(f'"{cell}" is not a currency code. Write three letters, such as USD.')
    return currency


def _amount(cell: object, **bounds: float) -> float:
    if isinstance(cell, str) and _MAYBE_THOUSANDS.fullmatch(cell):
        raise XlriskError(f'the point in the text "{cell}" could mark thousands. Make it a number.')
    if type(cell) is float and not bounds:
        return cell
    return scalars.read_number(cell, **bounds)


def read_fraction(cell: object, most: float, **bounds: float) -> float:
    """A rate or a volatility. Beyond `most` it must be text with its unit, which leaves no doubt."""
    text = cell.strip().lower() if isinstance(cell, str) else ""
    if text.endswith(("bp", "bps")) and _NUMBER.fullmatch(text):
        return scalars.read_number(float(text.rstrip("bps")) / 10_000, **bounds)
    number = scalars.read_number(cell, **bounds)
    if abs(number) >= most and "%" not in text:
        raise XlriskError(
            f"{number:g} is {100 * number:,g} %. For {number:g} % write {number / 100:g}; if you do mean it, "
            f'write the text "{100 * number:g}%".'
        )
    return number


def _fraction_or_series(cell: object, most: float, **bounds: float) -> float | str:
    if isinstance(cell, str) and not _NUMBER.fullmatch(cell.strip().lower()):
        return cell.strip()
    return read_fraction(cell, most, **bounds)


def _frequency(cell: object) -> int:
    if (number := scalars.read_number(cell)) not in FREQUENCIES:
        raise XlriskError(f"{number:g} is not one of {', '.join(map(str, FREQUENCIES))} coupons a year.")
    return int(number)


@cache
def _reader(term: Term[Any]) -> Callable[[Any], object]:
    fraction = _fraction_or_series if term.role else read_fraction
    readers: dict[Form, Callable[[Any], object]] = {
        Form.SERIES: read_label,
        Form.CURVE: read_label,
        Form.WORD: partial(scalars.read_word, words=term.choices),
        Form.DAY: read_day,
        Form.AMOUNT: _amount,
        Form.POSITIVE: partial(_amount, above=0),
        Form.FREQUENCY: _frequency,
        Form.FRACTION: partial(fraction, most=term.most, above=term.above, at_least=term.at_least),
    }
    return readers[term.form]


def _read_kind(cell: object) -> type[Kind]:
    return KINDS[scalars.read_word(cell, KINDS)]


def read_holdings_table(value: object) -> list[Holding]:
    headings, records = read_records(value, "name")
    kind_heading = next((heading for heading in headings if name_key(heading) == "kind"), "")
    stated = {str(record.cells.get(kind_heading)).strip().lower() for record in records}
    kinds = [kind for name, kind in KINDS.items() if name in stated]
    readers: dict[str, Callable[[Any], object]] = {
        "name": read_label,
        "kind": _read_kind,
        "currency": read_currency,
    }
    readers |= {term.name: _reader(term) for term in terms_of(kinds)}
    known = {name_key(column): column for column in readers}
    columns = {heading: known[name_key(heading)] for heading in headings if name_key(heading) in known}
    groupings = [heading for heading in headings if heading not in columns]
    for heading in groupings:
        _check_grouping(heading, records, [column for column in readers if column not in columns.values()])
    holdings = [_holding(record, columns, readers, groupings) for record in records]
    for heading in groupings:
        _doubt_grouping(heading, records, holdings)
    return holdings


def _holding(
    record: Record,
    columns: dict[str, str],
    readers: Mapping[str, Callable[[Any], object]],
    groupings: Sequence[str],
) -> Holding:
    name = next(
        (read_label(c) for heading, c in record.cells.items() if columns.get(heading) == "name"), None
    )
    if name is None:
        raise XlriskError(f"row {record.row} has no name.")
    try:
        cells = dict(read_cells(record, columns, readers))
        if is_marker(cells.get("series")) and not cells["series"].isalpha():
            del cells["series"]
        del cells["name"]
        kind, currency = cells.pop("kind", Stock), cells.pop("currency", None)
        _check_terms(kind, tuple(cells))
    except XlriskError as error:
        raise XlriskError(f'row {record.row} ("{name}"): {error}') from None
    groups = {heading: read_label(record.cells.get(heading, "")) for heading in groupings}
    series, quantity, value = (cells.pop(term.name, None) for term in (SERIES, QUANTITY, VALUE))
    return Holding(record.row, name, kind, series, quantity, value, currency, cells, groups)


@cache
def _check_terms(kind: type[Kind], filled: tuple[str, ...]) -> None:
    a_kind = kind.name if kind.is_cash else f"{'an' if kind.name[0] in 'aeiou' else 'a'} {kind.name}"
    usable = {term.name for term in kind.terms}
    for column in filled:
        if column not in usable:
            raise XlriskError(f"{a_kind} has no {column}. Clear that cell, or correct the kind.")
    for choice in kind.requirements:
        if not any(term.name in filled for term in choice):
            wanted = (f"{term.name}, {term.meaning}" if term.meaning else term.name for term in choice)
            raise XlriskError(f"{a_kind} needs its {' or its '.join(wanted)}.")
    for first, second in kind.exclusive:
        if first.name in filled and second.name in filled:
            raise XlriskError(f"it has both {first.name} and {second.name}, which could disagree. Keep one.")


def _doubt_grouping(heading: str, records: Sequence[Record], holdings: Sequence[Holding]) -> None:
    cells = [record.cells[heading] for record in records if heading in record.cells]
    if cells and all(isinstance(cell, float) for cell in cells):
        messages.warn(
            "numeric-grouping",
            f'The numbers under "{heading}" only group the rows. If they belong in the pricing, give the '
            "column its name from the manual, such as multiplier, yield or spread.",
        )
    bought = {row.groups[heading].lower() for row in holdings if (row.value or row.quantity or 0) > 0}
    if bought & {"short", "sell", "sold"} or ("s" in bought and bought <= {"s", "l", "b", ""}):
        messages.warn(
            "unsigned-shorts",
            f'The column "{heading}" only groups the rows. A short needs a negative amount.',
        )


def _check_grouping(heading: str, records: Sequence[Record], absent: list[str]) -> None:
    """A column that was meant to count, such as "ccy", must not pass for a mere grouping."""
    words = {str(record.cells[heading]).strip() for record in records if heading in record.cells}
    codes = {currency and currency.code for currency in map(parse_currency, words)}
    meant = get_close_matches(name_key(heading), absent, n=1, cutoff=0.85)
    if len(codes) > 1 and WELL_KNOWN.issuperset(codes) and "currency" in absent:
        meant = ["currency"]
    lower = {word.lower() for word in words}
    for column, choices, usual in (
        ("kind", [*KINDS], Stock.name),
        (STYLE.name, STYLE.choices, STYLE.default),
    ):
        if column in absent and lower - {usual} and lower <= set(choices):
            meant = [column]
    if name_key(heading) == "payout" and "yield" in absent:  # as OPTION_PRICE calls it
        meant = ["yield"]
    if meant and words:
        raise XlriskError(
            f'the column "{heading}" would only group the rows. If it is their {meant[0]}, call it '
            f'"{meant[0]}". If not, add a column "{meant[0]}", which may be empty.'
        )
