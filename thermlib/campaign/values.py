"""A campaign's keys as Python gives them: made plain, and laid over those of a file."""

import datetime
import numbers
import os
from collections.abc import Mapping
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from thermlib.errors import InputError
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.tables.grid import frame_as_csv

_ALTERNATIVES = {
    "use": ({"temperature"}, {"profile"}),
    "requirement": ({"life"}, {"thermal_index"}),
    "activation_energy": ({"value"}, {"mean", "sd"}, {"median", "cv"}),
    "probabilistic_af": ({"activation_energy"}, {"q10"}),
    "qualification": ({"activation_energy"}, {"q10"}),
    "planning_values": ({"shape"}, {"sigma"}),
}
"""Within these blocks, a key of one set displaces those of the others."""
_KEYED_BY_DATA = ("stresses", "laws", "steps", "status_codes", "own_temperatures", "by_temperature")


def plain(value: Any, key: str = "", files: dict[str, bytes] | None = None, as_typed: bool = False) -> Any:
    """The value in JSON's types. A DataFrame moves to `files` and leaves its name; without `files`, it stays."""
    if isinstance(value, pd.DataFrame):
        if files is None:
            return value
        name = f"{key.removesuffix('.file').rpartition('.')[2]}_frame.csv"
        if name in files:  # one of a list
            name = name.replace(".csv", f"_{len(files) + 1}.csv")
        files[name] = frame_as_csv(value)
        return name if key.endswith(".file") else {"file": name}
    if isinstance(value, Mapping):
        return {str(k): plain(item, f"{key}.{k}".lstrip("."), files, as_typed) for k, item in value.items()}
    if isinstance(value, list | tuple) and key == "data":
        return {"file": plain(value, "data.file", files, as_typed)}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Series):
        return [plain(item, key, files, as_typed) for item in value]
    if isinstance(value, os.PathLike):
        return {"file": os.fspath(value)} if key == "use.profile" else os.fspath(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return getattr(value, "typed", float(value)) if as_typed else float(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, datetime.date | numbers.Number):
        return str(value)
    raise InputError(
        f"{key}: A campaign holds text, numbers, lists, dicts, paths and DataFrames, not a {type(value).__name__}."
        " If this is a variable of your own in a notebook, give it another name."
    )


def plain_values(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, bytes]]:
    files: dict[str, bytes] = {}
    return plain(given, files=files, as_typed=True), files


def _is_text(value: object) -> bool:
    return all(isinstance(item, str) for item in (value if isinstance(value, list) else [value]))


def merged(base: Any, changes: Any, key: str = "") -> Any:
    """`changes` laid over `base`, key by key at every depth. A value of None removes its key."""
    if key in ("data", "bench") and isinstance(base, str) and isinstance(changes, dict):
        base = {"file" if key == "data" else "temperature": base}
    if not isinstance(changes, dict):
        return changes
    kept = dict(base) if isinstance(base, dict) and (changes or key not in _KEYED_BY_DATA) else {}
    if "file" in changes and not (_is_text(changes["file"]) and changes["file"] == kept.get("file")):
        # Units, codes and exclusions were said of the old file.
        kept = {name: value for name, value in kept.items() if name not in DataSettings.model_fields}
    if key in _ALTERNATIVES:
        given = {name for name, value in changes.items() if value is not None}
        for one, other in permutations(_ALTERNATIVES[key], 2):
            kept = {name: value for name, value in kept.items() if not (given & one and name in other)}
    for name, value in changes.items():
        if value is None:
            kept.pop(name, None)
        else:
            kept[name] = merged(kept.get(name), value, name)
    return kept
