"""Formulas that are not computed: their stored values stay only while they may be current."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.xlsx.books import SHEET, make_book, parts, patch, stored, write_parts
from tests.xlsx.excel_style import excel_book, number
from xlrisk.refresh import refresh_workbook, run
from xlrisk.refresh.data.replace import NewData


def saved(place, written, value, attributes=""):
    kind = ' t="e"' if str(value).startswith("#") else ""
    return f'<c r="{place}"{kind}><f {attributes}>{written}</f><v>{value}</v></c>'


def store(path, sheet=SHEET, **values):
    """Give formulas that openpyxl wrote the values that Excel would have stored."""
    contents = parts(path)
    text = contents[sheet].decode()
    for place, value in values.items():
        text, count = re.subn(rf'(<c r="{place}"[^>]*><f.*?</f>)<v ?(?:/>|></v>)', rf"\1<v>{value}</v>", text)
        assert count == 1
    write_parts(path, contents | {sheet: text.encode()})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def model(path, first=2):
    cells = number("A1", first) + saved("B1", "A1*2", 4) + saved("C1", "MYMACRO(B1)", 40)
    return excel_book(path, [cells + saved("D1", "IFERROR(C1,0)+1", 41) + saved("E1", "COUNT(C1:D1)", 2)])


def test_a_value_is_kept_counted_and_used_while_its_inputs_stand(path, cli):
    status, stdout, stderr = cli("refresh", model(path))
    assert (status, stdout) == (0, f"Refreshed {path}: 4 formulas, 1 kept as stored.\n")
    assert re.search("'My risk'!C1: kept .* MYMACRO", stderr)
    assert "before this first refresh" in stderr
    assert stored(path, "B1:E1") == [4, 40, 41, 2]
    once = path.read_bytes()
    assert "first refresh" not in cli("refresh", path).stderr
    assert path.read_bytes() == once


def test_a_changed_input_gives_an_error_that_no_reader_hides_and_no_later_refresh_forgets(path, cli):
    status, _, stderr = cli("refresh", model(path, first=3))
    assert status == 1
    assert re.search("C1: #NAME.*MYMACRO.*reads 'My risk'!B1, which has changed", stderr)
    assert stored(path, "B1:E1") == [6, "#NAME?", "#NAME?", "#NAME?"]
    again = refresh_workbook(path)
    assert (again.kept, [error.cell for error in again.errors]) == (0, ["C1", "D1", "E1"])
    assert "since an earlier refresh" in again.errors[0].cause


def test_an_error_that_excel_stored_is_kept_as_one_and_may_be_caught(path):
    excel_book(path, [saved("A1", "MYMACRO(1)", "#NUM!") + saved("B1", "IFERROR(A1,7)", 7)])
    (error,) = refresh_workbook(path).errors
    assert "its stored value, which is kept" in error.cause
    assert stored(path, "A1:B1") == ["#NUM!", 7]


@pytest.mark.parametrize("placeholder", [{}, {"A1": 0}])
def test_without_a_stored_value_there_is_nothing_to_keep(path, placeholder):
    store(make_book(path, S={"A1": [["=IFERROR(MYMACRO(1),5)", "=ISERROR(A1)", "=1+1"]]}), **placeholder)
    assert "no stored value" in refresh_workbook(path).errors[0].cause
    assert stored(path, "A1:C1") == ["#NAME?", "#NAME?", 2]


def test_a_zero_among_other_stored_values_is_a_result(path):
    store(make_book(path, S={"A1": [["=MYMACRO(1)", "=1+1"]]}), A1=0, B1=2)
    assert refresh_workbook(path).kept == 1


def test_each_copy_of_a_formula_has_its_own_inputs(path):
    copies = [saved("B1", "MYMACRO(OFFSET(A1,0,0))", 5, 't="shared" si="0" ref="B1:B3"')]
    copies += [saved(f"B{row}", "", 5, 't="shared" si="0"') for row in (2, 3)]
    refresh_workbook(excel_book(path, [number(f"A{r}", r * 11) + b for r, b in enumerate(copies, 1)]))
    patch(path, SHEET, "<v>22<", "<v>23<")
    refresh_workbook(path)
    assert stored(path, "B1:B3") == [5, "#NAME?", 5]


def test_last_digits_are_no_change(path):
    excel_book(path, [saved("A1", "1/3", 0.333333333333333) + saved("B1", "MYMACRO(A1)", 5)])
    assert refresh_workbook(path).kept == 1


def test_the_clock_is_an_input_that_changes(path):
    excel_book(path, [saved("A1", "MYMACRO(TODAY())", 5)])
    assert "uses TODAY" in refresh_workbook(path, seed=1).errors[0].cause


def test_an_edit_before_the_first_refresh_shows_in_another_formula_on_that_cell(path):
    cells = number("A1", 3) + number("B1", 1) + saved("C1", "A1*2", 4)
    excel_book(path, [cells + saved("D1", "MYMACRO(A1:B1)", 9) + saved("E1", "MYMACRO(B1)", 8)])
    assert "may be too" in str(refresh_workbook(path).warnings[-1])
    assert stored(path, "D1:E1") == ["#NAME?", 8]


def test_a_spill_that_grows_changes_the_cells_that_it_takes(path):
    grown = '<c r="A1" cm="1"><f t="array" ref="A1">{1;2}</f><v>1</v></c>'
    excel_book(path, [grown + saved("B1", "MYMACRO(A2)", 5) + saved("C1", "MYMACRO(A3)", 6)])
    refresh_workbook(path)
    assert stored(path, "B1:C1") == ["#NAME?", 6]


def test_an_iterated_circle_is_kept_whole_until_an_input_changes(path):
    circle = saved("B1", "A1+C1/4+D1/4", 1.999) + saved("C1", "B1", 1.998) + saved("D1", "B1", 1.997)
    excel_book(path, [number("A1", 1) + circle + saved("E1", "B1*2", 3.998)], calculation='iterate="1"')
    assert refresh_workbook(path).kept == 3
    assert stored(path, "B1:E1") == [1.999, 1.998, 1.997, 3.998]
    patch(path, SHEET, "<v>1</v>", "<v>2</v>")
    assert len(refresh_workbook(path).errors) == 4


def test_a_result_that_the_engine_is_unsure_of_follows_the_same_rule(path):
    excel_book(path, [saved("A1", '"1,500"+1', 1501)])
    assert (refresh_workbook(path).kept, stored(path, "A1")) == (1, 1501)
    assert refresh_workbook(path, strict=True).errors[0].value == "#VALUE!"


def test_new_data_outdates_what_reads_it_but_feeds_and_links_stay(path, prices):
    table = prices.iloc[:6, :1]
    rows = [["Date", *table.columns], *([day, *row] for day, row in table.iloc[:5].iterrows())]
    formulas = ["=MYMACRO(Prices)", "=MYMACRO(Data!B2)", '=_xll.BDH("X","PX",MAX(Data!A:A))', "=[1]Rates!A1"]
    formulas += [
        '=_xlfn.STOCKHISTORY("X",TODAY())',
        "=[1]Rates!A1*Data!B6",
        "=MYMACRO()",
        '=MYMACRO("Prices")',
    ]
    make_book(path, {"Prices": "Data!$A$1:$B$6"}, S={"A1": [formulas]}, Data={"A1": rows})
    store(path, A1=1, B1=2, C1=3, D1=4, E1=5, F1=6, G1=7, H1=8)
    result = refresh_workbook(path, data=NewData(table, ["new.csv"]))
    assert stored(path, "A1:H1") == ["#NAME?", 2, 3, 4, 5, 6, "#NAME?", "#NAME?"]
    assert result.kept == 5
    for notices in (result.warnings, refresh_workbook(path).warnings):
        warnings = [*map(str, notices)]
        (flagged,) = [text for text in warnings if "OUT OF DATE" in text]
        assert re.findall("S!(.1)", flagged.partition(":")[0]) == ["C1", "E1", "F1"]


#: Ways to read the input A{0}, which is one of A1:A4.
ROUTES = [
    "A{0}",
    "SUM(A{0}:A{0})",
    "Input{0}x",
    'INDIRECT("A"&{0})',
    "OFFSET($A$1,{0}-1,0)",
    "SUM(S:S!A{0})",
    "SUM(A{0}:INDEX(A{0}:A{0},1))",
    "IF(TRUE,A{0})",
]
STEPS = ["{}+1", "MYMACRO({})", "IFERROR({},0)", "IFERROR(MYMACRO({}),0)", "SUM({},1)"]


@given(
    chains=st.lists(
        st.tuples(st.integers(1, 4), st.sampled_from(ROUTES), st.lists(st.sampled_from(STEPS), max_size=3)),
        min_size=1,
        max_size=4,
    ),
    edited=st.integers(1, 4),
)
def test_after_any_input_is_edited_no_cell_that_depends_on_it_keeps_its_value(
    tmp_path_factory, chains, edited
):
    cells, sources, values = {"A1": [[101], [202], [303], [404]]}, {}, {}
    for row, (source, route, steps) in enumerate(chains, 1):
        operand, value = route.format(source), 101 * source
        for column, step in zip("CDEF", [*steps, "MYMACRO({})"], strict=False):
            cells[f"{column}{row}"] = "=" + step.format(operand)
            operand, value = f"{column}{row}", value + ("1" in step)  # the macro returns its argument
            sources[operand], values[operand] = source, value
    names = {f"Input{row}x": f"S!$A${row}" for row in range(1, 5)}
    book = make_book(tmp_path_factory.mktemp("kept") / "book.xlsx", names, S=cells)
    store(book, **values)
    assert refresh_workbook(book).errors == []

    patch(book, SHEET, f'<c r="A{edited}"><v>{101 * edited}<', f'<c r="A{edited}"><v>7<')
    refresh_workbook(book)

    after = dict(zip((f"{c}{r}" for r in range(1, 5) for c in "CDEF"), stored(book, "C1:F4"), strict=True))
    for place, source in sources.items():
        assert (after[place] == values[place]) == (source != edited), place


def test_an_internal_failure_is_status_2_and_writes_nothing(path, cli, monkeypatch):
    before = model(path, first=3).read_bytes()
    monkeypatch.setattr(run, "errors_in", lambda blocks: 1 / 0)
    status, stdout, stderr = cli("refresh", path)
    assert (status, stdout, path.read_bytes()) == (2, "", before)
    assert "ZeroDivisionError" in stderr
    assert "Traceback" not in stderr
