"""The figures of page one, and the record of the inputs."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from xlrisk.notices import Notice, paragraph


@dataclass(frozen=True)
class Unavailable:
    reason: str


@dataclass(frozen=True)
class Caution:
    """The notices on one figure, which are read as one paragraph."""

    notices: list[Notice]

    def __str__(self) -> str:
        return paragraph(self.notices)


@dataclass(frozen=True)
class Sample:
    """The dates of the first and last return, their number, and what one period is."""

    start: date
    end: date
    observations: int
    period: str


@dataclass(frozen=True)
class Portfolio:
    unit: Literal["money", "weights"]
    currency: str
    positions: int
    #: The sum of the values, in which cash counts and a future is 0.
    net: float
    #: The sum of the sizes of the names' exposures.
    gross: float
    #: What shares are shares of, and its name.
    base: float
    base_name: str
    #: The sum of the exposures.
    exposure: float
    kinds: list[str]


@dataclass(frozen=True)
class TrafficLight:
    zone: str
    observations: int
    breaches: int
    expected: float


@dataclass(frozen=True)
class Headline:
    method: str
    confidence: float
    horizon: int
    var: float
    es: float
    var_share: float
    es_share: float
    #: Of forecasts that were each made as this figure is.
    traffic_light: TrafficLight | Unavailable
    #: Whether VaR was raised for sold options, or cut to what can be lost. The forecasts are not.
    adjusted: bool
    #: The same positions on the history up to the date before.
    previous_date: date | None = None
    var_change: float | None = None
    es_change: float | None = None


@dataclass(frozen=True)
class Current(Headline):
    """By the method that follows the volatility of the day."""

    #: From the headline's VaR.
    far_apart: bool = False


@dataclass(frozen=True)
class LimitCheck:
    amount: float
    used: float
    exceeded: bool
    #: The same of the current VaR, which does not decide the exit status.
    current_used: float
    current_exceeded: bool


@dataclass(frozen=True)
class Interval:
    """Bounds on historical VaR over one period. None where the history is too short for one."""

    var: float
    lower: float | None
    upper: float | None
    level: float


@dataclass(frozen=True)
class Filled:
    """A series that starts late, and how many of its returns are estimates."""

    series: str
    periods: int
    beta: float


@dataclass(frozen=True)
class InputFile:
    role: str
    name: str
    bytes: int
    sha256: str


@dataclass(frozen=True)
class Record:
    version: str
    made: datetime
    files: list[InputFile]
    settings: dict[str, str | float]
    #: All that was dropped or assumed in reading.
    notes: list[Notice]
    credit: str
