"""Between a campaign and a notebook's parameters, in both directions."""

import os
import pickle
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from thermlib.campaign.loading import Campaign, campaign_from, load_campaign
from thermlib.campaign.settings import CampaignSettings
from thermlib.campaign.values import merged, plain
from thermlib.campaign.yaml_file import parse_yaml
from thermlib.errors import InputError
from thermlib.inputs.files import read_bytes
from thermlib.inputs.tables.sources import Content
from thermlib.publish.folder import PREPARED
from thermlib.resources import example as example_file
from thermlib.stats import memory

KEYS = tuple(CampaignSettings.model_fields)


def prepare(campaign: Campaign, first: str, path: Path) -> None:
    """Spare the kernels from reading and simulating again. `first` is the report's first notebook."""
    path.write_bytes(pickle.dumps((campaign, first, memory.outcomes)))


@cache
def _handed_over() -> tuple[Campaign | None, str | None]:
    if PREPARED not in os.environ:
        return None, None
    campaign, first, outcomes = pickle.loads(Path(os.environ[PREPARED]).read_bytes())
    memory.outcomes.update(outcomes)
    return campaign, first


def prepared() -> Campaign | None:
    return _handed_over()[0]


def leads(section: str) -> bool:
    """Whether a section may be the first of its report, whose key figure goes on page one."""
    return _handed_over()[1] in (None, section)


def parameters_of(campaign: Campaign) -> dict[str, Any]:
    """Every key, so that what a campaign omits is never inherited from a notebook."""
    assert campaign.folder
    return {"campaign_file": str(campaign.folder / campaign.name)} | {
        key: plain(campaign.values.get(key)) for key in KEYS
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
    return PREPARED in os.environ or _papermill() is not None


def _papermill_file() -> Path | None:
    """papermill passes a file's values but not its name, and the paths in it are relative to that file."""
    command, folder = _papermill() or ([], Path())
    words = [part for word in command for part in (word.split("=", 1) if word.startswith("--") else [word])]
    names = [name for flag, name in pairwise(words) if flag in ("-f", "--parameters_file")]
    return next((folder / name for name in names if (folder / name).is_file()), None)


def same(one: Any, other: Any) -> bool:
    """Whether two plain values are equal. A DataFrame equals nothing, since no file holds one."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    return not isinstance(one, pd.DataFrame) and not isinstance(other, pd.DataFrame) and bool(one == other)


def campaign_of(namespace: Mapping[str, Any], example: str | None) -> Campaign:
    given = {key: plain(namespace[key], key) for key in KEYS if namespace.get(key) is not None}
    named = namespace.get("campaign_file")
    if ready := prepared():
        own = parameters_of(ready)
        if named in (None, own["campaign_file"]) and all(same(own[key], value) for key, value in given.items()):
            return ready
    if isinstance(named, Mapping):
        return campaign_from(merged(plain(named), given), "parameters.yaml", Path.cwd())
    path = Path(named) if named else _papermill_file()
    if path is None and not given:
        if example is None:
            raise InputError("No campaign was given. Set campaign_file to its path.")
        return load_campaign(example_file(example))
    if path is None:
        campaign = campaign_from(given, "parameters.yaml", Path.cwd())
        names = [name for name in campaign.data_files.values() if name not in campaign.files]
        if names and all(not Path(name).exists() and Path("params", name).exists() for name in names):
            campaign.folder = Path.cwd() / "params"  # where a project keeps its campaigns
        return campaign

    source = Content(path.name, read_bytes(path))
    values, lines = parse_yaml(source.data, source.name)
    if not named:  # papermill reads YAML 1.1, in which 1.10 is 1.1 and NO is false; the file itself is the authority
        from papermill.iorw import read_yaml_file

        passed = read_yaml_file(str(path.absolute()))
        given = {key: value for key, value in given.items() if not same(value, plain(passed.get(key)))}
    changes = {key: value for key, value in given.items() if not same(value, plain(values.get(key)))}
    if not same(plain(changed := merged(values, changes)), plain(values)):
        return campaign_from(changed, f"{path.stem}.changed.yaml", path.absolute().parent)
    return Campaign(values, path.absolute().parent, source, lines)
