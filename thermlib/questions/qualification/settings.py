"""The `qualification` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from thermlib.errors import InputError
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.settings.fields import (
    Count,
    FailureRate,
    Life,
    Probability,
    Settings,
    Shape,
    Text,
    list_or_file,
    one_or_more,
)
from thermlib.inputs.settings.stresses import Conditions
from thermlib.life.law_settings import LawSettings

MOST_LOTS = 200


class LotSettings(Conditions, LawSettings):
    """A lot that states a law takes none of the section's, and is not pooled with the lots that take those."""

    name: Text | None = None
    specimens: Annotated[Count, Field(ge=1)]
    duration: Life
    """A time, or a number of cycles."""
    failures: Count

    @model_validator(mode="after")
    def _counted(self) -> Self:
        if self.failures > self.specimens:
            raise InputError("There are more 'failures' than 'specimens'. Correct one of them.")
        return self


class QualificationRequirement(Settings):
    failure_rate: FailureRate | None = None
    """The most that is allowed, in operating hours."""
    life: Life | None = None
    """Operating time, or cycles, at use conditions."""
    reliability: Probability | None = None
    """The share that must survive it."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.life is None) != (self.reliability is None) or not (self.life or self.failure_rate):
            raise InputError("Give a 'failure_rate', or a 'life' with the 'reliability' that must survive it.")
        return self


class QualificationSettings(LawSettings):
    lots: Annotated[list[LotSettings], one_or_more(LotSettings), Field(max_length=MOST_LOTS)] | None = None
    """A list, or a readout table as `{file: lots.xlsx}`."""
    table: DataSettings | None = Field(None, alias="lots ")  # with a space, so that only `list_or_file` sets it
    requirement: QualificationRequirement | None = None
    weibull_shape: Shape | None = None
    """Assumed for the reliability. Without it, only the specimens that covered the whole life count towards that."""
    fleet: Annotated[Count, Field(ge=1)] | None = None
    """Units in service, for the failures to expect among them."""
    material: Text | None = None
    """Whose fit to use. Without it, that which credits the test with the least."""

    _sort_out = list_or_file("lots")

    @property
    def stresses(self) -> list[str]:
        """The columns that a table of lots must have."""
        return list(self.laws)

    @model_validator(mode="after")
    def _each_lot_once(self) -> Self:
        named = [(lot.name, lot.kelvin, str(lot.levels)) for lot in self.lots or () if lot.name]
        if twice := [each[0] for each in named if named.count(each) > 1]:
            raise InputError(
                f"Lot '{twice[0]}' comes more than once at the same conditions. If these are its readouts, keep the"
                " last, with all of its failures. If they are different specimens, give each entry a name of its own."
            )
        return self
