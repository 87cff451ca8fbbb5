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
from thermlib.inputs.tables.quantities import choices, fill_down
from thermlib.inputs.tables.table import Column, Table
from thermlib.inputs.tables.words import fold, says
from thermlib.wording import celsius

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
    surviving = [
        c
        for c in table.unused()
        if c.header.role in ("status", "tally")
        and c.header.has("survived")
        and not c.header.has("taken_out")
        and mostly_numbers(c)
    ]
    columns = columns or [column for column in surviving if np.nanmax(rough_numbers(column)) > 1]
    if any(not mostly_numbers(column) for column in status_columns(table)):
        return None
    for column in sorted(columns, key=lambda column: "cumulative" in column.header.words):
        sizes = [rough_numbers(each) for each in table.candidates("count")]
        survivors = any(
            other.header.yes_means == "suspended"
            and np.nanmax(rough_numbers(other), initial=0) > 1
            and other.header.role != "time"
            for other in table.unused()
        )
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


def _stated_sizes(table: Table, settings: DataSettings, kelvin: np.ndarray) -> np.ndarray | None:
    if not isinstance(settings.specimens, dict):
        return None if settings.specimens is None else np.full(len(kelvin), float(settings.specimens))
    sizes = np.full(len(kelvin), np.nan)
    for temperature, size in settings.specimens.items():
        sizes[np.abs(kelvin - temperature) < 0.01] = size
    if np.isnan(sizes).any():
        raise table.error(f"'specimens' has no entry for {celsius(kelvin[np.isnan(sizes)][0])}. Add one.")
    return sizes


def _counts_survivors(
    table: Table, settings: DataSettings, column: Column, counts: np.ndarray, hours: np.ndarray
) -> bool:
    if settings.counts == "surviving" or column.header.has("failed") or "failures" in table.chosen:
        return settings.counts == "surviving"
    titled = says(table.above, "survived") or bool(re.search(r"\b(passing|passed|good|working)\b", fold(table.above)))
    if column.header.has("survived") or (titled and not re.search(r"fail|reject", fold(table.above))):
        return True
    if (hours == 0).any() and counts[hours == 0].min() > 0:
        raise table.error(
            "these do not start at zero, so they are not failures. If they are the specimens still working, set"
            " `counts: surviving` beside 'file'. If they are readings of a property, they go under 'endurance'.",
            column,
        )
    return False


def _tallies(
    table: Table, settings: DataSettings, failures: Column, hours: np.ndarray, kelvin: np.ndarray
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
        if np.all(failed > size):  # 77/0
            failed, size = size, failed
        share = failed / np.maximum(size, 1)
        like_passes = share.min() > 0.5 or ("pass" in fold(failures.name + table.above) and share.mean() > 0.5)
        doubted = like_passes and settings.counts != "surviving" and "failures" not in table.chosen
        if doubted:
            table.tell(
                "critical",
                "passes_counted",
                f"“{failures.name}” was read as passes over specimens. Beside 'file', set `counts: surviving` if that"
                f" is right, or {choices('failures', [failures])} if the first number is of failures.",
            )
        passes = doubted or settings.counts == "surviving"
        failed = size - failed if passes else failed
        failures.meaning = f"number {'that passed' if passes else 'failed'}, of the number checked"
        return failed, size, taken_out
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
        column.cells = (
            pd.Series(column.cells).mask(column.cells == "").groupby(kelvin).ffill().fillna("").to_numpy(object)
        )
        sizes, column.meaning = _whole(table, column, settings), "number of specimens"
    stated = _stated_sizes(table, settings, kelvin)
    sizes = stated if sizes is None else sizes
    if stated is not None and sizes is not None and np.any(sizes > stated):
        raise table.error("the file gives more specimens than 'specimens' does. Remove that key.", failures)
    if surviving := _counts_survivors(table, settings, failures, failed, hours):
        sizes = np.full(len(failed), np.nan) if sizes is None and (hours == 0).any() else sizes
        failures.meaning = "number still working"
    if sizes is None and (surviving or not taken_out.any()):
        raise table.error(
            "this looks like a count at each check, but it is not known how many specimens were tested. Beside 'file',"
            " give the number that each lot started with, like specimens: 77, or specimens: {150 C: 40, 170 C: 25}. If"
            " these are readings of a property, they go under 'endurance'.",
            failures,
        )
    return failed, sizes, taken_out


def from_counts(
    table: Table,
    settings: DataSettings,
    failures: Column,
    hours: np.ndarray,
    conditions: np.ndarray,
    kelvin: np.ndarray,
) -> Iterator[Entry]:
    lots = [c for c in table.columns if c.header.role == "series" or c.header.has("lot") or c.meaning == "lot"]
    others = [c for c in table.columns if c.header.role in ("label", "specimen", "group") and c not in lots]
    names = lots + [c for c in others if len(c.distinct()[1]) < len(table.rows)]
    for column in names:
        fill_down(table, column)
    runs = [run for rows in series_of(table, conditions, names) for run in _runs(rows, hours)]
    failed, size, taken_out = _tallies(table, settings, failures, hours, kelvin)
    from_survivors = failures.meaning == "number still working"
    if from_survivors and size is not None:
        for rows in runs:
            size[rows] = np.where(np.isnan(size[rows]), failed[rows[0]], size[rows])
        failed = size - failed
    if size is not None:
        table.refuse(
            failed > size,
            failures,
            "'{}' is more failures than specimens. If these are readings of a property, they go under 'endurance'.",
        )
    table.refuse((hours == 0) & (failed > 0), failures, "'{}' had failed at the start. List the row under 'exclude'.")
    if from_survivors and settings.counts != "separate":
        kind = "cumulative"
    elif settings.counts and settings.counts != "surviving":
        kind = settings.counts
    else:
        kind = _kind_of_counts(table, failures, runs, failed, size)
    for rows in [np.array([row]) for row in range(len(failed))] if kind == "separate" else runs:
        new = np.diff(failed[rows], prepend=0) if kind == "cumulative" else failed[rows]
        # A constant size is the number at the start. One that falls is the number checked, and may show losses.
        alive = size[rows[0]] if size is not None else (new + taken_out[rows]).sum()
        falls = size is not None and np.ptp(size[rows]) > 0
        for place, (row, before) in enumerate(zip(rows, np.append(0, hours[rows]), strict=False)):
            if falls and size is not None:
                earlier = failed[row] - new[place] if kind == "cumulative" else 0
                checked = size[row] - earlier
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
    shrinking = size is not None and all(np.all(-np.diff(size[rows]) >= failed[rows][:-1]) for rows in runs)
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
