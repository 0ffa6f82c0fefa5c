"""How a market table is made from users' files. A workbook stores it, so that new files are treated alike."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from xlrisk.files.options import DEFAULTS, ReadOptions
from xlrisk.instruments.curves import split_term
from xlrisk.market.curves import zero_yields
from xlrisk.market.options import Gaps
from xlrisk.names import name_key


class Origin(NamedTuple):
    """Where a series comes from."""

    column: str
    divisor: float = 1.0
    #: Whether the column is a par yield, and the series the zero yield.
    is_par: bool = False

    @property
    def is_converted(self) -> bool:
        return self.divisor != 1 or self.is_par


@dataclass(frozen=True)
class Recipe:
    #: By series, in the table's order.
    origins: Mapping[str, Origin] = field(default_factory=dict)
    reading: ReadOptions = DEFAULTS
    gaps: Gaps | None = None

    def with_origins(self, origins: Mapping[str, Origin]) -> Self:
        return replace(self, origins={**self.origins, **origins})

    def renamed(self, names: Mapping[str, str]) -> Self:
        return replace(self, origins={names.get(name, name): origin for name, origin in self.origins.items()})

    def only(self, names: Iterable[str]) -> Self:
        return replace(self, origins={name: self.origins[name] for name in names})

    def apply(self, read: pd.DataFrame) -> pd.DataFrame:
        """The series, from the files' columns, on all of their dates."""
        market = read[[origin.column for origin in self.origins.values()]].set_axis([*self.origins], axis=1)
        par_curves: dict[str, dict[float, str]] = {}
        for name, origin in self.origins.items():
            if origin.divisor != 1:
                market[name] = market[name] / origin.divisor
            if origin.is_par and (tenor := split_term(name)):
                par_curves.setdefault(curve_of(name), {})[tenor[1]] = name
        for tenors in par_curves.values():
            names = [tenors[years] for years in sorted(tenors)]
            market[names] = zero_yields(market[names], np.array(sorted(tenors)))
        return market


def curve_of(name: str) -> str:
    return name_key(tenor[0]) if (tenor := split_term(name)) else ""
