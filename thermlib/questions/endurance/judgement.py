"""The findings on each material, and the verdict on the requirement."""

from dataclasses import replace
from typing import cast

import numpy as np
from scipy import special

from thermlib.errors import Finding, Level
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.followed import UNCLEAR
from thermlib.life import margins
from thermlib.life.checks import energy_check, stress_range
from thermlib.life.extrapolation import distance_of_extrapolation
from thermlib.life.law_checks import untested_part
from thermlib.life.thermal_index import conflict_of_indices
from thermlib.life.use import needed_use
from thermlib.life.use_checks import service_findings, short_requirement, unmodelled_stresses, unused_keys
from thermlib.life.verdicts import Verdict
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.questions.endurance.batch_checks import batch_findings
from thermlib.questions.endurance.followed import Followed
from thermlib.questions.endurance.material import Material, law_name
from thermlib.questions.endurance.path_checks import path_findings
from thermlib.questions.endurance.settings import EnduranceRequirement
from thermlib.questions.endurance.threshold import doubts_on
from thermlib.stats.bounds import each_side
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate
from thermlib.units import ZERO_CELSIUS, in_celsius
from thermlib.wording import about, amount, celsius, chance, given, life_name, p_is


def judge(predicted: EnduranceResult) -> EnduranceResult:
    """Pass if even the lower bound meets the requirement, and no finding is critical."""
    findings, verdicts, required = [], [], predicted.settings.requirement
    for material in predicted.materials:
        own = _findings(material, predicted.data)
        findings += own
        if required and material in predicted.candidates:
            verdicts.append(_verdict(material, required).about(material.name).subject_to(own))
    shared = _on_the_keys(predicted)
    return predicted.concluded([*findings, *shared], [verdict.subject_to(shared) for verdict in verdicts])


def _on_the_keys(result: EnduranceResult) -> list[Finding]:
    service, required, model = result.terms.service, result.settings.requirement, result.materials[0].fit.model
    findings = service_findings(service, min(each.fit.energy for each in result.materials), counts_hours=False)
    findings += untested_part(service, [result.data.time_unit])
    if not model.relations:
        findings += unmodelled_stresses(service, "the endurance model")
    if required and required.life:
        findings += short_requirement(service, required.life)
    if required and required.reliability:
        findings += [replace(each, level="critical") for each in result.doubts if each.code == UNCLEAR]
    fresh = None if result.followed else "no specimen was measured more than once"
    no_projection = (
        None
        if any(each.projection for each in result.followed) or not result.settings.light_source
        else "the projection needs a falling output of the same specimens, read twice or more from 1,000 h on"
    )
    no_temperature = None if model.thermal else "life has no term for temperature"
    unused = {
        "distribution": fresh,
        "dropouts": fresh,
        "light_source": fresh or no_projection,
        "temperature_uncertainty": no_temperature,
    }
    return findings + unused_keys(
        result.settings, unused | {"degree": "the specimens' own paths are fitted" if result.followed else None}
    )


def _findings(material: Material, data: DegradationData) -> list[Finding]:
    name, fit, use = material.name, material.fit, material.use
    findings = path_findings(material) if isinstance(material, Followed) else batch_findings(material)

    def add(level: Level, code: str, message: str) -> None:
        findings.append(Finding(level, code, about(name, message)))

    for doubt in doubts_on(material.threshold, material.batches, material.settings, data.unit):
        add(doubt.level, doubt.code, doubt.message)
    checks = stress_range(fit.model, material.batches.table[1], use, "that were tested") if use else []
    if fit.model.thermal:
        checks.append(energy_check(fit.energy, fixed=fit.model.fixed_energy is not None))
    for check in checks:
        if check.state in ("warning", "critical"):
            add(check.state, check.code, check.message)
    if material.arrhenius and material.arrhenius.rejected:
        add(
            "critical" if material.arrhenius.p_value < 0.01 else "warning",
            "not_arrhenius",
            f"The shift factors depart from {law_name(fit.model)}"
            f" ({p_is(material.arrhenius.p_value, material.arrhenius.method)}), as when the ageing "
            "mechanism changes with temperature. Extrapolation is then unsafe.",
        )
    if material.relative_index_c and material.ti_c:
        findings += conflict_of_indices(
            name, material.relative_index_c.estimate, material.ti_c.estimate, material.settings.index_time
        )
    if material.reference and material.relative_index_c is None:
        add(
            "warning", "no_relative_index", "No relative thermal index was found: a curve does not reach its end point."
        )
    if fit.model.thermal and use:
        findings += _distance(material, use.mission)
    required = material.settings.requirement
    if fit.model.thermal and required and required.thermal_index:
        far = _distance(material, Mission.at(required.thermal_index), "The required index")
        findings += [each for each in far if each.level == "critical"]  # an index always lies below the ovens
    return findings


def _distance(material: Material, mission: Mission, subject: str = "Use") -> list[Finding]:
    which = "that showed a clear change" if isinstance(material, Followed) else "that reached the end point"
    tested, informative = material.fit.batches.temperatures, _coolest_informative(material)
    state, message = distance_of_extrapolation(mission, material.fit.energy, tested, informative, which, subject)
    return [] if state == "ok" else [Finding(state, "extrapolation", about(material.name, message))]


def _verdict(material: Material, required: EnduranceRequirement) -> Verdict:
    confidence, hours, use = material.confidence, material.settings.index_time, material.use
    if required.life:
        use, (life, unit), fraction = needed_use(use, "to judge a required life"), required.life, material.key_fraction
        assert material.life_shown and material.at_service_life
        subject = (
            f"the {life_name(fraction)} {use}" if fraction else f"the average specimen's time to the end point {use}"
        )
        verdict = Verdict.on(
            material.life_shown,
            life,
            unit,
            subject,
            given(life, unit),
            lambda time, way: amount(time, unit, way),
            confidence,
        )
        if verdict.merit != "pass" or verdict.shown is None:
            return verdict
        if fraction is None:
            past = chance(1 - material.at_service_life[1].estimate)
            verdict = replace(
                verdict, argument=f"{verdict.argument} By then {past} of specimens are expected to be past it."
            )
        path = _path(material, use.mission, fraction or 0.5) if material.fit.model.thermal else None
        return verdict.bearing_up_to(margins.margins(path, material.life_shown.lower or 0, life))
    assert required.thermal_index
    kelvin, subject = required.thermal_index, f"the {material.index_name}"
    if material.ti_c is None:
        return Verdict(
            "inconclusive", "The curve gives no thermal index.", "Thermal index", in_celsius(kelvin), None, "°C"
        )
    found = each_side(lambda sided: cast(Estimate, material.index_c(confidence, sided)))
    verdict = Verdict.on(
        found,
        in_celsius(kelvin),
        "°C",
        subject,
        celsius(kelvin),
        lambda c, way: celsius(c + ZERO_CELSIUS, 1, way),
        confidence,
    )
    if verdict.merit != "pass":
        return verdict
    at = Mission.at(kelvin)
    bear = margins.margins(_path(material, at), max(material.life_at(at, "lower").lower or 0, hours), hours)
    return verdict.bearing_up_to(bear, with_use=False)


def _path(material: Material, mission: Mission, fraction: float = 0.5) -> margins.Extrapolation:
    fit = material.fit
    return margins.Extrapolation(
        mission,
        fit.energy,
        fit.batches.kelvin,
        _coolest_informative(material),
        lambda moved: fit.standard(moved, fraction),
        lambda kelvin: fit.refitted(kelvin).standard(mission, fraction),
        fit.oven_sd * float(special.ndtri(material.confidence)),
    )


def _coolest_informative(material: Material) -> float:
    if isinstance(material, Followed):
        known = np.isfinite(material.crossing_times) | (material.fit.curve.shape == "plateau")
        kelvin = material.batches.table[0][material.fit.paths.level]
        return float(
            min((each for each in np.unique(kelvin) if known[kelvin == each].mean() > 0.75), default=kelvin.max())
        )
    return min(
        (time.kelvin for time in material.times if time.state != "not reached"), default=material.times[-1].kelvin
    )
