"""The keys that state acceleration laws."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.fields import Energy, Fraction, Settings, Text, parsed
from thermlib.stats.laws import Belief


def _number(value: object) -> float:
    if ratio := re.fullmatch(r"(.+?) ?/ ?([1-9]\d*)", str(value).strip()):
        return _number(ratio[1]) / int(ratio[2])
    number, unit = units.split_quantity(value, "2.7, or 1/3")
    if unit or abs(number) > 1e6:
        raise InputError(f"'{value}' should be a plain number, like 2.7 or 1/3.")
    return number


Number = Annotated[float, parsed(_number, 2.7, "1/3")]


class Constant(Settings):
    value: Number | None = None
    """Taken as exact."""
    mean: Number | None = None
    """With `sd`, a normal distribution, cut off at zero if `sd` exceeds 30% of it."""
    sd: Annotated[Number, Field(ge=0)] | None = None
    median: Number | None = None
    """With `cv`, a lognormal distribution."""
    cv: Annotated[Fraction, Field(ge=0, le=1.5)] | None = None
    source: Text | None = None
    """Where it comes from. The report prints it."""

    @property
    def belief(self) -> Belief:
        if self.median:
            return Belief.lognormal(self.median, self.cv or 0)
        return Belief.normal(self.value or self.mean or 0, self.sd or 0)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {name for name, value in self if value is not None and value is not False} - {"source"}
        if given not in ({"value"}, {"mean", "sd"}, {"median", "cv"}, {"fit"}):
            raise InputError("Give a plain value, or {value: …, source: …}, {mean: …, sd: …} or {median: …, cv: …}.")
        if given != {"fit"} and not (self.value or self.mean or self.median):
            raise InputError("This must not be zero. If the stress has no effect, leave its law out.")
        return self


class EnergyBelief(Constant):
    value: Energy | None = None
    mean: Energy | None = None
    sd: Energy | None = None
    median: Energy | None = None
    fit: bool = False
    """From the campaign's life data, with its uncertainty."""


def _spelt_out(block: type[Settings]) -> BeforeValidator:
    """Annotation for a block for which `fit`, or its plain value, may stand."""

    def spell_out(value: Any) -> Any:
        if str(value).lower() == "fit" and "fit" in block.model_fields:
            return {"fit": True}
        return value if isinstance(value, dict | block) or "value" not in block.model_fields else {"value": value}

    return BeforeValidator(spell_out, json_schema_input_type=block | str | float)


Uncertain = Annotated[Constant, _spelt_out(Constant)]
UncertainEnergy = Annotated[EnergyBelief, _spelt_out(EnergyBelief)]


class StressLaw(Settings):
    power: Uncertain | None = None
    """The factor is (test / use) to this power."""
    exponential: Uncertain | None = None
    """The factor is exp(this × (test − use))."""
    lawson: Uncertain | None = None
    """The factor is exp(this × (test² − use²)), with the humidity in percent."""
    fit: bool = False
    """From the campaign's life data, with its uncertainty."""
    source: Text | None = None
    """Where it comes from. The report prints it."""

    @property
    def stated(self) -> tuple[str, Constant] | None:
        return next(((form, value) for form, value in self if isinstance(value, Constant)), None)

    @model_validator(mode="after")
    def _one(self) -> Self:
        if [self.fit, *(isinstance(value, Constant) for _, value in self)].count(True) != 1:
            raise InputError("Give one of 'power', 'exponential' and 'lawson', like {power: 2.7}; or fit.")
        return self


class LawSettings(Settings):
    activation_energy: UncertainEnergy | None = None
    """A plain value, `{mean, sd}`, `{median, cv}`, or `fit`."""
    q10: Uncertain | None = None
    """In place of `activation_energy`: the factor for each 10 K."""
    laws: dict[Text, Annotated[StressLaw, _spelt_out(StressLaw)]] = Field({})
    """For each further stress, how the factor grows with it."""

    @property
    def states_a_law(self) -> bool:
        return bool(self.activation_energy or self.q10 or self.laws)

    @property
    def fits_energy(self) -> bool:
        return bool(self.activation_energy and self.activation_energy.fit)

    @property
    def from_fit(self) -> bool:
        return self.fits_energy or any(law.fit for law in self.laws.values())

    @model_validator(mode="after")
    def _one_for_temperature(self) -> Self:
        if self.activation_energy and self.q10:
            raise InputError("Give either 'activation_energy' or 'q10', not both.")
        if self.q10 and not 1 < self.q10.belief.mean <= 100:
            raise InputError("'q10' is the factor for each 10 K, and must be above 1. The ten-degree rule is q10: 2.")
        return self
