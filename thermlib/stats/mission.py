"""The temperatures, and other stresses, that a part lives through."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def coldness(kelvin: np.ndarray) -> np.ndarray:
    """1 / kT, and zero where there is no temperature."""
    return 1 / (BOLTZMANN_EV * np.where(kelvin > 0, kelvin, np.inf))


def log_sum(logs: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """ln of the weighted sum of exp(logs), along the last axis."""
    top = logs.max(axis=-1, keepdims=True)
    return top[..., 0] + np.log((weights * np.exp(logs - top)).sum(axis=-1))


@dataclass(frozen=True, eq=False)
class Mission:
    """Bands in kelvin, evenly occupied, with their shares of the operating time. A point has low == high.

    Idle hours that age the part come on top, so the shares can sum to more than 1. Lives stay in operating hours.
    """

    low: np.ndarray
    high: np.ndarray
    share: np.ndarray
    levels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Of each further stress, in each band."""

    @classmethod
    def at(cls, kelvin: float, plus_or_minus: float = 0.0) -> "Mission":
        return cls(np.array([kelvin - plus_or_minus]), np.array([kelvin + plus_or_minus]), np.ones(1))

    @classmethod
    def joined(cls, parts: Sequence["Mission"], weights: np.ndarray) -> "Mission":
        """Several missions, each for its share of the time. It keeps the stresses that all of them have."""
        names = [name for name in parts[0].levels if all(name in part.levels for part in parts)]
        return cls(
            np.concatenate([part.low for part in parts]),
            np.concatenate([part.high for part in parts]),
            np.concatenate([part.share * weight for part, weight in zip(parts, weights / weights.sum(), strict=True)]),
            {name: np.concatenate([part.levels[name] for part in parts]) for name in names},
        )

    def under(self, stresses: Mapping[str, float]) -> "Mission":
        """With these levels throughout."""
        added = {name: np.full(len(self.low), level) for name, level in stresses.items()}
        return replace(self, levels={**self.levels, **added})

    @property
    def thermal(self) -> bool:
        """Whether it has temperatures."""
        return bool(self.low.all())

    @property
    def steady_levels(self) -> dict[str, float]:
        return {name: float(levels[0]) for name, levels in self.levels.items() if np.ptp(levels) == 0}

    @property
    def constant(self) -> bool:
        return bool(self.low.min() == self.high.max()) and len(self.steady_levels) == len(self.levels)

    @property
    def middle(self) -> np.ndarray:
        return (self.low + self.high) / 2

    def shifted(self, kelvin: float) -> "Mission":
        return replace(self, low=self.low + kelvin, high=self.high + kelvin) if self.thermal else self

    def with_idle(self, kelvin: float, hours_per_operating_hour: float) -> "Mission":
        """At rest, each further stress is taken to stay at its highest."""
        return Mission(
            np.append(self.low, kelvin),
            np.append(self.high, kelvin),
            np.append(self.share, hours_per_operating_hour),
            {name: np.append(levels, levels.max()) for name, levels in self.levels.items()},
        )

    @cached_property
    def points(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Quadrature over the bands: temperatures, their shares, and the band of each."""
        wide = self.high > self.low
        band = np.concatenate([np.flatnonzero(~wide), np.repeat(np.flatnonzero(wide), len(_NODES))])
        position = np.concatenate([np.zeros((~wide).sum()), np.tile(_NODES, wide.sum())])
        weight = np.concatenate([np.ones((~wide).sum()), np.tile(_WEIGHTS / 2, wide.sum())])
        return (self.middle[band] + position * (self.high - self.low)[band] / 2, self.share[band] * weight, band)

    def log_rate(self, energy: np.ndarray | float) -> np.ndarray:
        """ln of the mean of exp(-Ea / kT), for each activation energy."""
        kelvin, share, _ = self.points
        return log_sum(np.multiply.outer(energy, -coldness(kelvin)), share)

    def damage(self, energy: float) -> np.ndarray:
        """The share of the damage that is done at each of the points."""
        kelvin, share, _ = self.points
        return share * np.exp(-energy * coldness(kelvin) - self.log_rate(energy))

    def summary(self, damage: np.ndarray) -> np.ndarray:
        """A row for each band: its ends, its share of the time and its share of the `damage` at the points.

        The many narrow bins of a logger are gathered into a dozen or so round bands.
        """
        kelvin, share, band = self.points
        low, high, share = self.low, self.high, share / share.sum()
        if len(low) > 20 and len(self.steady_levels) == len(self.levels):
            width = next((w for w in (1, 2, 5, 10, 20, 50) if np.ptp(kelvin) < 14 * w), 100)
            steps, band = np.unique(np.floor(np.round(kelvin - ZERO_CELSIUS, 6) / width), return_inverse=True)
            low, high = ZERO_CELSIUS + width * steps, ZERO_CELSIUS + width * (steps + 1)
        return np.column_stack([low, high, np.bincount(band, share), np.bincount(band, damage)])

    def equivalent_temperature(self, energy: float) -> float:
        """The constant temperature that does the same damage in the same hours. A negative energy averages life."""
        if self.low.min() == self.high.max():
            return float(self.low[0])
        energy = energy if abs(energy) > 1e-6 else 1e-6
        return -energy / (BOLTZMANN_EV * float(self.log_rate(energy) - np.log(self.share.sum())))
