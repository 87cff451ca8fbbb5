"""Tables with a column for each temperature, stacked into the usual row for each specimen."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from thermlib.inputs.settings.files import FileSettings
from thermlib.inputs.tables.across import drop_empty, is_of, is_replicate, refuse_other_properties, unnamed_replicates
from thermlib.inputs.tables.grid import Row, carried_right, text_of
from thermlib.inputs.tables.headers import Header, made_header, read_header, temperature_in
from thermlib.inputs.tables.numbers import mostly_numbers, rough_numbers
from thermlib.inputs.tables.outcomes import holds_statuses
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import CELLS, fold
from thermlib.wording import series

_BARE = re.compile(r"-?\d+([.,]\d+)?")
_BESIDE = ("status", "count", "start", "remark", "specimen", "tally")
"""The roles of columns that say more of the column of results at the same temperature."""


def temperatures(row: Row, above: Row, settings: FileSettings, first: bool) -> dict[int, tuple[str, str]]:
    """For each cell of a possible header that names a temperature: that, and the rest of its text.

    Bare numbers count only in the `first` row of figures, and only when something says what they are.
    """
    texts = [text_of(cell)[:200] for cell in row]
    found = {i: match for i, text in enumerate(texts) if (match := temperature_in(text))}
    bare = {i: text for i, text in enumerate(texts) if _BARE.fullmatch(text)}
    coded = {i: m for i, text in enumerate(texts) if (m := re.fullmatch(r"([^\W\d]+)[ _]?(\d{2,3})", text))}
    if settings.temperature_unit and not found and any(read_header(c[1]).role == "temperature" for c in coded.values()):
        # Temp150, Cens150
        found = {i: (c[2], "" if read_header(c[1]).role == "temperature" else c[1]) for i, c in coded.items()}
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


def has_status_letters(row: Row, header: Row) -> bool:
    """Under a header in another unit, '1000 F' is a time to failure, and no temperature."""
    lettered = re.compile(r"[\d.,]+ ?[SF]")
    in_fahrenheit = any(re.search(r"\d ?(°|º|deg\.? ?)?F\b", text_of(cell)) for cell in header)
    return not in_fahrenheit and any(lettered.fullmatch(text_of(cell)) for cell in row)


def _materials(found: dict[int, tuple[str, str]], above: list[str]) -> list[str]:
    """From the rest of each header, or from the row above, where a name covers the columns to its right."""
    rests = [re.sub(r"^\.\d+$|(\s+at)?[\s,;:@/_=-]*[(\[][^)\]]*[)\]]$", "", rest) for _, rest in found.values()]
    rests = ["" if is_replicate(rest) else rest for rest in rests]
    if len(set(rests)) > 1 and len({temperature for temperature, _ in found.values()}) < len(found):
        return rests
    names = [above[position] for position in found]
    if len(set(names)) in range(2, len(names)):
        return names
    return rests if len(set(rests)) in range(2, len(rests)) else []


def spread_columns(table: Table, above: Row, settings: FileSettings) -> dict[Column, tuple[str, str]]:
    """Each column that is at one temperature, with that and the rest of its header."""
    header_row = [""] * (max(column.position for column in table.columns) + 1)
    for column in table.columns:
        header_row[column.position] = column.name
    headed = temperatures(header_row, above, settings, first=True)
    found = {c: headed[c.position] for c in table.columns if c.position in headed and c.meaning is None}
    if not found:
        raise table.error("there is no data under the temperatures. Add the results below them.")
    # A 'Status' after each temperature belongs to it.
    following = [(a, b) for a, b in pairwise(table.columns) if a in found and b not in found]
    if len(following) == len(found) > 1:
        for before, column in following:
            name = "Status" if holds_statuses(column) else re.sub(r"\.\d+$", "", column.name)
            if read_header(name).role in _BESIDE or read_header(name).has("spread"):
                found[column] = found[before][0], name
    return {column: found[column] for column in table.columns if column in found}


def _kind(rest: str, role: str) -> str:
    """'result', or else what a column at one temperature adds to the result."""
    header = read_header(rest)
    if role == "value" and header.role == "time" and not header.has("mean", "spread"):
        return "time"
    if role == "value" and header.has("spread"):
        return "spread"
    if role == "time" and header.role == "time" and header.has("taken_out", "survived"):
        return "survived"
    beside = header.role in _BESIDE and not (header.role == "specimen" and re.search(r"\d", rest))
    return str(header.role) if beside and not (role == "value" and header.role == "status") else "result"


def stack(table: Table, above: Row, role: str, settings: FileSettings, name: str) -> None:
    """`role` is that of the results: 'time', or 'value' for the property with this `name`."""
    found = spread_columns(table, above, settings)
    width = max(column.position for column in found) + 1
    first = min(column.position for column in found)
    over = carried_right([""] * first + list(above[first:]), width)
    kinds = {column: _kind(rest, role) for column, (_, rest) in found.items()}
    for column in found:  # 'Failures at 150 °C' is the result unless there is another
        if not any(kinds[other] == "result" and found[other][0] == found[column][0] for other in found):
            kinds[column] = "result" if kinds[column] in ("tally", "status", "specimen") else kinds[column]
    results = [column for column in found if kinds[column] == "result"]
    if role == "value":
        results = _of_property(table, {c: (found[c][1], over[c.position]) for c in results}, name)
        for column in list(results):
            found |= dict.fromkeys(extra := unnamed_replicates(table, column), found[column])
            results += extra
            over += [over[column.position]] * len(extra)
    if role == "value":
        for column in table.unused():
            if fold(column.name) in CELLS["unaged"] and _only_at_the_start(table, column):
                found[column] = "unaged", ""
                results.append(column)
                over += [""] * (column.position + 1 - len(over))
    if not results:
        raise table.error("there is no data under the temperatures. Add the results below them.")
    aged = [column for column in results if found[column][0] != "unaged"]
    materials = _materials({column.position: found[column] for column in aged}, over)
    results = aged if materials else results
    if materials:
        for material, column in zip(materials, results, strict=True):
            column.header = replace(
                column.header, text=column.name if material in column.name else f"{material}, {column.name}"
            )
    elif role == "time" and len({found[column][0] for column in results}) < len(results):
        table.tell(
            "warning",
            "temperature_repeated",
            "A temperature heads more than one column, and they were pooled. "
            "If they are different materials, name each in the row above.",
        )
    stacks = [(_results_header(table, results, [found[column][1] for column in results], role), results)]
    for kind in dict.fromkeys(kind for kind in kinds.values() if kind not in ("result", "spread")):
        partners = [
            _partner(table, column, [c for c in kinds if kinds[c] == kind and found[c][0] == found[column][0]])
            for column in results
        ]
        stacks.append((read_header(found[next(c for c in kinds if kinds[c] == kind)][1]), partners))
    for column in table.columns:
        if column in kinds and not any(column in columns for _, columns in stacks):
            column.meaning = "not needed"
        elif column not in found:
            _label_rows(table, column, role)
        if column in table.unused() and column not in results and kinds.get(column) is None:
            _doubt_results(table, column, first)
    labels = [(made_header("headers", "temperature"), [found[column][0] for column in results])]
    labels += [(made_header("names in the headers", "material"), materials)] if materials else []
    table.stack(stacks, labels)
    drop_empty(
        table,
        [
            column
            for column in table.columns
            if column.origins is not None and column.header.role in (role, "end", "start")
        ],
    )


def _only_at_the_start(table: Table, column: Column) -> bool:
    return any(not (rough_numbers(time)[column.cells != ""] > 0).any() for time in table.candidates("time"))


def _doubt_results(table: Table, column: Column, first: int) -> None:
    """Among columns of results, one more of numbers may be an oven whose header gives no temperature."""
    plain = column.header.role in (None, "temperature") and not column.header.has("mean", "spread", "lot")
    if column.position > first and plain and mostly_numbers(column):
        column.meaning = "not read"
        table.tell(
            "critical",
            "unused_column",
            f"The column “{column.name}” was not used. It stands among the results, but its header gives no"
            f" temperature. If it holds results, add that. If not, set `ignore: [{quoted(column.name)}]` beside"
            " 'file'.",
        )


def _results_header(table: Table, results: list[Column], rests: list[str], role: str) -> Header:
    headers = [read_header(column.name) for column in results]
    if role == "time" and len({(header.time_unit, header.multiple) for header in headers}) > 1:
        raise table.error("the columns are in different units of time. Use one unit, or write it in each cell.")
    own = read_header(rests[0])
    header = made_header(
        series(column.name for column in results),
        "end" if role == "time" and own.role == "end" else role,
        headers[0].time_unit,
    )
    return replace(header, words=own.words if len(set(rests)) == 1 else (), multiple=own.multiple)


def _partner(table: Table, result: Column, candidates: list[Column]) -> Column:
    """The nearest; of two as near, a status follows its result, and a time or a name goes before it."""
    if not candidates:
        raise table.error("the other temperatures have a further column, and this one lacks it. Add it.", result)
    side = 0.1 if read_header(candidates[0].name).has("time", "specimen", "start") else -0.1
    return min(candidates, key=lambda column: abs(column.position - result.position + side))


def _of_property(table: Table, labels: dict[Column, tuple[str, str]], name: str) -> list[Column]:
    """Of the columns of readings, with the rest of each header and the text above it, those of the property."""
    own = [column for column, texts in labels.items() if any(is_of(text, name) for text in texts)]
    if not own:
        for texts in zip(*labels.values(), strict=True):
            refuse_other_properties(table, list(texts), name)
    own = own or list(labels)
    single = [column for column in own if not read_header(labels[column][0]).has("mean")]
    return single if single and all(is_replicate(labels[column][0]) for column in single) else own


def _label_rows(table: Table, column: Column, role: str) -> None:
    """Decide what a column that is at no one temperature says of its rows."""
    if column.header.role == "temperature":
        column.header = replace(column.header, role="specimen")
    elif role == "time" and column.header.role == "time":
        times = rough_numbers(column)
        times = times[np.isfinite(times)]
        if len(times) > 1 and np.all(np.diff(times) > 0) and np.any(np.diff(times) > 1):
            column.header = replace(column.header, role="check")
        else:  # A corner label such as 'Life (days)' above the row numbers gives the unit.
            table.above += f" {column.name}"
            column.header = replace(column.header, role="specimen")
    elif role == "time" and column.header.role in ("status", "count", "tally") and column in table.unused():
        checks = any(other.header.role == "check" for other in table.columns)
        if not (checks and column.header.role == "count"):
            raise table.error(
                "with a column for each temperature, it is unclear what this column applies to. If it does not matter,"
                f" set `ignore: [{quoted(column.name)}]` beside 'file'. Else put one like it after each temperature.",
                column,
            )
