"""The life of a part that fails by whichever of several independent modes comes first."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from thermlib.stats.distributions import DISTRIBUTIONS, Distribution
from thermlib.stats.mission import log_sum
from thermlib.stats.targets import Condition, Target

Laws = Sequence[Distribution]
"""Of each mode. The parameters are those of the modes in a row."""
_Z = np.linspace(-12, 2.8, 75)
_WEIGHTS = np.exp(_Z - np.exp(_Z)) / np.exp(_Z - np.exp(_Z)).sum()
"""The logs of cumulative hazards, evenly spaced, and the chance of failing near each."""


def _modes(condition: Condition, laws: Laws, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """mu, its gradient and sigma, with the modes along the last axis but that of the gradient."""
    each = parameters.reshape(*parameters.shape[:-1], len(laws), -1)
    return *condition.location(each[..., :-1]), each[..., -1]


def _lives(mu: np.ndarray, sigma: np.ndarray, laws: Laws, log_hazard: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """ln life at a cumulative hazard; there, each mode's z, and its share of the failure rate."""
    failed = -np.expm1(-np.exp(log_hazard))
    alone = np.stack([mu[..., m] + sigma[..., m] * law.quantile(failed) for m, law in enumerate(laws)], axis=-1)
    life = alone.min(axis=-1)
    for _ in range(50):
        z = (life[..., None] - mu) / sigma
        logs, slopes, _ = zip(*(law.survival(z[..., m]) for m, law in enumerate(laws)), strict=True)
        hazard, rates = -np.sum(logs, axis=0), -np.stack(slopes, axis=-1) / sigma
        step = (np.log(hazard) - log_hazard) * hazard / rates.sum(axis=-1)
        life = life - step
        if not np.any(np.abs(step) > 1e-9):
            break
    return life, z, rates / rates.sum(axis=-1, keepdims=True)


def _gradient(of_mu: np.ndarray, z: np.ndarray, shares: np.ndarray) -> np.ndarray:
    each = np.concatenate([of_mu * shares[..., None], (z * shares)[..., None]], axis=-1)
    return each.reshape(*each.shape[:-2], -1)


def log_life(condition: Condition, laws: Laws, fraction_failed: float) -> Target:
    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        mu, of_mu, sigma = _modes(condition, laws, parameters)
        life, z, shares = _lives(mu, sigma, laws, math.log(-math.log1p(-fraction_failed)))
        return life[()], _gradient(of_mu, z, shares)

    return target


def log_mean_life(condition: Condition, laws: Laws) -> Target:
    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        mu, of_mu, sigma = _modes(condition, laws, parameters[..., None, :])
        lives, z, shares = _lives(mu, sigma, laws, _Z)
        mean = log_sum(lives, _WEIGHTS)
        weights = (_WEIGHTS * np.exp(lives - mean[..., None]))[..., None]
        endless = all(law is DISTRIBUTIONS["loglogistic"] for law in laws) & ((1 / sigma[..., 0, :]).sum(axis=-1) <= 1)
        return np.where(endless, np.inf, mean)[()], (weights * _gradient(of_mu, z, shares)).sum(axis=-2)

    return target


def summed(logs: Sequence[Target]) -> Target:
    """The log of the sum of the modes' own hazards, from the log of each."""

    def target(parameters: np.ndarray) -> tuple[Any, np.ndarray]:
        values, gradients = zip(
            *(each(own) for each, own in zip(logs, np.split(parameters, len(logs), axis=-1), strict=True)), strict=True
        )
        total = log_sum(np.stack(values, axis=-1))
        return total[()], np.concatenate(
            [np.exp(v - total)[..., None] * g for v, g in zip(values, gradients, strict=True)], axis=-1
        )

    return target


def causes(condition: Condition, laws: Laws, parameters: np.ndarray, up_to: float = 1.0) -> np.ndarray:
    """Each mode's share of the failures, among the first `up_to` of all."""
    mu, _, sigma = _modes(condition, laws, parameters[None])
    return _WEIGHTS @ _lives(mu, sigma, laws, np.log(-np.log1p(up_to * np.expm1(-np.exp(_Z)))))[2]
