"""Tests of VaR forecasts. `breaches` is True where the loss exceeded VaR; `p` is 1 - confidence."""

from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Mask, Vector
from xlrisk.errors import NumericalError

LEVEL = 0.05
#: With fewer breaches than this to expect, a backtest that passes has shown nothing.
LEAST_EXPECTED = 2


class Test(NamedTuple):
    statistic: float
    p_value: float

    @property
    def rejects(self) -> bool:
        return self.p_value < LEVEL


def breached(returns: Vector, var: Vector) -> Mask:
    return -returns > var


def _chi_square(statistic: float, degrees: float) -> Test:
    from scipy.special import chdtrc

    statistic = max(float(statistic), 0.0)
    return Test(statistic, float(chdtrc(degrees, statistic)))


def _log_likelihood(hits: Vector | float, misses: Vector | float, p: float | None = None) -> Vector:
    """Bernoulli, at `p` or else at its maximum. Sums of logs, with 0 log 0 = 0, stay finite at every edge."""
    from scipy.special import xlogy

    rate = hits / np.maximum(hits + misses, 1) if p is None else p
    likelihood: Vector = xlogy(hits, rate) + xlogy(misses, 1 - rate)
    return likelihood


def _rate_ratio(hits: Vector | float, misses: Vector | float, p: float) -> Vector:
    return 2 * (_log_likelihood(hits, misses) - _log_likelihood(hits, misses, p))


def kupiec(breaches: Mask, p: float) -> Test:
    count = int(breaches.sum())
    return _chi_square(float(_rate_ratio(count, breaches.size - count, p)), 1)


def transitions(breaches: Mask) -> list[int]:
    """Counts of 00, 01, 10 and 11: yesterday's state, then today's."""
    counts: list[int] = np.bincount(2 * breaches[:-1] + breaches[1:], minlength=4).tolist()
    return counts


def independence(breaches: Mask) -> Test:
    n00, n01, n10, n11 = transitions(breaches)
    gain = _log_likelihood(n01, n00) + _log_likelihood(n11, n10) - _log_likelihood(n01 + n11, n00 + n10)
    return _chi_square(2 * float(gain), 1)


def conditional_coverage(breaches: Mask, p: float) -> Test:
    return _chi_square(kupiec(breaches, p).statistic + independence(breaches).statistic, 2)


def traffic_light(breaches: Mask, p: float) -> tuple[str, float]:
    """The Basel zone, and the probability of at most this many breaches under a right model."""
    from scipy.special import bdtr

    count = int(breaches.sum())
    probability = float(bdtr(count, breaches.size, p))
    if probability < 0.95 or count == 0:  # in a very short sample even no breach has probability 0.95
        return "green", probability
    return "yellow" if probability < 0.9999 else "red", probability


def waiting_times(breaches: Mask) -> Vector:
    """Periods up to and including each breach, from the start or from the breach before."""
    return np.diff(np.flatnonzero(breaches), prepend=-1).astype(float)


def first_failure(breaches: Mask, p: float) -> Test:
    """Kupiec's time until first failure. Without a breach the wait is censored at the end of the sample."""
    waits = waiting_times(breaches)
    return _chi_square(
        float(_rate_ratio(1, waits[0] - 1, p) if waits.size else _rate_ratio(0, breaches.size, p)), 1
    )


def between_failures(breaches: Mask, p: float) -> Test:
    """Haas's time between failures.

    One wait is too little for its ratio to be chi-square, and summing many makes the usual test reject right
    models several times too often. So the p-value uses the ratio's own mean and variance.
    """
    waits = waiting_times(breaches)
    if not waits.size:
        return first_failure(breaches, p)
    statistic = float(_rate_ratio(1, waits - 1, p).sum())
    geometric_waits = np.ceil(np.log((np.arange(20_000) + 0.5) / 20_000) / np.log1p(-p))
    ratios = _rate_ratio(1, geometric_waits - 1, p)
    scale = ratios.var() / (2 * ratios.mean())
    return Test(statistic, _chi_square(statistic / scale, waits.size * ratios.mean() / scale).p_value)


def qps(returns: Vector, var: Vector, p: float, loss: str) -> float:
    breaches = breached(returns, var)
    costs = breaches.astype(float)
    if loss == "size":
        if (var[breaches] <= 0).any():
            raise NumericalError(
                "a breached forecast is zero or negative, and the size loss divides by it. "
                'Use the loss "binary".',
                argument="forecasts",
            )
        costs[breaches] = -returns[breaches] / var[breaches] - 1
    return 2 * float(np.mean((costs - p) ** 2))


def quantile_loss(returns: Vector, var: Vector, p: float) -> float:
    """The pinball loss, which the true quantile minimises."""
    return float(np.mean((p - breached(returns, var)) * (returns + var)))


class Verdict:
    """What Kupiec's test and that of independence say together."""

    def __init__(self, breaches: Mask, p: float) -> None:
        expected = breaches.size * p
        self.is_conclusive = expected >= LEAST_EXPECTED
        faults = []
        if kupiec(breaches, p).rejects:
            too_many = breaches.sum() > expected
            faults.append(
                "too many breaches, VaR is too low" if too_many else "too few breaches, VaR is too high"
            )
        if independence(breaches).rejects:
            n00, n01, n10, n11 = transitions(breaches)
            faults.append(
                "breaches come in clusters" if n11 * n00 > n01 * n10 else "breaches are not independent"
            )
        self.rejects, self.reason = bool(faults), "; ".join(faults)

    def __str__(self) -> str:
        if self.rejects:
            return f"Rejected: {self.reason}"
        return "Not rejected" if self.is_conclusive else "Too few periods to judge"
