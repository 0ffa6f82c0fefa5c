"""The kit that templates and reports are written with."""

import openpyxl
import pytest

from xlrisk.sheets import Area, Array, BookWriter, Column, PerRow, formats


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2", "@SUM(A1)", "#N/A", "007"])
def test_text_is_never_a_formula_an_error_or_a_number(text, tmp_path):
    book = BookWriter("Text")
    book.add_sheet("Sheet", [20], text).table(Column(text, [text], formats.TEXT))
    book.save(tmp_path / "book.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "book.xlsx").active["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s")] * 3


def test_an_array_fills_the_empty_columns_to_its_right():
    book = BookWriter("Table")
    sheet = book.add_sheet("It's", [10] * 4)
    sheet.table(
        Column("a", [1, float("nan")]),
        Column("b", Array("X"), name="Wide"),
        Column("c"),
        Column("d", PerRow("{0}+{2}")),
    )
    cells = sheet.worksheet
    assert (cells["A3"].value, cells["B2"].value.ref, cells["D3"].value) == (None, "B2:C3", "=A3+C3")
    assert book.workbook.defined_names["Wide"].attr_text == "'It''s'!$B$2:$C$3"


def test_parts_of_an_area():
    area = Area("S", top=5, left=2, height=4, width=3)
    parts = (area, area.row(-1), area.columns(1), area.cell(1, -2), area.with_header())
    assert [part.local for part in parts] == ["B5:D8", "B8:D8", "C5:D8", "C6", "B4:D8"]
