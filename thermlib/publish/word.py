"""A document for Word. pandoc writes it from a tree of its own nodes, so no text is ever read as markup."""

import base64
import io
import re
import tempfile
from pathlib import Path
from typing import Any

import typst
from PIL import Image

from thermlib.errors import ReportError
from thermlib.present.templates import html_environment
from thermlib.publish import markup
from thermlib.publish.contents import Block, Document
from thermlib.publish.fonts import CONTROLS, fonts_for
from thermlib.publish.formats import headline_of, signatories
from thermlib.publish.markup import Node
from thermlib.publish.word_styles import default_styles

_NO_ATTRIBUTES: list[Any] = ["", [], []]
_PAGE_BREAK = '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'


def _words(text: str) -> list[Node]:
    lines = ({"t": "Str", "c": line} for line in CONTROLS.sub("", text).split("\n"))
    return [node for line in lines for node in ({"t": "LineBreak"}, line)][1:]


def _paragraph(text: str, lead: str = "") -> Node:
    return {"t": "Para", "c": [*([{"t": "Strong", "c": _words(f"{lead}. ")}] if lead else []), *_words(text)]}


def _caption(block: Block, label: str) -> list[Any]:
    text = f"{label} {block['number']}. {block['caption']}" if block.get("number") else block["caption"]
    return [None, [{"t": "Plain", "c": _words(text)}] if text else []]


def _table(block: Block) -> list[Node]:
    def row(cells: list[str], bold: bool = False) -> list[Any]:
        texts = ([{"t": "Strong", "c": _words(cell)}] if bold else _words(cell) for cell in cells)
        return [
            _NO_ATTRIBUTES,
            [[_NO_ATTRIBUTES, {"t": "AlignDefault"}, 1, 1, [{"t": "Plain", "c": t}]] for t in texts],
        ]

    # A column is as wide as its longest word, and shares the rest by the length of its cells.
    columns = list(zip(block["columns"], *block["rows"], strict=True))
    least = [3 + min(max(len(word) for cell in cells for word in re.split("[ \n]", cell)), 24) for cells in columns]
    least = [max(size, 28) if kind == "w" else size for kind, size in zip(block["align"], least, strict=True)]
    more = [
        max(min(max(map(len, cells[1:]), default=0), 60) + 3 - size, 0)
        for cells, size in zip(columns, least, strict=True)
    ]
    share = min(max(82 - sum(least), 0) / (sum(more) or 1), 1)
    widths = [size + share * extra for size, extra in zip(least, more, strict=True)]
    specs = [
        [{"t": "AlignRight" if kind == "r" else "AlignLeft"}, {"t": "ColWidth", "c": width / sum(widths)}]
        for kind, width in zip(block["align"], widths, strict=True)
    ]
    head = [_NO_ATTRIBUTES, [row(block["columns"], bold=True)] if any(block["columns"]) else []]
    body = [[_NO_ATTRIBUTES, 0, [], [row(cells) for cells in block["rows"]]]]
    table = {"t": "Table", "c": [_NO_ATTRIBUTES, _caption(block, "Table"), specs, head, body, [_NO_ATTRIBUTES, []]]}
    return [table, {"t": "Plain", "c": _words(block.get("note") or "\u00a0")}]


def _plain_table(header: list[str], rows: list[list[str]]) -> Block:
    return {"kind": "table", "caption": "", "columns": header, "rows": rows, "align": "l" * len(header)}


def _bitmaps(figures: list[Block]) -> None:
    """Word needs a bitmap of each drawing. Typst makes them all in one run, a page for each."""
    drawings = [block for block in figures if "svg" in block or "svg" in block["type"]]
    if not drawings:
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        root, sources = Path(scratch), []
        for index, block in enumerate(drawings):
            sources.append(
                CONTROLS.sub("", block["svg"]).encode() if "svg" in block else base64.b64decode(block["data"])
            )
            (root / f"{index}.svg").write_bytes(sources[-1])
        pages = (
            f'#page(width: auto, height: auto, margin: 0pt, image("{n}.svg", width: 16cm))'
            for n in range(len(drawings))
        )
        (root / "main.typ").write_text("\n".join(pages))
        fonts = fonts_for(b"".join(sources).decode(errors="replace"), root / "fonts")[0]
        try:
            drawn = typst.compile(str(root / "main.typ"), root=scratch, font_paths=fonts, format="png", ppi=200)
        except typst.TypstError as error:
            raise ReportError(f"A drawing could not be set for Word: {error.message}. Save it as PNG.") from None
    for block, png in zip(drawings, drawn if isinstance(drawn, list) else [drawn], strict=True):
        block |= {"type": "image/png", "data": base64.b64encode(png or b"").decode()}


def _figure(block: Block) -> Node:
    width, height = Image.open(io.BytesIO(base64.b64decode(block["data"]))).size
    centimetres = min(15.5, block.get("tallest", 8 if block.get("small") else 17) * width / height, width / 30)
    address = f"data:{block['type']};base64,{block['data']}"
    image = {"t": "Image", "c": [["", [], [["width", f"{centimetres:.2f}cm"]]], _words(block["alt"]), [address, ""]]}
    return {"t": "Figure", "c": [_NO_ATTRIBUTES, _caption(block, "Figure"), [{"t": "Plain", "c": [image]}]]}


def _nodes(block: Block) -> list[Node]:
    kind = block["kind"]
    if kind == "heading":
        number = _words(f"{block['number']} ") if block.get("number") else []
        inlines = block["nodes"][0]["c"] if "nodes" in block else _words(block["text"])
        return [{"t": "Header", "c": [block["level"], _NO_ATTRIBUTES, number + inlines]}]
    if kind == "markup":
        return list(block["nodes"])
    if kind == "table":
        return _table(block)
    if kind == "figure":
        return [_figure(block)]
    if kind == "preformatted":
        return [{"t": "CodeBlock", "c": [_NO_ATTRIBUTES, CONTROLS.sub("", block["text"])]}]
    return [_paragraph(block["text"], (block.get("label") or block["tone"].capitalize()) if kind == "callout" else "")]


def _verdict(headline: Block) -> list[Block]:
    return [{"kind": "heading", "level": 1, "text": headline["label"]}, {"kind": "text", "text": headline["text"]}]


def to_docx(document: Document) -> tuple[bytes, list[str]]:
    details, record = document.details, document.record
    words: Any = html_environment().get_template("wording.j2").module
    texts = [
        "DRAFT" if details["draft"] else "",
        details["confidentiality"],
        record.get("laboratory") or details["organisation"],
        record.get("address"),
    ]
    facts = [[label, details[key]] for key, label in words.details if details[key]] + document.facts
    blocks = [
        *(
            [details["logo"] | {"kind": "figure", "caption": "", "alt": "Logo", "tallest": 1.4}]
            if details["logo"]
            else []
        ),
        *({"kind": "text", "text": text} for text in texts if text),
        _plain_table(["", ""], facts),
        *(_verdict(headline_of(document)) if document.results else []),
        *document.first_page,
        *(
            {"kind": "text", "text": text}
            for text in (*details["notes"], *([words.scope] if record.get("of_a_test") else []))
        ),
        *([document.key_figure | {"tallest": 5.5}] if document.key_figure else []),
        {"kind": "markup", "nodes": [{"t": "RawBlock", "c": ["openxml", _PAGE_BREAK]}]},
        *document.body,
        *(
            block | {"number": f"Appendix {block['number']}."} if block["kind"] == "heading" else block
            for block in document.appendices
        ),
        {"kind": "heading", "level": 1, "text": "Sign-off"},
        _plain_table(
            ["Role", "Name", "Signature" + "\u00a0" * 14, "Date" + "\u00a0" * 8],
            [[*each, "\n", ""] for each in signatories(document)],
        ),
        {"kind": "text", "text": words.end},
    ]
    blocks = [dict(block) for block in blocks]
    _bitmaps([block for block in blocks if block["kind"] == "figure"])
    nodes = [node for block in blocks for node in _nodes(block)]
    return markup.word_document(nodes, _words(document.title), document.word_styles or default_styles(details)), []
