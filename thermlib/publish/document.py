"""An executed notebook as a document: front matter, summary, numbered blocks and appendices."""

import base64
import datetime
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from thermlib.campaign.document import DocumentSettings
from thermlib.errors import ReportError
from thermlib.publish import markup
from thermlib.publish.contents import Block, Document, with_units_kept
from thermlib.publish.editions import for_the_reader
from thermlib.publish.front import add_campaign, recorded
from thermlib.publish.outputs import blocks_of
from thermlib.publish.pictures import photograph
from thermlib.publish.sources import numbered

_RECORDS = ("campaign", "result")
NOTEBOOK_ONLY = {"notebook-only", "remove-cell"}
IF_OUTPUT = "if-output"
"""The tag of a Markdown cell that belongs in a report only if the next code cell shows something."""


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
    said = add_campaign(document, front, recorded(blocks, document)) if front else set()
    body = _rendered(for_the_reader([b for b in blocks if b["kind"] not in _RECORDS], details, said), document)
    document.warnings += [warning(block["place"], block["problem"]) for block in body if "problem" in block]
    top = min((block["level"] for block in body if block["kind"] == "heading"), default=1)
    opening = (
        [{"kind": "heading", "level": top, "text": "Test record"}, *document.record["blocks"]]
        if document.record.get("blocks")
        else []
    )
    document.body = [with_units_kept(block) for block in (*document.body, *opening, *body) if block["kind"] != "aside"]
    document.appendices = [
        with_units_kept(b) for b in for_the_reader(document.appendices, details | {"edition": "full"}, said)
    ]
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
    if found := photograph(content):
        return {"kind": "figure", "caption": description, "alt": description or "A picture"} | found
    return {
        "kind": "callout",
        "tone": "note",
        "text": f"A picture was left out, because it is not in the campaign's folder: {description or address[:80]}",
        "problem": f"The picture {address[:80]} was left out. Put it in the campaign's folder, as PNG, JPEG or SVG.",
    }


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
