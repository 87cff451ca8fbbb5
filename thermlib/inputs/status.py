"""A status column as outcomes."""

from collections.abc import Mapping

import numpy as np

from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.outcomes import holds_statuses, meanings_in, word_of
from thermlib.inputs.tables.quantities import choices
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import CELLS, says
from thermlib.wording import series


def status_columns(table: Table) -> list[Column]:
    """By their headers, or else by their cells. An empty one counts, since it must not mean that all failed."""
    columns = table.candidates("status", blank=True)
    columns = columns or [column for column in table.columns if column.header.role == "tally" and not column.filled]
    if columns or "status" in table.chosen:
        return columns
    # 'OK' under 'Visual check' says nothing of survival, so both outcomes must be there.
    return [
        column
        for column in table.unused()
        if holds_statuses(column)
        and not column.header.has("valid")
        and len({"failed", "suspended"} & _outcomes(column)) == 2
    ]


def _outcomes(column: Column) -> set[str | None]:
    words = {word_of(cell) for cell in column.distinct()[1]}
    return set(map(meanings_in(column, words).get, words))


def read_status(table: Table, codes: Mapping[str, str], marked: bool = False) -> tuple[np.ndarray, Column | None]:
    """For each row: failed, exact, suspended, left, interval, or empty text when it is not said.

    `marked` says that the times show which specimens survived, so that remarks need not.
    """
    columns = status_columns(table)
    stated = {word_of(code): outcome for code, outcome in codes.items()}
    if not columns and not marked and "status" not in table.chosen:
        columns = [c for c in table.unused() if any(says(text_of(cell), "survived") for cell in c.distinct()[1][:2000])]
        if columns:
            return _from_remarks(table, columns[0], stated), columns[0]
    if not columns:
        if codes:
            raise table.missing("status", "Status")
        return np.full(len(table.rows), "", object), None
    if "status" in table.chosen and _is_free_text(columns[0], stated):
        return _from_remarks(table, columns[0], stated), columns[0]
    readings = []
    for column in columns:
        index, cells = column.distinct()
        words = [word_of(cell) for cell in cells]
        meanings = {"": ""} | meanings_in(column, set(words)) | stated
        readings.append((column, index, words, meanings, [word for word in words if word not in meanings]))
    readings.sort(key=lambda reading: len(reading[-1]) / len(reading[2]))

    outcomes: list[np.ndarray] = []
    for column, index, words, meanings, unknown in readings:
        if unknown and outcomes:
            continue
        spelled = dict(zip(words, map(text_of, column.distinct()[1]), strict=True))
        if unknown:
            table.refuse(
                index == words.index(unknown[0]), column, _ask([spelled[word] for word in dict.fromkeys(unknown)])
            )
        outcomes.append(np.array([meanings[word] for word in words], object)[index])
        table.refuse(
            (outcomes[-1] == "suspended") != (outcomes[0] == "suspended"),
            column,
            f"'{{}}' contradicts the column '{readings[0][0].name}'. Correct it, or choose one beside 'file':"
            f" {choices('status', [readings[0][0], column])}.",
        )
        pairs = [f"{spelled[word] or 'blank'} is {meanings[word]}" for word in spelled if word != meanings[word]]
        column.meaning = "status: " + ", ".join(pairs) if pairs else "status"
    return outcomes[0], readings[0][0]


def _ask(unknown: list[str]) -> str:
    if len(unknown) <= 2 and all(word_of(word) in {"0", "1"} | CELLS["yes"] | CELLS["no"] for word in unknown):
        lines = (
            ", ".join(f"{quoted(word)}: {outcome}" for word, outcome in zip(sorted(unknown), order, strict=False))
            for order in (["failed", "suspended"], ["suspended", "failed"])
        )
        return (
            "'{}' is ambiguous: under this header it means failed in some tools and survived in others. Beside 'file',"
            f" set {' or '.join(f'`status_codes: {{{line}}}`' for line in lines)}."
        )
    return (
        "'{}' is not a status that thermlib knows. Beside 'file', say what each code means: status_codes:"
        f" {{{', '.join(f'{quoted(word[:60])}: …' for word in unknown[:10])}}}. The meanings are failed (at that time),"
        " suspended (still working then), left (failed at some time before) and interval (between start and end)."
    )


def _is_free_text(column: Column, stated: Mapping[str, str]) -> bool:
    """Whether only the survivors are named, in a column of remarks."""
    words = {word_of(cell) for cell in column.distinct()[1]}
    survivors = any(says(word, "survived") or stated.get(word) == "suspended" for word in words)
    return (
        column.header.role != "status" and survivors and not words <= (meanings_in(column, words) | dict(stated)).keys()
    )


def _from_remarks(table: Table, column: Column, stated: Mapping[str, str]) -> np.ndarray:
    index, cells = column.distinct()
    texts = [text_of(cell) for cell in cells]
    known = {word: outcome for word, outcome in meanings_in(column, set()).items() if len(word) > 1} | dict(stated)
    outcomes = [known.get(word_of(text)) or ("suspended" if says(text, "survived") else "failed") for text in texts]
    survivors = series([f"“{text[:40]}”" for text, each in zip(texts, outcomes, strict=True) if each == "suspended"])
    column.meaning = f"status: {survivors} is suspended, and all else is failed"
    if "status" not in table.chosen:
        table.tell(
            "critical",
            "status_from_remarks",
            f"The data has no status. Specimens with {survivors} under “{column.name}” were read as survivors, and all"
            f" others as failed. Beside 'file', set `columns: {{status: {quoted(column.name)}}}` if that is right, or"
            f" `ignore: [{quoted(column.name)}]` if every specimen failed.",
        )
    return np.array(outcomes, object)[index]
