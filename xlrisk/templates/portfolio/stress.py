"""The stress scenarios, and the loss in each."""

from dataclasses import replace

from xlrisk.instruments.standard_stress import MOST_STANDARD
from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    Rule,
    data_bars,
    formats,
    styles,
    width_for,
)
from xlrisk.templates.portfolio.plan import BASE, TABLES, Plan

_OWN_LINES, _OWN_SCENARIOS = 100, 15
_NAME_WIDTH = 38
#: The replays that the history does not cover, as happens when new data starts later.
_OUTSIDE = "ISNUMBER(ReplayFrom)*((ReplayFrom<FirstDate)+(ReplayTo>AsOf))"
_UNSEEN = ";;;"


def add_stress(book: BookWriter, plan: Plan) -> None:
    _add_scenarios(book, plan)
    parts = _add_parts(book, plan, MOST_STANDARD + _OWN_SCENARIOS)
    sheet = book.add_sheet("Stress", [_NAME_WIDTH, plan.amount_width + 6, 14, 28], "Stress tests")
    sheet.note(
        "The instant loss in your own scenarios, from the Scenarios sheet, in standard shocks to what you "
        "hold, and in the crises that the history covers. A gain is negative. The sheet Stress parts has "
        "each name's share.",
        gap=False,
    )
    caution = Formula(
        f'IF({parts.cell(parts.height - 1, 1)}&""="cut off","There is no room for all scenarios: remove some '
        'of your own. ","")&IF(OutsideCount>0,"Left out "&OutsideCount&" of the replays, which the history '
        'does not cover.","")'
    )
    sheet.define("StressCaution", sheet.note(caution, style=styles.ERRATUM, gap=False))
    body = sheet.long_table(
        Column("Scenario", Array(str(parts.column(0))), formats.TEXT, "StressNames"),
        Column("Loss", Array(str(parts.column(1))), plan.amount_format, "StressLosses"),
        Column(
            "Loss, %",
            Array('IF(ISNUMBER(StressLosses)*(ShareBase>0),StressLosses/ShareBase,"")'),
            formats.percent(1),
        ),
        # Calc would draw a bar for a gain too.
        Column(None, Array('IF(ISNUMBER(StressLosses)*(StressLosses>0),StressLosses,"")'), _UNSEEN),
        rows=parts.height,
    )
    data_bars(sheet, body.column(3))


def _add_scenarios(book: BookWriter, plan: Plan) -> None:
    """The header is the sheet's first row, so that a message's row is the sheet's."""
    sheet = book.add_sheet("Scenarios", [_NAME_WIDTH, width_for(plan.data.names, 16), 12, 13, 13, 3, 48])
    sheet.leave_unprinted()
    body = sheet.table(
        Column("scenario", [], formats.TEXT, rule=Rule.text()),
        Column("series", [], formats.TEXT, rule=Rule.text()),
        Column("shock", [], formats.percent(), rule=Rule.text()),
        Column("from", [], formats.DATE, rule=Rule.day()),
        Column("to", [], formats.DATE, rule=Rule.day()),
        rows=_OWN_LINES,
    )
    hint = sheet.area(body.top, body.right + 2, 10)
    sheet.put(
        hint.cell(0),
        "Your own scenarios; Stress adds the standard ones. Repeat a scenario's name on each of its rows. A "
        "shock, such as -20%, moves a price, an exchange rate or a volatility by that share, and adds so "
        "much to a yield; a curve's name shifts all its terms. Or give from and to alone, to replay those "
        "dates.",
        replace(styles.NOTE, wrap=True),
    )
    sheet.worksheet.merge_cells(hint.local)
    table = body.with_header()
    sheet.define("Scenarios", table)
    for name, at in (("ReplayFrom", 3), ("ReplayTo", 4)):
        sheet.define(name, table.column(at))
    sheet.freeze(body)


def _add_parts(book: BookWriter, plan: Plan, rows: int) -> Area:
    widths = [_NAME_WIDTH, *[plan.amount_width] * (plan.room + 1)]
    sheet = book.add_sheet("Stress parts", widths, "Each name's part of the stress losses")
    sheet.leave_unprinted()
    filled = f'SUM((Scenarios<>"")*({_OUTSIDE}=0)*(ROW(Scenarios)>MIN(ROW(Scenarios))))'
    sheet.fields(
        Field("Replays outside the history", Array(f"SUM(--({_OUTSIDE}>0))"), name="OutsideCount"),
        Field("Cells of your own scenarios", Array(filled), name="ScenarioCells"),
    )
    columns = [Column(None, format=plan.amount_format)] * (plan.room + 1)
    body = sheet.long_table(Column("scenario", format=formats.TEXT), *columns, rows=rows)
    covered = f'IF({_OUTSIDE}*COLUMN(Scenarios)+(Scenarios=""),"",Scenarios)'
    call = f'HOLDINGS_STRESS({TABLES},IF(ScenarioCells=0,"",{covered}),{BASE},ImpliedShocks="yes",TRUE)'
    sheet.array(body.with_header(), Array(f"PAD_TABLE({call},{rows + 1},{body.width})"))
    sheet.define("StressTable", body.with_header())
    return body
