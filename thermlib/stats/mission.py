"""The temperatures that a part lives through."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True, eq=False)
class Mission:
    """Bands in kelvin, evenly occupied, with their shares of the operating time. A point has low == high.

    Idle hours that age the part come on top, so the shares can sum to more than 1. Lives stay in operating hours.
    """

    low: np.ndarray
    high: np.ndarray
    share: np.ndarray

    @classmethod
    def at(cls, kelvin: float, plus_or_minus: float = 0.0) -> "Mission":
        return cls(np.array([kelvin - plus_or_minus]), np.array([kelvin + plus_or_minus]), np.ones(1))

    @property
    def constant(self) -> bool:
        return bool(self.low.min() == self.high.max())

    @property
    def middle(self) -> np.ndarray:
        return (self.low + self.high) / 2

    def shifted(self, kelvin: float) -> "Mission":
        return Mission(self.low + kelvin, self.high + kelvin, self.share)

    def with_idle(self, kelvin: float, hours_per_operating_hour: float) -> "Mission":
        return Mission(
            np.append(self.low, kelvin), np.append(self.high, kelvin), np.append(self.share, hours_per_operating_hour)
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
        return special.logsumexp(np.multiply.outer(energy, -1 / (BOLTZMANN_EV * kelvin)), b=share, axis=-1)

    def damage(self, energy: float) -> np.ndarray:
        """The share of the damage that is done at each of the points."""
        kelvin, share, _ = self.points
        return share * np.exp(-energy / (BOLTZMANN_EV * kelvin) - self.log_rate(energy))

    def summary(self, energy: float) -> np.ndarray:
        """A row for each band: its ends, its share of the time and its share of the damage.

        The many narrow bins of a logger are gathered into a dozen or so round bands.
        """
        kelvin, share, band = self.points
        share, damage = share / share.sum(), self.damage(energy)
        low, high = self.low, self.high
        if len(low) > 20:
            width = next((w for w in (1, 2, 5, 10, 20, 50) if np.ptp(kelvin) < 14 * w), 100)
            steps, band = np.unique(np.floor(np.round(kelvin - ZERO_CELSIUS, 6) / width), return_inverse=True)
            low, high = ZERO_CELSIUS + width * steps, ZERO_CELSIUS + width * (steps + 1)
        return np.column_stack([low, high, np.bincount(band, share), np.bincount(band, damage)])

    def equivalent_temperature(self, energy: float) -> float:
        """The constant temperature that does the same damage in the same hours. A negative energy averages life."""
        if self.constant:
            return float(self.low[0])
        energy = energy if abs(energy) > 1e-6 else 1e-6
        return -energy / (BOLTZMANN_EV * float(self.log_rate(energy) - np.log(self.share.sum())))
