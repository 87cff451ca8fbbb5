"""The findings on the chosen plan."""

import math
from dataclasses import replace

from thermlib.errors import Finding
from thermlib.questions.test_plan.analysis import PlanResult
from thermlib.wording import amount, celsius, chance, number


def judge(planned: PlanResult) -> PlanResult:
    """Say what could go wrong with the chosen plan."""
    return planned.concluded([*planned.guess.findings, *_findings(planned)])


def _findings(result: PlanResult) -> list[Finding]:
    plan, findings = result.chosen, []
    for kelvin, none in zip(plan.kelvin, plan.chance_of_none, strict=True):
        if none > 0.1:
            message = f"In the chosen plan, the chance of no failure at {celsius(kelvin)} is {chance(none)}."
            findings.append(
                Finding("warning", "level_without_failures", f"{message} Raise that temperature, or test longer.")
            )
    if len(plan.kelvin) < 3:
        findings.append(
            Finding(
                "warning",
                "two_levels",
                "With two temperatures, the chosen plan cannot show a bend in the Arrhenius line.",
            )
        )
    if plan.expected_failures.sum() < 10:
        message = (
            f"The chosen plan expects only {number(plan.expected_failures.sum(), 2)} failures, so its bounds will be"
            " wider than the large-sample figure."
        )
        findings.append(Finding("warning", "few_expected_failures", message))
    if result.requirement and plan.simulated.passing is not None and plan.simulated.passing < 0.8:
        life = math.exp(
            replace(
                result.planner, z=float(result.planner.truth.distribution.quantile(1 - result.requirement.reliability))
            ).log_life
        )
        cure = (
            "More specimens or time would raise it."
            if life > result.requirement.life.amount
            else f"The planning values themselves give only {amount(life)}."
        )
        message = (
            f"The chance that the chosen plan shows the requirement to be met is {chance(plan.simulated.passing)}."
            f" {cure}"
        )
        findings.append(Finding("warning", "unlikely_to_pass", message))
    if (
        result.settings.plan
        and (own := sum(oven.specimens for oven in result.settings.plan)) != result.settings.specimens
    ):
        findings.append(
            Finding(
                "note",
                "plan_sizes_differ",
                f"The campaign's own plan has {own} specimens, and the others {result.settings.specimens}.",
            )
        )
    return findings
