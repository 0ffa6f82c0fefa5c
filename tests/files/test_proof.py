"""What a row's other cells and the market prove: kinds, currencies and scales. AAA last cost 50, BBB 120."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.files import statements as s
from tests.files.tables import warned
from tests.files.test_statements import exposures
from xlrisk.errors import XlriskError
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import read_holdings
from xlrisk.positions.scales import scale_in
from xlrisk.positions.symbols import looks_like_option, read_description

MARKET = s.market(EURUSD=1.25, USDNOK=10.0, GBPUSD=1.5)
BOTH = {"AAA": 5000, "BBB": 3600}

pytestmark = pytest.mark.filterwarnings("ignore::xlrisk.errors.XlriskWarning")


@pytest.fixture
def hold(write):
    return lambda content, prices=MARKET, **choices: read_holdings(
        write(content), prices, choices=HoldingsOptions(**choices)
    )


@pytest.mark.parametrize(
    ("text", "right", "strike", "expiry"),
    [
        ("PUT AAA 48 EXP 12-20-24", "put", 48, date(2024, 12, 20)),
        ("CALL AAA   52.50 EXP 09-06-24", "call", 52.5, date(2024, 9, 6)),  # 9 June was a Sunday
        ("AAA P48.00 20DEC24", "put", 48, date(2024, 12, 20)),
        ("PUT (AAA) ALPHA 500 CO DEC 20 24 $48 (100 SHS)", "put", 48, date(2024, 12, 20)),
        ("AAA Call 52,50 20.12.2024", "call", 52.5, date(2024, 12, 20)),
        ("AAA 2024-12-20 48P", "put", 48, date(2024, 12, 20)),
    ],
)
def test_an_option_in_words(text, right, strike, expiry):
    assert read_description(text)[:4] == ("AAA", right, strike, expiry)


@pytest.mark.parametrize(
    "text",
    ["Index 100 Covered Call ETF", "ALPHA $0.01 CL C", "US123456C104", "123456P10", "A 5% CALL 03/15/28 100"],
)
def test_what_is_no_option(text):
    assert not looks_like_option(text)
    assert read_description(text, "AAA") is None


@pytest.mark.parametrize("symbol", ["AAA", "AAA#X2024D480000"])
def test_a_described_put_is_no_share(hold, symbol):
    held = hold(
        f"Symbol,Description,Qty,Price,Value¦AAA,A,100,50,5000¦{symbol},PUT AAA 48 EXP 12-20-24,2,1.5,300",
        rate="4%",
    )
    put = held.table.iloc[1][["kind", "series", "right", "strike", "quantity", "multiplier"]]
    assert put.tolist() == ["option", "AAA", "put", 48, 2, 100]


def test_a_contracts_size_follows_from_its_value(hold):
    held = hold("Product,Aantal,Koers,Waarde¦AAA C52.00 20DEC24,3,2,60", rate="4%")
    assert held.table["multiplier"].tolist() == [10]


@pytest.mark.parametrize(
    "content",
    [
        "Ticker,Value,Put/Call¦BBB,3600,¦AAA,900,Put",
        "Ticker,Type,Qty,Price,Value¦BBB,Equity,30,120,3600¦AAA,Equity Option,1,0.5,50",
        "Ticker,Qty,Price,Value¦BBB,30,120,3600¦AAA,2,1.5,300",
        "Ticker,Value¦BBB,3600¦AAA#X2024D480000,900",
        "Ticker,Name,Value¦BBB,Beta,3600¦AAA,Alpha Dec 48 Put,900",
    ],
)
def test_an_option_that_says_too_little_is_refused_and_takes_no_proxy(hold, content):
    with pytest.raises(XlriskError, match=r"line 3: cannot read the option.*--skip-unknown"):
        hold(content, proxies=("AAA",), rate="4%")
    assert exposures(hold(content, skip_unknown=True)) == {"BBB": 3600}


@pytest.mark.parametrize(
    "content",
    [
        "Ticker,Asset Class,Value¦AAA,Equity,5000¦AAA,Corporate Bond,900",
        "Ticker,Type,Qty,Price,Value¦AAA,Stock,100,50,5000¦BBB,Fixed Income,1000,90,900",
        "Ticker,Name,Qty,Price,Value¦AAA,Alpha,100,50,5000¦BBB,BETA 6.5% 2031,1000,119,1190",
    ],
)
def test_a_bond_is_not_its_issuers_share(hold, content):
    with pytest.raises(XlriskError, match=r"line 3: .* is a bond, and not the series"):
        hold(content)
    assert exposures(hold(content, skip_unknown=True)) == {"AAA": 5000}


def test_a_bond_under_a_ticker_is_priced_on_the_curve(hold):
    held = hold(
        "Ticker,Name,Qty,Price,Value,Coupon,Maturity¦AAA,Alpha,100,50,5000,,¦"
        "AAA,ALPHA 4.5 2030,2000,98,1960,4.5,2030-06-28",
        s.market(**{"USD 1Y": 0.04, "USD 10Y": 0.04}),
    )
    assert held.table["coupon"].iloc[1] == 0.045
    assert exposures(held) == pytest.approx({"AAA": 5000, "ALPHA 4.5 2030": 1960}, rel=1e-4)


@pytest.mark.parametrize(
    "content",
    [
        "Ticker,Asset Class,Qty,Price,Value¦AAA,Fixed Income,100,50,5000¦BBB,Option,30,120,3600",
        "Ticker,Asset Class,Value¦AAA,Corporate Bond,5000¦BBB,Covered Call,3600",
        "Ticker,Qty,Price,Value,Maturity¦AAA,100,50,5000,2030-12-15¦BBB,30,120,3600,",
        "Ticker,Type,Qty,Price,Value¦AAA,Bond,10000,50,5000¦BBB,Equity,30,120,3600",  # in pence
    ],
)
def test_a_fund_with_its_own_series_stays_a_stock(hold, content):
    assert exposures(hold(content)) == BOTH


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        *[(h, 1e3) for h in ("value (x$1000)", "MV $000s", "Value (£'000)", "Wert in TEUR", "評価額(千円)")],
        *[(h, 1e6) for h in ("Value (USD m)", "Value $mm", "Nilai (Rp juta)", "Value in millions")],
        ("Value (Rs. in Lakhs)", 1e5),
        ("Value (INR cr)", 1e7),
        ("Exposure (bn)", 1e9),
        *[
            (h, 1)
            for h in ("Fund B", "Russell 1000", "Buy 5 million", "Value (RM)", "Value NT$", "Yield (3m)")
        ],
    ],
)
def test_the_scale_of_a_heading(heading, scale):
    assert scale_in(heading) == scale


def test_scaled_values_are_money_and_say_so(hold):
    held = hold("Ticker,Market Value $000¦AAA,5¦BBB,3.6")
    assert (exposures(held), held.unit) == (BOTH, "money")
    assert any("by 1,000" in str(note) for note in held.notices)


@pytest.mark.parametrize(
    "content",
    ["Ticker,Shares,Value¦AAA,100,5¦BBB,30,3.6", "Amounts in thousands¦Ticker,Value¦AAA,5¦BBB,3.6"],
)
def test_a_scale_that_the_heading_lacks_is_refused(hold, content):
    with pytest.raises(XlriskError, match=r"\(x 1000\)"):
        hold(content)
    assert exposures(hold(content.replace("Value", "Value (x 1000)"))) == BOTH


# AAA is listed in dollars and BBB in euros: 5,000 USD and 3,600 EUR are 4,000 and 3,600 EUR.
@pytest.mark.parametrize(
    "content",
    [
        "Ticker,Price,Price Ccy,Value,Value Ccy¦AAA,50,USD,5000,USD¦BBB,120,EUR,45000,NOK",
        "Ticker,Qty,Value,Currency¦AAA,100,5000,USD¦BBB,30,3600,EUR",
        "Ticker,Qty,Value,Currency¦AAA,100,50000,USD¦BBB,30,45000,EUR",
        "Ticker,Qty,Value,Currency¦AAA,104,50000,USD¦BBB,29,45000,EUR",  # prices have moved since
        "Ticker,Konti,Kpl,Value,Currency¦AAA,77,100,50000,USD¦BBB,77,30,45000,EUR",
        "Ticker,Kpl,Value,Currency¦AAA,100,5000,USD¦BBB,30,3600,EUR",
        "Ticker,Qty,Value,Currency¦AAA,100,4000,USD¦BBB,30,3600,EUR",
        "Ticker,Qty,Price,Value,Weight,Market Currency¦AAA,100,50,5000,52.63,USD¦BBB,30,150,4500,47.37,EUR",
    ],
)
def test_the_market_shows_the_values_currency(hold, content):
    assert exposures(hold(content, currency="EUR")) == pytest.approx({"AAA": 4000, "BBB": 3600})


def test_a_fall_in_prices_is_no_exchange_rate(hold):
    held = hold("Ticker,Qty,Value,Currency¦AAA,100,4100,USD¦BBB,30,2800,USD", currency="USD")
    assert exposures(held) == {"AAA": 4100, "BBB": 2800}


def test_a_funds_currency_is_not_assumed(hold):
    content = "Ticker,Market Value,Weight,Market Currency¦AAA,5000,52.63,USD¦BBB,4500,47.37,EUR"
    with pytest.raises(XlriskError, match="neither the file nor the prices show which"):
        hold(content, currency="EUR")
    named = hold(content.replace("Value", "Value (USD)"), currency="EUR")
    assert exposures(named) == pytest.approx({"AAA": 4000, "BBB": 3600})


@pytest.mark.parametrize(("row", "pounds"), [("AAA,1000,0.51,GBP", 500), ("AAA,10,5100,GBX", 500)])
def test_pence_against_pounds(hold, row, pounds):
    assert exposures(hold(f"Symbol,Quantity,Price,Currency¦{row}", currency="GBP")) == {"AAA": pounds}


def test_a_funds_small_weights_may_be_percentages(hold):
    content = "Ticker,SEDOL,Weight,Shares¦AAA,B1,0.5,100¦BBB,B2,0.36,30"
    with pytest.raises(XlriskError, match=r"0\.86% or 86%.*quantity=Shares"):
        hold(content)
    assert exposures(hold(content, columns=("quantity=Shares",))) == pytest.approx(BOTH)


def test_cash_above_the_table(hold):
    table = "Cash balance:,400¦¦Code,Units,Value¦AAA,100,5000¦BBB,30,3600"
    assert exposures(hold("Account value:,9000¦" + table)) == BOTH | {"Cash": 400}
    assert "Cash balance" in warned(hold(table))[0]


def test_a_funds_cash_at_a_price_of_100(hold):
    assert exposures(hold("Ticker,Name,Shares,Price,Value¦AAA,A,100,50,5000¦EUR,EUR CASH,80,125,100")) == {
        "AAA": 5000,
        "Cash": 100,
    }


def test_advice_names_only_the_column_that_the_market_supports(hold):
    content = "Lyhenne,ISIN,Kpl,Arvo,Hankinta¦AAA,FI0000000001,100,5000,41¦BBB,FI0000000002,30,3600,99"
    with pytest.raises(XlriskError, match=r"as in --position-column value=Arvo\.$"):
        hold(content)
    assert exposures(hold(content, columns=("value=Arvo",))) == BOTH
    with pytest.raises(XlriskError, match="value=HEADING"):
        hold("Symbol,Volume,Price,Profit¦AAA,100,50,7")


def test_columns_that_disagree_on_the_decimal_mark_settle_nothing(hold):
    with pytest.raises(XlriskError, match=r'"0\.35" on line 2 has a decimal point and "0,025"'):
        hold("name;beta;fee;value¦AAA;0.35;0,025;1.000")


def history(**columns):
    return pd.DataFrame(columns).round(4).to_csv(index=False)


CLOSE, DAYS = MARKET.frame["AAA"].to_numpy(), MARKET.frame.index


def test_quotes_of_one_security_are_not_assets(read):
    opening = np.r_[50, CLOSE[:-1]] * (1 + np.random.default_rng(3).normal(0, 0.002, len(CLOSE)))
    for columns in (
        {"Avaus": opening, "Päätös": CLOSE},
        {"Offer": CLOSE * 1.05, "NAV": CLOSE, "Redemption": CLOSE * 0.99},
    ):
        assert read(history(date=DAYS, **columns)).frame.iloc[-1].tolist() == [50]
    with pytest.raises(XlriskError, match="never drift apart"):
        read(history(date=DAYS, Osto=CLOSE - 0.01, Myynti=CLOSE + 0.01))
    tracker = CLOSE * np.exp(np.random.default_rng(4).normal(0, 0.001, len(CLOSE)).cumsum())
    assert read(history(date=DAYS, Tracker=tracker, Benchmark=CLOSE)).frame.shape[1] == 2


@pytest.mark.parametrize(
    "days",
    [
        DAYS.strftime("%Y%m%d"),
        [int(day.timestamp()) * 1000 for day in DAYS],
        [f"113/{day:%m/%d}" for day in DAYS],
        [f"{day:%d/%m}/2567" for day in DAYS],
    ],
)
def test_dates_in_a_later_column_and_in_other_calendars(read, days):
    frame = read(history(ticker="AAA", t=days, close=CLOSE)).frame
    assert frame.index.tolist() == DAYS.tolist()


def test_one_thai_year_is_a_typing_error(read):
    with pytest.raises(XlriskError, match="line 3"):
        read("date,AAA¦2024-06-26,1¦2524-06-27,2¦2024-06-28,3")


def test_a_yield_of_zero_is_no_fault(cli, write):
    outcome = cli("data", "--csv", write("date,AAA,EUR 2Y¦2024-06-27,50,0¦2024-06-28,51,-0.1"))
    assert (outcome.status, outcome.stderr) == (0, "")
