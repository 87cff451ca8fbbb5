"""The findings on the demonstration test and the forecast, and the verdict on the budget."""

from thermlib.errors import Finding
from thermlib.life.verdicts import Outcome, Verdict
from thermlib.questions.warranty_risk.analysis import WarrantyResult
from thermlib.questions.warranty_risk.forecast import Forecast
from thermlib.wording import (
    DOWN,
    UP,
    about,
    amount,
    chance,
    duration,
    given,
    number,
    percent,
    plain,
    plural,
    stated_percent,
)


def judge(result: WarrantyResult) -> WarrantyResult:
    """The reserve must stay within the `budget`."""
    settings, findings = result.settings, list(result.borrowed)
    if result.forecast is None and (settings.budget or settings.shipments):
        message = "There is no life data, so claims cannot be forecast: the budget and the shipments were not assessed."
        findings.append(Finding("warning", "no_forecast", message))
    if result.sized:
        findings += [finding for finding in result.sized.findings if finding.level == "critical"]
    findings += _findings(result)
    verdicts = [_verdict(result, result.forecast).despite(findings)] if result.forecast and settings.budget else []
    return result.concluded(findings, verdicts)


def _findings(result: WarrantyResult) -> list[Finding]:
    test, settings, findings = result.test, result.settings, []
    if settings.warranty > result.life:
        message = "The warranty is longer than the life, so its figures reach beyond what any test of one life covers."
        findings.append(Finding("warning", "warranty_longer_than_life", message))
    if "planned" in result.durations and test.reliability_shown < test.reliability - 1e-9:
        message = (
            f"Even if passed, {plural(test.specimens, 'specimen')} for {given(test.hours, 'h')} demonstrate a"
            f" reliability of only {percent(test.reliability_shown, 3, DOWN)}, not {stated_percent(test.reliability)}."
            f" That takes {duration(test.hours_needed)}"
        )
        more = f", or {plural(test.specimens_needed, 'specimen')}" if test.specimens_needed else ""
        findings.append(Finding("warning", "target_not_demonstrated", f"{message}{more}."))
    if not settings.weibull_shape:
        message = f"The demonstration test takes the fitted Weibull shape, {number(test.shape)}, as exact."
        findings.append(Finding("note", "shape_from_fit", message))
    if (predicted := result.forecast) and predicted.best_estimate < 0.001 * (settings.fleet_size or 0):
        message = (
            "The claims forecast lies far out in the early tail of the life distribution, where the data says little, "
            "and covers thermal wear-out only. Faults of manufacture and other causes come on top."
        )
        findings.append(Finding("warning", "forecast_in_tail", message))
    return findings


def _verdict(result: WarrantyResult, predicted: Forecast) -> Verdict:
    budget, cost, confidence = (result.settings.budget, result.settings.cost_per_claim, result.confidence)
    assert budget and cost
    over, reserve = predicted.exceeds(budget.amount / cost.amount)[0], predicted.reserve_claims * cost.amount
    outcome: Outcome = "pass" if reserve <= budget.amount else "fail" if over >= confidence else "inconclusive"
    reason = (
        f"With {stated_percent(confidence)} confidence, the warranty costs at most"
        f" {amount(reserve, cost.currency, UP)}. The chance of exceeding the budget of"
        f" {plain(budget.amount)}\u00a0{cost.currency} is {chance(over)}."
    )
    return Verdict(outcome, about(predicted.material, reason))
