"""Life data from a file or a DataFrame."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from thermlib.inputs import limits
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.lifetimes import read_lifetimes
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.exclusions import exclude
from thermlib.inputs.tables.layout import Source, open_table
from thermlib.inputs.tables.leftovers import other_numbers, warn_of_unused
from thermlib.inputs.tables.materials import read_materials
from thermlib.inputs.tables.numbers import mostly_numbers, plain_numbers
from thermlib.inputs.tables.quantities import agreeing, fill_down, read_temperatures
from thermlib.inputs.tables.table import Table


def read_life_data(source: str | Path | pd.DataFrame, *, stresses: Iterable[str] = (), **options: Any) -> LifeData:
    """Read life data as labs save it, or raise an InputError that names the row, the cause and the cure.

    `stresses` names the columns of further stresses. The `options` are the keys of a campaign's `data`
    section, such as `sheet`, `columns`, `temperature_unit` and `status_codes`. Anything doubtful is
    issued as a warning and kept in the result's `findings`.

    >>> frame = pd.DataFrame({"Life (days)": [70, 95, "100+"], "Oven (°C)": [170, 170, 170]})
    >>> read_life_data(frame).to_frame()
       temp_c   hours     status  count
    0   170.0  1680.0     failed      1
    1   170.0  2280.0     failed      1
    2   170.0  2400.0  suspended      1
    """
    names = [stresses] if isinstance(stresses, str) else stresses
    data = life_data(source, validate(DataSettings, {"file": "", **options}), names)
    data.reading.warn()
    return data


def as_life_data(source: LifeData | Source, stresses: Iterable[str] = (), labels: Iterable[str] = ()) -> LifeData:
    """For functions that take a file or a DataFrame as well as data that has been read."""
    if isinstance(source, LifeData):
        return source
    data = life_data(source, DataSettings(file=""), stresses, labels)
    data.reading.warn()
    return data


def life_data(
    source: Source, settings: DataSettings, stresses: Iterable[str] = (), labels: Iterable[str] = ()
) -> LifeData:
    table = open_table(source, settings, settings.columns.chosen(), stacked_as="time")
    limits.enforce(len(table.rows), limits.SPECIMEN_ROWS, table.grid.place, "rows", "Group equal rows with a count.")
    exclude(table, settings.exclude, settings)
    further, texts = {}, {}
    for name in stresses:
        column = table.named(name)
        fill_down(table, column)
        further[name], column.meaning = plain_numbers(table, column, settings.decimal), "further stress"
    for name in labels:
        column = table.named(name)
        table.refuse(column.cells == "", column, "the cell is blank. Every row needs an entry here.")
        texts[name], column.meaning = column.texts(), "pairing"
    _refuse_tallies(table)
    kelvin = read_temperatures(table, settings)
    lives = read_lifetimes(table, settings, kelvin)
    count, material = _counts(table, settings), read_materials(table, kelvin)
    levels = len(np.unique(np.column_stack([kelvin, *further.values()]), axis=0))
    limits.enforce(levels, limits.LEVELS, table.grid.place, "test conditions", "Give set points, not each reading.")
    warn_of_unused(table)
    if not count.all():
        table.tell("note", "zero_counts", f"{(count == 0).sum()} row(s) with a count of zero stand for no specimen.")
    further = other_numbers(table, settings.decimal) | further
    data = LifeData(
        lives.lower,
        lives.upper,
        count,
        kelvin,
        material,
        table.rows,
        table.reading(),
        lives.unit,
        further,
        texts,
        settings.temperature_uncertainty,
    )
    return data.where(count > 0)


def _refuse_tallies(table: Table) -> None:
    """'1 failure' beside '10 units' would otherwise be read as ten failures."""
    if "status" in table.chosen or ("count" in table.chosen and table.chosen["count"].lower() != "none"):
        return
    plural = [c for c in table.candidates("status") if {"failures", "survivors", "suspensions"} & {*c.header.words}]
    for column in table.candidates("tally") or (plural if table.candidates("count") else []):
        raise table.error(
            "failures and survivors are tallied in columns. Give each a row of its own, with a status and a count.",
            column,
        )


def _counts(table: Table, settings: DataSettings) -> np.ndarray:
    columns = [column for column in table.candidates("count") if "count" in table.chosen or mostly_numbers(column)]
    if not columns and "count" not in table.chosen:  # JMP's word, which is a mass unless it is whole and often 1
        weights = (column for column in table.unused() if column.name.lower() in ("weight", "weights"))
        columns = [c for c in weights if "1" in (cells := set(c.texts())) and all(map(str.isdigit, cells))]
        if columns:
            table.tell(
                "warning", "weight_as_count", f"The column “{columns[0].name}” was read as a count of specimens."
            )
    if not columns:
        return np.ones(len(table.rows), int)
    column = columns[0]
    counts = agreeing(table, "count", columns, lambda each: plain_numbers(table, each, settings.decimal))
    table.refuse((counts < 0) | (counts != np.round(counts)), column, "'{}' is not a whole number of specimens.")
    limits.enforce(np.minimum(counts, 1e15).sum(), limits.SPECIMENS, table.grid.place, "specimens", "Check the counts.")
    if not counts.any():
        raise table.error("every count is zero. Give the number of specimens in each row.", column)
    steps, plainly = (
        np.diff(counts),
        {"count", "counts", "freq", "frequency", "qty", "quantity"} & {*column.header.words},
    )
    numbered = np.all(steps > 0) or np.all((steps == 1) | ((steps < 0) & (counts[1:] == 1)))
    if numbered and len(counts) > 2 and not plainly and "count" not in table.chosen:
        raise table.error(
            "this could count specimens or merely number them. "
            f"Say which in the campaign: columns: {{count: {column.name}}} or columns: {{count: none}}.",
            column,
        )
    column.meaning = "number of specimens in the row"
    return counts.astype(int)
