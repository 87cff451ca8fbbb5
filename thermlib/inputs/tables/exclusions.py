"""Rows left out on purpose."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermlib.inputs.reading import LeftOut
from thermlib.inputs.settings.data import Exclusion, FileSettings
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.materials import read_materials
from thermlib.inputs.tables.quantities import fill_down, read_temperatures
from thermlib.inputs.tables.table import Table


def exclude(table: Table, exclusions: Sequence[Exclusion], settings: FileSettings) -> None:
    """Drop the listed rows before their cells are parsed, so that an unreadable row can be left out too."""
    if not exclusions:
        return
    for column in (*table.candidates("temperature"), *table.candidates("material")):
        fill_down(table, column)
    for exclusion in sorted(exclusions, key=lambda entry: bool(entry.temperature or entry.material)):
        hit = _matching(table, exclusion, settings)
        if not hit.any():
            raise table.error(f"the exclusion '{exclusion.reason}' matches no specimen. Correct or remove it.")
        if any(c.origins is not None for c in table.columns) and exclusion.row and not exclusion.temperature:
            raise table.error("a row here holds several specimens. Add 'temperature' to the exclusion.")
        for index in np.flatnonzero(hit):
            cells = (
                f"{c.name}: {text_of(c.cells[index])}" if c.origins is None else text_of(c.cells[index])
                for c in table.columns
                if c.cells[index] != ""
            )
            table.left_out.append(LeftOut(int(table.rows[index]), "; ".join(cells), exclusion.reason))
        table.keep(~hit)
        if not len(table.rows):
            raise table.error("every row is excluded. Remove an exclusion.")
    count = len(table.left_out)
    rows = "1 row of the data was" if count == 1 else f"{count:,} rows of the data were"
    table.tell("warning", "left_out", f"{rows} left out on purpose; the reasons are listed with the data.")


def _matching(table: Table, exclusion: Exclusion, settings: FileSettings) -> np.ndarray:
    hit = np.ones(len(table.rows), bool)
    scratch = replace(table, columns=[replace(column) for column in table.columns], findings=[])
    listed = [(exclusion.row, table.rows, "row")]
    if exclusion.specimen:
        columns = table.candidates("specimen")
        if not columns:
            raise table.missing("specimen", "Specimen")
        listed.append((exclusion.specimen, columns[0].texts(), "specimen"))  # type: ignore[arg-type]
    for wanted, present, what in listed:
        if absent := set(wanted) - set(present.tolist()):
            raise table.error(f"{what} {min(absent)} is to be excluded, but is not in the data. Correct the campaign.")
        if wanted:
            hit &= np.isin(present, wanted)
    if exclusion.temperature or exclusion.material:
        kelvin = read_temperatures(scratch, settings)
        if exclusion.temperature:
            hit &= np.abs(kelvin - exclusion.temperature) < 0.01
        if exclusion.material:
            hit &= [name.casefold() == exclusion.material.casefold() for name in read_materials(scratch, kelvin)]
    return hit
