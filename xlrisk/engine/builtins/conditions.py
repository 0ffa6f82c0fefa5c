"""Sums, counts and averages of the cells that meet criteria such as ">0" or "EUR*"."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from xlrisk.engine.builtins.operators import COMPARISONS
from xlrisk.engine.builtins.sums import aligned, total
from xlrisk.engine.conversions import ERROR_CODES, compare, kind_of, parse_number
from xlrisk.engine.operands import Ref, UncertainError, pass_on_errors, require
from xlrisk.engine.signatures import builtin
from xlrisk.xlsx.values import Error, Scalar

_CRITERIA = (Ref, Scalar)
Test = Callable[[Scalar], bool]


def wildcard_pattern(text: str) -> re.Pattern[str]:
    """`*` stands for any text and `?` for one character, and `~` makes the next character plain."""
    parts = re.findall(r"~.|\*+|[^~]", text, re.DOTALL)
    pattern = "".join(
        ".*" if part[0] == "*" else "." if part == "?" else re.escape(part[-1]) for part in parts
    )
    return re.compile(pattern, re.IGNORECASE | re.DOTALL)


def _test_of(criterion: Scalar) -> Test:
    if isinstance(criterion, Error):  # Excel looks for that error, and does not pass it on
        code = criterion.code
        return lambda value: isinstance(value, Error) and value.code == code
    if not isinstance(criterion, str):
        return _equals(0.0 if criterion is None else criterion, text_counts=True)
    if not criterion:
        return lambda value: value in (None, "")
    symbol = next((symbol for symbol in COMPARISONS if criterion.startswith(symbol)), "")
    text = criterion.removeprefix(symbol)
    if not text:  # as in ">"&A1 with an empty A1, which no cell meets
        return lambda value: symbol == ("=" if value is None else "<>")
    if symbol in ("", "=", "<>"):
        return _equality_test(text, unequal=symbol == "<>")
    wanted, holds = _operand(text), COMPARISONS[symbol]
    kind = kind_of(wanted)
    return lambda value: isinstance(value, kind) and holds(compare(value, wanted), 0)


def _equality_test(text: str, *, unequal: bool) -> Test:
    if re.search(r"[^\W\d_]", text) and (doubt := _doubt(text)):
        return _among_labels(text, doubt, unequal=unequal)
    equal = _equals(_operand(text), text_counts=not unequal)
    return lambda value: equal(value) != unequal


def _operand(text: str) -> Scalar:
    """What follows a criterion's symbol: a truth value, a number or else text."""
    value = {"TRUE": True, "FALSE": False}.get(text.upper(), parse_number(text))
    return text if value is None else value


def _doubt(text: str) -> UncertainError | None:
    try:
        parse_number(text)
    except UncertainError as error:
        return error
    return None


def _among_labels(text: str, doubt: UncertainError, *, unequal: bool) -> Test:
    """A label such as "Set 1" is a date in Italy. Among text, it matches itself wherever it is read."""
    is_same = _equals(text, text_counts=False)

    def test(value: Scalar) -> bool:
        if isinstance(value, float):
            raise doubt
        return is_same(value) != unequal

    return test


def _equals(wanted: Scalar, *, text_counts: bool) -> Test:
    """Excel finds the number 2 in the text "2" when it looks for equal cells, but not for unequal ones."""
    if isinstance(wanted, str):
        if (code := wanted.upper()) in ERROR_CODES:
            return lambda value: isinstance(value, Error) and value.code == code
        has_wildcards = re.search(r"[*?]|~~", wanted)
        fits = wildcard_pattern(wanted if has_wildcards else wanted.replace("~", "~~")).fullmatch
        return lambda value: isinstance(value, str) and fits(value) is not None

    def test(value: Scalar) -> bool:
        if isinstance(value, str) and text_counts:
            with suppress(UncertainError):
                value = parse_number(value)
        return kind_of(value) is kind_of(wanted) and compare(value, wanted) == 0

    return test


def _chosen(values: Ref, criteria: Sequence[Any]) -> tuple[list[Scalar], int]:
    """The values whose row meets all criteria, and how many empty cells beyond the data meet them too."""
    tests = [_test_of(criterion) for criterion in criteria[1::2]]
    chosen, *columns = (grid.ravel().tolist() for grid in aligned([values, *criteria[::2]]))
    places: Sequence[int] = range(len(chosen))
    for test, column in zip(tests, columns, strict=True):
        places = [place for place in places if test(column[place])]
    beyond = math.prod(values.shape) - len(chosen) if all(test(None) for test in tests) else 0
    return [chosen[place] for place in places], beyond


def _numbers(values: Ref, criteria: Sequence[Any]) -> list[float]:
    chosen, _ = _chosen(values, criteria)
    pass_on_errors(chosen)
    return [value for value in chosen if isinstance(value, float)]


def _like(cells: Ref, values: Ref | None) -> Ref:
    """SUMIF takes only the first cell of its sum range, and the size of the range that it tests."""
    return values.at(values.area.resized(*cells.shape)) if values else cells


@builtin("COUNTIFS", repeated=_CRITERIA)
def count_if_all(cells: Ref, criterion: Scalar, *more: Any) -> float:
    chosen, beyond = _chosen(cells, (cells, criterion, *more))
    return len(chosen) + beyond


@builtin("COUNTIF")
def count_if(cells: Ref, criterion: Scalar) -> float:
    return count_if_all(cells, criterion)


@builtin("SUMIFS", repeated=_CRITERIA)
def sum_if_all(values: Ref, cells: Ref, criterion: Scalar, *more: Any) -> float:
    return total(_numbers(values, (cells, criterion, *more)))


@builtin("SUMIF")
def sum_if(cells: Ref, criterion: Scalar, values: Ref | None = None) -> float:
    return sum_if_all(_like(cells, values), cells, criterion)


@builtin("AVERAGEIFS", repeated=_CRITERIA)
def average_if_all(values: Ref, cells: Ref, criterion: Scalar, *more: Any) -> float:
    numbers = _numbers(values, (cells, criterion, *more))
    require(numbers, "no number meets the criteria", "#DIV/0!")
    return total(numbers) / len(numbers)


@builtin("AVERAGEIF")
def average_if(cells: Ref, criterion: Scalar, values: Ref | None = None) -> float:
    return average_if_all(_like(cells, values), cells, criterion)


@builtin("MAXIFS", repeated=_CRITERIA)
def max_if_all(values: Ref, cells: Ref, criterion: Scalar, *more: Any) -> float:
    return max(_numbers(values, (cells, criterion, *more)), default=0.0)


@builtin("MINIFS", repeated=_CRITERIA)
def min_if_all(values: Ref, cells: Ref, criterion: Scalar, *more: Any) -> float:
    return min(_numbers(values, (cells, criterion, *more)), default=0.0)
