"""What a report needs from its campaign and results, as JSON, so that an executed notebook is complete in itself."""

import base64
import hashlib
import io
import json
import re
import zlib
from pathlib import Path
from typing import Any

from PIL import Image

from thermlib.campaign import edits
from thermlib.campaign.loading import Campaign
from thermlib.campaign.results import heading
from thermlib.inputs.files import decode
from thermlib.life.outcome import Result
from thermlib.publish.appendix import data_blocks, provenance_blocks


def pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 1)).decode()


def unpack(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


def picture(content: bytes) -> dict[str, str] | None:
    """An image's type and base64 data, or None if it is none. All but PNG, JPEG and SVG become a PNG of one frame."""
    kinds = {"image/png": rb"\x89PNG", "image/jpeg": rb"\xff\xd8\xff", "image/svg+xml": rb"(?s).{0,2000}<svg[\s>]"}
    kind = next((kind for kind, start in kinds.items() if re.match(start, content)), None)
    if kind is None:
        try:
            converted = io.BytesIO()
            Image.open(io.BytesIO(content), formats=["GIF", "WEBP", "BMP", "TIFF"]).convert("RGBA").save(
                converted, "PNG"
            )
        except (OSError, ValueError, Image.DecompressionBombError):
            return None
        kind, content = "image/png", converted.getvalue()
    return {"type": kind, "data": base64.b64encode(content).decode()}


def front_matter(campaign: Campaign) -> dict[str, Any]:
    return campaign.remembered("front matter", lambda: _front_matter(campaign))


def _front_matter(campaign: Campaign) -> dict[str, Any]:
    document, head = campaign.settings.document, heading(campaign)
    logo = picture(campaign.read(document.logo, "document.logo").data) if document.logo else None
    if document.logo and logo is None:
        raise campaign.error("document.logo", f"{document.logo} is not a PNG, JPEG or SVG picture. Save it as one.")
    attached = [campaign.source]
    if document.attach_data:
        attached += dict.fromkeys(campaign.read(name, key) for key, name in campaign.data_files.items())
    notebooks = [
        {"file": Path(name).name, "sha256": hashlib.sha256(campaign.read(name, f"notebooks.{key}").data).hexdigest()}
        for key, name in campaign.settings.notebooks.items()
    ]
    details = {key: value for key, value in document if key != "template"}
    return {
        "kind": "campaign",
        "results": head,
        "document": details | {"date": document.date and document.date.isoformat(), "logo": logo},
        "templates": {
            kind: decode(campaign.read(name, f"document.template.{kind}").data, name)[0]
            for kind, name in document.template
            if name
        },
        "attachments": [{"name": content.name, "data": pack(content.data)} for content in attached],
        "appendices": [
            {"title": title, "blocks": [block.to_json() for block in blocks]}
            for title, blocks in (
                ("Data", data_blocks(campaign)),
                ("Provenance", provenance_blocks(head["provenance"], notebooks)),
            )
            if blocks
        ],
    }


def result_record(campaign: Campaign | None, result: Result) -> dict[str, Any]:
    changes = edits.departures(campaign, result) if campaign else []
    results = result.to_json() | ({} if changes is None else {"edited": changes})
    return {
        "kind": "result",
        "section": result.section,
        "campaign": front_matter(campaign)["results"]["provenance"]["campaign"] if campaign else None,
        "confidence": result.confidence,
        "results": json.dumps(results),  # as text, because a notebook file sorts keys
        "summary": result.views().summary(result),
        "files": result.files(),
    }
