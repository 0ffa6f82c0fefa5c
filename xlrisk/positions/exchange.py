"""Amounts in several currencies: added up only at the market's exchange rates, or the file's own."""

import math
from collections.abc import Callable, Iterable

import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import WELL_KNOWN, parse_currency, routes_to
from xlrisk.names import listing, quoted
from xlrisk.positions.currencies import major
from xlrisk.positions.lines import Line, valued
from xlrisk.positions.statement import Statement
from xlrisk.positions.vocabulary import currency_of_sign


class Rates:
    """The last exchange rates of a market, into a base currency."""

    def __init__(self, market: pd.DataFrame, base: str | None) -> None:
        self.market, self.base = market, base
        self._routes = routes_to(base, market.columns.tolist()) if base else {}
        self._last: dict[str, float] = {}

    def series(self, currency: str) -> list[str]:
        return [leg.series for leg in self._routes.get(major(currency), ())]

    def reaches(self, currency: str) -> bool:
        return major(currency) in self._routes

    def of(self, currency: str) -> float:
        """What one unit of it, which may be a hundredth, is worth in the base. NaN without a rate."""
        rate = 1.0 if currency == major(currency) else 0.01
        if currency and self.base and not self.reaches(currency):
            return math.nan
        for name, power in self._routes.get(major(currency), ()):
            if name not in self._last:
                self._last[name] = float(self.market[name].dropna().iloc[-1])
            rate *= self._last[name] ** power if self._last[name] > 0 else math.nan
        return rate


def name_currencies(statement: Statement, base: str | None) -> str:
    """Turn the signs beside values into codes. Returns the account's currency, or "" if unknown."""
    known = {major(line.currency) for line in statement.lines} - {""}
    labels = {code for line in statement.lines for code in (line.currency, line.value_currency)}
    if not base and len(labels) == 1 and not labels <= WELL_KNOWN:
        # All in pence, or in "rupiah": one unit, which stays as it is.
        for line in statement.lines:
            line.currency = line.value_currency = ""
    for line in statement.lines:
        if line.currency and not parse_currency(line.currency):
            raise XlriskError(
                f"{line.place}: {quoted(line.currency)} is not a currency. Write a code such as USD."
            )
        line.value_currency = currency_of_sign(line.value_currency, [line.currency, *sorted(known), base])
    account = currency_of_sign(statement.amounts.account, [*sorted(known), base])
    if base and account not in ("", base, statement.amounts.account):
        statement.grid.note(
            "currency-inferred",
            f"took {statement.amounts.account} as {account}. A column called currency says otherwise.",
        )
    return account


def sizes(lines: Iterable[Line], rates: Rates, account: str, last: Callable[[str], float]) -> list[float]:
    """Roughly what each row is worth in one currency, to say how much of the whole it is."""
    found = []
    for line in lines:
        price = last(line.series) if line.series and not line.kind.has_premium else line.price
        worth = line.units * price * rates.of(line.currency)
        stated = line.value * rates.of(line.value_currency or account)
        found.append(next((size for size in (line.base_value, stated) if not math.isnan(size)), worth))
    return found


def keep_one_currency(statement: Statement, lines: list[Line], account: str, can_convert: bool) -> str | None:
    """Without a base currency nothing is converted. Returns the currency that the rows state, if they do."""
    for line in valued(lines):
        if not math.isnan(line.base_value):
            line.value, line.value_currency = line.base_value, ""
    listed = {major(line.currency) for line in lines} - {""}
    own = {major(line.value_currency or account if line.by_value else line.currency) for line in lines}
    if "" in own and len(listed) > 1 and own != {""}:
        own |= listed
    if len(codes := sorted(own - {""})) > 1:
        other_way = f" Or {_how_to_convert(codes, account)}" if can_convert else ""
        raise XlriskError(
            f"{statement.label} mixes amounts in {listing(codes)}. Convert them to one currency, and name it "
            f'in the heading: "value ({codes[0]})".{other_way}'
        )
    code = codes[0] if codes else min(listed) if len(listed) == 1 else ""
    if foreign := sorted(listed - {code}):
        remedy = f" To count them, {_how_to_convert(foreign, code)}" if can_convert else ""
        statement.grid.warn(
            "exchange-rates-left-out",
            f"some holdings are in {listing(foreign)}. Moves in exchange rates are not counted, unless their "
            f"prices are converted already.{remedy}",
        )
    for line in valued(lines):
        line.value /= 1 if line.value_currency == major(line.value_currency) else 100
        if line.currency not in ("", code):
            line.quantity = math.nan
        line.currency = line.value_currency = "" if foreign else major(line.currency)
    return code if any(line.currency for line in lines) else None


def _how_to_convert(codes: list[str], account: str) -> str:
    base = account or ("USD" if "USD" in codes else codes[0])
    other = next(code for code in codes if code != base)
    return f"name the base with --currency {base}, and add rates such as {other}{base} to the prices."


def choose_currencies(statement: Statement, lines: list[Line], account: str, rates: Rates) -> None:
    """Give each row a currency that the market can convert, and the value that is best converted."""
    base, unconverted = rates.base or "", set()
    for line in lines:
        line.value_currency = line.value_currency or account or base
        line.currency = line.currency or line.value_currency
        if line.by_value and not math.isnan(line.base_value):
            is_better = account == base or math.isnan(line.value) or not rates.reaches(line.value_currency)
            if is_better:
                line.value, line.value_currency = line.base_value, account or base
        if line.by_value and not rates.reaches(line.currency) and rates.reaches(line.value_currency):
            unconverted.add(major(line.currency))
            line.currency, line.quantity = line.value_currency, math.nan
        for code in (line.currency, line.value_currency) if line.by_value else (line.currency,):
            if not rates.reaches(code):
                raise XlriskError(
                    f"{line.place}: {quoted(line.name)} is in {code}. {_no_rate(major(code), rates)}"
                )
    if unconverted:
        statement.grid.warn(
            "exchange-rates-left-out",
            f"moves in {listing(sorted(unconverted))} are not counted; the file's own conversion is used. "
            + _no_rate(min(unconverted), rates),
        )


def _no_rate(code: str, rates: Rates) -> str:
    base = rates.base
    if code in map(str.upper, rates.market.columns):
        return (
            f'The series "{code}" could be quoted either way: add --fx per-{base} if it is the {code} '
            f"that 1 {base} buys, as the ECB has it, or --fx in-{base} if it is the price of 1 {code}."
        )
    return f"The prices have no exchange rate into {base}: add a series called {code}{base} or {base}{code}."


def convert_values(lines: list[Line], rates: Rates) -> None:
    """The holdings table has each value in the currency of its series."""
    for line in valued(lines):
        if line.value_currency != line.currency:
            line.value *= rates.of(line.value_currency) / rates.of(line.currency)
            line.value_currency = line.currency
