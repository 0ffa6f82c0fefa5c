"""A file's own rows outweigh the market's later prices. AAA last cost 50, and BBB 120."""

import pytest

from tests.files import statements as s
from tests.files.tables import warned
from tests.files.test_statements import exposures
from xlrisk.errors import XlriskError
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import read_holdings

MARKET = s.market(EURUSD=1.25, USDCAD=1.4, GBPUSD=1.5, USDINR=80.0)
BOTH = {"AAA": 5000, "BBB": 3600}
HEADING = "Symbol,Currency,Quantity,Price,Market Value¦"


@pytest.fixture
def hold(write):
    return lambda content, **choices: read_holdings(
        write(content), MARKET, choices=HoldingsOptions(**choices)
    )


@pytest.mark.parametrize("move", [0.85, 1.03, 1.15])
@pytest.mark.parametrize(("base", "rate"), [("CAD", 1.4), ("CAD", 1.34), ("EUR", 0.8), ("GBP", 0.68)])
def test_converted_values_are_not_converted_again(hold, base, rate, move):
    a, b = 5000 * move * rate, 3600 * move * rate
    held = hold(
        f"{HEADING}AAA,USD,100,{50 * move:.2f},{a:.2f}¦BBB,USD,30,{120 * move:.2f},{b:.2f}", currency=base
    )
    assert held.table["currency"].tolist() == ["USD", "USD"]
    assert held.table["value"].sum() / {"CAD": 1 / 1.4, "EUR": 1.25, "GBP": 1.5}[base] == pytest.approx(a + b)


@pytest.mark.filterwarnings("ignore::xlrisk.errors.XlriskWarning")
def test_a_rise_in_prices_does_not_overrule_the_stated_currency(hold):
    priced = hold(f"{HEADING}AAA,USD,100,40,4000¦BBB,USD,30,96,2880", currency="EUR")
    bare = hold("Symbol,Currency,Quantity,Value¦AAA,USD,100,4000¦BBB,USD,30,2880", currency="EUR")
    for held in (priced, bare):
        assert exposures(held) == pytest.approx({"AAA": 3200, "BBB": 2304})
    assert not warned(priced)
    assert "Market Value (EUR)" in warned(bare)[0]


def test_a_rate_that_the_market_lacks_is_refused(hold):
    content = f"{HEADING}AAA,USD,100,50,35000¦BBB,USD,30,120,25200"
    with pytest.raises(XlriskError, match="Name it in their heading"):
        hold(content, currency="USD")
    assert hold(content).table["value"].tolist() == [35000, 25200]


def test_a_price_of_the_day_before_is_no_exchange_rate(hold):
    assert exposures(hold(f"{HEADING}AAA,USD,100,51,5000¦BBB,USD,30,122.4,3600", currency="USD")) == BOTH


@pytest.mark.parametrize(
    "content",
    [
        "Holding Ticker,Shares/Par Value,MarketValue,Name,Class of Shares¦AAA,100,5000,Alpha,Common Stock¦"
        "BBB,1000,950,Beta & Co 4.25% 10/01/2027,Corporate Bond",
        "Ticker,Name,Value¦AAA,Alpha,5000¦BBB,Beta 4.25% 10/01/2027,950",
        "Ticker,Class of Shares,Shares,Value¦AAA,Common Stock,100,5000¦BBB,Corporate Bond,1000,950",
        "Ticker,Name,Shares,Value¦AAA,Alpha,100,5000¦BBB,BBB 4.25 10/01/27,1000,950",
        "Ticker,TITLE OF CLASS,Value¦AAA,COM,5000¦BBB,NOTE 0.250% 5/0,950",
        "Ticker,Value,SHRS OR PRN AMT,SH/PRN¦AAA,5000,100,SH¦BBB,950,1000,PRN",
    ],
)
def test_a_described_bond_is_not_the_share(hold, content):
    with pytest.raises(XlriskError, match="is a bond"):
        hold(content)
    assert exposures(hold(content, skip_unknown=True)) == {"AAA": 5000}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "Code,Stock,Units held,Price (pence),Value (£)¦AAA,Alpha plc USD0.20 20/21,2000,50,1000",
        "Symbol,Currency,Quantity,Price,Value¦AAA,GBP,2000,0.5,1000",
    ],
)
def test_a_share_in_pence_is_no_bond_and_no_mistake(hold, content):
    assert exposures(hold(content, currency="USD")) == pytest.approx({"AAA": 1500})


@pytest.mark.parametrize(
    ("content", "euros"),
    [
        ("Investment Name,Symbol,Shares,Share Price,Total Value¦Alpha,AAA,100,50,5000", 4000),
        ("Instrument,Qty.,Avg. cost,LTP,Cur. val¦AAA,100,40,50,5000", 50),
        ("Symbol,Quantity,Price,Value¦AAA,100,$50.00,5000", 4000),
        ("Symbol,Quantity,Price (GBP)¦AAA,100,50", 6000),
    ],
)
def test_a_sign_or_a_layout_shows_the_currency(hold, content, euros):
    assert exposures(hold(content, currency="EUR")) == pytest.approx({"AAA": euros})


def test_only_an_export_is_told_that_its_currency_was_assumed(hold):
    assert "taken to be in EUR" in warned(hold("Symbol,Qty,Price,Value¦AAA,100,50,5000", currency="EUR"))[0]
    for content in ("name,value¦AAA,5000", "name,kind,quantity¦AAA,stock,100"):
        assert not warned(hold(content, currency="EUR"))


@pytest.mark.parametrize("heading", ["Shares,Market Value (000s)", "SHRS OR PRN AMT,VALUE (x$1000)"])
def test_a_scale_that_the_rows_contradict_is_not_applied(hold, heading):
    held = hold(f"Ticker,{heading}¦AAA,100,5000¦BBB,30,3600")
    assert exposures(held) == BOTH
    assert "did not multiply" in warned(held)[0]
    assert exposures(hold(f"Ticker,{heading}¦AAA,100,5¦BBB,30,3.6")) == BOTH


@pytest.mark.parametrize("text", ["AAA 241220 48.00P", "AAA 20241220 PUT 48"])
def test_an_option_with_a_compact_date(hold, text):
    put = hold(f"Symbol,Description,Quantity,Price¦AAA,{text},-2,1.5", rate="4%").table.iloc[0]
    assert put[["kind", "right", "strike", "quantity"]].tolist() == ["option", "put", 48, -2]
    assert f"{put['expiry']:%F}" == "2024-12-20"


def test_a_funds_flex_option_and_money_market_flag(hold):
    table = hold(
        "StockTicker,SecurityName,Shares,Price,MarketValue,MoneyMarketFlag¦AAA,Alpha Inc,100,50,5000,¦"
        "2AAA 241220P00048010,AAA 12/20/2024 48.01 P,-1,2,-200,¦GOVT1,Obligations 12/01/2031,400,100,400,Y",
        rate="4%",
    ).table
    assert table["kind"].tolist() == ["stock", "option", "cash"]
    assert table.iloc[1][["strike", "style"]].tolist() == [48.01, "european"]


@pytest.mark.parametrize("rate", [1.19, 1.225, 1.25, 1.29])
@pytest.mark.parametrize("base", ["USD", "EUR", "CAD"])
def test_rows_that_needed_no_conversion_name_the_accounts_currency(hold, base, rate):
    rows = f"AAA,USD,100,50,5000¦BBB,EUR,30,120,{3600 * rate:.2f}¦CCC,INR,800,20,200"
    in_base = {"USD": 1, "EUR": 0.8, "CAD": 1.4}[base]
    expected = {"AAA": 5000 * in_base, "BBB": 3600 * rate * in_base, "CCC": 200 * in_base}
    assert exposures(hold(HEADING + rows, currency=base)) == pytest.approx(expected)


def test_a_list_of_quantities_says_that_nothing_was_converted(hold):
    assert "nothing was converted" in warned(hold("Symbol,Quantity¦AAA,100¦BBB,30", currency="EUR"))[0]


def test_one_shares_move_does_not_hide_that_another_row_is_far_off(hold):
    held = hold("Symbol,Currency,Quantity,Market Value¦AAA,USD,100,4100¦BBB,INR,30,45", currency="USD")
    assert exposures(held) == pytest.approx({"AAA": 4100, "BBB": 45})


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (f"{HEADING}AAA,EUR,100,50,5500", "differ from quantity x price by up to 10%"),
        ("Symbol,Currency,Quantity,Market Value¦AAA,EUR,100,6000¦BBB,EUR,30,4450", "they fit USD better"),
    ],
)
def test_a_doubt_that_does_not_overrule_the_stated_currency_is_said(hold, content, doubt):
    assert doubt in warned(hold(content, currency="USD"))[0]
