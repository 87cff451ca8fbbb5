"""Find the table in a file: its sheet, its header, and which rows below are data."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.files import read_bytes
from thermlib.inputs.settings.data import FileSettings
from thermlib.inputs.tables import wide
from thermlib.inputs.tables.delimited import text_grid
from thermlib.inputs.tables.grid import Grid, Row, frame_grid, text_of
from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.table import Column, Table
from thermlib.inputs.tables.workbook import is_workbook, sheet_grids
from thermlib.wording import series

_HEADER_WITHIN = 100
_TELLING_ROLES = {"time", "temperature", "start", "end", "date", "status", "count", "material"}
_NUMERIC = re.compile(r"[<>≤≥=+\-−\s]*[.,]?\d")
_SUMMARY = re.compile(
    r"((?P<sure>totals?|sum|mean|average|median)|avg|st(andar)?d\.? ?dev\w*\.?|stdev|s\.?d\.?|min(imum)?|max(imum)?)"
    r"( life| time)?( ?\(.*\))?:?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Content:
    """A file that has been read once, so that its digest and its meaning come from the same bytes."""

    name: str
    data: bytes


Source: TypeAlias = str | Path | pd.DataFrame | Content


def open_table(source: Source, settings: FileSettings, chosen: Mapping[str, str], stacked_as: str | None) -> Table:
    """The table in `source`. Columns headed by temperatures are stacked into one with the role `stacked_as`."""
    locate = partial(_locate, settings=settings, chosen=chosen, allow_wide=stacked_as is not None)
    grids = _grids(source, settings, lambda rows: locate(rows)[0])
    found = [(grid, *locate(grid.rows)) for grid in grids]
    tables = [entry for entry in found if entry[1] >= 2] or [entry for entry in found if entry[1]][:1]
    if len(tables) > 1:
        names = series([f"'{grid.sheet}'" for grid, *_ in tables])
        raise InputError(f"{grids[0].source} has data on several sheets: {names}. Name one with 'sheet'.")
    if not tables:
        raise _no_header(grids)
    grid, _, at, is_wide = tables[0]
    table = _table(grid, at, chosen, is_wide)
    if is_wide and stacked_as:
        wide.stack(table, grid.rows[at - 1] if at else [], stacked_as, settings)
    if not len(table.rows):
        raise table.error("there is a header but no data below it. Add a row for each specimen or reading.")
    return table


def _grids(source: Source, settings: FileSettings, score: Callable[[list[Row]], int]) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [frame_grid(source)]
    if isinstance(source, str | Path):
        source = Content(Path(source).name, read_bytes(Path(source)))
    if not isinstance(source, Content):
        raise InputError(f"Data comes from a file's path or a DataFrame, not from a {type(source).__name__}.")
    if is_workbook(source.data):
        grids = sheet_grids(source.data, source.name, settings.sheet)
        return grids or [Grid([], source.name, "workbook")]
    return [text_grid(source.data, source.name, settings.encoding, score)]


def _no_header(grids: list[Grid]) -> InputError:
    first = next((row for grid in grids for row in grid.rows if any(cell != "" for cell in row)), None)
    if first is None:
        return InputError(f"{grids[0].source} is empty. Add a header row and the data.")
    return InputError(
        f"{grids[0].source}: no header was recognised; the first row is '{', '.join(map(text_of, first))[:80]}'. Head"
        " the columns like 'Time (h)' and 'Temperature (°C)', or each with its temperature like '150 °C', or name them"
        " with 'columns'. If that row holds temperatures, set 'temperature_unit' and 'layout: wide'."
    )


def _is_numeric(cell: object) -> bool:
    return not isinstance(cell, str) or bool(_NUMERIC.match(cell))


def _locate(
    rows: list[Row], settings: FileSettings, chosen: Mapping[str, str], allow_wide: bool
) -> tuple[int, int, bool]:
    """The best header's score, its row, and whether it has a column for each temperature."""
    best, data_seen = (0, 0, False), False
    for at, row in enumerate(rows[:_HEADER_WITHIN]):
        headers = [read_header(cell) for cell in row[:200] if isinstance(cell, str) and 0 < len(cell) < 200]
        roles = {header.role for header in headers} & _TELLING_ROLES
        roles |= {role for role, name in chosen.items() if any(h.is_named(name) for h in headers)}
        figures = sum(map(_is_numeric, row))
        score, is_wide = min(len(roles), len(set(headers))) * (figures < len(roles) + 1), False
        if allow_wide and settings.layout != "long" and not (data_seen and best[0] >= 2):
            temperatures = wide.temperatures(row, rows[at - 1] if at else [], settings, first=not data_seen)
            if len(temperatures) >= 2 or (temperatures and settings.layout == "wide"):
                score, is_wide = len(temperatures) + len(roles) + 1, True
        if score > best[0] or (score == best[0] > 0 and not data_seen):
            best, data_seen = (score, at, is_wide), False
        elif figures >= 2 and not is_wide:
            data_seen = True
    return best


def _is_unit_row(row: Row) -> bool:
    cells = [text_of(cell).strip("()[] ") for cell in row if cell != ""]
    return any(units.time_unit(c) or units.temperature_unit(c) for c in cells) and not any(map(_is_numeric, cells))


def _table(grid: Grid, at: int, chosen: Mapping[str, str], is_wide: bool) -> Table:
    names = [text_of(cell) for cell in grid.rows[at]]
    first = at + 1
    if first < len(grid.rows) and _is_unit_row(grid.rows[first]):
        below = (text_of(cell).strip("()[] ") for cell in grid.rows[first])
        names = [
            f"{name} ({unit})" if unit not in ("", "-", name) else name
            for name, unit in zip_longest(names, below, fillvalue="")
        ]
        first += 1
    above = " ".join(text_of(cell) for row in grid.rows[:at] for cell in row if cell != "")
    table = Table(grid, [], np.empty(0, int), chosen, above)
    numbers = _data_rows(table, first, grid.rows[at], is_wide)
    body = [grid.rows[number - 1] for number in numbers]
    table.rows = np.array(numbers, int)
    for position in range(max(map(len, body), default=0) if body else len(names)):
        cells = np.array([row[position] if position < len(row) else "" for row in body], object)
        name = names[position] if position < len(names) else ""
        filled = cells != ""
        if position >= len(names) and grid.separator in (",", " ", "  ") and filled.any():
            raise table.error(
                "this row has more cells than the header. Put quotes around a number or a note that contains "
                "the separator, or add the missing header.",
                index=filled.argmax(),
            )
        if name or filled.any():
            table.columns.append(Column(read_header(name or f"unnamed {position + 1}"), cells, position=position))
    return table


def _data_rows(table: Table, first: int, header: Row, is_wide: bool) -> list[int]:
    """The numbers of the rows that hold data. Any other row with content is reported."""
    kept, skipped = [], []
    for number, row in enumerate(table.grid.rows[first:], first + 1):
        lead = row[0] if row else ""
        if lead != "" and _is_numeric(lead) and row != header:
            kept.append(number)
            continue
        cells = [cell for cell in row if cell != ""]
        if not cells or all(isinstance(cell, str) and re.fullmatch(r"[-=_:+ ]{2,}", cell) for cell in cells):
            continue
        lead, figures = text_of(cells[0]), sum(map(_is_numeric, cells))
        summary = (match := _SUMMARY.fullmatch(lead)) and (is_wide or len(cells) < len(header) or bool(match["sure"]))
        comment = lead.startswith(("#", "//")) and figures < 2 and not re.match(r"#[A-Z/0]+[!?]|#N/A", lead)
        if row == header or summary or comment or (not figures and len(set(cells)) == 1):
            skipped.append((number, lead))
        else:
            kept.append(number)
    if skipped:
        inside = bool(kept) and any(number < kept[-1] and not lead.startswith("#") for number, lead in skipped)
        rows = series([f"{number} (“{lead[:40]}”)" for number, lead in skipped])
        table.tell(
            "warning" if inside else "note",
            "rows_skipped",
            f"These rows of {table.grid.source} are comments, headings or totals and were not read as data: {rows}.",
        )
    return kept
