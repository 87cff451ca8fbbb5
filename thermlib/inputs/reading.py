"""The account that a reader gives of a file."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from thermlib.errors import DataWarning, Finding
from thermlib.inputs.tables.headers import read_header
from thermlib.wording import stress_heading


class ColumnUse(NamedTuple):
    header: str
    meaning: str
    """In a reader's words: 'temperature in °C', 'status: F is failed, S is suspended', 'not used'."""


class LeftOut(NamedTuple):
    row: int
    content: str
    """The specimen in words: 'failed at 408 h, 190 °C'."""
    reason: str


@dataclass(frozen=True)
class Reading:
    source: str
    """The file's name without its folder, or 'DataFrame'."""
    form: str
    """How it was stored: 'text, UTF-8, separated by commas', or the workbook's sheet."""
    columns: tuple[ColumnUse, ...]
    left_out: tuple[LeftOut, ...] = ()
    findings: tuple[Finding, ...] = ()
    whole: bool = False
    """Whether it is one text file that holds nothing but what was used."""

    @property
    def used(self) -> list[ColumnUse]:
        return [use for use in self.columns if not use.meaning.startswith(("not ", "ignored", "which rows"))]

    def in_use(self, stresses: Iterable[str]) -> list[str]:
        unused = {column.header for column in self.columns if column.meaning == "not used"}
        return [name for name in stresses if name not in unused]

    def heading_of(self, stress: str) -> str:
        headers = (use.header for use in self.columns if read_header(use.header).is_named(stress))
        return stress_heading(next(headers, stress))

    def warn(self) -> None:
        """Issue the doubts as warnings, from the line that called the reader."""
        for finding in self.findings:
            if finding.level != "note":
                warnings.warn(finding.message, DataWarning, stacklevel=3)
