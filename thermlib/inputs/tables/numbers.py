"""Cells as numbers, in any usual notation. A separator that could mean two things is refused."""

import datetime
import math
import numbers
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from thermlib.inputs.tables.grid import Shown
from thermlib.inputs.tables.table import Column, Table
from thermlib.inputs.tables.words import CELLS

_BLANK = CELLS["blank"] | {""}
_TOLERANCE = re.compile(r" ?\(?(±|\+/?-|\+/−) ?\d[\d.,]*(?: ?K\b)?\)?")
_CELL = re.compile(r"([<>]=?|[≤≥])? ?([-+]?(?:\d+(?:[.,' ]\d+)*[.,]?|[.,]\d+))([eE][-+]?\d+)? ?([^\d+]*?) ?(\+)?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_NOTATIONS = {
    decimal: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:[{decimal}]\d*)?"
    )
    for decimal, group in (".,", ",.")
}


class Numbers(NamedTuple):
    values: np.ndarray
    """NaN where the cell is blank."""
    marks: np.ndarray
    """1 for '8064+' or '> 8064', -1 for '< 24', else 0."""
    units: np.ndarray
    """The text after each number."""


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = re.sub("[−–]", "-", cell.replace("º", "°").replace("’", "'"))
        cell = unicodedata.normalize("NFKC", cell.replace("˚", "°"))
    return _CELL.fullmatch(cell.removeprefix("'")) if len(cell) < 60 else None


def _mark(sign: str | None) -> int:
    return -1 if sign in ("<", "<=", "≤") else int(bool(sign))


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 6 and unicodedata.normalize("NFKC", cell).lower() in _BLANK


def without_tolerances(column: Column) -> bool:
    """Turn '150 ± 2' into '150', and say whether any cell changed."""
    codes, cells = column.distinct()
    bare = [_TOLERANCE.sub("", cell) if isinstance(cell, str) and _TOLERANCE.search(cell) else cell for cell in cells]
    if bare != cells:
        column.cells = np.array(bare, object)[codes]
    return bare != cells


def rough_numbers(column: Column) -> np.ndarray:
    """To judge a layout by: marks and units are passed over, a comma is a point, and all else is NaN."""

    def number(cell: object) -> float:
        if isinstance(cell, str):
            match = _match(_TOLERANCE.sub("", cell))
            digits = re.sub(r"[' ]|,(?=\d{3}\b)", "", match[2]).replace(",", ".") + (match[3] or "") if match else ""
            return float(digits) if digits and digits.count(".") < 2 else np.nan
        return float(cell) if isinstance(cell, numbers.Real) else np.nan

    codes, cells = column.distinct()
    return np.array([number(cell) for cell in cells], float)[codes]


def is_figure(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_match(cell) or _match(_TOLERANCE.sub("", cell)) or _CLOCK.fullmatch(cell))
    return isinstance(cell, numbers.Real | datetime.timedelta | datetime.time) and not isinstance(cell, bool)


def mostly_numbers(column: Column) -> bool:
    cells = [cell for cell in column.cells[:500] if not is_blank(cell)]
    return 2 * sum(map(is_figure, cells)) >= len(cells) > 0


def _decimal_marks(cells: list[object]) -> set[str]:
    """The decimal marks that some cell leaves no doubt about."""
    marks = set()
    for cell in cells[:2000]:
        if isinstance(cell, str) and not isinstance(cell, Shown) and (match := _match(cell)):
            fits = [mark for mark, notation in _NOTATIONS.items() if notation.fullmatch(match[2])]
            if len(fits) == 1:
                marks.add(fits[0])
    return marks


def _decimal_mark(table: Table, column: Column, cells: list[object], doubtful: re.Match[str]) -> str | None:
    """The decimal mark that settles a cell like 1,234, or None if nothing does."""
    marks = _decimal_marks(cells)
    if not marks:
        telling = (other for other in table.columns if other.header.role not in ("specimen", "remark", "material"))
        marks = _decimal_marks([cell for other in telling for cell in other.cells[:200]])
    if marks:
        return marks.pop() if len(marks) == 1 else None
    whole = [int(m[2]) for cell in cells if isinstance(cell, str) and (m := _match(cell)) and m[2].isdigit()]
    grouped = bool(whole) and 100 <= max(whole) < 1000  # as in 408 and 1,344
    if doubtful[1] == ",":
        if not (grouped and table.grid.separator == ","):
            return None
        table.tell("note", "thousands", f"Commas in the column “{column.name}” were read as marking thousands.")
    elif grouped or table.grid.separator == ";":
        return None
    elif table.grid.separator != ",":
        table.tell("warning", "decimals", f"Points in the column “{column.name}” were read as decimal points.")
    return "."


def read_numbers(table: Table, column: Column, decimal: str | None, *, below_1000: bool = False) -> Numbers:
    """`decimal` is the user's choice, 'point' or 'comma'; `below_1000` rules out thousands."""
    codes, cells = column.distinct()
    values, marks = np.full(len(cells), np.nan), np.zeros(len(cells), int)
    units = np.full(len(cells), "", object)
    stated = settled = {"point": ".", "comma": ","}.get(decimal or "")
    for i, cell in enumerate(cells):
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
            values[i] = cell
        elif isinstance(cell, Shown):
            values[i], units[i], marks[i] = cell.number, cell.after, _mark(cell.before)
        elif isinstance(cell, datetime.timedelta):
            values[i], units[i] = cell / datetime.timedelta(hours=1), "h"
        elif isinstance(cell, str) and cell.lower() in ("inf", "+inf", "infinity", "∞"):
            values[i] = math.inf
        elif clock := _CLOCK.fullmatch(str(cell)):
            values[i], units[i] = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600, "h"
        elif not is_blank(cell):
            match = _match(cell) if isinstance(cell, str) else None
            fits = [m for m in stated or ".," if match and _NOTATIONS[m].fullmatch(match[2])]
            if not match or not fits:
                table.refuse(codes == i, column, "'{}' is not a number. Correct the cell.")
            assert match
            mark = fits[0]
            if len(fits) > 1 and (doubtful := _EITHER.fullmatch(match[2])):
                if below_1000 or match[3]:
                    mark = doubtful[1]
                elif settled := settled or _decimal_mark(table, column, cells, doubtful):
                    mark = settled
                else:
                    table.refuse(
                        codes == i,
                        column,
                        f"'{{}}' is ambiguous: the '{doubtful[1]}' could mark thousands or decimals. "
                        "Name the decimal mark in the campaign, beside 'file': `decimal: point` or `decimal: comma`.",
                    )
            digits = re.sub(rf"[^-+\d{mark}]", "", match[2]).replace(",", ".")
            values[i], units[i] = float(digits + (match[3] or "")), match[4]
            marks[i] = _mark(match[1] or match[5])
    return Numbers(values[codes], marks[codes], units[codes])


def plain_numbers(table: Table, column: Column, decimal: str | None, blanks: bool = False) -> np.ndarray:
    """A finite number in every row, all in one unit; NaN for a blank, if `blanks` allows them."""
    without_tolerances(column)
    values, marks, units = read_numbers(table, column, decimal)
    wanted = ~np.isnan(values) if blanks else np.ones(len(values), bool)
    unclear = ~np.isfinite(values) | (marks != 0)
    table.refuse(wanted & unclear, column, "'{}' is not a plain number. Every row needs one.")
    if column.header.bracket != "%":  # under which a bare 1 may be 100%
        units = np.where(units == "", column.header.bracket, units)
    differs = wanted & (units != units[wanted.argmax()])
    table.refuse(differs, column, "the unit of '{}' differs from the first row's. Use one unit.")
    return values
