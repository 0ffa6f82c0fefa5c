"""What the sheets have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from operator import attrgetter
from typing import Any

from xlrisk.instruments.kinds import KINDS, Kind
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import Area, Column, Series, SheetWriter, bar_chart, formats, width_for

PERCENT = formats.percent(1)
FINE_PERCENT = formats.percent(3)
MOST_BARS = 15


def column(header: str, rows: Iterable[object], field: str, number_format: str = formats.TEXT) -> Column:
    return Column(header, list(map(attrgetter(field), rows)), number_format)


def name_width(report: RiskReport, least: float = 18) -> float:
    return width_for((row.name for row in report.contributions), least, most=36)


def amount_width(report: RiskReport, least: float = 14) -> float:
    """Room for the largest amount, which in rupiah may run to the trillions."""
    return max(
        least,
        len(replace(Unit.of(report), currency="").text(-max(report.portfolio.gross, report.portfolio.base)))
        + 3,
    )


def position_format(report: RiskReport) -> str:
    return Unit.of(report).format if report.portfolio.unit == "money" else PERCENT


def position_title(report: RiskReport) -> str:
    return "Exposure" if has_contracts(report) else "Position"


def kinds_held(report: RiskReport) -> list[type[Kind]]:
    return [KINDS[name] for name in report.portfolio.kinds]


def has_contracts(report: RiskReport) -> bool:
    """Whether any exposure differs from its value."""
    return not all(kind.is_paid_for for kind in kinds_held(report))


def axis_format(unit: Unit) -> str:
    return unit.format if unit.is_money else "0.0###%"


def named_bars(
    title: str, names: Area, labels: Iterable[str], series: list[Series], of: str, y: tuple[str, str]
) -> Any:
    """A bar chart that lies on its side if the names are too long to stand under their bars.

    `y` is the title and the number format of the values.
    """
    longest = max(map(len, islice(labels, names.height)))
    return bar_chart(title, names, series, of, *y, horizontal=longest * names.height > 100)


def repeat_header(sheet: SheetWriter, body: Area) -> None:
    """Print a table's header again on each page that it runs on to."""
    sheet.worksheet.print_title_rows = f"{body.top - 1}:{body.top - 1}"


def body_after_chart(sheet: SheetWriter, chart_rows: int, rows: Sequence[object], width: int) -> Area:
    """Where the body of a table will lie that follows a chart of it."""
    return sheet.area(sheet.row + chart_rows + 2, 1, len(rows), width)
