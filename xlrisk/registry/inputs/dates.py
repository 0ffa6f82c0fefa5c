"""Recognising a column of dates. Some hosts pass dates as plain serial numbers."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.days import DAY_ZERO
from xlrisk.errors import XlriskError

_DAY_ZERO_UTC = DAY_ZERO.replace(tzinfo=UTC)
_DAY = timedelta(days=1)
_UNIX_EPOCH = 25_569
LAST_SERIAL = 2_958_465  # 31 December 9999
_PLAUSIBLE_SERIALS = (7_306, 73_051)  # 1920 to 2100
_LONGER_STEPS = ((7, 7), (14, 14), (26, 35), (88, 94), (180, 186), (360, 371))
UNREAD_DATE = "Convert such text to real dates, or write it as 2024-01-31."
_DATE_AS_TEXT = re.compile(
    r"\d{1,4}([-/. ])(\d\d?|[^\W\d]{3,9})\1\d{1,4}"  # 31/01/2024, 31-Jan-24
    r"|\d{4}(-\d\d|-?Q\d|\d{4})$"  # 2024-01, 2024Q1, 20240131
    r"|[^\W\d]{3}[- ](\d\d?, )?(19|20)\d\d$"  # Jan 2024; Jan 31, 2024
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DATE_HEADER = re.compile(r"(\w+[ _])?(dates?|datetime|timestamp)|datum|tanggal|fecha|as ?of", re.IGNORECASE)
#: These may head dates, but some are tickers too.
_PERIOD_HEADER = re.compile(r"day|time|week|month|quarter|year|period|tgl|data", re.IGNORECASE)


def day_number(cell: object) -> float | None:
    """A date, or ISO text for one, as a serial number."""
    if isinstance(cell, str) and _ISO_DATE.match(cell.strip()):
        try:
            cell = datetime.fromisoformat(cell.strip())
        except ValueError:
            return None
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]").item()
    return (cell - _day_zero_for(cell)) / _DAY if isinstance(cell, date) else None


def _day_zero_for(day: date) -> Any:
    if not isinstance(day, datetime):
        return DAY_ZERO.date()
    return DAY_ZERO if day.tzinfo is None else _DAY_ZERO_UTC


def is_unread_date(cell: object) -> bool:
    return (
        isinstance(cell, str) and _DATE_AS_TEXT.match(cell.strip()) is not None and day_number(cell) is None
    )


def day_text(day: float) -> str:
    return (DAY_ZERO + timedelta(seconds=round(day * 86_400))).isoformat(" ").removesuffix(" 00:00:00")


def names_dates(header: object) -> bool:
    return isinstance(header, str) and _DATE_HEADER.fullmatch(header.strip()) is not None


def names_periods(header: object) -> bool:
    return names_dates(header) or _PERIOD_HEADER.fullmatch(str(header).strip()) is not None


def index_days(index: Any) -> Vector | None:
    """Serial numbers for a pandas index of dates, or None if it holds something else."""
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if hasattr(index, "tz_localize"):
        moments = index.tz_localize(None).to_numpy()
        days: Vector = (moments - np.datetime64("1970-01-01")) / np.timedelta64(1, "D") + _UNIX_EPOCH
        return days
    first, name = index[0], getattr(index, "name", None)
    if day_number(first) is not None:
        return cell_days(list(index))
    if is_unread_date(first):
        raise XlriskError(f'its index holds "{first}". {UNREAD_DATE}')
    # Row numbers are not dates, however large, so plain numbers need a name or the form 20240131.
    if isinstance(first, Real) and (names_periods(name) or float(first) > LAST_SERIAL):
        return number_days(np.asarray(index, dtype=float), name)
    return None


def cell_days(cells: Sequence[Any]) -> Vector:
    """Serial numbers, NaN where the cell is no date. A date that lost its format is still a date."""
    if len(set(map(type, cells))) == 1 and isinstance(cells[0], date):
        zero = _day_zero_for(cells[0])
        with suppress(TypeError):  # only some have a time zone
            return np.array([(cell - zero) / _DAY for cell in cells], dtype=float)
    return np.array([cell if isinstance(cell, float) else day_number(cell) for cell in cells], dtype=float)


def number_days(numbers: Vector, header: object) -> Vector | None:
    """Serial numbers if a column of plain numbers is a calendar, written as serials or as 20240131."""
    known = numbers[~np.isnan(numbers)]
    if not known.size:
        return None
    headed = names_periods(header)
    if (
        known.min() >= 19_000_101
        and known.max() <= 21_001_231
        and (days := _compact_days(numbers)) is not None
    ):
        return days if headed or _has_calendar_steps(days[~np.isnan(days)]) else None
    if are_serials(known):
        return numbers if headed or _has_calendar_steps(known) else None
    counts = headed and 0 <= known.min() <= known.max() <= LAST_SERIAL and not (known % 1).any()
    return numbers if counts and (names_dates(header) or _runs_one_way(known)) else None


def are_serials(numbers: Vector) -> bool:
    return bool(_PLAUSIBLE_SERIALS[0] <= np.nanmin(numbers) and np.nanmax(numbers) <= _PLAUSIBLE_SERIALS[1])


def may_be_intraday(numbers: Vector) -> bool:
    """Times of day look just like the price of a fund that only accrues."""
    known = numbers[~np.isnan(numbers)]
    if known.size < 10 or not are_serials(known):
        return False
    return _runs_one_way(known) and bool(np.median(np.abs(np.diff(known))) < 1)


def _runs_one_way(numbers: Vector) -> bool:
    steps = np.diff(numbers)
    return bool((steps > 0).all() or (steps < 0).all())


def skips_weekends(days: Vector) -> bool:
    """Ten or more days without a Saturday or Sunday are no coincidence of prices."""
    known = days[~np.isnan(days)]
    return known.size >= 10 and bool((np.floor(known) % 7 >= 2).all())


def _compact_days(numbers: Vector) -> Vector | None:
    try:
        return cell_days([None if x != x else date.fromisoformat(f"{x:.10g}") for x in numbers.tolist()])
    except ValueError:
        return None


def _same_place_in_month(days: Vector) -> bool:
    """On one day of each month, or all near the turn of it."""
    in_month = {(DAY_ZERO + timedelta(days=day + 4)).day for day in days.tolist()}
    return len(in_month) == 1 or max(in_month) <= 8


def _has_calendar_steps(days: Vector) -> bool:
    if days.size < 2 or np.ptp(days % 1) > 1 / 24 + 1e-6:  # one time of day, give or take summer time
        return False
    steps = np.diff(days)
    in_order = max((steps >= 0).mean(), (steps <= 0).mean()) >= 0.9
    sorted_steps = np.diff(np.sort(days))
    moves = sorted_steps[sorted_steps > 0]
    if moves.size < (0.5 if in_order else 0.9) * steps.size:  # prices revisit their levels; dates do not
        return False
    step = float(np.quantile(moves, 0.5, method="lower"))
    if in_order and days.size >= 10:
        return step <= 7 or any(shortest <= step <= longest for shortest, longest in _LONGER_STEPS)
    # Few or unordered prices can have such a typical step by chance, so nearly every step must fit.
    daily = (step < 1.1 or days.size == 2) and np.quantile(moves, 0.9, method="higher") <= 4
    regular = any(shortest <= moves.min() and moves.max() <= longest for shortest, longest in _LONGER_STEPS)
    regular = regular and (step < 26 or _same_place_in_month(days))
    return bool((daily or regular) and (in_order or days.size >= 4))
