"""The figures that come from knowing what each holding is: groups, currencies, Greeks and stress tests."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from xlrisk.notices import Notice


@dataclass(frozen=True)
class Group:
    name: str
    value: float
    exposure: float
    standalone_var: float | None
    var: float
    share: float | None
    es: float


@dataclass(frozen=True)
class Grouping:
    by: str
    #: The largest contribution first.
    rows: list[Group]


@dataclass(frozen=True)
class ExchangeRates:
    """The part of VaR that comes from them."""

    var: float
    share: float | None
    by_currency: dict[str, float]


@dataclass(frozen=True)
class OptionGreeks:
    """Of a whole row of the holdings, in money."""

    name: str
    underlying: str
    value: float
    vol: float
    delta: float
    gamma: float
    vega: float
    theta: float
    rho: float


@dataclass(frozen=True)
class BondFigures:
    name: str
    value: float
    duration: float
    convexity: float
    dv01: float


@dataclass(frozen=True)
class Sensitivities:
    #: By the headline method, on gains to first and to second order. None where it refuses them.
    delta_var: float | None
    delta_gamma_var: float | None
    options: list[OptionGreeks]
    bonds: list[BondFigures]
    dv01_by_term: dict[str, float]


@dataclass(frozen=True)
class StressTest:
    name: str
    source: Literal["file", "standard", "crisis"]
    #: The dates of a replay.
    start: date | None
    end: date | None
    loss: float
    #: None if no name loses.
    largest_loser: str | None
    its_loss: float | None
    note: Notice | None = None
