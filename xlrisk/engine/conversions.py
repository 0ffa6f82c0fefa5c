"""Reading a value as a number, text or truth value, and putting values in order."""

import math
import re
import unicodedata
from contextlib import suppress
from contextvars import ContextVar
from datetime import datetime
from decimal import Decimal
from typing import cast

import numpy as np

from xlrisk.engine.operands import (
    FormulaError,
    Ref,
    UncertainError,
    Value,
    are_numbers,
    as_grid,
    failure,
    flat,
    pass_on_errors,
)
from xlrisk.engine.regional import is_regional
from xlrisk.xlsx.values import DateSystem, Error, Scalar

#: That of the workbook being calculated.
DATE_SYSTEM: ContextVar[DateSystem] = ContextVar("date system")
#: While it is set, text that depends on regional settings gives `DOUBTFUL` and does not end the formula.
DEFERS_DOUBT: ContextVar[bool] = ContextVar("defers doubt", default=False)
DOUBTFUL = Error("#VALUE!", "How a text reads as a number depends on regional settings.")

#: In the order in which Excel sorts them.
ERROR_CODES = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")

_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?) ?(%?)")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?: [0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?")
_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_DATES = (
    re.compile(r"(?P<day>[0-9]{1,2})[- ](?P<month>[A-Za-z]+)[- ](?P<year>[0-9]{4})"),
    re.compile(r"(?P<month>[A-Za-z]+) (?P<day>[0-9]{1,2}), (?P<year>[0-9]{4})"),
    re.compile(r"(?P<month>[0-9]{1,2})/(?P<day>[0-9]{2})/(?P<year>[0-9]{4})"),
)


def parse_number(text: str) -> float | None:
    """The number or date in a text, or None where no spreadsheet would find one."""
    is_indented, text = text.startswith(" "), text.strip(" ")
    if (match := _NUMBER.fullmatch(text)) and math.isfinite(number := float(match[1])):
        return number / 100 if match[2] else number
    if _ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            return None if is_indented else DATE_SYSTEM.get().serial(datetime.fromisoformat(text))
    elif not is_indented and (day := _unambiguous_date(text)):
        return DATE_SYSTEM.get().serial(day)
    elif is_regional(text):
        if DEFERS_DOUBT.get():
            raise FormulaError(DOUBTFUL)
        raise UncertainError(
            f'How the text "{text}" reads as a number or date depends on regional settings. '
            "Enter it as a number or with DATE."
        )
    return None


def parse_date(text: str) -> float | None:
    """As `parse_number`, where a date is expected: any word beside a figure may then be a month."""
    if _NUMBER.fullmatch(text.strip(" ")):
        return None
    serial = parse_number(text)
    if serial is None and any(map(str.isdecimal, text)) and re.search(r"[^\W\d_]{3}", text):
        raise UncertainError(f'Whether the text "{text}" is a date depends on regional settings. Use DATE.')
    return serial


def _unambiguous_date(text: str) -> datetime | None:
    """With an English month, or as 12/31/2023 with a day that cannot be the month."""
    for pattern in _DATES if text[-4:].isdecimal() else ():
        if match := pattern.fullmatch(text):
            word, day, year = match["month"].lower(), int(match["day"]), int(match["year"])
            named = [number for number, name in enumerate(_MONTHS, 1) if word in (name, name[:3])]
            month = int(word) if word.isdecimal() and day > 12 else sum(named)
            with suppress(ValueError):
                return datetime(year, month, day) if year >= 1904 else None
    return None


def to_number(value: Scalar) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, Error):
        raise FormulaError(value)
    if not isinstance(value, str):
        return float(value or 0)
    if (number := parse_number(value)) is None:
        raise failure("#VALUE!", f'the text "{value}" is not a number')
    return number


def to_whole(value: Scalar) -> int:
    number = to_number(value)
    return int(number) if number.is_integer() else int(as_shown(number))


def to_text(value: Scalar) -> str:
    if isinstance(value, Error):
        raise FormulaError(value)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, float):
        return value or ""
    number = as_shown(value + 0.0).normalize()
    if len(plain := f"{number:f}") <= 20 + (number < 0):
        return plain
    mantissa, exponent = f"{number:E}".split("E")
    return f"{mantissa}E{int(exponent):+03d}"


def to_truth(value: Scalar) -> bool:
    if isinstance(value, Error):
        raise FormulaError(value)
    if not isinstance(value, str):
        return bool(value)
    if value.upper() not in ("TRUE", "FALSE"):
        raise failure("#VALUE!", f'the text "{value}" is neither TRUE nor FALSE')
    return value.upper() == "TRUE"


def as_shown(number: float) -> Decimal:
    """To the 15 digits that a spreadsheet works with: 2.675 is then no longer 2.67499..."""
    return Decimal(f"{number:.15g}")


def numbers_in(*arguments: Value) -> list[float]:
    """As SUM reads its arguments: text and truth values count if given directly, but not inside a range."""
    numbers: list[float] = []
    for argument in arguments:
        if isinstance(argument, (Ref, np.ndarray)):
            # Most ranges are short, and finding where their data ends would take longer than reading them.
            is_short = isinstance(argument, Ref) and argument.area.height * argument.area.width < 2_000
            values = as_grid(argument).ravel().tolist() if is_short else flat(argument)
            if not are_numbers(values):
                pass_on_errors(values)
                values = [value for value in values if isinstance(value, float)]
            numbers += cast("list[float]", values)
        else:
            numbers.append(to_number(argument))
    return numbers


def compare(left: Scalar, right: Scalar) -> int:
    """-1, 0 or 1. Numbers come before text, and text before truth values; letter case does not count."""
    if isinstance(left, float) and isinstance(right, float):
        if left == right or (abs(left - right) < 1e-14 * abs(left) and as_shown(left) == as_shown(right)):
            return 0
        return -1 if left < right else 1
    pass_on_errors((left, right))
    if left is None:
        return compare(_blank_beside(right), right)
    if right is None:
        return compare(left, _blank_beside(left))
    first, second = sort_key(left), sort_key(right)
    return (first > second) - (first < second)


def _blank_beside(other: Scalar) -> Scalar:
    """What an empty cell counts as when it is compared with this."""
    if isinstance(other, str):
        return ""
    return False if isinstance(other, bool) else 0.0


def kind_of(value: Scalar) -> type:
    return float if isinstance(value, float) else type(value)


def sort_key(value: Scalar) -> tuple[int, float, list[tuple[bool, str]], str]:
    """Numbers, text, truth values, errors, and last of all blanks."""
    if isinstance(value, float):
        return 0, value, [], ""
    if isinstance(value, str):
        letters = [c for c in unicodedata.normalize("NFD", value.lower()) if not unicodedata.combining(c)]
        return 1, 0, [(c.isalnum(), c) for c in letters], value.lower()
    if isinstance(value, Error):
        return 3, (*ERROR_CODES, value.code).index(value.code), [], ""
    return (4, 0, [], "") if value is None else (2, value, [], "")
