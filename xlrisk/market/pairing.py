"""Setting a second history beside the prices: period by period, and liability by asset."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.market.prices import PriceTable, usual_step
from xlrisk.names import listing, name_key

#: From Easter Monday back to the Thursday before.
_REACH = pd.Timedelta(days=4)
_WEEK, _MONTH = 5, 27
#: Daily markets close for up to this many days.
_LONGEST_HOLIDAY = 14
_LIABILITY = re.compile(r"^liab(ility|ilities)?[-_:.]?|[-_:.(]?liab(ility|ilities)?\)?$")


@dataclass(frozen=True)
class Paired:
    """Two tables' simple returns over the same periods, under the dates of the first."""

    first: pd.DataFrame
    second: pd.DataFrame
    #: How many dates were matched with one a few days away.
    moved: int
    #: Dates that the other table lacks, though it runs past them.
    unmatched: pd.DatetimeIndex
    #: The ends of the returns that were left out, for spanning a missing return or several periods.
    left_out: pd.DatetimeIndex


def paired_returns(first: PriceTable, second: PriceTable) -> Paired:
    """Whatever their calendars and frequencies. The periods are those of the less frequent table."""
    (levels, gaps), (other_levels, other_gaps) = first.growth(), second.growth()
    steps = usual_step(levels.index), usual_step(other_levels.index)
    if max(steps) >= _WEEK and steps[1] > steps[0]:
        other_days, days, unmatched = _match(other_levels.index, levels.index)
    else:
        days, other_days, unmatched = _match(levels.index, other_levels.index)
    longest = 1.6 * max(steps) if max(steps) >= _WEEK else _LONGEST_HOLIDAY
    missing = gaps[days].to_numpy() + other_gaps[other_days].to_numpy()
    whole = (np.diff(missing) == 0) & ((days[1:] - days[:-1]).days <= longest)
    return Paired(
        levels.loc[days].pct_change().iloc[1:].loc[whole],
        other_levels.loc[other_days].set_axis(days).pct_change().iloc[1:].loc[whole],
        int((days != other_days).sum()),
        unmatched,
        days[1:][~whole],
    )


def _match(
    leading: pd.DatetimeIndex, other: pd.DatetimeIndex
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex, pd.DatetimeIndex]:
    """The leading dates that have a partner, their partners, and those that should have one and do not."""
    if leading.empty or other.empty:
        return leading[:0], other[:0], leading[:0]
    places = _partners(leading, other)
    # Of two dates with one partner, the nearer keeps it.
    distances = pd.Series(abs(other[places] - leading))[places >= 0]
    found = np.isin(np.arange(len(leading)), distances.groupby(places[places >= 0]).idxmin())
    covered = (leading >= other[0]) & (leading <= other[-1])
    return leading[found], other[places[found]], leading[covered & ~found]


def _partners(leading: pd.DatetimeIndex, other: pd.DatetimeIndex) -> np.ndarray:
    """The place in `other` of each leading date's partner, or -1."""
    step = usual_step(leading)
    if step < _WEEK:
        return np.asarray(other.get_indexer(leading))
    if usual_step(other) < _WEEK:
        places = other.get_indexer(leading, method="pad", tolerance=_REACH)
        # A history that stops on a Wednesday does not have that week's last price yet.
        return np.where((step >= _MONTH) | (leading < other[-1] + pd.offsets.BDay()), places, -1)
    # The 1st of a month may label the whole of it, so it is no partner for the day before.
    period = "M" if step >= _MONTH else "W"
    places = other.get_indexer(leading, method="nearest", tolerance=_REACH)
    return np.where(other[places].to_period(period) == leading.to_period(period), places, -1)


def pair_liabilities(held: Sequence[str], assets: Sequence[str], liabilities: Sequence[str]) -> list[str]:
    """The liability that each held asset backs: the only one, its namesake, or the one in its place."""
    if len(liabilities) == 1:
        return [*liabilities] * len(held)
    named = {_LIABILITY.sub("", name_key(name)): name for name in liabilities}
    named |= {name_key(name): name for name in liabilities}
    if all(name_key(name) in named for name in held):
        return [named[name_key(name)] for name in held]
    if len(liabilities) == len(assets) and named.keys().isdisjoint(map(name_key, assets)):
        return [liabilities[assets.index(name)] for name in held]
    raise XlriskError(
        f"cannot pair the liabilities ({listing(liabilities)}) with the assets ({listing(assets)}). Give one "
        f'liability for all, or one for each asset: in the same order, or all named like "{assets[0]} '
        'liability".'
    )
