"""Cells before anyone knows what they mean."""

import csv
import datetime
import io
import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from thermlib.errors import Finding
from thermlib.inputs import limits

Row = list[Any]
"""Cells are stripped text (empty when blank), numbers, booleans, dates or durations."""


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    source: str
    form: str
    sheet: str | None = None
    separator: str | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def place(self) -> str:
        return self.source if self.sheet is None else f"{self.source}, sheet '{self.sheet}'"


def text_of(cell: object) -> str:
    """A cell as a spreadsheet would show it: 1, not 1.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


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
