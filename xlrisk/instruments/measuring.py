"""A book's VaR and ES by one method, in total and in parts, never beyond what it can lose."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from xlrisk.arrays import Indices, Matrix, Vector
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.instruments.book import Book
from xlrisk.instruments.bounds import Bounds
from xlrisk.instruments.convexity import ScaledMoves
from xlrisk.instruments.currencies import known_pair
from xlrisk.instruments.market import at_horizon
from xlrisk.notices import Notice, warning
from xlrisk.risk.cornish_fisher import shape
from xlrisk.risk.methods import Measure, Method, net
from xlrisk.risk.methods.base import Estimate
from xlrisk.risk.methods.parametric import standard_scores

#: With fewer returns beyond VaR, the report and the workbook call the history short.
FEWEST_IN_TAIL = 5
_STRONG_SKEW = 0.75


class BookRisk:
    def __init__(
        self,
        book: Book,
        method: Method,
        confidence: float,
        horizon: float = 1,
        gains: Matrix | None = None,
        back: int = 0,
    ) -> None:
        """`gains` are rows of `book.gains(horizon)` up to `back` periods ago, to save repricing."""
        self.book, self.method, self.confidence, self.horizon = book, method, confidence, horizon
        self.gains = book.gains(horizon) if gains is None else gains
        end = len(book.market.moves) - back
        self._scaled = ScaledMoves(book, end - len(self.gains), end, method, confidence, horizon)
        self._everything = np.arange(len(book.holdings))
        self._said: dict[Notice, None] = {}

    def total(self, measure: Measure) -> float:
        return self._figure(self._total, self._repriced, self._everything, measure)

    def contributions(self, measure: Measure) -> Vector:
        """For each row of the holdings. They add up to `total`."""
        parts = self._parts.at_horizon(measure, self.horizon)
        if self._repriced is not None:
            others = self._scaled.contributions(self._repriced).at_horizon(measure, self.horizon)
            parts = max(parts, others, key=np.sum)
        limits = self._limits(float(parts.sum()), self._everything, measure)
        return parts if limits is None else limits

    def standalone_var(self, members: Indices) -> float:
        own = self.method.total(self.gains[:, members], self.confidence)
        return self._figure(own, self._check(own, members), members, "var")

    def exchange_rate_parts(self, measure: Measure = "var") -> dict[str, float]:
        """For each foreign currency, the part of the total that comes from its rate, hedges included."""
        if not self._by_currency:
            return {}
        codes, estimate = self._by_currency
        parts = estimate.at_horizon(measure, self.horizon)
        # A figure that is capped, or that depends on how the columns are cut, is shared out in proportion.
        parts *= self.total(measure) / parts.sum() if parts.sum() else 0
        return dict(zip(codes, parts[1:].tolist(), strict=True))

    def doubts(self, *measures: Measure) -> list[Notice]:
        """The method's own on these measures, then those on the figures that were asked for so far."""
        own = (self.method.doubt(self.gains, self.confidence, measure) for measure in measures)
        return [*filter(None, [*own, *self._said, self._skew_note()])]

    @cached_property
    def _total(self) -> Estimate:
        try:
            return self.method.total(self.gains, self.confidence)
        except XlriskError as error:
            if not self.book.is_curved:
                raise
            advice = "The options' gains may be the cause: historical and adaptive take any."
            raise error.followed_by(advice) from None

    @cached_property
    def _parts(self) -> Estimate:
        return self.method.contributions(self.gains, self.confidence)

    @cached_property
    def _by_currency(self) -> tuple[list[str], Estimate] | None:
        """The foreign currencies; and the contribution of all else, followed by theirs."""
        book, contracts = self.book, _currency_contracts(self.book)
        codes = [*dict.fromkeys([*book.foreign, *contracts.values()])]
        if not codes:
            return None
        local = book.gains(self.horizon, exchange_rates=False)
        from_rates = np.zeros((len(local), len(codes)))
        for at in range(len(book.foreign)):
            held = book.currency_places == at + 1
            from_rates[:, at] = self.gains[:, held].sum(axis=1) - local[:, held].sum(axis=1)
        for place, code in contracts.items():
            from_rates[:, codes.index(code)] += local[:, place]
        split = np.column_stack([net(self.gains) - from_rates.sum(axis=1), from_rates])
        return codes, self.method.contributions(split, self.confidence)

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self.book)

    @cached_property
    def _repriced(self) -> Matrix | None:
        return self._check(self._total, self._everything)

    def _check(self, own: Estimate, members: Indices) -> Matrix | None:
        gains = self._scaled.exceeding(own, members) if self.method.rescales else None
        if gains is not None:
            self._say(
                "sold-options",
                "Scaling past gains to today's volatility understates what the sold options can lose, so the "
                "market's moves were scaled instead, and the holdings repriced under them.",
            )
        return gains

    def _figure(self, own: Estimate, repriced: Matrix | None, members: Indices, measure: Measure) -> float:
        estimates = [own] if repriced is None else [own, self._scaled.total(repriced)]
        figure = max(float(each.at_horizon(measure, self.horizon)[0]) for each in estimates)
        self._refuse_impossible_gain(figure, members)
        limits = self._limits(figure, members, measure)
        return figure if limits is None else float(limits.sum())

    def _refuse_impossible_gain(self, figure: float, members: Indices) -> None:
        if figure < 0 and self.book.is_curved:
            best = float(at_horizon(self.gains[:, members].sum(axis=1), self.horizon).max())
            if -figure > best + 1e-9 * np.abs(self.book.exposures[members]).sum() + 0.1 * abs(best):
                raise NumericalError(
                    f"it finds a sure gain of {-figure:,.6g}, more than the options make in any "
                    "scenario, so it does not fit their gains. Use historical or adaptive.",
                    argument="method",
                )

    def _limits(self, figure: float, members: Indices, measure: Measure) -> Vector | None:
        """The members' worst losses, if the figure is beyond them."""
        seen = 0.0
        if not self.book.is_plain:  # a loss that repricing has shown is possible, whatever the bounds say
            gains = self.gains if members is self._everything else self.gains[:, members]
            seen = max(-float(at_horizon(gains.sum(axis=1), self.horizon).min()), 0)
        if figure <= seen:
            return None
        losses = self._bounds.worst_losses(members)
        most = float(losses.sum())
        if figure <= most:
            return None
        if figure > max(most, seen) * (1 + 1e-9):
            which = "the holdings" if members is self._everything else "some of the holdings alone"
            self._say(
                "loss-capped",
                f"The method's {'VaR' if measure == 'var' else 'ES'} of {which} is more than they can lose, "
                "so it is cut to that limit.",
            )
        return losses + max(seen - most, 0) / len(losses)

    def _say(self, code: str, sentence: str) -> None:
        self._said[warning(code, sentence)] = None

    def _skew_note(self) -> Notice | None:
        if not self.book.is_curved or self._repriced is not None:
            return None
        totals = net(self.gains)
        skew = float(shape(standard_scores(totals)[0])[0])
        if not abs(skew) > _STRONG_SKEW:
            return None
        # A symmetric method is one that finds the same risk in the mirror image.
        try:
            own, mirrored = (self.method.total(sign * totals[:, None], self.confidence) for sign in (1, -1))
        except XlriskError:
            return None
        if not np.isclose(own.var + own.mean, mirrored.var + mirrored.mean, rtol=1e-4, atol=0).all():
            return None
        return warning(
            "skewed-gains",
            f"The options skew the gains strongly ({skew:.1f}), and this method takes them for symmetric, "
            f"so it probably {'overstates' if skew > 0 else 'understates'} the risk. Use adaptive.",
        )


def _currency_contracts(book: Book) -> dict[int, str]:
    """The rows that are priced on an exchange rate, each with the currency that it is a bet on."""
    contracts = {}
    for place, holding in enumerate(book.holdings):
        is_priced = holding.kind.follows_price and not holding.is_empty
        if book.base and is_priced and (pair := known_pair(holding.underlying)):
            contracts[place] = pair[pair[0] == book.base.code]
    return contracts


def add_up(values: Matrix, groups: Sequence[Indices]) -> Matrix:
    """The last axis runs over holdings; in the result, over the groups."""
    return np.stack([values[..., members].sum(axis=-1) for members in groups], axis=-1)
