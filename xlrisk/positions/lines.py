"""One holding as the file has it: what it is, and of what kind."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from xlrisk.errors import XlriskError
from xlrisk.instruments.kinds import KINDS, Bond, Cash, Future, Kind, Option, Stock
from xlrisk.instruments.terms import MULTIPLIER
from xlrisk.names import listing, quoted
from xlrisk.positions.evidence import Row
from xlrisk.positions.kinds import LOOSE_CLASSES, label_faults, not_a_kind, stated_kind
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.symbols import OptionSymbol, read_description, read_symbol
from xlrisk.positions.vocabulary import CURRENCIES, currency_in, is_cash, may_be_cash, role_of

#: A future is worth little or nothing beside its notional amount.
_MOST_OF_NOTIONAL = 0.2
_MONEY_MARKET_TICKER = re.compile(r"[A-Z]{3}XX\**|.+\*\*")


@dataclass
class Line:
    """Numbers that the file does not give are NaN."""

    place: str
    name: str
    kind: type[Kind] = Stock
    #: The series that it needs, as the file writes it and as the market does, if the market has it.
    wanted: str = ""
    series: str | None = None
    symbol: OptionSymbol | None = None
    quantity: float = math.nan
    price: float = math.nan
    #: In `value_currency`; "" is the account's.
    value: float = math.nan
    value_currency: str = ""
    #: In the account's currency, where the file has that beside `value`.
    base_value: float = math.nan
    #: The currency of its series, or "".
    currency: str = ""
    terms: dict[str, Any] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    #: Its numbers under unknown headings, in a file without quantities. One may be the quantity.
    unread: tuple[float, ...] = ()
    #: Why it has no series, if not for want of one of its name; with advice.
    fault: str = ""

    @property
    def units(self) -> float:
        return self.quantity * float(self.terms.get(MULTIPLIER.name, 1))

    @property
    def is_unknown(self) -> bool:
        return self.series is None and self.kind.follows_price

    @property
    def by_value(self) -> bool:
        """Whether it is measured by its value, and not by its quantity at the market's price."""
        return bool(self._values) and (self.kind.takes_value or math.isnan(self.quantity))

    @property
    def is_empty(self) -> bool:
        """Whether nothing is held. A future or an option may be worth nothing, and still be held."""
        return not any(self._values) if self.by_value else self.quantity == 0

    @property
    def _values(self) -> list[float]:
        return [value for value in (self.value, self.base_value) if not math.isnan(value)]


def valued(lines: list[Line]) -> list[Line]:
    return [line for line in lines if line.by_value]


def identify(table: PositionTable) -> list[Line]:
    lines = [_identified(table, row) for row in range(len(table))]
    _keep_listings_apart(table, lines)
    for column in table.columns("class"):
        if role_of(table.headings[column]) == "kind":
            _refuse_unknown_kinds(table, lines, column)
    near = {line.wanted: line.series for line in lines if line.series and not table.series.exact(line.wanted)}
    if near:
        table.grid.note(
            "names-matched",
            f"matched {listing([f'{name} with {series}' for name, series in near.items()], 20)}.",
        )
    for line in lines:
        if line.name == line.wanted and line.series:
            line.name = line.series
    if table.column("kind") is None and (cash := [line.name for line in lines if line.kind.is_cash]):
        table.grid.note("cash-inferred", f"took {listing([*dict.fromkeys(cash)])} as cash.")
    return lines


def _identified(table: PositionTable, row: int) -> Line:
    labels = [table.texts(column)[row] for column in table.columns("key", "ticker", "name", "identifier")]
    own, given = labels[0], table.texts(table.column("series"))[row]
    others = [table.texts(column)[row] for column in table.columns("") if column not in table.numeric]
    labels = [*filter(None, labels)] or [*filter(None, others)][:1]
    line = Line(table.place(row), next(iter(labels), given))
    line.quantity, line.price = (table.evidence(table.column(role))[row] for role in ("quantity", "price"))
    stated = table.texts(table.column("kind"))[row].lower()
    cells = Row(table, row, labels, None)
    classed = next((kind for kind in cells.classes if kind and kind not in LOOSE_CLASSES), None)
    if stated in ("", Option.name) and not (classed or cells.is_debt):
        _read_option(table, line, own, labels)
    line.wanted = _wanted_series(cells, line, own)
    line.series = cells.series = table.series.find(line.wanted)
    if stated not in KINDS and not (classed or line.symbol) and cells.is_issuers_bond():
        _part_from_issuer(line, labels)
    line.kind = _stated_kind(line, stated) if stated else classed or _evident_kind(cells, line)
    if line.kind is Option and not (line.symbol or stated or cells.has("right", "strike", "expiry")):
        line.series = None
        line.fault = (
            f"cannot read the option {quoted(line.name)}. Write it as AAPL 250117C00150000, or give the "
            "columns series, right, strike and expiry."
        )
    if not line.kind.follows_price:
        line.series = line.series if stated and given else None
    if line.kind.is_cash and not line.name:
        line.name = "Cash"
    if not line.name:
        raise XlriskError(f"{line.place}: an amount has no name. If it is the total, call it Total.")
    return line


def _read_option(table: PositionTable, line: Line, own: str, labels: list[str]) -> None:
    """A row under a series' name is an option only on that series. Otherwise the series is its price."""
    series = table.series.find(own)
    for label in labels:
        symbol = read_symbol(label) or read_description(label, own if series else "")
        if symbol and (not table.series.exact(own) or table.series.find(symbol.underlying) == series):
            line.symbol, line.name = symbol, label if series else line.name
            return


def _part_from_issuer(line: Line, labels: list[str]) -> None:
    name = next((label for label in labels[1:] if re.search(r"\d", label)), f"{line.name} bond")
    line.fault = (
        f"{quoted(name)} is a bond, and not the series {line.series}. To price it, give the columns "
        "quantity, coupon and maturity, and add a yield curve to the prices."
    )
    line.name, line.wanted, line.series = name, name, None


def _wanted_series(cells: Row, line: Line, own: str) -> str:
    table = cells.table
    if given := cells.text("series"):
        is_underlying = "underlying" in table.headings[table.columns("series")[0]].lower()
        return own if is_underlying and table.series.find(own) else given
    if line.symbol:
        return line.symbol.underlying
    return next(filter(table.series.find, cells.labels), next(iter(cells.labels), ""))


def _stated_kind(line: Line, stated: str) -> type[Kind]:
    if (kind := stated_kind(stated)) is None:
        raise XlriskError(f"{line.place}: {not_a_kind(stated)}")
    is_fund_of_bonds = kind is Bond and stated not in KINDS and line.series
    return Stock if is_fund_of_bonds else kind


def _refuse_unknown_kinds(table: PositionTable, lines: list[Line], column: int) -> None:
    """A row that has no series either is refused later, unless it is left out or given a proxy."""
    amounts = table.evidence(table.amount_column)
    for line, fault, amount in zip(lines, label_faults(table.texts(column)), amounts, strict=True):
        if line.is_unknown and table.series.names:
            line.fault = line.fault or fault
        elif fault and amount != 0:
            raise XlriskError(f"{line.place}: {fault}")


def _evident_kind(cells: Row, line: Line) -> type[Kind]:
    if line.symbol or cells.is_option():
        return Option
    if Future in cells.classes or abs(cells.value) < _MOST_OF_NOTIONAL * abs(cells.number("notional")):
        return Future
    if _is_cash(cells, line):
        return Cash
    return Bond if line.series is None and cells.has("maturity", "quantity") else Stock


def _is_cash(cells: Row, line: Line) -> bool:
    table, is_code = cells.table, line.name.upper() in CURRENCIES
    is_called_so = Cash in cells.classes or any(map(is_cash, cells.labels))
    if line.series and table.series.exact(line.wanted):
        # In a mere list, USD is the series of that name. In a fund's export it is the fund's dollars.
        return is_code and is_called_so and bool(table.columns("quantity", "currency", "listing currency"))
    if line.series:
        return is_called_so and (is_code or _counts_as_money(cells, line))
    if cells.is_flagged_as_cash():
        return True
    if is_called_so or is_code:
        return (is_called_so and is_code) or math.isnan(line.price) or _counts_as_money(cells, line)
    return _is_money_market(cells, line)


def _counts_as_money(cells: Row, line: Line) -> bool:
    """A name is not enough: Pathward's ticker is CASH, and a fund of bills may be classed as cash."""
    is_foreign = Cash in cells.classes and any(map(currency_in, cells.labels))
    return is_foreign or line.price == 1 or _is_at_par(line, cells.value) or _is_unpriced(line)


def _is_money_market(cells: Row, line: Line) -> bool:
    ticker, is_unpriced = cells.text("key"), _is_unpriced(line)
    # Some funds quote a money-market fund per 100, as they do a bond.
    if _MONEY_MARKET_TICKER.fullmatch(line.name) and (is_unpriced or abs(line.quantity - cells.value) < 1):
        return True
    is_hinted = any(map(may_be_cash, cells.labels)) or bool(_MONEY_MARKET_TICKER.fullmatch(ticker))
    if _is_at_par(line, cells.value):
        return is_hinted or not ticker
    return is_hinted and (line.price == 1 or (is_unpriced and bool(cells.table.columns("quantity"))))


def _is_at_par(line: Line, value: float) -> bool:
    is_own_value = abs(line.quantity - value) < min(1, 0.01 * abs(value))
    return is_own_value and (math.isnan(line.price) or line.price == 1)


def _is_unpriced(line: Line) -> bool:
    return (math.isnan(line.quantity) or line.quantity == 0) and not line.price > 1


def _keep_listings_apart(table: PositionTable, lines: list[Line]) -> None:
    """RIO.L and RIO.AX cannot both be the series RIO."""
    spellings: dict[str, set[str]] = {}
    for line in lines:
        if line.series and not line.symbol:
            spellings.setdefault(line.series, set()).add(re.sub(r"\W", "", line.wanted.casefold()))
    for line in lines:
        if len(spellings.get(line.series or "", ())) > 1 and not table.series.exact(line.wanted):
            line.series = None
