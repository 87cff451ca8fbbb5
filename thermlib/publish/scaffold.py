"""A new campaign folder: a copy of an example, or a campaign written for the user's own file."""

import math
import re
import textwrap
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermlib.campaign.loading import load_campaign
from thermlib.errors import Finding, InputError
from thermlib.inputs.degradation_reader import degradation_data
from thermlib.inputs.files import read_bytes
from thermlib.inputs.kinds import Kind, kind_of
from thermlib.inputs.life_reader import life_data
from thermlib.inputs.logger import read_logger
from thermlib.inputs.reading import Reading
from thermlib.inputs.settings.data import DataSettings, DegradationSettings
from thermlib.inputs.settings.files import Logger
from thermlib.inputs.tables.sources import Content
from thermlib.inputs.tables.table import quoted
from thermlib.resources import TEMPLATES, example
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import series

_PLACEHOLDERS = {
    "use": "130 C",
    "stress": "volts",
    "life": "20000 h",
    "compare": "# ",
    "reference": "Material A",
    "end_point": "50%",
    "bench": "125 C",
}


def _write(folder: Path, files: dict[str, bytes]) -> None:
    """All or nothing, and never over a file with other content."""
    for name, content in files.items():
        if (folder / name).exists() and (name.endswith(".yaml") or read_bytes(folder / name) != content):
            raise InputError(f"{folder / name} already exists, and was left as it is. Choose another folder.")
    for name, content in files.items():
        if not (folder / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def from_example(folder: Path, name: str) -> Path:
    campaign = load_campaign(example(name))
    campaign.digests()
    _write(folder, {campaign.name: campaign.source.data} | campaign.files)
    return folder / campaign.name


class Scaffold(NamedTuple):
    path: Path
    kind: str
    """In words."""
    to_set: str
    """The keys that the user has yet to set."""
    doubts: list[Finding]
    problem: str | None
    """What must be settled before the campaign can run."""


def for_data(folder: Path, path: Path) -> Scaffold:
    content = Content(path.name, read_bytes(path))
    inside = path.resolve().is_relative_to(folder.resolve())
    name = path.resolve().relative_to(folder.resolve()).as_posix() if inside else f"data/{path.name}"
    kind, problem = kind_of(content), None
    fill, words, to_set = _KINDS[kind.name]
    fields = _PLACEHOLDERS | {"file": quoted(name), "property": quoted((kind.properties or [""])[0])}
    fields["others"] = f"    # or {series(map(quoted, kind.properties[1:]), word='or')}" if kind.properties[1:] else ""
    try:
        reading, found = fill(content, kind)
    except InputError as error:
        doubts, found, problem = [], {}, str(error)
    else:
        doubts = [finding for finding in reading.findings if finding.level != "note"]
    messages = [problem] if problem else [finding.message for finding in doubts]
    fields["doubts"] = "".join(_choice(message, 4 if kind.name == "log" else 2) for message in messages)
    sections = _template(f"campaign-{kind.name}").format(**fields | found)
    text = _template("campaign").format(title=quoted(f"Thermal life test: {path.stem}"), sections=sections)
    _write(folder, {f"{path.stem}.yaml": text.encode(), name: content.data})
    return Scaffold(folder / f"{path.stem}.yaml", words, to_set, doubts, problem)


def _template(name: str) -> str:
    return (TEMPLATES / f"{name}.yaml.txt").read_text("utf-8")


def _choice(message: str, indent: int) -> str:
    """A doubt as a comment, and below it each line that would settle it."""
    cures = [cure for cure in re.findall(r"`([^`]+)`", message) if not cure.startswith("accept:")]
    lines = [f"## {line}" for line in textwrap.wrap(message, 110)] + [f"# {cure}" for cure in cures]
    return "".join(f"{' ' * indent}{line}\n" for line in lines)


def _below(kelvin: np.ndarray) -> str:
    return f"{math.floor((np.nanmin(kelvin) - ZERO_CELSIUS - 20) / 5) * 5} C"


def _life(content: Content, kind: Kind) -> tuple[Reading, dict[str, str]]:
    data = life_data(content, DataSettings(file=""))
    fields = ({"use": _below(data.kelvin)} if data.kelvin.any() else {}) | (
        {"life": "2000 cycles"} if data.unit == "cycles" else {}
    )
    if stresses := [column for column, values in data.stresses.items() if np.ptp(values) > 0]:
        fields["stress"] = quoted(stresses[0])
    if len(data.materials) > 1:
        fields |= {"compare": "", "reference": quoted(data.materials[0])}
    return data.reading, fields


def _degradation(content: Content, kind: Kind) -> tuple[Reading, dict[str, str]]:
    data = degradation_data(content, DegradationSettings(file="", property=kind.properties[0]))
    first, last = (data.value[data.hours == time].mean() for time in (data.hours.min(), data.hours.max()))
    fields = {"use": _below(data.kelvin)}
    if last > first or first <= 0 or not (data.unaged or data.hours.min() == 0):
        fields["end_point"] = f"{{value: {(first + last) / 2:.2g}}}"
    return data.reading, fields


def _log(content: Content, kind: Kind) -> tuple[Reading, dict[str, str]]:
    mission, reading = read_logger(content, Logger(file=""))
    return reading, {"bench": f"{max(125, math.ceil((mission.high.max() - ZERO_CELSIUS + 20) / 25) * 25)} C"}


_KINDS = {
    "life": (_life, "life data", "'use' and 'requirement'"),
    "degradation": (_degradation, "readings of a property", "'end_point', 'use' and 'requirement'"),
    "log": (_log, "temperatures in service", "'life', 'activation_energy' and 'bench'"),
}
