"""Judging VaR and ES forecasts against what happened."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

import numpy as np

from xlrisk.arrays import Mask, Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs import series
from xlrisk.registry.kinds import Axis, Confidence, Kind, Layout, OneReturnSeries, word
from xlrisk.registry.results import Along, Labelled, Table
from xlrisk.risk import backtests
from xlrisk.risk.es_backtest import acerbi_szekely

TOPIC = "Backtests"


def _read_one(value: object) -> object:
    history = series.read_forecasts(value, None)
    if history.block.values.shape[1] > 1:
        raise XlriskError("it has several columns. Give one, or compare them with BACKTEST_TABLE.")
    return history


_POSITIVE_LOSS = "as a positive loss in the unit of the returns: one value, or one for each return"
Forecasts = Annotated[Matrix, Kind(f"VaR {_POSITIVE_LOSS}.", _read_one)]
EsForecasts = Annotated[Matrix, Kind(f"ES {_POSITIVE_LOSS}.", _read_one)]
RivalForecasts = Annotated[
    Matrix,
    Kind(
        f"VaR {_POSITIVE_LOSS}; a column for each method.", partial(series.read_forecasts, axis=Axis.FORECAST)
    ),
]
Loss = Annotated[str, word("What a breach costs", ("size", "binary"))]
PerForecast = Annotated[Vector | float, Along(Axis.FORECAST)]


def _check_units(returns: Vector, forecasts: Vector, argument: str) -> None:
    typical_loss, typical_move = float(np.median(np.abs(forecasts))), float(np.abs(returns).mean())
    smaller, larger = sorted([typical_loss, typical_move])
    sizes = f"{argument}: they are near {typical_loss:.3g} and the returns near {typical_move:.3g}"
    if 0 < smaller < 1 and larger > max(10, 1_000 * smaller):  # one is a fraction, the other money
        raise XlriskError(
            f"{sizes}, so their units differ. For VaR in money, pass profit and loss: "
            "AGGREGATE_RETURNS(returns, positions)."
        )
    if 0 < 25 * smaller < larger and np.ptp(returns) > 0:
        messages.warn("mixed-units", f"{sizes}. Check that one is not in percent and the other in fractions.")


def _pairs(returns: Matrix, forecasts: Matrix) -> Iterator[tuple[Vector, Vector]]:
    """The returns beside each column of forecasts, on the rows where that column has one."""
    for column, var in enumerate(forecasts.T, start=1):
        given = ~np.isnan(var)
        if given.sum() < 2:
            raise XlriskError(
                f"too few observations. Column {column} covers {given.sum()} of the returns.",
                argument="forecasts",
            )
        _check_units(returns[given, 0], var[given], "forecasts")
        yield returns[given, 0], var[given]


def _breaches(returns: Matrix, forecasts: Matrix) -> Mask:
    return backtests.breached(*next(_pairs(returns, forecasts)))


def _statistics(breaches: Mask, p: float, figures: dict[str, object]) -> Table:
    counts = {"observations": breaches.size, "breaches": int(breaches.sum()), "expected": breaches.size * p}
    return Table(["statistic", "value"], list((counts | figures).items()))


def _result(test: backtests.Test) -> str:
    return "rejected" if test.rejects else "not rejected"


@worksheet_function(topic=TOPIC, example="usd_returns, 0.007")
def qps(
    returns: OneReturnSeries, forecasts: RivalForecasts, confidence: Confidence = 0.95, loss: Loss = "size"
) -> PerForecast:
    """The quadratic probability score of VaR forecasts. It rewards too high a VaR: read it with KUPIEC.

    The score is 2/n x sum((C - p)^2), with p = 1 - confidence. C is 0 without a breach; on a breach it is
    (loss - VaR) / VaR for `size`, and 1 for `binary`.
    """
    return np.array([backtests.qps(*pair, 1 - confidence, loss) for pair in _pairs(returns, forecasts)])


@worksheet_function(topic=TOPIC, example="usd_returns, 0.007")
def correct_var(returns: OneReturnSeries, forecasts: RivalForecasts) -> PerForecast:
    """The share of periods without a breach. It should be near the confidence level."""
    return np.array([1 - backtests.breached(*pair).mean() for pair in _pairs(returns, forecasts)])


@worksheet_function(topic=TOPIC, example="usd_returns, 0.007")
def kupiec(returns: OneReturnSeries, forecasts: Forecasts, confidence: Confidence = 0.95) -> Labelled:
    """Kupiec's test that VaR is breached as often as the confidence says. A p below 0.05 rejects it."""
    breaches = _breaches(returns, forecasts)
    test = backtests.kupiec(breaches, 1 - confidence)
    return _statistics(
        breaches, 1 - confidence, {"LR": test.statistic, "p": test.p_value, "result": _result(test)}
    )


@worksheet_function(topic=TOPIC, example="usd_returns, 0.007")
def christoffersen(returns: OneReturnSeries, forecasts: Forecasts, confidence: Confidence = 0.95) -> Labelled:
    """Christoffersen's tests: that breaches do not cluster, and that together with Kupiec's test.

    n01 counts the periods without a breach that a breach follows, and so on. The result is the joint test's.
    """
    breaches = _breaches(returns, forecasts)
    alone, joint = backtests.independence(breaches), backtests.conditional_coverage(breaches, 1 - confidence)
    names = (
        "n00",
        "n01",
        "n10",
        "n11",
        "independence LR",
        "independence p",
        "coverage LR",
        "coverage p",
        "result",
    )
    figures = (*backtests.transitions(breaches), *alone, *joint, _result(joint))
    return _statistics(breaches, 1 - confidence, dict(zip(names, figures, strict=True)))


@worksheet_function(topic=TOPIC, example="usd_returns, 0.007")
def traffic_light(returns: OneReturnSeries, forecasts: Forecasts, confidence: Confidence = 0.95) -> Labelled:
    """The Basel zone, green, yellow or red, from the probability of at most this many breaches."""
    breaches = _breaches(returns, forecasts)
    zone, probability = backtests.traffic_light(breaches, 1 - confidence)
    return _statistics(breaches, 1 - confidence, {"probability": probability, "zone": zone})


def _all_tests(returns: Vector, var: Vector, p: float) -> dict[str, object]:
    breaches = backtests.breached(returns, var)
    rate, waits = backtests.kupiec(breaches, p), backtests.waiting_times(breaches)
    return {
        "observations": breaches.size,
        "breaches": int(breaches.sum()),
        "expected": breaches.size * p,
        "correct VaR": 1 - breaches.mean(),
        "QPS": backtests.qps(returns, var, p, "size") if (var[breaches] > 0).all() else None,
        "Kupiec LR": rate.statistic,
        "Kupiec p": rate.p_value,
        "independence p": backtests.independence(breaches).p_value,
        "coverage p": backtests.conditional_coverage(breaches, p).p_value,
        "zone": backtests.traffic_light(breaches, p)[0],
        "first failure": waits[0] if waits.size else None,
        "first failure p": backtests.first_failure(breaches, p).p_value,
        "mean time between": waits[1:].mean() if waits.size > 1 else None,
        "time between p": backtests.between_failures(breaches, p).p_value,
        "quantile loss": backtests.quantile_loss(returns, var, p),
        "verdict": str(backtests.Verdict(breaches, p)),
    }


@worksheet_function(topic=TOPIC, example="usd_returns, 0.007")
def backtest_table(
    returns: OneReturnSeries, forecasts: RivalForecasts, confidence: Confidence = 0.95, *, layout: Layout
) -> Labelled:
    """Every backtest, with a verdict in words: one row for each column of forecasts.

    Each column is judged on the rows where it has a forecast. Among the methods that are not rejected,
    prefer the lowest quantile loss.
    """
    tests = [_all_tests(*pair, 1 - confidence) for pair in _pairs(returns, forecasts)]
    rows = [[name, *row.values()] for name, row in zip(layout.names(Axis.FORECAST), tests, strict=True)]
    return Table(["forecast", *tests[0]], rows)


@worksheet_function(topic=TOPIC, example="usd_returns, 0.007, 0.0095")
def es_backtest(
    returns: OneReturnSeries,
    var_forecasts: Forecasts,
    es_forecasts: EsForecasts,
    confidence: Confidence = 0.95,
) -> Labelled:
    """Acerbi and Szekely's tests of ES. A negative Z with a small p means that risk was understated.

    Z1 judges the size of the breaches and is empty without one; Z2, which gives the result, judges their
    size and number. The p-values come from a seeded simulation.
    """
    (gains, var), es = next(_pairs(returns, var_forecasts)), es_forecasts[:, 0]
    wrong = np.flatnonzero((es <= 0) | (es < var * (1 - 1e-9)))
    if wrong.size:
        raise XlriskError(
            f"forecast {wrong[0] + 1} is {es[wrong[0]]:g} beside a VaR of {var[wrong[0]]:g}. "
            "ES must be positive and at least VaR: check the order of the arguments.",
            argument="es_forecasts",
        )
    _check_units(gains, es, "es_forecasts")
    size, joint = acerbi_szekely(gains, var, es, 1 - confidence)
    figures = (*(size or (None, None)), *joint, _result(joint))
    names = ("Z1", "Z1 p", "Z2", "Z2 p", "result")
    return _statistics(backtests.breached(gains, var), 1 - confidence, dict(zip(names, figures, strict=True)))
