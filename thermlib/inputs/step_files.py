"""A profile of stress against time: from its steps as they are typed, from a table of them, or from an oven's log."""

import math
from collections.abc import Sequence

import numpy as np

from thermlib import units
from thermlib.errors import Finding, InputError
from thermlib.inputs.channels import keep_one_sensor, temperature_channel
from thermlib.inputs.dropouts import drop_lost_readings
from thermlib.inputs.logger import readings_in_time
from thermlib.inputs.settings.steps import Step, StepFile
from thermlib.inputs.tables.dates import moment_of, mostly_dates
from thermlib.inputs.tables.header_row import Wanted
from thermlib.inputs.tables.layout import open_table
from thermlib.inputs.tables.numbers import mostly_numbers, plain_numbers
from thermlib.inputs.tables.quantities import read_kelvin, read_temperatures, read_times, temperature_columns
from thermlib.inputs.tables.sources import Source
from thermlib.inputs.tables.table import Column, Table
from thermlib.stats.exposures import Profile
from thermlib.wording import plain, plural

_BIN = 0.25  # kelvin; a log's readings are rounded to this


def typed_profile(name: str, steps: Sequence[Step], unit: str) -> Profile:
    where, ends = f"data.steps{f'.{name}' if name else ''}", [0.0]
    for number, step in enumerate(steps, 1):
        span = step.until or step.duration
        if span and span.unit != unit:
            raise InputError(f"{where}: the steps and the lives must both be in time, or both in cycles.")
        ends.append(np.inf if span is None else span.amount + (ends[-1] if step.duration else 0))
        if not ends[-1] > ends[-2]:
            raise InputError(
                f"{where}: step {number} does not end after the one before. 'until' counts from the start of the test;"
                " for a step's own length, write 'duration'."
            )
        if bool(step.kelvin) != bool(steps[0].kelvin) or step.stresses.keys() != steps[0].stresses.keys():
            raise InputError(f"{where}: step {number} names other stresses than the first. Give each in every step.")
    ramps = {
        stress: [(step.stresses[stress].start, step.stresses[stress].end) for step in steps]
        for stress in steps[0].stresses
    }
    for stress, pairs in ramps.items():
        if len({level.unit for pair in pairs for level in pair} - {""}) > 1:
            raise InputError(f"{where}: the levels of '{stress}' are in different units. Use one for all.")
    kelvin = np.array([step.kelvin or (units.NO_TEMPERATURE,) * 2 for step in steps])
    levels = {stress: np.array([[a.amount, b.amount] for a, b in pairs], float) for stress, pairs in ramps.items()}
    return Profile(name, np.array(ends[1:]), kelvin, levels)


def read_profile(
    name: str, source: Source, settings: StepFile, stresses: Sequence[str], unit: str
) -> tuple[Profile, tuple[Finding, ...]]:
    table = open_table(source, Wanted(settings, settings.columns.chosen()))
    timed = [column for column in table.unused() if mostly_numbers(column) and not mostly_dates(column)]
    ends = [
        c for c in timed if c.header.role != "temperature" and (c.header.role == "end" or "until" in c.header.words)
    ]
    lengths = [c for c in timed if {"duration", "dwell", "length"} & set(c.header.words)]
    if ends or lengths:
        profile = _tabulated(name, table, settings, (ends or lengths)[0], not ends, stresses, unit)
    elif unit != "h":
        raise table.error("a log is in time, but the lives are in cycles. Give a table of steps in cycles.")
    else:
        profile = _logged(name, table, settings, stresses)
    return profile, table.reading().findings


def _levels(table: Table, settings: StepFile, stresses: Sequence[str]) -> dict[str, np.ndarray]:
    found = {}
    for stress in stresses:
        for column in (column for column in table.unused() if column.header.is_named(stress)):
            found[stress], column.meaning = plain_numbers(table, column, settings.decimal), "further stress"
    return found


def _tabulated(
    name: str, table: Table, settings: StepFile, column: Column, lengths: bool, stresses: Sequence[str], unit: str
) -> Profile:
    levels, (ends, _, own_unit) = (
        _levels(table, settings, stresses),
        read_times(table, column, settings, "end of the step"),
    )
    if own_unit != unit:
        raise table.error("the steps and the lives must both be in time, or both in cycles.", column)
    ends = np.cumsum(ends) if lengths else ends
    ends[-1] = np.inf if np.isnan(ends[-1]) else ends[-1]
    table.refuse(~(np.diff(ends, prepend=0) > 0), column, "'{}' does not end after the step before. Correct it.")
    for other in table.candidates("start"):
        starts = read_times(table, other, settings, "start of the step").values
        table.refuse(
            ~np.isclose(starts, np.append(0, ends[:-1])),
            other,
            "'{}' is not where the step before ends. Add a step for the gap.",
        )
    heated = bool(temperature_columns(table))
    kelvin = read_temperatures(table, settings) if heated else np.full(len(ends), units.NO_TEMPERATURE)
    for other in table.unused():
        if (
            mostly_numbers(other)
            and len(other.distinct()[1]) > 1
            and not {"step", "no", "number"} & set(other.header.words)
        ):
            raise table.error(
                f"this changes from step to step, but was not used. Name it under 'fit', like stresses: {{{other.name}:"
                " power}; or list it under 'ignore'.",
                other,
            )
    if not (heated or levels):
        raise table.missing("temperature", "Temperature (°C)")
    return Profile(
        name, ends, np.column_stack([kelvin, kelvin]), {n: np.column_stack([row, row]) for n, row in levels.items()}
    )


def _logged(name: str, table: Table, settings: StepFile, stresses: Sequence[str]) -> Profile:
    """Each reading stands for half of the step on either side of it. A gap ages nothing."""
    keep_one_sensor(table, settings)
    channel = temperature_channel(table)
    drop_lost_readings(table, channel, settings.keep_rows)
    hours, kelvin, at, gaps = readings_in_time(table, settings, read_kelvin(table, channel, settings, blanks=True))
    levels = {stress: row[at] for stress, row in _levels(table, settings, stresses).items()}
    hours = np.append(0, np.cumsum(np.maximum(np.diff(hours), 0))) - _start(table, settings, hours[0])
    whose, steps = f"The log of “{name}”" if name else "The oven's log", np.diff(np.maximum(hours, 0))
    if lost := steps[gaps].sum():
        table.tell(
            "critical" if lost > 0.005 * hours[-1] else "warning",
            "logger_gaps",
            f"{whose} has {plural(gaps.sum(), 'gap')}, {plain(round(lost, 1))} h in all, in which the specimens are"
            f" taken not to have aged. If the oven ran on, set `max_gap: {math.ceil(np.diff(hours)[gaps].max())} h`"
            " beside the log's 'file'. If it was off, add a reading of the room at each end of the gap, and set the"
            " same.",
        )
    if cold := steps[(kelvin[1:] < np.median(kelvin) - 20) & ~gaps].sum():
        table.tell(
            "note",
            "oven_excursion",
            f"{whose} lies over 20 K below its median for {plain(round(cold, 1))} h. That is allowed for.",
        )
    ends = np.column_stack([(hours[:-1] + hours[1:]) / 2, hours[1:]]).ravel()
    reading = np.column_stack([np.arange(len(gaps)), np.arange(1, len(gaps) + 1)]).ravel()
    rounded = np.round(np.round((kelvin - units.ZERO_CELSIUS) / _BIN) * _BIN + units.ZERO_CELSIUS, 9)
    values = np.column_stack(
        [np.where(np.repeat(gaps, 2), -1, rounded[reading]), *(row[reading] for row in levels.values())]
    )
    kept = np.diff(ends, prepend=ends[0] - 1) > 0
    ends, values = ends[kept & (ends > 0)], values[kept & (ends > 0)]
    if not len(ends):
        raise table.error("'start' is after the last reading. Correct it.")
    last = np.append(np.diff(values, axis=0).any(axis=1), True)  # of each run of equal readings
    pairs = [np.column_stack([column, column]) for column in values[last].T]
    return Profile(
        name, ends[last], np.where(pairs[0] < 0, np.nan, pairs[0]), dict(zip(levels, pairs[1:], strict=True)), True
    )


def _start(table: Table, settings: StepFile, first: float) -> float:
    """The hours from the first reading to the start of the test."""
    if settings.start is None:
        return 0.0
    moment = moment_of(settings.start)
    if np.isnan(moment):
        return units.hours(settings.start)
    if not first - 1e-6 <= moment < first + 1e6:
        raise table.error(f"'start' is {settings.start}, which is not within the log. Correct it.")
    return max(moment - first, 0.0)
