"""Sold options under a method that scales gains to today's volatility.

A sold option loses little on a small move and very much on a large one. Scaling up its small past losses
misses that, so the market's moves are scaled as well, before repricing, as a check on the method.
"""

from functools import cached_property

import numpy as np

from xlrisk.arrays import Indices, Matrix
from xlrisk.instruments.book import Book
from xlrisk.instruments.kinds import Option
from xlrisk.risk.methods import METHODS, Measure, Method
from xlrisk.risk.methods.base import Estimate

#: Two volatility filters may differ by this much. A larger shortfall of the method's figure is a fault.
_TOLERANCE = 1.25
#: How much of the shortfall must be the options' curvature, and not the choice of filter.
_CURVATURE = 1.1
#: Beyond this the method has failed to fit the options' gains, whatever the reason.
_MISFIT = 2
_MEASURES: tuple[Measure, ...] = ("var", "es")


class ScaledMoves:
    def __init__(
        self, book: Book, start: int, end: int, method: Method, confidence: float, horizon: float
    ) -> None:
        """Of the market's periods from `start` up to `end`."""
        moves, self._periods = book.market.moves[start:end], (start, end)
        self._method, self._confidence = method, confidence
        self._book, self._moves, self._horizon = book, moves, horizon
        # Where PERCENTILE.INC finds the rank p (n + 1), which the method adaptive takes.
        self._level = 1 - max((len(moves) + 1) * (1 - confidence) - 1, 0) / max(len(moves) - 1, 1)
        self._sold = np.zeros(len(book.holdings), dtype=bool)
        self._underlyings: set[int] = set()
        for places, options in book.of_kind(Option):
            self._sold[places] = options.units < 0
            self._underlyings.update(np.array(options.columns)[options.units < 0].tolist())

    def exceeding(self, own: Estimate, members: Indices) -> Matrix | None:
        """The members' gains under the scaled moves, if they show that the method's figures are too low."""
        if not self._sold[members].any():
            return None
        full, straight = (gains[:, members] for gains in self._gains)
        figures = self.total(full), own, self.total(straight)
        for measure in _MEASURES:
            loss, own_loss, straight_loss = (each.at_horizon(measure, self._horizon)[0] for each in figures)
            is_curved = loss > max(_TOLERANCE * own_loss, _CURVATURE * straight_loss)
            if loss > 0 and (is_curved or loss > _MISFIT * own_loss):
                return full
        return None

    def total(self, gains: Matrix) -> Estimate:
        return METHODS["historical"].total(gains, self._level)

    def contributions(self, gains: Matrix) -> Estimate:
        return METHODS["historical"].contributions(gains, self._level)

    def _reach(self, moves: Matrix) -> float:
        """How far the method sees one series fall, over how far `adaptive` does, whose volatility is used."""
        methods = self._method, METHODS["adaptive"]
        if methods[0] is methods[1] or not np.ptp(moves):
            return 1.0
        own, usual = (
            float(method.total(moves, self._confidence).at_horizon("var", self._horizon)[0])
            + self._horizon * float(moves.mean())
            for method in methods
        )
        return own / usual if min(own, usual) > 0 else 1.0

    @cached_property
    def _gains(self) -> tuple[Matrix, Matrix]:
        """Under the scaled moves; and under moves of the usual size, scaled after repricing."""
        book, horizon = self._book, self._horizon
        mean = self._moves.mean(axis=0)
        ratios = book.market.volatility_ratios(*self._periods, horizon).copy()
        for column in self._underlyings:
            moves = self._moves[:, [column]]
            ratios[:, [column]] *= np.where(moves < mean[column], self._reach(moves), self._reach(-moves))
        scaled = (self._moves - mean) * ratios
        scaled -= scaled.mean(axis=0) * (
            1 - horizon**-0.5
        )  # or the horizon would take their mean for a drift
        full = book.gains_under(mean + scaled, horizon)
        shrink = max(float(np.median(ratios, axis=0).max()), 1)
        calm = book.gains_under(mean + scaled / shrink, horizon)
        centre = calm.mean(axis=0)
        return full, centre + (calm - centre) * shrink
