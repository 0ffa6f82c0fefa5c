"""Files of trades: changes in the positions."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.files.source import Source
from xlrisk.names import listing, quoted
from xlrisk.notices import Notice
from xlrisk.positions.ledger import (
    MONEY,
    QUANTITY,
    TRADE_NAME,
    WEIGHT,
    Ledger,
    Unit,
    amount_column,
    by_series,
    read_ledger,
    refuse_several_currencies,
    signed_column,
    stated_unit,
)
from xlrisk.positions.lists import Positions
from xlrisk.positions.vocabulary import PERCENT, SIGNS


@dataclass(frozen=True)
class Trades:
    #: Changes in the positions and in their unit: a row a series, a column a trade.
    amounts: pd.DataFrame
    notices: list[Notice]
    source: Source


def read_trades(
    path: Path, positions: Positions, options: ReadOptions = DEFAULTS, value: float | None = None
) -> Trades:
    """Proposed changes: one list of them, a list with a column that names each trade, or a column a trade.

    `value`, the portfolio's, converts between money and weights.
    """
    names = list(positions.amounts.index)
    ledger = read_ledger(path, names, options)
    entries = ledger.entries
    label = _trade_labels(ledger)
    numeric = [column for column in ledger.numeric if column != label]
    ledger = replace(ledger, numeric=numeric)
    meanings = MONEY + WEIGHT + PERCENT + QUANTITY + words.PRICE
    one_list = len(numeric) < 2 or label is not None or entries.column_called(meanings, numeric) is not None
    columns = [amount_column(ledger)] if one_list else numeric
    trades, units = {}, []
    for column in columns:
        values, unit = _trade_amounts(ledger, column, positions, options, value)
        units.append(unit)
        if one_list and np.isnan(values).any():
            entries.grid.note(
                "trade-without-amount",
                f"no amount for {listing(np.array(ledger.owners)[np.isnan(values)].tolist())}; taken as 0.",
            )
        values = np.nan_to_num(values)
        if label is None:
            title = entries.title(column) if len(columns) > 1 else "All trades"
            if title in trades:
                raise XlriskError(f"{entries.grid.label}: two trades are called {quoted(title)}. Rename one.")
            trades[title] = by_series(ledger.owners, values, names)
            continue
        labels = np.array(words.unified(entries.grid.column(label, entries.rows)))
        if "" in labels:
            row = entries.rows[labels.tolist().index("")]
            raise XlriskError(f"{entries.grid.place(row)}: the trade's name is missing. Every row needs one.")
        for title in dict.fromkeys(labels.tolist()):
            trades[title] = by_series(ledger.owners, values * (labels == title), names)
    entries.grid.note(
        "trade-unit", f"read the trades as changes in the positions, in {listing(sorted(set(units)))}."
    )
    return Trades(pd.DataFrame(trades), entries.grid.notices, ledger.source)


def _trade_labels(ledger: Ledger) -> int | None:
    entries = ledger.entries
    column = entries.column_called(TRADE_NAME)
    if column is None or (
        column in ledger.numeric and (len(ledger.numeric) == 1 or column != ledger.numeric[0])
    ):
        return None
    texts = {text.lower() for text in entries.grid.column(column, entries.rows)}
    return None if texts <= SIGNS.keys() else column


def _trade_amounts(
    ledger: Ledger, column: int, positions: Positions, options: ReadOptions, value: float | None
) -> tuple[Vector, Unit]:
    """A column in the unit of `positions.amounts`, and the unit that it was written in."""
    values, written = signed_column(ledger, column, options)
    label = ledger.entries.grid.label
    unit = stated_unit(ledger.entries.headings[column], written)
    unit = unit or _bare_unit(label, np.abs(np.nan_to_num(values)).max(), positions, value)
    if (unit == "money") != (positions.unit == "money"):
        if value is None:
            raise XlriskError(
                f"{label}: the trades are {unit}, but the positions are {positions.unit}. "
                "Write both in the same unit, or give the portfolio's --value."
            )
        values = values / value if unit == "money" else values * value
    if unit == "money" and not written:
        refuse_several_currencies(ledger, column)
    if unit == "money" and written and positions.currency and written != positions.currency:
        raise XlriskError(f"{label}: the trades are in {written}, the positions in {positions.currency}.")
    return values / (100 if unit == "percent" else 1), unit


def _bare_unit(label: str, largest_trade: float, positions: Positions, value: float | None) -> Unit:
    if _is_of_the_size(largest_trade, positions):
        return positions.unit
    too_large_for_percent = largest_trade > 100 * max(1, positions.amounts.abs().sum())
    if value and too_large_for_percent:
        return "money"
    raise XlriskError(
        f"{label}: the trades seem to be in another unit than the positions, which are {positions.unit}. "
        "Write both in the same unit, or say what the trades are with % signs or the heading value."
    )


def _is_of_the_size(largest_trade: float, positions: Positions) -> bool:
    """Whether bare numbers can be taken to be in the positions' unit."""
    gross = float(positions.amounts.abs().sum())
    if positions.unit == "weights":
        return largest_trade <= max(1, gross)
    if positions.unit == "percent":
        return largest_trade == 0 or 1 <= largest_trade <= 100 * max(1, gross)
    return largest_trade == 0 or largest_trade >= 1 or gross < 1000
