"""What a report needs from its campaign and results, as JSON, so that an executed notebook is complete in itself."""

import base64
import io
import json
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from thermlib.campaign import edits
from thermlib.campaign.loading import Campaign
from thermlib.campaign.results import heading
from thermlib.inputs.files import decode
from thermlib.life.outcome import Result
from thermlib.present.cells import use_facts
from thermlib.publish.appendix import data_blocks, provenance_blocks
from thermlib.publish.attachments import attachments
from thermlib.publish.folder import digest
from thermlib.publish.pictures import photograph
from thermlib.publish.record_pages import record_json, references


def pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 1)).decode()


def unpack(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


def front_matter(campaign: Campaign) -> dict[str, Any]:
    return campaign.remembered("front matter", lambda: _front_matter(campaign))


def introduction(campaign: Campaign) -> str:
    return f"{campaign.settings.title}, from {campaign.name}"


def _front_matter(campaign: Campaign) -> dict[str, Any]:
    document, head = campaign.settings.document, heading(campaign)
    logo = photograph(campaign.read(document.logo, "document.logo").data) if document.logo else None
    if document.logo and logo is None:
        raise campaign.error("document.logo", f"{document.logo} is not a PNG, JPEG or SVG picture. Save it as one.")
    attached = attachments(campaign)
    notebooks = [
        {"file": Path(name).name, "sha256": digest(campaign.read(name, f"notebooks.{key}").data)}
        for key, name in campaign.settings.notebooks.items()
    ]
    details = {key: value for key, value in document if key != "template"}
    return {
        "kind": "campaign",
        "results": head,
        "sections": campaign.sections,
        "record": record_json(campaign),
        "document": details
        | {"insulation_classes": _is_insulation(campaign)}
        | {"date": document.date and document.date.isoformat(), "logo": logo},
        "templates": {
            kind: decode(campaign.read(name, f"document.template.{kind}").data, name)[0]
            for kind, name in document.template
            if name and kind != "docx"
        },
        "word_styles": document.template.docx and pack(_word_styles(campaign, document.template.docx)),
        "attachments": [{"name": each.name, "holds": each.holds, "data": pack(each.data)} for each in attached],
        "appendices": [
            {"title": title, "blocks": [block.to_json() for block in blocks]}
            for title, blocks in (
                ("Data", data_blocks(campaign)),
                ("References", references(campaign)),
                ("Provenance", provenance_blocks(head["provenance"], notebooks)),
            )
            if blocks
        ],
    }


def _is_insulation(campaign: Campaign) -> bool:
    settings = campaign.settings
    if settings.document.insulation_classes is not None:
        return settings.document.insulation_classes
    names = [
        settings.title,
        settings.record.item.description or "",
        *(campaign.life_data.materials if settings.data else []),
    ]
    names += campaign.degradation.materials if settings.endurance else []
    return bool(
        re.search(
            r"insulat|isolier|isolant|motorette|winding|enamel|magnet wire|varnish|绝缘|絶縁", " ".join(names), re.I
        )
    )


def _word_styles(campaign: Campaign, name: str) -> bytes:
    content = campaign.read(name, "document.template.docx").data
    if not (zipfile.is_zipfile(io.BytesIO(content)) and b"word/styles.xml" in content):
        raise campaign.error("document.template.docx", f"{name} is not a Word document. Save it as docx.")
    return content


def result_record(campaign: Campaign | None, result: Result) -> dict[str, Any]:
    changes = edits.departures(campaign, result) if campaign else []
    results = result.to_json() | ({} if changes is None else {"edited": changes})
    return {
        "kind": "result",
        "section": result.section,
        "campaign": front_matter(campaign)["results"]["provenance"]["campaign"] if campaign else None,
        "confidence": result.confidence,
        "credible": result.credible,
        "results": json.dumps(results),  # as text, because a notebook file sorts keys
        "summary": result.views().summary(result),
        "facts": [*use_facts(result.terms.service), *result.views().facts(result)],
        "lead": result.views().lead(result),
        "files": result.files(),
    }
