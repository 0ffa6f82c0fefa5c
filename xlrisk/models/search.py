"""The search for the highest maximum, when the likelihood has several.

A model's search sets out from the best fit among the models nested in it, each of which is found in the
same way. That is what keeps a larger model from fitting worse than a smaller one.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.models.cache import CACHE, digest
from xlrisk.models.likelihood import Likelihood
from xlrisk.models.model import Model
from xlrisk.models.optimiser import NEGLIGIBLE, Optimum, climb
from xlrisk.models.peaks import contenders, countless_peaks
from xlrisk.models.spec import ModelSpec
from xlrisk.models.starts import WEAK, cusp_starts, fresh_starts, memory_starts, probed_starts
from xlrisk.models.tuned import likelihood_of

Node = tuple[ModelSpec, str]

#: A lead in log-likelihood that a luckier local maximum does not make up.
_DECISIVE = 20.0
_SIMPLER_DIST = {"t": "normal", "ged": "normal", "skewt": "t"}
_SIMPLER_FAMILIES = {"GJR": ["GARCH"], "APARCH": ["GJR", "GARCH"]}


class Search:
    """Over the models of one series, which has about unit variance."""

    def __init__(self, series: Vector) -> None:
        self._series = series
        self._digest = digest(series)
        self._models: dict[Node, Model] = {}
        self._found: dict[Node, list[Optimum]] = {}

    def model(self, spec: ModelSpec, dist: str) -> Model:
        if (spec, dist) not in self._models:
            self._models[spec, dist] = Model(spec, dist)
        return self._models[spec, dist]

    def peaks(self, spec: ModelSpec, dist: str) -> list[Optimum]:
        """Highest first. Where the search fails, there is one, which has not converged."""
        if (spec, dist) not in self._found:
            key = ("peaks", self._digest, spec, dist)
            self._found[spec, dist] = CACHE.get(key, lambda: self._search(spec, dist))
        return self._found[spec, dist]

    def optimum(self, spec: ModelSpec, dist: str) -> Optimum:
        return self.peaks(spec, dist)[0]

    def _search(self, spec: ModelSpec, dist: str) -> list[Optimum]:
        likelihood = likelihood_of(self.model(spec, dist), self._series)
        return self._search_plain(likelihood) if spec == spec.plain else self._search_dynamic(likelihood)

    def _search_plain(self, likelihood: Likelihood) -> list[Optimum]:
        first, *others = fresh_starts(likelihood, self._first_mean(likelihood.model))
        found = [climb(likelihood, first)]
        probed = probed_starts(likelihood, found[0])
        if probed is None or probed:
            _climb_from_each(likelihood, [*(probed or ()), *others], found)
        if probed is not None and len(found) == 1:
            return found  # the only maximum, so no nested model can be above it
        floor = self._climb_from_nested(likelihood, found)
        _climb_from_each(likelihood, cusp_starts(likelihood, _ranked(found, floor)[0]), found)
        return _ranked(found, floor)

    def _search_dynamic(self, likelihood: Likelihood) -> list[Optimum]:
        model = likelihood.model
        found: list[Optimum] = []
        floor = self._climb_from_nested(likelihood, found)
        best = _ranked(found, floor)[0] if found else None
        if not (best and best.converged and best.value < floor + _DECISIVE):
            # A mean that explains much leaves different shocks, whose volatility deserves a new search.
            mean = best.theta[model.mean_part] if best else self._first_mean(model)
            _climb_from_each(likelihood, fresh_starts(likelihood, mean), found)
        elif not countless_peaks(likelihood, best.theta):
            _climb_from_each(likelihood, memory_starts(model, best.theta), found)
            mean = _ranked(found, floor)[0].theta[model.mean_part]
            _climb_from_each(likelihood, self._volatility_starts(likelihood, mean), found)
        return _ranked(found, floor)

    def _volatility_starts(self, likelihood: Likelihood, mean: Vector) -> list[Vector]:
        """Even a slight mean can reorder the volatility's peaks, and add some where it clusters weakly."""
        plain, dist = likelihood.model.spec.plain, likelihood.model.dist
        peaks, constant = self.peaks(plain, dist), replace(plain, family="CONSTANT", p=0, q=0)
        if peaks[0].value < self.optimum(constant, dist).value + WEAK:
            return fresh_starts(likelihood, mean)
        rest = slice(self.model(plain, dist).mean_part.stop, None)
        return [np.append(mean, peak.theta[rest]) for peak in peaks] if len(peaks) > 1 else []

    def _climb_from_nested(self, likelihood: Likelihood, found: list[Optimum]) -> float:
        """Add to `found` until one has converged, and return the height that a nested model reaches."""
        floor = -math.inf
        for start in self._nested_starts(likelihood):
            floor = max(floor, float(likelihood.terms(start).sum()))
            _climb_from_each(likelihood, [start], found)
            if _ranked(found, floor)[0].converged:
                break
        return floor

    def _first_mean(self, model: Model) -> Vector:
        return np.array(
            [self._series.mean() if name == "mu" else 0.0 for name in model.names[model.mean_part]]
        )

    def _nested_starts(self, likelihood: Likelihood) -> Iterator[Vector]:
        """The maxima of the models one step smaller, as points of this one, best first."""
        spec, dist = likelihood.model.spec, likelihood.model.dist
        nodes = [(smaller, dist) for smaller in _smaller_means(spec)]
        if spec == spec.plain:
            nodes += _smaller_shocks(spec, dist)
        else:
            # Leave out a simpler variance or distribution that is hopelessly behind under a plain mean.
            plain = self.optimum(spec.plain, dist).value
            mean_gain = max(self.optimum(*node).value for node in nodes) - plain
            bar = plain - mean_gain - _DECISIVE
            nodes += [
                (s, d) for s, d in _smaller_shocks(spec, dist) if not self.optimum(s.plain, d).value < bar
            ]
        for node in sorted(nodes, key=lambda node: -self.optimum(*node).value):
            if (nested := self.optimum(*node)).converged:
                yield likelihood.model.embed(self.model(*node), nested.theta)


def _climb_from_each(likelihood: Likelihood, starts: list[Vector], found: list[Optimum]) -> None:
    """Add the maxima that are new."""
    for start in starts:
        optimum = climb(likelihood, start, found)
        if not any(optimum is known for known in found):
            found.append(optimum)


def _ranked(found: list[Optimum], floor: float) -> list[Optimum]:
    """The peaks, highest first. Short of `floor`, which a nested model reaches, the search has failed."""
    peaks = contenders(found)
    if peaks and peaks[0].value > floor - NEGLIGIBLE:
        return peaks
    return [max(found, key=lambda optimum: optimum.value)._replace(converged=False)]


def _smaller_means(spec: ModelSpec) -> list[ModelSpec]:
    smaller = [
        replace(spec, ar=max(spec.ar - 1, 0)),
        replace(spec, ma=max(spec.ma - 1, 0)),
        replace(spec, d=spec.d or 0.0),
        replace(spec, in_mean=False),
        replace(spec, constant=False) if spec.ar == spec.ma == 0 and spec.d == 0 else spec,
    ]
    return [other for other in smaller if other != spec]


def _smaller_shocks(spec: ModelSpec, dist: str) -> list[Node]:
    """The same mean, with a volatility process or a distribution one step simpler."""
    least_p = 0 if spec.family == "FIGARCH" else 1
    smaller = [replace(spec, family=family) for family in _SIMPLER_FAMILIES.get(spec.family, [])]
    if spec.p > least_p:
        smaller.append(replace(spec, p=spec.p - 1))
    if spec.q:
        smaller.append(replace(spec, q=spec.q - 1))
    if not smaller and spec.family != "CONSTANT" and not spec.in_mean:
        smaller.append(replace(spec, family="CONSTANT", p=0))
    simpler = [(spec, _SIMPLER_DIST[dist])] if dist in _SIMPLER_DIST else []
    return [(other, dist) for other in smaller] + simpler
