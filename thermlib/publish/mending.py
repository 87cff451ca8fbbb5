"""Formulae and pictures that Typst refuses: mended where that can be done, and else replaced."""

import copy
import re
from collections.abc import Callable

import typst

from thermlib.publish import markup
from thermlib.publish.contents import Block
from thermlib.publish.document import warning
from thermlib.publish.outputs import placeholder

_TEXT_OR_NAME = re.compile(r'"(?:\\.|[^"\\])*"|(?<![#\w.])([a-zA-Z]{2,}(?:\.[a-zA-Z]+)*)')


def compiles(source: str) -> bool:
    try:
        typst.compile(source.encode(), font_paths=typst.Fonts(include_system_fonts=False))
    except typst.TypstError:
        return False
    return True


def _with_characters(formula: str) -> str:
    """pandoc may know a symbol by a name that Typst has since dropped, but the character itself always serves."""
    names = sorted({name for name in _TEXT_OR_NAME.findall(formula) if name and not compiles(f"${name}$")})
    known = dict(zip(names, markup.characters(names), strict=True))
    return _TEXT_OR_NAME.sub(lambda match: known.get(match[1]) or match[0], formula)


def unconverted(block: Block) -> str:
    return warning(block["place"], "A formula cannot be typeset, and is shown as it was typed. Simplify its LaTeX.")


def mended(body: list[Block], can_draw: Callable[[Block], bool]) -> tuple[list[Block], list[str]]:
    """The blocks as Typst can set them, and a warning for each that had to give way."""
    body, warnings = copy.deepcopy(body), []
    found = [(block, formula) for block in body for formula in markup.formulae(block.get("nodes"))]
    written = markup.write([[{"t": "Plain", "c": [formula]}] for _, formula in found], "typst")
    for (block, formula), text in zip(found, written, strict=True):
        if compiles(text):
            continue
        if compiles(text := _with_characters(text)):
            formula.update(t="RawInline", c=["typst", text])
        else:
            formula.update(t="Code", c=[["", [], []], formula["c"][1]])
            warnings.append(unconverted(block))
    for index, block in enumerate(body):
        if block["kind"] == "figure" and "data" in block and not can_draw(block):
            body[index] = placeholder("A picture", "Save it again as a PNG.")
            warnings.append(warning(block["place"], body[index]["problem"]))
    return body, warnings
