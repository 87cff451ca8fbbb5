"""Rows that may not be data: summaries, rows that break the sequence of specimens, and hidden or struck ones."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from thermlib.inputs.tables.across import is_of
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.numbers import rough_numbers
from thermlib.inputs.tables.table import Column, Doubt, Table, quoted
from thermlib.inputs.tables.words import CELLS, fold
from thermlib.wording import capital, series

_MOST_LISTED = 200
_WORDS = re.compile(r"[^\W\d][^\d(]*(\(|$)")


def is_summary(label: str, kinds: Sequence[str] = ("total", "statistic")) -> bool:
    bare = " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*\)| (life|time|value)\b", "", fold(label[:60]))))
    return any(bare in CELLS[kind] for kind in kinds)


def skip_summaries(table: Table, is_wide: bool, keep_rows: Sequence[int]) -> None:
    """Drop the rows labelled 'Mean', 'SD' and the like. Where there is nothing else, the means are the data."""
    labels, earlier = np.full(len(table.rows), "", object), np.zeros(len(table.rows), bool)
    partial = np.any([column.cells == "" for column in table.columns], axis=0)
    for column in table.columns:
        codes, cells = column.distinct()
        words = [cell if isinstance(cell, str) and _WORDS.match(cell) else "" for cell in cells]
        if not any(words):
            earlier |= column.cells != ""
            continue
        total, statistic = (
            np.array([bool(w) and is_summary(w, [kind]) for w in words], bool)[codes] for kind in ("total", "statistic")
        )
        # 'Max' may be an operator, and 'SD' a material.
        labelling = column.header.role in ("specimen", "time", "temperature") or (total.any() and statistic.any())
        found = total | statistic if labelling else ~earlier & (total | (statistic & (is_wide | partial)))
        labels, earlier = np.where(found, column.cells, labels), earlier | (column.cells != "")
    skipped = (labels != "") & ~np.isin(table.rows, keep_rows)
    if len(set(labels)) == 1:  # such as a column of units that says 'min'
        return
    if skipped.all() and any(column.header.role == "time" for column in table.columns):
        skipped = np.array([not is_summary(label, ["total"]) for label in labels], bool)
    if skipped.any():
        rows = series([f"{n} (“{label[:40]}”)" for n, label in zip(table.rows[skipped], labels[skipped], strict=True)])
        table.tell(
            "note", "rows_skipped", f"These rows of {table.grid.place} are summaries, and were not read: {rows}."
        )
        table.keep(~skipped)


def doubt_rows(table: Table, spread: list[Column], name: str) -> None:
    """`spread` holds the columns of a table with several specimens in a row, and `name` is the property's."""
    in_sequence = np.zeros(len(table.rows), bool)
    label = next((column for column in table.columns if _may_label(column, table, spread)), None)
    if label is not None:
        texts = label.texts()
        in_sequence = _in_sequence(texts)
        statuses = [column.cells != "" for column in table.columns if column.header.role == "status"]
        if in_sequence.mean() >= 0.6:
            for index in np.flatnonzero(~in_sequence).tolist():
                if texts[index] or not (statuses and statuses[0][index]):
                    named = f"the label “{texts[index][:40]}”" if texts[index] else "a blank label"
                    read = not spread or not texts[index]
                    table.doubts[table.grid, table.rows[index]] = Doubt(
                        f"{named} breaks the sequence of specimens", read
                    )
    for index in _computed(table, spread, name):
        if not in_sequence[index]:
            table.doubts[table.grid, table.rows[index]] = Doubt(
                "the values look like a mean or spread of those above", False
            )
    for number in table.rows[np.isin(table.rows, list(table.grid.set_aside))]:
        table.doubts[table.grid, number] = Doubt(f"the cells are {table.grid.set_aside[number]}", True)


def _may_label(column: Column, table: Table, spread: list[Column]) -> bool:
    if column in spread or table.chosen.get("specimen", "").lower() == "none":
        return False
    first = column is table.columns[0] and column.header.role is None and not column.header.has("lot", "bookkeeping")
    return column.header.role == "specimen" or first


def _in_sequence(labels: np.ndarray) -> np.ndarray:
    """Whether each label is one of three or more that differ only in their numbers. '7a' goes with '7'."""
    codes, names = pd.factorize(labels)
    shapes = [
        re.sub(r"(?<=#)[-_ .]?\(?[^\W\d]{0,2}[*')]?$", "", re.sub(r"\d+", "#", name)).casefold() for name in names
    ]
    shapes = [
        "a letter" if len(name) == 1 and name.isalpha() else shape for name, shape in zip(names, shapes, strict=True)
    ]
    members = Counter(shapes)
    return np.array([members[shape] >= 3 for shape in shapes], bool)[codes]


def _computed(table: Table, spread: list[Column], name: str) -> Iterator[int]:
    """The last rows of each series of values, if in every series they follow from the rows above."""
    if len(table.rows) > 5000:
        return
    keys = [
        column for column in table.columns if column.header.role in ("temperature", "material") and column not in spread
    ]
    times = [column for column in table.columns if column.header.role == "time" and column not in spread]
    candidates = [(spread, keys + times)] if spread else [([column], keys) for column in times]
    if not spread:
        measured = [column for column in table.columns if column.header.role is None and is_of(column.name, name)]
        candidates += [([column], keys + times) for column in measured]
    for columns, by in candidates:
        groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for index, group in enumerate(zip(*(c.texts() for c in by), strict=True) if by else [()] * len(table.rows)):
            groups[group].append(index)
        numbers = [rough_numbers(column) for column in columns]
        runs = [
            (rows := np.array(indices)[np.isfinite(values[indices])], values[rows])
            for values in numbers
            for indices in groups.values()
        ]
        runs = [(rows, values) for rows, values in runs if len(rows) > 3 and np.ptp(values[:-1]) > 0]
        if len(runs) > 1:
            for last in (3, 2, 1):
                apart = all(table.rows[rows[-last]] > table.rows[rows[-last - 1]] + 1 for rows, _ in runs)
                if all(_follow(values[-last:], values[:-last], apart) for _, values in runs):
                    yield from (index for rows, _ in runs for index in rows[-last:])
                    break


def _follow(last: np.ndarray, above: np.ndarray, apart: bool) -> bool:
    """Tied data often equals its median or an extreme, so those count only beside a mean or after a blank row."""
    if len(above) < 3:
        return False
    sure = [above.mean(), above.std(ddof=1), above.std(), above.sum()]
    sure += [np.exp(np.log(above).mean())] if above.min() > 0 else []
    likely = [np.median(above), above.min(), above.max()]

    def among(value: float, statistics: list[float]) -> bool:
        decimals = len(text_of(float(value)).partition(".")[2])
        rounding = min(0.501 * 10.0**-decimals, above.std() / 4)  # coarse values would agree by chance
        return any(abs(value - each) <= rounding + 1e-9 * abs(value) for each in statistics)

    if not (among(last[0], sure) or (among(last[0], likely[:1]) and (apart or last[0] not in above))):
        return False
    return all(among(value, sure + likely) for value in last)


def settle_doubts(table: Table, keep_rows: Sequence[int]) -> None:
    """Of the doubtful rows that the user has neither kept nor excluded, tell, and drop those not to be read."""
    if not table.doubts:
        return
    doubted = np.flatnonzero(np.isin(table.rows, [row for _, row in table.doubts if row not in keep_rows]))
    by_doubt = defaultdict(list)
    for index in doubted:
        if doubt := table.doubts.get((table.grids[index], table.rows[index])):
            by_doubt[doubt].append(index)
    read = np.ones(len(table.rows), bool)
    for doubt, indices in by_doubt.items():
        read[indices] = doubt.read
        content = ", ".join(
            text_of(cell) for cell in table.grids[indices[0]].rows[table.rows[indices[0]] - 1] if cell != ""
        )
        table.tell(
            "critical",
            "doubtful_rows",
            f"{capital(table.rows_named(np.array(indices)))} (“{content[:60]}”): {doubt.reason}. This was"
            f" {'read as data' if doubt.read else 'not read'}. {row_cures(table, np.array(indices), 'doubtful_rows')}",
        )
    table.keep(read)


def row_cures(table: Table, which: np.ndarray, code: str) -> str:
    numbers = np.unique(table.rows[which]).tolist()
    if len(numbers) > _MOST_LISTED:
        return f"If that is right, add to the campaign `accept: [{{finding: {code}, reason: The rows were checked}}]`."
    entries = []
    for grid in pd.unique(table.grids[which]):
        place = f", sheet: {quoted(grid.sheet or grid.source)}" if len(table.parts) > 1 else ""
        rows = np.unique(table.rows[which][table.grids[which] == grid]).tolist()
        entries.append(f"{{row: {rows}{place}, reason: Not test data}}")
    return f"Beside 'file', set `keep_rows: {numbers}` if it is data, or `exclude: [{', '.join(entries)}]` if not."
