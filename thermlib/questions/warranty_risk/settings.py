"""The `warranty_risk` section."""

import re
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs import limits
from thermlib.inputs.settings.fields import (
    Fraction,
    Hours,
    KelvinDifference,
    Probability,
    Settings,
    Text,
    Whole,
    parsed,
)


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


def _count(value: object) -> int:
    units.refuse_point_of_thousands(value)
    number, unit = units.split_quantity(value, "100000")
    if unit or not number.is_integer() or not 0 <= number <= limits.SPECIMENS:
        raise InputError(f"'{value}' should be a whole number from 0 to {limits.SPECIMENS:,}.")
    return int(number)


Count = Annotated[int, parsed(_count, 100000, "1e5")]


class Shipments(Settings):
    period: Hours
    """The length of a period, by the calendar."""
    units: Annotated[list[Count], Field(min_length=1, max_length=400)]
    """How many enter service at the start of each period."""


class WarrantyRiskSettings(Settings):
    warranty: Hours
    """By the calendar."""
    reliability: Probability | None = None
    """The target at the end of `use.life`. Without it, the demonstration test is solved for it."""
    weibull_shape: Annotated[float, Field(ge=0.2, le=100)] | None = None
    """The shape assumed for demonstration tests. Without it, the cautious bound on that of the life data."""
    specimens: Annotated[Whole, Field(ge=1, le=1_000_000)] | None = None
    """In the demonstration test. Without it, the test is solved for it."""
    failures_allowed: Annotated[Whole, Field(ge=0, le=1000)] = 0
    test_duration: Hours | None = None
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
        if self.reliability is None and self.specimens is None:
            raise InputError("Give 'reliability', 'specimens', or both.")
        if self.specimens is not None and self.failures_allowed >= self.specimens:
            raise InputError("'failures_allowed' must be fewer than 'specimens'.")
        if self.shipments and not 0 < sum(self.shipments.units) == self.fleet_size:
            raise InputError(
                f"The shipments sum to {sum(self.shipments.units):,} units. Make 'fleet' agree, or omit it."
            )
        if self.shipments and self.warranty / self.shipments.period > 400:
            raise InputError("The warranty spans more than 400 shipment periods. Use longer periods.")
        if self.budget and not (self.cost_per_claim and self.fleet_size):
            raise InputError("A 'budget' needs 'fleet' and 'cost_per_claim'. Add them.")
        if self.budget and self.cost_per_claim and self.budget.currency != self.cost_per_claim.currency:
            raise InputError("'budget' and 'cost_per_claim' are in different currencies. Use one.")
        return self
