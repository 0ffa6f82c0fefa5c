"""What a list of holdings needs from a market: series, and a way to the base currency."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xlrisk.errors import XlriskError
from xlrisk.instruments.catalogue import Catalogue, Need, Role
from xlrisk.instruments.currencies import WELL_KNOWN, Currency, Leg, known_pair, routes_to
from xlrisk.instruments.holding import Holding
from xlrisk.names import listing


class Needs(NamedTuple):
    series: list[Need]
    #: For each foreign currency, the rates whose product is its price in the base.
    routes: dict[str, tuple[Leg, ...]]


def needs_of(
    holdings: Sequence[Holding], catalogue: Catalogue, last_day: float, base: Currency | None
) -> Needs:
    held = [holding for holding in holdings if not holding.is_empty]
    routes = _routes(held, catalogue, base)
    series: dict[Need, Holding] = {}
    for holding in held:
        for need in holding.kind.needs(holding, catalogue, last_day):
            series.setdefault(need, holding)
        _check_quote(holding, holding.currency or base)
        _check_cash(holding, base)
    _refuse_unknown({n.series: h for n, h in series.items() if catalogue.find(n.series) is None}, catalogue)
    legs = [Need(leg.series, Role.EXCHANGE_RATE) for route in routes.values() for leg in route]
    return Needs([*series, *legs], routes)


def _refuse_unknown(unknown: dict[str, Holding], catalogue: Catalogue) -> None:
    remedy = "Add the prices, name the right ones in the column series, or for cash write the kind cash."
    if len(unknown) == 1:
        ((name, holding),) = unknown.items()
        raise holding.fault(f'the market has no series "{name}".{catalogue.hint(name)} {remedy}')
    if unknown:
        listed = listing((f'"{name}" (row {holding.row})' for name, holding in unknown.items()), most=20)
        raise XlriskError(f"the market has no series {listed}. {remedy}", argument="holdings")


def _routes(
    held: Sequence[Holding], catalogue: Catalogue, base: Currency | None
) -> dict[str, tuple[Leg, ...]]:
    first: dict[str | None, Holding] = {}
    for holding in held:
        first.setdefault(holding.currency.code if holding.currency else None, holding)
    if base is None:
        if len(first) > 1:
            listed = listing((f"{code or 'none'} in {holding.place}" for code, holding in first.items()), 8)
            raise XlriskError(
                f"the holdings are in several currencies ({listed}). Name the base currency, "
                "which is also that of the rows without one.",
                argument="currency",
            )
        return {}
    foreign = {code: holding for code, holding in first.items() if code and code != base.code}
    routes = routes_to(base.code, catalogue.names) if foreign else {}
    for code, holding in foreign.items():
        if code not in routes:
            bare = f' A bare "{code}" does not say which way it is quoted.' if catalogue.find(code) else ""
            raise holding.fault(
                f"the market has no exchange rate from {code} to {base.code}. Add a series called "
                f"{code}{base.code}, the price of 1 {code} in {base.code}, or {base.code}{code}.{bare}"
            )
    return {code: routes[code] for code in foreign}


def _check_cash(holding: Holding, base: Currency | None) -> None:
    if base and holding.kind.is_cash and holding.currency is None:
        for code in WELL_KNOWN.intersection(re.findall(r"\b[A-Z]{3}\b", holding.name)) - {base.code}:
            raise holding.fault(f"it has no currency, so it would count as {base.code}. Write {code} there.")


def _check_quote(holding: Holding, currency: Currency | None) -> None:
    """A contract on USDJPY pays yen. Taken for dollars, it would be 150 times too large."""
    counts_units = holding.kind.follows_price and holding.value is None
    pair = known_pair(holding.underlying) if currency and counts_units else None
    if pair and currency and pair[1] != currency.code:
        raise holding.fault(
            f'"{holding.underlying}" is a price in {pair[1]}, not {currency.code}. Write {pair[1]} as its '
            f"currency, and count its units in {pair[0]}."
        )
