"""Writing the lines as the holdings table."""

import math
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from xlrisk.instruments.kinds import Stock, columns_of
from xlrisk.instruments.kinds.base import KINDS
from xlrisk.names import counted, listing
from xlrisk.notices import Notice, note
from xlrisk.positions.lines import Line
from xlrisk.positions.statement import Statement


def as_table(lines: list[Line], series: Sequence[str]) -> pd.DataFrame:
    """With only the columns that say something. A mere list gets one row a name, in the market's order."""
    # Without a column of kinds, the functions would take a grouping with such labels for a misnamed one.
    labels = {label.lower() for line in lines for label in (line.kind.name, *line.groups.values())}
    has_kinds = bool(labels.intersection(KINDS) - {Stock.name})
    table = pd.DataFrame([_row(line, has_kinds) for line in lines]).dropna(axis=1, how="all")
    own = [name for name in columns_of(line.kind for line in lines) if name in table]
    table = table[[*own, *(name for name in table if name not in own)]]
    if [*table] != ["name", "value"]:
        return table
    sums = table.groupby("name")["value"].sum()
    return sums[[name for name in series if name in sums]].reset_index()


def _row(line: Line, has_kinds: bool) -> dict[str, object]:
    return {
        "name": line.name,
        "kind": line.kind.name if has_kinds else None,
        "series": None if line.series == line.name else line.series,
        "quantity": line.quantity,
        "value": line.value if line.by_value else math.nan,
        "currency": line.currency or None,
        **line.terms,
        **{heading: label or None for heading, label in line.groups.items()},
    }


def equal_weights_note(count: int) -> Notice:
    return note("equal-weights", f"No positions were given; gave each series a weight of {1 / count:.4g}.")


def note_total(statement: Statement, lines: list[Line], total: float, unused: Sequence[str]) -> None:
    """`total` is NaN where some holdings have a quantity and no value."""
    if repeated := [name for name, count in Counter(line.name for line in lines).items() if count > 1]:
        statement.grid.note("rows-added-up", f"added up the several rows of {listing(repeated)}.")
    unit = statement.amounts.unit
    if math.isnan(total):
        counts = counted(sum(not line.by_value for line in lines), "holding")
        statement.grid.note(
            "valued-by-quantity", f"valued {counts} by quantity, at the market's last prices."
        )
    else:
        shown = {"money": f"{total:,.2f}", "weights": f"{total:.6g}"}.get(unit, f"{100 * total:.6g}%")
        unscaled = "" if unit == "money" or abs(total - 1) < 1e-6 else " They are used as they are."
        statement.grid.note("total", f"read the positions as {unit}; they add up to {shown}.{unscaled}")
    listed = {line.series for line in lines}
    if absent := [name for name in unused if name not in listed]:
        statement.grid.note("series-not-held", f"no position in {listing(absent)}; taken as 0.")
