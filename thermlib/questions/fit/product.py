"""What the report says of a material with several failure modes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from thermlib.life.answers import reference_stresses
from thermlib.life.system import SystemFit
from thermlib.questions.fit.group import Group
from thermlib.questions.fit.levels import levels_met
from thermlib.questions.fit.prediction import Prediction
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate
from thermlib.units import in_celsius


class Crossover(NamedTuple):
    kelvin: float
    below: str
    above: str


@dataclass(frozen=True, eq=False)
class Product(Prediction[SystemFit]):
    tested: SystemFit = field(kw_only=True)
    """With the modes that are designed out."""

    @cached_property
    def modes(self) -> dict[str, Group]:
        return {
            name: Group(fit, self.use, self.confidence, self.settings, is_mode=True)
            for name, fit in self.fit.modes.items()
        }

    @cached_property
    def shares(self) -> dict[str, float]:
        """Of all the failures in use."""
        return self.fit.shares(self.use.mission, stresses=self.use.stresses) if self.use else {}

    @cached_property
    def early_shares(self) -> dict[str, float]:
        """Of those that come by the key life."""
        return (
            self.fit.shares(self.use.mission, stresses=self.use.stresses, up_to=self.key_fraction) if self.use else {}
        )

    @property
    def governing(self) -> str | None:
        return _leader(self.early_shares) if self.use else None

    @cached_property
    def leading_on_test(self) -> tuple[str, str | None]:
        """The mode with the most failures; and, if it is another, the one that leads at the harshest level."""
        most = max(self.fit.modes, key=lambda name: self.fit.modes[name].data.failures)
        levels = [level for level in levels_met(self.fit.data, list(self.fit.model.relations)) if level.failures]
        harshest = _leader(self.fit.shares(Mission.at(levels[-1].kelvin), stresses=levels[-1].stresses))
        return most, harshest if harshest != most and self.fit.model.slopes else None

    @cached_property
    def crossovers(self) -> list[Crossover]:
        """Where the mode that governs the key life changes, between use and the hottest test."""
        if not self.fit.model.thermal:
            return []
        stresses = reference_stresses(self.fit, self.use)
        kelvin = [*self.fit.data.met()[0], *(self.use.mission.points[0] if self.use else ())]

        def shares(at: float) -> dict[str, float]:
            return self.fit.shares(Mission.at(at), stresses=stresses, up_to=self.key_fraction)

        def lead(at: float, one: str, other: str) -> float:
            return shares(at)[one] - shares(at)[other]

        grid = np.linspace(min(kelvin), max(kelvin), 25)
        leaders = [_leader(shares(at)) for at in grid]
        return [
            Crossover(optimize.brentq(lead, low, high, (below, above), xtol=0.01), below, above)
            for low, high, below, above in zip(grid, grid[1:], leaders, leaders[1:], strict=False)
            if below != above
        ]

    @cached_property
    def without(self) -> dict[str, tuple[Estimate, Estimate]]:
        """The key life and the median, with each mode designed out."""
        rest = {name: self.fit.without(name) for name in self.fit.modes if self.use and len(self.fit.modes) > 1}
        return {name: (self._life(fit, self.key_fraction), self._life(fit, 0.5)) for name, fit in rest.items()}

    @cached_property
    def as_tested(self) -> tuple[Estimate, Estimate] | None:
        """The same with every mode, if some are designed out."""
        if not self.use or len(self.tested.modes) == len(self.fit.modes):
            return None
        return self._life(self.tested, self.key_fraction), self._life(self.tested, 0.5)

    def numbers(self) -> dict[str, Any]:
        modes = [
            group.numbers()
            | {"name": name, "share_in_use": self.shares.get(name), "share_by_key_life": self.early_shares.get(name)}
            | {"without_it": dict(zip(("key_life", "median_life"), self.without.get(name, ()), strict=False)) or None}
            | {"slopes_from": self.fit.borrowed.get(name)}
            for name, group in self.modes.items()
        ]
        crossovers = [
            {"temperature_c": in_celsius(at), "below": below, "above": above} for at, below, above in self.crossovers
        ]
        return super().numbers() | {
            "modes": modes,
            "governing_mode": self.governing,
            "crossovers": crossovers,
            "designed_out": [name for name in self.tested.modes if name not in self.fit.modes],
        }


def _leader(shares: dict[str, float]) -> str:
    return max(shares, key=lambda name: shares[name])
