"""Text files as grids, whatever separates their columns."""

import csv
import io
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from thermlib.errors import Finding, InputError
from thermlib.inputs import limits
from thermlib.inputs.files import decode
from thermlib.inputs.tables.grid import Grid, Row, is_numeric

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", "  ": "spaces", " ": "spaces"}
_TOKENS = {
    "  ": re.compile(r"\S+(?: \S+)*"),
    " ": re.compile(r'"[^"]*"|(?:[<>]=? )?\S+(?: [(\[][^)\]]*[)\]]| °[CF]\b)?'),
}


def text_grid(content: bytes, name: str, encoding: str | None, score: Callable[[list[Row]], int]) -> Grid:
    """`score` says how much of a header some first rows hold; the separator that shows most wins."""
    text, encoding, guessed = decode(content, name, encoding)
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    limits.enforce_table(text.count("\n") - 1, 1, name)
    head = text[:200_000]

    def merit(separator: str) -> tuple[bool, int, float]:
        """Whether it gives a table; how much of a header; and how regular the rows are."""
        try:
            rows = list(islice(_split(head, separator, strict=False), 1200))
        except csv.Error:
            return False, 0, 0
        widths = Counter(len(row) for row in rows if any(row))
        width, count = max(widths.items(), key=lambda item: (item[0] > 1, item[1]), default=(0, 0))
        share = count / max(widths.total(), 1)
        if separator in _TOKENS:  # Spaces also part the words of a header, so they come last.
            return False, score(rows) if width > 1 else 0, share
        found = score(rows)
        headed = share > 0.5 and not any(map(is_numeric, next((row for row in rows if len(row) == width), [0])))
        return width > 1 and found >= (1 if headed else 2), found, 2 if width > 1 and share > 0.5 else 1

    declared = re.match(r'"?sep=(.)"?\n', head)
    separator = declared[1] if declared else max(_SEPARATORS, key=merit)
    if separator not in _TOKENS:
        limits.enforce(text.count(separator), limits.CELLS, name, "cells", "Keep only the data.")
    rows: list[Row] = []
    try:
        rows.extend(_split(text, separator, strict=True))
    except csv.Error:
        raise InputError(
            f"{name}, row {len(rows) + 1}: a quotation mark is not closed, or a cell is far too long. Mend that row."
        ) from None
    limits.enforce_table(len(rows) - 1, max(map(len, rows), default=0), name)
    note = f"{name} does not say its encoding and was read as {encoding}. If names look wrong, save it as UTF-8."
    findings: tuple[Finding, ...] = (Finding("note", "encoding_guessed", note),) if guessed else ()
    if separator == "\t" and _close_up(rows):
        findings += (Finding("warning", "tabs_doubled", f"In {name}, several tabs in a row were read as one."),)
    form = f"text, {encoding}, separated by {_SEPARATORS.get(separator, separator)}"
    return Grid(rows, name, form, separator=separator, findings=findings)


def _close_up(rows: list[Row]) -> bool:
    """Where tabs only align the text, every row has as many entries as the header, but not below its names."""
    places = [tuple(i for i, cell in enumerate(row) if cell) for row in rows]
    first = next((i for i, row in enumerate(rows) if sum(map(is_numeric, row)) >= 2), 0)
    body = {each for each in places[first:] if each}
    header = next((each for each in reversed(places[:first]) if each), ())
    if not body or body == {header} or any(len(each) != len(header) for each in body):
        return False
    rows[:] = [[cell for cell in row if cell] for row in rows]
    return True


def _split(text: str, separator: str, strict: bool) -> Iterator[Row]:
    if separator in _TOKENS:
        yield from _spaced(text.expandtabs().split("\n"), _TOKENS[separator])
        return
    for row in csv.reader(_lines(text), delimiter=separator, skipinitialspace=True):
        cells = [" ".join(cell.split()) for cell in row]
        # An unclosed quote swallows the rows after it, and they would vanish unseen.
        if strict and any("\n" in cell and _holds_rows(cell, separator, len(row)) for cell in row):
            raise csv.Error
        yield cells


def _lines(text: str) -> Iterable[str]:
    for line in io.StringIO(text.replace("\u200b", "")):
        yield line.replace('"', "") if line.startswith("#") and line.count('"') % 2 else line


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    later = cell.split("\n")[1:]
    return any(line.count(separator) >= max(width - 2, 1) and re.search(r"\d", line) for line in later)


def _spaced(lines: list[str], token: re.Pattern[str]) -> Iterator[Row]:
    """In aligned text, a short row's cells go under the columns that they stand beneath."""
    sample = [[match.span() for match in token.finditer(line)] for line in lines[:1200]]
    widths = Counter(len(spans) for spans in sample)
    width = max(widths, key=lambda size: (widths[size] > 1, size))
    full = [spans for spans in sample if len(spans) == width]
    columns = [(min(s[i][0] for s in full), max(s[i][1] for s in full)) for i in range(width)]
    flush_right = len({tuple(end for _, end in spans) for spans in full}) == 1
    aligned = any("  " in line for line in lines[:200])
    for line in lines:
        matches = list(islice(token.finditer(line), limits.COLUMNS + 1))
        cells = [match[0].strip('"') for match in matches]
        if len(cells) == width + 1 > 2 and cells[0].endswith(":"):  # Data:  y  x
            cells = cells[1:]
        elif aligned and 0 < len(cells) < width:
            under = [[i for i, (a, b) in enumerate(columns) if m.start() < b and m.end() > a] for m in matches]
            if all(len(hits) == 1 for hits in under) and len({hits[0] for hits in under}) == len(cells):
                placed = {hits[0]: cell for hits, cell in zip(under, cells, strict=True)}
                cells = [placed.get(i, "") for i in range(width)]
        elif aligned and len(cells) > width > 1 and not any(cell[:1].isdigit() for cell in cells):
            cells = _header_words(matches, columns, flush_right) or cells
        yield cells


def _header_words(words: list[re.Match[str]], columns: list[tuple[int, int]], flush_right: bool) -> Row | None:
    """A header's words, gathered over the columns at whose edges they end or begin."""
    edges = [end if flush_right else start for start, end in columns]
    if not set(edges) <= {word.end() if flush_right else word.start() for word in words}:
        return None
    place = [bisect_left(edges, w.end()) if flush_right else bisect_right(edges, w.start()) - 1 for w in words]
    return [" ".join(w[0] for w, at in zip(words, place, strict=True) if at == i) for i in range(len(edges))]
