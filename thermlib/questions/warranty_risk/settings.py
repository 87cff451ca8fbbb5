"""The `warranty_risk` section."""

import re
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs import limits
from thermlib.inputs.settings.fields import (
    Confidence,
    Count,
    FailureRate,
    Fraction,
    KelvinDifference,
    Life,
    Probability,
    Settings,
    Shape,
    Text,
    Whole,
    parsed,
    shorthand,
)
from thermlib.inputs.settings.stresses import Conditions
from thermlib.life.law_settings import LawSettings


class Money(NamedTuple):
    amount: float
    currency: str


def _money(value: object) -> Money:
    units.refuse_point_of_thousands(value)
    leading = re.fullmatch(r"([^\d\s.+-]+)\s*(\d[\d.,\s]*)", str(value).strip())
    amount, currency = units.split_quantity(f"{leading[2]} {leading[1]}" if leading else value, "120 EUR")
    if not 0 < amount < 1e15 or not re.fullmatch(r"[A-Za-z]{3}|[A-Z]{0,2}[^\w\s]|kr|zł|Kč|円|元", currency):
        raise InputError(f"'{value}' should be a positive amount and its currency, like 120 EUR.")
    return Money(amount, currency.upper() if len(currency) == 3 else currency)


Amount = Annotated[Money, parsed(_money, "120 EUR")]


class Shipments(Settings):
    period: Life
    """The length of a period, by the calendar."""
    units: Annotated[list[Count], Field(min_length=1, max_length=400)]
    """How many enter service at the start of each period."""


class DataSheet(Conditions, LawSettings):
    """A failure rate, the conditions at which it is quoted, and the laws that carry it to use."""

    value: FailureRate
    confidence: Confidence | None = None
    """Of the bound that it is. Without it, it is taken as exact."""
    failures: Count = 0
    """In the test behind it."""
    source: Text | None = None


class WarrantyRiskSettings(Settings):
    warranty: Life
    """By the calendar, or in cycles: as `use.life` is."""
    failure_rate: Annotated[DataSheet, shorthand(DataSheet, "value")] | None = None
    """A data sheet's, in place of a demonstration test."""
    reliability: Probability | None = None
    """The target at the end of `use.life`. Without it, the demonstration test is solved for it."""
    weibull_shape: Shape | None = None
    """The shape assumed for demonstration tests. Without it, the cautious bound on that of the life data."""
    specimens: Annotated[Whole, Field(ge=1, le=1_000_000)] | None = None
    """In the demonstration test. Without it, the test is solved for it."""
    failures_allowed: Annotated[Whole, Field(ge=0, le=1000)] = 0
    test_duration: Life | None = None
    """The planned test. Without it, `probabilistic_af.planned_test`."""
    acceleration_factor: Annotated[float, Field(gt=0, le=1e9)] | None = None
    """Of the test, when there is no `probabilistic_af` section. Without either, the test runs at use conditions."""
    fleet: Annotated[Count, Field(ge=1)] | None = None
    """Units in service. Without it, the sum of `shipments`."""
    cost_per_claim: Amount | None = None
    budget: Amount | None = None
    """The cost of claims must be shown to stay within it."""
    shipments: Shipments | None = None
    temperature_uncertainty: Annotated[KelvinDifference, Field(le=50)] = 0.0
    """The standard deviation of an error in the mission's temperatures that the whole fleet shares."""
    usage_uncertainty: Annotated[Fraction, Field(ge=0, le=2)] = 0.0
    """The coefficient of variation of an error in the operating time that the whole fleet shares."""
    material: Text | None = None
    """Whose fit to use. Without it, each material is judged."""
    simulations: Annotated[Whole, Field(ge=1000, le=limits.SIMULATIONS)] = 10000

    @property
    def fleet_size(self) -> int | None:
        return self.fleet or (sum(self.shipments.units) if self.shipments else None)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.failure_rate and (self.specimens or self.test_duration or self.acceleration_factor):
            raise InputError("Give either 'failure_rate' or a demonstration test, not both.")
        if self.shipments and self.shipments.period.unit != self.warranty.unit:
            raise InputError("'warranty' and the shipments' 'period' must both be in time, or both in cycles.")
        if self.specimens is not None and self.failures_allowed >= self.specimens:
            raise InputError("'failures_allowed' must be fewer than 'specimens'.")
        if self.shipments and not 0 < sum(self.shipments.units) == self.fleet_size:
            raise InputError(
                f"The shipments sum to {sum(self.shipments.units):,} units. Make 'fleet' agree, or omit it."
            )
        if self.shipments and self.warranty.amount / self.shipments.period.amount > 400:
            raise InputError("The warranty spans more than 400 shipment periods. Use longer periods.")
        if self.budget and not (self.cost_per_claim and self.fleet_size):
            raise InputError("A 'budget' needs 'fleet' and 'cost_per_claim'. Add them.")
        if self.budget and self.cost_per_claim and self.budget.currency != self.cost_per_claim.currency:
            raise InputError("'budget' and 'cost_per_claim' are in different currencies. Use one.")
        return self
