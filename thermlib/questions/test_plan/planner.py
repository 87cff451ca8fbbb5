"""Test plans judged by Fisher information, for lives censored at one end time."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize

from thermlib.stats.calibration import generator
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.schedule import Batch
from thermlib.stats.simulation import Truth, refit, upper_quantile
from thermlib.units import BOLTZMANN_EV

MIDDLE_SHARE = 0.2
_LEAST_SHARE = 0.05


@cache
def _information_table(name: str) -> tuple[np.ndarray, np.ndarray]:
    """A specimen's information about (mu, mu), (mu, sigma) and (sigma, sigma), by the z at which it is censored."""
    distribution = DISTRIBUTIONS[name]
    z = np.linspace(distribution.quantile(1e-14), distribution.quantile(1 - 1e-14), 20001)
    (log_density, slope, _), (log_survival, hazard, _) = distribution.density(z), distribution.survival(z)
    failed = np.array([slope * slope, slope * (1 + z * slope), (1 + z * slope) ** 2]) * np.exp(log_density)
    survived = np.array([z**0, z, z * z]) * hazard**2 * np.exp(log_survival)
    return z, integrate.cumulative_trapezoid(failed, z, initial=0) + survived


def design_rows(kelvin: np.ndarray | float) -> np.ndarray:
    return np.column_stack([np.ones(np.size(kelvin)), 1 / (BOLTZMANN_EV * np.atleast_1d(kelvin))])


class Simulated(NamedTuple):
    factor: float
    """The precision factor, from the middle of the spread of the estimates."""
    unusable: float
    """The share of tests that gave no fit."""
    passing: float | None


@dataclass(frozen=True, eq=False)
class Planner:
    truth: Truth
    """With the coefficients of an Arrhenius line."""
    duration: float
    use: float
    hottest: float
    z: float
    """Of the life to be estimated."""

    @property
    def gradient(self) -> np.ndarray:
        return np.append(design_rows(self.use), self.z)

    @property
    def log_life(self) -> float:
        return float(self.gradient @ [*self.truth.coefficients, self.truth.sigma])

    def with_energy(self, energy: float) -> "Planner":
        """Another activation energy, with the same life at the hottest temperature."""
        intercept, before = self.truth.coefficients
        coefficients = np.array([intercept + (before - energy) * design_rows(self.hottest)[0, 1], energy])
        return replace(self, truth=replace(self.truth, coefficients=coefficients))

    def _ends(self, kelvin: np.ndarray) -> np.ndarray:
        return (math.log(self.duration) - design_rows(kelvin) @ self.truth.coefficients) / self.truth.sigma

    def failing(self, kelvin: np.ndarray) -> np.ndarray:
        """The chance that a specimen fails within the duration."""
        return self.truth.distribution.cdf(self._ends(kelvin))

    def error(self, kelvin: np.ndarray, units: np.ndarray) -> float:
        """The large-sample standard error of ln life at the use temperature."""
        grid, table = _information_table(self.truth.distribution.name)
        location, cross, scale = (units * np.interp(self._ends(kelvin), grid, row) for row in table)
        origin = [0, design_rows(self.hottest)[0, 1]]
        x, gradient = design_rows(kelvin) - origin, self.gradient - [*origin, 0]
        information = np.block([[x.T * location @ x, (cross @ x)[:, None]], [cross @ x, scale.sum()]])
        size = self.truth.distribution.free_parameters(3)
        values, vectors = np.linalg.eigh(information[:size, :size])
        return self.truth.sigma * math.sqrt(((gradient[:size] @ vectors) ** 2 / np.maximum(values, 1e-18)).sum())

    def _layout(self, coolest: float, share: float, middle: float) -> tuple[np.ndarray, np.ndarray]:
        kelvin = np.array([coolest, 2 / (1 / coolest + 1 / self.hottest), self.hottest])
        shares = np.array([share * (1 - middle), middle, (1 - share) * (1 - middle)])
        return kelvin[shares > 0], shares[shares > 0]

    def best(self, middle: float) -> tuple[np.ndarray, np.ndarray]:
        """The temperatures and shares of least error, with `middle` of the specimens halfway in 1 / T."""

        def log_error(point: np.ndarray) -> float:
            return math.log(
                self.error(*self._layout(self.use + point[0] * (self.hottest - self.use), point[1], middle))
            )

        ranges = [(0, 0.95), (_LEAST_SHARE, 1 - _LEAST_SHARE)]
        start = min(
            ([position, 0.7] for position in np.linspace(0.02, 0.93, 25)), key=lambda point: log_error(np.array(point))
        )
        position, share = optimize.minimize(log_error, start, method="Nelder-Mead", bounds=ranges).x
        return self._layout(self.use + position * (self.hottest - self.use), share, middle)

    def simulate(
        self,
        kelvin: np.ndarray,
        units: np.ndarray,
        size: int,
        seed: int,
        confidence: float,
        required: tuple[float, float] | None,
    ) -> Simulated:
        """`required` is a z, and the life that its lower bound must reach."""
        schedule = [Batch(x, 0.0, int(n), self.duration) for x, n in zip(design_rows(kelvin), units, strict=True)]
        repeats = refit(self.truth, schedule, size, generator(seed, 0))
        if len(repeats.peak) < 50:
            return Simulated(math.inf, repeats.unusable / size, 0.0 if required else None)
        low, high = np.quantile(repeats.parameters @ self.gradient, [(1 - confidence) / 2, (1 + confidence) / 2])
        passing = None
        if required:
            judged = replace(self, z=required[0])
            excess = math.log(required[1]) - judged.log_life
            # The bound's limit comes from a product that only just meets the requirement, tilted about the tests.
            tested = units * self.failing(kelvin) @ design_rows(kelvin)[:, 1] / (units @ self.failing(kelvin))
            tilt = excess / (judged.gradient[1] - tested) * np.array([-tested, 1])
            marginal = refit(
                replace(self.truth, coefficients=self.truth.coefficients + tilt), schedule, size, generator(seed, 1)
            )
            limit = upper_quantile(
                (marginal if len(marginal.peak) > size / 5 else repeats).roots(judged.gradient), confidence
            )
            passing = float((repeats.roots(judged.gradient, excess) >= limit).sum() / size)
        return Simulated(math.exp(min((high - low) / 2, 700)), repeats.unusable / size, passing)


def allocate(shares: np.ndarray, total: int) -> np.ndarray:
    """Whole specimens in about these shares, two or more at each level."""
    units = np.full(len(shares), 2)
    for _ in range(total - units.sum()):
        units[(shares * total - units).argmax()] += 1
    return units
