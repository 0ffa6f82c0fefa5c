"""Profit and loss against VaR."""

import math
from typing import Any

from openpyxl.utils import get_column_letter

from xlrisk.reports.daily import wording
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.analysis import Period
from xlrisk.reports.daily.figures.basics import Unavailable
from xlrisk.reports.daily.pages.parts import amount_width, axis_format, column
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import Area, BookWriter, Column, Series, SheetWriter, formats, line_chart, styles

_LATEST_BREACHES = 10
_LATEST_PERIODS = 250
_CHART_ROWS = 19
_MOST_LABELS = 7


def add(book: BookWriter, report: RiskReport) -> tuple[SheetWriter, Area]:
    """The sheet, and the rows of its history."""
    unit, history, period = Unit.of(report), report.history, report.sample.period
    sheet = book.add_sheet("Backtest", [13, *[amount_width(report, 14)] * 7], "Profit and loss against VaR")
    sheet.note(
        f"What today's positions would have made in each {period}, against the one-{period} VaR that the "
        f"{report.headline.method} method forecast from the {report.record.settings['window']:,} returns "
        "before it. A breach is a loss beyond that VaR."
    )
    if isinstance(report.traffic_light, Unavailable):
        sheet.note(report.traffic_light.reason, style=styles.ALERT)
    charts_top = sheet.row
    sheet.row += 2 * (_CHART_ROWS + 1)
    _breaches(sheet, report)
    printed = sheet.row - 1
    sheet.note("The figures behind the charts follow. They are left out of the printed report.")
    rows = sheet.table(
        column("Date", history, "date", formats.DATE),
        column("Profit and loss", history, "profit", unit.format),
        Column("VaR, as a loss", [None if row.var is None else -row.var for row in history], unit.format),
        Column("Breach", [row.profit if row.breach else None for row in history], unit.format),
        column("EWMA volatility", history, "volatility", unit.format),
        Column("Page one's VaR", [row.headline_var and -row.headline_var for row in history], unit.format),
        Column("Current VaR", [row.current_var and -row.current_var for row in history], unit.format),
        Column(
            "Page one's breach",
            [row.profit if _breaches_page_one(row) else None for row in history],
            unit.format,
        ),
    )
    sheet.worksheet.print_area = f"A1:{get_column_letter(rows.right)}{printed}"
    sheet.row = charts_top
    sheet.chart(_window_chart(report, rows), _CHART_ROWS)
    series = [Series("EWMA volatility", rows.column(4))]
    title = f"The portfolio's volatility over one {period} (EWMA)"
    sheet.chart(_dated_chart(title, report, rows, series, "Volatility"), _CHART_ROWS)
    sheet.row = printed
    return sheet, rows


def _breaches(sheet: SheetWriter, report: RiskReport) -> None:
    breaches = [row for row in reversed(report.history) if row.breach]
    latest, unit = breaches[:_LATEST_BREACHES], Unit.of(report)
    if latest:
        sheet.table(
            column("Date", latest, "date", formats.DATE),
            Column("Loss", [-row.profit for row in latest], unit.format),
            column("VaR", latest, "var", unit.format),
            Column("Excess", [-row.profit - (row.var or 0) for row in latest], unit.format),
            caption=f"The latest {len(latest)} of {len(breaches):,} breaches"
            if breaches[len(latest) :]
            else "All breaches",
        )


def _breaches_page_one(row: Period) -> bool:
    return row.headline_var is not None and -row.profit > row.headline_var


def _window_chart(report: RiskReport, rows: Area) -> Any:
    lines = [Series(f"VaR ({wording.confidence(report)})", rows.column(2), colour=styles.NAVY)]
    lines *= any(row.var is not None for row in report.history)
    if any(row.breach for row in report.history):
        lines.append(Series("Breach", rows.column(3), colour=styles.RED, line=False))
    return _profit_chart(report, rows, lines)


def front_chart(report: RiskReport, rows: Area) -> Any:
    """The forecasts behind page one's traffic lights."""
    start = max(0, rows.height - _LATEST_PERIODS)
    shown, rows, lines = report.history[start:], rows.rows(start), []
    if any(row.headline_var is not None for row in shown):
        lines.append(Series(f"VaR, {report.headline.method}", rows.column(5), colour=styles.NAVY))
    if wording.heads(report)[1:] and any(row.current_var is not None for row in shown):
        lines.append(Series("Current VaR", rows.column(6), colour=styles.AMBER))
    if any(map(_breaches_page_one, shown)):
        lines.append(
            Series(f"Breach, {report.headline.method}", rows.column(7), colour=styles.RED, line=False)
        )
    return _profit_chart(report, rows, lines)


def _profit_chart(report: RiskReport, rows: Area, lines: list[Series]) -> Any:
    period = report.sample.period
    title = "Profit and loss" + (f" against one-{period} VaR" if lines else "")
    title += f", last {rows.height} {period}s" if rows.height < len(report.history) else ""
    series = [Series("Profit and loss", rows.column(1), colour=styles.SILVER), *lines]
    return _dated_chart(title, report, rows, series, "Profit and loss")


def _dated_chart(title: str, report: RiskReport, rows: Area, series: list[Series], y_title: str) -> Any:
    """`rows` are the last of the history. The axis gets a handful of labels, so that they lie flat."""
    chart = line_chart(title, rows.column(0), series, "Date", y_title, axis_format(Unit.of(report)))
    days = (report.as_of - report.history[-rows.height].date).days
    if days < 120:
        chart.x_axis.number_format = "d\\ mmm"
    unit, length = ("days", 1) if days < 120 else ("months", 30.5) if days < 1500 else ("years", 365.25)
    chart.x_axis.majorTimeUnit, chart.x_axis.majorUnit = unit, math.ceil(days / length / _MOST_LABELS)
    chart.display_blanks = "gap"
    return chart
