"""The findings on the durations, and the verdict on a planned test."""

from thermlib.errors import Finding
from thermlib.life.acceleration import path_of
from thermlib.life.law_checks import on_the_factor, untested_part
from thermlib.life.margins import margins
from thermlib.life.use_checks import service_findings, unused_keys
from thermlib.life.verdicts import Outcome, Verdict
from thermlib.questions.probabilistic_af.analysis import AccelerationResult
from thermlib.wording import NEAREST, UP, chance, duration, given, number, plain, stated_percent


def judge(sized: AccelerationResult) -> AccelerationResult:
    """A `planned_test` must cover one life with the confidence asked for."""
    service, law, planned = sized.terms.service, sized.factors.law, sized.planned
    findings = [*sized.acceleration.findings, *_on_the_published(sized), *on_the_factor(sized.factors, "bench")]
    findings += untested_part(service, [sized.unit])
    findings += service_findings(service, sized.energy if sized.unit == "h" else None, counts_hours=True)
    no_heat = None if law.thermal else "no law is for temperature"
    findings += unused_keys(sized.settings.bench, {"fluctuation": no_heat, "offset": no_heat}, "warning")
    return sized.concluded(findings, [_verdict(sized, planned).subject_to(findings)] if planned else [])


def _on_the_published(result: AccelerationResult) -> list[Finding]:
    hours, law = result.hours, result.factors.law
    if hours.published is None and law.energy and not law.stresses:
        message = (
            "The published method gives an acceleration factor that is not positive for a band, so it has no duration"
            " here."
        )
        return [Finding("warning", "published_refused", message)]
    if hours.published and hours.published < 0.95 * hours.damage_mean:
        message = (
            f"The published method gives {duration(hours.published, result.unit, NEAREST)}, shorter than the"
            f" {duration(hours.damage_mean, result.unit)} of damage averaging. It averages life instead of damage, and"
            " a test that short would not cover one life."
        )
        return [Finding("warning", "published_short", message)]
    return []


def needed_length(result: AccelerationResult) -> str:
    """Ageing by a Q10 is counted in days."""
    length = result.hours.at_confidence
    days = f" ({number(round(length / 24, 9), 4, UP)}\u00a0days)" if result.settings.q10 and result.unit == "h" else ""
    return duration(length, result.unit) + days


def _verdict(result: AccelerationResult, planned: float) -> Verdict:
    confidence, covered, length = result.confidence, result.coverage(planned), result.hours.at_confidence
    in_days = result.settings.q10 and result.unit == "h" and round(planned / 24, 2) == round(planned / 24, 9)
    stated = f"{plain(planned / 24)}\u00a0days" if in_days else given(planned, result.unit)
    test = f"The planned test of {stated} at {result.on_the_bench}"
    outcome: Outcome = "fail" if covered <= 1 - confidence else "inconclusive"
    if planned >= length * (1 - 1e-9):
        outcome = "pass"
    if result.factors.certain:
        covers = "covers" if outcome == "pass" else "does not cover"
        reason = f"{test} {covers} one life, which takes {needed_length(result)}."
    else:
        needed = (
            f"{needed_length(result)} {'is' if result.unit == 'h' else 'are'} needed for {stated_percent(confidence)}"
        )
        reason = f"{test} covers one life with a probability of {chance(covered)}; {needed}."
    name, material = f"Test at {result.on_the_bench} that covers one life", result.fit.name if result.fit else ""
    verdict = Verdict(outcome, reason, name, length, planned, result.unit, "planned", material)
    if outcome != "pass":
        return verdict
    return verdict.bearing_up_to(margins(path_of(result.factors, confidence), max(planned, length), length), "bench")
