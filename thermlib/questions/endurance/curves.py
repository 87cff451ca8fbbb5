"""A property that changes with ageing: one curve for all temperatures, stretched in time by Arrhenius' law.

The mean is a function of (t / tau) ** power, where tau is the time to the end point at that temperature.
Errors are normal. Specimens of one batch may share part of their error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from thermlib import progress
from thermlib.errors import FitError
from thermlib.stats.bounds import Sided, level_of, student
from thermlib.stats.mission import Mission
from thermlib.stats.ovens import misfit, oven_error, parameter_shifts, widened
from thermlib.stats.profile_likelihood import first_zero
from thermlib.stats.results import Estimate, Significance
from thermlib.units import BOLTZMANN_EV

SHAPES = ("sigmoid", "exponential", "power")
METHOD = "profile t"
_UNAGED, _POWER, _LIFE, _ENERGY = range(4)


@dataclass(frozen=True, eq=False)
class Batches:
    """Specimens aged for one time at one temperature. The unaged have zero hours and NaN kelvin."""

    hours: np.ndarray
    kelvin: np.ndarray
    mean: np.ndarray
    size: np.ndarray
    within: float
    """The sum of squares about the batch means."""

    @classmethod
    def of(cls, hours: np.ndarray, kelvin: np.ndarray, value: np.ndarray) -> "Batches":
        keys = np.column_stack([np.nan_to_num(kelvin), hours])
        _, first, batch, size = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
        mean = np.bincount(batch.ravel(), value) / size
        return cls(hours[first], kelvin[first], mean, size, float(((value - mean[batch.ravel()]) ** 2).sum()))

    @cached_property
    def scale(self) -> float:
        return float(np.abs(self.mean).max()) or 1.0

    @cached_property
    def temperatures(self) -> np.ndarray:
        return np.unique(self.kelvin[self.hours > 0])

    @property
    def unaged(self) -> float | None:
        return float(self.mean[0]) if self.hours[0] == 0 else None


class Curve(NamedTuple):
    shape: str
    end_point: float
    relative: bool
    rising: bool

    def mean(self, unaged: float, power: float, log_age: np.ndarray) -> np.ndarray:
        """`log_age` is ln(t / tau)."""
        ageing, end = np.exp(np.minimum(power * log_age, 50)), self.end_point * (unaged if self.relative else 1)
        if self.shape == "power":
            return unaged + (end - unaged) * ageing
        ratio = max(end, 1e-100) / max(unaged, 1e-100)
        ratio = max(ratio, 1 + 1e-9) if self.rising else min(ratio, 1 - 1e-9)
        if self.shape == "sigmoid":
            return unaged / (1 + (1 / ratio - 1) * ageing)
        return unaged * np.exp(np.minimum(math.log(ratio) * ageing, 50))


@dataclass(frozen=True, eq=False)
class DegradationFit:
    batches: Batches
    curve: Curve
    correlation: float
    parameters: np.ndarray
    """The unaged value over the largest, ln power, ln tau at the hottest temperature, and the energy in eV."""
    oven_sd: float = 0.0
    """Of each oven's error in temperature, which the bounds allow for."""

    @property
    def unaged(self) -> float:
        return float(self.parameters[_UNAGED] * self.batches.scale)

    @property
    def power(self) -> float:
        return math.exp(self.parameters[_POWER])

    @property
    def energy(self) -> float:
        return float(self.parameters[_ENERGY])

    @property
    def df(self) -> int:
        return len(self.batches.mean) - 4

    @cached_property
    def _hottest(self) -> float:
        return 1 / (BOLTZMANN_EV * self.batches.temperatures[-1])

    def log_life(self, mission: Mission, parameters: np.ndarray | None = None) -> float:
        *_, life, energy = self.parameters if parameters is None else parameters
        return float(life - energy * self._hottest - mission.log_rate(energy))

    def _misfit(self, shape: np.ndarray, log_tau: np.ndarray) -> np.ndarray:
        batches, aged = self.batches, self.batches.hours > 0
        log_age = np.where(aged, np.log(np.where(aged, batches.hours, 1)) - log_tau, -np.inf)
        unaged, power = shape[_UNAGED] * batches.scale, math.exp(min(shape[_POWER], 200))
        weight = batches.size / (1 + (batches.size - 1) * self.correlation)
        return np.sqrt(weight) * (batches.mean - self.curve.mean(unaged, power, log_age)) / batches.scale

    def _residuals(self, parameters: np.ndarray) -> np.ndarray:
        inverse = 1 / (BOLTZMANN_EV * self.batches.kelvin) - self._hottest
        return self._misfit(parameters, parameters[_LIFE] + parameters[_ENERGY] * inverse)

    @cached_property
    def _between(self) -> float:
        return float((self._residuals(self.parameters) ** 2).sum())

    @property
    def _within(self) -> float:
        return self.batches.within / self.batches.scale**2 / (1 - self.correlation)

    @property
    def sigma(self) -> float:
        return self.batches.scale * math.sqrt((self._between + self._within) / self.batches.size.sum())

    @property
    def log_likelihood(self) -> float:
        size, rho = self.batches.size, self.correlation
        log_determinant = ((size - 1) * math.log1p(-rho) + np.log1p((size - 1) * rho)).sum()
        return float(-(size.sum() * (math.log(2 * math.pi * max(self.sigma, 1e-150) ** 2) + 1) + log_determinant) / 2)

    @property
    def _variance(self) -> float:
        """From the batch means alone, so that a batch's shared error is never counted as many."""
        return max(self._between / self.df, 1e-24)

    @cached_property
    def covariance(self) -> np.ndarray:
        return _covariance(self._residuals, self.parameters, self._variance)

    def refitted(self, kelvin: np.ndarray) -> "DegradationFit":
        """The same batches, had they been at other temperatures."""
        moved = replace(self, batches=replace(self.batches, kelvin=kelvin))
        return replace(moved, parameters=_minimize(moved._residuals, self.parameters).x)

    def _oven_error(self, quantity: Callable[["DegradationFit"], float]) -> float:
        if not self.oven_sd:
            return 0.0
        shifts = parameter_shifts(lambda k: np.array([quantity(self.refitted(k))]), self.batches.kelvin, self.oven_sd)
        return oven_error(shifts, np.ones(1))

    def oven_error(self, mission: Mission) -> float:
        """The standard deviation that the ovens add to ln life."""
        return self._oven_error(lambda fit: fit.log_life(mission))

    def standard(self, mission: Mission) -> tuple[float, float]:
        """ln life, and its standard error."""
        gradient = optimize.approx_fprime(self.parameters, lambda parameters: self.log_life(mission, parameters))
        return self.log_life(mission), math.sqrt(gradient @ self.covariance @ gradient)

    def _root(self, expand: Callable[[np.ndarray], np.ndarray], held: int) -> float:
        found = _minimize(lambda free: self._residuals(expand(free)), np.delete(self.parameters, held))
        return math.sqrt(max(2 * found.cost - self._between, 0) / self._variance) if found.success else math.nan

    def _life_root(self, mission: Mission, log_life: float) -> float:
        def expand(free: np.ndarray) -> np.ndarray:
            parameters = np.insert(free, _LIFE, 0.0)
            parameters[_LIFE] = log_life - self.log_life(mission, parameters)
            return parameters

        return self._root(expand, _LIFE)

    def _profiled(
        self,
        root: Callable[[float], float],
        estimate: float,
        error: float,
        ovens: float,
        confidence: float,
        sided: Sided,
    ) -> Estimate:
        """Walk outwards from the estimate until the fit has worsened by Student's t; then add the `ovens`' error."""
        rough = student(estimate, error, self.df, confidence, sided, METHOD)

        def refined(bound: float | None) -> float | None:
            if bound is None or bound == estimate:
                return bound
            reach = bound - estimate
            return first_zero(
                lambda value: root(value) - abs(reach) / error, estimate, 1.2 * abs(reach), estimate + 15 * reach
            )

        more = float(special.ndtri(level_of(confidence, sided))) * ovens
        lower, upper = (widened(estimate, refined(bound), more) for bound in (rough.lower, rough.upper))
        return replace(rough, lower=lower, upper=upper)

    def life(self, mission: Mission, confidence: float, sided: Sided) -> Estimate:
        return self._profiled(
            lambda value: self._life_root(mission, value),
            *self.standard(mission),
            self.oven_error(mission),
            confidence,
            sided,
        ).exp()

    def activation_energy(self, confidence: float) -> Estimate:
        def root(energy: float) -> float:
            return self._root(lambda free: np.append(free, energy), _ENERGY)

        ovens = self._oven_error(lambda fit: fit.energy)
        return self._profiled(root, self.energy, math.sqrt(self.covariance[-1, -1]), ovens, confidence, "two")

    def kelvin_for(self, hours: float) -> float | None:
        """The temperature at which the end point comes after `hours`."""
        inverse = self._hottest + (math.log(hours) - self.parameters[_LIFE]) / self.energy
        kelvin = 1 / (BOLTZMANN_EV * inverse)
        return kelvin if 100 < kelvin < 2000 else None

    def temperature_for(self, hours: float, confidence: float, sided: Sided) -> Estimate | None:
        """`kelvin_for`, with bounds."""
        if (kelvin := self.kelvin_for(hours)) is None:
            return None
        at, per_log_life = Mission.at(kelvin), BOLTZMANN_EV * kelvin**2 / self.energy
        error, ovens = self.standard(at)[1] * per_log_life, self.oven_error(at) * per_log_life
        return self._profiled(
            lambda k: self._life_root(Mission.at(max(k, 50)), math.log(hours)), kelvin, error, ovens, confidence, sided
        )

    def share_past_end_point(self, mission: Mission, hours: float) -> float:
        """Of single specimens at that age, by their scatter about the curve."""
        mean, end = self.curve.mean(self.unaged, self.power, np.array([math.log(hours) - self.log_life(mission), 0.0]))
        return float(special.ndtr((mean - end if self.curve.rising else end - mean) / max(self.sigma, 1e-150)))

    def shifts(self, confidence: float) -> tuple[list[Estimate], Significance | None]:
        """How much slower than the hottest each temperature ages when each has a time scale of its own,
        and whether those shifts depart from Arrhenius' law."""
        temperatures = self.batches.temperatures
        level = np.searchsorted(temperatures, np.nan_to_num(self.batches.kelvin))
        lives = [self.log_life(Mission.at(kelvin)) for kelvin in temperatures]

        def residuals(free: np.ndarray) -> np.ndarray:
            return self._misfit(free, np.append(free[2:-1] + free[-1], free[-1])[level])

        found = _minimize(
            residuals, np.concatenate([self.parameters[:2], np.subtract(lives[:-1], lives[-1]), lives[-1:]])
        )
        terms, df = len(temperatures) - 2, self.df - (len(temperatures) - 2)
        if df < 1:
            return [], None
        variance = max(2 * found.cost / df, 1e-24)
        covariance = _covariance(residuals, found.x, variance)
        errors = np.sqrt(np.diag(covariance))
        shifts = [
            student(value, error, df, confidence, "two", "t")
            for value, error in zip(found.x[2:-1], errors[2:-1], strict=True)
        ]
        departure = (self._between - 2 * found.cost) / variance
        if self.oven_sd and terms:
            line = np.column_stack([np.ones(len(temperatures)), 1000 / temperatures])
            among_shifts = np.pad(covariance[2:-1, 2:-1], (0, 1))
            departure = misfit(np.append(found.x[2:-1], 0), among_shifts, line, temperatures, self.energy, self.oven_sd)
        test = Significance.f(departure / terms, (terms, df), 0.05, "F") if terms else None
        return [*shifts, Estimate(0.0, 0.0, 0.0, "fixed")], test


def _minimize(residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> optimize.OptimizeResult:
    progress.report("Fitting the ageing curves")
    with np.errstate(all="ignore"):
        return optimize.least_squares(residuals, start, method="lm", xtol=1e-10, ftol=1e-10, max_nfev=100)


def _covariance(residuals: Callable[[np.ndarray], np.ndarray], at: np.ndarray, variance: float) -> np.ndarray:
    jacobian = optimize.approx_fprime(at, residuals)
    return variance * np.linalg.inv(jacobian.T @ jacobian + 1e-14 * np.eye(len(at)))


def fit_degradation(batches: Batches, curve: Curve) -> DegradationFit:
    """Maximum likelihood: least squares for the curve, inside a search for the correlation within batches."""
    if len(batches.mean) < 6:
        raise FitError("The likelihood model needs six batches or more. Take specimens out at more times.")
    unaged = batches.unaged
    if unaged is None:
        unaged = float(batches.mean.min() if curve.rising else batches.mean.max())

    def improved(fit: DegradationFit) -> DegradationFit:
        return replace(fit, parameters=_minimize(fit._residuals, fit.parameters).x)

    typical = math.log(np.median(batches.hours[batches.kelvin == batches.temperatures[-1]]))
    starts = ([unaged / batches.scale, power, typical + shift, 0.8] for power in (-0.7, 0.5) for shift in (-2, 0, 2))
    best = max(
        (improved(DegradationFit(batches, curve, 0.0, np.array(start))) for start in starts),
        key=lambda fit: fit.log_likelihood,
    )
    if not _determined(best):
        raise FitError(
            "The readings do not show a steady change that is faster when hotter, so no curve can be fitted. "
            "Check the columns, or age for longer."
        )
    if batches.within == 0:
        return best
    search = optimize.minimize_scalar(
        lambda rho: -improved(replace(best, correlation=rho)).log_likelihood, bounds=(0, 0.99), options={"xatol": 1e-5}
    )
    correlated = improved(replace(best, correlation=search.x))
    return correlated if correlated.log_likelihood > best.log_likelihood and _determined(correlated) else best


def _determined(fit: DegradationFit) -> bool:
    """Whether the search ended at a true maximum, with parameters that make physical sense."""
    plausible = fit.energy > 0 and np.all(np.abs(fit.parameters[_POWER:]) < [3, 40, 10])
    return bool(
        plausible
        and np.all(np.abs(np.diag(fit.covariance)) < 400)
        and _minimize(fit._residuals, fit.parameters).success
    )
