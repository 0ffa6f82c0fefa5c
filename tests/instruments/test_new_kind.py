"""A kind that is defined here, in one class, works everywhere. Expected values are worked out in numpy."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import xlrisk
from tests.instruments.common import TODAY, quiet, simulated_market
from tests.templates.books import Stored, area, edited
from xlrisk.instruments.kinds import KINDS, Kind, Stock
from xlrisk.instruments.terms import CURVE, MATURITY, QUANTITY, SERIES, STRIKE, VALUE, Form, Term

pytestmark = quiet

AMOUNT, AGREED, DUE = -2e6, 1.12, "2026-09-30"
YEARS = (pd.Timestamp(DUE) - TODAY).days / 365
ROW = {
    "name": "Hedge", "kind": "outright", "series": "EURUSD", "quantity": AMOUNT, "currency": "USD",
    "strike": AGREED, "maturity": DUE, "curve": "GOV", "foreign curve": "EU",
}  # fmt: skip
TABLE = f"{','.join(ROW)}\n{','.join(map(str, ROW.values()))}\n"
EXPORT = (
    "Description,Asset Class,Underlying,Qty,Ccy,Strike Price,Maturity Date,Curve,Base Curve\n"
    f'Hedge,FX Forward,EURUSD,"-2,000,000.00",USD,{AGREED},30 Sep 2026,GOV,EU\n'
)
FILES = ["--positions", "held.csv", "--currency", "USD"]


@pytest.fixture
def outright():
    foreign_curve = Term("foreign curve", Form.CURVE, ("base curve",))

    class Outright(Kind):
        name, also_called = "outright", ("fx outright", "fx forward")
        required = (SERIES, QUANTITY, STRIKE, MATURITY, CURVE, foreign_curve)
        is_paid_for = False

        def values(self, scenarios):
            years = self.years_until(MATURITY, "was settled")

            def discounts(term):
                for holding, time in zip(self.holdings, years, strict=True):
                    columns, weights = self.curve_weights(holding[term], np.array([time]))
                    yield (1 + scenarios.levels[:, columns] @ weights[:, 0]) ** -time

            bought = scenarios.levels[:, self.columns] * np.column_stack([*discounts(foreign_curve)])
            paid = [holding[STRIKE] for holding in self.holdings] * np.column_stack([*discounts(CURVE)])
            return self.units * (bought - paid)

    yield
    del KINDS[Outright.name]


@pytest.fixture
def market(tmp_path, monkeypatch):
    """Also saved as prices.csv, with the foreign curve in percent."""
    monkeypatch.chdir(tmp_path)
    table = simulated_market()[["A", "EURUSD", "GOV 6M", "GOV 2Y"]]
    moves = simulated_market(seed=1)
    table = table.assign(**{"EU 6M": moves["GOV 6M"] - 0.01, "EU 2Y": moves["GOV 2Y"] - 0.012})
    (table * [1, 1, 1, 1, 100, 100]).to_csv("prices.csv")
    Path("held.csv").write_text(TABLE)
    return table


def value(levels, amount=AMOUNT):
    def discount(curve):
        short, long = levels[f"{curve} 6M"], levels[f"{curve} 2Y"]
        return (1 + short + (long - short) * (YEARS - 0.5) / 1.5) ** -YEARS

    return amount * (levels["EURUSD"] * discount("EU") - AGREED * discount("GOV"))


def gains(market, amount=AMOUNT):
    today = market.iloc[-1]
    moved = (today + market.diff()).assign(EURUSD=today["EURUSD"] * (1 + market["EURUSD"].pct_change()))
    return (value(moved, amount) - value(today, amount)).iloc[1:]


def var(market, amount=AMOUNT):
    return -np.quantile(gains(market, amount), 0.05)


def test_in_formulas(outright, market):
    assert xlrisk.holdings_var([ROW], market, currency="USD") == approx(var(market))
    row = xlrisk.holdings_risk([ROW], market, "foreign curve", currency="USD").loc["EU"]
    assert [row["value"], row["exposure"]] == approx([value(market.iloc[-1]), AMOUNT * 1.1])
    losses, today = xlrisk.holdings_stress([ROW], market, currency="USD")["loss"], market.iloc[-1]
    assert losses["Foreign currencies +10%"] == approx(value(today) - value(today * [1, 1.1, 1, 1, 1, 1]))
    assert losses["Yields +100bp"] == approx(value(today) - value(today + np.array([0, 0, 1, 1, 1, 1]) / 100))


def test_it_can_lose_more_than_it_is_worth(outright, market):
    sample = gains(market)
    normal = stats.norm.ppf(0.999999) * sample.std() - sample.mean()
    assert normal > -sample.min(), "a loss that was seen is never cut, and would prove nothing"
    cheap = ROW | {"strike": 1.123}
    assert 0 < xlrisk.holdings_risk([cheap], market)["value"].item() < normal
    assert xlrisk.holdings_var([cheap], market, 0.999999, "normal") == approx(normal, rel=0.01)


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({"foreign curve": None}, "an outright needs its foreign curve"),
        ({"foreign curve": "UK"}, 'no curve "UK"'),
        ({"coupon": 0.01}, "an outright has no coupon"),
        ({"currency": "EUR"}, "is a price in USD, not EUR"),
    ],
)
def test_its_terms_are_checked(outright, market, change, refusal):
    with pytest.raises(xlrisk.XlriskError, match=refusal):
        xlrisk.holdings_var([ROW | change], market, currency="USD")


@pytest.mark.parametrize("content", [TABLE, EXPORT], ids=["table", "export"])
def test_in_a_file_and_the_report(outright, market, cli, content):
    Path("held.csv").write_text(content)
    outcome = cli("report", "prices.csv", *FILES, "--json", "-o", "report.xlsx")
    assert outcome.status == 0, outcome.stderr
    report = json.loads(outcome.stdout)
    assert report["portfolio"]["kinds"] == ["outright"]
    assert report["headline"]["var"] == approx(var(market))
    assert report["exchange_rates"]["by_currency"] == approx({"EUR": var(market)})
    assert "outrights" in report["frontier"]["reason"]


def test_in_the_workbook_and_its_refresh(outright, market, cli):
    prices = pd.read_csv("prices.csv")
    prices[:-20].to_csv("earlier.csv", index=False)
    assert cli("new", "portfolio", "--data", "earlier.csv", *FILES).status == 0
    assert edited("portfolio.xlsx", "portfolio.xlsx", VarMethod="historical", Amounts=3e6).errors == []
    assert cli("refresh", "portfolio.xlsx", "--data", "prices.csv").status == 0
    stored = Stored("portfolio.xlsx")
    assert stored["HeadlineVaR"] == approx(var(market, 3e6))
    assert ["exchange rate", "EUR"] in [row[:2] for row in stored.rows("GroupTable")]
    rules = stored.book["Holdings"].data_validations.dataValidation
    assert any("flow,outright" in (rule.formula1 or "") for rule in rules)


def test_it_can_be_typed_into_a_workbook_that_has_none(outright, market, cli):
    def type_row(book):
        header, *rows = area(book, "Holdings")
        for heading, cell in zip(header, rows[-1], strict=True):
            cell.value = ROW.get(heading.value)

    Path("held.csv").write_text("name,kind,value\nCash,cash,100\nA,stock,1e-6\n")
    assert cli("new", "portfolio", "--data", "prices.csv", *FILES).status == 0
    edited("portfolio.xlsx", "portfolio.xlsx", type_row, VarMethod="historical")
    assert cli("refresh", "portfolio.xlsx", "--data", "prices.csv").status == 0
    assert Stored("portfolio.xlsx")["HeadlineVaR"] == approx(var(market))


def test_without_it_its_column_is_still_a_grouping(outright, market, cli):
    table = xlrisk.holdings_risk(
        [{"name": "A", "value": 5, "foreign curve": "mine"}], market, "foreign curve"
    )
    assert table["value"].to_dict() == {"mine": 5}
    Path("held.csv").write_text("name,value,foreign curve\nA,5,mine\n")
    (grouping,) = json.loads(cli("report", "prices.csv", *FILES, "--json").stdout)["groups"]
    assert (grouping["by"], grouping["rows"][0]["name"]) == ("foreign curve", "mine")
    assert cli("new", "portfolio", "--data", "prices.csv", *FILES).status == 0


def test_beside_a_mere_value_it_is_not_taken_for_a_stock(outright, market, cli):
    Path("held.csv").write_text("name,kind,value\nEURUSD,outright,2500\n")
    outcome = cli("report", "prices.csv", *FILES, "--json")
    assert (outcome.status, "the kind outright needs a quantity" in outcome.stderr) == (2, True)


def test_a_kind_of_stock_is_priced_by_its_own_values(market):
    class Geared(Stock):
        name = "geared"

        def values(self, scenarios):
            return 3 * super().values(scenarios) - 2 * super().values(self.market.now)

    try:
        found = xlrisk.holdings_var([{"name": "A", "kind": "geared", "value": 100}], market)
    finally:
        del KINDS[Geared.name]
    assert found == approx(-300 * market["A"].pct_change().quantile(0.05))


def test_a_kind_cannot_be_sized_by_a_value_that_it_would_not_count():
    with pytest.raises(TypeError, match="must be sized by QUANTITY"):
        type("Deposit", (Kind,), {"name": "deposit", "required": ((QUANTITY, VALUE), MATURITY)})
    assert "deposit" not in KINDS
