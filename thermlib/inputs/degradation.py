"""Readings of a property on specimens taken from the ovens."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thermlib.inputs import limits
from thermlib.inputs.reading import Reading
from thermlib.inputs.settings.endurance import EnduranceSettings
from thermlib.inputs.tables.exclusions import exclude
from thermlib.inputs.tables.layout import Source, open_table
from thermlib.inputs.tables.leftovers import warn_of_unused
from thermlib.inputs.tables.materials import read_materials
from thermlib.inputs.tables.numbers import plain_numbers
from thermlib.inputs.tables.quantities import fill_down, read_temperatures, read_times
from thermlib.units import ZERO_CELSIUS


@dataclass(frozen=True, eq=False)
class DegradationData:
    hours: np.ndarray
    kelvin: np.ndarray
    """NaN for unaged specimens, whatever the file says."""
    value: np.ndarray
    material: np.ndarray
    name: str
    """Of the property, with its unit if the header has one."""
    unit: str
    reading: Reading

    def to_frame(self) -> pd.DataFrame:
        columns = {"material": self.material} if any(self.material) else {}
        return pd.DataFrame(
            columns | {"hours": self.hours, "temp_c": self.kelvin - ZERO_CELSIUS, self.name: self.value}
        )


def read_degradation(source: Source, settings: EnduranceSettings) -> DegradationData:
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
    warn_of_unused(table)
    name = settings.property if stacked else measured.name
    return DegradationData(hours, kelvin, value, material, name, measured.header.bracket, table.reading())
