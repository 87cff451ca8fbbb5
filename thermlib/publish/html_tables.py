"""An HTML table, such as a DataFrame's, as tables that fit the page."""

import re
from collections.abc import Iterator
from typing import Any

from bs4 import Tag

from thermlib.present.blocks import Table

_LINE = 92
"""The characters of a table's type that fit across the page, counted generously."""
_GAP = 2
_BREAKABLE = 36
"""The PDF breaks a word this long anywhere."""


def _span(cell: Tag, name: str) -> int:
    text = str(cell.get(name, "1"))
    return min(max(int(text), 1), 1000) if text.isdecimal() else 1


def _cells(lines: list[Tag]) -> list[list[str]]:
    grid: dict[tuple[int, int], str] = {}
    for row, line in enumerate(lines):
        column = 0
        for cell in line.find_all(["td", "th"], recursive=False):
            while (row, column) in grid:
                column += 1
            grid |= {
                (row + i, column + j): "" for i in range(_span(cell, "rowspan")) for j in range(_span(cell, "colspan"))
            }
            grid[row, column] = " ".join(cell.get_text(" " if cell.find(["td", "br", "p"]) else "").split())
            if line.find_parent("thead"):  # a heading over several columns belongs to each
                grid |= {(row, column + j): grid[row, column] for j in range(_span(cell, "colspan"))}
    width = max((column for _, column in grid), default=-1) + 1
    return [[grid.get((row, column), "") for column in range(width)] for row in range(len(lines))]


def _fits(columns: list[list[str]]) -> bool:
    """Columns that are too wide share the room equally, so each share must hold the longest word."""
    words = [len(word) for column in columns for cell in column for word in cell.split() if len(word) < _BREAKABLE]
    share = max([10, *words])
    return sum(min(max(map(len, column)), share) + _GAP for column in columns) <= _LINE


def tables_of(table: Tag, caption: str) -> Iterator[dict[str, Any]]:
    """A wide table is cut into parts, each of which starts with the rows' labels."""
    lines = [line for line in table.find_all("tr") if line.find_parent("table") is table]
    rows = _cells(lines)
    if not (rows and rows[0]):
        return
    depth = sum(line.find_parent("thead") is not None for line in lines)
    if not depth and not any(cell.get_text().strip() for cell in lines[0].find_all("td")):
        depth = 1
    columns = [[" ".join(filter(None, column[:depth])), *column[depth:]] for column in zip(*rows, strict=True)]
    labels = min(max(len(lines[depth].find_all("th")), 1), 2) if depth < len(lines) else 1
    parts = [columns[: labels + 1]]
    for column in columns[labels + 1 :]:
        if _fits([*parts[-1], column]):
            parts[-1].append(column)
        else:
            parts.append([*columns[:labels], column])
    caption = caption or (table.caption.get_text() if table.caption else "")
    for number, part in enumerate(parts, 1):
        numeric = (all(re.fullmatch(r"[-+−\d.,eE%]*|NaN", cell) for cell in column[1:]) for column in part)
        header, *body = map(list, zip(*part, strict=True))
        note = f"Part {number} of {len(parts)} of a table too wide for the page." if len(parts) > 1 else ""
        align = "".join("r" if each else "l" for each in numeric)
        yield Table(caption if number == 1 else "", header, body, align, note).to_json()
