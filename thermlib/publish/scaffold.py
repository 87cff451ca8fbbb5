"""A new campaign folder: a copy of an example, or a campaign written for the user's own file."""

import json
import math
from pathlib import Path

import numpy as np

from thermlib.campaign.loading import load_campaign
from thermlib.errors import InputError
from thermlib.inputs.files import read_bytes
from thermlib.inputs.life_reader import life_data
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.tables.layout import Content
from thermlib.resources import TEMPLATES, example
from thermlib.units import ZERO_CELSIUS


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


def for_data(folder: Path, path: Path) -> tuple[Path, str | None]:
    """The campaign, and what the user must still settle before it can run."""
    content, problem = read_bytes(path), None
    inside = path.resolve().is_relative_to(folder.resolve())
    name = path.resolve().relative_to(folder.resolve()).as_posix() if inside else f"data/{path.name}"
    try:
        data = life_data(Content(path.name, content), DataSettings(file=name))
    except InputError as error:
        data, problem = None, str(error)
    stresses = [column for column, values in data.stresses.items() if np.ptp(values) > 0] if data else []
    text = (
        (TEMPLATES / "campaign.yaml.txt")
        .read_text("utf-8")
        .format(
            title=_quoted(f"Thermal life test: {path.stem}"),
            file=_quoted(name),
            use=f"{math.floor((data.kelvin.min() - ZERO_CELSIUS - 20) / 5) * 5} C" if data else "130 C",
            stress=_quoted(stresses[0]) if stresses else "volts",
            life="2000 cycles" if data and data.unit == "cycles" else "20000 h",
            compare="" if data and len(data.materials) > 1 else "# ",
            reference=_quoted(data.materials[0]) if data and len(data.materials) > 1 else "Material A",
        )
    )
    _write(folder, {f"{path.stem}.yaml": text.encode(), name: content})
    return folder / f"{path.stem}.yaml", problem


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
