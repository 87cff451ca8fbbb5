"""The findings on the durations, and the verdict on a planned test."""

from thermlib.errors import Finding
from thermlib.life.margins import margins
from thermlib.life.use import use_of
from thermlib.life.use_checks import service_findings, unmodelled_stresses
from thermlib.life.verdicts import Outcome, Verdict
from thermlib.questions.probabilistic_af.analysis import AccelerationResult
from thermlib.wording import celsius, chance, duration, given, number, series, stated_percent, stress_levels


def judge(sized: AccelerationResult) -> AccelerationResult:
    """A `planned_test` must cover one life with the confidence asked for."""
    findings, planned = [*sized.belief.findings, *_findings(sized)], sized.settings.planned_test
    findings += service_findings(sized.terms.service, sized.factors.energies.mean, counts_hours=True)
    findings += _further_stresses(sized)
    return sized.concluded(findings, [_verdict(sized, planned).despite(findings)] if planned else [])


def _further_stresses(result: AccelerationResult) -> list[Finding]:
    service, fit = result.terms.service, result.fit
    if fit is None:
        return unmodelled_stresses(service, "the bench test")
    use = use_of(service, fit.data, fit.model.relations)
    if not (use and use.stresses):
        return []
    message = (
        f"The duration holds only if the bench is at {series(stress_levels(use.stresses))}, as service is, or harsher."
    )
    return [Finding("warning", "temperature_only", message)]


def _findings(result: AccelerationResult) -> list[Finding]:
    hours, mission, bench = result.hours, result.factors.use, result.settings.bench.temperature
    findings = []
    if hours.published is None:
        message = (
            "The published method gives an acceleration factor that is not positive for a band, so it has no duration"
            " here."
        )
        findings.append(Finding("warning", "published_refused", message))
    elif hours.published < 0.95 * hours.damage_mean:
        message = (
            f"The published method gives {duration(hours.published)}, shorter than the {duration(hours.damage_mean)} "
            "of damage averaging. It averages life instead of damage, and a test that short would not cover one life."
        )
        findings.append(Finding("warning", "published_short", message))
    if hours.damage_mean > result.operating_hours * (1 + 1e-9):
        equivalent = celsius(mission.equivalent_temperature(result.factors.energies.mean), 0)
        message = (
            f"The bench, at {celsius(bench)}, is cooler than the use, at {equivalent}: the test slows ageing down."
            " Check both."
        )
        findings.append(Finding("warning", "bench_cooler_than_use", message))
    elif mission.high.max() > bench + 1e-6:
        message = (
            f"The mission reaches {celsius(mission.high.max())}, hotter than the bench. A mechanism that starts there"
            " is not tested."
        )
        findings.append(Finding("warning", "mission_hotter_than_bench", message))
    if result.operating_hours > 1000 * hours.damage_mean:
        message = (
            f"An acceleration factor of {number(result.operating_hours / hours.damage_mean, 2)} is very large. Make"
            " sure that the bench ages the part as service does."
        )
        findings.append(Finding("warning", "large_acceleration", message))
    if result.fit and bench > result.fit.data.kelvin.max() + 0.01:
        message = "The bench is hotter than any temperature at which the activation energy was measured."
        findings.append(Finding("warning", "bench_beyond_data", message))
    if not result.factors.energies.sd:
        findings.append(
            Finding(
                "note",
                "energy_certain",
                "The activation energy was taken as exact, so the test duration has no allowance for an error in it.",
            )
        )
    return findings


def _verdict(result: AccelerationResult, planned: float) -> Verdict:
    confidence, covered = result.confidence, result.coverage(planned)
    test = f"The planned test of {given(planned, 'h')} at {celsius(result.settings.bench.temperature)}"
    needed = f"{duration(result.hours.at_confidence)} is needed for {stated_percent(confidence)}"
    outcome: Outcome = (
        "pass" if planned >= result.hours.at_confidence else "fail" if covered <= 1 - confidence else "inconclusive"
    )
    if result.factors.certain:
        reason = (
            f"{test} {'covers' if outcome == 'pass' else 'does not cover'} one life, which takes"
            f" {duration(result.hours.at_confidence)}."
        )
    else:
        reason = f"{test} covers one life with a probability of {chance(covered)}; {needed}."
    needed_hours, name = (
        result.hours.at_confidence,
        f"Test at {celsius(result.settings.bench.temperature)} that covers one life",
    )
    verdict = Verdict(
        outcome, reason, name, needed_hours, planned, "h", "planned", result.fit.name if result.fit else ""
    )
    if outcome != "pass":
        return verdict
    bear = margins(result.path(), planned, needed_hours)
    return verdict.bearing_up_to(bear, bear.sentence("bench"))
