"""Nurhayati, Apriani and Bustan (2022): VaR of aggregated losses under GARCH and GJR-GARCH."""

from xlrisk.sheets import Area, Array, BookWriter, Column, Field, Rule, Series, formats
from xlrisk.templates import inputs, layout, tables
from xlrisk.templates.charts import over_time, plottable
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import common
from xlrisk.templates.papers.common import LIVE, SIX_PLACES, erratum
from xlrisk.templates.papers.gjr_aggregation import models, simulation

_CITATION = (
    'Nurhayati, Apriani and Bustan (2022), "Value At Risk Prediction For The GJR-GARCH Aggregation Model", '
    "Pattimura International Journal of Mathematics 1(1), 1-6."
)
_CONTENTS = {
    "Inputs": "Settings and weights",
    "Section 2.2": "The simulation of a stationary GJR-GARCH process",
    "Table 1": "Descriptive statistics",
    "Figure 1": "Prices and losses of the first two series",
    "Table 2": "Parameters of the four models",
    "Table 3": "Their VaR for the next period",
    "Table 4": "Correct VaR: the share of periods without a breach",
    "Fits": "The four live fits, with standard errors",
    "Paths": "The aggregate, and each model's volatility and VaR for every date",
    "Simulation": "The draws of section 2.2",
    "Returns": "Losses (eq. 1)",
    "Data": "Prices",
}
_STATISTICS = ((585, 0.000115, 0.000623, 0.027881, 5.615186), (585, -0.000267, 0.000819, -0.000535, 9.681617))


def sample() -> Dataset:
    return Dataset.sample(["MXN", "IDR"])


def build(data: Dataset) -> BookWriter:
    book = layout.start_book("gjr_aggregation", "VaR of aggregated losses under GJR-GARCH")
    _add_inputs(book, data)
    simulation.add_simulation(book)
    _add_table_1(book, data)
    models.add_models(book, data)
    _add_figure_1(book, data, layout.add_returns(book, data, "loss"), layout.add_data(book, data))
    common.add_about(book, data, _CITATION, "the Inputs sheet and the parameters on Section 2.2", _CONTENTS)
    return book


def _add_inputs(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet("Inputs", [data.name_width(24), data.amount_width, 64], "Inputs")
    remark = "The paper's models have a zero mean (eq. 3)."
    sheet.fields(Field("Mean", "zero", name="MeanModel", remark=remark, rule=Rule.choice("zero", "constant")))
    levels = sheet.fields(
        *(
            Field(f"Confidence {number}", level, formats.percent(1), rule=inputs.CONFIDENCE_RULE)
            for number, level in enumerate(models.LEVELS, 1)
        )
    )
    sheet.define("ConfidenceLevels", levels)
    sheet.note(
        "The aggregate is the weighted sum of the series (eq. 2). With money for weights, VaR is in money."
    )
    sheet.table(
        layout.series_column(), Column("Weight", data.positions, data.amount_format, "Amounts", Rule.number())
    )


def _add_table_1(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet("Table 1", [data.name_width(), *[13] * 7], "Table 1. Descriptive statistics")
    erratum(
        sheet,
        "The paper takes the two stocks as independent, though their returns over its dates correlate at "
        "0.39. Its means are those of log returns, not of the losses in eq. 1; the live table uses log "
        "returns too.",
    )
    headers = ("count", "mean", "variance", "skewness", "kurtosis")
    common.printed_table(sheet, "series", ("ASII", "AALI"), headers, _STATISTICS, formats.GENERAL)
    body = sheet.table(*tables.return_stats_columns(SIX_PLACES), rows=len(data.names), caption=LIVE)
    sheet.array(body.with_header(), Array('RETURN_STATS(RETURNS(Prices,"log"))'))
    sheet.define("Statistics", body)


def _add_figure_1(book: BookWriter, data: Dataset, losses: Area, prices: Area) -> None:
    sheet = book.add_sheet("Figure 1", [16] * 8, "Figure 1. Prices and losses")
    sheet.note("The first two series of Data. The paper's own figure needs its data, which is not published.")
    shown = list(enumerate(data.names[:2], 1))
    span = 2 * data.days  # half as wide as other charts, they have room for half the labels
    days, lines = plottable(
        book, "LossChart", losses.column(0), [Series(name, losses.column(column)) for column, name in shown]
    )
    for (column, name), line in zip(shown, lines, strict=True):
        space, price = sheet.space(15), [Series(name, prices.column(column))]
        chart = over_time(f"Price of {name}", prices.column(0), price, "Price", formats.GENERAL, span)
        sheet.chart_in(space.columns(0, 4), chart)
        chart = over_time(f"Loss of {name}", days, [line], "Loss", formats.percent(0), span)
        sheet.chart_in(space.columns(4), chart)
