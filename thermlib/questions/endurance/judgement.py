"""The findings on each material, and the verdict on the requirement."""

import math
from typing import cast

from thermlib.errors import Finding, Level, needed
from thermlib.life.use import distance_of_extrapolation
from thermlib.life.verdicts import Verdict
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.questions.endurance.material import Material
from thermlib.questions.endurance.settings import EnduranceRequirement
from thermlib.stats.bounds import each_side
from thermlib.stats.results import Estimate
from thermlib.wording import about, amount, celsius, fixed, given, p_is


def judge(predicted: EnduranceResult) -> EnduranceResult:
    """Pass if even the lower bound meets the requirement, and no finding is critical."""
    findings, verdicts, required = [], [], predicted.settings.requirement
    for material in predicted.materials:
        own = _findings(material)
        findings += own
        if required and material in predicted.candidates:
            verdicts.append(_verdict(material, required).about(material.name).despite(own))
    return predicted.concluded(findings, verdicts)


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


def _verdict(material: Material, required: EnduranceRequirement) -> Verdict:
    confidence, hours = material.confidence, material.settings.index_time
    if required.life:
        needed(material.use, "use.temperature", "to judge a required life", "use: {temperature: 105 C}")
        assert material.life_shown
        subject, wanted = f"the time to the end point {material.use}", given(required.life, "h")
        return Verdict.on(
            material.life_shown, required.life, subject, wanted, lambda life, way: amount(life, "h", way), confidence
        )
    if required.thermal_index and material.ti_c:
        found = each_side(lambda sided: cast(Estimate, material.fit.temperature_for(hours, confidence, sided)))
        subject, wanted = f"the thermal index for {given(hours, 'h')}", celsius(required.thermal_index)
        return Verdict.on(
            found, required.thermal_index, subject, wanted, lambda kelvin, way: celsius(kelvin, 1, way), confidence
        )
    return Verdict("inconclusive", "The curve gives no thermal index.")
