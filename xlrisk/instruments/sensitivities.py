"""What small moves do to options and bonds, in the base currency."""

from collections.abc import Iterator
from typing import NamedTuple

from xlrisk.instruments.book import Book
from xlrisk.instruments.kinds import Discounted, Option
from xlrisk.instruments.terms import CURVE

BASIS_POINT = 1e-4


class OptionRisk(NamedTuple):
    """One row's. The Greeks are of the whole position, and in money, so they add up across underlyings."""

    place: int
    vol: float
    #: The amount of the underlying that moves as the position does.
    delta: float
    #: The change in `delta`'s number of units when the underlying rises 1 %, at today's price.
    gamma: float
    #: The gains from one point more of volatility, a calendar day passing, and one point more of rate.
    vega: float
    theta: float
    rho: float


class BondRisk(NamedTuple):
    place: int
    #: Modified, against a parallel rise in the annually compounded zero yields.
    duration: float
    convexity: float
    #: The loss from a rise of one basis point in each term of its curve, by series.
    by_term: dict[str, float]


def option_risks(book: Book) -> Iterator[OptionRisk]:
    for places, options in book.of_kind(Option):
        greeks, terms = options.greeks(), options.today
        size = options.units * book.rates[places]
        # On a future the yield is the rate, and rises with it.
        on_future = (terms.rate == terms.payout) & (terms.rate != 0)
        rho = greeks.rho * ~on_future - terms.years * greeks.price * on_future
        columns = (
            places,
            terms.vol,
            size * greeks.delta * terms.spot,
            size * greeks.gamma * terms.spot**2 / 100,
            size * greeks.vega / 100,
            size * greeks.theta / 365,
            size * rho / 100,
        )
        yield from map(OptionRisk._make, zip(*(column.tolist() for column in columns), strict=True))


def bond_risks(book: Book) -> list[BondRisk]:
    risks = []
    for places, bonds in book.of_kind(Discounted):
        for place, slopes in zip(places.tolist(), bonds.slopes(), strict=True):
            rate, value = float(book.rates[place]), float(book.values[place])
            by_term = {term: slope * rate * BASIS_POINT for term, slope in slopes.by_term.items()}
            duration = sum(by_term.values()) / BASIS_POINT / value
            risks.append(BondRisk(place, duration, slopes.second_derivative * rate / value, by_term))
    return sorted(risks)


def curve_terms(book: Book) -> list[str]:
    """Every term of the curves that bonds and flows are priced on, whether or not they reach it."""
    curves = (holding[CURVE] for _, bonds in book.of_kind(Discounted) for holding in bonds.holdings)
    catalogue = book.market.catalogue
    return [*dict.fromkeys(term.series for name in dict.fromkeys(curves) for term in catalogue.curve(name))]
