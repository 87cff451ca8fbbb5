"""Tables with a column for each check, or for each of several specimens, stacked into a row for each entry."""

import re
from dataclasses import replace

import numpy as np

from thermlib.inputs.settings.files import FileSettings
from thermlib.inputs.tables.grid import Row, is_numeric, text_of
from thermlib.inputs.tables.headers import key, made_header, read_header, time_in
from thermlib.inputs.tables.numbers import is_blank, mostly_numbers, rough_numbers
from thermlib.inputs.tables.outcomes import holds_statuses, holds_tallies
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import HEADERS
from thermlib.wording import series

_NUMBERED = re.compile(r"[\s#_.-]*(?:\b(?:no|nr)\b\.? ?)?(?<![\d.,])\d{1,3}\b(?![.,]\d)")
_SIZE = re.compile(
    r"(?:out of|\bn ?[=:]|\bss ?[=:]?|sample size ?[=:]?) ?(\d+)\b"
    r"|\b(\d+) (?:specimens|units|samples|parts|devices|pcs)",
    re.IGNORECASE,
)


def unnumbered(text: str) -> str:
    return " ".join(_NUMBERED.sub(" ", text).split())


def is_replicate(text: str) -> bool:
    """Whether a header only numbers a specimen: '2', '#2', 'S2', 'Sample 2'."""
    rest = _NUMBERED.sub("", text)
    if re.fullmatch(r"[^\W\d]{1,2}\.? ?\d{1,3}", text):
        return True
    return rest != text and (not read_header(rest).words or read_header(rest).role == "specimen")


def is_of(text: str, name: str) -> bool:
    """Whether a header or heading is of the property with this name, like 'Strength 2 (MPa)' or 'Mean strength'."""
    header, wanted = read_header(_NUMBERED.sub("", text)[:200]), read_header(name)
    if header.bracket and wanted.bracket and key(header.bracket) != key(wanted.bracket):
        return False
    plain = [word for word in header.words if word not in HEADERS["mean"] | HEADERS["specimen"]]
    return (
        read_header(text[:200]).is_named(name) or header.is_named(name) or (bool(plain) and plain == list(wanted.words))
    )


def refuse_other_properties(table: Table, labels: list[str], name: str) -> None:
    """Labels in different units are properties, which must not be taken for materials."""
    distinct = list(dict.fromkeys(filter(None, labels)))
    if len({read_header(label[:200]).bracket for label in distinct}) > 1 and all(
        read_header(label[:200]).bracket for label in distinct
    ):
        choices = series([f"`property: {quoted(label)}`" for label in distinct], word="or")
        raise table.error(f"there are several properties, and none is named '{name}'. Set {choices}.")


def drop_empty(table: Table, results: list[Column]) -> None:
    """After stacking, drop the entries that have nothing in any of these columns."""
    empty = np.all([[is_blank(cell) for cell in column.cells] for column in results], axis=0)
    if (dashes := empty & (results[0].cells != "")).any():
        table.tell(
            "note",
            "empty_marks",
            f"Dashes and similar marks were read as 'no specimen', in {table.rows_named(dashes)}.",
        )
    table.keep(~empty)


def times(row: Row, above: Row, settings: FileSettings) -> dict[int, tuple[str, str]]:
    """If a row heads columns with the times of checks: for each such cell, its time and the rest of its text."""
    texts = [text_of(cell)[:200] for cell in row]
    found = {i: match for i, text in enumerate(texts) if text and (match := time_in(text))}
    bare = {i: text for i, text in enumerate(texts) if re.fullmatch(r"\d+([.,]\d+)?", text)}
    labels = [read_header(text) for i, text in enumerate(texts) if text and i not in found and i not in bare]
    if len(bare) > 1 and all(time == "0" for time, _ in found.values()):
        over = [read_header(text_of(cell)[:200]) for cell in dict.fromkeys(above) if cell != ""]
        unit = next((header.time_unit for header in over + labels if header.time_unit), settings.time_unit)
        named = any(header.role == "temperature" or header.has("lot", "specimen") for header in labels + over)
        spanning = len(over) < len(bare) + len(labels)  # else the row above is the header, and this one is data
        values = [float(text.replace(",", ".")) for text in bare.values()]
        if not (unit and named and spanning) or 0 in bare or values != sorted(set(values)) or values[:2] == [1, 2]:
            return {}
        found, bare = dict(sorted((found | {i: (f"{text} {unit}", "") for i, text in bare.items()}).items())), {}
    if bare or len({time for time, _ in found.values()}) < 2 or any(re.search(r"\d", header.text) for header in labels):
        return {}
    headed = len(set(above) - {""}) < 2 and len(found) > 2
    headed = headed or any(
        header.role not in (None, "status", "remark") or header.has("lot", "oven") for header in labels
    )
    return (
        found
        if headed
        or (not labels and not any(map(is_numeric, above)) and len(set(above) - {""}) < len(found) + texts.count(""))
        else {}
    )


def stack_checks(table: Table, above: Row, role: str, settings: FileSettings, name: str) -> None:
    header_row = [""] * (max(column.position for column in table.columns) + 1)
    for column in table.columns:
        header_row[column.position] = "" if column.name.startswith("unnamed") else column.name
    headed = times(header_row, above, settings)
    found = {
        column: headed[column.position]
        for column in table.columns
        if column.position in headed and column.meaning is None
    }
    if not found:
        raise table.error("the times in the header are unclear. Write each with its unit, like '168 h'.")
    results = list(found)
    if role == "value":
        results = [column for column in found if not read_header(found[column][1]).has("spread")]
        own = [column for column in results if is_of(found[column][1], name)]
        if not own:
            refuse_other_properties(table, [found[column][1] for column in results], name)
        results = own or results
    for column in table.columns:
        if column in found and column not in results:
            column.meaning = "not needed"
        elif column.header.role == "time" and column not in found:  # the corner's label
            column.header = replace(column.header, role="temperature" if column.header.has("temperature") else None)
    if role == "time" or not any(column.header.role == "specimen" for column in table.columns):
        table.columns.append(
            Column(made_header("rows", "series"), table.rows.astype(object), meaning="one series each")
        )
    header = made_header(series(column.name for column in results), "value" if role == "value" else "readout")
    checks = made_header("headers", "time" if role == "value" else "check")
    unit = next((time for time, _ in found.values() if time != "0"), "h").split()[-1]
    table.stack([(header, results)], [(checks, [f"0 {unit}" if found[c][0] == "0" else found[c][0] for c in results])])
    drop_empty(table, [table.columns[-2]])


def unnamed_replicates(table: Table, first: Column) -> list[Column]:
    """The columns without a header that follow `first`, as long as they hold numbers of its size."""
    found: list[Column] = []
    for column in table.columns[table.columns.index(first) + 1 :]:
        beside = column.position == first.position + len(found) + 1 and column.name.startswith("unnamed")
        if not (beside and column.meaning is None and mostly_numbers(column)):
            break
        ratios = rough_numbers(column) / np.where(rough_numbers(first) == 0, np.nan, rough_numbers(first))
        if not (np.isfinite(ratios).any() and 1 / 3 < np.nanmedian(ratios) < 3):
            break
        found.append(column)
    return found


def replicates(table: Table, role: str, name: str) -> list[Column]:
    """The columns that each hold another specimen's result, if there are several."""
    free = [column for column in table.unused() if not any(map(column.header.is_named, table.chosen.values()))]
    numeric = [column for column in free if mostly_numbers(column)]
    numbered = [
        column for column in numeric if is_replicate(column.name) or re.fullmatch(r"[A-Za-z]{1,4} ?\d+", column.name)
    ]
    if role == "value":
        own = [column for column in numeric if is_of(column.name, name)]
        exact = [column for column in own if column.header.is_named(name)]
        single = [column for column in own if not column.header.has("mean")]
        if len(exact) == 1 and re.search(r"\d", name):  # the user has picked one of them
            return []
        own = single if len(single) > 1 else exact or own
        return (own + unnamed_replicates(table, own[0]) if len(own) == 1 else own) or (
            numbered if len(numbered) > 1 else []
        )
    summaries = [column for column in numeric if column.header.has("mean", "spread")]
    own = [column for column in numeric if column.header.role == "time" and column not in summaries]
    ovens = [column for column in table.columns if column.header.role == "temperature"]
    if "time" in table.chosen or not ovens or table.candidates("status") or table.candidates("end"):
        return []
    alike = len({key(_NUMBERED.sub("", column.name)) for column in own}) == 1
    if len(own) == 1 and len(extra := unnamed_replicates(table, own[0])) > 1:
        return own + extra
    if len(own) > 2 and alike:
        return own
    return numbered if len(numbered) > 1 and not own else []


def stack_replicates(table: Table, role: str, name: str) -> None:
    columns = replicates(table, role, name)
    if len(columns) < (1 if role == "value" else 2):
        return
    numbered = [column.name for column in columns if re.search(r"\d", column.name.partition("(")[0])]
    if len(set(numbered)) < len(numbered):
        raise table.error(
            "the numbers of the specimens start again in the header. Put each property's name above its first column."
        )
    if len(columns) == 1:
        columns[0].header = replace(columns[0].header, role="value")
        return
    first, text = columns[0].header, series(dict.fromkeys(column.name for column in columns))
    header = replace(made_header(text, role, first.time_unit), bracket=first.bracket, multiple=first.multiple)
    labels = [(made_header("places in the row", "place"), [str(n + 1) for n in range(len(columns))])]
    for column in table.unused():
        if column not in columns and column.header.has("mean", "spread"):
            column.meaning = "not needed"
    table.stack([(header, columns)], labels)
    table.columns[-1].meaning = "one specimen each"
    drop_empty(table, [table.columns[-2]])


def stack_series(table: Table) -> None:
    """Checks down, and a column of results like '2/77' or 'pass' for each lot or specimen."""
    checks = [column for column in table.unused() if column.header.role == "time"]
    columns = [column for column in table.unused() if column.header.role not in ("status", "remark")]
    columns = [column for column in columns if holds_tallies(column) or holds_statuses(column)]
    if len(checks) == 1 and len(columns) > 1 and not table.candidates("status"):
        checks[0].header = replace(checks[0].header, role="check")
        names = [column.name for column in columns]
        table.stack([(made_header(series(names), "readout"), columns)], [(made_header("headers", "series"), names)])
        table.columns[-1].meaning = "one series each"
        drop_empty(table, [table.columns[-2]])


def add_sample_size(table: Table) -> None:
    """Where each column's header, or the block's heading, says how many specimens there were: 'n=40', 'out of 20'."""
    counts = [
        c
        for c in table.unused()
        if c.header.role in ("readout", "tally")
        or (c.header.role == "time" and any(o.header.role == "check" for o in table.columns))
    ]
    counts = counts or [c for c in table.unused() if c.header.role == "status" and mostly_numbers(c)]
    if not counts or table.candidates("count") or holds_tallies(counts[0]) or not mostly_numbers(counts[0]):
        return
    heading = [" ".join(dict.fromkeys(map(text_of, row))) for row in table.heading]
    headers = [counts[0].name] * len(table.rows) if counts[0].origins is None else counts[0].origins
    stated = {}
    for header in set(headers):
        found = ({int(a or b) for a, b in _SIZE.findall(text)} for text in (header, " ".join(heading), table.above))
        sizes = next(filter(None, found), set())
        stated[header] = sizes.pop() if len(sizes) == 1 else ""
    if any(stated.values()) and (counts[0].header.role != "status" or np.nanmax(rough_numbers(counts[0])) > 1):
        table.columns.append(
            Column(made_header("sample sizes", "count"), np.array([stated[h] for h in headers], object))
        )
