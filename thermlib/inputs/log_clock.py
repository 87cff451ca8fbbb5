"""When each reading of a log was taken, or how long each temperature lasted."""

from dataclasses import replace

import numpy as np

from thermlib.inputs.settings.files import Logger
from thermlib.inputs.tables.dates import clock_hours, mostly_dates, read_dates
from thermlib.inputs.tables.numbers import mostly_numbers, plain_numbers, rough_numbers
from thermlib.inputs.tables.quantities import choices, read_times
from thermlib.inputs.tables.table import Column, Table


def histogram_of(table: Table, settings: Logger, kelvin: np.ndarray) -> np.ndarray | None:
    """The time spent at each row's temperature, if the table is of those and is no log."""
    columns = table.candidates("time", "date") or [c for c in table.unused() if "%" in c.name or c.header.has("dwell")]
    if settings.layout == "long" or len(columns) != 1 or not mostly_numbers(columns[0]):
        if settings.layout == "histogram":
            raise table.error(
                "a histogram needs one column of times. Name it beside 'file': columns: {time: its header}."
            )
        return None
    column, times = columns[0], rough_numbers(columns[0])
    if settings.layout != "histogram":
        steps = np.diff(times)
        elapsed = (
            "elapsed" in column.header.words
            or column.header.role == "date"
            or not (np.isfinite(times).all() and times.max() < 6e8)
        )
        clocklike = np.all(steps >= 0) or np.all(steps <= 0)
        ordered = len(set(np.sign(np.diff(kelvin)))) == 1
        headed = column.header.has("dwell") or "%" in column.name
        if elapsed or len(set(kelvin)) < len(kelvin) or len(times) > (200 if ordered or headed else 30):
            return None
        if (times[0] == 0 and not (headed or ordered)) or (
            clocklike and (times.min() == 0 or (len(steps) > 1 and np.ptp(steps) == 0))
        ):
            return None
        message = f"“{column.name}” was read as the time spent at each temperature, and not as a clock."
        ask = " Beside 'file', set `layout: histogram` if that is right, or `layout: long` if the file is a log."
        if clocklike and not headed:
            table.tell("critical", "logger_histogram", message + ask)
        else:
            table.tell("note", "logger_histogram", message)
    shares = (
        read_times(table, column, settings, "time at the temperature").values
        if column.header.role == "time" and "%" not in column.name
        else plain_numbers(table, column, settings.decimal)
    )
    table.refuse(
        ~np.isfinite(shares + kelvin) | (shares < 0), column, "each row needs a temperature and a time. Fill it in."
    )
    if not shares.any():
        raise table.error("every time is zero. Give the time spent at each temperature.", column)
    column.meaning = column.meaning or "share of the time"
    return shares


def _is_count_of_days_or_seconds(column: Column, settings: Logger) -> bool:
    """A spreadsheet's serial dates, or Unix time, under a header that names no unit."""
    values = rough_numbers(replace(column, cells=column.cells[:500]))
    if not np.isfinite(values).all() or settings.time_unit:
        return False
    serial = values.min() > 30_000 and values.max() < 60_000 and not column.header.time_unit
    return bool(values.min() > 6e8 or (serial and (column.header.role == "date" or np.any(values % 1))))


def _times_of_day(table: Table, column: Column) -> np.ndarray | None:
    """Hours from a column of clock times, which start again at each midnight."""
    if ":" not in str(column.cells[0]) or column.header.time_unit in ("min", "s"):
        return None
    codes, cells = column.distinct()
    hours = np.array([clock_hours(str(cell)) for cell in cells])[codes]
    if not np.isfinite(hours).all():
        return None
    steps = np.diff(hours)
    column.meaning = "time of day"
    if (steps < 0).mean() > 0.5:  # the latest reading comes first
        return hours - 24 * np.cumsum(np.append(0, steps > 1.001))
    return hours + 24 * np.cumsum(np.append(0, steps < -1.001))


def read_clock(table: Table, settings: Logger) -> np.ndarray:
    columns = table.candidates("time", "date")
    dated = [
        c
        for c in columns or table.unused()
        if mostly_dates(c) or (columns and _is_count_of_days_or_seconds(c, settings))
    ]
    if not dated:
        if not columns:
            raise table.missing("time", "Time stamp' or 'Elapsed (s)")
        if len(columns) > 1:
            raise table.error(
                f"several columns look like the time. Choose one beside 'file': {choices('time', columns)}."
            )
        column, of_day = columns[0], _times_of_day(table, columns[0])
        hours = read_times(table, column, settings, "elapsed time").values if of_day is None else of_day
    else:
        column = dated[0]
        [hours] = read_dates(table, [column], settings.date_order)
        column.meaning = "time stamp"
        if not np.any(hours % 24 > 0):
            for other in columns:
                if other is not column and ":" in str(other.cells[0]):
                    codes, cells = other.distinct()
                    of_day = np.array([clock_hours(str(cell)) for cell in cells])[codes]
                    table.refuse(np.isinf(of_day), other, "'{}' is not a time of day. Write it like 14:30.")
                    hours, other.meaning = hours + of_day, "time of day"
                    break
    table.refuse(~np.isfinite(hours), column, "the time is missing. Fill it in.")
    return hours
