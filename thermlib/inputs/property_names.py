"""What the name of a measured property says of its unaged value."""

import re

import numpy as np

from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.words import fold

_CHANGE = re.compile(
    r"(?<!ex)change|increase|decrease|drift|\bshift|delta|δ|∆|growth|\bdrop\b|\bfade|anderung"
    r"|(weight|mass|capacity|power|light) (loss|gain)"
)
_LOSS_ANGLE = re.compile(r"\b(tan|tg)\W*(delta|δ)")
_RETENTION = re.compile(
    r"retention|retained|maintenance|restwert|保持率|保留率|of (initial|original|unaged)|normali[sz]ed"
    r"|relative(?! (hum|perm|dens|visc))"
)


def is_a_change(name: str) -> bool:
    """Whether a property is named as its change since the start."""
    return bool(_CHANGE.search(_LOSS_ANGLE.sub("", fold(name).replace("_", " "))))


def starts_at(name: str, value: np.ndarray) -> float | None:
    if is_a_change(name):
        return 0.0
    retained = _RETENTION.search(fold(name)) or ("%" in name and read_header(name).has("retention"))
    if not retained or value.max() > 150:
        return None
    return 100.0 if value.max() > 1.5 else 1.0
