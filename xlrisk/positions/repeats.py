"""Rows that repeat others: totals, subtotals, and lots under their sum."""

import re
from collections import defaultdict

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.files.dates import is_date
from xlrisk.names import quoted
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.symbols import read_symbol
from xlrisk.positions.vocabulary import NAMING, SIZING, is_cash, is_total, may_be_total

_TICKER = re.compile(r"[A-Z\d]{1,6}(?:[-./ ][A-Z]{1,3})?\**|[A-Z]{2}[A-Z\d]{9}\d")
_TELLS_LOTS = "since it tells the lots from their sums"
_LOT = {"lot", "lots", "tax lot", "detail"}
_SUMMARY = {"summary", "position", "total", "subtotal", "multiple", "various"}


def without_repeats(table: PositionTable) -> tuple[PositionTable, set[int]]:
    """The rows that are holdings, and the columns that a total adds up."""
    sizes = [column for column in table.columns(*SIZING) if column in table.numeric]
    lots = _marked_lots(table, sizes) or _unmarked_lots(table, sizes)
    table.grid.note_left_out([table.entries.rows[row] for row in lots], "of lots, whose sum is there too")
    table = _without(table, lots)
    money = [column for column in sizes if table.roles[column] not in ("quantity", "lots")]
    columns = money or sizes or [column for column in table.columns("") if column in table.numeric]
    totals, totalled = _totals(table, columns)
    table.entries.note_asides([table.entries.rows[row] for row in totals])
    return _without(table, totals), totalled


def _without(table: PositionTable, rows: list[int]) -> PositionTable:
    return table.only(sorted(set(range(len(table))).difference(rows))) if rows else table


def _is_sum(whole: float, parts: Vector) -> bool:
    """Within the rounding of the parts' last decimal."""
    slack = 0.006 * len(parts) if abs(whole) > 50 else 1e-4 * abs(whole)
    return bool(whole and len(parts) and abs(np.nansum(parts) - whole) <= slack + 1e-9 * abs(whole))


def _marked_lots(table: PositionTable, sizes: list[int]) -> list[int]:
    """The rows beside one that is marked as their sum, if they are marked as lots or add up to it."""
    names = table.texts(table.column("key"))
    for column in table.columns("", "remark", "class", "date", "lots", "name"):
        marks = [text.lower() for text in table.texts(column)]
        if _SUMMARY.isdisjoint(marks):
            continue
        sums: dict[str, list[int]] = defaultdict(list)
        parts: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(names):
            (sums if marks[row] in _SUMMARY else parts)[name].append(row)
        lots = [row for name in {"", *sums} for row in parts[name] if marks[row] in _LOT]
        for name in sums.keys() - {""}:
            if any(
                _is_sum(table.evidence(c)[sums[name]].sum(), table.evidence(c)[parts[name]]) for c in sizes
            ):
                lots += parts[name]
        if lots:
            table.assign(column, "ignore", _TELLS_LOTS)
            return sorted(set(lots))
    return []


def _unmarked_lots(table: PositionTable, sizes: list[int]) -> list[int]:
    """Rows that add up to the one above them, and are set apart from it by their name or their layout."""
    names = table.texts(table.column("key"))
    runs = _runs_under_a_name(names)
    columns = sizes or [column for column in table.columns("") if column in table.numeric]
    summed = {head: rows for head, rows in runs.items() if _is_their_sum(table, head, rows, columns)}
    named = {head: rows for head, rows in summed.items() if names[rows[0]] == names[head]}
    is_rule = len(summed) == len(runs) and any(len(rows) > 1 for rows in summed.values())
    if named and not (is_rule and _are_set_apart(table, named)):
        if doubtful := [head for head, rows in named.items() if len(rows) > 1]:
            table.grid.warn(
                "lots-counted",
                f"the first row of {quoted(names[doubtful[0]])} is the sum of those under it, and all were "
                "counted. If they are its lots, delete them.",
            )
        summed = {head: rows for head, rows in summed.items() if head not in named}
    # One nameless row that equals the row above may as well be a holding whose name was forgotten.
    return [row for rows in summed.values() for row in rows if names[row] or len(rows) > 1 or len(sizes) > 1]


def _runs_under_a_name(names: list[str]) -> dict[int, list[int]]:
    """By a named row, those right under it that have its name, a date or none."""
    runs: dict[int, list[int]] = defaultdict(list)
    head = 0
    for row in range(1, len(names)):
        if names[row] in ("", names[head]) or is_date(names[row]):
            runs[head].append(row)
        else:
            head = row
    return runs


def _is_their_sum(table: PositionTable, head: int, rows: list[int], columns: list[int]) -> bool:
    accounts = (
        {table.texts(column)[row] for row in (head, *rows)} - {""} for column in table.columns("account")
    )
    adds_up = any(_is_sum(values[head], values[rows]) for values in map(table.evidence, columns))
    return adds_up and all(len(labels) < 2 for labels in accounts)


def _are_set_apart(table: PositionTable, runs: dict[int, list[int]]) -> bool:
    """Whether a column has one mark on the sums, or none, that no lot has."""
    for column in table.columns("", "remark", "date"):
        texts = table.texts(column)
        heads, lots = {texts[head] for head in runs}, {texts[row] for rows in runs.values() for row in rows}
        is_mark = "" in heads or (len(lots) == 1 and column not in table.numeric)
        if is_mark and len(heads) == 1 and not heads & lots and min(heads).lower() not in ("long", "short"):
            table.assign(column, "ignore", _TELLS_LOTS)
            return True
    return False


def _totals(table: PositionTable, columns: list[int]) -> tuple[list[int], set[int]]:
    """The rows that hold nothing of their own, and the columns that they add up."""
    names = table.texts(table.column("key"))
    labels = [*zip(*map(table.texts, table.columns("key", *NAMING)), strict=True)]
    held = [any(table.series.knows(text) or read_symbol(text) for text in texts) for texts in labels]
    priced = np.isfinite(table.evidence(table.column("price")))
    is_entry = np.ones(len(table), dtype=bool)
    totalled: set[int] = set()
    for row in range(len(table)):
        if held[row] or ("kind" in table.roles and table.texts(table.column("kind"))[row]):
            continue
        texts = [text for text in table.grid.texts(table.entries.rows[row]) if text]
        is_called_so = any(map(is_total, texts))
        is_likely = any(map(may_be_total, texts))
        if not is_called_so and (priced[row] or (any(map(is_cash, labels[row])) and not is_likely)):
            continue
        added = {column for column in columns if _adds_up(table.evidence(column), row, is_entry)}
        is_named = _TICKER.fullmatch(names[row]) or is_cash(names[row])
        is_likely |= bool(totalled) and not any(labels[row])
        if is_called_so or (added and (is_likely or _is_no_accident(table, row, added, is_entry))):
            is_entry[row] = False
            totalled |= added
        elif _is_remark(table, row, columns) and not (is_named and len(texts) > 1):
            is_entry[row] = False
    _check_last_total(table, columns, is_entry)
    return np.flatnonzero(~is_entry).tolist(), totalled


def _runs(values: Vector, row: int, is_entry: np.ndarray) -> list[Vector]:
    """The sums that a row may be of: the entries up to it, from any start, and those from it on."""
    above, below = np.nan_to_num(values[:row][is_entry[:row]]), np.nan_to_num(values[row + 1 :])
    return [above[::-1], below]


def _adds_up(values: Vector, row: int, is_entry: np.ndarray, fewest: int = 1) -> bool:
    for run in _runs(values, row, is_entry):
        if len(run) >= fewest and np.isfinite(values[row]):
            end = fewest + int(np.abs(run.cumsum() - values[row])[fewest - 1 :].argmin())
            if _is_sum(values[row], run[:end]):
                return True
    return False


def _is_no_accident(table: PositionTable, row: int, added: set[int], is_entry: np.ndarray) -> bool:
    """A holding of 50 may follow two of 25. A sum shows by its many digits, or by the cells that it lacks."""
    name = table.texts(table.column("key"))[row]
    sums = [table.evidence(c)[row] for c in added if _adds_up(table.evidence(c), row, is_entry, fewest=2)]
    if not sums or (_TICKER.fullmatch(name) and not name.isalpha()) or re.fullmatch("[A-Z]{1,5}", name):
        return False
    is_sparse = any(
        not table.texts(column)[row] and 2 * sum(map(bool, table.texts(column))) > len(table)
        for column in range(len(table.roles))
    )
    return is_sparse or any(len(f"{abs(total):.2f}".replace(".", "").strip("0")) > 3 for total in sums)


def _is_remark(table: PositionTable, row: int, columns: list[int]) -> bool:
    """A line of a few cells in a wide table, with nothing where the amounts are."""
    filled = sum(map(bool, table.grid.texts(table.entries.rows[row])))
    sizes = {*columns, *table.columns(*SIZING)}
    return 2 * filled <= len(table.roles) and not any(table.texts(column)[row] for column in sizes)


def _check_last_total(table: PositionTable, columns: list[int], is_entry: np.ndarray) -> None:
    """A total that the rows do not reach shows that some were lost, or counted twice."""
    column = table.column("value")
    if column not in columns or len(set(table.texts(table.column("currency"))) - {""}) > 1:
        return
    values = table.evidence(column)
    for row in np.flatnonzero(~is_entry & np.isfinite(values))[-1:]:
        above, below = _runs(values, row, is_entry)
        sums = np.concatenate([above.cumsum(), below.cumsum()])
        if len(sums) and np.abs(sums - values[row]).min() > 0.005 * abs(values[row]):
            table.grid.warn(
                "total-differs",
                f"the total is {values[row]:,.2f}, but the rows add up to "
                f"{np.nansum(values[is_entry]):,.2f}. Check that none is missing or there twice.",
                table.place(row),
            )
