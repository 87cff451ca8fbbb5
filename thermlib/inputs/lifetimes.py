"""From times, dates, marks, statuses and inspections to the interval in which each specimen failed."""

from typing import NamedTuple

import numpy as np

from thermlib.inputs.settings.data import DataSettings, Inspection
from thermlib.inputs.status import read_status
from thermlib.inputs.tables.dates import mostly_dates, read_dates
from thermlib.inputs.tables.numbers import mostly_numbers
from thermlib.inputs.tables.quantities import Times, agreeing, read_times
from thermlib.inputs.tables.table import Column, Table
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import series


class Lifetimes(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    unit: str
    column: Column
    """Where a fault in a row is reported."""


def read_lifetimes(table: Table, settings: DataSettings, kelvin: np.ndarray) -> Lifetimes:
    status, status_column = read_status(table, settings.status_codes)
    times, starts, ends = (table.candidates(role) for role in ("time", "start", "end"))
    if starts and not times:  # when nothing has failed, no end is filled in
        ends = table.candidates("end", blank=True)
    times = [column for column in times if mostly_numbers(column)] or times
    if "time" not in table.chosen and {"start", "end"} <= table.chosen.keys() and starts and ends:
        times = []
    if times and starts and not ends and ("start" in table.chosen or {"last", "lower"} & {*starts[0].header.words}):
        times, ends = [], times
    if not times and not starts:
        times, ends = ends, []
    if not times and not (starts and ends):
        raise table.missing("time", "Time (h)")
    if not times and len(starts + ends) > 2:
        raise table.error("several columns look like a start or an end. Choose with columns: {start: …, end: …}.")
    if times and "time" not in table.chosen and starts and ends and all(map(mostly_numbers, starts + ends)):
        raise table.error("there is a time and also a start and an end. Say which to use with 'columns'.")

    if times:
        read = {column: read_times(table, column, settings, "time") for column in times}
        agreeing(table, "time", times, lambda column: read[column].values)
        lives = _from_times(table, read[times[0]], times[0], status, status_column)
    elif mostly_dates(starts[0]) or "date" in starts[0].header.words:
        durations = _durations(table, starts[0], ends[0], settings)
        lives = _from_times(table, durations, ends[0], status, status_column)
    else:
        lives = _from_ends(table, starts[0], ends[0], status, settings)

    if settings.inspection:
        lives = _inspected(table, lives, settings.inspection, kelvin)
    elif {"found", "inspection", "check", "readout"} & {*lives.column.header.words} and times:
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


def _durations(table: Table, start: Column, end: Column, settings: DataSettings) -> Times:
    began, ended = read_dates(table, [start, end], settings.date_order)
    start.meaning, end.meaning = "date on which the specimen went in", "date on which it failed or came out"
    table.refuse(np.isnan(began), start, "the date is missing. Fill it in.")
    table.refuse(ended < began, end, "'{}' is before the start. Correct one of the dates.")
    return Times(np.round(ended - began, 7), np.zeros(len(began), int), "h")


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


def _from_ends(table: Table, start: Column, end: Column, status: np.ndarray, settings: DataSettings) -> Lifetimes:
    unit = None if settings.time_unit else start.header.time_unit or end.header.time_unit
    first = read_times(table, start, settings, "last time seen working,", unit)
    last = read_times(table, end, settings, "first time seen failed,", unit)
    if first.unit != last.unit and np.isfinite(last.values).any() and np.isfinite(first.values).any():
        raise table.error("one of start and end is in cycles and the other is not. Use one unit.", end)
    lower, upper = (np.nan_to_num(first.values, posinf=np.inf), np.where(np.isnan(last.values), np.inf, last.values))
    table.refuse(np.isinf(lower) | (first.marks < 0), start, "'{}' cannot start an interval. Correct the cell.")
    table.refuse(lower > upper, end, "'{}' is before the start. Swap or correct them.")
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
            f"every start is zero, so no failure has a time. If '{end.name}' is the life, set columns: {{time: …}}.",
            start,
        )
    return Lifetimes(lower, np.where(survived, np.inf, upper), first.unit, end)


def _inspected(table: Table, lives: Lifetimes, inspection: Inspection, kelvin: np.ndarray) -> Lifetimes:
    """A failure recorded at a check happened after the check before."""
    lower, upper, unit, column = lives
    spans = [*filter(None, [inspection.every]), *inspection.at, *inspection.by_temperature.values()]
    if any(span.unit != unit for span in spans):
        raise table.error("the inspection schedule and the data must both be in time, or both in cycles.", column)
    found = (lower == upper) & bool(spans)
    period = np.full(len(lower), inspection.every.amount if inspection.every else np.nan)
    for temperature, span in inspection.by_temperature.items():
        here = np.abs(kelvin - temperature) < 0.01
        if not here.any():
            raise table.error(f"'inspection' names {temperature - ZERO_CELSIUS:g} °C, but no specimen was there.")
        period[here] = span.amount
    table.refuse(found & (upper < period * (1 - 1e-6)), column, "'{}' is before the first check. Correct it.")
    before = upper - period
    if inspection.at:
        checks = np.array([0, *sorted(span.amount for span in inspection.at), np.inf])
        index = np.clip(np.searchsorted(checks, upper * (1 - 1e-6)), 1, len(checks) - 1)
        before = np.where(np.isnan(period) & np.isclose(checks[index], upper, rtol=1e-6), checks[index - 1], before)
    table.refuse(found & np.isnan(before), column, "no check of the 'inspection' schedule explains '{}'. Add it.")
    lower = np.where(found, np.where(before < 1e-6 * upper, 0, before), lower)
    if inspection.midpoints:
        failed = np.isfinite(upper)
        lower, upper = (np.where(failed, (lower + upper) / 2, lower), np.where(failed, (lower + upper) / 2, upper))
        table.tell(
            "note", "midpoints", "Each failure was placed midway between the check that found it and the one before."
        )
    else:
        table.tell(
            "note", "inspected", "Each failure is known only to lie between the check that found it and the one before."
        )
    return Lifetimes(lower, upper, unit, column)


def _warn_of_hidden_survivors(table: Table, times: np.ndarray, kelvin: np.ndarray) -> None:
    for level in np.unique(kelvin)[:50]:
        here = times[kelvin == level]
        if (ties := int((here == here.max()).sum())) >= 3:
            table.tell(
                "warning",
                "possible_survivors",
                f"The data has no status, so every specimen was read as failed. But {ties} at "
                f"{level - ZERO_CELSIUS:g} °C share the longest time, as survivors would. If they survived, mark them.",
            )
            return
