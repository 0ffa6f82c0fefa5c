"""Brokers' and funds' layouts give the exposures that their rows state."""

import pandas as pd
import pytest

import xlrisk
from tests.files import statements as s
from tests.files.tables import warned
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.prices import read_prices
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import read_holdings

MARKET = s.market()
BOTH = {"AAA": 5000, "BBB": 3600}
IN_EUROS = {"AAA": 4600, "BBB": 3600, "Cash": 12.4}

pytestmark = pytest.mark.filterwarnings("ignore::xlrisk.errors.XlriskWarning")


def exposures(held):
    """By name, with all cash under Cash."""
    found = pd.Series(xlrisk.holdings_exposure(held.table, held.market, held.currency))
    cash = held.table["name"][held.table["kind"] == "cash"].tolist() if "kind" in held.table else []
    return found.groupby(lambda name: "Cash" if name in cash else name).sum().to_dict()


@pytest.mark.parametrize(
    ("content", "expected", "groupings"),
    [
        (s.FIDELITY, BOTH | {"CCC": -400, "Cash": 600}, ["account"]),
        (s.SCHWAB, {"AAA": 5500, "BBB": 3600, "Cash": 2000}, ["Security Type", "section"]),
        (s.VANGUARD, BOTH | {"Cash": 312.45}, ["account"]),
        (s.ACTIVITY_STATEMENT, {"AAA": 5000, "BBB": -3600, "FUT1": 40000, "Cash": 1250}, ["Asset Category"]),
        (s.FLEX, {"AAA": 5000, "BBB": -3240}, []),
        *[(s.DEGIRO.format(headings), IN_EUROS, []) for headings in s.DEGIRO_HEADINGS],
        (s.OLDER_DEGIRO, IN_EUROS, []),
        (s.TRADING_212, {"AAA": 4990.25, "BBB": 3600}, []),
        (s.KITE, BOTH, []),
        (s.CONSOLE, BOTH, ["Sector"]),
        (s.ISHARES, BOTH | {"FUT1": -8000, "Cash": 1400}, ["Asset Class", "Sector", "Location"]),
        (s.SPDR, {"AAA": 0.581, "BBB": 0.415, "Cash": 0.004}, []),
        (s.ARK, {"AAA": 50000, "BBB": 36000, "Cash": 3999.78}, []),
        (s.LOTS_UNDER_THEIR_SUM, BOTH | {"Cash": 1000}, []),
        (s.SUBTOTALS, BOTH | {"CCC": 200}, []),
        (s.IN_TURKISH, {"AAA": 4700, "BBB": 3360}, []),
        (s.IN_JAPANESE, BOTH, []),
        (
            "Symbol,Position,Last,Market Value¦AAA,100,50,5000¦BBB,-30,120,3600",
            {"AAA": 5000, "BBB": -3600},
            [],
        ),
        ("Symbol,Amount,Kurssi,Arvo¦AAA,100,50,5000¦BBB,30,120,3600", BOTH, []),
        ("Osake,Arvo¦AAA,5001¦BBB,3620¦Yhteensä,8621", {"AAA": 5001, "BBB": 3620}, []),
        ("Symbol,Holding Period,Value¦AAA,Long,2000¦AAA,Short,3000¦BBB,Short,3600", BOTH, []),
        ("Symbol,Analyst rating,Value¦AAA,Buy,5000¦BBB,Sell,3600", BOTH, []),
        ("Nivå,Namn,Value¦Summa,AAA,5000¦Post,AAA,3000¦Post,AAA,2000¦Summa,BBB,3600¦Post,BBB,3600", BOTH, []),
        ("account,name,value¦One,AAA,2500¦Two,AAA,2500¦One,BBB,1800¦Two,BBB,1800", BOTH, ["account"]),
        ("Ticker,Value¦AAA,5000¦¦Symbol,Units,Market Value¦BBB,30,3600", BOTH, []),
        (
            "Trade Date,Symbol,Shares,Cost¦2024-01-05,AAA,60,10¦2024-02-05,AAA,40,9¦2024-02-06,BBB,30,9",
            BOTH,
            [],
        ),
        ("ticker,ccy,quantity,price,value¦AAA,GBX,10000,50,5000¦BBB,GBP,30,120,3600", BOTH, []),
        ("ticker,ccy,quantity,price,value¦AAA,USD,100,50,4600¦BBB,EUR,30,120,3600", BOTH | {"AAA": 4600}, []),
        ("Symbol,Lot,Value¦AAA,1,3000¦AAA,2,2000¦AAA,Total,5000¦BBB,1,3600", BOTH, []),
        ("Symbol,Acquired,Value¦AAA,Various,5000¦AAA,2023-01-02,5000¦BBB,2023-02-02,3600", BOTH, []),
        ("Sector,Symbol,Value¦Tech,,8600¦,AAA,5000¦,BBB,3600¦Oil,,200¦,CCC,200", BOTH | {"CCC": 200}, []),
        ("Symbol,Value¦AAA,5000¦Cash Total,500¦Net Liquidation Value,5500", {"AAA": 5000, "Cash": 500}, []),
        ("Symbol,Value¦AAA,5000¦Cash,300¦VMFXX,200¦Total cash,500", {"AAA": 5000, "Cash": 500}, []),
        ("Symbol,Shares,Value¦AAA,100,5000¦¦Date,Symbol,Dividend¦2024-01-02,AAA,12", {"AAA": 5000}, []),
        ("Ticker,Market Value,Exposure¦AAA,5000,5000¦FUT1,12.5,8000", {"AAA": 5000, "FUT1": 8000}, []),
        ("name,kind,value¦AAA,equity,5000¦BBB,bond,3600", BOTH, ["kind group"]),
        ("name,Portfolio A,currency¦AAA,5000,Rupiah¦BBB,3600,Rupiah", BOTH, []),
        ("name,value,style¦AAA,5000,Growth¦BBB,3600,Income", BOTH, ["style group"]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_layouts(write, content, expected, groupings):
    held = read_holdings(write(content), MARKET)
    assert exposures(held) == pytest.approx(expected)
    assert held.groupings == groupings
    assert not [warning for warning in warned(held) if "exchange rates" not in warning]


def test_the_field_files(shared):
    prices = read_prices([shared / "field" / "market.csv"], ReadOptions())
    answers = sorted((shared / "field" / "positions").glob("*.expected.csv"))
    assert answers
    for answer in answers:
        held = read_holdings(answer.with_name(answer.name.replace(".expected", "")), prices)
        assert exposures(held) == pytest.approx(pd.read_csv(answer, index_col=0)["amount"].to_dict()), answer
    with pytest.raises(XlriskError, match="JPY, USD"):
        read_holdings(shared / "field" / "positions" / "refuse_mixed_currencies.csv", prices)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Hisse,Adet¦AAA,100¦BBB,30", "money or a number of shares"),
        ("Hisse,Adet,Fiyat¦AAA,100,50¦BBB,30,120", "which column holds the amounts"),
        ("Symbol,Amount,Price¦AAA,100,50¦BBB,30,120", "money or a number of shares"),
        ("Symbol,Last Price¦AAA,50.25¦BBB,120.5", "cannot tell"),
        ("Hisse,A,B,C,D,E¦AAA,100,44,4400,56,5600¦BBB,30,110,3300,130,3900", "and which the cost"),
        ("Symbol,Change¦AAA,1.25¦BBB,-2.35", "cannot tell"),
        ("Symbol,Type,Acquired,Value¦AAA,Long,2020-01-01,5000¦AAA,Short,2024-05-01,3000", "short sales"),
        ("Ticker,Value,Quote Currency¦AAA,1000,USD¦BBB,150000,JPY", "JPY, USD"),
        ("ticker,ccy,quantity,price,value¦AAA,GBP,100,5000,5000¦BBB,USD,30,120,3600", "GBP, USD"),
        ("Symbol,Name,Value¦SPAXX**,HELD IN MONEY MARKET,#DIV/0!¦AAA,Alpha,5", "line 2: .* is not a number"),
        ("name,value¦AAA,5¦Cash,about 700", "line 3: .* is not a number"),
        ("Saham,Lot,Harga¦AAA,1,50¦BBB,3,120", "numbers of lots"),
        ("Symbol,Frist,Shares¦AAA,Long,60¦AAA,Short,40", "short sales"),
        ("account,name,weight¦One,AAA,90%¦One,BBB,10%¦Two,CCC,100%", "100% for each"),
        (
            "Run Date,Action,Symbol,Quantity,Price,Amount¦2024-01-15,BOUGHT,AAA,10,50,-500",
            "trades or payments",
        ),
        ("Ticker,Asset Class,Market Value¦AAA,Equity,10¦FUT1,Futures,0", "a future's value"),
        ("Symbol,Currency,Value¦AAA,USD,$500¦BBB,CAD,$300", "CAD, USD"),
        ("Symbol,Currency,Value (local)¦AAA,USD,500¦BBB,JPY,300", "JPY, USD"),
        ("Symbol,Quantity,Price,Value,Type¦AAA,1,50,50,Cash¦XYZ,10,7,70,Cash", 'no series called "XYZ"'),
        ("Symbol,Quantity,Price,Value¦AAA,1,50,50¦CASH,10,70,700", 'no series called "CASH"'),
        ("name,value¦AAA,25¦BBB,25¦Nestle,50", 'no series called "Nestle"'),
        ("name,value¦AAA,25¦Total SA,70", 'no series called "Total SA"'),
        ("name,kind,quantity¦AAA,warrant,5", "not a kind of holding"),
    ],
)
def test_what_the_rows_do_not_settle_is_refused(write, content, cause):
    with pytest.raises(XlriskError, match=cause):
        read_holdings(write(content), MARKET)


def test_a_total_that_the_rows_miss_is_pointed_out(write):
    held = read_holdings(write("name,value¦AAA,5000¦BBB,3600¦Total,9900"), MARKET)
    assert "the total is 9,900.00, but the rows add up to 8,600.00" in warned(held)[0]


def test_cash_without_an_amount_is_pointed_out(write):
    assert (
        "line 3: this cash has no amount"
        in warned(read_holdings(write("name,value¦AAA,5¦Cash,n/a"), MARKET))[0]
    )


def test_a_second_table_of_the_same_names_is_not_added(write):
    held = read_holdings(write("Ticker,Value¦AAA,5000¦BBB,3600¦¦Ticker,Shares,Value¦AAA,60,3000"), MARKET)
    assert exposures(held) == BOTH
    assert "line 5: left out the table" in warned(held)[0]


def test_currencies_stay_out_of_the_names(write):
    prices = s.market(USD=0.9, EUR=1.1)
    held = read_holdings(write(s.ISHARES), prices)
    assert exposures(held) == pytest.approx(BOTH | {"FUT1": -8000, "Cash": 1400})
    assert exposures(read_holdings(write(s.ACTIVITY_STATEMENT), prices))["Cash"] == 1250
    assert exposures(read_holdings(write("name,currency,value¦Dollars,USD,7¦Euros,EUR,9"), prices)) == {
        "USD": 7,
        "EUR": 9,
    }
    with pytest.raises(XlriskError, match='no series called "XYZ"'):
        read_holdings(write("ticker,currency,value¦XYZ,USD,7"), prices)


@pytest.mark.parametrize("content", [s.FLEX, s.DEGIRO.format(s.DEGIRO_HEADINGS[0]), s.OLDER_DEGIRO])
def test_with_a_base_currency_the_files_own_conversion_gains_the_rates_risk(write, content):
    prices, path = s.market(EURUSD=1.25), write(content)
    plain, converted = (
        read_holdings(path, prices),
        read_holdings(path, prices, choices=HoldingsOptions("eur")),
    )
    assert exposures(converted) == pytest.approx(exposures(plain))
    assert "USD" in converted.table["currency"].tolist()
    assert (converted.currency, warned(converted)) == ("EUR", [])
    assert "--currency EUR" in warned(plain)[0]
