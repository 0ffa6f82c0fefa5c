"""Positions as one amount for each series, which is what the papers' workbooks and trades work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.files.source import Source
from xlrisk.names import listing, quoted
from xlrisk.notices import Notice
from xlrisk.positions import exchange
from xlrisk.positions.choices import NO_CHOICES, HoldingsOptions
from xlrisk.positions.holdings_table import equal_weights_note, note_total
from xlrisk.positions.ledger import Unit, by_series
from xlrisk.positions.lines import Line
from xlrisk.positions.statement import read_statement
from xlrisk.positions.unknown import settle_unknown


@dataclass(frozen=True)
class Positions:
    #: By series, in the order of the prices, 0 where none is held. Percentages have become weights.
    amounts: pd.Series
    #: What the file held.
    unit: Unit
    notices: list[Notice]
    source: Source | None = None
    #: The sign or code written with the amounts, if any.
    currency: str = ""

    @classmethod
    def equal(cls, names: Sequence[str]) -> "Positions":
        weights = pd.Series(1 / len(names), index=list(names), name="position")
        return cls(weights, "weights", [equal_weights_note(len(names))])


def read_positions(
    path: Path, names: Sequence[str], options: ReadOptions = DEFAULTS, choices: HoldingsOptions = NO_CHOICES
) -> Positions:
    """The positions in the series called `names`. They are never normalised, and nothing is converted."""
    statement = read_statement(path, names, {}, options, choices)
    account = exchange.name_currencies(statement, None)
    sizes = exchange.sizes(statement.lines, exchange.Rates(pd.DataFrame(), None), account, lambda _: math.nan)
    lines = settle_unknown(statement, sizes, choices)
    for line in lines:
        _refuse_unvalued(line)
    exchange.keep_one_currency(statement, lines, account, can_convert=False)
    if cash := [line.name for line in lines if line.kind.is_cash]:
        statement.grid.note(
            "cash-left-out", f"left out the cash ({listing([*dict.fromkeys(cash)])}), which has no series."
        )
    lines = [line for line in lines if not line.kind.is_cash]
    values = [line.value for line in lines]
    amounts = by_series([str(line.series) for line in lines], np.array(values), names)
    if not amounts.any():
        raise XlriskError(f"{statement.label}: every position is zero.")
    note_total(statement, lines, amounts.sum(), names)
    unit, sign, *_ = statement.amounts
    return Positions(amounts.rename("position"), unit, statement.notices, statement.source, sign)


def _refuse_unvalued(line: Line) -> None:
    if not (line.kind.takes_value or line.kind.is_margined):
        raise XlriskError(
            f"{line.place}: {quoted(line.name)} is of the kind {line.kind.name}, which only report and the "
            "portfolio workbook can price. Delete its row."
        )
    if not line.by_value:
        raise XlriskError(
            f"{line.place}: the file holds numbers of shares or units. Add a column called value, with each "
            "one's market value in one currency."
        )
