"""Findings on what was said of service: keys that went unused, and times that may not mean what they say."""

import math
from collections.abc import Mapping

from thermlib.errors import Finding, Level
from thermlib.inputs.service import Service
from thermlib.inputs.settings.fields import Settings, Span
from thermlib.stats.mission import Mission
from thermlib.units import COLDEST_PLAUSIBLE, ZERO_CELSIUS
from thermlib.wording import celsius, given, number, series, stress_levels

_ROOM = ZERO_CELSIUS + 23
_IDLE_MATTERS = 0.1


def unused_keys(settings: Settings, reasons: Mapping[str, str | None], level: Level = "note") -> list[Finding]:
    """A finding for the keys that were given, among those with a reason for having no effect."""
    by_reason: dict[str, list[str]] = {}
    for key, reason in reasons.items():
        if reason and key in settings.model_fields_set and getattr(settings, key) is not None:
            by_reason.setdefault(reason, []).append(f"“{key}”")
    return [
        Finding(level, "unused_key", f"{series(keys)} had no effect, since {reason}.")
        for reason, keys in by_reason.items()
    ]


def unmodelled_stresses(service: Service, subject: str) -> list[Finding]:
    """For a question that goes by temperature alone. `subject` names what would be wrong."""
    levels = stress_levels({name: float(levels.max()) for name, levels in service.timed.levels.items()})
    message = (
        f"Service is at {series(levels)}, but {subject} allows for temperature alone. It holds only if the test is at"
        " that level too."
    )
    return [Finding("critical", "stress_not_modelled", message)] if levels else []


def service_findings(service: Service, energy: float | None, counts_hours: bool) -> list[Finding]:
    """`counts_hours` says whether the question's numbers rest on the length of one life."""
    settings, mission, findings = service.settings, service.mission, []
    if mission and mission.high.max() < COLDEST_PLAUSIBLE:
        message = f"Service is at {celsius(mission.high.max(), 0)}. If that is a swing, it is no temperature."
        findings.append(Finding("critical", "not_a_temperature", message))
    if (period := settings.apparent_period) and not settings.operating_time:
        message = (
            f"The profile's times sum to {given(settings.profile_hours or 0, 'h')}, which was taken for one whole life"
            f" but looks like one {period}. Say which, with profile_period: 1 {period} or with operating_time."
        )
        matters = counts_hours or settings.idle_temperature
        findings.append(Finding("critical" if matters else "warning", "profile_period", message))
    elif mission and energy is not None and settings.idle_hours and not settings.idle_temperature:
        findings += _idle_hours(mission, energy, settings.idle_hours, settings.operating_hours or 1)
    no_idle = None if settings.idle_hours else "the product operates for all of its life"
    no_temperature = None if mission or service.mission_in("cycles").thermal else "no temperature in service was given"
    return findings + unused_keys(settings, {"idle_temperature": no_idle, "self_heating": no_temperature}, "warning")


def _idle_hours(mission: Mission, energy: float, idle: float, operating: float) -> list[Finding]:
    kelvin = min(_ROOM, mission.equivalent_temperature(energy))
    ratio = math.exp(mission.with_idle(kelvin, idle / operating).log_rate(energy) - mission.log_rate(energy))
    message = (
        f"The {number(idle)}\u00a0h outside the operating time are taken to do no ageing. At {celsius(kelvin, 0)} they"
        f" would multiply the damage by {number(ratio, 2)}. To count them, give idle_temperature."
    )
    return [Finding("warning", "idle_hours", message)] if ratio > 1 + _IDLE_MATTERS else []


def short_requirement(service: Service, required: Span) -> list[Finding]:
    operating = service.one_life(required.unit)
    if operating is None or required.amount >= 0.999 * operating:
        return []
    message = (
        f"The requirement is for {given(*required)}, but the product operates for {given(operating, required.unit)}."
        " The verdict says nothing of the rest."
    )
    return [Finding("warning", "requirement_below_operating_time", message)]
