"""Fits whose likelihood is smooth but not concave, alone or several together.

Derivatives are finite differences along axes of one standard error each, on which the likelihood is nearly a unit bowl.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import linalg

from thermlib.errors import FitError
from thermlib.stats import memory
from thermlib.stats.lives import Lives
from thermlib.stats.regression import Estimated, Observations
from thermlib.stats.targets import Target

_STEP = 2e-3
_SHORTER = 0.5 ** np.arange(12)
_WIDEST = 50.0
"""A standard error of so many of the first axes means that the surface has no peak, only a ridge."""


@cache
def _stencil(size: int) -> np.ndarray:
    """The centre; a step each way along each axis; then along each pair of them."""
    unit, (first, second) = np.eye(size), np.triu_indices(size, 1)
    return _STEP * np.vstack([np.zeros(size), unit, -unit, unit[first] + unit[second], -unit[first] - unit[second]])


def _derivatives(lives: Lives, at: np.ndarray, axes: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """The log-likelihood, with its gradient and information along the axes."""
    size = axes.shape[1]
    values = lives.total(at + _stencil(size) @ axes.T)
    if not np.isfinite(values).all():
        return -math.inf, np.zeros(size), np.eye(size)
    centre, up, down, pairs = values[0], values[1 : size + 1], values[size + 1 : 2 * size + 1], values[2 * size + 1 :]
    bend, (first, second) = 2 * centre - up - down, np.triu_indices(size, 1)
    information = np.diag(bend)
    mixed = (2 * centre - pairs[: len(first)] - pairs[len(first) :] - bend[first] - bend[second]) / 2
    information[first, second] = information[second, first] = mixed
    return float(centre), (up - down) / (2 * _STEP), information / _STEP**2


def _uphill(information: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    """Newton's step, turned round along any direction in which the surface curves the wrong way."""
    values, vectors = np.linalg.eigh(information)
    return vectors @ (gradient @ vectors / np.maximum(np.abs(values), 1e-6))


@dataclass(frozen=True, eq=False)
class Part:
    lives: Lives
    parameters: np.ndarray
    axes: np.ndarray
    """A column for each direction in which the parameters are free."""

    @classmethod
    def of(cls, lives: Lives, fit: Estimated) -> "Part":
        free = fit.parameter_count
        axes = np.zeros((len(fit.parameters), free))
        axes[:free] = np.linalg.cholesky(fit.covariance[:free, :free])
        return cls(lives, fit.parameters, axes)

    @cached_property
    def peak(self) -> float:
        return float(self.lives.total(self.parameters[None])[0])

    @cached_property
    def _expected(self) -> tuple[Lives, np.ndarray, np.ndarray]:
        outcomes = self.lives.expected(self.parameters)
        terms, scores = self._scores(outcomes, self.parameters)
        return outcomes, terms, scores * outcomes.count

    def _scores(self, lives: Lives, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        size = self.axes.shape[1]
        with np.errstate(all="ignore"):
            terms = np.nan_to_num(lives.terms(at + _stencil(size)[: 2 * size + 1] @ self.axes.T), neginf=-1e3)
        return terms[0], (terms[1 : size + 1] - terms[size + 1 :]) / (2 * _STEP)

    def covariances(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of the score at the estimate: with the fall in log-likelihood to `at`, and with the score there."""
        outcomes, best, weighted = self._expected
        terms, scores = self._scores(outcomes, at)
        return weighted @ (best - terms), weighted @ scores.T


def climb(lives: Lives, starts: Iterable[np.ndarray], axes: np.ndarray) -> Part:
    """The highest of the peaks that the starts lead to. Along `axes`, a step of 1 should be a modest one."""
    value, at = max((_climb(lives, start, axes) for start in starts), key=lambda found: found[0])
    own = axes
    for _ in range(2):  # on better axes, the derivatives are finer
        values, vectors = np.linalg.eigh(_derivatives(lives, at, own)[2])
        if not (math.isfinite(value) and values.min() > 0):
            break
        own = own @ vectors / np.sqrt(values)
        value, at = _climb(lives, at, own)
    else:
        level = np.abs(_derivatives(lives, at, own)[1]).max() < 1e-3
        if level and np.linalg.norm(np.linalg.lstsq(axes, own)[0], 2) < _WIDEST:
            return Part(lives, at, own)
    raise FitError(f"The {lives.distribution.name} likelihood has no finite maximum for this data.")


def _climb(lives: Lives, at: np.ndarray, axes: np.ndarray) -> tuple[float, np.ndarray]:
    value = -math.inf
    for _ in range(150):
        value, gradient, information = _derivatives(lives, at, axes)
        step = _uphill(information, gradient)
        if gradient @ step < 1e-11:
            break
        trials = at + _SHORTER[:, None] * (axes @ step) * min(1, 4 / np.linalg.norm(step))
        values = lives.total(trials)
        if not values.max() > value:
            break
        at = trials[values.argmax()]
    return value, at


@dataclass(frozen=True, eq=False)
class Smooth:
    """Independent fits as one, whose parameters are theirs in a row."""

    parts: Sequence[Part]

    @cached_property
    def parameters(self) -> np.ndarray:
        return np.concatenate([part.parameters for part in self.parts])

    @cached_property
    def axes(self) -> np.ndarray:
        return linalg.block_diag(*(part.axes for part in self.parts))

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.axes @ self.axes.T

    @cached_property
    def digest(self) -> bytes:
        return memory.digest(self.parameters, self.axes, *(part.lives.digest for part in self.parts))

    @property
    def spare_failures(self) -> int:
        return round(sum(part.lives.failures - part.axes.shape[1] + 1 for part in self.parts))

    @property
    def peak(self) -> float:
        return sum(part.peak for part in self.parts)

    def _each(self, parameters: np.ndarray) -> list[tuple[Part, np.ndarray]]:
        edges = np.cumsum([len(part.parameters) for part in self.parts])[:-1]
        return list(zip(self.parts, np.split(parameters, edges, axis=-1), strict=True))

    def _local(self, target: Target, at: np.ndarray) -> tuple[float, np.ndarray, float, np.ndarray, np.ndarray]:
        """The log-likelihood and its gradient; the target and its gradient; and the information given that target."""
        values, gradients, informations = zip(
            *(_derivatives(part.lives, own, part.axes) for part, own in self._each(at)), strict=True
        )
        found, normals = target(np.vstack([at, at + _STEP * self.axes.T]))
        gradient, normals = np.concatenate(gradients), normals @ self.axes
        normal, bend = normals[0], (normals[1:] - normals[0]) / _STEP
        information = gradient @ normal / (normal @ normal) * (bend + bend.T) / 2
        first = 0
        for block in informations:
            information[first : first + len(block), first : first + len(block)] += block
            first += len(block)
        return sum(values), gradient, float(found[0]), normal, information

    def constrained(self, target: Target, value: float) -> tuple[float, np.ndarray]:
        """The greatest log-likelihood at which the target has this value, and where it lies; NaN if none was found."""
        at = self.parameters
        with np.errstate(all="ignore"):
            for _ in range(80):
                height, gradient, found, normal, information = self._local(target, at)
                if not math.isfinite(height + found + information.sum()):
                    break
                across, along = normal * (value - found) / (normal @ normal), _at_right_angles(normal)
                step = across + along @ _uphill(
                    along.T @ information @ along, (gradient - information @ across) @ along
                )
                if step @ step < 1e-7:
                    return height + gradient @ step, at + self.axes @ step
                trials = at + _SHORTER[:, None] * (self.axes @ step)
                if step @ step > 0.05:  # far from the answer, a step must pay for its miss
                    price = (
                        2
                        * max(abs(gradient @ normal), abs((gradient - information @ step) @ normal))
                        / (normal @ normal)
                    )
                    heights = sum(part.lives.total(own) for part, own in self._each(trials))
                    at = trials[
                        np.nan_to_num(heights - price * np.abs(target(trials)[0] - value), nan=-np.inf).argmax()
                    ]
                else:
                    at = trials[0]
        return math.nan, at

    def correction(self, target: Target, at: np.ndarray, root: float) -> float:
        """What to add to the signed root at the constrained fit `at` to make it normal: Skovgaard's r* less r."""
        with np.errstate(all="ignore"):
            *_, normal, information = self._local(target, at)
            falls, scores = zip(*(part.covariances(own) for part, own in self._each(at)), strict=True)
            along = _at_right_angles(normal)
            moved = np.linalg.det(np.column_stack([np.concatenate(falls), linalg.block_diag(*scores) @ along]))
            size = abs(moved) / self._expected_information / np.sqrt(np.linalg.det(along.T @ information @ along))
            return float(np.log(size / abs(root)) / root)

    @cached_property
    def _expected_information(self) -> float:
        """Its determinant. On these axes, that of the observed information is 1."""
        return math.prod(float(np.linalg.det(part.covariances(part.parameters)[1])) for part in self.parts)


def _at_right_angles(normal: np.ndarray) -> np.ndarray:
    """Orthonormal columns."""
    mirror = normal / np.linalg.norm(normal)
    mirror[0] += math.copysign(1, mirror[0])
    return (np.eye(len(normal)) - np.outer(mirror, mirror) / abs(mirror[0]))[:, 1:]


@dataclass(frozen=True, eq=False)
class CurvedFit(Estimated):
    """Its `observations` are in equivalent time, for plots and residuals. They are not what was fitted."""

    part: Part

    @classmethod
    def of(cls, part: Part, observations: Observations) -> "CurvedFit":
        law, coefficients, sigma = part.lives.distribution, part.parameters[:-1], float(part.parameters[-1])
        return cls(observations, law, coefficients, sigma, part.axes @ part.axes.T, part.peak, part)
