"""The holdings table and its market, ready for the HOLDINGS functions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.files.source import Source
from xlrisk.instruments.currencies import parse_currency
from xlrisk.instruments.kinds import KINDS, columns_of
from xlrisk.market.names import SeriesNames
from xlrisk.market.naming import name_exchange_rates
from xlrisk.market.prices import PriceTable
from xlrisk.market.recipe import Origin, Recipe
from xlrisk.names import listing, quoted
from xlrisk.notices import Notice, by_severity
from xlrisk.positions import exchange
from xlrisk.positions.choices import NO_CHOICES, HoldingsOptions
from xlrisk.positions.exchange import Rates
from xlrisk.positions.holdings_table import as_table, equal_weights_note, note_total
from xlrisk.positions.ledger import Unit
from xlrisk.positions.lines import Line
from xlrisk.positions.matching import match_market
from xlrisk.positions.proof import forget_counts_in_pence, prove_currency, settle_scales
from xlrisk.positions.statement import Statement, read_statement
from xlrisk.positions.terms import give_rate
from xlrisk.positions.unknown import give_proxies, settle_unknown

_LARGEST_MISMATCH = 0.2


@dataclass(frozen=True)
class PortfolioTables:
    #: The holdings table. Percentages have become weights.
    table: pd.DataFrame
    #: Dated, with the series that are not held too.
    market: pd.DataFrame
    #: The base currency, if there is one.
    currency: str | None = None
    #: What the file held.
    unit: Unit = "money"
    #: What to show beside amounts: the sign or code written with them, or the base that was asked for.
    sign: str = ""
    notices: Sequence[Notice] = ()
    source: Source | None = None
    #: Each of the file's columns, and how it was read.
    columns: Sequence[tuple[str, str]] = ()
    recipe: Recipe = field(default_factory=Recipe)

    @property
    def groupings(self) -> list[str]:
        own = columns_of(KINDS[name] for name in set(self.table.get("kind", ())))
        return [heading for heading in self.table if heading not in own]

    def scaled(self, factor: float) -> Self:
        """With every amount multiplied, as weights are by the portfolio's value."""
        amounts = {name: self.table[name] * factor for name in ("quantity", "value") if name in self.table}
        return replace(self, table=self.table.assign(**amounts))


def read_holdings(
    path: Path | None,
    prices: PriceTable,
    reading: ReadOptions = DEFAULTS,
    choices: HoldingsOptions = NO_CHOICES,
) -> PortfolioTables:
    """The holdings in a file, or without one equal weights, and the market that values them."""
    choices = replace(choices, currency=base_currency(choices))
    recipe = Recipe({name: Origin(name) for name in prices.as_read()}, reading, choices.gaps)
    if path is None:
        return _equal_weights(prices, recipe, choices)
    on_names: list[Notice] = []
    if choices.fx:
        recipe = name_exchange_rates(recipe, choices.fx, on_names)
    values, has_levels = recipe.apply(prices.as_read()), prices.given_returns is None
    last = _last_prices(values) if has_levels else {}
    statement = read_statement(path, [*values.columns], last, reading, choices)
    rates = Rates(values, choices.currency)
    settle_scales(statement, last)
    account = exchange.name_currencies(statement, choices.currency)
    account = prove_currency(statement, account, choices.currency, values, last)
    sizes = exchange.sizes(statement.lines, rates, account, lambda name: last.get(name, math.nan))
    listed = settle_unknown(statement, sizes, choices)
    if not (lines := [line for line in listed if not line.is_empty]):
        raise XlriskError(f"{statement.label}: every position is zero, or left out.")
    give_rate(lines, choices.rate)
    base = choices.currency
    if base:
        exchange.choose_currencies(statement, lines, account, rates)
    else:
        base = exchange.keep_one_currency(statement, lines, account, can_convert=True)
    _check_amounts(statement, lines, rates, last, has_levels=has_levels)
    forget_counts_in_pence(lines, rates, last)
    total = math.fsum(
        line.value * rates.of(line.value_currency) for line in lines if not line.kind.is_margined
    )
    market, demand = match_market(
        lines, prices, recipe, rates, choices.curve_as, needs_curves=not statement.states_kinds
    )
    needed = {*demand.series}.union(*demand.curves.values())
    unused = [name for name in statement.series.names if name in market.levels and name not in needed]
    note_total(statement, listed, total, unused)
    written_sign = statement.amounts.sign if choices.currency in (None, account) else ""
    return PortfolioTables(
        as_table(lines, [*market.levels.columns]),
        market.levels,
        base,
        statement.amounts.unit,
        written_sign or choices.currency or "",
        by_severity([*statement.notices, *on_names, *market.notices]),
        statement.source,
        statement.columns,
        market.recipe,
    )


def _last_prices(market: pd.DataFrame) -> dict[str, float]:
    values = market.to_numpy()
    rows = len(values) - 1 - np.isfinite(values[::-1]).argmax(axis=0)
    return dict(zip(market.columns, values[rows, range(len(rows))].tolist(), strict=True))


def base_currency(choices: HoldingsOptions) -> str | None:
    if choices.currency is None:
        return None
    found = parse_currency(choices.currency)
    if found is None or found.unit != 1:
        raise XlriskError(f"--currency {choices.currency}: write a currency's code, such as USD, EUR or GBP.")
    return found.code


def _equal_weights(prices: PriceTable, recipe: Recipe, choices: HoldingsOptions) -> PortfolioTables:
    about_a_file = {
        "--position-column": choices.columns,
        "--skip-unknown": choices.skip_unknown,
        "--rate": choices.rate,
        "--fx": choices.fx,
    }
    if given := [option for option, value in about_a_file.items() if value]:
        raise XlriskError(f"{given[0]} needs --positions too.")
    names = [*recipe.origins]
    lines = [Line("", name, wanted=name, series=name, value=1 / len(names)) for name in names]
    give_proxies(lines, SeriesNames(names), choices.proxies)
    market, _ = match_market(lines, prices, recipe, Rates(pd.DataFrame(), None), None, needs_curves=False)
    notices = [equal_weights_note(len(names)), *market.notices]
    table, base = as_table(lines, names), choices.currency
    return PortfolioTables(table, market.levels, base, "weights", base or "", notices, recipe=market.recipe)


def _check_amounts(
    statement: Statement, lines: list[Line], rates: Rates, last: Mapping[str, float], *, has_levels: bool
) -> None:
    unit, doubts = statement.amounts.unit, []
    for line in lines:
        if line.by_value and (unit != "money" or not has_levels):
            line.quantity = math.nan
        if not line.by_value and unit != "money":
            raise XlriskError(
                f"{line.place}: {quoted(line.name)} has a quantity, and others have weights. Give all of "
                "them a quantity or a value in money."
            )
        if not has_levels and (
            not line.by_value or rates.series(line.currency) or rates.series(line.value_currency)
        ):
            what = "a currency cannot be converted" if line.by_value else "a quantity cannot be valued"
            raise XlriskError(
                f"{line.place}: {what} on returns, which do not say what {quoted(line.name)} is worth today. "
                "Give files of prices, or a column called value with all amounts in one currency."
            )
        price = last.get(line.series or "", math.nan)
        if (
            line.kind.follows_price
            and not line.kind.has_premium
            and not line.by_value
            and abs(line.price - price) > _LARGEST_MISMATCH * abs(price)
        ):
            doubts.append(f"{line.name} ({line.price:g} against {price:g})")
    if doubts:
        statement.grid.warn(
            "price-mismatch",
            "quantities are valued at the market's last prices, which are far from the file's for "
            f"{listing(doubts)}. Check the series, their currency and any split.",
        )
