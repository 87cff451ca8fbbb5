"""The `probabilistic_af` section."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from thermlib.errors import InputError
from thermlib.inputs.settings.fields import Energy, Fraction, Hours, Kelvin, KelvinDifference, Settings, Text, shorthand


class EnergyBelief(Settings):
    mean: Energy | None = None
    """With `sd`, a normal distribution, cut off at zero if `sd` exceeds 30% of it."""
    sd: Energy | None = None
    median: Energy | None = None
    """With `cv`, a lognormal distribution."""
    cv: Annotated[Fraction, Field(ge=0, le=1.5)] | None = None
    fit: bool = False
    """From the campaign's life data, with its uncertainty."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {name for name, value in self if value is not None and value is not False}
        if given not in ({"mean", "sd"}, {"median", "cv"}, {"fit"}):
            raise InputError("Give a value like 0.7 eV, or {mean: …, sd: …}, or {median: …, cv: …}, or fit.")
        if not (self.fit or self.mean or self.median):
            raise InputError("The activation energy must be above zero.")
        return self


def _belief(value: Any) -> Any:
    if isinstance(value, dict | EnergyBelief):
        return value
    return {"fit": True} if str(value).lower() == "fit" else {"mean": value, "sd": "0 eV"}


class Bench(Settings):
    temperature: Kelvin
    fluctuation: Annotated[KelvinDifference, Field(le=50)] = 0.0
    """The bench moves evenly within plus or minus this. It averages out over the test."""
    offset: Annotated[KelvinDifference, Field(le=50)] = 0.0
    """An unknown, constant error, anywhere within plus or minus this. It does not average out."""


class ProbabilisticAfSettings(Settings):
    activation_energy: Annotated[EnergyBelief, BeforeValidator(_belief, json_schema_input_type=EnergyBelief | str)]
    """A plain value, `{mean, sd}`, `{median, cv}`, or `fit`."""
    bench: Annotated[Bench, shorthand(Bench, "temperature")]
    planned_test: Hours | None = None
    """A duration to judge."""
    material: Text | None = None
    """Whose fit to use. Without it, that of the material which needs the longest test."""
