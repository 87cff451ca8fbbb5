"""The `endurance` section."""

import re
from functools import partial
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.data import DegradationSettings, OvenUncertainty
from thermlib.inputs.settings.fields import ANY_CASE, Energy, Hours, Kelvin, Life, Probability, Settings, Text, parsed
from thermlib.life.settings import IndexChecks, Relations


class EndPoint(NamedTuple):
    amount: float
    unit: str
    kind: Literal["plain", "signed", "value", "change", "either"]
    """How it was written: 70%, -30%, {value: 70%}, {change: -30%} or ±30%."""


def _end_point(value: object) -> EndPoint:
    if isinstance(value, dict) and list(value) in (["value"], ["change"]):
        [(kind, text)] = value.items()
        return EndPoint(*units.split_quantity(text, "-30%"), kind)
    if either := re.match(r"\s*(?:±|\+/?[-−])(.+)", str(value)):
        return EndPoint(*units.split_quantity(either[1], "±5%"), "either")
    amount, unit = units.split_quantity(re.sub(r"^L(\d\d)$", r"\1%", str(value)), "70%")
    signed = amount < 0 or str(value).lstrip().startswith("+")
    if unit == "%" and (amount == 0 or (amount == 100 and not signed)):
        raise InputError(
            "A share of the unaged value must be above zero, and not 100%. Write it like 70%, or as a change like -30%."
        )
    return EndPoint(amount, unit, "signed" if signed else "plain")


class EnduranceRequirement(Settings):
    life: Life | None = None
    """The time at use conditions before the end point is reached."""
    reliability: Probability | None = None
    """The share of specimens that must not have reached it by then. Without it, the average specimen is judged."""
    thermal_index: Kelvin | None = None
    """The least thermal index, in place of `life`."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.life is None) == (self.thermal_index is None):
            raise InputError("Give either 'life' or 'thermal_index'.")
        if self.reliability and not self.life:
            raise InputError("A thermal index is of the average specimen. Give a 'life' for the reliability.")
        return self


class EnduranceSettings(Settings):
    end_point: Annotated[EndPoint, parsed(_end_point, "70%", "35 MPa", 35)]
    """`70%` is a share of the unaged value; `35 MPa` or `35` is absolute, as is `{value: 50%}`;
    `-30%` and `{change: -5 MPa}` are changes."""
    unaged: Annotated[tuple[float, str], parsed(partial(units.split_quantity, example="15 kV"), "15 kV", 15)] | None = (
        None
    )
    """The value before ageing, where no readings give it."""
    stresses: Relations = {}
    """Further stresses: each column's name, and how life depends on it."""
    activation_energy: Annotated[Energy, Field(gt=0)] | None = None
    """Fixes it, so that one temperature is enough."""
    distribution: Annotated[Literal["auto", "lognormal"], ANY_CASE] = "auto"
    """Of the lives of specimens that were measured repeatedly. Under `auto`, a verdict also allows for the others."""
    dropouts: Annotated[Literal["withdrawn"], ANY_CASE] | None = None
    """Says that the specimens whose readings stop early were taken out for reasons other than failure."""
    light_source: bool | None = None
    """Whether to add the customary projection for light sources. By default, if the property is named as light."""
    index_time: Hours = 20000.0
    index_checks: IndexChecks = IndexChecks.model_construct()
    degree: Annotated[int, Field(ge=1, le=3)] = 3
    """Of the polynomial through each temperature's batch means."""
    shape: Annotated[
        Literal["auto", "exponential", "sigmoid", "power", "linear", "square_root", "plateau"], ANY_CASE
    ] = "auto"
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
