"""The methods side by side, their backtests, and which of them to trust."""

from collections.abc import Callable

import xlrisk
from xlrisk.errors import XlriskError
from xlrisk.names import counted
from xlrisk.registry import messages
from xlrisk.reports.daily.basis import Basis
from xlrisk.reports.daily.figures.analysis import Backtest, Comparison, MethodResult
from xlrisk.reports.daily.figures.basics import Caution, Unavailable
from xlrisk.reports.daily.forecasts import Forecasts, on_window
from xlrisk.reports.daily.remarks import cause, remarks
from xlrisk.risk.backtests import Verdict, breached
from xlrisk.risk.methods import QUICK_METHODS


def compare(basis: Basis, progress: Callable[[str], None]) -> tuple[Comparison, Forecasts]:
    """Also gives the forecasts of the chosen method."""
    rows, paths = [], {}
    for method in dict.fromkeys([*QUICK_METHODS, basis.settings.method]):
        progress(f"Backtesting {method}")
        with remarks() as said:
            paths[method] = on_window(basis, method)
        rows.append(
            _result(basis.recent, method, _backtest(basis, paths[method], Caution(said) if said else None))
        )
    return Comparison(rows, *choose(rows)), paths[basis.settings.method]


def _result(basis: Basis, method: str, backtest: Backtest | Unavailable) -> MethodResult:
    try:
        with remarks() as said:
            risk = basis.risk(method)
            var, es = risk.total("var"), risk.total("es")
            messages.give(*risk.doubts("var", "es"))
    except XlriskError as error:
        return MethodResult(method, None, None, cause(error), backtest)
    return MethodResult(method, var, es, None, backtest, Caution(said) if said else None)


def _backtest(basis: Basis, path: Forecasts, caution: Caution | None) -> Backtest | Unavailable:
    if isinstance(path, Unavailable):
        return path
    profits, confidence = basis.profits[path.index], basis.settings.confidence
    try:
        row = xlrisk.backtest_table(profits, path, confidence).iloc[0]
    except XlriskError as error:
        return Unavailable(str(error))
    figures = (float(row[name]) for name in ("expected", "Kupiec p", "independence p", "quantile loss"))
    expected, kupiec, independence, loss = figures
    counts = int(row["observations"]), int(row["breaches"])
    verdict = Verdict(breached(profits.to_numpy(), path.to_numpy()), 1 - confidence)
    return Backtest(*counts, expected, kupiec, independence, loss, row["zone"], verdict, caution)


def choose(rows: list[MethodResult]) -> tuple[str | None, str]:
    """The method with the lowest quantile loss among those that no test rejects, and the reason in words."""
    tested = {r.method: r.backtest for r in rows if isinstance(r.backtest, Backtest) and r.var is not None}
    if not any(test.verdict.is_conclusive for test in tested.values()):
        return None, "The backtest is too short to tell the methods apart. Take their spread as the doubt."
    ranked = sorted(tested, key=lambda method: tested[method].quantile_loss)
    passed = [method for method in ranked if not tested[method].verdict.rejects]
    if not passed:
        fault = tested[ranked[0]].verdict.reason
        return None, (
            f"Every method fails a backtest on this data, so treat each figure with caution. The {ranked[0]} "
            f"method has the lowest quantile loss, but was rejected too: {fault}."
        )
    best = tested[passed[0]]
    rivals = (
        "It is the only method that passes both tests."
        if len(passed) == 1
        else f"Of the {len(passed)} methods that pass both tests, it has the lowest quantile loss."
    )
    return passed[0], (
        f"Trust the {passed[0]} method most on this data. It was breached {counted(best.breaches, 'time')} "
        f"in {best.observations:,} forecasts, where {best.expected:.1f} were expected, and its breaches show "
        f"no sign of clustering. {rivals}"
    )
