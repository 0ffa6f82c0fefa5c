"""Page one: all that a reader with five minutes needs."""

from dataclasses import replace

from xlrisk.names import counted
from xlrisk.reports.daily import summary, wording
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.analysis import Contribution
from xlrisk.reports.daily.figures.basics import Headline, Unavailable
from xlrisk.reports.daily.pages.parts import PERCENT, column, position_format, position_title
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import BookWriter, SheetWriter, Value, formats, styles
from xlrisk.sheets.styles import Style

CHART_ROWS = 19
_MOST_CONTRIBUTORS, _MOST_HEDGES, _MOST_WARNINGS = 5, 3, 6
_PALE = "EEF2F8"
_ZONE_COLOURS = {"green": styles.GREEN, "yellow": styles.AMBER, "red": styles.RED}
_TEXT = replace(styles.NOTE, colour="000000")


def add(book: BookWriter, report: RiskReport) -> SheetWriter:
    sheet = book.add_sheet("Summary", [27] * 4, f"Risk report as of {report.as_of}")
    sheet.note(*_subtitle(report))
    if report.limit:
        within = styles.AMBER if report.limit.current_exceeded else styles.GREEN
        colour = styles.RED if report.limit.exceeded else within
        banner = Style(size=12, bold=True, colour=styles.WHITE, fill=colour, align="center", wrap=True)
        area = sheet.note(summary.limit(report), style=banner)
        sheet.worksheet.row_dimensions[area.top].height = 34
    for head in wording.heads(report):
        _tiles(sheet, report, head)
    sheet.heading("What it means")
    for paragraph in report.summary:
        row = sheet.worksheet.row_dimensions[sheet.note(paragraph, style=_TEXT, gap=False).top]
        row.height = (row.height or 15) + 6
    sheet.row += 1
    _positions(
        sheet, report, "Largest contributors", wording.largest_contributors(report)[:_MOST_CONTRIBUTORS]
    )
    _positions(sheet, report, "Largest hedges", wording.largest_hedges(report)[:_MOST_HEDGES])
    _warnings(sheet, report)
    return sheet


def _subtitle(report: RiskReport) -> tuple[str, str]:
    portfolio, unit = report.portfolio, Unit.of(report)
    show = unit.text if unit.is_money else "{:.1%}".format
    size = f"adding up to {show(portfolio.net)}"
    if portfolio.net != portfolio.exposure:
        size = f"worth {show(portfolio.net)}, with a gross exposure of {show(portfolio.gross)}"
    elif portfolio.net != portfolio.gross:
        size = f"of {show(portfolio.net)} net and {show(portfolio.gross)} gross"
    assumed = not any(file.role == "positions" for file in report.record.files)
    held = counted(portfolio.positions, "equal position" if assumed and _are_equal(report) else "position")
    scaled = f", scaled to {wording.horizon(report)}" if report.headline.horizon > 1 else ""
    return f"{held} {size}.", f"On {wording.span(report.sample)}{scaled}."


def _are_equal(report: RiskReport) -> bool:
    return len({row.position for row in report.contributions}) == 1 < len(report.contributions)


def _tiles(sheet: SheetWriter, report: RiskReport, head: Headline) -> None:
    unit, light = Unit.of(report), head.traffic_light
    is_current = head.method == report.current.method
    caption = f"Current, by the {head.method} method" if is_current else f"By the {head.method} method"
    if head is report.current and report.current.far_apart:
        higher = head.var > report.headline.var
        caption += f": far {'above' if higher else 'below'} the {report.headline.method} VaR"
        sheet.write(
            sheet.row, 1, caption, replace(styles.CAPTION, colour=styles.RED) if higher else styles.CAPTION
        )
    else:
        sheet.write(sheet.row, 1, caption, styles.CAPTION)
    sheet.row += 1
    level = f"{wording.confidence(report)}, {wording.horizon(report)}"
    base = f"of {report.portfolio.base_name}"
    for place, (name, amount, share) in enumerate(
        [("VaR", head.var, head.var_share), ("ES", head.es, head.es_share)], start=1
    ):
        _tile(
            sheet,
            place,
            f"{name} ({level})",
            amount,
            f"{share:.2%} {base}" if unit.is_money else base,
            unit.priced_format,
        )
    if head.var_change is None or head.es_change is None:
        _tile(sheet, 3, "Change in VaR", "n/a", "no figure for the date before")
    else:
        fine = wording.change_unit(report)
        es = (
            "unchanged"
            if fine.is_nil(head.es_change)
            else ("+" if head.es_change > 0 else "") + fine.text(head.es_change)
        )
        # A change that rounds to nothing is shown without its sign.
        shape = f"{fine.format};{fine.format}" if fine.is_nil(head.var_change) else fine.signed_format
        _tile(sheet, 3, f"VaR change since {head.previous_date}", head.var_change, f"ES {es}", shape)
    if isinstance(light, Unavailable):
        _tile(sheet, 4, "Traffic light", "n/a", "no backtest to judge by")
    else:
        remark = f"Breaches: {light.breaches} ({light.expected:.1f} expected)"
        _tile(sheet, 4, "Traffic light", light.zone.title(), remark, fill=_ZONE_COLOURS[light.zone])
    for offset, height in enumerate((20, 30, 20, 8)):
        sheet.worksheet.row_dimensions[sheet.row + offset].height = height
    sheet.row += 4


def _tile(
    sheet: SheetWriter,
    place: int,
    label: str,
    value: Value,
    remark: str,
    number_format: str = formats.GENERAL,
    fill: str = _PALE,
) -> None:
    on_pale = fill == _PALE
    small = Style(size=10, colour=styles.GREY if on_pale else styles.WHITE, fill=fill, align="center")
    size = 14 if isinstance(value, float) and abs(value) >= 1e7 else 20
    large = replace(
        small, format=number_format, size=size, bold=True, colour=styles.NAVY if on_pale else styles.WHITE
    )
    for offset, (content, style) in enumerate(
        [(label, replace(small, bold=True)), (value, large), (remark, small)]
    ):
        sheet.write(sheet.row + offset, place, content, style)


def _positions(sheet: SheetWriter, report: RiskReport, title: str, rows: list[Contribution]) -> None:
    if rows:
        sheet.table(
            column(title, rows, "name"),
            column(position_title(report), rows, "position", position_format(report)),
            column("Contribution to VaR", rows, "var", Unit.of(report).format),
            column("Share of VaR", rows, "share", PERCENT),
        )


def _warnings(sheet: SheetWriter, report: RiskReport) -> None:
    sheet.heading("Data warnings")
    if report.warnings:
        sheet.note(
            *map(str, report.warnings[:_MOST_WARNINGS]), style=replace(styles.ALERT, bold=False), gap=False
        )
    closing = [] if report.warnings else ["None: no gaps, stale prices, spikes or likely splits were found."]
    more = {"more warning": len(report.warnings) - _MOST_WARNINGS, "note": len(report.record.notes)}
    if listed := [counted(count, noun) for noun, count in more.items() if count > 0]:
        closing.append(f"The sheet Inputs has {' and '.join(listed)} on the files.")
    if closing:
        sheet.note(" ".join(closing), gap=False)
    if report.record.credit:
        sheet.note(report.record.credit, gap=False)
    sheet.row += 1
