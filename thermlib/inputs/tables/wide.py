"""Tables with a column for each temperature, stacked into the usual row for each specimen."""

import re
from dataclasses import replace

import numpy as np

from thermlib.inputs.settings.data import FileSettings
from thermlib.inputs.tables.grid import Row, text_of
from thermlib.inputs.tables.headers import read_header, temperature_in
from thermlib.inputs.tables.table import Column, Table
from thermlib.wording import series

_BARE = re.compile(r"-?\d+([.,]\d+)?")
_NOTHING = ("-", "–", "—", "/", "*", "n/a", "na")


def temperatures(row: Row, above: Row, settings: FileSettings, first: bool) -> dict[int, tuple[str, str]]:
    """For each cell of a possible header that names a temperature: that, and the rest of its text.

    Bare numbers count only in the `first` row of figures, and only when something says what they are.
    """
    texts = [text_of(cell)[:200] for cell in row]
    found = {i: match for i, text in enumerate(texts) if (match := temperature_in(text))}
    bare = {i: text for i, text in enumerate(texts) if _BARE.fullmatch(text)}
    if found or not first:
        return {} if bare or len({texts[i] for i in found}) < min(2, len(found)) else found
    labels = [read_header(text_of(cell)[:200]) for cell in (*row, *above) if cell != ""]
    label = next((header for header in labels if header.role == "temperature"), None)
    if any(header.role in ("time", "start", "end") for header in labels) or len(set(above) - {""}) > 2:
        label = None
    values = np.array([float(text.replace(",", ".")) for text in bare.values()])
    orderly = len(values) >= 3 and abs(np.sign(np.diff(values)).sum()) == len(values) - 1
    plausible = orderly and values.min() >= 20 and values.max() <= 1000
    if settings.layout == "wide" or (plausible and (label or settings.temperature_unit)):
        unit = (label and label.temperature_unit) or ""
        return {i: (f"{text} {unit}".strip(), "") for i, text in bare.items()}
    return {}


def _materials(found: dict[int, tuple[str, str]], above: Row) -> list[str]:
    """From the rest of each header, or from the row above, where a name covers the columns to its right."""
    rests = [re.sub(r"^\.\d+$|(\s+at)?[\s,;:@/_=-]*[(\[][^)\]]*[)\]]$", "", rest) for _, rest in found.values()]
    if len(set(rests)) > 1 and len({temperature for temperature, _ in found.values()}) < len(found):
        return rests
    names, name = [], ""
    for position in range(min(found), max(found) + 1):
        name = (text_of(above[position]) if position < len(above) else "") or name
        if position in found:
            names.append(name)
    if len(set(names)) in range(2, len(names)):
        return names
    return rests if len(set(rests)) in range(2, len(rests)) else []


def stack(table: Table, above: Row, role: str, settings: FileSettings) -> None:
    header_row = [""] * (max(column.position for column in table.columns) + 1)
    for column in table.columns:
        header_row[column.position] = column.name
    found = temperatures(header_row, above, settings, first=True)
    stacked = [column for column in table.columns if column.position in found]
    others = [column for column in table.columns if column.position not in found]
    if not stacked:
        raise table.error("there is no data under the temperatures. Add the results below them.")
    for column in others:
        if column.header.role in ("status", "count", "tally", "temperature") and (column.cells != "").any():
            if column.header.role == "temperature":
                column.header = replace(column.header, role="specimen")
                continue
            raise table.error(
                "with a column for each temperature, it is unclear what this column applies to. "
                "Mark survivors like 8064+ and remove it, or use a row for each specimen.",
                column,
            )

    height, materials = len(table.rows), _materials(found, above)
    names = [column.name for column in stacked]
    if materials:
        names = [n if m in n else f"{m}, {n}" for m, n in zip(materials, names, strict=True)]
    elif len({found[column.position][0] for column in stacked}) < len(stacked):
        table.tell(
            "warning",
            "temperature_repeated",
            "A temperature heads more than one column, and they were pooled. "
            "If they are different materials, name each in the row above.",
        )
    stated = {read_header(column.name).time_unit for column in stacked}
    if role == "time" and len(stated) > 1:
        raise table.error("the columns are in different units of time. Use one unit, or write it in each cell.")

    def each(values: list[str]) -> np.ndarray:
        return np.repeat(np.array(values, object), height)

    cells = np.concatenate([column.cells for column in stacked])
    header = replace(read_header(""), text=series(names), role=role, time_unit=stated.pop())
    levels = each([found[column.position][0] for column in stacked])
    table.rows = np.tile(table.rows, len(stacked))
    table.columns = [
        *(replace(column, cells=np.tile(column.cells, len(stacked))) for column in others),
        Column(header, cells, origins=each(names)),
        Column(replace(read_header("headers"), role="temperature"), levels, origins=each(names)),
    ]
    if materials:
        table.columns.append(Column(replace(read_header("names in the headers"), role="material"), each(materials)))
    for column in others:  # A corner label such as 'Life (days)' above the row numbers gives the unit.
        if role == "time" and column.header.role == "time":
            table.above += f" {column.name}"
            table.columns[others.index(column)].header = replace(column.header, role="specimen")
    dashes = np.array([isinstance(cell, str) and cell.lower() in _NOTHING for cell in cells], bool)
    if dashes.any():
        rows = series(sorted(set(table.rows[dashes].tolist())))
        table.tell("note", "empty_marks", f"Dashes and similar marks were read as 'no specimen', in rows {rows}.")
    table.keep((cells != "") & ~dashes)
