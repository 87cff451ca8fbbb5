"""What a document leaves out for its reader: advice to the operator, withheld data, money and studies."""

import re
from collections.abc import Mapping
from typing import Any

from thermlib.campaign.questions import SECTIONS
from thermlib.life.verdicts import overall, overall_basis
from thermlib.present.audience import attached, printed
from thermlib.present.cells import is_money
from thermlib.publish.contents import Block

_STUDIES = {
    "forecast",
    "scenarios",
    "candidates",
    "least_squares",
    "thermal_index",
    "calibration",
    "one_at_a_time",
    "simulation",
    "hotelling",
    "constant",
    "published",
    "damage_mean",
    "sensitivity",
    "energy_sensitivity",
    "shape_sensitivity",
    "currency",
    "mean_of_life",
}
"""The keys of results.json that hold money, studies or other methods."""
_OF_STUDIES = {
    "forecast_in_tail",
    "no_forecast",
    "warranty_longer_than_life",
    "published_short",
    "published_refused",
    "routes_differ",
    "sorted_columns",
}


def _for_customers(finding: Mapping[str, Any]) -> bool:
    return bool(finding.get("accepted")) or (finding["level"] != "note" and finding["code"] not in _OF_STUDIES)


def _reworded(value: Any, customer: bool, key: str = "") -> Any:
    if key == "findings":
        kept = (
            each | {"message": (printed if customer else attached)(each)}
            for each in value
            if not customer or _for_customers(each)
        )
        return list({(each["level"], each["message"]): each for each in kept if each["message"]}.values())
    if isinstance(value, list):
        return [
            _reworded(item, customer)
            for item in value
            if not (customer and key in ("verdicts", "requirements") and is_money(item))
        ]
    if isinstance(value, dict) and key != "provenance":
        return {k: _reworded(item, customer, k) for k, item in value.items() if not (customer and k in _STUDIES)}
    return value


def attached_results(results: Mapping[str, Any], edition: str) -> dict[str, Any]:
    """results.json as a document's reader gets it. A customer's verdict is on the requirements that they are shown."""
    shown = _reworded(dict(results), edition == "customer")
    if len(shown["requirements"]) < len(results["requirements"]):
        for part in (shown[name] for name in SECTIONS if name in shown):
            judged = [(each["outcome"], each["basis"]) for each in part["verdicts"]]
            part |= {"verdict": overall([outcome for outcome, _ in judged]), "basis": overall_basis(judged)}
        judged = [(each["verdict"], each["basis"]) for each in shown["requirements"]]
        critical = any(each["level"] == "critical" and not each.get("accepted") for each in shown["findings"])
        shown |= {"verdict": overall([outcome for outcome, _ in judged], critical), "basis": overall_basis(judged)}
    return dict(shown)


def _without(block: Block, names: list[str]) -> Block:
    kept = [index for index, name in enumerate(block["columns"]) if name not in names]
    columns, *rows = ([row[index] for index in kept] for row in (block["columns"], *block["rows"]))
    return block | {"columns": columns, "rows": rows, "align": "".join(block["align"][index] for index in kept)}


def _as_printed(block: Block, details: Mapping[str, Any], said: set[str]) -> Block | None:
    if details.get("edition") == "customer" and (block.get("essential") is False or block.get("code") in _OF_STUDIES):
        return None
    if block.get("printed") is not None:  # a finding, which is said once
        text = block["printed"].replace("\u00a0", " ")
        if not text or text in said:
            return None
        said.add(text)
        return block | {"text": text}
    if block.get("raw") and not details["attach_data"]:
        block = _without(block, block["raw"])
    if block.get("classes") and details.get("insulation_classes"):
        return block | {"note": f"{block['note']} {block['classes']}"}
    return _without(block, ["Class supported"]) if block.get("classes") else block


def for_the_reader(blocks: list[Block], details: Mapping[str, Any], said: set[str]) -> list[Block]:
    """`said` has the findings that stand earlier, and grows. Prose goes if all that it led up to has gone."""
    shown = [_as_printed(block, details, said) for block in blocks]
    short = details.get("edition") == "customer"
    # Going backwards: whether each block was kept, since the last prose and since the last main heading.
    under_prose: list[bool] = []
    in_section: list[bool] = []
    for index, block in reversed(list(enumerate(blocks))):
        if block["kind"] != "markdown" or "optional" not in block:
            if block["kind"] != "aside" or not shown[index]:
                under_prose.append(bool(shown[index]))
                in_section.append(bool(shown[index]))
            continue
        opens = bool(re.match(r"#\s", block["text"]))
        kept = in_section if opens else under_prose
        if (short or block["optional"]) and kept and not any(kept):
            shown[index] = None
        under_prose, in_section = [], [] if opens else in_section
    return [block for block in shown if block]
