"""The findings and verdicts on a warranty that starts from a failure rate."""

from dataclasses import replace

from scipy import special

from thermlib.errors import Finding
from thermlib.life.law_checks import untested_part
from thermlib.life.use_checks import service_findings, unused_keys
from thermlib.life.verdicts import Outcome, Verdict, outcome_of
from thermlib.questions.qualification.judgement import findings_of
from thermlib.questions.warranty_risk.from_rate import RateResult
from thermlib.questions.warranty_risk.judgement import BUDGET, TARGET, warranty_too_long
from thermlib.wording import DOWN, UP, amount, given, plain, share_bound, stated_percent


def judge(result: RateResult) -> RateResult:
    """The reliability target is judged on the bound, and the budget on the reserve."""
    settings, findings, verdicts = result.settings, _findings(result), []
    if settings.reliability:
        verdicts.append(_on_the_target(result, settings.reliability))
    if settings.budget:
        verdicts.append(_on_the_budget(result))
    return result.concluded(findings, [verdict.subject_to(findings) for verdict in verdicts])


def _on_the_target(result: RateResult, target: float) -> Verdict:
    least, most = 1 - result.failed_by(result.operating), 1 - result.least_failed_by(result.operating)
    outcome = outcome_of(least, most, target)
    bound = f"at most {share_bound(most, UP)}" if outcome == "fail" else f"at least {share_bound(least, DOWN)}"
    argument = f"With {result.sure}, {bound} survive the service life; {stated_percent(target)} is required."
    return Verdict(outcome, argument, TARGET, target, least, form="share", refuting=most)


def _on_the_budget(result: RateResult) -> Verdict:
    budget, cost, fleet = result.settings.budget, result.settings.cost_per_claim, result.settings.fleet_size
    assert budget and cost and fleet
    reserve = cost.amount * result.claims_at(result.confidence)
    within = special.bdtr(min(budget.amount // cost.amount, fleet), fleet, result.least_failed_by(result.warranted))
    outcome: Outcome = "pass" if reserve <= budget.amount else "inconclusive"
    argument = f"With {result.sure}, the warranty costs at most {amount(reserve, cost.currency, UP)}"
    if outcome != "pass" and within <= 1 - result.confidence:
        outcome, argument = "fail", f"{argument}, and more than the budget of {given(*budget)}."
    else:
        argument += f"; the budget is {given(*budget)}."
    return Verdict(outcome, argument, BUDGET, budget.amount, reserve, cost.currency, form="most")


def _beyond_the_test(result: RateResult) -> list[Finding]:
    """Pooling the hours of lots that stopped short of the time that is judged needs a shape, which the user assumes."""
    settings, tested = result.settings, result.qualification
    if not tested or settings.weibull_shape or tested.settings.weibull_shape:
        return []
    judged = max(result.operating if settings.reliability else 0, result.warranted if settings.budget else 0)
    if min(each.covered_by_all(result.confidence) for each in tested.mechanisms) >= judged * (1 - 1e-9):
        return []
    message = (
        "The verdict reaches beyond what a lot has covered, and takes the failure rate to stay constant. To assume"
        " that, set `weibull_shape: 1`; for wear-out, a higher shape."
    )
    return [Finding("critical", "shape_not_stated", message)]


def _on_the_data_sheet(result: RateResult) -> list[Finding]:
    sheet, shape = result.settings.failure_rate, result.settings.weibull_shape or 1
    if not sheet:
        return []
    exact = "exact and " if sheet.confidence is None else ""
    message = f"The data sheet's failure rate was taken as {exact}constant. It says nothing of wear-out."
    message += " If it is a bound, give its 'confidence'." if exact else ""
    findings = [Finding("warning", "rate_constant", message), *untested_part(result.terms.service, ["h"])]
    findings += unused_keys(sheet, {"failures": None if sheet.confidence else "the rate has no confidence"}, "warning")
    if shape != 1:
        message = f"A data sheet's rate is constant, so the Weibull shape of {plain(shape)} was not used."
        findings.append(Finding("critical", "unused_key", message))
    return findings


def _findings(result: RateResult) -> list[Finding]:
    settings, tested = result.settings, result.qualification
    findings = [*result.acceleration.findings, *service_findings(result.terms.service, None, counts_hours=True)]
    if tested:
        findings += [
            each for each in findings_of(tested) if each.level == "critical" or each.code == "wear_out_untested"
        ]
    findings += _on_the_data_sheet(result) + _beyond_the_test(result) + warranty_too_long(settings, result.life)
    if result.has_life_data:
        message = "The warranty starts from a failure rate, and leaves out the wear-out that the life data shows."
        findings.append(Finding("critical", "data_not_used", message))
    why = "the claims come from a failure rate"
    grave = unused_keys(settings, dict.fromkeys(["temperature_uncertainty", "usage_uncertainty"], why), "critical")
    keys = ["failures_allowed", "test_duration", "acceleration_factor", "material", "simulations"]
    reasons = dict.fromkeys(keys, why) | {"cost_per_claim": None if settings.fleet_size else "there is no fleet"}
    return [replace(each, accepted=None) for each in findings] + grave + unused_keys(settings, reasons, "warning")
