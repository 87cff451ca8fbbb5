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

from thermlib.campaign.document import DocumentSettings
from thermlib.campaign.results import combine
from thermlib.errors import ReportError
from thermlib.present.blocks import Table
from thermlib.publish import markup
from thermlib.publish.outputs import blocks_of
from thermlib.publish.records import picture, unpack
from thermlib.publish.sources import numbered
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
    verdicts: list[dict[str, Any]] = field(default_factory=list)
    key_numbers: Block | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    """What the results bring with them: results.json, and any data sheet."""
    attachments: dict[str, bytes] = field(default_factory=dict)
    templates: dict[str, str] = field(default_factory=dict)
    pictures: list[Path] = field(default_factory=list)
    """The files that Markdown cells show, or would if they were there."""
    warnings: list[str] = field(default_factory=list)
    """For whoever builds the report."""
    cautions: list[str] = field(default_factory=list)
    """For page one."""


def document_of(notebook: NotebookNode, name: str, folder: Path, root: Path | None = None) -> Document:
    """The addresses of pictures start from `folder`, and must stay within it, or within `root` if that is given."""
    blocks = list(_blocks(notebook, name, folder, (root or folder).resolve()))
    front = next((block for block in blocks if block["kind"] == "campaign"), None)
    records = {block["section"]: block for block in blocks if block["kind"] == "result"}
    if "thermlib" in notebook.metadata and not (front and records):
        raise ReportError(f"{name} has not been run to its end. Run all its cells, save it, and export it again.")
    details = front["document"] if front else dict(DocumentSettings())
    document = Document(
        front["results"]["title"] if front else name,
        details | {"date": details["date"] or datetime.date.today().isoformat()},
    )
    body = _rendered([block for block in blocks if block["kind"] not in _RECORDS], document)
    document.warnings = [warning(block["place"], block["problem"]) for block in body if "problem" in block]
    document.body = [block for block in body if block["kind"] != "aside"]
    if not details["attach_data"]:
        document.body = [_without_raw_data(block) for block in document.body]
    if front:
        _add_campaign(document, front, _recorded(blocks, document))
    _number(document)
    return document


def warning(place: str, problem: str) -> str:
    return f"In {place}: {problem}"


def _blocks(notebook: NotebookNode, name: str, folder: Path, root: Path) -> Iterator[Block]:
    waiting: list[Block] = []
    for place, cell in numbered(notebook):
        tags, origin = set(cell.metadata.get("tags", [])), cell.metadata.get("thermlib", {})
        where = {
            "place": origin.get("place", f"{place} of {name}"),
            "folder": folder / origin.get("folder", ""),
            "root": root,
        }
        errors = [output for output in cell.get("outputs", ()) if output.output_type == "error"]
        if cell.cell_type == "markdown" and not tags & NOTEBOOK_ONLY:
            text = {
                "kind": "markdown",
                "text": cell.source,
                "optional": IF_OUTPUT in tags,
                "files": cell.get("attachments", {}),
            }
            waiting.append(text | where)
        elif cell.cell_type == "code":
            shown = [block | where for block in blocks_of(cell.outputs, str(cell.metadata.get("caption", "")))]
            if tags & NOTEBOOK_ONLY:  # a result that it records still counts
                yield from (block for block in shown if block["kind"] == "result")
                continue
            if errors and "raises-exception" not in tags:
                raise ReportError(
                    f"In {where['place']}, there is an error ({errors[0].ename}: {errors[0].evalue}). Mend it, run all"
                    " cells, and export again."
                )
            visible = any(block["kind"] not in (*_RECORDS, "aside") for block in shown)
            yield from (block for block in waiting if visible or not block["optional"])
            yield from shown
            waiting = []
    yield from waiting


def _without_raw_data(block: Block) -> Block:
    if not block.get("raw"):
        return block
    kept = [index for index, name in enumerate(block["columns"]) if name not in block["raw"]]
    columns, *rows = ([row[index] for index in kept] for row in (block["columns"], *block["rows"]))
    return block | {"columns": columns, "rows": rows, "align": "".join(block["align"][index] for index in kept)}


def _rendered(blocks: list[Block], document: Document) -> list[Block]:
    parsed = {
        kind: iter(markup.parse([b["text"] for b in blocks if b["kind"] == kind], kind == "html"))
        for kind in ("markdown", "html")
    }
    return [
        each | {"place": block["place"]}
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
            if path.is_relative_to(block["root"]):
                document.pictures.append(path)
                content = path.read_bytes() if path.is_file() else b""
    except (ValueError, OSError):
        content = b""
    if found := picture(content):
        return {"kind": "figure", "caption": description, "alt": description or "A picture"} | found
    return {
        "kind": "callout",
        "tone": "note",
        "text": f"A picture was left out, because it is not in the campaign's folder: {description or address[:80]}",
        "problem": f"The picture {address[:80]} was left out. Put it in the campaign's folder, as PNG, JPEG or SVG.",
    }


def _recorded(blocks: list[Block], document: Document) -> dict[str, Block]:
    """Each section's last record. The pages of a notebook that makes none, or several, may tell another story."""
    records: dict[str, Block] = {}
    for block in (block for block in blocks if block["kind"] == "result"):
        before = records.get(block["section"])
        if before and not before.get("campaigns_own") and before["results"] != block["results"]:
            block = block | {"rival": True}
        records[block["section"]] = block
    for name in (name for name, record in records.items() if record.get("campaigns_own")):
        caution = f"The notebook of the “{name}” section records no result, so the verdict is the campaign's own."
        document.cautions.append(f"{caution} That section's pages may differ from it.")
        document.warnings.append(f"{caution} To use the notebook's, end it with notebook.record(result).")
    return records


def _add_campaign(document: Document, front: Block, records: dict[str, Block]) -> None:
    head = front["results"]
    sections = {name: json.loads(record["results"]) for name, record in records.items()}
    for name, record in records.items():
        if record["campaign"] != head["provenance"]["campaign"]:
            sections[name].setdefault("edited", [])
        if record.get("rival"):
            sections[name].setdefault("edited", [])
            message = (
                f"Different results were recorded for the “{name}” section, and only the last is judged. Record one."
            )
            sections[name]["findings"].append({"level": "critical", "code": "several_results", "message": message})
    document.results = combine(head, sections)
    document.files["results.json"] = (
        json.dumps(document.results, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    ).encode()
    for name, record in records.items():
        document.verdicts += sections[name]["verdicts"]
        document.files |= {name: text.encode() for name, text in record["files"].items()}
    if rows := [row for record in records.values() for row in record["summary"]]:
        ranges = any(" to " in row[2] for row in rows)
        levels = {record.get("confidence", head["provenance"]["confidence"]) for record in records.values()}
        note = f"Ranges are two-sided {' or '.join(map(stated_percent, sorted(levels)))} confidence bounds."
        if document.verdicts:
            note += " A verdict needs one side only, so its bound lies closer to the estimate."
        document.key_numbers = Table(
            "", ["Key results", "Value", "Range or basis" if ranges else "Basis"], rows, "wrr", note if ranges else ""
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
