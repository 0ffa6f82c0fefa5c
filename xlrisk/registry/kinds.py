"""The kinds of argument that several topics share. A declaration names a kind and receives clean arrays.

A time series arrives as a matrix, oldest row first and without gaps. A kind that only one topic uses is
defined beside its functions.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np

from xlrisk.arrays import Mask, Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.registry.inputs import blocks, scalars, series
from xlrisk.registry.inputs.binding import Kind, Layout
from xlrisk.registry.inputs.blocks import Axis, Block
from xlrisk.registry.inputs.history import read_history
from xlrisk.risk.ewma import EWMA_METHODS

__all__ = [
    "AnySeries", "Axis", "Confidence", "Covariance", "Decay", "EwmaMethod", "FittedReturns", "Horizon",
    "Kind", "Layout", "Means", "OneFittedSeries", "OneReturnSeries", "OptionalMeans", "OptionalPositions",
    "Periods", "Positions", "Returns", "Trades", "checked_vector", "number", "require_rows", "switch",
    "whole", "word",
]  # fmt: skip


def word(meaning: str, words: Collection[str]) -> Kind:
    return Kind(f"{meaning}: {', '.join(words)}.", partial(scalars.read_word, words=words))


def number(help: str, **bounds: float) -> Kind:
    return Kind(help, partial(scalars.read_number, **bounds))


def whole(help: str, **bounds: int) -> Kind:
    return Kind(help, partial(scalars.read_whole, **bounds))


def switch(help: str) -> Kind:
    return Kind(help, scalars.read_switch)


def checked_vector(
    help: str, axis: Axis | None, allowed: Callable[[Vector], Mask], rule: str, *, names_itself: bool = False
) -> Kind:
    def read(value: object) -> Block:
        block = blocks.read_vector(value, axis)
        wrong = np.flatnonzero(~allowed(block.values))
        if wrong.size:
            raise XlriskError(f"value {wrong[0] + 1} is {block.values[wrong[0]]:g}. {rule}")
        return replace(block, names_itself=names_itself)

    return Kind(help, read)


def require_rows(data: Matrix, needed: int, purpose: str, argument: str = "returns") -> None:
    if len(data) < needed:
        raise XlriskError(
            f"too few observations. {purpose} needs at least {needed:,} rows without a gap, "
            f"and there are {len(data):,}.",
            argument=argument,
        )


def _read_optional_means(value: object) -> Block | None:
    block = blocks.read_vector(value, Axis.ASSET)
    return None if block.values.tolist() == [0] else block


_read_positions = partial(blocks.read_vector, axis=Axis.ASSET, leads=True)
_read_fitted = partial(series.read_returns, axis=Axis.ASSET, may_be_level=True)
_TABLE = "time down the rows, one column a series, with or without a header row and a date column."

Returns = Annotated[Matrix, Kind(f"Returns: {_TABLE}", partial(series.read_returns, axis=Axis.ASSET))]
OneReturnSeries = Annotated[
    Matrix, Kind("One series of returns.", lambda value: series.one_series(series.read_returns(value, None)))
]
FittedReturns = Annotated[Matrix, Kind(f"Returns: {_TABLE}", _read_fitted)]
OneFittedSeries = Annotated[
    Matrix, Kind("One series of returns.", lambda value: series.one_series(_read_fitted(value)))
]
AnySeries = Annotated[
    Matrix, Kind(f"Any values: {_TABLE}", partial(read_history, axis=Axis.ASSET, levels=True))
]

Positions = Annotated[
    Vector,
    Kind("Weights or money, as a row or a column; shorts are negative. Never rescaled.", _read_positions),
]
OptionalPositions = Annotated[
    Vector | None,
    Kind("Weights or money; shorts are negative. Without them each series stands alone.", _read_positions),
]
Trades = Annotated[
    Matrix,
    Kind("Changes in the positions: one vector, or a block with one column a trade.", blocks.read_trades),
]
Means = Annotated[Vector, Kind("Expected returns per period, one for each asset.", _read_positions)]
OptionalMeans = Annotated[
    Vector | None,
    Kind("Expected returns per period, one for each asset; zero if left out.", _read_optional_means),
]
Covariance = Annotated[
    Matrix,
    Kind(
        "Covariance matrix of returns per period, whole or one triangle.",
        partial(blocks.read_covariance, axis=Axis.ASSET),
    ),
]

Confidence = Annotated[float, Kind('Confidence level: 0.95, 95 or "95%".', scalars.read_confidence)]
Horizon = Annotated[
    float, number("Periods ahead. Volatility scales by its root, the mean by itself.", above=0)
]
Periods = Annotated[int, whole("A whole number of periods.")]
Decay = Annotated[float, number("Decay factor: 0.94 suits daily data, 0.97 monthly.", above=0, below=1)]
EwmaMethod = Annotated[str, word("Weighting", EWMA_METHODS)]
