"""Fitting a model to a series by maximum likelihood."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.models.cache import digest
from xlrisk.models.likelihood import Likelihood
from xlrisk.models.model import Model, Path
from xlrisk.models.optimiser import Optimum
from xlrisk.models.peaks import peak_doubt
from xlrisk.models.screening import check_series
from xlrisk.models.search import Search
from xlrisk.models.spec import ModelSpec
from xlrisk.models.tuned import likelihood_of
from xlrisk.notices import Notice

_GRID = 2.0**-32
_EXTREME_NU = 2.2
COLLAPSED = 1e-7


@dataclass(frozen=True)
class Fit:
    """A converged fit. The likelihood, the peaks and the path are those of the series over `scale`."""

    likelihood: Likelihood
    #: The maxima that were found, highest first.
    peaks: list[Optimum]
    path: Path
    scale: float

    @property
    def model(self) -> Model:
        return self.likelihood.model

    @property
    def optimum(self) -> Optimum:
        return self.peaks[0]

    @property
    def theta(self) -> Vector:
        return self.optimum.theta

    @property
    def estimates(self) -> Vector:
        return self.model.reported(self.theta, self.scale)

    @property
    def loglik(self) -> float:
        return float(self.optimum.value) - len(self.path.shocks) * math.log(self.scale)

    @property
    def aic(self) -> float:
        return 2 * len(self.theta) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return len(self.theta) * math.log(len(self.path.shocks)) - 2 * self.loglik

    @property
    def means(self) -> Vector:
        return self.scale * (self.likelihood.series - self.path.shocks)

    @property
    def volatilities(self) -> Vector:
        return self.scale * np.sqrt(self.path.variances)

    @property
    def standardised(self) -> Vector:
        return self.path.shocks / np.sqrt(self.path.variances)

    @property
    def limits_reached(self) -> list[str]:
        """In words, each edge of the allowed region that the estimate lies on."""
        region = self.model.region
        return [region.meanings[row] for row in np.flatnonzero(region.binding(self.theta))]

    @property
    def has_extreme_tails(self) -> bool:
        """Whether a t has so few degrees of freedom that its variance says little about its spread."""
        return self.model.dist in ("t", "skewt") and 1 / self.theta[self.model.shape_part][0] < _EXTREME_NU

    @property
    def peak_doubt(self) -> Notice | None:
        return peak_doubt(self.likelihood, self.peaks)

    @cached_property
    def key(self) -> tuple[bytes, ModelSpec, str]:
        """For caching what follows from the fit, whatever the series' units."""
        return digest(self.likelihood.series), self.model.spec, self.model.dist


def fit_model(series: Vector, spec: ModelSpec, dist: str) -> Fit:
    check_series(series)
    with np.errstate(all="ignore"):
        scale = float(series.std())
        if not 1e-60 < scale < 1e60:
            raise XlriskError("The returns are too large or too small to compute with. Change their unit.")
        scaled = standardise(series, scale)
        search = Search(scaled)
        peaks, likelihood = search.peaks(spec, dist), likelihood_of(search.model(spec, dist), scaled)
        path = likelihood.path(peaks[0].theta)
    if path is None or not peaks[0].converged:
        raise NumericalError(
            f"The fit of {spec} did not converge, even from fresh starts. Try a simpler model or more data, "
            "and look for bad prices with DATA_CHECK."
        )
    if path.variances.min() < COLLAPSED * path.presample:
        raise NumericalError(
            f"The fit of {spec} is degenerate: its variance collapses to zero, as happens on runs of zeros "
            "or beside a huge outlier. Look for bad prices with DATA_CHECK."
        )
    return Fit(likelihood, peaks, path, scale)


def standardise(series: Vector, scale: float) -> Vector:
    """Rounding gives fractions and percentages the same bits, and so the same route among local maxima."""
    return np.round(series / (scale * _GRID)) * _GRID + 0.0  # adding zero turns -0.0 into 0.0
