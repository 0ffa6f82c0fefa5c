"""EGARCH: ln h[t] = omega + alpha (|z[t-1]| - sqrt(2 / pi)) + gamma z[t-1] + beta ln h[t-1]."""

import math
from typing import Any

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.models.filters import Recursion, lagged_products, leading_sum
from xlrisk.models.parameters import Constraint, Parameter, lagged
from xlrisk.models.volatility.process import INTEGRATED, MAX_PERSISTENCE, Process, Pulled

_MEAN_SIZE = math.sqrt(2 / math.pi)


class Egarch(Process):
    kinked = True

    def parameters(self) -> list[Parameter]:
        size, sign = lagged("alpha", self.p, -5, 5), lagged("gamma", self.p, -5, 5)
        return [Parameter("omega", -np.inf, np.inf), *size, *sign, *lagged("beta", self.q, 0, 1)]

    def constraints(self) -> list[Constraint]:
        """The second keeps the filter invertible.

        Beyond it an error in one variance grows from period to period. The likelihood is then erratic, and
        its peaks, however high, forecast nothing.
        """
        betas = {f"beta[{lag}]": 1.0 for lag in range(1, self.q + 1)}
        alphas = {f"alpha[{lag}]": -0.5 for lag in range(1, self.p + 1)}
        invertible = Constraint(betas | alphas, 1, "alpha is as far below zero as a stable filter allows")
        return [Constraint(betas, MAX_PERSISTENCE, INTEGRATED), invertible] if self.q else [invertible]

    def starts(self, variance: float) -> list[list[float]]:
        starts = []
        for alpha, beta in self._start_weights():
            carried = [weight * (1 + sum(alpha) / sum(beta)) for weight in beta]
            omega = math.log(variance) * (1 - sum(carried))
            starts.append([omega, *(2 * weight for weight in alpha), *[0.0] * self.p, *carried])
        (omega, *rest), p = starts[0], self.p
        return starts + [
            [omega, *rest[:p], *(sign * size for size in rest[:p]), *rest[2 * p :]] for sign in (-1, 1)
        ]

    def inherit(self, family: str, values: dict[str, float]) -> dict[str, float]:
        return {**values, "omega": math.log(values["omega"])} if family == "CONSTANT" else values

    def rescaled(self, values: Vector, scale: float) -> Vector:
        persistence = values[1 + 2 * self.p :].sum()
        return np.append(values[0] + 2 * math.log(scale) * (1 - persistence), values[1:])

    def pull_back(
        self, values: Vector, shocks: Vector, presample: float, variances: Vector, variances_bar: Vector
    ) -> Pulled:
        p, q = self.p, self.q
        alpha, gamma, beta = values[1 : 1 + p], values[1 + p : 1 + 2 * p], values[1 + 2 * p :]
        volatilities = np.sqrt(variances)
        z = shocks / volatilities
        sizes = np.abs(z)
        # A log variance acts on later ones directly, and through the shock that it standardises.
        carried = np.zeros((max(p, q), len(z)))
        carried[:p] = -0.5 * (alpha[:, None] * sizes + gamma[:, None] * z)
        carried[:q] += beta[:, None]
        bar = Recursion(carried, len(z)).backward(variances_bar * variances)
        early = bar[:q].cumsum()
        values_bar = np.concatenate(
            (
                [bar.sum()],
                lagged_products(bar, sizes - _MEAN_SIZE, p),
                lagged_products(bar, z, p),
                lagged_products(bar, np.log(variances), q) + early * math.log(presample),
            )
        )
        shocks_bar = (np.sign(z) * leading_sum(bar, alpha) + leading_sum(bar, gamma)) / volatilities
        return values_bar, shocks_bar, float(beta.dot(early)) / presample

    def _build(self, univariate: Any) -> Any:
        return univariate.EGARCH(self.p, self.p, self.q)

    def _origin(self, values: Vector) -> float:
        reversion = 1 - values[1 + 2 * self.p :].sum()
        if reversion < 1e-6:
            raise XlriskError(
                "The betas must add up to less than 1, or the variance has no level to start from."
            )
        return float(values[0] / reversion)

    def _backcast(self, presample: float) -> float:
        return math.log(presample)
