"""The `data` section, and the keys that every data file shares."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.fields import (
    ANY_CASE,
    DataSources,
    Kelvin,
    KelvinDifference,
    Life,
    Settings,
    Text,
    Whole,
    one_or_more,
    parsed,
    shorthand,
)

Outcome = Literal["failed", "suspended", "left", "interval"]
_OUTCOMES = {"failed": "failed", "failure": "failed", "left": "left", "interval": "interval"} | dict.fromkeys(
    ["suspended", "suspension", "survived", "censored", "right"], "suspended"
)


def _unit(read: Callable[[str], str | None], choices: str) -> Any:
    def parse(value: object) -> str:
        if (unit := read(str(value))) is None:
            raise InputError(f"'{value}' is not a unit that thermlib knows. Choose from: {choices}.")
        return unit

    return parsed(parse, *choices.split(", "))


OvenUncertainty = Annotated[KelvinDifference, Field(le=20)]


class Exclusion(Settings):
    reason: Text
    """Printed in the report."""
    row: Annotated[list[int], one_or_more(int)] = []
    """A row's number as a spreadsheet shows it, or a list of them."""
    specimen: Annotated[list[Text], one_or_more(Text)] = []
    """An entry of the specimen column, or a list of them."""
    sheet: Text | None = None
    """With `row`, the sheet or file that it is in, when there are several."""
    temperature: Kelvin | None = None
    """A whole temperature; with `row`, that row at this temperature."""
    material: Text | None = None
    """A whole material; with `row` or `temperature`, only those of this material."""

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if not (self.row or self.specimen or self.temperature or self.material) or not self.reason.strip():
            raise InputError("Give a reason, and what to leave out: row, specimen, temperature or material.")
        return self


class FileSettings(Settings):
    file: DataSources
    """A CSV, text, xlsx, xls or ods file, relative to the campaign file; or a list of them."""
    sheet: Annotated[list[Text], one_or_more(Text)] | None = None
    """The sheet, a list of them, or `all`. Needed when several hold data and their names do not say how they differ."""
    header_row: Annotated[int, Field(ge=1)] | None = None
    """The row of the header, as a spreadsheet numbers it. Normally recognised."""
    ignore: Annotated[list[Text], one_or_more(Text)] = []
    """The headers of columns that do not matter."""
    keep_rows: Annotated[list[int], one_or_more(int)] = []
    """Rows that are data, although they are hidden, struck through, or look like summaries or spikes."""
    exclude: list[Exclusion] = []
    """Specimens or readings left out on purpose."""
    layout: Annotated[Literal["long", "wide", "histogram"], ANY_CASE] | None = None
    """`long`: a row for each specimen or reading. `wide`: a column for each temperature. `histogram`: hours at each."""
    temperature_unit: Annotated[str, _unit(units.temperature_unit, "C, K, F")] | None = None
    """Needed when the file does not state it."""
    time_unit: Annotated[str, _unit(units.time_unit, ", ".join(units.HOURS_PER_UNIT))] | None = None
    """When the file does not state it, hours are assumed, with a warning."""
    decimal: Annotated[Literal["point", "comma"], ANY_CASE] | None = None
    """The decimal mark, needed when a number like 1,234 is ambiguous."""
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], ANY_CASE] | None = None
    """Needed when day and month are ambiguous."""
    encoding: Text | None = None
    """A text file's encoding, such as cp1251. Normally recognised."""

    @property
    def files(self) -> list[Any]:
        return self.file if isinstance(self.file, list) else [self.file]


class Columns(Settings):
    time: Text | None = None
    temperature: Text | None = None

    def chosen(self) -> dict[str, str]:
        return {role: name for role, name in self if name is not None}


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


class DataSettings(FileSettings):
    columns: LifeColumns = LifeColumns.model_construct()
    """The header of the column for a role, overriding every guess; `none` says that there is no such column."""
    status_codes: Annotated[dict[str, Outcome], BeforeValidator(_codes, json_schema_input_type=dict[str, Any])] = {}
    """What the codes in the status column mean, like `{1: failed, 0: suspended}`."""
    inspection: Annotated[Inspection, shorthand(Inspection, "every")] | None = None
    """For failures that were found at a check, not seen as they happened. A plain time stands for `every`."""
    counts: Annotated[Literal["new", "cumulative", "separate", "surviving"], ANY_CASE] | None = None
    """In a readout table: failures since the check before, since the start, or among fresh specimens; or survivors."""
    specimens: Annotated[Whole, Field(ge=1)] | dict[Kelvin, Annotated[Whole, Field(ge=1)]] | None = None
    """In a readout table that does not say it, the number that each lot started with: `77`, or `{150 C: 40, …}`."""
    hour_meter: bool | None = None
    """Whether start and end are readings of a meter, whose difference is the time on test."""
    temperature_uncertainty: OvenUncertainty = 0.0
    """The standard deviation of each oven's error in temperature."""


class DegradationSettings(FileSettings):
    property: Text
    """The header of the measured column, or the property's name when there is a column for each temperature."""
    columns: SpecimenColumns = SpecimenColumns.model_construct()
