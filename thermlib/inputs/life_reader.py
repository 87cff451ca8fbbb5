"""Life data from a file or a DataFrame."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from thermlib.errors import Finding
from thermlib.inputs import limits
from thermlib.inputs.histories import Stated, histories, reference_of, stated_conditions
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.lifetimes import read_lifetimes
from thermlib.inputs.lots import name_lots
from thermlib.inputs.modes import is_in_doubt, read_modes
from thermlib.inputs.readouts import Groups, read_readouts
from thermlib.inputs.repeats import doubt_names
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.settings.steps import StepFile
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
from thermlib.stats.exposures import Profile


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
    step_files: Mapping[str, Source] | None = None,
) -> LifeData:
    """`step_files` stand for those that `steps` names, by profile."""
    table = open_table(source, Wanted(settings, settings.columns.chosen(), "time"))
    limits.enforce(len(table.rows), limits.SPECIMEN_ROWS, table.grid.place, "rows", "Group equal rows with a count.")
    further, texts = {} if settings.steps else _stresses(table, settings, stresses), _pairings(table, labels)
    if of_lots:
        name_lots(table)
    texts |= name_labels(table)
    settings = read_footnote_marks(table, settings)
    stated = stated_conditions(table, settings, list(stresses)) if settings.steps else None
    kelvin = np.nan_to_num(stated.kelvin) if stated else read_any_temperatures(table, settings)
    material = read_materials(table, kelvin)
    levels = len(np.unique(np.column_stack([kelvin, *further.values()]), axis=0))
    limits.enforce(levels, limits.LEVELS, table.grid.place, "test conditions", "Give set points, not each reading.")
    alike = [stated.profile.astype(str)] if stated else [kelvin, *further.values()]
    if stated:
        alike += [np.where(pd.isna(stated.profile), np.nan_to_num(row), 0) for row in (kelvin, *stated.levels.values())]
    conditions = pd.MultiIndex.from_arrays([material, *alike]).factorize()[0]
    groups = _groups(table, settings, kelvin, conditions)
    at = groups.index
    kelvin, material, conditions = kelvin[at], material[at], conditions[at]
    further, texts = ({name: values[at] for name, values in each.items()} for each in (further, texts))
    if "mode" in texts:
        texts["mode"], groups = read_modes(table, texts["mode"], groups)
    profiles: list[Profile] = []
    history = None
    if stated:
        stated = Stated(stated.profile[at], stated.kelvin[at], {name: row[at] for name, row in stated.levels.items()})
        profiles, history = histories(
            table, settings, stated, (groups.lower, groups.upper), groups.unit, step_files or {}
        )
        references = [reference_of(profile) for profile in profiles]
        kelvin = np.array([each for each, _ in references])[history]
        further = {name: np.array([each[name] for _, each in references])[history] for name in references[0][1]}
    elif "profile" in table.chosen and table.candidates("profile"):
        raise table.error("'columns' names the profiles, but 'steps' does not say what they are. Add it beside 'file'.")
    _account(table, settings, groups, conditions, material)
    named = identities(table)
    reading = table.reading()
    data = LifeData(
        groups.lower,
        groups.upper,
        groups.count,
        kelvin,
        material,
        table.rows,
        replace(reading, whole=False)
        if any(isinstance(each, StepFile) for each in settings.steps.values())
        else reading,
        groups.unit,
        ({} if stated else other_numbers(table, settings.decimal)) | further,
        texts,
        settings.temperature_uncertainty,
        named,
        profiles,
        history,
    ).where(groups.count > 0)
    if "mode" in texts and is_in_doubt(data):
        message = (
            "Some survivors carry the name of a failure mode, yet the rows are not one for each unit and mode. Each row"
            " was read as a unit. If they are not, add a column that names the units; else clear those cells."
        )
        findings = (*data.findings, Finding("critical", "modes_of_survivors", message))
        return replace(data, reading=replace(data.reading, findings=findings))
    return data


def _stresses(table: Table, settings: DataSettings, names: Iterable[str]) -> dict[str, np.ndarray]:
    found = {}
    for name in names:
        column = table.named(name)
        fill_down(table, column)
        found[name], column.meaning = plain_numbers(table, column, settings.decimal), "further stress"
    return found


def _pairings(table: Table, names: Iterable[str]) -> dict[str, np.ndarray]:
    found = {}
    for name in names:
        column = table.named(name)
        table.refuse(column.cells == "", column, "the cell is blank. Every row needs an entry here.")
        found[name], column.meaning = column.texts(), "pairing"
    return found


def _groups(table: Table, settings: DataSettings, kelvin: np.ndarray, conditions: np.ndarray) -> Groups:
    """The table is left with a row for each."""
    if groups := read_readouts(table, settings, conditions, kelvin):
        limits.enforce(groups.count.sum(), limits.SPECIMENS, table.grid.place, "specimens", "Check the counts.")
        table.keep(groups.index)
        _unused_keys(table, settings, ["inspection", "hour_meter"], "the table itself gives the checks")
        return groups
    groups = _row_by_row(table, settings, kelvin, conditions)
    _unused_keys(table, settings, ["counts", "specimens"], "the file was not read as counts at each check")
    return groups


def _account(
    table: Table, settings: DataSettings, groups: Groups, conditions: np.ndarray, material: np.ndarray
) -> None:
    failed = np.isfinite(groups.upper)
    has_status = "status" in table.chosen or any((each.meaning or "").startswith("status") for each in table.columns)
    could_be_survivors = bool(np.all(groups.lower == groups.upper) or settings.inspection)
    unsaid = bool(failed.all()) and not has_status and could_be_survivors
    account_for_unused(table, Evidence(conditions, material, _scores(groups, conditions), groups.count, failed, unsaid))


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
            f"this could count specimens or merely number them. Beside 'file', set {choices('count', [column])} or"
            f" `ignore: [{quoted(column.name)}]`.",
            column,
        )
    column.meaning = "number of specimens in the row"
    return counts.astype(int)
