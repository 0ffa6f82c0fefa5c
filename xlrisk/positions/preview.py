"""A file of positions by itself, for a look at it before there are prices."""

import math
from pathlib import Path

import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.notices import warning
from xlrisk.positions import exchange
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.holdings_table import as_table
from xlrisk.positions.lines import valued
from xlrisk.positions.portfolio import PortfolioTables, base_currency
from xlrisk.positions.statement import read_statement
from xlrisk.positions.terms import give_rate


def preview_holdings(path: Path, reading: ReadOptions, choices: HoldingsOptions) -> PortfolioTables:
    """Every name is taken to have a series, and what only a market can settle is a warning."""
    statement = read_statement(path, [], {}, reading, choices)
    lines = [line for line in statement.lines if not line.is_empty]
    if not lines:
        raise XlriskError(f"{statement.label}: every position is zero.")
    for line in lines:
        line.series = line.wanted if line.is_unknown else None
    account = exchange.name_currencies(statement, base_currency(choices))
    currency = None
    try:
        currency = exchange.keep_one_currency(statement, lines, account, can_convert=True)
    except XlriskError as error:
        statement.grid.notices.append(warning("mixed-currencies", str(error)))
        for line in valued(lines):
            line.currency = line.value_currency or account
    try:
        give_rate(lines, choices.rate)
    except XlriskError as error:
        statement.grid.notices.append(warning("no-interest-rate", str(error)))
    for line in lines:
        if line.kind.is_margined and line.by_value:
            line.terms["notional"], line.value = line.value, math.nan
    statement.grid.note("no-market", "no prices were given, so the names were not matched with any series.")
    unit, sign, *_ = statement.amounts
    table = as_table(lines, [*dict.fromkeys(line.name for line in lines)])
    return PortfolioTables(
        table,
        pd.DataFrame(),
        currency,
        unit,
        sign,
        statement.notices,
        statement.source,
        statement.columns,
    )
