"""recalculate_copy on what Excel saves."""

import re
import socket
import sys
from pathlib import Path
from statistics import NormalDist, stdev

import pytest
import xlwings
from openpyxl import Workbook, load_workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.workbook.external_link import external
from openpyxl.worksheet.formula import ArrayFormula

from tests.engine.cases import NOT_IN_CALC
from tests.engine.test_builtins import NEWER
from tests.hosts.excel_files import link_to, mark
from tests.hosts.libreoffice import require_libreoffice
from tests.hosts.loan import BALANCES, write_loan
from tests.hosts.processes import assert_ends
from tests.xlsx.books import make_book, stored
from xlrisk.engine.support import builtin_names
from xlrisk.errors import XlriskError
from xlrisk.hosts.calc import office as programs
from xlrisk.hosts.calc.engine import recalculate_copy
from xlrisk.hosts.calc.newer_functions import with_version_marks
from xlrisk.refresh import refresh_workbook

Z = NormalDist().inv_cdf(0.95)


def test_prefixes_stale_values_and_spills(office, tmp_path):
    book = Workbook()
    sheet = book.active
    sheet.title = "Bob's risk"
    link_to(book, "file:///C:/Users/bob/XLSTART/xlrisk.xlam")
    for row in ([1, 4, 0, 0], [2, 0, 4, 0], [2, 0, 0, 4]):
        sheet.append(row)
    book.defined_names["Total"] = DefinedName("Total", attr_text="[1]!VAR_NORMAL(3,4)")
    sheet["F1"] = "=[1]!VAR_NORMAL(A1:A3,B1:D3)"
    sheet["F2"] = "=Total"
    sheet["F3"] = '="[1]!VARC(A1)"'
    sheet["F4"] = "=_xludf.VAR_NORMAL(1,4,0.05)"
    sheet["G1"] = ArrayFormula("G1:G2", "=[1]!VARC(A1:A3,B1:D3)")  # its result has grown
    sheet["H1"] = ArrayFormula("H1:H5", "=A1:A3*2")  # and this one has shrunk
    sheet["H5"] = 99
    sheet["I1"] = ArrayFormula("I1", "=VARC(A1:A3,B1:D3)")
    sheet["I3"] = "in the way"
    table = 'PAD_ROWS({"a(",1;"b",2;"",3},3)'  # Calc by itself cannot compare an add-in's text
    sheet["K1"] = ArrayFormula("K1:L3", f"=[1]!{table}")
    lookups = [
        'COUNTIF(K1:K3,"b")',
        "IF(K1=K2,0,1)",
        'IF(K3="",1,0)',
        f'VLOOKUP("a(",{table},2,FALSE)',
        "SUM(L1:L3)/6",
    ]
    for row, formula in enumerate(lookups, 1):
        sheet[f"M{row}"] = f"={formula}"
    book.create_sheet("Sums")["A1"] = "=SUM(_xlfn.ANCHORARRAY('Bob''s risk'!G1))"
    book["Sums"]["A2"] = "=SUM(_xlfn.ANCHORARRAY('Bob''s risk'!I1))"
    source, target = tmp_path / "r\u00e9sum\u00e9 #1.xlsx", tmp_path / "out 100%.xlsx"
    book.save(source)
    mark(source, dynamic=["G1", "H1", "I1"], stored={"F1": 123})
    before = source.read_bytes()

    messages = recalculate_copy(source, target)

    risk, sums = load_workbook(target, data_only=True)
    assert [cell.value for cell in risk["F"][:4]] == pytest.approx([6 * Z, 6 * Z, "[1]!VARC(A1)", "#VALUE!"])
    assert [cell.value for cell in risk["G"][:3]] == pytest.approx([Z * 2 / 3, Z * 8 / 3, Z * 8 / 3])
    assert [risk.cell(row, 8).value for row in range(1, 6)] == [2, 4, 4, None, None]
    assert [cell.value for cell in risk["M"]] == [1] * len(lookups)
    assert (risk["I1"].value, risk["I3"].value) == ("#VALUE!", "in the way")
    assert [cell.value for cell in sums["A"]] == pytest.approx([6 * Z, "#VALUE!"])
    assert load_workbook(target).worksheets[0]["G1"].value.ref == "G1:G3"
    assert [message.split(":")[0] for message in messages] == [
        "VAR_NORMAL",
        "'Bob''s risk'!I1 cannot spill over I1",
    ]
    assert source.read_bytes() == before


def test_what_plain_openpyxl_writes_is_computed_as_by_the_embedded_engine(office, tmp_path):
    unit = "{1,0,0;0,1,0;0,0,1}"
    expected = {
        f"VAR_NORMAL(D!A1:A3*10,{unit})": 30 * Z,
        "VAR_NORMAL(D!A1:A3*10,MUNIT(3),,SUM(D!A1:A3*2)-6)": 60 * Z,
        f"SUM(VARC(LN(EXP(D!A1:A3)),{unit}))": 3 * Z,
        f"VAR_NORMAL(Doubled,{unit})": 6 * Z,
        "STDEV.S(D!A1:A3)*NORM.S.INV(0.95)": stdev([1, 2, 2]) * Z,
        "IFNA(CHISQ.TEST(D!A1:A3,D!A1:A3),0)": 1,
    }
    cells = {"A1": [[f"={formula}"] for formula in expected]}
    book = make_book(tmp_path / "b.xlsx", {"Doubled": "D!$A$1:$A$3*2"}, S=cells, D={"A1": [[1], [2], [2]]})

    result = refresh_workbook(book, recalculate=recalculate_copy)

    assert stored(book, "A1:A6") == pytest.approx(list(expected.values()))
    assert str(result.warnings[0]).startswith("S!A1, S!A2, S!A3: computed on whole ranges")
    assert [cell.value for cell in load_workbook(book)["S"]["A"]] == [f"={formula}" for formula in expected]


def test_a_loan_schedule_adds_up(office, tmp_path):
    recalculate_copy(write_loan(tmp_path / "loan.xlsx"), tmp_path / "out.xlsx")
    assert stored(tmp_path / "out.xlsx", "E1:E120") == pytest.approx(BALANCES)


def test_the_accepted_builtins_get_the_marks_with_which_they_are_held_equal_to_calc():
    calls = "+".join(f"{name}()" for name in builtin_names() if name not in NOT_IN_CALC.split())
    marked = re.sub(NEWER, r"_xlfn.\1(", calls)
    assert with_version_marks(calls) == with_version_marks(marked) == marked
    others = '"T.INV(1)"&ISO.CEILING(1)&ORG.OPENOFFICE.WEEKS(1)&VARC(1)&_xlfn._xlws.SORT(1)'
    assert with_version_marks(others) == others


def test_a_stray_truth_value_is_found_beside_large_arrays(office, tmp_path):
    """The add-in reads a large array's formula only once, and must miss no call around it."""
    calls = ["=VAR_NORMAL(D!A1:A2,D!B1:C2)", "=ES_NORMAL(D!A1:A2,D!B1:C2)", "=SUM(VARC(D!A1:A2,D!B1:C2))"]
    cells = {"A1": [["=1"] * 5] * 150, "B2": [[None] * 3] * 148, "B2:D149": "=ROW(D!E1:G148)"}
    cells |= dict(zip(("C1", "A70", "E149"), calls, strict=True))
    book = make_book(tmp_path / "b.xlsx", S=cells, D={"A1": [[2, 4, 0], [True, 0, 4]]})
    messages = recalculate_copy(book, tmp_path / "out.xlsx")
    assert sorted(message.split(":")[0] for message in messages) == ["ES_NORMAL", "VARC", "VAR_NORMAL"]


def test_no_macro_runs_and_no_link_is_followed(office, tmp_path):
    other = Workbook()
    other.active["A1"] = 2
    other.save(tmp_path / "other.xlsx")
    book = load_workbook(Path(xlwings.__file__).with_name("quickstart_standalone.xlsm"), keep_vba=True)
    cell = external.ExternalCell(r="A1", v="1")
    data = external.ExternalSheetData(sheetId=0, row=[external.ExternalRow(r=1, cell=[cell])])
    names, cache = external.ExternalSheetNames(["Sheet"]), external.ExternalSheetDataSet([data])
    link_to(book, (tmp_path / "other.xlsx").as_uri(), external.ExternalBook(names, (), cache, "rId1"))
    with socket.create_server(("127.0.0.1", 0)) as server:
        sheet = book.worksheets[0]
        sheet["A1"] = '=GetBaseName("abc.xlsm")'  # one of the workbook's VBA functions
        sheet["A2"] = "=[1]Sheet!A1"
        sheet["A3"] = f'=_xlfn.WEBSERVICE("http://127.0.0.1:{server.getsockname()[1]}/")'
        sheet["A4"] = "=VAR_NORMAL(1,4)"
        book.save(tmp_path / "macros.xlsm")
        recalculate_copy(tmp_path / "macros.xlsm", tmp_path / "out.xlsx")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    macro, linked, _, risk = (
        c.value for c in load_workbook(tmp_path / "out.xlsx", data_only=True).active["A"]
    )
    assert macro.startswith("#")
    assert linked != 2
    assert risk == pytest.approx(2 * Z)


def test_without_libreoffice_the_remedy_is_named(monkeypatch, tmp_path):
    monkeypatch.delenv("XLRISK_SOFFICE", raising=False)
    monkeypatch.setattr(programs.shutil, "which", lambda _: None)
    with pytest.raises(XlriskError, match=r"LibreOffice was not found.*apt install"):
        recalculate_copy(tmp_path / "a.xlsx", tmp_path / "b.xlsx")
    monkeypatch.setenv("CI", "false")
    with pytest.raises(pytest.skip.Exception, match="not installed"):
        require_libreoffice()
    monkeypatch.setenv("CI", "true")
    with pytest.raises(pytest.fail.Exception, match="not installed"):
        require_libreoffice()


def test_a_program_that_hangs_is_stopped_with_its_children(tmp_path):
    child = f"import os, time; open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid())); time.sleep(60)"
    launcher = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    with pytest.raises(XlriskError, match="had not finished"):
        programs.run([sys.executable, "-c", launcher], seconds=2)
    assert_ends(int((tmp_path / "pid").read_text()))
