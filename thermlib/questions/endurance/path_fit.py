"""The ageing of specimens that were measured again and again. Each has a speed of its own, whose log is normal."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from thermlib.errors import FitError
from thermlib.questions.endurance.ageing import Ageing, Margin
from thermlib.questions.endurance.curves import NO_CURVE
from thermlib.questions.endurance.mixed import LEVEL, POWER, REACH, START, Mixed, Problem, fit_mixed, own_fits
from thermlib.questions.endurance.paths import Paths
from thermlib.questions.endurance.shapes import POWERS
from thermlib.stats.bounds import student
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate, Significance

_ROBUST_FROM = 1.3
"""A robust standard error is itself uncertain, so it counts only when it is so many times the model's."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PathFit(Ageing):
    """Its coefficients are the level at the last condition, its slopes, and the other parameters that are free."""

    paths: Paths
    free_start: bool
    """Whether each specimen has a start of its own."""
    in_logs: bool = False
    """Whether the noise is in proportion to the reading."""
    own_scales: bool = False
    """Whether each condition has a time scale of its own, in place of the model's."""
    near: Mixed | None = None

    @property
    def name(self) -> str:
        offset = self.free_start and self.paths.start is not None
        return f"{self.curve.name} with an offset" if offset else self.curve.name

    @cached_property
    def _free(self) -> list[int]:
        wanted = {POWER: self.curve.shape not in POWERS, START: self.free_start, REACH: self.curve.shape == "plateau"}
        return [index for index, free in wanted.items() if free]

    @cached_property
    def _columns(self) -> np.ndarray:
        """For each condition."""
        return np.eye(len(self.batches.conditions))[:, :-1] if self.own_scales else self.levels[0]

    @cached_property
    def _middle(self) -> float:
        return math.log(self.batches.last[-1])

    @cached_property
    def _problem(self) -> Problem:
        paths, scale, size = self.paths, self.batches.scale, 1 + self._columns.shape[1]
        design = np.zeros((len(paths.level), 4, size + len(self._free)))
        design[:, LEVEL, :size] = np.insert(-self._columns, 0, 1.0, axis=1)[paths.level]
        design[:, self._free, np.arange(size, design.shape[2])] = 1
        offset = 0 if self.own_scales else self.levels[1][paths.level][paths.specimen]
        log_time = (
            np.log(paths.hours, out=np.full(len(paths.hours), -np.inf), where=paths.hours > 0) - self._middle - offset
        )
        constant = np.array(
            [0, POWERS.get(self.curve.shape, 0), 0 if self.free_start else (paths.start or 0) / scale, 0]
        )
        varying = [LEVEL, *(index for index in self._free if index != POWER)]
        return Problem(self._fitted, self._scaled(paths.value), log_time, paths.specimen, design, constant, varying)

    def _scaled(self, value: np.ndarray) -> np.ndarray:
        return np.log(np.abs(value / self.batches.scale)) if self.in_logs else value / self.batches.scale

    def _fitted(self, start: np.ndarray, log_ageing: np.ndarray, reach: np.ndarray) -> np.ndarray:
        return self._scaled(self.curve.mean(start * self.batches.scale, log_ageing, reach))

    def _rough(self) -> np.ndarray:
        """Coefficients from a straight line through the logs of the batches' changes."""
        batches, aged, sign = self.batches, self.batches.hours > 0, 1 if self.curve.rising else -1
        start = self.paths.start if batches.unaged is None else batches.unaged
        if start is None:
            start = sign * ((sign * batches.mean).min() - 0.03 * np.ptp(batches.mean))
        change = (batches.mean[aged] - start) / (self.curve.end(start) - start)
        reach = math.log(1.3 * max(change.max(), 1e-6)) if self.curve.shape == "plateau" else 0.0
        change = np.maximum(change, 0.01 * np.abs(change).max())
        log_time, x = (
            np.log(batches.hours[aged]) - self._middle - self.levels[1][batches.level[aged]],
            self._columns[batches.level[aged]],
        )
        weight = np.sqrt(change * batches.size[aged])[:, None]
        found = np.linalg.lstsq(
            weight * np.column_stack([np.ones(len(x)), -x, log_time]), weight[:, 0] * np.log(change)
        )[0]
        power = float(np.clip(found[-1], 0.1, 4))
        stretch = POWERS.get(self.curve.shape, power) / power
        rest = {POWER: power, START: start / batches.scale, REACH: reach}
        return np.array(
            [found[0] - reach + (0.5 if reach else 0), *(stretch * found[1:-1]), *(rest[index] for index in self._free)]
        )

    @cached_property
    def mixed(self) -> Mixed:
        if not (self.near and self.own_scales):
            return fit_mixed(self._problem, self.near.coefficients if self.near else self._rough(), self.near)
        known, size = self.near.coefficients, self.levels[0].shape[1]
        shifts = (self.levels[0] @ known[1 : 1 + size] + self.levels[1] * self.near.parameters[0, POWER])[:-1]
        return fit_mixed(self._problem, np.concatenate([known[:1], shifts, known[1 + size :]]), self.near)

    def checked(self) -> Self:
        """Raise a FitError unless the readings fix the curve, and it makes physical sense."""
        errors = dict(
            zip(self._free, np.sqrt(np.abs(np.diag(self.mixed.covariance)))[1 + len(self.slopes) :], strict=True)
        )
        steady = 0.03 < self.power < 10 and errors.get(POWER, 0) < self.power and errors.get(REACH, 0) < 0.5
        if not (steady and (0 < self.energy < 10 or not self.model.thermal)):
            raise FitError(NO_CURVE)
        return self

    def _parameters(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of the average specimen at the last condition, and the slopes of ln life."""
        size, found = 1 + self._columns.shape[1], np.zeros((*coefficients.shape[:-1], 4)) + self._problem.constant
        found[..., LEVEL], found[..., self._free] = coefficients[..., 0], coefficients[..., size:]
        return found, coefficients[..., 1:size] / found[..., [POWER]]

    @property
    def power(self) -> float:
        return float(self._parameters(self.mixed.coefficients)[0][POWER])

    @property
    def slopes(self) -> np.ndarray:
        return self._parameters(self.mixed.coefficients)[1]

    @property
    def df(self) -> int:
        return len(self.paths.level) - 1 - self._columns.shape[1]

    @cached_property
    def log_likelihoods(self) -> np.ndarray:
        """Of each specimen."""
        stretch = np.abs(self.paths.value) if self.in_logs else np.full(len(self.paths.value), self.batches.scale)
        return self.mixed.log_likelihoods - self._problem.sums(np.log(stretch))

    @property
    def log_likelihood(self) -> float:
        return float(self.log_likelihoods.sum())

    @property
    def aic(self) -> float:
        varying = len(self._problem.varying)
        return 2 * (len(self.mixed.coefficients) + varying * (varying + 1) / 2 + 1 - self.log_likelihood)

    @cached_property
    def shared_error(self) -> np.ndarray:
        """The covariance that the coefficients gain if a batch's readings err together, as when a meter drifts."""
        (residuals, pulls), batch = self.mixed.pulls(), np.unique(self.paths.batch, return_inverse=True)[1]
        size = np.bincount(batch)
        means = np.bincount(batch, residuals) / size
        terms, df = len(size) - len(self.mixed.coefficients), len(batch) - len(size) - self.df
        between, within = size @ means**2 / max(terms, 1), ((residuals - means[batch]) ** 2).sum() / max(df, 1)
        if min(terms, df) < 1 or special.fdtrc(terms, df, between / max(within, 1e-300)) > 0.01:
            return 0 * self.mixed.covariance
        together = np.array([np.bincount(batch, column) for column in pulls.T])
        return (between - within) / size.mean() * together @ together.T

    def _error(self, values: np.ndarray) -> float:
        """The standard error of a quantity, from its values at `_nudged`."""
        gradient, mixed = (values[1:] - values[0]) / self._nudges, self.mixed
        own, robust, shared = (
            gradient @ each @ gradient for each in (mixed.covariance, mixed.robust_covariance, self.shared_error)
        )
        return math.sqrt((robust if robust > _ROBUST_FROM**2 * own else own) * len(self.paths.level) / self.df + shared)

    @cached_property
    def _nudges(self) -> np.ndarray:
        return 1e-4 * np.sqrt(np.abs(np.diag(self.mixed.covariance))) + 1e-9

    @cached_property
    def _nudged(self) -> tuple[np.ndarray, np.ndarray]:
        return self._parameters(self.mixed.coefficients + np.vstack([0 * self._nudges, np.diag(self._nudges)]))

    def log_scale(self, mission: Mission) -> float:
        return float(self._middle + self.location(mission, self.slopes) - self.mixed.coefficients[0] / self.power)

    def mean(self, mission: Mission, hours: np.ndarray) -> np.ndarray:
        _, power, start, reach = self._nudged[0][0]
        return self.curve.mean(start * self.batches.scale, power * (np.log(hours) - self.log_scale(mission)), reach)

    def margin(self, mission: Mission, log_time: float, z: float) -> Margin:
        """For a plateau, it is linearised at the likeliest specimen that is z standard deviations ahead."""
        (parameters, slopes), between = self._nudged, self.mixed.between
        ageing = parameters[:, LEVEL] + parameters[:, POWER] * (
            log_time - self._middle - self.location(mission, slopes)
        )
        direction, own = np.eye(4)[LEVEL], np.zeros(4)
        for _ in range(4 if self.curve.shape == "plateau" else 0):
            age = math.exp(np.clip(ageing[0] + own[LEVEL], -30, 5))
            direction = np.array([age / math.expm1(age), 0, 0, 1])
            own = z * between @ direction / math.sqrt(direction @ between @ direction + 1e-300)
        values = self.curve.overshoot(ageing + own[LEVEL], parameters[:, REACH] + own[REACH]) - direction @ own
        variance, seen, unbiased = (
            float(direction @ between @ direction),
            self.mixed.seen(direction),
            len(self.paths.level) / self.df,
        )
        return Margin(
            float(values[0]),
            self._error(values),
            variance,
            max(seen, variance) * unbiased,
            self.df,
            self.df,
            max(seen, variance) * (unbiased - 1),
        )

    def refitted(self, kelvin: np.ndarray) -> Self:
        return replace(self, batches=replace(self.batches, kelvin=kelvin), near=self.mixed)

    def slope(self, index: int, confidence: float) -> Estimate:
        error = math.hypot(self._error(self._nudged[1][:, index]), self.error_from_ovens(lambda fit: fit.slopes[index]))
        return student(float(self.slopes[index]), error, self.df, confidence, "two", "t")

    def shifts(self, confidence: float) -> tuple[list[Estimate], Significance | None]:
        free, count = replace(self, own_scales=True, near=self.mixed, oven_sd=0.0), len(self.batches.conditions)
        if free.df < 1 or count < 2:
            return [], None
        try:
            found = [free.slope(index, confidence) for index in range(count - 1)]
        except FitError:
            return [], None
        slopes = free._nudged[1]
        gradients, mixed = ((slopes[1:] - slopes[0]) / free._nudges[:, None]).T, free.mixed
        covariance = gradients @ (mixed.covariance * len(self.paths.level) / free.df + free.shared_error) @ gradients.T
        (x, offset), weights = (each[:-1] for each in self.levels), np.linalg.pinv(covariance)
        gaps = slopes[0] - offset - x @ np.linalg.lstsq(x.T @ weights @ x, x.T @ weights @ (slopes[0] - offset))[0]
        test = self.test_of_shifts(slopes[0], covariance, float(gaps @ weights @ gaps), free.df)
        return [*found, Estimate(0.0, 0.0, 0.0, "fixed")], test

    def crossings(self, parameters: np.ndarray) -> np.ndarray:
        """When specimens with these parameters reach the end point. One whose plateau is short of it never does."""
        level, power, _, reach = parameters.T
        if self.curve.shape == "plateau":
            with np.errstate(divide="ignore"):
                level = level - np.log(-np.log1p(-np.exp(-np.maximum(reach, 0))))
        return np.exp(np.minimum(self._middle + self.levels[1][self.paths.level] - level / power, 700)) * np.where(
            (reach > 0) | (self.curve.shape != "plateau"), 1, np.inf
        )

    def own_parameters(self) -> np.ndarray:
        """By least squares on each specimen's readings alone, with the common power. NaN where they do not fix them."""
        return own_fits(replace(self, in_logs=False)._problem, self.mixed.parameters)

    def numbers(self) -> dict[str, float | None]:
        scatter = None if self.curve.shape == "plateau" else math.sqrt(self.mixed.between[LEVEL, LEVEL]) / self.power
        return {
            "unaged": float(self._nudged[0][0, START] * self.batches.scale),
            "power": self.power,
            "sigma": math.sqrt(self.mixed.noise) * (1 if self.in_logs else self.batches.scale),
            "sigma_of_ln_life": scatter,
        }
