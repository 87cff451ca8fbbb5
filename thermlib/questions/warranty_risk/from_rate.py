"""Warranty claims from what is already known: a finished qualification, or a data sheet's failure rate."""

import bisect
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
from thermlib.life.law_checks import on_the_factor
from thermlib.life.materials import Lives
from thermlib.life.outcome import Result, Terms
from thermlib.questions.qualification.analysis import QualificationResult
from thermlib.questions.warranty_risk.analysis import service_life
from thermlib.questions.warranty_risk.futures import period_ends
from thermlib.questions.warranty_risk.settings import DataSheet, WarrantyRiskSettings
from thermlib.stats.acceleration import Factors
from thermlib.stats.laws import Law
from thermlib.stats.rates import Count, quantiles
from thermlib.stats.results import Estimate
from thermlib.wording import given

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
    has_life_data: bool = False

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

    def least_failed_by(self, service: float) -> float:
        """The lower bound on the share. A data sheet's bound gives none."""
        if tested := self.qualification:
            shape = self.settings.weibull_shape or tested.settings.weibull_shape
            most = tested.reliability(service, shape).upper
            return 0.0 if most is None else 1 - most
        if self.settings.failure_rate and self.settings.failure_rate.confidence:
            return 0.0
        return -math.expm1(-float(self.hazard(service, np.array(1 - self.confidence))))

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
        return bisect.bisect_left(range(fleet), p, key=lambda claims: special.bdtr(claims, fleet, self._shares).mean())

    @property
    def expected_claims(self) -> float:
        """At a data sheet's figure; else over all that the test leaves possible."""
        return (self.settings.fleet_size or 0) * (self.quoted_share or float(self._shares.mean()))

    def periods(self) -> list[float]:
        """The expected claims in each period of the shipments."""
        plan, warranty = self.settings.shipments, self.settings.warranty.amount
        if plan is None:
            return []
        ages = period_ends(plan.period.amount, warranty)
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
    qualification: QualificationResult | None = None,
    *,
    use: UseLike,
    data: Lives | None = None,
    confidence: float = 0.95,
    **keys: Any,
) -> RateResult:
    """The keywords are the keys of the `warranty_risk` section. Its `failure_rate` goes before a `qualification`.

    Life `data` is not used, and the judgement says so.
    """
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
        has_life_data=data is not None,
    )


def _from_data_sheet(sheet: DataSheet, terms: Terms) -> Acceleration:
    if sheet.from_fit:
        raise SettingError("failure_rate", "State the data sheet's own law; a fitted one is for another part.")
    if not (sheet.kelvin or sheet.levels or sheet.states_a_law):
        message = (
            f"The failure rate of {given(sheet.value, 'FIT')} was taken to hold at the use conditions. If it is quoted"
            " at others, give its 'temperature' and 'activation_energy' beside its 'value'."
        )
        return Acceleration(Law(()), None, (Finding("warning", "rate_as_quoted", message),))
    test = Test.of(sheet, "")
    try:
        found = stated_acceleration(sheet, terms.service, "h", [test])
    except SettingError as error:
        key = error.key if error.key.startswith("use") else f"failure_rate.{error.key}".rstrip(".")
        raise SettingError(key, error.problem) from None
    checks = on_the_factor(Factors(found.law, terms.service.timed, test.mission), "data sheet's test")
    # A rate is often quoted for conditions that are milder than service.
    return replace(found, findings=(*found.findings, *(c for c in checks if c.code != "bench_cooler_than_use")))
