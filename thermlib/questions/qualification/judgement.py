"""The findings on the lots, and the verdicts on a failure rate and on a life."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from thermlib.errors import Finding, SettingError
from thermlib.inputs.settings.fields import Span
from thermlib.life.acceleration import path_of
from thermlib.life.law_checks import on_the_factor, untested_part
from thermlib.life.margins import Margins, margins
from thermlib.life.use_checks import service_findings, short_requirement, unused_keys
from thermlib.life.verdicts import Outcome, Verdict, outcome_of
from thermlib.questions.qualification.analysis import QualificationResult
from thermlib.questions.qualification.mechanism import Mechanism
from thermlib.stats.profile_likelihood import first_zero
from thermlib.units import HOURS_PER_UNIT
from thermlib.wording import (
    DOWN,
    UP,
    about,
    amount,
    calendar_time,
    given,
    number,
    p_is,
    percent,
    plain,
    series,
    share_bound,
    stated_percent,
)

_LEAST_CREDIT = 0.25
"""If a failure counts for less of its interval than this, nearly all have failed."""


def judge(pooled: QualificationResult) -> QualificationResult:
    """Pass if even the bound meets the requirement, and no finding is critical."""
    required, findings, verdicts = pooled.settings.requirement, findings_of(pooled), []
    if required and required.failure_rate:
        verdicts.append(_on_the_rate(pooled, required.failure_rate))
    if required and required.life and required.reliability:
        findings += short_requirement(pooled.terms.service, required.life)
        verdicts.append(_on_the_life(pooled, required.life, required.reliability))
    return pooled.concluded(findings, [verdict.subject_to(findings) for verdict in verdicts])


def length_of_service(result: QualificationResult, length: float, rounding: str | None = None) -> str:
    """In years, where operating time is calendar time."""
    use = result.terms.service.settings
    whole_months = length % HOURS_PER_UNIT["months"] == 0
    if result.unit == "h" and not use.idle_hours and length >= 30 * 24 and (rounding or whole_months):
        return calendar_time(length, rounding)
    return amount(length, result.unit, rounding) if rounding else given(length, result.unit)


def findings_of(result: QualificationResult) -> list[Finding]:
    service, settings, findings = result.terms.service, result.settings, []
    for each in result.mechanisms:
        own = [*each.acceleration.findings, *on_the_factor(each.factors, "test"), *_on_the_lots(each)]
        name = each.name if len(result.mechanisms) > 1 else ""
        findings += [replace(finding, message=about(name, finding.message)) for finding in own]
    if len(result.mechanisms) > 1:
        message = "The tests follow different laws, so each is bounded alone and the bounds are added."
        findings.append(Finding("note", "mechanisms_added", message))
    if result.table and len(result.table.materials) > 1:
        message = f"{series(result.table.materials)} were pooled as one product. Else list the others under 'exclude'."
        findings.append(Finding("critical", "materials_pooled", message))
    if result.table and result.table.temperature_uncertainty:
        message = "The lots' temperatures were taken as exact. Give the coolest that they may have been."
        findings.append(Finding("critical", "unused_key", message))
    timed = [each for each in result.mechanisms if each.unit == "h"]
    energy = min((each.factors.law.apparent_energy(each.use, each.factors.bench) for each in timed), default=None)
    findings += [*_on_wear_out(result), *untested_part(service, {lot.unit for lot in result.lots})]
    findings += service_findings(service, energy, counts_hours=False)
    no_life = None if result.one_life else "the length of service is not given"
    required = settings.requirement and settings.requirement.life
    unused = (
        "every lot has a law of its own" if settings.lots and all(lot.states_a_law for lot in settings.lots) else None
    )
    reasons = {"fleet": no_life, "weibull_shape": None if required else no_life}
    return findings + unused_keys(
        settings, reasons | dict.fromkeys(["activation_energy", "q10", "laws"], unused), "warning"
    )


def _on_the_lots(mechanism: Mechanism) -> list[Finding]:
    findings = []
    if many := [lot.name for lot in mechanism.lots if not lot.customary]:
        message = (
            f"So large a share failed in {'lots' if len(many) > 1 else 'lot'} {series(many)} that each failure counts"
            " for only part of the time between its checks, and not to the end as is customary. A life fit would"
            " say more."
        )
        findings.append(
            Finding(
                "critical" if any(lot.credit < _LEAST_CREDIT for lot in mechanism.lots) else "warning",
                "many_failures",
                message,
            )
        )
    if len(tests := {name for lot in mechanism.lots for name in lot.tests}) > 1:
        message = (
            f"Lots of {series(sorted(tests))} were pooled under one law, though those tests are for different"
            " mechanisms. Give each its own 'activation_energy' and 'laws', or leave it out."
        )
        findings.append(Finding("critical", "tests_pooled", message))
    exposures = np.array([mechanism.equivalent(lot) for lot in mechanism.lots])
    counts = np.array([lot.failures for lot in mechanism.lots])
    chances = special.bdtrc(counts - 1, mechanism.failures, exposures / exposures.sum()) * len(counts)
    if chances.min() < 0.05:
        message = (
            f"Lot {mechanism.lots[chances.argmin()].name} has more than its share of the failures"
            f" ({p_is(chances.min())}). The lots differ, or the law is wrong, and the pooled rate hides that."
        )
        findings.append(Finding("critical" if chances.min() < 0.01 else "warning", "lots_differ", message))
    return findings


def _on_wear_out(result: QualificationResult) -> list[Finding]:
    required = result.settings.requirement and result.settings.requirement.life
    judged = result.service_of(required, "requirement.life") if required else 0.0
    life, covered = max(judged, result.one_life or 0), result.covered(result.confidence)
    if covered >= life * (1 - 1e-9):
        return []
    shape = result.settings.weibull_shape
    rests = f"the assumed shape of {plain(shape)}" if shape else "a failure rate that stays constant"
    sure = "is shown to have" if covered < 0.999 * result.covered() else "has"
    message = (
        f"No specimen {sure} covered more than {percent(covered / life, 2, DOWN)} of the service life, or"
        f" {length_of_service(result, covered, DOWN)}. Short tests, however many, say nothing of wear-out: all that is"
        f" said of later times rests on {rests}."
    )
    return [Finding("warning", "wear_out_untested", message)]


def _margins(result: QualificationResult, slack: float) -> Margins | None:
    """`slack` is the factor by which the acceleration could be less."""
    if len(result.mechanisms) > 1:
        return None
    return margins(path_of(result.mechanisms[0].factors, result.confidence), max(slack, 1), 1)


def _on_the_rate(result: QualificationResult, most: float) -> Verdict:
    if result.unit != "h":
        problem = "A failure rate is by the hour, but the lots are in cycles. Give the life in years, with a band like"
        raise SettingError("requirement.failure_rate", f"{problem} {{swing: 40 K, cycles: 1/day}}; or require a life.")
    found, sure = result.failure_rate_fit(), f"With {result.sure}"
    lower, upper = found.lower or 0.0, found.upper or math.inf
    outcome: Outcome = "fail" if lower > most else "inconclusive"
    if upper <= most:
        outcome = "pass"
    bound = f"at least {amount(lower, 'FIT', DOWN)}" if outcome == "fail" else f"at most {amount(upper, 'FIT', UP)}"
    argument = f"{sure}, the failure rate in use is {bound}; {given(most, 'FIT')} is allowed."
    if outcome == "inconclusive":
        argument += (
            f" To show that would take {number(upper / most, 2, UP)} times as much testing, with no further failure."
        )
    verdict = Verdict(outcome, argument, "Failure rate in use", most, upper, "FIT", form="most", refuting=found.lower)
    return verdict.bearing_up_to(_margins(result, most / upper)) if outcome == "pass" else verdict


def _on_the_life(result: QualificationResult, life: Span, least: float) -> Verdict:
    service, shape = result.service_of(life, "requirement.life"), result.settings.weibull_shape
    found, sure = result.reliability(service, shape), f"With {result.sure}"
    outcome, length = outcome_of(found.lower, found.upper, least), given(*life)
    length = length_of_service(result, service) if life.unit == result.unit else length
    share = share_bound(found.upper or 0, UP) if outcome == "fail" else share_bound(found.lower or 0, DOWN)
    argument = (
        f"{sure}, {'at most' if outcome == 'fail' else 'at least'} {share} survive {length} in use"
        f"{f', if the Weibull shape is {plain(shape)}' if shape else ''}; {stated_percent(least)} is required."
    )
    if outcome == "inconclusive" and not (found.lower or shape):
        argument = (
            f"No specimen is shown to have survived {length} of use, and no Weibull shape was assumed to carry the"
            " test that far."
        )
    name = f"Reliability after {length} in use"
    verdict = Verdict(outcome, argument, name, least, found.lower, form="share", refuting=found.upper)
    if outcome != "pass":
        return verdict
    slack = first_zero(
        lambda log: (result.reliability(service * math.exp(log), shape).lower or 0) - least, 0.0, 0.2, 50.0
    )
    return verdict.bearing_up_to(_margins(result, math.exp(slack or 0)))
