import subprocess
from datetime import date, datetime

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.files.tables import columns, days, said
from tests.hosts.libreoffice import require_libreoffice
from xlrisk import loading
from xlrisk.errors import XlriskError
from xlrisk.files import limits
from xlrisk.files.options import ReadOptions
from xlrisk.market.prices import read_prices
from xlrisk.positions.lists import read_positions

PRICES = [["Prices"], [], ["Date", "AAA", 7203], [date(2024, 1, 15), 7.125, "#N/A"]]
PRICES += [[datetime(2024, 1, 16, 16), "7.25", 2500]]
EXPECTED = {"AAA": [7.125, 7.25], "7203": [None, 2500]}


@pytest.fixture
def book(tmp_path):
    def save(change=lambda workbook: None, **sheets):
        workbook = Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(workbook)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_xlsx_in_either_date_system_and_under_any_name(book):
    for change in (lambda _: None, lambda workbook: setattr(workbook, "epoch", CALENDAR_MAC_1904)):
        path = book(change, Data=PRICES)
        table = read_prices([path.replace(path.with_suffix(".csv"))])
        assert (columns(table), days(table)) == (EXPECTED, ["2024-01-15", "2024-01-16"])


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_what_libreoffice_saves(book, tmp_path, suffix):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        require_libreoffice().soffice,
        profile,
        "--headless",
        "--convert-to",
        suffix,
        "--outdir",
        tmp_path,
        book(Data=PRICES),
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    table = read_prices([tmp_path / f"book.{suffix}"])
    assert (columns(table), days(table)) == (EXPECTED, ["2024-01-15", "2024-01-16"])


def test_prices_and_positions_in_one_workbook(book):
    path = book(About=[["Made on", date(2024, 1, 17)]], Data=PRICES, Held=[["aaa", 0.25], [7203, 0.75]])
    table = read_prices([path])
    assert columns(table) == EXPECTED
    assert "left out About, Held" in said(table)
    assert read_positions(path, ["AAA", "7203"]).amounts.tolist() == [0.25, 0.75]


def test_two_sheets_of_prices_need_a_choice(book):
    closes = [["Date", "Close"], [date(2024, 1, 15), 1], [date(2024, 1, 16), 2]]
    path = book(Data=PRICES, BBB=closes)
    with pytest.raises(XlriskError, match=r"Data, BBB.*--sheet"):
        read_prices([path])
    assert columns(read_prices([path], ReadOptions(sheet="data"))) == EXPECTED
    both = read_prices([path.with_name("book.xlsx#Data"), path.with_name("book.xlsx#BBB")])
    assert columns(both) == EXPECTED | {"BBB": [1, 2]}
    with pytest.raises(XlriskError, match='The nearest is "Data"'):
        read_prices([path], ReadOptions(sheet="Dta"))


def test_csv_lines_in_one_column(book):
    path = book(Data=[["Date,AAA"], ["2024-01-15,1.5"], ["2024-01-16,2.5"]])
    assert columns(read_prices([path])) == {"AAA": [1.5, 2.5]}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ([date(2024, 1, 17), "#DIV/0!", 1], 'row 6: "#DIV/0!"'),
        ([date(2024, 1, 17), True, 1], 'row 6: "True"'),
    ],
)
def test_an_error_or_truth_value_is_no_price(book, row, cause):
    with pytest.raises(XlriskError, match=cause):
        read_prices([book(Data=[*PRICES, row])])


def test_dates_that_a_spreadsheet_half_converted(book):
    rows = [["Date", "A"], [date(2024, 11, 1), 1], [date(2024, 12, 1), 2], ["15/01/2024", 3]]
    with pytest.raises(XlriskError, match="swapped their days and months"):
        read_prices([book(Data=rows)])


def test_damaged_and_encrypted_workbooks(book, write):
    with pytest.raises(XlriskError, match="is damaged"):
        read_prices([write(book(Data=PRICES).read_bytes()[:2000], "cut.xlsx")])
    with pytest.raises(XlriskError, match="password"):
        read_prices([write(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "locked.xlsx")])


def test_a_stray_cell_in_the_far_corner_is_refused(book):
    with pytest.raises(XlriskError, match="1,048,576 rows and 16,384 columns"):
        read_prices([book(lambda workbook: workbook["Data"].cell(1_048_576, 16_384, 1), Data=PRICES)])


def test_formatting_in_the_far_corner_is_harmless(book):
    def change(workbook):
        workbook["Data"].cell(1_048_576, 16_384).number_format = "0.0"

    assert columns(read_prices([book(change, Data=PRICES)])) == EXPECTED


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_CELLS", "MAX_ROWS", "MAX_COLUMNS"])
def test_limits_on_size(book, write, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    for path in (book(Data=PRICES), write("Date,A,B¦2024-01-15,1,2¦2024-01-16,1,2")):
        with pytest.raises(XlriskError, match="limit"):
            read_prices([path])


def test_the_limit_on_what_a_workbook_unpacks_to(book, monkeypatch):
    monkeypatch.setattr(loading, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(XlriskError, match="unpacks to"):
        read_prices([book(Data=PRICES)])
