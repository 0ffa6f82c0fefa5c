"""A forecast must not hang on rounding, nor silently on which of several peaks a search happens to climb."""

import itertools
import warnings

import numpy as np
import pytest
from arch import arch_model
from scipy import stats
from scipy.optimize import minimize

import xlrisk
from tests.models.common import arch_loglik, estimates, fit
from xlrisk.models import fit as fitting
from xlrisk.models.forecast import value_at_risk_and_shortfall
from xlrisk.models.rolling import rolling_forecasts
from xlrisk.models.spec import parse_model

MEANS = ["{}", "ARMA(1,1)-{}", "ARFIMA(1,d,0)-{}", "{}-M"]
PROCESSES = ["ARCH(1)", "GARCH(1,1)", "GJR(1,1)", "EGARCH(1,1)", "APARCH(1,1)", "FIGARCH(1,1)"]
DISTS = ["ged", "normal", "t", "skewt"]
#: Every pair of a mean, a process and a distribution occurs.
FAMILIES = [
    (mean.format(process), DISTS[(row + column) % len(DISTS)])
    for (row, mean), (column, process) in itertools.product(enumerate(MEANS), enumerate(PROCESSES))
] + [("ARFIMA(0,d,1)", "ged")]


def jiggled(series, seed):
    return series * (1 + 1e-15 * np.random.default_rng(seed).normal(size=len(series)))


def var(fitted):
    return value_at_risk_and_shortfall(fitted, 0.99, 1)[0]


def rolled(series, model, dist, window):
    return rolling_forecasts(series, parse_model(model), dist, 0.99, window, 1).var[window:]


def fresh(series, model, dist, window):
    return [var(fit(series[row - window : row], model, dist)) for row in range(window, len(series))]


@pytest.fixture
def jiggled_fit(monkeypatch):
    """A fit rounds its series, which would undo the change. So the change is made after that."""
    standardise = fitting.standardise

    def fit_with(seed, *arguments):
        monkeypatch.setattr(fitting, "standardise", lambda *given: jiggled(standardise(*given), seed))
        return fit(*arguments)

    return fit_with


@pytest.mark.parametrize(("model", "dist"), FAMILIES)
def test_a_change_in_the_last_digit_leaves_the_forecast(currencies, jiggled_fit, model, dist):
    first, second = (jiggled_fit(seed, currencies["AUD"].to_numpy()[-1000:], model, dist) for seed in (1, 2))
    assert not np.array_equal(first.likelihood.series, second.likelihood.series)
    assert var(first) == pytest.approx(var(second), rel=2e-5)
    assert first.peak_doubt == second.peak_doubt


def test_so_it_does_where_the_maximum_is_on_a_corner(sp500, jiggled_fit):
    fits = [jiggled_fit(seed, sp500[-650:-400], "GJR(1,1)-M", "ged") for seed in range(4)]
    assert np.abs(fits[0].standardised).min() < 1e-6
    assert [var(each) for each in fits] == pytest.approx([var(fits[0])] * 4, rel=2e-5)


@pytest.mark.parametrize("model", ["GARCH(1,1)", "GARCH(1,1)-M", "AR(1)-GJR(1,1)"])
def test_refits_move_from_corner_to_corner(sp500, model):
    """With nu near 1, the GED has a corner wherever a shock is zero."""
    series = sp500[-710:]
    expected = fresh(series, model, "ged", 700)
    for seed in (1, 2):
        assert rolled(jiggled(series, seed), model, "ged", 700) == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize(
    ("currency", "rows"),
    [("USD", slice(-275, -20)), ("GBP", slice(-294, -40))],
    ids=["peaks of the volatility", "peaks of the mean"],
)
def test_arfima_refits_and_fresh_fits_choose_the_same_peak(currencies, currency, rows):
    series, model = currencies[currency].to_numpy()[rows], "ARFIMA(1,d,0)-GARCH(1,1)"
    assert rolled(series, model, "normal", 250) == pytest.approx(
        fresh(series, model, "normal", 250), rel=1e-4
    )


@pytest.fixture
def two_peaks(currencies):
    return 100 * currencies["USD"].to_numpy()[-280:-30]


def test_the_peaks_behind_a_note_are_there_in_the_likelihood_of_arch(two_peaks):
    peer = arch_model(two_peaks)
    peer.fit(disp="off")

    def peak_from(alpha, beta):
        found = minimize(
            lambda params: -arch_loglik(peer, params, two_peaks - params[0]),
            [0, two_peaks.var() * (1 - alpha - beta), alpha, beta],
            method="SLSQP",
            bounds=[(-1, 1), (1e-3, 1), (0, 1), (0, 0.95)],
            tol=1e-10,
        )
        variance = peer.fix(found.x).forecast().variance.iloc[-1, 0]
        return -found.fun, stats.norm.ppf(0.99) * np.sqrt(variance) - found.x[0]

    (lower, other_var), (higher, best_var) = sorted([peak_from(0.05, 0.0), peak_from(0.05, 0.75)])
    assert higher - lower < stats.chi2.ppf(0.95, 1) / 2
    assert abs(other_var / best_var - 1) > 0.05
    with pytest.warns(xlrisk.XlriskWarning, match="several peaks"):
        assert xlrisk.garch_var(two_peaks, confidence=0.99) == pytest.approx(best_var, rel=1e-4)


@pytest.mark.parametrize("model", ["GARCH(1,1)", "ARFIMA(1,d,0)-GARCH(1,1)"])
def test_a_model_as_the_method_notes_rival_peaks_too(two_peaks, model):
    with pytest.warns(xlrisk.XlriskWarning, match="In the fit of .*several peaks"):
        xlrisk.portfolio_var(two_peaks[:, None] / 100, [1.0], 0.99, method=model)
    with pytest.warns(xlrisk.XlriskWarning, match="In 1 of the fits of .*several peaks"):
        xlrisk.var_rolling(np.append(two_peaks / 100, 0.001), None, 0.99, model, 250)


def test_one_clear_peak_has_no_note(recent):
    with warnings.catch_warnings():
        warnings.simplefilter("error", xlrisk.XlriskWarning)
        xlrisk.garch_var(recent, "ARFIMA(1,d,0)-GARCH(1,1)", "ged")
        xlrisk.var_rolling(recent, None, 0.99, "GJR(1,1)", 980, 1, "t")


def test_among_the_cusps_of_aparch_each_row_is_a_fresh_fit_and_in_doubt(sp500):
    series, model = sp500[-702:], "APARCH(1,1)"
    assert estimates(fit(series[:700], model))["delta"] < 1
    with pytest.warns(xlrisk.XlriskWarning, match="In 2 of the fits .*delta is below 1"):
        forecasts = xlrisk.var_rolling(series, None, 0.99, model, 700)
    assert forecasts[700:] == pytest.approx(fresh(series, model, "normal", 700), rel=1e-6)
    with pytest.warns(xlrisk.XlriskWarning, match="delta is below 1"):
        xlrisk.garch_var(series[:700], model)
    assert fit(series[:700], "ZERO-APARCH(1,1)").peak_doubt is None
