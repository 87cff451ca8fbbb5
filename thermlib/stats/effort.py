"""How readily the engine simulates."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Effort = Literal["never", "where needed", "wherever affordable"]
"""`check` never does: its bounds are Wald's, and are not shown. Release 0.1.0 did wherever it could afford to."""
effort: ContextVar[Effort] = ContextVar("effort", default="where needed")


@contextmanager
def simulating(how: Effort) -> Iterator[None]:
    token = effort.set(how)
    try:
        yield
    finally:
        effort.reset(token)
