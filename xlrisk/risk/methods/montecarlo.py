"""Monte Carlo VaR under a multivariate t with the sample's means and covariance.

Positions are linear, so a multivariate t draw reaches the portfolio as mean + volatility x one standard t
draw, and a position's expected gain given the portfolio's is linear in it. Drawing along the portfolio alone
therefore has the distribution of the full simulation, at a cost that does not grow with the assets, with no
dependence on their order and no sampling noise in the shares of the contributions.
"""

from functools import cache, lru_cache

import numpy as np

from xlrisk.arrays import Matrix
from xlrisk.errors import XlriskError
from xlrisk.risk.cornish_fisher import shape
from xlrisk.risk.methods.base import Estimate
from xlrisk.risk.methods.parametric import Multiples, SampleMoments
from xlrisk.risk.methods.simulation import quantile_rank, var_and_es

_DRAWS = 200_000
_SEED = 1994
_HIGHEST_CONFIDENCE = 0.9999
#: 1 / degrees of freedom. Results are interpolated between these, so a small trade never causes a jump.
_TAIL_WEIGHTS = np.linspace(0, 0.25, 6)


@lru_cache(maxsize=32)
def _simulated_tails(confidence: float) -> Estimate:
    if confidence > _HIGHEST_CONFIDENCE:
        raise XlriskError(
            f"montecarlo draws too few scenarios beyond {_HIGHEST_CONFIDENCE}. Use the method t.",
            argument="confidence",
        )
    worst = _worse_half()
    rank, fraction = quantile_rank(2 * _DRAWS, confidence)
    if rank + 2 > _DRAWS:
        worst = np.hstack([worst, -worst[:, ::-1]])
    return Estimate(np.zeros(len(worst)), *var_and_es(worst[:, : rank + 2], rank, fraction))


@cache
def _worse_half() -> Matrix:
    """The losing draws in order; each also counts as a gain. A new confidence costs only a look at them."""
    generator = np.random.RandomState(_SEED)  # unlike Generator, its stream is frozen across numpy versions
    draws = np.empty((len(_TAIL_WEIGHTS), _DRAWS))
    draws[0] = -np.abs(generator.standard_normal(_DRAWS))
    for row, degrees in enumerate(1 / _TAIL_WEIGHTS[1:], 1):
        draws[row] = draws[0] * np.sqrt((degrees - 2) / generator.chisquare(degrees, _DRAWS))
    draws.sort(axis=1)
    return draws


class MonteCarlo(SampleMoments):
    assumes = "Simulated fat-tailed returns"
    takes_returns_to_be = "Seeded draws from a multivariate t"
    min_observations = 10

    def multiples(self, scores: Matrix, confidence: float) -> Multiples:
        excess = np.maximum(shape(scores)[1], 0)
        tail_weight = excess / (4 * excess + 6)  # excess kurtosis is 6 / (degrees - 4), in every portfolio
        tails = _simulated_tails(confidence)
        return np.interp(tail_weight, _TAIL_WEIGHTS, tails.var), np.interp(
            tail_weight, _TAIL_WEIGHTS, tails.es
        )
