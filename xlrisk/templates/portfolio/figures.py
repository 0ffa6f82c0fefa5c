"""The one call of HOLDINGS_SUMMARY, and formulas that take its sections to the other sheets."""

from xlrisk.functions.overview import SUMMARY_COLUMNS
from xlrisk.instruments.grouping import groups_by
from xlrisk.risk.methods import QUICK_METHODS
from xlrisk.sheets import Area, Array, BookWriter, Column, Field, Formula, PerRow, formats
from xlrisk.templates import layout
from xlrisk.templates.portfolio.plan import BASE, LEAST_MONEY, TABLES, Plan

_SECTIONS = ("method", "note", "trade", "holding", "name", "group", "exchange rate")
#: For the header, the total, notes, trades, and methods that a later release adds.
_OTHER_ROWS = 30
_SPARE_GROUPS = 20
_PERIOD_NAME = (
    'IF(AND(TenPeriods>=10,TenPeriods<=18),"day",IF(ABS(TenPeriods-70)<=5,"week",'
    'IF(ABS(TenPeriods-304)<=15,"month","period")))'
)


class Figures:
    def __init__(self, book: BookWriter, plan: Plan) -> None:
        holdings, base = plan.book.holdings, plan.book.base
        groups = sum(len(groups_by(holdings, by, base)) for by in ("kind", "currency", *holdings[0].groups))
        #: Enough for one more grouping in which every row stands alone.
        self.group_rows = groups + len(plan.book.foreign) + plan.room + _SPARE_GROUPS
        self._add_table(book, plan)
        self.workings = book.add_sheet("Workings", [24, 18, 18, 18, 18, 18], "Workings")
        self.workings.leave_unprinted()
        self._add_sections()
        self._add_sizes(plan)

    def _add_table(self, book: BookWriter, plan: Plan) -> None:
        sheet = book.add_sheet(
            "Figures", [14, 14, plan.name_width(), *[plan.amount_width] * 7, 80], "Figures"
        )
        sheet.leave_unprinted()
        shown = [formats.TEXT] * 3 + [plan.amount_format] * 7 + [formats.TEXT]
        rows = _OTHER_ROWS + len(QUICK_METHODS) + 2 * plan.room + self.group_rows
        columns = (Column(name, format=form) for name, form in zip(SUMMARY_COLUMNS, shown, strict=True))
        self._body = sheet.long_table(*columns, rows=rows)
        call = f"HOLDINGS_SUMMARY({TABLES},ConfidenceLevel,VarMethod,Horizon,{BASE},Trades)"
        sheet.array(self._body.with_header(), Array(f"PAD_ROWS({call},{rows + 1})"))
        sheet.define("FigureTable", self._body.with_header())

    def _add_sections(self) -> None:
        sections = f'{self.column("section")}&""'  # Calc compares an add-in's text only after &""
        first = self.workings.row + 1
        cells = [f"$A${first + offset}" for offset in range(len(_SECTIONS))]
        self._sections = self.workings.table(
            Column("Section of Figures", _SECTIONS, formats.TEXT),
            Column("Rows", [Array(f"SUM(--({sections}={cell}))") for cell in cells]),
            Column("Rows before", [Array(f"IFERROR(MATCH({cell},{sections},0)-1,0)") for cell in cells]),
            Column("Sheet row before", PerRow(f"{{2}}+ROW({self._body.with_header().cell(0)})")),
        )

    def _add_sizes(self, plan: Plan) -> None:
        def gross(name: str) -> Array:
            is_name, column = f'{self.column("section")}&""="name"', self.column(name)
            return Array(f"SUM(ABS(IF({is_name},{column},0)))")

        amount = plan.amount_format
        by_value = "AND(NetValue>0,10*NetValue>=GrossValue)"
        self.workings.fields(
            Field("Net value", Formula(self.total("value")), amount, "NetValue"),
            Field("Gross value", gross("value"), amount, "GrossValue"),
            Field("Net exposure", Formula(self.total("exposure")), amount, "NetExposure"),
            Field("Gross exposure", gross("exposure"), amount, "GrossExposure"),
            Field(
                "Percentages are of",
                Formula(f"IF(GrossExposure<{LEAST_MONEY},1,IF({by_value},NetValue,GrossExposure))"),
                amount,
                "ShareBase",
            ),
            Field(
                "Which is the",
                Formula(
                    f'IF(GrossExposure<{LEAST_MONEY},"portfolio value",IF({by_value},'
                    'IF(ROUND(GrossValue/NetValue,9)>1,"net value","portfolio value"),"gross exposure"))'
                ),
                name="ShareBaseName",
            ),
            Field("As of", Formula("MAX(GainDates)"), formats.DATE, "AsOf"),
            Field("First gain", Formula("MIN(GainDates)"), formats.DATE, "FirstDate"),
            Field("Returns", Formula("COUNT(GainDates)"), formats.COUNT, "ReturnCount"),
            Field(
                "Days in ten periods", Formula("10*(AsOf-FirstDate)/MAX(ReturnCount-1,1)"), name="TenPeriods"
            ),
            Field("A period is a", Formula(_PERIOD_NAME), name="PeriodName"),
            Field("Largest contributor", Formula(self.item("name", "item")), name="LargestContributor"),
        )

    def column(self, name: str) -> Area:
        return self._body.column(SUMMARY_COLUMNS.index(name))

    def total(self, name: str) -> str:
        return str(self.column(name).cell(0))

    def count(self, section: str) -> Area:
        return self._sections.cell(_SECTIONS.index(section), 1)

    def item(self, section: str, name: str, number: int | str = 1) -> str:
        """A cell of one of a section's rows."""
        return f"INDEX({self.column(name)},{self._sections.cell(_SECTIONS.index(section), 2)}+{number})"

    def of_method(self, method: str, name: str) -> str:
        """For an array formula. The methods come first, before any holding that has such a name."""
        items = self.column("item").rows(0, _OTHER_ROWS)
        found = f'INDEX({self.column(name)},MATCH({method},{items}&"",0))'
        # An error is passed on, so that a failed search does not hide its cause.
        return f"IF(ISERROR({self.total('VaR')}),{self.total('VaR')},{found})"

    def listed(self, section: str, name: str, rows: int, count: str = "") -> Array:
        """A section's column, filled with empty text to so many rows."""
        column, before = self.column(name), self._sections.cell(_SECTIONS.index(section), 3)
        numbers = layout.counting(self.workings.area(1, 1, rows))
        found = f"LOOKUP({numbers}+{before},ROW({column}),{column})"
        return Array(f'IF({numbers}>{count or self.count(section)},"",{found})')
