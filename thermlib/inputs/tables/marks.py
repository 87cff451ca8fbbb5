"""Survivors that are marked on the time itself: by a sign, brackets, a remark or a colour."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.tables.grid import Shown, text_of
from thermlib.inputs.tables.outcomes import holds_statuses
from thermlib.inputs.tables.table import Column, Table
from thermlib.inputs.tables.words import says


def has_marks(column: Column) -> bool:
    return any(isinstance(cell, str) and re.search(r"^[>≥]|\+$|\d ?S$", cell) for cell in column.distinct()[1])


def read_footnote_marks(table: Table, settings: DataSettings) -> DataSettings:
    """Turn 950* and (950) into what `status_codes` says that they mean. The settings come back without those codes."""
    codes = {code: meaning for code, meaning in settings.status_codes.items() if code != "highlight"}
    for column in table.candidates("time"):
        index, cells = column.distinct()
        noted = [
            re.fullmatch(r"(\d[\d.,]*(?: ?[a-z]{1,5})?) ?\((.+)\)", cell) if isinstance(cell, str) else None
            for cell in cells
        ]
        if any(noted):  # 4300 (no failure)
            column.cells = np.array(
                [f">{n[1]}" if n and says(n[2], "survived") else cell for n, cell in zip(noted, cells, strict=True)],
                object,
            )[index]
    for mark, pattern in (("*", r"(.*\d) ?\*"), ("()", r"\((\d[^()]*)\)")):
        meaning = codes.get(mark)
        for column in table.candidates("time"):
            index, cells = column.distinct()
            found = [re.fullmatch(pattern, cell) if isinstance(cell, str) else None for cell in cells]
            if not any(found):
                continue
            if meaning is None:
                survived, failed = (f'`status_codes: {{"{mark}": {word}}}`' for word in ("suspended", "failed"))
                cure = f"Beside 'file', set {survived} if it marks a survivor, or {failed} if it does not."
                table.refuse(np.array([bool(each) for each in found])[index], column, f"'{{}}' has a mark. {cure}")
            sign = {"suspended": ">", "left": "<"}.get(str(meaning), "")
            plain = [sign + match[1] if match else cell for match, cell in zip(found, cells, strict=True)]
            column.cells = np.array(plain, object)[index]
            table.findings = [
                each for each in table.findings if not (each.code == "footnote" and f"“{mark[0]}" in each.message)
            ]
            codes.pop(mark, None)
    return settings.model_copy(update={"status_codes": codes})


def read_highlights(table: Table, spread: list[Column], codes: Mapping[str, str]) -> None:
    """Where nothing else says which specimens survived, times in another colour or type may."""
    columns = spread or [column for column in table.columns if column.header.role == "time"]
    said = any(c.header.role in ("status", "tally") or holds_statuses(c) or has_marks(c) for c in table.columns)
    if not table.grid.emphasis or (said and "highlight" not in codes):
        return
    looks = {c: [table.grid.emphasis.get((row, c.position), "") for row in table.rows] for c in columns}
    marked = {}
    for column, own in looks.items():
        usual = Counter(look for look, cell in zip(own, column.cells, strict=True) if cell != "")
        banded = len(own) > 3 and own[:-2] == own[2:]
        if len(usual) > 1 and not banded:
            plain = "" if "" in usual else usual.most_common(1)[0][0]
            marked[column] = np.array([look != plain for look in own]) & (column.cells != "")
    if marked and "highlight" not in codes:
        table.tell(
            "critical",
            "highlighted",
            f"Some times stand out by colour or type, in {table.rows_named(np.any(list(marked.values()), axis=0))}, and"
            " were read as failures. Beside 'file', set `status_codes: {highlight: suspended}` if they are survivors,"
            " or `status_codes: {highlight: failed}`.",
        )
    elif marked and codes["highlight"] == "suspended":
        # Where a whole column survived, it differs only from the other columns.
        survived = {looks[column][mask.argmax()] for column, mask in marked.items()}
        for column, own in looks.items():
            column.cells = np.array(
                [
                    _survivor(cell) if look in survived and cell != "" else cell
                    for look, cell in zip(own, column.cells, strict=True)
                ],
                object,
            )
    if marked:  # a legend of the colours is answered by the same choice
        table.findings = [finding for finding in table.findings if finding.code != "footnote"]


def _survivor(cell: object) -> str:
    if isinstance(cell, Shown):
        return Shown(cell.number, ">", cell.after)
    return Shown(cell, ">", "") if isinstance(cell, int | float) else f">{text_of(cell)}"
