"""The sheets that more files add: trades, surplus, factors and cash flows."""

from xlrisk.names import counted
from xlrisk.reports.daily import wording
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.extras import CashFlowRisk, FactorSplit, Surplus, TradeEffect, TradeEffects
from xlrisk.reports.daily.pages.parts import (
    FINE_PERCENT,
    MOST_BARS,
    PERCENT,
    amount_width,
    axis_format,
    column,
    has_contracts,
    name_width,
    named_bars,
    position_format,
    position_title,
)
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import Area, BookWriter, Field, Series, SheetWriter, formats, styles


def add(book: BookWriter, report: RiskReport) -> list[SheetWriter]:
    sheets = [
        report.trades and _trades(book, report, report.trades),
        report.surplus and _surplus(book, report, report.surplus),
        report.factors and _factors(book, report, report.factors),
        report.cashflows and _cash_flows(book, report, report.cashflows),
    ]
    return [sheet for sheet in sheets if sheet]


def _add_sheet(book: BookWriter, report: RiskReport, name: str, title: str) -> SheetWriter:
    return book.add_sheet(name, [name_width(report, 28), *[amount_width(report, 15) + 4] * 4], title)


def _bars(sheet: SheetWriter, title: str, body: Area, columns: dict[str, int], of: str, unit: Unit) -> None:
    shown = body.rows(0, MOST_BARS)
    series = [
        Series(name, shown.column(place), colour=colour)
        for (name, place), colour in zip(columns.items(), (styles.BLUE, styles.SILVER), strict=False)
    ]
    title += f", the first {shown.height}" if shown.height < body.height else ""
    labels = (sheet.worksheet.cell(row, 1).value for row in range(shown.top, shown.bottom + 1))
    sheet.chart(named_bars(title, shown.column(0), labels, series, of, ("VaR", axis_format(unit))), 21)


def _trades(book: BookWriter, report: RiskReport, trades: TradeEffects) -> SheetWriter:
    sheet, unit = _add_sheet(book, report, "Trades", "What the trades would do to VaR"), Unit.of(report)
    method = report.headline.method
    sheet.note(
        "Positive is more risk. First order is marginal VaR times the trade, and holds for small trades. "
        "Before and after is exact for any size; where the two differ much, go by it. Each trade is taken "
        f"on its own, against today's positions, on {wording.span(trades.sample)}."
        + (" In a future or an option, a trade is a change in exposure." if has_contracts(report) else "")
    )
    before = {"normal": trades.normal_var, method: trades.headline_var}
    sheet.fields(*(Field(f"VaR before, {name}", var, unit.format) for name, var in before.items()))

    def table(title: str, rows: list[TradeEffect]) -> Area:
        return sheet.table(
            column(title, rows, "name"),
            column("Bought and sold", rows, "size", position_format(report)),
            column("First order, normal", rows, "first_order", unit.signed_format),
            column("Before and after, normal", rows, "full", unit.signed_format),
            column(f"Before and after, {method}", rows, "by_headline_method", unit.signed_format),
        )

    body = table("Trade", trades.rows)
    if trades.legs:
        body = table("Each leg alone", trades.legs)
    _bars(sheet, "Change in normal VaR", body, {"Before and after": 3, "First order": 2}, "Trade", unit)
    return sheet


def _surplus(book: BookWriter, report: RiskReport, surplus: Surplus) -> SheetWriter:
    sheet, unit = _add_sheet(book, report, "Surplus", "Surplus VaR"), Unit.of(report)
    sheet.note(
        "The risk of assets less liabilities. Each position backs a liability of its own value divided by "
        f"the funding ratio. Normal VaR at {wording.confidence(report)} over "
        f"{wording.horizon(report, surplus.sample)}, with the EWMA covariance of "
        f"{wording.span(surplus.sample)}."
    )
    effect = "add to the risk" if surplus.var > surplus.asset_only_var else "offset some of the assets' risk"
    sheet.fields(
        Field("Surplus VaR", surplus.var, unit.format),
        Field("Surplus ES", surplus.es, unit.format),
        Field(
            "VaR of the assets alone",
            surplus.asset_only_var,
            unit.format,
            remark=f"The liabilities {effect}.",
        ),
        Field("Funding ratio", surplus.funding_ratio, PERCENT, remark="Assets / liabilities"),
    )
    body = sheet.table(
        column("Asset", surplus.rows, "name"),
        column("Backs", surplus.rows, "liability"),
        column(position_title(report), surplus.rows, "position", position_format(report)),
        column("Contribution to surplus VaR", surplus.rows, "var", unit.format),
        column("Contribution, assets alone", surplus.rows, "asset_only_var", unit.format),
        total=["Total", None, report.portfolio.exposure, surplus.var, surplus.asset_only_var],
    )
    _bars(sheet, "Contribution to VaR", body, {"Surplus": 3, "Assets alone": 4}, "Asset", unit)
    return sheet


def _factors(book: BookWriter, report: RiskReport, split: FactorSplit) -> SheetWriter:
    sheet, unit = _add_sheet(book, report, "Factors", "VaR by factor"), Unit.of(report)
    sheet.note(
        f"Normal VaR with zero mean, at {wording.confidence(report)} over "
        f"{wording.horizon(report, split.sample)}, from a regression on {wording.span(split.sample)}. An "
        "exposure is the position in the factor that the portfolio behaves like. Specific risk is what the "
        "factors leave unexplained."
    )
    remark = (
        "If the positions' specific risks were uncorrelated. A large difference points to a missing factor."
    )
    sheet.fields(
        Field("VaR", split.var, unit.format),
        Field("VaR, diagonal model", split.uncorrelated_var, unit.format, remark=remark),
    )
    body = sheet.table(
        column("Source", split.rows, "name"),
        column("Exposure", split.rows, "exposure", position_format(report)),
        column("Contribution to VaR", split.rows, "var", unit.format),
        column("Share of VaR", split.rows, "share", PERCENT),
        total=["Total", None, split.var, 1 if split.var else None],
    )
    _bars(sheet, "Contribution to VaR", body, {"Contribution": 2}, "Source", unit)
    return sheet


def _cash_flows(book: BookWriter, report: RiskReport, flows: CashFlowRisk) -> SheetWriter:
    unit = Unit.money(flows.var)
    wide = max(19, len(unit.text(-sum(abs(row.position) for row in flows.rows))) + 3)
    sheet = book.add_sheet("Cash flows", [24, *[wide] * 4], "VaR of the cash flows")
    sheet.note(
        f"{counted(flows.flows, 'cash flow')}, valued on the curve of {flows.sample.end} and mapped to its "
        f"terms so as to keep their value and variance. Normal VaR at {wording.confidence(report)} over "
        f"{wording.horizon(report, flows.sample)}, with the EWMA covariance of {wording.span(flows.sample)}. "
        "It is not part of the portfolio's VaR.",
        gap=False,
    )
    sheet.note(
        "These are par yields. They stand in for annually compounded zero yields, so values and VaR are "
        "approximate, most of all at long terms on a steep curve. --curve-as par converts them."
        if flows.par_yields
        else "The yields are taken as annually compounded zero yields. If they are par yields, as published "
        "government curves often are, values and VaR are approximate.",
        style=styles.ERRATUM if flows.par_yields else styles.NOTE,
    )
    sheet.fields(
        Field("Present value", flows.present_value, unit.format), Field("VaR", flows.var, unit.format)
    )
    body = sheet.table(
        column("Term", flows.rows, "name"),
        column("Yield", flows.rows, "rate", formats.percent(2)),
        column("Price volatility", flows.rows, "volatility", FINE_PERCENT),
        column("Mapped value", flows.rows, "position", unit.format),
        column("Contribution to VaR", flows.rows, "var", unit.format),
        total=["Total", None, None, flows.present_value, flows.var],
    )
    _bars(sheet, "Contribution to VaR", body, {"Contribution": 4}, "Term", unit)
    return sheet
