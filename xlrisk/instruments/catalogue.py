"""Which series a market table has, and what the holdings need of them."""

from collections.abc import Sequence
from difflib import get_close_matches
from enum import Enum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from xlrisk.errors import XlriskError
from xlrisk.instruments.curves import Tenor, split_term
from xlrisk.names import name_key


class Role(Enum):
    """What a series is to a holding. That decides how it is checked and how it moves."""

    PRICE = "price"
    #: A future's price, which may have been at or below zero.
    FUTURE = "future"
    EXCHANGE_RATE = "exchange rate"
    VOLATILITY = "volatility"
    YIELD = "yield"
    SPREAD = "spread"

    @property
    def is_rate(self) -> bool:
        return self in (Role.YIELD, Role.SPREAD)

    @property
    def is_price(self) -> bool:
        return self in (Role.PRICE, Role.FUTURE)


class Need(NamedTuple):
    series: str
    role: Role
    proxy: str | None = None


class Catalogue:
    """The names in a market table. Whatever it returns is spelt as the table spells it."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self._spellings: dict[str, list[str]] = {}
        for name in names:
            self._spellings.setdefault(name_key(name), []).append(name)
        self._found: dict[str, str | None] = {}

    def find(self, name: str) -> str | None:
        if name not in self._found:
            spellings = self._spellings.get(name_key(name), [])
            if len(spellings) > 1:
                raise XlriskError(
                    f'{len(spellings)} columns are called "{name}". Keep one.', argument="market"
                )
            self._found[name] = spellings[0] if spellings else None
        return self._found[name]

    def curve(self, name: str) -> list[Tenor]:
        """Its terms, the shortest first; none if there is no such curve."""
        terms = self._curves.get(name_key(name), [])
        for earlier, later in pairwise(terms):
            if earlier.years == later.years:
                raise XlriskError(
                    f'"{earlier.series}" and "{later.series}" are one term. Keep one.', argument="market"
                )
        return terms

    def find_term(self, name: str) -> str | None:
        """A curve's term in any of its spellings, such as "UST 10 Yr" for "UST 10Y"."""
        curve, years = split_term(name) or ("", 0)
        return next((term.series for term in self.curve(curve) if term.years == years), None)

    @cached_property
    def _curves(self) -> dict[str, list[Tenor]]:
        curves: dict[str, list[Tenor]] = {}
        for name in self.names:
            if found := split_term(name):
                curves.setdefault(name_key(found[0]), []).append(Tenor(found[1], name))
        return {key: sorted(terms) for key, terms in curves.items()}

    def hint(self, name: str) -> str:
        near = get_close_matches(name_key(name), self._spellings, n=1)
        return f' The nearest is "{self._spellings[near[0]][0]}".' if near else ""
