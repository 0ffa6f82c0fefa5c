"""What counts as a change, and what as doubt."""

from datetime import date

import pytest

from tests.refresh.test_kept import saved, store
from tests.xlsx.books import SHEET, make_book, patch, stored
from tests.xlsx.excel_style import excel_book, number
from xlrisk.refresh import refresh_workbook


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


@pytest.mark.parametrize("call", ["DATEVALUE(A1)", "VALUE(A1)", "EDATE(A1,0)"])
@pytest.mark.parametrize(
    "text", ["4 März 2024", "Mar-24", "Okt 24", "4 de marzo de 2024", "4. maaliskuuta 2024", "2024年3月4日"]
)
def test_a_date_in_any_language_keeps_its_value(path, call, text):
    store(make_book(path, S={"A1": [[text, f"=IFERROR({call},0)"]]}), B1=45355)
    assert (refresh_workbook(path).kept, stored(path, "B1")) == (1, 45355)


@pytest.mark.parametrize("text", ["Q1 2024", "Product 12", "Market 1", "10Y"])
def test_a_label_with_a_figure_is_still_text(path, text):
    refresh_workbook(make_book(path, S={"A1": [[text, "=IFERROR(A1+0,7)", "=COUNTIF(A1,A1)"]]}))
    assert stored(path, "B1:C1") == [7, 1]


@pytest.mark.parametrize(
    ("choice", "value"),
    [
        ("IF(ISNUMBER(A1:A2),A1:A2*2,0)", 6),
        ("IF(ISTEXT(A1:A2),1,ABS(-A1:A2))", 4),
        ("IFERROR(IF(ISTEXT(A1:A2),A1:A2*2,0),0)", "#VALUE!"),
        ("IF(ISTEXT(A1:A2),IFERROR(A1:A2*2,0),0)", "#VALUE!"),
    ],
)
def test_regional_text_counts_only_in_the_branch_that_is_taken(path, choice, value):
    refresh_workbook(make_book(path, S={"A1": [[3, f"=SUMPRODUCT({choice})"], ["August 2024", None]]}))
    assert stored(path, "B1") == value


def test_a_date_is_not_held_for_a_macro_that_another_formula_shows_to_be_outdated(path):
    cells = number("A1", 45100) + saved("B1", "A1-TODAY()", 50) + saved("C1", "A1+2", 45052)
    excel_book(path, [cells + saved("D1", "MYMACRO(B1)", 9) + saved("E1", "B1*2", 100)])
    assert [error.cell for error in refresh_workbook(path).errors] == ["D1"]
    assert stored(path, "E1") == 2 * (45100 - (date.today() - date(1899, 12, 30)).days)


@pytest.mark.parametrize(("amount", "kept"), [(25000001, 0), (25000000.01, 0), (25000000.000001, 1)])
def test_a_cent_in_millions_is_a_change(path, amount, kept):
    cells = number("A1", amount) + saved("B1", "A1*1", 25000000) + saved("C1", "MYMACRO(B1)", 9)
    assert refresh_workbook(excel_book(path, [cells])).kept == kept


def test_a_solved_rate_and_its_readers_may_differ_more(path):
    cells = saved("A1", "IRR({-100,110})", 0.100000003) + saved("B1", "A1*100", 10.0000003)
    assert refresh_workbook(excel_book(path, [cells + saved("C1", "MYMACRO(B1)", 9)])).kept == 1


def test_a_known_edit_has_no_tolerance(path):
    cells = number("A1", 123) + saved("B1", "A1+1E12", 1000000000123) + saved("C1", "MYMACRO(B1)", 9)
    assert refresh_workbook(excel_book(path, [cells])).kept == 1
    patch(path, SHEET, "<v>123<", "<v>124<")
    assert refresh_workbook(path).kept == 0


def test_a_change_counts_however_little_of_it_arrives(path):
    cells = number("A1", 124) + saved("B1", "A1*1", 123) + saved("C1", "B1+1E12", 1000000000123)
    assert refresh_workbook(excel_book(path, [cells + saved("D1", "MYMACRO(C1)", 9)])).kept == 0


@pytest.mark.parametrize(
    ("amount", "share", "setting", "kept", "warns"),
    [
        (1000, 0.05, "", 2, 0),
        (2000, 0.05, "", 0, 0),
        (2000, 0.05, 'iterateCount="1"', 2, 1),
        (1000, 1, "", 2, 1),
    ],
)
def test_a_circle_that_does_not_hold(path, amount, share, setting, kept, warns):
    circle = saved("B1", "A1+SUM(C1:D1)", 1052.6315789) + saved("C1", f"B1*{share}", 1052.6315789 * share)
    excel_book(path, [number("A1", amount) + circle], calculation=f'iterate="1" {setting}')
    result = refresh_workbook(path)
    assert (result.kept, len(result.errors)) == (kept, 2 - kept)
    assert sum("DO NOT SATISFY" in text for text in map(str, result.warnings)) == warns


def test_a_label_that_is_a_date_somewhere_is_counted_among_labels_but_not_among_numbers(path):
    rows = [["Set 1", '=COUNTIF(A1:A3,"Set 1")'], ["set 1", '=COUNTIF(A1:A3,"<>Set 1")'], ["Set 2", None]]
    refresh_workbook(make_book(path, S={"A1": [*rows, [45_536, '=COUNTIF(A1:A4,"Set 1")']]}))
    assert stored(path, "B1:B4") == [2, 1, None, "#VALUE!"]
