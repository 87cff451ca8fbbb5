"""Cells before anyone knows what they mean."""

import csv
import datetime
import io
import re
from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd

from thermlib.errors import Finding
from thermlib.inputs import limits

Row = list[Any]
"""Cells are stripped text (empty when blank), numbers, booleans, dates or durations."""


_NUMERIC = re.compile(r"[<>≤≥=+\-−\s]*[.,]?\d")


class Shown(str):
    """A number with the unit or mark that a spreadsheet shows beside it."""

    number: float
    before: str
    after: str

    def __new__(cls, number: float, before: str, after: str) -> Self:
        text = super().__new__(cls, f"{before}{text_of(number)} {after}".strip())
        text.number, text.before, text.after = number, before, after
        return text


@dataclass(frozen=True, eq=False)
class Grid:
    rows: list[Row]
    source: str
    form: str
    sheet: str | None = None
    separator: str | None = None
    findings: tuple[Finding, ...] = ()
    set_aside: dict[int, str] = field(default_factory=dict)
    """The numbers of the rows that are 'hidden' or 'struck through'."""
    emphasis: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row number and position, the colours and type of the cells that are not plain."""

    @property
    def place(self) -> str:
        return self.source if self.sheet is None else f"{self.source}, sheet '{self.sheet}'"


def text_of(cell: object) -> str:
    """A cell as a spreadsheet would show it: 1, not 1.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_numeric(cell: object) -> bool:
    """Whether a cell is a number or a date, or starts like one."""
    return not isinstance(cell, str) or bool(_NUMERIC.match(cell))


def carried_right(row: Row, width: int) -> list[str]:
    """A row of labels, each of which covers the blank cells to its right."""
    labels = [""]
    for position in range(width):
        labels.append((text_of(row[position]) if position < len(row) else "") or labels[-1])
    return labels[1:]


def tidy(cell: object) -> object:
    return " ".join(cell.replace("\u200b", "").split()) if isinstance(cell, str) else cell


def frame_grid(frame: pd.DataFrame) -> Grid:
    limits.enforce_table(len(frame), len(frame.columns), "The DataFrame")
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and frame.index.name is None:
        frame = frame.rename_axis("Time")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    header = [[tidy(name) for name in frame.columns.get_level_values(i)] for i in range(frame.columns.nlevels)]
    body = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Grid(header + [[tidy(cell) for cell in row] for row in body], "DataFrame", "DataFrame")


def frame_as_csv(frame: pd.DataFrame) -> bytes:
    """A file that reads as the DataFrame does."""

    def written(cell: object) -> str:
        if isinstance(cell, datetime.timedelta):
            return f"{written(cell / datetime.timedelta(hours=1))} h"
        text = text_of(cell)
        return f"{text}0" if isinstance(cell, float) and re.search(r"\.\d{3}$", text) else text  # 1.234 is ambiguous

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(written, row) for row in frame_grid(frame).rows)
    return buffer.getvalue().encode()
