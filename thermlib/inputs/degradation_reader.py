"""A file or DataFrame as degradation readings."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from thermlib.inputs import limits
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.followed import specimens_followed
from thermlib.inputs.property_names import starts_at
from thermlib.inputs.settings.data import DegradationSettings
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.across import is_of, unnumbered
from thermlib.inputs.tables.dates import mostly_dates
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.header_row import Wanted
from thermlib.inputs.tables.headers import is_unaged, read_header
from thermlib.inputs.tables.layout import open_table
from thermlib.inputs.tables.leftovers import Evidence, account_for_unused, identities, name_labels, other_numbers
from thermlib.inputs.tables.materials import read_materials
from thermlib.inputs.tables.numbers import is_blank, mostly_numbers, plain_numbers, without_tolerances
from thermlib.inputs.tables.quantities import (
    choices,
    fill_down,
    read_any_temperatures,
    read_temperatures,
    read_times,
    temperature_columns,
)
from thermlib.inputs.tables.sources import Source
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import CELLS, fold, says
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import celsius, series

_DEAD = re.compile(
    r"\b(fail|dead|died|open\b|short\b|shorted|broke|no light|burn|crack|ruptur|vented|brittle|ausf|ausgef|defe[ck]t)"
)
_TAKEN_OUT = {"removed", "withdrawn", "pulled", "lost", "missing", "not measured"}
SUDDEN = "To count them, give every specimen's time of failure as life data, under 'data' and 'fit'."


def read_degradation(source: Source, *, stresses: Iterable[str] = (), **options: Any) -> DegradationData:
    """Read measurements of a property against ageing time and temperature.

    `property` names the measured column, and `stresses` those of further stresses. The other `options` are the keys
    of any data file, such as `sheet`, `columns` and `exclude`.

    >>> frame = pd.DataFrame({"Hours": [0, 500], "Oven (°C)": [23, 150], "Strength (MPa)": [61.0, 48.5]})
    >>> read_degradation(frame, property="Strength").value.tolist()
    [61.0, 48.5]
    """
    data = degradation_data(
        source,
        validate(DegradationSettings, {"file": "", **options}),
        [stresses] if isinstance(stresses, str) else stresses,
    )
    data.reading.warn()
    return data


def degradation_data(source: Source, settings: DegradationSettings, stresses: Iterable[str] = ()) -> DegradationData:
    table = open_table(source, Wanted(settings, settings.columns.chosen(), "value", settings.property))
    limits.enforce(len(table.rows), limits.SPECIMEN_ROWS, table.grid.place, "rows", "Analyse fewer at once.")
    measured = _measured(table, settings.property)
    _leave_out_blanks(table, measured)
    summarised = without_tolerances(measured) or any(c.header.has("spread") and c.filled for c in table.columns)
    value, measured.meaning = plain_numbers(table, measured, settings.decimal), "measured property"
    name_labels(table)
    further = {name: table.named(name) for name in stresses}
    for column in further.values():
        column.meaning = "further stress"
    hours, time_unit = _times(table, settings)
    stating = [*dict.fromkeys(table.candidates("temperature") + temperature_columns(table)), *further.values()]
    for column in stating:
        if (column.cells[hours > 0] == "").any():
            fill_down(table, column)
    place = pd.MultiIndex.from_arrays([np.zeros(len(hours)), *(column.texts() for column in stating)]).factorize()[0]
    for column in stating:
        column.cells = np.where(hours > 0, column.cells, "")
    kelvin = _temperatures(table, settings, hours)
    levels = {name: _levels(table, column, settings, hours) for name, column in further.items()}
    material = read_materials(table, kelvin)
    condition = pd.MultiIndex.from_arrays([material, *np.nan_to_num([kelvin, *levels.values()])]).factorize()[0]
    limits.enforce(
        condition.max() + 1, limits.LEVELS, table.grid.place, "test conditions", "Give set points, not each reading."
    )
    rows = pd.DataFrame({"material": material, "condition": condition, "place": place, "hours": hours, "value": value})
    followed = specimens_followed(table, rows, settings.measured)
    if summarised and rows.groupby(["condition", "hours"]).ngroups > len(rows) / 2:
        table.tell("note", "means_only", "Each mean was read as one reading. Its standard deviation was not used.")
    account_for_unused(table, _evidence(rows, followed[0] if followed else None))
    is_plain = measured.origins is None and is_of(measured.name, settings.property)
    name = measured.name if is_plain else settings.property
    header = measured.header if measured.header.bracket else read_header(settings.property)
    unaged = None if (hours == 0).any() else starts_at(name, value)
    named = identities(table) | ({"Specimen": followed[1]} if followed else {})
    numbers = other_numbers(table, settings.decimal) | levels
    specimen = followed[0] if followed else None
    return DegradationData(
        hours=hours,
        kelvin=kelvin,
        value=value,
        material=material,
        name=name,
        unit=header.bracket,
        reading=table.reading(),
        unaged=unaged,
        identities=named,
        stresses=numbers,
        specimen=specimen,
        time_unit=time_unit,
    )


def _tells_of_failure(cell: object) -> bool:
    return isinstance(cell, str) and bool(_DEAD.search(fold(cell))) and not says(cell, "survived")


def _leave_out_blanks(table: Table, measured: Column) -> None:
    """A specimen that failed outright gives no reading, and is the very one that matters."""
    blank = np.array(
        [
            is_blank(cell) or _tells_of_failure(cell) or (isinstance(cell, str) and fold(cell) in _TAKEN_OUT)
            for cell in measured.cells
        ]
    )
    if not blank.any() or blank.all():
        return
    for column in table.candidates("time") + table.candidates("temperature") + table.candidates("material"):
        fill_down(table, column)
    dead = blank.copy()
    dead[blank] = np.any(
        [[_tells_of_failure(cell) for cell in column.cells[blank]] for column in table.columns], axis=0
    )
    if dead.any():
        table.tell(
            "critical",
            "sudden_failures",
            f"Specimens failed outright in {table.rows_named(dead)}, which the curves leave out. {SUDDEN}",
        )
    if (blank & ~dead).any():
        table.tell("warning", "readings_missing", f"There is no reading in {table.rows_named(blank & ~dead)}.")
    table.keep(~blank)


def _evidence(rows: pd.DataFrame, specimen: np.ndarray | None) -> Evidence:
    """A specimen counts once, however often it was read."""
    batches = rows.groupby(["condition", "hours"])
    scores = (rows.value - batches.value.transform("mean")).to_numpy()
    evidence = Evidence(batches.ngroup().to_numpy(), rows.material.to_numpy(), scores, np.ones(len(rows)))
    if specimen is None:
        return evidence
    own = pd.Series(scores).groupby(specimen)
    means, weights = own.transform("mean").to_numpy(), 1 / own.transform("size").to_numpy()
    return evidence._replace(scores=means, weights=weights, strata=rows.condition.nunique())


def _times(table: Table, settings: DegradationSettings) -> tuple[np.ndarray, str]:
    columns = table.candidates("time", "check")
    columns = [column for column in columns if mostly_numbers(column)] or columns
    dates = [column for column in columns or table.unused() if mostly_dates(column)]
    if dates and len(dates) >= len(columns):
        cure = "Add a column like 'Time (h)', counted from the start of ageing."
        raise table.error(f"these are dates, but ageing times are needed. {cure}", dates[0])
    if not columns:
        raise table.missing("time", "Time (h)")
    if len(columns) > 1:
        names = series([f"'{column.name}'" for column in columns])
        raise table.error(f"{names} each look like the time. Choose one beside 'file': {choices('time', columns)}.")
    fill_down(table, columns[0])
    _zero_for_unaged(table, columns[0])
    hours, marks, unit = read_times(table, columns[0], settings, "ageing time")
    table.refuse(~np.isfinite(hours) | (marks != 0), columns[0], "'{}' is not an ageing time. Write 0 for unaged.")
    return hours, unit


def _temperatures(table: Table, settings: DegradationSettings, hours: np.ndarray) -> np.ndarray:
    if temperature_columns(table) or table.candidates("temperature"):
        kelvin = read_temperatures(table, settings, blanks=True)
    else:
        kelvin = np.where(hours > 0, read_any_temperatures(table, settings), np.nan)
    if (missing := np.isnan(kelvin) & (hours > 0)).any():
        raise table.error("the temperature is missing. Fill it in.", index=missing.argmax())
    kelvin = _set_points(table, kelvin, hours)
    limits.enforce(
        len(np.unique(kelvin[hours > 0])), limits.OVENS, table.grid.place, "temperatures", "Give the ovens' set points."
    )
    return kelvin


def _levels(table: Table, column: Column, settings: DegradationSettings, hours: np.ndarray) -> np.ndarray:
    values = plain_numbers(table, column, settings.decimal, blanks=True)
    table.refuse((hours > 0) & np.isnan(values), column, "'{}' is not a level of stress. Give a number.")
    return values


def _measured(table: Table, name: str) -> Column:
    """The column of the property; or the one column of values, in the rows that another column gives to it."""
    naming = [
        c
        for c in table.unused()
        if not mostly_numbers(c) and any(is_of(text_of(t), name) for t in c.distinct()[1][:50])
    ]
    found = table.candidates("value")
    if naming:
        table.keep(np.array([is_of(text, name) for text in naming[0].texts()], bool))
        naming[0].meaning = f"name of the property; only “{name}” was read"
        found = found or [
            c
            for c in table.unused()
            if c.header.role in (None, "status") and mostly_numbers(c) and not c.header.has("spread")
        ]
    if len(found) == 1 or any(column.header.is_named(name) or column.name == name for column in table.columns):
        return found[0] if len(found) == 1 else table.named(name)
    numeric = [
        c for c in table.unused() if c.header.role is None and mostly_numbers(c) and not c.header.has("mean", "spread")
    ]
    names = list(dict.fromkeys(unnumbered(column.name) for column in numeric))
    offer = series([f"`property: {quoted(each)}`" for each in names], word="or")
    raise table.error(
        f"no column is named '{name}'. " + (f"Set {offer}." if names else "Add a column of its readings.")
    )


def _zero_for_unaged(table: Table, time: Column) -> None:
    """'Unaged' may stand for the time, or for the temperature beside no time."""
    without_tolerances(time)
    for column in (time, *table.candidates("temperature")):
        codes, cells = column.distinct()
        unaged = np.array([is_unaged(text_of(cell)) for cell in cells], bool)[codes]
        time.cells = np.where(
            unaged & ((column is time) | np.isin(time.cells, list(CELLS["blank"] | {""}))), 0, time.cells
        )


def _set_points(table: Table, kelvin: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Readings of one oven's thermometer, a little apart, become their mean. Each true oven has a series of its own."""
    levels = np.unique(kelvin[hours > 0])
    ovens = np.split(levels, np.flatnonzero(np.diff(levels) > 2) + 1) if len(levels) else []
    kelvin, merged = kelvin.copy(), []
    for oven in ovens:
        if (
            len(oven) > 1
            and np.ptp(oven) <= 5
            and (np.ptp(oven) < 1 or any(len(set(hours[kelvin == level])) < 3 for level in oven))
        ):
            rows = np.isin(kelvin, oven)
            mean = float(kelvin[rows].mean()) - ZERO_CELSIUS
            kelvin[rows] = round(ZERO_CELSIUS + round(mean, 0 if abs(mean - round(mean)) < 0.25 else 1), 9)
            merged.append(f"{celsius(oven[0])} to {celsius(oven[-1])} as {celsius(kelvin[rows][0])}")
    if merged:
        table.tell(
            "warning", "temperatures_gathered", f"Temperatures close together were read as one oven: {series(merged)}."
        )
    return kelvin
