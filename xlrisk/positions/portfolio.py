"""The holdings table and its market, ready for the HOLDINGS functions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.files.source import Source
from xlrisk.instruments.currencies import parse_currency, without_pairs
from xlrisk.market.names import SeriesNames
from xlrisk.market.prices import PriceTable
from xlrisk.names import listing, quoted
from xlrisk.positions import exchange
from xlrisk.positions.choices import NO_CHOICES, HoldingsOptions
from xlrisk.positions.exchange import Rates, by_value
from xlrisk.positions.holdings_table import COLUMNS, as_table, equal_weights_note, note_total
from xlrisk.positions.ledger import Unit
from xlrisk.positions.lines import Line
from xlrisk.positions.market import Market
from xlrisk.positions.proof import forget_counts_in_pence, prove_currency, settle_scales
from xlrisk.positions.statement import Statement, read_statement
from xlrisk.positions.terms import complete_options
from xlrisk.positions.unknown import give_proxies, settle_unknown

_LARGEST_MISMATCH = 0.2


@dataclass(frozen=True)
class PortfolioTables:
    #: The holdings table. Percentages have become weights.
    table: pd.DataFrame
    #: Dated, with the series that are not held too.
    market: pd.DataFrame
    #: The base currency, if there is one.
    currency: str | None
    #: What the file held.
    unit: Unit
    #: What to show beside amounts: the sign or code written with them, or the base that was asked for.
    sign: str
    notes: list[str]
    #: What bears on the figures so much that it belongs beside them.
    warnings: list[str]
    source: Source | None = None
    #: Each of the file's columns, and how it was read.
    columns: list[tuple[str, str]] = field(default_factory=list)

    @property
    def groupings(self) -> list[str]:
        return [heading for heading in self.table if heading not in COLUMNS]

    @property
    def is_plain(self) -> bool:
        """Whether it is only the values of stocks, each under its series' name and in the base currency."""
        own = {*self.table}.intersection(COLUMNS) - {"name", "quantity", "currency"}
        is_foreign = "currency" in self.table and bool({*self.table["currency"].dropna()} - {self.currency})
        return own == {"value"} and not is_foreign and bool(self.table["value"].notna().all())

    def scaled(self, factor: float) -> "PortfolioTables":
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
    market = Market(prices, prices.as_read().copy(deep=False))
    if path is None:
        return _equal_weights(market, choices)
    if choices.fx:
        market.name_exchange_rates(choices.fx)
    last = market.last_prices()
    statement = read_statement(path, [*market.values.columns], last, reading, choices)
    rates = Rates(market.values, choices.currency)
    settle_scales(statement, last)
    account = exchange.name_currencies(statement, choices.currency)
    account = prove_currency(statement, account, choices.currency, market.values, last)
    sizes = exchange.sizes(statement.lines, rates, account, lambda name: last.get(name, math.nan))
    listed = settle_unknown(statement, sizes, choices)
    if not (lines := [line for line in listed if not line.is_empty]):
        raise XlriskError(f"{statement.label}: every position is zero, or left out.")
    complete_options(lines, choices.rate)
    base = choices.currency
    if base:
        exchange.choose_currencies(statement, lines, account, rates)
    else:
        base = exchange.keep_one_currency(statement, lines, account, can_convert=True)
    _check_amounts(statement, lines, market, rates, last)
    forget_counts_in_pence(lines, rates, last)
    total = math.fsum(line.value * rates.of(line.value_currency) for line in lines if line.kind != "future")
    frame, needed = _prepared(market, lines, rates, choices, fills_in=not statement.states_kinds)
    note_total(
        statement,
        listed,
        total,
        [name for name in statement.series.names if name in frame and name not in needed],
    )
    same = not choices.currency or choices.currency == account
    return PortfolioTables(
        as_table(lines, [*frame.columns]),
        frame,
        base,
        statement.amounts.unit,
        statement.amounts.sign * same or choices.currency or "",
        [*statement.notes, *market.notes],
        [*statement.warnings, *market.warnings],
        statement.source,
        statement.columns,
    )


def base_currency(choices: HoldingsOptions) -> str | None:
    if choices.currency is None:
        return None
    found = parse_currency(choices.currency)
    if found is None or found.unit != 1:
        raise XlriskError(f"--currency {choices.currency}: write a currency's code, such as USD, EUR or GBP.")
    return found.code


def _equal_weights(market: Market, choices: HoldingsOptions) -> PortfolioTables:
    about_a_file = {
        "--position-column": choices.columns,
        "--skip-unknown": choices.skip_unknown,
        "--rate": choices.rate,
        "--fx": choices.fx,
    }
    if given := [option for option, value in about_a_file.items() if value]:
        raise XlriskError(f"{given[0]} needs --positions too.")
    names = [*market.values.columns]
    lines = [Line("", name, wanted=name, series=name, value=1 / len(names)) for name in names]
    give_proxies(lines, SeriesNames(names), choices.proxies)
    frame, _ = _prepared(market, lines, Rates(market.values, None), choices, fills_in=False)
    notes = [equal_weights_note(len(names)), *market.notes]
    sign = choices.currency or ""
    return PortfolioTables(
        as_table(lines, names), frame, choices.currency, "weights", sign, notes, market.warnings
    )


def _check_amounts(
    statement: Statement, lines: list[Line], market: Market, rates: Rates, last: Mapping[str, float]
) -> None:
    unit, doubts = statement.amounts.unit, []
    for line in lines:
        if by_value(line) and (unit != "money" or not market.has_levels):
            line.quantity = math.nan
        if not by_value(line) and unit != "money":
            raise XlriskError(
                f"{line.place}: {quoted(line.name)} has a quantity, and others have weights. Give all of "
                "them a quantity or a value in money."
            )
        if not market.has_levels and (
            not by_value(line) or rates.series(line.currency) or rates.series(line.value_currency)
        ):
            what = "a currency cannot be converted" if by_value(line) else "a quantity cannot be valued"
            raise XlriskError(
                f"{line.place}: {what} on returns, which do not say what {quoted(line.name)} is worth today. "
                "Give files of prices, or a column called value with all amounts in one currency."
            )
        price = last.get(line.series or "", math.nan)
        if (
            line.kind in ("stock", "future")
            and not by_value(line)
            and abs(line.price - price) > _LARGEST_MISMATCH * abs(price)
        ):
            doubts.append(f"{line.name} ({line.price:g} against {price:g})")
    if doubts:
        statement.warn(
            "quantities are valued at the market's last prices, which are far from the file's for "
            f"{listing(doubts)}. Check the series, their currency and any split."
        )


def _prepared(
    market: Market, lines: list[Line], rates: Rates, choices: HoldingsOptions, fills_in: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The market table and the series needed of it. The lines get their amounts as of its last date."""
    held = [*dict.fromkeys(line.series for line in lines if line.series)]
    currencies = {code for line in lines for code in (line.currency, line.value_currency)}
    pairs = [*dict.fromkeys(name for code in sorted(currencies) for name in rates.series(code))]
    futures = {line.series for line in lines if _may_be_negative(line)}
    market.refuse_non_prices([*dict.fromkeys([*held, *pairs])], futures)
    curves = market.prepare_curves(lines, choices.curve_as, fills_in)
    others = [*pairs, *market.prepare_terms(lines)]
    proxied = {line.series for line in lines if "proxy" in line.terms}
    needed = [*dict.fromkeys([*held, *others])]
    known = market.presence(needed, curves)
    if known.size:
        market.trim_start(known, without_pairs(held), choices.gaps, proxied)
        is_list = not others and not curves and all(map(by_value, lines))
        market.trim_end(known, without_pairs(held), together=is_list or choices.gaps == "drop")
    frame = market.levels(needed)
    today = frame.loc[: max(known.index[known.all(axis=1)][-1:], default=None)]
    if rates.base:
        exchange.convert_values(lines, Rates(today, rates.base))
    for line in lines:
        if line.kind == "future" and by_value(line):
            line.quantity = line.value / today[line.series].dropna().iloc[-1]
            line.terms["multiplier"] = 1.0
    return frame, [*needed, *(name for terms in curves for name in terms)]


def _may_be_negative(line: Line) -> bool:
    on_future = (
        line.kind == "option" and "rate" in line.terms and line.terms["rate"] == line.terms.get("yield")
    )
    return line.kind == "future" or on_future
