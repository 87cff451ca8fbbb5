"""The outputs of a user's own cells as report blocks. What cannot be typeset leaves a placeholder."""

import base64
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from bs4 import BeautifulSoup, Tag

from thermlib.present.blocks import MIME
from thermlib.publish.contents import Block
from thermlib.publish.html_tables import tables_of
from thermlib.publish.pictures import picture

_ANSI = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_OBJECT = re.compile(r"[\[({]*('\w+': \[?)?(<[\w.]+[ :].*>|Text\(.*|array\(\[+<Axes.*)[\])}]*", re.DOTALL)
_NOT_TEXT = ["script", "iframe", "video", "audio", "canvas", "svg", "object", "embed"]
_AS_PICTURE = "Show it as a PNG or SVG picture, or tag the cell notebook-only."


def placeholder(what: str, advice: str) -> Block:
    """`what` starts a sentence for the reader; `advice` is for the terminal."""
    return {
        "kind": "callout",
        "tone": "note",
        "text": f"{what} cannot be shown here.",
        "problem": f"{what} cannot be typeset. {advice}",
    }


def blocks_of(outputs: Sequence[Mapping[str, Any]], caption: str) -> list[Block]:
    """A block with a `problem` earns a warning. One of the kind 'aside' is only that."""
    blocks, complaints = [], "".join(output["text"] for output in outputs if output.get("name") == "stderr")
    drawn = any(kind.startswith("image/") for output in outputs for kind in output.get("data", {}))
    kept = [output for output in outputs if output.get("name") != "stderr"]
    for printed, run in groupby(kept, lambda output: output["output_type"] == "stream"):
        if printed:  # where the kernel cuts a stream into pieces is a matter of timing
            blocks += _printed("".join(output["text"] for output in run))
        else:
            blocks += [block for output in run for block in _displayed(output, caption, drawn)]
    for block in _printed(complaints):
        start = block["text"].strip().partition("\n")[0][:200]
        blocks.append({"kind": "aside", "problem": f"Its warnings are not in the report; they begin: {start}"})
    return [block for index, block in enumerate(blocks) if "problem" not in block or block not in blocks[:index]]


def _printed(text: str) -> list[Block]:
    lines = _ANSI.sub("", text).replace("\r\n", "\n").rstrip().split("\n")
    text = "\n".join(line.rstrip("\r").rpartition("\r")[2] for line in lines)
    return [{"kind": "preformatted", "text": text}] if text else []


def _displayed(output: Mapping[str, Any], caption: str, drawn: bool) -> list[Block]:
    """`drawn` says whether the cell has a figure, beside which the names of its parts are noise."""
    if output["output_type"] == "error":
        return _printed(f"{output['ename']}: {output['evalue']}")
    data = output.get("data", {})
    if MIME in data:
        return [] if data[MIME]["kind"] == "progress" else [dict(data[MIME])]
    images = sorted((kind for kind in data if kind.startswith("image/")), key=lambda kind: "svg" not in kind)
    for kind in images:
        if found := picture(data[kind].encode() if "svg" in kind else base64.b64decode(data[kind])):
            return [{"kind": "figure", "caption": caption, "alt": caption or "A figure from the notebook"} | found]
    if images:
        return [placeholder("A picture", "Save it again as a PNG.")]
    html, latex = data.get("text/html"), data.get("text/latex")
    if "text/markdown" in data:
        return [{"kind": "markdown", "text": data["text/markdown"]}]
    if latex and not re.search(r"\\begin\{(tabular|table|center|tikzpicture)", latex) and "<table" not in (html or ""):
        return [{"kind": "markdown", "text": latex}]
    if html is not None:
        return _html(html, caption)
    if "application/json" in data:
        return _printed(json.dumps(data["application/json"], indent=2, ensure_ascii=False))
    if latex:
        return [placeholder("A LaTeX environment", "Show it as a DataFrame, or as Markdown.")]
    text = _ANSI.sub("", data.get("text/plain", ""))
    if "application/vnd.jupyter.widget-view+json" in data or (
        data.keys() - {"text/plain"} and (not text or _OBJECT.fullmatch(text))
    ):
        return [placeholder("An interactive output or a special format", _AS_PICTURE)]
    return [] if drawn and _OBJECT.fullmatch(text) else _printed(text)


def _html(html: str, caption: str) -> list[Block]:
    page = BeautifulSoup(html, "html.parser")
    asides = [{"kind": "aside", "problem": problem} for problem in _losses(page)]
    lost = [*page.find_all(_NOT_TEXT), *page.select("table img")]
    for tag in [*lost, *page.find_all("style")]:
        tag.extract()
    blocks = [*_pieces(page, caption), *asides]
    return [*blocks, placeholder("An interactive output or a special format", _AS_PICTURE)] if lost else blocks


def _losses(page: BeautifulSoup) -> Iterator[str]:
    cells = (cell.get_text().strip() for cell in page.select("table.dataframe td"))
    if any(text == "..." or (len(text) > 45 and text.endswith("...")) for text in cells):
        yield (
            "pandas shortened this table. To show it whole, first call pd.set_option('display.max_rows', None), and"
            " likewise for display.max_columns and display.max_colwidth."
        )
    styles = [
        *(tag.get_text() for tag in page.find_all("style")),
        *(str(tag["style"]) for tag in page.select("[style]")),
    ]
    if page.find("input") or any(re.search(r"color|background|line-through", style) for style in styles):
        yield "Its colours, strike-through and tick boxes are not in the report. Put what they mean into words."


def _pieces(parent: Tag, caption: str) -> Iterator[Block]:
    """Tables in the report's own style, and the text around them as it is."""

    def holds_table(node: Any) -> bool:
        return isinstance(node, Tag) and (node.name == "table" or node.find("table") is not None)

    for tabular, run in groupby(list(parent.children), holds_table):
        nodes: list[Any] = list(run)
        if tabular:
            for node in nodes:
                yield from tables_of(node, caption) if node.name == "table" else _pieces(node, caption)
        elif text := "".join(node.decode() if isinstance(node, Tag) else node.output_ready() for node in nodes).strip():
            yield {"kind": "html", "text": text}
