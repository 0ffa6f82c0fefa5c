"""Reading a file of positions, before the market has a say."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.entries import find_entries
from xlrisk.files.grid import Grid, text_of
from xlrisk.files.numbers import read_numbers
from xlrisk.files.options import ReadOptions
from xlrisk.files.source import Source
from xlrisk.instruments.kinds import Cash
from xlrisk.market.names import SeriesNames
from xlrisk.names import listing
from xlrisk.notices import Notice, by_severity
from xlrisk.positions import roles
from xlrisk.positions.amounts import Amounts, read_amounts
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.currencies import implied_account
from xlrisk.positions.false_scale import drop_false_scale
from xlrisk.positions.groupings import find_groupings
from xlrisk.positions.ledger import open_list
from xlrisk.positions.lines import Line, identify
from xlrisk.positions.margins import read_margins
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.repeats import without_repeats
from xlrisk.positions.sections import Found, find_positions
from xlrisk.positions.sizes import settle_sizes
from xlrisk.positions.terms import add_price, read_terms, settle_contract_size
from xlrisk.positions.vocabulary import HEADINGS, is_cash

_READ_AS = {
    "key": "the name",
    "ticker": "another name",
    "name": "another name",
    "identifier": "another name",
    "series": "the series",
    "kind": "the kind",
    "class": "the kind, where it says cash, future or option",
    "value": "the value",
    "base value": "the value in the account's currency",
    "notional": "the amount of futures",
    "quantity": "the quantity",
    "pledged": "more of the quantity",
    "price": "the price, which only values options and bonds",
    "currency": "the currency",
    "listing currency": "the currency of the series",
    "rate to base": "the rate into the account's currency",
    "side": "long or short",
}


@dataclass(frozen=True)
class Statement:
    #: The whole file, which also keeps the notices on it.
    grid: Grid
    lines: list[Line]
    amounts: Amounts
    series: SeriesNames
    #: Whether it has a column of kinds, as only the holdings table does.
    states_kinds: bool
    #: Each column's heading, and how it was read.
    columns: list[tuple[str, str]]
    source: Source
    #: The option that takes the names from a column that matches more series, or "".
    other_names: str

    @property
    def notices(self) -> list[Notice]:
        return by_severity(dict.fromkeys(self.grid.notices))

    @property
    def label(self) -> str:
        return self.grid.label


def read_statement(
    path: Path,
    names: Sequence[str],
    last_prices: Mapping[str, float],
    reading: ReadOptions,
    choices: HoldingsOptions,
) -> Statement:
    series = SeriesNames(names)
    whole, source = open_list(path, series.knows, reading)
    found = find_positions(whole, series)

    def marks_a_holding(cell: object) -> bool:
        """Cash too, so that its row is not passed over if its amount is mistyped."""
        return series.knows(cell) or (found.header is not None and is_cash(text_of(cell)))

    entries = find_entries(found.grid, marks_a_holding, HEADINGS, totals=True, header=found.header)
    table = PositionTable(entries, series, reading, [], last_prices)
    if entries.rows:
        roles.assign_roles(table, choices.columns)
        table, totalled = without_repeats(table)
    if not len(table):
        raise XlriskError(f"{whole.label}: found no amounts. Write a name and an amount on each row.")
    settle_sizes(table, totalled, choices.currency)
    drop_false_scale(table)
    lines = identify(table)
    read_terms(table, lines)
    amounts = read_amounts(table, lines)
    for line in lines:
        settle_contract_size(table, line)
        add_price(line)
    _refuse_several_dates(table, lines)
    _note_unread(table, lines)
    groupings = find_groupings(table)
    for name, column in groupings.items():
        for line, label in zip(lines, words.unified(table.texts(column)), strict=True):
            line.groups[name] = label
    if worthless := [line.name for line in lines if line.symbol and line.terms.get("price") == 0]:
        table.grid.warn(
            "worthless-options", f"left out {listing(worthless)}: a price of 0 gives an option no volatility."
        )
        lines = [line for line in lines if not (line.symbol and line.terms.get("price") == 0)]
    lines += _reported_cash(whole, found, reading)
    if amounts.unit == "money":
        lines += read_margins(whole, table, lines)
    account = amounts.account or found.base or ""
    if not account and amounts.unit == "money":
        account = implied_account(table, lines, choices.currency)
    return Statement(
        whole,
        lines,
        amounts._replace(account=account),
        series,
        table.column("kind") is not None,
        _columns(table, amounts, set(groupings.values()), lines),
        source,
        roles.other_names(table) if any(line.is_unknown for line in lines) else "",
    )


def _needs_quantities(lines: list[Line]) -> bool:
    return any(math.isnan(line.value) or not line.kind.takes_value for line in lines)


def _note_unread(table: PositionTable, lines: list[Line]) -> None:
    main = table.columns("base value", "value", "size", "weight", "quantity", "notional")[0]
    used = {
        "key",
        "account",
        "identifier",
        "value",
        "pledged",
        *(term for line in lines for term in line.terms),
    }
    if _needs_quantities(lines):
        used |= {"quantity", "notional"}
    if left := [c for c in table.numeric if c != main and table.roles[c] not in used]:
        table.grid.note(
            "columns-left-out",
            f"read {table.title(main)} and left out {listing([*map(table.entries.title, left)])}.",
        )


def _refuse_several_dates(table: PositionTable, lines: list[Line]) -> None:
    """Lots are added up; the same position on two dates must not be."""
    are_lots = bool(table.columns("cost", "other", "quantity"))
    dated = [column for column in table.columns("date") if _is_as_of(table, column) or not are_lots]
    seen: dict[str, str] = {}
    for line, day in zip(lines, table.texts(next(iter(dated), None)), strict=True):
        if seen.setdefault(line.name, day) != day:
            raise XlriskError(
                f"{table.grid.label} has several dates, and several rows for {line.name}. Keep one date's "
                "positions; or, if the rows are lots to add up, add "
                f"{roles.advice(table, 'ignore', dated[0])}."
            )


def _is_as_of(table: PositionTable, column: int) -> bool:
    return words.heading_key(table.headings[column]) not in ("tradedate", "tradingdate")


def _reported_cash(grid: Grid, found: Found, reading: ReadOptions) -> list[Line]:
    lines = []
    for row, currency, column in found.cash:
        value = float(read_numbers(grid, [row], [column], reading).values[0, 0])
        name = f"Cash {currency}".strip()
        code = currency or found.base or ""
        lines.append(Line(grid.place(row), name, Cash, value=value, value_currency=code, currency=code))
    if lines:
        grid.note(
            "cash-from-balances", f"took {listing([line.name for line in lines])} from the closing balances."
        )
    return lines


def _columns(
    table: PositionTable, amounts: Amounts, grouping: set[int], lines: list[Line]
) -> list[tuple[str, str]]:
    used = {term for line in lines for term in line.terms}
    main = table.amount_column
    described = []
    for column, role in enumerate(table.roles):
        meaning = _READ_AS.get(role, f"the {role}" if role in used else "left out")
        if column == main and role in ("size", "weight"):
            meaning = f"the amount, as {amounts.unit}"
        if role == "quantity" and not _needs_quantities(lines):
            meaning = "the quantity, which only checks the value"
        if column in grouping:
            meaning = f"a grouping, and {meaning}" if role == "class" else "a grouping"
        if table.headings[column] or any(table.texts(column)):
            reason = table.reasons.get(column)
            described.append((table.entries.title(column), f"{meaning}, {reason}" if reason else meaning))
    return described
