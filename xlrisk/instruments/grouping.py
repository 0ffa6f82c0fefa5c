"""The holdings by name, kind, currency, or any other column of their table."""

from collections.abc import Sequence

import numpy as np

from xlrisk.arrays import Indices
from xlrisk.days import as_date
from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import Currency
from xlrisk.instruments.holding import Holding
from xlrisk.names import name_key, name_text

BLANK = "(none)"
_OWN_COLUMNS = ("name", "kind", "currency", "series", "curve", "right", "style", "expiry", "maturity")


def groups_by(holdings: Sequence[Holding], column: str, base: Currency | None = None) -> dict[str, Indices]:
    """Each group's rows, in order of appearance and under the first of its spellings."""
    columns = [*_OWN_COLUMNS, *holdings[0].groups]
    heading = next((name for name in columns if name_key(name) == name_key(column)), None)
    if heading is None:
        raise XlriskError(f'by: the holdings have no column "{column}". Choose from {", ".join(columns)}.')
    spellings: dict[str, str] = {}
    groups: dict[str, list[int]] = {}
    for place, holding in enumerate(holdings):
        label = _label(holding, heading, base) or BLANK
        groups.setdefault(spellings.setdefault(name_key(label), label), []).append(place)
    return {label: np.array(places) for label, places in groups.items()}


def _label(holding: Holding, heading: str, base: Currency | None) -> str | None:
    if heading not in _OWN_COLUMNS:
        return holding.groups[heading]
    if heading == "currency":
        currency = holding.currency or base
        return currency.code if currency else None
    if heading == "series":
        return holding.underlying if holding.kind in ("stock", "future", "option") else None
    cell = getattr(holding, heading)
    if cell is None:
        return "european" if (heading, holding.kind) == ("style", "option") else None
    return as_date(cell).isoformat() if heading in ("expiry", "maturity") else name_text(cell)
