"""Recompute a report from what is attached to it. Nothing in the file is run, and nothing is written."""

import io
import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pypdf import PdfReader

from thermlib.campaign.loading import Campaign, parse_campaign
from thermlib.campaign.questions import SECTIONS
from thermlib.campaign.results import FORMAT, combine, heading
from thermlib.errors import InputError
from thermlib.inputs import limits
from thermlib.inputs.files import read_bytes
from thermlib.inputs.tables.sources import Content
from thermlib.publish import first_release
from thermlib.publish.differences import OTHER_DRAWS, compare_results
from thermlib.publish.folder import digest
from thermlib.wording import verdict_word


class Verification(NamedTuple):
    title: str
    verdict: str
    compared: int
    differences: list[str]
    """What does not follow from the attached data."""
    corrections: Sequence[str] = ()
    """What did follow under the release that made the report, but is corrected in this one."""
    exact: bool = True
    """False if simulation error was allowed."""
    changed_versions: Sequence[str] = ()
    omitted: Sequence[str] = ()
    """Sections of the campaign that the report leaves out."""
    edited: Sequence[str] = ()
    """Sections that came from an edited notebook, and so cannot be recomputed."""

    @property
    def holds(self) -> bool:
        return not (self.differences or self.corrections or self.edited)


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
    try:
        campaign = parse_campaign(found[0], None)
    except InputError as error:
        if versions.get("thermlib") != first_release.VERSION or "is ambiguous" not in str(error):
            raise
        return Verification("", "", 0, differences, [f"The campaign is now refused. {error}"])
    campaign.files |= {
        name: content.data
        for name, content in zip(dict.fromkeys(campaign.data_files.values()), found[1:], strict=False)
    }
    try:
        found_out = recomputed(stored, campaign, versions)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"The results attached to {path.name} are damaged. Ask for the original.") from None
    return found_out._replace(differences=differences + found_out.differences)


def recomputed(stored: Mapping[str, Any], campaign: Campaign, versions: Mapping[str, str]) -> Verification:
    names = [name for name in SECTIONS if name in stored]
    edited = [name for name in names if "edited" in stored[name]]
    fresh = combine(heading(campaign), {n: stored[n] if n in edited else campaign.result(n).to_json() for n in names})
    now = fresh["provenance"]["versions"]
    changed = {
        name: f"{name} {versions[name]} (now {now[name]})" for name in now if versions.get(name, now[name]) != now[name]
    }
    same_draws, corrections = not changed.keys() & {"numpy", "scipy"}, []
    if versions.get("thermlib") == first_release.VERSION:
        compared, differences = first_release.unfounded(stored, campaign, names, same_draws)
        corrections = [] if differences else first_release.corrected(stored, fresh, names)
    else:
        checked = {key: value for key, value in stored.items() if key not in edited}
        wording = same_draws and "thermlib" not in changed
        compared, differences = compare_results(checked, fresh, wording, 0.0 if same_draws else OTHER_DRAWS)
    return Verification(
        fresh["title"],
        verdict_word(fresh["verdict"], fresh["basis"]).lower(),
        compared,
        differences,
        corrections,
        same_draws and "thermlib" not in changed,
        list(changed.values()),
        [name for name in campaign.sections if name not in stored],
        edited,
    )
