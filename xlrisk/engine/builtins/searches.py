"""XMATCH and XLOOKUP. Unlike the older look-ups, they put values of all types in one order."""

import math
from bisect import bisect_left
from itertools import pairwise

from xlrisk.engine.builtins.arrays import axis_along
from xlrisk.engine.builtins.lookups import first_equal, part
from xlrisk.engine.conversions import sort_key, to_text, to_whole
from xlrisk.engine.operands import FormulaError, UncertainError, Value, failure, flat, require, shape_of
from xlrisk.engine.signatures import Array, ArrayOrError, Plain, builtin
from xlrisk.xlsx.values import Error, Scalar

_EXACT, _WILDCARDS, _REGULAR_EXPRESSION = 0, 2, 3


def _place(wanted: Scalar, keys: Value, mode: int, search: Scalar) -> int:
    """Counted from 1, or 0 if nothing is found."""
    direction = 1 if search is None else to_whole(search)
    if mode == _REGULAR_EXPRESSION:
        raise UncertainError("The embedded engine does not look up by regular expressions.", is_in_calc=True)
    require(mode in (-1, 0, 1, 2) and direction in (-2, -1, 1, 2), "a mode is not a known code", "#VALUE!")
    require(mode != _WILDCARDS or abs(direction) == 1, "a binary search takes no wildcards", "#VALUE!")
    require(1 in shape_of(keys), "it searches one row or one column", "#VALUE!")
    values, size = flat(keys), math.prod(shape_of(keys))
    if len(values) < size:  # one blank stands for all of the empty end that A:A has
        values.append(None)
    searched = values if direction > 0 else values[::-1]
    found = (_one_by_one if abs(direction) == 1 else _by_halving)(wanted, searched, mode)
    if direction > 0 or not found:
        return found
    return size if found == 1 else len(values) + 1 - found


def _one_by_one(wanted: Scalar, values: list[Scalar], mode: int) -> int:
    if isinstance(wanted, str) and mode != _WILDCARDS:
        text = wanted.lower()
        found = next((p for p, v in enumerate(values, 1) if isinstance(v, str) and v.lower() == text), 0)
    else:
        found = first_equal(wanted, values)
    if found or mode in (_EXACT, _WILDCARDS):
        return found
    target = sort_key(wanted)
    ranks = {place: sort_key(value) for place, value in enumerate(values, 1) if not isinstance(value, Error)}
    beyond = [place for place, rank in ranks.items() if (rank > target) == (mode > 0)]
    return (min if mode > 0 else max)(beyond, key=ranks.__getitem__, default=0)


def _by_halving(wanted: Scalar, values: list[Scalar], mode: int) -> int:
    skipped = next((place for place, value in enumerate(values) if value is not None), 0)
    ranks, target = [sort_key(value) for value in values[skipped:]], sort_key(wanted)
    sides = [(rank > target) - (rank < target) for rank in ranks]
    if any(first > second for first, second in pairwise(sides)):
        raise UncertainError("A binary search needs sorted values. Sort them, or leave out the search mode.")
    below = bisect_left(sides, 0)
    if 0 in sides or mode > 0:
        return skipped + below + 1 if below < len(sides) else 0
    return skipped + below if mode < 0 and below else 0


def _not_found(wanted: Scalar) -> FormulaError:
    return failure("#N/A", f'"{to_text(wanted)}" is not found')


@builtin("XMATCH")
def extended_match(wanted: Plain, keys: Array, mode: int = 0, search: Plain = None) -> float:
    if not (place := _place(wanted, keys, mode, search)):
        raise _not_found(wanted)
    return place


@builtin("XLOOKUP")
def extended_lookup(
    wanted: Plain,
    keys: Array,
    results: Array,
    fallback: ArrayOrError = None,
    mode: int = 0,
    search: Plain = None,
) -> Value:
    axis = axis_along(keys, results)
    if place := _place(wanted, keys, mode, search):
        return part(results, 0, place) if axis else part(results, place, 0)
    if fallback is None:
        raise _not_found(wanted)
    return fallback
