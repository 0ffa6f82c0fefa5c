"""Cash flows on a yield curve."""

from functools import partial
from typing import Annotated

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.functions.normal_var import var_normal
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs import blocks, series
from xlrisk.registry.kinds import Axis, Confidence, Horizon, Kind, checked_vector, word
from xlrisk.registry.results import Along, Changes, Number
from xlrisk.risk import cashflows, covariance

TOPIC = "Cash flows"

_LONGEST = 1_000  # years; anything beyond is a date given where a time belongs

Times = Annotated[
    Vector,
    checked_vector(
        "When each flow is paid, in years from today.",
        Axis.FLOW,
        lambda times: (times >= 0) & (times < _LONGEST),
        "Give years from today, not dates, and leave out past flows.",
    ),
]
Amounts = Annotated[
    Vector,
    Kind("The amount of each flow; payments are negative.", partial(blocks.read_vector, axis=Axis.FLOW)),
]
Vertices = Annotated[
    Vector,
    checked_vector(
        "The curve's maturities in years, shortest first.",
        Axis.VERTEX,
        lambda years: (np.diff(years, prepend=-np.inf) > 0) & (years >= 0) & (years < _LONGEST),
        "Give maturities in years, each longer than the one before.",
        names_itself=True,
    ),
]
Rates = Annotated[
    Vector,
    checked_vector(
        "The annually compounded rate at each vertex, as a fraction.",
        Axis.VERTEX,
        lambda rates: np.abs(rates) < 1,
        "Give rates as fractions: for 5.5 % write 0.055.",
    ),
]
PriceVolatilities = Annotated[
    Vector,
    checked_vector(
        "The volatility per period of a zero-coupon bond's price at each vertex.",
        Axis.VERTEX,
        lambda vols: vols >= 0,
        "A volatility is never negative.",
    ),
]
VertexCorrelation = Annotated[
    Matrix, Kind("Correlations of those bonds' returns.", partial(blocks.read_correlation, axis=Axis.VERTEX))
]
Yields = Annotated[
    Matrix, Kind("Zero yields as fractions: one row a date, one column a vertex.", series.read_yields)
]
RateKind = Annotated[str, word("Kind of rate", cashflows.DISCOUNTS)]

_EXAMPLE = "flow_times, amounts, vertices, zero_rates"


@worksheet_function(topic=TOPIC, example=_EXAMPLE)
def cashflow_pv(
    times: Times, amounts: Amounts, vertices: Vertices, rates: Rates, rate_kind: RateKind = "zero"
) -> Annotated[Vector, Along(Axis.FLOW, always_row=False)]:
    """The present value of each cash flow.

    Zero rates are linear between vertices and flat outside them. A forward rate holds from the vertex
    before up to its own, and the last one from there on.
    """
    return amounts * cashflows.DISCOUNTS[rate_kind](times, vertices, rates)


@worksheet_function(topic=TOPIC, example=f"{_EXAMPLE}, price_vols, corr")
def cashflow_map(
    times: Times,
    amounts: Amounts,
    vertices: Vertices,
    rates: Rates,
    price_vols: PriceVolatilities,
    corr: VertexCorrelation,
) -> Annotated[Vector, Along(Axis.VERTEX, always_row=False)]:
    """The cash flows as a position at each vertex, keeping each flow's value, variance and sign.

    A flow outside the grid goes to the nearest vertex.
    """
    if times.max() > vertices[-1]:
        messages.warn(
            "beyond-curve",
            f"A flow at {times.max():g} years is mapped to the last vertex, {vertices[-1]:g} years, which "
            "understates its risk. Add a longer vertex.",
        )
    return cashflows.map_to_vertices(
        times, cashflow_pv(times, amounts, vertices, rates), vertices, price_vols, corr
    )


@worksheet_function(topic=TOPIC, example=f"{_EXAMPLE}, price_vols, corr, 0.99, 10")
def var_cashflow(
    times: Times,
    amounts: Amounts,
    vertices: Vertices,
    rates: Rates,
    price_vols: PriceVolatilities,
    corr: VertexCorrelation,
    confidence: Confidence = 0.95,
    horizon: Horizon = 1,
) -> Number:
    """Normal VaR of cash flows, mapped to the vertices as by CASHFLOW_MAP."""
    positions = cashflow_map(times, amounts, vertices, rates, price_vols, corr)
    return var_normal(positions, covariance.from_correlation(price_vols, corr), confidence, horizon)


@worksheet_function(topic=TOPIC, example="yield_history, vertices")
def vertex_returns(yields: Yields, vertices: Vertices) -> Annotated[Matrix, Changes(Axis.VERTEX, False)]:
    """Log price returns of zero-coupon bonds of constant maturity, oldest first, for EWMA_COV.

    The result has no dates and skips those with a gap, so it does not line up with other series.
    """
    return cashflows.vertex_returns(yields, vertices)
