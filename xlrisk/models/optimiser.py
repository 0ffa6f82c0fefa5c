"""Climbing to a local maximum of the likelihood: quasi-Newton steps within linear constraints."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.models.likelihood import Likelihood

_MAX_STEPS = 150
_MAX_ROUNDS = 6
_MAX_WARM_STEPS = 25
_MAX_BACKTRACKS = 12
#: A gain in log-likelihood too small to matter to any estimate.
NEGLIGIBLE = 1e-6
#: Climbs that end this close in log-likelihood have found one maximum.
SAME_HEIGHT = 1e-4
#: Differences below this are rounding, and must not stop a step that the gradient vouches for.
_NOISE = 1e-9
_CERTAIN = 1e-12
_SHORT_CLIMB = 1.0
_NEAR = 0.5
_NEAR_PARAMETERS = 0.05


class Optimum(NamedTuple):
    theta: Vector
    value: float
    #: An approximation to minus the Hessian.
    curvature: Matrix
    converged: bool


class _Ascent:
    """BFGS from a point. The caller silences numpy: trial points may overflow, and are then rejected."""

    def __init__(
        self, likelihood: Likelihood, theta: Vector, known: Sequence[Optimum] = (), free: Vector | None = None
    ) -> None:
        """`free` has 1 for each parameter that may move, and 0 for the others."""
        self._known = known
        self._free = free
        self._likelihood = likelihood
        self._region = likelihood.model.region
        self.theta = theta
        self.value, self.gradient = self._evaluate(theta)
        self.last_step = theta
        self.expected_gain = math.inf

    def run(self, curvature: Matrix, tolerance: float, max_steps: int) -> bool:
        """Step until the expected gain is within tolerance, and say whether it is. Updates `curvature`."""
        for _ in range(max_steps):
            if self._known and self.nearing():
                return True
            step = self._region.newton_step(self.theta, self.gradient, curvature)
            if step is None:
                return False
            slope = float(self.gradient.dot(step))
            self.last_step, self.expected_gain = step, slope / 2
            if abs(slope) < 2 * tolerance:
                return True
            if not (slope > 0 and self._advance(step, slope, curvature)):
                return abs(slope) < NEGLIGIBLE
        return False

    def nearing(self) -> Optimum | None:
        """The known maximum, if any, that is within a standard error and just above."""
        for optimum in self._known:
            if optimum.converged and 0 <= optimum.value - self.value < _NEAR:
                gap = self.theta - optimum.theta
                if gap.dot(gap) < _NEAR_PARAMETERS**2 and gap.dot(optimum.curvature.dot(gap)) < 2 * _NEAR:
                    return optimum
        return None

    def _evaluate(self, theta: Vector) -> tuple[float, Vector]:
        value, gradient = self._likelihood.value_and_gradient(theta)
        return value, gradient if self._free is None else gradient * self._free

    def _advance(self, step: Vector, slope: float, curvature: Matrix) -> bool:
        """Shorten the step until it gains. False if that neither moves the point nor teaches anything.

        A corner shows only in the gradient beyond it. Learning from a trial that overshot one turns the next
        step along the ridge, where otherwise every step would run into it again.
        """
        overshoot: tuple[Vector, Vector] | None = None
        for _ in range(_MAX_BACKTRACKS):
            theta = self._region.clip(self.theta + step)
            value, gradient = self._evaluate(theta)
            gain, change = value - self.value, self.gradient - gradient
            if gain >= 1e-4 * slope - _NOISE:
                if overshoot and step.dot(change) < 0.1 * slope:  # still as steep, so short of a corner
                    step, change = overshoot
                _update(curvature, step, change)
                self.theta, self.value, self.gradient = theta, value, gradient
                return True
            if math.isfinite(gain) and step.dot(change) > slope:
                overshoot = step, change
            # The top of the parabola through what is known, kept from either extreme.
            shrink = max(0.1, slope / (2 * (slope - gain))) if math.isfinite(gain) else 0.2
            step, slope = step * shrink, slope * shrink
            if slope < _NOISE:
                break
        if overshoot:
            _update(curvature, *overshoot)
        return overshoot is not None


def climb(likelihood: Likelihood, start: Vector, known: Sequence[Optimum] = ()) -> Optimum:
    """The maximum above `start`. It has converged when curvature measured near there finds nothing more.

    A climb that comes to the foot of a `known` maximum stops there, and returns that one.
    """
    ascent = _Ascent(likelihood, start, known)
    curvature = np.eye(len(start))
    if not math.isfinite(ascent.value):
        return Optimum(start, -math.inf, curvature, converged=False)
    arrived, kinked = False, likelihood.model.kinked
    tolerance = max(likelihood.tolerance, _NOISE) if kinked else likelihood.tolerance
    for _ in range(_MAX_ROUNDS):
        before, learnt, fresh = ascent.value, curvature, likelihood.information(ascent.theta)
        curvature = fresh.copy()
        if arrived and ascent.run(curvature, NEGLIGIBLE, 1):
            return Optimum(ascent.theta, ascent.value, learnt, converged=True)
        arrived = ascent.run(curvature, tolerance, _MAX_STEPS)
        if reached := ascent.nearing():
            return reached
        if likelihood.model.has_cusps(ascent.theta):
            on_a_cusp = _climb_holding_mean(likelihood, ascent.theta)
            if on_a_cusp.converged and likelihood.model.has_cusps(on_a_cusp.theta):
                return on_a_cusp
        # Curvature that was measured far away may be too great here, and hide what is left to gain.
        trusted = ascent.expected_gain < _CERTAIN or ascent.value - before < _SHORT_CLIMB
        if arrived and trusted and not kinked:
            return Optimum(ascent.theta, ascent.value, curvature, converged=True)
        if ascent.value - before < SAME_HEIGHT:
            return Optimum(ascent.theta, ascent.value, fresh, arrived)
    return Optimum(ascent.theta, ascent.value, curvature, converged=False)


def follow(likelihood: Likelihood, last: Optimum) -> Optimum:
    """The maximum near that of almost the same series, reached with the curvature learnt there."""
    if likelihood.model.kinked:  # curvature learnt at a corner would hold the climb where that corner was
        return climb(likelihood, last.theta)
    ascent, curvature = _Ascent(likelihood, last.theta), last.curvature.copy()
    if not (math.isfinite(ascent.value) and ascent.run(curvature, NEGLIGIBLE, _MAX_WARM_STEPS)):
        return climb(likelihood, ascent.theta)
    # The last step is too short to go wrong, so it is taken without another pass.
    theta = likelihood.model.region.clip(ascent.theta + ascent.last_step)
    return Optimum(theta, ascent.value + ascent.expected_gain, curvature, converged=True)


def _climb_holding_mean(likelihood: Likelihood, start: Vector) -> Optimum:
    """A cusp is too steep for the mean to leave, or to settle on. The other parameters still can settle."""
    free = np.ones(len(start))
    free[likelihood.model.mean_part] = 0
    ascent, curvature = _Ascent(likelihood, start, free=free), likelihood.information(start)
    decoupled = curvature * np.outer(free, free) + np.diag(1 - free)
    arrived = ascent.run(decoupled, likelihood.tolerance, _MAX_STEPS)
    return Optimum(ascent.theta, ascent.value, curvature, arrived)


def _update(curvature: Matrix, step: Vector, change: Vector) -> None:
    """BFGS with Powell's damping, which keeps the curvature positive where the likelihood is not concave."""
    predicted = curvature.dot(step)
    expected, found = float(step.dot(predicted)), float(step.dot(change))
    if not (expected > 0 and math.isfinite(found)):
        return
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change, found = share * change + (1 - share) * predicted, 0.2 * expected
    curvature += change[:, None] * (change / found) - predicted[:, None] * (predicted / expected)
