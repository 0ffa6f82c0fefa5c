"""Describing and testing series. The tables have one row a series."""

from collections.abc import Callable, Sequence
from math import erfc, sqrt
from typing import Annotated

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs.history import read_history
from xlrisk.registry.inputs.series import one_series
from xlrisk.registry.kinds import AnySeries, Axis, Kind, Layout, Returns, number, require_rows, whole, word
from xlrisk.registry.results import DerivedSeries, Labelled, PerSeries, Table
from xlrisk.risk import diagnostics, long_memory
from xlrisk.risk.covariance import demeaned
from xlrisk.risk.normal import z_score

TOPIC = "Diagnostics"

OneSeries = Annotated[
    Matrix,
    Kind("One series of any values.", lambda value: one_series(read_history(value, Axis.ASSET, levels=True))),
]
Lags = Annotated[
    int | None, whole("Number of lags. Default 10, or a fifth of a short series.", at_most=1_000)
]
KsMethod = Annotated[str, word("Source of the p-value", ("lilliefors", "classic"))]
Power = Annotated[float, number("The regression uses n^power frequencies.", above=0, below=1)]
Order = Annotated[float, number("Order of differencing, such as GPH's d.", at_least=-1, below=3)]


def _varies(series: Vector) -> bool:
    return bool(np.ptp(series) > 1e-10 * np.abs(series).max())


def _require_variation(data: Matrix, layout: Layout) -> None:
    for name, series in zip(layout.names(), data.T, strict=True):
        if not _varies(series):
            raise NumericalError(f'"{name}" is constant, so this statistic does not exist. Leave it out.')


def _by_series(
    data: Matrix, layout: Layout, header: Sequence[str], figures: Callable[[Vector], Sequence[object]]
) -> Table:
    """One pegged series leaves its own row empty instead of failing the others."""
    if not any(map(_varies, data.T)):
        _require_variation(data, layout)
    rows = []
    for name, series in zip(layout.names(), data.T, strict=True):
        if not _varies(series):
            messages.warn("constant-series", f'"{name}" is constant, so its row is empty.')
        rows.append([name, *(figures(series) if _varies(series) else [None] * len(header))])
    return Table(["series", *header], rows)


def _lag_count(series: Matrix, lags: int | None) -> int:
    count = lags or min(10, max(len(series) // 5, 1))
    require_rows(series, 2 * count + 3, f"A test of {count} lags", "series")
    return count


@worksheet_function(topic=TOPIC, example="asset_returns")
def return_stats(returns: Returns, *, layout: Layout) -> Labelled:
    """Count, mean, variance, skewness, kurtosis (normal = 3) and the Jarque-Bera test of each series.

    The variance divides by n - 1; skewness and kurtosis are the plain moment ratios that Jarque-Bera uses.
    """
    require_rows(returns, 4, "Kurtosis")
    variances = (demeaned(returns) ** 2).sum(axis=0) / (len(returns) - 1)
    rows = [
        [
            name,
            series.size,
            series.mean(),
            variance,
            *(diagnostics.shape_and_normality(series) if _varies(series) else [None] * 4),
        ]
        for name, series, variance in zip(layout.names(), returns.T, variances, strict=True)
    ]
    return Table(["series", "count", "mean", "variance", "skewness", "kurtosis", "Jarque-Bera", "p"], rows)


@worksheet_function(topic=TOPIC, example="asset_returns")
def ks_test(returns: Returns, method: KsMethod = "lilliefors", *, layout: Layout) -> Labelled:
    """The Kolmogorov-Smirnov test that each series is normal. A small p rejects it.

    `lilliefors` allows for the mean and variance being estimated; its table gives p from 0.001 to 0.99.
    `classic` takes them as known and so rejects too seldom.
    """
    require_rows(returns, 5, "The test")
    header = ["D+", "D-", "D", "Z", "p"]
    return _by_series(returns, layout, header, lambda series: diagnostics.kolmogorov_smirnov(series, method))


@worksheet_function(topic=TOPIC, example="usd_returns, 3")
def correlogram(series: OneSeries, lags: Lags = None, *, layout: Layout) -> Labelled:
    """Plain and partial autocorrelation by lag, with Ljung-Box Q and the 95 % band of white noise."""
    _require_variation(series, layout)
    figures = diagnostics.correlogram(series[:, 0], _lag_count(series, lags))
    band = z_score(0.975) / sqrt(len(series))
    rows = [[lag, *row, band] for lag, row in enumerate(figures, start=1)]
    return Table(["lag", "ACF", "PACF", "Q", "p", "band"], rows)


@worksheet_function(topic=TOPIC, example="asset_returns")
def ljung_box(series: AnySeries, lags: Lags = None, *, layout: Layout) -> Labelled:
    """The Ljung-Box test of each series. A small p means autocorrelation."""
    count = _lag_count(series, lags)
    return _by_series(series, layout, ["lags", "Q", "p"], lambda x: [count, *diagnostics.ljung_box(x, count)])


@worksheet_function(topic=TOPIC, example="asset_returns, 5")
def arch_lm(series: AnySeries, lags: Lags = None, *, layout: Layout) -> Labelled:
    """Engle's ARCH-LM test of each series, less its mean. A small p means that volatility clusters."""
    count = _lag_count(series, lags)
    return _by_series(series, layout, ["lags", "LM", "p"], lambda x: [count, *diagnostics.arch_lm(x, count)])


@worksheet_function(topic=TOPIC, example="asset_returns")
def gph(series: AnySeries, power: Power = 0.5, *, layout: Layout) -> Labelled:
    """Geweke and Porter-Hudak's long-memory d of each series, its test against 0 and 95 % interval."""
    require_rows(series, 16, "GPH", "series")
    frequencies = long_memory.gph_frequencies(len(series), power)
    if frequencies < 3:
        raise XlriskError(
            f"{power:g} leaves {frequencies} of the 3 frequencies needed. Raise it.", argument="power"
        )

    def figures(values: Vector) -> list[float]:
        d, error = long_memory.gph(values, frequencies)
        margin = z_score(0.975) * error
        return [d, error, d / error, erfc(abs(d / error) / sqrt(2)), d - margin, d + margin, frequencies]

    return _by_series(
        series, layout, ["d", "standard error", "z", "p", "lower", "upper", "frequencies"], figures
    )


@worksheet_function(topic=TOPIC, example="asset_returns")
def hurst_rs(series: AnySeries, *, layout: Layout) -> PerSeries:
    """The rescaled-range (Hurst) exponent of each series: 0.5 without memory, more with long memory.

    It is corrected for what short blocks of white noise show, and errs towards 0.5 where memory is strong.
    """
    require_rows(series, 50, "The rescaled range", "series")
    _require_variation(series, layout)
    return np.array([long_memory.hurst(values) for values in series.T])


@worksheet_function(topic=TOPIC, example="usd_returns, 0.2")
def frac_diff(series: AnySeries, d: Order) -> DerivedSeries:
    """Each series differenced to the fractional order d.

    Values before the first count as zero, so subtract the mean first from a series that is far from zero.
    """
    return long_memory.fractional_difference(series, d)
