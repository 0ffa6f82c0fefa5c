"""What a kind of holding states, and what follows from that. The rest of xlrisk asks for its traits."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import Any, ClassVar

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.days import as_date
from xlrisk.instruments import curves
from xlrisk.instruments.catalogue import Catalogue, Need, Role
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.market import Market, Scenarios
from xlrisk.instruments.pricing.bonds import DAYS_A_YEAR, FIRST_DAY
from xlrisk.instruments.terms import PRICE, PROXY, QUANTITY, SERIES, STANDARD_TERMS, VALUE, Form, Term
from xlrisk.notices import Notice, warning

#: Today may lie this far before the table's last date, which makes every payment further away.
_SLACK_DAYS = 31

#: By name. Defining a kind enters it here.
KINDS: dict[str, type["Kind"]] = {}


class Kind(ABC):
    """Some holdings of one kind, priced together. All amounts are in the holdings' own quoted currency."""

    name: ClassVar[str]
    #: Words and phrases by which a file's label may mean it. With none, only the column `kind` can name it.
    also_called: ClassVar[tuple[str, ...]] = ()
    #: Terms that must be filled; of a tuple, at least one. Those in neither list must be blank.
    required: ClassVar[tuple[Term[Any] | tuple[Term[Any], ...], ...]]
    optional: ClassVar[tuple[Term[Any], ...]] = ()
    #: Pairs of terms that say the same thing in two ways.
    exclusive: ClassVar[tuple[tuple[Term[Any], Term[Any]], ...]] = ()

    #: Whether it costs its exposure, and so a bought one can lose no more than it is worth.
    is_paid_for: ClassVar[bool] = True
    #: Whether its gains are settled as they come, so that a file gives its size as a notional amount.
    is_margined: ClassVar[bool] = False
    #: Whether its gains are far from proportional to the market's moves.
    is_curved: ClassVar[bool] = False
    #: Whether its gain is just its value times one return, as functions on returns take gains to be.
    is_plain: ClassVar[bool] = False
    is_cash: ClassVar[bool] = False
    #: Whether a negative amount of it is a liability, and not a short sale.
    may_be_liability: ClassVar[bool] = False

    # These follow from the terms.
    #: `required`, each as a tuple.
    requirements: ClassVar[list[tuple[Term[Any], ...]]]
    terms: ClassVar[list[Term[Any]]]
    #: Whether it moves with one price, which its series names, or else its name.
    follows_price: ClassVar[bool]
    #: Whether a value in money says how much is held.
    takes_value: ClassVar[bool]
    #: Whether its value is its quantity times its series' price.
    is_share: ClassVar[bool]
    #: Whether it has a price of its own, beside that of its underlying.
    has_premium: ClassVar[bool]

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):  # it only holds what several kinds share
            return
        cls.requirements = [each if isinstance(each, tuple) else (each,) for each in cls.required]
        own = [*(term for choice in cls.requirements for term in choice), *cls.optional]
        if QUANTITY not in own or (VALUE in own and not cls.is_plain):
            raise TypeError(f"{cls.name} must be sized by QUANTITY. Only a stock or cash can be by VALUE.")
        cls.terms = [term for term in dict.fromkeys([*STANDARD_TERMS, *own]) if term in own]
        cls.follows_price, cls.takes_value = SERIES in own, VALUE in own
        cls.is_share = cls.follows_price and cls.takes_value
        cls.has_premium = cls.follows_price and PRICE in own
        KINDS[cls.name] = cls

    def __init__(self, holdings: Sequence[Holding], market: Market) -> None:
        self.holdings, self.market = holdings, market
        self.notices: list[Notice] = []
        self.units = np.array([holding.units for holding in holdings])
        #: The market's columns for their prices, if they follow one, and today's levels of those.
        self.columns = [market.index(holding.underlying) for holding in holdings if self.follows_price]
        self.prices: Vector = market.now.levels[0, self.columns]

    @abstractmethod
    def values(self, scenarios: Scenarios) -> Matrix:
        """Scenarios by holdings."""

    def exposures(self, values: Vector) -> Vector:
        """Given today's values. A contract's is its notional amount."""
        if self.is_paid_for:
            return values
        return self.units * self.prices if self.follows_price else self.units

    def least_values(self, values: Vector) -> Vector:
        """The least that each can ever be worth, given today's values."""
        return np.where(self.is_paid_for & (values >= 0), 0, -np.inf)

    @classmethod
    def price_role(cls, terms: Mapping[str, Any]) -> Role:
        return Role.FUTURE if cls.is_margined else Role.PRICE

    @classmethod
    def pays_once(cls, holding: Holding) -> bool:
        """Whether it needs its curves only at its last date, so that gaps in shorter terms cost nothing."""
        return False

    @classmethod
    def series_named(cls, underlying: str, terms: Mapping[str, Any]) -> Iterator[Need]:
        """The series that a holding with these terms moves with, as they were typed."""
        if cls.follows_price:
            yield Need(underlying, cls.price_role(terms), terms.get(PROXY.name))
        for term in cls.terms:
            if term.role and isinstance(name := terms.get(term.name), str):
                yield Need(name, term.role)

    @classmethod
    def curves_named(cls, terms: Mapping[str, Any]) -> list[str]:
        return [terms[term.name] for term in cls.terms if term.form is Form.CURVE and term.name in terms]

    @classmethod
    def needs(cls, holding: Holding, catalogue: Catalogue, last_day: float) -> Iterator[Need]:
        """The market's series that it is priced on. An unknown price stays as typed, to be listed later."""
        if cls.follows_price:
            proxy = holding.get(PROXY) and _series(holding, PROXY, catalogue)
            series = catalogue.find(holding.underlying) or holding.underlying
            yield Need(series, cls.price_role(holding.terms), proxy)
        named = [term for term in cls.terms if isinstance(holding.get(term), str)]
        for term in named:
            if term.form is Form.CURVE:
                dates = [day for each in cls.terms if each.form is Form.DAY and (day := holding.get(each))]
                last = max(dates, default=inf) - last_day
                yield from _curve_needs(holding, term, catalogue, last if cls.pays_once(holding) else 0, last)
            elif term.role:
                yield Need(_series(holding, term, catalogue), term.role)

    def warn(self, code: str, holding: Holding, doubt: str) -> None:
        self.notices.append(warning(code, f"In {holding.place} {doubt}"))

    def years_until(self, term: Term[int], gone: str) -> Vector:
        today, days = self.market.today, [holding[term] for holding in self.holdings]
        if today < FIRST_DAY + 2_000:  # years or a count of periods, which pass for dates elsewhere
            raise self.holdings[0].fault("it needs today's date, and the market's first column is not dates.")
        years: Vector = (np.array(days, dtype=float) - today) / DAYS_A_YEAR
        if (over := np.flatnonzero(years <= 0)).size:
            raise self.holdings[over[0]].fault(
                f"it {gone} on {as_date(days[over[0]])}, and the market's last date is "
                f"{as_date(today)}. Remove the row, or correct the date."
            )
        return years

    def curve_weights(self, curve: str, times: Vector) -> tuple[list[int], Matrix]:
        """The market's columns for a curve, and their shares in the yield for each time."""
        tenors = [tenor for tenor in self.market.catalogue.curve(curve) if tenor.series in self.market.column]
        columns = [self.market.column[tenor.series] for tenor in tenors]
        return columns, curves.weights(np.array([tenor.years for tenor in tenors]), times)


def terms_of(kinds: Iterable[type[Kind]]) -> list[Term[Any]]:
    """The terms of a table that holds these kinds."""
    present = set(kinds)
    added = (term for kind in KINDS.values() if kind in present for term in kind.terms)
    return [*dict.fromkeys([*STANDARD_TERMS, *added])]


def columns_of(kinds: Iterable[type[Kind]]) -> list[str]:
    """Its columns that are no grouping, in their usual order."""
    names = [term.name for term in terms_of(kinds)]
    after_amounts = names.index(VALUE.name) + 1
    return ["name", "kind", *names[:after_amounts], "currency", *names[after_amounts:]]


def _series(holding: Holding, term: Term[str], catalogue: Catalogue) -> str:
    name = holding[term]
    if (series := catalogue.find(name)) is None:
        raise holding.fault(f'its {term.name} "{name}" is not a series of the market.{catalogue.hint(name)}')
    return series


def _curve_needs(
    holding: Holding, term: Term[str], catalogue: Catalogue, first: float, last: float
) -> Iterator[Need]:
    """The curve's terms around the payments from `first` to `last` days ahead."""
    curve = holding[term]
    if not (tenors := catalogue.curve(curve)):
        raise holding.fault(
            f'the market has no curve "{curve}". Its series must be called "{curve} 6M", "{curve} 2Y" and '
            "so on."
        )
    start = max(sum(tenor.years * DAYS_A_YEAR <= first for tenor in tenors) - 1, 0)
    end = sum(tenor.years * DAYS_A_YEAR < last + _SLACK_DAYS for tenor in tenors)
    return (Need(tenor.series, Role.YIELD) for tenor in tenors[start : end + 1])
