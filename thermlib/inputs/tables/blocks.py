"""A grid as tables: one for each block, whether the blocks are stacked or side by side."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from thermlib.inputs.settings.files import FileSettings
from thermlib.inputs.tables import across, wide, words
from thermlib.inputs.tables.grid import Grid, Row, is_numeric, text_of
from thermlib.inputs.tables.header_row import Head, Wanted, column_names, locate, roles_in
from thermlib.inputs.tables.headers import key, read_header, temperature_in
from thermlib.inputs.tables.numbers import is_blank, is_figure
from thermlib.inputs.tables.odd_rows import is_summary
from thermlib.inputs.tables.table import Column, Table
from thermlib.wording import series


@dataclass
class _Block:
    head: Head
    names: list[str]
    heading: list[Row]
    numbers: list[int] = field(default_factory=list)


def stacked_tables(grid: Grid, head: Head, wanted: Wanted) -> list[tuple[Table, Head]]:
    """A new block starts after a heading, or where a header comes again."""
    rows, (names, at) = grid.rows, column_names(grid.rows, head)
    title = [row for row in rows[: head.at] if any(cell != "" for cell in row)]
    blocks = [_Block(head, names, list(title))]
    comments: list[int] = []
    waiting: list[int] = []
    while at < len(rows):
        block = blocks[-1]
        kind = _kind(rows, at, block, wanted)
        if kind == "header":
            again = locate(rows[max(at - 1, 0) : at + 1], wanted._replace(settings=_second_row(wanted)))._replace(at=at)
            names, at = column_names(rows, again)
            blocks.append(_Block(again, names, [rows[i] for i in waiting]))
            waiting = []
            continue
        if kind == "data":
            if waiting and block.numbers:
                blocks.append(block := _Block(block.head, block.names, []))
            if waiting:
                block.heading += [rows[i] for i in waiting]
                waiting = []
            block.numbers.append(at + 1)
        elif kind != "blank":
            (waiting if kind == "text" else comments).append(at)
        at += 1
    blocks = [block for block in blocks if block.numbers] or blocks[:1]
    tables = [_table(grid, block, title, wanted) for block in blocks]
    if wanted.role and not wanted.settings.header_row:
        _doubt_preamble(tables[0], head, wanted)
    _tell_of_text(tables[0], sorted(comments + waiting))
    return [(table, block.head) for table, block in zip(tables, blocks, strict=True)]


def _second_row(wanted: Wanted) -> FileSettings:
    return wanted.settings.model_copy(update={"header_row": 2})


def _kind(rows: list[Row], at: int, block: _Block, wanted: Wanted) -> str:
    """'data', 'header', 'text', 'comment' or 'blank'."""
    row, is_wide = rows[at], block.head.form == "wide"
    if row == rows[block.head.at]:
        return "header"
    if (
        len(row) > 1
        and row[1] not in ("", row[0])
        and row[0] != ""
        and is_numeric(row[0])
        and block.head.form == "long"
    ):
        return "data"
    cells = [cell for cell in row if cell != ""]
    if all(is_blank(cell) or (isinstance(cell, str) and re.fullmatch(r"[-=_:+ ]{2,}", cell)) for cell in cells):
        return "blank"
    lead, figures = text_of(cells[0]), sum(map(is_numeric, cells))
    is_cell = re.match(r"#[A-Z/0]+[!?]|#N/A", lead) or (len(cells) > 1 and re.fullmatch(r"# ?\d+", lead))
    if lead.startswith(("#", "//")) and figures < 2 and not is_cell:
        return "comment"
    if is_wide and wide.has_status_letters(row, rows[block.head.at]):
        return "data"
    if is_wide and len(wide.temperatures(row, [], wanted.settings, first=False)) >= 2:
        return "header"
    if block.head.form == "checks" and across.times(row, [], wanted.settings):
        return "header"
    if (
        len(set(cells)) == 1
        and (not figures or temperature_in(lead))
        and not (lead[0] == "(" and is_figure(lead[1:-1]))
    ):
        return "comment" if is_summary(lead) else "text"
    same_corner = row[:1] == rows[block.head.at][:1] != [""]
    if not figures and not is_wide and roles_in(row, wanted) >= (1 if same_corner else 2):
        return "header"
    if len(cells) > 3 or re.search(r"\d", lead) or is_summary(lead):
        return "data"
    label = read_header(lead[:200])
    if lead.endswith(":") or label.role in ("temperature", "material") or label.has("oven", "lot"):  # Oven: | 170
        following = rows[block.head.at] in rows[at + 1 : at + 6]
        width = len(block.names) - 1 if figures > 1 else len(block.names)
        return "text" if lead.endswith(":") or (following and len(cells) < width) else "data"
    return "data"


def _doubt_preamble(table: Table, head: Head, wanted: Wanted) -> None:
    """Another table of times above the one that was read."""
    rows = table.grid.rows[: head.at]
    for at, row in enumerate(rows):
        timed = any(isinstance(cell, str) and read_header(cell[:200]).role == "time" for cell in row)
        below = rows[at + 1 : at + 4]
        if (
            timed
            and not any(map(is_numeric, row))
            and len(below) == 3
            and all(sum(map(is_figure, each)) >= 2 for each in below)
        ):
            table.tell(
                "critical",
                "other_table",
                f"{table.grid.place} has another table of times from row {at + 1}, which was not read. If only the one"
                f" below it is wanted, set `header_row: {head.at + 1}` beside 'file'. Else head them alike.",
            )
            return


def _tell_of_text(table: Table, skipped: list[int]) -> None:
    texts = {at + 1: " ".join(dict.fromkeys(text_of(c) for c in table.grid.rows[at] if c != "")) for at in skipped}
    if texts:
        rows = series([f"{number} (“{text[:40]}”)" for number, text in texts.items()])
        message = f"These rows of {table.grid.place} are comments or totals and were not read as data: {rows}."
        table.tell("note", "rows_skipped", message)
    for number, text in texts.items():
        if (words.says(text, "survived") or words.says(text, "invalid")) and not re.search("[+>]", text):
            table.tell(
                "critical",
                "footnote",
                f"Row {number} of {table.grid.place} (“{text[:80]}”) speaks of specimens, and was not read. If the"
                " table already says the same, add to the campaign `accept: [{finding: footnote, reason: The table"
                " says the same}]`. Else put it in the table.",
            )


def _table(grid: Grid, block: _Block, title: list[Row], wanted: Wanted) -> Table:
    names, body = block.names, [grid.rows[number - 1] for number in block.numbers]
    above = " ".join(
        text_of(cell)
        for row in (block.heading if block.heading[: len(title)] == title else title + block.heading)
        for cell in row
        if cell != ""
    )
    table = Table(grid, [], np.array(block.numbers, int), np.full(len(body), grid), wanted.chosen, block.heading, above)
    for position in range(max([len(names), *map(len, body)])):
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


def side_by_side(table: Table) -> list[Table]:
    """Where a run of headers comes again and again, a table for each run. Columns before the first go to all."""
    keys = [key(re.sub(r"\.\d+$", "", column.name)) for column in table.columns]  # pandas writes Time, Time.1
    repeated = [name for name, count in Counter(keys).items() if count > 1]
    starts = [i for i, name in enumerate(keys) if repeated and name == repeated[0]]
    runs = [table.columns[a:b] for a, b in zip(starts, [*starts[1:], len(keys)], strict=False)]
    if not all(any(column.header.role in ("time", "end") for column in run) for run in runs) or not runs:
        return [table]
    edges = [run[0].position for run in runs] + [runs[-1][-1].position + 1]
    headings = [[row[a:b] for row in table.heading[-2:]] for a, b in pairwise(edges)]
    if len(repeated) < 2 and not all(heading and any(heading[-1]) for heading in headings):
        return [table]
    tables = []
    for run, heading in zip(runs, headings, strict=True):
        columns = [replace(column) for column in table.columns[: starts[0]]]
        columns += [replace(column, header=read_header(re.sub(r"\.\d+$", "", column.name))) for column in run]
        shared = [row for i, row in enumerate(table.heading[::-1]) if i > 1 or len(set(row) - {""}) < 2][::-1]
        own = [part for part, row in zip(heading, table.heading[-2:], strict=True) if row not in shared]
        tables.append(part := replace(table, columns=columns, heading=shared + own))
        part.keep(np.any([column.cells != "" for column in run if column.header.role != "specimen"], axis=0))
    return tables
