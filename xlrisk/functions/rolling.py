"""One-period forecasts for each row of a history, each from earlier rows only."""

from typing import Annotated

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import XlriskError
from xlrisk.functions.portfolio import method_for
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.doubts import note_loss_beyond_value
from xlrisk.registry.kinds import Confidence, OptionalPositions, Returns, require_rows, whole, word
from xlrisk.registry.method_names import DISTRIBUTIONS, MethodName, split_model
from xlrisk.registry.results import PerRow
from xlrisk.risk.methods import METHODS, Measure

__all__ = ["DISTRIBUTIONS", "Distribution"]

TOPIC = "Backtests"

Window = Annotated[int, whole("How many earlier rows each forecast uses.", at_least=2)]
Refit = Annotated[
    int, whole("Rows between fits of a model. The other methods are estimated afresh on every row.")
]
Distribution = Annotated[str, word("A model's distribution", DISTRIBUTIONS)]


def _forecasts(
    returns: Matrix,
    positions: Vector | None,
    confidence: float,
    method: str,
    window: int,
    refit: int,
    dist: str,
    measure: Measure,
) -> Matrix:
    require_rows(returns, window + 1, f"A window of {window}")
    portfolios = [series[:, None] for series in returns.T] if positions is None else [returns * positions]
    forecasts = np.full((len(returns), len(portfolios)), np.nan)
    if method in METHODS:
        if dist != "normal" and dist != method:
            raise XlriskError(
                f"the method {method} has no choice of distribution. Leave it out, or name a model.",
                argument="dist",
            )
        chosen = method_for(method, window, confidence, "window")
        for column, gains in enumerate(portfolios):
            forecasts[window:, column] = chosen.rolling(gains, confidence, window, measure)
            messages.give(chosen.rolling_doubt(gains, confidence, window, measure))
    else:
        from xlrisk.registry.model_method import ModelMethod  # it loads scipy

        spec, named = split_model(method)
        if named and dist not in ("normal", named):
            raise XlriskError(
                f"it is {dist}, but the method is {method}. Name one distribution.", argument="dist"
            )
        model = ModelMethod(spec, named or dist)
        forecasts[window:] = model.roll_each(portfolios, confidence, window, measure, refit)
    for column, loss in enumerate(np.fmax.reduce(forecasts)):
        note_loss_beyond_value(loss, returns[:, column] if positions is None else returns, positions)
    return forecasts if positions is None else forecasts[:, 0]


@worksheet_function(topic=TOPIC, example='asset_returns, positions, 0.95, "ewma"')
def var_rolling(
    returns: Returns,
    positions: OptionalPositions = None,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    window: Window = 250,
    refit: Refit = 1,
    dist: Distribution = "normal",
) -> PerRow:
    """A VaR forecast for each row, from the window of rows before it. The warm-up rows are empty text.

    Without positions there is a column for each series.
    """
    return _forecasts(returns, positions, confidence, method, window, refit, dist, "var")


@worksheet_function(topic=TOPIC, example="asset_returns, positions, 0.975")
def es_rolling(
    returns: Returns,
    positions: OptionalPositions = None,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    window: Window = 250,
    refit: Refit = 1,
    dist: Distribution = "normal",
) -> PerRow:
    """An ES forecast for each row, from the window of rows before it. The warm-up rows are empty text."""
    return _forecasts(returns, positions, confidence, method, window, refit, dist, "es")
