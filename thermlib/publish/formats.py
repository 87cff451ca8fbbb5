"""A document as HTML and as PDF."""

import base64
import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
import typst
from markupsafe import Markup

from thermlib.errors import ReportError
from thermlib.present.templates import html_environment, typst_environment
from thermlib.publish import markup, mending
from thermlib.publish.contents import Document, unbroken
from thermlib.publish.first_page import headline
from thermlib.publish.fonts import CONTROLS, REPLACEMENT, fonts_for
from thermlib.wording import series

_SUFFIXES = {"image/png": "png", "image/jpeg": "jpg", "image/svg+xml": "svg"}
_TYPES = {".json": "application/json", ".yaml": "application/yaml", ".yml": "application/yaml", ".csv": "text/csv"}


def headline_of(document: Document) -> dict[str, Any]:
    assert document.results
    found = headline(document.results, document.verdicts)
    return found | {"text": unbroken(found["text"])}


def signatories(document: Document) -> list[list[str]]:
    named = [["Prepared by", document.details["author"] or ""], ["Approved by", document.details["approver"] or ""]]
    return list(document.record.get("signatories") or named)


def in_the_pdfs_typeface(svg: str) -> str:
    """Libertinus is narrower and smaller than the face that a figure was laid out in, so it is set larger."""
    svg = svg.replace("'DejaVu Sans', 'Verdana', sans-serif", "'Libertinus Serif', 'DejaVu Sans'")
    return CONTROLS.sub(
        "", re.sub(r"(font(?:-size)?: )([\d.]+)px", lambda size: f"{size[1]}{float(size[2]) * 1.14:.2f}px", svg)
    )


def _context(document: Document, target: str) -> dict[str, Any]:
    body = [dict(block) for block in document.body]
    marked = [block for block in body if "nodes" in block]
    for block, text in zip(marked, markup.write([block["nodes"] for block in marked], target), strict=True):
        block["markup"] = Markup(text)
    return {
        "title": document.title,
        "document": dict(document.details),
        "results": document.results,
        "verdicts": document.verdicts,  # this and the next serve users' own templates
        "key_numbers": document.key_numbers,
        "headline": document.results and headline_of(document),
        "record": document.record | {"signatories": signatories(document)},
        "facts": document.facts,
        "first_page": document.first_page,
        "key_figure": document.key_figure and dict(document.key_figure),
        "body": body,
        "appendices": document.appendices,
    }


def _render(environment: Callable[..., jinja2.Environment], base: str, own: str | None, context: dict[str, Any]) -> str:
    try:
        template = environment({"own": own} if own else {}).get_template("own" if own else base)
        return CONTROLS.sub("", template.render(context))
    except Exception as error:
        if not own:
            raise
        line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise ReportError(
            f"The campaign's template{line}: {error}. It should start with {{% extends '{base}' %}}."
        ) from None


def _unconverted(context: dict[str, Any]) -> list[str]:
    """pandoc leaves a formula that it cannot read as text, between dollar signs."""
    blocks = (block for block in context["body"] if any(markup.formulae(block.get("nodes"))))
    return [mending.unconverted(block) for block in blocks if _as_typed(block)]


def _as_typed(block: dict[str, Any]) -> bool:
    text = str(block["markup"])
    return bool(re.search(r'<span class="math \w+">\$|\\\$[^$]*\\\\[A-Za-z]', text))


def to_html(document: Document) -> tuple[bytes, list[str]]:
    """The page and any warnings."""
    context = _context(document, "html")
    page = _render(html_environment, "report.html.j2", document.templates.get("html"), context)
    return page.encode(), _unconverted(context)


class _RefusedError(ReportError):
    """Typst could not set the document."""


def to_pdf(document: Document) -> tuple[bytes, list[str]]:
    """The PDF and any warnings."""
    try:
        return _typeset(document)
    except _RefusedError:
        body, mended = mending.mended(document.body, _can_draw)
    pdf, warnings = _typeset(replace(document, body=body))
    return pdf, [*mended, *warnings]


def _can_draw(image: dict[str, Any]) -> bool:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as root:
        name = f"picture.{_SUFFIXES[image['type']]}"
        Path(root, name).write_bytes(base64.b64decode(image["data"]))
        Path(root, "main.typ").write_text(f'#image("{name}")')
        try:
            typst.compile(str(Path(root, "main.typ")), root=root, ignore_system_fonts=True)
        except typst.TypstError:
            return False
    return True


def _typeset(document: Document) -> tuple[bytes, list[str]]:
    """Typst sees one scratch folder, which holds the report's own parts and nothing else."""
    context = _context(document, "typst")
    drawings: dict[str, str] = {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        root = Path(scratch, "report")
        root.mkdir()
        logo = context["document"]["logo"] = context["document"]["logo"] and dict(context["document"]["logo"])
        for index, image in enumerate(
            [
                *filter(None, [logo, context["key_figure"]]),
                *(block for block in context["body"] if block["kind"] == "figure"),
            ]
        ):
            image["file"] = f"figure-{index}.{_SUFFIXES.get(image.get('type', ''), 'svg')}"
            if "svg" in image:
                drawings[image["file"]] = in_the_pdfs_typeface(image["svg"])
            else:
                (root / image["file"]).write_bytes(base64.b64decode(image["data"]))
        context["attachments"] = []
        for index, (name, content) in enumerate(document.attachments.items()):
            (root / f"attachment-{index}").write_bytes(content)
            kind = _TYPES.get(Path(name).suffix.lower(), "application/octet-stream")
            context["attachments"].append({"name": name, "file": f"attachment-{index}", "type": kind})
        sources = drawings | {
            "main.typ": _render(typst_environment, "report.typ.j2", document.templates.get("pdf"), context)
        }
        fonts, missing = fonts_for("".join(sources.values()), Path(scratch, "fonts"))
        for _ in range(20):
            for name, text in sources.items():
                (root / name).write_bytes(text.translate(dict.fromkeys(map(ord, missing), REPLACEMENT)).encode())
            try:
                pdf = typst.compile(str(root / "main.typ"), root=str(root), font_paths=fonts, pdf_standards=["a-3b"])
                break
            except typst.TypstError as error:
                # A font may have a character and still be one that PDF/A cannot embed.
                shown = re.search(r'the text `?"(.+?)"`? (could not be displayed|contains)', error.message)
                new = (
                    {letter for letter in shown[1] if not letter.isascii()} - missing - {REPLACEMENT} if shown else None
                )
                if not new:
                    raise _RefusedError(
                        f"The PDF could not be set: {error.message}. Check the logo, added cells and templates."
                    ) from None
                missing |= new
        else:
            raise ReportError(
                "The PDF could not be set: no installed font has many of its characters. Install one that does."
            )
    assert isinstance(pdf, bytes)
    letters = series(f"{letter} (U+{ord(letter):04X})" for letter in sorted(missing))
    warning = (
        f"No installed font has {letters}, so the PDF shows {REPLACEMENT} there. Install a font that does, and run"
        " again with --force."
    )
    return pdf, [*_unconverted(context), *([warning] if missing else [])]


def write(document: Document, kind: str) -> tuple[bytes, list[str]]:
    """The file in any format, and any warnings."""
    if kind in ("html", "pdf"):
        content, warnings = (to_html if kind == "html" else to_pdf)(document)
    else:
        from thermlib.publish import excel, word

        content, warnings = (word.to_docx if kind == "docx" else excel.to_xlsx)(document)
    return content, [*document.warnings, *warnings]
