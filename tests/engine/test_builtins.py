import ast
import math
import re
from typing import NamedTuple

import openpyxl
import pytest
from openpyxl.utils import get_column_letter

from tests.engine import cases
from tests.xlsx.books import SHEET, make_book, patch, saved_by_calc, stored
from xlrisk.engine.support import builtin_names
from xlrisk.refresh import refresh_workbook

ITEM = r'(?:"[^"]*")+|[-\w.]+'
SLOT = re.compile(rf"<({ITEM})\|({ITEM})\|({ITEM})>")
NEWER = (
    r"\b([A-Z]+(?:\.[A-Z0-9]+)+"
    r"|IFS|IFNA|SWITCH|XOR|M..IFS|CONCAT|TEXTJOIN|MUNIT|DAYS|ISOWEEKNUM|RRI|FORMULATEXT)\("
)


class Case(NamedTuple):
    formula: str
    shape: tuple[int, int] | None  # None for a plain formula


def lines(block):
    return block.strip().splitlines()


def collect():
    """The cases, and the columns of sheet V, which hold the values of the slots."""
    found, columns = [], []

    def as_range(slot):
        texts = [item.replace('""', r"\"") if item[0] == '"' else item for item in slot.groups()]
        columns.append(
            [ast.literal_eval(text.replace("\\!", r"\\!").replace("\\ ", r"\\ ")) for text in texts]
        )
        return "V!{0}1:{0}3".format(get_column_letter(len(columns)))

    for line in lines(cases.EACH):
        for turn in (1, 2, 3):
            found.append(
                Case(SLOT.sub(lambda slot, turn=turn: slot[turn].replace("None", "blank"), line), None)
            )
        found.append(Case(SLOT.sub(as_range, line), (3, 1)))
    found += [Case(f"{name}({a})", None) for name in cases.AGGREGATES.split() for a in cases.ARGUMENTS]
    found += [Case(f"{name}({pair})", None) for name in cases.PAIRED.split() for pair in cases.PAIRS]
    found += [Case(line, None) for line in lines(cases.PLAIN)]
    found += [Case(f, (int(r), int(c))) for r, c, f in (line.split(" ", 2) for line in lines(cases.ARRAYS))]
    return found, columns


def cases_book(path):
    found, columns = collect()
    cells, places, row = {}, [], 1
    for formula, shape in found:
        height, width = shape or (1, 1)
        area = f"A{row}:{get_column_letter(width)}{row + height - 1}"
        cells[area if shape else f"A{row}"] = "=" + re.sub(NEWER, r"_xlfn.\1(", formula)
        places.append((formula, area))
        row += height
    for column, formula in zip("KLMNOP", cases.BESIDE, strict=True):
        cells[f"{column}1"] = [[f"={formula}"]] * 10
        places.append((formula, f"{column}1:{column}10"))
    slots = [list(row) for row in zip(*columns, strict=True)]
    make_book(path, cases.NAMES, S=cells, D={"A1": cases.DATA}, V={"A1": slots})
    return places


def results(path, places):
    """The programs number their errors differently, and Calc has no truth values: they are 1 and 0."""
    book = openpyxl.load_workbook(path, data_only=True, keep_links=False)

    def comparable(cell):
        if cell.data_type == "e":
            return "error"
        value = openpyxl.utils.datetime.to_excel(cell.value) if cell.is_date else cell.value
        return "" if value is None else value if isinstance(value, str) else float(value)

    return [[comparable(cell) for row in book["S"][area] for cell in row] for _, area in places]


def with_plain_padding(formula, values):
    """Calc 25.2 fills a `?` of TEXT with a figure space, and 7.4 with a plain one, which we must give."""
    if not formula.startswith("TEXT("):
        return values
    return [value.replace("\N{FIGURE SPACE}", " ") if isinstance(value, str) else value for value in values]


def agree(ours, theirs):
    both_numbers = isinstance(ours, float) and isinstance(theirs, float)
    return math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-18) if both_numbers else ours == theirs


def test_every_allowed_builtin_equals_libreoffice(tmp_path):
    book = tmp_path / "cases.xlsx"
    places = cases_book(book)
    (by_calc,) = saved_by_calc(book)
    refresh_workbook(book)
    outcomes = list(zip(places, results(book, places), results(by_calc, places), strict=True))
    differences = [
        f"{formula}: {ours} against {its}"
        for (formula, _), ours, its in outcomes
        if not all(map(agree, ours, with_plain_padding(formula, its)))
    ]
    assert not differences, "\n".join(differences)

    # Two errors agree even if Calc does not know the function, so each needs a case with a value.
    computed = [formula for (formula, _), _, its in outcomes if set(its) != {"error"}]
    compared = set(builtin_names()) - {*cases.NOT_IN_CALC.split(), *cases.NOT_COMPARABLE.split()}
    assert compared - called_in(computed) == {"NA"}
    with_ranges = [
        formula for formula in computed if re.search(rf"\b(V!|D!|{'|'.join(cases.NAMES)})", formula)
    ]
    assert compared - called_in(with_ranges) == {
        "NA",
        "PI",
        "TRUE",
        "FALSE",
        "TODAY",
        "NOW",
        "MUNIT",
    }


def called_in(formulas):
    return {name for formula in formulas for name in re.findall(r"([A-Z][A-Z0-9.]*)\(", formula)}


#: Where Calc differs from what Excel documents, or does not tell the error values apart.
AS_EXCEL = {
    "SUM(D!A1:A4)": 2,  # truth values and text in a range are left out
    "AVERAGE(D!A1:A4)": 2,
    "COUNT(D!A1:A4)": 1,
    'SUM("2",TRUE)': 3,  # but count when given directly
    "SUMPRODUCT(D!A1:A4>1)": 0,
    "SUMXMY2(D!A1:A3,{5;5;5})": 9,
    "ISNUMBER(TRUE)": False,
    "TRUE=1": False,
    'TRUE>"z"': True,
    'TRUE&""': "TRUE",
    '1E+21&""': "1E+21",
    'MATCH("2",D!A1:A1,0)': "#N/A",
    "COUNTIF(D!A1:A4,2)": 2,
    "SUM(doubled)": 4,  # a name's formula is an array formula
    "0^0": "#NUM!",
    "0^-1": "#DIV/0!",
    "YEAR(-1)": "#NUM!",
    "YEAR(D!B1)&MONTH(D!B1)&DAY(D!B1)": "190010",
    "DATE(99,1,1)": 36161,
    "SQRT(-1)": "#NUM!",
    "LN(0)": "#NUM!",
    "1/0": "#DIV/0!",
    "STDEV(1)": "#DIV/0!",
    '"a"+1': "#VALUE!",
    "INDEX(D!A1:A4,5)": "#REF!",
    "SMALL(D!A1:A4,2)": "#NUM!",
    "RANK(3,D!A1:A4)": "#N/A",
    "CORREL(D!A1:A4,D!A1:A3)": "#N/A",
    "MINVERSE({1,2;2,4})": "#NUM!",
    "unknown": "#NAME?",
}


def test_excel_decides_where_the_programs_differ(tmp_path):
    data = {"A1": [[2], [True], ["2"], ["x"]]}
    formulas = {"A1": [[f"={formula}"] for formula in AS_EXCEL]}
    book = make_book(tmp_path / "book.xlsx", {"doubled": "D!$A$1:$A$1*{1;1}"}, S=formulas, D=data)
    refresh_workbook(book)
    assert dict(zip(AS_EXCEL, stored(book, f"A1:A{len(AS_EXCEL)}"), strict=True)) == AS_EXCEL


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ('"1,500"+1', "regional settings"),
        ('COUNTIF(D!A1:A4,">1/2/2024")', "regional settings"),
        ('TEXT(5,"0,00")', 'the format "0,00"'),
        ('TEXT(45000,"TT.MM.JJJJ")', "does not know the format"),
        ("MATCH(2,D!A1:A4)", "needs sorted values"),
        ("VLOOKUP(2,D!A1:A4,1)", "needs sorted values"),
        ("YEARFRAC(D!B1,45000)", "empty cell"),
        ('TEXT(0.5,"# ?/?")', "does not know the format"),
        ("XMATCH(2,D!A1:A4,0,2)", "needs sorted values"),
        ('XMATCH("a+",D!A1:A4,3)', "regular expressions"),
        ("XIRR({0,-5,6},{45000,45100,45200})", "starts with a flow of 0"),
        ("LINEST(D!A1:A4,{1,2;2,4;3,6;5,10})", "repeat each other"),
        ("SUM(SEQUENCE(1000000,10000))", "over the limit of 2,000,000"),
        ("SUMPRODUCT(SUBTOTAL(9,OFFSET(D!A1,{0;1},0,2)))", "array of arrays"),
        ('INDIRECT("R1C1",FALSE)', "A1-style"),
        ("ABS(1,2)", "cannot take 2 arguments"),
    ],
)
def test_an_answer_that_depends_on_the_program_is_an_error_that_iferror_cannot_hide(tmp_path, formula, cause):
    book = make_book(
        tmp_path / "book.xlsx", S={"A1": f"=IFERROR({formula},0)"}, D={"A1": [[3], [1], [4], [2]]}
    )
    (error,) = refresh_workbook(book).errors
    assert cause in error.cause
    assert stored(book, "A1") == "#VALUE!"


def test_subtotal_leaves_out_other_subtotals_and_hidden_rows(tmp_path):
    cells = {
        "A1": [[1], [2], ["=SUBTOTAL(9,A1:A2)"], [4]],
        "B1": [["=SUBTOTAL(9,A1:A4)", "=SUBTOTAL(109,A1:A4)"]],
    }
    book = make_book(tmp_path / "book.xlsx", S=cells)
    patch(book, SHEET, '<row r="2"', '<row r="2" hidden="1"')
    refresh_workbook(book)
    assert stored(book, "B1:C1") == [7, 5]
