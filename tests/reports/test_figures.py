"""The figures, against plain numpy and against the worksheet functions as a sheet calls them."""

import hashlib
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import xlrisk
from tests.reports.portfolio import ASSETS, CURVE, FACTORS, FLOWS, HELD, LIABILITY, TRADE, simple
from tests.reports.reading import by_name
from xlrisk.functions import FUNCTIONS
from xlrisk.reports.daily.comparison import choose
from xlrisk.reports.daily.figures.analysis import Backtest, MethodResult
from xlrisk.risk.backtests import Verdict

RETURNS = simple(ASSETS)
PROFITS = RETURNS @ HELD
Z = NormalDist().inv_cdf(0.99) * 10**0.5


def over_ten_days(loss, profits):
    return (loss + profits.mean()) * 10**0.5 - 10 * profits.mean()


def historical_var(profits):
    return over_ten_days(-np.quantile(profits, 0.01), profits)


def normal_var(profits):
    return Z * profits.std() - 10 * profits.mean()


def ewma_var(profits):
    return Z * (profits**2).ewm(alpha=0.06).mean().iloc[-1] ** 0.5


def test_the_headline(full):
    head = full.figures["headline"]
    tail = PROFITS[np.quantile(PROFITS, 0.01) > PROFITS]
    assert head["var"] == approx(historical_var(PROFITS))
    assert head["es"] == approx(over_ten_days(-tail.mean(), PROFITS))
    assert head["var_share"] == approx(head["var"] / 7_500_000)
    assert head["var_change"] == approx(historical_var(PROFITS) - historical_var(PROFITS[:-1]))
    assert (full.figures["as_of"], head["previous_date"]) == ("2024-12-31", "2024-12-30")


def test_every_method_equals_its_formula_on_cells(full):
    returns = FUNCTIONS["RETURNS"].call_cells([ASSETS.to_numpy().tolist(), "simple"])
    assert len(full.figures["methods"]["rows"]) == 10
    for row in full.figures["methods"]["rows"]:
        arguments = [returns, [HELD.tolist()], 0.99, row["method"], 10]
        assert [[approx(row["var"])]] == FUNCTIONS["PORTFOLIO_VAR"].call_cells(arguments)
        assert [[approx(row["es"])]] == FUNCTIONS["PORTFOLIO_ES"].call_cells(arguments)
        forecasts = xlrisk.var_rolling(RETURNS, HELD, 0.99, row["method"])
        tests = xlrisk.backtest_table(PROFITS, forecasts, 0.99).iloc[0]
        assert row["backtest"]["breaches"] == tests["breaches"]
        assert row["backtest"]["quantile_loss"] == approx(tests["quantile loss"])
        assert row["backtest"]["kupiec_p"] == approx(tests["Kupiec p"])
        assert row["backtest"]["independence_p"] == approx(tests["independence p"])


def test_the_backtest_uses_earlier_days_only(full):
    forecasts = -PROFITS.rolling(250).quantile(0.01).shift()
    breaches = forecasts < -PROFITS
    history = pd.DataFrame(full.figures["history"])
    np.testing.assert_allclose(history["profit"], PROFITS)
    np.testing.assert_allclose(history["var"], forecasts)
    assert history["breach"].tolist() == breaches.tolist()
    light = full.figures["traffic_light"]
    assert (light["observations"], light["breaches"]) == (250, breaches[-250:].sum())
    assert light["zone"] == ("green" if light["breaches"] < 5 else "yellow")  # Basel's table


def test_contributions_and_marginal_var(full):
    rows = full.figures["contributions"]
    assert by_name(rows, "var") == approx(xlrisk.portfolio_varc(RETURNS, HELD, 0.99, horizon=10).to_dict())
    assert by_name(rows, "es") == approx(xlrisk.portfolio_esc(RETURNS, HELD, 0.99, horizon=10).to_dict())
    assert sum(row["share"] for row in rows) == approx(1)
    for name, marginal in by_name(rows, "marginal_var").items():
        slope = (normal_var(PROFITS + RETURNS[name]) - normal_var(PROFITS - RETURNS[name])) / 2
        assert marginal == approx(slope, rel=1e-5)
        assert by_name(rows, "best_hedge")[name] == approx(-PROFITS.cov(RETURNS[name]) / RETURNS[name].var())


def test_volatility_and_correlation(full):
    rows, heat = full.figures["volatilities"], full.figures["correlations"]
    assert by_name(rows, "sample") == approx(RETURNS.std().to_dict())
    assert by_name(rows, "ewma") == approx({name: ewma_var(RETURNS[name]) / Z for name in RETURNS})
    assert sorted(heat["names"]) == ["CAD", "GBP", "MXN", "USD"]
    np.testing.assert_allclose(heat["matrix"], RETURNS[heat["names"]].corr())


@pytest.mark.parametrize("length", [1, 5, 10, 20])
def test_the_worst_periods(full, length):
    worst = next(row for row in full.figures["worst_periods"] if row["periods"] == length)
    end = PROFITS.rolling(length).sum().idxmin()
    losses = -(RETURNS * HELD).rolling(length).sum().loc[end]
    assert (worst["end"], worst["largest_loser"]) == (f"{end:%Y-%m-%d}", losses.idxmax())
    assert (worst["loss"], worst["its_loss"]) == approx((losses.sum(), losses.max()))


def test_the_frontier(full):
    frontier, z = full.figures["frontier"], NormalDist().inv_cdf(0.99)
    assert frontier["today"]["weights"] == approx((HELD / HELD.sum()).tolist())
    today = frontier["today"]
    for point in [today, *frontier["points"]]:
        gains = RETURNS @ np.array(point["weights"])
        assert (point["mean"], point["var"]) == approx((gains.mean(), z * gains.std() - gains.mean()))
    for point in frontier["points"]:
        assert 2 * point["tau"] * (point["mean"] - today["mean"]) >= point["var"] - today["var"]


def test_trades_both_ways(full):
    (row,), change = full.figures["trades"]["rows"], RETURNS @ TRADE
    assert row["full"] == approx(normal_var(PROFITS + change) - normal_var(PROFITS))
    assert row["first_order"] == approx(
        1e6 * (normal_var(PROFITS + change / 1e6) - normal_var(PROFITS)), rel=1e-5
    )
    assert row["by_headline_method"] == approx(historical_var(PROFITS + change) - historical_var(PROFITS))
    legs = by_name(full.figures["trades"]["legs"], "first_order")
    assert list(legs) == ["USD", "JPY"]
    assert sum(legs.values()) == approx(row["first_order"])


def test_surplus(full):
    surplus = full.figures["surplus"]
    assert surplus["var"] == approx(ewma_var(PROFITS - HELD.sum() / 1.25 * simple(LIABILITY)["CHF"]))
    assert surplus["asset_only_var"] == approx(ewma_var(PROFITS))
    assert sum(row["var"] for row in surplus["rows"]) == approx(surplus["var"])


@pytest.mark.parametrize(("names", "order"), [(["gbp", "usd"], [1, 0]), (["First", "Second"], [0, 1])])
def test_liabilities_are_paired_by_name_or_else_in_order(make, names, order):
    assets = ASSETS[["USD", "GBP"]][-60:]
    made = make(assets, positions="USD,0.7\nGBP,0.3", liabilities=FACTORS.set_axis(names, axis=1))
    gains = (simple(assets) - simple(FACTORS[-60:]).to_numpy()[:, order]) @ np.array([0.7, 0.3])
    assert made.figures["surplus"]["var"] == approx(ewma_var(gains) / Z * NormalDist().inv_cdf(0.95))


def test_factors(full):
    split, drivers = full.figures["factors"], simple(FACTORS)
    exposures = np.linalg.lstsq(drivers.assign(one=1), PROFITS)[0][:2]
    assert [row["exposure"] for row in split["rows"][:2]] == approx(exposures)
    assert split["var"] == approx(Z * PROFITS.std())
    assert split["rows"][-1]["share"] == approx(1 - (drivers @ exposures).var() / PROFITS.var())


def test_monthly_factor_returns_beside_daily_prices(make):
    month_ends = ASSETS.groupby(ASSETS.index.to_period("M")).tail(1).index
    monthly = 100 * simple(FACTORS.loc[month_ends])
    monthly.iloc[5, 0] = np.nan
    split = make(ASSETS, "--factors-as=percent", "--window=590", positions=HELD, factors=monthly).figures[
        "factors"
    ]
    gains = (simple(ASSETS.loc[month_ends]) @ HELD).drop(month_ends[6])[-split["sample"]["observations"] :]
    assert split["sample"]["period"] == "month"
    assert len(gains) >= len(monthly) - 2
    assert split["var"] == approx(NormalDist().inv_cdf(0.95) * gains.std())


def test_cash_flows(full):
    flows, yields = full.figures["cashflows"], CURVE / 100
    rates = np.interp(FLOWS.index, [2, 10], yields.iloc[-1])
    assert flows["present_value"] == approx((FLOWS / (1 + rates) ** FLOWS.index.to_numpy()).sum())
    moves = -np.log1p(yields).diff().iloc[1:] * [2, 10]
    assert flows["var"] == approx(ewma_var(moves @ np.array([row["position"] for row in flows["rows"]])))
    assert not flows["par_yields"]


def test_the_record(full, folder):
    record = full.figures["record"]
    assert len(record["files"]) == 7
    for file in record["files"]:
        assert file["sha256"] == hashlib.sha256((folder / file["name"]).read_bytes()).hexdigest()
    assert record["version"] == xlrisk.__version__
    assert {"confidence": 0.99, "horizon": 10, "limit": "1%", "returns": "simple"}.items() <= record[
        "settings"
    ].items()


def test_weights_money_and_returns_give_one_answer(make):
    prices, weights = ASSETS[-80:], HELD / HELD.sum()
    expected = -np.quantile(PROFITS[-79:], 0.05)
    assert make(prices, positions=weights).figures["headline"]["var"] == approx(expected / HELD.sum())
    assert make(prices, "--value=7500000", positions=100 * weights).figures["headline"]["var"] == approx(
        expected
    )
    logs = np.log(prices).diff().iloc[1:]
    assert make(logs, "--returns-as=log", positions=HELD).figures["headline"]["var"] == approx(expected)


def test_the_method_to_trust():
    def result(method, loss, breaches=range(0, 200, 20), periods=200):
        verdict = Verdict(np.isin(np.arange(periods), breaches), 0.05)
        test = Backtest(periods, len(breaches), 0.05 * periods, 0.5, 0.5, loss, "green", verdict)
        return MethodResult(method, 1, 2, None, test)

    rejected = result("normal", 1, range(50, 60))
    assert choose([rejected, result("t", 3), result("ewma", 2)])[0] == "ewma"
    assert choose([result("t", 3, [5], periods=20)])[0] is None
    trusted, why = choose([rejected])
    assert trusted is None
    assert "breaches come in clusters" in why
