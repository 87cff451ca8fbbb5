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
from thermlib.publish.attachments import MANIFEST, restore
from thermlib.publish.differences import OTHER_DRAWS, compare_results
from thermlib.publish.editions import attached_results
from thermlib.publish.folder import digest
from thermlib.wording import series, verdict_word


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
    extracted: Sequence[str] = ()
    """Files that were not at hand, so that the attached extract was used."""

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
    files, supplied = _attachments(path), {each.name: read_bytes(each) for each in data}
    try:
        stored = json.loads(files["results.json"])
        provenance, version = stored["provenance"], stored["format"]
        recorded = [
            (str(entry["file"]), str(entry["sha256"])) for entry in (provenance["campaign"], *provenance["data"])
        ]
        versions, manifest = dict(provenance["versions"]), dict(json.loads(files.get(MANIFEST, "{}")))
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path.name} has no thermlib results attached. Printing or re-saving a PDF can drop them; ask for the"
            " original."
        ) from None
    if version != FORMAT:
        raise InputError(f"{path.name} holds results in format {version}, from a later thermlib. Upgrade thermlib.")

    for name, content in supplied.items():
        if not any(name == known or digest(content) == expected for known, expected in recorded):
            names = series(known for known, _ in recorded[1:]) or "no data file"
            raise InputError(f"{name} is not one of the files of {path.name}, which was computed from {names}.")
    inputs = _Inputs(path.name, files, supplied)
    try:
        name, expected = recorded[0]
        source = inputs.take(name, manifest["campaign"]["sha256"] if "campaign" in manifest else expected)
        try:
            campaign = parse_campaign(source, None)
        except InputError as error:
            if versions.get("thermlib") != first_release.VERSION or "is ambiguous" not in str(error):
                raise
            return Verification("", "", 0, inputs.differences, [f"The campaign is now refused. {error}"])
        extracted = _supply(campaign, inputs, recorded[1:], manifest)
        found = recomputed(stored, campaign, versions)
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, IndexError, ValueError):
        raise InputError(f"The results attached to {path.name} are damaged. Ask for the original.") from None
    return found._replace(differences=inputs.differences + found.differences, extracted=extracted)


class _Inputs:
    """The files that are attached or supplied, found by their digests."""

    def __init__(self, report: str, attached: dict[str, bytes], supplied: dict[str, bytes]) -> None:
        self.report, self.attached, self.supplied = report, attached, supplied
        self.differences: list[str] = []

    def is_supplied(self, name: str, expected: str) -> bool:
        return name in self.supplied or expected in map(digest, self.supplied.values())

    def take(self, name: str, expected: str) -> Content:
        files = self.supplied if self.is_supplied(name, expected) else self.attached
        content = next((content for content in files.values() if digest(content) == expected), None)
        if content is None and name not in files:
            raise InputError(
                f"{name} is not attached to {self.report}, as when 'attach_data' is false. Supply it with --data FILE."
            )
        if content is None:
            self.differences.append(f"{name} is not the file that the results were computed from: its SHA-256 differs")
        return Content(name, content or files[name])


def _supply(
    campaign: Campaign, inputs: _Inputs, recorded: list[tuple[str, str]], manifest: Mapping[str, Any]
) -> list[str]:
    """Give the campaign its data. The answer names the files for which an extract had to stand."""
    originals, extracted = dict(zip(dict.fromkeys(campaign.data_files.values()), recorded, strict=False)), []
    for key in dict.fromkeys(key.partition(".file")[0] for key in campaign.data_files):
        names = [name for full, name in campaign.data_files.items() if full.startswith(f"{key}.file")]
        if key in manifest and not any(inputs.is_supplied(*originals[name]) for name in names):
            restore(campaign, key, manifest[key], inputs.take(manifest[key]["file"], manifest[key]["sha256"]).data)
            extracted += [originals[name][0] for name in names]
        else:
            campaign.files |= {name: inputs.take(*originals[name]).data for name in names}
    return extracted


def recomputed(stored: Mapping[str, Any], campaign: Campaign, versions: Mapping[str, str]) -> Verification:
    names = [name for name in SECTIONS if name in stored]
    edited = [name for name in names if "edited" in stored[name]]
    head = heading(campaign, stored["provenance"]["data"])
    fresh = combine(head, {n: stored[n] if n in edited else campaign.result(n).to_json() for n in names})
    now = fresh["provenance"]["versions"]
    changed = {
        name: f"{name} {versions[name]} (now {now[name]})" for name in now if versions.get(name, now[name]) != now[name]
    }
    same_draws, corrections = not changed.keys() & {"numpy", "scipy"}, []
    if versions.get("thermlib") == first_release.VERSION:
        compared, differences = first_release.unfounded(stored, campaign, names, same_draws)
        corrections = [] if differences else first_release.corrected(stored, fresh, names)
    else:
        fresh = attached_results(fresh, campaign.settings.document.edition)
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
