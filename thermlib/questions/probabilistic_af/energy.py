"""What is believed of the activation energy: as stated, or from a life fit."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from thermlib.errors import Finding, SettingError, needed
from thermlib.life.fitted import LifeFit
from thermlib.life.materials import MaterialFits, borrowed_fit
from thermlib.life.outcome import Terms
from thermlib.questions.probabilistic_af.settings import ProbabilisticAfSettings
from thermlib.stats.acceleration import SCORES, WIDE, Energies
from thermlib.units import BOLTZMANN_EV
from thermlib.wording import about


class Belief(NamedTuple):
    energies: Energies
    fit: LifeFit | None
    findings: list[Finding]


def belief_of(settings: ProbabilisticAfSettings, fits: MaterialFits | None, terms: Terms) -> Belief:
    belief = settings.activation_energy
    if belief.median:
        return Belief(Energies.lognormal(belief.median, belief.cv or 0), None, [])
    if belief.mean:
        message = (
            "The activation energy's standard deviation exceeds 30% of its mean, so the normal was truncated at zero. A"
            " lognormal suits better."
        )
        wide = [Finding("warning", "energy_truncated", message)] if (belief.sd or 0) > WIDE * belief.mean else []
        return Belief(Energies.normal(belief.mean, belief.sd or 0), None, wide)

    def lower_energy(fit: LifeFit) -> float:
        return fit.parameter("activation_energy_ev", method="wald").lower or 0

    fits, mission = (
        needed(fits, "data", "to fit the activation energy", "data: {file: results.csv}"),
        terms.service.mission,
    )
    assert mission
    fit, findings = borrowed_fit(fits, terms.service, settings.material, lower_energy)
    if fit.activation_energy_ev <= 0:
        problem = "The fitted activation energy is not above zero, so heat does not accelerate the test. Give a value."
        raise SettingError("activation_energy", about(fit.name, problem))
    if fit.model.relations:
        findings.append(
            Finding("note", "temperature_only", "The bench is taken to hold every further stress at its level in use.")
        )
    # Eyring's factor of T acts as a little more activation energy between the two temperatures.
    hot, cool = settings.bench.temperature, mission.equivalent_temperature(fit.activation_energy_ev)
    extra = (
        BOLTZMANN_EV * (math.log(hot / cool) / (1 / cool - 1 / hot) if hot != cool else hot) if fit.model.eyring else 0
    )
    values = _confidence_distribution(fit, terms.confidence) + extra
    sd = float(np.interp(1, SCORES, values) - np.interp(-1, SCORES, values)) / 2
    return Belief(Energies(fit.activation_energy_ev + extra, sd, values), fit, findings)


def _confidence_distribution(fit: LifeFit, confidence: float) -> np.ndarray:
    """Quantiles that are the fit's one-sided bounds, interpolated between a few levels of confidence."""
    levels = sorted({0.8, 0.95, 0.99, confidence} - {0.5})
    points: dict[float, float] = {}
    for level in levels:
        lower, upper = (
            fit.parameter("activation_energy_ev", confidence=level, sided=side, method=fit.settings.bounds)
            for side in ("lower", "upper")
        )
        if lower.lower is None or upper.upper is None:
            problem = (
                "The fit cannot bound the activation energy. Give a value with its uncertainty, or test more specimens."
            )
            raise SettingError("activation_energy", about(fit.name, problem))
        points |= {-special.ndtri(level): lower.lower, special.ndtri(level): upper.upper}
    scores, values = np.sort(list(points)), np.sort(list(points.values()))
    curve, inside = PchipInterpolator(scores, values), np.clip(SCORES, scores[0], scores[-1])
    return curve(inside) + curve(inside, 1) * (SCORES - inside)
