"""Portfolio weights: Mean-VaR, risk parity and least expected shortfall."""

from typing import Annotated

import numpy as np

from xlrisk.arrays import Indices, Vector
from xlrisk.errors import NumericalError, XlriskError
from xlrisk.functions.normal_var import var_normal
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.kinds import (
    Axis,
    Confidence,
    Covariance,
    Layout,
    Means,
    Positions,
    Returns,
    checked_vector,
    number,
    switch,
)
from xlrisk.registry.results import Labelled, Number, PerPosition, Table
from xlrisk.risk.least_shortfall import least_shortfall
from xlrisk.risk.meanvar import MeanVar
from xlrisk.risk.normal import z_score
from xlrisk.risk.risk_parity import risk_parity

TOPIC = "Mean-VaR optimisation"
OTHER_WEIGHTS = "Risk parity and least ES"

Tau = Annotated[float, number("Risk tolerance. 0 gives the least VaR; more buys more mean.", at_least=0)]
Taus = Annotated[
    Vector | None,
    checked_vector(
        "Risk tolerances, one a row of the result. By default 21 that span the frontier.",
        None,
        lambda taus: taus >= 0,
        "A risk tolerance is never negative.",
    ),
]
AllowShort = Annotated[bool, switch("TRUE allows negative weights.")]
MaxWeight = Annotated[
    float | None, number("The most that one asset may weigh: 0.25 for 25 %.", above=0, below=5)
]
RiskFree = Annotated[float, number("The risk-free return per period, in the unit of the means.")]
Budgets = Annotated[
    Vector | None,
    checked_vector(
        "Each asset's share of the risk, in any unit; equal if left out.",
        Axis.ASSET,
        lambda budgets: budgets >= 0,
        "A risk budget is never negative.",
    ),
]
Eligible = Annotated[
    Vector | None,
    checked_vector(
        "1 for each asset that may be held, and 0 for one to leave out, such as cash.",
        Axis.ASSET,
        lambda marks: (marks == 0) | (marks == 1),
        "Write 1 or 0.",
    ),
]
MinMean = Annotated[float | None, number("The least mean return per period, in the unit of the returns.")]


def _choices(means: Vector, eligible: Vector | None) -> Indices:
    if eligible is not None and not eligible.any():
        raise XlriskError("they are all 0. Mark some asset with 1, or leave them out.", argument="eligible")
    return np.arange(len(means)) if eligible is None else np.flatnonzero(eligible)


@worksheet_function(topic=TOPIC, example="means, cov, 2")
def meanvar_w(
    means: Means,
    cov: Covariance,
    tau: Tau = 0,
    confidence: Confidence = 0.95,
    allow_short: AllowShort = False,
    max_weight: MaxWeight = None,
    eligible: Eligible = None,
) -> PerPosition:
    """The weights, adding up to 1, that maximise 2 tau x mean - VaR.

    With short sales and no max_weight, a high tau makes the problem unbounded; the error names the largest
    usable one.
    """
    held, weights = _choices(means, eligible), np.zeros(len(means))
    problem = MeanVar(means[held], cov[np.ix_(held, held)], z_score(confidence), allow_short, max_weight)
    weights[held] = problem.weights(tau)
    return weights


@worksheet_function(topic=TOPIC, example="means, plain_cov")
def meanvar_tau_max(means: Means, cov: Covariance, confidence: Confidence = 0.95) -> Number:
    """The largest tau at which the unconstrained Mean-VaR portfolio has no short position."""
    return MeanVar(means, cov, z_score(confidence)).largest_long_tau()


@worksheet_function(topic=TOPIC, example="means, cov")
def meanvar_frontier(
    means: Means,
    cov: Covariance,
    taus: Taus = None,
    confidence: Confidence = 0.95,
    risk_free: RiskFree = 0,
    allow_short: AllowShort = False,
    max_weight: MaxWeight = None,
    eligible: Eligible = None,
    *,
    layout: Layout,
) -> Labelled:
    """The Mean-VaR frontier: for each tau the mean, VaR, reward to VaR and weights of MEANVAR_W.

    VaR is net of the mean. RVaR is empty where VaR is not a loss.
    """
    held, weights = _choices(means, eligible), np.zeros(len(means))
    problem = MeanVar(means[held], cov[np.ix_(held, held)], z_score(confidence), allow_short, max_weight)
    rows = []
    for tau in (problem.spanning_taus() if taus is None else taus).tolist():
        weights[held] = problem.weights(tau)
        mean, var = float(means @ weights), var_normal(weights, cov, confidence, 1, means)
        rows.append([tau, mean, var, (mean - risk_free) / var if var > 0 else None, *weights.tolist()])
    return Table(["tau", "mean", "VaR", "RVaR", *layout.names()], rows)


@worksheet_function(topic=TOPIC, example="weights, means, cov, 0.002")
def rvar(
    weights: Positions, means: Means, cov: Covariance, risk_free: RiskFree = 0, confidence: Confidence = 0.95
) -> Number:
    """Reward to VaR: (mean - risk_free) / VaR, where VaR is net of the mean.

    The risk-free return is earned on the sum of the weights, so money gives the same ratio as weights.
    """
    var = var_normal(weights, cov, confidence, 1, means)
    if var <= 0:
        raise NumericalError(
            f"this portfolio's VaR is {var:g}, not a loss, so the ratio has no meaning.", argument="weights"
        )
    return float(means @ weights - risk_free * weights.sum()) / var


@worksheet_function(topic=OTHER_WEIGHTS, example="cov")
def risk_parity_w(cov: Covariance, budgets: Budgets = None) -> PerPosition:
    """The long-only weights, adding up to 1, at which the assets share the risk equally, or as budgeted.

    VARC_PCT of these weights gives the budgets back, as shares of their sum.
    """
    if budgets is not None and not budgets.any():
        raise XlriskError("they are all 0. Give some asset a share, or leave them out.", argument="budgets")
    return risk_parity(cov, np.ones(len(cov)) if budgets is None else budgets)


@worksheet_function(topic=OTHER_WEIGHTS, example="asset_returns, 0.95, 0.6")
def min_es_w(
    returns: Returns, confidence: Confidence = 0.95, max_weight: MaxWeight = None, min_mean: MinMean = None
) -> PerPosition:
    """The long-only weights, adding up to 1, with the least historical expected shortfall.

    What is minimised is the mean loss in the worst 1 - confidence of the rows. At the optimum several rows
    tie at VaR, and PORTFOLIO_ES leaves those out, so it shows more. The weights are fitted to these very
    rows: expect a higher ES on new ones.
    """
    weights = least_shortfall(returns, confidence, max_weight, min_mean)
    tail, held = round(len(returns) * (1 - confidence), 9), np.count_nonzero(weights)
    if tail < held:
        messages.warn(
            "short-history",
            f"The tail holds {tail:.3g} rows, fewer than the {held} weights fitted to it, so they follow "
            "chance. Use more data or a lower confidence.",
        )
    return weights
