"""The sheets that depend on the market and on what the holdings are, but not on their amounts."""

from xlrisk.sheets import Array, BookWriter, Column, Field, data_bars, formats
from xlrisk.templates import layout, tables
from xlrisk.templates.portfolio.figures import Figures
from xlrisk.templates.portfolio.plan import BASE, SPARE_ROWS, Plan

_FINDING_ROWS = 25
#: The holdings table without its amounts, so that a change in one does not compute the returns again.
_INSTRUMENTS = (
    "IF((COLUMN(HoldingTerms)=MAX(COLUMN(HoldingTerms)))*ROW(HoldingTerms),"
    'HoldingNames&"",IF(HoldingTerms="","",HoldingTerms))'
)
#: ReturnTable without its spare columns, whose empty text takes longer to pass than numbers do.
_RETURNS = "INDEX(ReturnTable,0,1):INDEX(ReturnTable,0,ReturnWidth)"


def holding_widths(plan: Plan, least: float = 11) -> list[float]:
    return [*layout.series_widths(plan.labels, least), *[least] * SPARE_ROWS]


def add_returns(book: BookWriter, plan: Plan, figures: Figures) -> None:
    width = Array('1+SUM(--(ReturnNames&""<>""))')
    figures.workings.fields(Field("Columns of Returns in use", width, name="ReturnWidth"))
    sheet = book.add_sheet("Returns", [13, *holding_widths(plan)], "Each holding's gains over its exposure")
    columns = [Column(None, format=formats.percent(3))] * plan.room
    body = sheet.long_table(Column("Date", format=formats.DATE), *columns, rows=len(plan.data.prices) - 1)
    table, call = body.with_header(), f"INSTRUMENT_RETURNS({_INSTRUMENTS},Prices,{BASE})"
    sheet.array(table, Array(f"PAD_TABLE({call},ROWS({layout.mark_dated(sheet, body)})+1,{body.width})"))
    sheet.define("ReturnTable", table)
    sheet.define("ReturnDates", body.column(0))
    sheet.define("ReturnNames", table.row(0).columns(1))


def add_data_check(book: BookWriter, plan: Plan) -> None:
    sheet = book.add_sheet("Data check", [42, plan.data.name_width(), 13, 48], "Data check")
    sheet.note(
        "What is probably wrong in the prices and exchange rates on Data, the most harmful first. Mend it "
        "there; clear a bad price."
    )
    body = sheet.long_table(
        Column("issue", format=formats.TEXT),
        Column("series", format=formats.TEXT),
        Column("date", format=formats.DATE),
        Column("detail", format=formats.TEXT),
        rows=_FINDING_ROWS + 2 * len(plan.price_names),
    )
    if plan.price_names:
        sheet.array(body.with_header(), Array("PAD_ROWS(DATA_CHECK(CheckedPrices),ROWS(FindingRows)+1)"))
    else:
        sheet.write(body.top, 1, "none")
        sheet.write(body.top, 4, "there are no prices to check")
    sheet.define("FindingRows", layout.ruler_for(body))
    sheet.define("Findings", body)
    sheet.highlight(body.column(0), '{0}&""<>"none"')  # Calc compares an add-in's text only after &""


def add_volatility(book: BookWriter, plan: Plan) -> None:
    widths = [plan.name_width(), *[12] * 8, 18, 12]
    sheet = book.add_sheet("Volatility", widths, "Volatility and shape of each holding")
    sheet.note(
        "Of gains over exposure, for one period except in the last two columns. A normal distribution has "
        "kurtosis 3."
    )
    variances = sheet.area(sheet.row + 1, 4, plan.room)
    body = sheet.long_table(
        *tables.return_stats_columns(formats.percent(4)),
        Column(
            "EWMA volatility",
            Array(f"PAD_ROWS(TRANSPOSE(EWMA_VOL({_RETURNS},Decay)),{plan.room})"),
            formats.percent(3),
            "EwmaVols",
        ),
        Column(
            "EWMA volatility, a year",
            Array('IF(EwmaVols&""="","",EwmaVols*SQRT(PeriodsPerYear))'),
            formats.percent(),
        ),
        Column(
            "Sample volatility, a year",
            Array(f'IF({variances}&""="","",SQRT({variances}*PeriodsPerYear))'),
            formats.percent(),
        ),
        rows=plan.room,
    )
    sheet.array(
        body.with_header().columns(0, 8), Array(f"PAD_ROWS(RETURN_STATS({_RETURNS}),{plan.room + 1})")
    )
    sheet.define("MeanReturns", body.column(2))
    data_bars(sheet, body.column(9))


def add_covariance(book: BookWriter, plan: Plan) -> None:
    size = f"{plan.room},{plan.room}"
    matrix = (
        f'IF(CovarianceMethod="ewma",PAD_TABLE(EWMA_COV({_RETURNS},Decay),{size}),'
        f'PAD_TABLE(SAMPLE_COV({_RETURNS},CovarianceMethod="shrunk"),{size}))'
    )
    names = [*plan.labels, *[""] * SPARE_ROWS]
    layout.add_matrix(book, "Covariance", "Covariance of returns", names, "ReturnNames", matrix)[
        0
    ].leave_unprinted()
