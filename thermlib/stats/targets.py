"""The quantities that bounds are put on, as functions of the parameters (coefficients, then sigma)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thermlib.stats.distributions import Distribution

Target = Callable[[np.ndarray], tuple[float, np.ndarray]]
"""Gives the quantity and its gradient."""


@dataclass(frozen=True, eq=False)
class Condition:
    """Rows of a design, and the share of its time that a part spends at each."""

    x: np.ndarray
    offset: np.ndarray
    share: np.ndarray

    def location(self, coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        """mu and its gradient. Damage adds up, so it is the reciprocal of life that averages."""
        mu = self.offset + self.x @ coefficients
        damage = self.share * np.exp(mu.min() - mu)
        return float(mu.min() - np.log(damage.sum())), damage @ self.x / damage.sum()


def linear(weights: np.ndarray, constant: float = 0.0) -> Target:
    return lambda parameters: (float(weights @ parameters) + constant, weights)


def log_life(condition: Condition, z: float) -> Target:
    """The log of the life at which the standardized variable is z."""

    def target(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        mu, gradient = condition.location(parameters[:-1])
        return mu + z * parameters[-1], np.append(gradient, z)

    return target


def log_mean_life(condition: Condition, distribution: Distribution) -> Target:
    def target(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        mu, gradient = condition.location(parameters[:-1])
        shift, slope = distribution.log_mean(parameters[-1])
        return mu + shift, np.append(gradient, slope)

    return target


def log_remaining_hazard(condition: Condition, distribution: Distribution, age: float, time: float) -> Target:
    """ln(-ln R), where R is the chance that a part which has reached `age` survives for `time` more."""

    def target(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        (mu, gradient), sigma = condition.location(parameters[:-1]), parameters[-1]
        z = np.clip((np.log([age, age + time]) - mu) / sigma, -600, 600)
        log_survival, slope, _ = distribution.survival(z)
        hazard = max(log_survival[0] - log_survival[1], 1e-300)
        return math.log(hazard), np.append(gradient * (slope[1] - slope[0]), np.diff(slope * z)) / (sigma * hazard)

    return target


def log_failure_rate(condition: Condition, distribution: Distribution, time: float) -> Target:
    """The log of the hazard rate at an age."""

    def target(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        (mu, gradient), sigma = condition.location(parameters[:-1]), parameters[-1]
        z = (math.log(time) - mu) / sigma
        log_hazard, slope = distribution.log_hazard(z)
        return log_hazard - math.log(sigma * time), -np.append(gradient * slope, z * slope + 1) / sigma

    return target


def log_life_ratio(above: Condition, below: Condition) -> Target:
    """The log of life at one condition over life at another, which is the same at every percentile."""

    def target(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        (top, top_gradient), (bottom, bottom_gradient) = (c.location(parameters[:-1]) for c in (above, below))
        return top - bottom, np.append(top_gradient - bottom_gradient, 0.0)

    return target
