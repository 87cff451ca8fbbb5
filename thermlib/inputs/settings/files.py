"""The keys that every data file shares, and those of a logger's."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.fields import ANY_CASE, DataSources, Hours, Kelvin, Settings, Text, one_or_more, parsed


def _unit(read: Callable[[str], str | None], choices: str) -> Any:
    def parse(value: object) -> str:
        if (unit := read(str(value))) is None:
            raise InputError(f"'{value}' is not a unit that thermlib knows. Choose from: {choices}.")
        return unit

    return parsed(parse, *choices.split(", "))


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


class Logger(FileSettings):
    columns: Columns = Columns.model_construct()
    sensor: Text | None = None
    """Whose readings to take, when one column holds those of several sensors."""
    max_gap: Hours | None = None
    """A longer step between readings is a gap, reported and left out. Normally judged from the steps around it."""
