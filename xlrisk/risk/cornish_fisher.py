"""The Cornish-Fisher quantile, and the ES of Boudt, Peterson and Croux (2008) that goes with it."""

import numpy as np

from xlrisk.arrays import Mask, Matrix, Vector
from xlrisk.errors import NumericalError
from xlrisk.risk.normal import shortfall_score, z_score

#: The quantile must rise between these normal scores, 0.1 and 99.9 %, to describe a distribution.
_REACH = 3.09
_ES_TOLERANCE = 0.1


def shape(deviations: Matrix) -> tuple[Vector, Vector]:
    """Skewness and excess kurtosis along the last axis, from moments with divisor n; zero for a constant."""
    squares = deviations * deviations
    variance = squares.mean(axis=-1)
    varies = variance > 0
    variance = np.where(varies, variance, 1)
    skewness = (squares * deviations).mean(axis=-1) / variance**1.5
    return skewness, np.where(varies, (squares * squares).mean(axis=-1) / variance**2 - 3, 0)


def _quantile(z: Vector | float, skew: Vector, kurt: Vector) -> Vector:
    return z + (z**2 - 1) * skew / 6 + (z**3 - 3 * z) * kurt / 24 - (2 * z**3 - 5 * z) * skew**2 / 36


def _slope(z: Vector | float, skew: Vector, kurt: Vector) -> Vector:
    return 1 + z * skew / 3 + (z**2 - 1) * kurt / 8 - (6 * z**2 - 5) * skew**2 / 36


def unit_tail(skew: Vector, kurt: Vector, confidence: float) -> tuple[Vector, Vector]:
    """VaR and ES at zero mean and unit variance. ES is never less than VaR."""
    g = _quantile(-z_score(confidence), skew, kurt)
    edgeworth = (
        1
        + g**3 * skew / 6
        + (g**6 - 9 * g**4 + 9 * g**2 + 3) * skew**2 / 72
        + (g**4 - 2 * g**2 - 1) * kurt / 24
    )
    shortfall = np.exp(-(g**2) / 2) / np.sqrt(2 * np.pi) * edgeworth / (1 - confidence)
    return -g, np.maximum(shortfall, -g)


def check_tail(skew: Vector, kurt: Vector, confidence: float) -> None:
    """Refuse a VaR that is falling at this confidence, or lower than at some lower one."""
    z = -z_score(confidence)
    inner = _quantile(np.linspace(z, 0, 33)[1:, None], skew, kurt).min(axis=0)
    broken = np.flatnonzero((_slope(z, skew, kurt) <= 0) | (inner < _quantile(z, skew, kurt)))
    if broken.size:
        raise NumericalError(
            f"with skewness {skew[broken[0]]:.3g} and kurtosis {kurt[broken[0]] + 3:.3g}, the "
            f"modified (Cornish-Fisher) VaR falls as the confidence rises to {confidence:g}. "
            "Use historical, filtered or t.",
            argument="method",
        )


def is_increasing(skew: Vector, kurt: Vector, confidence: float) -> Mask:
    """Whether the expansion is a quantile function at all: a higher probability gives a higher gain."""
    reach = max(_REACH, z_score(confidence))
    curvature = kurt / 8 - skew**2 / 6
    turn = np.clip(-skew / (6 * np.where(curvature > 0, curvature, np.inf)), -reach, reach)
    rising: Mask = np.min([_slope(z, skew, kurt) for z in (-reach, turn, reach)], axis=0) > 0
    return rising


def shortfall_is_consistent(skew: Vector, kurt: Vector, confidence: float) -> Mask:
    """Whether ES, which rests on another expansion, is rising and near the mean of the VaRs beyond it."""
    z, first = -z_score(confidence), -shortfall_score(confidence)
    second, third = 1 + z * first, (z**2 + 2) * first  # a normal's moments, given that it is below z
    mean_var = (
        -(first + (second - 1) * skew / 6 + (third - 3 * first) * kurt / 24)
        + (2 * third - 5 * first) * skew**2 / 36
    )
    var, es = unit_tail(skew, kurt, confidence)
    further_es = unit_tail(skew, kurt, confidence + (1 - confidence) / 100)[1]
    return (var < es) & (es <= further_es) & (np.abs(es - mean_var) <= _ES_TOLERANCE * mean_var)


def tail_derivatives(deviations: Vector, shifts: Matrix, confidence: float) -> tuple[Vector, Vector]:
    """How `unit_tail` changes as the series moves in the direction of each column of `shifts`."""
    m2, m3, m4 = (np.mean(deviations**k) for k in (2, 3, 4))
    d2, d3, d4 = (k * deviations ** (k - 1) @ shifts / len(deviations) for k in (2, 3, 4))
    skew_changes = (d3 - 1.5 * m3 * d2 / m2) / m2**1.5
    kurt_changes = (d4 - 2 * m4 * d2 / m2) / m2**2
    skew, kurt = shape(deviations)
    step = 1e-5 * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    var, es = (
        ((tail[0] - tail[1]) * skew_changes + (tail[2] - tail[3]) * kurt_changes) / 2e-5
        for tail in unit_tail(skew + step[0], kurt + step[1], confidence)
    )
    return var, es
