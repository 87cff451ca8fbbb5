"""The parts of a document that come from the campaign and the results, and not from the cells of a notebook."""

import json
from typing import Any

from thermlib.campaign.results import combine
from thermlib.present.audience import printed
from thermlib.present.blocks import Callout, Table
from thermlib.present.cells import verdict_callout
from thermlib.publish.contents import Block, Document, unbroken, with_units_kept
from thermlib.publish.editions import attached_results
from thermlib.publish.first_page import findings, requirements
from thermlib.publish.records import unpack
from thermlib.wording import series, stated_percent, verdict_word


def recorded(blocks: list[Block], document: Document) -> dict[str, Block]:
    """Each section's last record. The pages of a notebook that makes none, or several, may tell another story."""
    records: dict[str, Block] = {}
    for block in (block for block in blocks if block["kind"] == "result"):
        before = records.get(block["section"])
        if before and not before.get("campaigns_own"):
            block = block | {"rival": before.get("rival") or before["results"] != block["results"]}
        records[block["section"]] = block
    for name in (name for name, record in records.items() if record.get("campaigns_own")):
        caution = f"The notebook of the “{name}” section records no result, so the verdict is the campaign's own."
        document.cautions.append(f"{caution} That section's pages may differ from it.")
        document.warnings.append(f"{caution} To use the notebook's, end it with notebook.record(result).")
    return records


def add_campaign(document: Document, front: Block, records: dict[str, Block]) -> set[str]:
    """The answer has the findings that stand on page one."""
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
    if omitted := [f"“{name}”" for name in front.get("sections", []) if name not in records]:
        caution = f"This is part of a report. It leaves out {series(omitted)}, and judges no requirement stated there."
        document.cautions.append(caution)
        document.warnings.append(caution)
    document.warnings += front.get("record", {}).get("doubts", [])
    whole = document.whole_results = combine(head, sections)
    shown = document.results = attached_results(whole, document.details.get("edition", "full"))
    if (shown["verdict"], shown["basis"]) != (whole["verdict"], whole["basis"]):
        word = verdict_word(shown["verdict"], shown["basis"])
        document.warnings.append(f"The customer's edition leaves out the budget, and so is headed “{word}”.")
    document.files["results.json"] = _json(
        whole if document.details["attach_data"] else attached_results(whole, "full")
    )
    for name, record in records.items():
        document.verdicts += shown[name]["verdicts"]
        document.files |= {file: text.encode() for file, text in record["files"].items()}
    document.record, document.templates = front.get("record", {}), front["templates"]
    document.word_styles = unpack(front["word_styles"]) if front.get("word_styles") else None
    for appendix in front["appendices"]:
        document.appendices += [
            {"kind": "heading", "level": 1, "text": appendix["title"]},
            *map(dict, appendix["blocks"]),
        ]
    _attach(document, front)
    return _summarise(document, list(records.values()))


def _json(results: dict[str, Any]) -> bytes:
    return (json.dumps(results, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _attach(document: Document, front: Block) -> None:
    assert document.results
    document.attachments = document.files | {"results.json": _json(document.results)}
    rows = [
        [name, "The results" if name == "results.json" else "A blank sheet for the test"] for name in document.files
    ]
    for attachment in front["attachments"]:
        name = attachment["name"]
        while name in document.attachments:
            name = f"_{name}"
        document.attachments[name] = unpack(attachment["data"])
        rows.append([name, attachment.get("holds", "An input")])
    document.appendices.append(
        Table("The files attached to the PDF of this report.", ["File", "Contents"], rows, "lw").to_json()
    )


def _summarise(document: Document, records: list[Block]) -> set[str]:
    """Key results stand on page one only if no requirement does, so that no bound has a rival there."""
    results, customer = document.results, document.details.get("edition") == "customer"
    assert results
    levels = {record.get("confidence", results["provenance"]["confidence"]) for record in records}
    kinds = sorted({"credible" if record.get("credible") else "confidence" for record in records})
    confidence = f"{' or '.join(map(stated_percent, sorted(levels)))} {' or '.join(kinds)}"
    if rows := [row[:3] for record in records for row in record["summary"] if not (customer and row[3:] == ["money"])]:
        ranges = any(" to " in row[2] for row in rows)
        note = f"Ranges are two-sided {confidence} bounds."
        note += " A verdict needs one side only, so its bound lies closer to the estimate." if document.verdicts else ""
        header = ["Key results", "Value", "Range or basis" if ranges else "Basis"]
        document.key_numbers = Table("", header, rows, "wrr", note if ranges else "").to_json()
    facts = [*document.record.get("facts", []), *(fact for record in records for fact in record.get("facts", []))]
    document.facts = [[label, unbroken(text)] for label, text in dict.fromkeys(map(tuple, facts))]
    document.key_figure = next((dict(record["figure"], caption="") for record in records if "figure" in record), None)
    names = {group["name"] for name in ("fit", "endurance") for group in results.get(name, {}).get("groups", [])}
    worded = [each | {"message": text} for each in results["findings"] if (text := printed(each))]
    callouts, said = findings(worded, names | {each.get("material", "") for each in document.verdicts})
    table = requirements(document.verdicts, confidence)
    several = document.verdicts if len(document.verdicts) > 1 else []  # a lone verdict is the headline
    rest = [table.to_json()] if table else [verdict_callout(each).to_json() for each in several]
    crowded = bool(document.key_numbers) and len(rows) > 12
    if document.key_numbers and not (table or crowded):
        rest.append(document.key_numbers)
    elif document.key_numbers and not (customer and table):
        document.body.append(document.key_numbers)
    leads = [
        Callout("planned", each["lead"], "Recommended" if each["section"] == "test_plan" else "Shown")
        for each in records
        if each.get("lead")
    ]
    critical, others = ([each for each in callouts if (each.tone == "critical") == wanted] for wanted in (True, False))
    cautions = [Callout("warning", text) for text in document.cautions]
    above, below = ([each.to_json() for each in part] for part in ([*critical, *leads], [*cautions, *others]))
    document.first_page = [with_units_kept(block) for block in (*above, *rest, *below)]
    return said
