"""Recompute a report from what is attached to it. Nothing in the file is run, and nothing is written."""

import io
import json
import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pypdf import PdfReader

from thermlib import __version__
from thermlib.campaign.loading import parse_campaign
from thermlib.campaign.questions import SECTIONS
from thermlib.campaign.results import FORMAT, combine, heading
from thermlib.errors import InputError
from thermlib.inputs import limits
from thermlib.inputs.files import read_bytes
from thermlib.inputs.tables.layout import Content
from thermlib.publish.folder import digest

TOLERANCE = 1e-5
_WORDING = (".message", ".reason", ".title", ".subject", ".wanted", ".found", ".held")
"""Sentences may be reworded between versions; the numbers and codes beside them are compared."""


class Verification(NamedTuple):
    title: str
    verdict: str
    compared: int
    differences: list[str]
    changed_versions: list[str]
    omitted: list[str]
    """Sections of the campaign that the report leaves out."""
    edited: list[str]
    """Sections that came from an edited notebook, and so cannot be recomputed."""


def _attachments(path: Path) -> dict[str, bytes]:
    content = read_bytes(path, 4 * limits.FILE_BYTES)
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        attachments = PdfReader(io.BytesIO(content)).attachments
        return {name: attachments[name][0] for name in list(attachments)[:20]}
    except Exception:
        raise InputError(f"{path.name} cannot be read as a PDF. Give the report.pdf that thermlib wrote.") from None


def verify(path: Path, data: Sequence[Path] = ()) -> Verification:
    """`data` supplies files that the report was told not to attach."""
    files = _attachments(path) | {each.name: read_bytes(each) for each in data}
    try:
        stored = json.loads(files["results.json"])
        provenance, version = stored["provenance"], stored["format"]
        recorded = [
            (str(entry["file"]), str(entry["sha256"])) for entry in (provenance["campaign"], *provenance["data"])
        ]
        versions = dict(provenance["versions"])
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path.name} has no thermlib results attached. Printing or re-saving a PDF can drop them; ask for the"
            " original."
        ) from None
    if version != FORMAT:
        raise InputError(f"{path.name} holds results in format {version}, from a later thermlib. Upgrade thermlib.")

    by_digest, differences, found = {digest(content): content for content in files.values()}, [], []
    for name, expected in recorded:
        if expected not in by_digest and name not in files:
            raise InputError(
                f"{name} is not attached to {path.name}, as when 'attach_data' is false. Supply it with --data FILE."
            )
        if expected not in by_digest:
            differences.append(f"{name} is not the file that the results were computed from: its SHA-256 differs")
        found.append(Content(name, by_digest.get(expected) or files[name]))
    campaign = parse_campaign(found[0], None)
    campaign.files |= {
        name: content.data
        for name, content in zip(dict.fromkeys(campaign.data_files.values()), found[1:], strict=False)
    }
    edited = [name for name in SECTIONS if isinstance(stored.get(name), dict) and "edited" in stored[name]]
    sections = {
        name: stored[name] if name in edited else campaign.result(name).to_json() for name in SECTIONS if name in stored
    }
    try:
        fresh = combine(heading(campaign), sections)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"The results attached to {path.name} are damaged. Ask for the original.") from None
    checked, now = {key: value for key, value in stored.items() if key not in edited}, fresh["provenance"]["versions"]
    compared, differing = compare_results(checked, fresh, versions.get("thermlib") == __version__)
    changed = [
        f"{name} {versions[name]} (now {now[name]})" for name in now if versions.get(name, now[name]) != now[name]
    ]
    return Verification(
        fresh["title"],
        fresh["verdict"],
        compared,
        differences + differing,
        changed,
        [name for name in campaign.sections if name not in stored],
        edited,
    )


def compare_results(stored: dict[str, Any], fresh: dict[str, Any], wording: bool = False) -> tuple[int, list[str]]:
    """How many values were compared, and a line for each that differs. With `wording`, sentences count too."""
    pairs = list(_leaves("", {key: value for key, value in stored.items() if key != "provenance"}, fresh))
    pairs = [pair for pair in pairs if wording or not pair[0].endswith(_WORDING)]
    return len(pairs), [
        f"{where}: attached {json.dumps(old)}, recomputed {json.dumps(new)}"
        for where, old, new in pairs
        if not _same(old, new)
    ]


def _leaves(where: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each stored value beside its recomputed one. Keys that only a later version adds are passed over."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from _leaves(f"{where}.{key}".lstrip("."), value, new.get(key))
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"the number of {where}", len(old), len(new)
        for index, (one, other) in enumerate(zip(old, new, strict=False)):
            yield from _leaves(f"{where}[{index}]", one, other)
    else:
        yield where, old, new


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, float) and isinstance(old, int | float):
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=1e-9)
    return bool(old == new)
