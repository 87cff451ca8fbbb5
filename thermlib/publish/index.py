"""The page that lists a folder's reports. It gives a verdict only for a report that is known to be current."""

import contextlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from thermlib.errors import ThermlibError
from thermlib.publish.batch import Outcome
from thermlib.publish.folder import FORMATS, Request, read_stamp, replace_own, software, unchanged
from thermlib.wording import series, verdict_word

_MARK = '<meta name="generator" content="thermlib">'


def _failures(out: Path, requests: Sequence[Request], outcomes: Mapping[Request, Outcome]) -> list[dict[str, str]]:
    """Each campaign whose last run failed, in this batch or an earlier one. One that is gone is forgotten."""
    path, known = out / ".thermlib" / "failures.json", {}
    with contextlib.suppress(OSError, ValueError):
        known = {name: entry for name, entry in json.loads(path.read_bytes()).items() if (out / name).exists()}
    for request in requests:
        if isinstance(outcome := outcomes.get(request), ThermlibError):
            known[request.owner] = {"campaign": request.campaign.name, "error": str(outcome), "owner": request.owner}
        elif outcome:
            known.pop(request.owner, None)
    if path.parent.is_dir() or len(requests) > 1:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(known))
    return list(known.values())


def _entry(folder: Path, stamp: dict[str, Any], unsettled: set[str]) -> dict[str, Any]:
    outcome, home = stamp["outcome"], (folder.parent / stamp["campaign"]).parent
    changed = not unchanged(home, stamp["inputs"])
    word = verdict_word(outcome["verdict"], outcome.get("basis")).lower()
    tone = "planned" if (outcome["verdict"], outcome.get("basis")) == ("pass", "planned") else outcome["verdict"]
    if changed or stamp["campaign"] in unsettled or stamp.get("software") != software():
        word, tone = "out of date", "none"
    elif stamp.get("only"):
        word += f" ({series(stamp['only'])} only)"
    files = [name for name in (*reversed(FORMATS.values()), "results.json") if name in stamp["outputs"]]
    return outcome | {"folder": folder.name, "word": word, "tone": tone, "files": files}


def write_index(
    out: Path, requests: Sequence[Request], outcomes: Mapping[Request, Outcome]
) -> tuple[Path | None, list[str]]:
    """The index, which a lone campaign does not start; and word of any file that was in its way."""
    path = out / "index.html"
    if path.exists() and _MARK not in path.read_text("utf-8", "replace"):
        path = out / "thermlib-index.html"
    failures = _failures(out, requests, outcomes) if outcomes or path.exists() else []
    if len(outcomes) < 2 and not path.exists():
        return None, []
    from thermlib.present.templates import html_environment

    unsettled = {entry["owner"] for entry in failures} | {each.owner for each in requests if each not in outcomes}
    reports = [_entry(folder, stamp, unsettled) for folder in sorted(out.iterdir()) if (stamp := read_stamp(folder))]
    temporary = path.with_name(f".index-{os.getpid()}.html")
    page = html_environment().get_template("index.html.j2").render(reports=reports, failures=failures)
    temporary.write_text(page, "utf-8")
    return path, replace_own(temporary, path, out)
