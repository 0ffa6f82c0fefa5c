"""Forecasts from the one column of gains, and how they fared."""

from typing import Any, NamedTuple

from xlrisk.sheets import Area, Array, BookWriter, Column, Field, Formula, Series, formats, styles
from xlrisk.templates import layout, tables
from xlrisk.templates.charts import over_time, plottable
from xlrisk.templates.portfolio.plan import BASE, TABLES, Plan

#: The traffic lights and the charts cover so many periods.
RECENT = 250
_ROLLED = ("TestedMethod", "SecondMethod", "ThirdMethod", "FourthMethod")
_ON_SUMMARY = ("VarMethod", "OtherMethod")


class Record(NamedTuple):
    """Columns of the Forecasts sheet. `forecasts` are those of Summary's two methods."""

    dates: Area
    losses: Area
    forecasts: Area


def add_backtest(book: BookWriter, plan: Plan) -> Record:
    sheet = book.add_sheet("Backtest", [24, *[22] * len(_ROLLED)], "Backtest")
    sheet.note(
        "Today's holdings over the past, each one-period VaR forecast made from the window of rows "
        "before it. "
        "A p below 0.05 rejects the method. Among those not rejected, prefer the lowest quantile loss; QPS "
        "alone rewards a VaR that is too high. The zone here counts all forecasts, unlike Summary's lights."
    )
    shorter = "MIN(BacktestWindow,ROUNDDOWN(ReturnCount/2,0))"
    window = f"IF(ReturnCount>=BacktestWindow+FewestForecasts,BacktestWindow,{shorter})"
    verdict = "INDEX(BacktestVerdict,1,1)"
    sheet.fields(
        Field("Window used", Formula(window), formats.COUNT, "WindowUsed"),
        Field(
            "First method",
            Formula('IF(VarMethod="copula","adaptive",VarMethod)'),
            name="TestedMethod",
            remark=Formula(
                'IF(TestedMethod=VarMethod,"","copula is too slow to roll here: use xlrisk report.")'
            ),
        ),
        Field("Its breaches", Formula("INDEX(BacktestBreaches,1,1)"), formats.COUNT, "Breaches"),
        Field(
            "Its verdict",
            Formula(
                f'IF(LEFT({verdict},8)="Rejected","rejected",IF(LEFT({verdict},3)="Not","not '
                'rejected","none"))'
            ),
            name="Verdict",
        ),
    )
    loss_format = formats.decimals(2) if plan.gross >= 1e5 else formats.SCIENTIFIC
    tables.backtests(sheet, "Gains,Forecasts,ConfidenceLevel", len(_ROLLED), loss_format)
    body = _add_forecasts(book, plan)
    record = Record(body.column(0), body.column(2), body.columns(3 + len(_ROLLED)))
    sheet.chart(history_chart(book, "BacktestChart", plan, record, body.columns(3, 3 + len(_ROLLED))))
    return record


def _add_forecasts(book: BookWriter, plan: Plan) -> Area:
    amount, height = plan.amount_format, "ROWS(Dated_Forecasts)"
    widths = [13, *[plan.amount_width + 2] * (2 + len(_ROLLED) + len(_ON_SUMMARY))]
    sheet = book.add_sheet("Forecasts", widths, "Gains, losses and each method's VaR forecast")

    def fitted(call: str) -> str:
        """Padding is a second call, which only dates that were left out make necessary."""
        return f"IF(ReturnCount={height},{call},PAD_TABLE({call},{height},1))"

    def rolled(name: str) -> Column:
        call = f"VAR_ROLLING(Gains,,ConfidenceLevel,{name},WindowUsed)"
        return Column(Formula(name), Array(fitted(call)), amount)

    def expanding(name: str) -> Column:
        # copula needs each holding's gains, and a short history is too little for some methods.
        call = fitted(f"VAR_EXPANDING(Gains,,ConfidenceLevel,{name},{RECENT},WindowUsed)")
        guarded = f'IF({name}="copula","",IFERROR({call},""))' if name == "VarMethod" else call
        return Column(Formula(f'{name}&", from all earlier rows"'), Array(guarded), amount)

    body = sheet.long_table(
        Column("Date", format=formats.DATE),
        Column("Gain", format=amount),
        Column("Loss", Array("IF(ISNUMBER(Gains),-Gains,Gains)"), amount),
        *map(rolled, _ROLLED),
        *map(expanding, _ON_SUMMARY),
        rows=len(plan.data.prices) - 1,
    )
    layout.mark_dated(sheet, body)
    sheet.worksheet.row_dimensions[body.top - 1].height = 32
    gains = f"PAD_TABLE(HOLDINGS_GAINS({TABLES},{BASE}),{height}+1,2)"
    sheet.array(body.with_header().columns(0, 2), Array(gains))
    sheet.define("GainDates", body.column(0))
    sheet.define("Gains", body.column(1))
    sheet.define("Forecasts", body.columns(3, 3 + len(_ROLLED)).with_header())
    forecast = body.cell(0, 3).local
    sheet.highlight(body.column(2), f"AND(ISNUMBER({forecast}),{{0}}>{forecast})")
    return body


def history_chart(book: BookWriter, name: str, plan: Plan, record: Record, forecasts: Area) -> Any:
    series = [
        Series("Loss", record.losses, colour=styles.SILVER),
        *(Series(forecasts.with_header().cell(0, at), forecasts.column(at)) for at in range(forecasts.width)),
    ]
    dates, lines = plottable(book, name, record.dates, series, RECENT)
    days = RECENT * plan.data.days / (len(plan.data.prices) - 1)
    return over_time("The latest losses against one-period VaR", dates, lines, "Loss", plan.axis_format, days)
