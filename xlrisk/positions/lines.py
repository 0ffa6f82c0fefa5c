"""One holding as the file has it: what it is, and of what kind."""

import math
import re
from dataclasses import dataclass, field

from xlrisk.errors import XlriskError
from xlrisk.names import listing, quoted
from xlrisk.positions.evidence import Row
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.symbols import OptionSymbol, read_description, read_symbol
from xlrisk.positions.vocabulary import CURRENCIES, currency_in, is_cash, kind_of, may_be_cash

KINDS = ("stock", "cash", "future", "option", "bond", "flow")
#: A future is worth little or nothing beside its notional amount.
_MOST_OF_NOTIONAL = 0.2
_MONEY_MARKET_TICKER = re.compile(r"[A-Z]{3}XX\**|.+\*\*")


@dataclass
class Line:
    """Numbers that the file does not give are NaN."""

    place: str
    name: str
    kind: str = "stock"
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
    terms: dict[str, object] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    #: Its numbers under unknown headings, in a file without quantities. One may be the quantity.
    unread: tuple[float, ...] = ()
    #: Why it has no series, if not for want of one of its name; with advice.
    fault: str = ""

    @property
    def is_unknown(self) -> bool:
        return self.series is None and self.kind in ("stock", "future", "option")

    @property
    def is_empty(self) -> bool:
        """Whether nothing is held. A future or an option may be worth nothing, and still be held."""
        sizes = [size for size in (self.value, self.base_value) if not math.isnan(size)]
        by_value = sizes and (self.kind in ("stock", "cash") or math.isnan(self.quantity))
        return not any(sizes) if by_value else self.quantity == 0


def identify(table: PositionTable) -> list[Line]:
    lines = [_identified(table, row) for row in range(len(table))]
    _keep_listings_apart(table, lines)
    near = {line.wanted: line.series for line in lines if line.series and not table.series.exact(line.wanted)}
    if near:
        table.grid.note(f"matched {listing([f'{name} with {series}' for name, series in near.items()], 20)}.")
    for line in lines:
        if line.name == line.wanted and line.series:
            line.name = line.series
    if table.column("kind") is None and (cash := [line.name for line in lines if line.kind == "cash"]):
        table.grid.note(f"took {listing([*dict.fromkeys(cash)])} as cash.")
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
    if stated in ("", "option") and not cells.is_debt:
        _read_option(table, line, own, labels)
    line.wanted = given or (line.symbol.underlying if line.symbol else _known_label(table, labels))
    if (
        given
        and table.series.find(own)
        and "underlying" in table.headings[table.columns("series")[0]].lower()
    ):
        line.wanted = own
    line.series = cells.series = table.series.find(line.wanted)
    if stated not in KINDS and not line.symbol and cells.is_issuers_bond():
        _part_from_issuer(line, labels)
    line.kind = _stated_kind(line, stated) or _evident_kind(cells, line)
    if line.kind == "option" and not (line.symbol or stated or cells.has("right", "strike", "expiry")):
        line.series = None
        line.fault = (
            f"cannot read the option {quoted(line.name)}. Write it as AAPL 250117C00150000, or give the "
            "columns series, right, strike and expiry."
        )
    if line.kind in ("cash", "bond", "flow"):
        line.series = line.series if stated and given else None
        line.name = line.name or "Cash" * (line.kind == "cash")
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


def _known_label(table: PositionTable, labels: list[str]) -> str:
    return next((label for label in labels if table.series.find(label)), labels[0] if labels else "")


def _stated_kind(line: Line, stated: str) -> str | None:
    if not stated or stated in KINDS:
        return stated
    if (kind := kind_of(stated)) or re.search(r"\b(?:equit|stock|share|etf|fund|index|crypto)", stated):
        return kind if kind and not (kind == "bond" and line.series) else "stock"
    raise XlriskError(
        f"{line.place}: {quoted(stated)} is not a kind of holding. The kinds are {', '.join(KINDS)}. If the "
        "column only sorts the rows into groups, give it another heading."
    )


def _evident_kind(cells: Row, line: Line) -> str:
    value = cells.value
    if line.symbol or cells.is_option():
        return "option"
    if "future" in cells.classes or abs(value) < _MOST_OF_NOTIONAL * abs(cells.number("notional")):
        return "future"
    if _is_cash(cells.table, cells.row, line, cells.labels, "cash" in cells.classes, value):
        return "cash"
    return "bond" if line.series is None and cells.has("maturity", "quantity") else "stock"


def _is_cash(
    table: PositionTable, row: int, line: Line, labels: list[str], is_classed: bool, value: float
) -> bool:
    is_code = line.name.upper() in CURRENCIES
    is_called_so = is_classed or any(map(is_cash, labels))
    flags = [column for column in table.columns("") if is_cash(table.headings[column])]
    if not line.series and any(table.texts(column)[row].lower() in ("y", "yes", "true") for column in flags):
        return True
    if line.series and table.series.exact(line.wanted):
        # In a mere list, USD is the series of that name. In a fund's export it is the fund's dollars.
        return is_code and is_called_so and bool(table.columns("quantity", "currency", "listing currency"))
    at_par = abs(line.quantity - value) < min(1, 0.01 * abs(value)) and (
        math.isnan(line.price) or line.price == 1
    )
    unpriced = (math.isnan(line.quantity) or line.quantity == 0) and not line.price > 1
    is_foreign = is_classed and any(map(currency_in, labels))
    if is_called_so or (is_code and not line.series):
        # Pathward's ticker is CASH, and a fund of bills may be classed as cash.
        return (
            at_par
            or unpriced
            or line.price == 1
            or (math.isnan(line.price) and not line.series)
            or is_foreign
            or (is_code and is_called_so)
        )
    if line.series:
        return False
    # Some funds quote a money-market fund per 100, as they do a bond.
    if (unpriced or abs(line.quantity - value) < 1) and _MONEY_MARKET_TICKER.fullmatch(line.name):
        return True
    ticker = table.texts(table.column("key"))[row]
    hinted = any(map(may_be_cash, labels)) or bool(_MONEY_MARKET_TICKER.fullmatch(ticker))
    return (at_par and (hinted or not ticker)) or (
        hinted and (line.price == 1 or _lacks_units(table, unpriced))
    )


def _lacks_units(table: PositionTable, unpriced: bool) -> bool:
    return unpriced and bool(table.columns("quantity"))


def _keep_listings_apart(table: PositionTable, lines: list[Line]) -> None:
    """RIO.L and RIO.AX cannot both be the series RIO."""
    spellings: dict[str, set[str]] = {}
    for line in lines:
        if line.series and not line.symbol:
            spellings.setdefault(line.series, set()).add(re.sub(r"\W", "", line.wanted.casefold()))
    for line in lines:
        if len(spellings.get(line.series or "", ())) > 1 and not table.series.exact(line.wanted):
            line.series = None
