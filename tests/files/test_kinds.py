"""A column `kind` holds kinds, or labels of the user's own."""

import pytest

from tests.files import statements as s
from xlrisk.errors import XlriskError
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.lists import read_positions
from xlrisk.positions.portfolio import read_holdings

MARKET = s.market()


@pytest.mark.parametrize(
    ("content", "unknown"),
    [
        ("name,kind,value¦AAA,stock,100¦BBB,forward,2500", "forward"),
        ("name,kind,value¦BBB,forward,2500", "forward"),
        ("Name,Kind,Value¦AAA,Equity,100¦BBB,FX Forward,2500", "fx forward"),
        ("name,kind,value¦AAA,growth,100¦BBB,swap,2500", "swap"),
        ("name,kind,value¦AAA,stock,100¦BBB,autocall,2500", "autocall"),
        ("name,kind,value¦AAA,bond,100¦BBB,growth,2500", "growth"),
        ("name,kind,value¦AAA,equity,100¦FUT1,futures,5¦BBB,outright,25", "outright"),
        ("name,kind,value¦AAA,Stocks,100¦BBB,CDO,2500", "cdo"),
        ("name,kind,quantity¦AAA,stock,100¦BBB,equity forward,25", "equity forward"),
    ],
)
def test_a_kind_that_is_not_known_is_refused_by_name(write, content, unknown):
    refusal = f'line {content.count("¦") + 1}: "{unknown}" is not a kind'
    with pytest.raises(XlriskError, match=refusal):
        read_holdings(write(content), MARKET)
    with pytest.raises(XlriskError, match=refusal):
        read_positions(write(content), [*MARKET.frame])


@pytest.mark.parametrize(
    "labels",
    [
        ["growth", "income", "growth"],
        ["growth", "income", "cash"],
        ["growth fund", "forestry", "fixed income"],
        ["stock", "etf", "bond"],
        ["stock", "\N{FULLWIDTH LATIN SMALL LETTER E}tf", "bonds"],
    ],
)
def test_labels_of_ones_own_stay_a_grouping(write, labels):
    rows = [f"{name},{label},100" for name, label in zip(["AAA", "BBB", "CCC"], labels, strict=True)]
    table = read_holdings(write("¦".join(["name,kind,value", *rows])), MARKET).table
    assert (table["kind group"].tolist(), table["value"].sum()) == (labels, 300)


def test_under_another_heading_the_column_only_groups(write):
    table = read_holdings(write("name,asset class,value¦AAA,stock,100¦BBB,gold,50¦Rest,cash,5"), MARKET).table
    assert table["asset class"].tolist() == ["stock", "gold", "cash"]


def test_a_row_that_is_not_priced_may_be_of_any_kind(write):
    path = write("name,kind,value¦AAA,stock,100¦BBB,gold,0¦Hedge,forward,25")
    with pytest.raises(XlriskError, match='line 4: "forward" is not a kind'):
        read_holdings(path, MARKET)
    table = read_holdings(path, MARKET, choices=HoldingsOptions(skip_unknown=True)).table
    assert table["name"].tolist() == ["AAA"]


def test_flow_is_a_kind_only_in_the_column_of_kinds(write):
    assert read_holdings(write("name,asset class,value¦AAA,Flow,100"), MARKET).table["value"].item() == 100
    with pytest.raises(XlriskError, match="line 2: the kind flow needs a quantity"):
        read_holdings(write("name,kind,value¦AAA,flow,100"), MARKET)
