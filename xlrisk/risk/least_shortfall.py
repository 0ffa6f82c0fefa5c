"""The long-only weights with the least expected shortfall over past scenarios (Rockafellar and Uryasev)."""

from math import ceil, floor, log10

import numpy as np

from xlrisk.arrays import Matrix, Vector
from xlrisk.errors import NumericalError
from xlrisk.risk.meanvar import check_max_weight


def least_shortfall(
    returns: Matrix, confidence: float, max_weight: float | None, min_mean: float | None
) -> Vector:
    """Only the scenarios near the tail matter, so the program is solved on those, adding any it missed."""
    count, assets = returns.shape
    check_max_weight(max_weight, assets)
    cap = min(max_weight or 1.0, 1.0)
    means = returns.mean(axis=0)
    scale = float(np.abs(returns).mean()) or 1.0  # the solver's tolerances then hold in any unit
    surplus = np.zeros(assets) if min_mean is None else _surplus(means, cap, min_mean)
    scenarios, tail = returns / scale, count * (1 - confidence)
    batch = ceil(tail) + assets

    chosen = np.zeros(count, dtype=bool)
    chosen[np.argsort(scenarios.sum(axis=1))[: 2 * batch]] = True
    while True:
        weights, threshold = _solve_dual(scenarios[chosen], tail, cap, surplus)
        gains = np.where(chosen, np.inf, scenarios @ weights)
        if gains.min() >= threshold - 1e-9:
            weights = np.where(weights < 1e-10, 0.0, np.minimum(weights, cap))
            return weights / float(weights.sum())
        chosen[np.argsort(gains)[: batch // 2 + 1]] = True


def _surplus(means: Vector, cap: float, min_mean: float) -> Vector:
    """Each mean less the one required, on a scale of 1."""
    highest = float(np.sort(means)[::-1] @ np.clip(1 - cap * np.arange(len(means)), 0, cap))
    if min_mean > highest + 1e-12 * np.abs(means).max():
        digits = 10.0 ** (4 - floor(log10(abs(highest) or 1.0)))
        raise NumericalError(
            f"no allowed weights reach it. The highest mean per period is "
            f"{floor(highest * digits) / digits:g}; ask for no more.",
            argument="min_mean",
        )
    surplus = means - min(min_mean, highest)
    return surplus / (float(np.abs(surplus).max()) or 1.0)


def _solve_dual(scenarios: Matrix, tail: float, cap: float, surplus: Vector) -> tuple[Vector, float]:
    """The weights, and the gain below which a scenario is in their tail.

    The dual has a row for each asset, where the program itself has one for each scenario. Its variables are
    the scenarios' probabilities and the prices of the budget, the mean and the caps.
    """
    from scipy.optimize import linprog

    count, assets = scenarios.shape
    cost = np.concatenate((np.zeros(count), [-1, 0], np.full(assets, cap)))
    solution = linprog(
        cost,
        A_ub=np.column_stack((scenarios.T, np.ones(assets), surplus, -np.eye(assets))),
        b_ub=np.zeros(assets),
        A_eq=[np.arange(len(cost)) < count],
        b_eq=[1],
        bounds=[(0, 1 / tail)] * count + [(None, None)] + [(0, None)] * (1 + assets),
        method="highs-ds",
        options={"presolve": False},
    )
    if not solution.success:
        raise NumericalError("The optimiser found no solution. Look for bad prices with DATA_CHECK.")
    return -solution.ineqlin.marginals, float(solution.eqlin.marginals[0])
