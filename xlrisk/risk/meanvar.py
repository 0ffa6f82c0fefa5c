"""Mean-VaR portfolios: maximise (2 tau + 1) mean - z volatility, with weights that add up to 1."""

from dataclasses import dataclass
from math import floor, inf, log10, sqrt

import numpy as np

from xlrisk.arrays import Mask, Matrix, Vector
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.risk.conic import solve_conic
from xlrisk.risk.covariance import standardised

_FRONTIER_POINTS = 21
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class _Line:
    """The mean-variance efficient weights base + t * slope, with some weights held fixed.

    The two parts are uncorrelated, so the variance is base_variance + t^2 * slope_variance.
    """

    base: Vector
    slope: Vector
    base_variance: float
    slope_variance: float

    def optimum(self, price_of_risk: float) -> Vector | None:
        """Paper 4's closed form, where t = volatility / price_of_risk. None if the line rises without end."""
        room = price_of_risk**2 - self.slope_variance
        return self.base + sqrt(self.base_variance / room) * self.slope if room > 0 else None


def _efficient_line(means: Vector, cov: Matrix, weights: Vector, free: Mask) -> _Line:
    chosen = np.flatnonzero(free)
    count = chosen.size
    base, slope = np.where(free, 0.0, weights), np.zeros(len(means))
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = cov[chosen][:, chosen]
    system[count, count] = 0
    sides = np.zeros((count + 1, 2))
    sides[:count, 0], sides[count, 0] = -(cov @ base)[chosen], 1 - base.sum()
    sides[:count, 1] = means[chosen] - means[chosen[0]]  # equal means give a slope of exactly zero
    base[chosen], slope[chosen] = np.linalg.solve(system, sides)[:count].T
    return _Line(base, slope, max(float(base @ cov @ base), 0), max(float(slope @ cov @ slope), 0))


def _is_invertible(cov: Matrix) -> bool:
    return bool(np.linalg.eigvalsh(standardised(cov))[0] > 1e-11)


def check_max_weight(max_weight: float | None, count: int) -> None:
    if max_weight is not None and max_weight * count < 1 - 1e-12:
        raise XlriskError(
            f"{count} weights of at most {max_weight:g} cannot add up to 1. Give at least 1/{count}.",
            argument="max_weight",
        )


class MeanVar:
    """One problem, solved for any tau. Each solution starts the next, which makes frontiers cheap."""

    def __init__(
        self, means: Vector, cov: Matrix, z: float, allow_short: bool = False, max_weight: float | None = None
    ) -> None:
        check_max_weight(max_weight, len(means))
        scale = sqrt(np.diag(cov).max()) or 1.0  # the tolerances then hold in any unit
        self._means, self._cov, self._z = means / scale, cov / scale**2, z
        self._lower = -inf if allow_short else 0.0
        self._upper = inf if max_weight is None else max_weight
        self._unconstrained = allow_short and max_weight is None
        self._weights, self._free = self._start()

    def weights(self, tau: float) -> Vector:
        price_of_risk = self._z / (2 * tau + 1)
        if self._unconstrained and tau >= (limit := self._unbounded_from()):
            raise _unbounded(limit)
        try:
            if self._walk_active_set(price_of_risk):
                return self._weights.copy()
        except np.linalg.LinAlgError:
            pass
        self._weights, self._free = self._start()
        return solve_conic(self._means, self._cov, price_of_risk, self._lower, self._upper)

    def largest_long_tau(self) -> float:
        """The largest tau at which the closed form has no short position."""
        if not _is_invertible(self._cov):
            raise NumericalError(
                "the closed form needs its inverse, and it is singular. Drop a duplicate or constant "
                "series, or use SAMPLE_COV with shrink.",
                argument="cov",
            )
        line = self._whole_line()
        falling = line.slope < 0
        if not falling.any() and line.base.min() >= 0:
            raise NumericalError(
                "they are all equal, so the weights are the same at every tau.", argument="means"
            )
        t = float(np.min(-line.base[falling] / line.slope[falling], initial=inf))
        tau = (self._z * t / sqrt(line.base_variance + t**2 * line.slope_variance) - 1) / 2
        if not tau >= 0 or (line.base + t * line.slope).min() < -_TOLERANCE:
            raise NumericalError(
                "The closed form has a short position at every tau. MEANVAR_W gives the long-only optimum."
            )
        return tau

    def spanning_taus(self) -> Vector:
        """Taus from the least VaR to the highest mean, or nearly to where the problem is unbounded."""
        last = 0.9 * self._unbounded_from() if self._unconstrained else self._last_useful_tau()
        last = last if 0 < last < inf else 1.0
        taus = (np.geomspace(1, 2 * last + 1, _FRONTIER_POINTS) - 1) / 2
        return np.array([float(f"{tau:.3g}") for tau in taus])

    def _last_useful_tau(self) -> float:
        least = self._means @ self.weights(0)
        nearly_most = least + 0.999 * (self._means @ self.weights(1e6) - least)
        low, high = -2.0, 6.0
        for _ in range(9):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if self._means @ self.weights(10**middle) < nearly_most else (low, middle)
            )
        return float(10**high)

    def _whole_line(self) -> _Line:
        return _efficient_line(self._means, self._cov, self._weights, np.ones(len(self._means), dtype=bool))

    def _unbounded_from(self) -> float:
        """The tau beyond which a long-short portfolio that costs nothing is worth scaling up for ever."""
        centring = np.eye(len(self._means)) - 1 / len(self._means)
        variances, directions = np.linalg.eigh(centring @ self._cov @ centring)
        gains = directions.T @ (self._means - self._means.mean())
        risky = variances > 1e-13 * max(variances[-1], 1e-3)
        if np.abs(gains[~risky]).max(initial=0) > 1e-9 * np.abs(self._means).max():
            return -inf
        best_ratio = sqrt(np.sum(gains[risky] ** 2 / variances[risky]))
        return (self._z / best_ratio - 1) / 2 if best_ratio else inf

    def _start(self) -> tuple[Vector, Mask]:
        count = len(self._means)
        if self._lower < 0:
            return np.full(count, 1 / count), np.ones(count, dtype=bool)
        # Long-only optima hold few assets, so start from the few that are best on their own.
        best_first = np.argsort(self._z * np.sqrt(np.abs(np.diag(self._cov))) - self._means, kind="stable")
        cap = min(self._upper, 1.0)
        weights, free = np.zeros(count), np.zeros(count, dtype=bool)
        weights[best_first] = np.clip(1 - cap * np.arange(count), 0, cap)
        free[best_first[np.count_nonzero(weights) - 1]] = True
        return weights, free

    def _walk_active_set(self, price_of_risk: float) -> bool:
        """Apply the closed form to the weights that are off their bounds. True once optimality is proved."""
        for _ in range(10 * len(self._means) + 20):
            line = _efficient_line(self._means, self._cov, self._weights, self._free)
            target = line.optimum(price_of_risk)
            step = line.slope if target is None else target - self._weights
            if self._stop_at_bound(step, inf if target is None else 1.0):
                continue
            if target is None:
                return False
            self._weights = np.clip(target, self._lower, self._upper)
            exposure = self._cov @ target
            variance = target @ exposure
            if variance < 1e-14:  # volatility has no gradient at zero
                return False
            gradient = self._means - price_of_risk * exposure / sqrt(variance)
            gradient -= gradient[self._free].mean()
            if np.abs(gradient[self._free]).max() > 1e-8 * (1 + price_of_risk):
                return False
            gain = np.where(self._weights >= self._upper, -gradient, gradient) * ~self._free
            if gain.max() <= _TOLERANCE:
                return True
            self._free[gain.argmax()] = True
        return False

    def _stop_at_bound(self, step: Vector, length: float) -> bool:
        """Move along `step` as far as the first bound, if one comes within `length`, and fix that weight."""
        moving = np.flatnonzero(np.abs(step) > 1e-14)
        if not moving.size or np.count_nonzero(self._free) == 1:
            return False
        bounds = np.where(step[moving] > 0, self._upper, self._lower)
        reach = (bounds - self._weights[moving]) / step[moving]
        first = reach.argmin()
        if reach[first] >= length:
            return False
        self._weights = self._weights + reach[first] * step
        self._weights[moving[first]] = bounds[first]
        self._free[moving[first]] = False
        return True


def _unbounded(limit: float) -> NumericalError:
    if limit <= 0:
        return NumericalError(
            "With short sales the problem is unbounded at every tau: some long-short portfolio gains more "
            "than it risks. Forbid shorts, give max_weight, or check the means and duplicate series."
        )
    digits = 10.0 ** (4 - floor(log10(limit)))
    return NumericalError(
        f"with short sales the problem is unbounded. The largest usable tau is "
        f"{floor(limit * digits) / digits:g}; go no higher, forbid shorts, or give max_weight.",
        argument="tau",
    )
