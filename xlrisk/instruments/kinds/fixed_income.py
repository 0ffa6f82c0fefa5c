"""Dated payments, discounted on a curve plus a spread. They do not age in a scenario."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.kinds.base import Kind
from xlrisk.instruments.market import Market, Scenarios
from xlrisk.instruments.pricing import bonds
from xlrisk.instruments.terms import COUPON, CURVE, FREQUENCY, MATURITY, PRICE, QUANTITY, SPREAD

_LEAST_SPREAD, _MOST_SPREAD = -0.15, 1.0
_HIGH_COUPON = 0.1
_DISTRESSED_SPREAD = 0.15


class _Payments(NamedTuple):
    """One holding's, for a face of 1. The yield for each is `levels[:, columns] @ weights + spread`."""

    times: Vector
    amounts: Vector
    columns: list[int]
    weights: Matrix
    spread: float

    def growth(self, levels: Matrix) -> Matrix:
        return levels[:, self.columns] @ self.weights + (1 + self.spread)

    def value(self, levels: Matrix) -> Vector:
        return np.exp(-self.times * np.log(self.growth(levels))) @ self.amounts


class Slopes(NamedTuple):
    """Of one holding's value, against a rise in zero yields."""

    #: The loss for a rise of 1 in each term of its curve, by series. They add up to that for the whole curve.
    by_term: dict[str, float]
    second_derivative: float


class Discounted(Kind):
    def __init__(self, holdings: Sequence[Holding], market: Market) -> None:
        super().__init__(holdings, market)
        self.years_until(MATURITY, "matured")
        self._payments = [self._prepare(holding) for holding in holdings]

    @classmethod
    def pays_once(cls, holding: Holding) -> bool:
        return not holding[COUPON]

    def values(self, scenarios: Scenarios) -> Matrix:
        values: Matrix = (
            np.column_stack([each.value(scenarios.levels) for each in self._payments]) * self.units
        )
        return values

    def slopes(self) -> Iterator[Slopes]:
        names = self.market.names
        for holding, face, each in zip(self.holdings, self.units, self._payments, strict=True):
            growth = each.growth(self.market.now.levels)[0]
            first = face * each.times * each.amounts * growth ** (-each.times - 1)
            terms = each.columns[: -1 if isinstance(holding[SPREAD], str) else None]
            by_term = dict(zip((names[c] for c in terms), (each.weights @ first).tolist(), strict=False))
            yield Slopes(by_term, float(first @ ((each.times + 1) / growth)))

    def _prepare(self, holding: Holding) -> _Payments:
        coupon, spread = holding[COUPON], holding[SPREAD]
        times, amounts, accrued = bonds.payments(
            self.market.today, holding[MATURITY], coupon, holding[FREQUENCY]
        )
        columns, weights = self.curve_weights(holding[CURVE], times)
        if isinstance(spread, str):
            columns = [*columns, self.market.index(spread)]
            self._doubt_spread(holding, self.market.now.levels[0, columns[-1]])
            return _Payments(times, amounts, columns, np.vstack([weights, np.ones(len(times))]), 0.0)
        each = _Payments(times, amounts, columns, weights, spread)
        if (price := holding.get(PRICE)) is not None:
            return each._replace(spread=self._solve_spread(holding, each, price / 100, accrued))
        self._doubt_spread(holding, spread)
        earned = each.growth(self.market.now.levels)[0, -1] - 1
        if coupon >= max(_HIGH_COUPON, 3 * earned):
            self.warn(
                "high-coupon",
                holding,
                f"the coupon is {coupon:.1%}, far above its yield of {earned:.1%}. For {coupon:g} % write "
                f"{coupon / 100:g}.",
            )
        return each

    def _doubt_spread(self, holding: Holding, spread: float) -> None:
        if abs(spread) >= _DISTRESSED_SPREAD:
            advice = f"For {spread:g} % write {spread / 100:g}."
            self.warn(
                "high-spread", holding, f"the spread is {spread:.0%}, as of a borrower near default. {advice}"
            )

    def _solve_spread(self, holding: Holding, each: _Payments, clean: float, accrued: float) -> float:
        from scipy.optimize import brentq

        def price_at(spread: float) -> float:
            return float(each._replace(spread=spread).value(self.market.now.levels)[0]) - accrued

        low, high = price_at(_MOST_SPREAD), price_at(_LEAST_SPREAD)
        if not low <= clean <= high:
            raise holding.fault(
                f"its price {100 * clean:g} is outside the bounds {100 * low:.4g} to {100 * high:.4g}, which "
                f"are spreads of {_MOST_SPREAD:.0%} and {_LEAST_SPREAD:.0%}. Give the clean price per 100 of "
                "face, or its spread instead."
            )
        return float(brentq(lambda spread: price_at(spread) - clean, _LEAST_SPREAD, _MOST_SPREAD, xtol=1e-15))


class Bond(Discounted):
    name = "bond"
    also_called = (
        "bonds", "fixed", "debt", "treasury", "treasuries", "anleihe", "anleihen", "renten", "obligations",
    )  # fmt: skip
    required = (QUANTITY, MATURITY, COUPON, CURVE)
    optional = (FREQUENCY, SPREAD, PRICE)
    exclusive = ((SPREAD, PRICE),)


class Flow(Discounted):
    """One payment."""

    name = "flow"
    required = (QUANTITY, MATURITY, CURVE)
    optional = (SPREAD,)
    may_be_liability = True
