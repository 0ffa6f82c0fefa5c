"""Calls and puts on shares, indices, futures and currencies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.instruments.catalogue import Role
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.kinds.base import Kind
from xlrisk.instruments.market import FLOOR, Market, Scenarios
from xlrisk.instruments.pricing import options
from xlrisk.instruments.pricing.european import Greeks, Terms
from xlrisk.instruments.terms import (
    CURVE,
    EXPIRY,
    MULTIPLIER,
    PRICE,
    PROXY,
    QUANTITY,
    RATE,
    RIGHT,
    SERIES,
    STRIKE,
    STYLE,
    VOL,
    YIELD,
)

#: A strike this many times the price, or this many times less, is probably in another unit.
_FARTHEST_STRIKE = 20


class Option(Kind):
    name = "option"
    also_called = ("options", "opt", "fop", "call", "put", "calls", "puts", "optie", "opties", "optionen")
    required = (QUANTITY, MULTIPLIER, RIGHT, STRIKE, EXPIRY, (VOL, PRICE), (RATE, CURVE))
    optional = (SERIES, PROXY, STYLE, YIELD)
    exclusive = ((VOL, PRICE), (RATE, CURVE))
    is_paid_for, is_curved = False, True

    def __init__(self, holdings: Sequence[Holding], market: Market) -> None:
        super().__init__(holdings, market)
        self.is_american = np.array([holding[STYLE] == "american" for holding in holdings])
        years, vols = self.years_until(EXPIRY, "expired"), [holding.get(VOL) for holding in holdings]
        self._follows_series = np.array([isinstance(vol, str) for vol in vols])
        self._vol_columns = [market.index(vol) for vol in vols if isinstance(vol, str)]
        self._curves = {
            place: self.curve_weights(curve, years[place : place + 1])
            for place, holding in enumerate(holdings)
            if (curve := holding.get(CURVE))
        }
        self._fixed = Terms(
            sign=np.array([1.0 if holding[RIGHT] == "call" else -1.0 for holding in holdings]),
            spot=self.prices,
            strike=np.array([holding[STRIKE] for holding in holdings]),
            years=years,
            vol=np.array([vol if isinstance(vol, float) else 1.0 for vol in vols]),
            rate=np.array([holding.get(RATE) or 0.0 for holding in holdings]),
            payout=np.array([holding[YIELD] for holding in holdings]),
        )
        self._check()
        self._solve_vols()

    @classmethod
    def price_role(cls, terms: Mapping[str, Any]) -> Role:
        is_on_future = RATE.name in terms and terms[RATE.name] == terms.get(YIELD.name)
        return Role.FUTURE if is_on_future else Role.PRICE

    @classmethod
    def pays_once(cls, holding: Holding) -> bool:
        return True

    @property
    def today(self) -> Terms:
        return Terms(*(np.ravel(term) for term in self._terms(self.market.now)))

    def values(self, scenarios: Scenarios) -> Matrix:
        values: Matrix = options.price(self._terms(scenarios), self.is_american) * self.units
        return values

    def least_values(self, values: Vector) -> Vector:
        terms = self.today
        dearest = np.where(
            terms.sign < 0, terms.strike * np.exp(-np.minimum(terms.rate, 0) * terms.years), np.inf
        )
        return np.where(self.units > 0, 0, self.units * dearest)

    def greeks(self) -> Greeks:
        """For one unit of each."""
        return options.greeks(self.today, self.is_american)

    def _terms(self, scenarios: Scenarios) -> Terms:
        """What is the same in every scenario stays a vector, which saves most of the work."""
        fixed, levels = self._fixed, scenarios.levels
        vol, rate = fixed.vol * scenarios.vol_scale, fixed.rate
        if self._vol_columns:
            vol = np.tile(vol, (len(levels), 1))
            vol[:, self._follows_series] = levels[:, self._vol_columns]
        if self._curves:
            rate = np.tile(rate, (len(levels), 1))
            for place, (columns, weights) in self._curves.items():
                rate[:, place] = np.log1p(levels[:, columns] @ weights[:, 0])
        spot = np.maximum(levels[:, self.columns], FLOOR * fixed.spot)
        return fixed._replace(spot=spot, years=np.maximum(fixed.years - scenarios.age, 0), vol=vol, rate=rate)

    def _check(self) -> None:
        spot, strike = self._fixed.spot, self._fixed.strike
        for place in np.flatnonzero(spot <= 0).tolist():
            raise self.holdings[place].fault(f"its underlying is at {spot[place]:g}, where it has no model.")
        if fault := options.style_fault(self.today, self.is_american):
            raise self.holdings[fault.place].fault(fault.text)
        for place in np.flatnonzero(np.abs(np.log(strike / spot)) > np.log(_FARTHEST_STRIKE)).tolist():
            sizes = f"the strike is {strike[place]:,g} and the underlying is at {spot[place]:,g}"
            self.warn("far-strike", self.holdings[place], f"{sizes}. Check that both are in one unit.")

    def _solve_vols(self) -> None:
        places = np.flatnonzero([holding.get(PRICE) is not None for holding in self.holdings])
        if not places.size:
            return
        prices = np.array([self.holdings[place][PRICE] for place in places.tolist()])
        vols = options.implied_vol(prices, self.today.where(places), self.is_american[places])
        if isinstance(vols, options.Fault):
            raise self.holdings[places[vols.place]].fault(f"{vols.text} Or give its vol instead.")
        self._fixed.vol[places] = vols
