"""Estimates, tests and conclusions as table cells and callouts."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from thermlib.errors import LEVELS
from thermlib.inputs.service import Service
from thermlib.inputs.settings.stresses import SWING, with_units
from thermlib.life.model import LifeModel
from thermlib.life.outcome import Result
from thermlib.present.audience import printed
from thermlib.present.blocks import Callout, sentences
from thermlib.stats.results import Estimate, Significance
from thermlib.units import HOURS_PER_UNIT
from thermlib.wording import (
    DOWN,
    NEAREST,
    UP,
    calendar_time,
    capital,
    fixed,
    given,
    number,
    p_value,
    percent,
    plain,
    series,
    stated_percent,
    stress_levels,
    stress_parts,
    verdict_word,
)

Format = Callable[[float, str], str]
BOUNDS = ["Estimate", "Lower", "Upper", "<Method"]
TEST = ["Statistic", "df", "Critical value", "p"]


def tenths(value: float, rounding: str = NEAREST) -> str:
    return fixed(value, 1, rounding)


def as_percent(value: float, rounding: str = NEAREST) -> str:
    return percent(value, 3, rounding)


def bounded(estimate: Estimate, say: Format | None = None) -> list[str]:
    """The estimate, its bounds rounded outwards, and the method."""
    lower, upper, value = estimate.lower, estimate.upper, estimate.estimate
    digits = 4 if lower is not None and upper is not None and 0 < upper - lower < 0.02 * abs(value) else 3
    say = say or (lambda each, rounding: number(each, digits, rounding))
    if estimate.method == "fixed":
        return [say(value, NEAREST), "–", "–", "fixed"]
    ends = ["none" if end is None else say(end, rounding) for end, rounding in ((lower, DOWN), (upper, UP))]
    return [say(value, NEAREST), *ends, estimate.method]


def key_number(label: str, estimate: Estimate, unit: str = "", say: Format | None = None) -> list[str]:
    """A row of the first page."""
    value, lower, upper, method = bounded(estimate, say)
    unit = f"\u00a0{unit}" if unit else ""
    interval = "" if method == "fixed" else f"{lower} to {upper}{unit}".replace("none to", "up to")
    if estimate.upper is None:
        interval = "no bounds" if estimate.lower is None else f"{lower}{unit} or more"
    return [label, "not reached" if estimate.estimate == np.inf else value + unit, interval]


def tested(test: Significance) -> list[str]:
    statistic = number(test.statistic) if test.statistic >= 0.001 else "0.00"
    return [
        statistic,
        ", ".join(plain(round(df, 1)) for df in test.df),
        number(test.critical_value),
        p_value(test.p_value) + (" (simulated)" if "simulated" in test.method else ""),
    ]


def oven_allowance(sd: float) -> str:
    return f"The bounds allow for an error in each oven's temperature, with a standard deviation of {given(sd, 'K')}."


def two_sided(result: Result) -> str:
    return f"two-sided {stated_percent(result.confidence)} {'credible ' if result.credible else ''}bounds"


def verdict_callout(verdict: Mapping[str, Any]) -> Callout:
    """From a verdict as results.json has it. An adequate plan is not green."""
    basis, outcome = verdict.get("basis"), verdict["outcome"]
    tone = "planned" if (outcome, basis) == ("pass", "planned") else outcome
    text, word = sentences(verdict["reason"], verdict.get("bearing")), verdict_word(outcome, basis)
    return Callout(tone, text, word, essential=not is_money(verdict))


def is_money(verdict: Mapping[str, Any]) -> bool:
    """Of a verdict or a requirement as results.json has it."""
    return verdict.get("unit") not in (None, "", "h", "cycles", "°C", "FIT")


def finding_callout(finding: Mapping[str, Any]) -> Callout:
    text, shown, code = finding["message"], printed(finding), finding["code"]
    if reason := finding.get("accepted"):
        label, why = f"{capital(finding['level'])}, accepted", f"Accepted because: {reason}"
        return Callout("warning", f"{text} {why}", label, code, f"{shown} {why}", essential=True)
    return Callout(finding["level"], text, "", code, shown, essential=finding["level"] != "note")


def use_facts(service: Service) -> list[list[str]]:
    """The row of page one that names the use conditions."""
    use, timed, cycled = service.settings, service.timed, service.cycled
    if not (timed.thermal or timed.levels or cycled):
        return []
    parts = [str(service)] if timed.thermal else []
    if not timed.constant:
        parts = [
            f"a mission profile from {service}" if " to " in str(service) else ", ".join(["a mission profile", *parts])
        ]
    parts += stress_levels(
        with_units({name: level for name, level in use.levels.items() if name in timed.steady_levels})
    )
    if use.life:
        whole_months = use.calendar and use.calendar % HOURS_PER_UNIT["months"] == 0
        parts.append(f"for {calendar_time(use.life.amount) if whole_months else given(*use.life)}")
    if cycled:
        swings = dict.fromkeys(plain(swing) for swing in np.sort(cycled.levels.get(SWING, [])))
        size = f" of {series(swings, 4)}\u00a0K" if swings else ""
        parts.append(f"with {given(round(use.cycles or 0), 'thermal cycles')}{size}")
    if use.operating_hours and use.operating_hours != use.calendar:
        parts.append(f"with {given(use.operating_hours, 'h')} of operation")
    return [["Use conditions", capital(", ".join(parts))]]


def conclusions(result: Result) -> list[Callout]:
    """The section's verdicts, then its findings, the gravest first. Warnings on the files stand with the data."""
    minor = {finding.message for finding in result.doubts if finding.level != "critical"}
    findings = sorted(
        (each for each in result.findings if each.message not in minor), key=lambda each: LEVELS.index(each.level)
    )
    return [verdict_callout(each.numbers()) for each in result.verdicts] + [
        finding_callout(vars(each)) for each in findings
    ]


def coefficient(model: LifeModel, name: str, value: Estimate) -> tuple[str, Estimate]:
    if model.relations[name] == "power":
        return f"Exponent n of {stress_parts(name)[0]}", value.map(lambda b: -b, decreasing=True)
    term = ("1/" if model.relations[name] == "reciprocal" else "") + stress_parts(name)[0]
    return f"Coefficient of {term}", value
