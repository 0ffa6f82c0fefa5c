"""What every kind of holding provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.days import as_date
from xlrisk.instruments import curves
from xlrisk.instruments.catalogue import Catalogue, Need, Role
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.market import Market, Scenarios
from xlrisk.instruments.pricing.bonds import DAYS_A_YEAR, FIRST_DAY

#: Today may lie this far before the table's last date, which makes every payment further away.
_SLACK_DAYS = 31


class Kind(ABC):
    """Some holdings of one kind, priced together. All amounts are in the holdings' own quoted currency."""

    #: Columns that must be filled; of each tuple, one. Columns in neither list must be blank.
    required: ClassVar[tuple[tuple[str, ...], ...]] = (("quantity",),)
    optional: ClassVar[tuple[str, ...]] = ()
    #: Pairs of columns that say the same thing in two ways.
    exclusive: ClassVar[tuple[tuple[str, str], ...]] = ()

    def __init__(self, holdings: Sequence[Holding], market: Market) -> None:
        self.holdings, self.market = holdings, market
        self.notes: list[str] = []

    @staticmethod
    @abstractmethod
    def needs(holding: Holding, catalogue: Catalogue, last_day: float) -> Iterator[Need]:
        """The series that it is priced on."""

    @abstractmethod
    def values(self, scenarios: Scenarios) -> Matrix:
        """Scenarios by holdings."""

    def exposures(self, values: Vector) -> Vector:
        """Given today's values."""
        return values

    def least_values(self, values: Vector) -> Vector:
        """The least that each can ever be worth, given today's values."""
        return np.where(values >= 0, 0, -np.inf)

    def years_until(self, days: Sequence[int | None], gone: str) -> Vector:
        today = self.market.today
        if today < FIRST_DAY + 2_000:  # years or a count of periods, which pass for dates elsewhere
            raise self.holdings[0].fault("it needs today's date, and the market's first column is not dates.")
        years: Vector = (np.array(days, dtype=float) - today) / DAYS_A_YEAR
        if (over := np.flatnonzero(years <= 0)).size:
            raise self.holdings[over[0]].fault(
                f"it {gone} on {as_date(days[over[0]] or 0)}, and the market's last date is "
                f"{as_date(today)}. Remove the row, or correct the date."
            )
        return years

    def curve_weights(self, holding: Holding, times: Vector) -> tuple[list[int], Matrix]:
        """The market's columns for the holding's curve, and their shares in the yield for each time."""
        terms = self.market.catalogue.curve(holding.curve or "")
        terms = [term for term in terms if term.series in self.market.column]
        columns = [self.market.column[term.series] for term in terms]
        return columns, curves.weights(np.array([term.years for term in terms]), times)


def series_need(holding: Holding, catalogue: Catalogue, column: str, name: str, role: Role) -> Need:
    if (series := catalogue.find(name)) is None:
        raise holding.fault(f'its {column} "{name}" is not a series of the market.{catalogue.hint(name)}')
    return Need(series, role)


def price_need(holding: Holding, catalogue: Catalogue, role: Role) -> Need:
    """An unknown series stays as it was typed, so that all of them can be listed at once."""
    proxy = holding.proxy and series_need(holding, catalogue, "proxy", holding.proxy, role).series
    return Need(catalogue.find(holding.underlying) or holding.underlying, role, proxy)


def curve_needs(holding: Holding, catalogue: Catalogue, first: float, last: float) -> Iterator[Need]:
    """The terms around the payments from `first` to `last` days ahead. Gaps in the others cost nothing."""
    terms = catalogue.curve(holding.curve or "")
    if not terms:
        raise holding.fault(
            f'the market has no curve "{holding.curve}". Its series must be called "{holding.curve} 6M", '
            f'"{holding.curve} 2Y" and so on.'
        )
    start = max(sum(term.years * DAYS_A_YEAR <= first for term in terms) - 1, 0)
    end = sum(term.years * DAYS_A_YEAR < last + _SLACK_DAYS for term in terms)
    return (Need(term.series, Role.YIELD) for term in terms[start : end + 1])
