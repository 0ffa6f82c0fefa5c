"""The stress tests that need no file: standard shocks to what is held, and well-known crises."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.days import DAY_ZERO
from xlrisk.instruments.book import Book
from xlrisk.instruments.catalogue import Role
from xlrisk.instruments.currencies import known_pair, split_pair
from xlrisk.instruments.stress import Scenario, stress
from xlrisk.instruments.terms import VOL

#: From the close before each to the close at its worst.
CRISES = {
    "Black Monday 1987": ("1987-10-13", "1987-10-19"),
    "Bond sell-off 1994": ("1994-01-31", "1994-05-09"),
    "Asian crisis 1997": ("1997-10-07", "1997-10-27"),
    "Russian default 1998": ("1998-07-17", "1998-08-31"),
    "Dot-com crash 2000": ("2000-03-24", "2000-04-14"),
    "11 September 2001": ("2001-09-10", "2001-09-21"),
    "Lehman 2008": ("2008-09-12", "2008-11-20"),
    "US downgrade 2011": ("2011-07-22", "2011-08-08"),
    "Taper tantrum 2013": ("2013-05-21", "2013-06-24"),
    "Swiss franc 2015": ("2015-01-14", "2015-01-16"),
    "Yuan devaluation 2015": ("2015-08-10", "2015-08-25"),
    "Brexit vote 2016": ("2016-06-23", "2016-06-27"),
    "Volatility spike 2018": ("2018-01-26", "2018-02-08"),
    "Sell-off of late 2018": ("2018-10-03", "2018-12-24"),
    "Covid 2020": ("2020-02-19", "2020-03-23"),
    "Rate rises 2022": ("2022-01-03", "2022-10-12"),
    "UK gilt crisis 2022": ("2022-09-22", "2022-09-27"),
    "Yen carry unwind 2024": ("2024-07-31", "2024-08-05"),
    "US tariffs 2025": ("2025-04-02", "2025-04-08"),
}
#: The shocks of a book that holds every kind of risk, and all the crises.
MOST_STANDARD = 12 + len(CRISES)
#: A replay whose dates are further than this from a crisis's own would be of something else.
_MOST_DAYS_OFF = 4


class StandardShock(NamedTuple):
    name: str
    #: By series: a share of the level, or the shift of a yield or a spread.
    sizes: dict[str, float]
    #: For the volatilities that follow no series.
    vol_scale: float = 1.0

    def losses(self, book: Book) -> Vector:
        moves = book.market.moves_of(self.sizes)
        losses: Vector = -book.shocked(moves[None, :], self.vol_scale)[0]
        return losses


def standard_shocks(book: Book) -> Iterator[StandardShock]:
    """Only those that move something that is held."""
    roles = book.market.roles
    vols, yields, spreads = (
        [name for name in roles if role in roles[name]] for role in (Role.VOLATILITY, Role.YIELD, Role.SPREAD)
    )
    powers = _exchange_rates(book)
    others = {*vols, *yields, *spreads, *powers}
    prices = [name for name in roles if name not in others]
    if prices:
        for size in (-0.2, -0.1, 0.1, 0.2):
            yield StandardShock(f"All prices {size:+.0%}", dict.fromkeys(prices, size))
    if yields:
        for points in (100, -100):
            yield StandardShock(f"Yields {points:+}bp", dict.fromkeys(yields, points / 10_000))
    if spreads:
        yield StandardShock("Spreads +100bp", dict.fromkeys(spreads, 0.01))
    if any(powers.values()):
        for size in (-0.1, 0.1):
            sizes = {name: (1 + size) ** power - 1 for name, power in powers.items() if power}
            yield StandardShock(f"Foreign currencies {size:+.0%}", sizes)
    if vols or any(VOL in kind.terms for kind in book.kinds):
        for size in (0.5, -0.25):
            yield StandardShock(f"Volatility {size:+.0%}", dict.fromkeys(vols, size), 1 + size)
        if prices:
            sizes = dict.fromkeys(prices, -0.2) | dict.fromkeys(vols, 1.0)
            yield StandardShock("All prices -20%, volatility +100%", sizes, 2.0)


def _exchange_rates(book: Book) -> dict[str, int]:
    """1 for the price of a foreign currency in the base, -1 for the inverse, and 0 for a cross."""
    powers = {}
    for name, roles in book.market.roles.items():
        pair = split_pair(name) if Role.EXCHANGE_RATE in roles else known_pair(name)
        if book.base and pair:
            powers[name] = (pair[1] == book.base.code) - (pair[0] == book.base.code)
    return powers


def crises(book: Book) -> Iterator[Scenario]:
    """Those that the history covers, with dates at or just before both ends."""
    days = np.floor(book.market.days)
    for name, dates in CRISES.items():
        first, last = ((date.fromisoformat(text) - DAY_ZERO.date()).days for text in dates)
        start, end = np.searchsorted(days, (first, last), "right") - 1
        is_covered = 0 <= start < end and last <= days[-1] and book.market.names
        if is_covered and max(first - days[start], last - days[end]) <= _MOST_DAYS_OFF:
            yield Scenario(name, period=(first, last))


def standard_losses(book: Book) -> dict[str, Vector]:
    """Each holding's loss in the standard shocks, then in the crises."""
    past = list(crises(book))
    # The notes on crises would only repeat, for each, that late listings are filled.
    replayed = zip(past, stress(book, past).losses, strict=True)
    return {shock.name: shock.losses(book) for shock in standard_shocks(book)} | {
        crisis.name: losses for crisis, losses in replayed
    }
