"""The planning values: as stated, or from a life fit."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from thermlib.errors import Finding, SettingError, needed
from thermlib.inputs.service import Service
from thermlib.life.borrowing import borrowed_fits, concerns_of
from thermlib.life.fitted import LifeFit
from thermlib.life.materials import MaterialFits
from thermlib.life.use import Use, needed_use
from thermlib.questions.test_plan.planner import design_rows
from thermlib.questions.test_plan.settings import TestPlanSettings
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.mission import Mission
from thermlib.stats.simulation import Truth
from thermlib.wording import about


class Guess(NamedTuple):
    truth: Truth
    use: Use
    fit: LifeFit | None
    findings: list[Finding]
    others: tuple[tuple[str, Truth], ...] = ()
    """The other materials, which the plan must serve as well."""


def guess_of(settings: TestPlanSettings, fits: MaterialFits | None, service: Service) -> Guess:
    if settings.planning_values is None and fits:
        use = needed_use(fits.use(service), "to plan a test")
    else:
        mission = service.mission_in(settings.duration.unit)
        use = needed_use(Use(replace(mission, levels={}), {}) if mission.thermal else None, "to plan a test")
    if values := settings.planning_values:
        distribution, sigma = DISTRIBUTIONS[values.distribution], values.sigma or 1 / (values.shape or 1)
        location = math.log(values.median_life.amount) - sigma * distribution.quantile(0.5)
        intercept = location - values.activation_energy * design_rows(values.temperature)[0, 1]
        unused = (
            [Finding("note", "unused_key", "The plan rests on the planning values, not on the life data.")]
            if fits
            else []
        )
        return Guess(Truth(distribution, np.array([intercept, values.activation_energy]), sigma), use, None, unused)
    example = (
        "planning_values: {distribution: weibull, shape: 2, activation_energy: 0.8 eV, median_life: 1000 h,"
        " temperature: 200 C}"
    )
    fits = needed(fits, "planning_values", "when there is no life data", example)

    if fits.data.unit != settings.duration.unit:
        raise SettingError("duration", "This and the life data must both be in time, or both in cycles.")
    borrowed = borrowed_fits(fits, settings.material)
    fit = min(borrowed, key=lambda each: _location(each, use.mission, use))
    findings = concerns_of(borrowed, service)
    if len(borrowed) > 1:
        message = (
            f"No material was named, so the plans are made for the shortest-lived, {fit.name}, and judged for each."
        )
        findings.insert(0, Finding("note", "material_chosen", message))
    if fits.data.temperature_uncertainty:
        findings.append(Finding("note", "unused_key", "The plan's precision takes its ovens' temperatures as exact."))
    others = tuple((each.name, _line(each, use, settings)) for each in borrowed if each is not fit)
    return Guess(_line(fit, use, settings), use, fit, findings, others)


def _location(fit: LifeFit, mission: Mission, use: Use) -> float:
    return fit.condition(mission, use.stresses).location(fit.regression.coefficients)[0]


def _line(fit: LifeFit, use: Use, settings: TestPlanSettings) -> Truth:
    """The Arrhenius line that meets the fit at both ends, whatever the fit's own model."""
    if fit.activation_energy_ev <= 0:
        raise SettingError(
            "", about(fit.name, "The life data gives no activation energy above zero. Give 'planning_values'.")
        )
    cool = use.mission.equivalent_temperature(fit.activation_energy_ev)
    ends = np.array([cool, max(settings.max_temperature, cool + 5)])
    line = np.linalg.solve(design_rows(ends), [_location(fit, Mission.at(kelvin), use) for kelvin in ends])
    return Truth(fit.regression.distribution, line, fit.sigma)
