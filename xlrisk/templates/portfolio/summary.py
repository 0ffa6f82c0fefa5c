"""The first sheet. It follows the report's page one."""

from dataclasses import replace

from xlrisk.functions.holdings import notices_on_gains
from xlrisk.instruments.measuring import FEWEST_IN_TAIL
from xlrisk.notices import paragraph, warnings_in
from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    SheetWriter,
    Tile,
    data_bars,
    fill_where,
    formats,
    styles,
    tiles,
)
from xlrisk.sheets.styles import Style
from xlrisk.templates import layout
from xlrisk.templates.portfolio.backtest import Record, history_chart
from xlrisk.templates.portfolio.figures import Figures
from xlrisk.templates.portfolio.plan import LEAST_MONEY, Plan
from xlrisk.templates.portfolio.risk import share_of_var

_CONTRIBUTORS, _NOTES, _WARNINGS = 5, 3, 4
_ZONES = {"Green": styles.GREEN, "Yellow": styles.AMBER, "Red": styles.RED}
_TEXT = replace(styles.NOTE, colour="000000")
_BANNER = Style(size=12, bold=True, align="center")
_PERIODS = 'Horizon&" "&PeriodName&IF(Horizon=1,"","s")'
_NEW_BOOK = "save Holdings as a CSV file, and give that to xlrisk new portfolio"
#: The functions take 99 for 0.99, and a program may write that past the cell's validation.
_LEVEL = "ConfidenceLevel/IF(ConfidenceLevel>1,100,1)"
_IN_TAIL = f"ReturnCount*(1-{_LEVEL})"
_DOUBTS = (
    'IF(SUMPRODUCT(ISNUMBER(HoldingQuantities)*ISNUMBER(HoldingValues))>0,"A row of Holdings has both a '
    'quantity and a value, and only the value counts: clear one.","")',
    'IF(IFERROR(Verdict,"")="rejected","Backtest rejects the "&TestedMethod&" method: "&'
    'SUBSTITUTE(INDEX(BacktestVerdict,1,1),"Rejected: ","")&".","")',
    f'IF(ROUND({_IN_TAIL},9)<{FEWEST_IN_TAIL},"The history is short: of its "&FIXED(ReturnCount,0)&'
    f'" returns about "&FIXED({_IN_TAIL},1)&" lie beyond VaR, so VaR and ES are rough.","")',
)


def add_summary(book: BookWriter, plan: Plan, title: str, figures: Figures, record: Record) -> None:
    sheet = book.add_sheet("Summary", [max(27, 2 * plan.amount_width - 4)] * 4)
    sheet.put(sheet.area(1, 1), Formula(f'"{title} as of "&IFERROR({_iso("AsOf")},"?")'), styles.TITLE)
    sheet.worksheet.merge_cells(sheet.area(1, 1, 1, 4).local)
    sheet.worksheet.row_dimensions[1].height = 26
    sheet.worksheet.page_setup.fitToHeight = 1
    sheet.row += 1
    _add_workings(plan, figures)
    sheet.note(_subtitle(figures), gap=False)
    sheet.worksheet.row_dimensions[sheet.row - 1].height = 30
    groups = f"{figures.count('group')}+{figures.count('exchange rate')}"
    alerts = [
        (
            f"COUNTA(HoldingNames)>{plan.room + 1}",
            f"The sheets have room for {plan.room} holdings: {_NEW_BOOK}.",
        ),
        (f"IFERROR({groups},0)>{figures.group_rows}", f"Groups has no room for all: {_NEW_BOOK}."),
        ("LEN(ErrorCause)>0", '"&ErrorCause&"'),
        (
            "ISERROR(HeadlineVaR)",
            "Errors? The function XLRISK_ERRORS and xlrisk refresh name the cause. "
            "For #NAME?, load the add-in with xlrisk open.",
        ),
    ]
    layout.source_and_alert(book, sheet, plan.data, alerts, "Move it into the table's empty rows.")
    sheet.worksheet.row_dimensions[sheet.row - 1].height = 32
    _limit(sheet)
    _headlines(sheet, plan, figures, record)
    _meaning(sheet, figures)
    _contributors(sheet, plan, figures)
    _warnings(sheet, plan, figures)
    sheet.chart(history_chart(book, "SummaryChart", plan, record, record.forecasts), 19)
    sheet.row -= 1
    hint = f"Edit the blue figures on yellow, on Inputs, Holdings, Scenarios and What-if. {layout.HOST_HINT}"
    sheet.note(hint, style=replace(styles.NOTE, size=9), gap=False)


def _add_workings(plan: Plan, figures: Figures) -> None:
    sign = "" if plan.tables.currency else plan.tables.sign
    cause = 'VLOOKUP("HOLDINGS_SUMMARY",XLRISK_ERRORS()&"",2,FALSE)'
    figures.workings.fields(
        Field("Sign of the amounts", f"{sign} " if sign.isalpha() else sign or None, name="CurrencySign"),
        Field(
            "Why Figures failed",
            Array(f'IF(ISERROR({figures.total("VaR")}),IFERROR({cause},""),"")'),
            formats.TEXT,
            "ErrorCause",
        ),
    )


def _iso(day: str) -> str:
    """TEXT's date codes differ by language."""
    return f'YEAR({day})&"-"&RIGHT("0"&MONTH({day}),2)&"-"&RIGHT("0"&DAY({day}),2)'


def _said(amount: str) -> str:
    sign = 'IF(BaseCurrency="",CurrencySign,BaseCurrency&" ")'
    money = f"{sign}&FIXED({amount},IF(GrossExposure<100000,2,0))"
    return f'IF(GrossExposure<{LEAST_MONEY},FIXED(100*{amount},2)&"%",{money})'


def _subtitle(figures: Figures) -> Formula:
    count = figures.count("holding")
    return Formula(
        f'{count}&IF({count}=1," holding"," holdings")&" worth "&{_said("NetValue")}&", with a gross '
        'exposure of "'
        f'&{_said("GrossExposure")}&". "&FIXED(ReturnCount,0)&" returns since "&{_iso("FirstDate")}'
        '&IF(ROWS(Gains)>ReturnCount,"; dates left out: "&(ROWS(Gains)-ReturnCount),"")&"."'
    )


def _limit(sheet: SheetWriter) -> None:
    limit = _said("VarLimit")
    text = (
        f'IF(VarLimit="","",IF(OR(N(VarLimit)<=0,AND(N(VarLimit)<1,GrossExposure>={LEAST_MONEY})),'
        '"Not judged: the VaR limit on Inputs must be an amount, typed as a plain number.",'
        f'IF(HeadlineVaR>VarLimit,"Over the limit of "&{limit}&".",'
        f'IF(CurrentVaR>VarLimit,"Only the current VaR is over the limit of "&{limit}&".",'
        f'"Within the limit of "&{limit}&"."))))'
    )
    banner = sheet.note(Formula(text), style=_BANNER, gap=False)
    sheet.define("LimitStatus", banner)
    colours = {"Over": styles.RED, "Only": styles.AMBER, "Not ": styles.AMBER, "With": styles.GREEN}
    for start, colour in colours.items():
        fill_where(sheet, banner, f'LEFT({banner.fixed},4)="{start}"', colour)


def _headlines(sheet: SheetWriter, plan: Plan, figures: Figures, record: Record) -> None:
    other = Formula('IF(VarMethod="adaptive","historical","adaptive")')
    figures.workings.fields(Field("Second on Summary", other, name="OtherMethod"))
    headings = (
        'IF(VarMethod="adaptive","Current risk, by the adaptive method","By the "&VarMethod&" method")',
        'IF(VarMethod="adaptive","Over the whole history, by the historical method",'
        '"Current risk, by the adaptive method")',
    )
    chosen = [figures.total(name) for name in ("VaR", "ES", "previous VaR")]
    second = [figures.of_method("OtherMethod", name) for name in ("VaR", "ES", "previous VaR")]
    for at, (prefix, (var, es, before)) in enumerate([("Headline", chosen), ("Other", second)]):
        sheet.note(Formula(headings[at]), style=styles.HEADING, gap=False)
        sheet.worksheet.row_dimensions[sheet.row - 1].height = 26
        amount = plan.amount_format
        area = tiles(
            sheet,
            _loss_tile("VaR", var, amount, f"{prefix}VaR"),
            _loss_tile("ES", es, amount, f"{prefix}ES"),
            Tile(
                "Change in VaR",
                Array(f'IF({before}&""="","n/a",{prefix}VaR-{before})'),
                "since the date before",
                amount,
                f"{prefix}Change",
            ),
            _light(figures, record.forecasts.column(at), f"{prefix}Light"),
        )
        for zone, colour in _ZONES.items():
            fill_where(sheet, area.column(3), f'{area.cell(1, 3).fixed}="{zone}"', colour)
    sheet.row += 1


def _loss_tile(measure: str, figure: str, shown: str, name: str) -> Tile:
    label = Formula(f'"{measure} ("&ROUND(100*{_LEVEL},2)&"%, "&{_PERIODS}&")"')
    share = f'IF(GrossExposure<{LEAST_MONEY},"",FIXED(100*{name}/ShareBase,2)&"% ")&"of "&ShareBaseName'
    return Tile(label, Array(figure), Formula(share), shown, name)


def _light(figures: Figures, forecasts: Area, name: str) -> Tile:
    """As in the report, a green light needs two expected breaches to mean anything."""
    rows = ("statistic", "observations", "breaches", "expected", "probability", "zone")
    test = Array(f'IF(COUNT({forecasts})<2,"",TRAFFIC_LIGHT(Gains,{forecasts},ConfidenceLevel))')
    body = figures.workings.table(Column(name, test, formats.TEXT), Column(None), rows=len(rows))
    count, breaches, expected, _, zone = (body.cell(row, 1) for row in range(1, len(rows)))
    return Tile(
        Formula(f'"Traffic light"&IF(ISNUMBER({count}),", last "&{count},"")'),
        Formula(f'IF({zone}&""="","n/a",IF(AND({zone}&""="green",{expected}<2),"n/a",PROPER({zone})))'),
        Formula(
            f'IF({zone}&""="","no backtest to judge by","Breaches: "&{breaches}&" ("&FIXED({expected},1)'
            '&" expected)")'
        ),
        name=name,
    )


def _meaning(sheet: SheetWriter, figures: Figures) -> None:
    sheet.heading("What it means")
    usual = 'IF(VarMethod="adaptive",OtherVaR,HeadlineVaR)'
    figure = '" the "&IF(VarMethod="adaptive",OtherMethod,VarMethod)&" figure'
    times = (
        f'IF(MIN(CurrentVaR,{usual})>0,FIXED(CurrentVaR/{usual},1)&" times",IF(CurrentVaR>0,"above","below"))'
    )
    worst = "INDEX(StressNames,MATCH(MAX(StressLosses),StressLosses,0))"
    last = str(figures.count("name"))
    hedge, offset = (figures.item("name", name, last) for name in ("item", "VaR contribution"))
    sentences = {
        "Meaning": (
            f'"Over "&{_PERIODS}&" there is a "&ROUND(100*(1-{_LEVEL}),2)&"% chance of losing '
            'more than "&'
            f'{_said("HeadlineVaR")}&". Such a loss would average "&{_said("HeadlineES")}&"."'
        ),
        "RiskLevel": (
            f'IF(AND(CurrentVaR>0,2*CurrentVaR>=3*{usual}),"Risk is higher than usual: current VaR is '
            f'"&{times}&'
            f"{figure}, which understates today's risk.\",IF(AND({usual}>0,2*{usual}>=3*CurrentVaR),"
            f'"Markets are calmer than usual: current VaR is "&{times}&{figure}.",'
            f'"Current VaR is not far from"&{figure}."))'
        ),
        "LargestHedge": (
            f'IF({offset}<0,"The largest hedge, "&{hedge}&", contributes "&{_said(offset)}&".",'
            '"No holding is a hedge.")'
        ),
        "WorstStress": (
            'IF(COUNT(StressLosses)=0,"There is no stress result: see the Stress sheet.","The worst '
            'stress test, "&'
            f'{worst}&", loses "&{_said("MAX(StressLosses)")}&"."&IF(StressCaution="",""," See the '
            'caution there."))'
        ),
    }
    for name, text in sentences.items():
        line = sheet.note(Formula(text), style=_TEXT, gap=False)
        sheet.define(name, line)
        sheet.worksheet.row_dimensions[line.top].height = 18
    sheet.row += 1


def _contributors(sheet: SheetWriter, plan: Plan, figures: Figures) -> None:
    def listed(header: str, column: str, shown: str = plan.amount_format) -> Column:
        return Column(header, figures.listed("name", column, _CONTRIBUTORS), shown)

    parts = sheet.area(sheet.row + 1, 3, _CONTRIBUTORS)
    body = sheet.table(
        listed("Largest contributors", "item", formats.TEXT),
        listed("Exposure", "exposure"),
        listed("Contribution to VaR", "VaR contribution"),
        Column("Share of VaR", share_of_var(parts), formats.percent(1)),
        rows=_CONTRIBUTORS,
    )
    data_bars(sheet, body.column(3))


def _warnings(sheet: SheetWriter, plan: Plan, figures: Figures) -> None:
    sheet.heading("Warnings")
    warning = replace(styles.ALERT, bold=False)
    count, issue = figures.count("note"), "INDEX(Findings,1,1)"
    notes = [*_DOUBTS]
    notes += [f'IF({count}<{n},"",{figures.item("note", "note", n)})' for n in range(1, _NOTES + 1)]
    notes.append(f'IF({count}>{_NOTES},"The Figures sheet has more notes.","")')
    # A gap from the first date on is a late listing, which has its own note.
    is_late = f'AND({issue}&""="gap",N(INDEX(Findings,1,3))=INDEX(Prices,2,1))'
    finding = f'"The worst finding on Data check: "&{issue}&" in "&INDEX(Findings,1,2)&"."'
    notes.append(f'IF(OR({issue}&""="none",{is_late}),"",{finding})')
    joined = "TRIM(" + '&" "&'.join(notes) + ")"
    found = figures.workings.fields(Field("Warnings", Formula(joined), formats.TEXT))
    calm = "None on the prices or the method."
    line = sheet.note(Formula(f'IF({found}="","{calm}",{found})'), style=styles.NOTE, gap=False)
    sheet.define("Warnings", line)
    sheet.highlight(line, f'{{0}}<>"{calm}"', bold=False)
    expected = [str(notice) for notice in notices_on_gains(plan.book)[:_NOTES]]
    sheet.worksheet.row_dimensions[line.top].height = 15 * (3 + sum(map(len, expected)) // 110)
    if made := warnings_in(plan.tables.notices):
        more = f" And {len(made) - _WARNINGS} more." if len(made) > _WARNINGS else ""
        sheet.note(
            f"When this workbook was made: {paragraph(made[:_WARNINGS])}{more}", style=warning, gap=False
        )
