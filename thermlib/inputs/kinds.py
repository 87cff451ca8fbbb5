"""Tell what kind of data a file holds, for a campaign that has yet to be written."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from thermlib.errors import InputError
from thermlib.inputs.degradation_reader import degradation_data
from thermlib.inputs.life_reader import life_data
from thermlib.inputs.log_clock import read_clock
from thermlib.inputs.settings.data import DataSettings, DegradationSettings
from thermlib.inputs.settings.files import Logger
from thermlib.inputs.tables.across import is_replicate
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.header_row import Wanted, locate
from thermlib.inputs.tables.headers import read_header, temperature_in, time_in
from thermlib.inputs.tables.layout import open_table
from thermlib.inputs.tables.numbers import is_figure, rough_numbers
from thermlib.inputs.tables.sources import Content, grids_of

# What a file leaves open does not change its kind, so any answer that lets it be read will do.
_TRIALS = [{}, {"temperature_unit": "C"}, {"decimal": "point"}, {"temperature_unit": "C", "decimal": "point"}]


class Kind(NamedTuple):
    name: str
    """'life', which takes in readouts; 'degradation'; or 'log'."""
    properties: list[str]


def kind_of(content: Content) -> Kind:
    for keys in _TRIALS:
        with suppress(InputError):
            data = life_data(content, DataSettings(file="", **keys))
            if not data.complete or any((use.meaning or "").startswith("status") for use in data.reading.columns):
                return Kind("life", [])
            break
    with suppress(InputError):
        if _is_log(content):
            return Kind("log", [])
    with suppress(InputError):
        if properties := [name for name in _names(content) if _degrades(content, name)]:
            return Kind(
                "degradation", properties if properties == ["Property"] else [p for p in properties if p != "Property"]
            )
    return Kind("life", [])


def _is_log(content: Content) -> bool:
    settings = Logger(file="", date_order="dmy")
    table = open_table(content, Wanted(settings, {}))
    if any(column.header.role in ("start", "end", "tally") for column in table.columns):
        return False
    temperatures = [rough_numbers(column) for column in table.candidates("temperature")]
    if len(table.columns) == 2 and temperatures and 2 < len(set(temperatures[0])) == len(table.rows):
        return any(column.header.has("dwell") for column in table.columns) or temperatures[0].min() < 35  # a histogram
    if any(temperature_in(column.name) for column in table.columns) or len(table.rows) < 10:
        return False
    with suppress(InputError):
        steps = np.diff(read_clock(table, settings))
        if min((steps < -1.001).sum(), (steps > 0).sum()) > 1:  # time starts again for each specimen
            return False
        steps = np.abs(steps[steps != 0])
        stamped = any(column.meaning in ("time stamp", "time of day") for column in table.columns)
        regular = len(steps) > 0.3 * len(table.rows) and np.mean(np.isclose(steps, np.median(steps), rtol=0.02)) > 0.8
        return bool(
            regular
            or (
                stamped
                and len(table.candidates("time", "date")) < 2
                and len(steps) > 0.3 * len(table.rows)
                and not any(c.header.time_unit for c in table.unused())
            )
        )
    return any(
        column.header.role == "date" or ":" in text_of(column.cells[0]) for column in table.candidates("time", "date")
    )


def _names(content: Content) -> list[str]:
    """Every text near a header that could name a property, and a name for one that has none."""
    settings = DegradationSettings(file="", property="Property")
    wanted, names = Wanted(settings, {}, "value"), []
    for grid in grids_of(content, settings, lambda rows: locate(rows, wanted).score):
        head = locate(grid.rows, wanted)
        lone = [row for row in grid.rows[head.at : 1000] if len(set(row) - {""}) == 1]
        rows = (
            [grid.rows[head.at]]
            if head.form == "long" and grid.rows
            else [*grid.rows[max(head.at - 1, 0) : head.at + 1], *lone]
        )
        for text in (text_of(cell) for row in rows for cell in row if cell != "" and not is_figure(cell)):
            rest = temperature_in(text) or time_in(text)
            name = re.sub(r"[ #]+\d+\b", "", rest[1] if rest else text).strip()
            header = read_header(name)
            if (
                header.words
                and header.role is None
                and not header.has("mean", "spread", "lot")
                and not is_replicate(text)
            ):
                names.append(name)
    return [*list(dict.fromkeys(names))[:12], "Property"]


def _degrades(content: Content, name: str) -> bool:
    """Whether the values move one way with time, at times that were planned and not observed."""
    for keys in _TRIALS:
        with suppress(InputError):
            data = degradation_data(content, DegradationSettings(file="", property=name, **keys))
            frame = pd.DataFrame({"hours": data.hours, "kelvin": data.kelvin, "value": data.value})
            times = np.unique(frame.hours)
            planned = times[0] == 0 or len(times) <= 0.7 * len(frame)
            aged = frame[frame.hours > 0]
            ranks = aged.groupby("kelvin").rank(pct=True)
            moving = len(aged) > 3 and ranks.std().min() > 0 and abs(ranks.hours.corr(ranks.value)) > 0.4
            return bool(planned and moving and not np.array_equal(times, np.arange(1, len(times) + 1)))
    return False
