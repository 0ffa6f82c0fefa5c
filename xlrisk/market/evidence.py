"""What the numbers themselves show of whether columns are one security's fields, and which is its close."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from xlrisk.arrays import Matrix, Vector

#: No export has more fields than this, and among many assets some would pass for fields by chance.
MOST_FIELDS = 30
LATEST_ROWS = 250
_FEWEST_ROWS = 8
#: Over this many rows, different assets drift apart.
_AMPLE_ROWS = 60
_WIDEST_SPREAD = 0.07
_BY_CHANGE = "another column holds its change"
_TICKER = re.compile(r"[A-Z\d^]{2,6}(?:[-./= ].*)?")
_TERM = re.compile(r"\d ?(?:[wmy]|wk|mo|yr|months?|years?)\b|^DGS\d|^[\d.]+$", re.IGNORECASE)


@dataclass(frozen=True)
class Finding:
    """The columns are one security's fields."""

    why: str
    #: The place of the close among the columns, if that shows too, and how.
    close: int | None = None
    how: str = ""


@dataclass(frozen=True)
class _Bars:
    high: int
    low: int
    between: list[int]


def is_ticker(heading: str) -> bool:
    return bool(_TICKER.fullmatch(heading))


def examine(headings: Sequence[str], values: Matrix) -> Finding | None:
    """None where the columns may well be different series. The rows are oldest first."""
    values = values[-LATEST_ROWS:]
    if not 1 < len(headings) <= MOST_FIELDS or len(values) < _FEWEST_ROWS:
        return None
    with warnings.catch_warnings(action="ignore"):  # of empty and constant columns, which fail every test
        return _examine(headings, values)


def _examine(headings: Sequence[str], values: Matrix) -> Finding | None:
    places = range(len(headings))
    volumes = [place for place in places if _is_volume(values[:, place])]
    changing = _with_a_change_column(values)
    # Neighbouring yields keep as close together as a day's high and low.
    free = [place for place in places if not _TERM.search(headings[place])]
    bars = _find_bars(values, free)
    if bars and not (volumes or changing or _are_convincing(bars[0], headings, values)):
        bars = []
    if bars:
        return _from_bars(bars, changing, headings, values)
    if changing:
        # Beyond its volumes and changes, other assets may stand beside it.
        is_alone = len(headings) <= 1 + len(volumes) + sum(np.nanmin(values, axis=0) < 0)
        why = "one is the change in another"
        return (
            Finding(why, changing[0], _BY_CHANGE)
            if is_alone and _all_same(values, changing)
            else Finding(why)
        )
    return _from_levels(headings, values, volumes, free)


def _from_bars(bars: list[_Bars], changing: list[int], headings: Sequence[str], values: Matrix) -> Finding:
    why, best = "they hold a high and a low with prices between", bars[0]
    if any(set(found.between).isdisjoint(best.between) for found in bars):
        return Finding(why)  # a second security, or adjusted prices beside raw ones
    changing = [place for place in changing if place in best.between]
    if changing and _all_same(values, changing):
        return Finding(why, changing[0], _BY_CHANGE)
    return Finding(why, *_close_of(best, values, is_headed=any(headings)))


def _from_levels(
    headings: Sequence[str], values: Matrix, volumes: list[int], free: list[int]
) -> Finding | None:
    """For columns with neither a high and a low nor a change."""
    places, may_be_fields = range(len(headings)), not all(map(is_ticker, headings))
    if may_be_fields and len(free) == len(headings) and _are_quotes(values):
        why = "they never drift apart, like a bid and an ask or an open and a close"
        return Finding(why, *_close_of(_Bars(-1, -1, [*places]), values, is_headed=True))
    if volumes and (others := [place for place in places if place not in volumes]):
        why = "one of them jumps about like a traded volume"
        return Finding(why, others[0], "it alone moves like a price") if len(others) == 1 else Finding(why)
    if may_be_fields and _has_a_yield(values[:, free]):
        return Finding("one is a steady amount over another, like a dividend yield")
    return None


def moves_with(price: Vector, other: Vector) -> bool:
    """Whether one is the other times or over a steady number, as a market value or a dividend yield is."""
    with warnings.catch_warnings(action="ignore"):
        moves = np.abs(np.diff(np.log([price, other])))
        return len(price) >= _FEWEST_ROWS and _typical(moves[0] - moves[1]) < 0.05 * _typical(moves[0])


def _typical(values: Vector) -> float:
    return float(np.nanmedian(np.abs(values)))


def _all_same(values: Matrix, places: list[int]) -> bool:
    return all(np.array_equal(values[:, places[0]], values[:, place], equal_nan=True) for place in places)


def _persistence(values: Vector) -> float:
    """The correlation of each value with the next: near 1 for a random walk, near 0 for noise."""
    centred = values - np.nanmean(values)
    return float(np.nansum(centred[1:] * centred[:-1]) / np.nansum(centred**2))


def _is_volume(values: Vector) -> bool:
    """Large, and changing by a good part of itself each day without getting anywhere."""
    if not (np.nanmin(values) >= 0 and _typical(values) >= 500):
        return False
    logs = np.log(values[values > 0])
    step = _typical(np.diff(logs))
    is_count = not (values[values > 0] % 1).any()
    # Whole markets trade more steadily than one share does.
    if not step > (0.04 if is_count and _typical(values) > 1e7 else 0.15):
        return False
    if len(logs) >= _AMPLE_ROWS:
        return _persistence(np.diff(logs)) < -0.25  # a busy day is followed by a quieter one
    return _persistence(logs) < 0.6 if is_count else len(logs) >= 20 and _persistence(logs) < 0.3


def _are_quotes(values: Matrix) -> bool:
    """Whether all are one price but for a spread or a day's move. The gap between two assets wanders."""
    logs = np.log(values.T)
    move = _typical(np.diff(logs[0]))
    if len(values) < 20 or not _persistence(logs[0]) > 0.5:
        return False
    for other in logs[1:]:
        gap = other - logs[0]
        is_spread = (
            _typical(gap) < _WIDEST_SPREAD
            and float(np.nanstd(gap)) < 0.1 * move
            and not np.nanmin(gap) < 0 < np.nanmax(gap)
        )
        is_noise = len(values) >= _AMPLE_ROWS and _typical(gap) < 3 * move and _persistence(gap) < 0.5
        if not (_typical(gap) > 0 and (is_spread or is_noise)):
            return False
    return True


def _has_a_yield(values: Matrix) -> bool:
    logs = np.log(values.T)
    for one, other in combinations(logs, 2):
        # An exchange rate times its inverse is 1, or 100.
        is_inverse = abs((_typical(one + other) / np.log(10) + 0.5) % 1 - 0.5) < 0.001
        if _typical(np.diff(one + other)) < 0.03 * _typical(np.diff(one)) and not is_inverse:
            return True
    return False


def _with_a_change_column(values: Matrix) -> list[int]:
    """The columns whose change from the row before, as an amount or a return, stands in another."""
    signed = values[1:, np.nanmin(values, axis=0) < 0]
    found = []
    for place in np.flatnonzero(np.nanmin(values, axis=0) > 0).tolist() if signed.size else []:
        amount = np.diff(values[:, place])
        ratio = amount / values[:-1, place]
        for change in (amount, ratio, 100 * ratio):
            if (np.nanmedian(np.abs(signed - change[:, None]), axis=0) < 0.03 * _typical(change)).any():
                found.append(place)
                break
    return found


def _find_bars(values: Matrix, places: list[int]) -> list[_Bars]:
    """Highs and lows, the narrowest first. Any assets at different levels lie between one another, so the
    range must also be about a day's move, and a price's place in it must be new each day."""
    prices = [place for place in places if _typical(np.diff(values[:, place])) > 0]
    moves = {place: _typical(np.diff(values[:, place])) for place in prices}
    known = ~np.isnan(values)
    # A few rows of most real files break the rule.
    above = {
        (one, other)
        for one, other in permutations(prices, 2)
        if np.sum(values[:, one] < values[:, other]) <= 0.03 * np.sum(known[:, one] & known[:, other])
    }
    found = []
    for high, low in sorted(above):
        span = values[:, high] - values[:, low]
        between = [
            place
            for place in prices
            if {(high, place), (place, low)} <= above
            and 0.7 < _typical(span) / moves[place] < 8
            and _roams((values[:, place] - values[:, low]) / span)
        ]
        if between:
            found.append((-len(between), _typical(span), _Bars(high, low, between)))
    return [bars for *_, bars in sorted(found, key=lambda entry: entry[:2])]


def _are_convincing(bars: _Bars, headings: Sequence[str], values: Matrix) -> bool:
    """Assets that start from one level keep as close together as a day's prices, for a while."""
    if not _has_open_and_close(values[:, bars.between]):
        has_code = bool((np.ptp(values, axis=0) == 0).any()) and not all(map(is_ticker, headings))
        return len(values) >= (20 if has_code else 2 * _AMPLE_ROWS) or not any(headings)
    if all(map(is_ticker, headings)):
        return len(values) >= _AMPLE_ROWS
    return len(values) >= 20 or not any(headings) or _close_of(bars, values, is_headed=True)[0] is not None


def _roams(position: Vector) -> bool:
    position = position[np.isfinite(position)]
    if len(position) < _FEWEST_ROWS - 2:
        return False
    is_central = _typical(position - 0.5) < 0.01
    return is_central or (float(np.std(position)) > 0.05 and _persistence(position) < 0.5)


def _has_open_and_close(between: Matrix) -> bool:
    """Whether two of the columns are equal, or change places as often as days rise and fall."""
    for one, other in permutations(between.T, 2):
        signs = np.sign(one - other)
        signs = signs[np.abs(signs) == 1]
        if not len(signs) or np.mean(signs[1:] != signs[:-1]) > 0.25:
            return True
    return False


def _close_of(bars: _Bars, values: Matrix, *, is_headed: bool) -> tuple[int | None, str]:
    first, last = bars.between[0], bars.between[-1]
    if len(bars.between) > 1 and _all_same(values, bars.between):
        return last, "the prices between the high and the low are the same"
    # A market opens near its last close, while from an open to the next close is two days' move.
    gaps = {
        (close, opening): np.abs(values[1:, opening] - values[:-1, close])
        for close, opening in permutations(bars.between, 2)
    }
    if not gaps:
        return None, ""
    close, opening = min(gaps, key=lambda pair: float(np.nanmean(gaps[pair])))
    lead = np.sign(np.nan_to_num(gaps[opening, close] - gaps[close, opening]))
    is_near = np.nanmean(gaps[close, opening]) < 0.6 * np.nanmean(gaps[opening, close])
    if is_near and lead.sum() > 2.5 * np.sqrt(np.abs(lead).sum()):
        return close, "the next row opens near it"
    last = bars.between[1]  # an adjusted close may follow
    is_usual = not is_headed and [first, bars.high, bars.low, last] == list(range(first, first + 4))
    steps = np.nanstd(np.diff(values[:, [first, last]], axis=0), axis=0)
    if (
        is_usual
        and steps[1] < steps[0]
        and np.nanmean(gaps[last, first]) < 1.25 * np.nanmean(gaps[first, last])
    ):
        return last, "they stand in the usual order of open, high, low and close"
    return None, ""
