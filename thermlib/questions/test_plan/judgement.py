"""The findings on the chosen plan."""

import math
from dataclasses import replace

from thermlib.errors import Finding, Level
from thermlib.life.extrapolation import distance_of_extrapolation
from thermlib.life.settings import Requirement
from thermlib.life.use_checks import service_findings, unmodelled_stresses, unused_keys
from thermlib.life.verdicts import Outcome, Verdict
from thermlib.questions.test_plan.analysis import ENOUGH_CHANCE, Plan, PlanResult
from thermlib.wording import DOWN, UP, amount, celsius, chance, given, life_name, number, percent, plain, stated_percent


def judge(planned: PlanResult) -> PlanResult:
    """The chosen plan is adequate if it reaches the wanted `precision`, and is likely to show the `requirement`."""
    settings, service, energy = planned.settings, planned.terms.service, planned.planner.truth.coefficients[1]
    findings = [*planned.guess.findings, *_findings(planned), *service_findings(service, energy, counts_hours=False)]
    if planned.guess.fit is None:
        findings += unmodelled_stresses(service, "the plan")
        findings += unused_keys(settings, {"material": "the planning values are given"})
    verdicts = []
    judged = planned.chosen_for_each() if settings.precision or settings.requirement else {}
    for name, plan in judged.items():
        if settings.precision:
            verdicts.append(_on_precision(planned, plan, settings.precision).about(name))
        if settings.requirement:
            verdicts.append(_on_requirement(plan, settings.requirement).about(name))
    return planned.concluded(findings, [verdict.subject_to(findings) for verdict in verdicts])


def _on_precision(result: PlanResult, plan: Plan, wanted: float) -> Verdict:
    factor, subject = max(plan.factor(), plan.simulated.factor), f"{life_name(result.fraction)} {result.use}"
    reached = f"a factor of {number(factor, 3, UP)}" if factor < 100 else "no useful factor"
    argument = f"The chosen plan should give the {subject} to within {reached}; {plain(wanted)} is wanted."
    growth = (math.log(factor) / math.log(wanted)) ** 2
    if 1 < growth < 1000:
        argument += f" That takes about {number(growth * plan.units.sum(), 2, UP)} specimens."
    outcome: Outcome = "pass" if factor <= wanted else "inconclusive"
    return Verdict(
        outcome, argument, f"Precision factor of the {subject}", wanted, factor, basis="planned", form="most"
    )


def _on_requirement(plan: Plan, required: Requirement) -> Verdict:
    likely, claim = (
        plan.simulated.passing or 0.0,
        f"{stated_percent(required.reliability)} survive {given(*required.life)}",
    )
    argument = (
        f"If the planning values are right, the chance that the chosen plan shows that {claim} is"
        f" {percent(likely, 2, DOWN) if 0.01 < likely < 0.99 else chance(likely)};"
        f" {stated_percent(ENOUGH_CHANCE)} is enough."
    )
    outcome: Outcome = "pass" if likely >= ENOUGH_CHANCE else "inconclusive"
    return Verdict(
        outcome, argument, f"Chance of showing that {claim}", ENOUGH_CHANCE, likely, basis="planned", form="share"
    )


def _findings(result: PlanResult) -> list[Finding]:
    plan, findings = result.chosen, []
    for kelvin, none in zip(plan.kelvin, plan.chance_of_none, strict=True):
        if none > 0.1:
            message = f"In the chosen plan, the chance of no failure at {celsius(kelvin)} is {chance(none)}."
            findings.append(
                Finding("warning", "level_without_failures", f"{message} Raise that temperature, or test longer.")
            )
    state, message = distance_of_extrapolation(
        result.use.mission, result.planner.truth.coefficients[1], plan.kelvin, plan.kelvin.min(), "of the plan"
    )
    if state in ("warning", "critical"):
        findings.append(Finding("warning", "plan_extrapolates", f"The plan will need a long extrapolation. {message}"))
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
    if result.requirement and plan.simulated.passing is not None and plan.simulated.passing < ENOUGH_CHANCE:
        life = math.exp(
            replace(
                result.planner, z=float(result.planner.truth.distribution.quantile(1 - result.requirement.reliability))
            ).log_life
        )
        cure = (
            "More specimens or time would raise it."
            if life > result.requirement.life.amount
            else f"The planning values themselves give only {amount(life, result.settings.duration.unit)}."
        )
        message = (
            f"The chance that the chosen plan shows the requirement to be met is {chance(plan.simulated.passing)}."
            f" {cure}"
        )
        findings.append(Finding("warning", "unlikely_to_pass", message))
    own, available = sum(oven.specimens for oven in result.settings.plan or ()), result.settings.specimens
    if own and own != available:
        level: Level = "critical" if plan.name == "own" else "warning"
        message = f"The plan that was proposed has {own} specimens, but {available} are available."
        findings.append(Finding(level if own > available else "note", "plan_sizes_differ", message))
    return findings
