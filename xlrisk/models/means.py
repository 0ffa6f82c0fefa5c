"""The ARFIMA mean: ar(L) (1 - L)^d (y[t] - mu - kappa sigma[t]) = ma(L) e[t].

The search runs over partial autocorrelations, where the stationary and invertible region is a box.
"""

from functools import lru_cache

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.models.filters import (
    Convolution,
    Recursion,
    fractional_weights,
    lagged_products,
    lagged_sum,
    leading_sum,
)
from xlrisk.models.parameters import Parameter, lagged
from xlrisk.models.spec import ModelSpec

_MAX_PARTIAL = 0.999
_MAX_D = 0.499
_MAX_KAPPA = 5.0
#: A gap between inverse roots, in standard errors of an autocorrelation, that a search finds in pure noise.
_CANCELLING = 5.0


def mean_parameters(spec: ModelSpec) -> list[Parameter]:
    return [
        *[Parameter("mu", -np.inf, np.inf)] * spec.constant,
        *lagged("ar", spec.ar, -_MAX_PARTIAL, _MAX_PARTIAL),
        *lagged("ma", spec.ma, -_MAX_PARTIAL, _MAX_PARTIAL),
        *[Parameter("d", -_MAX_D, _MAX_D)] * (spec.d is None),
        *[Parameter("kappa", -_MAX_KAPPA, _MAX_KAPPA)] * spec.in_mean,
    ]


class Mean:
    """The mean at given values of `mean_parameters`, for series of `count` rows."""

    def __init__(self, spec: ModelSpec, values: Vector, count: int) -> None:
        rest: list[float] = values.tolist()
        self._spec = spec
        self._count = count
        self.mu = rest.pop(0) if spec.constant else 0.0
        self.kappa = rest.pop() if spec.in_mean else 0.0
        self.d = rest.pop() if spec.d is None else spec.d
        self._ar_stages = _levinson(rest[: spec.ar])
        self._ma_stages = _levinson([-partial for partial in rest[spec.ar :]])
        self.ar = self._ar_stages[-1]
        self.ma = [-coefficient for coefficient in self._ma_stages[-1]]
        self._ma_inverse = Recursion(self._ma_stages[-1], count)
        self._difference = Convolution(fractional_weights(self.d, count), count) if self.d else None

    def reported(self, scale: float) -> list[float]:
        spec = self._spec
        last = [self.d] * (spec.d is None) + [self.kappa] * spec.in_mean
        return [self.mu * scale] * spec.constant + self.ar + self.ma + last

    def shocks(self, deviations: Vector) -> Vector:
        """The e behind these values of y - mu - kappa sigma."""
        differenced = self._differenced(deviations)
        if self.ar:
            differenced = differenced - lagged_sum(differenced, self.ar)
        return self._ma_inverse.forward(differenced)

    def deviations(self, shocks: Vector) -> Vector:
        """The inverse of `shocks`."""
        differenced = Recursion(self.ar, self._count).forward(shocks + lagged_sum(shocks, self.ma))
        if not self.d:
            return differenced
        return Convolution(fractional_weights(-self.d, self._count), self._count).forward(differenced)

    def pull_back(self, shocks_bar: Vector) -> Vector:
        """The transpose of `shocks`."""
        bar = self._ma_inverse.backward(shocks_bar)
        if self.ar:
            bar = bar - leading_sum(bar, self.ar)
        return self._difference.backward(bar) if self._difference else bar

    def gradient(self, deviations: Vector, shocks: Vector, shocks_bar: Vector) -> list[float]:
        """With respect to the AR and MA partial autocorrelations, and d where it is estimated."""
        spec = self._spec
        bar = self._ma_inverse.backward(shocks_bar)
        gradient = []
        if spec.ar:
            ar_bar = -lagged_products(bar, self._differenced(deviations), spec.ar)
            gradient += _levinson_gradient(self._ar_stages, ar_bar.tolist())
        if spec.ma:
            ma_bar = -lagged_products(bar, shocks, spec.ma)
            gradient += _levinson_gradient(self._ma_stages, ma_bar.tolist())
        if spec.d is None:
            gradient.append(shocks_bar.dot(_log_difference(self._count).forward(shocks)))
        return gradient

    @property
    def roots_nearly_cancel(self) -> bool:
        """Whether an AR and an MA root are closer than this many rows can tell apart.

        Such a pair can sit almost anywhere, so the likelihood has a maximum wherever it fits some noise.
        """
        if not (self.ar and self.ma):
            return False
        ar, ma = np.roots([1, *np.negative(self.ar)]), np.roots([1, *self.ma])
        return bool(np.abs(ar[:, None] - ma).min() < _CANCELLING / self._count**0.5)

    def _differenced(self, deviations: Vector) -> Vector:
        return self._difference.forward(deviations) if self._difference else deviations


def partial_autocorrelations(coefficients: list[float]) -> list[float] | None:
    """Those of an autoregression, or None where it is not stationary."""
    partials: list[float] = []
    while coefficients:
        *rest, last = coefficients
        if abs(last) >= 1:
            return None
        partials.insert(0, last)
        coefficients = [(a + last * b) / (1 - last**2) for a, b in zip(rest, rest[::-1], strict=True)]
    return partials


def _levinson(partials: list[float]) -> list[list[float]]:
    """The coefficients of the autoregressions of order 0, 1, ... with these partial autocorrelations."""
    stages: list[list[float]] = [[]]
    for partial in partials:
        last = stages[-1]
        stages.append([*(a - partial * b for a, b in zip(last, last[::-1], strict=True)), partial])
    return stages


def _levinson_gradient(stages: list[list[float]], bar: list[float]) -> list[float]:
    gradient: list[float] = []
    for order in range(len(bar), 0, -1):
        *rest, last = bar
        gradient.insert(0, last - sum(a * b for a, b in zip(rest, stages[order - 1][::-1], strict=True)))
        bar = [a - stages[order][-1] * b for a, b in zip(rest, rest[::-1], strict=True)]
    return gradient


@lru_cache(maxsize=2)
def _log_difference(count: int) -> Convolution:
    """log(1 - L), which turns (1 - L)^d into its derivative with respect to d."""
    return Convolution(np.append(0.0, -1 / np.arange(1.0, count)), count)
