"""How a workbook's market table was made from users' files, so that new files can be treated alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, get_args

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import DEFAULTS, DateOrder, DecimalMark, ReadOptions, ReturnsKind
from xlrisk.instruments.currencies import split_pair
from xlrisk.instruments.curves import split_term
from xlrisk.market.curves import term_in, zero_yields
from xlrisk.market.options import Gaps
from xlrisk.names import name_key, name_text

SOURCE_COLUMNS = ("series", "column in the files", "divided by", "yields")
OPTION_COLUMNS = ("option", "value")
PAR = "par"
_DIVISORS = (1.0, 100.0, 10_000.0)
_COPY = " as a fraction"
_FIELDS = {
    "--date-order": "date_order",
    "--decimal": "decimal",
    "--sheet": "sheet",
    "--encoding": "encoding",
    "--returns-as": "returns",
}
_CHOICES = {"--date-order": DateOrder, "--decimal": DecimalMark, "--returns-as": ReturnsKind, "--gaps": Gaps}


class Source(NamedTuple):
    column: str
    divisor: float = 1.0
    #: Whether the column is a par yield, and the series the zero yield.
    is_par: bool = False


@dataclass(frozen=True)
class Recipe:
    #: Only for the series that are not simply the column of their name.
    sources: Mapping[str, Source] = field(default_factory=dict)
    reading: ReadOptions = DEFAULTS
    gaps: Gaps | None = None

    @classmethod
    def between(
        cls, read: pd.DataFrame, market: pd.DataFrame, reading: ReadOptions, gaps: Gaps | None
    ) -> Self:
        """What made `market` of `read`."""
        renamed = [column for column in read if column not in market]
        sources: dict[str, Source] = {}
        for name in market:
            column = name if name in read else _origin(name, renamed)
            # Returns have become an index, but are never converted.
            given = market[name] if reading.returns else read[column].reindex(market.index)
            sources[name] = _source(column, given, market[name])
        # One term of a curve may equal its par yield, as a bill's nearly does.
        curves = {curve_of(name): source.divisor for name, source in sources.items() if source.is_par}
        for name, source in sources.items():
            if (curve := curve_of(name)) and curve in curves:
                sources[name] = source._replace(divisor=curves[curve], is_par=True)
        recipe = cls({n: source for n, source in sources.items() if source != Source(n)}, reading, gaps)
        if recipe.sources and not reading.returns:
            names = [*recipe.sources]
            again = recipe.apply(read, recipe.sources).loc[market.index]
            if not np.allclose(again[names], market[names], rtol=1e-9, atol=1e-12, equal_nan=True):
                raise XlriskError(
                    "Internal error, please report it: the market's preparation cannot be recorded."
                )
        return recipe

    @staticmethod
    def apply(read: pd.DataFrame, sources: Mapping[str, Source]) -> pd.DataFrame:
        values = read[[source.column for source in sources.values()]].to_numpy()
        divisors = [source.divisor for source in sources.values()]
        market = pd.DataFrame(values / divisors, read.index, [*sources])
        curves: dict[str, dict[float, str]] = {}
        for name, source in sources.items():
            if source.is_par and (term := split_term(name)):
                curves.setdefault(name_key(term[0]), {})[term[1]] = name
        for terms in curves.values():
            names = [terms[years] for years in sorted(terms)]
            market[names] = zero_yields(market[names], np.array(sorted(terms)))
        return market

    def source_of(self, name: str) -> Source:
        return next(
            (s for known, s in self.sources.items() if name_key(known) == name_key(name)), Source(name)
        )

    def overridden(self, given: ReadOptions) -> ReadOptions:
        return replace(self.reading, **{name: value for name, value in vars(given).items() if value})

    def source_rows(self) -> list[tuple[str, str, float, str | None]]:
        return [(name, s.column, s.divisor, PAR if s.is_par else None) for name, s in self.sources.items()]

    def option_rows(self) -> list[tuple[str, str]]:
        options = {flag: getattr(self.reading, name) for flag, name in _FIELDS.items()} | {
            "--gaps": self.gaps
        }
        rows = [(flag, value) for flag, value in options.items() if value]
        return [*rows, *(("--column", name) for name in self.reading.columns)]

    @classmethod
    def from_rows(cls, source_rows: Sequence[Sequence[Any]], option_rows: Sequence[Sequence[Any]]) -> Self:
        sources = {}
        for name, column, divisor, yields in (row[:4] for row in source_rows if row[0] is not None):
            if column is None or divisor not in (None, *_DIVISORS) or yields not in (None, PAR):
                raise XlriskError(
                    f'On the Sources sheet, the row of "{name_text(name)}" needs a column, then 1, '
                    "100 or 10000, "
                    "then par or nothing."
                )
            sources[name_text(name)] = Source(name_text(column), float(divisor or 1), yields == PAR)
        options = [(row[0], name_text(row[1])) for row in option_rows if None not in row[:2]]
        for flag, value in options:
            known = flag in (*_FIELDS, "--gaps", "--column")
            if not known or (flag in _CHOICES and value not in get_args(_CHOICES[flag])):
                raise XlriskError(
                    f"On the Sources sheet, {flag} {value} is no option. Correct or clear that row."
                )
        given: dict[str, Any] = dict(options)
        reading = ReadOptions(
            columns=tuple(value for flag, value in options if flag == "--column"),
            **{name: given[flag] for flag, name in _FIELDS.items() if flag in given},
        )
        return cls(sources, reading, given.get("--gaps"))


def _origin(name: str, renamed: Sequence[str]) -> str:
    """The column that became a series of another name: a bare currency, a bare term, or its original."""
    if name.endswith(_COPY):
        return name.removesuffix(_COPY)
    pair, term = split_pair(name) or (), split_term(name)
    return next(
        column
        for column in renamed
        if column.upper() in pair or (term and np.isclose(term_in(column) or 0, term[1], rtol=1e-3))
    )


def _source(column: str, read: pd.Series, prepared: pd.Series) -> Source:
    given, made = read.to_numpy(), prepared.to_numpy()
    for divisor in _DIVISORS:
        if np.array_equal(given / divisor, made, equal_nan=True):
            return Source(column, divisor)
    return Source(column, min(_DIVISORS, key=lambda d: np.nansum(np.abs(given / d - made))), is_par=True)


def curve_of(name: str) -> str:
    return name_key(term[0]) if (term := split_term(name)) else ""
