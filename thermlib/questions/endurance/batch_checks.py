"""The findings on specimens that were each measured once."""

import math

from thermlib.errors import Finding
from thermlib.questions.endurance.curves import DegradationFit
from thermlib.questions.endurance.material import Material
from thermlib.wording import about, fixed


def batch_findings(material: Material) -> list[Finding]:
    name, fit = material.name, material.fit
    findings = [finding for time in material.times if (finding := time.finding(name, material.unit))]
    observed = [time for time in material.times if time.hours and time.hours >= time.first_reading]
    temperatures = {time.kelvin for time in observed}
    if len(observed) < min(2, len(material.times)) or len(temperatures) < min(2, len(material.batches.temperatures)):
        message = (
            "Readings on both sides of the end point exist at fewer than two temperatures, so the index rests on "
            "the assumed shape of the curve. Take readings at other times, or choose another end point."
        )
        findings.append(Finding("critical", "end_point_unobserved", about(name, message)))
    if index := material.index or material.line_index:
        findings += index.findings(name, "warning")
    if isinstance(fit, DegradationFit) and fit.correlation > 0.5:
        message = (
            "The batch means stray from the curve much more than specimens do within a batch. The curve's shape or the"
            " ovens may be at fault; the bounds allow for it as scatter."
        )
        findings.append(Finding("warning", "curve_misfit", about(name, message)))
    ti, line = material.ti_c, material.line_index
    if ti and line and not (ti.lower or -math.inf) <= line.ti_c <= (ti.upper or math.inf):
        message = (
            f"The traditional index is {fixed(abs(ti.estimate - line.ti_c), 1)} K from the likelihood index, outside"
            " its bounds."
        )
        findings.append(Finding("warning", "routes_differ", about(name, message)))
    if material.key_fraction:
        message = (
            "The scatter between specimens is taken to be normal and alike at every age. It includes the error of"
            " measurement."
        )
        findings.append(Finding("note", "scatter_assumed", message))
    return findings
