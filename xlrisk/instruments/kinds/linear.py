"""Holdings whose value is a straight line in one price."""

from collections.abc import Sequence

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.kinds.base import Kind
from xlrisk.instruments.market import Market, Scenarios
from xlrisk.instruments.terms import MULTIPLIER, PROXY, QUANTITY, SERIES, VALUE

_LARGEST_MISMATCH = 0.2


def _amounts(kind: Kind, prices: Vector) -> Vector:
    """Each holding's stated value, or else its quantity at today's price."""
    amounts = []
    for holding, price in zip(kind.holdings, prices.tolist(), strict=True):
        worth, stated = holding.units * price, holding.value
        amounts.append(worth if stated is None else stated)
        if stated and holding.quantity is not None and abs(worth - stated) > _LARGEST_MISMATCH * abs(stated):
            kind.warn(
                "value-mismatch",
                holding,
                f"the value {stated:,.2f} is used, but the quantity is worth {worth:,.2f} at the market's "
                "last price. Check the currency, the series and any split.",
            )
    return np.array(amounts)


class Stock(Kind):
    """Anything with a price."""

    name, also_called = "stock", ("equity", "equities", "equit", "share", "etf", "fund", "index", "crypto")
    required = ((QUANTITY, VALUE),)
    optional = (SERIES, MULTIPLIER, PROXY)
    is_plain = True

    def __init__(self, holdings: Sequence[Holding], market: Market) -> None:
        super().__init__(holdings, market)
        self._amounts = _amounts(self, self.prices)

    def values(self, scenarios: Scenarios) -> Matrix:
        return scenarios.levels[:, self.columns] / self.prices * self._amounts


class Cash(Kind):
    name = "cash"
    also_called = (
        "liquidity", "kas", "tunai", "bargeld", "barmittel", "liquiditat", "liquidites", "liquidita",
        "efectivo", "contanten", "sweep",
    )  # fmt: skip
    required = ((QUANTITY, VALUE),)
    is_plain = is_cash = True

    def __init__(self, holdings: Sequence[Holding], market: Market) -> None:
        super().__init__(holdings, market)
        self._amounts = _amounts(self, np.ones(len(holdings)))

    def values(self, scenarios: Scenarios) -> Matrix:
        return np.tile(self._amounts, (len(scenarios.levels), 1))

    def least_values(self, values: Vector) -> Vector:
        return values


class Future(Kind):
    name, also_called = "future", ("futures", "fut", "swap", "swaps", "cfd", "cfds")
    required = (QUANTITY, MULTIPLIER)
    optional = (SERIES, PROXY)
    is_paid_for, is_margined = False, True

    def values(self, scenarios: Scenarios) -> Matrix:
        values: Matrix = (scenarios.levels[:, self.columns] - self.prices) * self.units
        return values

    def least_values(self, values: Vector) -> Vector:
        bounded = (self.units > 0) & self.market.by_ratio[self.columns]
        return np.where(bounded, -self.exposures(values), -np.inf)
