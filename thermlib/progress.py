"""Word from long computations that they are still going, for whoever is watching."""

import threading
from collections.abc import Callable

listener: Callable[[str], None] | None = None


def report(activity: str) -> None:
    if listener and threading.current_thread() is threading.main_thread():
        listener(activity)
