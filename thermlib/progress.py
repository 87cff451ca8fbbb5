"""Word from long computations that they are still going, for whoever is watching."""

from collections.abc import Callable

listener: Callable[[str], None] | None = None


def report(activity: str) -> None:
    if listener:
        listener(activity)
