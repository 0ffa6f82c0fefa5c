"""What a report is made from."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from xlrisk.errors import XlriskError, blaming
from xlrisk.files.numbers import is_ambiguous
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.functions.portfolio import read_method
from xlrisk.market.curves import Curve
from xlrisk.market.prices import PriceTable
from xlrisk.market.scenarios import ScenarioFile
from xlrisk.positions.cashflows import CashFlows
from xlrisk.positions.choices import NO_CHOICES, HoldingsOptions
from xlrisk.positions.lists import Positions
from xlrisk.positions.portfolio import PortfolioTables
from xlrisk.positions.trades import Trades
from xlrisk.registry.inputs.scalars import read_confidence

#: The daily decay of RiskMetrics, which the methods `ewma` and `filtered` use too.
DECAY = 0.94


@dataclass(frozen=True)
class Inputs:
    prices: PriceTable
    tables: PortfolioTables
    #: Reads them, given the exposures, which are known only once the holdings are priced.
    trades: Callable[[Positions], Trades] | None = None
    liabilities: PriceTable | None = None
    factors: PriceTable | None = None
    cashflows: tuple[CashFlows, Curve] | None = None
    scenarios: ScenarioFile | None = None
    reading: ReadOptions = DEFAULTS
    choices: HoldingsOptions = NO_CHOICES
    credit: str = ""


@dataclass(frozen=True)
class Limit:
    amount: float
    #: Whether it is a fraction of the portfolio's value, and not in the positions' unit.
    is_share: bool


@dataclass(frozen=True)
class Settings:
    confidence: float = 0.95
    horizon: int = 1
    method: str = "historical"
    window: int = 250
    #: The portfolio's value in money.
    value: float | None = None
    limit: Limit | None = None
    funding_ratio: float | None = None
    #: How many of the latest returns the estimates use. By default all.
    lookback: int | None = None
    #: Whether the series that a scenario does not name follow those that it does.
    implied: bool = False


def parse_confidence(text: str) -> float:
    with blaming("--confidence"):
        return read_confidence(text)


def parse_method(text: str) -> str:
    with blaming("--method"):
        return read_method(text)


def parse_amount(option: str, text: str) -> float:
    """A number above zero. A per cent sign divides it by 100."""
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise XlriskError(
            f'"{text}" is not a number above zero. Write it without thousands marks.', argument=option
        )
    return number / 100 if "%" in text else number


def _parse_money(option: str, text: str) -> float:
    amount = parse_amount(option, text)
    if "%" not in text and is_ambiguous(text):
        raise XlriskError(
            f'the point in "{text}" could mark thousands or decimals. Write {1000 * amount:.0f} '
            f"or {amount:.4f}.",
            argument=option,
        )
    return amount


def parse_limit(text: str) -> Limit:
    return Limit(_parse_money("--limit", text), is_share="%" in text)


def parse_value(text: str) -> float:
    if "%" in text:
        raise XlriskError("--value is an amount of money, not a percentage.")
    return _parse_money("--value", text)
