"""Putting the time series of one call on the same rows: complete, and oldest first."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrisk.arrays import Indices, Matrix, Vector
from xlrisk.errors import XlriskError, blaming
from xlrisk.registry.inputs.dates import day_text
from xlrisk.registry.inputs.history import History


@dataclass(frozen=True)
class Timeline:
    height: int  #: data rows in the first series, gaps included
    rows: Indices  #: those that are used, oldest first
    days: Vector | None
    stamps: Any
    date_header: object
    along_row: bool

    @property
    def in_order(self) -> bool:
        return bool((np.diff(self.rows) > 0).all())

    def stamp(self, used_row: int) -> Any:
        """The date of a used row as it was given, or else its number among the data rows."""
        row = int(self.rows[used_row])
        return row + 1 if self.days is None else self.stamps[row]


def join_histories(histories: Mapping[str, History], values: dict[str, Matrix]) -> Timeline:
    """Replace each history's entry in `values` with its usable rows."""
    (first_name, first), *rest = histories.items()
    height = len(values[first_name])
    for name, history in rest:
        with blaming(name):
            values[name] = _on_rows_of(first, first_name, history, values[name])
    dated = next((h for h in histories.values() if h.days is not None and len(h.days) == height), first)
    usable = np.ones(height, dtype=bool) if dated.days is None else ~np.isnan(dated.days)
    for name, history in histories.items():
        if not history.keeps_gaps and np.isnan(values[name].sum()):
            usable &= _complete_rows(name, history, values[name])
    rows = np.flatnonzero(usable)
    if dated.days is not None:
        rows = rows[np.argsort(dated.days[rows], kind="stable")]
    if rows.size < 2:
        raise XlriskError(
            f"too few observations. At least 2 rows without a gap are needed, and there are {rows.size}.",
            argument=first_name,
        )
    if rows.size < height or (dated.days is not None and (np.diff(rows) < 0).any()):
        for name in histories:
            values[name] = values[name][rows]
    return Timeline(height, rows, dated.days, dated.stamps, dated.date_header, first.block.along_row)


def _complete_rows(name: str, history: History, values: Matrix) -> Any:
    empty = np.flatnonzero(np.isnan(history.block.values).all(axis=0))
    if empty.size:
        raise XlriskError(
            f"{history.series_name(empty[0])} has no numbers. Leave it out of the range.", argument=name
        )
    return ~np.isnan(values).any(axis=1)


def _on_rows_of(first: History, first_name: str, other: History, values: Matrix) -> Matrix:
    height = len(first.block.values)
    if first.days is not None and other.days is not None:
        return _by_date(first.days, first_name, other.days, values, other.may_be_partial)
    if len(values) < height and _ends_in_gaps(first, other):
        values = np.vstack([values, np.full((height - len(values), values.shape[1]), np.nan)])
    if other.may_be_partial and len(values) == 1:
        return np.repeat(values, height, axis=0)
    indexed = hasattr(first.stamps, "equals") and hasattr(other.stamps, "equals")
    if indexed and first.days is other.days is None and not first.stamps.equals(other.stamps):
        raise XlriskError(f"its index differs from that of {first_name}. Align them, or pass arrays.")
    if len(values) != height:
        raise XlriskError(
            f"it has {len(values):,} rows of data, but {first_name} has {height:,}. Give both the same rows."
        )
    _check_direction(first, first_name, other, values)
    return values


def _ends_in_gaps(first: History, other: History) -> bool:
    """Whether `other` is short only because the empty rows at its end were trimmed."""
    height, length = len(first.block.values), len(other.block.values)
    given = length + other.grid.spare[0]
    if given == height or (length > 1 and np.isnan(first.block.values[length:]).any(axis=1).all()):
        return True
    return given > height and other.may_be_partial and not first.oldest_first  # the warm-up comes last


def _check_direction(first: History, first_name: str, other: History, values: Matrix) -> None:
    """An undated series may lie beside the dated one, or be a result that was put oldest first."""
    if first.oldest_first and other.oldest_first:
        return
    warm_up_on_top = np.isnan(values[:2]).all() and not np.isnan(values[-1]).all()
    if other.may_be_partial and not warm_up_on_top:  # forecasts are made row by row, beside their returns
        return
    raise XlriskError(
        f"only one of it and {first_name} has dates, and those are not oldest first, so the rows may not "
        "pair up. Give both their dates, or sort both oldest first."
    )


def _by_date(days: Vector, first_name: str, own_days: Vector, values: Matrix, may_be_partial: bool) -> Matrix:
    shared, here, there = np.intersect1d(days, own_days, return_indices=True)
    unmatched = np.setdiff1d(own_days[~np.isnan(values).all(axis=1)], shared)
    if not may_be_partial:
        unmatched = np.union1d(unmatched, np.setdiff1d(days[~np.isnan(days)], shared))
    if unmatched.size:
        raise XlriskError(
            f"its dates differ from those of {first_name}, first on {day_text(unmatched[0])}. Give both "
            "the same dates: take RETURNS of all the prices together."
        )
    joined = np.full((len(days), values.shape[1]), np.nan)
    joined[here] = values[there]
    return joined
