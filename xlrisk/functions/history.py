"""What a history of returns says beside VaR: how precise that is, and how deep the falls were."""

from math import expm1
from typing import Annotated

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.doubts import are_fractions, are_known_as_log
from xlrisk.registry.inputs.scalars import read_confidence
from xlrisk.registry.kinds import Confidence, Kind, Layout, OptionalPositions, Returns, whole, word
from xlrisk.registry.results import Labelled, Table
from xlrisk.risk.drawdowns import capital, deepest_drawdowns
from xlrisk.risk.methods import METHODS, net
from xlrisk.risk.var_interval import observations_to_bound
from xlrisk.risk.var_interval import var_interval as interval_of

TOPIC = "VaR from returns"

Level = Annotated[float, Kind("How sure the interval is to hold the true VaR.", read_confidence)]
Count = Annotated[int, whole("How many drawdowns to list.", at_most=10_000)]
ReturnKind = Annotated[str, word("Kind of the returns", ("simple", "log"))]


def _gains(returns: Matrix, positions: Vector | None, layout: Layout) -> list[tuple[object, Vector]]:
    """The portfolio's, or without positions each series', beside its name."""
    if positions is None:
        return list(zip(layout.names(), returns.T, strict=True))
    return [("portfolio", net(returns * positions))]


@worksheet_function(topic=TOPIC, example="asset_returns, positions, 0.99")
def var_interval(
    returns: Returns,
    positions: OptionalPositions = None,
    confidence: Confidence = 0.95,
    level: Level = 0.95,
    *,
    layout: Layout,
) -> Labelled:
    """Historical VaR with a confidence interval: of the portfolio, or without positions of each series.

    The bounds are two of the losses seen, so `coverage`, the chance that such bounds hold the true VaR, is
    above `level`. A side that the sample is too short to bound is empty, and a note says so: 99 % VaR needs
    368 rows for an upper bound. The rows are taken as independent and alike, so where volatility clusters
    the interval is too narrow, and it is not one for today's VaR.
    """
    rows: list[list[object]] = []
    for name, gains in _gains(returns, positions, layout):
        var = float(METHODS["historical"].total(gains[:, None], confidence).var[0])
        lower, upper, coverage = interval_of(gains, confidence, level)
        rows.append([name, var, lower, upper, coverage])
        if upper is None:
            messages.warn(
                "short-history",
                f"{len(gains):,} observations give VaR no upper bound: it may be above the worst loss seen. "
                f"At this confidence and level that takes {observations_to_bound(confidence, level):,}.",
            )
        if lower is None:
            messages.warn("short-history", f"{len(gains):,} observations give VaR no lower bound either.")
    return Table(["series", "VaR", "lower", "upper", "coverage"], rows)


@worksheet_function(topic=TOPIC, example='asset_returns, positions, 3, "log"')
def drawdowns(
    returns: Returns,
    positions: OptionalPositions = None,
    count: Count = 5,
    kind: ReturnKind = "simple",
    *,
    layout: Layout,
) -> Labelled:
    """The deepest falls from a peak: of the portfolio, or without positions of each series.

    Returns are fractions and are compounded. RETURNS gives log returns unless told otherwise: for those, set
    `kind` to log. `depth` is the share of the peak that was lost, by a portfolio that is kept in the
    proportions of the positions. `loss` is that share of the positions' net value.

    Where the shorts exceed the net value there is no capital to compound. `depth` is then empty, and `loss`
    sums the losses of positions that are kept constant, as in STRESS_TABLE.

    `peak` is empty for a fall that begins with the first row, and `recovery` until the peak is regained.
    Without dates they are the numbers of the data rows.
    """
    if kind == "simple" and returns.min() < -1:
        raise XlriskError(
            f"{returns.min():g} is a loss of more than everything, which cannot be compounded. "
            "Divide percentages by 100, or for log returns set kind to log.",
            argument="returns",
        )
    if kind == "simple" and are_known_as_log(returns):
        messages.warn(
            "log-returns", "These are log returns from RETURNS, which overstate the falls. Set kind to log."
        )
    if kind == "log" and not are_fractions(returns):
        raise XlriskError(
            "they are too large to be fractions. Divide percentages by 100.", argument="returns"
        )
    value = 1.0 if positions is None else capital(positions)
    if value is None:
        messages.warn(
            "no-capital",
            "The positions' net value is too small to compound, so depth is empty, and loss is that of "
            "positions kept constant.",
        )

    def stamp(time: int | None) -> object:
        return layout.timeline.stamp(time - 1) if time else None

    rows: list[list[object]] = []
    for name, gains in _gains(np.expm1(returns) if kind == "log" else returns, positions, layout):
        changes = gains if value is None else np.log1p(np.maximum(gains / value, -1))
        for rank, (peak, trough, recovery, fall) in enumerate(deepest_drawdowns(changes, count), start=1):
            size = [None, fall] if value is None else [-expm1(-fall), -expm1(-fall) * value]
            periods = [trough - peak, recovery and recovery - trough]
            rows.append([rank, stamp(peak), stamp(trough), stamp(recovery), *size, *periods, name])
    header = ["rank", "peak", "trough", "recovery", "depth", "loss", "periods down", "periods up", "series"]
    return Table(header, rows)
