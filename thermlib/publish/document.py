"""An executed notebook as a document: front matter, summary, numbered blocks and appendices."""

import base64
import datetime
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from nbformat import NotebookNode

from thermlib.analyses import combine
from thermlib.errors import ReportError
from thermlib.inputs.settings.document import DocumentSettings
from thermlib.present.blocks import Table
from thermlib.publish import markup
from thermlib.publish.outputs import block_of
from thermlib.publish.records import picture, unpack
from thermlib.wording import stated_percent

Block = dict[str, Any]
_RECORDS = ("campaign", "result")
NOTEBOOK_ONLY = {"notebook-only", "remove-cell"}
IF_OUTPUT = "if-output"
"""The tag of a Markdown cell that belongs in a report only if the next code cell shows something."""


@dataclass
class Document:
    title: str
    details: dict[str, Any]
    """The campaign's `document` section."""
    body: list[Block] = field(default_factory=list)
    appendices: list[Block] = field(default_factory=list)
    results: dict[str, Any] | None = None
    verdicts: list[dict[str, str]] = field(default_factory=list)
    key_numbers: Block | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    """What the results bring with them: results.json, and any data sheet."""
    attachments: dict[str, bytes] = field(default_factory=dict)
    templates: dict[str, str] = field(default_factory=dict)
    pictures: list[Path] = field(default_factory=list)
    """The files that Markdown cells show."""


def document_of(notebook: NotebookNode, name: str, folder: Path) -> Document:
    """`folder` is the only place from which Markdown cells may take pictures."""
    blocks = list(_blocks(notebook, name, folder))
    front = next((block for block in blocks if block["kind"] == "campaign"), None)
    records = {block["section"]: block for block in blocks if block["kind"] == "result"}
    if "thermlib" in notebook.metadata and not (front and records):
        raise ReportError(f"{name} has not been run to its end. Run all its cells, save it, and export it again.")
    details = front["document"] if front else dict(DocumentSettings())
    document = Document(
        front["results"]["title"] if front else name,
        details | {"date": details["date"] or datetime.date.today().isoformat()},
    )
    document.body = _rendered([block for block in blocks if block["kind"] not in _RECORDS], document)
    if front:
        _add_campaign(document, front, records)
    _number(document)
    return document


def _blocks(notebook: NotebookNode, name: str, folder: Path) -> Iterator[Block]:
    waiting: list[Block] = []
    for index, cell in enumerate(notebook.cells, 1):
        tags = set(cell.metadata.get("tags", []))
        if tags & NOTEBOOK_ONLY:
            continue
        if cell.cell_type == "markdown":
            waiting.append(
                {
                    "kind": "markdown",
                    "text": cell.source,
                    "optional": IF_OUTPUT in tags,
                    "files": cell.get("attachments", {}),
                    "folder": folder / cell.metadata.get("thermlib_folder", ""),
                    "root": folder.resolve(),
                }
            )
        elif cell.cell_type == "code":
            for output in cell.outputs:
                if output.output_type == "error":
                    raise ReportError(
                        f"Cell {index} of {name} ended in an error ({output.ename}). Mend it and run the notebook"
                        " again."
                    )
            shown = [
                block for output in cell.outputs if (block := block_of(output, str(cell.metadata.get("caption", ""))))
            ]
            visible = any(block["kind"] not in _RECORDS for block in shown)
            yield from (block for block in waiting if visible or not block["optional"])
            yield from shown
            waiting = []
    yield from waiting


def _rendered(blocks: list[Block], document: Document) -> list[Block]:
    parsed = {
        kind: iter(markup.parse([b["text"] for b in blocks if b["kind"] == kind], kind == "html"))
        for kind in ("markdown", "html")
    }
    return [
        each
        for block in blocks
        for each in (
            markup.to_blocks(next(parsed[block["kind"]]), partial(_image, block, document))
            if block["kind"] in parsed
            else [block]
        )
    ]


def _image(block: Block, document: Document, address: str, description: str) -> Block:
    content = b""
    try:
        if address.startswith("data:"):
            content = base64.b64decode(address.partition(",")[2])
        elif address.startswith("attachment:"):
            content = base64.b64decode(next(iter(block.get("files", {}).get(unquote(address[11:]), {"": ""}).values())))
        elif "folder" in block and ":" not in address and not address.startswith(("/", "\\")):
            path = (block["folder"] / unquote(address)).resolve()
            if path.is_relative_to(block["root"]) and path.is_file():
                content = path.read_bytes()
                document.pictures.append(path)
    except (ValueError, OSError):
        content = b""
    if found := picture(content):
        return {"kind": "figure", "caption": description, "alt": description or "A picture"} | found
    return {
        "kind": "callout",
        "tone": "note",
        "text": f"A picture was left out, because it is not in the campaign's folder: {description or address[:80]}",
    }


def _add_campaign(document: Document, front: Block, records: dict[str, Block]) -> None:
    head = front["results"]
    if altered := [name for name, record in records.items() if record["campaign"] != head["provenance"]["campaign"]]:
        message = (
            f"An edited notebook changed the campaign's settings for: {', '.join(altered)}. Those results do not follow"
            " from the campaign file."
        )
        head = head | {
            "findings": [*head["findings"], {"level": "warning", "code": "notebook_overrides", "message": message}]
        }
    sections = {name: json.loads(record["results"]) for name, record in records.items()}
    document.results = combine(head, sections)
    document.files["results.json"] = (
        json.dumps(document.results, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    ).encode()
    for name, record in records.items():
        document.verdicts += sections[name]["verdicts"]
        document.files |= {name: text.encode() for name, text in record["files"].items()}
    if rows := [row for record in records.values() for row in record["summary"]]:
        ranges = any(" to " in row[2] for row in rows)
        note = f"Ranges are two-sided {stated_percent(head['provenance']['confidence'])} confidence bounds."
        note += " A verdict needs one side only, so its bound lies closer to the estimate." * bool(document.verdicts)
        document.key_numbers = Table(
            "", ["Key results", "Value", "Range or basis" if ranges else "Basis"], rows, "wrr", note * ranges
        ).to_json()
    document.attachments = dict(document.files)
    for attachment in front["attachments"]:
        name = attachment["name"]
        while name in document.attachments:
            name = f"_{name}"
        document.attachments[name] = unpack(attachment["data"])
    for appendix in front["appendices"]:
        document.appendices += [
            {"kind": "heading", "level": 1, "text": appendix["title"]},
            *map(dict, appendix["blocks"]),
        ]
    document.templates = front["templates"]


def _number(document: Document) -> None:
    counts = {"table": 0, "figure": 0}
    top = min((block["level"] for block in document.body if block["kind"] == "heading"), default=1)
    for blocks, lettered in ((document.body, False), (document.appendices, True)):
        path: list[int] = []
        for block in blocks:
            if block["kind"] == "heading":
                block["level"] = level = 1 if lettered else min(block["level"] - top + 1, len(path) + 1, 4)
                path = [*path[: level - 1], (path[level - 1] if len(path) >= level else 0) + 1]
                block["number"] = chr(64 + path[0]) if lettered else ".".join(map(str, path))
            elif block["kind"] in counts and block["caption"]:
                counts[block["kind"]] += 1
                block["number"] = counts[block["kind"]]
