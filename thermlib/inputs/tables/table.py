"""A table whose columns can be claimed for a role, and that keeps account of how each was used."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from thermlib.errors import Finding, InputError, Level, suggest
from thermlib.inputs.reading import ColumnUse, LeftOut, Reading
from thermlib.inputs.tables.grid import Grid, text_of
from thermlib.inputs.tables.headers import Header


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
    chosen: Mapping[str, str]
    """The user's own choice of column for a role."""
    above: str = ""
    """The text of the title rows."""
    findings: list[Finding] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    def error(self, message: str, column: Column | None = None, index: int | np.integer | None = None) -> InputError:
        place = [self.grid.place]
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
        return [column for column in suggested if (column.cells != "").any()] or (suggested if blank else [])

    def missing(self, role: str, example: str) -> InputError:
        seen = ", ".join(f"'{column.name}'" for column in self.columns[:12])
        return self.error(
            f"no {role} column was recognised among {seen}. Give it a header like '{example}', "
            f"or name it in the campaign: columns: {{{role}: its header}}."
        )

    def unused(self) -> list[Column]:
        return [column for column in self.columns if column.meaning is None and (column.cells != "").any()]

    def keep(self, mask: np.ndarray) -> None:
        self.rows = self.rows[mask]
        for column in self.columns:
            column.cells = column.cells[mask]
            column.origins = None if column.origins is None else column.origins[mask]

    def reading(self) -> Reading:
        uses = (ColumnUse(column.name, column.meaning or "not used") for column in self.columns)
        findings = (*self.grid.findings, *self.findings)
        return Reading(self.grid.source, self.grid.form, tuple(uses), tuple(self.left_out), findings)
