"""The `endurance` section."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.data import DegradationSettings, OvenUncertainty
from thermlib.inputs.settings.fields import ANY_CASE, Hours, Kelvin, Settings, Text, parsed
from thermlib.life.settings import IndexChecks


class EndPoint(NamedTuple):
    amount: float
    unit: str
    relative: bool
    stated_absolute: bool


def _end_point(value: object) -> EndPoint:
    absolute = isinstance(value, dict) and list(value) == ["value"]
    amount, unit = units.split_quantity(value["value"] if isinstance(value, dict) and absolute else value, "70%")
    relative = unit == "%" and not absolute
    if relative and (amount <= 0 or amount == 100):
        raise InputError(
            "A share of the unaged value must be above zero, and not 100%. Write it like 70%; or, if the readings are"
            " changes, give the value that ends life, like {value: -50}."
        )
    return EndPoint(amount / 100 if relative else amount, unit, relative, absolute)


class EnduranceRequirement(Settings):
    life: Hours | None = None
    """The time at use conditions before the average specimen reaches the end point."""
    thermal_index: Kelvin | None = None
    """The least thermal index, in place of `life`."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.life is None) == (self.thermal_index is None):
            raise InputError("Give either 'life' or 'thermal_index'.")
        return self


class EnduranceSettings(Settings):
    end_point: Annotated[EndPoint, parsed(_end_point, "70%", "35 MPa", 35)]
    """`70%` is a share of the unaged value; `35 MPa` or `35` is absolute, as is `{value: 50%}`."""
    index_time: Hours = 20000.0
    index_checks: IndexChecks = IndexChecks.model_construct()
    degree: Annotated[int, Field(ge=1, le=3)] = 3
    """Of the polynomial through each temperature's batch means."""
    shape: Annotated[Literal["auto", "exponential", "sigmoid", "power"], ANY_CASE] = "auto"
    """The curve of the likelihood model; `auto` takes the best fit, with bounds that allow for the others."""
    requirement: EnduranceRequirement | None = None
    reference: Text | None = None
    """A material in the same file, for the relative index."""
    rated_temperature: Kelvin | None = None
    """The reference's rating."""
    temperature_uncertainty: OvenUncertainty = 0.0
    """The standard deviation of each oven's error in temperature."""

    @model_validator(mode="after")
    def _rated(self) -> Self:
        if (self.reference is None) != (self.rated_temperature is None):
            raise InputError("A relative index needs both 'reference' and 'rated_temperature'.")
        return self


class EnduranceSection(EnduranceSettings, DegradationSettings):
    pass
