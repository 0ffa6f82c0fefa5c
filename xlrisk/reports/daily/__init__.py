"""The daily risk report. `compute` gives one structure of figures, which is drawn or printed as JSON."""

from pathlib import Path

from xlrisk.market.prices import PriceTable
from xlrisk.positions.portfolio import PortfolioTables, read_holdings
from xlrisk.reports.daily.compute import compute
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.request import Inputs, Settings
from xlrisk.reports.daily.workbook import write_workbook


def write_report(
    target: Path,
    table: PriceTable,
    tables: PortfolioTables | None = None,
    *,
    credit: str = "",
    method: str = Settings.method,
) -> RiskReport:
    """The report with its default settings. Without holdings the weights are equal."""
    report = compute(
        Inputs(table, tables or read_holdings(None, table), credit=credit), Settings(method=method)
    )
    write_workbook(target, report)
    return report
