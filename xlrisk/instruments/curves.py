"""Yield curves: annually compounded zero yields, linear in time and flat beyond the ends."""

import re
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError
from xlrisk.instruments.pricing.bonds import DAYS_A_YEAR, payments

_NAME = re.compile(
    r"(?P<curve>.+?)[\s_]*(?<![\d.])(?P<count>\d+(?:\.\d+)?)\s*"
    r"(?P<unit>d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)",
    re.IGNORECASE,
)
_PER_YEAR = {"d": DAYS_A_YEAR, "w": DAYS_A_YEAR / 7, "m": 12, "y": 1}
_MOST_ROUNDS = 50


class Tenor(NamedTuple):
    years: float
    series: str


def split_term(name: str) -> tuple[str, float] | None:
    """The curve and the years in a name such as "UST 2Y" or "UST 6 Mo"."""
    found = _NAME.fullmatch(name.strip())
    return (found["curve"], float(found["count"]) / _PER_YEAR[found["unit"][0].lower()]) if found else None


def weights(terms: Vector, times: Vector) -> Matrix:
    """Terms by times: the share of each term's yield in the yield for each time."""
    return np.array([np.interp(times, terms, row) for row in np.eye(len(terms))])


def par_to_zero(terms: Vector, par: Matrix, today: int) -> Matrix:
    """Zero yields on which each term's half-yearly par bond is worth par, as `Bond` prices it.

    `par` is dates by ascending terms, in fractions; a gap stays one. Every row takes the coupon dates of
    `today`, a serial number, so that the months' unequal lengths do not pass for moves in the yields.
    """
    zero = np.full(par.shape, np.nan)
    patterns, pattern_of = np.unique(np.isfinite(par), axis=0, return_inverse=True)
    for number, known in enumerate(patterns):
        if known.any():
            cells = np.ix_(pattern_of.ravel() == number, known)
            zero[cells] = _bootstrap(terms[known], par[cells], today)
    return zero


def _par_bond(term: float, today: int) -> tuple[Vector, Vector]:
    """The times of its payments, and the interest in each for a yield of 1. A bill pays simple interest."""
    import QuantLib as ql

    if term < 0.5:
        return np.array([term]), np.array([term])
    now = ql.Date(today)
    end = ql.NullCalendar().advance(now, round(12 * term), ql.Months, ql.Unadjusted, True)
    times, coupons, accrued = payments(today, end.serialNumber(), 1.0, 2)
    coupons[-1] -= 1
    coupons[0] -= accrued
    return times, coupons


def _bootstrap(terms: Vector, par: Matrix, today: int) -> Matrix:
    bonds = [
        (times, coupons, weights(terms, times)) for times, coupons in (_par_bond(t, today) for t in terms)
    ]
    zero = par.copy()
    # Newton's step on one term at a time. A last payment may fall just past its term, so rounds are repeated.
    for _ in range(_MOST_ROUNDS):
        before = zero.copy()
        for term, (times, coupons, shares) in enumerate(bonds):
            growth = 1 + zero @ shares
            values = (par[:, [term]] * coupons + (times == times[-1])) * growth**-times
            zero[:, term] += (values.sum(axis=1) - 1) / (values / growth @ (times * shares[term]))
        if np.abs(zero - before).max() < 1e-13:
            return zero
    raise NumericalError("No zero yields price these par yields at par. Check them for a wrong value.")
