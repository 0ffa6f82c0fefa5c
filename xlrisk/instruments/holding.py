"""One row of the holdings table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import Currency
from xlrisk.instruments.terms import MULTIPLIER, Content, Term

if TYPE_CHECKING:
    from xlrisk.instruments.kinds.base import Kind


@dataclass(slots=True)
class Holding:
    """None means "does not apply". Days are spreadsheet serial numbers."""

    row: int
    name: str
    kind: "type[Kind]"
    series: str | None = None
    quantity: float | None = None
    value: float | None = None
    currency: Currency | None = None
    #: Its other terms that are filled, by name.
    terms: Mapping[str, Any] = field(default_factory=dict)
    #: Its cell in each column that is a grouping, by the column's heading.
    groups: Mapping[str, str] = field(default_factory=dict)

    def get(self, term: Term[Content]) -> Content | None:
        """Its cell, or None if that is blank."""
        return self.terms.get(term.name)

    def __getitem__(self, term: Term[Content]) -> Content:
        """A term that its kind requires, or that has a default."""
        return cast(
            Content,
            self.terms[term.name] if term.default is None else self.terms.get(term.name, term.default),
        )

    @property
    def underlying(self) -> str:
        return self.series or self.name

    @property
    def units(self) -> float:
        return (self.quantity or 0.0) * self[MULTIPLIER]

    @property
    def is_empty(self) -> bool:
        """A closed position, which needs no price."""
        return not (self.quantity if self.value is None else self.value)

    @property
    def place(self) -> str:
        return f'row {self.row} ("{self.name}")'

    def fault(self, text: str) -> XlriskError:
        return XlriskError(f"{self.place}: {text}", argument="holdings")
