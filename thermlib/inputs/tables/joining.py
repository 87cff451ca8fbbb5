"""Blocks, sheets and files as one table, with what their headings and names say as further columns."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from thermlib.inputs.tables import words
from thermlib.inputs.tables.across import is_of, refuse_other_properties
from thermlib.inputs.tables.grid import Row, Shown, text_of
from thermlib.inputs.tables.header_row import Wanted
from thermlib.inputs.tables.headers import made_header, read_header, temperature_in
from thermlib.inputs.tables.numbers import is_figure
from thermlib.inputs.tables.quantities import temperature_columns, unit_in_title
from thermlib.inputs.tables.table import Column, Table
from thermlib.inputs.tables.words import HEADERS
from thermlib.wording import series

_NOT_THE_TEST = re.compile(r"\b(room|use|service|operating|rated|class|measured|max\w*|tg|storage at)\b", re.IGNORECASE)


def _line(row: Row) -> str:
    """A heading as one text, in which 'Oven (°C): | 170' has become 'Oven 170 C'."""
    texts = list(dict.fromkeys(text_of(cell)[:200] for cell in row if cell != ""))
    line = " ".join(texts)
    match = re.fullmatch(r"(.*?)[:= ]+(-?\d+(?:[.,]\d+)?)", line)
    label = read_header(match[1]) if match else None
    if match and label and label.role == "temperature" and label.temperature_unit:
        return f"Temperature {match[2]} °{label.temperature_unit}"
    return re.sub(r" ?(±|\+/-) ?\d+([.,]\d+)?( ?(?=°))", " ", line)


def labels_of(table: Table) -> dict[str, list[str]]:
    """The texts that may say what sets a table apart, the nearest first."""
    grid = table.grid
    stem = "" if grid.form == "DataFrame" else PurePath(grid.source).stem
    return {"heading": [_line(row) for row in table.heading], "sheet": [grid.sheet or ""], "file": [stem]}


def stated_temperature(table: Table, wanted: Wanted) -> tuple[str, str] | None:
    """The one temperature in a table's heading, or else in its sheet's or file's name; and which of those it is."""
    for place, lines in labels_of(table).items():
        found = [match[0] for line in lines if not _NOT_THE_TEST.search(line) and (match := temperature_in(line))]
        found = [text for text in found if re.search(r"\d\d|°", text)]  # not 'Lot 3C'
        if wanted.settings.temperature_unit and not found:
            bare = (re.fullmatch(r"(?:t|temp\w*|oven)?[ _:=]*(\d{2,3})°?", line, re.IGNORECASE) for line in lines)
            found = [match[1] for match in bare if match]
        if found:
            return (found[0], place) if len({text.replace(" ", "") for text in found}) == 1 else None
    return None


def add_temperature(table: Table, wanted: Wanted) -> None:
    """Give a table that has no temperatures of its own the one that is stated for all of it."""
    blank = [column for column in table.columns if column.header.role == "temperature" and not column.filled]
    if wanted.role and not temperature_columns(table, room=False) and (stated := stated_temperature(table, wanted)):
        table.columns = [column for column in table.columns if column not in blank]
        cells = np.full(len(table.rows), stated[0], object)
        place = "headings" if stated[1] == "heading" else f"{stated[1]} names"
        table.columns.append(Column(made_header(place, "temperature"), cells))


def _identity(column: Column) -> tuple[object, ...]:
    """Equal for the columns of two tables that are the same, but perhaps in other units."""
    header = column.header
    if column.origins is not None or not header.words:
        return (header.role, column.meaning and column.name)
    return tuple(word for word in header.words if header.role != "time" or not words.time_unit(word, short=False))


def shape_of(table: Table) -> frozenset[str | None]:
    """Equal for tables that can be joined."""
    telling = ("time", "start", "end", "temperature", "value", "readout", "check")
    return frozenset(
        " ".join(map(str, _identity(c))) if c.header.role in ("time", "start", "end") else c.header.role
        for c in table.columns
        if c.header.role in telling and c.meaning is None
    )


def share_data(one: Table, other: Table) -> bool:
    """Whether one table looks like a copy or a part of the other."""

    def entries(table: Table) -> set[tuple[str, ...]]:
        columns = [c for c in table.columns if c.header.role in ("time", "end", "temperature", "value", "readout")]
        return set(zip(*(c.texts() for c in sorted(columns, key=lambda c: str(c.header.role))), strict=True))

    ours, theirs = entries(one), entries(other)
    return len(ours & theirs) > max(0.8 * min(len(ours), len(theirs)), 3)


def of_property(tables: list[Table], name: str) -> list[Table]:
    """Where there is a block or a sheet for each property, those of this one."""
    own = [t for t in tables if any(is_of(line, name) for lines in labels_of(t).values() for line in lines)]
    if not own:
        refuse_other_properties(tables[0], [(labels_of(table)["heading"] or [""])[-1] for table in tables], name)
    if not own or len(own) == len(tables):
        return tables
    # A title above the first block covers the later ones too, unless their own headings name other properties.
    others = [table for table in tables if table not in own]
    headings = [(labels_of(table)["heading"] or [""])[-1] for table in others]
    if own == tables[:1] and any(not line or temperature_in(line) or _names_material(line) for line in headings):
        return tables
    if (
        own == tables[:1]
        and not is_of((labels_of(own[0])["heading"] or [name])[-1], name)
        and others[0].grid is own[0].grid
    ):
        return tables
    own[0].findings += [finding for table in others for finding in table.findings]
    rows = series(f"{t.rows.min()} to {t.rows.max()} of {t.grid.place}" for t in others if len(t.rows))
    own[0].tell("warning", "other_properties", f"Rows {rows} are not headed “{name}”, and were not read.")
    return own


def _names_material(label: str) -> bool:
    return read_header(label[:200]).has("material", "group")


def _rest(lines: list[str]) -> str:
    """A label without its temperature, and without words that only announce one."""
    rests = [match[1] if (match := temperature_in(line)) else line for line in lines]
    plain = HEADERS["temperature"] | HEADERS["oven"] | {"at", "test", "aged", "ageing", "aging", "t"}
    kept = (rest for rest in rests if not all(word in plain or word.isdigit() for word in read_header(rest).words))
    return re.sub(r"(?i)^materials? ?: ?", "", " ".join(kept))


def differences(tables: list[Table]) -> dict[str, list[str]]:
    """For heading, sheet and file: what it says of each table, if that is not the same for all."""
    found = {}
    for place in ("heading", "sheet", "file"):
        lines = [labels_of(table)[place] for table in tables]
        if place == "heading":  # a sheet's first block has the title too
            later = [
                len(own)
                for table, before, own in zip(tables[1:], tables, lines[1:], strict=False)
                if table.grid is before.grid
            ]
            lines = [own[-max(later) :] if max(later) else [] for own in lines] if later else lines
            lines = [[line for line in own if not all(line in other for other in lines)] for own in lines]
            if not later:  # whole preambles differ in dates and operators
                lines = [
                    [line for line in own if _names_material(line) or words.says(line, "invalid")] for own in lines
                ]
        labels = [_rest(own) for own in lines]
        if place == "heading":  # a material's heading covers its ovens
            for i in range(1, len(tables)):
                if not labels[i] and tables[i].grid is tables[i - 1].grid and any(map(temperature_in, lines[i])):
                    labels[i] = labels[i - 1]
        if len(set(labels)) > 1:
            found[place] = labels
    return found


def _label_column(tables: list[Table], place: str, labels: list[str]) -> Column:
    """Labels are materials if they say so, or if each stands for a test of its own at several temperatures."""
    ovens: dict[str, set[str]] = {label: set() for label in labels}
    for table, label in zip(tables, labels, strict=True):
        ovens[label] |= {text for column in temperature_columns(table)[:1] for text in column.texts()} - {""}
    other = any(
        read_header(label[:200]).has("lot", "bookkeeping", "failed", "survived")
        or words.says(label, "copy")
        or words.says(label, "invalid")
        or words.says(label, "survived")
        for label in labels
    )
    crossed = all(len(own) > 1 for own in ovens.values()) and len(set.intersection(*ovens.values())) > 0
    named = any(column.header.role == "material" for table in tables for column in table.columns)
    is_material = all(labels) and not named and not other and (crossed or all(map(_names_material, labels)))
    cells = np.repeat(np.array(labels, object), [len(table.rows) for table in tables])
    return Column(replace(read_header(place), role="material" if is_material else "label"), cells)


def _with_units(column: Column) -> np.ndarray:
    header = column.header
    unit = header.time_unit if header.role != "temperature" else header.temperature_unit

    def united(cell: Any) -> object:
        if not unit or not is_figure(cell) or re.search(r"[^\W\d]|:", text_of(cell)):
            return cell
        return (
            re.sub(r" ?(\+?)$", rf" {unit}\1", cell, count=1) if isinstance(cell, str) else Shown(float(cell), "", unit)
        )

    return np.array([united(cell) for cell in column.cells], object)


def joined(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    labels = [_label_column(tables, place, texts) for place, texts in differences(tables).items()]
    for label in [label for label in labels if label.header.role == "material"][1:]:
        label.header = replace(label.header, role="label")
    same: dict[tuple[object, ...], dict[int, Column]] = {}
    for number, table in enumerate(tables):
        seen: Counter[tuple[object, ...]] = Counter()
        for column in table.columns:
            if column.header.role == "time" and not column.header.time_unit:
                own = unit_in_title(" ".join(labels_of(table)["heading"])) or unit_in_title(table.above)
                column.header = replace(column.header, time_unit=own)
            if column.header.role == "series":
                column.cells = np.array([f"{number}: {cell}" for cell in column.cells], object)
            seen[identity := _identity(column)] += 1
            same.setdefault((*identity, seen[identity]), {})[number] = column
    first = tables[0]
    return replace(
        first,
        columns=[_one_column(tables, columns) for columns in same.values()] + labels,
        rows=np.concatenate([table.rows for table in tables]),
        grids=np.concatenate([table.grids for table in tables]),
        above=" ".join(dict.fromkeys(table.above for table in tables)),
        doubts={place: doubt for table in tables for place, doubt in table.doubts.items()},
        findings=list(dict.fromkeys(finding for table in tables for finding in table.findings)),
    )


def _one_column(tables: list[Table], columns: dict[int, Column]) -> Column:
    first, headers = next(iter(columns.values())), [column.header for column in columns.values()]
    timed = first.header.role in ("time", "start", "end", "check")
    stated = {header.time_unit if timed else header.temperature_unit for header in headers}
    mixed = len(stated) > 1 and (timed or first.header.role == "temperature")
    brackets = {header.bracket.casefold() for header in headers if header.bracket}
    if len({header.multiple for header in headers}) > 1 or (len(brackets) > 1 and first.header.role in (None, "value")):
        raise tables[0].error("this column is in other units in another block, sheet or file. Use one unit.", first)
    cells, origins = [], []
    for number, table in enumerate(tables):
        absent = np.full(len(table.rows), 1 if first.header.role == "count" and first.header.words else "", object)
        column = columns.get(number) or replace(first, cells=absent, origins=None)
        cells.append(_with_units(column) if mixed else column.cells)
        origins.append(np.full(len(table.rows), column.name, object) if column.origins is None else column.origins)
    header = replace(first.header, time_unit=None, temperature_unit=None, bracket="") if mixed else first.header
    return replace(
        first,
        header=header,
        cells=np.concatenate(cells),
        origins=None if first.origins is None else np.concatenate(origins),
    )
