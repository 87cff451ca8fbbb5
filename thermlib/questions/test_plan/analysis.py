"""Plans for a life test, side by side."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from thermlib.errors import SettingError
from thermlib.inputs import limits
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.materials import Lives, optional_fits
from thermlib.life.outcome import Result, Terms
from thermlib.life.settings import Requirement
from thermlib.life.use import Use
from thermlib.questions.test_plan.guess import Guess, guess_of
from thermlib.questions.test_plan.planner import MIDDLE_SHARE, Planner, Simulated, allocate
from thermlib.questions.test_plan.settings import TestPlanSettings
from thermlib.stats.calibration import LONGER, SETTLED
from thermlib.stats.effort import effort
from thermlib.stats.mission import Mission
from thermlib.stats.simulation import Truth
from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS, in_celsius
from thermlib.wording import celsius, number

ENERGY_ERRORS = (0.7, 0.85, 1.0, 1.15, 1.3)
ENOUGH_CHANCE = 0.8
"""Of showing the requirement, for a plan to be adequate."""
DATA_SHEET = "data_sheet.csv"
_HOTTEST_KELVIN = 4000


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    kelvin: np.ndarray
    units: np.ndarray
    planner: Planner
    confidence: float
    simulated: Simulated

    @property
    def expected_failures(self) -> np.ndarray:
        return self.units * self.planner.failing(self.kelvin)

    @property
    def chance_of_none(self) -> np.ndarray:
        return (1 - self.planner.failing(self.kelvin)) ** self.units

    def factor(self, energy_error: float = 1.0) -> float:
        """The factor between the estimate and each two-sided bound, by Fisher information."""
        planner = self.planner.with_energy(energy_error * self.planner.truth.coefficients[1])
        reach = special.ndtri((1 + self.confidence) / 2) * planner.error(self.kelvin, self.units)
        return math.exp(reach) if reach < 700 else math.inf

    def specimens_for(self, precision: float) -> int | None:
        growth = (math.log(self.factor()) / math.log(precision)) ** 2
        return math.ceil(self.units.sum() * growth) if growth < 1e6 else None

    def numbers(self, precision: float | None) -> dict[str, Any]:
        levels = zip(self.kelvin, self.units, self.expected_failures, self.chance_of_none, strict=True)
        return {
            "name": self.name,
            "levels": [
                {
                    "temperature_c": in_celsius(kelvin),
                    "specimens": units,
                    "expected_failures": failures,
                    "chance_of_none": none,
                }
                for kelvin, units, failures, none in levels
            ],
            "precision_factor": self.factor(),
            "simulated_precision_factor": self.simulated.factor,
            "chance_of_no_fit": self.simulated.unusable,
            "chance_of_passing": self.simulated.passing,
            "specimens_needed": precision and self.specimens_for(precision),
            "energy_sensitivity": [
                {"energy_ratio": error, "precision_factor": self.factor(error)} for error in ENERGY_ERRORS
            ],
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlanResult(Result):
    section = "test_plan"
    settings: TestPlanSettings
    use: Use
    planner: Planner
    fraction: float
    guess: Guess
    plans: list[Plan]
    requirement: Requirement | None
    """The plan's own, or else the fit's."""

    def chosen_for_each(self) -> dict[str, Plan]:
        """The chosen plan under each material's planning values."""
        plan, mission = self.chosen, self.use.mission
        found = {self.guess.fit.name if self.guess.fit else "": plan}
        for name, truth in self.guess.others:
            z = float(truth.distribution.quantile(self.fraction))
            planner = replace(self.planner, truth=truth, use=_use_kelvin(mission, truth), z=z)
            found[name] = _rated(
                plan.name, plan.kelvin, plan.units, planner, self.terms, self.settings, self.requirement
            )
        return found

    def inputs(self) -> list[Any]:
        return [self.guess.fit.data, self.guess.fit.settings] if self.guess.fit else []

    def views(self) -> Any:
        from thermlib.questions.test_plan.views import VIEWS

        return VIEWS

    @property
    def chosen(self) -> Plan:
        name = self.settings.choose or ("own" if self.settings.plan else "compromise")
        return next(plan for plan in self.plans if plan.name == name)

    def numbers(self) -> dict[str, Any]:
        truth = self.planner.truth
        return {
            "planning_values": {
                "distribution": truth.distribution.name,
                "intercept": truth.coefficients[0],
                "activation_energy_ev": truth.coefficients[1],
                "sigma": truth.sigma,
            },
            "fraction_failed": self.fraction,
            "life_hours": math.exp(self.planner.log_life),
            "chosen": self.chosen.name,
            "plans": [plan.numbers(self.settings.precision) for plan in self.plans],
        }

    def files(self) -> dict[str, str]:
        """A blank sheet for the chosen plan, which the reader accepts once it is filled in."""
        kelvin = np.repeat(self.chosen.kelvin, self.chosen.units)
        lines = [
            (
                f"# Stop at {self.settings.duration.amount:.10g} {self.settings.duration.unit}. Give each specimen its"
                " time and a status: failed or suspended."
            ),
            f"Specimen,Temperature (C),Time ({self.settings.duration.unit}),Status,Notes",
            *(f"{index},{level - ZERO_CELSIUS:.7g},,," for index, level in enumerate(kelvin, 1)),
        ]
        return {DATA_SHEET: "\n".join(lines) + "\n"}


def design_plans(
    fits: Lives | None = None,
    *,
    use: UseLike,
    confidence: float = 0.95,
    seed: int = 1,
    fit_requirement: Mapping[str, Any] | None = None,
    **keys: Any,
) -> PlanResult:
    """The optimal plan, a compromise and your own, each rated by theory and by simulation.

    The keywords are the keys of the `test_plan` section. Without `planning_values`, they come from `fits`.
    Without a `requirement`, the chance of showing `fit_requirement` is given, but not judged.
    """
    settings, terms = validate(TestPlanSettings, keys), Terms.of(use, confidence, seed)
    requirement = settings.requirement or (validate(Requirement, fit_requirement) if fit_requirement else None)
    return plans_of(guess_of(settings, optional_fits(fits, {}, None), terms.service), terms, settings, requirement)


def _use_kelvin(mission: Mission, truth: Truth) -> float:
    """The constant temperature that does the mission's damage, idle hours included, within the operating hours."""
    energy, hours_per_operating_hour = truth.coefficients[1], mission.share.sum()
    kelvin = mission.equivalent_temperature(energy)
    if math.isclose(hours_per_operating_hour, 1):
        return kelvin
    return 1 / max(1 / kelvin - BOLTZMANN_EV * math.log(hours_per_operating_hour) / energy, 1 / _HOTTEST_KELVIN)


def _rated(
    name: str,
    kelvin: np.ndarray,
    units: np.ndarray,
    planner: Planner,
    terms: Terms,
    settings: TestPlanSettings,
    requirement: Requirement | None,
) -> Plan:
    """Where the seed could sway a verdict, the simulation is longer and owes nothing to it."""
    required = None
    if requirement:
        required = float(planner.truth.distribution.quantile(1 - requirement.reliability)), requirement.life.amount
    size = 20 if effort.get() == "never" else settings.simulations
    found = planner.simulate(kelvin, units, size, terms.seed, terms.confidence, required)
    sway = 6 / math.sqrt(size)  # six simulation errors, or more
    near_chance = settings.requirement and abs((found.passing or 0) - ENOUGH_CHANCE) < sway
    near_precision = settings.precision and abs(math.log(found.factor) / math.log(settings.precision) - 1) < sway
    if near_chance or near_precision:
        size = min(LONGER * size, limits.SIMULATED_NUMBERS // int(units.sum()))
        found = planner.simulate(kelvin, units, size, SETTLED, terms.confidence, required)
    return Plan(name, kelvin, units, planner, terms.confidence, found)


def plans_of(guess: Guess, terms: Terms, settings: TestPlanSettings, requirement: Requirement | None) -> PlanResult:
    truth, use = guess.truth, guess.use
    if requirement and requirement.life.unit != settings.duration.unit:
        raise SettingError("duration", "This and the requirement must both be in time, or both in cycles.")
    kelvin = _use_kelvin(use.mission, truth)
    if settings.max_temperature < kelvin + 5:
        raise SettingError("max_temperature", f"This must be at least 5 K above use, which is {celsius(kelvin)}.")
    fraction = settings.fraction_failed or (requirement.fraction_failed if requirement else 0.1)
    planner = Planner(
        truth, settings.duration.amount, kelvin, settings.max_temperature, float(truth.distribution.quantile(fraction))
    )
    if (expected := settings.specimens * planner.failing(np.array([planner.hottest]))[0]) < 3:
        raise SettingError(
            "duration",
            f"Even with every specimen at {celsius(planner.hottest)}, only {number(expected, 2)} failures are expected."
            " Test longer, hotter or more specimens; or demonstrate reliability without failures, with"
            " 'warranty_risk'.",
        )
    layouts = {
        name: rounded_plan(planner, middle, settings.specimens)
        for name, middle in (("optimal", 0), ("compromise", MIDDLE_SHARE))
    }
    if settings.plan:
        levels, index = np.unique([oven.temperature for oven in settings.plan], return_inverse=True)
        layouts["own"] = levels, np.bincount(index, [oven.specimens for oven in settings.plan]).astype(int)
    size = settings.simulations * max(units.sum() for _, units in layouts.values())
    limits.enforce(size, limits.SIMULATED_NUMBERS, "The plan's simulation", "numbers", "Lower 'simulations'.")
    plans = [_rated(name, *layout, planner, terms, settings, requirement) for name, layout in layouts.items()]
    return PlanResult(
        terms=terms,
        settings=settings,
        use=use,
        planner=planner,
        fraction=fraction,
        guess=guess,
        plans=plans,
        requirement=requirement,
    )


def rounded_plan(planner: Planner, middle: float, specimens: int) -> tuple[np.ndarray, np.ndarray]:
    """Whole specimens, and set points in whole degrees that stay apart."""
    kelvin, shares = planner.best(middle)
    lower = np.minimum(
        np.round(kelvin[:-1] - ZERO_CELSIUS),
        math.floor(planner.hottest - ZERO_CELSIUS) - np.arange(len(kelvin) - 1, 0, -1),
    )
    return np.append(lower + ZERO_CELSIUS, planner.hottest), allocate(shares, specimens)
