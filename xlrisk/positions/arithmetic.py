"""What quantity x price = value shows. A file's own prices are of its own day; the market's may not be."""

import math
from collections import defaultdict
from collections.abc import Mapping
from statistics import median
from typing import NamedTuple

from xlrisk.positions.currencies import has_hundredths, major
from xlrisk.positions.exchange import Rates
from xlrisk.positions.lines import Line

#: Logarithms of ratios: rows converted at one rate agree to the first, and rates drift by the second.
_SAME_RATE, _RATE_DRIFT = 0.003, 0.15
#: Below the first, a gap is rounding; below the second, it may be a price of the day before.
_ROUNDING, _DAYS_MOVE = 0.01, 0.05
_MOST = 0.8


class Conversion(NamedTuple):
    #: The logarithm of value / (quantity x price), by currency of listing; 0 where they are equal.
    rates: dict[str, float]
    #: Whether several rows share a rate other than 1, which chance does not explain.
    is_repeated: bool
    #: The currencies whose rows are quantity x price to the last digit, which one near parity's are not.
    exact: frozenset[str] = frozenset()

    @property
    def gap(self) -> float:
        return max(map(abs, self.rates.values()), default=0.0)

    @property
    def is_certain(self) -> bool:
        return self.is_repeated and self.gap > _DAYS_MOVE

    def currency(self, market: Mapping[str, Rates], base: str | None) -> str:
        """The one whose exchange rates these are, or "". Of several that fit alike, only the base."""
        # Rows that needed no conversion, beside others that did, are in the account's own currency.
        unconverted = sorted(self.exact) or [code for code, rate in self.rates.items() if not rate]
        scores = {}
        for code in unconverted or market:
            into = market[code]
            misfits = [abs(rate - math.log(into.of(own))) for own, rate in self.rates.items()]
            known = [misfit for misfit in misfits if not math.isnan(misfit)]
            is_near = known and max(known) <= min(_RATE_DRIFT, self.gap / 2)
            if is_near and any(rate and into.reaches(own) for own, rate in self.rates.items()):
                scores[code] = max(known)
        rivals = [code for code, score in scores.items() if score <= 2 * min(scores.values()) + _ROUNDING]
        if base and base in rivals:
            return base
        # One row alone comes near some exchange rate by chance.
        is_shown = self.is_repeated or len(self.rates) > 1 or min(scores.values(), default=1) <= _ROUNDING
        return rivals[0] if len(rivals) == 1 and is_shown else ""


def own_conversion(lines: list[Line]) -> Conversion:
    """The rates at which the file turned prices into values. It has none if its rows disagree."""
    found, inexact = defaultdict(list), set()
    for line in lines:
        code, worth = major(line.currency), line.quantity * line.price
        if not line.kind.is_share or not line.series or major(line.value_currency) not in ("", code):
            continue
        if worth and line.value / worth > 0 and "multiplier" not in line.terms:
            rate, rounding = math.log(line.value / worth), 0.005 / abs(line.price) + 0.005 / abs(line.value)
            if has_hundredths(code) and rate < math.log(0.01) + 1.5:
                rate += math.log(100)
            # A power of ten is a scale or a lot, not an exchange rate.
            is_even = abs(math.remainder(rate, math.log(10))) <= (_ROUNDING if abs(rate) < 1 else _SAME_RATE)
            found[code].append((0.0 if is_even or abs(rate) <= rounding else rate, rounding))
            if abs(rate) > rounding:
                inexact.add(code)
    rates = {code: median(rate for rate, _ in rows) for code, rows in found.items()}
    for code, rows in found.items():
        if sum(abs(rate - rates[code]) <= _SAME_RATE + slack for rate, slack in rows) < _MOST * len(rows):
            return Conversion({}, is_repeated=False)
    is_repeated = any(rates[code] and len(rows) > 1 for code, rows in found.items())
    return Conversion(rates, is_repeated, frozenset(rates.keys() - inexact))
