"""Find the row that heads a table, and the names that it gives the columns."""

from collections.abc import Mapping
from itertools import pairwise, zip_longest
from typing import Literal, NamedTuple

from thermlib import units
from thermlib.inputs.settings.files import FileSettings
from thermlib.inputs.tables import across, wide, words
from thermlib.inputs.tables.grid import Row, carried_right, is_numeric, text_of
from thermlib.inputs.tables.headers import read_header, temperature_in

_WITHIN = 1000
_TELLING_ROLES = {"time", "temperature", "start", "end", "date", "status", "count", "material", "tally"}


class Wanted(NamedTuple):
    """What a reader looks for."""

    settings: FileSettings
    chosen: Mapping[str, str]
    role: str | None = None
    """Of what is spread over several columns in some layouts: 'time' for lives, 'value' for a property."""
    property: str = ""


class Head(NamedTuple):
    score: int = 0
    at: int = 0
    form: Literal["long", "wide", "checks"] = "long"
    """`wide` has a column for each temperature, and `checks` one for each time."""


def roles_in(row: Row, wanted: Wanted) -> int:
    """How many roles a row names, or 0 if it has too many figures for a header."""
    texts = [cell for cell in row[:200] if isinstance(cell, str) and 0 < len(cell) < 200]
    headers = [read_header(text) for text in texts if not is_numeric(text) or "(" in text]
    roles = {header.role for header in headers} & _TELLING_ROLES
    named = {**wanted.chosen, "value": wanted.property}
    roles |= {role for role, name in named.items() if name and any(read_header(text).is_named(name) for text in texts)}
    figures = [text_of(cell) for cell in row if is_numeric(cell) and not read_header(text_of(cell)[:200]).role]
    if roles and len(figures) > 1 and figures == [str(n + 1) for n in range(len(figures))]:  # numbered specimens
        return len(roles) + 1
    return min(len(roles), len(set(texts))) if len(figures) <= len(roles) else 0


def locate(rows: list[Row], wanted: Wanted) -> Head:
    settings, best, data_rows = wanted.settings, Head(), 0
    stated = settings.header_row
    for at in range(len(rows))[stated - 1 : stated] if stated else range(min(len(rows), _WITHIN)):
        row, above = rows[at], rows[at - 1] if at else []
        found = Head(roles_in(row, wanted), at)
        lettered = best.form == "wide" and wide.has_status_letters(row, rows[best.at])
        if wanted.role and settings.layout != "long" and not (data_rows and best.score >= 2) and not lettered:
            temperatures = wide.temperatures(row, above, settings, first=not data_rows)
            times = across.times(row, above, settings) if best.form == "long" else {}
            others = roles_in([cell for i, cell in enumerate(row) if i not in temperatures | times], wanted)
            if len(temperatures) >= 2 or (temperatures and settings.layout == "wide"):
                found = Head(len(temperatures) + others + 1, at, "wide")
            elif times:
                found = Head(len(times) + others + 1, at, "checks")
        if stated:
            return found._replace(score=max(found.score, 2))
        if data_rows and _is_like(row, rows[best.at]):
            break  # a second block, which may have a column more
        if found.score > best.score or (found.score == best.score > 0 and not data_rows):
            best, data_rows = found, 0
        elif found.form == "long" and _is_data(row, rows[best.at] if best.score else []):
            data_rows += 1
        if data_rows > 100 and best.score >= 2:
            break
    if best.at and best.form == "long" and _only_units(rows[best.at], rows[best.at - 1]):
        return best._replace(at=best.at - 1)
    return best


def _is_data(row: Row, header: Row) -> bool:
    figures = [cell for cell in row if is_numeric(cell) and not temperature_in(text_of(cell)[:200])]
    as_wide = sum(cell != "" for cell in row) == sum(cell != "" for cell in header)
    return sum(map(is_numeric, row)) >= 2 or (bool(figures) and as_wide)


def _is_like(row: Row, header: Row) -> bool:
    times = {cell for cell in header if isinstance(cell, str) and read_header(cell[:200]).role in ("time", "end")}
    return bool(times) and {cell for cell in header if cell != ""} <= set(row)


def _only_units(row: Row, above: Row) -> bool:
    """Whether a row that was taken for the header gives the units of the names above it."""
    degrees = [text for text in map(text_of, row) if read_header(text).role == "temperature"]
    named = len(above) == len(row) and all(cell != "" and not is_numeric(cell) for cell in above)
    return named and bool(degrees) and all(map(units.temperature_unit, degrees))


def _is_unit_row(row: Row) -> bool:
    cells = [text_of(cell).strip("()[] ") for cell in row if cell != ""]
    known = any(words.time_unit(cell, short=len(cell) > 1) or units.temperature_unit(cell) for cell in cells)
    return known and not any(map(is_numeric, cells))


def _only_gives_units(row: Row) -> bool:
    headers = [read_header(text_of(cell)[:200]) for cell in row]
    return _is_unit_row(row) and not any(h.role in ("status", "count") or h.has("mean", "spread") for h in headers)


def _is_second_row(names: list[str], row: Row) -> bool:
    """Whether a row divides names that span several columns: into 'Mean' and 'SD', say, or 1, 2 and 3."""
    pairs = list(zip_longest(names, map(text_of, row), fillvalue=""))
    spanned = any(below and (not name or name == pairs[i - 1][0]) for i, (name, below) in enumerate(pairs) if i)
    figures = [below for _, below in pairs if is_numeric(below)]
    numbered = figures[:2] == ["1", "2"] and all(
        after in ("1", str(int(before) + 1) if before.isdigit() else "1") for before, after in pairwise(figures)
    )
    return spanned and (not figures or numbered)


def _under_spans(names: list[str], above: Row) -> list[str]:
    """'Sample 1' or 'Mean' below the name of a property becomes 'Strength 1' or 'Strength Mean'."""
    spans = carried_right(above, len(names))
    if not above or above[0] != "":
        return names
    return [
        f"{span} {''.join(filter(str.isdigit, name))}"
        if span and across.is_replicate(name)
        else f"{span} {name}"
        if span and read_header(name).has("mean", "spread") and len(read_header(name).words) < 3
        else name
        for name, span in zip(names, spans, strict=True)
    ]


def column_names(rows: list[Row], head: Head) -> tuple[list[str], int]:
    """The names, and the index of the first row below them. They may take two rows, and a row of units."""
    names, first = [text_of(cell) for cell in rows[head.at]], head.at + 1
    if head.at and head.form != "long":  # names merged over two rows stand in the upper one
        pairs = zip_longest(names, map(text_of, rows[head.at - 1]), fillvalue="")
        lone = len(set(rows[head.at - 1]) - {""}) < 2
        names = [name or (over if read_header(over).role and not lone else "") for name, over in pairs]
    elif head.at:
        names = _under_spans(names, rows[head.at - 1])
    if first < len(rows) and _is_second_row(names, rows[first]) and not _only_gives_units(rows[first]):
        below = [*map(text_of, rows[first]), *[""] * len(names)][: max(len(names), len(rows[first]))]
        spans = carried_right(names, len(below))
        names = [
            f"{span} {part}".strip() if part not in ("", span) else name
            for name, span, part in zip_longest(names, spans, below, fillvalue="")
        ]
        first += 1
    if first < len(rows) and _is_unit_row(rows[first]):
        stated = (text_of(cell).strip("()[] ") for cell in rows[first])
        names = [
            f"{name} ({unit})" if unit not in ("", "-", name) else name
            for name, unit in zip_longest(names, stated, fillvalue="")
        ]
        first += 1
    return names, first
