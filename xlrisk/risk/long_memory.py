"""Measuring and removing long memory."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError


def gph_frequencies(count: int, power: float) -> int:
    return min(int(round(count**power, 9)), (count - 1) // 2)


def gph(series: Vector, frequencies: int) -> tuple[float, float]:
    """Geweke and Porter-Hudak's d, with its asymptotic standard error."""
    periodogram = np.abs(np.fft.rfft(series - series.mean())) ** 2
    lowest = periodogram[1 : frequencies + 1]
    if lowest.min() <= 1e-24 * periodogram.max():
        raise NumericalError(
            "it repeats exactly, so its periodogram has zeros and d is not defined.", argument="series"
        )
    x = 2 * np.log(2 * np.sin(np.pi * np.arange(1, frequencies + 1) / series.size))
    x -= x.mean()
    return float(-(x @ np.log(lowest)) / (x @ x)), float(np.pi / np.sqrt(6 * (x @ x)))


def hurst(series: Vector) -> float:
    """The growth of the rescaled range with block length, less what white noise shows (Anis and Lloyd)."""
    sizes = np.unique(np.geomspace(8, series.size // 2, 12).round().astype(int)).tolist()
    excess = np.log([_rescaled_range(series, size) / _white_noise_range(size) for size in sizes])
    return 0.5 + float(np.polyfit(np.log(sizes), excess, 1)[0])


def _rescaled_range(series: Vector, size: int) -> float:
    blocks = series[series.size % size :].reshape(-1, size)
    blocks = blocks[np.ptp(blocks, axis=1) > 0]
    if not blocks.size:
        raise NumericalError(
            "it is constant in long stretches, so it has no rescaled range.", argument="series"
        )
    walks = np.cumsum(blocks - blocks.mean(axis=1, keepdims=True), axis=1)
    return float(np.mean(np.ptp(walks, axis=1) / blocks.std(axis=1)))


def _white_noise_range(size: int) -> float:
    from scipy.special import beta

    steps = np.arange(1, size)
    return float(beta((size - 1) / 2, 0.5) / np.pi * np.sqrt((size - steps) / steps).sum())


def fractional_difference(series: Matrix, d: float) -> Matrix:
    """(1 - B)^d down each column, taking the values before the first as zero."""
    from scipy.signal import convolve

    lags = np.arange(1, len(series))
    weights = np.trim_zeros(np.cumprod(np.append(1, (lags - 1 - d) / lags)), "b")
    return np.column_stack([convolve(column, weights)[: len(series)] for column in series.T])
