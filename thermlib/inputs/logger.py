"""A temperature logger's file as a mission."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from thermlib.inputs.channels import band_ends, doubt_shared_times, keep_one_sensor, temperature_channel
from thermlib.inputs.dropouts import drop_lost_readings, spikes
from thermlib.inputs.log_clock import histogram_of, read_clock
from thermlib.inputs.reading import Reading
from thermlib.inputs.settings.files import Logger
from thermlib.inputs.tables.header_row import Wanted
from thermlib.inputs.tables.layout import open_table
from thermlib.inputs.tables.quantities import read_kelvin
from thermlib.inputs.tables.sources import Source
from thermlib.inputs.tables.table import Table
from thermlib.stats.mission import Mission
from thermlib.wording import series

_BIN = 0.1  # kelvin; binning this finely moves a damage rate by less than 1 part in 100,000


def read_logger(source: Source, settings: Logger) -> tuple[Mission, Reading]:
    """Each reading stands for half of the step before it and half of the step after."""
    table = open_table(source, Wanted(settings, settings.columns.chosen()))
    keep_one_sensor(table, settings)
    if ends := band_ends(table):
        low, high = np.sort([read_kelvin(table, end, settings, blanks=False) for end in ends], axis=0)
        settings = settings.model_copy(update={"layout": "histogram"})
    else:
        channel = temperature_channel(table)
        drop_lost_readings(table, channel, settings.keep_rows)
        low = high = read_kelvin(table, channel, settings, blanks=True)
    if (shares := histogram_of(table, settings, low)) is not None:
        order = [i for i in np.argsort(low) if shares[i] > 0]
        return Mission(low[order], high[order], shares[order] / shares.sum()), table.reading()
    hours, kelvin, index, gaps = readings_in_time(table, settings, low)
    steps, numbers = np.diff(hours), table.rows[index]
    if gaps.any():
        table.tell(
            "warning",
            "logger_gaps",
            f"The log has {gaps.sum():,} gap(s), {steps[gaps].sum():,.4g} h in all or "
            f"{steps[gaps].sum() / np.ptp(hours):.1%} of its span, before rows {series(numbers[1:][gaps].tolist())}. "
            "They are left out, as if the rest were typical of them.",
        )
    steps = np.where(gaps | (steps < 0), 0, steps)
    if not steps.any():
        raise table.error("every step is longer than 'max_gap'. Raise it.")
    weight = (np.append(steps, 0) + np.append(0, steps)) / (2 * steps.sum())
    bins = np.round((kelvin - kelvin.min()) / _BIN).astype(int)
    share, moment = np.bincount(bins, weight), np.bincount(bins, weight * kelvin)
    middle = moment[share > 0] / share[share > 0]
    reading = table.reading()
    reading = replace(reading, form=f"{reading.form}; {len(hours):,} readings over {np.ptp(hours):,.5g} h")
    return Mission(middle, middle, share[share > 0]), reading


class Log(NamedTuple):
    hours: np.ndarray
    kelvin: np.ndarray
    places: np.ndarray
    """Of the readings in the table."""
    gaps: np.ndarray
    """Which steps between them are gaps."""


def readings_in_time(table: Table, settings: Logger, kelvin: np.ndarray) -> Log:
    """The real readings, in order."""
    real = ~spikes(table, kelvin, settings.keep_rows)
    table.keep(real)
    kelvin, hours = kelvin[real], read_clock(table, settings)
    if (blank := np.isnan(kelvin)).any():
        rows = series(table.rows[blank].tolist())
        table.tell("warning", "logger_blanks", f"{blank.sum():,} logger rows have no temperature: {rows}.")
    kelvin, hours, places = kelvin[~blank], hours[~blank], np.flatnonzero(~blank)
    if len(hours) < 2 or np.ptp(hours) == 0:
        raise table.error("a log needs readings at two times or more. Add readings.")
    if hours[0] > hours[-1] and np.all(np.diff(hours) <= 0):
        kelvin, hours, places = kelvin[::-1], hours[::-1], places[::-1]
    doubt_shared_times(table, hours, kelvin)
    steps, numbers = np.diff(hours), table.rows[places]
    if (back := steps < 0).any():
        if steps.min() < -1.001:
            raise table.error(f"time runs backwards at row {numbers[steps.argmin() + 1]}. Sort the rows by time.")
        rows = series(numbers[1:][back].tolist())
        table.tell(
            "warning", "logger_clock", f"The logger's clock steps back, as at a change to winter time: rows {rows}."
        )
    return Log(hours, kelvin, places, steps > settings.max_gap if settings.max_gap else _gaps(steps))


def _gaps(steps: np.ndarray) -> np.ndarray:
    """Steps far longer than usual and than those around them. A stretch of slow logging is no gap."""
    around = pd.Series(steps).rolling(11, center=True, min_periods=1).quantile(0.7, interpolation="lower")
    return (steps > 10 * np.median(steps[steps > 0])) & (steps > 5 * around.to_numpy())
