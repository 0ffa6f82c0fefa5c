"""A heading's scale that the rows contradict."""

import numpy as np

from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.scales import scale_in, without_scale
from xlrisk.positions.vocabulary import currency_in


def drop_false_scale(table: PositionTable) -> None:
    """Form 13F went from thousands to dollars, and many files kept the old heading."""
    column = table.column("value", "base value", "size")
    if column is None or not (scale := scale_in(table.headings[column])) > 1:
        return
    # A thousand won are about a dollar.
    listed = {*table.texts(table.column("listing currency", "currency"))} - {""}
    if (named := currency_in(table.headings[column])) and listed - {named}:
        return
    prices, tolerance = table.evidence(table.column("price")), 0.01
    if np.isnan(prices).all():
        prices, tolerance = table.last_prices(), 0.5
    written = table.evidence(column) / scale
    unheaded = table.columns("") if len(table) > 1 else []
    for counts in table.columns("quantity") or unheaded:
        misses = np.abs(table.evidence(counts) * prices - written)
        rows = np.isfinite(misses) & (written != 0)
        if rows.any() and np.mean(misses[rows] <= tolerance * np.abs(written[rows])) > 0.5:
            table.grid.warn(
                "scale-ignored",
                f"did not multiply {table.title(column)} by {scale:,.0f}, since {table.title(counts)} x "
                "the price is the value as it is written. If the quantities have that scale too, say so in "
                "their heading.",
            )
            table.rename(column, without_scale(table.headings[column]).replace("()", "").strip())
            return
