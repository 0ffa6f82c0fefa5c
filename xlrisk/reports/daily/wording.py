"""How the report names and shows its figures."""

import math
from dataclasses import dataclass, replace

from xlrisk.names import counted
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.analysis import Contribution
from xlrisk.reports.daily.figures.basics import Headline, Sample
from xlrisk.sheets import formats


@dataclass(frozen=True)
class Unit:
    """How amounts are shown: money with as many decimals as its size calls for, weights as percentages."""

    places: int
    is_money: bool
    currency: str = ""

    @classmethod
    def of(cls, report: RiskReport) -> "Unit":
        if report.portfolio.unit == "weights":
            return cls(3 if report.portfolio.positions <= 50 else 4, is_money=False)
        return cls.money(report.headline.var, report.portfolio.currency)

    @classmethod
    def money(cls, typical: float, currency: str = "") -> "Unit":
        size = abs(typical)
        return cls(0 if size >= 1000 else max(2, 2 - math.floor(math.log10(size or 1))), True, currency)

    @property
    def format(self) -> str:
        return formats.decimals(self.places) if self.is_money else formats.percent(self.places)

    @property
    def priced_format(self) -> str:
        """With the currency, for figures that stand alone."""
        return f'"{self._prefix}"{self.format}' if self.currency else self.format

    @property
    def _prefix(self) -> str:
        sign = {"RP": "Rp"}.get(self.currency, self.currency)
        return f"{sign}\N{NO-BREAK SPACE}" if sign.isalpha() else sign

    @property
    def signed_format(self) -> str:
        return f"+{self.priced_format};-{self.priced_format};{self.priced_format}"

    def finer(self) -> "Unit":
        """For small figures, such as a day's change."""
        return replace(self, places=self.places + 1)

    def is_nil(self, amount: float) -> bool:
        return self.text(abs(amount)) == self.text(0)

    def text(self, amount: float) -> str:
        if not self.is_money:
            return f"{amount:.{self.places}%}"
        return f"{'-' if amount < 0 else ''}{self._prefix}{abs(amount):,.{self.places}f}"


def change_unit(report: RiskReport) -> Unit:
    unit = Unit.of(report)
    return unit if unit.is_money else unit.finer()


def confidence(report: RiskReport) -> str:
    return f"{100 * report.headline.confidence:.10g}%"


def horizon(report: RiskReport, sample: Sample | None = None) -> str:
    return counted(report.headline.horizon, (sample or report.sample).period)


def span(sample: Sample) -> str:
    frequency = {"day": "daily ", "period": ""}.get(sample.period, f"{sample.period}ly ")
    return f"{sample.observations:,} {frequency}returns from {sample.start} to {sample.end}"


def largest_contributors(report: RiskReport) -> list[Contribution]:
    return [row for row in report.contributions if row.var > 0]


def largest_hedges(report: RiskReport) -> list[Contribution]:
    return [row for row in reversed(report.contributions) if row.var < 0]


def heads(report: RiskReport) -> list[Headline]:
    """The figures of page one: two, unless the chosen method is that of the current VaR."""
    is_current = report.headline.method == report.current.method
    return [report.headline] if is_current else [report.headline, report.current]
