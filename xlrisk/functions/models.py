"""ARFIMA-GARCH models. Formulas on the same data, model and distribution share one fit."""

from math import erfc, sqrt
from typing import TYPE_CHECKING, Annotated

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError, blaming
from xlrisk.functions.rolling import Distribution
from xlrisk.models.spec import MAX_RETURNS, MAX_STEPS, parse_model
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.doubts import note_loss_beyond_value
from xlrisk.registry.inputs import model_arguments
from xlrisk.registry.inputs.model_arguments import Estimates
from xlrisk.registry.kinds import Confidence, FittedReturns, Kind, Layout, OneFittedSeries, whole, word
from xlrisk.registry.results import Across, AssetMatrix, ByRow, Labelled, PerSeries, Table
from xlrisk.risk import diagnostics
from xlrisk.risk.methods import Measure

if TYPE_CHECKING:
    from xlrisk.models.fit import Fit

TOPIC = "Time-series models"

DEFAULT_MODEL = "GARCH(1,1)"
CANDIDATES = (
    "ARCH(1)", "GARCH(1,1)", "GJR(1,1)", "EGARCH(1,1)", "FIGARCH(1,1)", "GARCH(1,1)-M", "AR(1)-GARCH(1,1)",
    "AR(1)-GJR(1,1)", "ARFIMA(0,d,0)-GARCH(1,1)",
)  # fmt: skip

OneModel = Annotated[
    str, Kind("A model such as GJR(1,1) or ARFIMA(1,d,0)-GARCH(1,1).", model_arguments.read_model)
]
Models = Annotated[
    object,
    Kind(
        "A model such as GJR(1,1), or a range with one for each series.",
        model_arguments.read_model_per_series,
    ),
]
Candidates = Annotated[
    tuple[str, ...] | None,
    Kind("A range of models; nine common ones if left out.", model_arguments.read_candidates),
]
Params = Annotated[
    Estimates,
    Kind(
        "The parameters in the order of GARCH_FIT, or labelled with its names, or its whole table.",
        model_arguments.read_estimates,
    ),
]
Steps = Annotated[int, whole(f"Periods ahead, up to {MAX_STEPS}.", at_most=MAX_STEPS)]
Count = Annotated[int, whole(f"How many returns, up to {MAX_RETURNS:,}.", at_most=MAX_RETURNS)]
Seed = Annotated[int, whole("The same seed gives the same series.", at_least=0, at_most=2**32 - 1)]
Correlation = Annotated[str, word("Model of the correlation", ("constant", "dcc"))]

PerStep = Annotated[Matrix, Across(None, ("mean", "variance"))]
FittedPath = Annotated[Matrix, ByRow(columns=("mean", "volatility", "standardised residual"))]
Simulated = Annotated[Matrix, Across(None, ("simulated",))]


def _fit(series: Vector, model: str, dist: str, name: str = "returns") -> "Fit":
    from xlrisk.models.fit import fit_model

    with blaming(name):
        fit = fit_model(series, parse_model(model), dist)
    if fit.has_extreme_tails:
        messages.warn(
            "extreme-tails",
            "the fitted tails are so heavy that the variance barely exists, so it is unreliable. Look for "
            "stale or bad prices with DATA_CHECK.",
            name,
        )
    if doubt := fit.peak_doubt:
        messages.warn(doubt.code, f"in the fit of {fit.model.spec}, {doubt}", name)
    return fit


def _fit_each(returns: Matrix, model: object, dist: str, layout: Layout) -> list["Fit"]:
    names = [f'returns, "{name}"' for name in layout.names()] if returns.shape[1] > 1 else ["returns"]
    models = np.broadcast_to(np.asarray(model), len(names))
    return [_fit(y, str(m), dist, name) for y, m, name in zip(returns.T, models, names, strict=True)]


def _next_period(fits: list["Fit"]) -> Matrix:
    """A row of means and a row of variances."""
    from xlrisk.models.forecast import forecast

    return np.column_stack([np.concatenate(forecast(fit, 1)) for fit in fits])


def _losses(fits: list["Fit"], confidence: float, horizon: int, measure: Measure) -> Vector:
    from xlrisk.models.forecast import value_at_risk_and_shortfall

    losses = [value_at_risk_and_shortfall(fit, confidence, horizon)[measure == "es"] for fit in fits]
    for fit, loss in zip(fits, losses, strict=True):
        note_loss_beyond_value(loss, fit.scale * fit.likelihood.series)
    return np.array(losses)


@worksheet_function(topic=TOPIC, example='usd_returns, "GARCH(1,1)", "t"')
def garch_fit(
    returns: OneFittedSeries, model: OneModel = DEFAULT_MODEL, dist: Distribution = "normal"
) -> Labelled:
    """A model's maximum-likelihood estimates with their standard errors, then loglik, aic and bic.

    p tests an estimate against zero, with the robust standard error. A parameter that is at one of its limits
    has no standard error.
    """
    from xlrisk.models.inference import standard_errors

    fit = _fit(returns[:, 0], model, dist)
    plain, robust = standard_errors(fit)
    if limits := fit.limits_reached:
        messages.warn("on-a-limit", f"In the fit of {fit.model.spec}, {'; '.join(limits)}.")
    if np.isnan(plain).all():
        messages.warn(
            "no-standard-errors",
            f"The fit of {fit.model.spec} has no standard errors: the data do not pin it down.",
        )
    rows: list[list[object]] = [
        [name, estimate, error, sandwich, erfc(abs(estimate / sandwich) / sqrt(2))]
        for name, estimate, error, sandwich in zip(fit.model.names, fit.estimates, plain, robust, strict=True)
    ]
    criteria = {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
    rows += [[name, value, None, None, None] for name, value in criteria.items()]
    return Table(["name", "estimate", "standard error", "robust standard error", "p"], rows)


@worksheet_function(topic=TOPIC, example='usd_returns, "GARCH(1,1)", "normal", 3')
def garch_forecast(
    returns: OneFittedSeries, model: OneModel = DEFAULT_MODEL, dist: Distribution = "normal", steps: Steps = 1
) -> PerStep:
    """The mean and the variance of each coming period's return: one row a step."""
    from xlrisk.models.forecast import forecast

    return np.column_stack(forecast(_fit(returns[:, 0], model, dist), steps))


@worksheet_function(topic=TOPIC, example="usd_returns")
def garch_path(
    returns: OneFittedSeries, model: OneModel = DEFAULT_MODEL, dist: Distribution = "normal"
) -> FittedPath:
    """For each row, the fitted mean, the volatility and the standardised residual.

    The parameters come from the whole series. For a backtest, use VAR_ROLLING, which never looks ahead.
    """
    fit = _fit(returns[:, 0], model, dist)
    return np.column_stack([fit.means, fit.volatilities, fit.standardised])


@worksheet_function(topic=TOPIC, example='asset_returns, "GARCH(1,1)", "t", 0.99')
def garch_var(
    returns: FittedReturns,
    model: Models = DEFAULT_MODEL,
    dist: Distribution = "normal",
    confidence: Confidence = 0.95,
    horizon: Steps = 1,
    *,
    layout: Layout,
) -> PerSeries:
    """Each series' VaR over the coming periods, from a fitted model.

    Beyond one period it is the quantile of the summed returns in a seeded simulation of the model.
    """
    return _losses(_fit_each(returns, model, dist, layout), confidence, horizon, "var")


@worksheet_function(topic=TOPIC, example='asset_returns, "GARCH(1,1)", "t", 0.975')
def garch_es(
    returns: FittedReturns,
    model: Models = DEFAULT_MODEL,
    dist: Distribution = "normal",
    confidence: Confidence = 0.95,
    horizon: Steps = 1,
    *,
    layout: Layout,
) -> PerSeries:
    """Each series' expected shortfall over the coming periods, from a fitted model.

    Beyond one period it comes from the same seeded simulation as GARCH_VAR.
    """
    return _losses(_fit_each(returns, model, dist, layout), confidence, horizon, "es")


@worksheet_function(topic=TOPIC, example="asset_returns")
def garch_means(
    returns: FittedReturns, model: Models = DEFAULT_MODEL, dist: Distribution = "normal", *, layout: Layout
) -> PerSeries:
    """Each series' expected return for the next period, as MEANVAR_W takes them."""
    return np.asarray(_next_period(_fit_each(returns, model, dist, layout))[0])


@worksheet_function(topic=TOPIC, example="asset_returns")
def garch_cov(
    returns: FittedReturns,
    model: Models = DEFAULT_MODEL,
    dist: Distribution = "normal",
    correlation: Correlation = "constant",
    *,
    layout: Layout,
) -> AssetMatrix:
    """Next period's covariance matrix: each series' own variance forecast, joined by a correlation.

    `constant` is the sample correlation of the standardised residuals; `dcc` is Engle's DCC(1,1) on them.
    """
    from xlrisk.models.correlation import check_dcc_size, constant_correlation, dynamic_correlation

    if correlation == "dcc":
        check_dcc_size(*returns.shape)
    fits = _fit_each(returns, model, dist, layout)
    shocks = np.column_stack([fit.standardised for fit in fits])
    corr = dynamic_correlation(shocks).correlation if correlation == "dcc" else constant_correlation(shocks)
    volatilities = np.sqrt(_next_period(fits)[1])
    return np.asarray((corr + corr.T) / 2 * np.outer(volatilities, volatilities))


def _residual_tests(fit: "Fit") -> list[float]:
    from scipy.special import chdtrc

    fitted = fit.model.spec.ar + fit.model.spec.ma
    lags = max(10, fitted + 5)
    statistic = diagnostics.ljung_box(fit.standardised, lags)[0]
    return [chdtrc(lags - fitted, statistic), diagnostics.arch_lm(fit.standardised, 10)[1]]


@worksheet_function(topic=TOPIC, example='usd_returns, "GJR(1,1)"')
def garch_select(
    returns: OneFittedSeries, models: Candidates = None, dist: Distribution = "normal"
) -> Labelled:
    """Models ranked by BIC, best first, with Ljung-Box and ARCH-LM tests of their standardised residuals.

    A small p means that the model leaves autocorrelation, or volatility clustering, unexplained. A model that
    cannot be fitted comes last, with the reason.
    """
    fits, failures = [], {}
    for model in models or CANDIDATES:
        try:
            fits.append((model, _fit(returns[:, 0], model, dist)))
        except NumericalError as error:
            failures[model] = error
    if not fits:
        raise next(iter(failures.values()))
    rows: list[list[object]] = [
        [
            model,
            len(fit.theta),
            fit.loglik,
            fit.aic,
            fit.bic,
            *_residual_tests(fit),
            "; ".join(fit.limits_reached),
        ]
        for model, fit in sorted(fits, key=lambda pair: pair[1].bic)
    ]
    rows += [[model, *[None] * 6, str(error)] for model, error in failures.items()]
    return Table(["model", "parameters", "loglik", "aic", "bic", "Ljung-Box p", "ARCH-LM p", "note"], rows)


@worksheet_function(topic=TOPIC, example='garch_params, "GARCH(1,1)", 5')
def garch_simulate(
    params: Params, model: OneModel, count: Count, dist: Distribution = "normal", seed: Seed = 0
) -> Simulated:
    """A column of returns simulated from a model with the given parameters."""
    from xlrisk.models.model import Model
    from xlrisk.models.simulate import simulate

    built = Model(parse_model(model), dist)
    with blaming("params"):
        return simulate(built, params.in_order(built.names), count, seed)[:, None]
