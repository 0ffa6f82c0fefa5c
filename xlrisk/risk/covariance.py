"""Estimating, converting, checking and repairing covariance matrices."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError

#: How far, on the scale of correlations, a matrix may stray from valid and still count as rounded.
ROUNDING = 1e-8


def demeaned(values: Matrix, axis: int = 0) -> Matrix:
    """Deviations from the mean. A constant series gives exact zeros, not the rounding error of its mean."""
    deviations: Matrix = values - np.take(values, [0], axis=axis)
    deviations -= deviations.mean(axis=axis, keepdims=True)
    return deviations


def sample_cov(returns: Matrix) -> Matrix:
    deviations = demeaned(returns)
    return deviations.T @ deviations / (len(returns) - 1)


def ledoit_wolf(returns: Matrix) -> Matrix:
    """The sample covariance shrunk towards a multiple of the identity (Ledoit and Wolf, 2004)."""
    count, width = returns.shape
    deviations = demeaned(returns)
    cov = deviations.T @ deviations / count
    target = np.trace(cov) / width * np.eye(width)
    distance = np.sum((cov - target) ** 2)
    noise = (np.mean(np.sum(deviations**2, axis=1) ** 2) - np.sum(cov**2)) / count
    intensity = float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0
    shrunk: Matrix = (intensity * target + (1 - intensity) * cov) * count / (count - 1)
    return shrunk


def from_correlation(vols: Vector, corr: Matrix) -> Matrix:
    return corr * np.outer(vols, vols)


def correlation(cov: Matrix) -> Matrix:
    """A series without variance is uncorrelated with the others."""
    vols = np.sqrt(np.maximum(np.diag(cov), 0))
    scale = np.divide(1, vols, out=np.zeros_like(vols), where=vols > 0)
    corr: Matrix = cov * np.outer(scale, scale)
    np.fill_diagonal(corr, 1)
    return corr


def standardised(cov: Matrix) -> Matrix:
    """The matrix on the scale of correlations, so that one tolerance serves large and small variances."""
    variances = np.diag(cov)
    vols = np.sqrt(np.maximum(variances, max(1e-7 * variances.max(), 1e-300)))
    scaled: Matrix = cov / np.outer(vols, vols)
    return scaled


def is_semidefinite(cov: Matrix) -> bool:
    try:
        np.linalg.cholesky(standardised(cov) + ROUNDING * np.eye(len(cov)))
    except np.linalg.LinAlgError:
        return False
    return True


def nearest_cov(cov: Matrix) -> Matrix:
    """The valid matrix with the same variances whose correlations are nearest (Higham, 2002)."""
    symmetric = (cov + cov.T) / 2
    if is_semidefinite(symmetric):
        return symmetric
    corr = correlation(symmetric)
    correction = np.zeros_like(corr)
    for _ in range(2_000):
        start = corr - correction
        values, vectors = np.linalg.eigh(start)
        root = vectors * np.sqrt(np.maximum(values, 0))
        semidefinite = root @ root.T
        correction = semidefinite - start
        previous, corr = corr, semidefinite.copy()
        np.fill_diagonal(corr, 1)
        if max(np.abs(corr - previous).max(), np.abs(corr - semidefinite).max()) < 1e-9:
            return from_correlation(np.sqrt(np.diag(cov)), correlation(semidefinite))
    raise NumericalError(
        "it is too far from any covariance matrix to repair. Check its units.", argument="cov"
    )
