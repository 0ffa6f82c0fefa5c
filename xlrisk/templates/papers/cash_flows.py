"""A sheet of editable cash flows and a curve, mapped to vertices."""

from xlrisk.sheets import Array, BookWriter, Column, Field, Formula, Rule, Series, bar_chart, formats
from xlrisk.templates import tables

_VERTICES = (0.25, 0.5, 1, 2, 3, 5, 7, 10)
_ZERO_RATES = (0.040, 0.041, 0.042, 0.043, 0.044, 0.045, 0.046, 0.047)
_PRICE_VOLATILITIES = (0.0001, 0.0002, 0.0005, 0.0011, 0.0017, 0.0029, 0.0040, 0.0055)
#: Correlation falls with the ratio of two maturities, which always gives a valid matrix.
_CORRELATION_POWER = 0.15
_TIMES = (0.75, 1.75, 2.75, 3.75, 4.75)
_AMOUNTS = (50_000, 50_000, 50_000, 50_000, 1_050_000)
_FLOW_ROWS = 60
_CURVE = "Vertices,ZeroRates,PriceVolatilities,VertexCorrelations"


def add_cash_flows(book: BookWriter) -> None:
    sheet = book.add_sheet("Cash flows", [16, *[15] * len(_VERTICES)], "Cash flows mapped to a curve")
    sheet.note(
        "Each flow is shared between the two vertices around it so that it keeps its value, variance and "
        "sign. The bond and the curve here are made-up examples: type your own over them."
    )
    money = formats.decimals(2)
    warning = "A flow lies beyond the last vertex, so its risk is understated."
    beyond = f'IF(MAX(FlowTimes)>MAX(Vertices),"{warning}","")'
    var = f"VAR_CASHFLOW(FlowTimes,FlowAmounts,{_CURVE},ConfidenceLevel)"
    sheet.fields(
        Field("Present value", Formula("SUM(FlowValues)"), money, "CashFlowValue"),
        Field("VaR", Formula(var), money, "CashFlowVaR", Formula(beyond)),
    )
    sheet.heading("Curve")
    mapped = f"CASHFLOW_MAP(FlowTimes,FlowAmounts,{_CURVE})"
    curve = sheet.table(
        Column("Vertex, years", _VERTICES, formats.decimals(2), "Vertices", Rule.number(0, 100)),
        Column("Zero rate, a year", _ZERO_RATES, formats.percent(3), "ZeroRates", Rule.number(-0.5, 0.99)),
        Column(
            "Price volatility, a period",
            _PRICE_VOLATILITIES,
            formats.percent(3),
            "PriceVolatilities",
            Rule.number(0, 1),
        ),
        Column("Mapped value", Array(f"PAD_ROWS({mapped},ROWS(Vertices))"), money, "MappedValues"),
        total=["Total", None, None, *tables.sums("MappedValues")],
    )
    chart = bar_chart(
        "Mapped value",
        curve.column(0),
        [Series("Value", curve.column(3))],
        "Vertex, years",
        "Value",
        formats.COUNT,
    )
    sheet.chart_in(sheet.area(curve.top - 3, 6, curve.height + 5, 4), chart)
    sheet.heading("Correlation of the vertices' price returns: the lower triangle")
    correlations = sheet.table(
        Column("Vertex, years", Array("Vertices"), formats.decimals(2)),
        *(
            Column(
                Formula(str(curve.cell(index))),
                _correlations(years),
                formats.decimals(3),
                rule=Rule.number(-1, 1),
            )
            for index, years in enumerate(_VERTICES)
        ),
    )
    sheet.define("VertexCorrelations", correlations.columns(1))
    sheet.heading("Cash flows: fill the rows from the top, payments negative")
    values = "PAD_ROWS(CASHFLOW_PV(FlowTimes,FlowAmounts,Vertices,ZeroRates),ROWS(FlowTimes))"
    sheet.table(
        Column("Years from today", _TIMES, formats.decimals(2), "FlowTimes", Rule.number(0, 100)),
        Column("Amount", _AMOUNTS, money, "FlowAmounts", Rule.number()),
        Column("Present value", Array(values), money, "FlowValues"),
        rows=_FLOW_ROWS,
    )


def _correlations(years: float) -> list[float | None]:
    return [
        round((years / other) ** _CORRELATION_POWER, 3) if other >= years else None for other in _VERTICES
    ]
