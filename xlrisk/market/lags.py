"""Noticing a series whose dates are a day off those of the others."""

import numpy as np
import pandas as pd

from xlrisk.arrays import Matrix
from xlrisk.names import listing, quoted
from xlrisk.notices import Notice, note

_LATEST_DAYS = 750
#: Each series is set against this many at most, so that the cost grows only with their number.
_MOST_PARTNERS = 100
#: The chance of a warning about a table of unrelated series.
_FALSE_ALARM = 1e-4


def lag_notes(frame: pd.DataFrame, *, are_returns: bool) -> list[Notice]:
    """Only the directions of moves count, so that no crash or wrong price can make a link."""
    recent = frame.iloc[-_LATEST_DAYS:]
    if min(recent.shape) < 2 or np.median(np.diff(recent.index)) > np.timedelta64(1, "D"):
        return []
    moves = recent.to_numpy() if are_returns else np.diff(recent.to_numpy(), axis=0)
    signs = np.nan_to_num(np.sign(moves))
    count = signs.shape[1]
    partners = np.linspace(0, count - 1, min(count, _MOST_PARTNERS)).astype(int)
    others = signs[:, partners]
    same_day = np.abs(signs.T @ others)
    least = np.sqrt(2 * np.log(2 * same_day.size / _FALSE_ALARM))
    sides = {
        "late": _links(signs[1:], others[:-1], same_day, least),
        "early": _links(signs[:-1], others[1:], same_day, least),
    }
    found = {side: np.flatnonzero(links.any(axis=1)) for side, links in sides.items() if links.any()}
    if not found:
        return []
    # If a few follow the rest, the rest lead those few: the few are the ones to name.
    side = min(found, key=lambda side: len(found[side]))
    names = frame.columns[found[side]].tolist()
    partner = frame.columns[partners[sides[side][found[side][0]].argmax()]]
    return [
        note(
            "dates-off",
            f"{listing([*map(quoted, names)])} may be dated a day {side}: {quoted(names[0])} moves with "
            f"{quoted(partner)} of the day {'before' if side == 'late' else 'after'} more than of the same "
            "day. That hides their correlation from a portfolio's VaR. Correct the dates or, if the "
            "markets close hours apart, use weekly prices.",
        )
    ]


def _links(signs: Matrix, others: Matrix, same_day: Matrix, least: float) -> Matrix:
    """How many standard errors each pair agrees by, or 0 unless that is clearly more than on the same day."""
    agreement = np.abs(signs.T @ others)
    days = np.maximum(np.abs(signs).T @ np.abs(others), 1)
    score = agreement / np.sqrt(days)
    return np.where((score > least) & (agreement > 1.5 * same_day + 2 * np.sqrt(days)), score, 0.0)
