"""Confidence bounds on any quantity of a fit, by any of the three methods."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

import numpy as np
from scipy import special

from thermlib.stats import memory
from thermlib.stats.calibration import (
    EXACT,
    FEW_SPARE_FAILURES,
    HIGHER_ORDER,
    NORMAL_THEORY,
    SIMULATED,
    WIDENED,
    Calibration,
    Limit,
)
from thermlib.stats.effort import effort
from thermlib.stats.ovens import oven_error, widened
from thermlib.stats.profile_likelihood import Fitted, constrain, estimate_of, first_zero, is_sigma, value_at_root
from thermlib.stats.results import Estimate
from thermlib.stats.targets import Target

Method = Literal["calibrated", "likelihood", "wald"]
Sided = Literal["two", "lower", "upper"]
OPPOSITE: dict[Sided, Sided] = {"two": "two", "lower": "upper", "upper": "lower"}
SEED_SWAY = 0.45
"""Five times the simulation error of a limit."""
SIDES = {"two": (1, -1), "lower": (1,), "upper": (-1,)}
_MOST_SHIFT = 1.3
"""Calibration brings no limit further in than this from its normal quantile."""


def level_of(confidence: float, sided: Sided) -> float:
    return (1 + confidence) / 2 if sided == "two" else confidence


def assemble(estimate: float, ends: dict[int, tuple[float | None, str]]) -> Estimate:
    methods = [method for _, method in ends.values()]
    lower, upper = (ends.get(side, (None,))[0] for side in (1, -1))
    return Estimate(estimate, lower, upper, WIDENED if WIDENED in methods else methods[0])


def each_side(bounded: Callable[..., Estimate]) -> Estimate:
    """Both one-sided bounds of a function that takes `sided`."""
    lower, upper = bounded(sided="lower"), bounded(sided="upper")
    return assemble(lower.estimate, {1: (lower.lower, lower.method), -1: (upper.upper, upper.method)})


def envelope(estimates: Sequence[Estimate]) -> Estimate:
    """The first estimate, with the most cautious of the bounds."""
    first = estimates[0]

    def furthest(bounds: list[float | None], pick: Callable[..., float]) -> float | None:
        return None if None in bounds else pick(bounds)

    method = WIDENED if any(each.method == WIDENED for each in estimates) else first.method
    if method in (EXACT, NORMAL_THEORY):
        method = next((each.method for each in estimates if each.method in (SIMULATED, HIGHER_ORDER)), method)
    lower, upper = furthest([each.lower for each in estimates], min), furthest([each.upper for each in estimates], max)
    return Estimate(first.estimate, lower, upper, method)


def student(estimate: float, error: float, df: float, confidence: float, sided: Sided, method: str) -> Estimate:
    reach = float(special.stdtrit(df, level_of(confidence, sided))) * error
    return assemble(estimate, {side: (estimate - side * reach, method) for side in SIDES[sided]})


def _afforded(method: Method) -> Method:
    return "wald" if effort.get() == "never" else method


class Bounds:
    """Bounds for one fit. `limits` holds those that it has used."""

    def __init__(self, fit: Fitted, seed: int, oven_shifts: np.ndarray | None = None) -> None:
        """With `oven_shifts`, every bound also allows for errors in the ovens' temperatures."""
        self.fit, self.oven_shifts = fit, oven_shifts
        self.calibration = Calibration(fit, seed)
        self.limits: dict[bytes, Limit] = {}

    def _key(self, target: Target, *more: object) -> bytes:
        value, gradient = target(self.fit.parameters)
        return memory.digest(self.fit.digest, np.append(gradient, value), *more)

    def _limit(self, target: Target, level: float, side: int, method: Method) -> Limit:
        if method != "calibrated":
            return Limit(side * float(special.ndtri(level)), "Wald" if method == "wald" else "likelihood ratio")
        key = self._key(target, self.calibration.seed if self.calibration.simulates else effort.get(), level, side)
        self.limits[key] = memory.remembered(key, lambda: self.calibration.limit(target, level, side))
        return self.limits[key]

    def _oven_reach(self, target: Target, level: float) -> float:
        return float(special.ndtri(level)) * oven_error(self.oven_shifts, target(self.fit.parameters)[1])

    def _root(self, target: Target, value: float, level: float, method: Method) -> float:
        """The signed root for a value, less the part of its distance that the ovens account for at this level."""
        estimate, error = estimate_of(self.fit, target)
        if reach := self._oven_reach(target, level):
            value = estimate + math.copysign(math.sqrt(max((value - estimate) ** 2 - reach**2, 0)), value - estimate)
        return (estimate - value) / error if method == "wald" else constrain(self.fit, target, value).root

    def too_close(self, target: Target, value: float, confidence: float) -> bool:
        """Whether another seed could put a one-sided calibrated bound on the other side of `value`."""
        if not self.calibration.simulates or not estimate_of(self.fit, target)[1] > 1e-12:
            return False
        root = self._root(target, value, confidence, "calibrated")
        # Far from either bound; or so far out that there is no root.
        if not abs(root) > special.ndtri(confidence) - _MOST_SHIFT:
            return False
        limit = self._limit(target, confidence, 1 if root > 0 else -1, "calibrated")
        if limit.method in (EXACT, NORMAL_THEORY):
            return False
        return self.fit.spare_failures < FEW_SPARE_FAILURES or abs(root - limit.root) < SEED_SWAY

    def on(self, target: Target, confidence: float, sided: Sided, method: Method) -> Estimate:
        (estimate, error), method = estimate_of(self.fit, target), _afforded(method)
        if not error > 1e-12:  # nothing about it was estimated, or it does not exist
            exact = estimate if math.isfinite(estimate) else None
            return Estimate(estimate, exact, exact, "fixed")
        ends: dict[int, tuple[float | None, str]] = {}
        for side in SIDES[sided]:
            limit = self._limit(target, level_of(confidence, sided), side, method)
            if method != "wald":
                solve = partial(value_at_root, self.fit, target, limit.root)
                ends[side] = memory.remembered(self._key(target, limit.root), solve), limit.method
            elif is_sigma(self.fit, target):
                ends[side] = estimate * math.exp(-limit.root * error / estimate), limit.method
            else:
                ends[side] = estimate - limit.root * error, limit.method
            if not is_sigma(self.fit, target):
                reach = self._oven_reach(target, level_of(confidence, sided))
                ends[side] = widened(estimate, ends[side][0], reach), limit.method
        return assemble(estimate, ends)

    def crossing(
        self,
        family: Callable[[float], Target],
        value: float,
        anchor: float,
        span: tuple[float, float],
        confidence: float,
        sided: Sided,
        method: Method,
        clip: bool = False,
    ) -> Estimate:
        """Bounds on the u at which a quantity that rises with u equals `value`.

        `sided` speaks of the quantity: its lower bound gives the upper bound on u. That lies on the side of
        `anchor` which the quantity's own bound there implies, so the two can never disagree.
        Outside `span`, the estimate is the span's end, and a bound is None or, with `clip`, that end too.
        """

        method = _afforded(method)

        def end(gap: Callable[[float], float]) -> float:
            return span[0] if gap(anchor) > 0 else span[1]

        def solve(gap: Callable[[float], float]) -> float | None:
            return first_zero(gap, anchor, (span[1] - span[0]) / 50, end(gap))

        def excess(u: float) -> float:
            return estimate_of(self.fit, family(u))[0] - value

        def shortfall(root: float, u: float) -> float:
            return self._root(family(u), value, level_of(confidence, sided), method) - root

        def bound(side: int) -> tuple[float | None, str]:
            found: float | None = None
            at = anchor
            for _ in range(3):
                limit = self._limit(family(at), level_of(confidence, sided), side, method)
                gap = partial(shortfall, limit.root)
                u = solve(gap)
                if u is None and found is None and clip and gap(anchor) * gap(end(gap)) > 0:
                    return end(gap), limit.method
                if u is None or (found is not None and (u > anchor) != (found > anchor)):
                    break
                found = u
                if method != "calibrated" or abs(u - at) < (span[1] - span[0]) / 200:
                    break
                at = u
            return found, limit.method

        estimate = solve(excess)
        return assemble(end(excess) if estimate is None else estimate, {-side: bound(side) for side in SIDES[sided]})


def band(
    standard: Callable[[float], tuple[float, float]],
    bounded: Callable[[float], Estimate],
    grid: np.ndarray,
    nodes: np.ndarray,
) -> np.ndarray:
    """Rows of estimates, lower and upper bounds over `grid`, from an estimate and its standard error.

    At the nodes, the band is what `bounded` gives. Between them, its width in standard errors is interpolated.
    """
    from scipy.interpolate import PchipInterpolator

    estimates, errors = np.array([standard(u) for u in grid]).T
    nodes = np.unique(nodes)
    multiples = np.full((len(nodes), 2), np.nan)
    for row, node in zip(multiples, nodes, strict=True):
        found, (centre, error) = bounded(node), standard(node)
        row[:] = (np.array([found.lower, found.upper], float) - centre) / max(error, 1e-12)
    widths = [
        PchipInterpolator(nodes, column)(np.clip(grid, nodes[0], nodes[-1])) if np.isfinite(column).all() else np.nan
        for column in multiples.T
    ]
    return np.array([estimates, *(estimates + errors * width for width in widths)])


def difference(first: Estimate, second: Estimate) -> Estimate:
    """Bounds on first - second for independent estimates, from the distances to their own bounds."""

    def reach(one: float | None, other: float | None, sign: int) -> float | None:
        if one is None or other is None:
            return None
        return estimate + sign * math.hypot(one - first.estimate, other - second.estimate)

    estimate = first.estimate - second.estimate
    method = second.method if second.method == WIDENED or first.method == "fixed" else first.method
    return Estimate(estimate, reach(first.lower, second.upper, -1), reach(first.upper, second.lower, 1), method)
