"""Files and DataFrames as grids."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from thermlib.errors import InputError
from thermlib.inputs.files import read_bytes
from thermlib.inputs.settings.files import FileSettings
from thermlib.inputs.tables.delimited import text_grid
from thermlib.inputs.tables.grid import Grid, Row, frame_grid
from thermlib.inputs.tables.workbook import is_workbook, sheet_grids


@dataclass(frozen=True)
class Content:
    """A file that has been read once, so that its digest and its meaning come from the same bytes."""

    name: str
    data: bytes


One: TypeAlias = str | Path | pd.DataFrame | Content
Source: TypeAlias = One | Sequence[One]


def each_of(source: Source) -> list[One]:
    if isinstance(source, list | tuple) and not source:
        raise InputError("The list of files is empty. Name at least one.")
    return list(source) if isinstance(source, list | tuple) else [source]


def grids_of(source: One, settings: FileSettings, score: Callable[[list[Row]], int]) -> list[Grid]:
    """One for each sheet. `score` says how much of a header some rows hold."""
    if isinstance(source, pd.DataFrame):
        return [frame_grid(source)]
    if isinstance(source, str | Path):
        source = Content(Path(source).name, read_bytes(Path(source)))
    if not isinstance(source, Content):
        raise InputError(f"Data comes from a file's path or a DataFrame, not from a {type(source).__name__}.")
    if is_workbook(source.data):
        return sheet_grids(source.data, source.name, settings.sheet or []) or [Grid([], source.name, "workbook")]
    return [text_grid(source.data, source.name, settings.encoding, score)]
