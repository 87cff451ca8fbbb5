"""Life distributions, each described by the law of z in ln t = mu + sigma * z."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

Terms = tuple[Any, Any, Any]
"""A logarithm, its derivative in z, and its second derivative with the sign reversed."""

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Distribution:
    name: str
    density: Callable[[Any], Terms]
    survival: Callable[[Any], Terms]
    failure: Callable[[Any], Terms]
    log_sf: Callable[[Any], Any]
    quantile: Callable[[Any], Any]
    log_mean: Callable[[Any], tuple[Any, Any]]
    """ln E[exp(sigma * z)] and its derivative in sigma; infinite where the mean does not exist."""
    symmetric: bool
    fixed_sigma: bool = False

    @property
    def mean_z(self) -> float:
        return 0.0 if self.symmetric else -np.euler_gamma

    def free_parameters(self, size: int) -> int:
        """Of so many parameters, the last of which is sigma."""
        return size - 1 if self.fixed_sigma else size

    def cdf(self, z: Any) -> Any:
        with np.errstate(over="ignore"):
            return -np.expm1(self.log_sf(z))

    def log_hazard(self, z: Any) -> tuple[Any, Any]:
        """ln(density / survival), and its derivative in z."""
        if not self.symmetric:  # the difference below would lose its digits in the extreme value's upper tail
            return z, 1.0
        density, survival = self.density(z), self.survival(z)
        return density[0] - survival[0], density[1] - survival[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)


def _named(name: str) -> Distribution:
    return DISTRIBUTIONS[name]


def _mirrored(survival: Callable[[Any], Terms]) -> Callable[[Any], Terms]:
    def failure(z: Any) -> Terms:
        value, slope, curvature = survival(-z)
        return value, -slope, curvature

    return failure


def _extreme_density(z: Any) -> Terms:
    hazard = np.exp(z)
    return z - hazard, 1 - hazard, hazard


def _extreme_survival(z: Any) -> Terms:
    hazard = np.exp(z)
    return -hazard, -hazard, hazard


def _extreme_failure(z: Any) -> Terms:
    hazard = np.exp(np.minimum(z, 50))
    value = np.where(z < -30, z, np.log(-np.expm1(-hazard)))
    slope = np.exp(np.minimum(z, 50) - hazard - value)
    return value, slope, slope * (slope + hazard - 1)


def _normal_survival(z: Any) -> Terms:
    value = special.log_ndtr(-z)
    hazard = np.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI - value)
    return value, -hazard, hazard * (hazard - z)


def _logistic_density(z: Any) -> Terms:
    size = np.abs(z)
    small = np.exp(-size)
    return -size - 2 * np.log1p(small), -np.tanh(z / 2), 2 * small / (1 + small) ** 2


def _logistic_survival(z: Any) -> Terms:
    failed = special.expit(z)
    return special.log_expit(-z), -failed, failed * special.expit(-z)


def _logistic_log_mean(sigma: Any) -> tuple[Any, Any]:
    exists = sigma < 1
    angle = math.pi * np.where(exists, sigma, 0.5)
    value, slope = np.log(angle / np.sin(angle)), math.pi * (1 / angle - 1 / np.tan(angle))
    return np.where(exists, value, np.inf)[()], np.where(exists, slope, np.inf)[()]


_WEIBULL = Distribution(
    "weibull",
    density=_extreme_density,
    survival=_extreme_survival,
    failure=_extreme_failure,
    log_sf=lambda z: -np.exp(z),
    quantile=lambda p: np.log(-np.log1p(-p)),
    log_mean=lambda sigma: (special.gammaln(1 + sigma), special.digamma(1 + sigma)),
    symmetric=False,
)
DISTRIBUTIONS = {
    "weibull": _WEIBULL,
    "lognormal": Distribution(
        "lognormal",
        density=lambda z: (-0.5 * z * z - _LOG_ROOT_TWO_PI, -z, 1.0),
        survival=_normal_survival,
        failure=_mirrored(_normal_survival),
        log_sf=lambda z: special.log_ndtr(-z),
        quantile=special.ndtri,
        log_mean=lambda sigma: (sigma**2 / 2, sigma),
        symmetric=True,
    ),
    "loglogistic": Distribution(
        "loglogistic",
        density=_logistic_density,
        survival=_logistic_survival,
        failure=_mirrored(_logistic_survival),
        log_sf=lambda z: special.log_expit(-z),
        quantile=special.logit,
        log_mean=_logistic_log_mean,
        symmetric=True,
    ),
    "exponential": replace(_WEIBULL, name="exponential", fixed_sigma=True),
}
