"""Which columns hold the lives."""

from thermlib.inputs.tables.dates import mostly_dates
from thermlib.inputs.tables.grid import is_numeric
from thermlib.inputs.tables.numbers import is_blank, mostly_numbers
from thermlib.inputs.tables.outcomes import word_of
from thermlib.inputs.tables.quantities import choices
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import STATUSES, says


def time_columns(table: Table) -> tuple[list[Column], list[Column], list[Column]]:
    """Either the times, or the starts and the ends."""
    times, starts, ends = (table.candidates(role) for role in ("time", "start", "end"))
    if starts and not times:  # when nothing has failed, no end is filled in
        ends = table.candidates("end", blank=True)
    if not failure_and_other(times):
        times = [column for column in times if mostly_numbers(column)] or times
    if "time" not in table.chosen and {"start", "end"} <= table.chosen.keys() and starts and ends:
        times = []
    if times and starts and not ends and ("start" in table.chosen or {"last", "lower"} & {*starts[0].header.words}):
        times, ends = [], times
    elif (
        times
        and ends
        and not starts
        and "time" not in table.chosen
        and ("end" in table.chosen or "upper" in ends[0].header.words)
    ):
        times, starts = [], times
    if not starts and "time" not in table.chosen and (not times or failure_and_other(times + ends)):
        times, ends = times + ends, []
    if not times and not (starts and ends):
        raise table.missing("time", "Time (h)")
    if not times and len(starts + ends) > 2 and not (len(starts) == 1 and failure_and_other(ends)):
        role, columns = ("start", starts) if len(starts) > 1 else ("end", ends)
        raise table.error(f"several columns look like the {role}. Choose one beside 'file': {choices(role, columns)}.")
    if times and "time" not in table.chosen and starts and ends and all(map(mostly_numbers, starts + ends)):
        both = f"`columns: {{start: {quoted(starts[0].name)}, end: {quoted(ends[0].name)}}}`"
        raise table.error(
            f"there is a time and also a start and an end. Beside 'file', set {choices('time', times[:1])} or {both}."
        )
    return times, starts, ends


def is_no_time(cell: object) -> bool:
    return is_blank(cell) or (
        isinstance(cell, str)
        and not is_numeric(cell)
        and (says(cell, "survived") or STATUSES.get(word_of(cell)) == "suspended")
    )


def failure_and_other(columns: list[Column]) -> tuple[Column, Column] | None:
    """A column of failure times with gaps, and one that says how long the other specimens ran."""
    failures = [c for c in columns if c.header.has("failed") or "ttf" in c.header.words]
    if len(columns) != 2 or not any(mostly_numbers(column) or mostly_dates(column) for column in columns):
        return None
    failures = failures or [c for c in columns if not c.header.has("taken_out", "survived", "end")]
    if len(failures) != 1 or not any(map(is_no_time, failures[0].cells)):
        return None
    return failures[0], next(column for column in columns if column is not failures[0])
