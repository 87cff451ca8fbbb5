"""The customary projection for light sources, in the manner of IES TM-21. It was not compared with that text."""

import math
from dataclasses import dataclass

import numpy as np

from thermlib.life.use import Use
from thermlib.questions.endurance.batches import Batches, condition_name
from thermlib.questions.endurance.paths import Paths
from thermlib.questions.endurance.threshold import Threshold


@dataclass(frozen=True)
class Projected:
    condition: str
    specimens: int
    duration: float
    decay_per_hour: float
    initial: float
    calculated: float
    """Infinite if the output does not fall."""
    limit: float

    @property
    def reported(self) -> float:
        return min(self.calculated, self.limit)

    @property
    def shortcoming(self) -> str:
        if self.specimens < 10:
            return "under 10 specimens"
        return "under 6,000 h" if self.duration < 6000 else ""


@dataclass(frozen=True)
class Projection:
    tested: list[Projected]
    in_use: Projected | None
    """Between two tested temperatures; below the coolest, that one's."""


def _hours(decay: float, initial: float, share: float) -> float:
    return max(math.log(initial / share), 0) / decay if decay > 0 else math.inf


def projection_of(paths: Paths, batches: Batches, threshold: Threshold, use: Use | None) -> Projection | None:
    if threshold.rising or not threshold.unaged or threshold.value <= 0:
        return None
    share, tested = threshold.value / threshold.unaged, {}
    for level, condition in enumerate(batches.conditions):
        each = [paths.of_one(number) for number in np.flatnonzero(paths.level == level).tolist()]
        hours = np.concatenate([times for times, _ in each])
        shares = np.concatenate([values / (values[0] if times[0] == 0 else threshold.unaged) for times, values in each])
        times, which = np.unique(hours, return_inverse=True)
        means, duration = np.bincount(which, shares) / np.bincount(which), float(times[-1])
        first = duration - 5000 if duration <= 10000 else times[times <= duration / 2].max(initial=0)
        if (used := (times >= max(first, 1000)) & (means > 0)).sum() >= 2:
            slope, intercept = np.polyfit(times[used], np.log(means[used]), 1).tolist()
            limit = duration * (6 if len(each) >= 20 else 5.5)
            life = _hours(-slope, math.exp(intercept), share)
            tested[float(condition.low[0]), level] = Projected(
                condition_name(condition), len(each), duration, -slope, math.exp(intercept), life, limit
            )
    if not tested:
        return None
    by_kelvin = {kelvin: each for (kelvin, _), each in tested.items()}
    return Projection(
        list(tested.values()),
        _between(by_kelvin, use, share) if use and use.mission.constant and not use.stresses else None,
    )


def _between(tested: dict[float, Projected], use: Use, share: float) -> Projected | None:
    kelvin = float(use.mission.low[0])
    if kelvin > max(tested):
        return None
    above = min(each for each in tested if each >= kelvin)
    below = max((each for each in tested if each <= kelvin), default=above)
    low, high = tested[below], tested[above]
    decay, initial = high.decay_per_hour, high.initial
    if below < above and min(low.decay_per_hour, decay) > 0:
        part = (1 / below - 1 / kelvin) / (1 / below - 1 / above)
        decay, initial = low.decay_per_hour ** (1 - part) * decay**part, math.sqrt(low.initial * initial)
    elif low.decay_per_hour > decay:
        decay, initial = low.decay_per_hour, low.initial
    specimens, duration = min(low.specimens, high.specimens), min(low.duration, high.duration)
    return Projected(
        f"In use, {use}", specimens, duration, decay, initial, _hours(decay, initial, share), min(low.limit, high.limit)
    )
