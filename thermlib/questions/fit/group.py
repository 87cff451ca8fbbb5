"""What the report says of one fit: a material, or one of its failure modes. Each part waits until it is wanted."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thermlib.life.checks import Checks, checks_of
from thermlib.life.fitted import LifeFit
from thermlib.life.further_effects import Interaction, between_lots, interactions
from thermlib.life.thermal_index import ThermalIndex, index_of_line
from thermlib.questions.fit import several_stresses
from thermlib.questions.fit.levels import Level, levels_met, levels_of
from thermlib.questions.fit.prediction import Prediction
from thermlib.stats import targets
from thermlib.stats.bounds import Method, envelope
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.least_squares import Line, fit_line, line_checks
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate, Significance
from thermlib.units import BOLTZMANN_EV, KJ_PER_MOL_PER_EV, stated_celsius

CLOSE_AICC = 2.0
"""A distribution within this of the best fits about as well."""
_MOST_BOUNDED_LEVELS = 12


class Candidate(NamedTuple):
    distribution: str
    log_likelihood: float
    delta_aicc: float
    life: Estimate | None
    """The key life at use conditions, with its one-sided lower bound."""


@dataclass(frozen=True, eq=False)
class Group(Prediction[LifeFit]):
    @cached_property
    def checks(self) -> Checks:
        return checks_of(self.fit, self.use)

    @cached_property
    def parameters(self) -> dict[str, Estimate]:
        names = [*self.fit.model.slopes, "intercept", "sigma"]
        return {name: self._counted.parameter(name, confidence=self.confidence, method=self.method) for name in names}

    @cached_property
    def ranking(self) -> dict[str, float]:
        """Each distribution's ΔAICc, best first."""
        return {name: rival.regression.aicc - self._best_aicc for name, rival in self._under.items()}

    @property
    def _best_aicc(self) -> float:
        return next(iter(self._under.values())).regression.aicc

    @cached_property
    def _under(self) -> dict[str, LifeFit]:
        ranked = self.fit.ranked(tuple(DISTRIBUTIONS))
        members = {member.distribution: member for member in self._settled.members}
        return {each.distribution.name: members.get(each.distribution.name) or self.fit.under(each) for each in ranked}

    def candidate(self, distribution: str) -> Candidate:
        rival = self._under[distribution]
        life = self._life(rival, self.key_fraction, "lower") if self.use else None
        return Candidate(distribution, rival.log_likelihood, self.ranking[distribution], life)

    @cached_property
    def candidates(self) -> list[Candidate]:
        return [self.candidate(name) for name in self.ranking]

    @property
    def chosen(self) -> Candidate:
        return self.candidate(self.fit.distribution)

    @property
    def rivals(self) -> list[Candidate]:
        """The other distributions that fit about as well as the chosen one, or better."""
        own = self.fit.distribution
        close = (name for name, misfit in self.ranking.items() if misfit < self.ranking[own] + CLOSE_AICC)
        return [self.candidate(name) for name in close if name not in (own, "exponential")]

    @cached_property
    def conditions(self) -> list[Level]:
        """The test's levels, without their acceleration factors."""
        return levels_of(self.fit.data, list(self.fit.model.relations))

    @cached_property
    def levels(self) -> list[Level]:
        levels, model = levels_met(self.fit.data, list(self.fit.model.relations)), self.fit.model
        ageing = [each for each in levels if model.ages_at(np.array(each.kelvin), each.stresses)]
        return [replace(level, acceleration=self._acceleration(level, len(ageing))) for level in ageing]

    def _acceleration(self, level: Level, among: int) -> Estimate | None:
        fit, use = self._counted, self.use
        if use is None or not fit.model.slopes:
            return None
        ratio = targets.log_life_ratio(
            fit.condition(use.mission, use.stresses), fit.condition(Mission.at(level.kelvin), level.stresses)
        )
        if use.mission.constant and self._temperature_alone:  # the bounds then follow from those on the energy
            slope, energy = ratio(fit.regression.parameters)[1][1], self.parameters["activation_energy_ev"]
            at_zero = ratio(fit.regression.parameters)[0] - slope * fit.activation_energy_ev
            return energy.map(lambda ev: at_zero + slope * ev, decreasing=slope < 0).exp()
        method: Method = self.method if among <= _MOST_BOUNDED_LEVELS else "wald"
        return envelope([member.bounds.on(ratio, self.confidence, "two", method) for member in fit.members]).exp()

    @cached_property
    def line(self) -> Line | None:
        data = self.fit.data
        return (
            fit_line(data.kelvin, data.lower, data.count)
            if self._temperature_alone and self.fit.plain and data.complete and not self.is_mode
            else None
        )

    @cached_property
    def line_checks(self) -> tuple[Significance | None, Significance | None]:
        data = self.fit.data
        return line_checks(self.line, data.kelvin, data.lower, data.count) if self.line else (None, None)

    @cached_property
    def index(self) -> ThermalIndex | None:
        """By least squares on complete data, as is customary."""
        data = self.fit.data
        if not (self.line and data.unit == "h"):
            return None if self.is_mode else super().index
        kelvin, level = np.unique(data.kelvin, return_inverse=True)
        lives = np.exp(np.bincount(level, data.count * np.log(data.lower)) / np.bincount(level, data.count))
        return index_of_line(self.line, self.settings.index_time, kelvin, lives, self.settings.index_checks)

    @cached_property
    def alone(self) -> list[several_stresses.Alone]:
        return several_stresses.one_at_a_time(self.fit, self.confidence, self.method) if self.fit.plain else []

    @cached_property
    def interactions(self) -> list[Interaction]:
        return interactions(self.fit)

    @cached_property
    def simulated(self) -> tuple[int, int]:
        """The tests simulated for the reported bounds, and how many of them could not be fitted."""
        _ = self.parameters, self.lives, self.mean_life, self.demonstrated, self.levels, self.index, self.candidates
        used = {*self._counted.members, *self._settled.members}
        limits = [limit for member in used for limit in member.bounds.limits.values()]
        return sum(limit.simulated for limit in limits), sum(limit.unusable for limit in limits)

    @cached_property
    def lots(self) -> Significance | None:
        return between_lots(self.fit)

    def numbers(self) -> dict[str, Any]:
        fit, line = self.fit, self.line
        energy = self.parameters.get("activation_energy_ev")
        return super().numbers() | {
            "distribution": fit.distribution,
            "bounds_allow_for": [member.distribution for member in fit.members],
            "log_likelihood": fit.log_likelihood,
            "activation_energy_ev": energy,
            "activation_energy_kj_per_mol": energy and energy.map(lambda ev: ev * KJ_PER_MOL_PER_EV),
            "b_kelvin": energy and energy.map(lambda ev: ev / BOLTZMANN_EV),
            "intercept": self.parameters["intercept"],
            "sigma": self.parameters["sigma"],
            "stresses": {name: self.parameters[name] for name in fit.model.relations},
            "levels": [
                {"temperature_c": stated_celsius(level.kelvin)}
                | {key: value for key, value in vars(level).items() if key != "kelvin"}
                for level in self.levels
            ],
            "candidates": [candidate._asdict() for candidate in self.candidates],
            "least_squares": (
                line
                and {"intercept": line.intercept, "slope": line.slope, "s": line.s}
                | dict(zip(("bartlett", "lack_of_fit"), self.line_checks, strict=True))
            ),
            **({"prior": fit.model.prior.model_dump()} if fit.model.prior else {}),
            "one_at_a_time": self.alone,
            "interactions": self.interactions,
            "lots": self.lots,
            "checks": self.checks.items,
            "calibration": dict(zip(("simulated_tests", "not_fitted"), self.simulated, strict=True)),
        }
