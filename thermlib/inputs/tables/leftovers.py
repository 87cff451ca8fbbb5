"""What a reader does not use: rows left out on purpose, and columns that may matter all the same."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermlib.errors import InputError
from thermlib.inputs.reading import LeftOut
from thermlib.inputs.settings.data import Exclusion, FileSettings
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.numbers import mostly_numbers, plain_numbers
from thermlib.inputs.tables.quantities import fill_down, read_materials, read_temperatures
from thermlib.inputs.tables.table import Column, Table

_STRESS = re.compile(r"\b(volt\w*|k?v|rh|humid\w*|grms|vibration|load|pressure|current|stress|dose|hz)\b")
_OUTCOME = re.compile(r"^[fsc]$|fail|surviv|suspen|censor|running|removed|intact|withdrawn|^(ok|pass\w*|yes|no)$")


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


def _suspicion(column: Column, rows: int) -> str | None:
    """What an unused column looks like, if ignoring it could change the answer."""
    header, cells = column.header, [text_of(cell).lower() for cell in column.distinct()[1]]
    words = f"{' '.join(header.words)} {header.bracket}".lower()
    if header.role in ("status", "tally") or any(map(_OUTCOME.search, cells[:1000])):
        return "a status (failed or survived)"
    if header.role == "count" or "weight" in header.words:
        return "a count of specimens"
    if len(cells) == 1 or header.role in ("specimen", "date"):
        return None
    if set(cells) <= {"0", "1", "true", "false", "x", ""}:
        return "a status (failed or survived)"
    if "mode" in header.words:
        return "a failure mode, and different modes should be analysed apart"
    repeats = len(cells) <= rows / 2
    if mostly_numbers(column):
        return "a count, or a stress that varies" if repeats or _STRESS.search(words) else None
    return "a division into groups" if repeats and header.role != "remark" else None


def warn_of_unused(table: Table) -> None:
    for column in table.unused():
        if suspicion := _suspicion(column, len(table.rows)):
            message = f"The column “{column.name}” was not used, but looks like {suspicion}."
            table.tell("warning", "unused_column", f"{message} If it matters, name it in the campaign.")


def other_numbers(table: Table, decimal: str | None) -> dict[str, np.ndarray]:
    """The unused columns that could serve as stresses."""
    found = {}
    for column in table.unused():
        if column.header.role is None and mostly_numbers(column):
            try:
                found[column.name] = plain_numbers(replace(table, findings=[]), column, decimal)
            except InputError:
                continue
    return found
