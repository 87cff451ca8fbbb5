"""The quantities that bounds are put on, as functions of the parameters (coefficients, then sigma)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermlib.stats.distributions import Distribution

Target = Callable[[np.ndarray], tuple[Any, np.ndarray]]
"""Gives the quantity and its gradient: for one set of parameters, or for each row of many."""


@dataclass(frozen=True, eq=False)
class Condition:
    """Rows of a design, and the share of its time that a part spends at each."""

    x: np.ndarray
    offset: np.ndarray
    share: np.ndarray

    def location(self, coefficients: np.ndarray) -> tuple[Any, np.ndarray]:
        """mu and its gradient. Damage adds up, so it is the reciprocal of life that averages."""
        mu = self.offset + coefficients @ self.x.T
        least = mu.min(axis=-1, keepdims=True)
        damage = self.share * np.exp(least - mu)
        total = damage.sum(axis=-1, keepdims=True)
        return (least - np.log(total))[..., 0][()], damage / total @ self.x


def _joined(of_coefficients: np.ndarray, of_sigma: Any) -> np.ndarray:
    gradient = np.empty((*of_coefficients.shape[:-1], of_coefficients.shape[-1] + 1))
    gradient[..., :-1], gradient[..., -1] = of_coefficients, of_sigma
    return gradient


def linear(weights: np.ndarray, constant: float = 0.0) -> Target:
    return lambda parameters: (parameters @ weights + constant, weights + 0 * parameters)


def log_life(condition: Condition, z: float) -> Target:
    """The log of the life at which the standardized variable is z."""
    if len(condition.share) == 1:
        return linear(np.append(condition.x[0], z), float(condition.offset[0]) - math.log(condition.share[0]))

    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        mu, gradient = condition.location(parameters[..., :-1])
        return mu + z * parameters[..., -1], _joined(gradient, z)

    return target


def log_mean_life(condition: Condition, distribution: Distribution) -> Target:
    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        mu, gradient = condition.location(parameters[..., :-1])
        shift, slope = distribution.log_mean(parameters[..., -1])
        return mu + shift, _joined(gradient, slope)

    return target


def log_remaining_hazard(condition: Condition, distribution: Distribution, age: float, time: float) -> Target:
    """ln(-ln R), where R is the chance that a part which has reached `age` survives for `time` more."""

    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        (mu, gradient), sigma = condition.location(parameters[..., :-1]), parameters[..., -1]
        first, last = (np.clip((math.log(each) - mu) / sigma, -600, 600) for each in (age, age + time))
        (before, first_slope, _), (after, last_slope, _) = map(distribution.survival, (first, last))
        hazard = np.maximum(before - after, 1e-300)
        of_mu = (last_slope - first_slope) / (sigma * hazard)
        of_sigma = (last_slope * last - first_slope * first) / (sigma * hazard)
        return np.log(hazard), _joined(gradient * of_mu[..., None], of_sigma)

    return target


def log_failure_rate(condition: Condition, distribution: Distribution, time: float) -> Target:
    """The log of the hazard rate at an age."""

    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        (mu, gradient), sigma = condition.location(parameters[..., :-1]), parameters[..., -1]
        z = (math.log(time) - mu) / sigma
        log_hazard, slope = distribution.log_hazard(z)
        return log_hazard - np.log(sigma * time), -_joined(
            gradient * (slope / sigma)[..., None], (z * slope + 1) / sigma
        )

    return target


def difference(above: Target, below: Target) -> Target:
    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        (top, top_gradient), (bottom, bottom_gradient) = above(parameters), below(parameters)
        return top - bottom, top_gradient - bottom_gradient

    return target


def log_life_ratio(above: Condition, below: Condition) -> Target:
    """The log of life at one condition over life at another, which is the same at every percentile."""
    return difference(log_life(above, 0.0), log_life(below, 0.0))
