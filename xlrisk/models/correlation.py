"""Next period's correlation of standardised shocks: constant, or Engle's dynamic conditional correlation."""

import math
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.models.cache import CACHE, digest

#: The most that periods x series x series may come to: 50 series over 2,500 days are a quarter of it.
MAX_DCC_SIZE = 25_000_000
_BLOCK_SIZE = 250_000
_STARTS = ((0.005, 0.99), (0.02, 0.95), (0.05, 0.85), (0.03, 0.3))


class Dcc(NamedTuple):
    """Q[t] = (1 - a - b) mean(z z') + a z[t-1] z[t-1]' + b Q[t-1], scaled to a unit diagonal."""

    a: float
    b: float
    correlation: Matrix


def constant_correlation(shocks: Matrix) -> Matrix:
    return np.atleast_2d(np.corrcoef(shocks, rowvar=False))


def check_dcc_size(periods: int, count: int) -> None:
    if periods * count**2 > MAX_DCC_SIZE:
        raise XlriskError(
            f"{count} series of {periods:,} returns are too many for dcc. Returns x series x "
            f"series may be at most {MAX_DCC_SIZE:,}. Use fewer, or the constant correlation.",
            argument="correlation",
        )


def dynamic_correlation(shocks: Matrix) -> Dcc:
    """The second step of DCC(1,1): a and b by Gaussian quasi-likelihood, given the fitted volatilities."""
    periods, count = shocks.shape
    if count == 1:
        return Dcc(0.0, 0.0, np.ones((1, 1)))
    if periods <= count or np.linalg.eigvalsh(constant_correlation(shocks))[0] < 1e-8:
        raise NumericalError(
            "dcc cannot be fitted when a series repeats the others or series outnumber returns. "
            "Remove some, or use the constant correlation."
        )
    return CACHE.get(("dcc", digest(shocks), count), lambda: _estimate(shocks))


def _estimate(shocks: Matrix) -> Dcc:
    from scipy.optimize import minimize

    # The search is over 10 a and the log of 1 - b / (1 - a), which makes a + b < 1 a box of even scale.
    def weights(point: Vector) -> tuple[float, float]:
        a = float(point[0]) / 10
        return a, (1 - a) * -math.expm1(point[1])

    def cost(point: Vector) -> float:
        return -_filter(shocks, *weights(point))[0] / len(shocks)

    start = min((np.array([10 * a, math.log1p(-b / (1 - a))]) for a, b in _STARTS), key=cost)
    found = minimize(cost, start, method="SLSQP", bounds=[(0, 7), (-9, 0)], options={"ftol": 1e-11})
    if not (found.success and found.fun <= cost(start)):
        raise NumericalError("The dcc fit did not converge. Use the constant correlation.")
    a, b = weights(found.x)
    following = _filter(shocks, a, b)[1]
    roots = np.sqrt(np.diag(following))
    return Dcc(a, b, following / np.outer(roots, roots))


def _filter(shocks: Matrix, a: float, b: float) -> tuple[float, Matrix]:
    """The log-likelihood up to a constant, and Q for the period after the last."""
    from scipy.signal import lfilter

    periods, count = shocks.shape
    target = shocks.T @ shocks / periods
    loglik, excess = 0.0, np.zeros((1, count, count))
    for z in np.array_split(shocks, min(periods, 1 + periods * count**2 // _BLOCK_SIZE)):
        news = z[:, :, None] * z[:, None, :] - target
        excesses, excess = lfilter([0, a], [1, -b], news, axis=0, zi=excess)
        # Bordering Q with the shock makes the last row of its Cholesky factor the whitened shock.
        bordered = np.empty((len(z), count + 1, count + 1))
        bordered[:, :count, :count] = excesses + target
        diagonal = np.einsum("tii->ti", bordered)[:, :count]
        bordered[:, count, :count] = bordered[:, :count, count] = z * np.sqrt(diagonal)
        bordered[:, count, count] = 1e100
        try:
            factors = np.linalg.cholesky(bordered)
        except np.linalg.LinAlgError:
            return -1e6 * periods, target
        log_determinants = np.log(np.einsum("tii->ti", factors)[:, :count] ** 2 / diagonal).sum()
        loglik -= 0.5 * float(log_determinants + np.square(factors[:, count, :count]).sum())
    return loglik, excess[0] + target
