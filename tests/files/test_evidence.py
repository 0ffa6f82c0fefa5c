"""Layouts of public exports with made-up numbers, and tables of assets that must not pass for them."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from tests.files.tables import columns, days, said
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.evidence import examine
from xlrisk.market.prices import price_fault, read_prices, read_unchecked


def bars(count=40, seed=1):
    """A day is 20 steps of a random walk, after a small jump overnight."""
    random = np.random.default_rng(seed)
    path = (80 * np.exp(np.cumsum(random.normal(0, 0.003, (count + 1) * 20)))).reshape(-1, 20).round(2)
    close, before, path = path[1:, -1], path[:-1, -1], path[1:]
    volume = random.lognormal(13, 0.4, count).astype(int)
    fields = {"o": path[:, 0], "h": path.max(1), "l": path.min(1), "c": close, "before": before}
    fields |= {"v": volume, "chg": close - before, "pct": 100 * (close / before - 1), "cap": close * 1e6}
    fields |= {"dy": 240 / close, "amount": volume * close, "other": 50 + random.normal(0, 1, count).cumsum()}
    frame = pd.DataFrame(fields, pd.bdate_range("2024-01-15", periods=count)).round(4)
    return frame.assign(d=frame.index, unix=frame.index.as_unit("ms").astype(int), n=range(count))


BARS = bars()


def written(heading, row, frame=BARS):
    return "¦".join([heading, *(row.format(**entry) for entry in frame.to_dict("records"))]).lstrip("¦")


ISO = "{d:%Y-%m-%d}"
OHLC = "{o},{h},{l},{c}"
READ = {
    "Tushare": (
        ",ts_code,trade_date,open,high,low,close,pre_close,change,pct_chg,vol,amount",
        "{n},file,{d:%Y%m%d}," + OHLC + ",{before},{chg},{pct},{v},{amount}",
    ),
    "AkShare": ("日期,开盘,收盘,最高,最低,成交量,涨跌幅", ISO + ",{o},{c},{h},{l},{v},{pct}"),
    "Taiwan": ("交易日期,成交股數,開盤價,最高價,最低價,收盤價", "{d:%Y%m%d},{v}," + OHLC),
    "Japan": (
        "日付,始値,高値,安値,終値,出来高,調整後終値",
        "{d:%Y}年{d:%m}月{d:%d}日,{o},{h},{l},{o},{v},{c}",
    ),
    "Naver": ("날짜,종가,전일비,시가,고가,저가,거래량", "{d:%Y.%m.%d},{c},{chg},{o},{h},{l},{v}"),
    "Korean dates": ("일자,종가(원),거래량", "{d:%Y}년 {d:%m}월 {d:%d}일,{c},{v}"),
    "Russian": ("Дата,Открытие,Максимум,Минимум,Закрытие,Объем", "{d:%d.%m.%Y}," + OHLC + ",{v}"),
    "Finam": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>",
        "file,D,{d:%Y%m%d},000000," + OHLC + ",{v}",
    ),
    "MetaTrader 4": ("", "{d:%Y.%m.%d},00:00," + OHLC + ",{v}"),
    "Binance": ("", "{unix}," + OHLC + ",{v},{unix},{amount},{v},0"),
    "Binance in microseconds": ("", "{unix}000," + OHLC + ",{v}"),
    "Binance with headings": (
        "open_time,open,high,low,close,volume,close_time",
        "{unix}," + OHLC + ",{v},{unix}",
    ),
    "CoinGecko": ("snapped_at,price,market_cap,total_volume", ISO + " 00:00:00 UTC,{c},{cap},{amount}"),
    "Alpha Vantage": ("date,1. open,2. high,3. low,4. close,5. volume", f"{ISO},{OHLC},{{v}}"),
    "Bloomberg": ("Dates,PX_LAST,EQY_DVD_YLD_IND,BEST_EPS,HISTORICAL_MCAP", ISO + ",{c},{dy},{other},{cap}"),
    "close first, no headings": ("", ISO + ",{c},{h},{l},{o},{v}"),
    "close and volume, no headings": ("", ISO + ",{c},{v}"),
    "Turkish": ("Tarih,Şimdi,Açılış,Yüksek,Düşük", ISO + ",{c},{o},{h},{l}"),  # noqa: RUF001
    "Finnish, with the close before": ("Pvm,Edell,Avaus,Ylin,Alin,Päätös", f"{ISO},{{before}},{OHLC}"),
    "Swedish, with a change": ("Dag,Högst,Lägst,Senast,+/-,Antal", ISO + ",{h},{l},{c},{chg},{v}"),
    "known but for the close": ("Date,Open,High,Low,Fin,Volume", f"{ISO},{OHLC},{{v}}"),
    "a row of units": ("Pvm,Avaus,Ylin,Alin,Loppu¦,EUR,EUR,EUR,EUR", f"{ISO},{OHLC}"),
    "letters": ("t,o,h,l,c,v", f"{ISO},{OHLC},{{v}}"),
    "measures beside a name": ("Date,file,Volume,Dividend Yield", ISO + ",{c},{v},{dy}"),
    "Last, with ratios": ("Date,Last,DivYld,PE,Beta", ISO + ",{c},{dy},{other},{other}"),
    "the name before each field": ("Date,file Close,file Yield,file PE", ISO + ",{c},{dy},{other}"),
    "no heading over the dates": ("open,high,low,close,", f"{ISO},{OHLC}"),
}


@pytest.mark.parametrize("layout", READ)
@pytest.mark.parametrize("step", [1, -1])
def test_one_security_gives_its_close(read, layout, step):
    table = read(written(*READ[layout], BARS[::step]))
    assert columns(table) == {"file": BARS.c.tolist()}
    assert list(table.frame.index) == list(BARS.index)


def test_a_frame_as_pandas_prints_it(read):
    frame = BARS[["o", "c", "chg", "v", "d"]].set_axis(["open", "close", "change", "volume", "end"], axis=1)
    assert columns(read(frame.rename_axis("begin").to_string())) == {"file": BARS.c.tolist()}
    assert list(read(BARS[["other", "cap"]].set_axis(["A", "B"], axis=1).to_string()).frame) == ["A", "B"]


def test_a_long_file_in_an_unknown_language(read):
    other = bars(seed=2)
    text = written("Pvm,Osake,Avaus,Ylin,Alin,Päätös", f"{ISO},A,{OHLC}")
    table = read(f"{text}¦{written('', f'{ISO},B,{OHLC}', other)}")
    assert columns(table) == {"A": BARS.c.tolist(), "B": other.c.tolist()}


@pytest.mark.parametrize(
    ("layout", "encoding"),
    [("AkShare", "gbk"), ("Taiwan", "big5"), ("Japan", "cp932"), ("Naver", "cp949"), ("Russian", "cp1251")],
)
def test_known_headings_show_the_code_page(write, layout, encoding):
    table = read_prices([write(written(*READ[layout]), encoding=encoding)])
    assert columns(table) == {"file": BARS.c.tolist()}
    assert "--encoding" in said(table)


#: The file, what the refusal must say, and the options that follow it.
ADVICE = {
    "no headings": (written("", ISO + ",{v},{other},{c}"), "its number, as in --column 2", "--column 4"),
    "no open": (
        written("Dag,Högst,Lägst,Senast", ISO + ",{h},{l},{c}", bars(150)),
        "--column NAME",
        "--column senast",
    ),
    "price and value": (
        written("Pvm,Hinta,Arvo,Vaihto", ISO + ",{c},{cap},{v}"),
        "--column NAME",
        "--column Hinta",
    ),
    "repeated": (written("Date,Close,Close", ISO + ",{other},{c}"), "its number", "--column 3"),
    "strangers": (
        written("Date,Close,Foo,Bar", ISO + ",{c},{other},{other}"),
        '--column "Close"',
        "--column Close",
    ),
    "price and yield": (written("Pvm,Hinta,Osinko", ISO + ",{c},{dy}"), "dividend yield", "--column Hinta"),
    "a spread": (
        written("Date,AAA,Spread", ISO + ",{c},{pct}", BARS.assign(pct=BARS.other - 60)),
        "Choose the prices with --column",
        "--column AAA",
    ),
    "a yield": (
        written("Date,AAA,UST 2Y", ISO + ",{c},{dy}%"),
        "Choose the prices with --column",
        "--column AAA",
    ),
}


@pytest.mark.parametrize("case", ADVICE)
def test_the_advice_of_a_refusal_works(cli, write, case):
    content, advice, options = ADVICE[case]
    path = write(content)
    with pytest.raises(XlriskError, match=re.escape(advice)) as refusal:
        read_prices([path])
    assert "--returns" not in str(refusal.value)
    status, printed, _ = cli("data", path, "--csv", *shlex.split(options))
    closes = bars(150).c if case == "no open" else BARS.c
    assert (status, pd.read_csv(io.StringIO(printed)).iloc[:, 1:].squeeze().tolist()) == (0, closes.tolist())


@pytest.mark.parametrize(
    "content",
    [
        "Date,A¦03/04/2024,1.5¦04/04/2024,1.6",
        "Date;A¦15.04.2024;1.500¦16.04.2024;1.600",
        "Date,A¦2024-01-15,1.5%¦2024-01-16,-1%",
        "Date,A¦2024-01-15,1.5¦2024-01-16,-1.2¦2024-01-17,0.8",
        "Date,平安银行¦2024-01-15,1.5¦2024-01-16,1.6".replace("¦", "\n").encode("gb18030"),
    ],
)
def test_following_the_options_that_refusals_spell_out_ends_in_a_table(write, content):
    spelt = {
        "--date-order dmy": {"date_order": "dmy"},
        "--decimal point": {"decimal": "point"},
        "--returns-as percent": {"returns": "percent"},
        "add --returns.": {"returns": "auto"},
        "gb18030 (Chinese)": {"encoding": "gb18030"},
    }
    path, options, table = write(content), {}, None
    while table is None:
        try:
            table = read_prices([path], ReadOptions(**options))
        except XlriskError as error:
            options |= spelt.pop(next(advice for advice in spelt if advice in str(error)))
    assert options
    assert table.frame.shape[1] == 1


def test_repeating_the_column_option_keeps_fields_as_assets(read):
    table = read(written("Pvm,Avaus,Ylin,Alin,Päätös", f"{ISO},{OHLC}"), columns=("Ylin", "Alin"))
    assert columns(table) == {"Ylin": BARS.h.tolist(), "Alin": BARS.l.tolist()}


def test_the_column_option_may_be_meant_for_one_of_the_files(write):
    paths = [write(ADVICE["no headings"][0], "A.csv"), write(written(*READ["Naver"]), "B.csv")]
    table = read_prices(paths, ReadOptions(columns=("4",)))
    assert columns(table) == {"A": BARS.c.tolist(), "B": BARS.c.tolist()}


def test_the_return_is_the_change_in_percent(read):
    for heading in ("Date,Close,Change,Change %", "trade_date,close,change,pct_chg"):
        table = read(written(heading, ISO + ",{c},{chg},{pct}"), returns="percent")
        np.testing.assert_allclose(table.given_returns["file"], BARS.pct / 100)


@pytest.mark.parametrize("count", [12, 24, 60, 250])
def test_assets_that_start_together_are_not_fields(count):
    random = np.random.default_rng(count)
    for width in [3, 4, 5, 8, 12] * 8:
        moves = random.normal(0, 0.01, (count, 1)) + random.normal(0, 0.01, (count, width))
        names = [f"Fund {letter}" for letter in "ABCDEFGHIJKL"[:width]]
        assert examine(names, 100 * np.exp(np.cumsum(moves, axis=0)).round(4)) is None


@pytest.mark.parametrize("names", ["NAB,CBA", "SPX,NAB,LOW,Gold", "Euro in dollars,Dollar in euros"])
def test_assets_that_resemble_fields(read, names):
    row = ",".join([ISO, "{c}", "{inverse}", "{other}", "{other}"][: names.count(",") + 2])
    table = read(written(f"Date,{names}", row, BARS.assign(inverse=(1 / BARS.c).round(8))))
    assert list(table.frame) == names.split(",")


def test_a_market_table_is_read_as_series(write):
    heading = "Date,SPX,EURUSD=X,EUR/GBP,USDJPY Curncy,UST 6M,UST 2Y,Bund 2Y,SPX vol,WTI"
    market = BARS.assign(low=BARS.dy - 3, oil=BARS.other - 50)
    path = write(written(heading, ISO + ",{c},1.1,0.85,{other},{dy}%,{dy}%,{low},0.2,{oil}", market))
    table = read_unchecked([path], ReadOptions())
    assert list(table.frame) == heading.split(",")[1:]
    assert table.percent == {"UST 6M", "UST 2Y"}
    assert table.frame["UST 2Y"].tolist() == BARS.dy.tolist()
    assert price_fault(table.only(["SPX", "EURUSD=X"])) is None
    assert "percentages" in str(price_fault(table.only(["SPX", "UST 2Y"])))


@pytest.mark.parametrize("later", ["  2023,  20.0,  -3.0", "202311,  9.0,  9.0¦202312,  9.0,  9.0"])
def test_ken_frenchs_first_table(read, later):
    heading = ",Mkt-RF,SMB"
    table = read(
        f"From the 202401 data, by a program.¦Gaps are -99.99.¦¦{heading}¦202311,  1.5,  -99.99¦"
        f"202312,  -2.5,  0.5¦202401,  1.0,  0.25¦¦ Annual Factors: January-December ¦"
        f"{heading}¦{later}¦¦Copyright 2024",
        returns="percent",
    )
    assert table.given_returns.fillna(9).to_dict("list") == {
        "Mkt-RF": [0.015, -0.025, 0.01],
        "SMB": [9, 0.005, 0.0025],
    }
    assert days(table)[-1] == "2024-01-31"
    assert "further tables" in said(table)


def test_rupiah_beside_indonesian_months(read):
    assert columns(read("Periode,Emas¦15 Agustus 2024,Rp 14.577¦16 Agustus 2024,Rp 14.600")) == {
        "Emas": [14577, 14600]
    }
    with pytest.raises(XlriskError, match="--decimal"):
        read("Periode,Emas¦15 Agustus 2024,$14.577¦16 Agustus 2024,$14.600")


def test_russian_months(read):
    assert days(read("Дата;Цена¦4 марта 2024;1,5¦6 мая 2024;1,6")) == ["2024-03-04", "2024-05-06"]


def related(width, common=1.0, count=250):
    random = np.random.default_rng(width)
    moves = common * random.standard_t(4, (count, 1)) + 0.7 * random.standard_t(4, (count, width))
    prices = pd.DataFrame(
        100 * np.exp(np.cumsum(0.01 * moves, axis=0)), pd.date_range("2023-01-01", periods=count)
    )
    return prices.add_prefix("S").round(4)


@pytest.mark.parametrize(
    ("width", "shift", "side"), [(2, 1, "late"), (6, 1, "late"), (6, -1, "early"), (150, -1, "early")]
)
def test_a_series_dated_a_day_off(read, width, shift, side):
    prices = related(width)
    assert "a day" not in said(read(prices.to_csv()))
    prices["S1"] = prices.S1.shift(shift)
    assert any(
        str(note).startswith(f'"S1" may be dated a day {side}') for note in read(prices.to_csv()).notices
    )


def test_unrelated_series_are_not_a_day_off(read):
    assert read(related(300, common=0).to_csv()).notices == []
