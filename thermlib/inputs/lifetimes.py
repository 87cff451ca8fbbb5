"""From times, dates, marks, statuses and inspections to the interval in which each specimen failed."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from thermlib.errors import InputError
from thermlib.inputs.inspections import Lifetimes, inspected
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.status import read_status
from thermlib.inputs.tables.dates import mostly_dates, read_dates
from thermlib.inputs.tables.marks import has_marks
from thermlib.inputs.tables.quantities import Times, agreeing, choices, fill_down, read_times
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.time_columns import failure_and_other, is_no_time, time_columns
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import series


def read_lifetimes(table: Table, settings: DataSettings, kelvin: np.ndarray) -> Lifetimes:
    times, starts, ends = time_columns(table)
    pair = failure_and_other(times or ends)
    marked = bool(pair) or any(has_marks(column) for column in times) or (not times and (ends[0].cells == "").any())
    status, status_column = read_status(table, settings.status_codes, marked)

    def on_test(column: Column) -> Times:
        if times:
            return read_times(table, column, settings, "time")
        if mostly_dates(starts[0]) or "date" in starts[0].header.words:
            return _durations(table, starts[0], column, settings)
        return _metered(table, starts[0], column, settings)

    if pair:
        lives = _from_times(table, _either(table, pair, on_test, status), pair[0], status, status_column)
        pair[0].meaning, pair[1].meaning = "when a specimen failed", "how long it ran, if it did not fail"
    elif times:
        read = {column: on_test(column) for column in times}
        agreeing(table, "time", times, lambda column: read[column].values)
        lives = _in_ageing_cycles(table, _from_times(table, read[times[0]], times[0], status, status_column), settings)
        _doubt_against_dates(table, lives, starts, ends, settings)
    elif mostly_dates(starts[0]) or "date" in starts[0].header.words or _is_meter(starts[0], ends[0], settings):
        lives = _from_times(table, on_test(ends[0]), ends[0], status, status_column)
    else:
        lives = _from_ends(table, starts[0], ends[0], status, settings, kelvin)

    if settings.inspection:
        lives = inspected(table, lives, settings.inspection, kelvin)
    elif lives.column.header.has("check") and times:
        message = f"“{lives.column.name}” looks like the time of a check, but failures were read as exact."
        table.tell("warning", "inspection_ignored", f"{message} Give the inspection schedule in the campaign.")
    table.refuse(
        (status == "interval") & (lives.lower == lives.upper) & (not settings.inspection),
        lives.column,
        "an interval needs a start before its end. Give both, or set 'inspection' in the campaign.",
    )
    if status_column is None and np.all(lives.lower == lives.upper):
        _warn_of_hidden_survivors(table, lives.upper, kelvin)
    return lives


def _either(table: Table, pair: tuple[Column, Column], read: Callable[[Column], Times], status: np.ndarray) -> Times:
    pair[0].cells = np.array(["" if is_no_time(cell) else cell for cell in pair[0].cells], object)
    failure, other = map(read, pair)
    if failure.unit != other.unit:
        raise table.error("one of the two times is in cycles and the other is not. Use one unit.", pair[1])
    late = failure.values > other.values * (1 + 1e-9)
    table.refuse(late, pair[0], f"'{{}}' is after the entry under '{pair[1].name}'. Correct one of them.")
    survived = np.isnan(failure.values)
    table.refuse(
        survived & ~np.isin(status, ["", "suspended"]), pair[0], "the specimen failed, but has no time. Fill it in."
    )
    return Times(np.where(survived, other.values, failure.values), np.where(survived, 1, failure.marks), other.unit)


def _in_ageing_cycles(table: Table, lives: Lifetimes, settings: DataSettings) -> Lifetimes:
    """With the length of a cycle beside it, a life in cycles is a time. A failure came within its last cycle."""
    periods = [column for column in table.unused() if column.header.role == "period"]
    if lives.unit != "cycles" or not periods or "time" in table.chosen:
        return lives
    fill_down(table, periods[0])
    length, _, unit = read_times(table, periods[0], settings, "length of a cycle")
    table.refuse(
        ~(length > 0) | (unit != "h"), periods[0], "'{}' is not the length of a cycle. Give it with a unit of time."
    )
    table.tell("note", "inspected", "Lives in cycles were turned into hours. Each failure lies within its last cycle.")
    lower = np.where(lives.lower == lives.upper, np.maximum(lives.lower - 1, 0), lives.lower)
    return lives._replace(lower=lower * length, upper=lives.upper * length, unit="h")


def _doubt_against_dates(
    table: Table, lives: Lifetimes, starts: list[Column], ends: list[Column], settings: DataSettings
) -> None:
    """A time beside dates in and out should follow them, or it is a time of something else."""
    if (
        "time" in table.chosen
        or lives.unit != "h"
        or not (starts and ends and mostly_dates(starts[0]) and mostly_dates(ends[0]))
    ):
        return
    try:
        began, ended = read_dates(table, [starts[0], ends[0]], settings.date_order)
    except InputError:
        return
    ratios = (lives.lower / np.maximum(ended - began, 1))[(ended - began > 48) & (lives.lower > 0)]
    if len(ratios) and (np.median(ratios) < 0.1 or np.quantile(ratios, 0.9) > 3 * np.quantile(ratios, 0.1)):
        both = f"`columns: {{start: {quoted(starts[0].name)}, end: {quoted(ends[0].name)}}}`"
        table.tell(
            "critical",
            "time_against_dates",
            f"“{lives.column.name}” was read as the life, but does not follow the dates beside it. Beside 'file', set"
            f" {choices('time', [lives.column])} or {both}.",
        )


def _is_meter(start: Column, end: Column, settings: DataSettings) -> bool:
    return start.header.has("meter") or end.header.has("meter") if settings.hour_meter is None else settings.hour_meter


def _metered(table: Table, start: Column, end: Column, settings: DataSettings) -> Times:
    unit = None if settings.time_unit else start.header.time_unit or end.header.time_unit
    first = read_times(table, start, settings, "meter's reading at the start,", unit)
    last = read_times(table, end, settings, "meter's reading at the end,", unit)
    table.refuse(np.isnan(first.values), start, "the meter's reading is missing. Fill it in.")
    table.refuse(last.values < first.values, end, "'{}' is before the start. Correct one of the readings.")
    return Times(np.round(last.values - first.values, 7), last.marks, last.unit)


def _doubt_meter(
    table: Table, start: Column, lower: np.ndarray, upper: np.ndarray, status: np.ndarray, kelvin: np.ndarray
) -> None:
    """Checks give a failure its own start, and a survivor no later end."""
    ends = pd.DataFrame({"lower": lower, "upper": upper})[np.isfinite(upper) & (lower > 0)]
    shared = ends.groupby([kelvin[ends.index], "lower"]).upper.nunique().max() > 2
    ran_on = np.any((status == "suspended") & (lower < upper) & np.isfinite(upper)) and lower.min() > 0
    if (shared or ran_on) and not np.any(lower == upper):
        table.tell(
            "critical",
            "hour_meter",
            f"“{start.name}” was read as the last time that a specimen was seen working, but looks like a meter's"
            " reading when it went in. Beside 'file', set `hour_meter: true` if it is, or `hour_meter: false`.",
        )


def _durations(table: Table, start: Column, end: Column, settings: DataSettings) -> Times:
    began, ended = read_dates(table, [start, end], settings.date_order)
    start.meaning, end.meaning = "date on which the specimen went in", "date on which it failed or came out"
    table.refuse(np.isnan(began), start, "the date is missing. Fill it in.")
    table.refuse(ended < began, end, "'{}' is before the start. Correct one of the dates.")
    hours = ended - began
    for column in (
        column
        for column in table.columns
        if column.header.role == "downtime" and not (column.meaning or "").startswith("ignored")
    ):
        hours = hours - np.nan_to_num(read_times(table, column, settings, "time taken off for downtime,").values)
        table.refuse(hours < 0, column, "'{}' is longer than the time between the dates. Correct it.")
    return Times(np.round(hours, 7), np.zeros(len(began), int), "h")


def _from_times(
    table: Table, times: Times, column: Column, status: np.ndarray, status_column: Column | None
) -> Lifetimes:
    values, marks, unit = times
    table.refuse(~np.isfinite(values), column, "the time is missing. For a survivor, give the time it has run.")
    table.refuse(values < 1e-12, column, "the time is zero. Correct it, or list the row under 'exclude'.")
    if status_column is not None:
        table.refuse((status == "") & (marks == 0), status_column, "the status is blank. Write failed or suspended.")
        contrary = ((marks > 0) & ~np.isin(status, ["", "suspended"])) | ((marks < 0) & (status == "suspended"))
        table.refuse(contrary, column, "'{}' contradicts the row's status. Correct one of them.")
    survived, early = (marks > 0) | (status == "suspended"), (marks < 0) | (status == "left")
    if marks.any():
        column.meaning = f"{column.meaning}; + or > marks a survivor"
        if early.any():
            column.meaning += "; < marks an earlier failure"
    elif status_column is None:
        column.meaning = f"{column.meaning}; every specimen failed"
    return Lifetimes(np.where(early, 0, values), np.where(survived, np.inf, values), unit, column)


def _from_ends(
    table: Table, start: Column, end: Column, status: np.ndarray, settings: DataSettings, kelvin: np.ndarray
) -> Lifetimes:
    unit = None if settings.time_unit else start.header.time_unit or end.header.time_unit
    first = read_times(table, start, settings, "last time seen working,", unit)
    last = read_times(table, end, settings, "first time seen failed,", unit)
    if first.unit != last.unit and np.isfinite(last.values).any() and np.isfinite(first.values).any():
        raise table.error("one of start and end is in cycles and the other is not. Use one unit.", end)
    lower, upper = (np.nan_to_num(first.values, posinf=np.inf), np.where(np.isnan(last.values), np.inf, last.values))
    table.refuse(np.isinf(lower) | (first.marks < 0), start, "'{}' cannot start an interval. Correct the cell.")
    table.refuse(lower > upper, end, "'{}' is before the start. Swap or correct them.")
    if settings.hour_meter is None:
        _doubt_meter(table, start, lower, upper, status, kelvin)
    open_ended = np.isinf(upper)
    survived = (status == "suspended") | (last.marks > 0) | (open_ended & (status == ""))
    table.refuse(open_ended & ~survived, end, "the specimen failed, but the end is blank. Fill it in.")
    table.refuse(~survived & (first.marks > 0), start, "'{}' marks a survivor, but the row has an end. Correct it.")
    if (unclear := (status == "failed") & np.isnan(first.values) & ~survived).any():
        message = (
            "Failures without a start were read as happening at some time before their end: rows"
            f" {series(table.rows[unclear])}."
        )
        table.tell("warning", "start_blank", f"{message} If the time is exact, repeat it as the start.")
    lower = np.where((survived & ~open_ended) | (status == "exact"), upper, lower)
    lower = np.where(status == "left", 0, lower)
    table.refuse(np.where(survived, lower, upper) < 1e-12, end, "the row has no time above zero. Fill it in.")
    if not lower[~survived].any() and not np.isnan(first.values).any() and np.all(first.values == 0):
        raise table.error(
            f"every start is zero, so no failure has a time. If the end is the life, set {choices('time', [end])}.",
            start,
        )
    unit = first.unit if np.isfinite(first.values).any() else last.unit
    return Lifetimes(lower, np.where(survived, np.inf, upper), unit, end)


def _warn_of_hidden_survivors(table: Table, times: np.ndarray, kelvin: np.ndarray) -> None:
    for level in np.unique(kelvin)[:50]:
        here = times[kelvin == level]
        if (ties := int((here == here.max()).sum())) >= 3:
            where = f" at {level - ZERO_CELSIUS:g} °C" if level else ""
            table.tell(
                "warning",
                "possible_survivors",
                f"The data has no status, so every specimen was read as failed. But {ties}{where}"
                " share the longest time, as survivors would. If they survived, mark them.",
            )
            return
