"""Losses in scenarios and in the worst stretches of the history."""

from collections.abc import Sequence
from dataclasses import replace
from math import expm1
from typing import Literal

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.days import as_date
from xlrisk.errors import blaming
from xlrisk.instruments.standard_stress import crises, standard_shocks
from xlrisk.instruments.stress import Scenario, stress
from xlrisk.market.scenarios import ScenarioFile
from xlrisk.notices import as_one
from xlrisk.registry import messages
from xlrisk.registry.inputs.scenarios import read_scenarios_table
from xlrisk.reports.daily.basis import Basis
from xlrisk.reports.daily.figures.analysis import Drawdown, WorstPeriod
from xlrisk.reports.daily.figures.repricing import StressTest
from xlrisk.risk.drawdowns import capital, deepest_drawdowns
from xlrisk.risk.stress import worst_periods as worst_starts

_WORST_COUNT = 5
_WORST_LENGTHS = {"day": (1, 5, 20), "week": (1, 4), "month": (1, 3, 12)}


def own_scenarios(file: ScenarioFile | None) -> list[Scenario]:
    with blaming("--scenarios"):
        return read_scenarios_table(file.table) if file else []


def stress_tests(basis: Basis, own: Sequence[Scenario]) -> list[StressTest]:
    book, past = basis.book, list(crises(basis.book))
    # The notes on crises would only repeat, for each, that late listings are filled.
    replayed = zip(past, stress(book, past).losses, strict=True)
    return [
        *(_own_test(basis, scenario) for scenario in own),
        *(_test(basis, Scenario(s.name), "standard", s.losses(book)) for s in standard_shocks(book)),
        *(_test(basis, crisis, "crisis", row) for crisis, row in replayed),
    ]


def _own_test(basis: Basis, scenario: Scenario) -> StressTest:
    with blaming("--scenarios"):
        losses, notices = stress(basis.book, [scenario], basis.settings.implied, "--implied")
    notice = as_one(notices) if notices else None
    messages.give(notice)
    return replace(_test(basis, scenario, "file", losses[0]), note=notice)


def _test(
    basis: Basis, scenario: Scenario, source: Literal["file", "standard", "crisis"], losses: Vector
) -> StressTest:
    start, end = map(as_date, scenario.period) if scenario.period else (None, None)
    loser, its_loss = _largest(basis, losses)
    # What a perfect hedge leaves is rounding error.
    loss = float(losses.sum()) if abs(losses.sum()) > 1e-12 * np.abs(losses).sum() else 0.0
    if its_loss <= 0:
        return StressTest(scenario.name, source, start, end, loss, None, None)
    return StressTest(scenario.name, source, start, end, loss, loser, its_loss)


def _largest(basis: Basis, losses: Vector) -> tuple[str, float]:
    by_name = basis.by_name(losses)
    return [*basis.names][by_name.argmax()], float(by_name.max())


def worst_periods(basis: Basis) -> list[WorstPeriod]:
    rows, profits, days = [], basis.profits.to_numpy(), basis.profits.index.date
    lengths = {basis.settings.horizon, *_WORST_LENGTHS.get(basis.sample.period, (1,))}
    for length in sorted(length for length in lengths if length <= len(profits)):
        for start in worst_starts(profits, length, _WORST_COUNT):
            if (loss := -float(profits[start : start + length].sum())) > 0:
                loser = _largest(basis, -basis.gains[start : start + length].sum(axis=0))
                rows.append(WorstPeriod(length, days[start], days[start + length - 1], loss, *loser))
    return rows


def drawdowns(basis: Basis) -> list[Drawdown]:
    """As DRAWDOWNS, but compounded on the values, since a future's exposure is no capital."""
    profits, days = basis.profits.to_numpy(), basis.dates.date
    value = capital(basis.by_name(basis.book.values))
    if value is not None and profits.min() <= -value:
        value = None
    changes = profits if value is None else np.log1p(profits / value)
    return [
        Drawdown(
            days[peak],
            days[trough],
            None if recovery is None else days[recovery],
            None if value is None else -expm1(-fall),
            fall if value is None else -expm1(-fall) * value,
        )
        for peak, trough, recovery, fall in deepest_drawdowns(changes, _WORST_COUNT)
    ]
