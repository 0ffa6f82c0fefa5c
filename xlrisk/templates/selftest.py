"""A workbook that calls every function beside the value that Python gives, to prove an installation.

It is saved without computed values: a stored PASS would also show on a machine where nothing works.
"""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from xlrisk.functions import FUNCTIONS, WorksheetFunction
from xlrisk.functions.examples import example_arguments, example_formula, sample_ranges
from xlrisk.registry.cells import Cell, Cells
from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    SheetWriter,
    formats,
    styles,
)

_TOLERANCE = 1e-6
_FIT_TOLERANCE = 1e-2  # an optimiser stops at a slightly different place on another machine
_CURRENCY = '"$"#,##0.00000'


@dataclass(frozen=True)
class Case:
    label: str
    formula: str
    expected: Cells
    tolerance: float = _TOLERANCE


def build() -> BookWriter:
    book = BookWriter("xlrisk self-test")
    result = book.add_sheet("Result", [26, 14, 82, 10, 10], "xlrisk self-test")
    cases = [*map(_example, FUNCTIONS.values()), *_awkward_cases()]
    widest = max(len(case.expected[0]) for case in cases)
    calls = book.add_sheet(
        "Calls", [16] * (2 * widest + 1), "Live results, with the expected ones to their right"
    )
    # Short results come first, where they can be read.
    counts = {
        case.label: _write_case(calls, case) for case in sorted(cases, key=lambda c: len(c.expected) > 30)
    }
    _write_result(result, cases, [counts[case.label] for case in cases])
    _write_data(book)
    return book


def _example(function: WorksheetFunction) -> Case:
    formula = example_formula(function).removeprefix("=")
    expected = function.call_cells(example_arguments(function))
    if not function.parameters:  # a log: only its heading is the same every time
        return Case(function.name, f"INDEX({formula},1,1)", [[expected[0][0]]])
    is_fitted = any(parameter.name in ("model", "models") for parameter in function.parameters)
    return Case(function.name, formula, expected, _FIT_TOLERANCE if is_fitted else _TOLERANCE)


def _awkward_cases() -> list[Case]:
    """What a host could misread while every example passes."""
    ranges = sample_ranges()
    ten_days = FUNCTIONS["VAR_NORMAL"].call_cells([ranges["positions"], ranges["cov"], None, 10])
    return [
        Case("A skipped argument", "VAR_NORMAL(positions, cov,, 10)", ten_days),
        Case("A blank argument", "VAR_NORMAL(positions, cov, blank_cell, 10)", ten_days),
        Case("Currency formats", "VAR_NORMAL(positions, currency_cov, 0.95, 10)", ten_days),
    ]


def _write_case(sheet: SheetWriter, case: Case) -> Array:
    """Lay out the call and its expected values. Returns the formula that counts the cells that agree."""
    sheet.heading(case.label)
    live = sheet.area(sheet.row, 1, len(case.expected), len(case.expected[0]))
    expected = replace(live, left=live.right + 2)
    _write_cells(sheet, expected, case.expected, replace(styles.BODY, colour=styles.GREY))
    for row, values in enumerate(case.expected, live.top):
        for column, value in enumerate(values, live.left):
            sheet.write(row, column, None, _style_for(value, styles.BODY))
    sheet.array(live, Array(case.formula))
    sheet.row = live.bottom + 2
    close = f"ABS({live}-{expected})<={case.tolerance:G}*ABS({expected})+{_noise(case):.0E}"
    agree = f'IF(ISNUMBER({expected}),IF(ISNUMBER({live}),IF({close},1,0),0),IF({live}&""={expected}&"",1,0))'
    return Array(f"IFERROR(SUM({agree}),0)")


def _noise(case: Case) -> float:
    """The difference allowed to a value near zero, where a relative one means nothing."""
    sizes = [abs(cell) for row in case.expected for cell in row if isinstance(cell, float) and cell]
    return case.tolerance * statistics.median(sizes or [0]) / 100


def _write_result(sheet: SheetWriter, cases: Sequence[Case], counts: Sequence[Array]) -> None:
    sheet.note(
        "Each xlrisk function is called in this spreadsheet and compared with what it gave in Python. "
        "If this file has been saved since it was made, recalculate it first: Ctrl+Alt+F9 in Excel, "
        "Ctrl+Shift+F9 in Calc. After a FAIL, run: xlrisk doctor"
    )
    refused = "VAR_NORMAL(positions, cov, 0.05)"
    all_pass = Formula(f'IF(COUNTIF(Checks,"PASS")={len(cases)},"PASS","FAIL")')
    summary = sheet.fields(
        Field("Result", all_pass, name="Verdict"),
        Field("Checks passed", Formula(f'COUNTIF(Checks,"PASS")&" of {len(cases)}"')),
        Field(
            "Bad input gives",
            Formula(f'IF(Verdict="PASS",IF(ISERROR({refused}),"an error","text"),"")'),
            remark="The add-ins give an error. xlwings' Import Functions gives text, which SUM skips.",
        ),
    )
    verdict = summary.row(0)
    sheet.worksheet.row_dimensions[verdict.top].height = 30
    sheet.write(
        verdict.top, verdict.left, all_pass, replace(styles.BODY, size=20, bold=True, colour=styles.GREEN)
    )
    body = sheet.table(
        Column("Check", [case.label for case in cases], formats.TEXT),
        Column("Result", PerRow('IF({3}={4},"PASS","FAIL")'), name="Checks"),
        Column("Formula", [case.formula for case in cases], formats.TEXT),
        Column("Cells", [len(case.expected) * len(case.expected[0]) for case in cases], formats.COUNT),
        Column("Agree", counts, formats.COUNT),
    )
    for area in (verdict, body.column(1)):
        sheet.highlight(area, '{0}<>"PASS"')


def _write_data(book: BookWriter) -> None:
    ranges = dict(sample_ranges())
    ranges.update(currency_cov=ranges["cov"], blank_cell=[[""]])
    sheet = book.add_sheet("Data", [14] * sum(len(rows[0]) + 1 for rows in ranges.values()), "Sample ranges")
    sheet.note("Prices and returns: the European Central Bank's euro reference rates. The rest is made up.")
    left = 1
    for name, rows in ranges.items():
        area = sheet.area(sheet.row + 1, left, len(rows), len(rows[0]))
        sheet.write(sheet.row, left, name, styles.HEADING)
        _write_cells(
            sheet,
            area,
            rows,
            replace(styles.BODY, format=_CURRENCY if "currency" in name else formats.GENERAL),
        )
        sheet.define(name, area)
        left = area.right + 2
    sheet.row += max(map(len, ranges.values())) + 2


def _write_cells(sheet: SheetWriter, area: Area, rows: Cells, style: styles.Style) -> None:
    for row, values in enumerate(rows, area.top):
        for column, value in enumerate(values, area.left):
            sheet.write(row, column, None if value == "" else value, _style_for(value, style))


def _style_for(value: Cell, style: styles.Style) -> styles.Style:
    return replace(style, format=formats.DATE) if isinstance(value, date) else style
