"""The figures of the sheets that every report has."""

from dataclasses import dataclass
from datetime import date

from xlrisk.reports.daily.figures.basics import Caution, Unavailable
from xlrisk.risk.backtests import Verdict


@dataclass(frozen=True)
class Backtest:
    observations: int
    breaches: int
    expected: float
    kupiec_p: float
    independence_p: float
    quantile_loss: float
    zone: str
    verdict: Verdict
    #: Why its forecasts may be off.
    caution: Caution | None = None


@dataclass(frozen=True)
class MethodResult:
    method: str
    var: float | None
    es: float | None
    refusal: str | None
    backtest: Backtest | Unavailable
    #: Why its figures may be off on this data.
    caution: Caution | None = None


@dataclass(frozen=True)
class Comparison:
    rows: list[MethodResult]
    trusted: str | None
    why: str


@dataclass(frozen=True)
class Period:
    """One row of the history: what today's positions would have made, and the forecasts made before it."""

    date: date
    profit: float
    var: float | None
    breach: bool
    volatility: float | None
    #: The forecasts behind the traffic lights of page one.
    headline_var: float | None
    current_var: float | None


@dataclass(frozen=True)
class Contribution:
    name: str
    #: The exposure.
    position: float
    var: float
    share: float | None
    es: float
    marginal_var: float | None
    best_hedge: float | None
    value: float
    #: False for a series that is listed only as a possible hedge.
    held: bool


@dataclass(frozen=True)
class Volatility:
    name: str
    ewma: float
    sample: float


@dataclass(frozen=True)
class Correlations:
    names: list[str]
    matrix: list[list[float]]


@dataclass(frozen=True)
class WorstPeriod:
    periods: int
    start: date
    end: date
    loss: float
    largest_loser: str
    its_loss: float


@dataclass(frozen=True)
class Drawdown:
    peak: date
    trough: date
    recovery: date | None
    #: None where the net value is too small to compound.
    depth: float | None
    loss: float


@dataclass(frozen=True)
class FrontierPoint:
    """Per period, and as fractions of the net value."""

    tau: float | None
    mean: float
    var: float
    rvar: float | None
    weights: list[float]


@dataclass(frozen=True)
class Frontier:
    names: list[str]
    allow_short: bool
    points: list[FrontierPoint]
    today: FrontierPoint
