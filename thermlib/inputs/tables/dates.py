"""Cells as moments in time. Day and month are never guessed."""

import datetime
import numbers
import re
import warnings
from functools import cache

import numpy as np
import pandas as pd

from thermlib.inputs.tables.numbers import is_blank
from thermlib.inputs.tables.table import Column, Table

_DAY = r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ]\d{2,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"
_STAMP = re.compile(rf"({_DAY})(?:[T ,]+(.+))?")
_CLOCK = re.compile(
    r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,:]\d+)?))? ?([AaPp])?\.? ?(?:[Mm]\.?)? ?(?:Z|UTC|GMT|([-+]\d\d):?(\d\d)?)?"
)
_EPOCH = datetime.datetime(1899, 12, 30)  # day 0 of a spreadsheet
_HOUR = datetime.timedelta(hours=1)


def mostly_dates(column: Column) -> bool:
    cells = [cell for cell in column.cells[:500] if not is_blank(cell)]
    dates = sum(isinstance(cell, datetime.date) or bool(_STAMP.fullmatch(str(cell))) for cell in cells)
    return 2 * dates >= len(cells) > 0


def _day(text: str, order: str) -> float:
    parts = re.findall(r"\d+|[A-Za-z]+", text)
    try:
        if not all(part.isdigit() for part in parts):
            with warnings.catch_warnings(action="ignore"):
                return (pd.to_datetime(text, dayfirst=True).to_pydatetime() - _EPOCH) / _HOUR
        fields = dict(zip("ymd" if len(parts[0]) == 4 else order, map(int, parts), strict=True))
        year = fields["y"]
        if year < 100:
            year += 2000 if year < 70 else 1900
        return (datetime.datetime(year, fields["m"], fields["d"]) - _EPOCH) / _HOUR
    except (ValueError, OverflowError):
        return np.inf


def calendar_days(text: str) -> list[datetime.date]:
    """The days that a date could mean. With points, the day comes first."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th|\.(?= [A-Za-z]))|日$", "", re.sub("[年月]", "-", text.strip()))
    orders = ["dmy"] if "." in text else ["dmy", "mdy"]
    hours = {_day(text, order) for order in orders} - {np.inf} if re.fullmatch(_DAY, text) else set()
    return [(_EPOCH + each * _HOUR).date() for each in sorted(hours)]


def moment_of(text: str) -> float:
    """A date and time like 2025-03-03 08:00, in the hours of `read_dates`; NaN if it is none."""
    return float(_moments([text], "ymd")[0]) if re.match(r"\d{4}-\d\d?-\d", text) else np.nan


def clock_hours(text: str) -> float:
    """A time of day in hours after midnight UTC, or infinity if it is none."""
    match = _CLOCK.fullmatch(text)
    if not match or int(match[1]) > 24:
        return np.inf
    hours = int(match[1])
    if match[4]:
        hours = hours % 12 + (12 if match[4] in "Pp" else 0)
    zone = int(match[5]) + int(match[5][0] + (match[6] or "0")) / 60 if match[5] else 0
    return hours + int(match[2]) / 60 + float(re.sub("[,:]", ".", match[3] or "0")) / 3600 - zone


def _counted(number: float) -> float:
    """A spreadsheet's count of days, or Unix seconds or milliseconds."""
    if 20_000 < number < 80_000:
        return 24 * number
    seconds = number / 1000 if number > 1e11 else number
    return seconds / 3600 + (datetime.datetime(1970, 1, 1) - _EPOCH) / _HOUR if 6e8 < seconds < 4e9 else np.inf


def _moments(cells: list[object], order: str) -> np.ndarray:
    """Hours since the epoch: NaN for a blank, infinity for what is not a date."""
    day, clock = cache(_day), cache(clock_hours)

    def moment(cell: object) -> float:
        if isinstance(cell, str):
            if match := _STAMP.fullmatch(cell):
                return day(match[1], order) + (clock(match[2]) if match[2] else 0)
            if re.fullmatch(r"\d+([.,]\d+)?", cell):
                return _counted(float(cell.replace(",", ".")))
            return np.nan if is_blank(cell) else np.inf
        if isinstance(cell, datetime.datetime):
            return (cell.replace(tzinfo=None) - (cell.utcoffset() or 0 * _HOUR) - _EPOCH) / _HOUR
        if isinstance(cell, datetime.date):
            return (cell - _EPOCH.date()) / _HOUR
        return _counted(float(cell)) if isinstance(cell, numbers.Real) else np.inf

    return np.array([moment(cell) for cell in cells], float)


def read_dates(table: Table, columns: list[Column], order: str | None) -> list[np.ndarray]:
    """Hours since a fixed day for each column, all read in one order of day and month."""
    distinct = [column.distinct() for column in columns]
    cells = [cell for _, some in distinct for cell in some]
    in_doubt = any(isinstance(cell, str) and re.match(r"\d\d?[-/.] ?\d", cell) for cell in cells)
    possible = ["dmy", "mdy"] if in_doubt else ["ymd"]
    orders = [order] if order else possible
    readings = sorted((_moments(cells, each) for each in orders), key=lambda hours: np.isinf(hours).sum())
    doubtful = np.zeros(len(cells), bool)
    if len(readings) > 1 and not np.isinf(readings[1]).any():
        doubtful = np.abs(readings[0] - readings[1]) > 0
    result, first = [], 0
    for column, (codes, some) in zip(columns, distinct, strict=True):
        result.append(readings[0][first + codes])
        table.refuse(np.isinf(result[-1]), column, "'{}' is not a date. Write it like 2025-02-03 14:30.")
        table.refuse(
            doubtful[first + codes],
            column,
            "in '{}', day and month are ambiguous. Beside 'file', set `date_order: dmy` or `date_order: mdy`.",
        )
        first += len(some)
    return result
