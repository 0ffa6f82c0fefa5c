"""One row of the holdings table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import Currency


@dataclass(slots=True)
class Holding:
    """None means "does not apply". Days are spreadsheet serial numbers."""

    row: int
    name: str
    kind: str = "stock"
    series: str | None = None
    quantity: float | None = None
    value: float | None = None
    currency: Currency | None = None
    multiplier: float | None = None
    proxy: str | None = None
    right: str | None = None
    strike: float | None = None
    expiry: int | None = None
    style: str | None = None
    vol: float | str | None = None
    rate: float | None = None
    payout: float | None = None
    maturity: int | None = None
    coupon: float | None = None
    frequency: int | None = None
    curve: str | None = None
    spread: float | str | None = None
    price: float | None = None
    #: Its cell in each column that is a grouping, by the column's heading.
    groups: Mapping[str, str] = field(default_factory=dict)

    @property
    def underlying(self) -> str:
        return self.series or self.name

    @property
    def units(self) -> float:
        return (self.quantity or 0.0) * (self.multiplier or 1.0)

    @property
    def is_empty(self) -> bool:
        """A closed position, which needs no price."""
        return not (self.quantity if self.value is None else self.value)

    @property
    def place(self) -> str:
        return f'row {self.row} ("{self.name}")'

    def fault(self, text: str) -> XlriskError:
        return XlriskError(f"holdings: {self.place}: {text}")
