"""Life data from a file or a DataFrame."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from thermlib.inputs import limits
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.lifetimes import read_lifetimes
from thermlib.inputs.readouts import Groups, read_readouts
from thermlib.inputs.repeats import doubt_names
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.header_row import Wanted
from thermlib.inputs.tables.layout import open_table
from thermlib.inputs.tables.leftovers import Evidence, account_for_unused, identities, name_labels, other_numbers
from thermlib.inputs.tables.marks import read_footnote_marks
from thermlib.inputs.tables.materials import read_materials
from thermlib.inputs.tables.numbers import mostly_numbers, plain_numbers
from thermlib.inputs.tables.quantities import agreeing, choices, fill_down, read_any_temperatures
from thermlib.inputs.tables.sources import Source
from thermlib.inputs.tables.table import Table, quoted


def read_life_data(source: Source, *, stresses: Iterable[str] = (), **options: Any) -> LifeData:
    """Read life data as labs save it, or raise an InputError that names the row, the cause and the cure.

    `source` is a file or a DataFrame, or a list of them. `stresses` names the columns of further stresses. The
    `options` are the keys of a campaign's `data` section, such as `sheet`, `columns` and `status_codes`. Anything
    doubtful is issued as a warning and kept in the result's `findings`.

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
    source: Source,
    settings: DataSettings,
    stresses: Iterable[str] = (),
    labels: Iterable[str] = (),
    of_lots: bool = False,
) -> LifeData:
    table = open_table(source, Wanted(settings, settings.columns.chosen(), "time"))
    limits.enforce(len(table.rows), limits.SPECIMEN_ROWS, table.grid.place, "rows", "Group equal rows with a count.")
    further, texts = {}, {}
    for name in stresses:
        column = table.named(name)
        fill_down(table, column)
        further[name], column.meaning = plain_numbers(table, column, settings.decimal), "further stress"
    for name in labels:
        column = table.named(name)
        table.refuse(column.cells == "", column, "the cell is blank. Every row needs an entry here.")
        texts[name], column.meaning = column.texts(), "pairing"
    if of_lots:
        _choose_lots(table)
    texts |= name_labels(table)
    settings = read_footnote_marks(table, settings)
    kelvin = read_any_temperatures(table, settings)
    material = read_materials(table, kelvin)
    levels = len(np.unique(np.column_stack([kelvin, *further.values()]), axis=0))
    limits.enforce(levels, limits.LEVELS, table.grid.place, "test conditions", "Give set points, not each reading.")
    conditions = pd.MultiIndex.from_arrays([material, kelvin, *further.values()]).factorize()[0]
    groups = read_readouts(table, settings, conditions, kelvin)
    if groups:
        limits.enforce(groups.count.sum(), limits.SPECIMENS, table.grid.place, "specimens", "Check the counts.")
        table.keep(groups.index)
        _unused_keys(table, settings, ["inspection", "hour_meter"], "the table itself gives the checks")
    else:
        groups = _row_by_row(table, settings, kelvin, conditions)
        _unused_keys(table, settings, ["counts", "specimens"], "the file was not read as counts at each check")
    at = groups.index
    failed = np.isfinite(groups.upper)
    unsaid = failed.all() and not any((column.meaning or "").startswith("status") for column in table.columns)
    unsaid = (
        unsaid and "status" not in table.chosen and np.all(groups.lower == groups.upper) | bool(settings.inspection)
    )
    account_for_unused(
        table,
        Evidence(conditions[at], material[at], _scores(groups, conditions[at]), groups.count, failed, bool(unsaid)),
    )
    if len(set(texts["mode"][at][failed]) - {""} if "mode" in texts else ()) > 1:
        table.tell("warning", "modes_pooled", "The specimens failed in several modes, which were fitted as one.")
    named = identities(table)
    data = LifeData(
        groups.lower,
        groups.upper,
        groups.count,
        kelvin[at],
        material[at],
        table.rows,
        table.reading(),
        groups.unit,
        other_numbers(table, settings.decimal) | {name: values[at] for name, values in further.items()},
        {name: values[at] for name, values in texts.items()},
        settings.temperature_uncertainty,
        named,
    )
    return data.where(groups.count > 0)


def _choose_lots(table: Table) -> None:
    """In a table of lots, their names need not be pointed out."""
    named = [c for c in table.unused() if c.header.has("lot") and c.header.role in (None, "specimen", "group")]
    named = named or [c for c in table.unused() if c.header.words in (("name",), ("test",), ("group",), ("leg",))]
    if named and "lot" not in table.chosen and not any(map(named[0].header.is_named, table.chosen.values())):
        fill_down(table, named[0])
        table.chosen = {**table.chosen, "lot": named[0].name}


def _unused_keys(table: Table, settings: DataSettings, keys: list[str], reason: str) -> None:
    for key in keys:
        if getattr(settings, key) is not None:
            table.tell("warning", "unused_key", f"The key '{key}' was not used: {reason}.")


def _row_by_row(table: Table, settings: DataSettings, kelvin: np.ndarray, conditions: np.ndarray) -> Groups:
    lives, count = read_lifetimes(table, settings, kelvin), _counts(table, settings)
    if not count.all():
        table.tell("note", "zero_counts", f"{(count == 0).sum()} row(s) with a count of zero stand for no specimen.")
    if count.max() == 1:
        doubt_names(table, conditions)
    return Groups(np.arange(len(count)), lives.lower, lives.upper, count, lives.unit)


def _scores(groups: Groups, conditions: np.ndarray) -> np.ndarray:
    """Log-rank scores: for each specimen, its failures less those expected of it among the others at its condition."""
    failed = np.isfinite(groups.upper)
    frame = pd.DataFrame({"condition": conditions, "time": np.where(failed, groups.upper, groups.lower)})
    sums = frame.assign(leaving=groups.count, failing=groups.count * failed).groupby(["condition", "time"]).sum()
    at_risk = sums.leaving[::-1].groupby("condition").cumsum()[::-1]
    hazard = (sums.failing / at_risk.clip(lower=1)).groupby("condition").cumsum()
    return failed - hazard.reindex(pd.MultiIndex.from_frame(frame)).to_numpy()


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
            f"Beside 'file', set {choices('count', [column])} or `ignore: [{quoted(column.name)}]`.",
            column,
        )
    column.meaning = "number of specimens in the row"
    return counts.astype(int)
