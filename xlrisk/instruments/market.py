"""The series that the holdings need: today's levels, each past period's moves, and scenarios from them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.days import as_date
from xlrisk.errors import XlriskError
from xlrisk.instruments import alignment, filling
from xlrisk.instruments.catalogue import Catalogue, Need, Role
from xlrisk.instruments.currencies import without_pairs
from xlrisk.instruments.curves import split_term
from xlrisk.instruments.units import check_series
from xlrisk.names import listing
from xlrisk.notices import Notice, warning
from xlrisk.risk.methods.adaptive import volatility_ratios

#: A price or a volatility keeps at least this share of today's level.
FLOOR = 1e-12
_MOST_NOTES = 5


class Quotes(NamedTuple):
    """A market table: dates by series, oldest first, NaN for a gap."""

    catalogue: Catalogue
    days: Vector
    levels: Matrix


@dataclass(frozen=True)
class Scenarios:
    #: Scenarios by the market's series.
    levels: Matrix
    #: Years by which options have aged.
    age: float = 0.0
    #: What the volatilities that are plain numbers are multiplied by.
    vol_scale: float = 1.0


class Filled(NamedTuple):
    series: str
    proxy: str
    beta: float
    periods: int
    #: Whether the beta was estimated, and not taken as 1 for want of history.
    estimated: bool


class Replay(NamedTuple):
    moves: Vector
    #: The series that had not begun, and those that lack one of the two dates.
    late: list[str]
    stale: list[str]


class Market:
    def __init__(self, quotes: Quotes, needs: Sequence[Need], also: Iterable[Need] = ()) -> None:
        """`also` are series that are not held: they move, but do not decide where the history starts."""
        self.catalogue, self._quotes = quotes.catalogue, quotes
        self.roles: dict[str, set[Role]] = {}
        self._proxies: dict[str, str] = {}
        for need in (*needs, *also):
            self.roles.setdefault(need.series, set()).add(need.role)
            if need.proxy and self._proxies.setdefault(need.series, need.proxy) != need.proxy:
                raise XlriskError(
                    f'its rows give "{need.series}" two proxies. Name one.', argument="holdings"
                )
        self.names = list(self.roles)
        self.column = {name: place for place, name in enumerate(self.names)}
        self._source = {name: place for place, name in enumerate(self.catalogue.names)}
        levels = quotes.levels[:, [self._source[name] for name in self.names]]
        #: The rows of the table that are used.
        self.rows = alignment.usable_rows(self.names, quotes.days, levels, self._start(levels, needs))
        self.days = quotes.days[self.rows]
        self.notices = alignment.doubts(self.names, quotes.days, levels, self.rows)
        self.by_ratio = np.array(
            [check_series(n, self.roles[n], quotes.days, levels[:, c]) for n, c in self.column.items()], bool
        )
        self._levels = levels if len(self.rows) == len(levels) else levels[self.rows]
        self.today = int(self.days[-1])
        self.now = Scenarios(self._levels[-1:].copy())
        self.periods_a_year = alignment.periods_a_year(self.days)
        self.filled: list[Filled] = []
        self._noise: dict[int, Vector] = {}
        self._ratios: dict[tuple[int, int, float], Matrix] = {}

    def index(self, name: str) -> int:
        """The column of a series that was needed, in any spelling."""
        return self.column[self.catalogue.find(name) or name]

    def having(self, *roles: Role) -> np.ndarray:
        return np.array([not self.roles[name].isdisjoint(roles) for name in self.names], dtype=bool)

    def moved(self, moves: Matrix, age: float = 0.0) -> Scenarios:
        """Today's levels after each row of moves: returns where `by_ratio`, and otherwise differences."""
        today = self.now.levels
        levels = moves * np.where(self.by_ratio, today, 1)
        levels += today
        return Scenarios(np.maximum(levels, np.where(self.by_ratio, FLOOR * today, -np.inf), out=levels), age)

    def move_between(self, first: int, last: int) -> Replay:
        """Each series from its own last value on or before one day to that on or before another.

        One that had not begun follows its proxy, without the drawn residuals.
        """
        start, end = (np.searchsorted(np.floor(self.days), (first, last), "right") - 1).tolist()
        rows = np.searchsorted(np.floor(self._quotes.days), (first, last), "right") - 1
        if rows[0] == rows[1]:
            raise XlriskError(f"the market has no date after {as_date(first)} up to {as_date(last)}.")
        replay = Replay(np.zeros(len(self.names)), [], [])
        for name, column in self.column.items():
            levels = self._quotes.levels[:, self._source[name]]
            known = np.flatnonzero(~np.isnan(levels))
            if known[0] > rows[0]:
                steps = (self.moves[:, column] - self._noise.get(column, 0))[start:end]
                replay.moves[column] = np.prod(1 + steps) - 1 if self.by_ratio[column] else steps.sum()
                replay.late.append(name)
                continue
            before, after = levels[known[np.searchsorted(known, rows, "right") - 1]]
            replay.moves[column] = after / before - 1 if self.by_ratio[column] else after - before
            if np.isnan(levels[rows]).any():
                replay.stale.append(name)
        return replay

    def moves_of(self, shocks: Mapping[str, float]) -> Vector:
        """Shocks as moves. A future that moves by differences is still shocked by a share of its price."""
        sizes = np.array([shocks.get(name, 0.0) for name in self.names])
        sizes *= np.where(self.having(Role.FUTURE) & ~self.by_ratio, np.abs(self.now.levels[0]), 1)
        return sizes

    def volatility_ratios(self, start: int, end: int, horizon: float) -> Matrix:
        """What scales these periods' moves to today's volatility. Every method that rescales asks for it."""
        if (key := (start, end, horizon)) not in self._ratios:
            self._ratios[key] = volatility_ratios(self.moves[start:end], horizon)
        return self._ratios[key]

    def history_of(self, name: str) -> Vector:
        """Any series of the table on the used dates, with its gaps."""
        levels: Vector = self._quotes.levels[self.rows, self._source[name]]
        return levels

    @cached_property
    def moves(self) -> Matrix:
        """Periods by series, with the time before a series starts filled in."""
        moves = self._levels[1:] / np.where(self.by_ratio, self._levels[:-1], 1)
        moves -= np.where(self.by_ratio, 1, self._levels[:-1])
        whole = ~np.isnan(self._levels[0])
        means: dict[bytes, Vector] = {}
        for column in np.flatnonzero(~whole).tolist():
            name = self.names[column]
            if proxy := self._proxies.get(name):
                self._fill(moves, column, self._proxy_moves(proxy, self.by_ratio[column]), f'"{proxy}"')
            if np.isnan(moves[:, column]).any():
                peers, called = self._peers(column, whole)
                if (key := peers.tobytes()) not in means:
                    means[key] = moves[:, peers].mean(axis=1) if peers.any() else np.full(len(moves), np.nan)
                self._fill(moves, column, means[key], called, may_assume=False)
        self.notices += _fill_notices(self.filled)
        return moves

    def _start(self, levels: Matrix, needs: Sequence[Need]) -> int:
        """The first row: as early as something is held whose history can stand in for the rest."""
        first = dict(zip(self.names, (~np.isnan(levels)).argmax(axis=0).tolist(), strict=True))
        prices = without_pairs([need.series for need in needs if need.role.is_price])
        if not prices:
            by_role = ([first[need.series] for need in needs if need.role is role] for role in Role)
            return int(max((min(starts) for starts in by_role if starts), default=0))
        start = min(first[name] for name in prices)
        if all(name in self._proxies for name in prices):
            proxies = self._quotes.levels[:, [self._source[self._proxies[name]] for name in prices]]
            start = min(start, (~np.isnan(proxies)).argmax(axis=0).max())
        return int(start)

    def _peers(self, column: int, whole: np.ndarray) -> tuple[np.ndarray, str]:
        """The series whose mean is the default proxy."""
        name = self.names[column]
        if Role.YIELD in self.roles[name] and (term := split_term(name)):
            terms = [t for t in self.catalogue.curve(term[0]) if t.series in self.column]
            if terms := [t for t in terms if whole[self.column[t.series]]]:
                nearest = min(terms, key=lambda t: abs(np.log(t.years / term[1]))).series
                return np.array(self.names) == nearest, f'"{nearest}"'
        held = np.array(self.names)[whole & self.by_ratio & self.having(Role.PRICE, Role.FUTURE)].tolist()
        if (prices := np.isin(self.names, without_pairs(held))).any():
            return prices, "the mean return of the held series that have the history"
        return whole & self.having(*self.roles[name]), "the mean move of its kind of series"

    def _proxy_moves(self, proxy: str, by_ratio: bool) -> Vector:
        levels = self._quotes.levels[:, self._source[proxy]]
        if by_ratio:
            check_series(proxy, {Role.PRICE}, self._quotes.days, levels)
        # A proxy's holiday costs no date: it stands still until its next value.
        known = np.flatnonzero(~np.isnan(levels))
        if not known.size:
            raise XlriskError(f'the proxy "{proxy}" has no numbers.', argument="market")
        latest = known[np.maximum(np.searchsorted(known, self.rows, "right") - 1, 0)]
        held = np.where((self.rows >= known[0]) & (self.rows <= known[-1]), levels[latest], np.nan)
        return held[1:] / held[:-1] - 1 if by_ratio else np.diff(held)

    def _fill(self, moves: Matrix, column: int, proxy: Vector, called: str, may_assume: bool = True) -> None:
        name = self.names[column]
        # In logs an exchange rate is filled alike, whichever way it is quoted.
        in_logs = Role.EXCHANGE_RATE in self.roles[name]
        own = np.log1p(moves[:, column]) if in_logs else moves[:, column]
        found = filling.regress(own, proxy, is_price=any(role.is_price for role in self.roles[name]))
        if found is None and not may_assume:
            raise self._unfillable(name, own)
        fill = found or filling.one_for_one(proxy)
        gaps = np.isnan(own) & np.isfinite(proxy)
        drawn = np.expm1(fill.expected + fill.residuals) if in_logs else fill.expected + fill.residuals
        moves[gaps, column] = np.maximum(drawn[gaps], FLOOR - 1 if self.by_ratio[column] else -np.inf)
        self._noise.setdefault(column, np.zeros(len(own)))[gaps] = (moves[:, column] - fill.expected)[gaps]
        if gaps.any():
            self.filled.append(Filled(name, called, fill.beta, int(gaps.sum()), found is not None))

    def _unfillable(self, name: str, own: Vector) -> XlriskError:
        count = int(np.isfinite(own).sum())
        start = as_date(self.days[len(own) - count])
        cause = (
            f"its {count} returns are fewer than the {filling.LEAST_SHARED} that a beta needs"
            if count < filling.LEAST_SHARED
            else "no held series can stand in for it"
        )
        remedy = (
            "Name a series like it in the holding's column proxy"
            if any(role.is_price for role in self.roles[name])
            else "Add its earlier values"
        )
        return XlriskError(
            f'"{name}" starts on {start}, and {cause}. {remedy}, or start the table there.', argument="market"
        )


def _fill_notices(filled: list[Filled]) -> Iterator[Notice]:
    for fill in filled[:_MOST_NOTES]:
        how = f"with a beta of {fill.beta:.2f} and its own residuals" if fill.estimated else "one for one"
        source = f"{fill.periods:,} earlier periods are filled from {fill.proxy}"
        yield warning("late-listing", f'"{fill.series}" starts late: {source}, {how}.')
    if rest := [f"{fill.series} (beta {fill.beta:.2f}, {fill.periods:,})" for fill in filled[_MOST_NOTES:]]:
        yield warning("late-listing", f"Filled in the same way, for so many periods: {listing(rest, 8)}.")


def at_horizon(moves: Matrix, horizon: float) -> Matrix:
    """The spread of each column grows with the root of the horizon, and its mean with the horizon."""
    if horizon == 1:
        return moves
    stretched: Matrix = np.sqrt(horizon) * moves
    stretched += (horizon - np.sqrt(horizon)) * moves.mean(axis=0)
    return stretched
