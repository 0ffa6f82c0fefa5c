"""What every VaR method provides, and what follows from it: horizons, increments and rolling forecasts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlrisk.arrays import Matrix, Vector
from xlrisk.notices import Notice

Measure = Literal["var", "es"]

_CELLS_AT_ONCE = 250_000  # windows are worked on in batches that fit the processor's cache


@dataclass(frozen=True)
class Estimate:
    """One period's mean gain, VaR and ES: an entry for each sample, or for each position."""

    mean: Vector
    var: Vector
    es: Vector

    def at_horizon(self, measure: Measure, horizon: float = 1) -> Vector:
        loss, growth = self.var if measure == "var" else self.es, self.growth(horizon)
        scaled: Vector = growth * loss + (growth - horizon) * self.mean
        return scaled

    def growth(self, horizon: float) -> Vector | float:
        """The volatility over the horizon, in units of the next period's."""
        return float(np.sqrt(horizon))


def net(gains: Matrix) -> Vector:
    """The portfolio's gain in each period. What a perfect hedge leaves is rounding error, and becomes 0."""
    if gains.shape[1] == 1:
        return gains[:, 0]
    total = gains.sum(axis=1)
    return np.where(np.abs(total) > 1e-14 * np.abs(gains).sum(axis=1), total, 0.0)


def is_riskless(gains: Matrix) -> bool:
    """Whether the portfolio's gain is constant but for rounding, as with a perfect hedge beside cash."""
    return not np.ptp(net(gains)) > 1e-13 * np.abs(gains).max()


def windows_before(gains: Matrix, window: int, cells: int = _CELLS_AT_ONCE) -> Iterator[Matrix]:
    """The portfolio's `window` gains before each row, from row `window` on, as batches of rows."""
    windows = sliding_window_view(net(gains)[:-1], window)
    size = max(1, cells // window)
    return (windows[start : start + size] for start in range(0, len(windows), size))


class Method(ABC):
    """A way to get VaR and ES from `gains`: periods by positions, each return times its position."""

    #: What it is, in a few words: for the report and, if it is quick, for the workbook.
    assumes: str
    takes_returns_to_be: str
    min_observations = 2
    #: Whether it rolls fast enough to join a comparison or a backtest that did not ask for it by name.
    quick = True
    #: Whether it scales past gains to today's volatility, which takes them for linear in the market's moves.
    rescales = False
    #: Whether it needs each position's gains, and not only their sum, which makes every forecast slow.
    is_joint = False
    cells_at_once = _CELLS_AT_ONCE

    @abstractmethod
    def estimate(self, samples: Matrix, confidence: float) -> Estimate:
        """One entry for each row of `samples`, a row being a history of gains, oldest first."""

    @abstractmethod
    def decompose(self, gains: Matrix, totals: Vector, confidence: float) -> Estimate:
        """One entry for each position, adding up to `total`. `totals` is `net(gains)`."""

    def total(self, gains: Matrix, confidence: float) -> Estimate:
        return self.estimate(net(gains)[None, :], confidence)

    def contributions(self, gains: Matrix, confidence: float) -> Estimate:
        totals = net(gains)
        if totals.any():
            return self.decompose(gains, totals, confidence)
        return Estimate(*np.zeros((3, gains.shape[1])))

    def rolling(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Vector:
        """`total` of the `window` rows before each row, from row `window` on."""
        batches = windows_before(gains, window, self.cells_at_once)
        return np.concatenate([self.estimate(batch, confidence).at_horizon(measure) for batch in batches])

    def expanding(self, gains: Matrix, confidence: float, first: int) -> Vector:
        """The VaR of all the rows before each row, from row `first` on."""
        totals = (self.total(gains[:row], confidence) for row in range(first, len(gains)))
        return np.concatenate([total.at_horizon("var") for total in totals])

    def sample_size_doubt(self, observations: int, confidence: float) -> Notice | None:
        """Why a result from this many observations deserves doubt, if it does."""
        return None

    def doubt(self, gains: Matrix, confidence: float, measure: Measure) -> Notice | None:
        """Why the figure for these gains deserves doubt, if it does."""
        return None

    def change_doubt(self, before: Matrix, after: Matrix) -> Notice | None:
        """Why the difference between the figures of two sets of gains deserves doubt, if it does."""
        return None

    def rolling_doubt(self, gains: Matrix, confidence: float, window: int, measure: Measure) -> Notice | None:
        """`doubt` for `rolling`. Unless a method knows more, it speaks of the last forecast."""
        return self.doubt(gains[-window - 1 : -1], confidence, measure)
