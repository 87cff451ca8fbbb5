"""The outcome of one check on a fit."""

from dataclasses import dataclass
from typing import Literal

from thermlib.stats.results import Significance


@dataclass(frozen=True)
class Check:
    code: str
    title: str
    state: Literal["ok", "untested", "note", "warning", "critical"]
    message: str
    test: Significance | None = None
