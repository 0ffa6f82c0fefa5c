"""The figures of a report. Their names are the keys of `xlrisk report --json`, so they must not change.

Amounts are in the unit of the positions. VaR and ES are losses, positive, over the horizon. Shares are
fractions. None stands for a figure that does not exist.
"""

from dataclasses import dataclass
from datetime import date

from xlrisk.notices import Notice
from xlrisk.reports.daily.figures.analysis import (
    Comparison,
    Contribution,
    Correlations,
    Drawdown,
    Frontier,
    Period,
    Volatility,
    WorstPeriod,
)
from xlrisk.reports.daily.figures.basics import (
    Current,
    Filled,
    Headline,
    Interval,
    LimitCheck,
    Portfolio,
    Record,
    Sample,
    TrafficLight,
    Unavailable,
)
from xlrisk.reports.daily.figures.extras import CashFlowRisk, FactorSplit, Surplus, TradeEffects
from xlrisk.reports.daily.figures.repricing import ExchangeRates, Grouping, Sensitivities, StressTest


@dataclass(frozen=True)
class RiskReport:
    as_of: date
    summary: list[str]
    warnings: list[Notice]
    sample: Sample
    portfolio: Portfolio
    headline: Headline
    current: Current
    limit: LimitCheck | None
    #: Of the headline method on a moving window, as `methods` tests it.
    traffic_light: TrafficLight | Unavailable
    interval: Interval
    filled: list[Filled]
    methods: Comparison
    #: Largest first, as are the volatilities.
    contributions: list[Contribution]
    groups: list[Grouping]
    exchange_rates: ExchangeRates | None
    sensitivities: Sensitivities | None
    stress: list[StressTest]
    volatilities: list[Volatility]
    correlations: Correlations
    worst_periods: list[WorstPeriod]
    drawdowns: list[Drawdown]
    frontier: Frontier | Unavailable
    trades: TradeEffects | None
    surplus: Surplus | None
    factors: FactorSplit | None
    cashflows: CashFlowRisk | None
    history: list[Period]
    record: Record
