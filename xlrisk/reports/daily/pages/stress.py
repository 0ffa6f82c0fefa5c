"""Stress tests, and the worst stretches of the history."""

from itertools import groupby

from xlrisk.names import counted
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.pages.parts import (
    PERCENT,
    amount_width,
    column,
    name_width,
)
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import BookWriter, Column, SheetWriter, formats, styles, width_for

_SOURCES = {"file": "Your scenarios", "standard": "Standard shocks", "crisis": "Past crises, replayed"}
_DAY_BY_DAY = (
    " Each period starts again from today's prices, and bonds earn no interest. The sheet Stress reprices "
    "across a whole move."
)


def add_stress(book: BookWriter, report: RiskReport) -> SheetWriter:
    unit, wide, base = Unit.of(report), amount_width(report, 14), report.portfolio.base
    widths = [
        width_for((test.name for test in report.stress), 26),
        wide,
        13,
        name_width(report),
        wide,
        12,
        12,
    ]
    sheet = book.add_sheet("Stress", widths, "Stress tests")
    if not report.stress:
        sheet.note("Nothing that is held moves with the market.")
        return sheet
    sheet.note(
        "The loss if each scenario came at once, with today's holdings repriced in full. A gain is negative. "
        "A standard shock moves every held series of its kind, and nothing else; volatility moves by that "
        "share of its level."
        + (
            " In your scenarios, other series follow the shocked ones."
            if "implied" in report.record.settings
            else ""
        )
    )
    for source, group in groupby(report.stress, key=lambda test: test.source):
        rows = list(group)
        dates = [column("From", rows, "start", formats.DATE), column("To", rows, "end", formats.DATE)]
        sheet.table(
            column(_SOURCES[source], rows, "name"),
            column("Loss", rows, "loss", unit.format),
            Column(f"% of {report.portfolio.base_name}", [row.loss / base for row in rows], PERCENT),
            column("Largest loser", rows, "largest_loser"),
            column("Its loss", rows, "its_loss", unit.format),
            *(dates if any(row.start for row in rows) else []),
        )
        if notes := [str(row.note) for row in rows if row.note]:
            sheet.row -= 1
            sheet.note(*notes, style=styles.ERRATUM)
    if not any(test.source == "crisis" for test in report.stress):
        sheet.note("The history covers none of the well-known crises.")
    elif report.filled:
        sheet.note("In a replay from before a series starts, it follows its proxy.")
    return sheet


def add_worst_periods(book: BookWriter, report: RiskReport) -> SheetWriter:
    unit, wide = Unit.of(report), amount_width(report, 16)
    sheet = book.add_sheet(
        "Worst periods", [14, 14, wide, 22, name_width(report, 22), wide], "The worst periods"
    )
    sheet.note(
        "What today's positions, kept constant, would have lost in the worst stretches of the history. "
        "Stretches of one length do not overlap." + (_DAY_BY_DAY if report.sensitivities else "")
        if report.worst_periods
        else "Today's positions would not have lost in any period of the history."
    )
    for length, group in groupby(report.worst_periods, key=lambda row: row.periods):
        rows = list(group)
        sheet.heading(counted(length, report.sample.period))
        sheet.table(
            column("From", rows, "start", formats.DATE),
            column("To", rows, "end", formats.DATE),
            column("Loss", rows, "loss", unit.format),
            Column(
                f"% of {report.portfolio.base_name}",
                [row.loss / report.portfolio.base for row in rows],
                formats.percent(2),
            ),
            column("Largest loser", rows, "largest_loser"),
            column("Its loss", rows, "its_loss", unit.format),
        )
    _drawdowns(sheet, report)
    return sheet


def _drawdowns(sheet: SheetWriter, report: RiskReport) -> None:
    if not (rows := report.drawdowns):
        return
    sheet.heading("Drawdowns")
    sheet.note(
        "The deepest falls from a peak, with "
        + (
            "the positions kept constant."
            if rows[0].depth is None
            else "today's proportions kept and gains compounded."
        ),
        gap=False,
    )
    sheet.table(
        column("Peak", rows, "peak", formats.DATE),
        column("Trough", rows, "trough", formats.DATE),
        column("Loss", rows, "loss", Unit.of(report).format),
        column("Depth", rows, "depth", formats.percent(2)),
        Column("Recovered", [str(row.recovery or "not yet") for row in rows], formats.TEXT),
    )
