"""Which temperatures, and how many specimens at each? Plans for a life test, side by side."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from thermlib.analyses.fits import borrowed_fit
from thermlib.analyses.life_fit import LifeFit
from thermlib.analyses.outcome import Result
from thermlib.analyses.use import Use, needed_use
from thermlib.errors import Finding
from thermlib.inputs import limits
from thermlib.inputs.campaign import Campaign
from thermlib.inputs.settings.fit import Requirement
from thermlib.inputs.settings.test_plan import TestPlanSettings
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.mission import Mission
from thermlib.stats.planning import MIDDLE_SHARE, Planner, Simulated, allocate, design_rows
from thermlib.stats.simulation import Truth
from thermlib.units import ZERO_CELSIUS, in_celsius
from thermlib.wording import amount, celsius, chance, number

ENERGY_ERRORS = (0.7, 0.85, 1.0, 1.15, 1.3)
DATA_SHEET = "data_sheet.csv"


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


@dataclass(frozen=True, eq=False, repr=False)
class PlanResult(Result):
    settings: TestPlanSettings
    use: Use
    planner: Planner
    fraction: float
    requirement: Requirement | None
    plans: list[Plan]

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
                f"# Stop at {self.settings.duration:.10g} h. Give each specimen its time and a status: failed or"
                " suspended."
            ),
            "Specimen,Temperature (C),Time (h),Status,Notes",
            *(f"{index},{level - ZERO_CELSIUS:.7g},,," for index, level in enumerate(kelvin, 1)),
        ]
        return {DATA_SHEET: "\n".join(lines) + "\n"}


def analyze(campaign: Campaign) -> PlanResult:
    """The optimal plan, a compromise plan and the user's own, each judged by theory and by simulation."""
    return campaign.remembered("test_plan", lambda: _analyze(campaign))


def _analyze(campaign: Campaign) -> PlanResult:
    example = "test_plan: {max_temperature: 220 C, specimens: 40, duration: 5000 h}"
    settings = campaign.need(campaign.settings.test_plan, "test_plan", "for this notebook", example)
    use, confidence = needed_use(campaign, "to plan a test"), campaign.settings.confidence
    requirement = settings.requirement or campaign.fit_settings.requirement
    if requirement and requirement.life.unit != "h":
        raise campaign.error("test_plan", "A plan works in hours, but the requirement is in cycles. Convert it.")
    truth, findings = _planning_values(campaign, settings, use)
    kelvin = use.mission.equivalent_temperature(truth.coefficients[1])
    if settings.max_temperature < kelvin + 5:
        raise campaign.error(
            "test_plan.max_temperature", f"This must be at least 5 K above use, which is {celsius(kelvin)}."
        )
    fraction = settings.fraction_failed or (requirement.fraction_failed if requirement else 0.1)
    planner = Planner(
        truth, settings.duration, kelvin, settings.max_temperature, float(truth.distribution.quantile(fraction))
    )
    if (expected := settings.specimens * planner.failing(np.array([planner.hottest]))[0]) < 3:
        raise campaign.error(
            "test_plan.duration",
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
    required = (
        (float(truth.distribution.quantile(1 - requirement.reliability)), requirement.life.amount)
        if requirement
        else None
    )
    plans = [
        Plan(
            name,
            *layout,
            planner,
            confidence,
            planner.simulate(*layout, settings.simulations, campaign.settings.seed, confidence, required),
        )
        for name, layout in layouts.items()
    ]
    result = PlanResult(campaign, (), (), settings, use, planner, fraction, requirement, plans)
    return replace(result, findings=(*findings, *_findings(result)))


def rounded_plan(planner: Planner, middle: float, specimens: int) -> tuple[np.ndarray, np.ndarray]:
    """Whole specimens, and set points in whole degrees that stay apart."""
    kelvin, shares = planner.best(middle)
    lower = np.minimum(
        np.round(kelvin[:-1] - ZERO_CELSIUS),
        math.floor(planner.hottest - ZERO_CELSIUS) - np.arange(len(kelvin) - 1, 0, -1),
    )
    return np.append(lower + ZERO_CELSIUS, planner.hottest), allocate(shares, specimens)


def _planning_values(campaign: Campaign, settings: TestPlanSettings, use: Use) -> tuple[Truth, list[Finding]]:
    if values := settings.planning_values:
        distribution, sigma = DISTRIBUTIONS[values.distribution], values.sigma or 1 / (values.shape or 1)
        location = math.log(values.median_life) - sigma * distribution.quantile(0.5)
        intercept = location - values.activation_energy * design_rows(values.temperature)[0, 1]
        return Truth(distribution, np.array([intercept, values.activation_energy]), sigma), []
    example = (
        "planning_values: {distribution: weibull, shape: 2, activation_energy: 0.8 eV, median_life: 1000 h,"
        " temperature: 200 C}"
    )
    campaign.need(campaign.settings.data, "test_plan.planning_values", "when there is no life data", example)

    def mu(fit: LifeFit, mission: Mission) -> float:
        return fit.condition(mission, use.stresses).location(fit.regression.coefficients)[0]

    fit, findings = borrowed_fit(campaign, "test_plan", settings.material, lambda fit: mu(fit, use.mission))
    if fit.activation_energy_ev <= 0:
        raise campaign.error("test_plan", "The fitted activation energy is not above zero. Give 'planning_values'.")
    # The Arrhenius line that meets the fit at both ends, whatever the fit's own model.
    cool = use.mission.equivalent_temperature(fit.activation_energy_ev)
    ends = np.array([cool, max(settings.max_temperature, cool + 5)])
    line = np.linalg.solve(design_rows(ends), [mu(fit, Mission.at(kelvin)) for kelvin in ends])
    return Truth(fit.regression.distribution, line, fit.sigma), findings


def _findings(result: PlanResult) -> list[Finding]:
    plan, findings = result.chosen, []
    for kelvin, none in zip(plan.kelvin, plan.chance_of_none, strict=True):
        if none > 0.1:
            message = f"In the chosen plan, the chance of no failure at {celsius(kelvin)} is {chance(none)}."
            findings.append(
                Finding("warning", "level_without_failures", f"{message} Raise that temperature, or test longer.")
            )
    if len(plan.kelvin) < 3:
        findings.append(
            Finding(
                "warning",
                "two_levels",
                "With two temperatures, the chosen plan cannot show a bend in the Arrhenius line.",
            )
        )
    if plan.expected_failures.sum() < 10:
        message = (
            f"The chosen plan expects only {number(plan.expected_failures.sum(), 2)} failures, so its bounds will be"
            " wider than the large-sample figure."
        )
        findings.append(Finding("warning", "few_expected_failures", message))
    if result.requirement and plan.simulated.passing is not None and plan.simulated.passing < 0.8:
        life = math.exp(
            replace(
                result.planner, z=float(result.planner.truth.distribution.quantile(1 - result.requirement.reliability))
            ).log_life
        )
        cure = (
            "More specimens or time would raise it."
            if life > result.requirement.life.amount
            else f"The planning values themselves give only {amount(life)}."
        )
        message = (
            f"The chance that the chosen plan shows the requirement to be met is {chance(plan.simulated.passing)}."
            f" {cure}"
        )
        findings.append(Finding("warning", "unlikely_to_pass", message))
    if (
        result.settings.plan
        and (own := sum(oven.specimens for oven in result.settings.plan)) != result.settings.specimens
    ):
        findings.append(
            Finding(
                "note",
                "plan_sizes_differ",
                f"The campaign's own plan has {own} specimens, and the others {result.settings.specimens}.",
            )
        )
    return findings
