"""The planning values: as stated, or from a life fit."""

import math
from typing import NamedTuple

import numpy as np

from thermlib.errors import Finding, SettingError, needed
from thermlib.inputs.service import Service
from thermlib.life.fitted import LifeFit
from thermlib.life.materials import MaterialFits, borrowed_fit
from thermlib.life.use import Use, needed_use
from thermlib.questions.test_plan.planner import design_rows
from thermlib.questions.test_plan.settings import TestPlanSettings
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.mission import Mission
from thermlib.stats.simulation import Truth


class Guess(NamedTuple):
    truth: Truth
    use: Use
    fit: LifeFit | None
    findings: list[Finding]


def guess_of(settings: TestPlanSettings, fits: MaterialFits | None, service: Service) -> Guess:
    if fits:
        use = needed_use(fits.use(service), "to plan a test")
    elif service.settings.stresses:
        raise SettingError(
            "use.stresses", "Planning values are for temperature alone. Remove this, or plan from a fit."
        )
    else:
        use = needed_use(Use(service.mission, {}) if service.mission else None, "to plan a test")
    if values := settings.planning_values:
        distribution, sigma = DISTRIBUTIONS[values.distribution], values.sigma or 1 / (values.shape or 1)
        location = math.log(values.median_life) - sigma * distribution.quantile(0.5)
        intercept = location - values.activation_energy * design_rows(values.temperature)[0, 1]
        return Guess(Truth(distribution, np.array([intercept, values.activation_energy]), sigma), use, None, [])
    example = (
        "planning_values: {distribution: weibull, shape: 2, activation_energy: 0.8 eV, median_life: 1000 h,"
        " temperature: 200 C}"
    )
    fits = needed(fits, "planning_values", "when there is no life data", example)

    def mu(fit: LifeFit, mission: Mission) -> float:
        return fit.condition(mission, use.stresses).location(fit.regression.coefficients)[0]

    fit, findings = borrowed_fit(fits, service, settings.material, lambda fit: mu(fit, use.mission))
    if fit.activation_energy_ev <= 0:
        raise SettingError("", "The fitted activation energy is not above zero. Give 'planning_values'.")
    # The Arrhenius line that meets the fit at both ends, whatever the fit's own model.
    cool = use.mission.equivalent_temperature(fit.activation_energy_ev)
    ends = np.array([cool, max(settings.max_temperature, cool + 5)])
    line = np.linalg.solve(design_rows(ends), [mu(fit, Mission.at(kelvin)) for kelvin in ends])
    return Guess(Truth(fit.regression.distribution, line, fit.sigma), use, fit, findings)
