"""The outcomes of simulations, kept under a digest of everything that they depend on.

Seeded simulations repeat exactly, so a question that is asked again, or asked by another section, costs little.
"""

import hashlib
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Outcome = TypeVar("Outcome")
_MOST = 20_000
outcomes: dict[bytes, Any] = {}


def digest(*parts: object) -> bytes:
    """Of arrays, and of values whose `repr` tells them apart."""
    found = hashlib.blake2b(digest_size=20)
    for part in parts:
        if isinstance(part, np.ndarray):
            found.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        else:
            found.update(f"{part!r};".encode())
    return found.digest()


def remembered(key: bytes, compute: Callable[[], Outcome]) -> Outcome:
    if key not in outcomes:
        if len(outcomes) >= _MOST:
            outcomes.clear()
        outcomes[key] = compute()
    return outcomes[key]
