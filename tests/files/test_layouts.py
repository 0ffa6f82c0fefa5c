import pytest

from tests.files.tables import columns, days, said
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.prices import read_prices

BOTH = {"AAA": [10.5, 11.5], "BBB": [20.5, 21.5]}
ROWS = "2024-01-15,10.5,20.5¦2024-01-16,11.5,21.5¦"
WIDE = f"Date,AAA,BBB¦{ROWS}"
FIELDS = "2024-01-15,10.5,7,20.5,8¦2024-01-16,11.5,7,21.5,8"
LONG = "2024-01-15,AAA,10.5¦2024-01-15,BBB,20.5¦2024-01-16,BBB,21.5¦2024-01-16, aaa,11.5"
LAYOUTS = {
    "wide": WIDE,
    "tabs": WIDE.replace(",", "\t"),
    "bars": WIDE.replace(",", "|"),
    "spaces": WIDE.replace(",", " "),
    "aligned": WIDE.replace(",", "    "),
    "padded": WIDE.replace(",", " , "),
    "semicolons": WIDE.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;¦" + WIDE.replace(",", ";"),
    "old Mac line ends": WIDE.replace("¦", "\r"),
    "doubled returns": WIDE.replace("¦", "\r\r\n"),
    "whole lines in quotes": '"Date,AAA,BBB"¦"2024-01-15,10.5,20.5"¦"2024-01-16,11.5,21.5"',
    "titles": f"Prices, in euro¦As of,2024-01-17¦¦Start Date,2024-01-15¦{WIDE}",
    "a date as the title": f"2024-01-17¦{WIDE}",
    "footers": f"{WIDE}¦Average,11,21¦Source: the exchange, 2024¦2024 Example Data Ltd.",
    "empty rows": "¦Date,AAA,BBB¦,,¦2024-01-15,10.5,20.5¦¦2024-01-16,11.5,21.5¦,,¦",
    "empty columns": ",Date,AAA,,BBB,¦,2024-01-15,10.5,,20.5,¦,2024-01-16,11.5,,21.5,",
    "repeated heading": "Date,AAA,BBB¦2024-01-15,10.5,20.5¦Date,AAA,BBB¦2024-01-16,11.5,21.5",
    "repeated row": f"{WIDE}2024-01-16,11.5,21.5",
    "units row": f"Date,AAA,BBB¦,USD,USD¦{ROWS}",
    "newest first": "Date,AAA,BBB¦2024-01-16,11.5,21.5¦2024-01-15,10.5,20.5",
    "date last": "AAA,BBB,DATE¦10.5,20.5,2024-01-15¦11.5,21.5,2024-01-16",
    "pandas without an index name": f",AAA,BBB¦{ROWS}",
    "pandas row numbers": ",Date,AAA,BBB¦0,2024-01-15,10.5,20.5¦1,2024-01-16,11.5,21.5",
    "R row names": f'"AAA","BBB"¦{ROWS}',
    "remarks": "Date,AAA,Note,BBB¦2024-01-15,10.5,,20.5¦2024-01-16,11.5,ex dividend,21.5",
    "helper columns": "Date,Year,AAA,BBB,BBB Volume¦2024-01-15,2024,10.5,20.5,7¦2024-01-16,2024,11.5,21.5,8",
    "dates along a row": "Ticker,2024-01-15,2024-01-16¦AAA,10.5,11.5¦BBB,20.5,21.5",
    "long": f"DATE,Symbol,CLOSE¦{LONG}",
    "long with other headings": f"when,what,level¦{LONG}",
    "long without headings": LONG,
    "yfinance by ticker": f"Ticker,AAA,AAA,BBB,BBB¦Price,Close,Volume,Close,Volume¦Date,,,,¦{FIELDS}",
    "yfinance by field": f"Price,Close,Volume,Close,Volume¦Ticker,AAA,AAA,BBB,BBB¦Date,,,,¦{FIELDS}",
    "older yfinance": f",Adj Close,Close,Adj Close,Close¦,AAA,AAA,BBB,BBB¦Date,,,,¦{FIELDS}",
    "quantmod": f"Index,AAA.Adjusted,AAA.Volume,BBB.Adjusted,BBB.Volume¦{FIELDS}",
    "Bloomberg": f"Start Date,1/15/2024¦¦,AAA,BBB¦,Last Price,Last Price¦Dates,PX_LAST,PX_LAST¦{ROWS}",
    "Bloomberg merged": f",AAA,,BBB,¦Dates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME¦{FIELDS}",
    "Bloomberg side by side": (
        "AAA,,,BBB,¦Date,PX_LAST,,Date,PX_LAST¦2024-01-15,10.5,,2024-01-16,21.5¦2024-01-16,11.5,,2024-01-15,20.5"
    ),
    "ECB data portal": (
        "DATE,TIME PERIOD,AAA,BBB¦2024-01-15,15 Jan 2024,10.5,20.5¦2024-01-16,16 Jan 2024,11.5,21.5"
    ),
    "Stooq in bulk": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>¦AAA,D,20240115,000000,1,10.5,7¦"
        "AAA,D,20240116,000000,1,11.5,7¦BBB,D,20240115,000000,1,20.5,7¦BBB,D,20240116,000000,1,21.5,7"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_same_table(read, layout):
    table = read(LAYOUTS[layout])
    assert columns(table) == BOTH
    assert days(table) == ["2024-01-15", "2024-01-16"]
    assert table.frame.index.name == "date"


@pytest.mark.parametrize(
    ("layout", "note"),
    [
        ("titles", "3 rows above the table"),
        ("footers", "3 rows without a date"),
        ("repeated row", "1 duplicate row"),
        ("newest first", "newest first"),
        ("remarks", '"Note"'),
        ("quantmod", "left out Volume"),
    ],
)
def test_what_is_dropped_is_reported(read, layout, note):
    assert note in said(read(LAYOUTS[layout]))


def test_a_clean_file_gives_no_notes(read):
    assert read(WIDE).notices == []


@pytest.mark.parametrize(
    "heading",
    [
        "Date,Open,High,Low,Close,Volume",
        "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen",
        "date,close,open,low,adj_close,volume",
        "Tanggal,Pembukaan,Tertinggi,Terendah,Terakhir,Vol.",
        "Datum,Eröffnung,Hoch,Tief,Schlusskurs (EUR),Volumen",
    ],
)
def test_one_security_takes_the_files_name(read, heading):
    assert columns(read(f"{heading}¦2024-01-15,1,2,3,4,5¦2024-01-16,6,7,8,9,10")) == {"file": [4, 9]}


@pytest.mark.parametrize(
    "names",
    ["LOW,OPEN,AAPL", "KEY,ID,LAST", "7203,0700,9984", "NA,NULL,TRUE", "MAR,MAY,DEC", "DAY,TIME,DATA"],
)
def test_tickers_that_look_like_something_else(read, names):
    table = read(f"Date,{names}¦2024-01-15,15000,25000,35000¦2024-01-16,15001,25001,35001")
    assert list(table.frame) == names.split(",")


def test_value_and_growth_are_two_series(read):
    assert list(read(f"Date,Value,Growth¦{ROWS}").frame) == ["Value", "Growth"]


def test_a_ticker_called_day_is_no_column_of_dates(read):
    table = read("Date,AAA,DAY,BBB¦2024-01-15,1,45000,3¦2024-01-16,2,45001,4")
    assert columns(table) == {"AAA": [1, 2], "DAY": [45000, 45001], "BBB": [3, 4]}


def test_tickers_of_a_long_file_stay_text(read):
    rows = [f"2024-01-{day},{name},5" for day in (15, 16) for name in ("0700", "NA")]
    assert list(read("¦".join(["date,ticker,close", *rows])).frame) == ["0700", "NA"]


def test_side_by_side_series_keep_their_own_dates(read):
    table = read("Date,AAA,Date,BBB¦2024-01-15,1,2024-01-16,4¦2024-01-16,2,2024-01-17,5¦2024-01-17,3,,")
    assert columns(table) == {"AAA": [1, 2, 3], "BBB": [None, 4, 5]}


def test_the_column_option(read):
    assert columns(read(WIDE, columns=("bbb",))) == {"BBB": BOTH["BBB"]}
    quotes = f"Date,Bid,Ask¦{ROWS}"
    with pytest.raises(XlriskError, match=r"Bid, Ask.*--column"):
        read(quotes)
    assert columns(read(quotes, columns=("ask",))) == {"file": BOTH["BBB"]}
    for asked in (("BBC",), ("AAA", "BBC")):
        with pytest.raises(XlriskError, match='"BBC"'):
            read(WIDE, columns=asked)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("Date,AAA", "no column of dates"),
        ("AAA,BBB¦45300,2¦45301,3", "no column of dates"),
        ("Date,AAA¦2024-01-15,¦2024-01-16,NA", "no numbers"),
        (f"Date,AAA,aaa¦{ROWS}", "two columns are called"),
        (f"Date,AAA,¦{ROWS}", "column 3 holds numbers but has no heading"),
        ("Date,AAA¦2024-01-15,990.5¦2024-01-16,1,010.5", "line 3 has 3 cells"),
        (f'{WIDE}2024-01-17,"12.5,22.5¦2024-01-18,1,2', "line 4: a quotation mark"),
        (f"{WIDE}2024-01-16,11.5,99", "21.5 on line 3 and 99 on line 4"),
        (f"{WIDE}Date,BBB,AAA¦2024-01-17,22.5,12.5", "line 4: a second table"),
        (f"{WIDE}2024-0", "line 4"),
        ("date,ticker,bid,ask¦2024-01-15,A,1,2", "--column"),
        ("Date,AAA¦2024-01-15,5¦2024-01-16,0", '"AAA" is 0 on 2024-01-16'),
        ("<!DOCTYPE html><html>Too many requests</html>", "web page"),
        ("%PDF-1.7", "not a table"),
    ],
)
def test_refusals_name_their_cause(read, content, cause):
    with pytest.raises(XlriskError, match=cause):
        read(content)


def test_files_are_joined_on_their_dates(write):
    first = write("Date,Close¦2024-01-15,1¦2024-01-16,2", "AAA.csv")
    second = write("Tanggal;Terakhir¦17/01/2024;5,5¦16/01/2024;4,5", "BBB.JK.csv")
    table = read_prices([first, second])
    assert columns(table) == {"AAA": [1, 2, None], "BBB.JK": [None, 4.5, 5.5]}
    assert [source.path for source in table.sources] == [first, second]


def test_a_series_may_come_in_pieces_that_agree(write):
    old, new = write(WIDE, "old.csv"), write("Date,aaa¦2024-01-16,11.5¦2024-01-17,12.5", "new.csv")
    assert columns(read_prices([old, new]))["AAA"] == [10.5, 11.5, 12.5]
    with pytest.raises(XlriskError, match="conflicting values on 2024-01-16"):
        read_prices([old, write("Date,AAA¦2024-01-16,99", "other.csv")])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(write, encoding):
    path = write(WIDE.replace("AAA", "Société €"), encoding=encoding)
    assert list(read_prices([path]).frame) == ["Société €", "BBB"]


@pytest.mark.parametrize(("name", "encoding"), [("平安银行", "gb18030"), ("トヨタ自動車", "cp932")])
def test_a_code_page_that_cannot_be_told_is_asked_for(write, name, encoding):
    path = write(WIDE.replace("AAA", name), encoding=encoding)
    with pytest.raises(XlriskError, match="--encoding"):
        read_prices([path])
    assert list(read_prices([path], ReadOptions(encoding=encoding)).frame) == [name, "BBB"]
    with pytest.raises(XlriskError, match="not known"):
        read_prices([path], ReadOptions(encoding="klingon"))


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(XlriskError, match="There is no file"):
        read_prices([tmp_path / "absent.csv"])
    with pytest.raises(XlriskError, match="is a folder"):
        read_prices([tmp_path])
