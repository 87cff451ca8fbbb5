"""Columns that a reader did not use. Each is shown to be harmless, or is a critical finding."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from thermlib.errors import InputError, Level
from thermlib.inputs.reading import Reading
from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.numbers import mostly_numbers, plain_numbers, rough_numbers
from thermlib.inputs.tables.outcomes import holds_statuses
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import HEADERS, says
from thermlib.wording import series

_LATE_ENTRY = re.compile(r"\b(entry|entered|delayed|prescreen\w*|burn ?in|prior)\b")
_MOST_GROUPS = 8


class Evidence(NamedTuple):
    """What the columns that were used say of each row."""

    conditions: np.ndarray
    """Equal for rows that were tested alike."""
    materials: np.ndarray
    scores: np.ndarray
    """How the row fared against those."""
    weights: np.ndarray
    failed: np.ndarray | None = None
    """None for readings of a property."""
    all_taken_as_failed: bool = False
    strata: int | None = None
    """The means that the scores are taken from, if not one for each of `conditions`."""


def _sample(column: Column) -> str:
    return series([f"“{text_of(cell)[:30]}”" if cell != "" else "blanks" for cell in column.distinct()[1][:200]], 4)


def _could_be_status(column: Column) -> bool:
    cells = column.distinct()[1]
    if (
        len(cells) < 2
        or column.header.role in ("specimen", "date", "temperature", "label")
        or column.header.has("mean", "spread")
    ):
        return False
    if holds_statuses(column) or column.header.role in ("status", "tally"):
        return True
    if column.header.has("bookkeeping", "lot", "stress") or (column.header.has("mode") and "" not in cells):
        return False
    return (len(cells) <= 3 < len(column.cells)) or (
        not mostly_numbers(column) and ("" in cells or column.header.role == "remark")
    )


def _could_count(column: Column, numbers: np.ndarray, evidence: Evidence) -> bool:
    """Grouped data has mostly ones, and a larger number where many specimens shared a fate."""
    whole = len(numbers) == len(column.cells) and np.all((numbers >= 1) & (numbers % 1 == 0))
    ungrouped = evidence.weights.max() == 1 and not column.header.has("bookkeeping", "lot")
    return bool(whole and ungrouped and np.mean(numbers == 1) >= 0.4 and numbers.max() > 2)


def _differ(codes: np.ndarray, evidence: Evidence) -> bool:
    """Whether the groups fared differently, by an analysis of variance of the scores at the 1% level."""
    scores, weights = evidence.scores, evidence.weights
    groups, df = codes.max() + 1, weights.sum() - codes.max() - (evidence.strata or len(np.unique(evidence.conditions)))
    between = float((np.bincount(codes, weights * scores) ** 2 / np.maximum(np.bincount(codes, weights), 1)).sum())
    within = max(float((weights * scores**2).sum()) - between, 1e-300)
    return (
        df > 0
        and between > 1e-12
        and bool(special.fdtrc(groups - 1, df, between / (groups - 1) / (within / df)) < 0.01)
    )


def _doubt(column: Column, evidence: Evidence) -> tuple[Level, str, list[str]] | None:
    """If ignoring the column could change the answer: how grave that is, why, and the roles that it might have."""
    header, (codes, cells) = column.header, column.distinct()
    texts, lives = [text_of(cell) for cell in cells[:2000]], evidence.failed is not None
    if evidence.all_taken_as_failed and _could_be_status(column):
        return "critical", "could say which specimens survived, and all were read as failed", ["status"]
    if any(says(text, "invalid") for text in texts):
        return "critical", "marks rows as not to be used, and they were read all the same", ["exclude"]
    if evidence.failed is not None and len(cells) <= 2000:
        if (np.array([says(text, "survived") for text in texts])[codes] & evidence.failed).any():
            return "critical", "says that specimens survived which were read as failed", ["status"]
        if header.role == "tally" and mostly_numbers(column) and set(texts) != {"1"}:
            return "critical", "looks like a count of specimens", ["count"]
        if (
            header.role in ("downtime", "period")
            and np.nan_to_num(rough_numbers(column)).any()
            and (header.role == "downtime" or len(cells) > 1)
        ):
            return "critical", "may change the time that the specimens spent at temperature", []
    frame = pd.DataFrame({"condition": evidence.conditions, "value": codes})
    each = frame.groupby("condition").value.nunique()
    if len(cells) == 1:
        return ("warning", "looks like a count of specimens", []) if lives and "weight" in header.words else None
    numbers = rough_numbers(column)[column.cells != ""] if mostly_numbers(column) else None
    slight = numbers is not None and np.nanmax(numbers) - np.nanmin(numbers) <= 0.1 * np.nanmin(np.abs(numbers))
    stress = header.has("stress") or bool(HEADERS["stress"] & set(re.findall(r"[a-z]+", header.bracket.lower())))
    measured = (
        (not lives and len(cells) > _MOST_GROUPS)
        or header.has("room")
        or bool({"initial", "final", "leakage", "breakdown"} & set(header.words))
    )
    if numbers is not None and stress and not slight and not measured:
        return "critical", "looks like a stress that varies, whose levels were pooled", ["stress"]
    if lives and numbers is not None and header.role is None and _could_count(column, numbers, evidence):
        return "critical", "could be a count of specimens, and each row was read as one", ["count"]
    if lives and numbers is not None and header.role in ("start", "end") and header.time_unit and each.max() > 1:
        return "critical", "could be one end of the interval in which each specimen failed", [header.role]
    if header.has("mode") and evidence.failed is not None and len(set(column.cells[evidence.failed]) - {""}) > 1:
        return (
            "warning",
            "looks like a failure mode. The modes were fitted as one, though each may have a law of its own",
            ["mode"],
        )
    halves = (
        len(cells) == 2 < len(each) and numbers is None and frame.groupby(evidence.materials).value.nunique().max() > 1
    )
    if each.max() == 1 and header.role != "label" and not halves:  # it follows from the columns that were used
        unknown = numbers is not None and lives and header.role is None and not header.has("bookkeeping")
        return ("warning", "may be a stress that changes with the temperature", []) if unknown else None
    scattered = numbers is not None and len(cells) > 2 and np.nanmax(numbers) < 1.5 * np.nanmin(numbers)
    return _division(
        column, evidence, frame, slight or scattered or header.role in ("date", "start", "end", "temperature", "time")
    )


def _division(
    column: Column, evidence: Evidence, frame: pd.DataFrame, incidental: bool
) -> tuple[Level, str, list[str]] | None:
    header, (codes, cells) = column.header, column.distinct()
    if header.role == "label" and (frame.groupby("condition").value.nunique().max() > 1 or _tells_outcome(cells)):
        return "critical", "may say something of the rows that it stands over, which were pooled", ["material", "lot"]
    if header.role == "label":
        return None
    filled, shapes = (column.cells != "").mean(), {re.sub(r"\d+", "#", text_of(cell)) for cell in cells[:100]}
    numbering = len(shapes) == 1 and (len(cells) > 2 or header.role == "specimen") and not frame.duplicated().any()
    if mostly_numbers(column) and header.role != "specimen":
        numbering = numbering and np.nanmax(rough_numbers(column)) <= len(cells)
    by_outcome = evidence.failed is not None and (
        (pd.Series(codes).groupby(evidence.failed).nunique() == 1).all()
        or ("" in cells and np.array_equal(column.cells != "", evidence.failed))
    )
    sparse = filled < 0.5 and (header.role == "remark" or mostly_numbers(column) or filled < 0.2)
    if numbering or by_outcome or sparse or len(cells) > min(20, evidence.weights.sum() / 2) or header.has("mode"):
        return None
    if (
        header.has("mean", "spread")
        or header.role in ("date", "start", "end", "time")
        or (header.role == "remark" and not header.has("bookkeeping") and "" in cells)
    ):
        return None  # these follow from the result
    kept_for_the_record = header.has("bookkeeping", "lot") or header.role == "specimen"
    another_property = evidence.failed is None and len(cells) > 3 and mostly_numbers(column)
    if not kept_for_the_record and (another_property or len(cells) > _MOST_GROUPS):
        return None
    if not (kept_for_the_record or incidental):
        return "critical", "divides the specimens into groups, which were pooled", ["material", "lot"]
    if _differ(codes, evidence):
        return (
            "critical",
            "divides the specimens into groups that fared differently, and were pooled",
            ["material", "lot"],
        )
    return ("warning", "divides the specimens into lots, which were pooled", ["lot"]) if header.has("lot") else None


def _tells_outcome(labels: list[object]) -> bool:
    return any(read_header(text_of(label)[:200]).has("failed", "survived", "taken_out", "stress") for label in labels)


def _cures(column: Column, roles: list[str], lives: bool) -> str:
    name, lines = quoted(column.name), []
    for role in roles:
        if role == "stress":
            lines.append(f"name it under '{'fit' if lives else 'endurance'}', like stresses: {{{name}: power}}")
        elif role == "exclude":
            lines.append("list those rows under 'exclude'")
        else:
            lines.append(f"set `columns: {{{role}: {name}}}`")
    settle = f"If it matters, {series(lines, word='or')}. If not" if lines else "If it does not matter"
    return f"{settle}, set `ignore: [{name}]` beside 'file'."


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


def account_for_unused(table: Table, evidence: Evidence) -> None:
    for column in table.unused():
        if _is_truncation(column):
            message = f"{_not_used(column.name)}, but looks like a truncation: some specimens could not have been seen."
            table.tell("critical", "truncated", f"{message} The fit does not allow for that, and is then biased.")
        elif doubt := _doubt(column, evidence):
            level, reason, roles = doubt
            cures = _cures(column, roles, evidence.failed is not None)
            table.tell(
                level, "unused_column", f"{_not_used(column.name)}. It holds {_sample(column)}, and {reason}. {cures}"
            )


def identities(table: Table) -> dict[str, np.ndarray]:
    """Each row's 'Specimen' and 'Lot', where the table has them. Call it once the columns have been accounted for."""
    names = [
        c
        for c in table.candidates("specimen") + table.columns
        if c.meaning in (None, "name of the specimen") and c.header.role == "specimen" and c.filled
    ]
    names = table.candidates("specimen") if "specimen" in table.chosen else names
    lots = [c for c in table.columns if c.meaning == "lot"] or [
        c
        for c in table.unused()
        if c.header.has("lot") and "lot" not in table.chosen and c.header.role in (None, "specimen")
    ]
    found = {}
    for label, columns in (("Specimen", [c for c in names if c not in lots]), ("Lot", lots)):
        if columns:
            column = max(columns, key=lambda each: len(each.distinct()[1]))
            found[label], column.meaning = column.texts(), "lot" if label == "Lot" else "name of the specimen"
    return found


def name_labels(table: Table) -> dict[str, np.ndarray]:
    """The columns that the user has named as the lot or the failure mode, by role."""
    found = {}
    for role in ("lot", "mode"):
        if role in table.chosen:
            for column in table.candidates(role):
                found[role], column.meaning = column.texts(), "lot" if role == "lot" else "failure mode"
    return found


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
