"""The findings on each material, and the verdict on the requirement."""

from thermlib.errors import Finding
from thermlib.life.settings import Requirement
from thermlib.life.verdicts import Verdict, outcome_of
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import Candidate, Group
from thermlib.stats.calibration import WIDENED
from thermlib.wording import about, amount, distribution_name, given, life_name, series


def judge(predicted: FitResult) -> FitResult:
    """Pass if even the lower bound meets the requirement, and no finding is critical."""
    findings, verdicts = [], []
    for group in predicted.groups:
        own = [*group.checks.findings, *_findings(group)]
        findings += own
        if predicted.requirement:
            verdicts.append(_verdict(group, predicted.requirement).despite(own))
    return predicted.concluded(findings, verdicts)


def _shows(candidate: Candidate, required: Requirement) -> bool:
    return outcome_of(candidate.life.lower if candidate.life else None, None, required.life.amount) == "pass"


def _findings(group: Group) -> list[Finding]:
    settings, name = group.fit.settings, group.name
    findings = [finding for entry in group.interactions if (finding := entry.finding(name))]
    findings += group.index.findings(name, "note") if group.index else []
    own = group.chosen
    if own.delta_aicc > 6:
        best = distribution_name(next(iter(group.ranking)))
        message = f"The {best} distribution fits clearly better than the chosen {distribution_name(own.distribution)}."
        findings.append(Finding("warning", "distribution_poor", about(name, message)))
    if (required := group.settings.requirement) and _shows(own, required):
        dissent = [distribution_name(rival.distribution) for rival in group.rivals if not _shows(rival, required)]
        if dissent:
            message = (
                f"The verdict depends on the distribution. The data fits the {series(dissent)} about as well or "
                "better, and then the requirement is not shown. Choose one on physical grounds, or test more specimens."
            )
            automatic = settings.distribution == "auto"
            findings.append(
                Finding("critical" if automatic else "warning", "distribution_matters", about(name, message))
            )
    if settings.bounds != "calibrated" and group.fit.data.failures < 100:
        message = "Uncalibrated bounds were asked for. With so few failures they hold less often than they state."
        findings.append(Finding("warning", "bounds_uncalibrated", message))
    reported = [
        *group.parameters.values(),
        *group.lives.values(),
        *([group.key_life] if group.key_life and required else []),
    ]
    if any(estimate.method == WIDENED for estimate in reported):
        large = group.fit.bounds.calibration.schedule is None
        cause = (
            "The test is too large to need simulating"
            if large
            else "There are too few failures to simulate the test reliably"
        )
        message = f"{cause}, so some bounds are likelihood-ratio bounds, widened to be conservative."
        findings.append(Finding("note" if large else "warning", "bounds_fallback", about(name, message)))
    return findings


def _verdict(group: Group, requirement: Requirement) -> Verdict:
    assert group.key_life
    required, unit = requirement.life
    return Verdict.on(
        group.key_life,
        required,
        f"the {life_name(group.key_fraction)} {group.use}",
        given(required, unit),
        lambda life, rounding: amount(life, unit, rounding),
        group.confidence,
    ).about(group.name)
