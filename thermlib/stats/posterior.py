"""Credible bounds, from evenly spread draws that are weighted by the posterior. There is no seed, and no tuning.

The prior is normal on the activation energy, and flat in ln sigma and in the other coefficients.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from thermlib.errors import FitError
from thermlib.stats import memory
from thermlib.stats.bounds import SIDES, Bounds, Method, Sided, assemble, level_of
from thermlib.stats.laws import even_points
from thermlib.stats.profile_likelihood import first_zero
from thermlib.stats.rates import quantiles
from thermlib.stats.results import Estimate
from thermlib.stats.smooth import Part, Smooth
from thermlib.stats.targets import Target

CREDIBLE = "credible"
_DRAWS = 2**15
_LEAST_EFFECTIVE = 1000
_DF = 4
"""Of the t distribution from which the draws come, whose tails must outlast the posterior's."""


def _weighted(
    part: Part, centre: np.ndarray, spread: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Draws as their free coordinates, in which sigma stands as its log; as parameters; and their weights."""
    points = even_points(size, len(centre) + 1)
    scores = special.ndtri(points[:, 1:]) / np.sqrt(special.chdtri(_DF, points[:, :1]) / _DF)
    free = centre + scores @ spread.T
    parameters = np.column_stack([free, np.zeros(size)])[:, : len(part.parameters)]
    parameters[:, -1] = np.exp(np.clip(parameters[:, -1], -50, 50))
    logs = part.lives.total(parameters) + (_DF + len(centre)) / 2 * np.log1p((scores**2).sum(axis=1) / _DF)
    weights = np.exp(logs - logs.max())
    return free, parameters, weights / weights.sum()


def _draws(part: Part) -> tuple[np.ndarray, np.ndarray]:
    size = part.axes.shape[1]
    centre = np.append(part.parameters[:-1], math.log(part.parameters[-1]))[:size]
    spread = 1.3 * (part.axes / np.append(np.ones(len(part.parameters) - 1), part.parameters[-1])[:, None])[:size]
    for _ in range(2):
        free, _, weights = _weighted(part, centre, spread, _DRAWS // 8)
        centre = weights @ free
        spread = np.linalg.cholesky(((free - centre).T * weights) @ (free - centre) + 1e-4 * spread @ spread.T)
    _, parameters, weights = _weighted(part, centre, spread, _DRAWS if len(part.lives.count) < 1000 else _DRAWS // 4)
    if 1 / (weights @ weights) < _LEAST_EFFECTIVE:
        raise FitError("The failures are too few to say how uncertain the fit is. Test longer, or more specimens.")
    return parameters[weights > 1e-12], weights[weights > 1e-12]


class Posterior(Bounds):
    """Estimates are posterior medians. No method of confidence bounds applies."""

    def __init__(self, part: Part, oven_shifts: np.ndarray | None = None) -> None:
        super().__init__(Smooth([part]), 0, oven_shifts)
        self.part = part

    @cached_property
    def draws(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows of parameters, and the probability of each."""
        parameters, weights = memory.remembered(self.fit.digest, lambda: _draws(self.part))
        if self.oven_shifts is not None:
            errors = np.random.default_rng(0).standard_normal((len(weights), len(self.oven_shifts)))
            shifts = self.oven_shifts.copy()
            shifts[:, -1] = 0  # sigma stays as drawn
            parameters = parameters + errors @ shifts
        return parameters, weights

    def _values(self, target: Target) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.clip(
                np.concatenate([target(part)[0] for part in np.array_split(self.draws[0], 8)]), -1e300, 1e300
            )

    def on(self, target: Target, confidence: float, sided: Sided, method: Method) -> Estimate:
        values, level = self._values(target), level_of(confidence, sided)
        found = quantiles(values, self.draws[1], np.array([1 - level, 0.5, level]))
        lower, median, upper = (float(each) if each < 1e290 else None for each in found)
        median, ends = (
            math.inf if median is None else median,
            {side: (lower if side > 0 else upper, CREDIBLE) for side in SIDES[sided]},
        )
        return assemble(median, ends) if np.ptp(values) else Estimate(median, median, median, "fixed")

    def crossing(
        self,
        family: Callable[[float], Target],
        value: float,
        anchor: float,
        span: tuple[float, float],
        confidence: float,
        sided: Sided,
        method: Method,
        clip: bool = False,
    ) -> Estimate:
        def solve(p: float, clipped: bool) -> float | None:
            def gap(u: float) -> float:
                return float(quantiles(self._values(family(u)), self.draws[1], p)) - value

            end = span[0] if gap(anchor) > 0 else span[1]
            found = first_zero(gap, anchor, (span[1] - span[0]) / 50, end)
            return end if found is None and clipped else found

        level = level_of(confidence, sided)
        ends = {-side: (solve(1 - level if side > 0 else level, clip), CREDIBLE) for side in SIDES[sided]}
        return assemble(solve(0.5, True) or 0.0, ends)
