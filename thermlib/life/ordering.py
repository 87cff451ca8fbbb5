"""Bounds that rise with the fraction failed, as the lives themselves must."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thermlib.stats.results import Estimate

ANCHORS = (0.01, 0.1, 0.5)


def in_order(life: Callable[[float], Estimate], fraction: float) -> Estimate:
    """The bounds on B1, B10 and the median are widened until they are in order; any other is held between them."""
    anchors, found = [life(anchor) for anchor in ANCHORS], life(fraction)
    lowers = np.minimum.accumulate([each.lower or 0.0 for each in reversed(anchors)])[::-1]
    uppers = np.maximum.accumulate([each.upper or math.inf for each in anchors])
    below, above = np.array(ANCHORS) <= fraction, np.array(ANCHORS) >= fraction

    def held(bound: float, ordered: np.ndarray) -> float | None:
        bound = float(np.clip(bound, ordered[below].max(initial=0), ordered[above].min(initial=math.inf)))
        return bound if 0 < bound < math.inf else None

    return replace(found, lower=held(found.lower or 0.0, lowers), upper=held(found.upper or math.inf, uppers))
