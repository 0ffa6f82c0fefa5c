"""Holdings and a market, joined: the one way from what is held to gains in the base currency."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from xlrisk.arrays import Indices, Matrix, Vector
from xlrisk.instruments.catalogue import Need, Role
from xlrisk.instruments.currencies import Currency
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.kinds import KINDS, Cash, Kind, Stock
from xlrisk.instruments.market import FLOOR, Market, Quotes, Scenarios, at_horizon
from xlrisk.instruments.needs import needs_of
from xlrisk.instruments.terms import VOL
from xlrisk.names import listing
from xlrisk.notices import Notice, warning

_AT_ONCE = 100  # holdings priced together: their arrays then fit the processor's cache
_MOST_NOTES = 5
_SMALL_MOVE = 0.01
SomeKind = TypeVar("SomeKind", bound=Kind)


class Batch(NamedTuple):
    places: Indices
    kind: Kind


class Book:
    """Vectors and the columns of gains have an entry for each row of the holdings table."""

    def __init__(
        self, holdings: Sequence[Holding], quotes: Quotes, base: Currency | None, also: Iterable[Need] = ()
    ) -> None:
        """`also` are series that are not held, but whose moves are wanted."""
        self.holdings, self.quotes, self.base = holdings, quotes, base
        needs = needs_of(holdings, quotes.catalogue, quotes.days[-1], base)
        self.market = Market(quotes, needs.series, also)
        #: The currencies that are converted. In `growth` they follow a first column for the base.
        self.foreign = list(needs.routes)
        self._powers = np.zeros((len(self.market.names), 1 + len(self.foreign)))
        for place, route in enumerate(needs.routes.values(), start=1):
            for leg in route:
                self._powers[self.market.column[leg.series], place] = leg.power
        self._legs = np.flatnonzero(self._powers.any(axis=1))
        places = {code: place for place, code in enumerate(self.foreign, start=1)}
        self.currency_places = np.array(
            [places.get(h.currency.code, 0) if h.currency else 0 for h in holdings]
        )
        base_unit = base.unit if base else 1.0
        units = np.array([h.currency.unit / base_unit if h.currency else 1.0 for h in holdings])
        #: What one quoted unit of each holding's currency is worth today.
        self.rates: Vector = units * self._through_legs(self.market.now.levels)[0, self.currency_places]
        #: Those that are held, in order of appearance.
        self.kinds = [*dict.fromkeys(holding.kind for holding in holdings if not holding.is_empty)]
        self._batches = list(self._batched())
        self._own_values = self._gather(lambda batch: batch.kind.values(self.market.now)[0])
        self.values = self._own_values * self.rates
        self.exposures = self._gather(lambda b: b.kind.exposures(self._own_values[b.places])) * self.rates

    def of_kind(self, wanted: type[SomeKind]) -> Iterator[tuple[Indices, SomeKind]]:
        return ((places, kind) for places, kind in self._batches if isinstance(kind, wanted))

    @property
    def is_curved(self) -> bool:
        return any(kind.is_curved for kind in self.kinds)

    @property
    def is_plain(self) -> bool:
        """Whether its gains are just amounts times returns: stocks and cash, all in one currency."""
        # By class and not by trait: a subclass of Stock inherits the trait, but may price itself.
        return not self.foreign and {*self.kinds} <= {Stock, Cash}

    @property
    def notices(self) -> list[Notice]:
        """Late listings are among them only once their moves have been asked for."""
        rows = [notice for _, kind in self._batches for notice in kind.notices]
        if (more := len(rows) - _MOST_NOTES) > 0:
            rows[_MOST_NOTES:] = [warning("more-rows", f"{more:,} more rows deserve such a check.")]
        return [*self.market.notices, *rows]

    @property
    def omissions(self) -> list[Notice]:
        """The risks that no figure counts."""
        held = (holding for holding in self.holdings if VOL in holding.kind.terms and not holding.is_empty)
        names = dict.fromkeys(holding.name for holding in held if not isinstance(holding.get(VOL), str))
        if not names:
            return []
        return [
            warning(
                "constant-volatility",
                f"The volatility of {listing(names, 4)} is held constant, so the risk that it changes is "
                "left out. To include it, name a series of implied volatilities as the vol.",
            )
        ]

    @cached_property
    def least_values(self) -> Vector:
        """The least that each holding can be worth, in its own currency."""
        return self._gather(lambda batch: batch.kind.least_values(self._own_values[batch.places]))

    def gains(self, horizon: float = 1, *, exchange_rates: bool = True) -> Matrix:
        """Periods by holdings: today's holdings under each past period's moves, stretched to the horizon.

        The horizon's scaling is then undone, so that a method's own scaling restores it.
        """
        return self.gains_under(self.market.moves, horizon, exchange_rates=exchange_rates)

    def gains_under(self, moves: Matrix, horizon: float = 1, *, exchange_rates: bool = True) -> Matrix:
        if self.is_plain:
            gains = np.zeros((len(moves), len(self.holdings)))
            for places, stocks in self.of_kind(Stock):
                gains[:, places] = moves[:, stocks.columns] * self.values[places]
            return gains
        scenarios = self.market.moved(at_horizon(moves, horizon), horizon / self.market.periods_a_year)
        growth = np.maximum(1 + at_horizon(self.growth(moves) - 1, horizon), FLOOR)
        return _per_period(self.repriced(scenarios, growth if exchange_rates else growth**0), horizon)

    def approximate_gains(self, horizon: float = 1) -> tuple[Matrix, Matrix]:
        """`gains` to first and to second order in the moves, with volatilities and time standing still."""
        market = self.market
        still = market.having(Role.VOLATILITY) & ~market.having(Role.PRICE, Role.FUTURE)
        moves = at_horizon(market.moves, horizon) * np.where(still, 0, _SMALL_MOVE)
        change = at_horizon(self.growth(market.moves) - 1, horizon) * _SMALL_MOVE
        up = self.repriced(market.moved(moves), 1 + change)
        down = self.repriced(market.moved(-moves), 1 - change)
        first = (up - down) / (2 * _SMALL_MOVE)
        up += down
        up /= 2 * _SMALL_MOVE**2
        up += first
        return _per_period(first, horizon), _per_period(up, horizon)

    def growth(self, moves: Matrix) -> Matrix:
        """What each row of moves multiplies the price of the base and of each foreign currency by."""
        return self._through_legs(np.maximum(1 + moves, FLOOR) if self.foreign else moves)

    def shocked(self, moves: Matrix, vol_scale: float = 1.0) -> Matrix:
        """The gains from each row of instant moves. `vol_scale` is for volatilities that follow no series."""
        return self.repriced(replace(self.market.moved(moves), vol_scale=vol_scale), self.growth(moves))

    def repriced(self, scenarios: Scenarios, growth: Matrix) -> Matrix:
        gains = np.zeros((len(growth), len(self.holdings)))
        for places, kind in self._batches:
            values = kind.values(scenarios)
            if self.foreign:
                values *= growth[:, self.currency_places[places]]
            values -= self._own_values[places]
            gains[:, _as_slice(places)] = values * self.rates[places]
        return gains

    def _through_legs(self, levels: Matrix) -> Matrix:
        product: Matrix = np.prod(levels[:, self._legs, None] ** self._powers[self._legs], axis=1)
        return product

    def _batched(self) -> Iterator[Batch]:
        for kind in KINDS.values():
            places = np.flatnonzero([h.kind is kind and not h.is_empty for h in self.holdings])
            for start in range(0, len(places), _AT_ONCE):
                chosen = places[start : start + _AT_ONCE]
                yield Batch(chosen, kind([self.holdings[place] for place in chosen], self.market))

    def _gather(self, figures: Callable[[Batch], Vector]) -> Vector:
        gathered = np.zeros(len(self.holdings))
        for batch in self._batches:
            gathered[batch.places] = figures(batch)
        return gathered


def _as_slice(places: Indices) -> slice | Indices:
    """Neighbouring columns are written several times faster as a slice."""
    return slice(places[0], places[-1] + 1) if places[-1] - places[0] == len(places) - 1 else places


def _per_period(gains: Matrix, horizon: float) -> Matrix:
    if horizon != 1:
        mean = gains.mean(axis=0)
        gains /= np.sqrt(horizon)
        gains += mean * (1 / horizon - 1 / np.sqrt(horizon))
    return gains
