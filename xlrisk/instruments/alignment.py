"""The dates on which the needed series are used together."""

from collections.abc import Sequence

import numpy as np

from xlrisk.arrays import Indices, Mask, Matrix, Vector
from xlrisk.days import as_date
from xlrisk.errors import XlriskError
from xlrisk.names import listing
from xlrisk.notices import Notice, warning

#: So many missing values at the end are a holiday. More are one only if the series has had such a gap before.
_SHORT_HOLIDAY = 3
_LONG_HOLIDAY = 10
#: The share of dates that the holidays of several markets may cost together.
_USUAL_HOLIDAYS = 0.2


def usable_rows(names: Sequence[str], days: Vector, levels: Matrix, start: int) -> Indices:
    """The rows from `start` on which each series has a value or has not begun. The last is complete."""
    known = ~np.isnan(levels)
    _refuse_stopped(names, days, known)
    waiting = np.arange(len(days))[:, None] < known.argmax(axis=0)
    rows = start + np.flatnonzero((known | waiting)[start:].all(axis=1))
    if not rows.size or not known[rows[-1]].all():
        raise XlriskError(
            f"there is no date on which all of {listing(names, 8)} have a value.", argument="market"
        )
    return rows


def _refuse_stopped(names: Sequence[str], days: Vector, known: Mask) -> None:
    stopped = []
    for column in np.flatnonzero(~known[-_SHORT_HOLIDAY - 1 :].any(axis=0) | ~known.any(axis=0)).tolist():
        rows = np.flatnonzero(known[:, column])
        if not rows.size:
            raise XlriskError(f'"{names[column]}" has no numbers.', argument="market")
        gaps = np.diff(rows, prepend=rows[0] - 1) - 1
        # A monthly series among daily ones is always some weeks old.
        allowed = min(gaps.max(), max(_LONG_HOLIDAY, np.median(gaps) + _SHORT_HOLIDAY))
        if len(days) - 1 - rows[-1] > allowed:
            stopped.append(f'"{names[column]}" on {as_date(days[rows[-1]])}')
    if stopped:
        raise XlriskError(
            f"it runs to {as_date(days[-1])}, but these have stopped and so have no price today: "
            f"{listing(stopped, 8)}. Add their later values, leave out the holdings, or end the table "
            "earlier.",
            argument="market",
        )


def doubts(names: Sequence[str], days: Vector, levels: Matrix, rows: Indices) -> list[Notice]:
    """What the dropped dates have done that a user would not expect."""

    def missing_on(row: int) -> str:
        return listing((name for name, level in zip(names, levels[row], strict=True) if np.isnan(level)), 8)

    notices = []
    if rows[-1] < len(days) - 1:
        notices.append(
            warning(
                "early-end",
                f"Today is {as_date(days[rows[-1]])}, the last date with all the series that are needed: "
                f"{as_date(days[-1])} lacks {missing_on(-1)}.",
            )
        )
    steps = np.diff(days[rows])
    used = levels[rows[0] : rows[-1] + 1]
    offered = int((~np.isnan(used)).sum(axis=0).max(initial=0))
    if len(rows) < (1 - _USUAL_HOLIDAYS) * offered and len(rows) > 1:
        gaps = (np.isnan(used) & np.maximum.accumulate(~np.isnan(used))).sum(axis=0)
        notices.append(
            warning(
                "sparse-dates",
                f"Only {len(rows):,} of {offered:,} dates have every needed series, so a period, and the "
                f"horizon with it, is {steps.mean():.1f} calendar days on average. "
                f'"{names[gaps.argmax()]}" lacks the most.',
            )
        )
    if steps.size and steps.max() > max(21, 4 * np.median(steps)) and np.diff(rows)[at := steps.argmax()] > 1:
        notices.append(
            warning(
                "long-period",
                f"One period runs from {as_date(days[rows[at]])} to {as_date(days[rows[at + 1]])}, over a "
                f"gap in {missing_on(rows[at + 1] - 1)}. Its moves count as those of a usual period.",
            )
        )
    return notices


def periods_a_year(days: Vector) -> float:
    step = float(np.median(np.diff(days))) if len(days) > 1 else 1.0
    if step < 1:
        return 252 * len(days) / len(np.unique(np.floor(days)))
    if step < 2:
        return 365 if (np.floor(days) % 7 < 2).mean() > 0.25 else 252
    return round(365 / step) if step < 365 else 365 / step
