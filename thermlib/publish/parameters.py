"""Between a campaign and a notebook's parameters, in both directions."""

import json
import os
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import psutil

from thermlib.errors import InputError
from thermlib.inputs.campaign import Campaign, load_campaign
from thermlib.inputs.files import read_bytes
from thermlib.inputs.settings.campaign import CampaignSettings
from thermlib.inputs.tables.layout import Content
from thermlib.inputs.yaml_file import parse_yaml
from thermlib.resources import example as example_file

KEYS = tuple(CampaignSettings.model_fields)

prepared: Campaign | None = None
"""In a kernel of `thermlib run`, the campaign as already read and analysed."""


def _plain(value: Any, as_typed: bool = False) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item, as_typed) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, as_typed) for item in value]
    if isinstance(value, float):
        return getattr(value, "typed", float(value)) if as_typed else float(value)
    return value if value is None or isinstance(value, str | int) else str(value)


def parameters_of(campaign: Campaign) -> dict[str, Any]:
    """Every key, so that what a campaign omits is never inherited from a notebook."""
    assert campaign.folder
    return {"campaign_file": str(campaign.folder / campaign.name)} | {
        key: _plain(campaign.values.get(key)) for key in KEYS
    }


@cache
def _papermill() -> tuple[list[str], Path] | None:
    """The arguments and folder of the papermill command that started this kernel, if one did."""
    try:
        for process in psutil.Process().parents()[:3]:
            command = process.cmdline()
            if any(Path(word).stem.lower() == "papermill" for word in command[:3]):
                moved = any(word.startswith("--cwd") for word in command)
                return command, Path(os.environ.get("PWD", ".") if moved else process.cwd())
    except psutil.Error:
        pass
    return None


def unattended() -> bool:
    return prepared is not None or _papermill() is not None


def _papermill_file() -> Path | None:
    """papermill passes a file's values but not its name, and the paths in it are relative to that file."""
    command, folder = _papermill() or ([], Path())
    words = [part for word in command for part in (word.split("=", 1) if word.startswith("--") else [word])]
    names = [name for flag, name in pairwise(words) if flag in ("-f", "--parameters_file")]
    return next((folder / name for name in names if (folder / name).is_file()), None)


def campaign_of(namespace: Mapping[str, Any], example: str | None) -> Campaign:
    given = {key: _plain(namespace[key]) for key in KEYS if namespace.get(key) is not None}
    named = namespace.get("campaign_file")
    if prepared is not None:
        own = parameters_of(prepared)
        if named in (None, own["campaign_file"]) and all(own[key] == value for key, value in given.items()):
            return prepared
    path = Path(named) if named else _papermill_file()
    if path is None and not given:
        if example is None:
            raise InputError("No campaign was given. Set campaign_file to its path.")
        return load_campaign(example_file(example))
    if path is None:
        campaign = _changed({}, given, "parameters.yaml", Path.cwd())
        names = campaign.data_files.values()
        if names and all(not Path(name).exists() and Path("params", name).exists() for name in names):
            campaign.folder = Path.cwd() / "params"  # where a project keeps its campaigns
        return campaign

    source = Content(path.name, read_bytes(path))
    values, lines = parse_yaml(source.data, source.name)
    passed = values
    if not named:  # papermill reads YAML 1.1, in which 1.10 is 1.1 and NO is false; the file itself is the authority
        from papermill.iorw import read_yaml_file

        passed = read_yaml_file(str(path.absolute()))
    if changes := {key: value for key, value in given.items() if value != _plain(passed.get(key))}:
        return _changed(values, changes, f"{path.stem}.changed.yaml", path.absolute().parent)
    return Campaign(values, path.absolute().parent, source, lines)


def _changed(values: dict[str, Any], changes: dict[str, Any], name: str, folder: Path) -> Campaign:
    """A campaign that no file holds is written out, so that its report can still be traced and verified."""
    merged = _plain(values | changes, as_typed=True)
    return Campaign(merged, folder, Content(name, json.dumps(merged, indent=2, ensure_ascii=False).encode()))
