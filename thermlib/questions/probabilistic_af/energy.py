"""What is believed of the activation energy: as stated, or from a life fit."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from thermlib.errors import Finding, FitError, SettingError, needed
from thermlib.life.fitted import LifeFit
from thermlib.life.materials import MaterialFits, borrowed_fits, concerns_of, least_favourable, material_named
from thermlib.life.outcome import Terms
from thermlib.life.use_checks import unused_keys
from thermlib.questions.probabilistic_af.settings import EnergyBelief, ProbabilisticAfSettings
from thermlib.stats.acceleration import SCORES, WIDE, Energies
from thermlib.units import BOLTZMANN_EV
from thermlib.wording import about, amount


class Belief(NamedTuple):
    energies: Energies
    fit: LifeFit | None
    findings: list[Finding]


def beliefs_of(settings: ProbabilisticAfSettings, fits: MaterialFits | None, terms: Terms) -> list[Belief]:
    """The stated belief, or one for each material."""
    if not settings.activation_energy.fit:
        stated = _stated(settings.activation_energy)
        return [stated._replace(findings=stated.findings + _contradicted(stated.energies, settings, fits, terms))]
    fits = needed(fits, "data", "to fit the activation energy", "data: {file: results.csv}")
    borrowed = borrowed_fits(fits, settings.material)
    concerns = concerns_of(borrowed, terms.service)
    return [
        Belief(fitted_energies(fit, settings, terms), fit, [*least_favourable(borrowed, fit), *concerns])
        for fit in borrowed
    ]


def _contradicted(
    energies: Energies, settings: ProbabilisticAfSettings, fits: MaterialFits | None, terms: Terms
) -> list[Finding]:
    """The campaign's own life data may show that heat accelerates less than was assumed."""
    if fits is None:
        return unused_keys(settings, {"material": "there is no life data"})
    try:
        borrowed = (
            fits.each if settings.material is None else [fits[material_named(fits.data, settings.material, "material")]]
        )
    except FitError:
        return [
            Finding(
                "note",
                "data_not_fitted",
                "The life data gives no fit, so the activation energy was not checked against it.",
            )
        ]
    findings, assumed = [], energies.quantile(1 - terms.confidence)
    for fit in borrowed:
        found = fit.parameter("activation_energy_ev", confidence=0.999, sided="upper", method="likelihood")
        if found.method != "fixed" and found.upper is not None and found.upper < assumed:
            message = (
                f"The test is sized on an activation energy of {amount(assumed, 'eV')}, but the life data gives"
                f" {amount(found.estimate, 'eV')} and rules that out. The test would be too short."
            )
            findings.append(Finding("critical", "energy_contradicted", about(fit.name, message)))
    return findings


def _stated(belief: EnergyBelief) -> Belief:
    if belief.median:
        return Belief(Energies.lognormal(belief.median, belief.cv or 0), None, [])
    assert belief.mean
    message = (
        "The activation energy's standard deviation exceeds 30% of its mean, so the normal was truncated at zero. A"
        " lognormal suits better."
    )
    wide = [Finding("warning", "energy_truncated", message)] if (belief.sd or 0) > WIDE * belief.mean else []
    return Belief(Energies.normal(belief.mean, belief.sd or 0), None, wide)


def fitted_energies(fit: LifeFit, settings: ProbabilisticAfSettings, terms: Terms) -> Energies:
    mission = terms.service.mission
    assert mission
    if fit.activation_energy_ev <= 0:
        problem = "The fitted activation energy is not above zero, so heat does not accelerate the test. Give a value."
        raise SettingError("activation_energy", about(fit.name, problem))
    # Eyring's factor of T acts as a little more activation energy between the two temperatures.
    hot, cool = settings.bench.temperature, mission.equivalent_temperature(fit.activation_energy_ev)
    extra = (
        BOLTZMANN_EV * (math.log(hot / cool) / (1 / cool - 1 / hot) if hot != cool else hot) if fit.model.eyring else 0
    )
    values = _confidence_distribution(fit, terms.confidence) + extra
    sd = float(np.interp(1, SCORES, values) - np.interp(-1, SCORES, values)) / 2
    return Energies(fit.activation_energy_ev + extra, sd, values)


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
