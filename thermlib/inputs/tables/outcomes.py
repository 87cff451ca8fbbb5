"""Cells that say how a specimen fared."""

import re
import unicodedata

from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.numbers import is_blank
from thermlib.inputs.tables.table import Column
from thermlib.inputs.tables.words import CELLS, STATUSES, fold

TALLY = re.compile(r"(\d+) ?(?:/|of|out of|von) ?(\d+)")
"""Failures, and specimens."""


def word_of(cell: object) -> str:
    text = re.sub(r"^(-?\d+)[.,]0*$", r"\1", fold(unicodedata.normalize("NFKC", text_of(cell))))
    return re.sub(r"(?<=\w)[-_](?=\w)", " ", text).rstrip(".")


def meanings_in(column: Column, words: set[str]) -> dict[str, str]:
    """What can be understood without asking, in a column that holds these words."""
    meanings, header = dict(STATUSES), column.header
    if "t" in words:  # T and F are true and false
        del meanings["f"]
    if words & {"s", "r"}:  # beside another letter for survivors, C may be 'complete'
        del meanings["c"]
    if {word for word in words if not is_blank(word)} <= {"p", "f"}:
        meanings["p"] = "suspended"
    ticks, crosses = words & CELLS["tick"], words & CELLS["cross"]
    if yes := header.yes_means:
        no = "suspended" if yes == "failed" else "failed"
        meanings |= dict.fromkeys(CELLS["yes"], yes) | dict.fromkeys(
            CELLS["no"] | ({"f"} if "t" in words else set()), no
        )
        if not header.about_censoring:
            meanings |= {"1": yes, "0": no}
        marks = {word for word in words if word not in ("", "-", "–")}
        if len(marks) == 1 and marks <= CELLS["yes"] | ticks | crosses | {"*"}:  # a mark, or nothing
            meanings |= dict.fromkeys(words, no) | dict.fromkeys(marks, yes)
    elif ticks:
        meanings |= dict.fromkeys(ticks, "suspended") | dict.fromkeys(crosses, "failed")
    return meanings


def holds_statuses(column: Column) -> bool:
    """Whether the cells are statuses, whatever the header. Of lone letters, only F beside P, S or C will do."""
    cells = column.distinct()[1]
    words = {word_of(cell) for cell in cells[:20] if not is_blank(cell)}
    if len(cells) > 12 or not words or any(word.isdigit() for word in words) or words <= {"left", "right"}:
        return False
    letters = {word for word in words if len(word) == 1 and word.isascii() and word != "x"}
    return words <= meanings_in(column, words).keys() and (
        letters <= {"f", "p"} or letters <= {"f", "s"} or letters == {"f", "c"}
    )


def holds_tallies(column: Column) -> bool:
    cells = [cell for cell in column.distinct()[1][:200] if not is_blank(cell)]
    return 2 * sum(isinstance(cell, str) and bool(TALLY.fullmatch(cell)) for cell in cells) > len(cells)
