"""A book as returns and positions, which is what the functions on returns take."""

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.instruments.book import Book
from xlrisk.instruments.grouping import groups_by
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.measuring import add_up
from xlrisk.names import listing
from xlrisk.notices import Notice, warning


def returns_by_name(book: Book) -> tuple[list[str], Matrix, list[Notice]]:
    """The names, their gains over their exposures, and what to know of them."""
    if len(book.market.days) < 2:
        raise XlriskError(
            "too few observations. Returns need two dates with all the series.", argument="market"
        )
    groups = groups_by(book.holdings, "name")
    members = list(groups.values())
    gains, exposures = add_up(book.gains(), members), add_up(book.exposures, members)
    sizes = add_up(np.abs(book.exposures), members)
    idle = np.abs(exposures) <= 1e-12 * sizes
    unknown = []
    for column in np.flatnonzero(idle).tolist():
        holding = book.holdings[members[column][0]]
        if np.abs(gains[:, column]).max() > 1e-12 * sizes[column]:
            raise holding.fault(
                "its rows have risk but no net exposure, so no return. Give each its own name."
            )
        own = _own_returns(book, holding)
        gains[:, column] = 0 if own is None else own
        if own is None and not holding.kind.is_cash:
            unknown.append(holding.name)
    gains /= np.where(idle, 1, exposures)
    unheld = warning(
        "unknown-returns", f"Nothing is held of {listing(unknown, 8)}, whose returns are given as 0."
    )
    return list(groups), gains, [unheld] if unknown else []


def _own_returns(book: Book, holding: Holding) -> Vector | None:
    """A stock that is not held may be the subject of a trade. It costs no date, so it must have them all."""
    series = book.market.catalogue.find(holding.underlying) if holding.kind.is_share else None
    code = holding.currency.code if holding.currency and book.base else None
    is_foreign = book.base is not None and code not in (None, book.base.code)
    if series is None or (is_foreign and code not in book.foreign):
        return None
    levels = book.market.history_of(series)
    growth = levels[1:] / levels[:-1]
    if is_foreign and code:
        growth *= book.growth(book.market.moves)[:, 1 + book.foreign.index(code)]
    return growth - 1 if (levels > 0).all() else None
