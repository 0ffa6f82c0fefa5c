"""Notices and refusals as data, and the notes that every function on gains owes."""

import pickle

import numpy as np
import pandas as pd
import pytest

import xlrisk
from tests.instruments.common import simulated_market
from xlrisk.errors import NumericalError, blaming
from xlrisk.market.prices import read_prices
from xlrisk.notices import Severity

HELD = [{"name": "A", "value": 100}, {"name": "B", "value": 100}]


def given(function, *arguments, **named):
    with pytest.warns(xlrisk.XlriskWarning) as caught:
        function(*arguments, **named)
    return {each.message.notice.code: each.message.notice for each in caught}


def test_a_notice_on_a_file_has_its_place_apart(tmp_path):
    (tmp_path / "p.csv").write_text("date,A\n2024-01-03,2\n2024-01-02,1\n")
    (notice,) = read_prices([tmp_path / "p.csv"]).notices
    assert (notice.code, notice.severity, notice.place) == ("rows-sorted", Severity.NOTE, "p.csv")
    assert str(notice) == "p.csv: the rows were newest first; put them oldest first."


def test_an_error_knows_its_argument_also_in_another_process():
    with pytest.raises(xlrisk.XlriskError, match=r"^confidence: 0\.05 is the size") as refused:
        xlrisk.var_normal([1], [[1]], 0.05)
    sent = pickle.loads(pickle.dumps(refused.value))
    assert (sent.argument, sent.args) == ("confidence", refused.value.args)
    assert sent.sentence.startswith("0.05 is the size")


@pytest.mark.parametrize(("inner", "message"), [("method", "--method: no."), ("cov", "--method: cov: no.")])
def test_an_option_takes_the_place_of_its_own_argument_only(inner, message):
    with pytest.raises(NumericalError) as refused, blaming("--method"):
        raise NumericalError("no.", argument=inner)
    assert (str(refused.value), refused.value.argument) == (message, "--method")


@pytest.mark.parametrize(
    "function",
    [xlrisk.holdings_var, xlrisk.holdings_summary, xlrisk.holdings_gains, xlrisk.instrument_returns],
)
def test_a_split_is_noted(function):
    market = simulated_market()
    market.loc[market.index[:150], "A"] *= 2
    assert f'"A" on {market.index[150]:%Y-%m-%d}' in given(function, HELD, market)["price-jump"].sentence


@pytest.mark.parametrize("scenarios", [None, [{"scenario": "Fall", "series": "C", "shock": -0.1}]])
def test_stress_tests_say_that_they_rest_on_a_filled_listing(scenarios):
    market = simulated_market()
    market.loc[: pd.Timestamp("2024-09-30"), "B"] = np.nan  # after the crisis of that August
    notices = given(xlrisk.holdings_stress, HELD, market, scenarios, implied=True)
    assert notices["late-listing"].sentence.startswith('"B" starts late')


def test_the_summary_says_once_that_the_history_is_short():
    with pytest.warns(xlrisk.XlriskWarning) as caught:
        xlrisk.holdings_summary(HELD, simulated_market(days=40), 0.99)
    assert [each.message.notice.code for each in caught] == ["short-history"]


def test_the_log_shows_a_models_doubt():
    heavy = np.random.default_rng(3).standard_t(1.5, 400) / 1000
    assert "extreme-tails" in given(xlrisk.portfolio_var, heavy, method="GARCH(1,1) t")
    assert xlrisk.xlrisk_errors()["message"].iloc[0].startswith("Note: The fitted tails")
