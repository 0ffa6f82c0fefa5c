"""A report as a workbook of plain values and native charts."""

from pathlib import Path

from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.pages import analysis, backtest, extras, front, holdings, methods, record, stress
from xlrisk.reports.untouched import save_marked
from xlrisk.sheets import BookWriter

TITLE = "Risk report"
#: A sheet this short is shrunk to one page and stays legible.
_MOST_ROWS_ON_A_PAGE = 70


def write_workbook(target: Path, report: RiskReport) -> None:
    book = BookWriter(TITLE)
    first = front.add(book, report)
    sheets = [first, methods.add(book, report), analysis.add_contributions(book, report)]
    sheets += [
        *holdings.add(book, report),
        stress.add_stress(book, report),
        analysis.add_volatility(book, report),
    ]
    history, rows = backtest.add(book, report)
    first.chart(backtest.front_chart(report, rows), rows=front.CHART_ROWS)
    sheets += [history, stress.add_worst_periods(book, report), analysis.add_frontier(book, report)]
    sheets += [*extras.add(book, report), record.add(book, report)]
    for sheet in sheets:
        sheet.set_up_printing()
        sheet.worksheet.oddFooter.center.text = f"{TITLE} as of {report.as_of}"
        sheet.worksheet.page_setup.orientation = "portrait"  # the sheets are longer than they are wide
        if sheet is first or sheet.row <= _MOST_ROWS_ON_A_PAGE:
            sheet.worksheet.page_setup.fitToHeight = 1
            sheet.worksheet.row_breaks.brk = []
    save_marked(book.workbook, target)
