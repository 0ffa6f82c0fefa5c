"""The sheets on single positions: contributions, volatility and the frontier."""

from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.analysis import Frontier
from xlrisk.reports.daily.figures.basics import Unavailable
from xlrisk.reports.daily.pages.parts import (
    FINE_PERCENT,
    MOST_BARS,
    PERCENT,
    amount_width,
    axis_format,
    body_after_chart,
    column,
    has_contracts,
    kinds_held,
    name_width,
    named_bars,
    position_format,
    position_title,
    repeat_header,
)
from xlrisk.reports.daily.request import DECAY
from xlrisk.reports.daily.wording import Unit
from xlrisk.sheets import BookWriter, Column, Series, SheetWriter, formats, scatter_chart, styles

_CHART_ROWS = 21
_MOST_WEIGHTS = 12
_PER_EXPOSURE = (
    " For a future or an option, these are in exposure: the worth of the units that it is on. A name whose "
    "rows net to no exposure has none."
)


def add_contributions(book: BookWriter, report: RiskReport) -> SheetWriter:
    rows, unit, wide = report.contributions, Unit.of(report), amount_width(report, 15)
    sheet = book.add_sheet(
        "Contributions", [name_width(report), wide, wide, 14, wide, 15, wide], "Where the risk lies"
    )
    sheet.note(
        f"Contributions add up to the {report.headline.method} VaR and ES of page one; a negative one is a "
        "hedge. Marginal VaR is the change in normal VaR for each unit added to a position: at 1%, adding "
        "100 raises VaR by 1. The best hedge is the trade in that series alone that leaves the least "
        "variance." + (_PER_EXPOSURE if has_contracts(report) else "")
    )
    shown = body_after_chart(sheet, _CHART_ROWS, rows, 3).rows(0, min(MOST_BARS, report.portfolio.positions))
    title = "Contribution to VaR" + (
        f", the largest {MOST_BARS}" if report.portfolio.positions > MOST_BARS else ""
    )
    series = [Series("Contribution", shown.column(2))]
    sheet.chart(
        named_bars(
            title, shown.column(0), (row.name for row in rows), series, "Series", ("VaR", axis_format(unit))
        ),
        _CHART_ROWS,
    )
    head = report.headline
    body = sheet.table(
        column("Series", rows, "name"),
        column(position_title(report), rows, "position", position_format(report)),
        column("Contribution to VaR", rows, "var", unit.format),
        column("Share of VaR", rows, "share", PERCENT),
        column("Contribution to ES", rows, "es", unit.format),
        column("Marginal VaR", rows, "marginal_var", FINE_PERCENT),
        column("Best hedge", rows, "best_hedge", position_format(report)),
        total=["Total", report.portfolio.exposure, head.var, 1 if head.var > 0 else None, head.es],
    )
    repeat_header(sheet, body)
    return sheet


def add_volatility(book: BookWriter, report: RiskReport) -> SheetWriter:
    names, rows = report.correlations.names, report.volatilities
    count = max(len(names), 8)
    widths = [name_width(report), *[max(8, 88 / count)] * count]
    sheet = book.add_sheet("Volatility", widths, "Correlation and volatility")
    if len(names) > 1:
        some = (
            f"The {len(names)} positions that matter most to VaR"
            if len(names) < len(rows)
            else "All positions"
        )
        sheet.note(
            f"{some}, over page one's history. Red pairs move together, blue pairs against each other."
        )
        labels = headers = names
        if max(map(len, names)) > 7:  # too long to head a column
            headers = [str(number) for number in range(1, len(names) + 1)]
            labels = [f"{number}. {name}" for number, name in zip(headers, names, strict=True)]
        body = sheet.table(
            Column("Correlation", labels, formats.TEXT),
            *(
                Column(head, row, "0.00")
                for head, row in zip(headers, report.correlations.matrix, strict=True)
            ),
        )
        sheet.heat_map(body.columns(1))
    if not rows:
        sheet.note("No holding has a return that varies.")
        return sheet
    are_own_returns = all(kind.is_share for kind in kinds_held(report)) and not report.exchange_rates
    what = "" if are_own_returns else " Each is of a holding's gain in the base currency, over its exposure."
    sheet.note(
        f"Recent volatility is the EWMA forecast with decay {DECAY}; usual volatility is the standard "
        "deviation over page one's history. Where recent is well above usual, methods that weigh all periods "
        f"alike lag.{what}"
    )
    shown = body_after_chart(sheet, _CHART_ROWS, rows, 3).rows(0, MOST_BARS)
    series = [Series("Recent", shown.column(1)), Series("Usual", shown.column(2), colour=styles.SILVER)]
    title = f"Volatility over one {report.sample.period}" + (
        f", the highest {MOST_BARS}" if len(rows) > MOST_BARS else ""
    )
    sheet.chart(
        named_bars(
            title,
            shown.column(0),
            (row.name for row in rows),
            series,
            "Series",
            ("Volatility", formats.percent(1)),
        ),
        _CHART_ROWS,
    )
    body = sheet.table(
        column("Series", rows, "name"),
        column("Recent", rows, "ewma", FINE_PERCENT),
        column("Usual", rows, "sample", FINE_PERCENT),
        Column("Ratio", [row.ewma / row.sample if row.sample else None for row in rows], "0.00"),
    )
    sheet.highlight(body.column(3), "{0}>1.5")
    repeat_header(sheet, body)
    return sheet


def add_frontier(book: BookWriter, report: RiskReport) -> SheetWriter:
    sheet = book.add_sheet("Frontier", [name_width(report, 26), *[20] * 4], "The Mean-VaR frontier")
    frontier = report.frontier
    if isinstance(frontier, Unavailable):
        sheet.note(f"There is no frontier. {frontier.reason}", style=styles.ERRATUM)
        return sheet
    has_cash = any(kind.is_cash for kind in kinds_held(report))
    invested = "net value without the base currency's cash" if has_cash else "net value"
    sheet.note(
        "The highest mean return that a fully invested portfolio "
        f"{'with' if frontier.allow_short else 'without'} short sales had for each level of normal VaR, over "
        f"one {report.sample.period} and as a share of {invested}. Past means say little of future ones: "
        "read this as hindsight, not as advice."
    )
    points = [frontier.today, *frontier.points]
    body = body_after_chart(sheet, _CHART_ROWS, points, 5)
    series = [
        Series("Frontier", body.rows(1).column(2), body.rows(1).column(3)),
        Series("Today's portfolio", body.cell(0, 2), body.cell(0, 3), styles.RED, line=False),
    ]
    chart = scatter_chart("Mean against VaR", series, "VaR", "Mean return", formats.percent(2), FINE_PERCENT)
    chart.series[1].marker.size = 10
    sheet.chart(chart, _CHART_ROWS)
    sheet.table(
        Column(
            "Portfolio",
            ["Today's", "Least VaR", *(f"Frontier {n}" for n in range(2, len(points)))],
            formats.TEXT,
        ),
        column("Risk tolerance", points, "tau", formats.decimals(2)),
        column("Mean return", points, "mean", formats.percent(4)),
        column("VaR", points, "var", FINE_PERCENT),
        column("Mean / VaR", points, "rvar", formats.decimals(4)),
    )
    _weights(sheet, frontier)
    return sheet


def _weights(sheet: SheetWriter, frontier: Frontier) -> None:
    shown = {"Today's": frontier.today, "Least VaR": frontier.points[0]}
    within = [place for place, point in enumerate(frontier.points) if point.var <= frontier.today.var]
    if within and within[-1]:
        shown[f"Frontier {within[-1] + 1}: within today's VaR"] = frontier.points[within[-1]]
    sizes = [
        max(abs(point.weights[place]) for point in shown.values()) for place in range(len(frontier.names))
    ]
    places = sorted(range(len(sizes)), key=lambda place: -sizes[place])[:_MOST_WEIGHTS]
    sheet.heading("Weights" if len(places) == len(sizes) else f"The {len(places)} largest weights")
    sheet.table(
        Column("Series", [frontier.names[place] for place in places], formats.TEXT),
        *(Column(name, [point.weights[place] for place in places], PERCENT) for name, point in shown.items()),
    )
