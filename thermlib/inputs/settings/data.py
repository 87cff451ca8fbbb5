"""The keys of life data and of degradation readings."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from thermlib.errors import InputError
from thermlib.inputs.settings.fields import ANY_CASE, Kelvin, KelvinDifference, Life, Settings, Text, Whole, shorthand
from thermlib.inputs.settings.files import Columns, FileSettings
from thermlib.inputs.settings.steps import Profiles

Outcome = Literal["failed", "suspended", "left", "interval"]
_OUTCOMES = {"failed": "failed", "failure": "failed", "left": "left", "interval": "interval"} | dict.fromkeys(
    ["suspended", "suspension", "survived", "censored", "right"], "suspended"
)


OvenUncertainty = Annotated[KelvinDifference, Field(le=20)]


class SpecimenColumns(Columns):
    material: Text | None = None
    specimen: Text | None = None
    lot: Text | None = None


class LifeColumns(SpecimenColumns):
    start: Text | None = None
    end: Text | None = None
    status: Text | None = None
    count: Text | None = None
    failures: Text | None = None
    mode: Text | None = None
    profile: Text | None = None


class Inspection(Settings):
    every: Life | None = None
    """The time between checks."""
    at: Annotated[list[Life], Field(max_length=5000)] = []
    """The times of the checks, when they are uneven."""
    by_temperature: dict[Kelvin, Life] = {}
    """The time between checks at each temperature, like `{190 C: 48 h, 220 C: 24 h}`."""
    midpoints: bool = False
    """Treat each failure as exact, at the middle of its interval."""


def _codes(value: object) -> object:
    """Both {1: failed, 0: suspended} and {failed: 1, suspended: [0, 2]}."""
    if not isinstance(value, dict):
        return value
    if all(isinstance(word, str) and word.lower() in _OUTCOMES for word in value.values()):
        pairs = list(value.items())
    elif all(str(word).lower() in _OUTCOMES for word in value):
        pairs = [(code, word) for word, v in value.items() for code in (v if isinstance(v, list) else [v])]
    else:
        raise InputError("Say what each code means, like {1: failed, 0: suspended}.")
    codes = {"" if code is None else str(code).lower(): _OUTCOMES[word.lower()] for code, word in pairs}
    if len(codes) < len(pairs):
        raise InputError("A code is given two meanings. List each code once.")
    return codes


_Size = Annotated[Whole, Field(ge=1)]


def _sizes(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    try:
        return handler(value)
    except ValidationError:
        raise InputError("Give a whole number above zero, like 77; or one for each oven, like {150 C: 40}.") from None


class DataSettings(FileSettings):
    columns: LifeColumns = LifeColumns.model_construct()
    """The header of the column for a role, overriding every guess; `none` says that there is no such column."""
    status_codes: Annotated[dict[str, Outcome], BeforeValidator(_codes, json_schema_input_type=dict[str, Any])] = {}
    """What the codes in the status column mean, like `{1: failed, 0: suspended}`."""
    inspection: Annotated[Inspection, shorthand(Inspection, "every")] | None = None
    """For failures that were found at a check, not seen as they happened. A plain time stands for `every`."""
    counts: Annotated[Literal["new", "cumulative", "separate", "surviving"], ANY_CASE] | None = None
    """In a readout table: failures since the check before, since the start, or among fresh specimens; or survivors."""
    specimens: Annotated[_Size | dict[Kelvin, _Size], WrapValidator(_sizes)] | None = None
    """In a readout table that does not say it, the number that each lot started with: `77`, or `{150 C: 40, …}`."""
    hour_meter: bool | None = None
    """Whether start and end are readings of a meter, whose difference is the time on test."""
    temperature_uncertainty: OvenUncertainty = 0.0
    """The standard deviation of each oven's error in temperature."""
    steps: Profiles = {}
    """The steps that the specimens went through: a list, or a file; or one of those for each profile, by its name."""


class DegradationSettings(FileSettings):
    property: Text
    """The header of the measured column, or the property's name when there is a column for each temperature."""
    columns: SpecimenColumns = SpecimenColumns.model_construct()
    measured: Annotated[Literal["repeatedly", "once"], ANY_CASE] | None = None
    """Whether each specimen was read again and again, if the file cannot show it."""
