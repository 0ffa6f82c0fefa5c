"""Files of prices, or of returns, in the one form that every command uses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import DEFAULTS, ReadOptions, ReturnsKind
from xlrisk.files.source import Source
from xlrisk.market.history import History, read_history
from xlrisk.market.lags import lag_notes
from xlrisk.names import counted, listing, quoted
from xlrisk.notices import Notice, note

_INDEX_START = 100.0
#: Half of a series' periods moving by more than this is beyond any market's fractions.
_TYPICAL_RETURN_LIMIT = 0.15


class ContentError(XlriskError):
    """Numbers that are not the prices or the returns that they were read as."""


@dataclass(frozen=True)
class PriceTable:
    #: Always prices: a DatetimeIndex "date", oldest first, one float column a series, NaN for gaps.
    #: Returns are compounded into an index that starts at 100, one period before the first of them.
    frame: pd.DataFrame
    #: All that was dropped or assumed.
    notices: list[Notice]
    sources: list[Source]
    #: The files' own returns, as simple returns in fractions, if that is what they held.
    given_returns: pd.DataFrame | None = None
    #: The series of `frame` that were written with a per cent sign: 4.25% stands there as 4.25.
    percent: frozenset[str] = frozenset()

    def returns(self, kind: Literal["simple", "log"] = "simple") -> pd.DataFrame:
        """Returns without gaps: a date on which any series has no value is left out for all."""
        if self.given_returns is not None:
            simple = self.given_returns.dropna()
        else:
            complete = self.frame.dropna()
            simple = (complete / complete.shift() - 1).iloc[1:]
        return simple if kind == "simple" else np.log1p(simple)

    def returns_of(self, name: str) -> pd.Series:
        """One series' returns over all of its own dates, whatever gaps the others have."""
        return self.only([name]).returns()[name]

    def as_read(self) -> pd.DataFrame:
        """What the files held, prices or returns, with their gaps."""
        return self.frame if self.given_returns is None else self.given_returns

    def only(self, names: Sequence[str]) -> "PriceTable":
        """These series, on the dates that any of them has."""
        return self._of(self.as_read()[list(names)].dropna(how="all"))

    def around(self, needed: Sequence[str]) -> "PriceTable":
        """The `needed` series on their own dates, and those others that cost them none of their history."""
        values = self.as_read()
        own = values[list(needed)].dropna(how="all")
        complete = values.loc[own.dropna().index].notna().all()
        if complete.all() and len(own) == len(values):
            return self
        return self._of(values.loc[own.index, complete])

    def growth(self) -> tuple[pd.DataFrame, pd.Series]:
        """Levels, and how many returns have been missing so far: no period may span a missing return."""
        if self.given_returns is None:
            complete = self.frame.dropna()
            return complete, pd.Series(0, complete.index)
        levels = _compounded(self.given_returns.fillna(0))
        return levels, self.given_returns.isna().any(axis=1).reindex(levels.index, fill_value=False).cumsum()

    def _of(self, kept: pd.DataFrame) -> "PriceTable":
        if self.given_returns is None:
            return replace(self, frame=kept)
        return replace(self, frame=_compounded(kept), given_returns=kept)


def usual_step(days: pd.DatetimeIndex) -> float:
    """The median number of days from one date to the next."""
    return float(np.median((days[1:] - days[:-1]).days)) if len(days) > 1 else 1.0


def left_out_note(names: Sequence[str]) -> Notice:
    """For the series that `PriceTable.around` dropped."""
    return note("series-left-out", f"Left out series that are not held and have gaps: {listing(names)}.")


def read_prices(paths: Sequence[Path], options: ReadOptions = DEFAULTS) -> PriceTable:
    """The series of all the files, joined on their dates."""
    table = read_unchecked(paths, options)
    if fault := price_fault(table):
        raise fault
    return table


def read_unchecked(paths: Sequence[Path], options: ReadOptions) -> PriceTable:
    """As `read_prices`, but percentages and values at or below zero pass, as yields and spreads need."""
    history = read_history(paths, options)
    notices = [*history.notices, *_gap_notes(history.frame), *_frequency_notes(history.frame)]
    notices += lag_notes(history.frame, are_returns=options.returns is not None)
    if options.returns is None:
        return PriceTable(history.frame, notices, history.sources, percent=history.percent)
    simple = _simple_returns(history, options.returns, notices)
    return PriceTable(_compounded(simple), notices, history.sources, simple)


def price_fault(table: PriceTable) -> XlriskError | None:
    """Why the table cannot be prices, if it cannot."""
    if percent := sorted(table.percent.intersection(table.frame.columns)):
        fault = f"The values of {listing(percent)} are percentages, not prices."
        if len(percent) == table.frame.shape[1]:
            return ContentError(f"{fault} If they are returns, add --returns.")
        return XlriskError(f"{fault} Choose the prices with --column.")
    values = table.frame.to_numpy()
    if not (bad := values <= 0).any():
        return None
    row, column = np.argwhere(bad)[0]
    fault = (
        f"{quoted(table.frame.columns[column])} is {values[row, column]:g} on "
        f"{table.frame.index[row]:%Y-%m-%d}, and a price must be above zero."
    )
    if bad[:, column].mean() <= 0.1:
        return XlriskError(f"{fault} Correct it, or leave the cell empty if there was no price.")
    if _look_like_prices(table.frame).any():
        return XlriskError(f"{fault} Choose the prices with --column.")
    return ContentError(f"{fault} If the file holds returns, add --returns.")


def _look_like_prices(frame: pd.DataFrame) -> pd.Series:
    return (frame.min() > 0) & (frame.median() > 1) & (frame.count() >= 20)


def _gap_notes(frame: pd.DataFrame) -> list[Notice]:
    gaps = np.isnan(frame.to_numpy())
    if not gaps.any():
        return []
    counts = gaps.sum(axis=0)
    worst = [f"{frame.columns[c]} ({counts[c]:,})" for c in np.argsort(-counts, kind="stable") if counts[c]]
    return [
        note(
            "gaps",
            f"Gaps on {gaps.any(axis=1).sum():,} of {counted(len(frame), 'date')}, in {listing(worst)}. "
            "A portfolio's figures use the dates on which all of its series have a value, or are filled in.",
        )
    ]


def _frequency_notes(frame: pd.DataFrame) -> list[Notice]:
    """One table joins on exact dates, which loses a monthly series' month ends that fall on weekends."""
    counts = frame.count()
    if 2 * counts.min() >= counts.max():
        return []
    rare, often = (frame[name].dropna().index for name in (counts.idxmin(), counts.idxmax()))
    lost = rare[(rare > often[0]) & (rare < often[-1])].difference(often)
    if lost.empty or usual_step(rare) < 2 * usual_step(often):
        return []
    return [
        note(
            "mixed-frequencies",
            f"{quoted(counts.idxmin())} has {counted(len(lost), 'date')} on which {quoted(counts.idxmax())} "
            f"has no value, first {lost[0]:%Y-%m-%d}. Used together, they get returns that span several "
            "periods, which overstates VaR. Date its values on the last trading day of each period.",
        )
    ]


def _simple_returns(history: History, kind: ReturnsKind, notices: list[Notice]) -> pd.DataFrame:
    frame = history.frame
    in_percent = frame.columns.isin(history.percent) | kind.endswith("percent")
    returns = frame / np.where(in_percent, 100, 1)
    if (level := _look_like_prices(frame)).any():
        fault = f"{quoted(level.idxmax())} is never zero or below, so it looks like prices."
        if frame.min().min() > 0:
            raise ContentError(f"{fault} Leave out --returns.")
        raise XlriskError(f"{fault} Choose the returns with --column.")
    doubtful = ((returns.abs().median() > _TYPICAL_RETURN_LIMIT) | (returns.min() <= -1)) & ~in_percent
    if kind == "auto" and doubtful.any():
        name = doubtful.idxmax()
        raise ContentError(
            f"The returns of {quoted(name)} reach {returns[name].abs().max():g}, which is large for "
            "fractions. If 1.5 means 1.5%, add --returns-as percent; if they are fractions, --returns-as "
            "simple; if they are prices, leave out --returns."
        )
    is_log = kind.startswith("log")
    if not is_log and (ruined := returns.min() <= -1).any():
        name = ruined.idxmax()
        raise ContentError(
            f"{quoted(name)} loses {-returns[name].min():.0%} on {returns[name].idxmin():%Y-%m-%d}, which "
            "leaves no price. Correct it, or say what the numbers are with --returns-as."
        )
    unit = "in percent" if in_percent.all() else "as fractions (0.01 is 1%) where they have no % sign"
    hint = " --returns-as says otherwise." if kind == "auto" else ""
    notices.append(
        note("returns-unit", f"Read the values as {'log' if is_log else 'simple'} returns, {unit}.{hint}")
    )
    with np.errstate(over="ignore"):
        return np.expm1(returns) if is_log else returns


def _compounded(simple: pd.DataFrame) -> pd.DataFrame:
    """An index whose returns are the complete rows of `simple`."""
    complete = simple.dropna()
    days = simple.index
    step = pd.Timedelta(days=int(usual_step(days)))
    first = complete.index[0] if len(complete) else days[0]
    if step.days == 1 and (days.day_of_week < 5).all():
        step = pd.offsets.BDay()
    elif 28 <= step.days <= 31:
        step = pd.offsets.MonthEnd() if first.is_month_end else pd.DateOffset(months=1)
    earlier = days[days < first]
    start = pd.DataFrame(
        1.0, pd.DatetimeIndex([earlier[-1] if len(earlier) else first - step], name="date"), simple.columns
    )
    with np.errstate(over="ignore"):
        index = _INDEX_START * pd.concat([start, 1 + complete]).cumprod()
    if not np.isfinite(index.to_numpy()).all():
        raise ContentError("These returns compound beyond any price. Say what they are with --returns-as.")
    return index
