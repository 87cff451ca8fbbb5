"""Warranty claims from what is already known: a finished qualification, or a data sheet's failure rate."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from thermlib.errors import Finding, SettingError, needed
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.acceleration import Acceleration, Test, stated_acceleration
from thermlib.life.outcome import Result, Terms
from thermlib.life.use_checks import service_findings, unused_keys
from thermlib.life.verdicts import Outcome, Verdict
from thermlib.questions.qualification.analysis import QualificationResult
from thermlib.questions.qualification.judgement import findings_of
from thermlib.questions.warranty_risk.analysis import service_life
from thermlib.questions.warranty_risk.settings import DataSheet, WarrantyRiskSettings
from thermlib.stats.laws import Law
from thermlib.stats.rates import Count, quantiles
from thermlib.stats.results import Estimate
from thermlib.wording import DOWN, UP, amount, given, percent, plain, stated_percent

_LEVELS = (np.arange(2000) + 0.5) / 2000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RateResult(Result):
    section = "warranty_risk"
    settings: WarrantyRiskSettings
    qualification: QualificationResult | None
    acceleration: Acceleration
    """From a data sheet's conditions to use."""
    operating: float
    """In one life."""
    life: float
    """In the warranty's unit."""

    @property
    def shape(self) -> float:
        tested = self.qualification and (self.settings.weibull_shape or self.qualification.settings.weibull_shape)
        return tested or 1.0

    @property
    def warranted(self) -> float:
        """The operating time within the warranty."""
        return self.operating * self.settings.warranty.amount / self.life

    def hazard(self, service: float, p: np.ndarray) -> np.ndarray:
        """Quantiles of what the cumulative hazard may be."""
        if self.qualification:
            return self.qualification.hazard_quantiles(service, self.shape, p)
        sheet, law = self.settings.failure_rate, self.acceleration.law
        assert sheet
        factors = law.factor(self.terms.service.timed, Test.of(sheet, "").mission, law.draws[0])
        hazards = sheet.value * 1e-9 * service / factors
        if sheet.confidence is None:
            return quantiles(hazards, law.draws[1], p)
        exposures = special.gammaincinv(sheet.failures + 1, sheet.confidence) / hazards
        return Count(sheet.failures, np.log(exposures), law.draws[1]).upper(p)

    def failed_by(self, service: float) -> float:
        """The upper bound on the share."""
        return -math.expm1(-float(self.hazard(service, np.array(self.confidence))))

    @cached_property
    def _shares(self) -> np.ndarray:
        """Equally likely shares that fail within the warranty."""
        return -np.expm1(-self.hazard(self.warranted, _LEVELS))

    @property
    def quoted_share(self) -> float | None:
        """That which fails within the warranty at a data sheet's own figure."""
        sheet = self.settings.failure_rate
        if sheet is None:
            return None
        factor = float(self.acceleration.law.factor(self.terms.service.timed, Test.of(sheet, "").mission))
        return -math.expm1(-sheet.value * 1e-9 * self.warranted / factor)

    def claims_at(self, p: float) -> int:
        """The number that the fleet's claims stay within, with this probability."""
        fleet = self.settings.fleet_size or 0
        enough, too_few = fleet, -1
        while enough - too_few > 1:
            middle = (enough + too_few) // 2
            if special.bdtr(middle, fleet, self._shares).mean() >= p:
                enough = middle
            else:
                too_few = middle
        return enough

    @property
    def expected_claims(self) -> float:
        """At a data sheet's figure; else over all that the test leaves possible."""
        return (self.settings.fleet_size or 0) * (self.quoted_share or float(self._shares.mean()))

    def periods(self) -> list[float]:
        """The expected claims in each period of the shipments."""
        plan, warranty = self.settings.shipments, self.settings.warranty.amount
        if plan is None:
            return []
        ages = np.minimum(plan.period.amount * np.arange(math.ceil(warranty / plan.period.amount - 1e-9) + 1), warranty)
        hazard = -math.log1p(-min(self.expected_claims / sum(plan.units), 1 - 1e-15))
        return np.convolve(-np.diff(np.exp(-hazard * (ages / warranty) ** self.shape)), plan.units).tolist()

    def inputs(self) -> list[Any]:
        return [self.qualification.settings, *self.qualification.inputs()] if self.qualification else []

    def views(self) -> Any:
        from thermlib.questions.warranty_risk.views import FROM_RATE

        return FROM_RATE

    def numbers(self) -> dict[str, Any]:
        cost, tail, forecast = self.settings.cost_per_claim, (1 - self.confidence) / 2, None
        if self.settings.fleet_size:
            claims = Estimate(
                self.expected_claims, self.claims_at(tail), self.claims_at(1 - tail), "prediction interval"
            )
            reserve = self.claims_at(self.confidence)
            forecast = {
                "warranty_operating_hours": self.warranted,
                "claims_at_best_estimate": self.expected_claims if self.quoted_share else None,
                "claims": claims,
                "cost": cost and claims.map(lambda count: count * cost.amount),
                "reserve_claims": reserve,
                "reserve": cost and reserve * cost.amount,
                "expected_claims_by_period": self.periods(),
            }
        return {
            "starts_from": "qualification" if self.qualification else "failure_rate",
            "currency": cost and cost.currency,
            "weibull_shape": self.shape,
            "warranty_fraction": self.failed_by(self.warranted),
            "reliability": 1 - self.failed_by(self.operating),
            "forecast": forecast,
        }


def claims_from_rate(
    qualification: QualificationResult | None = None, *, use: UseLike, confidence: float = 0.95, **keys: Any
) -> RateResult:
    """The keywords are the keys of the `warranty_risk` section. Its `failure_rate` goes before a `qualification`."""
    settings, terms = validate(WarrantyRiskSettings, keys), Terms.of(use, confidence, 1)
    life, acceleration = service_life(terms, settings), Acceleration(Law(()))
    if sheet := settings.failure_rate:
        qualification, acceleration = None, _from_data_sheet(sheet, terms)
    elif not isinstance(qualification, QualificationResult):
        raise SettingError("test", "This should be what assess_qualification gives.")
    elif not qualification.terms.agrees_with(terms):
        raise SettingError("test", "This was judged for another use or confidence. Give both questions the same ones.")
    operating = terms.service.one_life(qualification.unit if qualification else "h")
    operating = needed(operating, "use.life", "in the unit of the failure rate", "life: 10 years")
    return RateResult(
        terms=terms,
        settings=settings,
        qualification=qualification,
        acceleration=acceleration,
        operating=operating,
        life=life,
    )


def _from_data_sheet(sheet: DataSheet, terms: Terms) -> Acceleration:
    if sheet.from_fit:
        raise SettingError("failure_rate", "State the data sheet's own law; a fitted one is for another part.")
    if not (sheet.kelvin or sheet.levels or sheet.states_a_law):
        message = (
            f"The failure rate of {given(sheet.value, 'FIT')} was taken to hold at the use conditions. If it is"
            " quoted at"
            " others, give its 'temperature' and 'activation_energy' beside its 'value'."
        )
        return Acceleration(Law(()), None, (Finding("warning", "rate_as_quoted", message),))
    try:
        return stated_acceleration(sheet, terms.service, "h", [Test.of(sheet, "")])
    except SettingError as error:
        key = error.key if error.key.startswith("use") else f"failure_rate.{error.key}".rstrip(".")
        raise SettingError(key, error.problem) from None


def judge(result: RateResult) -> RateResult:
    """The reliability target is judged on the bound, and the budget on the reserve."""
    settings, findings, verdicts = result.settings, _findings(result), []
    sure = f"With {stated_percent(result.confidence)} confidence"
    if target := settings.reliability:
        least = 1 - result.failed_by(result.operating)
        outcome: Outcome = "pass" if least >= target else "inconclusive"
        argument = (
            f"{sure}, at least {percent(least, 3, DOWN).lstrip('<> ')} survive the service life;"
            f" {stated_percent(target)} is required."
        )
        verdicts.append(Verdict(outcome, argument, "Reliability at the end of life", target, least, form="share"))
    if (budget := settings.budget) and (cost := settings.cost_per_claim):
        reserve = cost.amount * result.claims_at(result.confidence)
        argument = (
            f"{sure}, the warranty costs at most {amount(reserve, cost.currency, UP)}; the budget is {given(*budget)}."
        )
        outcome = "pass" if reserve <= budget.amount else "inconclusive"
        verdicts.append(Verdict(outcome, argument, "Warranty cost", budget.amount, reserve, cost.currency, form="most"))
    return result.concluded(findings, [verdict.despite(findings) for verdict in verdicts])


def _beyond_the_test(result: RateResult) -> list[Finding]:
    """A verdict on later times than any specimen has covered needs a shape, and that is for the user to assume."""
    settings, tested = result.settings, result.qualification
    judged = max(result.operating if settings.reliability else 0, result.warranted if settings.budget else 0)
    if (
        not tested
        or settings.weibull_shape
        or tested.settings.weibull_shape
        or tested.covered(result.confidence) >= judged
    ):
        return []
    message = (
        "The verdict reaches beyond what any specimen has covered, and takes the failure rate to stay constant."
        " To assume"
        " that, set `weibull_shape: 1`; for wear-out, a higher shape."
    )
    return [Finding("critical", "shape_not_stated", message)]


def _findings(result: RateResult) -> list[Finding]:
    settings, sheet, tested = result.settings, result.settings.failure_rate, result.qualification
    findings = [*result.acceleration.findings, *service_findings(result.terms.service, None, counts_hours=True)]
    if tested:
        findings += [
            each for each in findings_of(tested) if each.level == "critical" or each.code == "wear_out_untested"
        ]
    if sheet:
        exact = "exact and " if sheet.confidence is None else ""
        message = f"The data sheet's failure rate was taken as {exact}constant. It says nothing of wear-out."
        message += " If it is a bound, give its 'confidence'." if exact else ""
        findings.append(Finding("warning", "rate_constant", message))
        findings += unused_keys(
            sheet, {"failures": None if sheet.confidence else "the rate has no confidence"}, "warning"
        )
        if (settings.weibull_shape or 1) != 1:
            message = (
                f"A data sheet's rate is constant, so the Weibull shape of {plain(settings.weibull_shape or 1)} was"
                " not used."
            )
            findings.append(Finding("critical", "unused_key", message))
    findings += _beyond_the_test(result)
    why = "the claims come from a failure rate"
    grave = unused_keys(settings, dict.fromkeys(["temperature_uncertainty", "usage_uncertainty"], why), "critical")
    keys = ["failures_allowed", "test_duration", "acceleration_factor", "material", "simulations"]
    reasons = dict.fromkeys(keys, why) | {"cost_per_claim": None if settings.fleet_size else "there is no fleet"}
    return [replace(each, accepted=None) for each in findings] + grave + unused_keys(settings, reasons, "warning")
