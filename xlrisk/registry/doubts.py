"""Notes that functions of several topics give in the same words."""

from collections import deque

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.registry import messages

#: Fractions hardly ever move by more than 1 in a period. Percentages and money do so more often than this.
_RARELY = 0.005


#: The last rows of the latest log returns that RETURNS gave, by which they are known when they come back.
_log_returns: deque[Vector] = deque(maxlen=64)


def remember_log_returns(returns: Matrix) -> None:
    _log_returns.append(returns[-1].copy())


def are_known_as_log(returns: Matrix) -> bool:
    """Any of the columns that RETURNS gave. A return of 0 is the same either way, and so proves nothing."""
    last = returns[-1][returns[-1] != 0]
    return bool(last.size) and any(np.isin(last, known).all() for known in tuple(_log_returns))


def are_fractions(moves: Matrix | Vector) -> bool:
    return bool(np.mean(np.abs(moves) > 1) <= _RARELY)


def note_loss_beyond_value(loss: float, moves: Matrix | Vector, positions: Vector | None = None) -> None:
    """Say so if a VaR or ES is more than long positions are worth. No positions means one unit, long.

    `moves` are the returns or the volatilities behind the figure, and serve only to tell their unit.
    """
    held = np.ones(1) if positions is None else positions
    if held.min() >= 0 and loss > held.sum() and are_fractions(moves):
        messages.warn(
            "loss-beyond-value",
            "Unless the returns are in percent, this loss is more than the long positions are worth, which "
            "cannot happen: returns that large do not add up like money. Shorten the horizon or, for log "
            "returns, take value x (1 - EXP(-loss / value)).",
        )
