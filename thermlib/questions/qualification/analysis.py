"""From lots to the failure rate and the reliability in use."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from thermlib.errors import SettingError, needed
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.life_reader import life_data
from thermlib.inputs.service import Service, UseLike
from thermlib.inputs.settings.fields import Span
from thermlib.inputs.settings.validation import validate
from thermlib.life.acceleration import accelerations, law_numbers
from thermlib.life.materials import Lives, MaterialFits, optional_fits, split_model_keys
from thermlib.life.outcome import Result, Terms
from thermlib.questions.qualification.lots import Lot, read_lots, typed_lots
from thermlib.questions.qualification.mechanism import Mechanism
from thermlib.questions.qualification.settings import QualificationSettings
from thermlib.stats.results import Estimate
from thermlib.units import stated_celsius
from thermlib.wording import unit_name

CUSTOMARY_LEVELS = (0.6, 0.9)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QualificationResult(Result):
    """Each bound is one-sided. Those of several mechanisms are added, which errs on the safe side."""

    section = "qualification"
    settings: QualificationSettings
    mechanisms: list[Mechanism]
    lots: list[Lot]
    unit: str
    """Results are in operating hours; or in cycles, if the lots are and the service has no hours."""
    table: LifeData | None = None

    @property
    def failures(self) -> int:
        return sum(lot.failures for lot in self.lots)

    @property
    def one_life(self) -> float | None:
        return self.terms.service.one_life(self.unit)

    @property
    def equivalent(self) -> float:
        """The time in use that the specimens stand for together; of several mechanisms, the least."""
        return min(sum(map(each.equivalent, each.lots)) / each.per_service for each in self.mechanisms)

    @property
    def method(self) -> str:
        uncertain = any(each.acceleration.law.errors for each in self.mechanisms)
        return "chi-square, with the law's uncertainty" if uncertain else "chi-square"

    def mechanism_of(self, lot: Lot) -> Mechanism:
        return next(each for each in self.mechanisms if lot in each.lots)

    def service_of(self, life: Span, key: str) -> float:
        """A life in the unit of the results."""
        if life.unit == self.unit:
            return life.amount
        own, other = self.one_life, self.terms.service.one_life(life.unit)
        if not (own and other):
            raise SettingError(key, "This and the lots must both be in time, or both in cycles.")
        return life.amount * own / other

    def hazard(self, service: float = 1.0, shape: float = 1.0, confidence: float | None = None) -> Estimate:
        """The cumulative hazard after so much service. With no failure, it has no estimate and no lower bound."""
        level = confidence or self.confidence
        estimate = sum(each.hazard(service, shape) for each in self.mechanisms) or math.nan
        lower = max(each.count(service, shape, in_full=True).lower(level) for each in self.mechanisms)
        upper = float(self.hazard_quantiles(service, shape, np.array(level)))
        return Estimate(estimate, lower or None, upper, self.method)

    def hazard_quantiles(self, service: float, shape: float, p: np.ndarray) -> np.ndarray:
        return np.sum([each.count(service, shape).upper(p) for each in self.mechanisms], axis=0)

    def failure_rate_fit(self, confidence: float | None = None) -> Estimate:
        """Failures in 10⁹ operating hours, or cycles, if they come at a constant rate."""
        return self.hazard(1e9, 1.0, confidence)

    def mttf(self, confidence: float | None = None) -> Estimate:
        return self.hazard(1.0, 1.0, confidence).map(lambda rate: 1 / rate, decreasing=True)

    def reliability(self, service: float, shape: float | None) -> Estimate:
        """For a Weibull shape; without one, from the specimens that covered so much service."""
        if shape:
            return self.hazard(service, shape).map(lambda hazard: math.exp(-hazard), decreasing=True)
        lowers, uppers = zip(*(each.surviving(service, self.confidence) for each in self.mechanisms), strict=True)
        return Estimate(math.nan, math.prod(lowers) or None, min(uppers) if min(uppers) < 1 else None, "binomial")

    def covered(self, confidence: float | None = None) -> float:
        """The most service that any one specimen has seen; of several mechanisms, the least."""
        return min(each.covered(confidence) for each in self.mechanisms)

    def fleet_failures(self, shape: float) -> Estimate | None:
        """To be expected within the service life."""
        fleet = self.settings.fleet
        if not (fleet and self.one_life):
            return None
        return self.hazard(self.one_life, shape).map(lambda hazard: -fleet * math.expm1(-hazard))

    def inputs(self) -> list[Any]:
        fits = [each.acceleration.fit for each in self.mechanisms]
        return [*filter(None, [self.table]), *(part for fit in fits if fit for part in (fit.data, fit.settings))]

    def views(self) -> Any:
        from thermlib.questions.qualification.views import VIEWS

        return VIEWS

    def _rates(self, confidence: float) -> dict[str, Any]:
        rate = "failure_rate_fit" if self.unit == "h" else "failures_in_1e9_cycles"
        return {rate: self.failure_rate_fit(confidence), f"mttf_{unit_name(self.unit)}": self.mttf(confidence)}

    def numbers(self) -> dict[str, Any]:
        life, shape, unit = self.one_life, self.settings.weibull_shape, unit_name(self.unit)
        return {
            "life_unit": unit,
            f"equivalent_{unit}": self.equivalent,
            "specimens": sum(lot.specimens for lot in self.lots),
            "failures": self.failures,
            **self._rates(self.confidence),
            "at_confidence": [{"confidence": level} | self._rates(level) for level in CUSTOMARY_LEVELS],
            f"covered_{unit}": self.covered(),
            "share_of_life_covered": life and self.covered() / life,
            "reliability": life and self.reliability(life, shape),
            "fleet_failures": self.fleet_failures(shape or 1),
            "lots": [self._lot_numbers(lot) for lot in self.lots],
            "mechanisms": [
                {
                    "name": each.name,
                    "failures": each.failures,
                    "laws": law_numbers(each.acceleration.law),
                    "material": each.acceleration.fit and each.acceleration.fit.name,
                    "highest_rate_in_1e9": float(each.count(1e9).upper(self.confidence)),
                }
                for each in self.mechanisms
            ],
        }

    def _lot_numbers(self, lot: Lot) -> dict[str, Any]:
        mechanism = self.mechanism_of(lot)
        return {
            "name": lot.name,
            "specimens": lot.specimens,
            "failures": lot.failures,
            "duration": lot.duration,
            "unit": lot.unit,
            "temperature_c": stated_celsius(float(lot.test.mission.low[0])),
            "stresses": lot.test.mission.steady_levels,
            "acceleration_factor": mechanism.factor(lot),
            f"equivalent_{unit_name(lot.unit)}": mechanism.equivalent(lot),
        }


def pool_lots(
    lots: Any = None,
    *,
    use: UseLike,
    data: Lives | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    **keys: Any,
) -> QualificationResult:
    """Carry each lot to use, and pool those that share a law. The keywords are the keys of the section."""
    model, keys = split_model_keys(keys, own=("activation_energy",))
    table = lots if isinstance(lots, LifeData) else None
    settings = validate(QualificationSettings, keys if table or lots is None else keys | {"lots": lots})
    fits = optional_fits(data, model, seed)
    if fits and settings.requirement:
        fits = replace(fits, settled=True)
    terms = Terms.of(use, confidence, fits.seed if fits else 1)
    if settings.table:
        table = life_data(settings.table.file, settings.table, settings.stresses, of_lots=True)
        table.reading.warn()
    example = "lots: [{specimens: 77, duration: 1000 h, temperature: 125 C, failures: 0}]"
    found = (
        read_lots(settings, table)
        if table
        else typed_lots(settings, needed(settings.lots or None, "lots", "here", example))
    )
    unit = "h" if any(lot.unit == "h" for lot in found) or _cycles_an_hour(terms.service) else "cycles"
    groups: dict[Hashable, list[Lot]] = {}
    for lot in found:
        groups.setdefault(lot.pool, []).append(lot)
    mechanisms = [_mechanism(group, found, settings, fits, terms, unit) for group in groups.values()]
    return QualificationResult(
        terms=terms, settings=settings, mechanisms=mechanisms, lots=found, unit=unit, table=table
    )


def _cycles_an_hour(service: Service) -> float | None:
    cycles, hours = service.one_life("cycles"), service.one_life("h")
    return cycles and hours and cycles / hours


def _mechanism(
    lots: list[Lot],
    every: list[Lot],
    settings: QualificationSettings,
    fits: MaterialFits | None,
    terms: Terms,
    unit: str,
) -> Mechanism:
    own, service = lots[0].unit, terms.service
    if own == "h" and service.one_life("cycles") and not service.one_life("h"):
        raise SettingError("use.life", "This is in cycles, but a lot is in hours. Give the life by the calendar.")
    example = "life: 10 years, and profile: [{swing: 40 K, cycles: 1/day}]"
    rate = (
        1.0 if own == unit else needed(_cycles_an_hour(service), "use.profile", "to set cycles beside hours", example)
    )
    elsewhere = {name for lot in every if lot not in lots for name in lot.laws.laws}
    laws = accelerations(lots[0].laws, fits, settings.material, terms, own, [lot.test for lot in lots], elsewhere)
    each = [Mechanism(lots, acceleration, service.mission_in(own), rate) for acceleration in laws]
    return max(each, key=lambda mechanism: float(mechanism.count().upper(terms.confidence)))
