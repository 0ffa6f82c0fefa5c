"""The table of positions, column by column."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.files.entries import Entries
from xlrisk.files.grid import Grid
from xlrisk.files.numbers import Numbers, is_missing, is_number, read_numbers
from xlrisk.files.options import ReadOptions
from xlrisk.instruments.terms import Term
from xlrisk.market.names import SeriesNames
from xlrisk.names import quoted
from xlrisk.positions.scales import applied_scale, scale_in


@dataclass
class PositionTable:
    entries: Entries
    series: SeriesNames
    reading: ReadOptions
    #: Each column's role; "" where it has none.
    roles: list[str]
    #: The market's last prices, by series.
    last: Mapping[str, float]
    #: Why a column has its role, where its heading does not say.
    reasons: dict[int, str] = field(default_factory=dict)
    #: The contract terms of the kinds that it names, by role.
    terms: dict[str, Term[Any]] = field(default_factory=dict)
    _texts: dict[int | None, list[str]] = field(default_factory=dict)
    _numbers: dict[int | None, Vector] = field(default_factory=dict)

    @property
    def grid(self) -> Grid:
        return self.entries.grid

    @property
    def headings(self) -> list[str]:
        return self.entries.headings

    def __len__(self) -> int:
        return len(self.entries.rows)

    def only(self, kept: list[int]) -> "PositionTable":
        """With these of its rows."""
        entries = replace(self.entries, rows=[self.entries.rows[row] for row in kept])
        return replace(self, entries=entries, _texts={}, _numbers={})

    @cached_property
    def numeric(self) -> list[int]:
        return self.entries.numeric_columns()

    def columns(self, *roles: str) -> list[int]:
        present = filter(self.roles.__contains__, roles)
        return [column for role in present for column, own in enumerate(self.roles) if own == role]

    @property
    def amount_column(self) -> int | None:
        """The one that says how much is held, in money or as a weight."""
        return self.column("value", "base value", "size", "weight")

    def column(self, *roles: str) -> int | None:
        for role in roles:
            if role in self.roles:
                return self.roles.index(role)
        return None

    def assign(self, column: int, role: str, reason: str) -> None:
        self.roles[column], self.reasons[column] = role, reason

    def rename(self, column: int, heading: str) -> None:
        self.headings[column] = heading
        self._numbers.pop(column, None)

    @property
    def is_export(self) -> bool:
        """Whether it has columns that neither a plain list nor the holdings table has."""
        return bool(self.columns("cost", "other", "share", "identifier")) or (
            self.column("kind") is None and self.column("price") is not None
        )

    def title(self, column: int) -> str:
        return quoted(self.entries.title(column))

    def place(self, row: int) -> str:
        return self.grid.place(self.entries.rows[row])

    def texts(self, column: int | None) -> list[str]:
        """With "" for marks of a gap, such as "--". A series may be called NA."""
        if column not in self._texts:
            texts = [""] * len(self) if column is None else self.grid.column(column, self.entries.rows)
            gaps = {text for text in set(texts) if is_missing(text) and not self.series.exact(text)}
            self._texts[column] = ["" if text in gaps else text for text in texts]
        return self._texts[column]

    def evidence(self, column: int | None) -> Vector:
        """The numbers that a column has, and NaN for all else. Nothing is refused or noted."""
        if column not in self._numbers:
            values = self._numbers[column] = np.full(len(self), np.nan)
            if column is None:
                return values
            rows = np.array(self.entries.rows)
            held = [is_number(cell) for cell in self.grid.cells[rows, column]]
            with suppress(XlriskError):
                aside = replace(self.grid, notices=[])
                if any(held):
                    values[held] = read_numbers(aside, rows[held].tolist(), [column], self.reading).values[
                        :, 0
                    ]
            values *= scale_in(self.headings[column])
        return self._numbers[column]

    def last_prices(self) -> Vector:
        """The market's, for each row's name."""
        series = map(self.series.find, self.texts(self.column("key")))
        return np.array([self.last.get(name or "", np.nan) for name in series])

    def numbers(self, column: int, rows: list[int] | None = None) -> Numbers:
        """A column that is used, so that a cell which is no number is refused. Other rows are NaN."""
        rows = list(range(len(self))) if rows is None else rows
        values, units = np.full((len(self), 1), np.nan), np.full((len(self), 1), "", dtype=object)
        if rows:
            found = read_numbers(self.grid, [self.entries.rows[row] for row in rows], [column], self.reading)
            values[rows], units[rows] = found.values, "" if found.units is None else found.units
            values *= applied_scale(self.grid, self.headings[column])
        return Numbers(values, units)
