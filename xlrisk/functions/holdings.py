"""Risk from a list of what is held and the market's history."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.functions.portfolio import MethodName, method_for
from xlrisk.instruments import sensitivities
from xlrisk.instruments.book import Book
from xlrisk.instruments.currencies import Currency
from xlrisk.instruments.grouping import groups_by
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.kinds import Discounted
from xlrisk.instruments.measuring import BookRisk, add_up
from xlrisk.instruments.returns import returns_by_name
from xlrisk.instruments.standard_stress import standard_losses
from xlrisk.instruments.stress import Scenario, stress
from xlrisk.instruments.suspects import jump_notices
from xlrisk.notices import Notice
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs import books, scalars
from xlrisk.registry.inputs.holdings import read_currency, read_holdings_table
from xlrisk.registry.inputs.market import MarketTable
from xlrisk.registry.inputs.scenarios import read_scenarios_table
from xlrisk.registry.kinds import Confidence, Horizon, Kind, switch
from xlrisk.registry.labelled import Dated, DatedTable, Named, NamedColumn
from xlrisk.registry.results import Labelled, Number, Table
from xlrisk.risk.methods import Measure

TOPIC = "Holdings"

HoldingsTable = Annotated[
    list[Holding],
    Kind(
        "What is held: a header row with name, and quantity or value; then a row each.", read_holdings_table
    ),
]
MarketHistory = Annotated[
    MarketTable,
    Kind(
        "Prices, exchange rates, yields and volatilities, with a header row and a date column.", MarketTable
    ),
]
Base = Annotated[
    Currency | None, Kind("The base currency, such as USD. Without it nothing is converted.", read_currency)
]
Grouping = Annotated[
    str, Kind("A column of the holdings to group by, such as kind or sector.", scalars.read_text)
]
Scenarios = Annotated[
    list[Scenario] | None,
    Kind(
        "A table with the columns scenario, series and shock; or scenario, from and to.", read_scenarios_table
    ),
]
Implied = Annotated[bool, switch("Whether other series move by their regression on the shocked ones.")]
Standard = Annotated[bool, switch("Whether the standard scenarios follow those that are given.")]


def notices_on_gains(book: Book) -> list[Notice]:
    """What holds for every figure that comes from the book's gains."""
    jumps = jump_notices(book.market)  # first, since it has the late listings filled and noted
    return [*book.notices, *book.omissions, *jumps]


@contextmanager
def measuring(
    book: Book, confidence: float, method: str, horizon: float, *measures: Measure
) -> Iterator[BookRisk]:
    """The book's risk by a method. Its doubts are noted when the block ends."""
    chosen = method_for(method, len(book.market.days) - 1, confidence, "market")
    risk = BookRisk(book, chosen, confidence, horizon)
    yield risk
    messages.give(*risk.doubts(*measures), *notices_on_gains(book))


@worksheet_function(topic=TOPIC, example='holdings, market, 0.99, "historical", 1, "EUR"')
def holdings_var(
    holdings: HoldingsTable,
    market: MarketHistory,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
    currency: Base = None,
) -> Number:
    """Value-at-Risk of shares, cash, futures, options, bonds and liabilities, each repriced in full."""
    with measuring(books.join(holdings, market, currency), confidence, method, horizon, "var") as risk:
        return risk.total("var")


@worksheet_function(topic=TOPIC, example='holdings, market, 0.975, "filtered", 10, "EUR"')
def holdings_es(
    holdings: HoldingsTable,
    market: MarketHistory,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
    currency: Base = None,
) -> Number:
    """Expected shortfall of shares, cash, futures, options, bonds and liabilities, each repriced in full."""
    with measuring(books.join(holdings, market, currency), confidence, method, horizon, "es") as risk:
        return risk.total("es")


@worksheet_function(topic=TOPIC, example='holdings, market, "desk", 0.99, "historical", 1, "EUR"')
def holdings_risk(
    holdings: HoldingsTable,
    market: MarketHistory,
    by: Grouping = "name",
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
    currency: Base = None,
) -> Labelled:
    """Value, exposure and risk for each name or group. The contributions add up to VaR and to ES."""
    groups = groups_by(holdings, by, currency)
    book = books.join(holdings, market, currency)
    rows = []
    with measuring(book, confidence, method, horizon, "var", "es") as risk:
        columns = book.values, book.exposures, risk.contributions("var"), risk.contributions("es")
        sums = add_up(np.array(columns), list(groups.values())).T.tolist()
        for (label, members), (value, exposure, var, es) in zip(groups.items(), sums, strict=True):
            try:
                alone = risk.standalone_var(members)
            except XlriskError as error:
                alone = np.nan
                messages.warn("no-standalone-var", f'"{label}" has no standalone VaR. {error}')
            rows.append([label, value, exposure, alone, var, es])
    return Table([by, "value", "exposure", "standalone VaR", "VaR contribution", "ES contribution"], rows)


@worksheet_function(topic=TOPIC, example='holdings, market, "EUR"')
def holdings_returns(holdings: HoldingsTable, market: MarketHistory, currency: Base = None) -> DatedTable:
    """Each name's one-period gains over its exposure, with header and dates.

    With HOLDINGS_EXPOSURE as the positions, they are the input of VARC, IVAR_DEL, VAR_ROLLING and the rest.
    """
    return returns_table(books.join(holdings, market, currency))


def returns_table(book: Book) -> Dated:
    names, returns, notices = returns_by_name(book)
    messages.give(*notices, *notices_on_gains(book))
    return Dated(book.market.days[1:], names, returns)


@worksheet_function(topic=TOPIC, example='holdings, market, "EUR"')
def holdings_exposure(holdings: HoldingsTable, market: MarketHistory, currency: Base = None) -> NamedColumn:
    """Names beside their exposures: the value, or for a future or an option that of the units it is on."""
    book, groups = books.join(holdings, market, currency), groups_by(holdings, "name")
    messages.give(*book.notices)
    return Named("exposure", list(groups), add_up(book.exposures, list(groups.values())))


@worksheet_function(topic=TOPIC, example='holdings, market, scenarios, "EUR"')
def holdings_stress(
    holdings: HoldingsTable,
    market: MarketHistory,
    scenarios: Scenarios = None,
    currency: Base = None,
    implied: Implied = False,
    standard: Standard = False,
) -> Labelled:
    """The loss in each scenario, and each name's part of it. Shocks are instant, and a gain is negative.

    A shock is -0.2 for a fall of 20 % in a price, an exchange rate or a volatility, and 0.01 or "100bp" for a
    rise in a yield or a spread. A curve's name shocks all its terms. Without scenarios it gives the
    report's standard ones: shocks to whatever is held, and the crises that the history covers.
    """
    own = scenarios or []
    book = books.join(holdings, market, currency, [s.series for each in own for s in each.shocks])
    groups = groups_by(holdings, "name")
    losses, notices = stress(book, own, implied)
    tests = [(scenario.name, row) for scenario, row in zip(own, losses, strict=True)]
    if standard or not own:
        tests += standard_losses(book).items()
    rests_on_all_moves = implied and any(scenario.shocks for scenario in own)
    jumps = jump_notices(book.market) if rests_on_all_moves else []
    messages.give(*book.notices, *notices, *jumps)
    by_row = np.reshape([row for _, row in tests], (len(tests), len(holdings)))
    parts = add_up(by_row, list(groups.values())).tolist()
    rows = [[name, sum(row), *row] for (name, _), row in zip(tests, parts, strict=True)]
    return Table(["scenario", "loss", *groups], rows)


@worksheet_function(topic=TOPIC, example='holdings, market, "EUR"')
def bond_risk(holdings: HoldingsTable, market: MarketHistory, currency: Base = None) -> Labelled:
    """Each bond's and flow's value, duration, convexity and loss for one basis point, also by term.

    The value includes accrued interest. Duration is modified, and both it and convexity are against a
    parallel rise in the zero yields. The loss, DV01, is the slope times 0.0001, so the terms add up.
    """
    held = [row for row in holdings if issubclass(row.kind, Discounted) and not row.is_empty]
    if not held:
        raise XlriskError(
            "no row holds a bond or a flow. Say which do in the column kind.", argument="holdings"
        )
    book = books.join(held, market, currency)
    terms = sensitivities.curve_terms(book)
    rows = []
    for place, duration, convexity, by_term in sensitivities.bond_risks(book):
        losses = [by_term.get(term, 0.0) for term in terms]
        rows.append([held[place].name, float(book.values[place]), duration, convexity, sum(losses), *losses])
    messages.give(*book.notices)
    return Table(["name", "value", "duration", "convexity", "DV01", *terms], rows)
