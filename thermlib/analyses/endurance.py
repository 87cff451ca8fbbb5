"""How long until a measured property reaches its end point? Thermal endurance from destructive readings."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from thermlib.analyses.end_points import EndPointTime, end_point_times
from thermlib.analyses.outcome import Result, Verdict
from thermlib.analyses.thermal_index import TC_CONFIDENCE, ThermalIndex, index_of_line, thermal_index
from thermlib.analyses.use import Use, distance_of_extrapolation
from thermlib.errors import Finding, FitError, suggest
from thermlib.inputs.campaign import Campaign
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.settings.endurance import EnduranceSettings
from thermlib.inputs.tables.headers import key
from thermlib.stats.bounds import each_side, student
from thermlib.stats.degradation import SHAPES, Batches, Curve, DegradationFit, fit_degradation
from thermlib.stats.least_squares import Line, fit_line
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate, Significance
from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS, in_celsius
from thermlib.wording import about, amount, celsius, fixed, given, number, p_is


@dataclass(frozen=True, eq=False)
class Material:
    name: str
    batches: Batches
    threshold: float
    times: list[EndPointTime]
    line: Line | None
    line_index: ThermalIndex | None
    fit: DegradationFit
    rival: DegradationFit | None
    """The curve of the next best shape."""
    energy: Estimate
    ti_c: Estimate | None
    index: ThermalIndex | None
    life: Estimate | None
    log_shifts: list[Estimate]
    arrhenius: Significance | None
    relative_index_c: Estimate | None = None

    def numbers(self) -> dict[str, Any]:
        line, fit = self.line, self.fit
        return {
            "name": self.name,
            "end_point": self.threshold,
            "temperatures": [
                {"temperature_c": in_celsius(time.kelvin), "hours": time.hours, "state": time.state}
                for time in self.times
            ],
            "least_squares": (
                line
                and self.line_index
                and {"intercept": line.intercept, "slope": line.slope, "s": line.s} | self.line_index.numbers()
            ),
            "likelihood": (
                (self.index.numbers() if self.index else {})
                | {
                    "ti_c": self.ti_c,
                    "activation_energy_ev": self.energy,
                    "life_hours": self.life,
                    "shape": fit.curve.shape,
                    "unaged": fit.unaged,
                    "power": fit.power,
                    "sigma": fit.sigma,
                    "batch_correlation": fit.correlation,
                    "log_likelihood": fit.log_likelihood,
                }
            ),
            "master_curve": {"shift_factors": [shift.exp() for shift in self.log_shifts], "arrhenius": self.arrhenius},
            "relative_thermal_index_c": self.relative_index_c,
        }


@dataclass(frozen=True, eq=False, repr=False)
class EnduranceResult(Result):
    settings: EnduranceSettings
    data: DegradationData
    use: Use | None
    materials: list[Material]
    """The reference, if there is one, comes last."""

    def numbers(self) -> dict[str, Any]:
        groups = [material.numbers() for material in self.materials]
        return {route: groups[0][route] for route in ("least_squares", "likelihood")} | {"groups": groups}


def analyze(campaign: Campaign) -> EnduranceResult:
    """The thermal index by the traditional route and by likelihood, and the verdict on a requirement."""
    return campaign.remembered("endurance", lambda: _analyze(campaign))


def _analyze(campaign: Campaign) -> EnduranceResult:
    data, settings = campaign.degradation, campaign.settings.endurance
    assert settings
    use = Use(campaign.mission, {}) if campaign.mission else None
    if settings.requirement and settings.requirement.life:
        campaign.need(use, "use.temperature", "to judge a required life", "use: {temperature: 105 C}")
    unit = settings.end_point.unit
    if not settings.end_point.relative and unit and data.unit and unit != data.unit:
        raise campaign.error(
            "endurance.end_point", f"This is in {unit}, but the data is in {data.unit}. Use {data.unit}."
        )
    names = list(dict.fromkeys(data.material.tolist()))
    reference = (
        next((name for name in names if key(name) == key(settings.reference)), None) if settings.reference else None
    )
    if settings.reference and (reference is None or len(names) < 2):
        hint = suggest(settings.reference, names) if len(names) > 1 else "Put both in one file, with a material column."
        raise campaign.error(
            "endurance.reference", f"The data must hold '{settings.reference}' and a candidate. {hint}"
        )
    materials = []
    for name in sorted(names, key=lambda name: name == reference):
        try:
            materials.append(_material(campaign, settings, name, use))
        except FitError as error:
            raise campaign.error("endurance", about(name, str(error))) from None
    if rated := settings.rated_temperature:
        confidence = campaign.settings.confidence
        materials[:-1] = [
            replace(m, relative_index_c=_relative_index(m.fit, materials[-1].fit, rated, confidence))
            for m in materials[:-1]
        ]
    findings, verdicts = [], []
    for material in materials:
        own = _findings(material, settings, use)
        findings += own
        if settings.requirement and material.name != reference:
            verdicts.append(_verdict(campaign, settings, material, use).despite(own))
    return EnduranceResult(campaign, tuple(findings), tuple(verdicts), settings, data, use, materials)


def _bounds_in_celsius(kelvin: Estimate | None) -> Estimate | None:
    return kelvin.map(lambda value: value - ZERO_CELSIUS) if kelvin else None


def _material(campaign: Campaign, settings: EnduranceSettings, name: str, use: Use | None) -> Material:
    data, confidence, (end_point, _, relative) = (
        campaign.degradation,
        campaign.settings.confidence,
        settings.end_point,
    )
    own = data.material == name
    batches = Batches.of(data.hours[own], data.kelvin[own], data.value[own])
    if len(batches.temperatures) < 2:
        raise FitError(
            "Specimens were aged at fewer than two temperatures, so no line can be drawn. Add a temperature."
        )
    unaged = batches.unaged
    if relative and unaged is None:
        raise FitError(
            "The end point is a share of the unaged value, but no row has a time of 0. Add the unaged readings."
        )
    if relative and (unaged or 0) <= 0:
        raise FitError(
            "The unaged value is not above zero, so it has no shares. Give an absolute end point, like {value: 25}."
        )
    threshold = end_point * (unaged or 0) if relative else end_point
    first = batches.hours == batches.hours.min()
    start = float(batches.mean[first].mean())
    rising = bool(not first.all() and batches.mean[~first].mean() > start)
    if (threshold > start) != rising and unaged is not None:
        raise FitError(
            f"The property {'rises' if rising else 'falls'} from {number(start)}, so it moves away from the end point"
            f" of {number(threshold)}. Correct 'end_point', or age for longer."
        )
    possible = [shape for shape in SHAPES if shape == "power" or (start > 0 and not (rising and shape == "sigmoid"))]
    if settings.shape not in ("auto", *possible):
        raise FitError(f"The {settings.shape} curve cannot describe this property. Set 'shape' to auto.")

    times = end_point_times(batches, threshold, rising, settings.degree)
    kelvin, hours = np.array([(time.kelvin, time.hours) for time in times if time.hours]).reshape(-1, 2).T
    line = fit_line(kelvin, hours, np.ones(len(hours), int)) if len(hours) > 1 else None
    fits, errors = [], []
    for shape in possible if settings.shape == "auto" else [settings.shape]:
        try:
            fits.append(fit_degradation(batches, Curve(shape, end_point, relative, rising)))
        except FitError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    fit, *others = sorted(fits, key=lambda each: -each.log_likelihood)
    return Material(
        name,
        batches,
        threshold,
        times,
        line,
        index_of_line(line, settings.index_time, kelvin, hours, settings.index_checks) if line else None,
        fit,
        others[0] if others else None,
        fit.activation_energy(confidence),
        _bounds_in_celsius(fit.temperature_for(settings.index_time, confidence, "two")),
        _index(fit, settings, kelvin if len(kelvin) else batches.temperatures[-1:]),
        fit.life(use.mission, confidence, "two") if use else None,
        *fit.shifts(confidence),
    )


def _index(fit: DegradationFit, settings: EnduranceSettings, kelvin: np.ndarray) -> ThermalIndex | None:
    """Only the temperatures that reached the end point, `kelvin`, count towards the checks."""
    ti = _bounds_in_celsius(fit.temperature_for(settings.index_time, TC_CONFIDENCE, "lower"))
    if ti is None:
        return None
    lives = np.exp([fit.log_life(Mission.at(level)) for level in kelvin])
    halved = fit.kelvin_for(settings.index_time / 2)
    found = ti.estimate, float(halved - ZERO_CELSIUS) if halved else None, ti.lower
    return thermal_index(found, settings.index_time, "likelihood", kelvin, lives, settings.index_checks)


def _relative_index(
    candidate: DegradationFit, reference: DegradationFit, rated: float, confidence: float
) -> Estimate | None:
    log_life, error = reference.standard(Mission.at(rated))
    kelvin = candidate.kelvin_for(math.exp(min(log_life, 700)))
    if kelvin is None:
        return None
    error = math.hypot(error, candidate.standard(Mission.at(kelvin))[1]) * BOLTZMANN_EV * kelvin**2 / candidate.energy
    return _bounds_in_celsius(student(kelvin, error, min(candidate.df, reference.df), confidence, "two", "t"))


def _findings(material: Material, settings: EnduranceSettings, use: Use | None) -> list[Finding]:
    name, fit = material.name, material.fit
    findings = [finding for time in material.times if (finding := time.finding(name))]

    def add(level: Any, code: str, message: str) -> None:
        findings.append(Finding(level, code, about(name, message)))

    if sum(bool(time.hours and time.hours >= time.first_reading) for time in material.times) < 2:
        add(
            "critical",
            "end_point_unobserved",
            "Readings on both sides of the end point exist at fewer than two temperatures, so the index rests on "
            "the assumed shape of the curve. Take readings at other times, or choose another end point.",
        )
    if index := material.index or material.line_index:
        findings += index.findings(name, "warning")
    if material.arrhenius and material.arrhenius.rejected:
        add(
            "critical" if material.arrhenius.p_value < 0.01 else "warning",
            "not_arrhenius",
            f"The shift factors depart from Arrhenius' law ({p_is(material.arrhenius.p_value)}), as when the ageing "
            "mechanism changes with temperature. Extrapolation is then unsafe.",
        )
    if fit.correlation > 0.5:
        add(
            "warning",
            "curve_misfit",
            "The batch means stray from the curve much more than specimens do within a batch. The curve's shape or the"
            " ovens may be at fault; the bounds allow for it as scatter.",
        )
    if (
        (ti := material.ti_c)
        and material.line_index
        and not (ti.lower or -math.inf) <= material.line_index.ti_c <= (ti.upper or math.inf)
    ):
        add(
            "warning",
            "routes_differ",
            f"The traditional index is {fixed(abs(ti.estimate - material.line_index.ti_c), 1)} K from the likelihood"
            " index, outside its bounds.",
        )
    if use:
        reached = [time.kelvin for time in material.times if time.state != "not reached"] or [material.times[-1].kelvin]
        state, message = distance_of_extrapolation(
            use, fit.energy, fit.batches.temperatures, min(reached), "that reached the end point"
        )
        if state != "ok":
            add(state, "extrapolation", message)
    return findings


def _verdict(campaign: Campaign, settings: EnduranceSettings, material: Material, use: Use | None) -> Verdict:
    assert settings.requirement
    confidence, fit, (life, index) = (
        campaign.settings.confidence,
        material.fit,
        (settings.requirement.life, settings.requirement.thermal_index),
    )
    if life and use:
        found, subject = each_side(partial(fit.life, use.mission, confidence)), f"the time to the end point {use}"
        verdict = Verdict.on(
            found, life, subject, given(life, "h"), lambda hours, way: amount(hours, "h", way), confidence
        )
    elif index and material.ti_c:
        found = each_side(lambda sided: cast(Estimate, fit.temperature_for(settings.index_time, confidence, sided)))
        subject = f"the thermal index for {given(settings.index_time, 'h')}"
        verdict = Verdict.on(
            found, index, subject, celsius(index), lambda kelvin, way: celsius(kelvin, 1, way), confidence
        )
    else:
        verdict = Verdict("inconclusive", "The curve gives no thermal index.")
    return verdict.about(material.name)
