"""The columns that all kinds of data have: temperature and time."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from thermlib import units
from thermlib.inputs.settings.files import FileSettings
from thermlib.inputs.tables import words
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.headers import temperature_in
from thermlib.inputs.tables.numbers import mostly_numbers, read_numbers, rough_numbers, without_tolerances
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.wording import celsius, series

_SYMBOLS = {"C": "°C", "F": "°F", "K": "kelvin", "h": "hours", "s": "seconds", "min": "minutes", "kh": "kilohours"}
_MULTIPLES = r"\b(\d{3,}|[x×] ?10|k|kcycles|mcycles|ms|us|thousands?|millions?|log\d*|ln|km|miles|revs?)\b"
_UNIT_CURE = (
    f"If it is exactly one of {', '.join(units.HOURS_PER_UNIT)}, name that as 'time_unit' beside 'file'."
    " Else convert the column to one of them."
)
_SWING = re.compile(
    r"[Δδ∆]|delta|swing|amplitude|excursion|\b(range|hub|rise|differen\w+|d ?tj?|temperaturhub)\b", re.I
)


class Times(NamedTuple):
    values: np.ndarray
    marks: np.ndarray
    unit: str
    """'h' or 'cycles'."""


def names_a_swing(header: str) -> bool:
    return bool(_SWING.search(header.replace("_", " ")))


def fill_down(table: Table, column: Column) -> None:
    """Complete a column in which each value is written once, at the top of its block."""
    blank = column.cells == ""
    written = column.cells[~blank]
    if blank.any() and not blank[0] and blank.sum() >= len(written) and (written[1:] != written[:-1]).all():
        column.cells = written[np.cumsum(~blank) - 1]
        table.tell("warning", "filled_down", f"Blank cells under “{column.name}” were given the value above them.")


def _cell_units(
    table: Table, column: Column, written: np.ndarray, parse: Callable[[str], str | None], kind: str
) -> np.ndarray:
    """The unit that each cell states, itself or in a column of units; empty where it states none."""
    for other in table.columns:
        beside = other.header.role == "unit" or other.header.words in (("unit",), ("units",))
        if beside and all(isinstance(cell, str) and parse(cell) for cell in other.distinct()[1]):
            written, other.meaning = np.where(written == "", other.cells, written), f"unit of {kind}"
    codes, stated = pd.factorize(written)
    found = np.array([parse(word) or ("" if word in ("", "°") else "?") for word in stated], object)[codes]
    table.refuse(found == "?", column, f"'{{}}' is not a number with a unit of {kind}. Correct the cell.")
    return found


def _column_unit(table: Table, column: Column, own: str | None, setting: str | None, key: str) -> str | None:
    if own and setting and own != setting:
        raise table.error(f"the header says {own}, but '{key}' says {setting}. Correct one of them.", column)
    return own or setting


def _describe(found: np.ndarray) -> str:
    return " and ".join(_SYMBOLS.get(unit, unit) for unit in pd.unique(found) if unit)


def choices(role: str, columns: list[Column]) -> str:
    return series([f"`columns: {{{role}: {quoted(column.name)}}}`" for column in columns], word="or")


def agreeing(table: Table, role: str, columns: list[Column], read: Callable[[Column], np.ndarray]) -> np.ndarray:
    """The first column's values, provided that any other column for the role says the same."""
    first = read(columns[0])
    for other in columns[1:]:
        if not np.allclose(first, read(other), rtol=2e-3, equal_nan=True):
            raise table.error(
                f"both '{columns[0].name}' and '{other.name}' look like the {role}, and they differ. "
                f"Choose one in the campaign, beside 'file': {choices(role, columns)}."
            )
        other.meaning = f"agrees with “{columns[0].name}”"
    return first


def temperature_columns(table: Table, room: bool = True) -> list[Column]:
    """The columns that may hold the temperature under test. With `room`, a room's will do if there is no other."""
    columns = table.candidates("temperature")
    if "temperature" in table.chosen:
        return columns
    columns = [column for column in columns if mostly_numbers(column)] or columns
    columns = [
        c for c in columns if not c.header.has("not_the_oven") and not re.search(r"1(000)? ?/", c.name)
    ] or columns
    full = [column for column in columns if (column.cells != "").mean() > 0.5]
    rooms = [
        c
        for c in columns
        if c.header.has("room")
        and np.nanmax(rough_numbers(c), initial=0) < (95 if c.header.temperature_unit == "F" else 35)
    ]
    if others := [column for column in full or columns if column not in rooms]:
        return others
    for column in table.unused():
        values = rough_numbers(column) if column.header.role in (None, "group") else np.zeros(1)
        in_degrees = all(temperature_in(text_of(cell)) for cell in column.cells[:50] if cell != "") and mostly_numbers(
            column
        )
        if column.header.role is None and (
            in_degrees
            or (column.header.has("oven") and np.nanmin(values, initial=1e9) >= 30 and mostly_numbers(column))
        ):
            return [column]
    return rooms if room else []


def read_temperatures(table: Table, settings: FileSettings, *, blanks: bool = False) -> np.ndarray:
    """Kelvin for each row; NaN for a blank, if `blanks` allows them."""
    columns = temperature_columns(table) or table.candidates("temperature")
    if not columns:
        raise table.missing("temperature", "Temperature (°C)")
    return agreeing(table, "temperature", columns, lambda column: read_kelvin(table, column, settings, blanks))


def read_any_temperatures(table: Table, settings: FileSettings) -> np.ndarray:
    """The same, for data that may have none."""
    if temperature_columns(table) or table.candidates("temperature"):
        return read_temperatures(table, settings)
    table.tell("note", "no_temperature", "The data gives no temperature, so the results hold for that of the test.")
    return np.full(len(table.rows), units.NO_TEMPERATURE)


def read_kelvin(table: Table, column: Column, settings: FileSettings, blanks: bool) -> np.ndarray:
    if not blanks:
        fill_down(table, column)
    without_tolerances(column)
    values, marks, written = read_numbers(table, column, settings.decimal, below_1000=True)
    known = ~np.isnan(values)
    table.refuse((~known & (not blanks)) | (marks != 0), column, "'{}' is not a temperature. Each row needs one.")
    found = _cell_units(table, column, written, units.temperature_unit, "temperature")
    unit = _column_unit(table, column, column.header.temperature_unit, settings.temperature_unit, "temperature_unit")
    beside = {other.header.temperature_unit for other in table.columns if other.header.role == "temperature"} - {None}
    if unit is None and len(beside) == 1 and column.header.role is None and (known & (found == "")).any():
        unit = beside.pop()
        message = f"“{column.name}” states no unit, and was read in {_SYMBOLS[str(unit)]}, like the other temperature."
        table.tell("warning", "temperature_unit_assumed", message)
    if unit is None and (known & (found == "")).any():
        raise table.error(
            "the temperature unit is not stated, and no statistic can tell °C from K. Set `temperature_unit: C` "
            "(or K, or F) in the campaign, beside 'file', or write the unit in the header.",
            column,
        )
    found = np.where(found == "", unit or "", found)
    column.meaning = f"temperature in {_describe(found)}"
    kelvin = np.full(len(values), np.nan)
    for name, (scale, shift) in units.TEMPERATURE_SCALES.items():
        rows = found == name
        kelvin[rows] = np.round(np.clip(values[rows], -1e9, 1e9) * scale + shift, 9)
    table.refuse((kelvin < 20) | (kelvin > 4000), column, "'{}' is outside 20 K to 4000 K. Check it and its unit.")
    _doubt_temperatures(table, column, kelvin)
    return kelvin


def _doubt_temperatures(table: Table, column: Column, kelvin: np.ndarray) -> None:
    cure = ""
    if names_a_swing(column.name):
        problem = "looks like a swing or a difference, but was read as a temperature"
        cure = f" For life against a swing, name it under 'fit', like stresses: {{{quoted(column.name)}: power}}."
    elif np.any(kelvin < units.COLDEST_PLAUSIBLE):
        problem = f"goes down to {celsius(np.nanmin(kelvin), 0)}, so it may be a swing, or in another unit"
    else:
        return
    message = f"The column “{column.name}” {problem}. Arrhenius' law holds for absolute temperatures only.{cure}"
    table.tell("critical", "not_a_temperature", message)


def read_times(table: Table, column: Column, settings: FileSettings, what: str, like: str | None = None) -> Times:
    """Hours or cycles for each row; NaN for a blank. `like` is the unit of a partner column."""
    values, marks, written = read_numbers(table, column, settings.decimal)
    letters = np.isin(written, ["S", "F"]) & (column.origins is not None)  # '8064 S' in a column for each temperature
    marks, written = np.where(letters, written == "S", marks), np.where(letters, "", written)
    found = _cell_units(table, column, written, words.time_unit, "time")
    header = column.header
    multiple = _multiple(table, column, settings, values)
    values = values * multiple
    setting = "h" if settings.time_unit == "kh" and multiple == 1000 else settings.time_unit
    unit = _column_unit(table, column, header.time_unit, setting, "time_unit") or like
    if unit is None and (np.isfinite(values) & (found == "")).any():
        table.refuse((found == "") & np.isfinite(values) & (found != "").any(), column, "'{}' has no unit. Add it.")
        if header.bracket:
            raise table.error(f"'{header.bracket}' is not a known unit. {_UNIT_CURE}", column)
        unit = unit_in_title(table.above) or "h"
        message = f"The times in {table.grid.source} carry no unit and were read as {_SYMBOLS.get(unit, unit)}."
        if unit_in_title(table.above):
            table.tell(
                "note", "time_unit_assumed", f"The times were read as {_SYMBOLS.get(unit, unit)}, as the title says."
            )
        else:
            table.tell(
                "warning", "time_unit_assumed", f"{message} Beside 'file', set `time_unit: h`, or the right unit."
            )
    if unit in ("min", "s"):
        two_parts = np.array([bool(re.fullmatch(r"\d+:\d\d", text)) for text in column.texts()], bool)
        table.refuse(two_parts, column, "'{}' could be hours and minutes, or minutes and seconds. Write 0:12:30.")
    found = np.where(found == "", unit or "", found)
    stated = set(found[np.isfinite(values)])
    if "cycles" in stated and len(stated) > 1:
        table.refuse(found == "cycles", column, "'{}' is in cycles, and other rows are times. Use one or the other.")
    column.meaning = f"{what} in {_describe(found)}" + (f", times {multiple:,.0f}" if multiple != 1 else "")
    codes, names = pd.factorize(found, use_na_sentinel=False)
    table.refuse(np.isfinite(values) & (np.abs(values) > 1e15), column, "'{}' is too large. Correct the cell.")
    values = values * np.array([units.HOURS_PER_UNIT.get(name, 1.0) for name in names])[codes]
    table.refuse(values < 0, column, "'{}' is negative. A time on test cannot be.")
    return Times(values, marks, "cycles" if "cycles" in stated else "h")


def _multiple(table: Table, column: Column, settings: FileSettings, values: np.ndarray) -> float:
    """The factor that the header puts on its unit. '(1000 h)' may also be the length of the test."""
    header = column.header
    if header.multiple == 1 and re.search(_MULTIPLES, f"{' '.join(header.words)} {header.bracket}".lower()):
        raise table.error(
            "this header holds a number or a unit that thermlib does not know. Give plain hours, days or cycles, under"
            " a header like 'Time (h)'.",
            column,
        )
    if not re.fullmatch(r"1[,. ]?000 ?\w+\.?", header.bracket) or settings.time_unit == "kh":
        return header.multiple
    if settings.time_unit:
        return 1
    if np.nanmax(values, initial=0) > 100:
        raise table.error(
            f"'{header.bracket}' could be the unit, or the length of the test. Beside 'file', set `time_unit:"
            f" {header.time_unit}` if the cells are plain {_SYMBOLS.get(str(header.time_unit), header.time_unit)}, or"
            " write the header's unit like '×1000 h'.",
            column,
        )
    table.tell("warning", "time_unit_assumed", f"“{column.name}” was read in units of {header.bracket}.")
    return header.multiple


def unit_in_title(title: str) -> str | None:
    stated = re.findall(r"(?:\bin |[(\[]|units?: ?)([^\W\d]+)", title) + re.findall(r"(\w+) to fail", title)
    found = set(filter(None, (words.time_unit(word, short=False) for word in stated)))
    return found.pop() if len(found) == 1 else None
