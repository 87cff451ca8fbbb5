"""A table whose columns can be claimed for a role, and that keeps account of how each was used."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from thermlib.errors import Finding, InputError, Level, suggest
from thermlib.inputs.reading import ColumnUse, LeftOut, Reading
from thermlib.inputs.tables.grid import Grid, Row, text_of
from thermlib.inputs.tables.headers import Header
from thermlib.wording import series


def quoted(text: object) -> str:
    """As a campaign file takes it, whatever it holds."""
    return json.dumps(text, ensure_ascii=False)


class Doubt(NamedTuple):
    """Why a row may not be data, and whether it is read while nobody has said."""

    reason: str
    read: bool


@dataclass(eq=False)
class Column:
    header: Header
    cells: np.ndarray
    position: int = -1
    meaning: str | None = None
    origins: np.ndarray | None = None
    """The header above each cell, when several columns were stacked into this one."""

    @property
    def name(self) -> str:
        return self.header.text

    @property
    def filled(self) -> bool:
        return bool((self.cells != "").any())

    def distinct(self) -> tuple[np.ndarray, list[object]]:
        """Codes and the distinct cells they stand for, so that each is parsed once."""
        codes, cells = pd.factorize(self.cells, use_na_sentinel=False)
        return codes, cells.tolist()

    def texts(self) -> np.ndarray:
        codes, cells = self.distinct()
        return np.array([text_of(cell) for cell in cells], object)[codes]


@dataclass(eq=False)
class Table:
    grid: Grid
    columns: list[Column]
    rows: np.ndarray
    """The row numbers that a spreadsheet would show."""
    grids: np.ndarray
    """The grid that each row is from, which differs from `grid` when sheets or files were joined."""
    chosen: Mapping[str, str]
    """The user's own choice of column for a role."""
    heading: list[Row] = field(default_factory=list)
    """The rows of text above the data, the header aside."""
    above: str = ""
    """All the text that titles the table."""
    doubts: dict[tuple[Grid, int], Doubt] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    @property
    def parts(self) -> list[Grid]:
        """The sheets or files that it was read from."""
        return list(pd.unique(self.grids)) or [self.grid]

    def rows_named(self, which: np.ndarray) -> str:
        """'rows 3 and 4', with their sheets or files if there are several."""
        named = []
        for grid in pd.unique(self.grids[which]):
            numbers = np.unique(self.rows[which][self.grids[which] == grid]).tolist()
            place = f" of {grid.place}" if len(self.parts) > 1 else ""
            named.append(f"row{'s' if len(numbers) > 1 else ''} {series(numbers)}{place}")
        return series(named)

    def error(self, message: str, column: Column | None = None, index: int | np.integer | None = None) -> InputError:
        place = [(self.grid if index is None else self.grids[index]).place]
        if index is not None:
            place.append(f"row {self.rows[index]}")
        if column is not None:
            stacked = column.origins is not None and index is not None
            place.append(f"column '{column.origins[index] if stacked else column.name}'")  # type: ignore[index]
        return InputError(f"{', '.join(place)}: {message}")

    def refuse(self, wrong: np.ndarray, column: Column, message: str) -> None:
        """Raise for the first row marked wrong. '{}' in the message stands for its cell."""
        if wrong.any():
            index = wrong.argmax()
            cell = text_of(column.cells[index])[:60]
            others = f" {wrong.sum() - 1:,} more rows have the same fault." if wrong.sum() > 2 else ""
            raise self.error(message.replace("'{}'", f"'{cell}'" if cell else "a blank cell") + others, column, index)

    def tell(self, level: Level, code: str, message: str) -> None:
        if (finding := Finding(level, code, message)) not in self.findings:
            self.findings.append(finding)

    def named(self, name: str) -> Column:
        found = [column for column in self.columns if column.name == name]
        found = found or [column for column in self.columns if column.header.is_named(name)]
        if not found:
            raise self.error(f"no column is named '{name}'. {suggest(name, (c.name for c in self.columns))}")
        if len(found) > 1:
            raise self.error(f"{len(found)} columns are named '{name}'. Give each a header of its own.")
        return found[0]

    def candidates(self, role: str, *likely: str, blank: bool = False) -> list[Column]:
        """The column chosen for a role; else the unclaimed ones whose headers suggest it, or one of `likely`.

        With `blank`, an empty column counts when there is no other.
        """
        if role in self.chosen:
            return [] if self.chosen[role].lower() == "none" else [self.named(self.chosen[role])]
        suggested = [
            column
            for column in self.columns
            if column.meaning is None
            and column.header.role in (role, *likely)
            and not any(map(column.header.is_named, self.chosen.values()))
        ]
        return [column for column in suggested if column.filled] or (suggested if blank else [])

    def missing(self, role: str, example: str) -> InputError:
        seen = ", ".join(f"'{column.name}'" for column in self.columns[:12])
        return self.error(
            f"no {role} column was recognised among {seen}. If it is one of them, name it in the campaign, beside "
            f"'file': columns: {{{role}: its header}}. Else add a column like '{example}'."
        )

    def unused(self) -> list[Column]:
        return [column for column in self.columns if column.meaning is None and column.filled]

    def keep(self, mask: np.ndarray) -> None:
        self.rows, self.grids = self.rows[mask], self.grids[mask]
        for column in self.columns:
            column.cells = column.cells[mask]
            column.origins = None if column.origins is None else column.origins[mask]

    def stack(self, stacks: Sequence[tuple[Header, list[Column]]], labels: Sequence[tuple[Header, list[str]]]) -> None:
        """Put each list of columns one below another, as one column. A label has a value for each in the list."""
        height, count = len(self.rows), len(stacks[0][1])

        def each(values: list[str]) -> np.ndarray:
            return np.repeat(np.array(values, object), height)

        others = [column for column in self.columns if not any(column in columns for _, columns in stacks)]
        origins = each([column.name for column in stacks[0][1]])
        self.rows, self.grids = np.tile(self.rows, count), np.tile(self.grids, count)
        self.columns = [
            replace(c, cells=np.tile(c.cells, count), origins=None if c.origins is None else np.tile(c.origins, count))
            for c in others
        ]
        for header, columns in stacks:
            cells = np.concatenate([column.cells for column in columns])
            self.columns.append(Column(header, cells, origins=each([column.name for column in columns])))
        self.columns += [Column(header, each(values), origins=origins) for header, values in labels]

    def reading(self) -> Reading:
        uses = (ColumnUse(column.name, column.meaning or "not used") for column in self.columns)
        findings = (*dict.fromkeys(finding for grid in self.parts for finding in grid.findings), *self.findings)
        source = series(dict.fromkeys(grid.source for grid in self.parts))
        form = "; ".join(dict.fromkeys(grid.form for grid in self.parts))
        reading = Reading(source, form, tuple(uses), tuple(self.left_out), findings)
        if len(self.parts) > 1 or self.grid.separator is None or len(reading.used) < len(self.columns):
            return reading
        return replace(reading, whole=sum(map(any, self.grid.rows)) == len(np.unique(self.rows)) + 1)
