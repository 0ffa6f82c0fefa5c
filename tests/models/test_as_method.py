"""A model as the method of the PORTFOLIO_ functions."""

import numpy as np
import pytest
from pytest import approx

import xlrisk
from xlrisk.functions.portfolio import method_for
from xlrisk.reports.batch import make_plan, roll

POSITIONS = np.array([3e5, 2e5, -1e5])


@pytest.fixture
def three(currencies):
    return currencies[["USD", "MXN", "JPY"]].to_numpy()[:600]


@pytest.mark.parametrize(
    ("method", "model", "dist", "horizon"),
    [
        ("gjr(1,1)", "GJR(1,1)", "normal", 1),
        ("GJR(1,1) t", "GJR(1,1)", "t", 5),
        ("AR(1)-EGARCH(1,1)-SkewT", "AR(1)-EGARCH(1,1)", "skewt", 2),
        ("APARCH(1,1)", "APARCH(1,1)", "normal", 1),
        ("GARCH(1,1)-M-ged", "GARCH(1,1)-M", "ged", 1),
    ],
)
def test_the_figure_is_the_models_own_and_contributions_add_up(three, method, model, dist, horizon):
    arguments = three, POSITIONS, 0.99, method, horizon
    for total, parts, own in (
        (xlrisk.portfolio_var, xlrisk.portfolio_varc, xlrisk.garch_var),
        (xlrisk.portfolio_es, xlrisk.portfolio_esc, xlrisk.garch_es),
    ):
        assert total(*arguments) == approx(1e5 * own(three @ POSITIONS / 1e5, model, dist, 0.99, horizon))
        assert parts(*arguments).sum() == approx(total(*arguments), rel=1e-12)


def test_rugarchs_var_for_the_nasdaq():
    from arch.data import nasdaq

    percent = 100 * np.diff(np.log(nasdaq.load()["Adj Close"].to_numpy()))
    assert xlrisk.portfolio_var(percent, None, 0.99, "GJR(1,1) t") == approx(5.19741, rel=1e-3)


def test_contributions_share_out_the_garch_variance_by_its_own_recursion(three):
    gains = three * POSITIONS
    total, own = gains.sum(axis=1), gains - gains.mean(axis=0)
    fit = xlrisk.garch_fit(total / 1e5)["estimate"]
    shocks, betas = total - 1e5 * fit["mu"], np.cov(total, gains.T)[0, 1:] / total.var(ddof=1)
    products = (own + betas * (total.mean() - 1e5 * fit["mu"])) * shocks[:, None]
    parts = products.mean(axis=0)
    for product in products:
        parts = 1e10 * fit["omega"] * betas + fit["alpha[1]"] * product + fit["beta[1]"] * parts
    spread = xlrisk.portfolio_varc(three, POSITIONS, 0.99, "GARCH(1,1)") + gains.mean(axis=0)
    assert spread / spread.sum() == approx(parts / parts.sum(), abs=1e-6)


def test_cash_contributes_its_interest_and_an_empty_position_nothing(three):
    wider = np.column_stack([three, np.full(600, 1e-4), three[:, 0]])
    parts = xlrisk.portfolio_varc(wider, [*POSITIONS, 1e6, 0], 0.99, "GJR(1,1)", 5)
    assert parts[3:] == approx([-500, 0])
    assert parts[:3] == approx(xlrisk.portfolio_varc(three, POSITIONS, 0.99, "GJR(1,1)", 5), rel=1e-3)


def test_a_trade_that_closes_everything_removes_the_whole_var(three):
    change = xlrisk.portfolio_ivar(three, POSITIONS, -POSITIONS, 0.99, "GJR(1,1)")
    assert change == approx(-xlrisk.portfolio_var(three, POSITIONS, 0.99, "GJR(1,1)"))


def test_the_distribution_is_named_alike_everywhere(three):
    by_argument = xlrisk.var_rolling(three[:305], POSITIONS, 0.99, "GJR(1,1)", 300, 1, "t")[300:]
    assert xlrisk.var_rolling(three[:305], POSITIONS, 0.99, "GJR(1,1)-t", 300)[300:] == approx(by_argument)
    rolled = method_for("GJR(1,1) t", 300, 0.99).rolling(three[:305] * POSITIONS, 0.99, 300, "var")
    assert rolled == approx(by_argument)
    assert xlrisk.portfolio_var(three[:300], POSITIONS, 0.99, "GJR(1,1) t") == approx(by_argument[0])
    plan = make_plan(["gjr(1,1)-t", "GARCH(1,1)", "t"], ["ged"], "0.99", 250, 1)
    assert [str(contender) for contender in plan.contenders] == ["GJR(1,1) t", "GARCH(1,1) ged", "t"]


def test_doubts_reach_formulas_and_batches(rng):
    noise = rng.normal(size=303) / 100
    with pytest.warns(xlrisk.XlriskWarning, match="roots nearly cancel"):
        xlrisk.portfolio_var(noise[:300], None, 0.99, "ARMA(1,1)")
    with pytest.warns(xlrisk.XlriskWarning, match="roots nearly cancel"):
        xlrisk.var_rolling(noise, None, 0.99, "ARMA(1,1)", 300)
    plan = make_plan(["ARMA(1,1)", "modified"], [], "0.95", 300, 1)
    assert "roots nearly cancel" in roll(noise, plan.contenders[0], plan).doubt.sentence
    noise[100] = -0.09
    assert "outside its range" in roll(noise, plan.contenders[1], plan).doubt.sentence


def test_refusals_name_their_cause(three):
    with pytest.raises(xlrisk.XlriskError, match="horizon: a model forecasts a whole number"):
        xlrisk.portfolio_varc(three, POSITIONS, 0.99, "GJR(1,1)", 2.5)
    with pytest.raises(xlrisk.XlriskError, match="needs at least 100"):
        xlrisk.portfolio_var(three[:99], POSITIONS, 0.99, "GJR(1,1)")
    with pytest.raises(xlrisk.XlriskError, match=r"not one of historical.*skewt, ged"):
        xlrisk.portfolio_var(three, POSITIONS, 0.99, "GJR(1,1) cauchy")
    with pytest.raises(xlrisk.XlriskError, match="Name one distribution"):
        xlrisk.var_rolling(three, POSITIONS, 0.99, "GJR(1,1) t", 250, 1, "ged")
    three[-30:, 1] = 0
    with pytest.raises(xlrisk.XlriskError, match=r"run of 30 zeros.*The series is"):
        xlrisk.portfolio_var(three, None, 0.99, "GJR(1,1)")
