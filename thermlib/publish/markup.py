"""Markdown and HTML from notebook cells, through pandoc. Raw markup becomes text, and nothing is fetched."""

import io
import json
import re
import subprocess
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pypandoc

from thermlib.errors import ReportError

Node = dict[str, Any]
_MARKDOWN = "gfm+tex_math_dollars-yaml_metadata_block-emoji-footnotes-autolink_bare_uris"
_BREAK = "THERMLIBFRAGMENTBREAK"
_CODE_OR_FORMULA = re.compile(
    r"(?ms)(?P<code>^ {0,3}(?P<fence>`{3,}|~{3,}).*?(^ {0,3}(?P=fence)|\Z)|(?P<ticks>`+)[^\n]*?(?P=ticks)|\\\$)"
    r"|\$\$(?P<display>.+?)\$\$"
    r"|(?P<bare>^[ \t]*\\begin\{(?P<name>(equation|align|gather|multline|eqnarray|alignat)\*?)\}.*?\\end\{(?P=name)\})"
)
_API = [1, 23, 1]


def _pandoc(arguments: list[str], folder: str | None = None, text: str = "") -> str:
    return _run(arguments, folder, text).decode().replace("\r\n", "\n")


def _run(arguments: list[str], folder: str | None = None, text: str = "") -> bytes:
    command = [pypandoc.get_pandoc_path(), "--sandbox", "--wrap=none", *arguments]
    done = subprocess.run(command, input=text.encode(), capture_output=True, cwd=folder, check=False)
    if done.returncode:
        raise ReportError(f"A cell's text could not be converted: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _on_one_line(match: re.Match[str]) -> str:
    """Markdown would take a formula's line that starts with + or - for a bullet, and one of = for a heading."""
    if match["code"]:
        return match[0]
    formula = re.sub(r"(?m)(?<!\\)%.*\n", "\n", match["display"] or match["bare"])
    formula = re.sub(r"\\tag\{([^{}]*)\}", r"\\qquad\\text{(\1)}", formula).replace("{,}", r"\text{,}")
    return f"$${' '.join(formula.split())}$$"


def parse(texts: list[str], html: bool = False) -> list[list[Node]]:
    """The blocks of each text. One process reads them all, but each as a document of its own."""
    if not texts:
        return []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "b").write_text(_BREAK)
        for index, text in enumerate(texts):
            text = text if html else _CODE_OR_FORMULA.sub(_on_one_line, text)
            Path(folder, str(index)).write_bytes(text.encode(errors="replace"))
        names = [name for index in range(len(texts)) for name in (str(index), "b")]
        blocks = json.loads(
            _pandoc(["--file-scope", "-f", "html" if html else _MARKDOWN, "-t", "json", *names], folder)
        )["blocks"]
    parsed: list[list[Node]] = [[]]
    for block in blocks:
        if block["t"] in ("Para", "Plain") and block["c"] == [{"t": "Str", "c": _BREAK}]:
            parsed.append([])
        else:
            parsed[-1].append(block)
    return parsed[:-1]


def text_of(node: Any) -> str:
    if isinstance(node, list):
        return "".join(map(text_of, node))
    if not isinstance(node, dict):
        return ""
    if node["t"] in ("Str", "Space", "SoftBreak", "LineBreak"):
        return str(node.get("c", " "))
    return str(node["c"][1]) if node["t"] in ("Code", "Math", "RawInline") else text_of(node.get("c"))


def _disarmed(node: Any, images: list[tuple[str, str]]) -> Any:
    """The same content without raw markup, attributes or odd links. Images move to `images`."""
    if isinstance(node, list):
        return [_disarmed(item, images) for item in node]
    if not isinstance(node, dict) or "c" not in node:
        return node
    kind, content = node["t"], node["c"]
    if kind in ("RawInline", "RawBlock"):
        text = {"t": "Str", "c": "" if content[1].startswith("<!--") else " ".join(content[1].split())}
        inline = {"t": "LineBreak"} if re.fullmatch(r"<br ?/?>", content[1]) else text
        return inline if kind == "RawInline" else {"t": "Para", "c": [text]}
    if kind == "Image":
        images.append((content[2][0], text_of(content[1])))
        return {"t": "Str", "c": ""}
    if kind == "Link" and not re.match(r"https?://|mailto:", content[2][0]):
        kind, content = "Span", content[:2]
    if kind in ("Code", "CodeBlock", "Div", "Span", "Link", "Table", "Figure"):
        content = [["", [], []], *content[1:]]
    if kind == "Header":
        kind, content = "Para", [{"t": "Strong", "c": content[2]}]
    return {"t": kind, "c": _disarmed(content, images)}


def to_blocks(nodes: list[Node], image: Callable[[str, str], Node]) -> Iterator[Node]:
    """Report blocks from pandoc's. `image` makes the block for an address and its description."""
    for node in nodes:
        images: list[tuple[str, str]] = []
        if node["t"] == "Header":
            inlines = _disarmed(node["c"][2], images)
            yield {
                "kind": "heading",
                "level": node["c"][0],
                "text": text_of(inlines),
                "nodes": [{"t": "Plain", "c": inlines}],
            }
        else:
            clean = _disarmed(node, images)
            formula = node["t"] == "Para" and '"DisplayMath"' in json.dumps(node["c"][:1])
            if not images or text_of(clean).strip():
                yield {"kind": "markup", "nodes": [clean], "formula": formula}
        yield from (image(*entry) for entry in images)


def write(fragments: list[list[Node]], target: str) -> list[str]:
    """Each fragment as 'html' or 'typst'."""
    if not fragments:
        return []
    separator = {"t": "RawBlock", "c": [target, _BREAK]}
    document = {
        "pandoc-api-version": _API,
        "meta": {},
        "blocks": [node for nodes in fragments for node in (*nodes, separator)],
    }
    options = ["-t", "html5", "--mathml"] if target == "html" else ["-t", "typst"]
    return [part.strip() for part in _pandoc(["-f", "json", *options], text=json.dumps(document)).split(_BREAK)[:-1]]


def default_word_styles() -> bytes:
    return _run(["--print-default-data-file", "reference.docx"])


def word_document(nodes: list[Node], title: list[Node], styles: bytes) -> bytes:
    document = {"pandoc-api-version": _API, "meta": {"title": {"t": "MetaInlines", "c": title}}, "blocks": nodes}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "styles.docx").write_bytes(styles)
        _run(["-f", "json", "--reference-doc", "styles.docx", "-o", "report.docx"], folder, json.dumps(document))
        # pandoc describes a picture by its address, which here is the whole picture again.
        with zipfile.ZipFile(Path(folder, "report.docx")) as old, zipfile.ZipFile(new := io.BytesIO(), "w") as archive:
            for entry in old.infolist():
                archive.writestr(entry, re.sub(rb'descr="data:image/[^"]*"', b'descr=""', old.read(entry)))
    return new.getvalue()


def formulae(node: Any) -> Iterator[Node]:
    if isinstance(node, list):
        for item in node:
            yield from formulae(item)
    elif isinstance(node, dict):
        yield from [node] if node.get("t") == "Math" else formulae(node.get("c"))


def characters(names: list[str]) -> list[str]:
    """The character for each of pandoc's names for Typst's symbols; nothing for a name that is no symbol."""
    found = []
    for name in names:
        try:
            text = _pandoc(["-f", "typst", "-t", "plain"], text=f"#sym.{name}").strip()
        except ReportError:
            text = ""
        found.append(text if len(text.rstrip("\ufe0e")) == 1 else "")
    return found
