"""Histories of a yield curve."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from xlrisk.arrays import Vector
from xlrisk.days import DAY_ZERO
from xlrisk.errors import XlriskError
from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.files.source import Source
from xlrisk.instruments.curves import par_to_zero
from xlrisk.instruments.pricing.bonds import DAYS_A_YEAR
from xlrisk.market.history import History, read_history
from xlrisk.market.options import CurveKind
from xlrisk.names import listing, quoted
from xlrisk.notices import Notice, note

LONGEST_TERM = 150
_RECENT_DATES = 250
PER_YEAR = {
    word: count
    for count, spellings in (
        (1, "y yr yrs year years tahun thn th j jahr jahre"),
        (12, "m mo mos mth month months bulan bln monat monate"),
        (DAYS_A_YEAR / 7, "w wk week weeks minggu"),
        (DAYS_A_YEAR, "d day days hari tage"),
    )
    for word in spellings.split()
}


@dataclass(frozen=True)
class Curve:
    #: Fractions, without gaps, oldest first, shortest term first.
    yields: pd.DataFrame
    #: Each column's term in years.
    vertices: Vector
    #: Whether the file's name or layout shows that these are par yields, not zero yields.
    is_par: bool
    notices: list[Notice]
    source: Source


def term_in(term: str) -> float | None:
    """The years in "6 Mo", "10Y", "0.5", or FRED's "DGS10" and "DGS3MO"."""
    found = re.fullmatch(r"(?:[a-z]+[ _]?)?(\d+(?:[.,]\d+)?)[ _-]?([a-z]*)\.?", term.lower())
    if not found or (unit := found[2] or "y") not in PER_YEAR:
        return None
    return float(found[1].replace(",", ".")) / PER_YEAR[unit]


def read_curve(path: Path, options: ReadOptions = DEFAULTS, kind: CurveKind | None = None) -> Curve:
    """A history of yields, a column a term. Par yields become zero yields only if `kind` says "par"."""
    history = read_history([path], replace(options.for_other_files(), returns=None))
    frame, notices, label = history.frame, history.notices, history.sources[0].path.name
    terms: dict[float, str] = {}
    for name in frame.columns:
        if not (years := term_in(name)) or years > LONGEST_TERM:
            raise XlriskError(f"{label}: the heading {quoted(name)} is not a term. Write 6M, 2 Yr or 0.5.")
        if terms.setdefault(years, name) != name:
            raise XlriskError(f"{label}: {quoted(terms[years])} and {quoted(name)} are the same term.")
    recent = frame.dropna(how="all").iloc[-_RECENT_DATES:].notna()
    usable = (recent.mean() >= 0.9) & recent.iloc[-5:].any()
    if not usable.all():
        notices.append(
            note(
                "terms-left-out",
                f"left out terms with few recent yields: {listing([*frame.columns[~usable]])}.",
                label,
            )
        )
    vertices = sorted(years for years, name in terms.items() if usable[name])
    yields = frame[[terms[years] for years in vertices]].dropna()
    if not vertices or len(yields) < 2:
        raise XlriskError(f"{label}: too few dates have a yield for every term. A curve needs a history.")
    if len(yields) < len(frame):
        notices.append(
            note(
                "dates-dropped",
                f"used the {len(yields):,} of {len(frame):,} dates that have every term, from "
                f"{yields.index[0]:%Y-%m-%d} to {yields.index[-1]:%Y-%m-%d}.",
                label,
            )
        )
    in_percent = _are_percent(label, history, yields)
    notices.append(
        note(
            "yield-unit",
            f"read the yields as {'percent' if in_percent else 'fractions (0.04 is 4%)'}.",
            label,
        )
    )
    yields = yields / (100 if in_percent else 1)
    if kind == "par":
        yields = zero_yields(yields, np.array(vertices))
        notices.append(note("par-yields", "turned the par yields into zero yields.", label))
    is_par = kind is None and (is_treasury([*frame.columns]) or "par" in re.findall("[a-z]+", label.lower()))
    return Curve(yields, np.array(vertices), is_par, notices, history.sources[0])


def is_treasury(headings: list[str]) -> bool:
    """Whether these are the US Treasury's headings, or FRED's for the same par yields."""
    return all(re.fullmatch(r"[\d.]+ (?:Mo|Month|Yr)|DGS\d+(?:MO)?", heading) for heading in headings)


def serial_days(days: pd.DatetimeIndex) -> Vector:
    return np.array((days - DAY_ZERO).days, dtype=float)


def zero_yields(par: pd.DataFrame, terms: Vector) -> pd.DataFrame:
    today = int(serial_days(par.dropna(how="all").index)[-1])
    return pd.DataFrame(par_to_zero(terms, par.to_numpy(), today), par.index, par.columns)


def _are_percent(label: str, history: History, yields: pd.DataFrame) -> bool:
    largest = yields.abs().max().max()
    if history.percent and not history.percent >= set(yields.columns):
        raise XlriskError(f"{label}: only some terms have per cent signs. Write all yields in one way.")
    if history.percent or largest > 0.75:
        return True
    # Yields near zero are small in either unit, but their moves differ a hundredfold.
    if largest < 0.25 and yields.diff().abs().mean().max() < 0.003:
        return False
    raise XlriskError(
        f"{label}: cannot tell whether a yield of {largest:g} is {largest:g}% or {100 * largest:g}%. "
        "Write the yields with per cent signs."
    )
