"""What the reader of a report is shown. Advice on keys, and quotations from files, are for the operator."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

_FOR_THE_OPERATOR = {
    "unused_key",
    "unused_column",
    "rows_skipped",
    "encoding_guessed",
    "sheets_unread",
    "other_properties",
    "tabs_doubled",
    "formats_unread",
    "empty_marks",
    "zero_counts",
    "thousands",
    "decimals",
    "material_spellings",
    "nothing_to_accept",
}
"""Unless they are critical or accepted."""
_WITHOUT_QUOTATION = {
    "unused_column": "The records hold something more on the specimens that was not used, and could change the result.",
    "doubtful_rows": "It is not settled whether some rows of the records are test data.",
    "footnote": "A note in the records speaks of specimens, and was not taken into account.",
    "status_from_remarks": "Which specimens survived was taken from remarks in the records, and is not confirmed.",
    "repeated_names": "Some specimens are named more than once in the records, and were counted each time.",
}
_ADVICE = re.compile(r"`|campaign|(?<!\w)'[a-z_.]+[':]|\b[a-z]+_[a-z]+\b|\{value")


def printed(finding: Mapping[str, Any]) -> str:
    """The message up to its first sentence that names a key or the campaign; or nothing."""
    code = finding["code"]
    if code in _FOR_THE_OPERATOR and finding["level"] != "critical" and not finding.get("accepted"):
        return ""
    if code in _WITHOUT_QUOTATION:
        return _WITHOUT_QUOTATION[code]
    first, *rest = re.split(r"(?<=\.) (?=[A-Z])", finding["message"])
    return " ".join([first, *takewhile(lambda sentence: not _ADVICE.search(sentence), rest)])


def attached(finding: Mapping[str, Any]) -> str:
    """The message as a PDF carries it: whole, unless it quotes what was not used."""
    quotes = finding["code"] in (*_WITHOUT_QUOTATION, "rows_skipped", "sheets_unread")
    return printed(finding) if quotes else str(finding["message"])


@dataclass
class _Audience:
    sees_specimens: bool = True


audience = _Audience()
"""`notebook.campaign` sets it, so that figures leave out the specimens when the data is withheld."""
