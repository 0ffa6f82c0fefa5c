"""The holdings by name, kind, currency, or any other column of their table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlrisk.arrays import Indices
from xlrisk.days import as_date
from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import Currency
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.kinds import terms_of
from xlrisk.instruments.terms import Form, Term
from xlrisk.names import name_key, name_text

BLANK = "(none)"
_SORTING_FORMS = (Form.CURVE, Form.WORD, Form.DAY)


def groups_by(holdings: Sequence[Holding], column: str, base: Currency | None = None) -> dict[str, Indices]:
    """Each group's rows, in order of appearance and under the first of its spellings."""
    own = terms_of(holding.kind for holding in holdings)
    terms = {term.name: term for form in _SORTING_FORMS for term in own if term.form is form}
    columns = ["name", "kind", "currency", "series", *terms, *holdings[0].groups]
    heading = next((name for name in columns if name_key(name) == name_key(column)), None)
    if heading is None:
        raise XlriskError(
            f'the holdings have no column "{column}". Choose from {", ".join(columns)}.', argument="by"
        )
    spellings: dict[str, str] = {}
    groups: dict[str, list[int]] = {}
    for place, holding in enumerate(holdings):
        found = _term_label(holding, terms[heading]) if heading in terms else _label(holding, heading, base)
        label = found or BLANK
        groups.setdefault(spellings.setdefault(name_key(label), label), []).append(place)
    return {label: np.array(places) for label, places in groups.items()}


def _label(holding: Holding, heading: str, base: Currency | None) -> str | None:
    match heading:
        case "name":
            return name_text(holding.name)
        case "kind":
            return holding.kind.name
        case "currency":
            currency = holding.currency or base
            return currency.code if currency else None
        case "series":
            return holding.underlying if holding.kind.follows_price else None
    return holding.groups[heading]


def _term_label(holding: Holding, term: Term[Any]) -> str | None:
    cell = holding.terms.get(term.name, term.default) if term in holding.kind.terms else None
    return as_date(cell).isoformat() if cell and term.form is Form.DAY else cell
