"""The sheets that only some holdings call for: groups and currencies, and the Greeks."""

from xlrisk.reports.daily import wording
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.repricing import Grouping, OptionGreeks, Sensitivities
from xlrisk.reports.daily.pages.parts import PERCENT, amount_width, column, name_width, position_format
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import BookWriter, Column, Field, SheetWriter, formats, width_for

_GREEKS = ("delta", "gamma", "vega", "theta", "rho")


def add(book: BookWriter, report: RiskReport) -> list[SheetWriter]:
    sheets = [_groups(book, report)] if report.groups else []
    return sheets + ([_greeks(book, report, report.sensitivities)] if report.sensitivities else [])


def _groups(book: BookWriter, report: RiskReport) -> SheetWriter:
    labels = [label for by in report.groups for label in (by.by, *(row.name for row in by.rows))]
    wide = amount_width(report, 15)
    widths = [width_for(labels, 16, most=36), *[wide] * 4, 9, wide]
    if report.exchange_rates:
        widths.append(wide)
    sheet = book.add_sheet("Groups", widths, "Risk by group")
    exchange = (
        " The part from exchange rates is what the moves of each currency against the base add to VaR, "
        "through what is held in it and through futures and options on it."
    )
    sheet.note(
        f"Standalone VaR is that of the group alone. Contributions add up to the {report.headline.method} "
        "VaR and ES of page one." + (exchange if report.exchange_rates else "")
    )
    for grouping in report.groups:
        _grouping(sheet, report, grouping)
    return sheet


def _grouping(sheet: SheetWriter, report: RiskReport, grouping: Grouping) -> None:
    rows, head, portfolio, risk = grouping.rows, report.headline, report.portfolio, Unit.of(report).format
    columns = [
        column(grouping.by[:1].upper() + grouping.by[1:], rows, "name"),
        column("Value", rows, "value", position_format(report)),
        column("Exposure", rows, "exposure", position_format(report)),
        column("Standalone VaR", rows, "standalone_var", risk),
        column("VaR contribution", rows, "var", risk),
        column("Share", rows, "share", PERCENT),
        column("ES contribution", rows, "es", risk),
    ]
    total = [portfolio.net, portfolio.exposure, None, head.var, 1 if head.var > 0 else None, head.es]
    if grouping.by == "currency" and (rates := report.exchange_rates):
        columns.append(Column("From exchange rates", [rates.by_currency.get(row.name) for row in rows], risk))
        total.append(rates.var)
    sheet.table(*columns, total=["Total", *total])


def _greeks(book: BookWriter, report: RiskReport, found: Sensitivities) -> SheetWriter:
    unit = Unit.of(report)
    widths = [name_width(report, 22), *[amount_width(report, 12)] * 7]
    sheet = book.add_sheet("Sensitivities", widths, "Greeks and basis points")
    sheet.note(
        f"The whole portfolio's {report.headline.method} VaR at {wording.confidence(report)} over "
        f"{wording.horizon(report)}. The approximations hold volatility and time still, so go by the "
        "full figure."
    )
    figures = {
        "Full repricing": report.headline.var,
        "Delta": found.delta_var,
        "Delta and gamma": found.delta_gamma_var,
    }
    sheet.fields(
        *(Field(name, "refused" if var is None else var, unit.format) for name, var in figures.items())
    )
    if found.options:
        _options(sheet, found.options, unit)
    if found.bonds:
        _bonds(sheet, found, unit)
    return sheet


def _options(sheet: SheetWriter, rows: list[OptionGreeks], unit: Unit) -> None:
    sheet.heading("Options")
    sheet.note(
        "In money, for the whole position. Delta is the amount of the underlying that moves as it does, and "
        "gamma what a rise of 1% adds to that. Vega, theta and rho are the gains from a point of volatility, "
        "a calendar day and a point of interest.",
        gap=False,
    )
    sums = [sum(getattr(row, name) for row in rows) for name in ("value", *_GREEKS)]
    sheet.table(
        column("Option", rows, "name"),
        column("Volatility", rows, "vol", PERCENT),
        *(column(name.title(), rows, name, unit.format) for name in ("value", *_GREEKS)),
        total=["Total", None, *sums],
    )


def _bonds(sheet: SheetWriter, found: Sensitivities, unit: Unit) -> None:
    rows, fine, total = found.bonds, unit.finer().format, sum(found.dv01_by_term.values())
    sheet.heading("Bonds and flows")
    sheet.note(
        "DV01 is the loss when zero yields rise by one basis point. Duration is modified, and the value "
        "includes accrued interest.",
        gap=False,
    )
    sheet.table(
        column("Holding", rows, "name"),
        column("Value", rows, "value", unit.format),
        column("Duration", rows, "duration", formats.decimals(2)),
        column("Convexity", rows, "convexity", formats.decimals(1)),
        column("DV01", rows, "dv01", fine),
        total=["Total", sum(row.value for row in rows), None, None, total],
    )
    sheet.table(
        Column("Term", [*found.dv01_by_term], formats.TEXT),
        Column("DV01", [*found.dv01_by_term.values()], fine),
        total=["Total", total],
    )
