"""The sheets that measure the risk and take it apart."""

from functools import reduce

import numpy as np

from xlrisk.risk.methods import METHODS, QUICK_METHODS
from xlrisk.sheets import (
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    Rule,
    Series,
    bar_chart,
    data_bars,
    formats,
    styles,
)
from xlrisk.templates import tables
from xlrisk.templates.portfolio.figures import Figures
from xlrisk.templates.portfolio.plan import Plan

_NORMAL = "CovarianceTable,ConfidenceLevel,Horizon"
_EXAMPLE_TRADE = 0.05


def share_of_var(parts: object) -> Array:
    return Array(f'IF(ISNUMBER({parts}),IF(HeadlineVaR=0,0,{parts}/HeadlineVaR),"")')


def add_methods(book: BookWriter, plan: Plan, figures: Figures) -> None:
    sheet = book.add_sheet("Methods", [14, *[plan.amount_width] * 2, 12, 52], "VaR and ES by each method")
    sheet.note(
        "VaR is the loss that is exceeded only outside the confidence level; expected shortfall (ES) is the "
        "mean loss when it is. Wide differences mean that the answer rests on the assumption."
    )
    amount = plan.amount_format

    def by_method(name: str) -> list[Array]:
        found = (figures.of_method(f'"{method}"', name) for method in QUICK_METHODS)
        return [Array(f'IF({figure}&""="","not valid",{figure})') for figure in found]

    body = sheet.table(
        Column("Method", list(QUICK_METHODS), formats.TEXT, "MethodNames"),
        Column("VaR", by_method("VaR"), amount, "MethodVaR"),
        Column("ES", by_method("ES"), amount, "MethodES"),
        Column("VaR, %", PerRow('IF(AND(ISNUMBER({1}),ShareBase>0),{1}/ShareBase,"")'), formats.percent(2)),
        Column(
            "Takes returns to be", [METHODS[name].takes_returns_to_be for name in QUICK_METHODS], formats.TEXT
        ),
    )
    current = body.row(QUICK_METHODS.index("adaptive"))
    sheet.define("CurrentVaR", current.column(1))
    sheet.define("CurrentES", current.column(2))
    sheet.row -= 1
    # Excel allows no array formula in merged cells.
    found = Array(figures.of_method('"modified"', "note") + '&""')
    note = figures.workings.fields(Field("Note on modified", found, formats.TEXT))
    caution = sheet.note(Formula(str(note)), style=styles.ERRATUM)
    sheet.define("ModifiedCaution", caution)
    sheet.worksheet.row_dimensions[caution.top].height = 47
    remark = Formula('"From the "&CovarianceMethod&" covariance matrix, with no mean."')
    sheet.fields(
        Field("Normal VaR", Formula(f"VAR_NORMAL(Positions,{_NORMAL})"), amount, "NormalVaR", remark),
        Field("Normal ES", Formula(f"ES_NORMAL(Positions,{_NORMAL})"), amount, "NormalES"),
    )
    series = [Series("VaR", body.column(1)), Series("ES", body.column(2))]
    sheet.chart(bar_chart("VaR and ES by method", body.column(0), series, "Method", "Loss", plan.axis_format))


def add_contributions(book: BookWriter, plan: Plan, figures: Figures) -> None:
    width, amount, room = plan.amount_width, plan.amount_format, plan.room
    widths = [plan.name_width(), *[width] * 4, 18, width, width, 12, width]
    sheet = book.add_sheet("Contributions", widths, "Where the risk comes from")
    sheet.note(
        "Contributions add up to the whole; a hedge's is negative. The last three columns take returns as "
        "normal, with the Covariance sheet. Marginal VaR is the change for one more unit of "
        "exposure, and the best hedge is the change in that exposure alone that leaves the least variance."
    )

    def listed(header: str, column: str, name: str | None = None) -> Column:
        return Column(header, figures.listed("holding", column, room), amount, name)

    def normal(header: str, call: str, shown: str, name: str) -> Column:
        return Column(header, Array(f"PAD_ROWS({call},{room})"), shown, name)

    body = sheet.long_table(
        Column("Holding", figures.listed("holding", "item", room), formats.TEXT),
        listed("Exposure", "exposure", "Exposures"),
        listed("Value", "value"),
        listed("Standalone VaR", "VaR"),
        listed("VaR contribution", "VaR contribution", "Contributions"),
        Column("Share of VaR", share_of_var("Contributions"), formats.percent(1), "VarShares"),
        listed("ES contribution", "ES contribution", "EsContributions"),
        normal("Normal VaR contribution", f"VARC(Positions,{_NORMAL})", amount, "NormalContributions"),
        normal("Marginal VaR", f"DEL_VAR(Positions,{_NORMAL})", formats.percent(3), "MarginalVaR"),
        normal("Best hedge", "BEST_HEDGE(Positions,CovarianceTable)", amount, "BestHedges"),
        rows=room,
        total=[
            "Total",
            *map(Formula, ("NetExposure", "NetValue", "HeadlineVaR")),
            *tables.sums("Contributions", "VarShares", "EsContributions", "NormalContributions"),
        ],
    )
    sheet.define("Positions", body.columns(0, 2))
    sheet.define("PositionLabels", body.column(0))
    data_bars(sheet, body.column(5))


def add_groups(book: BookWriter, plan: Plan, figures: Figures) -> None:
    width, amount, rows = plan.amount_width, plan.amount_format, figures.group_rows
    sheet = book.add_sheet("Groups", [18, 26, *[width] * 4, 18, width], "Risk by group")
    sheet.note(
        "Within each grouping the contributions add up to the whole. The rows of exchange rate are "
        "the part of it that comes from the rates themselves. To add a grouping, add a column on Holdings."
    )
    count = f"{figures.count('group')}+{figures.count('exchange rate')}"

    def listed(header: str, column: str, shown: str = amount, name: str | None = None) -> Column:
        return Column(header, figures.listed("group", column, rows, count), shown, name)

    body = sheet.long_table(
        listed("Grouping", "by", formats.TEXT),
        listed("Group", "item", formats.TEXT),
        listed("Exposure", "exposure"),
        listed("Value", "value"),
        listed("Standalone VaR", "VaR"),
        listed("VaR contribution", "VaR contribution", name="GroupContributions"),
        Column("Share of VaR", share_of_var("GroupContributions"), formats.percent(1)),
        listed("ES contribution", "ES contribution"),
        rows=rows,
    )
    sheet.define("GroupTable", body.with_header())
    data_bars(sheet, body.column(6))


def add_what_if(book: BookWriter, plan: Plan, figures: Figures) -> None:
    sheet = book.add_sheet("What-if", [plan.name_width(18), *[plan.amount_width + 2] * 5], "What-if trades")
    sheet.note(
        "Type changes in exposure below, in the base currency, one column a trade; those there are "
        "examples. A "
        "positive change in VaR is more risk. The last two results take returns as normal, and first order "
        "suits small trades."
    )
    trades, amount = _example_trades(plan), plan.amount_format
    numbers = range(1, len(trades) + 1)
    after = (figures.item("trade", "VaR", number) for number in numbers)
    changes = [
        Formula(f'IF(AND(ISNUMBER({var}),{figures.count("trade")}>={number}),{var}-HeadlineVaR,"n/a")')
        for number, var in zip(numbers, after, strict=True)
    ]

    def normal(header: str, function: str, name: str) -> Column:
        call = f"{function}(Positions,TradesByRow,{_NORMAL})"
        return Column(header, Array(f'IF(ISNUMBER(TradeChanges),TRANSPOSE({call}),"n/a")'), amount, name)

    results = sheet.table(
        Column("Trade", Array("TRANSPOSE(TradeNames)"), formats.TEXT),
        Column("VaR before", PerRow("HeadlineVaR"), amount),
        Column("Change in VaR", changes, amount, "TradeChanges"),
        Column("VaR after", PerRow('IF(ISNUMBER({2}),{1}+{2},"n/a")'), amount),
        normal("Change in normal VaR", "IVAR_FULL", "TradeChangesNormal"),
        normal("The same, to first order", "IVAR_DEL", "TradeChangesDel"),
    )
    sheet.row -= 1
    notes = (f'IF({figures.count("trade")}<{n},"",{figures.item("trade", "note", n)}&"")' for n in numbers)
    first = reduce(lambda later, note: f'IF({note}="",{later},{note})', reversed([*notes]))
    sheet.note(Formula(first), style=styles.ALERT, gap=False)
    body = sheet.table(
        Column("Holding", plan.labels, formats.TEXT, rule=Rule.text()),
        *(
            Column(f"Trade {number}", trade, plan.input_format, rule=Rule.number())
            for number, trade in enumerate(trades, 1)
        ),
        rows=plan.room,
    )
    table = body.with_header()
    sheet.define("Trades", table)
    sheet.define("TradeNames", table.row(0).columns(1))
    _align_trades(plan, figures, str(body.column(0)), str(body.columns(1)), len(trades))
    series = [Series("Change in VaR", results.column(2))]
    chart = bar_chart("Change in VaR", results.column(0), series, "Trade", "Change in VaR", plan.axis_format)
    sheet.chart_beside(chart, results.top - 1)


def _align_trades(plan: Plan, figures: Figures, names: str, sizes: str, count: int) -> None:
    """In the order of the holdings, which may since have been sorted or added to."""
    matches = f'--(PositionLabels&""=TRANSPOSE(TRIM({names}&"")))'
    product = Array(f"MMULT({matches},IF(ISNUMBER({sizes}),{sizes},0))")
    sheet = figures.workings
    columns = [Column(f"Trade {number}", format=plan.amount_format) for number in range(2, count + 1)]
    body = sheet.table(Column("Trade 1", product, plan.amount_format), *columns, rows=plan.room)
    filled = Array(f'IF((PositionLabels&""="")*COLUMN({body}),"",{body})')
    first = Column("Trade 1, held rows", filled, plan.amount_format, "TradesByRow")
    sheet.table(first, *columns, rows=plan.room)


def _example_trades(plan: Plan) -> list[list[float]]:
    """Add to the largest position; close it; move some of it to the next."""
    positions = plan.exposures
    if len(positions) == 1:  # a single row of numbers would be read as one trade in several series
        return [[-float(positions[0])]]
    largest = int(np.abs(positions).argmax())
    step = float(f"{_EXAMPLE_TRADE * plan.gross:.2g}") * np.sign(positions[largest])
    trades = np.zeros((3, len(positions)))
    trades[:, largest] = step, -positions[largest], -step
    trades[2, (largest + 1) % len(positions)] = step
    return list(trades.tolist())
