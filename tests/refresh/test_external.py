"""What the LibreOffice engine withholds from Calc, and what it does when Calc differs from the file."""

import re

import pytest

from tests.hosts.libreoffice import require_libreoffice
from tests.refresh.test_kept import saved
from tests.xlsx.books import SHEET, patch, stored
from tests.xlsx.excel_style import excel_book, number
from xlrisk.errors import XlriskError
from xlrisk.hosts.calc.engine import recalculate_copy
from xlrisk.notices import paragraph
from xlrisk.refresh import refresh_workbook
from xlrisk.refresh.external import AS_STORED
from xlrisk.xlsx.workbook import Workbook


def unsaved(place, formula):
    return f'<c r="{place}"><f>{formula}</f></c>'


def test_calc_destroys_no_value_and_computes_readers_from_those_kept(tmp_path):
    require_libreoffice()
    feed = '<c r="A1" cm="1"><f t="array" ref="A1:B1">_xlfn.STOCKHISTORY("X",1)</f><v>20</v></c>'
    shared = 't="shared" si="0"'
    rows = [
        feed + number("B1", 22) + unsaved("C1", "SUM(_xlfn.ANCHORARRAY(A1))"),
        saved("A2", "IFERROR(MYMACRO(1),0)", 7) + saved("B2", "[1]Rates!A1", 3) + unsaved("C2", "A2*B2"),
        number("A3", 2) + saved("B3", "A3*10", 20) + unsaved("C3", "B4+B3"),
        number("A4", 5) + saved("B4", "", 50, 't="dataTable" ref="B4" dt2D="0" dtr="0" r1="A3"'),
        saved("A5", "1+B5/2", 1.999) + saved("B5", "A5", 1.998) + unsaved("C5", "A5+B5"),
        # A6 was 1 when the macro last ran.
        saved("A6", "1+1", 1) + saved("B6", "MYMACRO(A6)", 4) + saved("C6", "IFERROR(B6,0)", 4),
        # Excel rounds a rank up, and Calc 7.4 down.
        saved("A7", "LARGE(A3:B3,1.5)", 2) + saved("B7", "A7*3", 6, f'{shared} ref="B7:C7"'),
    ]
    rows[-1] += saved("C7", "", 18, shared)
    path = excel_book(tmp_path / "book.xlsx", rows, calculation='iterate="1"')
    formulas = [block.formula for block in Workbook(path).blocks()]

    result = refresh_workbook(path, recalculate=recalculate_copy)

    assert stored(path, "A1:C7") == pytest.approx(
        [20, 22, 42, 7, 3, 21, 2, 20, 70, 5, 50, None, 1.999, 1.998, 3.997, 2, "#NAME?", "#NAME?", 2, 6, 18]
    )
    assert result.kept == 6
    assert "does not know the function MYMACRO" in result.errors[0].cause
    assert [block.formula for block in Workbook(path).blocks()] == formulas


def answering(**values):
    """A stand-in for Calc, which gives these values unless their cells are withheld."""

    def recalculate(source, target):
        book = Workbook(source)
        for block in book.blocks():
            if block.formula.text != AS_STORED and (cell := block.place.rpartition("!")[2]) in values:
                block.fill(values[cell])
        book.save(target)
        return []

    return recalculate


@pytest.mark.parametrize(
    ("formula", "was", "its", "written", "kept", "said"),
    [
        ("A1*2", 4, 5.0, 4, 0, "differently from Excel"),
        ("A1*2", 3, 5.0, 4, 0, "differently from Excel"),
        ("A1*2", 3, 4.0, 4, 0, "probably edited"),
        ("BESSELI(A1,1)", 1.59, 1.7, 1.59, 1, "another value although no input has changed"),
        ("BESSELI(A1,-1)", "#NUM!", 1.7, "#NUM!", 1, "another value although no input has changed"),
        ("BESSELI(A1,1)", "#NAME?", 1.59, 1.59, 0, "^$"),
        ("BESSELI(A1,1)", 1.59, 1.59 + 1e-14, 1.59 + 1e-14, 0, "^$"),
        ("A1*2", "#NAME?", 5.0, 5, 0, "the embedded engine, which follows Excel, gives another"),
        ("A1*2", "#NAME?", 4.0, 4, 0, "^$"),
        ("RAND()", 0.5, 0.25, 0.25, 0, "^$"),
        ("BESSELI(TODAY(),1)", 1.59, 1.7, 1.7, 0, "^$"),
    ],
)
def test_a_difference_from_the_stored_value_is_never_silent(tmp_path, formula, was, its, written, kept, said):
    path = excel_book(tmp_path / "book.xlsx", [number("A1", 2) + saved("B1", formula, was)])
    result = refresh_workbook(path, recalculate=answering(B1=its))
    assert (stored(path, "B1"), result.kept) == (written, kept)
    assert re.search(said, paragraph(result.warnings))


def test_in_a_file_that_was_edited_calcs_value_is_written_with_a_warning(tmp_path):
    cells = number("A1", 2) + saved("B1", "A1*2", 4) + saved("C1", "BESSELI(A1,1)", 1.59)
    path = excel_book(tmp_path / "book.xlsx", [cells + saved("D1", "BESSELI(B1,1)", 9.76)])
    patch(path, SHEET, "<v>2</v>", "<v>3</v>")
    result = refresh_workbook(path, recalculate=answering(B1=6.0, C1=3.95, D1=61.34))
    assert stored(path, "B1:D1") == [6, 3.95, 61.34]
    assert re.match(r"'My risk'!C1: LibreOffice's value is written", str(result.warnings[-1]))


def test_strict_refuses_what_would_be_kept(tmp_path):
    path = excel_book(tmp_path / "book.xlsx", [saved("A1", "BESSELI(2,1)", 1.59)])
    before = path.read_bytes()
    with pytest.raises(XlriskError, match="A1: a formula for which LibreOffice does not give"):
        refresh_workbook(path, recalculate=answering(A1=1.7), strict=True)
    assert path.read_bytes() == before
