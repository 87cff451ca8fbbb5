"""Counts of failures at each check, as groups of specimens."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.status import status_columns
from thermlib.inputs.tables.dates import mostly_dates
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.numbers import is_blank, mostly_numbers, plain_numbers, rough_numbers
from thermlib.inputs.tables.outcomes import TALLY, holds_tallies
from thermlib.inputs.tables.quantities import fill_down
from thermlib.inputs.tables.table import Column, Table
from thermlib.inputs.tables.words import fold

_SIZE_IN_TITLE = re.compile(
    r"(?:out of|\bn ?[=:]|\bss ?[=:]?|sample size ?[=:]?) ?(\d+)\b"
    r"|\b(\d+) (?:specimens|units|samples|parts|devices|pcs)",
    re.I,
)


Entry = tuple[int, float, float, float]
"""A row of the table; the times between which some specimens failed; and their number."""


def series_of(table: Table, conditions: np.ndarray, names: list[Column] | None) -> list[np.ndarray]:
    """The rows of each specimen or lot, in the order of the file."""
    frame = pd.DataFrame(dict(enumerate([conditions, *(column.texts() for column in names or [])])))
    return list(frame.groupby(list(frame), sort=False).indices.values())


def failure_counts(table: Table, settings: DataSettings) -> Column | None:
    """The column that counts failures, as against one that says whether a row's specimens failed."""
    if "failures" in table.chosen:
        return next(iter(table.candidates("failures")), None)
    if "status" in table.chosen or settings.status_codes:
        return None
    if tallies := [column for column in table.unused() if holds_tallies(column) and not mostly_dates(column)]:
        return (
            tallies[0]
            if tallies[0].header.role in ("status", "tally", None)
            and not (tallies[0].header.role is None and status_columns(table))
            else None
        )
    columns = [
        c
        for c in table.unused()
        if c.header.role in ("status", "tally") and c.header.has("failed") and mostly_numbers(c)
    ]
    if any(not mostly_numbers(column) for column in status_columns(table)):
        return None
    for column in sorted(columns, key=lambda column: "cumulative" in column.header.words):
        sizes = [rough_numbers(each) for each in table.candidates("count")]
        survivors = any(other.header.role == "tally" and other is not column for other in table.unused())
        lot_sized = any(size.min() >= 5 and size.min() >= 0.8 * size.max() for size in sizes)
        if (
            np.nanmax(rough_numbers(column), initial=0) > 1
            or settings.counts
            or settings.specimens
            or survivors
            or lot_sized
            or (column.header.role == "tally" and sizes)
        ):
            return column
        column.header = replace(column.header, role="status")
    return None


def _whole(table: Table, column: Column, settings: DataSettings) -> np.ndarray:
    values = plain_numbers(table, column, settings.decimal)
    problem = "'{}' is not a number of specimens. If these are readings of a property, they go under 'endurance'."
    table.refuse((values < 0) | (values != np.round(values)), column, problem)
    return values


def _tallies(
    table: Table, settings: DataSettings, failures: Column
) -> tuple[np.ndarray, np.ndarray | None, np.ndarray]:
    """For each row: the failures, the specimens if the table says, and those taken out."""
    taken_out = np.zeros(len(table.rows))
    failures.meaning = "number failed"
    if holds_tallies(failures):
        matches = [TALLY.fullmatch(text_of(cell)) for cell in failures.cells]
        table.refuse(
            np.array([not match for match in matches]), failures, "'{}' is not a result like 2/77. Correct it."
        )
        failed, size = np.array([match.groups() for match in matches if match], float).T
        failures.meaning = "number failed, of the number checked"
        if ("pass" in fold(failures.name + table.above) and np.mean(failed / np.maximum(size, 1)) > 0.5) or np.all(
            failed[size > 0] > 0.5 * size[size > 0]
        ):
            raise table.error(
                "these look like passes over specimens. Write failures over specimens, like 2/77.", failures
            )
        return (size, failed, taken_out) if np.all(failed > size) else (failed, size, taken_out)
    failed, sizes = _whole(table, failures, settings), None
    for column in table.unused():
        if not mostly_numbers(column):
            continue
        if column.header.has("taken_out"):
            column.cells = np.array([0 if is_blank(cell) else cell for cell in column.cells], object)
            taken_out, column.meaning = _whole(table, column, settings), "number taken out unfailed"
        elif column.header.role in ("status", "tally") and column.header.has("failed"):
            column.meaning = "not needed" if "cumulative" in column.header.words else None
        elif column.header.yes_means == "suspended" or column.header.words == ("good",):
            sizes, column.meaning = failed + _whole(table, column, settings), "number that passed"
    for column in table.candidates("count")[:1]:
        column.cells = pd.Series(column.cells).mask(column.cells == "").ffill().fillna("").to_numpy(object)
        sizes, column.meaning = _whole(table, column, settings), "number of specimens"
    titled = {int(a or b) for a, b in _SIZE_IN_TITLE.findall(f"{table.above} {failures.name}")}
    stated = settings.specimens or (titled.pop() if len(titled) == 1 else None)
    if sizes is None and stated is None and not taken_out.any():
        raise table.error(
            "this looks like the number of failures at each check, but nothing says how many specimens were tested."
            " Beside 'file', give the number that each oven started with, like specimens: 77. If these are readings of"
            " a property, they go under 'endurance'.",
            failures,
        )
    return failed, np.full(len(failed), stated) if sizes is None and stated else sizes, taken_out


def from_counts(
    table: Table, settings: DataSettings, failures: Column, hours: np.ndarray, conditions: np.ndarray
) -> Iterator[Entry]:
    failed, size, taken_out = _tallies(table, settings, failures)
    if size is not None:
        table.refuse(
            failed > size,
            failures,
            "'{}' is more failures than specimens. If these are readings of a property, they go under 'endurance'.",
        )
    table.refuse((hours == 0) & (failed > 0), failures, "'{}' had failed at the start. List the row under 'exclude'.")
    names = [
        c for c in table.columns if c.header.role in ("series", "label", "specimen", "group") or c.header.has("lot")
    ]
    names = [c for c in names if c.header.role == "series" or len(c.distinct()[1]) < len(table.rows)]
    for column in names:
        fill_down(table, column)
    runs = [run for rows in series_of(table, conditions, names) for run in _runs(rows, hours)]
    kind = settings.counts or _kind_of_counts(table, failures, runs, failed, size)
    for rows in [np.array([row]) for row in range(len(failed))] if kind == "separate" else runs:
        new = np.diff(failed[rows], prepend=0) if kind == "cumulative" else failed[rows]
        # A constant size is the number at the start. One that falls is the number checked, and may show losses.
        alive = size[rows[0]] if size is not None else (new + taken_out[rows]).sum()
        falls = size is not None and np.ptp(size[rows]) > 0
        for place, (row, before) in enumerate(zip(rows, np.append(0, hours[rows]), strict=False)):
            if falls and size is not None:
                checked = size[row] - (failed[row] - new[place]) * (kind == "cumulative")
                yield rows[place - 1], before, np.inf, alive - checked
                alive = checked if checked <= alive else -1
            alive -= new[place] + taken_out[row]
            if new[place] < 0 or alive < 0:
                raise table.error(
                    f"read as {kind} counts, this does not agree with the checks before it. Correct it, or say what the"
                    " counts are beside 'file': 'counts' may be new, cumulative, or separate for fresh specimens.",
                    failures,
                    row,
                )
            yield row, before, hours[row], new[place]
            yield row, hours[row], np.inf, taken_out[row]
        yield rows[-1], hours[rows[-1]], np.inf, alive
    failures.meaning = f"{failures.meaning}; {kind} counts"


def _runs(rows: np.ndarray, hours: np.ndarray) -> list[np.ndarray]:
    """Where a time comes again, the rows are of several lots: the first row at each time is of the first lot."""
    lot = pd.Series(hours[rows]).groupby(hours[rows]).cumcount().to_numpy()
    restarts = np.cumsum(np.diff(hours[rows], prepend=-1) <= 0)
    if lot.any() and np.any(np.diff(hours[rows]) < 0):
        lot = restarts
    return [rows[lot == each][np.argsort(hours[rows][lot == each])] for each in np.unique(lot)]


def _kind_of_counts(
    table: Table, failures: Column, runs: list[np.ndarray], failed: np.ndarray, size: np.ndarray | None
) -> str:
    said = f"{failures.name} {table.above}"
    words = set(read_header(said).words) | set(re.findall(r"\w+", fold(said)))
    rising = all(np.all(np.diff(failed[rows]) >= 0) for rows in runs)
    if words & {"cumulative", "cum", "accumulated", "cumulated"}:
        return "cumulative"
    shrinking = size is not None and all(np.array_equal(-np.diff(size[rows]), failed[rows][:-1]) for rows in runs)
    if size is None or not rising or shrinking or {"new", "additional"} & set(failures.header.words):
        return "new"
    if any(failed[rows].sum() > size[rows[0]] for rows in runs):
        return "cumulative"
    if any(failed[rows][:-1].any() for rows in runs):
        table.tell(
            "critical",
            "counts_unclear",
            f"The failures under “{failures.name}” were read as new at each check, but could be running totals. Beside"
            " 'file', set `counts: new` or `counts: cumulative`, or `counts: separate` if each check had specimens of"
            " its own.",
        )
    return "new"
