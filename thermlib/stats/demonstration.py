"""Reliability demonstration tests for a Weibull life of known shape. Durations are in lives."""

import bisect
import math

from scipy import special


def surviving_share(specimens: int, failures: int, confidence: float) -> float:
    """The exact binomial lower bound on the share that survives the test."""
    return float(special.betaincinv(specimens - failures, failures + 1, 1 - confidence))


def reliability_shown(lives: float, specimens: int, confidence: float, shape: float, failures: int = 0) -> float:
    return rescaled(surviving_share(specimens, failures, confidence), 1 / lives, shape)


def lives_needed(reliability: float, specimens: int, confidence: float, shape: float, failures: int = 0) -> float:
    return (math.log(surviving_share(specimens, failures, confidence)) / math.log(reliability)) ** (1 / shape)


def confidence_reached(reliability: float, lives: float, specimens: int, shape: float, failures: int = 0) -> float:
    return float(special.betainc(failures + 1, specimens - failures, 1 - rescaled(reliability, lives, shape)))


def specimens_needed(
    reliability: float, lives: float, confidence: float, shape: float, failures: int = 0
) -> int | None:
    """None if it would take more than a billion."""

    def enough(specimens: int) -> bool:
        return bool(confidence_reached(reliability, lives, specimens, shape, failures) >= confidence - 1e-12)

    return bisect.bisect_left(range(10**9), True, failures + 1, key=enough) if enough(10**9) else None


def rescaled(reliability: float, times: float, shape: float) -> float:
    """The reliability at `times` the age at which it is `reliability`."""
    return reliability ** math.exp(min(shape * math.log(times), 700))


def characteristic_life(reliability: float, age: float, shape: float) -> float:
    if reliability <= 0:
        return 0.0
    return math.inf if reliability >= 1 else age / (-math.log(reliability)) ** (1 / shape)


def failures_in_time(unit_hours: float, confidence: float, failures: int = 0) -> float:
    """The upper bound on a constant failure rate, per billion hours of use."""
    return 1e9 * float(special.chdtri(2 * failures + 2, 1 - confidence)) / (2 * unit_hours)
