"""A model put together: a mean, a volatility process and a distribution, over one parameter vector."""

from functools import partial
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.models.distributions import distribution
from xlrisk.models.means import Mean, mean_parameters
from xlrisk.models.region import Region
from xlrisk.models.spec import ModelSpec
from xlrisk.models.volatility import volatility_process

_NUDGE = 1e-8


class Path(NamedTuple):
    """What a model makes of a series."""

    shocks: Vector
    variances: Vector
    #: The variance, and the squared shock, of every period before the first: the mean squared shock.
    presample: float


class Model:
    """`theta` is always a point of the search; `reported` turns it into the parameters that users see."""

    def __init__(self, spec: ModelSpec, dist: str) -> None:
        self.spec = spec
        self.dist = dist
        self.process = volatility_process(spec)
        self.distribution = distribution(dist)
        mean, volatility = mean_parameters(spec), self.process.parameters()
        self.parameters = [*mean, *volatility, *self.distribution.parameters]
        self.names = [parameter.name for parameter in self.parameters]
        self.mean_part = slice(len(mean))
        self.volatility_part = slice(len(mean), len(mean) + len(volatility))
        self.shape_part = slice(len(mean) + len(volatility), None)
        self.region = Region(self.parameters, self.process.constraints())
        self.kinked = bool(mean) and (self.process.kinked or dist == "ged")

    def mean(self, theta: Vector, count: int) -> Mean:
        return Mean(self.spec, theta[self.mean_part], count)

    def has_cusps(self, theta: Vector) -> bool:
        """Whether the corners are infinitely steep, as APARCH's are with delta below 1."""
        return self.kinked and self.spec.family == "APARCH" and bool(theta[self.volatility_part][-1] < 1)

    def search_units(self, theta: Vector) -> Vector:
        """What each of the process's parameters is multiplied by in `theta`."""
        half_moments = partial(self.distribution.half_moments, theta[self.shape_part])
        return self.process.search_units(theta[self.volatility_part], half_moments)

    def volatility(self, theta: Vector) -> Vector:
        """The parameters of the process, as its recursion takes them."""
        values = theta[self.volatility_part]
        return values / self.search_units(theta) if self.process.unit_arguments else values

    def search_gradient(self, theta: Vector, gradient: Vector) -> Vector:
        """With respect to `theta`, from one whose volatility part is with respect to `volatility`."""
        if not self.process.unit_arguments:
            return gradient
        part, units, chained = self.volatility_part, self.search_units(theta), gradient.copy()
        chained[part] /= units
        units_bar = -chained[part] * theta[part] / units
        for place, name in enumerate(self.names):
            if place >= part.stop or name.startswith(self.process.unit_arguments):
                nudged = theta.copy()
                nudged[place] += _NUDGE
                chained[place] += units_bar.dot(self.search_units(nudged) - units) / _NUDGE
        return chained

    def reported(self, theta: Vector, scale: float) -> Vector:
        """The parameters of a series `scale` times as large as the one that `theta` describes."""
        return np.concatenate(
            (
                self.mean(theta, 1).reported(scale),
                self.process.rescaled(self.volatility(theta), scale),
                self.distribution.reported(theta[self.shape_part]),
            )
        )

    def embed(self, nested: "Model", theta: Vector) -> Vector:
        """The point at which this model is the nested one at `theta`."""
        values = self.process.inherit(
            nested.spec.family, dict(zip(nested.names, theta.tolist(), strict=True))
        )
        return self.region.clip(np.array([values.get(p.name, p.neutral) for p in self.parameters]))
