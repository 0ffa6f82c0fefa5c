"""The holdings as returns times positions, a name each, for the figures that take them in that form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from xlrisk.arrays import Matrix
from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import known_pair
from xlrisk.market.prices import PriceTable
from xlrisk.names import quoted
from xlrisk.positions.lists import Positions
from xlrisk.reports.daily.basis import Basis, scale_of

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Linear:
    basis: Basis
    #: Of the held names. A position times its return is its gain.
    returns: pd.DataFrame
    positions: pd.Series
    #: Names with risk and next to no exposure, such as a spread. Their position is a mere stand-in.
    unsized: frozenset[str]

    @classmethod
    def of(cls, basis: Basis, gains: Matrix) -> "Linear":
        exposures, gains = basis.book.exposures, basis.by_name(gains)
        positions, sizes, values = basis.by_name(np.array([exposures, np.abs(exposures), basis.book.values]))
        best, worst = gains.max(axis=0), gains.min(axis=0)
        swing = np.maximum(best, -worst)
        is_flat = np.abs(positions) <= _ROUNDING * sizes
        is_held = ~is_flat | (np.maximum(swing, np.abs(values)) > _ROUNDING * sizes)
        if not is_held.any():
            raise XlriskError(
                "every position is zero, once the rows of each name are added.", argument="--positions"
            )
        # A return of -100 % or less cannot be compounded, and shows that the exposure is no measure of it.
        unsized = is_held & (is_flat | (np.where(positions > 0, -worst, best) >= np.abs(positions)))
        positions = np.where(unsized, sizes + 2 * swing, positions)[is_held]
        names = pd.Index([*basis.names])
        returns = pd.DataFrame(gains[:, is_held] / positions, basis.dates[1:], names[is_held], copy=False)
        return cls(basis, returns, pd.Series(positions, names[is_held]), frozenset(names[unsized]))

    @cached_property
    def idle_cash(self) -> frozenset[str]:
        """The names that are only cash in the base currency, and so never move."""
        book = self.basis.book
        is_idle = np.array([holding.kind.is_cash for holding in book.holdings]) & (book.currency_places == 0)
        return frozenset(name for name, rows in self.basis.names.items() if is_idle[rows].all())

    @cached_property
    def candidates(self) -> list[str]:
        """The series that are not held, where all of the market can be taken for prices in one currency."""
        book, prices = self.basis.book, self.basis.prices
        if not book.is_plain or (book.base and any(map(known_pair, book.market.catalogue.names))):
            return []
        used = {
            book.market.catalogue.find(holding.underlying)
            for holding in book.holdings
            if holding.name in self.positions.index and not holding.kind.is_cash
        }
        return [name for name in self._price_names if name not in used and name in prices.frame]

    @cached_property
    def listed(self) -> tuple[pd.DataFrame, pd.Series]:
        """Returns and positions in the market's order, with the candidates that cost no date."""
        others = self._others(self.candidates).dropna(axis=1)
        if self.basis.prices.given_returns is None:
            others = (others / others.shift() - 1).iloc[1:]
        returns = pd.concat([self.returns, others], axis=1) if others.shape[1] else self.returns
        order = [name for name in self._order if name in returns]
        returns = returns if order == [*returns] else returns[order]
        return returns, self.positions.reindex(order, fill_value=0.0)

    @property
    def tradable(self) -> Positions:
        """All that a file of trades may name, in the unit of the file of positions."""
        held = self.basis.tables
        amounts = self.positions.reindex(self._order, fill_value=0.0) / scale_of(held, self.basis.settings)
        return Positions(amounts, held.unit, [], held.source, held.sign)

    def table(self, also: Sequence[str] = ()) -> PriceTable:
        """The held names as series of their own, beside these of the market."""
        prices, returns, dates = self.basis.prices, self.returns, self.basis.dates
        if prices.given_returns is None:
            index = (1 + returns).cumprod().reindex(dates, fill_value=1.0)
            return replace(prices, frame=pd.concat([index, self._others(also)], axis=1))
        # A missing return stays a gap, so that no longer period is made to span it.
        given = prices.given_returns.filter(self.basis.book.market.names).dropna(how="all")
        days = returns.index.union(given.loc[dates[1] :].index)
        joined = pd.concat([returns, self._others(also)], axis=1).reindex(days)
        return replace(replace(prices, given_returns=joined).only([*joined]), given_returns=joined)

    @cached_property
    def _order(self) -> list[str]:
        basis = self.basis
        market = basis.tables.market if basis.prices.given_returns is None else basis.prices.frame
        return [*dict.fromkeys([*market.columns, *self.positions.index])]

    @cached_property
    def _price_names(self) -> list[str]:
        """The market's series that are not held under their own names, and may be prices."""
        prices, market = self.basis.prices, self.basis.tables.market
        names = [name for name in self._order if name not in self.positions.index]
        if prices.given_returns is not None:
            return names
        roles = self.basis.book.market.roles
        return [
            name
            for name, least in market[names].min().items()
            if least > 0
            and name not in prices.percent
            and (name not in roles or any(role.is_price for role in roles[name]))
        ]

    def _others(self, names: Sequence[str]) -> pd.DataFrame:
        """Prices in the base currency, or the returns that the files held, on the holdings' dates."""
        basis, book = self.basis, self.basis.book
        if faulty := [name for name in names if name not in self._price_names]:
            raise XlriskError(f"{quoted(faulty[0])} is not a price. Trade a holding, by its name.")
        if basis.prices.given_returns is not None:
            return basis.prices.given_returns[[*names]].reindex(basis.dates[1:])
        levels = basis.tables.market[[*names]].reindex(basis.dates)
        if not (book.foreign and names):
            return levels
        rows = zip(book.holdings, book.currency_places.tolist(), strict=True)
        places = {book.market.catalogue.find(row.underlying): at for row, at in rows if not row.kind.is_cash}
        if unknown := [name for name in names if name not in places]:
            raise XlriskError(
                f"{quoted(unknown[0])} is not held, so its currency is not known. Add a small position in "
                "it, with its currency."
            )
        growth = book.growth(book.market.moves)[:, [places[name] for name in names]]
        return levels * np.vstack([np.ones(len(names)), growth]).cumprod(axis=0)
