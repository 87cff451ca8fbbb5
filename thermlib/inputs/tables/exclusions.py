"""Rows left out on purpose."""

from dataclasses import replace

import numpy as np

from thermlib.inputs.reading import LeftOut
from thermlib.inputs.settings.files import Exclusion, FileSettings
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.materials import read_materials
from thermlib.inputs.tables.outcomes import word_of
from thermlib.inputs.tables.quantities import fill_down, read_temperatures, temperature_columns
from thermlib.inputs.tables.table import Doubt, Table
from thermlib.inputs.tables.words import CELLS


def exclude(table: Table, settings: FileSettings) -> None:
    """Drop the listed rows before their cells are parsed, so that an unreadable row can be left out too."""
    if not settings.exclude:
        return
    for column in (*table.candidates("temperature"), *table.candidates("material")):
        fill_down(table, column)
    for exclusion in sorted(settings.exclude, key=lambda entry: bool(entry.temperature or entry.material)):
        hit = _matching(table, exclusion, settings)
        if not hit.any():
            raise table.error(f"the exclusion '{exclusion.reason}' matches no specimen. Correct or remove it.")
        if exclusion.row and not exclusion.temperature:
            _refuse_unclear_rows(table, hit)
        _leave_out(table, hit, exclusion.reason)
        if not len(table.rows):
            raise table.error("every row is excluded. Remove an exclusion.")


def _refuse_unclear_rows(table: Table, hit: np.ndarray) -> None:
    places = list(zip(table.grids[hit], table.rows[hit], strict=True))
    if len(set(places)) > len(set(table.rows[hit])):
        raise table.error("several sheets or files have the row to be excluded. Add 'sheet' to the exclusion.")
    for oven in table.candidates("temperature")[:1]:
        several = len(set(zip(places, oven.texts()[hit], strict=True))) > len(set(places))
        if several and not all(place in table.doubts for place in places):
            raise table.error("a row here holds several specimens. Add 'temperature' to the exclusion.")


def exclude_flagged(table: Table) -> None:
    """Follow a column like 'Valid' or 'Exclude'. Where there is no status, 'valid' may be one, and is only doubted."""
    for column in table.unused():
        valid, invalid = column.header.has("valid"), column.header.has("invalid")
        if (
            valid == invalid
            or column.header.role not in (None, "specimen")
            or any(map(column.header.is_named, table.chosen.values()))
        ):
            continue
        words = np.array([word_of(cell) for cell in column.cells], object)
        affirming = "ok" if valid else "x"  # each of which says the opposite under the other header
        yes = np.isin(words, [*CELLS["yes"], *CELLS["tick"], affirming, "1", *column.header.words])
        no = np.isin(words, [*CELLS["no"], "0", *(["invalid"] if valid else [])])
        hit = yes if invalid else no
        understood = (yes | no | (words == "")).all() and (invalid or no.any() or yes.all()) and not hit.all()
        if understood and (invalid or table.candidates("status") or not hit.any()):
            column.meaning = "which rows to leave out"
            _leave_out(table, hit, f"So marked under “{column.name}”")
        else:
            column.meaning = "which rows are in doubt"
            for index in np.flatnonzero(words != "" if invalid else ~yes):
                cell = text_of(column.cells[index])[:40]
                doubt = Doubt(f"the column “{column.name}” " + (f"says “{cell}”" if cell else "is blank"), True)
                table.doubts[table.grids[index], table.rows[index]] = doubt
    if count := len(table.left_out):
        rows = "1 row of the data was" if count == 1 else f"{count:,} rows of the data were"
        table.tell("warning", "left_out", f"{rows} left out on purpose; the reasons are listed with the data.")


def _leave_out(table: Table, hit: np.ndarray, reason: str) -> None:
    several = len(table.parts) > 1
    entries: dict[tuple[object, int], list[str]] = {}
    for index in np.flatnonzero(hit):
        cells = [
            f"{c.name}: {text_of(c.cells[index])}" if c.origins is None else text_of(c.cells[index])
            for c in table.columns
            if c.cells[index] != "" and (c.header.role not in (None, "remark") or c.name in table.chosen.values())
        ]
        place = [table.grids[index].place] if several else []
        entry = entries.setdefault((table.grids[index], int(table.rows[index])), place)
        entry += [cell for cell in cells if cell not in entry or ": " not in cell]
    table.left_out += [LeftOut(row, "; ".join(entry), reason) for (_, row), entry in entries.items()]
    table.keep(~hit)


def _matching(table: Table, exclusion: Exclusion, settings: FileSettings) -> np.ndarray:
    hit = np.ones(len(table.rows), bool)
    if exclusion.sheet:
        named = [g for g in table.parts if exclusion.sheet.casefold() in (str(g.sheet).casefold(), g.source.casefold())]
        hit &= [grid in named for grid in table.grids]
    scratch = replace(table, columns=[replace(column) for column in table.columns], findings=[])
    listed = [(exclusion.row, table.rows, "row")]
    if exclusion.specimen:
        columns = table.candidates("specimen")
        if not columns:
            raise table.missing("specimen", "Specimen")
        listed.append((exclusion.specimen, columns[0].texts(), "specimen"))  # type: ignore[arg-type]
    for wanted, present, what in listed:
        if absent := set(wanted) - set(present.tolist()):
            raise table.error(
                f"{what} {min(absent)} is to be excluded, but is not in the data. Correct the campaign."
                " A list is written like [9, 10]."
            )
        if wanted:
            hit &= np.isin(present, wanted)
    if exclusion.temperature or exclusion.material:
        heated = exclusion.temperature or temperature_columns(scratch)
        for column in temperature_columns(scratch):
            fill_down(scratch, column)
        kelvin = read_temperatures(scratch, settings, blanks=True) if heated else np.zeros(len(hit))
        if exclusion.temperature:
            hit &= np.abs(kelvin - exclusion.temperature) < 0.01
        if exclusion.material:
            hit &= [name.casefold() == exclusion.material.casefold() for name in read_materials(scratch, kelvin)]
    return hit
