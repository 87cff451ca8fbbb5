"""A line under a long-running cell that shows it is still at work, and goes when the cell ends."""

import time
from typing import Any

from IPython import get_ipython
from IPython.display import display

from thermlib import progress
from thermlib.present.blocks import MIME

_QUIET_SECONDS = 1.0
_BETWEEN_UPDATES = 0.25


class _Line:
    def __init__(self) -> None:
        self.began: float | None = None
        self.steps, self.shown_at = 0, 0.0
        self.handle: Any = None

    def begin(self, *_: object) -> None:
        self.began, self.steps = time.monotonic(), 0

    def report(self, activity: str) -> None:
        now, self.steps = time.monotonic(), self.steps + 1
        if self.began is None or now - self.began < _QUIET_SECONDS or now - self.shown_at < _BETWEEN_UPDATES:
            return
        self.shown_at, text = now, f"{activity}… step {self.steps}, {now - self.began:.0f} s"
        bundle = {MIME: {"kind": "progress"}, "text/plain": text}
        if self.handle:
            self.handle.update(bundle, raw=True)
        else:
            self.handle = display(bundle, raw=True, display_id=True)

    def end(self, *_: object) -> None:
        if self.handle:
            self.handle.update({MIME: {"kind": "progress"}, "text/html": ""}, raw=True)
        self.began = self.handle = None


def show_activity() -> None:
    """From the next cell on."""
    if (shell := get_ipython()) and progress.listener is None:
        line = _Line()
        shell.events.register("pre_run_cell", line.begin)
        shell.events.register("post_run_cell", line.end)
        progress.listener = line.report
