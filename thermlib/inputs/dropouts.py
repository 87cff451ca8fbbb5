"""Readings in a log that no sensor on a real part could have given."""

from collections.abc import Sequence

import numpy as np

from thermlib.inputs.tables.numbers import is_blank, is_figure, rough_numbers
from thermlib.inputs.tables.odd_rows import row_cures
from thermlib.inputs.tables.table import Column, Table
from thermlib.wording import celsius

_CODES = [127, 255, 327.67, 327.68, 655.35, 888, 888.8, 999, 999.9, 999.99, 3276.7, 3276.8]
"""What loggers write for an open or overloaded sensor, with either sign."""


def drop_lost_readings(table: Table, column: Column, keep_rows: Sequence[int]) -> None:
    """Blank the words and numbers that stand for a lost reading, and tell of them."""
    codes, cells = column.distinct()
    values = rough_numbers(column)
    words = np.array([not is_blank(cell) and not is_figure(cell) for cell in cells], bool)[codes]
    lost = words | (values >= 3000) | (values <= -273)
    coded = np.isin(np.abs(values), _CODES) & ~lost
    real = values[np.isfinite(values) & ~coded & ~lost]
    if not len(real):
        return
    lost |= coded & ((values > real.max() + 100) | (values < real.min() - 50))
    lost &= ~np.isin(table.rows, keep_rows)
    if lost.any():
        written = ", ".join(f"“{text[:20]}”" for text in list(dict.fromkeys(column.texts()[lost]))[:3])
        message = f"The log has drop-outs ({written}), which were left out: {table.rows_named(lost)}."
        if lost.mean() > 0.1:
            table.tell(
                "critical",
                "logger_dropouts",
                f"{message} They are {lost.mean():.0%} of it, and may hide its hottest hours. If the rest is typical,"
                " add to the campaign `accept: [{finding: logger_dropouts, reason: The rest of the log is typical}]`.",
            )
        else:
            table.tell("warning", "logger_dropouts", message)
        table.keep(~lost)


def spikes(table: Table, kelvin: np.ndarray, keep_rows: Sequence[int]) -> np.ndarray:
    """Which readings leap far out of the usual range and back, with none on the way."""
    known = np.flatnonzero(np.isfinite(kelvin))
    found, values = np.zeros(len(kelvin), bool), kelvin[known]
    if len(known) < 20:
        return found
    low, high = np.quantile(values, [0.05, 0.95], method="nearest")
    margin = max(40.0, high - low)
    unusual = np.concatenate([[False], (values < low - margin / 2) | (values > high + margin / 2), [False]])
    runs = np.flatnonzero(np.diff(unusual)).reshape(-1, 2)
    if len(runs) <= max(3, len(values) / 100):  # what keeps happening is the mission
        for first, stop in runs:
            run = values[first:stop]
            beside = values[[i for i in (first - 1, stop) if 0 <= i < len(values)]]
            if (len(run) <= 2 or np.ptp(run) == 0) and np.abs(run[:, None] - beside).min() > margin:
                found[known[first:stop]] = True
    found &= ~np.isin(table.rows, keep_rows)
    if found.any():
        peak = kelvin[found][np.abs(kelvin[found] - high).argmax()]
        table.tell(
            "critical" if kelvin[found].max() > high else "warning",  # leaving out a real hot hour would flatter
            "logger_spikes",
            f"The log leaps to {celsius(peak)} and straight back, in {table.rows_named(found)}. This was taken for a"
            f" drop-out, and left out. {row_cures(table, found, 'logger_spikes')}",
        )
    return found
