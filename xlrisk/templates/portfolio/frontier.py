"""The Mean-VaR weights and frontier."""

from xlrisk.sheets import (
    Array,
    BookWriter,
    Column,
    Formula,
    PerRow,
    Series,
    data_bars,
    formats,
    scatter_chart,
)
from xlrisk.templates import tables
from xlrisk.templates.inputs import WEIGHT_LIMITS
from xlrisk.templates.portfolio.figures import Figures
from xlrisk.templates.portfolio.history import holding_widths
from xlrisk.templates.portfolio.plan import Plan

_FRONTIER_ROWS = 21
_LIMITS = f"{WEIGHT_LIMITS},Eligible"


def add_frontier(book: BookWriter, plan: Plan, figures: Figures) -> None:
    _add_weights(book, plan, figures)
    sheet = book.add_sheet("Frontier", [20, 12, 12, 12, *holding_widths(plan)], "Mean-VaR frontier")
    sheet.note(
        "For one period and normal returns, with the history's means and the Covariance sheet. VaR here is "
        "net of the mean. Past means are a poor guide to future ones, so trust the low-risk end most."
    )
    weights = ("CurrentWeights", "OptimalWeights")
    percent = formats.percent(4)
    points = sheet.table(
        Column("Portfolio", ["Current", "At your tolerance"], formats.TEXT),
        Column("mean", [Formula(f"SUMPRODUCT({name},MeanReturns)") for name in weights], percent),
        Column(
            "VaR",
            [
                Formula(f"VAR_NORMAL({name},CovarianceTable,ConfidenceLevel,1,MeanReturns)")
                for name in weights
            ],
            percent,
        ),
        Column("RVaR", PerRow('IF({2}>0,({1}-RiskFree)/{2},"")'), formats.decimals(4)),
    )
    space = sheet.space()
    sheet.heading("The frontier and its weights")
    names = [*plan.labels, *[""] * (plan.room - len(plan.labels))]
    body = sheet.table(*tables.frontier_columns(names, percent), rows=_FRONTIER_ROWS)
    call = f"MEANVAR_FRONTIER(MeanReturns,CovarianceTable,,ConfidenceLevel,RiskFree,{_LIMITS})"
    sheet.array(body.with_header(), Array(f"PAD_TABLE({call},{body.height + 1},{body.width})"))
    sheet.define("Frontier", body)
    series = [
        Series("Frontier", body.column(1), body.column(2)),
        *(Series(points.cell(row), points.cell(row, 1), points.cell(row, 2), line=False) for row in range(2)),
    ]
    axes = formats.percent(2), formats.percent(4)
    sheet.chart_in(space, scatter_chart("Mean against VaR", series, "VaR", "Mean", *axes))


def _add_weights(book: BookWriter, plan: Plan, figures: Figures) -> None:
    sheet = book.add_sheet("Weights", [plan.name_width(18), 22, 22, 16], "Mean-VaR weights")
    sheet.note(
        "The shares of exposure that maximise 2 x tau x mean - VaR, within the limits on the Inputs "
        "sheet. Cash in the base currency has no risk, and is left out."
    )
    kept = "IF(ISNUMBER(Exposures)*ISNUMBER(Eligible),Exposures*Eligible,0)"
    current = f'IF(Exposures&""="","",{kept}/IF(SUM(ABS({kept}))=0,1,SUM(ABS({kept}))))'
    eligible = Array('IF(ISNUMBER(EwmaVols),IF((EwmaVols>0)+(MAX(EwmaVols)=0),1,0),"")')
    figures.workings.table(Column("In Mean-VaR", eligible, name="Eligible"), rows=plan.room)
    optimal = f"MEANVAR_W(MeanReturns,CovarianceTable,RiskTolerance,ConfidenceLevel,{_LIMITS})"
    body = sheet.long_table(
        Column("Holding", Array("PositionLabels"), formats.TEXT),
        Column("Current, of gross", Array(current), formats.percent(), "CurrentWeights"),
        Column("Mean-VaR", Array(f"PAD_ROWS({optimal},{plan.room})"), formats.percent(), "OptimalWeights"),
        Column("Change", Array('IF(Exposures&""="","",OptimalWeights-CurrentWeights)'), formats.percent()),
        rows=plan.room,
        total=["Total", *tables.sums("CurrentWeights", "OptimalWeights")],
    )
    data_bars(sheet, body.columns(1, 3))
