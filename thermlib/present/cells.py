"""Estimates, tests and conclusions as table cells and callouts."""

from collections.abc import Callable, Mapping
from typing import Any

from thermlib.errors import LEVELS
from thermlib.life.outcome import Result
from thermlib.present.blocks import Callout, sentences
from thermlib.stats.results import Estimate, Significance
from thermlib.wording import (
    DOWN,
    NEAREST,
    UP,
    capital,
    fixed,
    given,
    number,
    p_value,
    percent,
    plain,
    stated_percent,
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
    return [label, value + unit, interval]


def tested(test: Significance) -> list[str]:
    statistic = number(test.statistic) if test.statistic >= 0.001 else "0.00"
    return [
        statistic,
        ", ".join(plain(round(df, 1)) for df in test.df),
        number(test.critical_value),
        p_value(test.p_value),
    ]


def oven_allowance(sd: float) -> str:
    return f"The bounds allow for an error in each oven's temperature, with a standard deviation of {given(sd, 'K')}."


def two_sided(result: Result) -> str:
    return f"two-sided {stated_percent(result.confidence)} bounds"


def verdict_callout(verdict: Mapping[str, Any]) -> Callout:
    """From a verdict as results.json has it. An adequate plan is not green."""
    basis, outcome = verdict.get("basis"), verdict["outcome"]
    tone = "planned" if (outcome, basis) == ("pass", "planned") else outcome
    return Callout(tone, sentences(verdict["reason"], verdict.get("bearing")), verdict_word(outcome, basis))


def finding_callout(finding: Mapping[str, Any]) -> Callout:
    if reason := finding.get("accepted"):
        label = f"{capital(finding['level'])}, accepted"
        return Callout("warning", f"{finding['message']} Accepted because: {reason}", label)
    return Callout(finding["level"], finding["message"])


def conclusions(result: Result) -> list[Callout]:
    """The section's verdicts, then its findings, the gravest first. Warnings on the files stand with the data."""
    minor = {finding.message for finding in result.doubts if finding.level != "critical"}
    findings = sorted(
        (each for each in result.findings if each.message not in minor), key=lambda each: LEVELS.index(each.level)
    )
    return [verdict_callout(each.numbers()) for each in result.verdicts] + [
        finding_callout(vars(each)) for each in findings
    ]
