"""Page one: the verdict, a row for each requirement, and the findings that bear on them."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from thermlib.present.blocks import Callout, Table
from thermlib.present.cells import finding_callout, verdict_callout
from thermlib.publish.contents import Block
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import (
    DOWN,
    UP,
    about,
    amount,
    celsius,
    duration,
    given,
    number,
    plain,
    series,
    share_bound,
    stated_percent,
)

Verdict = Mapping[str, Any]
_MOST_ROWS = 10
_ADEQUATE = "A test is yet to be run. If it goes as planned, each requirement below will be shown to be met."
_NOT_ADEQUATE = "A test is yet to be run. Even if it goes as planned, not every requirement will be shown to be met."
_LINES = {
    ("pass", "tested"): "Each requirement below is shown to be met.",
    ("pass", "planned"): _ADEQUATE,
    ("fail", "tested"): "A requirement is shown not to be met.",
    ("inconclusive", "tested"): "The evidence does not show every requirement to be met.",
    ("none", None): "This report gives results, and judges no requirement.",
}
_MARGINS = ("oven_error_k", "activation_energy_fall_ev", "use_temperature_rise_k")


def headline(results: Mapping[str, Any], verdicts: Sequence[Verdict]) -> Block:
    outcome, basis = results["verdict"], results["basis"]
    alone = len(verdicts) == 1 and verdicts[0]["outcome"] == outcome
    reason = verdicts[0]["reason"] if alone else _LINES.get((outcome, basis), _NOT_ADEQUATE)
    return verdict_callout({"outcome": outcome, "basis": basis, "reason": reason}).to_json()


def _required_and_shown(verdict: Verdict) -> list[str]:
    unit, form, required = verdict["unit"], verdict.get("form"), verdict["required"]
    at_most = (form == "most") != (verdict.get("refuting") is not None)
    bound, way = verdict.get("refuting") or verdict["shown"], UP if at_most else DOWN
    wanted = "≤" if form == "most" else "≥"
    if unit in ("h", "cycles") and verdict["basis"] == "planned":
        return [f"{wanted} {duration(required, unit)}", f"{plain(bound)} {unit} planned"]
    if form == "share":
        stated, shown = stated_percent(required), share_bound(bound or 0, way)
    elif unit == "°C":
        stated, shown = celsius(required + ZERO_CELSIUS), celsius((bound or 0) + ZERO_CELSIUS, 1, way)
    else:
        stated, shown = given(required, unit).strip(), amount(bound or 0, unit, way).strip()
    if bound is None:
        shown = "none"
    elif verdict["basis"] == "planned":
        shown = f"{shown} by plan"
    elif bound:
        shown = f"{'≤' if at_most else '≥'} {shown}"
    return [f"{wanted} {stated}", shown]


def _margins(verdicts: Sequence[Verdict]) -> list[str]:
    """The least of each."""
    found = [each["overturned_by"] for each in verdicts if each.get("overturned_by")]
    least = (min((abs(each[key]) for each in found if each[key] is not None), default=None) for key in _MARGINS)
    return [("–" if size is None else number(size, 2, DOWN)) if found else "" for size in least]


def _row(verdict: Verdict) -> list[str]:
    name = about(verdict["material"], verdict["name"])
    return [name, *_required_and_shown(verdict), verdict_callout(verdict).label, *_margins([verdict])]


def _slack(verdict: Verdict) -> tuple[int, float]:
    ratio = (verdict["shown"] or 0) / (verdict["required"] or 1)
    rank = ["fail", "inconclusive", "pass"].index(verdict["outcome"])
    return rank, -ratio if verdict.get("form") == "most" else ratio


def requirements(verdicts: Sequence[Verdict], confidence: str, most: int = _MOST_ROWS) -> Table | None:
    """Where there are too many for the page, only the worst materials of each requirement have rows of their own."""
    if not verdicts or not all("name" in each for each in verdicts):
        return None
    groups = [list(group) for _, group in groupby(verdicts, lambda each: each["name"])]
    room = max(most // len(groups), 2) if len(verdicts) > most else len(verdicts)
    rows, tones = [], []
    for group in groups:
        ranked = sorted(group, key=_slack) if len(group) > room else group
        own, rest = (ranked[: room - 1], ranked[room - 1 :]) if len(group) > room else (ranked, [])
        rows += [_row(each) for each in own]
        tones += [verdict_callout(each).tone for each in own]
        for word, alike in groupby(rest, lambda each: verdict_callout(each).label):
            others = list(alike)
            label = f"{len(others)} other materials, at worst" if len(others) > 1 else _row(others[0])[0]
            rows.append([label, *_required_and_shown(others[0]), word, *_margins(others)])
            tones.append(verdict_callout(others[0]).tone)
    header = ["Requirement", "Required", "Shown", "Verdict", "Oven\nerror (K)", "Fall in\nEₐ (eV)", "Rise in\nuse (K)"]
    note = f"What is shown is a one-sided {confidence} bound, or what a plan would give."
    if not any(row[4] for row in rows):
        return Table("", header[:4], [row[:4] for row in rows], "wrrl", note, tones=tuple(tones))
    note += (
        " A favourable verdict would be overturned by that error in one oven, by that fall in the activation energy"
        " Eₐ, or by that rise in the use temperature."
    )
    note += " A dash means that no such error would do it." if any("–" in row[4:] for row in rows) else ""
    return Table("", header, rows, "wrrlrrr", note, tones=tuple(tones))


def findings(found: Sequence[Mapping[str, Any]], materials: set[str]) -> tuple[list[Callout], set[str]]:
    """Critical findings, then warnings, each kind once; and the texts that thereby stand in full."""
    kinds: dict[tuple[str, str], list[Mapping[str, Any]]] = {}
    for each in found:
        if each["level"] != "note" or each.get("accepted"):
            kinds.setdefault((each["level"], each["code"]), []).append(each)
    callouts, said = [], set()
    for first, *others in kinds.values():
        whose = [
            max((name for name in materials if each["message"].startswith(f"{name}: ")), key=len, default="")
            for each in others
        ]
        merged = bool(others) and (all(whose) or len(others) > 1)
        for each in [first] if merged else [first, *others]:
            callouts.append(finding_callout(each))
            said.add(callouts[-1].printed or "")
        if merged:
            more = (
                f"Likewise {series(dict.fromkeys(whose), 3)}." if all(whose) else f"{len(others)} more like it follow."
            )
            callouts[-1] = Callout(callouts[-1].tone, f"{callouts[-1].text} {more}", callouts[-1].label)
    return callouts, said
