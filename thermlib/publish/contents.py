"""What a document holds, whatever its format."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Block = dict[str, Any]
"""A heading, paragraph, table or figure, as JSON."""


@dataclass
class Document:
    title: str
    details: dict[str, Any]
    """The campaign's `document` section."""
    body: list[Block] = field(default_factory=list)
    appendices: list[Block] = field(default_factory=list)
    results: dict[str, Any] | None = None
    """As the reader is shown them."""
    whole_results: dict[str, Any] | None = None
    record: dict[str, Any] = field(default_factory=dict)
    facts: list[list[str]] = field(default_factory=list)
    first_page: list[Block] = field(default_factory=list)
    key_figure: Block | None = None
    verdicts: list[dict[str, Any]] = field(default_factory=list)
    key_numbers: Block | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    """What the results bring with them: results.json, and any data sheet."""
    attachments: dict[str, bytes] = field(default_factory=dict)
    templates: dict[str, str] = field(default_factory=dict)
    word_styles: bytes | None = None
    pictures: list[Path] = field(default_factory=list)
    """The files that Markdown cells show, or would if they were there."""
    warnings: list[str] = field(default_factory=list)
    """For whoever builds the report."""
    cautions: list[str] = field(default_factory=list)
    """For page one."""


def unbroken(text: str) -> str:
    """A number stays with its unit, and a sign with its number."""
    text = re.sub(r"(?<=\d) (?=(°[CF]|K|h|eV|kJ/mol|cycles|years?|FIT|[A-Z]{3})(?!\w)|× 10)", "\u00a0", text)
    return re.sub(r"(?<=[≥≤<>×]) (?=[\d−])", "\u00a0", text)


def with_units_kept(block: Block) -> Block:
    texts = {
        key: unbroken(block[key])
        for key in ("text", "caption", "note")
        if key in block and block["kind"] != "preformatted"
    }
    return block | texts | ({"rows": [list(map(unbroken, row)) for row in block["rows"]]} if "rows" in block else {})
