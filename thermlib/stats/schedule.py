"""How a test was stopped and inspected, worked out from its results so that it can be simulated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from thermlib.stats.regression import Estimated, Observations

_MOST_END_TIMES = 12  # at one level; more are grouped, which barely moves a calibration
_FINEST_INSPECTION = 0.1  # in sigmas; intervals narrower than this are as good as exact times


@dataclass(frozen=True, eq=False)
class Batch:
    """Specimens that share a test condition and a schedule."""

    x: np.ndarray
    offset: float
    units: int
    end: float = math.inf
    """When the test stops."""
    stop_after: int | None = None
    """The number of failures at which it stops instead."""
    inspections: np.ndarray | None = None
    """When failures are looked for, if they are not seen as they happen."""


def level_index(rows: Observations) -> np.ndarray:
    """A number for each row that its test condition shares."""
    return np.unique(np.column_stack([rows.x, rows.offset]), axis=0, return_inverse=True)[1].ravel()


def levels_of(rows: Observations) -> list[Observations]:
    level = level_index(rows)
    order = np.argsort(level, kind="stable")
    return [rows.where(index) for index in np.split(order, np.flatnonzero(np.diff(level[order])) + 1)]


def infer_schedule(fit: Estimated) -> list[Batch]:
    """The simplest schedule that could have produced the data."""
    rows = fit.observations
    levels = levels_of(rows)
    ends = {float(level.lower[~level.failed].max()) for level in levels if not level.failed.all()}
    common_end = ends.pop() if len(ends) == 1 else math.inf
    shared = _shared_inspections(rows)
    return [batch for level in levels for batch in _batches(fit, level, common_end, shared)]


def _batches(fit: Estimated, level: Observations, common_end: float, shared: np.ndarray | None) -> Iterator[Batch]:
    x, offset = level.x[0], float(level.offset[0])
    exact, survived = level.lower == level.upper, ~level.failed
    inspected = level.failed & ~exact
    last_failure = level.upper[level.failed].max(initial=0)
    if exact.any() and survived.any() and not inspected.any() and np.all(level.lower[survived] == last_failure):
        yield Batch(x, offset, int(level.count.sum()), stop_after=level.failures)
        return

    # A specimen that failed would have run to the end of the test at its level.
    last = level.lower[survived].max() if survived.any() else common_end
    ends = np.where(survived, level.lower, np.where(level.upper <= last, last, np.inf))
    if len(np.unique(ends)) > _MOST_END_TIMES:
        ends[survived] = _grouped(ends[survived], level.count[survived])
    on_inspection = level.count[inspected].sum() > level.count[exact].sum() or (
        shared is not None and not level.failed.any()
    )
    inspected = inspected | (survived & on_inspection)
    for end in np.unique(ends):
        for looked_for in (False, True):
            units = int(level.count[(ends == end) & (inspected == looked_for)].sum())
            if units:
                times = _inspections(fit, level, end, shared) if looked_for else None
                yield Batch(x, offset, units, float(end), inspections=times)


def _grouped(times: np.ndarray, counts: np.ndarray) -> np.ndarray:
    edges = np.quantile(times, np.linspace(0, 1, _MOST_END_TIMES + 1)[1:-1])
    _, group = np.unique(np.searchsorted(edges, times), return_inverse=True)
    return (np.bincount(group, times * counts) / np.bincount(group, counts))[group]


def _interval_ends(rows: Observations) -> tuple[np.ndarray, np.ndarray]:
    inspected = rows.failed & (rows.lower < rows.upper)
    return rows.lower[inspected], rows.upper[inspected]


def _shared_inspections(rows: Observations) -> np.ndarray | None:
    """All the inspection times, if one list of them explains the intervals at every level."""
    starts, ends = _interval_ends(rows)
    times = np.union1d(starts, ends)
    if len(times) and np.all(np.searchsorted(times, ends) - np.searchsorted(times, starts) == 1):
        return times[times > 0]
    return None


def _inspections(fit: Estimated, level: Observations, end: float, shared: np.ndarray | None) -> np.ndarray | None:
    """The known inspection times, continued at the same rhythm where no failure reveals them."""
    starts, ends = _interval_ends(level if shared is None else fit.observations)
    known = np.union1d(starts, ends)
    known = known[known > 0]
    widths, ratios = ends - starts, np.log(ends[starts > 0] / starts[starts > 0])
    geometric = len(ratios) > 1 and np.std(np.log(ratios)) < np.std(np.log(widths[starts > 0]))
    step = float(np.median(ratios if geometric else widths))
    forward, back = (np.log, np.exp) if geometric else (np.asarray, np.asarray)

    centre = level.offset[0] + level.x[0] @ fit.coefficients
    early, median, late = np.exp(centre + fit.sigma * fit.distribution.quantile(np.array([1e-3, 0.5, 0.9999])))
    if (step if geometric else step / min(median, end)) < _FINEST_INSPECTION * fit.sigma:
        return None
    points = forward(known)
    below = 0 if (starts == 0).any() else int(np.clip((points[0] - forward(early)) / step + 1, 0, 200))
    above = int(np.clip((forward(min(late, end)) - points[-1]) / step + 1, 0, 200))
    pieces = [points[0] - step * np.arange(below + 1), points[-1] + step * np.arange(above + 1)]
    for start, stop, seen in zip(points, points[1:], np.isin(known[1:], ends), strict=False):
        pieces.append(np.linspace(start, stop, 2 if seen else min(round((stop - start) / step), 200) + 1))
    times = np.unique(back(np.concatenate([*pieces, points])))
    times = times[(times > 1e-6 * known[0]) & (times < end * (1 - 1e-6))]
    times = times[np.diff(times, prepend=0) > 1e-6 * times]
    return times if math.isinf(end) else np.append(times, end)
