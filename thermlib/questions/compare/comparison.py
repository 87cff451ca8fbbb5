"""Two materials' lives, compared by least squares or by likelihood. Ratios are candidate over reference."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from thermlib.stats import targets
from thermlib.stats.bounds import OPPOSITE, Bounds, Method, Sided, difference, student
from thermlib.stats.hypotheses import likelihood_ratio
from thermlib.stats.least_squares import LN10, Line
from thermlib.stats.mission import Mission
from thermlib.stats.profile_likelihood import estimate_of
from thermlib.stats.regression import Observations, Regression, regress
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
        return student(*self._parts(reference_at, candidate_at), confidence, sided, self.method)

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
    """One joint fit with a common sigma, or the two separate fits when the scatter differs."""

    reference: Bounds
    candidate: Bounds
    condition: Callable[[Mission], targets.Condition]
    z: float
    bounds_method: Method
    has_energy: bool
    """Whether the design's second column is 1 / kT."""
    seed: int

    @cached_property
    def _joint(self) -> Bounds:
        one, other = self.reference.fit.observations, self.candidate.fit.observations
        joined = {n: np.append(getattr(one, n), getattr(other, n)) for n in ("lower", "upper", "count", "offset")}
        rows = Observations(x=linalg.block_diag(one.x, other.x), **joined)
        return Bounds(regress(rows, self.reference.fit.distribution), self.seed)

    @property
    def _one_line(self) -> np.ndarray:
        return np.vstack([self.reference.fit.observations.x, self.candidate.fit.observations.x])

    @cached_property
    def same_scatter(self) -> Significance | None:
        if self.reference.fit.distribution.fixed_sigma:
            return None
        first = np.arange(len(self._one_line)) < len(self.reference.fit.observations.x)
        parts = [(first, self._one_line), (~first, self._one_line)]
        return likelihood_ratio(self._joint.fit, parts, SCATTER_ALPHA, self.seed)

    @property
    def pooled(self) -> bool:
        return self.same_scatter is None or not self.same_scatter.rejected

    def _joint_target(self, reference_at: Mission, candidate_at: Mission) -> targets.Target:
        def placed(mission: Mission, block: list[int]) -> targets.Condition:
            condition = self.condition(mission)
            return targets.Condition(np.kron(block, condition.x), condition.offset, condition.share)

        return targets.log_life_ratio(placed(candidate_at, [0, 1]), placed(reference_at, [1, 0]))

    def _life(self, mission: Mission) -> targets.Target:
        return targets.log_life(self.condition(mission), self.z)

    def standard(self, reference_at: Mission, candidate_at: Mission) -> tuple[float, float]:
        """ln of the life ratio, and its standard error."""
        if self.pooled:
            return estimate_of(self._joint.fit, self._joint_target(reference_at, candidate_at))
        below, first = estimate_of(self.reference.fit, self._life(reference_at))
        above, second = estimate_of(self.candidate.fit, self._life(candidate_at))
        return above - below, math.hypot(first, second)

    def bounded(self, reference_at: Mission, candidate_at: Mission, confidence: float, sided: Sided) -> Estimate:
        if self.pooled:
            return self._joint.on(self._joint_target(reference_at, candidate_at), confidence, sided, self.bounds_method)
        return difference(
            self.candidate.on(self._life(candidate_at), confidence, sided, self.bounds_method),
            self.reference.on(self._life(reference_at), confidence, OPPOSITE[sided], self.bounds_method),
        )

    def tests(self, alpha: float) -> tuple[Significance | None, Significance]:
        """For the same activation energy, and for the same line."""
        if not self.pooled:
            first, second = _spread(self.reference.fit), _spread(self.candidate.fit)
            energy = _same(first, second, np.s_[1:2], alpha, "Welch F") if self.has_energy else None
            return energy, _same(first, second, np.s_[:], alpha, "Welch F")
        rows, size = self._joint.fit.observations, len(self.reference.fit.coefficients)

        def against(x: np.ndarray) -> Significance:
            null = regress(rows.with_design(x), self._joint.fit.distribution)
            return likelihood_ratio(null, [(np.ones(len(x), bool), rows.x)], alpha, self.seed)

        if not self.has_energy:
            return None, against(self._one_line)
        parallel = np.column_stack([np.delete(rows.x, [1, size + 1], axis=1), self._one_line[:, 1]])
        return against(parallel), against(self._one_line)


def _spread(fit: Regression) -> _Spread:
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
