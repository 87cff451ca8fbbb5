"""What the report says of one material. Each part is worked out when it is first wanted."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from thermlib.errors import FitError
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.settings.fields import Span
from thermlib.life.checks import ALPHA, SEED, Checks, checks_of
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import rank
from thermlib.life.ordering import ANCHORS
from thermlib.life.required_life import decisive_life
from thermlib.life.thermal_index import TC_CONFIDENCE, ThermalIndex, index_of_line, thermal_index
from thermlib.life.use import Use
from thermlib.questions.fit import several_stresses
from thermlib.questions.fit.settings import LifeSettings
from thermlib.stats import targets
from thermlib.stats.bounds import Method, Sided, each_side, envelope
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.hypotheses import indicators, likelihood_ratio
from thermlib.stats.least_squares import Line, fit_line, line_checks
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate, Significance
from thermlib.units import BOLTZMANN_EV, KJ_PER_MOL_PER_EV, stated_celsius

CLOSE_AICC = 2.0
"""A distribution within this of the best fits about as well."""
_MOST_BOUNDED_LEVELS = 12
_MOST_LOTS = 20


@dataclass(frozen=True)
class Level:
    kelvin: float
    stresses: dict[str, float]
    units: int
    failures: int
    acceleration: Estimate | None

    def rows_of(self, data: LifeData) -> np.ndarray:
        """A mask of the rows that were tested at this level."""
        same_stresses = (data.stresses[name] == value for name, value in self.stresses.items())
        return np.all([data.kelvin == self.kelvin, *same_stresses], axis=0)


class Candidate(NamedTuple):
    distribution: str
    log_likelihood: float
    delta_aicc: float
    life: Estimate | None
    """The key life at use conditions, with its one-sided lower bound."""


@dataclass(frozen=True)
class Demonstrated:
    """Statements about a requirement. Each bound is one-sided."""

    life: Estimate
    reliability: Estimate
    highest_temperature_c: Estimate | None


@dataclass(frozen=True, eq=False)
class Group:
    fit: LifeFit
    use: Use | None
    confidence: float
    settings: LifeSettings

    @property
    def name(self) -> str:
        return self.fit.name

    @property
    def method(self) -> Method:
        return self.fit.settings.bounds

    @property
    def key_fraction(self) -> float:
        """The fraction failed that the requirement is about, or else 0.1."""
        return self.settings.requirement.fraction_failed if self.settings.requirement else 0.1

    @cached_property
    def _counted(self) -> LifeFit:
        """The same fit, with a tally of simulations that plots and users' own questions do not add to."""
        return replace(self.fit)

    @cached_property
    def _deciding(self) -> LifeFit:
        required = self.settings.requirement
        if not (required and self.use):
            return self._counted
        return self._counted.settled_for(self.key_fraction, self.use, required.life.amount, self.confidence)

    def _life(self, fit: LifeFit, fraction: float, sided: Sided = "two") -> Estimate:
        assert self.use
        where, stresses = self.use.mission, self.use.stresses
        return fit.life(fraction, where, stresses=stresses, confidence=self.confidence, sided=sided, method=self.method)

    @cached_property
    def checks(self) -> Checks:
        return checks_of(self.fit, self.use)

    @cached_property
    def parameters(self) -> dict[str, Estimate]:
        names = [*self.fit.model.slopes, "intercept", "sigma"]
        return {name: self._counted.parameter(name, confidence=self.confidence, method=self.method) for name in names}

    @cached_property
    def lives(self) -> dict[float, Estimate]:
        fractions = sorted({*ANCHORS, self.key_fraction}) if self.use else []
        return {fraction: self._life(self._counted, fraction) for fraction in fractions}

    @cached_property
    def mean_life(self) -> Estimate | None:
        if self.use is None:
            return None
        where, stresses = self.use.mission, self.use.stresses
        return self._counted.mean_life(where, stresses=stresses, confidence=self.confidence, method=self.method)

    @cached_property
    def key_life(self) -> Estimate | None:
        """With one-sided bounds."""
        return each_side(partial(self._life, self._deciding, self.key_fraction)) if self.use else None

    @cached_property
    def decisive(self) -> Estimate | None:
        """The same, with only the bounds that a verdict needs."""
        if self.use is None:
            return None
        required = self.settings.requirement.life.amount if self.settings.requirement else 0
        return decisive_life(self._deciding, self.use, self.key_fraction, required, self.confidence)

    @cached_property
    def demonstrated(self) -> Demonstrated | None:
        fit, use, required = self._deciding, self.use, self.settings.requirement
        if not (use and required and self.key_life):
            return None
        confidence, method = self.confidence, self.method
        reliability = partial(
            fit.reliability,
            required.life,
            use.mission,
            stresses=use.stresses,
            confidence=confidence,
            method=method,
            near=required.reliability,
        )
        highest = fit.temperature_for(
            required.life,
            self.key_fraction,
            stresses=use.stresses,
            confidence=confidence,
            sided="lower",
            method=method,
            near=use.mission,
        )
        return Demonstrated(self.key_life, each_side(reliability), highest)

    @cached_property
    def ranking(self) -> dict[str, float]:
        """Each distribution's ΔAICc, best first."""
        return {name: rival.regression.aicc - self._best_aicc for name, rival in self._under.items()}

    @property
    def _best_aicc(self) -> float:
        return next(iter(self._under.values())).regression.aicc

    @cached_property
    def _under(self) -> dict[str, LifeFit]:
        ranked = rank(self.fit.regression.observations, tuple(DISTRIBUTIONS))
        members = {member.distribution: member for member in self._deciding.members}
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
        return [replace(level, acceleration=self._acceleration(level)) for level in self.conditions]

    def _acceleration(self, level: Level) -> Estimate | None:
        fit, use = self._counted, self.use
        if use is None or not fit.model.slopes:
            return None
        ratio = targets.log_life_ratio(
            fit.condition(use.mission, use.stresses), fit.condition(Mission.at(level.kelvin), level.stresses)
        )
        if use.mission.constant and self._plain:
            return _factor_from(self.parameters["activation_energy_ev"], *ratio(fit.regression.parameters))
        method: Method = self.method if len(self.conditions) <= _MOST_BOUNDED_LEVELS else "wald"
        return envelope([member.bounds.on(ratio, self.confidence, "two", method) for member in fit.members]).exp()

    @property
    def _plain(self) -> bool:
        """Whether life depends on temperature alone, with a fitted energy."""
        return not self.fit.model.relations and self.fit.model.fixed_energy is None

    @cached_property
    def line(self) -> Line | None:
        data = self.fit.data
        return fit_line(data.kelvin, data.lower, data.count) if self._plain and data.complete else None

    @cached_property
    def line_checks(self) -> tuple[Significance | None, Significance | None]:
        data = self.fit.data
        return line_checks(self.line, data.kelvin, data.lower, data.count) if self.line else (None, None)

    @cached_property
    def index(self) -> ThermalIndex | None:
        """By least squares on complete data, as is customary; else from the fitted median life."""
        fit, data, hours, wanted = self._counted, self.fit.data, self.settings.index_time, self.settings.index_checks
        if not self._plain or data.unit != "h":
            return None
        kelvin = np.unique(data.kelvin[data.failed])
        if self.line:
            level = np.searchsorted(kelvin, data.kelvin)
            lives = np.exp(np.bincount(level, data.count * np.log(data.lower)) / np.bincount(level, data.count))
            return index_of_line(self.line, hours, kelvin, lives, wanted)
        ti = fit.temperature_for(Span(hours, "h"), 0.5, confidence=TC_CONFIDENCE, sided="lower", method=self.method)
        halved = fit.temperature_for(Span(hours / 2, "h"), 0.5, method="wald")
        if ti is None:
            return None
        lives = np.array([fit.life(0.5, Mission.at(level), method="wald").estimate for level in kelvin])
        temperatures = ti.estimate, halved.estimate if halved else None, ti.lower
        return thermal_index(temperatures, hours, "likelihood", kelvin, lives, wanted)

    @cached_property
    def alone(self) -> list[several_stresses.Alone]:
        return several_stresses.one_at_a_time(self.fit, self.confidence, self.method)

    @cached_property
    def interactions(self) -> list[several_stresses.Interaction]:
        return several_stresses.interactions(self.fit)

    @cached_property
    def simulated(self) -> tuple[int, int]:
        """The tests simulated for the reported bounds, and how many of them could not be fitted."""
        _ = self.parameters, self.lives, self.mean_life, self.demonstrated, self.levels, self.index, self.candidates
        used = {*self._counted.members, *self._deciding.members}
        limits = [limit for member in used for limit in member.bounds.limits.values()]
        return sum(limit.simulated for limit in limits), sum(limit.unusable for limit in limits)

    @cached_property
    def lots(self) -> Significance | None:
        """The test of whether each lot needs a life of its own."""
        names, rows = self.fit.data.identities.get("Lot"), self.fit.regression.observations
        if names is None or not 1 < len(set(names)) <= _MOST_LOTS:
            return None
        design = rows.x
        for column in indicators(np.unique(names.astype(str), return_inverse=True)[1]).T:
            wider = np.column_stack([design, column])  # a lot that had an oven to itself may add nothing
            design = wider if np.linalg.matrix_rank(wider) == wider.shape[1] else design
        try:
            everyone = np.ones(len(names), bool)
            return (
                likelihood_ratio(self.fit.regression, [(everyone, design)], ALPHA, SEED)
                if design is not rows.x
                else None
            )
        except FitError:
            return None

    def numbers(self) -> dict[str, Any]:
        fit, line, unit = self.fit, self.line, "hours" if self.fit.data.unit == "h" else "cycles"
        energy = self.parameters.get("activation_energy_ev")
        return {
            "name": self.name,
            "distribution": fit.distribution,
            "bounds_allow_for": [member.distribution for member in fit.members],
            "model": fit.model.name.lower() if fit.model.thermal else "none",
            "life_unit": unit,
            "units": fit.data.units,
            "failures": fit.data.failures,
            "log_likelihood": fit.log_likelihood,
            "activation_energy_ev": energy,
            "activation_energy_kj_per_mol": energy and energy.map(lambda ev: ev * KJ_PER_MOL_PER_EV),
            "b_kelvin": energy and energy.map(lambda ev: ev / BOLTZMANN_EV),
            "intercept": self.parameters["intercept"],
            "sigma": self.parameters["sigma"],
            "stresses": {name: self.parameters[name] for name in fit.model.relations},
            "lives": [{"fraction_failed": share, "hours": life} for share, life in self.lives.items()],
            "mean_life": self.mean_life,
            "requirement": self.demonstrated,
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
            "thermal_index": self.index and self.index.numbers(),
            "one_at_a_time": self.alone,
            "interactions": self.interactions,
            "lots": self.lots,
            "checks": self.checks.items,
            "calibration": dict(zip(("simulated_tests", "not_fitted"), self.simulated, strict=True)),
        }


def _factor_from(energy: Estimate, log_factor: float, gradient: np.ndarray) -> Estimate:
    """When temperature alone differs, the bounds on an acceleration factor follow from those on the energy."""
    return energy.map(lambda ev: log_factor + gradient[1] * (ev - energy.estimate), decreasing=gradient[1] < 0).exp()


def levels_of(data: LifeData, stresses: list[str]) -> list[Level]:
    table = np.column_stack([data.kelvin, *(data.stresses[name] for name in stresses)])
    conditions, index = np.unique(table, axis=0, return_inverse=True)
    units, failures = (np.bincount(index.ravel(), counts) for counts in (data.count, data.count * data.failed))
    return [
        Level(kelvin, dict(zip(stresses, values, strict=True)), int(units[number]), int(failures[number]), None)
        for number, (kelvin, *values) in enumerate(conditions.tolist())
    ]
