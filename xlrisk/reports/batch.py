"""Rolling several VaR methods over several series, and ranking them on each."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError, blaming
from xlrisk.functions import FUNCTIONS
from xlrisk.functions.portfolio import method_for
from xlrisk.models.rolling import rolling_fits
from xlrisk.models.screening import check_length
from xlrisk.models.spec import ModelSpec
from xlrisk.notices import Notice, warning
from xlrisk.registry.method_names import split_model
from xlrisk.risk.backtests import Verdict, breached
from xlrisk.risk.methods import METHODS

DEFAULT_METHODS = ("historical", "normal", "ewma", "filtered", "GARCH(1,1)", "GJR(1,1)")


class Contender(NamedTuple):
    method: str | ModelSpec
    dist: str = "normal"

    def __str__(self) -> str:
        return self.method if isinstance(self.method, str) else f"{self.method} {self.dist}"


@dataclass(frozen=True)
class Plan:
    contenders: tuple[Contender, ...]
    confidence: float
    window: int
    refit: int
    notices: tuple[Notice, ...]


class Rolled(NamedTuple):
    forecasts: Vector
    failed_refits: int | None = None
    first_failure: str = ""
    doubt: Notice | None = None


class Failure(NamedTuple):
    series: str
    method: str
    cause: str


@dataclass
class Ranking:
    #: For each series and method that ran: series, rank, method, BACKTEST_TABLE's columns, failed refits.
    rows: list[dict[str, Any]] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def make_plan(methods: Sequence[str], dists: Sequence[str], confidence: str, window: int, refit: int) -> Plan:
    """Check the options as VAR_ROLLING checks its arguments.

    A model runs with its own distribution, or else with each of `dists`.
    """
    chosen = [_read("method", method) for method in methods or DEFAULT_METHODS]
    shapes = [_read("dist", dist) for dist in dists or ["normal"]]
    contenders = [contender for name in chosen for contender in _contenders(name, shapes)]
    level, window, refit = _read("confidence", confidence), _read("window", window), _read("refit", refit)
    if any(name not in METHODS for name in chosen):
        check_length(window, "--window: the window")
    elif dists:
        raise XlriskError('--dist applies to models, and no --method is one. Add one, such as "GARCH(1,1)".')
    notices = _window_notes([method for method in chosen if method in METHODS], window, level)
    return Plan(tuple(dict.fromkeys(contenders)), level, window, refit, notices)


def _contenders(name: str, dists: list[str]) -> list[Contender]:
    if name in METHODS:
        return [Contender(name)]
    spec, named = split_model(name)
    return [Contender(spec, dist) for dist in ([named] if named else dists)]


def _window_notes(methods: list[str], window: int, confidence: float) -> tuple[Notice, ...]:
    """What VAR_ROLLING says of this window, once for the whole batch."""
    doubts = (
        (name, method_for(name, window, confidence, "--window").sample_size_doubt(window, confidence))
        for name in methods
    )
    return tuple(doubt.at(name) for name, doubt in doubts if doubt)


def _read(argument: str, value: object) -> Any:
    kind = next(p.kind for p in FUNCTIONS["VAR_ROLLING"].parameters if p.name == argument)
    with blaming(f"--{argument}"):
        return kind.read(value)


def roll(returns: Vector, contender: Contender, plan: Plan) -> Rolled:
    """One piece of work, which may run in another process or on another machine."""
    method, dist = contender
    if len(returns) > 1 and not np.ptp(returns):
        raise XlriskError("The series is constant, so it has no risk to forecast.")
    # One thread keeps parallel jobs from crowding each other, and sums in the same order everywhere.
    with threadpool_limits(1):
        arguments = [returns, None, plan.confidence, str(method), plan.window, plan.refit, dist]
        cells = FUNCTIONS["VAR_ROLLING"].call_cells(arguments)
        forecasts = np.array([np.nan if cell == "" else cell for (cell,) in cells])
        if isinstance(method, str):
            doubt = METHODS[method].rolling_doubt(returns[:, None], plan.confidence, plan.window, "var")
            return Rolled(forecasts, doubt=doubt)
        fits = rolling_fits(
            returns, method, dist, plan.window, plan.refit
        )  # the run just made, from the cache
    return Rolled(forecasts, fits.failed_refits, fits.first_failure, fits.doubt)


def run_batch(
    series: Mapping[str, Vector], plan: Plan, executor: Executor, on_progress: Callable[[], object]
) -> Ranking:
    """`on_progress` is called as each series and method ends. The result does not depend on their order."""
    futures, pending = {}, []
    for name, contender in product(series, plan.contenders):
        futures[name, contender] = future = executor.submit(roll, series[name], contender, plan)
        if future.done():
            on_progress()
        else:
            pending.append(future)
    for _ in as_completed(pending):
        on_progress()
    ranking = Ranking()
    for name, returns in series.items():
        rolled = {}
        for contender in plan.contenders:
            try:
                rolled[str(contender)] = futures[name, contender].result()
            except Exception as error:  # a lost worker, too, must cost only its own piece of work
                cause = str(error) if isinstance(error, XlriskError) else f"the worker failed: {error!r}"
                ranking.failures.append(Failure(name, str(contender), cause))
        try:
            ranking.rows += _ranked(name, returns, rolled, plan.confidence) if rolled else []
        except XlriskError as error:
            ranking.failures += [Failure(name, method, str(error)) for method in rolled]
        ranking.notices += [
            warning(
                "failed-refits",
                f"{run.failed_refits:,} refits failed. The first: {run.first_failure}",
                f"{name}, {method}",
            )
            for method, run in rolled.items()
            if run.failed_refits
        ]
        ranking.notices += [run.doubt.at(f"{name}, {method}") for method, run in rolled.items() if run.doubt]
    return ranking


def _ranked(name: str, returns: Vector, rolled: dict[str, Rolled], confidence: float) -> list[dict[str, Any]]:
    """Judged on the rows that all methods cover: those not rejected first, then by quantile loss."""
    forecasts = np.column_stack([run.forecasts for run in rolled.values()])
    covered = ~np.isnan(forecasts).any(axis=1)
    forecasts[~covered] = np.nan
    header, *rows = FUNCTIONS["BACKTEST_TABLE"].call_cells([returns, forecasts, confidence])
    tests: list[dict[str, Any]] = [
        {"method": method, **dict(zip(map(str, header[1:]), row[1:], strict=True))}
        | {"failed refits": run.failed_refits}
        for (method, run), row in zip(rolled.items(), rows, strict=True)
    ]
    rejected = {
        method: Verdict(breached(returns[covered], run.forecasts[covered]), 1 - confidence).rejects
        for method, run in rolled.items()
    }
    tests.sort(key=lambda test: (rejected[test["method"]], test["quantile loss"]))
    return [{"series": name, "rank": rank, **test} for rank, test in enumerate(tests, start=1)]
