"""Readout tables: what was found at each check, as counts or specimen by specimen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.status import read_status, status_columns
from thermlib.inputs.tables.numbers import mostly_numbers, rough_numbers
from thermlib.inputs.tables.outcomes import holds_tallies
from thermlib.inputs.tables.quantities import fill_down, read_times
from thermlib.inputs.tables.table import Column, Table
from thermlib.inputs.tallies import Entry, failure_counts, from_counts, series_of


@dataclass(frozen=True)
class Groups:
    """Specimens that fared alike. `index` is the row of the table that each group came from."""

    index: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    unit: str


def read_readouts(table: Table, settings: DataSettings, conditions: np.ndarray, kelvin: np.ndarray) -> Groups | None:
    """None if the table is not one of readouts. Rows with the same code in `conditions` were tested alike."""
    checks = [column for column in table.unused() if column.header.role == "check"]
    spread = [c for c in table.unused() if c.header.role == "readout" or (checks and c.header.role == "time")]
    times = checks or [column for column in table.candidates("time") if mostly_numbers(column)]
    if len(times) != 1 or table.candidates("start"):
        return None
    failures = spread[0] if spread else failure_counts(table, settings)
    counted = (
        failures is not None and (holds_tallies(failures) or mostly_numbers(failures)) and not settings.status_codes
    )
    if spread and table.candidates("specimen") and not (table.candidates("count") or settings.specimens):
        counted = counted and not set(spread[0].texts()) <= {"0", "1"}  # a specimen's own 0 or 1 is a code
    names = None if counted else _names(table, bool(spread))
    if not counted and names is None:
        return None
    if (
        not counted
        and not spread
        and not _has_row_per_check(table, settings, times[0], series_of(table, conditions, names))
    ):
        return None
    fill_down(table, times[0])
    hours, marks, unit = read_times(table, times[0], settings, "time of the check")
    table.refuse(~np.isfinite(hours) | (marks != 0), times[0], "'{}' is not the time of a check. Each row needs one.")
    if failures is not None and counted:
        entries = list(from_counts(table, settings, failures, hours, conditions, kelvin))
    else:
        for column in spread:
            column.header = replace(column.header, role="status")
        entries = list(_from_statuses(table, settings, hours, series_of(table, conditions, names)))
    entries = [entry for entry in entries if entry[3] > 0 and (entry[1] > 0 or np.isfinite(entry[2]))]
    if not entries:
        raise table.error("no specimen was checked after the start. Add the results of the checks.")
    if any(np.isfinite(entry[2]) for entry in entries):
        message = "Each failure is known only to lie between the check that found it and the one before."
        table.tell("note", "inspected", message)
    index, lower, upper, count = np.array(entries, float).T
    return Groups(index.astype(int), lower, upper, count.astype(int), unit)


def _names(table: Table, spread: bool) -> list[Column] | None:
    """The columns that tell one specimen from another."""
    implied = [column for column in table.columns if column.header.role == "series"]
    if implied or spread:
        return implied or None
    names = table.candidates("specimen") or [c for c in table.unused()[:1] if c.header.role is None]
    lots = [c for c in table.columns if c.header.has("lot") or c.header.role == "label"]
    return names + lots if names and status_columns(table) and not table.candidates("count") else None


def _has_row_per_check(table: Table, settings: DataSettings, time: Column, series: list[np.ndarray]) -> bool:
    """Whether each specimen has a row for each check: it passes, again and again, until it fails."""
    repeated = [rows for rows in series if len(rows) > 1]
    if 2 * len(repeated) < len(series):
        return False
    scratch = replace(table, columns=[replace(column) for column in table.columns], findings=[])
    passed, times = read_status(scratch, settings.status_codes)[0] == "suspended", rough_numbers(time)
    in_order = [passed[rows[np.argsort(times[rows])]] for rows in repeated]
    once_each = all(len(set(times[rows])) == len(rows) for rows in repeated)
    scheduled = 2 * len(set(times)) <= len(times) or all(each[:-1].all() for each in in_order)
    return once_each and scheduled and 2 * sum(each[0] for each in in_order) >= len(repeated)


def _from_statuses(
    table: Table, settings: DataSettings, hours: np.ndarray, series: list[np.ndarray]
) -> Iterator[Entry]:
    status, column = read_status(table, settings.status_codes)
    assert column
    table.refuse(status == "", column, "the result is blank. Write pass or fail, or delete the row.")
    for each in table.candidates("specimen"):
        each.meaning = "name of the specimen"
    for rows in series:
        rows = rows[np.argsort(hours[rows], kind="stable")]
        failed = status[rows] != "suspended"
        first = failed.argmax() if failed.any() else len(rows)
        if not failed[first:].all():
            raise table.error(
                "this specimen passes after it has failed. Correct the cell, or list its rows under 'exclude'.",
                column,
                rows[first:][~failed[first:]][0],
            )
        if not failed.any():
            yield rows[-1], hours[rows[-1]], np.inf, 1
        elif hours[rows[first]] == 0:
            raise table.error(
                "this specimen had failed at the start. List its row under 'exclude'.", column, rows[first]
            )
        else:
            yield rows[first], hours[rows[first - 1]] if first else 0, hours[rows[first]], 1
