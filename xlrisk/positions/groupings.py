"""Which columns sort the holdings into groups."""

from difflib import get_close_matches

from xlrisk.errors import XlriskError
from xlrisk.files.words import heading_key
from xlrisk.instruments.kinds import columns_of
from xlrisk.names import name_key
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.roles import advice, holds_currencies
from xlrisk.positions.sections import SECTION
from xlrisk.positions.vocabulary import meaning

_FILLER_GROUPS = {"yes", "no", "y", "n", "true", "false", ""}


def find_groupings(table: PositionTable) -> dict[str, int]:
    """The columns that sort the rows into groups, under the names that they get in the holdings table."""
    is_export = table.is_export
    accounts = sorted(table.columns("account"), key=lambda column: meaning(table.headings[column])[1])
    taken = {*map(name_key, (*columns_of(()), *table.terms, "weight"))}
    groupings: dict[str, int] = {}
    for column in [*accounts, *table.columns("class", "group", "")]:
        texts = table.texts(column)
        labels = set(texts) - {""}
        heading = table.headings[column] or (f"group {column + 1}" if column in table.reasons else "")
        if not table.roles[column]:
            is_noise = column in table.numeric or {text.lower() for text in labels} <= _FILLER_GROUPS
            is_noise |= holds_currencies(table, column)
            _refuse_misspelt(table, column)
            if is_noise or (is_export and heading != SECTION and 2 * len(labels) > len(texts)):
                continue
        divides = len(labels) > 1 or (bool(labels) and not is_export) or column in table.reasons
        name = "account" if column in accounts else heading
        if name_key(name) in taken:
            name += " group"
        if heading and divides and name_key(name) not in map(name_key, groupings):
            groupings[name] = column
    return groupings


def _refuse_misspelt(table: PositionTable, column: int) -> None:
    """A column of the holdings table, such as "sprad", must not be passed over."""
    absent = [role for role in (*table.terms, "quantity", "currency", "series") if role not in table.roles]
    meant = get_close_matches(heading_key(table.headings[column]), absent, n=1, cutoff=0.8)
    if meant and table.columns("kind") and any(table.texts(column)):
        raise XlriskError(
            f"{table.grid.label}: is {table.title(column)} the {meant[0]}? If so, call it {meant[0]}. If "
            f"not, add {advice(table, 'ignore', column)}."
        )
