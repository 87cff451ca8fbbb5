"""What can be wrong: errors that stop the work, and findings that travel with a result."""

import difflib
import errno
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

LEVELS = ("critical", "warning", "note")
Level = Literal["note", "warning", "critical"]
Value = TypeVar("Value")


class ThermlibError(Exception):
    """An error whose message says where, what, and how to mend it."""

    exit_code = 1

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message without a traceback."""
        return [f"{type(self).__name__}: {self}"]


class InputError(ThermlibError, ValueError):
    """A campaign, a data file or an argument cannot be used as it stands."""

    exit_code = 2


class FitError(InputError):
    """The data does not determine the model, so there is no number to give."""


class SettingError(InputError):
    """A keyword cannot be used with this data. A campaign adds the file and the line to the key."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key, self.problem = key, problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem


def needed(value: Value | None, key: str, purpose: str, example: str) -> Value:
    if value is None:
        raise SettingError(key, f"This is needed {purpose}. Add it, like {example}.")
    return value


class ReportError(ThermlibError):
    """A notebook or an export failed."""

    @classmethod
    def unexpected(cls, error: Exception) -> "ReportError":
        """For an error that thermlib has no message of its own for."""
        if isinstance(error, OSError):
            paths = [str(path) for path in (error.filename, error.filename2) if path]
            name = min(
                paths, key=lambda path: ".thermlib" in Path(path).parts[:-1], default="A file"
            )  # not the scratch copy
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                return cls("The disk is full, so the report could not be written. Free some space, and run again.")
            in_use = isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)
            cure = "If it is open in another program, close it; else check" if in_use else "Check"
            return cls(f"{name} cannot be used: {error.strerror or error}. {cure} the folder.")
        place = traceback.extract_tb(error.__traceback__)[-1]
        return cls(
            f"This is a fault in thermlib; please report it. {type(error).__name__}: {error}"
            f" ({Path(place.filename).name}, line {place.lineno})"
        )


class DataWarning(UserWarning):
    """Something in a data file was assumed or left unused."""


@dataclass(frozen=True)
class Finding:
    """Something the reader of a result should know. A critical finding prevents a pass until it is accepted."""

    level: Level
    code: str
    message: str
    accepted: str | None = None
    """The engineer's reason for letting it stand."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that names the nearest valid word, or all of them when none is near."""
    options = list(choices)
    lowered = {option.lower(): option for option in options}
    near = difflib.get_close_matches(str(word).lower(), lowered, n=1, cutoff=0.55)
    return f"Did you mean '{lowered[near[0]]}'?" if near else f"Choose from: {', '.join(options[:30])}."
