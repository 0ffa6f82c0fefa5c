"""What holdings ask of the price files, whether they come from a broker's file or from a workbook."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from xlrisk.instruments.catalogue import Catalogue, Role
from xlrisk.instruments.kinds import Kind


class Use(NamedTuple):
    """All that the market needs to know of a holding."""

    kind: type[Kind]
    underlying: str
    terms: Mapping[str, Any]
    #: Whether its amount is money, and so does not follow today's price.
    is_valued: bool


class Demand:
    """Names are spelt as the market does. Those that it lacks are passed over, to be refused in pricing."""

    def __init__(self, uses: Sequence[Use], exchange_rates: Sequence[str], names: Sequence[str]) -> None:
        catalogue = Catalogue(names)
        needs = [
            need._replace(series=series)
            for use in uses
            for need in use.kind.series_named(use.underlying, use.terms)
            if (series := catalogue.find(need.series))
        ]
        self.prices = [*dict.fromkeys(need.series for need in needs if need.role.is_price)]
        self.futures = {need.series for need in needs if need.role is Role.FUTURE}
        self.proxied = {need.series for need in needs if need.proxy}
        self.exchange_rates = [*exchange_rates]
        #: Volatilities, spreads and the like.
        self.fractions = {need.series: need.role for need in needs if not need.role.is_price}
        named = dict.fromkeys(name for use in uses for name in use.kind.curves_named(use.terms))
        spellings = {tuple(catalogue.curve(name)): name for name in named}
        self.curves = {
            name: [tenor.series for tenor in tenors] for tenors, name in spellings.items() if tenors
        }
        #: Whether it is for a mere list of amounts in one currency.
        self.is_list = not (exchange_rates or self.fractions or self.curves) and all(
            u.is_valued for u in uses
        )

    @property
    def series(self) -> list[str]:
        """All but the curves."""
        return [*dict.fromkeys([*self.prices, *self.exchange_rates, *self.fractions])]
