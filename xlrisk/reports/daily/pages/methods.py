"""The methods side by side."""

from xlrisk.registry.method_names import method_named
from xlrisk.reports.daily import wording
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.analysis import Backtest, MethodResult
from xlrisk.reports.daily.figures.basics import Unavailable
from xlrisk.reports.daily.pages.parts import (
    amount_width,
    axis_format,
    column,
)
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import BookWriter, Column, Series, SheetWriter, bar_chart, formats, styles, width_for


def add(book: BookWriter, report: RiskReport) -> SheetWriter:
    rows, unit = report.methods.rows, Unit.of(report)
    widths = [width_for((row.method for row in rows), 13), *[amount_width(report, 12)] * 2, 10, 13, 14, 47]
    sheet = book.add_sheet("Methods", widths, "The methods side by side")
    sheet.note(report.methods.why, style=styles.Style(bold=True, align="left", wrap=True))
    sheet.heading(f"VaR and ES at {wording.confidence(report)} over {wording.horizon(report)}")
    base = report.portfolio.base
    roles = {
        report.current.method: "current",
        report.methods.trusted: "most trusted",
        report.headline.method: "on page one",
    }
    body = sheet.table(
        column("Method", rows, "method"),
        Column("VaR", ["refused" if row.refusal else row.var for row in rows], unit.format),
        column("ES", rows, "es", unit.format),
        Column("VaR, %", [row.var and row.var / base for row in rows], formats.percent(2)),
        Column("ES, %", [row.es and row.es / base for row in rows], formats.percent(2)),
        Column("Role", [roles.get(row.method) for row in rows], formats.TEXT),
        Column("Assumes", [method_named(row.method).assumes for row in rows], formats.TEXT),
    )
    if cautions := [f"{row.method}: {row.caution}" for row in rows if row.caution]:
        sheet.row -= 1
        sheet.note(*cautions, style=styles.ERRATUM)
    _interval(sheet, report)
    _backtests(sheet, report)
    series = [Series("VaR", body.column(1)), Series("ES", body.column(2), colour=styles.NAVY)]
    sheet.chart(
        bar_chart("VaR and ES by method", body.column(0), series, "Method", "Loss", axis_format(unit)), 20
    )
    return sheet


def _interval(sheet: SheetWriter, report: RiskReport) -> None:
    bounds, unit = report.interval, Unit.of(report)
    lower = "below the least loss seen" if bounds.lower is None else unit.text(bounds.lower)
    upper = "beyond the worst loss seen" if bounds.upper is None else unit.text(bounds.upper)
    sheet.note(
        f"Historical VaR over one {report.sample.period} is {unit.text(bounds.var)}. Its {bounds.level:.0%} "
        f"interval runs from {lower} to {upper}. That measures how few losses lie "
        "in the tail, and not how far today differs from the past."
    )


def _backtests(sheet: SheetWriter, report: RiskReport) -> None:
    sheet.heading("Backtests")
    tested = {row.method: row.backtest for row in report.methods.rows if isinstance(row.backtest, Backtest)}
    if tests := list(tested.values()):
        sheet.note(
            f"Each method made {tests[0].observations:,} one-{report.sample.period} forecasts, each from the "
            f"{report.record.settings['window']:,} returns before it; {tests[0].expected:.1f} breaches were "
            "to be expected. Kupiec's test asks whether there were about that many, and Christoffersen's "
            "whether they came in clusters; a p below 0.05 rejects. Quantile loss charges both for breaches "
            "and for needless caution: lower is better.",
            gap=False,
        )
        body = sheet.table(
            Column("Method", list(tested), formats.TEXT),
            column("Breaches", tests, "breaches", formats.COUNT),
            column("Quantile loss", tests, "quantile_loss", Unit.of(report).finer().format),
            column("Kupiec p", tests, "kupiec_p", formats.decimals(3)),
            column("Clustering p", tests, "independence_p", formats.decimals(3)),
            column("Zone, all periods", tests, "zone"),
            Column("Verdict", [str(test.verdict) for test in tests], formats.TEXT),
        )
        sheet.highlight(body.columns(3, 5), "{0}<0.05")
    cautions = [f"{method}: {test.caution}" for method, test in tested.items() if test.caution]
    if refusals := [*_refusals(report.methods.rows), *cautions]:
        sheet.note(*refusals, style=styles.ERRATUM)


def _refusals(rows: list[MethodResult]) -> list[str]:
    untested: dict[str, list[str]] = {}
    for row in rows:
        if isinstance(row.backtest, Unavailable):
            untested.setdefault(row.backtest.reason, []).append(row.method)
    return [f"No figure by {row.method}. {row.refusal}" for row in rows if row.refusal] + [
        reason if len(methods) == len(rows) else f"No backtest of {', '.join(methods)}. {reason}"
        for reason, methods in untested.items()
    ]
