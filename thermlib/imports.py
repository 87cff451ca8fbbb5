"""A quicker way to import large packages, for a process that is thermlib's own."""

import contextlib
import gc
import sys
from collections.abc import Iterator
from importlib import import_module


@contextlib.contextmanager
def quick_imports() -> Iterator[None]:
    """Halves the time that Jupyter and scipy take to import.

    The garbage collector would search their objects again and again. And jsonschema would build a grammar
    for a format of address that no notebook's schema uses, if it found that optional package.
    """
    gc.disable()
    hidden = sys.modules.setdefault("rfc3987_syntax", None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if hidden:
            del sys.modules["rfc3987_syntax"]
        gc.freeze()
        gc.enable()


def preload_for_notebooks() -> None:
    """A kernel does this while its campaign is being answered."""
    with quick_imports():
        for name in ("thermlib.notebook", "thermlib.present.views", "matplotlib.backends.backend_svg"):
            import_module(name)
