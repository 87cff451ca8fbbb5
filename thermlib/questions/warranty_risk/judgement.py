"""The verdicts on the reliability target and on the budget, and the findings behind them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from scipy import special

from thermlib.errors import Finding
from thermlib.inputs.settings.fields import Span
from thermlib.life import margins
from thermlib.life.acceleration import path_of
from thermlib.life.borrowing import concerns_of, least_favourable
from thermlib.life.fitted import LifeFit
from thermlib.life.required_life import decisive_life
from thermlib.life.use_checks import service_findings, unused_keys
from thermlib.life.verdicts import Outcome, Verdict, outcome_of
from thermlib.questions.warranty_risk.analysis import WarrantyResult
from thermlib.questions.warranty_risk.forecast import Forecast
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings
from thermlib.questions.warranty_risk.shapes import contradiction
from thermlib.stats.bounds import each_side
from thermlib.stats.ovens import widened
from thermlib.stats.results import Estimate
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
    plural,
    series,
    share_bound,
    stated_percent,
)

TARGET = "Reliability at the end of life"
BUDGET = "Warranty cost"


def judge(result: WarrantyResult) -> WarrantyResult:
    """Life data settles a requirement where it can. Otherwise the planned test must be enough to."""
    service, settings = result.terms.service, result.settings
    shared = service_findings(service, _energy(result), counts_hours=True)
    concerns = {fit.name: concerns_of([fit], service) for fit in result.fits}
    on_plan = _on_the_plan(result)
    everything = [*(finding for found in concerns.values() for finding in found), *shared, *on_plan]
    verdicts, against = [], []
    if settings.reliability:
        tested = [_target_by_data(result, fit, settings.reliability) for fit in result.fits]
        verdicts += [
            each.subject_to(shared + concerns[each.material]) for each in tested if each.merit != "inconclusive"
        ]
        unsettled = [each.material for each in tested if each.merit == "inconclusive"]
        if unsettled or not tested:
            against = _against_the_data(result, unsettled)
            planned = _after_data(_target_by_plan(result, settings.reliability), unsettled)
            verdicts.append(planned.subject_to(everything + against))
    if settings.budget:
        verdicts += [
            _budget_by_data(result, each).subject_to(shared + concerns[each[0].material]) for each in result.forecasts
        ]
        if not result.forecasts:
            verdicts.append(_budget_by_plan(result).subject_to(everything))
    return result.concluded([*everything, *against, *_findings(result)], verdicts)


def _energy(result: WarrantyResult) -> float | None:
    if result.sized:
        return result.sized.energy
    return min((fit.activation_energy_ev for fit in result.fits), default=None)


def _on_the_plan(result: WarrantyResult) -> list[Finding]:
    """The findings that bear on the demonstration test."""
    findings, assumed = [], result.settings.weibull_shape
    if result.sized:
        findings += [replace(each, accepted=None) for each in result.sized.findings if each.level == "critical"]
    if assumed:
        findings += [found for fit in result.fits if (found := contradiction(fit, assumed))]
    if result.unfitted:
        message = f"The target and the shape were not checked against the life data. {result.unfitted}"
        findings.append(Finding("warning", "data_not_fitted", message))
    return findings


def warranty_too_long(settings: WarrantyRiskSettings, life: float) -> list[Finding]:
    message = "The warranty is longer than the life, so its figures reach beyond what any test of one life covers."
    return [Finding("warning", "warranty_longer_than_life", message)] if settings.warranty.amount > life else []


def _findings(result: WarrantyResult) -> Iterator[Finding]:
    test, settings, predicted = result.test, result.settings, result.forecast
    yield from warranty_too_long(settings, result.life)
    if test.reliability_shown < test.reliability - 1e-9:
        yield Finding("warning", "target_not_demonstrated", _shortfall(result))
    if test.shape_bounds:
        least, most = (number(shape, 2) for shape in test.shape_bounds)
        message = f"The life data allows Weibull shapes from {least} to {most}. The demonstration test allows for all."
        yield Finding("note", "shape_from_fit", message)
    if predicted:
        yield from least_favourable(result.fits, predicted.fit)
    if predicted and predicted.best_estimate < 0.001 * (settings.fleet_size or 0):
        message = (
            "The claims forecast lies far out in the early tail of the life distribution, where the data says little, "
            "and covers thermal wear-out only. Faults of manufacture and other causes come on top."
        )
        yield Finding("warning", "forecast_in_tail", message)
    yield from _unused(result)


def _unused(result: WarrantyResult) -> list[Finding]:
    settings, use = result.settings, result.terms.service.settings
    no_forecast = None if result.forecast else "a forecast of claims needs life data and a fleet"
    unjudged = None if result.fits and settings.reliability else no_forecast
    findings = unused_keys(
        settings, dict.fromkeys(["temperature_uncertainty", "usage_uncertainty"], unjudged), "warning"
    )
    if settings.shipments and no_forecast:
        findings.append(
            Finding("warning", "no_forecast", "There is no life data, so claims are not forecast for each period.")
        )
    reasons = {
        "simulations": no_forecast,
        "material": None if result.fits else "no life data was used",
        "cost_per_claim": None if settings.fleet_size else "there is no fleet",
    }
    findings += unused_keys(settings, reasons)
    if not (result.fits or result.sized):
        how = (
            "its acceleration factor is given"
            if settings.acceleration_factor
            else "it is taken to run at use conditions"
        )
        keys = [
            "temperature",
            *([] if use.cycle_bands else ["profile"]),
            "logger",
            "self_heating",
            "idle_temperature",
            "stresses",
            "swing",
            "frequency",
        ]
        findings += unused_keys(use, dict.fromkeys(keys, f"the demonstration test is all there is, and {how}"))
    return findings


def _shortfall(result: WarrantyResult) -> str:
    test = result.test
    more = f", or {plural(test.specimens_needed, 'specimen')}" if test.specimens_needed else ""
    return (
        f"Even if it ends as planned, a test of {plural(test.specimens, 'specimen')} for"
        f" {duration(test.hours, result.unit)} shows a reliability of only {percent(test.reliability_shown, 3, DOWN)},"
        f" not {stated_percent(test.reliability)}. That takes {duration(test.hours_needed, result.unit)}{more}."
    )


def _target_by_data(result: WarrantyResult, fit: LifeFit, target: float) -> Verdict:
    use, hours, fraction, confidence = result.use(fit), result.operating_hours, round(1 - target, 12), result.confidence
    deciding = fit.settled_for(fraction, use, hours, confidence)
    known = decisive_life(deciding, use, fraction, hours, confidence)
    life = _with_the_mission_uncertain(result, fit, known)
    outcome = outcome_of(life.lower, life.upper, hours)
    if outcome == "inconclusive":
        return Verdict(outcome, "", TARGET, target, None, material=fit.name)
    # A life that may be shorter by some factor is as a service that is longer by it.
    side = (known.lower, life.lower) if outcome == "pass" else (known.upper, life.upper)
    reliability = partial(
        deciding.reliability,
        Span(hours * (side[0] or 1) / (side[1] or 1), result.unit),
        use.mission,
        stresses=use.stresses,
        confidence=confidence,
        method=fit.settings.bounds,
        near=target,
    )
    subject = f"by the life data, the reliability after {given(hours, result.unit)} {use}"
    subject += "" if life is known else ", allowing for the mission's uncertainty,"
    verdict = Verdict.on(each_side(reliability), target, "", subject, stated_percent(target), share_bound, confidence)
    verdict = replace(verdict, name=TARGET, form="share").about(fit.name)
    if verdict.merit == "pass" and life.lower and life.lower >= hours:
        return verdict.bearing_up_to(
            margins.margins(margins.of_life(fit, use, fraction, confidence), life.lower, hours)
        )
    return verdict


def _with_the_mission_uncertain(result: WarrantyResult, fit: LifeFit, life: Estimate) -> Estimate:
    settings, mission, energy = result.settings, result.use(fit).mission, fit.activation_energy_ev
    if not (settings.temperature_uncertainty or settings.usage_uncertainty):
        return life
    z, middle = float(special.ndtri(result.confidence)), math.log(life.estimate)
    hotter = mission.shifted(z * settings.temperature_uncertainty).log_rate(energy) - mission.log_rate(energy)
    reach = math.hypot(hotter, z * math.sqrt(math.log1p(settings.usage_uncertainty**2)))
    lower, upper = (
        bound and math.exp(widened(middle, math.log(bound), reach) or 0) for bound in (life.lower, life.upper)
    )
    return replace(life, lower=lower, upper=upper)


def _against_the_data(result: WarrantyResult, unsettled: list[str]) -> list[Finding]:
    """What stands against resting the target on a test, beyond that test's own size."""
    findings, target, settings = [], result.settings.reliability or 0, result.settings
    for fit in (fit for fit in result.fits if fit.name in unsettled):
        use = result.use(fit)
        span = Span(result.operating_hours, result.unit)
        estimate = fit.reliability(span, use.mission, stresses=use.stresses, method="wald").estimate
        if estimate < target:
            message = (
                f"The life data puts the reliability at {percent(estimate, 3, DOWN)}, below the target of"
                f" {stated_percent(target)}. A test that could show the target is then very unlikely to end as planned."
            )
            findings.append(Finding("critical", "unlikely_to_pass", about(fit.name, message)))
    if result.fits and (settings.temperature_uncertainty or settings.usage_uncertainty):
        message = "The demonstration test covers the mission as stated, and does not allow for its uncertainty."
        findings.append(Finding("warning", "mission_taken_as_known", message))
    return findings


def _after_data(planned: Verdict, unsettled: list[str]) -> Verdict:
    if not unsettled:
        return planned
    whose = f" of {series(unsettled)}" if any(unsettled) else ""
    argument = f"The life data does not settle the reliability{whose}, so it rests on the demonstration test."
    return replace(planned, argument=f"{argument} {planned.argument}", material=series(unsettled))


def _target_by_plan(result: WarrantyResult, target: float) -> Verdict:
    test = result.test
    if test.reliability_shown < target - 1e-9:
        return Verdict(
            "inconclusive", _shortfall(result), TARGET, target, test.reliability_shown, basis="planned", form="share"
        )
    allowed = f"at most {plural(test.failures, 'failure')}" if test.failures else "no failure"
    argument = (
        f"If {plural(test.specimens, 'specimen')} run for {duration(test.hours, result.unit)} with {allowed}, a"
        f" reliability of {percent(max(test.reliability_shown, target), 3, DOWN)} will be shown with"
        f" {stated_percent(test.confidence)} confidence; {stated_percent(target)} is required."
    )
    verdict = Verdict("pass", argument, TARGET, target, test.reliability_shown, basis="planned", form="share")
    if result.sized is None:
        return verdict
    bear = margins.margins(
        path_of(result.sized.factors, result.confidence), max(test.hours, test.hours_needed), test.hours_needed
    )
    return verdict.bearing_up_to(bear, "bench")


def _budget_by_data(result: WarrantyResult, forecasts: list[Forecast]) -> Verdict:
    budget, cost, fleet, confidence = (
        result.settings.budget,
        result.settings.cost_per_claim,
        result.settings.fleet_size,
        result.confidence,
    )
    assert budget and cost and fleet
    worst, affordable = forecasts[0], budget.amount / cost.amount
    chances, reserve = [each.exceeds(affordable)[0] for each in forecasts], worst.reserve_claims * cost.amount
    outcome: Outcome = "fail" if min(chances) >= confidence else "inconclusive"
    if reserve <= budget.amount:
        outcome = "pass"
    over = chance(min(chances) if outcome == "fail" else max(chances))
    argument = (
        f"With {stated_percent(confidence)} confidence, the warranty costs at most"
        f" {amount(reserve, cost.currency, UP)}. The chance of exceeding the budget of"
        f" {given(*budget)} is {over}."
    )
    verdict = Verdict(outcome, argument, BUDGET, budget.amount, reserve, cost.currency, form="most").about(
        worst.material
    )
    if outcome != "pass":
        return verdict
    slack = min(each.slack(fleet, affordable, confidence) for each in forecasts)
    path = margins.of_life(worst.fit, result.use(worst.fit), min(max(affordable, 0.5) / fleet, 0.999), confidence)
    return verdict.bearing_up_to(margins.margins(path, slack * worst.operating_hours, worst.operating_hours))


def _budget_by_plan(result: WarrantyResult) -> Verdict:
    """By the claims that the planned test would leave possible, and the chance of the fleet having more."""
    budget, cost = result.settings.budget, result.settings.cost_per_claim
    assert budget and cost
    reserve = cost.amount * result.claims_by_plan()
    argument = (
        f"If the demonstration test ends as planned, it will show that the warranty costs at most"
        f" {amount(reserve, cost.currency, UP)}; the budget is {given(*budget)}."
    )
    outcome: Outcome = "pass" if reserve <= budget.amount else "inconclusive"
    return Verdict(outcome, argument, BUDGET, budget.amount, reserve, cost.currency, "planned", form="most")
