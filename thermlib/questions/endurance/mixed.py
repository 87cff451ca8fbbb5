"""A nonlinear mixed model by maximum likelihood, linearised about each specimen's own effects (Lindstrom and Bates).

Each specimen has four parameters: a level and a power, which give ln ageing; a start; and a reach. Those that vary
between specimens are jointly normal.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thermlib.errors import FitError

LEVEL, POWER, START, REACH = range(4)
_STEP = 1e-6
_MOST_TURNS = 120


@dataclass(frozen=True, eq=False)
class Problem:
    curve: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
    """From the start, ln ageing and the reach."""
    value: np.ndarray
    log_time: np.ndarray
    """Minus infinity for an unaged reading."""
    specimen: np.ndarray
    """Of each reading, in order."""
    design: np.ndarray
    """For each specimen, the matrix from the coefficients to what they add to its parameters."""
    constant: np.ndarray
    varying: list[int]

    @cached_property
    def first(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.specimen, prepend=-1))

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.first)

    def linearised(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals, and their derivatives by the four parameters."""
        level, power, start, reach = parameters[self.specimen].T
        aged = np.isfinite(self.log_time)
        log_time = np.where(aged, self.log_time, 0)
        ageing = np.where(aged, level + power * log_time, -np.inf)
        fitted = self.curve(start, ageing, reach)
        of_level = self.curve(start, ageing + _STEP, reach) - fitted
        others = [self.curve(start + _STEP, ageing, reach) - fitted, self.curve(start, ageing, reach + _STEP) - fitted]
        return self.value - fitted, np.column_stack([of_level, of_level * log_time, *others]) / _STEP


@dataclass(frozen=True, eq=False)
class Mixed:
    problem: Problem
    coefficients: np.ndarray
    effects: np.ndarray
    between: np.ndarray
    """The covariance of the specimens' parameters."""
    noise: float
    """The variance of a reading."""
    weights: np.ndarray
    """The information that each specimen gives on the mean of the parameters."""
    scores: np.ndarray
    log_likelihoods: np.ndarray
    """Of each specimen."""

    @property
    def parameters(self) -> np.ndarray:
        return self.problem.constant + self.problem.design @ self.coefficients + self.effects

    @cached_property
    def covariance(self) -> np.ndarray:
        return np.linalg.inv(_information(self.problem.design, self.weights))

    @cached_property
    def robust_covariance(self) -> np.ndarray:
        """From how the specimens actually differ, which holds even if their paths are not of the model's shape."""
        pulls = np.einsum("nik,ni->nk", self.problem.design, self.scores) @ self.covariance
        return pulls.T @ pulls

    @cached_property
    def _of_between(self) -> np.ndarray:
        return np.linalg.pinv(_paired(self.weights, self.problem.varying), 1e-14, hermitian=True)

    def seen(self, direction: np.ndarray) -> float:
        """The variance between specimens along a direction, with as much noise as its estimate bears."""
        pair = np.kron(direction[self.problem.varying], direction[self.problem.varying])
        return math.sqrt(max(len(self.weights) * pair @ self._of_between @ pair, 0))

    def pulls(self) -> tuple[np.ndarray, np.ndarray]:
        """The residuals, and how each reading moves the coefficients."""
        residuals, slopes = self.problem.linearised(self.parameters)
        left = (np.eye(4) - self.between @ self.weights) @ self.problem.design
        return residuals, np.einsum("ri,rik->rk", slopes, left[self.problem.specimen]) @ self.covariance / self.noise


def _information(design: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return (design.transpose(0, 2, 1) @ weights @ design).sum(axis=0)


def _paired(weights: np.ndarray, varying: list[int]) -> np.ndarray:
    """Twice the information on the covariance between specimens."""
    own = weights[:, varying][:, :, varying]
    return np.einsum("nij,nkl->ikjl", own, own).reshape(len(varying) ** 2, -1)


def _scored(between: np.ndarray, weights: np.ndarray, scores: np.ndarray, varying: list[int]) -> np.ndarray:
    """One step of Fisher scoring, brought back to the nearest covariance in the information's own measure."""
    block = np.ix_(varying, varying)
    root = np.linalg.cholesky(weights.mean(axis=0)[block])
    back = np.linalg.inv(root)
    own = back @ weights[:, varying][:, :, varying] @ back.T
    gradient = back @ (scores.T @ scores)[block] @ back.T - own.sum(axis=0)
    step = np.linalg.solve(_paired(own, list(range(len(varying)))), gradient.ravel()).reshape(gradient.shape)
    values, vectors = np.linalg.eigh(root.T @ between[block] @ root + step)
    found = np.zeros((4, 4))
    found[block] = back.T @ (vectors * np.maximum(values, 0)) @ vectors.T @ back
    return found


def fit_mixed(problem: Problem, coefficients: np.ndarray, near: Mixed | None = None) -> Mixed:
    """The values should be of about unit size. `near` is a fit of nearly the same data."""
    try:
        with np.errstate(all="ignore"):
            return _iterate(problem, coefficients, near)
    except np.linalg.LinAlgError:
        raise FitError("The readings do not fix the curve.") from None


def _iterate(problem: Problem, coefficients: np.ndarray, near: Mixed | None) -> Mixed:
    design, readings = problem.design, problem.sums(np.ones(len(problem.value)))
    effects = near.effects if near else np.zeros((len(design), 4))
    between = near.between if near else np.diag([0.1 if index in problem.varying else 0.0 for index in range(4)])
    noise, moved = near.noise if near else 0.0, math.inf
    for turn in range(_MOST_TURNS):
        residuals, slopes = problem.linearised(problem.constant + design @ coefficients + effects)
        noise = noise or max(float(residuals @ residuals) / len(residuals), 1e-10)
        cross = problem.sums(slopes[:, :, None] * slopes[:, None, :])
        pull = problem.sums(slopes * residuals[:, None]) + (cross @ effects[..., None])[..., 0]
        shrink = np.eye(4) + cross @ between / noise
        solved = np.linalg.solve(shrink, np.concatenate([cross, pull[..., None]], axis=2) / noise)
        weights, scores = (solved[..., :4] + solved[..., :4].transpose(0, 2, 1)) / 2, solved[..., 4]
        information = _information(design, weights)
        step = np.linalg.solve(information, np.einsum("nik,ni->k", design, scores))
        scores = scores - (weights @ (design @ step)[..., None])[..., 0]
        change = design @ step + scores @ between - effects
        left = residuals - (slopes * change[problem.specimen]).sum(axis=1)
        if not np.isfinite(left).all():
            break
        if moved < 1e-7 or (turn == _MOST_TURNS - 1 and moved < 1e-2):
            squares = problem.sums(left**2) / noise + (scores @ between * scores).sum(axis=1)
            terms = readings * math.log(2 * math.pi * noise) + np.linalg.slogdet(shrink)[1] + squares
            return Mixed(problem, coefficients, effects, between, noise, weights, scores, -terms / 2)
        share = min(1 if turn < 25 else 0.5, 1 / np.abs(change).max())
        coefficients, effects = coefficients + share * step, effects + share * (scores @ between - effects)
        spare = max(len(left) - float((weights * between).sum()), 1.0)
        before, noise = noise, max(float(left @ left) / spare, 1e-10)
        scored = _scored(between, weights, scores, problem.varying) - between
        between = between + (share if turn > 1 else 0) * scored
        drift = weights.mean(axis=0) @ scored
        moved = float(step @ information @ step + np.trace(drift @ drift) + math.log(noise / before) ** 2)
    raise FitError("The readings do not fix the curve.")


def own_fits(problem: Problem, start: np.ndarray) -> np.ndarray:
    """Least squares on each specimen alone, for the parameters that vary. NaN where its readings do not fix them."""
    found, varying, share = start.copy(), problem.varying, np.ones((len(start), 1))
    with np.errstate(all="ignore"):
        for _ in range(200):
            residuals, slopes = problem.linearised(found)
            slopes = np.nan_to_num(slopes[:, varying])
            cross = problem.sums(slopes[:, :, None] * slopes[:, None, :]) + 1e-12 * np.eye(len(varying))
            step = np.linalg.solve(cross, problem.sums(slopes * np.nan_to_num(residuals)[:, None])[..., None])[..., 0]
            size = np.abs(step).max(axis=1, keepdims=True)
            lost = np.abs(found - start).max(axis=1, keepdims=True) > 6
            if np.all((size < 1e-5) | lost):
                break
            trial = found.copy()
            trial[:, varying] += share * step / np.maximum(size, 1)
            better = (problem.sums(problem.linearised(trial)[0] ** 2 - residuals**2) <= 0)[:, None]
            found, share = np.where(better, trial, found), np.where(better, np.minimum(2 * share, 1), share / 2)
    straight = (found - start)[:, [REACH]] > 4  # a plateau that is infinitely far off
    return np.where(((size < 1e-3) & ~lost) | straight, found, np.nan)
