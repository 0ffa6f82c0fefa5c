"""One-period forecasts from a model that is refitted on a moving window."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.models.cache import CACHE, digest
from xlrisk.models.distributions import distribution
from xlrisk.models.fit import COLLAPSED, Fit, fit_model
from xlrisk.models.optimiser import Optimum, climb, follow
from xlrisk.models.peaks import contenders, countless_peaks, peak_doubt
from xlrisk.models.screening import check_length, check_series, may_be_stale
from xlrisk.models.spec import ModelSpec
from xlrisk.models.starts import fresh_starts, memory_starts, probed_starts
from xlrisk.models.tuned import likelihood_of
from xlrisk.notices import Notice, as_one, warning

#: This many fresh starts are tried while the window moves by its own length.
_SCOUTS_PER_WINDOW = 100
_PEAKS_FOLLOWED = 3
_LONGEST_PAUSE = 20


class RollingForecasts(NamedTuple):
    """Positive losses, a row for each return. NaN in the warm-up, and until a first fit succeeds."""

    var: Vector
    es: Vector
    failed_refits: int
    #: Why the first failed refit failed, or "".
    first_failure: str
    #: What makes the forecasts doubtful.
    doubt: Notice | None = None


class RollingFits(NamedTuple):
    """For each row, what the window before it gave."""

    means: Vector
    volatilities: Vector
    shapes: Matrix
    #: The maximum reached, on rows with a successful refit.
    logliks: Vector
    failed_refits: int
    first_failure: str
    doubt: Notice | None = None


def rolling_forecasts(
    series: Vector, model: ModelSpec, dist: str, confidence: float, window: int, refit: int
) -> RollingForecasts:
    """Row t is forecast from rows t - window to t - 1, with parameters estimated anew every `refit` rows."""
    fits = rolling_fits(series, model, dist, window, refit)
    known = np.isfinite(fits.volatilities)
    losses = np.full((2, len(series)), np.nan)
    tails = np.array(distribution(dist).tails(fits.shapes[known], 1 - confidence))
    losses[:, known] = -fits.means[known] - fits.volatilities[known] * tails
    return RollingForecasts(losses[0], losses[1], fits.failed_refits, fits.first_failure, fits.doubt)


def rolling_fits(series: Vector, model: ModelSpec, dist: str, window: int, refit: int) -> RollingFits:
    check_length(window, "The window")
    if len(series) <= window:
        raise XlriskError(
            f"The series is too short: its {len(series)} returns all go into the window of {window}."
        )
    key = ("rolling", digest(series), model, dist, window, refit)
    with np.errstate(all="ignore"):
        return CACHE.get(key, lambda: _roll(series, model, dist, window, refit))


def _roll(series: Vector, spec: ModelSpec, dist: str, window: int, refit: int) -> RollingFits:
    means, volatilities, logliks = np.full((3, len(series)), np.nan)
    shapes = np.full((len(series), len(distribution(dist).parameters)), np.nan)
    screen = may_be_stale(series, window)
    tracker: _Tracker | None = None
    failed, failure, pause = 0, None, _Pause()
    doubts: Counter[Notice | None] = Counter()
    for row in range(window, len(series)):
        returns = series[row - window : row]
        if (row - window) % refit == 0:
            try:
                if screen:
                    check_series(returns, first_row=row - window + 1)
                with pause.attempt(row):
                    if not (tracker and tracker.refit(returns)):
                        tracker = _Tracker(fit_model(returns, spec, dist), refit)
                logliks[row] = tracker.loglik
                doubts[tracker.doubt] += 1
            except XlriskError as error:
                failed, failure = failed + 1, failure or error
        if tracker:
            if math.isnan(logliks[row]):
                tracker.carry(returns)
            means[row], volatilities[row], shapes[row] = tracker.forecast
    if failure and not tracker:
        raise type(failure)(f"No window could be fitted. {failure}")
    counts = [warning(why.code, f"In {n:,} of the fits of {spec}, {why}") for why, n in doubts.items() if why]
    doubt = as_one(counts) if counts else None
    return RollingFits(means, volatilities, shapes, logliks, failed, str(failure or ""), doubt)


class _Pause:
    """A search that fails is slow, and the next window is nearly the same: after several, skip some rows."""

    def __init__(self) -> None:
        self._failures = 0
        self._until = 0

    @contextmanager
    def attempt(self, row: int) -> Iterator[None]:
        if row < self._until:
            raise NumericalError("The refit was skipped, after several that failed.")
        try:
            yield
        except NumericalError:
            self._failures += 1
            self._until = row + min(2 ** max(self._failures - 2, 0), _LONGEST_PAUSE)
            raise
        self._failures = 0


class _Tracker:
    """Follows a fit's peaks as the window moves."""

    def __init__(self, fit: Fit, refit: int) -> None:
        self._likelihood = likelihood_of(fit.model, fit.likelihood.series)
        self._scale = fit.scale
        #: Among many maxima of like height, the one followed would depend on where the run began.
        self._can_follow = not countless_peaks(fit.likelihood, fit.theta)
        self._peaks = fit.peaks
        self._forecast = self._likelihood.next_period(fit.theta)
        self._scouts_per_refit = _SCOUTS_PER_WINDOW * refit / len(fit.likelihood.series)
        self._scouts_due = 0.0
        self._turns = itertools.count()

    @property
    def loglik(self) -> float:
        return self._peaks[0].value - len(self._likelihood.series) * math.log(self._scale)

    @property
    def doubt(self) -> Notice | None:
        return peak_doubt(self._likelihood, self._peaks)

    @property
    def forecast(self) -> tuple[float, float, Vector]:
        """The mean, volatility and shape of the period after the window."""
        mean, variance = self._forecast
        volatility = math.sqrt(variance) if variance > 0 else math.nan
        return (
            self._scale * mean,
            self._scale * volatility,
            self._peaks[0].theta[self._likelihood.model.shape_part],
        )

    def carry(self, returns: Vector) -> None:
        """Move to this window with the last good parameters."""
        self._likelihood.series = returns / self._scale
        self._forecast = self._likelihood.next_period(self._peaks[0].theta)

    def refit(self, returns: Vector) -> bool:
        """Move to this window's maximum. False, with the parameters kept, where that takes a full search."""
        if not self._can_follow:
            return False
        likelihood = self._likelihood
        likelihood.series = scaled = returns / self._scale
        if not 0.1 < scaled.dot(scaled) / len(scaled) - (scaled.sum() / len(scaled)) ** 2 < 10:
            return False
        leader = follow(likelihood, self._peaks[0])
        if not leader.converged:
            return False
        peaks = contenders(self._with_rivals(leader))
        if countless_peaks(likelihood, peaks[0].theta):
            return False
        forecast = likelihood.next_period(peaks[0].theta)
        if not forecast[1] > COLLAPSED:
            return False
        self._peaks, self._forecast = peaks, forecast
        return True

    def _with_rivals(self, leader: Optimum) -> list[Optimum]:
        """Follow the other known maxima too, and now and then look for a new one from a fresh start."""
        likelihood = self._likelihood
        found = [leader, *(follow(likelihood, rival) for rival in self._peaks[1:_PEAKS_FOLLOWED])]
        self._scouts_due += self._scouts_per_refit
        if self._scouts_due >= 1:
            starts = probed_starts(likelihood, leader)
            if starts is None:
                starts = fresh_starts(likelihood, leader.theta[likelihood.model.mean_part])
            for _ in range(min(int(self._scouts_due), len(starts))):
                found.append(climb(likelihood, starts[next(self._turns) % len(starts)], found))
            for start in memory_starts(likelihood.model, leader.theta):
                found.append(climb(likelihood, start, found))
            self._scouts_due %= 1
        return found
