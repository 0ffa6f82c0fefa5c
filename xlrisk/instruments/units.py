"""Whether a series can be what a holding takes it for, and in which unit."""

from collections.abc import Collection

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.days import as_date
from xlrisk.errors import XlriskError
from xlrisk.instruments.catalogue import Role

#: Beyond these a number is far likelier to be a percentage than a fraction.
MOST_VOL = 3.0
MOST_RATE = 0.5
MOST_COUPON = 0.25
_MOST_YIELD_EVER = 0.75
_MOST_USUAL_DAILY_MOVE = 0.002
_ENOUGH_MOVES = 20


def is_in_percent(role: Role, days: Vector, levels: Vector) -> bool:
    """Whether a series of volatilities, yields or spreads can only be in percent."""
    known = ~np.isnan(levels)
    days, levels = days[known], levels[known]
    if role is Role.VOLATILITY:
        return bool(np.median(levels) > MOST_VOL)
    if not role.is_rate:
        return False
    if np.abs(levels).max() > _MOST_YIELD_EVER:
        return True
    # Yields near zero are small in either unit, but their moves differ a hundredfold.
    moves = np.abs(np.diff(levels)) / np.sqrt(np.maximum(np.diff(days), 1))
    return bool(
        np.count_nonzero(moves) >= _ENOUGH_MOVES and np.median(moves[moves > 0]) > _MOST_USUAL_DAILY_MOVE
    )


def check_series(name: str, roles: Collection[Role], days: Vector, levels: Vector) -> bool:
    """Refuse a series that does not fit its roles. Returns whether it moves by ratios, not differences."""
    if len({role.is_rate for role in roles}) > 1:
        used = " and as ".join(sorted(role.value for role in roles))
        raise XlriskError(
            f'its rows use "{name}" as {used}. A series can be only one of those.', argument="holdings"
        )
    for role in roles:
        if not role.is_price and is_in_percent(role, days, levels):
            last = levels[~np.isnan(levels)][-1]
            raise XlriskError(
                f'"{name}" is a {role.value} in percent ({last:g}). Divide it by 100: {last / 100:g}.',
                argument="market",
            )
    if any(role.is_rate for role in roles):
        return False
    worthless = np.flatnonzero(levels <= 0)
    if worthless.size and any(role is not Role.FUTURE for role in roles):
        raise XlriskError(
            f'"{name}" is {levels[worthless[0]]:g} on {as_date(days[worthless[0]])}, and only a '
            "future's price can be zero or less. Clear the cell if it is a gap. Give prices, not returns.",
            argument="market",
        )
    if worthless.size and levels[~np.isnan(levels)][-1] == 0:
        raise XlriskError(
            f'the last price of "{name}" is 0. Clear the cell if it is a gap.', argument="market"
        )
    return not worthless.size
