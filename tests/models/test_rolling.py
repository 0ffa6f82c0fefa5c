import numpy as np
import pytest
from arch import arch_model
from scipy import stats

import xlrisk
from tests.models import plain
from tests.models.common import arch_loglik, estimates, fit
from xlrisk.models import rolling
from xlrisk.models.cache import CACHE
from xlrisk.models.spec import parse_model


def roll(series, model="GARCH(1,1)", dist="normal", window=250, refit=1):
    return rolling.rolling_forecasts(series, parse_model(model), dist, 0.99, window, refit)


@pytest.mark.parametrize(
    ("model", "dist", "count"),
    [("GJR(1,1)", "t", 300), ("GARCH(1,1)", "skewt", 20), ("AR(1)-EGARCH(1,1)", "normal", 20),
     ("GARCH(1,1)-M", "ged", 10)],
)  # fmt: skip
def test_each_row_is_what_a_fit_of_its_window_forecasts(sp500, model, dist, count):
    series = sp500[-700 - count :]
    run = roll(series, model, dist, window=700)
    assert run.failed_refits == 0
    assert np.isnan(run.var[:700]).all()
    for row in np.linspace(700, len(series) - 1, 4).astype(int):
        window = series[row - 700 : row]
        expected = [function(window, model, dist, 0.99) for function in (xlrisk.garch_var, xlrisk.garch_es)]
        assert [run.var[row], run.es[row]] == pytest.approx(expected, rel=2e-3 if "-" in model else 2e-4)


def test_no_refit_is_below_a_warm_started_arch_loop(sp500):
    series, params = 100 * sp500[-1030:], None
    logliks = rolling.rolling_fits(series, parse_model("GJR(1,1)"), "t", 1000, 1).logliks
    for row in range(1000, 1030):
        window = series[row - 1000 : row]
        peer = arch_model(window, o=1, dist="t")
        params = peer.fit(disp="off", starting_values=params, backcast=window.var()).params.to_numpy()
        assert logliks[row] >= arch_loglik(peer, params, window - params[0]) - 1e-6


def test_short_windows_keep_up_with_rival_maxima(currencies):
    series = currencies["USD"].to_numpy()[-800:]
    logliks = rolling.rolling_fits(series, parse_model("GARCH(1,1)"), "normal", 250, 1).logliks
    gaps = [fit(series[row - 250 : row]).loglik - logliks[row] for row in range(250, 800, 14)]
    assert np.mean(np.array(gaps) < 1e-4) > 0.9


@pytest.mark.parametrize("refit", [1, 7])
def test_a_forecast_never_changes_when_later_rows_do(currencies, refit):
    series = currencies["NOK"].to_numpy()[:400]
    changed = np.concatenate([series[:330], 50 * series[330:350], np.zeros(30)])
    before, after = (roll(each, "GJR(1,1)", "t", refit=refit).var for each in (series, changed))
    assert np.array_equal(before[:331], after[:331], equal_nan=True)
    assert before[331] != after[331]


def test_between_refits_the_parameters_stay_and_the_window_moves(recent):
    run, params = roll(recent[:530], window=500, refit=20), estimates(fit(recent[:500]))
    mean, variance = plain.filtered("GARCH", params, recent[19:519]).forecast()
    assert run.var[519] == pytest.approx(stats.norm.ppf(0.99) * np.sqrt(variance) - mean, rel=1e-7)
    assert run.var[520] == pytest.approx(xlrisk.garch_var(recent[20:520], confidence=0.99), rel=1e-4)


def test_money_gives_the_same_forecasts_in_money(recent):
    money = xlrisk.var_rolling(recent[:330, None], [2e9], 0.99, "GJR(1,1)", 300, 1, "t")
    assert money[300:] == pytest.approx(2e9 * roll(recent[:330], "GJR(1,1)", "t", 300).var[300:], rel=1e-5)


def test_a_change_of_scale_is_followed(recent):
    series = np.concatenate([recent[:150], 1000 * recent[150:400]])
    last = roll(series, window=150, refit=3).var[-1]
    assert last == pytest.approx(xlrisk.garch_var(series[-151:-1], confidence=0.99), rel=1e-3)


def test_failed_refits_keep_the_last_good_parameters_and_are_counted(recent):
    series = np.concatenate([recent[:300], np.zeros(20), recent[300:560]])
    with pytest.warns(xlrisk.XlriskWarning, match="241 refits failed.*run of 10 zeros from return 301"):
        var = xlrisk.var_rolling(series, None, 0.99, "GARCH(1,1)")
    # The windows of rows 310 to 319 end in ten zeros or more, and those up to row 550 hold all twenty.
    mean, variance = plain.filtered("GARCH", estimates(fit(series[59:309])), series[150:400]).forecast()
    assert var[400] == pytest.approx(stats.norm.ppf(0.99) * np.sqrt(variance) - mean, rel=1e-3)
    assert var[-1] == pytest.approx(xlrisk.garch_var(series[-251:-1], confidence=0.99), rel=1e-3)


def test_refits_that_do_not_converge_count_too_and_are_tried_ever_less_often(recent, monkeypatch):
    searches = []

    def fail_later(returns, spec, dist):
        searches.append(recent.tolist().index(returns[0]))
        if 0 < searches[-1] < 70:
            raise xlrisk.NumericalError("did not converge")
        return fit(returns)

    CACHE.clear()
    monkeypatch.setattr(rolling, "follow", lambda likelihood, last: last._replace(converged=False))
    monkeypatch.setattr(rolling, "fit_model", fail_later)
    run = roll(recent[:325])
    assert searches == [0, 1, 2, 3, 5, 9, 17, 33, 53, 73, 74]
    assert (run.failed_refits, run.first_failure) == (72, "did not converge")
    assert np.array_equal(run.var[:323], roll(recent[:323], refit=99).var, equal_nan=True)
    CACHE.clear()


def test_rows_before_the_first_good_fit_have_no_forecast(recent):
    run = roll(np.concatenate([np.zeros(30), recent[:260]]))
    assert run.failed_refits == 11
    assert np.flatnonzero(np.isfinite(run.var)).tolist() == list(range(261, 290))


def test_a_run_that_cannot_start_says_why(recent):
    with pytest.raises(xlrisk.XlriskError, match=r"No window could be fitted.*constant"):
        roll(np.zeros(300))
    with pytest.raises(xlrisk.XlriskError, match=r"window is too short.*at least 100"):
        roll(recent, window=99)


def test_var_and_es_share_one_run(recent, monkeypatch):
    var = xlrisk.var_rolling(recent[:270], method="GJR(1,1)")
    monkeypatch.setattr(rolling, "_roll", None)
    assert (xlrisk.es_rolling(recent[:270], confidence=0.975, method="tgarch(1,1)")[250:] > var[250:]).all()


def test_where_ar_and_ma_roots_nearly_cancel_each_row_is_a_fresh_fit_and_in_doubt():
    from arch.data import wti

    series, model = (
        np.diff(np.log(wti.load()["DCOILWTICO"].dropna().to_numpy()))[-1100:],
        "ARMA(2,2)-GARCH(1,1)",
    )
    run = roll(series[:560], model, window=500, refit=4)
    with pytest.warns(xlrisk.XlriskWarning, match="roots nearly cancel"):
        fresh = [
            xlrisk.garch_var(series[row - 500 : row], model, confidence=0.99) for row in range(500, 560, 4)
        ]
    assert run.var[500::4] == pytest.approx(fresh, rel=1e-6)
    assert "In 15 of the fits" in run.doubt.sentence


def test_an_arma_that_the_data_pin_down_is_followed_without_doubt(monkeypatch):
    model, searches = "ARMA(1,1)-GARCH(1,1)", []
    series = xlrisk.garch_simulate([0, 0.5, 0.3, 0.1, 0.1, 0.8], model, 520)[:, 0]
    monkeypatch.setattr(rolling, "fit_model", lambda returns, *_: searches.append(1) or fit(returns, model))
    run = roll(series, model, window=500)
    assert (len(searches), run.doubt) == (1, None)
    assert run.var[-1] == pytest.approx(xlrisk.garch_var(series[19:519], model, confidence=0.99), rel=1e-3)
