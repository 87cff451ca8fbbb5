"""A status column as outcomes."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from thermlib.inputs.tables.grid import text_of
from thermlib.inputs.tables.table import Column, Table

_WORDS = {
    word.replace("_", " "): outcome
    for outcome, words in {
        "failed": "f fail failed failure fails dead died broken breakdown event uncensored observed ausgefallen",
        "exact": "exact",
        "suspended": (
            "s c r susp suspended suspension suspend censored censor cens right right_censored survived "
            "survivor surviving survive running still_running alive ok pass passed intact working removed withdrawn "
            "runout run_out no_failure no_fail not_failed unfailed did_not_fail +"
        ),
        "left": "l left left_censored",
        "interval": "i interval interval_censored",
    }.items()
    for word in words.split()
}
_YES, _NO = (
    {"yes", "y", "true", "t", "ja", "wahr", "oui", "vrai"},
    {"no", "n", "false", "nein", "falsch", "non", "faux"},
)


def _word(cell: object) -> str:
    text = re.sub(r"^(-?\d+)[.,]0*$", r"\1", unicodedata.normalize("NFKC", text_of(cell)).lower())
    return re.sub(r"(?<=\w)[-_](?=\w)", " ", text).rstrip(".")


def _meanings(column: Column, words: set[str]) -> dict[str, str]:
    """The words that can be understood without asking."""
    meanings, header = dict(_WORDS), column.header
    if "t" in words:  # T and F are true and false
        del meanings["f"]
    if words & {"s", "r"}:  # beside another letter for survivors, C may be 'complete'
        del meanings["c"]
    if yes := header.yes_means:
        no = "suspended" if yes == "failed" else "failed"
        meanings |= dict.fromkeys(_YES, yes) | dict.fromkeys(_NO | ({"f"} if "t" in words else set()), no)
        if not header.about_censoring:
            meanings |= {"1": yes, "0": no}
    return meanings


def read_status(table: Table, codes: Mapping[str, str]) -> tuple[np.ndarray, Column | None]:
    """For each row: failed, exact, suspended, left, interval, or empty text when it is not said."""
    columns = table.candidates("status", blank=True)  # an empty status column must not mean that all failed
    if not columns:
        if codes:
            raise table.missing("status", "Status")
        return np.full(len(table.rows), "", object), None
    stated = {_word(code): outcome for code, outcome in codes.items()}
    readings = []
    for column in columns:
        index, cells = column.distinct()
        words = [_word(cell) for cell in cells]
        meanings = {"": ""} | _meanings(column, set(words)) | stated
        readings.append((column, index, words, meanings, [word for word in words if word not in meanings]))
    readings.sort(key=lambda reading: len(reading[-1]) / len(reading[2]))

    outcomes: list[np.ndarray] = []
    for column, index, words, meanings, unknown in readings:
        if unknown and outcomes:
            continue
        if unknown:
            problem = "'{}' is not a status that thermlib knows. Write failed or suspended, or say"
            if unknown[0] in {"0", "1"} | _YES | _NO:
                problem = (
                    "'{}' is ambiguous: under this header it means failed in some tools and survived in others. Say"
                )
            first, second = [*sorted(set(unknown), reverse=True), "…"][:2]
            cure = f" what the codes mean in the campaign, like status_codes: {{{first}: failed, {second}: suspended}}."
            table.refuse(index == words.index(unknown[0]), column, problem + cure)
        outcomes.append(np.array([meanings[word] for word in words], object)[index])
        table.refuse(
            (outcomes[-1] == "suspended") != (outcomes[0] == "suspended"),
            column,
            f"'{{}}' contradicts the column '{readings[0][0].name}'. Correct it, or choose with columns: {{status:"
            " …}.",
        )
        spelled = dict(zip(words, map(text_of, column.distinct()[1]), strict=True))
        pairs = [f"{spelled[word]} is {meanings[word]}" for word in spelled if word != meanings[word]]
        column.meaning = "status: " + ", ".join(pairs) if pairs else "status"
    return outcomes[0], readings[0][0]
