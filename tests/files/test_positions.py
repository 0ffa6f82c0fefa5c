import pytest

from tests.files.tables import said
from xlrisk.errors import XlriskError
from xlrisk.positions.lists import read_positions
from xlrisk.positions.trades import read_trades

NAMES = ["AAA IJ Equity", "BBB", "CCC"]
A = "aaa  ij equity"
WEIGHTS = [1.25, -0.25, 0]
MONEY = [1250000, -250000, 0]


@pytest.mark.parametrize(
    ("content", "unit", "expected"),
    [
        (f"name,weight¦bbb,-0.25¦{A},1.25", "weights", WEIGHTS),
        (f"{A},1.25¦BBB,-.25", "weights", WEIGHTS),
        (f"{A},BBB¦1.25,-0.25", "weights", WEIGHTS),
        (f"date,{A},BBB¦2024-01-15,1.25,-0.25", "weights", WEIGHTS),
        (f"Kode;Bobot¦{A};125%¦BBB;-25,0%¦Jumlah;100%", "percent", WEIGHTS),
        (f"name,position¦{A},125¦BBB,-25", "percent", WEIGHTS),
        (f"name,weight¦{A},60¦BBB,-30", "percent", [0.6, -0.3, 0]),
        (f"name,weight (%)¦{A},1.25¦BBB,-0.25", "weights", WEIGHTS),
        (f"name,value¦{A},125¦BBB,-25", "money", [125, -25, 0]),
        (f"name,weight¦{A},0.3¦BBB,0.3", "weights", [0.3, 0.3, 0]),
        (
            f'Fund A¦Value,1000000¦¦Asset,Amount¦{A},"$1,250,000"¦BBB,"($250,000)"¦Total,1000000',
            "money",
            MONEY,
        ),
        (f"No;Saham;Lot;Nilai¦1;{A};5;Rp 1.250.000¦2;BBB;7;-Rp 250.000", "money", MONEY),
        (f"ticker,side,market value¦{A},Long,1250000¦BBB,short,250000", "money", MONEY),
        (f"ticker,weight,value¦{A},1.25,1250000¦BBB,-.25,-250000", "money", MONEY),
        (f"ticker,ccy,value (EUR)¦{A},IDR,1250000¦BBB,USD,-250000", "money", MONEY),
        (f"currency,value¦{A},1250000¦BBB,-250000", "money", MONEY),
        (f"ticker,USD¦{A},1000000¦BBB,-250000¦{A},250000", "money", MONEY),
        (f"ticker,value¦,in euro¦{A},1250000¦BBB,-250000", "money", MONEY),
    ],
)
def test_ways_to_write_positions(write, content, unit, expected):
    positions = read_positions(write(content), NAMES)
    assert positions.amounts.to_dict() == dict(zip(NAMES, expected, strict=True))
    assert positions.unit == unit
    assert f"as {unit}" in said(positions)
    assert "no position in CCC" in said(positions)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,weight¦BBB,0.5¦CCD,0.5", 'line 3: there is no series called "CCD". The nearest is "CCC"'),
        ("AAA I,0.5¦BBB,0.5", 'line 1: there is no series called "AAA I". The nearest is "AAA IJ Equity"'),
        ("name,weight¦BBB,half¦CCC,0.5", 'line 2: "half" is not a number'),
        ("BBB,half¦CCC,0.5", 'line 1: "half" is not a number'),
        ("name,weight¦BBC,half¦CCC,0.5", 'line 2: "half" is not a number'),
        ("name,weight¦BBB,0.5¦CCC,", 'line 3: "CCC" has no amount'),
        ("name,weight¦BBB,0.5¦,0.5", "line 3: an amount has no name"),
        ("name,shares¦BBB,100¦CCC,200", "numbers of shares"),
        ("name,shares,price¦BBB,100,5¦CCC,200,6", "numbers of shares"),
        ("name,May,June¦BBB,1,2¦CCC,3,4", "cannot tell which column"),
        ("name,value¦BBB,1,500¦CCC,200", "line 2 has 3 cells"),
        ("BBB,1,500¦CCC,200", "cannot tell which column"),
        ("name;value¦BBB;1.500¦CCC;200", "--decimal"),
        ("name,value¦BBB,$100¦CCC,€200", "mix"),
        ("name,value¦BBB,50%¦CCC,200", "mix"),
        ("name,value¦BBB,1.5M¦CCC,200", "abbreviated"),
        ("name,side,value¦BBB,long,-5¦CCC,short,5", "marked long"),
        ("name,side,value¦BBB,long,5¦CCC,shrot,5", '"shrot" is not long'),
        ("name,value¦BBB,0¦CCC,0", "every position is zero"),
        ("name,weight %¦BBB,0.5¦CCC,0.3", "0.8% or 80%"),
        ("name,currency,value¦BBB,USD,500¦CCC,JPY,30000", "Convert them to one currency"),
        ("date,name,value¦2024-01-15,BBB,500¦2024-01-16,BBB,510", "several dates"),
        ("name,value", "found no amounts"),
        ("date,BBB,CCC¦2024-01-15,1,2¦2024-01-16,1,2", "holds a history"),
    ],
)
def test_refusals(write, content, cause):
    with pytest.raises(XlriskError, match=cause):
        read_positions(write(content), NAMES)


@pytest.mark.parametrize(
    ("held", "content", "expected"),
    [
        ("BBB,5000", "name,trade¦BBB,-100¦CCC,100", {"All trades": [0, -100, 100]}),
        ("BBB,5000", "name,side,amount¦BBB,Sell,100¦CCC,Buy,50", {"All trades": [0, -100, 50]}),
        ("BBB,5000", "name,Cut,Add¦BBB,-100,¦CCC,,50", {"Cut": [0, -100, 0], "Add": [0, 0, 50]}),
        (
            "BBB,5000",
            "trade,name,amount¦Switch,BBB,-100¦switch,CCC,100¦Buy,CCC,50",
            {"Switch": [0, -100, 100], "Buy": [0, 0, 50]},
        ),
        ("BBB,5000", "trade,name,amount¦1,BBB,-100¦2,CCC,50", {"1": [0, -100, 0], "2": [0, 0, 50]}),
        ("BBB,100%", "BBB,-10¦CCC,10", {"All trades": [0, -0.1, 0.1]}),
        ("BBB,1", "BBB,-10%¦CCC,10%", {"All trades": [0, -0.1, 0.1]}),
    ],
)
def test_ways_to_write_trades(write, held, content, expected):
    trades = read_trades(write(content), read_positions(write(held, "held.csv"), NAMES))
    assert trades.amounts.to_dict("list") == expected


@pytest.mark.parametrize(
    ("held", "content"),
    [
        ("BBB,5000", "BBB,10%"),
        ("BBB,5000", "BBB,0.1"),
        ("BBB,1", "BBB,5000"),
        ("BBB,100%", "BBB,0.1¦CCC,-0.1"),
    ],
)
def test_trades_in_another_unit_are_refused(write, held, content):
    with pytest.raises(XlriskError, match="unit"):
        read_trades(write(content), read_positions(write(held, "held.csv"), NAMES))


def test_many_small_percentages_that_net_to_nothing_are_not_weights(write):
    names = [f"S{count}" for count in range(40)]
    rows = [f"{name},{2.5 * (-1) ** count}" for count, name in enumerate(names)]
    assert read_positions(
        write("¦".join(["name,weight", *rows])), names
    ).amounts.abs().sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("held", "content", "expected"),
    [
        ("BBB,100%", "name,value¦BBB,-50", -0.025),
        ("BBB,1", "BBB,-500", -0.25),
        ("BBB,100%", "BBB,-50", -0.5),
        ("BBB,2000", "BBB,-10%", -200),
    ],
)
def test_the_portfolios_value_converts_trades(write, held, content, expected):
    trades = read_trades(write(content), read_positions(write(held, "held.csv"), NAMES), value=2000)
    assert trades.amounts.loc["BBB"].item() == pytest.approx(expected)
