"""From position files to figures: names, currencies, late listings, options, bonds, and advice that works."""

import re
import shlex
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xlrisk
from tests.files import statements as s
from tests.files.tables import said, warned
from tests.files.test_statements import exposures
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.curves import read_curve
from xlrisk.market.names import SeriesNames
from xlrisk.market.prices import read_prices
from xlrisk.market.scenarios import read_scenarios
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.lists import read_positions
from xlrisk.positions.portfolio import read_holdings
from xlrisk.positions.symbols import read_symbol

MARKET = s.market()
MANUAL = (Path(__file__).parents[2] / "docs" / "position-files.md").read_text(encoding="utf-8")

pytestmark = pytest.mark.filterwarnings("ignore::xlrisk.errors.XlriskWarning")


@pytest.fixture
def hold(write):
    return lambda content, prices=MARKET, **choices: read_holdings(
        write(content), prices, choices=HoldingsOptions(**choices)
    )


def var(held):
    return xlrisk.holdings_var(held.table, held.market, 0.95, "historical", 1, held.currency)


def with_gap(prices, name, rows):
    frame = prices.frame.copy()
    frame.loc[frame.index[rows], name] = np.nan
    return replace(prices, frame=frame)


@pytest.mark.parametrize(
    ("name", "series", "expected"),
    [
        ("BRK.B", ["BRK-A", "BRK-B"], "BRK-B"),
        ("BRKB", ["BRK-B"], "BRK-B"),
        ("brk/b", ["BRK.B.US"], "BRK.B.US"),
        ("BBCA", ["BBCA.JK"], "BBCA.JK"),
        ("BBCA.JK", ["BBCA"], "BBCA"),
        ("BBCA", ["BBCA IJ Equity"], "BBCA IJ Equity"),
        ("NASDAQ:AAPL", ["AAPL"], "AAPL"),
        ("RIO", ["RIO", "RIO.L"], "RIO"),
        ("RIO", ["RIO.AX", "RIO.L"], None),
        ("RIO.AX", ["RIO.L"], None),
        ("BRK", ["BRK.B"], None),
        ("BAL", ["BA.L"], None),
        ("CL", ["CL=F"], None),
        ("BAC PR", ["BAC"], None),
        ("ACME WS", ["ACME"], None),
    ],
)
def test_names_match_where_only_one_series_fits(name, series, expected):
    assert SeriesNames(series).find(name) == expected


def test_two_listings_are_not_one_series(hold):
    with pytest.raises(XlriskError, match=r"AAA\.L \(75\.0%\), AAA\.AX \(25\.0%\)"):
        hold("name,value¦AAA.AX,100¦AAA.L,300")


def test_unknown_names_are_listed_left_out_or_given_a_proxy(hold):
    content = "name,value¦AAA,600¦XX,100¦YY,-300"
    with pytest.raises(XlriskError, match=r"40\.0% of the value: YY \(30\.0%\), XX \(10\.0%\)"):
        hold(content)
    skipped = hold(content, skip_unknown=True)
    assert exposures(skipped) == {"AAA": 600}
    assert "left out 40.0% of the value" in warned(skipped)[0]
    assert var(hold(content, proxies=("BBB", "yy=CCC"))) == pytest.approx(
        var(hold("AAA,600¦BBB,100¦CCC,-300"))
    )
    assert var(hold(content, proxies=("cash",))) == pytest.approx(var(skipped))


def test_a_proxy_takes_over_the_money_and_not_the_shares(hold):
    assert exposures(hold("name,shares,price¦AAA,2,50¦XX,10,7", proxies=("BBB",))) == {"AAA": 100, "XX": 70}
    with pytest.raises(XlriskError, match=r"with --skip-unknown\.$"):
        hold("name,shares¦AAA,2¦XX,10", proxies=("BBB",))


def test_a_price_far_from_the_markets_is_pointed_out(hold):
    assert "AAA (5 against 50)" in warned(hold("name,shares,price¦AAA,2,5"))[0]


@pytest.mark.parametrize(
    ("rates", "choices"),
    [
        ({"EURUSD": 1.25, "GBPUSD": 1.5}, {}),
        ({"USD": 1.25, "GBP": 1.25 / 1.5}, {"fx": "per-EUR"}),
        ({"USD": 0.8, "GBP": 1.2}, {"fx": "in-eur"}),
        ({"EUR": 1.25, "GBP": 1.5}, {"fx": "in-USD"}),
    ],
)
def test_currencies_are_converted(hold, rates, choices):
    content = "name,quantity,value,currency¦AAA,100,,USD¦BBB,1000,,GBp¦CCC,,70,¦USD Cash,,500,"
    held = hold(content, s.market(**rates), currency="EUR", **choices)
    assert exposures(held) == pytest.approx({"AAA": 4000, "BBB": 1440, "CCC": 70, "Cash": 400})


def test_dollar_signs_are_not_taken_for_euros(hold):
    prices = s.market(EURUSD=1.25)
    assert exposures(hold("AAA,$500", prices, currency="EUR")) == pytest.approx({"AAA": 400})
    assert exposures(hold("AAA,$500", prices, currency="CAD")) == {"AAA": 500}
    assert exposures(hold("AAA,$500¦BBB,€70", prices, currency="EUR")) == pytest.approx(
        {"AAA": 400, "BBB": 70}
    )


@pytest.mark.parametrize(
    ("late", "gaps", "kept"), [(12, None, 108), (13, None, 120), (5, "fill", 120), (60, "drop", 60)]
)
def test_a_late_listing_is_dropped_only_if_that_is_cheap(hold, late, gaps, kept):
    held = hold("AAA,500¦BBB,300", with_gap(MARKET, "BBB", slice(late)), gaps=gaps)
    assert len(xlrisk.holdings_returns(held.table, held.market)) == kept - 1


@pytest.mark.parametrize("as_returns", [False, True])
@pytest.mark.parametrize(
    ("gap", "gaps"), [([3, 40, 41], None), (slice(5), None), (slice(-9, None), None), (slice(70), "drop")]
)
def test_a_plain_list_gives_the_figure_of_the_shared_dates(write, hold, as_returns, gap, gaps):
    values = (MARKET.frame.pct_change().iloc[1:] if as_returns else MARKET.frame).copy()
    values.loc[values.index[gap], "BBB"] = np.nan
    values.loc[values.index[10:30], "CCC"] = np.nan
    prices = read_prices(
        [write(values.to_csv(), "prices.csv")], ReadOptions(returns="simple" if as_returns else None)
    )
    shared = values[["AAA", "BBB"]].dropna()
    expected = xlrisk.portfolio_var(shared if as_returns else shared.pct_change().dropna(), [500, -300], 0.95)
    held = hold("BBB,-300¦AAA,500", prices, gaps=gaps)
    assert [*held.table] == ["name", "value"]
    assert var(held) == pytest.approx(expected, rel=1e-12)
    assert "FUT1" in held.market


def test_returns_fill_a_late_listing_but_value_no_quantity(write, hold):
    returns = with_gap(MARKET, "BBB", slice(60)).frame.pct_change(fill_method=None).iloc[1:]
    prices = read_prices([write(returns.to_csv(), "prices.csv")], ReadOptions(returns="simple"))
    content = "AAA,500¦BBB,300"
    assert var(hold(content, prices)) == pytest.approx(var(hold(content, with_gap(MARKET, "BBB", slice(60)))))
    with pytest.raises(XlriskError, match="a quantity cannot be valued on returns"):
        hold("name,shares¦AAA,5", prices)


def test_exchange_rates_may_go_on_after_the_prices(hold):
    prices = with_gap(s.market(EURUSD=1.25), "AAA", slice(-30, None))
    last = prices.frame.dropna().iloc[-1]
    held = hold("name,quantity,currency¦AAA,10,USD", prices, currency="EUR")
    assert exposures(held) == pytest.approx({"AAA": 10 * last["AAA"] / last["EURUSD"]})


def test_cash_alone_needs_no_series(hold):
    assert exposures(hold("name,value¦Cash,500")) == {"Cash": 500}


def test_the_worked_example_from_files(shared, write, hold):
    from arch.data import nasdaq, sp500, vix, wti

    closes = {"SPX": sp500.load()["Adj Close"], "NDX": nasdaq.load()["Adj Close"]}
    others = {"WTI": wti.load().iloc[:, 0], "VIX": vix.load().iloc[:, 0]}
    curve = pd.read_csv(shared / "data" / "ust_par_yields.csv", index_col=0, parse_dates=True)
    history = pd.DataFrame(closes | others).join(curve[["1 Yr", "2 Yr", "5 Yr", "10 Yr", "30 Yr"]])
    prices = read_prices([write(history.dropna().iloc[-501:].to_csv(), "prices.csv")])
    content = (
        "name,kind,series,quantity,multiplier,right,strike,expiry,vol,rate,yield,maturity,coupon,curve¦"
        "NDX,stock,,150¦Oil,future,WTI,-4,1000¦Puts,option,SPX,5,100,put,2400,2019-06-21,VIX,2.5%,2%¦"
        "Note,bond,,1000000,,,,,,,,2028-11-15,0.03,UST¦Pension,flow,,-1500000,,,,,,,,2038-12-31,,UST¦"
        "Cash,cash,,200000"
    )
    held = hold(content, prices, curve_as="zero")
    assert xlrisk.holdings_var(held.table, held.market, 0.99) == pytest.approx(15511.21, abs=0.005)


def test_only_a_future_may_have_been_below_zero(hold):
    frame = MARKET.frame.copy()
    frame.loc[frame.index[9], "FUT1"] = -37
    prices = replace(MARKET, frame=frame)
    assert exposures(hold("name,kind,notional¦FUT1,future,8000", prices)) == pytest.approx({"FUT1": 8000})
    assert exposures(hold("AAA,500", prices)) == {"AAA": 500}
    with pytest.raises(XlriskError, match="must be above zero"):
        hold("FUT1,500", prices)


def test_without_a_file_the_weights_are_equal():
    held = read_holdings(None, MARKET)
    assert (exposures(held), held.unit) == (dict.fromkeys(s.LAST, 0.2), "weights")
    assert exposures(held.scaled(10)) == dict.fromkeys(s.LAST, 2)


@pytest.mark.parametrize(
    "symbol",
    ["AAA   250117C00052500", "AAA250117C00052500", "-AAA250117C52.5", "AAA 01/17/2025 52.50 C",
     "AAA 17JAN25 52.5 C", "AAA JAN 17 2025 $52.5 CALL", "AAA Jan 17 '25 $52.50 Call", "AAA 250117 C 52.50"],
)  # fmt: skip
def test_option_symbols(symbol):
    assert read_symbol(" ".join(symbol.split())) == ("AAA", "call", 52.5, date(2025, 1, 17), "american")


def test_an_option_is_worth_what_the_file_says(hold):
    held = hold("Symbol,Quantity,Current Value¦AAA,100,5000¦ -AAA250117P48,-2,-500", rate="4%")
    option = held.table.iloc[1]
    assert option[["series", "multiplier", "price", "rate", "right"]].tolist() == [
        "AAA",
        100,
        2.5,
        0.04,
        "put",
    ]
    assert xlrisk.holdings_risk(held.table, held.market)["value"].tolist() == pytest.approx([5000, -500])
    assert "price of 0" in warned(hold("Symbol,Quantity,Price¦AAA,1,50¦AAA250117C99,-2,0.00"))[0]
    assert read_symbol("SPXW 250117P05000000")[::4] == ("SPX", "european")


TREASURY = {"6 Mo": 5.0, "1 Yr": 4.9, "2 Yr": 4.7, "5 Yr": 4.3, "10 Yr": 4.4}


def test_a_par_bond_is_worth_par_on_the_treasurys_file(hold):
    content = "name,kind,quantity,maturity,coupon,curve¦Note,bond,1000,2029-06-28,4.3%,UST"
    held = hold(content, s.market(**TREASURY))
    assert exposures(held) == pytest.approx({"Note": 1000})
    assert "in percent" in warned(held)[0]
    assert hold(content, s.market(**TREASURY), curve_as="zero").market["UST 5Y"].iloc[-1] == pytest.approx(
        0.043
    )


def test_a_funds_bonds_are_priced_on_the_only_curve(hold):
    content = "Name,Market Value,Par Value,Price,Coupon (%),Maturity¦Note,970,1000,97,4.00,2029-06-28"
    assert exposures(hold(content, s.market(**TREASURY))) == pytest.approx({"Note": 970})


def test_a_curve_file_is_bootstrapped_only_on_request(write):
    path = write("date,1 Yr,2 Yr¦2023-06-27,4.1,4.1¦2023-06-28,4,4")
    assert read_curve(path).is_par
    assert read_curve(path).yields.iloc[-1].tolist() == [0.04, 0.04]
    assert not read_curve(path, kind="zero").is_par
    # A flat 4% paid half-yearly is 4.04% a year.
    assert read_curve(path, kind="par").yields.iloc[-1].tolist() == pytest.approx([0.0404] * 2, abs=2e-4)


def test_a_volatility_index_is_converted_and_its_future_is_not(hold):
    content = (
        "name,kind,series,quantity,multiplier,right,strike,expiry,vol,rate,price,yield¦"
        "Puts,option,AAA,1,100,put,50,2025-01-17,VIX,4%,,¦Hedge,future,VIX,1,1000,,,,,,,¦BBB,stock,,1,,,,,,,119,2%"
    )
    held = hold(content, s.market(VIX=20.0))
    expected = 100 * xlrisk.option_price("put", 50, 50, 203 / 365, 0.2, 0.04)
    assert xlrisk.holdings_risk(held.table, held.market).loc["Puts", "value"] == pytest.approx(expected)
    assert exposures(held)["Hedge"] == pytest.approx(20000)
    assert "20 was taken as 0.2" in warned(held)[0]


def test_the_holdings_table_keeps_its_checks(hold):
    with pytest.raises(XlriskError, match="a stock has no strike"):
        var(hold("name,kind,quantity,strike¦AAA,stock,5,50"))
    with pytest.raises(XlriskError, match="needs its multiplier"):
        var(hold("name,kind,quantity¦FUT1,future,5"))
    with pytest.raises(XlriskError, match='is "sprad" the spread'):
        hold("name,kind,quantity,sprad¦AAA,stock,5,0.01")


def test_the_papers_view_leaves_out_cash(write):
    positions = read_positions(write(s.ISHARES), [*s.LAST])
    assert positions.amounts.tolist() == [5000, 3600, 0, -8000, 0]
    assert "left out the cash" in said(positions)


@pytest.mark.parametrize(
    ("content", "first", "expected"),
    [
        ("Hisse,Adet¦AAA,70", [], ["name,value¦AAA,70", "name,quantity¦AAA,70"]),
        ("Symbol,Amount,Price¦AAA,100,50", [], ["name,value¦AAA,100", "name,quantity¦AAA,100"]),
        ("Hisse,Son fiyat,Eldeki adet¦AAA,50,7", [], ["name,value¦AAA,7", "name,quantity¦AAA,7"]),
        ("Saham,Lot¦AAA,7", [], ["name,quantity¦AAA,7"]),
        ("name,value,value¦AAA,70,90", [], ["name,value¦AAA,70"]),
        ("Symbol,Frist,Shares¦AAA,Short,40", [], ["name,quantity¦AAA,-40", "name,quantity¦AAA,40"]),
        ("date,name,value¦2024-01-15,AAA,500¦2024-01-16,AAA,510", [], ["name,value¦AAA,1010"]),
        ("name,value¦AAA,70¦XX,90", [], ["name,value¦AAA,70"]),
        ("name,ccy,value¦AAA,USD,70¦BBB,EUR,90", [], ["name,value,currency¦AAA,70,USD¦BBB,90,EUR"]),
        ("name,ccy,value¦AAA,JPY,70", ["--currency", "USD"], ["name,value,currency¦AAA,70,JPY"] * 2),
        ("name,value¦AAA,70¦CCC,90", [], ["name,value¦AAA,70¦CCC,90"]),
        ("name,shares,price¦AAA 17JAN25 50 C,1,4", [], ["name,kind,series,quantity,multiplier,right,strike"]),
    ],
)
def test_each_option_that_a_refusal_advises_works(cli, write, content, first, expected):
    prices = with_gap(s.market(EURUSD=1.1, JPY=150.0), "CCC", slice(110))
    command = [
        "data",
        write(prices.frame.to_csv(), "prices.csv"),
        "--positions",
        write(content),
        "--csv",
        *first,
    ]
    status, _, refusal = cli(*command)
    assert status == 2
    advised = re.findall(r'--skip-unknown|--[a-z-]+ (?:"[^"]*"|[\w%=-]+)', refusal)
    advised = [option for option in advised if "SERIES" not in option]
    assert len(advised) == len(expected)
    for option, table in zip(advised, expected, strict=True):
        assert cli(*command, *shlex.split(option)).stdout.startswith(table.replace("¦", "\n")), option


@pytest.mark.parametrize(
    "content", [s.FIDELITY, s.ISHARES, s.ACTIVITY_STATEMENT], ids=["Fidelity", "iShares", "IBKR"]
)
def test_the_clean_table_reads_back_as_the_same_holdings(cli, write, hold, content):
    prices, path = write(MARKET.frame.to_csv(), "prices.csv"), write(content, "export.csv")
    expected = exposures(read_holdings(path, MARKET))
    assert exposures(hold(cli("data", prices, "--positions", path, "--csv").stdout)) == pytest.approx(
        expected
    )
    assert exposures(hold(cli("data", "--positions", path, "--csv").stdout)) == pytest.approx(expected)


def test_data_shows_each_column(cli, write):
    status, printed, _ = cli("data", "--positions", write(s.FIDELITY))
    assert status == 0
    assert re.search(r"Current Value +the value", printed)
    assert re.search(r"Cost Basis Total +left out", printed)
    assert "5 holdings, in money" in printed
    assert cli("data").status == 2


@pytest.mark.parametrize("example", re.findall(r"```console\n(.*?)```", MANUAL, re.DOTALL), ids=lambda _: "")
def test_the_manuals_examples(cli, write, tmp_path, monkeypatch, example):
    monkeypatch.chdir(tmp_path)
    *files, (command, shown) = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", example, re.MULTILINE)
    for cat, content in files:
        write(content, cat.removeprefix("cat "))
    outcome = cli(*shlex.split(command)[1:])
    assert outcome.stderr + outcome.stdout == shown


def test_scenarios(write, hold):
    content = (
        "Our shocks¦Scenario;Series;Shock;From;To¦Crash;AAA;-12,5%;;¦;BBB;-0,1;;¦June;;;03.06.2024;28.06.2024"
    )
    held = hold("AAA,1000¦BBB,500")
    losses = xlrisk.holdings_stress(held.table, held.market, read_scenarios(write(content)).table)["loss"]
    june = (MARKET.frame.loc["2024-06-28"] / MARKET.frame.loc["2024-06-03"] - 1)[["AAA", "BBB"]]
    assert losses.to_dict() == pytest.approx(
        {"Crash": 175, "June": -june @ pd.Series({"AAA": 1000, "BBB": 500})}
    )
    assert read_scenarios(write("scenario,series,shock¦Up,UST,+100 bp")).table["shock"].tolist() == ["100bp"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,value¦AAA,5", "found no scenarios"),
        ("scenario,series,shock¦Crash,AAA,", "line 2: a row needs"),
        ("scenario,series,shock¦Crash,AAA,much", '"much" is not a number'),
        ("scenario,series,shock¦Crash,AAA,-0,2", "more cells"),
    ],
)
def test_faulty_scenarios(write, content, cause):
    with pytest.raises(XlriskError, match=cause):
        read_scenarios(write(content))


@pytest.mark.parametrize("content", ["AAA,BBB¦500,-300", "name,symbol,series,value¦a,AAA,,500¦b,BBB,,-300"])
def test_names_along_a_row_and_an_empty_column_of_series(hold, content):
    assert hold(content).table["value"].tolist() == [500, -300]
