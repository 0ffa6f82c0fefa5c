"""The Inputs and Holdings sheets."""

from dataclasses import replace
from typing import Any

import pandas as pd

from xlrisk.instruments.kinds import KINDS, terms_of
from xlrisk.instruments.terms import QUANTITY, VALUE, Form, Term
from xlrisk.names import name_key
from xlrisk.refresh.layout import CURRENCY_NAME, HOLDINGS_NAME
from xlrisk.risk.methods import METHODS
from xlrisk.sheets import (
    BookWriter,
    Column,
    Field,
    Formula,
    Rule,
    Value,
    fill_where,
    formats,
    styles,
    width_for,
)
from xlrisk.templates import inputs
from xlrisk.templates.portfolio.plan import SPARE_ROWS, Plan

_ANY_METHOD = Rule.suggestion(f'"{",".join(METHODS)}"')
#: The amounts stand together after the name, so that one range holds all the rest.
_LEADING = ("name", "quantity", "value", "kind", "currency", "series")
_SPARE_GROUPINGS = 2
#: The usual count that is nearest in ratio to the observed one.
_PERIODS_A_YEAR = (
    "LOOKUP(365*(COUNT(ReturnDates)-1)/MAX(MAX(ReturnDates)-MIN(ReturnDates),1),"
    "{0,2,7,25,114,303},{1,4,12,52,252,365})"
)
#: A term's format and rule, by its form. Any other is text.
_SHOWN = {
    Form.DAY: (formats.DATE, Rule.day()),
    Form.AMOUNT: (formats.GENERAL, Rule.number()),
    Form.POSITIVE: (formats.GENERAL, Rule.number(0)),
    Form.FREQUENCY: (formats.GENERAL, Rule.number(0)),
    Form.FRACTION: (formats.percent(), Rule.text()),
}


def add_settings(book: BookWriter, plan: Plan) -> None:
    sheet = book.add_sheet("Inputs", [26, 14, 72], "Inputs")
    sheet.note(inputs.EDIT_HINT)
    sheet.heading("VaR")
    method_remark = "adaptive follows today's volatility. Pick another, or type a model such as GJR(1,1) t."
    sheet.fields(
        inputs.CONFIDENCE,
        inputs.HORIZON,
        replace(inputs.METHOD, value="adaptive", remark=method_remark, rule=_ANY_METHOD),
        Field(
            "Base currency",
            plan.tables.currency,
            name=CURRENCY_NAME,
            remark="Of the results, and of the holdings that state none. Without it nothing is converted.",
            rule=Rule.text(3),
        ),
        Field(
            "VaR limit",
            None,
            plan.input_format,
            "VarLimit",
            "Optional: an amount, like those of the holdings. Summary judges VaR by it.",
            Rule.number(0),
        ),
        Field(
            "Implied shocks",
            "no",
            name="ImpliedShocks",
            remark="With yes, the series that a scenario leaves out follow those that it shocks.",
            rule=Rule.choice("yes", "no"),
        ),
    )
    sheet.heading("Volatility and covariance")
    sheet.fields(
        Field(
            "Covariance",
            "ewma",
            name="CovarianceMethod",
            remark="ewma follows recent markets; sample weighs all dates alike; shrunk suits many series.",
            rule=Rule.choice("ewma", "sample", "shrunk"),
        ),
        replace(
            inputs.DECAY, remark="For the Volatility and Covariance sheets. The VaR methods keep theirs."
        ),
        Field(
            "Periods in a year",
            Formula(_PERIODS_A_YEAR),
            formats.COUNT,
            "PeriodsPerYear",
            "Only for showing volatility per year. It follows the dates until you type over it.",
            Rule.whole(1, 100_000),
        ),
    )
    sheet.heading("Backtest")
    rival = Rule.suggestion("MethodNames")
    remark = "A method to compare with, or a model such as GJR(1,1)."
    sheet.fields(
        Field(
            "Window",
            250,
            formats.COUNT,
            "BacktestWindow",
            "The returns behind each forecast on Backtest, and the fewest behind one on Summary.",
            Rule.whole(10, 100_000),
        ),
        Field(
            "Fewest forecasts",
            50,
            formats.COUNT,
            "FewestForecasts",
            "If the window leaves fewer to test, it is cut to half of the returns.",
            Rule.whole(2, 100_000),
        ),
        Field("Second method", "historical", name="SecondMethod", remark=remark, rule=rival),
        Field("Third method", "normal", name="ThirdMethod", rule=rival),
        Field("Fourth method", "ewma", name="FourthMethod", rule=rival),
    )
    sheet.heading("Mean-VaR portfolio")
    sheet.fields(*inputs.MEAN_VAR)
    sheet.heading("The Holdings sheet")
    sheet.note(
        "Give a quantity, which follows the market, or for a stock or cash a value, which stays as typed; "
        "shorts are negative. The series, by default the name, is a column of Data. Type new holdings into "
        "the empty rows; xlrisk refresh --data brings in their series. A column with a heading of your own "
        "is a grouping: insert one, or head one of the last two."
    )


def add_holdings(book: BookWriter, plan: Plan) -> None:
    table = plan.tables.table
    groupings = plan.tables.groupings or ["group"]
    taken = {*map(name_key, groupings)}
    # Every kind's terms, so that a row of any can be typed in.
    terms = {term.name: term for term in terms_of(KINDS.values()) if name_key(term.name) not in taken}
    headings = [*_LEADING, *groupings, *(name for name in terms if name not in _LEADING)]
    columns = [_column(plan, heading, terms.get(heading)) for heading in headings]
    columns += [Column(None, [], formats.TEXT, rule=Rule.text())] * _SPARE_GROUPINGS
    widths = [plan.name_width(), plan.amount_width, plan.amount_width, *map(_width, columns[3:])]
    # No title: with the header in the first row, the row that a message names is the sheet's.
    sheet = book.add_sheet("Holdings", widths)
    body = sheet.table(*columns, rows=len(table) + SPARE_ROWS)
    whole, given = body.with_header(), body.rows(0, len(table))
    sheet.define(HOLDINGS_NAME, whole)
    sheet.define("HoldingNames", whole.column(0))
    sheet.define("HoldingQuantities", whole.column(1))
    sheet.define("HoldingValues", whole.column(2))
    # One column more, in whose place the Returns sheet puts the names.
    sheet.define("HoldingTerms", replace(whole.columns(3), width=whole.width - 2))
    sheet.define("PositionNames", given.column(0))
    sheet.define("Amounts", given.column(headings.index("value" if "value" in table else "quantity")))
    sheet.freeze(body)
    fill_where(sheet, body.column(1), f"COUNT({body.row(0).columns(1, 3).local})=2", styles.SILVER)


def _column(plan: Plan, heading: str, term: Term[Any] | None) -> Column:
    table = plan.tables.table
    cells = [_plain(cell) for cell in table[heading].tolist()] if heading in table else []
    shown, rule = _SHOWN[term.form] if term and term.form in _SHOWN else (formats.TEXT, Rule.text())
    if heading == "kind":
        rule = Rule.choice(*KINDS)
    elif heading == "currency":
        rule = Rule.text(3)
    elif term and term.choices:
        rule = Rule.choice(*term.choices)
    elif term is VALUE:
        shown = plan.input_format
    elif term is QUANTITY and any(cells) and (table[heading].dropna() % 1 == 0).all():
        shown = formats.COUNT
    return Column(heading, cells, shown, rule=rule)


def _plain(cell: Value) -> Value:
    if pd.isna(cell):
        return None
    return cell.to_pydatetime() if isinstance(cell, pd.Timestamp) else cell


def _width(column: Column) -> float:
    cells = column.content if isinstance(column.content, list) else []
    if column.format == formats.DATE:
        return 11.5
    texts = [cell for cell in cells if isinstance(cell, str)]
    return max(width_for(texts, 8, 30) - 1, len(str(column.header)) + 3.5)
