"""From the two tables and a base currency to a book."""

from collections.abc import Collection, Iterator, Sequence

from xlrisk.instruments.book import Book
from xlrisk.instruments.catalogue import Catalogue, Need, Role
from xlrisk.instruments.currencies import Currency
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.needs import needs_of
from xlrisk.registry.inputs.holdings import read_currency, read_holdings_table
from xlrisk.registry.inputs.market import MarketTable


def join(
    holdings: Sequence[Holding], market: MarketTable, base: Currency | None, shocked: Collection[str] = ()
) -> Book:
    def needed(catalogue: Catalogue) -> Iterator[str | None]:
        for need in _all_needs(holdings, catalogue, base):
            yield from (need.series, need.proxy)
        for name in shocked:
            yield from (catalogue.find(name), *(term.series for term in catalogue.curve(name)))

    return Book(holdings, market.quotes(lambda catalogue: [*filter(None, needed(catalogue))]), base)


def open_book(holdings: object, market: object, currency: str | None = None) -> Book:
    """What the HOLDINGS functions work on, for callers that ask many things of one book."""
    return join(
        read_holdings_table(holdings), MarketTable(market), read_currency(currency) if currency else None
    )


def series_needed(
    holdings: Sequence[Holding], names: Sequence[str], base: Currency | None
) -> dict[str, Role]:
    """Every series that the holdings may be priced on, with all their curves' terms but no proxy."""
    return {need.series: need.role for need in _all_needs(holdings, Catalogue(names), base)}


def _all_needs(holdings: Sequence[Holding], catalogue: Catalogue, base: Currency | None) -> list[Need]:
    curves = dict.fromkeys(
        name for row in holdings if not row.is_empty for name in row.kind.curves_named(row.terms)
    )
    terms = [Need(term.series, Role.YIELD) for curve in curves for term in catalogue.curve(curve)]
    return [*needs_of(holdings, catalogue, 0, base).series, *terms]
