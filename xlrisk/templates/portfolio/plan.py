"""What the sheets need to know of the holdings: how much room to leave, and how to show amounts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from xlrisk.arrays import Vector
from xlrisk.instruments.book import Book
from xlrisk.instruments.catalogue import Role
from xlrisk.instruments.curves import split_term
from xlrisk.instruments.trading import one_of_each
from xlrisk.positions.portfolio import PortfolioTables
from xlrisk.registry.inputs.books import open_book
from xlrisk.sheets import formats, width_for
from xlrisk.templates.dataset import Dataset, amount_width_for

SPARE_ROWS = 10
#: Below this gross exposure the amounts are weights, and results are shown as percentages.
LEAST_MONEY = 10
#: The first two arguments of the functions on holdings, and the base. Calc would pass a blank cell as 0.
TABLES, BASE = "Holdings,Prices", 'BaseCurrency&""'
_WEIGHT_FORMAT = "#,##0.000%"
_WIDEST_NAME = 44


@dataclass(frozen=True)
class Plan:
    data: Dataset
    tables: PortfolioTables
    book: Book

    @classmethod
    def of(cls, data: Dataset) -> Self:
        tables = data.tables or PortfolioTables(
            pd.DataFrame({"name": data.names, "value": data.positions}), data.prices
        )
        return cls(data, tables, open_book(tables.table, data.prices, tables.currency))

    @cached_property
    def units(self) -> Book:
        """One of every row, so that those at 0 are provided for too."""
        return Book(one_of_each(self.book.holdings), self.book.quotes, self.book.base)

    @property
    def labels(self) -> list[str]:
        return [holding.name for holding in self.units.holdings]

    @property
    def room(self) -> int:
        """How many holdings the sheets can show."""
        return len(self.tables.table) + SPARE_ROWS

    @property
    def exposures(self) -> Vector:
        exposures: Vector = self.book.exposures
        return exposures

    @property
    def gross(self) -> float:
        return float(np.abs(self.exposures).sum())

    @property
    def is_money(self) -> bool:
        return self.gross >= LEAST_MONEY

    @property
    def amount_format(self) -> str:
        return self.money_format(self.gross) if self.is_money else _WEIGHT_FORMAT

    @property
    def input_format(self) -> str:
        """Never a percentage: 500 typed into such a cell would become 5."""
        return self.amount_format if self.is_money else formats.decimals(4)

    @staticmethod
    def money_format(gross: float) -> str:
        return formats.decimals(0 if gross >= 1e5 else 2)

    @property
    def axis_format(self) -> str:
        return formats.COUNT if self.gross >= 1e4 else formats.GENERAL

    @property
    def amount_width(self) -> float:
        return amount_width_for(self.gross)

    def name_width(self, least: float = 16) -> float:
        return width_for(self.labels, least, _WIDEST_NAME)

    @cached_property
    def price_names(self) -> list[str]:
        """The series that DATA_CHECK can judge: the prices and exchange rates that are held or complete."""
        roles, prices = self.units.market.roles, self.data.prices
        priced = {Role.PRICE, Role.FUTURE, Role.EXCHANGE_RATE}
        return [
            name
            for name, lowest in prices.min().items()
            if (
                not priced.isdisjoint(roles[name]) and (lowest > 0 or Role.FUTURE not in roles[name])
                if name in roles
                else lowest > 0 and not split_term(name) and prices[name].notna().all()
            )
        ]
