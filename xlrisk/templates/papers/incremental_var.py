"""Sukono et al. (2019): incremental VaR by before-and-after and by delVaR, and component VaR."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    Rule,
    Series,
    SheetWriter,
    bar_chart,
    formats,
)
from xlrisk.templates import inputs, layout, tables
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import common
from xlrisk.templates.papers.common import LIVE, cells, erratum, numbered

_CITATION = (
    'Sukono, Lesmana, Rosadi, Mamat, Prabowo, Abdullah, Juahir and Kamarudin (2019), "Analysis of '
    'Incremental and Component of Value-at-Risk in the Stocks Investment Portfolio". Its "CVaR" is component '
    "VaR, not ES."
)
_CONTENTS = {
    "Inputs": "Settings, and the weights of four portfolios",
    "Table 1": "VaR as series are added one by one; Figure 1, the increments",
    "Table 2": "Four portfolios and the gradient; Figure 2, the increments by delVaR",
    "Table 3": "Component VaR",
    "Table 4": "Component VaR as shares",
    "Steps": "The weights of Table 1's live portfolios",
    "Covariance": "Covariance of the returns",
    "Returns": "Simple returns",
    "Data": "Prices, in the order in which Table 1 adds them",
}
_STOCKS = ("MERK", "SMGR", "INCO", "MLBI", "GGRM")
_QUANTILES = (-0.021506205, -0.021863365, -0.01921025, -0.01336927, -0.018590806)
_VARS = (21506.20, 21863.36, 19210.25, 13369.27, 18590.81)
_INCREMENTS = (357.16, -2653.11, -5840.98, 5221.54)
_PORTFOLIOS = ("Start", *numbered("Portfolio ", 3))
_WEIGHTS = (
    (0.2, 0.3, 0.1, 0.2),
    (0.2, 0.1, 0.3, 0.1),
    (0.2, 0.4, 0.4, 0.0),
    (0.2, 0.1, 0.2, 0.3),
    (0.2, 0.1, 0.0, 0.4),
)
_GRADIENT = (-0.014089581, -0.02521808, -0.02894496, -0.006352107, -0.021521448)
_DEL_INCREMENTS = (-1888.79, -2597.55, 3371.30)
#: A row for each portfolio, ending in its total.
_COMPONENTS = (
    (1398.61, 8844.09, 0, 0, 4878.29, 15120.99),
    (0, 391.39, 13735.20, 5826.89, -3371.11, 16582.37),
    (0, 1188.12, 19175.60, 0, 0, 20363.72),
    (0, 1268.52, 0, 0, 16756.37, 18024.89),
)
_SHARES = (
    (0.0925, 0.5849, 0, 0, 0.3226),
    (0, 0.0236, 0.8283, 0.3514, -0.2033),
    (0, 0.0583, 0.9417, 0, 0),
    (0, 0.0704, 0, 0, 0.9296),
)
_INVESTMENT = 1_000_000
_MONEY = formats.decimals(2)
_NORMAL = "SampleCovariance,ConfidenceLevel"


def sample() -> Dataset:
    return Dataset.sample(["USD", "GBP", "JPY", "MXN", "IDR"])


def build(data: Dataset) -> BookWriter:
    book = layout.start_book("incremental_var", "Incremental and component VaR")
    weights = _add_inputs(book, data)
    _add_table_1(book, data)
    printed_weights, gradient = _add_table_2(book, data)
    _add_table_4(book, data, *_add_table_3(book, data, weights, printed_weights, gradient))
    _add_steps(book, data)
    title = "Sample covariance of the returns"
    sheet, values = layout.add_matrix(
        book, "Covariance", title, data.names, "SeriesNames", "SAMPLE_COV(ReturnTable)"
    )
    sheet.define("SampleCovariance", values)
    layout.add_returns(book, data, "simple")
    layout.add_data(book, data)
    common.add_about(book, data, _CITATION, "the Inputs sheet", _CONTENTS)
    return book


def _add_inputs(book: BookWriter, data: Dataset) -> Area:
    """Returns the four portfolios' weights."""
    sheet = book.add_sheet("Inputs", [data.name_width(22), _money_width(data), *[16] * 3, 24], "Inputs")
    sheet.heading("For recomputing the paper's tables")
    sheet.fields(Field("Investment, IDR", _INVESTMENT, formats.COUNT, "PaperInvestment", rule=Rule.number(0)))
    sheet.heading("For the live sheets")
    in_money = data.given_positions is not None and data.given_positions.unit == "money"
    sheet.fields(
        Field(
            "Investment",
            data.gross if in_money else _INVESTMENT,
            formats.COUNT,
            "Investment",
            rule=Rule.number(0),
        ),
        inputs.CONFIDENCE,
        Field(
            "Share of a new series",
            0.4,
            formats.percent(0),
            "NewShare",
            "In Table 1; the portfolio before it keeps the rest.",
            Rule.number(0.001, 0.999),
        ),
        replace(inputs.METHOD, remark="For Table 1. Tables 2 to 4 take returns as normal, with no mean."),
    )
    start = np.array(data.positions) / (data.gross if in_money else 1)
    body = sheet.table(
        layout.series_column(),
        *(
            Column(name, weights, formats.percent(), rule=Rule.number())
            for name, weights in zip(_PORTFOLIOS, _portfolios(data, start), strict=True)
        ),
        caption="Weights for Tables 2 to 4; portfolios 1 to 3 are examples",
    )
    sheet.define("StartWeights", body.column(1))
    sheet.define("OtherWeights", body.columns(2))
    return body.columns(1)


def _portfolios(data: Dataset, start: Vector) -> list[list[float]]:
    """The paper's for five series. Otherwise each moves a tenth into the first, middle or last series."""
    if len(start) == len(_STOCKS) and not data.given_positions:
        return [list(weights) for weights in zip(*_WEIGHTS, strict=True)]
    tilts = np.eye(len(start))[[0, len(start) // 2, -1]]
    return [start.tolist(), *(0.9 * start + 0.1 * start.sum() * tilts).tolist()]


def _money_width(data: Dataset) -> float:
    return max(16, data.amount_width + 3)


def _add_steps(book: BookWriter, data: Dataset) -> None:
    count = len(data.names)
    sheet = book.add_sheet(
        "Steps", [data.name_width(), 8, *[12] * count], "Weights of Table 1's live portfolios"
    )
    entering, since = "(NewShare+(Steps=1)*(1-NewShare))", "ABS(TRANSPOSE(Steps)-Steps)"
    weights = f"(Steps<=TRANSPOSE(Steps))*{entering}*(1-NewShare)^{since}"
    first, *rest = numbered("Portfolio ", count)
    body = sheet.table(
        layout.series_column(),
        Column("Step", list(range(1, count + 1)), formats.COUNT, "Steps"),
        Column(first, Array(weights), formats.percent(), "StepWeights"),
        *(Column(name, format=formats.percent()) for name in rest),
    )
    sheet.freeze(body)


def _side_by_side_sheet(
    book: BookWriter, data: Dataset, name: str, title: str, live_columns: int
) -> SheetWriter:
    widths = [24, 14, 14, 14, 14, 3, data.name_width(16), *[_money_width(data)] * live_columns]
    return book.add_sheet(name, widths, f"{name}. {title}")


def _figure(
    sheet: SheetWriter, heading: str, printed: Area, live: Area, live_series: list[Series], x_title: str
) -> None:
    """Two charts, under the tables on the left and on the right."""
    sheet.heading(heading)
    space = replace(sheet.space(16), width=live.left + 3)
    series = [Series("Printed", printed.column(1)), Series("Recomputed", printed.column(2))]
    sheet.chart_in(space.columns(0, 5), _bars("The paper's", printed, series, x_title))
    sheet.chart_in(space.columns(6), _bars("Live", live, live_series, x_title))


def _bars(title: str, body: Area, series: list[Series], x_title: str) -> Any:
    return bar_chart(title, body.column(0), series, x_title, "Incremental VaR", formats.COUNT)


def _add_table_1(book: BookWriter, data: Dataset) -> None:
    sheet = _side_by_side_sheet(book, data, "Table 1", "Before and after: adding one series at a time", 3)
    sheet.note(
        "Each portfolio is the one before with a new series added. The paper's arithmetic here is right."
    )
    labels = [_STOCKS[0], *(f"+ {stock}" for stock in _STOCKS[1:])]
    rows = [[quantile] for quantile in _QUANTILES]
    given = common.printed_table(sheet, "Portfolio", labels, ["5% quantile"], rows, formats.decimals(9))
    var = common.compare(
        sheet, "VaR", labels, _VARS, Array(f"-PaperInvestment*{given.column(1)}"), _MONEY
    ).column(1)
    increments = common.compare(
        sheet, "Incremental VaR", labels[1:], _INCREMENTS, Array(f"{var.rows(1)}-{var.rows(0, -1)}"), _MONEY
    )
    # One call for all portfolios: a portfolio's VaR is its increment over holding nothing.
    call = "Investment*TRANSPOSE(PORTFOLIO_IVAR(ReturnTable,0*Steps,StepWeights,ConfidenceLevel,VarMethod))"
    changes = [
        None,
        *(Formula(f"INDEX(StepVaR,{step + 1})-INDEX(StepVaR,{step})") for step in range(1, len(data.names))),
    ]
    live = sheet.table(
        layout.series_column(header="Series added"),
        Column("VaR", Array(call), _MONEY, "StepVaR"),
        Column("Incremental VaR", changes, _MONEY, "StepIncrements"),
        caption=LIVE,
        beside=replace(given, width=5),
    ).rows(1)
    _figure(
        sheet,
        "Figure 1. Incremental VaR, before and after",
        increments,
        live,
        [Series("Live", live.column(2))],
        "Series added",
    )


def _add_table_2(book: BookWriter, data: Dataset) -> tuple[Area, Area]:
    """Returns the printed weights and gradient."""
    sheet = _side_by_side_sheet(book, data, "Table 2", "delVaR: the change in VaR to first order", 3)
    erratum(
        sheet,
        "The printed gradient is that of the return quantile, not of the loss, so the printed increments "
        "have the wrong sign: portfolios 1 and 2 add risk, and portfolio 3 removes it.",
    )
    given = common.printed_table(sheet, "Weights", _STOCKS, _PORTFOLIOS, _WEIGHTS, formats.decimals(1))
    rows = [[slope] for slope in _GRADIENT]
    gradient = common.printed_table(sheet, "Stock", _STOCKS, ["Gradient"], rows, formats.decimals(9)).column(
        1
    )
    products = [
        f"PaperInvestment*SUMPRODUCT({gradient},{given.column(new)}-{given.column(1)})" for new in (2, 3, 4)
    ]
    others = _PORTFOLIOS[1:]
    common.compare(
        sheet, "With the paper's sign", others, _DEL_INCREMENTS, [Formula(p) for p in products], _MONEY
    )
    right = common.compare(
        sheet, "With losses positive", others, _DEL_INCREMENTS, [Formula(f"-{p}") for p in products], _MONEY
    )
    trades = f"StartWeights,OtherWeights-StartWeights,{_NORMAL}"
    live = sheet.table(
        Column("From the start to", others, formats.TEXT),
        Column("By delVaR", Array(f"Investment*TRANSPOSE(IVAR_DEL({trades}))"), _MONEY, "DelIncrements"),
        Column(
            "Before and after", Array(f"Investment*TRANSPOSE(IVAR_FULL({trades}))"), _MONEY, "FullIncrements"
        ),
        Column("Error of delVaR", PerRow("{1}-{2}"), _MONEY),
        caption=LIVE,
        beside=given,
    )
    sheet.table(
        layout.series_column(),
        Column("Gradient", Array(f"DEL_VAR(StartWeights,{_NORMAL})"), formats.decimals(9), "MarginalVaR"),
        rows=len(data.names),
        beside=replace(given, top=gradient.top),
    )
    series = [Series("By delVaR", live.column(1)), Series("Before and after", live.column(2))]
    _figure(sheet, "Figure 2. Incremental VaR by delVaR, losses positive", right, live, series, "Portfolio")
    return given.columns(1), gradient


def _add_table_3(
    book: BookWriter, data: Dataset, weights: Area, printed_weights: Area, gradient: Area
) -> tuple[list[Area], Area]:
    """Returns each portfolio's printed components with their total, and the live components."""
    sheet = _side_by_side_sheet(book, data, "Table 3", "Component VaR", 4)
    erratum(
        sheet,
        "Table 3 does not follow from Table 2: it has no component for stocks that are held. Recomputed is "
        "weight x printed gradient (eq. 8), which is exact only for the start, where the gradient was taken.",
    )
    sheet.row += 1
    blocks = []
    for index, printed in enumerate(_COMPONENTS):
        held = printed_weights.column(index)
        parts = [
            Formula(f"-PaperInvestment*{w}*{slope}")
            for w, slope in zip(cells(held), cells(gradient), strict=True)
        ]
        total = Formula(f"-PaperInvestment*SUMPRODUCT({held},{gradient})")
        subject = f"Column {index + 1}: {_PORTFOLIOS[index].lower()}"
        blocks.append(common.compare(sheet, subject, [*_STOCKS, "VaR"], printed, [*parts, total], _MONEY))
    names = numbered("Components_", len(_PORTFOLIOS))
    live = sheet.table(
        layout.series_column(),
        *(
            Column(label, Array(f"Investment*VARC({weights.column(index)},{_NORMAL})"), _MONEY, name)
            for index, (label, name) in enumerate(zip(_PORTFOLIOS, names, strict=True))
        ),
        rows=len(data.names),
        total=["VaR", *tables.sums(*names)],
        caption=LIVE,
        beside=replace(blocks[0], width=5),
    )
    return [block.column(1) for block in blocks], live.columns(1)


def _add_table_4(book: BookWriter, data: Dataset, components: list[Area], live: Area) -> None:
    sheet = _side_by_side_sheet(book, data, "Table 4", "Component VaR as shares", 4)
    sheet.note("These follow from Table 3 as printed, and so share its fault.")
    sheet.row += 1
    percent = formats.percent()
    blocks = [
        common.compare(
            sheet,
            f"Column {number}",
            _STOCKS,
            printed,
            Array(f"{parts.rows(0, -1)}/{parts.row(-1)}"),
            percent,
        )
        for number, (printed, parts) in enumerate(zip(_SHARES, components, strict=True), 1)
    ]
    sheet.table(
        layout.series_column(),
        *(
            Column(label, Array(f"{live.column(index)}/SUM({live.column(index)})"), percent)
            for index, label in enumerate(_PORTFOLIOS)
        ),
        rows=len(data.names),
        caption=LIVE,
        beside=replace(blocks[0], width=5),
    )
