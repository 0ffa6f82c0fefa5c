"""The market table: dated, with a header row. A fault in a series that nothing needs does not matter."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from xlrisk.errors import XlriskError, blaming
from xlrisk.instruments.catalogue import Catalogue
from xlrisk.instruments.market import Quotes
from xlrisk.names import name_text
from xlrisk.registry.inputs.grid import is_blank, is_pandas
from xlrisk.registry.inputs.history import read_history


class MarketTable:
    def __init__(self, value: object) -> None:
        self._value = value
        self._quotes: Quotes | None = None
        try:
            self._quotes = _read(value)
        except XlriskError:
            if len(_headings(value)) < 2:
                raise

    def quotes(self, needed: Callable[[Catalogue], Collection[str]]) -> Quotes:
        """`needed` is asked only if the table cannot be read whole."""
        if self._quotes:
            return self._quotes
        headings = _headings(self._value)
        kept = set(needed(Catalogue(headings)))
        with blaming("market"):
            return _read(_cleared(self._value, [heading in kept for heading in headings]))


def _read(value: object) -> Quotes:
    history = read_history(value, None, levels=True)
    days, levels, names = history.days, history.block.values, history.block.labels[1]
    if days is None or names is None:
        raise XlriskError(
            f"it has no {'dates' if names else 'header row'}. Give a table with the series' names in "
            "its first row and dates in its first column."
        )
    rows = np.flatnonzero(~np.isnan(days) & ~np.isnan(levels).all(axis=1))
    if not rows.size:
        raise XlriskError("it has no numbers.")
    if len(rows) < len(days) or not history.oldest_first:
        rows = rows[np.argsort(days[rows])]
        days, levels = days[rows], levels[rows]
    return Quotes(Catalogue([name_text(name) for name in names]), days, levels)


def _headings(value: Any) -> list[str]:
    """The first row's cells, if they are text enough to be a header."""
    if is_pandas(value):
        return [name_text(name) for name in getattr(value, "columns", ())]
    first = value[0] if isinstance(value, Sequence) and value else ()
    if not isinstance(first, list | tuple) or not (
        is_blank(first[0] if first else 0) or isinstance(first[0], str)
    ):
        return []
    return ["" if is_blank(cell) else name_text(cell) for cell in first]


def _cleared(value: Any, keep: list[bool]) -> object:
    """The table with the other columns emptied, so that places in messages still hold."""
    if is_pandas(value):
        keep[0] = keep[0] or value.index.dtype.kind in "iu"  # the dates are then its first column
        frame = value.copy()
        for column in np.flatnonzero(np.logical_not(keep)).tolist():
            frame.isetitem(column, np.full(len(frame), np.nan))
        return frame
    keep[0] = True
    return [
        list(value[0]),
        *([c if k else None for c, k in zip(row, keep, strict=False)] for row in value[1:]),
    ]
