"""Readings of a property on specimens taken from the ovens."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from thermlib.inputs import limits
from thermlib.inputs.reading import Reading
from thermlib.inputs.repeats import doubt_repeats
from thermlib.inputs.selection import Names, remaining
from thermlib.inputs.settings.data import DegradationSettings
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.exclusions import exclude
from thermlib.inputs.tables.layout import Source, open_table
from thermlib.inputs.tables.leftovers import warn_of_unused
from thermlib.inputs.tables.materials import read_materials
from thermlib.inputs.tables.numbers import plain_numbers
from thermlib.inputs.tables.quantities import fill_down, read_temperatures, read_times
from thermlib.units import ZERO_CELSIUS


@dataclass(frozen=True, eq=False, repr=False)
class DegradationData:
    """A measured property, a row for each reading. Make one with `read_degradation`."""

    hours: np.ndarray
    kelvin: np.ndarray
    """NaN for unaged specimens, whatever the file says."""
    value: np.ndarray
    material: np.ndarray
    name: str
    """Of the property, with its unit if the header has one."""
    unit: str
    reading: Reading

    @property
    def materials(self) -> list[str]:
        return list(dict.fromkeys(self.material.tolist()))

    def without(self, *, temperature: Names = None, material: Names = None) -> "DegradationData":
        """The readings less an oven or a material, or a list of them."""
        keep = remaining(self.kelvin, self.material, temperature, material)
        return replace(self, **{name: getattr(self, name)[keep] for name in ("hours", "kelvin", "value", "material")})

    def __repr__(self) -> str:
        ovens = len(np.unique(self.kelvin[self.hours > 0]))
        return f"DegradationData({len(self.value)} readings, {ovens} temperatures)"

    def _repr_html_(self) -> str:
        return f"<p>{self!r}</p>{self.to_frame().to_html(index=False, max_rows=20, na_rep='')}"

    def to_frame(self) -> pd.DataFrame:
        columns = {"material": self.material} if any(self.material) else {}
        return pd.DataFrame(
            columns | {"hours": self.hours, "temp_c": self.kelvin - ZERO_CELSIUS, self.name: self.value}
        )


def read_degradation(source: str | Path | pd.DataFrame, **options: Any) -> DegradationData:
    """Read measurements of a property against ageing time and temperature.

    `property` names the measured column. The other `options` are the keys of any data file, such as `sheet`,
    `columns` and `exclude`.

    >>> frame = pd.DataFrame({"Hours": [0, 500], "Oven (°C)": [23, 150], "Strength (MPa)": [61.0, 48.5]})
    >>> read_degradation(frame, property="Strength").value.tolist()
    [61.0, 48.5]
    """
    data = degradation_data(source, validate(DegradationSettings, {"file": "", **options}))
    data.reading.warn()
    return data


def degradation_data(source: Source, settings: DegradationSettings) -> DegradationData:
    table = open_table(source, settings, settings.columns.chosen(), stacked_as="value")
    limits.enforce(len(table.rows), limits.SPECIMEN_ROWS, table.grid.place, "rows", "Analyse fewer at once.")
    exclude(table, settings.exclude, settings)
    stacked = table.candidates("value")
    measured = stacked[0] if stacked else table.named(settings.property)
    value, measured.meaning = plain_numbers(table, measured, settings.decimal), "measured property"
    columns = table.candidates("time")
    if len(columns) != 1:
        raise table.missing("time", "Time (h)")
    fill_down(table, columns[0])
    hours, marks, unit = read_times(table, columns[0], settings, "ageing time")
    table.refuse(~np.isfinite(hours) | (marks != 0), columns[0], "'{}' is not an ageing time. Write 0 for unaged.")
    if unit != "h":
        raise table.error("thermal endurance needs times, not cycles. Convert them to hours.", columns[0])
    for column in table.candidates("temperature"):
        if (column.cells[hours > 0] == "").any():
            fill_down(table, column)
        column.cells = np.where(hours > 0, column.cells, "")
    kelvin = read_temperatures(table, settings, blanks=True)
    if (missing := np.isnan(kelvin) & (hours > 0)).any():
        raise table.error("the temperature is missing. Fill it in.", index=missing.argmax())
    limits.enforce(len(np.unique(kelvin)), 50, table.grid.place, "temperatures", "Give the ovens' set points.")
    material = read_materials(table, kelvin)
    doubt_repeats(table, hours, kelvin, material, value)
    warn_of_unused(table)
    name = settings.property if stacked else measured.name
    return DegradationData(hours, kelvin, value, material, name, measured.header.bracket, table.reading())
