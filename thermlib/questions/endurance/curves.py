"""The ageing of specimens that were each measured once.

Errors are normal. Specimens of one batch may share part of their error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import optimize, special

from thermlib import progress
from thermlib.errors import FitError
from thermlib.life.model import LifeModel
from thermlib.questions.endurance.ageing import Ageing, Margin
from thermlib.questions.endurance.batches import Batches
from thermlib.questions.endurance.shapes import FREE, POWERS, Curve
from thermlib.stats.bounds import Sided, level_of, student
from thermlib.stats.mission import Mission
from thermlib.stats.ovens import widened
from thermlib.stats.profile_likelihood import first_zero
from thermlib.stats.results import Estimate, Significance
from thermlib.units import BOLTZMANN_EV

METHOD = "profile t"
NO_CURVE = (
    "The readings do not show a steady change that is faster when hotter, so no curve can be fitted. Check the"
    " columns, or age for longer."
)
_UNAGED, _FORM, _LIFE, _SLOPES = range(4)


@dataclass(frozen=True, eq=False, kw_only=True)
class DegradationFit(Ageing):
    correlation: float = 0.0
    parameters: np.ndarray
    """The unaged value over the largest; the form; ln life at the last condition; and each slope times its span.

    The form is ln power. For a plateau, it is ln of the life over tau.
    """

    @property
    def unaged(self) -> float:
        return float(self.parameters[_UNAGED] * self.batches.scale)

    @property
    def power(self) -> float:
        return POWERS.get(self.curve.shape) or math.exp(self.parameters[_FORM])

    @cached_property
    def _spans(self) -> np.ndarray:
        spans = np.ptp(self.levels[0], axis=0)
        return np.where(np.arange(len(spans)) < (self.model.fixed_energy is None), 1.0, spans)

    @property
    def slopes(self) -> np.ndarray:
        return self.parameters[_SLOPES:] / self._spans

    @property
    def _has_form(self) -> bool:
        return self.curve.shape in (*FREE, "plateau")

    @property
    def df(self) -> int:
        return len(self.batches.mean) - len(self.parameters) + (not self._has_form)

    def _log_life(self, mission: Mission, parameters: np.ndarray) -> float:
        return float(parameters[_LIFE] + self.location(mission, parameters[_SLOPES:] / self._spans))

    def log_scale(self, mission: Mission) -> float:
        return self._log_life(mission, self.parameters)

    def log_life(self, mission: Mission, fraction: float = 0.5) -> float:
        return self.log_scale(mission) if fraction == 0.5 else super().log_life(mission, fraction)

    def _curve(self, parameters: np.ndarray, log_age: np.ndarray) -> np.ndarray:
        unaged, form = parameters[_UNAGED] * self.batches.scale, np.clip(parameters[_FORM], -30, 30)
        if self.curve.shape == "plateau":
            return self.curve.mean(unaged, log_age + form, -self.curve.overshoot(form, 0.0))
        return self.curve.mean(unaged, (POWERS.get(self.curve.shape) or math.exp(form)) * log_age)

    def mean(self, mission: Mission, hours: np.ndarray) -> np.ndarray:
        return self._curve(self.parameters, np.log(hours) - self.log_scale(mission))

    @cached_property
    def _log_hours(self) -> np.ndarray:
        return np.log(self.batches.hours, out=np.full(len(self.batches.hours), -np.inf), where=self.batches.hours > 0)

    def _misfit(self, parameters: np.ndarray, log_lives: np.ndarray) -> np.ndarray:
        """From each condition's life. The last holds a form that plays no part at zero."""
        batches = self.batches
        weight = batches.size / (1 + (batches.size - 1) * self.correlation)
        gaps = batches.mean - self._curve(parameters, self._log_hours - log_lives[batches.level])
        return np.append(np.sqrt(weight) * gaps / batches.scale, 0 if self._has_form else parameters[_FORM])

    def _log_lives(self, parameters: np.ndarray) -> np.ndarray:
        return parameters[_LIFE] + self.levels[0] @ (parameters[_SLOPES:] / self._spans) + self.levels[1]

    def _residuals(self, parameters: np.ndarray) -> np.ndarray:
        return self._misfit(parameters, self._log_lives(parameters))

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

    def refitted(self, kelvin: np.ndarray) -> Self:
        moved = replace(self, batches=replace(self.batches, kelvin=kelvin))
        return replace(moved, parameters=_minimize(moved._residuals, self.parameters).x)

    def _with_error(self, quantity: Callable[[np.ndarray], float]) -> tuple[float, float]:
        gradient = optimize.approx_fprime(self.parameters, quantity)
        return quantity(self.parameters), math.sqrt(gradient @ self.covariance @ gradient)

    def standard(self, mission: Mission, fraction: float = 0.5) -> tuple[float, float]:
        if fraction != 0.5:
            return super().standard(mission, fraction)
        return self._with_error(lambda parameters: self._log_life(mission, parameters))

    def margin(self, mission: Mission, log_time: float, z: float) -> Margin:
        """In the property's own unit. Its scatter includes the error of measurement, which cannot be told from it."""

        def past(parameters: np.ndarray) -> float:
            mean, end = self._curve(parameters, np.array([log_time - self._log_life(mission, parameters), 0.0]))
            return float(mean - end if self.curve.rising else end - mean)

        readings, batches = self.batches.size.sum(), len(self.batches.size)
        spare = readings - batches + self.df
        df = min(spare, 1 / (self.correlation**2 / self.df + (1 - self.correlation) ** 2 / spare))
        variance = self.sigma**2 * readings / spare
        return Margin(*self._with_error(past), variance, variance, self.df, df)

    def _root(self, expand: Callable[[np.ndarray], np.ndarray], held: int) -> float:
        found = _minimize(lambda free: self._residuals(expand(free)), np.delete(self.parameters, held))
        return math.sqrt(max(2 * found.cost - self._between, 0) / self._variance) if found.success else math.nan

    def _life_root(self, mission: Mission, log_life: float) -> float:
        def expand(free: np.ndarray) -> np.ndarray:
            parameters = np.insert(free, _LIFE, 0.0)
            parameters[_LIFE] = log_life - self._log_life(mission, parameters)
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

    def slope(self, index: int, confidence: float) -> Estimate:
        held = _SLOPES + index

        def root(value: float) -> float:
            return self._root(lambda free: np.insert(free, held, value), held)

        ovens = self.error_from_ovens(lambda fit: fit.parameters[held])
        found = self._profiled(
            root, self.parameters[held], math.sqrt(self.covariance[held, held]), ovens, confidence, "two"
        )
        return found.map(lambda value: value / self._spans[index])

    def temperature_for(self, hours: float, confidence: float, sided: Sided) -> Estimate | None:
        if (kelvin := self.kelvin_for(hours)) is None:
            return None
        at, per_log_life = Mission.at(kelvin), BOLTZMANN_EV * kelvin**2 / self.energy
        error, ovens = self.standard(at)[1] * per_log_life, self.oven_error(at) * per_log_life
        return self._profiled(
            lambda k: self._life_root(Mission.at(max(k, 50)), math.log(hours)), kelvin, error, ovens, confidence, sided
        )

    def shifts(self, confidence: float) -> tuple[list[Estimate], Significance | None]:
        lives = self._log_lives(self.parameters)

        def residuals(free: np.ndarray) -> np.ndarray:
            return self._misfit(free, np.append(free[_SLOPES:], 0) + free[_LIFE])

        found = _minimize(residuals, np.concatenate([self.parameters[:3], lives[:-1] - lives[-1]]))
        if (df := self.df + len(self.parameters) - len(found.x)) < 1 or len(lives) < 2:
            return [], None
        variance = max(2 * found.cost / df, 1e-24)
        covariance = _covariance(residuals, found.x, variance)[3:, 3:]
        errors = np.sqrt(np.abs(np.diag(covariance)))
        shifts = [
            student(value, error, df, confidence, "two", "t")
            for value, error in zip(found.x[_SLOPES:], errors, strict=True)
        ]
        test = self.test_of_shifts(found.x[_SLOPES:], covariance, (self._between - 2 * found.cost) / variance, df)
        return [*shifts, Estimate(0.0, 0.0, 0.0, "fixed")], test

    def numbers(self) -> dict[str, float | None]:
        return {"unaged": self.unaged, "power": self.power, "sigma": self.sigma, "batch_correlation": self.correlation}


def _minimize(residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> optimize.OptimizeResult:
    progress.report("Fitting the ageing curves")
    with np.errstate(all="ignore"):
        return optimize.least_squares(residuals, start, method="lm", xtol=1e-10, ftol=1e-10, max_nfev=100)


def _covariance(residuals: Callable[[np.ndarray], np.ndarray], at: np.ndarray, variance: float) -> np.ndarray:
    jacobian = optimize.approx_fprime(at, residuals)
    return variance * np.linalg.inv(jacobian.T @ jacobian + 1e-14 * np.eye(len(at)))


def fit_degradation(batches: Batches, curve: Curve, model: LifeModel) -> DegradationFit:
    """Maximum likelihood: least squares for the curve, inside a search for the correlation within batches."""
    slopes = ([0.8] if model.fixed_energy is None else []) + [0.0] * len(model.relations)
    if len(batches.mean) < 5 + len(slopes):
        raise FitError(
            f"The likelihood model needs {5 + len(slopes)} batches or more. Take specimens out at more times."
        )
    unaged = batches.unaged
    if unaged is None:
        unaged = float(batches.mean.min() if curve.rising else batches.mean.max())

    def improved(fit: DegradationFit) -> DegradationFit:
        return replace(fit, parameters=_minimize(fit._residuals, fit.parameters).x)

    typical = math.log(np.median(batches.hours[batches.level == batches.level.max()]))
    starts = (
        [unaged / batches.scale, power, typical + shift, *slopes] for power in (-0.7, 0.5) for shift in (-2, 0, 2)
    )
    best = max(
        (
            improved(DegradationFit(batches=batches, curve=curve, model=model, parameters=np.array(start)))
            for start in starts
        ),
        key=lambda fit: fit.log_likelihood,
    )
    if not _determined(best):
        raise FitError(NO_CURVE)
    if batches.within == 0:
        return best
    search = optimize.minimize_scalar(
        lambda rho: -improved(replace(best, correlation=rho)).log_likelihood, bounds=(0, 0.99), options={"xatol": 1e-5}
    )
    correlated = improved(replace(best, correlation=search.x))
    return correlated if correlated.log_likelihood > best.log_likelihood and _determined(correlated) else best


def _determined(fit: DegradationFit) -> bool:
    """Whether the search ended at a true maximum, with parameters that make physical sense."""
    plausible = (0 < fit.energy < 10 or not fit.model.thermal) and np.all(
        np.abs(fit.parameters[[_FORM, _LIFE]]) < [3, 40]
    )
    return bool(
        plausible
        and np.all(np.abs(np.diag(fit.covariance)) < 400)
        and _minimize(fit._residuals, fit.parameters).success
    )
