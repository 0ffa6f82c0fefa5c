"""`refresh --data` on a small workbook in the template layout, with a user's additions."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import LineChart, Reference
from openpyxl.formatting.rule import FormulaRule
from openpyxl.packaging.custom import StringProperty
from openpyxl.worksheet.table import Table

from tests.xlsx.books import fill, make_book, parts, patch, stored, write_parts
from tests.xlsx.excel_style import relationships
from xlrisk.errors import XlriskError
from xlrisk.refresh import refresh_workbook
from xlrisk.refresh.data.replace import NewData

DATES = 40  # in rows 2 to 41 of Data
NAMES = {
    "Prices": "Data!$A$1:$C$41",
    "Dated_Returns": "Returns!$ZZ$3:$ZZ$41",
    "ReturnTable": "Returns!$A$2:$C$41",
    "DataSource": "Mine!$Z$1",
}
LENGTHS = pytest.mark.parametrize("count", [25, DATES, 70])


@pytest.fixture
def history(prices):
    return prices.iloc[:, :2].set_axis(["Gold", "Oil"], axis=1)


@pytest.fixture
def book_with(tmp_path, history):
    def make(cells=(), edit=None):
        old = history.iloc[:DATES]
        rows = [
            ["Date", *old.columns],
            *([day, *row] for day, row in zip(old.index, old.values, strict=True)),
        ]
        returns = {"A2:C41": '=PAD_ROWS(RETURNS(Prices,"simple"),ROWS(Dated_Returns)+1)'}
        path = make_book(tmp_path / "book.xlsx", NAMES, Mine=dict(cells), Data={"A1": rows}, Returns=returns)
        book = openpyxl.load_workbook(path)
        book.custom_doc_props.append(StringProperty(name="xlrisk.template", value="mean_var"))
        book.custom_doc_props.append(StringProperty(name="xlrisk.layout", value="1"))
        if edit:
            edit(book)
        book.save(path)
        assert refresh_workbook(path).errors == []
        return path

    return make


def load(book, frame):
    result = refresh_workbook(book, data=NewData(frame, ["new.csv"]))
    assert result.errors == []
    return [*map(str, result.warnings)]


def filled(formula, first, last):
    return [[formula.format(row=row, above=row - 1)] for row in range(first, last + 1)]


@LENGTHS
def test_the_data_and_its_dated_sheets_take_the_new_length(book_with, history, tmp_path, cli, count):
    book, new = book_with({"A1": "=VAR_NORMAL({3;0},SAMPLE_COV(ReturnTable),NORMSDIST(1))"}), history[-count:]
    new[["Oil", "Gold"]].rename(columns=str.upper).to_csv(tmp_path / "new.csv")

    status, stdout, stderr = cli("refresh", book, "--data", tmp_path / "new.csv")

    assert (status, stderr) == (0, "")
    assert f"{count} dates" in stdout
    sheets = pd.read_excel(book, sheet_name=None, engine="calamine", index_col=0)
    assert list(sheets["Data"].columns) == ["Gold", "Oil"]
    assert list(sheets["Data"].index) == list(new.index)
    assert sheets["Data"].to_numpy() == pytest.approx(new.to_numpy())
    assert sheets["Returns"].to_numpy()[1:].astype(float) == pytest.approx(new.pct_change().to_numpy()[1:])
    assert stored(book, "A1") == pytest.approx(3 * new["Gold"].pct_change().std())
    assert stored(book, "Z1") == "Source: new.csv."


def test_a_gap_is_a_blank_cell_and_not_the_old_price(book_with, history):
    book, new = book_with(), history[:DATES].copy()
    new.iloc[5, 1] = np.nan
    load(book, new)
    assert stored(book, "C7", "Data") is None


@LENGTHS
def test_the_users_formulas_follow_the_last_row(book_with, history, count):
    cells = {
        "A1": [
            [
                "=AVERAGE(Data!B2:B41)",
                "=Data!$B$41",
                "=Data!B41/Data!B40",
                "=Data!B41/Data!B2",
                "=SUM(Data!B:B)",
            ]
        ],
        "F1:F1": "=STDEV(Data!B3:B41/Data!B2:B40)",
        "G1": [["=COUNT(Data!B2:B50)", "=MAX(Returns!B3:B41)", '="Data!B41"', "=ROWS(K1:K41)"]],
    }
    book, gold = book_with(cells), history["Gold"].to_numpy()[-count:]
    assert load(book, history[-count:]) == []
    growth = gold[1:] / gold[:-1]
    expected = [gold.mean(), gold[-1], growth[-1], gold[-1] / gold[0], gold.sum(), growth.std(ddof=1), count]
    assert stored(book, "A1:H1") == pytest.approx([*expected, growth.max() - 1])
    assert stored(book, "I1:J1") == ["Data!B41", 41]


@LENGTHS
def test_the_users_columns_and_arrays_take_the_new_length(book_with, history, count):
    cells = {
        "A5": filled("=Data!B{row}/Data!B{above}", 3, 41),
        "B5": filled("=A{row}/MAX(A$5:A$43)", 5, 43),
        "C1:C39": "=LN(Data!C3:C41/Data!C2:C40)",
        "D1:D39": "=-INDEX(RETURNS(Data!B2:C41),0,2)",
        "F1": [["=PRODUCT(A5:A43)", "=COUNT(B5:B43)", "=SUM(C1:C39)", "=SUM(D1:D39)", "=SUM(Data!E2:E41)"]],
    }
    book = book_with(cells, lambda book: fill(book["Data"], {"E2": filled("=B{row}*2", 2, 41)}))
    for new in (history[-count:], history[100:150]):
        assert load(book, new) == []
        gold, oil = (new.iloc[-1] / new.iloc[0]).to_numpy()
        assert stored(book, "F1:J1") == pytest.approx(
            [gold, len(new) - 1, np.log(oil), -np.log(oil), 2 * new["Gold"].sum()]
        )
        assert sum(value is not None for value in stored(book, "A1:D99")) == 4 * (len(new) - 1)
        assert max(filter(None, stored(book, "B1:B99"))) == 1


@LENGTHS
def test_a_table_of_the_last_days_moves_on_without_growing(book_with, history, count):
    book = book_with({"A1": filled("=Data!B{row}", 39, 41)})
    assert load(book, history[-count:]) == []
    assert stored(book, "A1:A4") == [*history["Gold"][-3:], None]


def test_an_array_that_is_as_tall_as_the_data_by_chance_keeps_its_size(book_with, history):
    array = "=ROW(E1:E40)*INDEX(EWMA_VOL(ReturnTable),1)/MAX(Data!B2:B41)"
    book = book_with({"A1:A40": array, "B1": [[1]] * DATES})
    assert load(book, history[-70:]) == []
    assert openpyxl.load_workbook(book)["Mine"]["A1"].value.ref == "A1:A40"


@pytest.mark.parametrize(
    ("cells", "count", "warning"),
    [
        ({"A1": "=AVERAGE(Data!B12:B41)"}, 70, "Mine!A1: a range that starts within the data keeps its"),
        ({"A1": "=AVERAGE(Data!B32:B41)"}, 8, "Mine!A1: a range over the last rows was longer than"),
        ({"A1": filled("=INDEX(Prices,ROW()+11,2)", 1, 30)}, 70, "Mine!A30: the formula is not filled down"),
        ({"A2": filled('=INDIRECT("Data!B"&ROW())', 2, 41)}, 70, "Mine!A2:A41: the column reached the old"),
        (
            {"A2": filled('=INDIRECT("Data!B"&ROW())', 2, 41)},
            25,
            "Mine!A2:A41: the column has a row for each",
        ),
        ({"A2": [*filled("=Data!B{row}", 2, 40), ["=0"]]}, 70, "Mine!A2:A41: the column reached the old"),
        ({"A7": [[1.1]] * DATES}, 70, "Mine!A7:A46: the column reached the old last row"),
        ({"A7": [[1.1]] * DATES}, DATES, "Mine!A7:A46: these typed values have a row for each of the old"),
        ({"A1": "=Data!B30"}, 25, "Mine!A1: refers to a fixed row"),
        ({"A1": filled("=Data!B{row}", 30, 32)}, 25, "Mine!A3: refers to a fixed row"),
        ({"A1": "=Data!B41/Data!B36"}, 70, "Mine!A1: an earlier row that it compares"),
        ({"A2": filled("=N(Data!B{row})", 2, 50)}, 70, "Mine!A50: the formula is not filled down as far"),
    ],
)
def test_a_reference_whose_meaning_is_in_doubt_is_pointed_out(book_with, history, cells, count, warning):
    (given,) = load(book_with(cells), history[-count:])
    assert given.startswith(warning)


@pytest.mark.parametrize("count", [15, 35, 70])
def test_a_range_over_the_last_rows_keeps_its_length(book_with, history, count):
    cells = {"A1": [["=AVERAGE(Data!B32:B41)", "=SUMPRODUCT(Data!B32:B41/Data!B31:B40-1,Returns!C32:C41)"]]}
    book, new = book_with(cells), history[-count:]
    (warning,) = load(book, new)
    assert warning.startswith("Mine!A1, Mine!B1: a range over the last rows has moved")
    assert stored(book, "A1:B1") == pytest.approx(
        [new["Gold"][-10:].mean(), new.pct_change()[-10:].prod(axis=1).sum()]
    )


@LENGTHS
def test_ranges_from_the_own_row_or_after_a_warm_up_keep_their_start(book_with, history, count):
    columns = {"E2": filled("=SUM(B{row}:B$41)", 2, 41), "F11": filled("=B{row}", 11, 41)}
    book = book_with({"A1": "=SUM(Data!F11:F41)"}, lambda book: fill(book["Data"], columns))
    assert load(book, history[-count:]) == []
    gold = history["Gold"].to_numpy()[-count:]
    assert stored(book, f"E2:E{count + 1}", "Data") == pytest.approx(gold[::-1].cumsum()[::-1])
    assert stored(book, "A1") == pytest.approx(gold[9:].sum())


@LENGTHS
@pytest.mark.parametrize("place", ["ROW()", "ROWS(A$1:A{row})"])
def test_a_column_that_picks_by_row_number_takes_the_new_length(book_with, history, count, place):
    column = filled(f"=INDEX(Prices,{place}+1,2)/INDEX(Prices,{place},2)-1", 2, 40)
    book = book_with({"A2": column, "B1": [["=COUNT(A2:A40)", "=STDEV(A2:A40)"]]})
    assert load(book, history[-count:]) == []
    assert stored(book, "B1:C1") == pytest.approx([count - 1, history["Gold"][-count:].pct_change().std()])


def test_columns_beside_the_data_that_fall_short_are_pointed_out_for_as_long_as_they_are_read(
    book_with, history
):
    columns = {"F2": [*filled("=B{row}", 2, 40), ["=0"]], "G2": [[1.1]] * DATES}
    cells = {"A1": [["=Data!B41*Data!G41", "=SUMPRODUCT(Data!B2:B41,Data!G2:G41)"]]}
    book = book_with(cells, lambda book: fill(book["Data"], columns))
    read = "Mine!A1, Mine!B1: reads the new last row, but Data!G{} is empty; fill that column further"
    short, reading = load(book, history[:41])
    assert short.startswith("Data!F2:F41, Data!G2:G41: the column reached the old last row, but does not")
    assert reading == read.format(42)
    assert load(book, history[:42]) == [read.format(43)]


def test_typed_values_on_other_dates_are_pointed_out_among_formulas_too(book_with, history):
    columns = {"E2": filled("=B{row}", 2, 41), "E20": 0, "G2": [[1.1]] * DATES}
    book = book_with(edit=lambda book: fill(book["Data"], columns))
    (warning,) = load(book, history[1 : DATES + 1])
    assert warning.startswith("Data!E20, Data!G2:G41: it stays in its row, which now holds another date")


@pytest.mark.parametrize("count", [DATES, 70])
def test_a_latest_value_that_gaps_leave_blank_is_pointed_out_with_a_remedy(book_with, history, count):
    remedy = "LOOKUP(2,1/ISNUMBER(range),range)"
    cells = {"A1": [["=Returns!B41", "=" + remedy.replace("range", "Returns!B3:B41")]]}
    book, new = book_with(cells), history[:count].copy()
    new.iloc[5] = np.nan
    (warning,) = load(book, new)
    assert warning.startswith(f"Mine!A1: reads the last row at Returns!B{count + 1}, which is blank")
    assert warning.endswith(remedy)
    assert stored(book, "B1") == pytest.approx(new["Gold"].iloc[-1] / new["Gold"].iloc[-2] - 1)


def test_a_note_beside_the_data_stays_and_is_pointed_out_once_its_date_has_gone(book_with, history):
    book = book_with(edit=lambda book: fill(book["Data"], {"E30": "rate cut"}))
    assert load(book, history[:70]) == []
    assert load(book, history[-25:]) == [
        "Data!E30: it stays in its row, which now holds another date or none"
    ]
    assert stored(book, "E30", "Data") == "rate cut"


@LENGTHS
def test_charts_formats_tables_and_print_areas_follow(book_with, history, count):
    def decorate(book):
        chart = LineChart()
        chart.add_data(Reference(book["Returns"], range_string="Returns!B3:B41"))
        book["Mine"].add_chart(chart, "C3")
        book["Data"].conditional_formatting.add("B2:B41", FormulaRule(["B2=MAX(B$2:B$41)"]))
        book["Data"].add_table(Table(displayName="History", ref="A1:C41"))
        book["Data"].print_area = "A1:C41"
        book["Data"]["C41"].number_format = "0.000"

    book = book_with({"A1": "=COUNT(History[Gold])", "B1": "my input"}, decorate)
    before, last = parts(book), count + 1
    load(book, history[-count:])
    after, data = parts(book), openpyxl.load_workbook(book)["Data"]

    assert re.search(rb"<f>(.*)</f>", after["xl/charts/chart1.xml"])[1].endswith(f"$B$3:$B${last}".encode())
    (shaded,) = data.conditional_formatting
    assert (str(shaded.sqref), shaded.rules[0].formula) == (f"B2:B{last}", [f"B2=MAX(B$2:B${last})"])
    assert data.tables["History"].ref == data.tables["History"].autoFilter.ref == f"A1:C{last}"
    assert data.print_area.endswith(f"$C${last}")
    assert data.max_row == last
    assert count < DATES or data[f"C{last}"].number_format == "0.000"
    assert stored(book, "A1:B1") == [count, "my input"]
    assert all(
        after[name] == before[name] for name in before if re.search("styles|theme|drawing|docProps", name)
    )


def test_shared_formulas_follow_and_the_stale_calculation_chain_goes(book_with, history):
    book, sheet = book_with({"A2": filled("=Data!B{row}", 2, 41)}), "xl/worksheets/sheet1.xml"
    contents = parts(book) | {"xl/calcChain.xml": "<calcChain/>"}
    contents[sheet] = re.sub(rb"<f>Data!B(?!2<)\d+</f>", b'<f t="shared" si="0"/>', contents[sheet])
    write_parts(book, contents)
    patch(book, sheet, "<f>", '<f t="shared" ref="A2:A41" si="0">')
    link = '<Relationship Id="chain" Type="x/calcChain" Target="calcChain.xml"/>'
    patch(book, "xl/_rels/workbook.xml.rels", "</Relationships>", f"{link}</Relationships>")

    load(book, history[-70:])

    assert stored(book, "A2:A71") == list(history["Gold"][-70:])
    assert not any(b"calcChain" in name.encode() + content for name, content in parts(book).items())


def test_the_1904_date_system_gets_its_own_numbers(book_with, history):
    def use_1904(book):
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904

    book = book_with(edit=use_1904)
    load(book, history[-25:])
    assert stored(book, "A26", "Data") == history.index[-1]


@pytest.mark.parametrize(
    ("sheet", "cells", "count", "cause"),
    [
        ("Data", {"B45": "=SUM(B2:B41)"}, 70, "Data!B45 is in the way"),
        ("Returns", {"C50": "my note"}, 70, "Returns!C50 is in the way"),
        ("Data", {"B7": "=B6"}, DATES, "overwrite the formulas in Data!B7"),
        ("Data", {"A42": pd.Timestamp("2030-01-01")}, 25, "Data!A42 holds a date just below"),
        ("Data", {"E30": filled("=B{row}", 30, 41)}, 25, "Data!E30:E41 begin"),
        ("Data", {}, 2, "at least 3"),
    ],
)
def test_nothing_of_the_users_is_overwritten(book_with, history, sheet, cells, count, cause):
    book = book_with(edit=lambda book: fill(book[sheet], cells))
    before = book.read_bytes()
    with pytest.raises(XlriskError, match=cause):
        load(book, history[-count:])
    assert book.read_bytes() == before


def test_other_series_are_refused_with_the_command_that_serves(
    book_with, history, tmp_path, cli, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    history.rename(columns={"Oil": "Gas"}).to_csv("my prices.csv")
    status, _, stderr = cli("refresh", book_with(), "--data", "my prices.csv")
    assert status == 2
    assert all(
        words in stderr
        for words in ("missing: Oil", "new: Gas", 'xlrisk new mean_var --data "my prices.csv"')
    )


def test_a_workbook_without_a_table_of_prices_is_refused(tmp_path, history):
    with pytest.raises(XlriskError, match="no range named Prices"):
        load(make_book(tmp_path / "book.xlsx", S={"A1": 1}), history)


def test_sparklines_and_pivot_sources_follow(book_with, history):
    book, sheet = book_with(), "xl/worksheets/sheet1.xml"
    sparkline = '<sparkline xmlns="urn:x14"><f>Data!B2:B{}</f><sqref>A41</sqref></sparkline>'
    source = '<pivotCacheDefinition><cacheSource><worksheetSource ref="A1:C{}" sheet="Data"/></cacheSource>'
    pivot = {
        "xl/cache.xml": source.format(41) + "</pivotCacheDefinition>",
        "xl/worksheets/_rels/sheet1.xml.rels": relationships(("pivotTable", "../pivot.xml")),
    }
    write_parts(book, parts(book) | pivot)
    patch(book, sheet, "</worksheet>", f"<extLst><ext>{sparkline.format(41)}</ext></extLst></worksheet>")
    link = '<Relationship Id="cache" Type="x/pivotCacheDefinition" Target="cache.xml"/>'
    patch(book, "xl/_rels/workbook.xml.rels", "</Relationships>", f"{link}</Relationships>")

    (warning,) = load(book, history[-70:])

    assert warning.startswith("Sheet Mine: a pivot table keeps its old figures")
    assert sparkline.format(71).encode() in parts(book)[sheet]
    assert source.format(71).encode() in parts(book)["xl/cache.xml"]
