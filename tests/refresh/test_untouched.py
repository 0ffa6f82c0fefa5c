"""A workbook that nobody has touched loses no value, and no stale number in it looks fresh."""

from datetime import date

import pytest

from tests.hosts.libreoffice import require_libreoffice
from tests.refresh.test_kept import saved
from tests.xlsx.books import SHEET, make_book, parts, patch, stored, write_parts
from tests.xlsx.excel_style import excel_book, number
from xlrisk.hosts.calc.engine import recalculate_copy
from xlrisk.notices import paragraph
from xlrisk.refresh import refresh_workbook

LOG_RETURN = 0.09531017980432493  # from 100 to 110


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def test_a_payment_has_excels_last_digits(path):
    refresh_workbook(make_book(path, S={"A1": "=PMT(0.08/12,10,10000)"}))
    assert stored(path, "A1") == -1037.0320893591522


def test_rounding_noise_does_not_start(path):
    cells = saved("A1", "PMT(0.08/12,10,10000)", -1037.0320893591606) + number("B1", 1037.0320893591625)
    cells += saved("C1", "B1+A1", 1.8189894035458565e-12) + saved("D1", "IF(C1&lt;=0,1,2)", 2)
    result = refresh_workbook(excel_book(path, [cells + saved("E1", "MYMACRO(C1)", 7)]))
    assert stored(path, "C1:E1") == [1.8189894035458565e-12, 2, 7]
    assert not any("out of date" in text for text in map(str, result.warnings))


@pytest.mark.parametrize(("paid", "kept"), [(150000.0000005, 1), (150000.00005, 0), (150000.01, 0)])
def test_what_is_left_of_a_sum_is_judged_by_its_terms(path, paid, kept):
    cells = number("A1", 150000) + number("B1", paid) + saved("C1", "A1-B1", 3e-8)
    assert refresh_workbook(excel_book(path, [cells + saved("D1", "MYMACRO(C1)", 7)])).kept == kept


def test_a_small_change_is_no_noise(path):
    cells = number("A1", 10_000_000_000.01) + saved("B1", "A1+0", 1e10) + saved("C1", "1/A1", 1e-20)
    refresh_workbook(excel_book(path, [cells]))
    assert stored(path, "B1:C1") == [10_000_000_000.01, 1 / 10_000_000_000.01]


def with_returns(path, call, value, macros=None):
    rows = [number("A1", 100) + saved("B1", f"{call}(A1:A2)", value), number("A2", 110)]
    path = excel_book(path.with_suffix(".xlsm") if macros else path, rows)
    return write_parts(path, parts(path) | {"xl/vbaProject.bin": macros}) if macros else path


@pytest.mark.parametrize(
    ("call", "value", "macros", "is_ours"),
    [
        ("Returns", 0.1, None, False),
        ("RETURNS", 0.1, b"\0RETURNS\0", False),
        ("_xll.RETURNS", 0.1, None, False),
        ("other.xlam!RETURNS", 0.1, None, False),
        ("RETURNS", 0.1, None, True),
        ("RETURNS", 0.1, b"\0Tidy\0", True),
        ("RETURNS", 0.1, b"\0RETURNS\0xlrisk.hosts", True),
        ("[1]!Returns", 0.1, b"\0Returns\0", True),
        ("Returns", LOG_RETURN, None, True),
        ("returns", 0.1, None, True),
    ],
)
def test_whose_function_a_name_means(path, call, value, macros, is_ours):
    path = with_returns(path, call, value, macros)
    assert refresh_workbook(path).kept == (not is_ours)
    assert stored(path, "B1") == pytest.approx(LOG_RETURN if is_ours else 0.1)


def test_a_macro_that_has_lost_its_value_does_not_become_xlrisks(path):
    refresh_workbook(with_returns(path, "Returns", 0.1))
    patch(path, SHEET, "<v>110<", "<v>120<")
    for _ in range(2):
        assert refresh_workbook(path).errors[0].value == "#NAME?"


def test_calc_leaves_namesakes_dates_and_circles_alone_too(path):
    require_libreoffice()
    rows = [number("A1", 100) + saved("B1", "Returns(A1:A2)", 0.1), number("A2", 110)]
    rows += [saved("A3", "TODAY()", 45000) + saved("B3", "MYMACRO(A3)", 5)]
    rows += [saved("A4", "1+B4/2", 1.999) + saved("B4", "A4", 1.998) + saved("C4", "B4*2", 3.996)]
    assert refresh_workbook(excel_book(path, rows), recalculate=recalculate_copy).errors == []
    assert stored(path, "B1:B4") + stored(path, "A3:A4") == [0.1, None, 5, 1.998, 45000, 1.999]
    assert stored(path, "C4") == 3.996


@pytest.mark.parametrize("factor", ["A1", "B1"])
def test_a_feed_beside_a_changed_or_failed_cell_is_status_1(path, cli, factor):
    cells = number("A1", 11) + saved("B1", "MYMACRO(A1)", 5) + saved("C1", f'BDP("X","PX")*{factor}', 500)
    assert cli("refresh", excel_book(path, [cells + saved("D1", "C1+1", 501)]))[0] == 0
    patch(path, SHEET, "<v>11<", "<v>12<")
    for _ in range(2):
        status, stdout, stderr = cli("refresh", path)
        assert (status, stored(path, "C1:D1")) == (1, [500, 501])
        assert "2 out of date" in stdout
        assert "'My risk'!C1, 'My risk'!D1: out of date" in stderr


def test_a_feed_up_to_today_only_warns(path):
    excel_book(path, [saved("A1", "TODAY()", 45000) + saved("B1", 'INDEX(BDH("X","PX",A1),1)*2', 5)])
    for _ in range(2):
        result = refresh_workbook(path)
        assert (result.errors, list(result.outdated)) == ([], [])
        assert any("OUT OF DATE" in text for text in map(str, result.warnings))


def test_dates_and_draws_stay_where_kept_formulas_need_them(path):
    cells = saved("A1", "TODAY()", 45000) + saved("B1", "RAND()", 0.5) + saved("C1", "A1+B1", 45000.5)
    cells += saved("D1", "MYMACRO(C1)", 7) + saved("E1", "TODAY()+1", 45001) + saved("F1", "RAND()", 2)
    excel_book(path, [cells])
    for _ in range(2):
        warnings = paragraph(refresh_workbook(path).warnings)
        assert f"2023-03-15, {(date.today() - date(2023, 3, 15)).days:,} days ago" in warnings
        assert stored(path, "A1:E1") == [45000, 0.5, 45000.5, 7, 45001]
        assert stored(path, "F1") < 1
    assert [error.cell for error in refresh_workbook(path, seed=1).errors] == ["D1"]


@pytest.mark.parametrize(("drawn", "macro"), [("A1+RAND()", "MYMACRO(B1)"), ("RAND()", "MYMACRO(A1,B1)")])
def test_a_draw_is_not_held_for_a_formula_that_has_changed_anyway(path, drawn, macro):
    refresh_workbook(excel_book(path, [number("A1", 11) + saved("B1", drawn, 11.5) + saved("C1", macro, 7)]))
    patch(path, SHEET, "<v>11<", "<v>12<")
    assert [error.cell for error in refresh_workbook(path).errors] == ["C1"]
    assert stored(path, "B1") != 11.5


def test_a_circle_with_iteration_off_keeps_its_values_and_its_readers(path):
    circle = saved("B1", "A1+C1", 0) + saved("C1", "B1/2", 0) + saved("D1", "C1+1", 0)
    result = refresh_workbook(excel_book(path, [number("A1", 11) + circle]))
    assert (result.kept, stored(path, "B1:D1")) == (3, [0, 0, 0])
    assert "iterative calculation" in paragraph(result.warnings)
    patch(path, SHEET, "<v>11<", "<v>12<")
    assert [error.value for error in refresh_workbook(path).errors] == ["#REF!"] * 3


@pytest.mark.parametrize("formula", ["_xlfn.AGGREGATE(9,5,A1:A2)", "MYMACRO(SUBTOTAL(109,A1:A2))"])
def test_hiding_a_row_changes_an_input(path, formula):
    refresh_workbook(excel_book(path, [number("A1", 1) + saved("B1", formula, 3), number("A2", 2)]))
    patch(path, SHEET, '<row r="2"', '<row r="2" hidden="1"')
    assert [error.cell for error in refresh_workbook(path).errors] == ["B1"]


@pytest.mark.parametrize(
    "formula",
    [
        "SUM(HLOOKUP({1,2},{1,2;5,6},{2,1},0))",
        "SUM(INDEX({2,3;4,5},{1}))",
        "XIRR({-10,12},{100,465},-0.1)",
        'XIRR({-10,"12"},{100,465})',
        '"1/2/2024"+0',
    ],
)
def test_where_excel_goes_its_own_way_its_value_is_kept(path, formula):
    assert refresh_workbook(excel_book(path, [saved("A1", formula, 77)])).kept == 1


def test_spare_cells_of_a_test_keep_excels_answer(path):
    cells = saved("A1", "ISNA({1,2})", 0, 't="array" ref="A1:C1"')
    assert refresh_workbook(excel_book(path, [cells + number("B1", 0) + number("C1", 1)])).kept == 1


def test_text_dates_and_ranges_across_sheets_are_computed(path):
    formulas = ['="15-Jan-2024"+0', '="12/31/2023"+0', '=DATEVALUE("March 1, 2024")']
    formulas += ["=SUM(Jan:Mar!A1,10)", "=AVERAGE('Jan:Feb 2'!A1:A2)", "=COUNT(Jan:Mar!A:A)"]
    months = {"Jan": {"A1": [[1], [6]]}, "Feb 2": {"A1": [[2], ["x"]]}, "Mar": {"A1": [[4]]}}
    make_book(path, S={"A1": [formulas]}, **months, Apr={"A1": [[8]]})
    refresh_workbook(path)
    assert stored(path, "A1:F1") == [45306, 45291, 45352, 17, 3, 4]


def test_calc_is_not_blamed_for_a_result_without_room_nor_sends_the_user_in_a_circle(path):
    require_libreoffice()
    rows = [number("A1", 100) + saved("B1", "RETURNS(A1:A3)", 5) + saved("C1", "MYMACRO(B1)", 5)]
    excel_book(path, [*rows, number("A2", 110), number("A3", 99)])
    result = refresh_workbook(path, recalculate=recalculate_copy)
    assert "room for 1 x 1" in result.errors[0].cause
    assert "differently" not in paragraph(result.warnings)
    assert [error.cell for error in result.errors] == ["B1", "C1"]
    assert not any("--engine" in error.cause for error in result.errors)
