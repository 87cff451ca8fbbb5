"""Draws of what a fleet's life distribution may be, given a fit and doubts about the mission."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from thermlib.life.fitted import LifeFit
from thermlib.stats.distributions import Distribution
from thermlib.stats.posterior import Posterior
from thermlib.stats.targets import Condition


def parameter_draws(life: LifeFit, size: int, rng: np.random.Generator) -> np.ndarray:
    """Rows of coefficients and sigma whose spread is what the test leaves unknown.

    Each simulated repeat shows how far an estimate strays from the truth, in units of its own sigma. The same
    error, reversed, leads from the real estimate to a possible truth. For complete data this is exact.
    """
    fit, bounds = life.regression, life.bounds
    if not life.plain:  # for a step test too, since a posterior allows for the skew of its errors
        possible, weights = Posterior(life.part, bounds.oven_shifts).draws
        return rng.choice(possible, size, p=weights / weights.sum())
    estimates = np.empty((0, len(fit.parameters)))
    if bounds.calibration.schedule is not None:
        estimates = bounds.calibration.repeats(fit.parameters, size).parameters
    if len(estimates) < size / 5:
        df = max(fit.spare_failures, 1)
        estimates = rng.multivariate_normal(fit.parameters, fit.covariance, size, method="eigh", check_valid="ignore")
        estimates[:, -1] = fit.sigma * (
            1 if fit.distribution.fixed_sigma else np.sqrt(rng.chisquare(df, size) / fit.observations.failures)
        )
    stretch = fit.sigma / estimates[:, -1:]
    drawn = np.hstack([fit.coefficients + (fit.coefficients - estimates[:, :-1]) * stretch, fit.sigma * stretch])
    if bounds.oven_shifts is not None:
        drawn[:, :-1] += rng.standard_normal((len(drawn), len(bounds.oven_shifts))) @ bounds.oven_shifts[:, :-1]
    return drawn


def locations(condition: Condition, coefficients: np.ndarray) -> np.ndarray:
    """mu for each row of coefficients."""
    parts = np.array_split(coefficients, len(coefficients) * len(condition.share) // 1_000_000 + 1)
    return np.concatenate(
        [-special.logsumexp(-(condition.offset + part @ condition.x.T), b=condition.share, axis=1) for part in parts]
    )


@dataclass(frozen=True, eq=False)
class Futures:
    """Possible life distributions of a fleet, in operating hours."""

    distribution: Distribution
    mu: np.ndarray
    sigma: np.ndarray

    def failed_by(self, hours: float) -> np.ndarray:
        return self.distribution.cdf((math.log(hours) - self.mu) / self.sigma) if hours > 0 else 0 * self.mu

    def claims_by_period(
        self, shipments: np.ndarray, period: float, warranty: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Expected and drawn claims, with a row for each future and a column for each period."""
        ages = period_ends(period, warranty)
        by_age = np.diff([self.failed_by(age) for age in ages], axis=0).T
        cohorts = np.array([np.convolve(row, shipments) for row in np.eye(len(ages) - 1)])
        expected, covered = np.maximum(by_age, 0) @ cohorts, cohorts.sum(axis=0).astype(int)
        return expected, rng.binomial(covered, np.minimum(expected / np.maximum(covered, 1), 1))


def period_ends(period: float, warranty: float) -> np.ndarray:
    """The ages from zero to the end of the warranty."""
    return np.minimum(period * np.arange(math.ceil(warranty / period - 1e-9) + 1), warranty)
