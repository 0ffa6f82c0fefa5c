"""Instant shocks to series, and replays of past dates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.days import as_date
from xlrisk.errors import XlriskError
from xlrisk.instruments.book import Book
from xlrisk.instruments.catalogue import Catalogue, Need, Role
from xlrisk.instruments.currencies import known_pair, split_pair
from xlrisk.instruments.curves import split_term
from xlrisk.instruments.filling import LEAST_SHARED
from xlrisk.names import listing
from xlrisk.notices import Notice, warning

_LARGEST_RISE = 5
_LARGEST_SHIFT = 0.2
_LONGEST_WEEKEND = 5


class Shock(NamedTuple):
    row: int
    series: str
    size: float
    #: "%" or "bp" where the size was written with it, which leaves no doubt of its unit.
    unit: str = ""


@dataclass
class Scenario:
    name: str
    shocks: list[Shock] = field(default_factory=list)
    #: The days from and to which the past is replayed.
    period: tuple[int, int] | None = None


class Stress(NamedTuple):
    #: Scenarios by holdings.
    losses: Matrix
    notices: list[Notice]


def stress(
    book: Book, scenarios: Sequence[Scenario], implied: bool = False, switch: str = "implied"
) -> Stress:
    """`switch` is what the user calls `implied`."""
    losses = []
    notices: list[Notice] = []
    for scenario in scenarios:
        try:
            used, moves = (
                _replay(book, scenario, notices)
                if scenario.period
                else _shock(book, scenario, implied, notices)
            )
        except XlriskError as error:
            raise XlriskError(f'"{scenario.name}": {error}', argument="scenarios") from None
        if not moves.any() and not scenario.period:
            advice = "" if implied else f" With {switch}, the others follow the shocked series."
            notices.append(
                warning(
                    "idle-scenario",
                    f'The scenario "{scenario.name}" moves no series that the holdings use.{advice}',
                )
            )
        losses.append(-used.shocked(moves[None, :])[0])
    return Stress(np.array(losses), notices)


def covers(book: Book, first: int, last: int) -> bool:
    days = book.market.days
    return bool(days[0] <= first and last <= days[-1] + _LONGEST_WEEKEND)


def _replay(book: Book, scenario: Scenario, notices: list[Notice]) -> tuple[Book, Vector]:
    market = book.market
    first, last = scenario.period or (0, 0)
    if not covers(book, first, last):
        raise XlriskError(
            f"the holdings' history, {as_date(market.days[0])} to {as_date(market.today)}, does not cover "
            f"{as_date(first)} to {as_date(last)}."
        )
    moves, late, stale = market.move_between(first, last)
    if late:
        notices.append(
            warning(
                "replay-on-proxies",
                f'In "{scenario.name}" late series follow their proxies: {listing(late, 8)}.',
            )
        )
    if stale:
        notices.append(
            warning(
                "replay-on-stale-values",
                f'"{scenario.name}" takes the last earlier value where a date lacks {listing(stale, 8)}.',
            )
        )
    return book, moves


def _shock(book: Book, scenario: Scenario, implied: bool, notices: list[Notice]) -> tuple[Book, Vector]:
    shocks: dict[str, Shock] = {}
    roles: dict[str, Role] = {}
    for given in scenario.shocks:
        for shock, role in _resolved(given, book):
            if shock.series in shocks:
                raise XlriskError(
                    f'rows {shocks[shock.series].row} and {shock.row} both shock "{shock.series}".'
                )
            _check_size(shock, role)
            shocks[shock.series], roles[shock.series] = shock, role
    others = [Need(name, role) for name, role in roles.items() if name not in book.market.column]
    if implied and others:
        book = Book(book.holdings, book.quotes, book.base, others)
    market = book.market
    columns = [market.column[name] for name in shocks if name in market.column]
    sizes = market.moves_of({name: shock.size for name, shock in shocks.items()})[columns]
    moves = _implied_moves(market.moves, columns, sizes) if implied else np.zeros(len(market.names))
    # A straight line takes a volatility to zero in any large rally.
    for column in np.flatnonzero(market.having(Role.VOLATILITY) & (moves < 0)).tolist():
        levels = market.history_of(market.names[column])
        if column not in columns and moves[column] < (least := np.nanmin(levels) / levels[-1] - 1):
            moves[column] = least
            notices.append(
                warning(
                    "volatility-floored",
                    f'In "{scenario.name}" the regression takes "{market.names[column]}" below all its '
                    "history, "
                    f"so it stops at its lowest, {np.nanmin(levels):.3g}. Better give it a shock of its own.",
                )
            )
    moves[columns] = sizes
    return book, moves


def _resolved(shock: Shock, book: Book) -> Iterator[tuple[Shock, Role]]:
    """The shock in terms of the market's own series: a curve's terms, or an exchange rate's inverse."""
    catalogue, held = book.market.catalogue, book.market.roles
    pair = split_pair(shock.series)
    if series := catalogue.find(shock.series) or catalogue.find_term(shock.series):
        roles = sorted(held.get(series, ()), key=list(Role).index)
        yield shock._replace(series=series), roles[0] if roles else _role_of(series, shock)
    elif terms := catalogue.curve(shock.series):
        # Terms that no holding reaches would only cost dates.
        for term in [term for term in terms if term.series in held] or terms:
            yield shock._replace(series=term.series), Role.YIELD
    elif pair and (quoted := _quoted_as(pair, catalogue)):
        _check_size(shock, Role.EXCHANGE_RATE)
        size = shock.size if split_pair(quoted) == pair else 1 / (1 + shock.size) - 1
        yield Shock(shock.row, quoted, size, "%"), Role.EXCHANGE_RATE
    else:
        raise XlriskError(
            f'row {shock.row}: the market has no series or curve "{shock.series}".'
            + catalogue.hint(shock.series)
        )


def _quoted_as(pair: tuple[str, str], catalogue: Catalogue) -> str | None:
    return next((name for name in catalogue.names if split_pair(name) in (pair, pair[::-1])), None)


def _role_of(series: str, shock: Shock) -> Role:
    """For a series that is not held."""
    if split_term(series) or shock.unit == "bp":
        return Role.YIELD
    return Role.EXCHANGE_RATE if known_pair(series) else Role.FUTURE


def _check_size(shock: Shock, role: Role) -> None:
    size, place = shock.size, f"row {shock.row}"
    if role.is_rate:
        if abs(size) >= _LARGEST_SHIFT and shock.unit != "bp":
            raise XlriskError(
                f'{place}: "{shock.series}" is a {role.value}, which {size:g} would shift by {100 * size:g} '
                'points. For one point write 0.01 or "100bp".'
            )
    elif (size <= -1 if role is Role.EXCHANGE_RATE else size < -1) or (
        size >= _LARGEST_RISE and not shock.unit
    ):
        raise XlriskError(
            f'{place}: {size:g} would move "{shock.series}" by {100 * size:,g} %. For {size:g} % write '
            f'{size / 100:g} or "{size:g}%".'
        )


def _implied_moves(history: Matrix, columns: list[int], sizes: Vector) -> Vector:
    if len(history) < LEAST_SHARED + len(columns):
        raise XlriskError(
            f"implied needs {LEAST_SHARED + len(columns)} periods, and there are {len(history)}."
        )
    causes = history[:, columns] - history[:, columns].mean(axis=0)
    scale = np.where(causes.any(axis=0), causes.std(axis=0), 1)
    slopes = np.linalg.lstsq(causes / scale, history - history.mean(axis=0), rcond=1e-8)[0]
    moves: Vector = sizes / scale @ slopes
    return moves
