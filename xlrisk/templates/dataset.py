"""What a template is filled with."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from xlrisk.files.options import ReadOptions
from xlrisk.market.prices import read_prices
from xlrisk.positions.lists import Positions
from xlrisk.positions.portfolio import PortfolioTables
from xlrisk.sample import CREDIT, PRICES_FILE
from xlrisk.sheets import formats, width_for

_WIDEST_NAME = 56


def amount_width_for(gross: float) -> float:
    return max(15, len(f"{gross:,.0f}") + 5)


@dataclass(frozen=True)
class Dataset:
    prices: pd.DataFrame
    source: str
    #: How many series are assets. The rest are liabilities, factors or a second portfolio.
    assets: int
    given_positions: Positions | None = None
    is_sample: bool = False
    #: For `portfolio`, in place of the positions. `prices` is then the market, and may hold yields.
    tables: PortfolioTables | None = None

    @classmethod
    def sample(cls, names: Sequence[str] = (), assets: int | None = None, since: str | None = None) -> Self:
        prices = read_prices([PRICES_FILE], ReadOptions(columns=tuple(names))).frame.loc[since:]
        prices = prices[list(names)] if names else prices
        return cls(prices, CREDIT, assets or prices.shape[1], is_sample=True)

    @property
    def names(self) -> list[str]:
        return list(self.prices.columns)

    @property
    def asset_names(self) -> list[str]:
        return self.names[: self.assets]

    @property
    def other_names(self) -> list[str]:
        return self.names[self.assets :]

    @property
    def return_count(self) -> int:
        return len(self.prices.dropna()) - 1

    @property
    def days(self) -> int:
        return int((self.prices.index[-1] - self.prices.index[0]).days)

    @property
    def positions(self) -> list[float]:
        return list((self.given_positions or Positions.equal(self.asset_names)).amounts)

    @property
    def gross(self) -> float:
        return sum(map(abs, self.positions))

    @property
    def amount_format(self) -> str:
        return formats.amount(self.gross)

    @property
    def loss_format(self) -> str:
        """For a mean loss, which is far smaller than the positions."""
        return formats.decimals(2) if self.gross >= 1e5 else formats.SCIENTIFIC

    @property
    def axis_format(self) -> str:
        return formats.COUNT if self.gross >= 1e5 else formats.GENERAL

    @property
    def amount_width(self) -> float:
        return amount_width_for(self.gross)

    def name_width(self, least: float = 13) -> float:
        return width_for(self.names, least, _WIDEST_NAME)
