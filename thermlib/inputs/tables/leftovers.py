"""Columns that a reader did not use, but that may matter all the same."""

import re
from dataclasses import replace

import numpy as np

from thermlib.errors import InputError
from thermlib.inputs.reading import Reading
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.numbers import mostly_numbers, plain_numbers
from thermlib.inputs.tables.table import Column, Table

_STRESS = re.compile(r"\b(volt\w*|k?v|rh|humid\w*|grms|vibration|load|pressure|current|stress|dose|hz)\b")
_LATE_ENTRY = re.compile(r"\b(entry|entered|delayed|prescreen\w*|burn ?in|prior)\b")
_OUTCOME = re.compile(r"^[fsc]$|fail|surviv|suspen|censor|running|removed|intact|withdrawn|^(ok|pass\w*|yes|no)$")


def _suspicion(column: Column, rows: int) -> str | None:
    """What an unused column looks like, if ignoring it could change the answer."""
    header, cells = column.header, [text_of(cell).lower() for cell in column.distinct()[1]]
    words = f"{' '.join(header.words)} {header.bracket}".lower()
    if header.role in ("status", "tally") or any(map(_OUTCOME.search, cells[:1000])):
        return "a status (failed or survived)"
    if header.role == "count" or "weight" in header.words:
        return "a count of specimens"
    if len(cells) == 1 or header.role in ("specimen", "date"):
        return None
    if set(cells) <= {"0", "1", "true", "false", "x", ""}:
        return "a status (failed or survived)"
    if "mode" in header.words:
        return "a failure mode, and different modes should be analysed apart"
    repeats = len(cells) <= rows / 2
    if mostly_numbers(column):
        return "a count, or a stress that varies" if repeats or _STRESS.search(words) else None
    return "a division into groups" if repeats and header.role != "remark" else None


def _is_truncation(column: Column) -> bool:
    words = " ".join(column.header.words)
    times = column.header.role == "time" and any(cell not in (0, "0", "") for cell in column.distinct()[1])
    return bool(re.search(r"\btrun(c|\b)", words) or (times and _LATE_ENTRY.search(words)))


def _not_used(header: str) -> str:
    return f"The column “{header}” was not used"


def now_used(reading: Reading, header: str, meaning: str) -> Reading:
    """The account of a file once a column that the reader passed over has been put to use."""
    columns = (use._replace(meaning=meaning) if use.header == header else use for use in reading.columns)
    findings = (finding for finding in reading.findings if not finding.message.startswith(_not_used(header)))
    return replace(reading, columns=tuple(columns), findings=tuple(findings))


def warn_of_unused(table: Table) -> None:
    for column in table.unused():
        if _is_truncation(column):
            message = f"{_not_used(column.name)}, but looks like a truncation: some specimens could not have been seen."
            table.tell("critical", "truncated", f"{message} The fit does not allow for that, and is then biased.")
        elif suspicion := _suspicion(column, len(table.rows)):
            message = f"{_not_used(column.name)}, but looks like {suspicion}."
            table.tell("warning", "unused_column", f"{message} If it matters, name it in the campaign.")


def other_numbers(table: Table, decimal: str | None) -> dict[str, np.ndarray]:
    """The unused columns that could serve as stresses."""
    found = {}
    for column in table.unused():
        if column.header.role is None and mostly_numbers(column):
            try:
                found[column.name] = plain_numbers(replace(table, findings=[]), column, decimal)
            except InputError:
                continue
    return found
