"""The `test_plan` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from thermlib.errors import InputError
from thermlib.inputs import limits
from thermlib.inputs.settings.fields import ANY_CASE, Energy, Kelvin, Life, Probability, Settings, Text, Whole
from thermlib.life.settings import Requirement


class PlanningValues(Settings):
    distribution: Annotated[Literal["weibull", "lognormal", "loglogistic", "exponential"], ANY_CASE]
    activation_energy: Annotated[Energy, Field(gt=0)]
    median_life: Life
    """The median life expected at `temperature`."""
    temperature: Kelvin
    shape: Annotated[float, Field(ge=0.1, le=100)] | None = None
    """The Weibull or loglogistic shape."""
    sigma: Annotated[float, Field(ge=0.01, le=10)] | None = None
    """The scale of ln life, in place of `shape`."""

    @model_validator(mode="after")
    def _scatter(self) -> Self:
        given = [value for value in (self.shape, self.sigma) if value is not None]
        if self.distribution == "exponential" and given:
            raise InputError("An exponential life has no 'shape' or 'sigma'. Remove it.")
        if self.distribution != "exponential" and len(given) != 1:
            raise InputError("Give either 'shape' or 'sigma'.")
        if self.distribution == "lognormal" and self.shape:
            raise InputError("A lognormal life has no 'shape'. Give 'sigma', the standard deviation of ln life.")
        return self


class Oven(Settings):
    temperature: Kelvin
    specimens: Annotated[Whole, Field(ge=1, le=5000)]


def _or_fit(value: Any) -> Any:
    return None if str(value).lower() == "fit" else value


class TestPlanSettings(Settings):
    planning_values: Annotated[
        PlanningValues | None, BeforeValidator(_or_fit, json_schema_input_type=PlanningValues | Literal["fit"])
    ] = None
    """What is expected of the product, or `fit` (the default) to take it from the campaign's life data."""
    max_temperature: Kelvin
    """The hottest at which the failure mechanism is still that of service."""
    specimens: Annotated[Whole, Field(ge=6, le=5000)]
    duration: Life
    """The time, or the cycles, available."""
    fraction_failed: Probability | None = None
    """The life to be estimated. Without it, the requirement's, or else 0.1 (B10)."""
    plan: Annotated[list[Oven], Field(max_length=20)] = []
    """A plan of your own, to set beside the others."""
    requirement: Requirement | None = None
    """The plan must have an 80% chance of showing it. Without it, the chance for `fit.requirement` is only given."""
    precision: Annotated[float, Field(ge=1.01)] | None = None
    """The wanted factor between the estimate and each two-sided bound."""
    choose: Annotated[Literal["optimal", "compromise", "own"], ANY_CASE] | None = None
    """The plan for the data sheet. Without it, your own if there is one, or else the compromise."""
    material: Text | None = None
    """Whose fit to use. Without it, the plan is made for the shortest-lived and judged for each."""
    simulations: Annotated[Whole, Field(ge=200, le=limits.SIMULATIONS)] = 2000

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.plan and len({oven.temperature for oven in self.plan}) < 2:
            raise InputError("'plan' needs at least two temperatures, or the activation energy cannot be estimated.")
        if any(oven.temperature > self.max_temperature for oven in self.plan):
            raise InputError("'plan' has a temperature above 'max_temperature'. Lower one or raise the other.")
        if self.planning_values and self.planning_values.median_life.unit != self.duration.unit:
            raise InputError("'duration' and 'median_life' must both be in time, or both in cycles.")
        if self.choose == "own" and not self.plan:
            raise InputError("'choose: own' needs a 'plan'. Add one.")
        return self
