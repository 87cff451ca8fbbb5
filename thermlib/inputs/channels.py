"""Which of a log's sensors is the part's."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from thermlib import units
from thermlib.inputs.settings.files import Logger
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.numbers import mostly_numbers, rough_numbers
from thermlib.inputs.tables.quantities import choices
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import fold
from thermlib.wording import series


def keep_one_sensor(table: Table, settings: Logger) -> None:
    """Where a column names the sensor of each reading, keep those of the one that was chosen."""
    stamps = [column for column in table.columns if column.header.role in ("time", "date")]
    for column in table.unused():
        codes, cells = column.distinct()
        names = [text_of(cell) for cell in cells[:21]]
        if column.header.role in ("time", "date", "temperature") or len(names) > 20:
            continue
        if settings.sensor and (own := [name.casefold() == settings.sensor.casefold() for name in names]).count(True):
            column.meaning = f"sensor; only “{settings.sensor}” was read"
            return table.keep(np.array(own)[codes])
        if not settings.sensor and stamps and 1 < len(names) <= len(codes) / 2 and "" not in names:
            times = pd.MultiIndex.from_arrays([each.distinct()[0] for each in stamps])
            shared = (
                times.duplicated().mean() > 0.3
                and not pd.DataFrame({0: times.factorize()[0], 1: codes}).duplicated().any()
            )
            if shared or {"sensor", "channel", "probe", "ch", "fuhler", "location"} & set(
                map(fold, re.findall(r"\w+", column.name))
            ):
                lines = series([f"`sensor: {quoted(name)}`" for name in names], word="or")
                raise table.error(f"the readings are of several sensors. Choose one beside 'file': {lines}.", column)
    if settings.sensor:
        raise table.error(f"no column names a sensor '{settings.sensor}'. Correct 'sensor', or remove it.")
    return None


def temperature_channel(table: Table) -> Column:
    """The column of temperatures. Of several that differ, the first is read, and the user is asked."""
    columns = table.candidates("temperature")
    stated = [
        c for c in table.unused() if all(isinstance(t, str) and units.temperature_unit(t) for t in c.distinct()[1][:5])
    ]
    if not columns and stated:  # Unit | Value
        columns = [c for c in table.unused() if c.header.role is None and mostly_numbers(c)]
    columns = [column for column in columns if mostly_numbers(column)] or columns
    columns = [column for column in columns if not column.header.has("not_the_oven")] or columns
    means = [column for column in columns if column.header.has("mean")]
    if len(means) == 1 and all(column.header.has("mean", "spread") for column in columns):
        return means[0]
    if not columns:
        raise table.missing("temperature", "Temperature (°C)")

    def in_kelvin(column: Column) -> np.ndarray:
        scale, shift = units.TEMPERATURE_SCALES[column.header.temperature_unit or "C"]
        return rough_numbers(column) * scale + shift

    if any(not np.allclose(in_kelvin(columns[0]), in_kelvin(other), atol=0.2, equal_nan=True) for other in columns[1:]):
        table.tell(
            "critical",
            "logger_channels",
            f"The log has several temperatures, and only “{columns[0].name}” was read. Say which is the part's, beside"
            f" 'file': {choices('temperature', columns)}.",
        )
    return columns[0]


def doubt_shared_times(table: Table, hours: np.ndarray, kelvin: np.ndarray) -> None:
    """Readings at one moment that differ are of two sensors, though no column says so."""
    same = np.diff(hours) == 0
    if same.mean() > 0.3 and np.median(np.abs(np.diff(kelvin))[same]) > 2:
        table.tell(
            "critical",
            "logger_sensors",
            "The log has different temperatures at the same moments, as if from several sensors, and they were mixed."
            " Add a column that names the sensor. If there is only one, add to the campaign"
            " `accept: [{finding: logger_sensors, reason: There is one sensor}]`.",
        )


def band_ends(table: Table) -> tuple[Column, Column] | None:
    """The two ends of a histogram's bands, from cells like '20 to 40', or from columns like 'From' and 'To'."""
    columns = table.candidates("temperature")
    if len(columns) == 2 and {word for column in columns for word in column.header.words[:1]} in (
        {"from", "to"},
        {"lower", "upper"},
    ):
        return columns[0], columns[1]
    pattern = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(?:[-–]|to|bis|\.\.\.?|…) ?(-?\d+(?:[.,]\d+)?)(.*)")
    if len(columns) != 1 or len(table.rows) > 500:
        return None
    found = [pattern.fullmatch(text) for text in columns[0].texts()]
    if not any(found):
        return None
    columns[0].meaning = "band of temperature"
    low, high = (
        replace(
            columns[0],
            cells=np.array(
                [m[end] + m[3] if m else cell for m, cell in zip(found, columns[0].cells, strict=True)], object
            ),
        )
        for end in (1, 2)
    )
    return low, high
