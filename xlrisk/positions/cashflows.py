"""Files of cash flows."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.dates import is_date, read_dates
from xlrisk.files.entries import Entries, find_entries
from xlrisk.files.grid import Grid, text_of
from xlrisk.files.numbers import is_number, read_numbers
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.files.source import Source, open_file
from xlrisk.files.words import heading_key, vocabulary
from xlrisk.instruments.pricing.bonds import DAYS_A_YEAR
from xlrisk.market.curves import LONGEST_TERM, PER_YEAR, term_in
from xlrisk.names import counted, listing, quoted
from xlrisk.notices import Notice
from xlrisk.positions.scales import applied_scale

_WHEN = vocabulary("time times t term tenor maturity paymentdate paydate due duedate jatuhtempo when")
_WHEN += (*PER_YEAR, *words.DATE)
_AMOUNT = vocabulary(
    "amount amounts cashflow cashflows cf flow payment total aruskas jumlah betrag value nilai"
)
_OUTGOING = vocabulary("pay payable out outflow short liability keluar bayar")


@dataclass(frozen=True)
class CashFlows:
    #: Years from the valuation date.
    times: Vector
    amounts: Vector
    notices: list[Notice]
    source: Source


def _is_term(cell: object) -> bool:
    return bool(re.fullmatch(r"\d[\d.,]*[ -]?[A-Za-z]+", text := text_of(cell))) and term_in(text) is not None


def read_cashflows(path: Path, valuation_date: date, options: ReadOptions = DEFAULTS) -> CashFlows:
    """A payment a row: when (years, a term such as 18M, or a date) and how much."""

    def holds_flows(grid: Grid) -> bool:
        keys = [{heading_key(text_of(cell)) for cell in row} for row in grid.cells[:20]]
        return any(not row.isdisjoint(_WHEN) and not row.isdisjoint(_AMOUNT) for row in keys)

    file = open_file(Path(path))
    grid = file.grid(options.for_other_files(), holds_flows, "times and amounts")
    entries = find_entries(grid, lambda cell: is_date(cell) or _is_term(cell), _WHEN + _AMOUNT)
    entries.note_asides()
    when, how_much = _flow_columns(entries)
    cells = grid.cells[entries.rows, when]
    counted_out = heading_key(entries.headings[when]) not in words.CALENDAR_DATE and not any(
        map(is_date, cells)
    )
    in_numbers = counted_out and not all(map(_is_term, cells))
    # Read together, so that either column can settle the decimal mark.
    numbers = read_numbers(grid, entries.rows, [how_much, when] if in_numbers else [how_much], options)
    if len(units := numbers.units_of(0) - {""}) > 1 or "%" in units:
        raise XlriskError(f"{grid.label}: the amounts are in {listing(sorted(units))}. Use one currency.")
    if in_numbers:
        unit = next(
            (w for w in re.findall("[a-z]+", entries.headings[when].lower()) if w in PER_YEAR), "years"
        )
        times = numbers.values[:, 1] / PER_YEAR[unit]
        grid.note("flow-times", f"read the times as {unit} from {valuation_date:%Y-%m-%d}.")
    elif counted_out:
        times = np.array([term_in(text_of(cell)) for cell in cells], dtype=float)
    else:
        days = read_dates(grid, entries.rows, when, options, future=True)
        times = np.array([day.toordinal() - valuation_date.toordinal() for day in days]) / DAYS_A_YEAR
        grid.note(
            "flow-times", f"counted the years from {valuation_date:%Y-%m-%d}, at {DAYS_A_YEAR} days each."
        )
    _refuse_unsigned_payments(entries, numbers.values[:, 0])
    due = _still_due(entries, times, numbers.values[:, 0])
    amounts = numbers.values[due, 0] * applied_scale(grid, entries.headings[how_much])
    return CashFlows(times[due], amounts, grid.notices, file.source())


def _flow_columns(entries: Entries) -> tuple[int, int]:
    grid = entries.grid
    used = [
        column
        for column in range(len(entries.headings))
        if any(
            is_number(cell) or is_date(cell) or _is_term(cell) for cell in grid.cells[entries.rows, column]
        )
    ]
    when, how_much = entries.column_called(_WHEN, used), entries.column_called(_AMOUNT, used)
    if len(used) == 2:
        when, how_much = used[::-1] if when == used[1] or how_much == used[0] else used
    if when is None or how_much is None:
        raise XlriskError(
            f"{grid.label}: cannot tell which columns hold the cash flows. Give it one called years or date, "
            "and one called amount."
        )
    if left := [entries.title(column) for column in used if column not in (when, how_much)]:
        grid.note(
            "columns-left-out",
            f"read {entries.title(when)} and {entries.title(how_much)}, and left out {listing(left)}.",
        )
    return when, how_much


def _refuse_unsigned_payments(entries: Entries, amounts: Vector) -> None:
    for row, amount in zip(entries.rows, amounts, strict=True):
        if amount > 0 and (marks := [text for text in entries.grid.texts(row) if text.lower() in _OUTGOING]):
            raise XlriskError(
                f"{entries.grid.place(row)}: the amount is positive, but marked {quoted(marks[0])}. "
                "Write what you pay as a negative amount."
            )


def _still_due(entries: Entries, times: Vector, amounts: Vector) -> list[int]:
    grid = entries.grid
    for row, time, amount in zip(entries.rows, times, amounts, strict=True):
        if np.isnan(time) or np.isnan(amount):
            raise XlriskError(f"{grid.place(row)}: a cash flow needs both a time and an amount.")
        if time > LONGEST_TERM:
            raise XlriskError(
                f"{grid.place(row)}: a payment {time:g} years away is beyond the limit of {LONGEST_TERM}. "
                "Write years from today, or whole dates under the heading date."
            )
    due = np.flatnonzero(times >= 0).tolist()
    if not due:
        raise XlriskError(f"{grid.label}: every cash flow lies before the curve's last date.")
    if len(due) < len(times):
        grid.note(
            "past-flows",
            f"left out {counted(len(times) - len(due), 'cash flow')} before the curve's last date.",
        )
    return list(due)
