"""The findings on each material, and the verdict on the requirement."""

import math
from dataclasses import replace
from typing import cast

from scipy import special

from thermlib.errors import Finding, Level, needed
from thermlib.inputs.settings.fields import Span
from thermlib.life import margins
from thermlib.life.extrapolation import distance_of_extrapolation
from thermlib.life.thermal_index import conflict_of_indices
from thermlib.life.use_checks import service_findings, short_requirement, unmodelled_stresses
from thermlib.life.verdicts import Verdict
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.questions.endurance.material import Material
from thermlib.questions.endurance.settings import EnduranceRequirement
from thermlib.stats.bounds import each_side
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate
from thermlib.units import ZERO_CELSIUS, in_celsius
from thermlib.wording import about, amount, celsius, chance, fixed, given, p_is, percent, plain, stated_percent


def judge(predicted: EnduranceResult) -> EnduranceResult:
    """Pass if even the lower bound meets the requirement, and no finding is critical."""
    findings, verdicts, required = [], [], predicted.settings.requirement
    for material in predicted.materials:
        own = _findings(material)
        findings += own
        if required and material in predicted.candidates:
            verdicts.append(_verdict(material, required).about(material.name).despite(own))
    shared = _on_the_keys(predicted)
    return predicted.concluded([*findings, *shared], [verdict.despite(shared) for verdict in verdicts])


def _on_the_keys(result: EnduranceResult) -> list[Finding]:
    service, required, end_point = result.terms.service, result.settings.requirement, result.settings.end_point
    findings = service_findings(service, min(each.fit.energy for each in result.materials), counts_hours=False)
    findings += unmodelled_stresses(service, "the endurance model")
    if required and required.life:
        findings += short_requirement(service, Span(required.life, "h"))
    if not (end_point.relative or end_point.unit or end_point.stated_absolute):
        findings += [finding for each in result.materials if (finding := _bare_end_point(each, result.data.unit))]
    return findings


def _bare_end_point(material: Material, unit: str) -> Finding | None:
    """A bare 50 may be 50 MPa or 50%, and a bare 0.5 a half. It matters unless both come to the same."""
    value, unaged = material.threshold, material.batches.unaged
    if not unaged or unaged < 0 or material.fit.curve.rising:
        return None
    share = value if value < 1 and unaged > 10 * value else value / 100
    if not 0.05 <= share <= 0.95 or math.isclose(share * unaged, value, rel_tol=0.03):
        return None
    stated = f"{plain(value)} {unit}".strip()
    message = (
        f"The end point was read as {stated}, which is {percent(value / unaged)} of the unaged value, not as"
        f" {stated_percent(share)}. Say which: {stated_percent(share)}, or {{value: {plain(value)}}}."
    )
    # A bare number is absolute, as the manual says; but nobody ages a material to a tenth of its value and below.
    return Finding("critical" if value < 0.1 * unaged else "warning", "end_point_bare", about(material.name, message))


def _findings(material: Material) -> list[Finding]:
    name, fit, use = material.name, material.fit, material.use
    findings = [finding for time in material.times if (finding := time.finding(name))]

    def add(level: Level, code: str, message: str) -> None:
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
            "The shift factors depart from Arrhenius' law"
            f" ({p_is(material.arrhenius.p_value, material.arrhenius.method)}), as when the ageing "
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
    if material.relative_index_c and material.ti_c:
        findings += conflict_of_indices(
            name, material.relative_index_c.estimate, material.ti_c.estimate, material.settings.index_time
        )
    if use:
        state, message = distance_of_extrapolation(
            use.mission,
            fit.energy,
            fit.batches.temperatures,
            _coolest_informative(material),
            "that reached the end point",
        )
        if state != "ok":
            add(state, "extrapolation", message)
    return findings


def _verdict(material: Material, required: EnduranceRequirement) -> Verdict:
    confidence, hours, use = material.confidence, material.settings.index_time, material.use
    if life := required.life:
        use = needed(use, "use.temperature", "to judge a required life", "use: {temperature: 105 C}")
        assert material.life_shown
        subject = f"the average specimen's time to the end point {use}"
        verdict = Verdict.on(
            material.life_shown,
            life,
            "h",
            subject,
            given(life, "h"),
            lambda time, way: amount(time, "h", way),
            confidence,
        )
        if verdict.merit != "pass" or verdict.shown is None:
            return verdict
        past = chance(material.fit.share_past_end_point(use.mission, life))
        verdict = replace(
            verdict, argument=f"{verdict.argument} By then {past} of specimens are expected to be past it."
        )
        return verdict.bearing_up_to(
            margins.margins(_path(material, use.mission), material.life_shown.lower or 0, life)
        )
    assert required.thermal_index
    kelvin, subject = required.thermal_index, f"the thermal index for {given(hours, 'h')}"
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


def _path(material: Material, mission: Mission) -> margins.Extrapolation:
    fit = material.fit
    return margins.Extrapolation(
        mission,
        fit.energy,
        fit.batches.kelvin,
        _coolest_informative(material),
        fit.standard,
        lambda kelvin: fit.refitted(kelvin).standard(mission),
        fit.oven_sd * float(special.ndtri(material.confidence)),
    )


def _coolest_informative(material: Material) -> float:
    return min(
        (time.kelvin for time in material.times if time.state != "not reached"), default=material.times[-1].kelvin
    )
