"""A time-series model as a VaR method. It joins `risk` and `models`, neither of which knows the other."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError, XlriskError, blaming
from xlrisk.models.fit import Fit, fit_model
from xlrisk.models.forecast import forecast, value_at_risk_and_shortfall
from xlrisk.models.likelihood import Likelihood
from xlrisk.models.rolling import rolling_forecasts
from xlrisk.models.spec import MAX_STEPS, MIN_RETURNS, ModelSpec
from xlrisk.notices import Notice, as_one, warning
from xlrisk.registry import messages
from xlrisk.risk.covariance import demeaned
from xlrisk.risk.methods.base import Estimate, Measure, Method, net

_NUDGE = 1e-4
_PATHS = 200


def _steps(horizon: float) -> int:
    if horizon != int(horizon) or horizon > MAX_STEPS:
        raise XlriskError(
            f"a model forecasts a whole number of periods, up to {MAX_STEPS}, and this is "
            f"{horizon:g}. The method adaptive takes any horizon.",
            argument="horizon",
        )
    return int(horizon)


@dataclass(frozen=True)
class _Forecasts(Estimate):
    #: None for a constant sample.
    fits: list[Fit | None]
    confidence: float

    def at_horizon(self, measure: Measure, horizon: float = 1) -> Vector:
        steps = _steps(horizon)
        return np.array(
            [
                value_at_risk_and_shortfall(fit, self.confidence, steps)[measure == "es"]
                if fit
                else -steps * mean
                for fit, mean in zip(self.fits, self.mean, strict=True)
            ]
        )


@dataclass(frozen=True)
class _Parts(Estimate):
    """Each position has its own mean gain, and the rest of the figure by its share in the volatility."""

    fit: Fit
    deviations: Matrix
    confidence: float

    @classmethod
    def of(cls, fit: Fit, gains: Matrix, confidence: float) -> "_Parts":
        mean, deviations = gains.mean(axis=0), demeaned(gains)
        shares = _volatility_shares(fit, deviations, 1)
        var, es = (shares * (x + mean.sum()) - mean for x in value_at_risk_and_shortfall(fit, confidence, 1))
        return cls(mean, var, es, fit, deviations, confidence)

    def at_horizon(self, measure: Measure, horizon: float = 1) -> Vector:
        steps = _steps(horizon)
        if steps == 1:
            return super().at_horizon(measure)
        loss = value_at_risk_and_shortfall(self.fit, self.confidence, steps)[measure == "es"]
        shares = _volatility_shares(self.fit, self.deviations, steps)
        return shares * (loss + steps * float(self.mean.sum())) - steps * self.mean


def _volatility_shares(fit: Fit, deviations: Matrix, steps: int) -> Vector:
    """The elasticity of the forecast volatility to each position, with the parameters held. They add up to 1.

    A position scales the whole series by its beta; only what is left of it changes the series' course.
    """
    whole = deviations.sum(axis=1)
    betas = whole @ deviations / (whole @ whole)
    log_volatility = partial(_log_volatility, fit, draws=_draws(fit, steps))
    shares = betas.copy()
    for position, own in enumerate(deviations.T):
        rest = (own - betas[position] * whole) / fit.scale
        if (size := rest.std()) > 1e-12:
            nudge = _NUDGE * rest / size
            shares[position] += size * (log_volatility(nudge) - log_volatility(-nudge)) / (2 * _NUDGE)
    if not np.isfinite(shares).all():
        raise NumericalError(
            f"the fit of {fit.model.spec} is too unstable to split. Use adaptive.", argument="method"
        )
    error = shares.sum() - 1  # of the finite differences
    exact: Vector = shares - error * np.abs(shares) / np.abs(shares).sum()
    return exact


def _draws(fit: Fit, steps: int) -> Matrix:
    """A few futures are enough: every nudged series meets the same ones."""
    chances = (np.arange(_PATHS) + 0.5) / _PATHS
    quantiles = fit.model.distribution.quantiles(fit.theta[fit.model.shape_part], chances)
    generator = np.random.RandomState(0)
    return np.column_stack([generator.permutation(quantiles) for _ in range(steps)])


def _log_volatility(fit: Fit, nudge: Vector, draws: Matrix) -> float:
    path = Likelihood(fit.model, fit.likelihood.series + nudge).path(fit.theta)
    if path is None:
        return np.nan
    values = fit.model.volatility(fit.theta)
    return float(
        np.log(fit.model.process.future_variances(values, path.shocks, path.presample, draws).sum()) / 2
    )


class ModelMethod(Method):
    """The model is fitted to the portfolio's own gains."""

    assumes = "A fitted model of volatility"
    min_observations = MIN_RETURNS
    quick = False
    rescales = True

    def __init__(self, spec: ModelSpec, dist: str) -> None:
        self.spec = spec
        self.dist = dist

    def _fit(self, series: Vector) -> Fit | None:
        if not np.ptp(series) > 1e-9 * np.abs(series).max():
            return None
        with blaming("method"):
            return fit_model(series, self.spec, self.dist)

    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        fits = [self._fit(sample) for sample in samples]
        figures = [
            (forecast(fit, 1)[0][0], *value_at_risk_and_shortfall(fit, confidence, 1))
            if fit
            else (mean, -mean, -mean)
            for fit, mean in zip(fits, samples.mean(axis=1), strict=True)
        ]
        mean, var, es = np.array(figures).T
        return _Forecasts(mean, var, es, fits, confidence)

    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        if fit := self._fit(totals):
            return _Parts.of(fit, gains, confidence)
        mean = gains.mean(axis=0)
        return Estimate(mean, -mean, -mean)

    def rolling(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Vector:
        return self.roll_each([gains], confidence, window, measure, refit=1)[:, 0]

    def roll_each(
        self, portfolios: list[Matrix], confidence: float, window: int, measure: Measure, refit: int
    ) -> Matrix:
        """`rolling` with a column for each portfolio. It notes what went wrong in any of the fits."""
        runs = [
            rolling_forecasts(net(gains), self.spec, self.dist, confidence, window, refit)
            for gains in portfolios
        ]
        if failed := sum(run.failed_refits for run in runs):
            cause = next(run.first_failure for run in runs if run.failed_refits)
            messages.warn(
                "failed-refits",
                f"{failed} refits failed, and kept the last good parameters. The first: {cause}",
            )
        messages.give(*(run.doubt for run in runs))
        return np.column_stack([run.var if measure == "var" else run.es for run in runs])[window:]

    def doubt(self, gains: Matrix, confidence: float, measure: Measure) -> Notice | None:
        fit = self._fit(net(gains))
        doubts = []
        if fit and fit.has_extreme_tails:
            doubts.append(
                warning(
                    "extreme-tails",
                    "The fitted tails are so heavy that the variance barely exists, so the result is "
                    "unreliable. Look for stale or bad prices with DATA_CHECK.",
                )
            )
        if fit and (doubt := fit.peak_doubt):
            doubts.append(warning(doubt.code, f"In the fit of {self.spec}, {doubt}"))
        return as_one(doubts) if doubts else None

    def rolling_doubt(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Notice | None:
        return None  # `rolling` has noted it
