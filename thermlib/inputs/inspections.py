"""The interval in which each specimen failed, and what a schedule of checks does to it."""

from typing import NamedTuple

import numpy as np

from thermlib.inputs.settings.data import Inspection
from thermlib.inputs.tables.table import Column, Table
from thermlib.units import ZERO_CELSIUS


class Lifetimes(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    unit: str
    column: Column
    """Where a fault in a row is reported."""


def inspected(table: Table, lives: Lifetimes, inspection: Inspection, kelvin: np.ndarray) -> Lifetimes:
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
    elif spans:
        table.tell(
            "note", "inspected", "Each failure is known only to lie between the check that found it and the one before."
        )
    return Lifetimes(lower, upper, unit, column)
