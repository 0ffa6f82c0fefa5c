"""Risk by each grouping and by currency."""

from contextlib import suppress

import numpy as np

from xlrisk.arrays import Indices, Matrix
from xlrisk.errors import XlriskError
from xlrisk.instruments.grouping import groups_by
from xlrisk.instruments.measuring import BookRisk, add_up
from xlrisk.reports.daily.basis import Basis
from xlrisk.reports.daily.figures.repricing import ExchangeRates, Group, Grouping


def groupings(basis: Basis, risk: BookRisk) -> list[Grouping]:
    book = basis.book
    columns = basis.tables.groupings
    if len(book.kinds) > 1:
        columns.append("kind")
    if book.foreign:
        columns.append("currency")
    if not columns:
        return []
    figures = np.array([book.values, book.exposures, risk.contributions("var"), risk.contributions("es")])
    return [Grouping(by, _rows(risk, groups_by(book.holdings, by, book.base), figures)) for by in columns]


def _rows(risk: BookRisk, groups: dict[str, Indices], figures: Matrix) -> list[Group]:
    rows, total = [], risk.total("var")
    sums = add_up(figures, list(groups.values())).T.tolist()
    for (name, members), (value, exposure, var, es) in zip(groups.items(), sums, strict=True):
        alone = None
        with suppress(XlriskError):  # a method may answer for the whole, and refuse a part
            alone = risk.standalone_var(members)
        rows.append(Group(name, value, exposure, alone, var, var / total if total > 0 else None, es))
    return sorted(rows, key=lambda row: -row.var)


def exchange_rates(risk: BookRisk) -> ExchangeRates | None:
    if not (parts := risk.exchange_rate_parts()):
        return None
    var, total = sum(parts.values()), risk.total("var")
    return ExchangeRates(var, var / total if total > 0 else None, parts)
