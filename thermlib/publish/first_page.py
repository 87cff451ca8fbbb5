"""The verdict of a whole report, and what stands under it on page one."""

from collections.abc import Mapping
from typing import Any

from thermlib.present.blocks import Callout, Text
from thermlib.present.cells import finding_callout, verdict_callout

Block = dict[str, Any]
_LINES = {
    ("pass", "tested"): "Each requirement judged below is shown to be met.",
    (
        "pass",
        "planned",
    ): "A test is yet to be run. If it goes as planned, each requirement below will be shown to be met.",
    ("fail", "tested"): "A requirement is shown not to be met.",
    ("inconclusive", "tested"): "The evidence does not show every requirement to be met.",
    ("none", None): "This report gives results, and judges no requirement.",
}
_NOT_ADEQUATE = "A test is yet to be run. Even if it goes as planned, not every requirement will be shown to be met."


def headline(results: Mapping[str, Any], verdicts: list[dict[str, Any]]) -> Block:
    outcome, basis = results["verdict"], results["basis"]
    alone = len(verdicts) == 1 and verdicts[0]["outcome"] == outcome
    reason = verdicts[0]["reason"] if alone else _LINES.get((outcome, basis), _NOT_ADEQUATE)
    return verdict_callout({"outcome": outcome, "basis": basis, "reason": reason}).to_json()


def first_page(
    results: Mapping[str, Any], verdicts: list[dict[str, Any]], key_numbers: Block | None, cautions: list[str]
) -> list[Block]:
    def findings(level: str) -> list[Callout]:
        shown = (each for each in results["findings"] if each["level"] == level)
        return [finding_callout(each) for each in shown if level != "note" or each.get("accepted")]

    said: list[Text | Callout] = list(map(verdict_callout, verdicts))
    if len(verdicts) == 1 and verdicts[0]["outcome"] == results["verdict"]:  # the headline has its reason
        said = [Text(verdicts[0]["bearing"])] if verdicts[0].get("bearing") else []
    above, below = (
        [*findings("critical"), *(Callout("warning", text) for text in cautions), *said],
        [*findings("warning"), *findings("note")],
    )
    return [*(each.to_json() for each in above), *filter(None, [key_numbers]), *(each.to_json() for each in below)]
