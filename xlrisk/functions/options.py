"""Single options: price, Greeks and implied volatility."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np

from xlrisk.arrays import Mask
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.instruments.pricing import options
from xlrisk.instruments.pricing.european import Greeks, Terms
from xlrisk.instruments.terms import RIGHT, STYLE
from xlrisk.instruments.units import MOST_RATE, MOST_VOL
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs import scalars
from xlrisk.registry.inputs.holdings import read_fraction
from xlrisk.registry.inputs.options import Elements, paired, read_elements
from xlrisk.registry.kinds import Kind
from xlrisk.registry.labelled import PerElement
from xlrisk.registry.results import Labelled, Table

TOPIC = "Options"
_MOST_YEARS = 50


def _each(help: str, read_cell: Callable[[object], float]) -> Kind:
    return Kind(help, partial(read_elements, read_cell=read_cell))


def _years(cell: object) -> float:
    if (years := scalars.read_number(cell, at_least=0)) > _MOST_YEARS:
        raise XlriskError(f"{years:g} is not a time in years. Write (expiry - today) / 365.")
    return years


_positive = partial(scalars.read_number, above=0)
_rate = partial(read_fraction, most=MOST_RATE)
Right = Annotated[
    Elements,
    _each("call or put.", lambda cell: 1 - 2 * RIGHT.choices.index(scalars.read_word(cell, RIGHT.choices))),
]
Spot = Annotated[Elements, _each("The price of the underlying.", _positive)]
Strike = Annotated[Elements, _each("The price at which it may be bought or sold.", _positive)]
Years = Annotated[Elements, _each("The time to expiry, in years.", _years)]
Vol = Annotated[
    Elements, _each("Yearly volatility: 0.2 for 20 %.", partial(read_fraction, most=MOST_VOL, above=0))
]
Rate = Annotated[Elements, _each("The interest rate, continuous.", _rate)]
Payout = Annotated[
    Elements | float, _each("The dividend yield or foreign rate, continuous; on a future, the rate.", _rate)
]
Style = Annotated[
    Elements | str,
    _each("european or american.", lambda cell: STYLE.choices.index(scalars.read_word(cell, STYLE.choices))),
]
Price = Annotated[Elements, _each("The option's price, for one unit.", _positive)]


def _options(style: Elements | str, **arguments: Elements | float) -> tuple[Terms, Mask, Elements]:
    """`arguments` are in the order of `Terms`."""
    vectors, result = paired({**arguments, "style": 0.0 if isinstance(style, str) else style})
    terms, is_american = Terms(*vectors[:-1]), vectors[-1] == 1
    if fault := options.style_fault(terms, is_american):
        raise NumericalError(_located(fault, result), argument="style")
    return terms, is_american, result


def _located(fault: options.Fault, result: Elements) -> str:
    row, column = divmod(fault.place, result.values.shape[1])
    return f"row {row + 1}, column {column + 1}: {fault.text}" if result.values.size > 1 else fault.text


def _refuse_expired(terms: Terms) -> None:
    if not terms.years.all():
        raise XlriskError("it is 0, and an expired option is only its payoff.", argument="years")


@worksheet_function(topic=TOPIC, example='"put", 100, 95, 0.5, 0.2, 0.1, 0.05')
def option_price(
    right: Right,
    spot: Spot,
    strike: Strike,
    years: Years,
    vol: Vol,
    rate: Rate,
    payout: Payout = 0,
    style: Style = "european",
) -> PerElement:
    """The price of a call or a put on a share, an index, a future or a currency.

    Any argument may be a range: the result pairs them cell by cell, and a row with a column gives a grid.
    """
    terms, is_american, result = _options(
        style, right=right, spot=spot, strike=strike, years=years, vol=vol, rate=rate, payout=payout
    )
    result.values.flat[:] = options.price(terms, is_american)
    return result


@worksheet_function(topic=TOPIC, example='"call", 55, 60, 0.75, 0.3, 0.1')
def option_greeks(
    right: Right,
    spot: Spot,
    strike: Strike,
    years: Years,
    vol: Vol,
    rate: Rate,
    payout: Payout = 0,
    style: Style = "european",
) -> Labelled:
    """An option's price, delta, gamma, vega, theta and rho: a row for each option.

    Vega and rho are for a rise of 1.00, so a hundredth of them is for one point. Theta is per year. Rho holds
    the payout still; on a future, where that moves too, rho is -years x price.
    """
    terms, is_american, result = _options(
        style, right=right, spot=spot, strike=strike, years=years, vol=vol, rate=rate, payout=payout
    )
    _refuse_expired(terms)
    rows = np.transpose(options.greeks(terms, is_american)).tolist()
    labels = (
        result.index
        if result.index is not None and len(result.index) == len(rows)
        else range(1, len(rows) + 1)
    )
    return Table(
        ["option", *Greeks._fields], [[label, *row] for label, row in zip(labels, rows, strict=True)]
    )


@worksheet_function(topic=TOPIC, example='2.1334, "call", 60, 65, 0.25, 0.08')
def implied_vol(
    price: Price,
    right: Right,
    spot: Spot,
    strike: Strike,
    years: Years,
    rate: Rate,
    payout: Payout = 0,
    style: Style = "european",
) -> PerElement:
    """The volatility at which OPTION_PRICE gives a price. One outside the no-arbitrage bounds is refused."""
    terms, is_american, result = _options(
        style, right=right, spot=spot, strike=strike, years=years, price=price, rate=rate, payout=payout
    )
    _refuse_expired(terms)
    vols = options.implied_vol(
        terms.vol, terms, is_american
    )  # the price stands in the place of the volatility
    if isinstance(vols, options.Fault):
        raise NumericalError(_located(vols, result), argument="price")
    result.values.flat[:] = vols
    return result
