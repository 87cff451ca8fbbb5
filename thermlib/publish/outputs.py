"""The outputs of a user's own cells as report blocks."""

import base64
import re
from collections.abc import Mapping
from typing import Any

from bs4 import BeautifulSoup

from thermlib.present.blocks import MIME, Table
from thermlib.publish.records import picture

_ANSI = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_OBJECT = re.compile(r"[\[(]*(<[\w.]+[ :].*>|Text\(.*|array\(\[+<Axes.*)[\])]*", re.DOTALL)


def block_of(output: Mapping[str, Any], caption: str) -> dict[str, Any] | None:
    """None for what has no place in a report: warnings, widgets, and the names of objects."""
    if output["output_type"] == "stream":
        text = _ANSI.sub("", output["text"]).rstrip()
        return {"kind": "preformatted", "text": text} if output["name"] == "stdout" and text else None
    data = output.get("data", {})
    if MIME in data:
        return dict(data[MIME])
    if "application/vnd.jupyter.widget-view+json" in data:
        return None
    for kind in ("image/svg+xml", "image/png", "image/jpeg"):
        if kind in data and (found := picture(data[kind].encode() if "svg" in kind else base64.b64decode(data[kind]))):
            return {"kind": "figure", "caption": caption, "alt": caption or "A figure from the notebook"} | found
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return {"kind": "markdown", "text": data[kind]}
    if "text/html" in data:
        return _table(data["text/html"], caption) or {"kind": "html", "text": data["text/html"]}
    text = _ANSI.sub("", data.get("text/plain", ""))
    return {"kind": "preformatted", "text": text} if text and not _OBJECT.fullmatch(text) else None


def _table(html: str, caption: str) -> dict[str, Any] | None:
    """A DataFrame's table, in the report's own style."""
    tables = BeautifulSoup(html, "html.parser").find_all("table")
    if len(tables) != 1:
        return None
    grid: dict[tuple[int, int], str] = {}
    lines = tables[0].find_all("tr")
    for row, line in enumerate(lines):
        column = 0
        for cell in line.find_all(["td", "th"]):
            while (row, column) in grid:
                column += 1
            down, across = (min(int(str(cell.get(span, "1"))), 1000) for span in ("rowspan", "colspan"))
            grid |= {(row + i, column + j): "" for i in range(down) for j in range(across)}
            grid[row, column] = cell.get_text().strip()
    width = max((column for _, column in grid), default=-1) + 1
    rows = [[grid.get((row, column), "") for column in range(width)] for row in range(len(lines))]
    depth = sum(line.find_parent("thead") is not None for line in lines) or 1
    columns = [" ".join(filter(None, (row[column] for row in rows[:depth]))) for column in range(width)]
    numeric = (all(re.fullmatch(r"[-+−\d.,eE%]*|NaN", row[column]) for row in rows[depth:]) for column in range(width))
    caption = caption or (tables[0].caption.get_text() if tables[0].caption else "")
    return (
        Table(caption, columns, rows[depth:], "".join("r" if each else "l" for each in numeric)).to_json()
        if width
        else None
    )
