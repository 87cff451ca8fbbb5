"""Two materials' lives, compared by least squares or by likelihood. Ratios are candidate over reference."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from thermlib.life.checks import SEED
from thermlib.life.fitted import LifeFit
from thermlib.stats import targets
from thermlib.stats.bounds import OPPOSITE, Method, Sided, difference, envelope, level_of, student
from thermlib.stats.hypotheses import likelihood_ratio
from thermlib.stats.least_squares import LN10, Line
from thermlib.stats.mission import Mission
from thermlib.stats.ovens import widened
from thermlib.stats.profile_likelihood import estimate_of
from thermlib.stats.regression import Estimated, Observations, Regression, regress
from thermlib.stats.results import Estimate, Significance

SCATTER_ALPHA = 0.05


class _Spread(NamedTuple):
    values: np.ndarray
    covariance: np.ndarray
    df: float


def _welch_df(first: float, second: float, dfs: tuple[float, float]) -> float:
    return (first + second) ** 2 / (first**2 / dfs[0] + second**2 / dfs[1])


def _same(
    first: _Spread, second: _Spread, terms: slice, alpha: float, method: str, df: float | None = None
) -> Significance:
    """Wald's F test that two independent sets of coefficients agree; Welch's degrees of freedom unless given."""
    gap = (second.values - first.values)[terms]
    one, other = first.covariance[terms, terms], second.covariance[terms, terms]
    share = float(np.trace(np.linalg.solve(one + other, one))) / len(gap)
    df = df or _welch_df(share, 1 - share, (first.df, second.df))
    return Significance.f(gap @ np.linalg.solve(one + other, gap) / len(gap), (len(gap), df), alpha, method)


@dataclass(frozen=True)
class LineComparison:
    """Shim's pooled t comparison, or Welch's form of it when the scatter differs."""

    reference: Line
    candidate: Line
    oven_error: Callable[[Mission, Mission], float] | None = None
    """The standard deviation that errors in the ovens add to ln of the ratio."""

    @cached_property
    def same_scatter(self) -> Significance:
        wide, narrow = sorted((self.reference, self.candidate), key=lambda line: -line.s)
        statistic, df = (wide.s / narrow.s) ** 2, (wide.df, narrow.df)
        p_value = min(1.0, 2 * float(special.fdtrc(*df, statistic)))
        critical = float(special.fdtri(*df, 1 - SCATTER_ALPHA / 2))
        return Significance(statistic, p_value, df, critical, p_value < SCATTER_ALPHA, "F, two-sided")

    @property
    def pooled(self) -> bool:
        return not self.same_scatter.rejected

    @property
    def method(self) -> str:
        return "pooled t" if self.pooled else "Welch t"

    @property
    def pooled_df(self) -> int:
        return self.reference.df + self.candidate.df

    @property
    def pooled_s(self) -> float:
        return math.sqrt(sum(line.df * line.s**2 for line in (self.reference, self.candidate)) / self.pooled_df)

    def _variance(self, line: Line) -> float:
        return (self.pooled_s if self.pooled else line.s) ** 2

    def _parts(self, reference_at: Mission, candidate_at: Mission) -> tuple[float, float, float]:
        (below, first), (above, second) = self.reference.at(reference_at), self.candidate.at(candidate_at)
        first, second = first * self._variance(self.reference), second * self._variance(self.candidate)
        df = self.pooled_df if self.pooled else _welch_df(first, second, (self.reference.df, self.candidate.df))
        return LN10 * (above - below), LN10 * math.sqrt(first + second), df

    def standard(self, reference_at: Mission, candidate_at: Mission) -> tuple[float, float]:
        """ln of the life ratio, and its standard error."""
        return self._parts(reference_at, candidate_at)[:2]

    def bounded(self, reference_at: Mission, candidate_at: Mission, confidence: float, sided: Sided) -> Estimate:
        estimate, error, df = self._parts(reference_at, candidate_at)
        found = student(estimate, error, df, confidence, sided, self.method)
        if self.oven_error is None:
            return found
        reach = special.ndtri(level_of(confidence, sided)) * self.oven_error(reference_at, candidate_at)
        return replace(found, lower=widened(estimate, found.lower, reach), upper=widened(estimate, found.upper, reach))

    def tests(self, alpha: float) -> tuple[Significance | None, Significance]:
        """For the same activation energy, and for the same line."""
        first, second = (
            _Spread(np.array([line.intercept, line.slope]), self._variance(line) * line.covariance, line.df)
            for line in (self.reference, self.candidate)
        )
        how = ("F", self.pooled_df) if self.pooled else ("Welch F", None)
        return _same(first, second, np.s_[1:], alpha, *how), _same(first, second, np.s_[:], alpha, *how)


@dataclass(frozen=True, eq=False)
class LikelihoodComparison:
    """Each material keeps its own scatter and its own distribution, since a small test cannot show that they agree."""

    references: Sequence[LifeFit]
    candidates: Sequence[LifeFit]
    """One for each distribution that the bounds allow for. The first of each are alike, and give the estimates."""
    condition: Callable[[Mission], targets.Condition]
    fraction_failed: float
    bounds_method: Method
    has_energy: bool
    """Whether the design's second column is 1 / kT."""
    pooled = False

    @property
    def reference(self) -> Estimated:
        return self.references[0].regression

    @property
    def candidate(self) -> Estimated:
        return self.candidates[0].regression

    @property
    def plain(self) -> bool:
        return self.references[0].plain

    @cached_property
    def joint(self) -> Regression:
        """One fit with a common sigma, for the tests of where the materials differ."""
        one, other = self.reference.observations, self.candidate.observations
        joined = {n: np.append(getattr(one, n), getattr(other, n)) for n in ("lower", "upper", "count", "offset")}
        rows = Observations(x=linalg.block_diag(one.x, other.x), **joined)
        return regress(rows, self.reference.distribution)

    @property
    def _one_line(self) -> np.ndarray:
        return np.vstack([self.reference.observations.x, self.candidate.observations.x])

    @cached_property
    def same_scatter(self) -> Significance | None:
        if self.reference.distribution.fixed_sigma or not self.plain:
            return None
        first = np.arange(len(self._one_line)) < len(self.reference.observations.x)
        parts = [(first, self._one_line), (~first, self._one_line)]
        return likelihood_ratio(self.joint, parts, SCATTER_ALPHA, SEED)

    def _life(self, fit: Estimated, mission: Mission) -> targets.Target:
        return targets.log_life(self.condition(mission), float(fit.distribution.quantile(self.fraction_failed)))

    def standard(self, reference_at: Mission, candidate_at: Mission) -> tuple[float, float]:
        """ln of the life ratio, and its standard error."""
        below, first = estimate_of(self.reference, self._life(self.reference, reference_at))
        above, second = estimate_of(self.candidate, self._life(self.candidate, candidate_at))
        return above - below, math.hypot(first, second)

    def bounded(self, reference_at: Mission, candidate_at: Mission, confidence: float, sided: Sided) -> Estimate:
        def lives(fits: Sequence[LifeFit], mission: Mission, side: Sided) -> list[Estimate]:
            return [
                each.bounds.on(self._life(each.regression, mission), confidence, side, self.bounds_method)
                for each in fits
            ]

        above, below = (
            lives(self.candidates, candidate_at, sided),
            lives(self.references, reference_at, OPPOSITE[sided]),
        )
        return envelope([difference(one, other) for one in above for other in below])

    def tests(self, alpha: float) -> tuple[Significance | None, Significance]:
        """For the same activation energy, and for the same line."""
        if not self.plain or (self.same_scatter and self.same_scatter.rejected):
            first, second = _spread(self.reference), _spread(self.candidate)
            energy = _same(first, second, np.s_[1:2], alpha, "Welch F") if self.has_energy else None
            return energy, _same(first, second, np.s_[:], alpha, "Welch F")
        rows, size = self.joint.observations, len(self.reference.coefficients)

        def against(x: np.ndarray) -> Significance:
            null = regress(rows.with_design(x), self.joint.distribution)
            return likelihood_ratio(null, [(np.ones(len(x), bool), rows.x)], alpha, SEED)

        if not self.has_energy:
            return None, against(self._one_line)
        parallel = np.column_stack([np.delete(rows.x, [1, size + 1], axis=1), self._one_line[:, 1]])
        return against(parallel), against(self._one_line)


def _spread(fit: Estimated) -> _Spread:
    failures, df = fit.observations.failures, max(fit.spare_failures, 1)
    return _Spread(fit.coefficients, fit.covariance[:-1, :-1] * failures / df, df)


def sign_changes(grid: np.ndarray, values: np.ndarray) -> list[float]:
    """Where a finely sampled curve crosses zero."""
    before = np.flatnonzero((values[:-1] > 0) != (values[1:] > 0))
    share = values[before] / (values[before] - values[before + 1])
    return (grid[before] + share * (grid[before + 1] - grid[before])).tolist()


def positive_ranges(grid: np.ndarray, values: np.ndarray) -> list[tuple[float, float]]:
    edges = sign_changes(grid, values)
    if values[0] > 0:
        edges.insert(0, float(grid[0]))
    if values[-1] > 0:
        edges.append(float(grid[-1]))
    return list(zip(edges[::2], edges[1::2], strict=True))
