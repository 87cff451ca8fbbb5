"""What the report adds for a material whose specimens were measured again and again."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from thermlib.errors import InputError
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.reading import Reading
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import fit_with
from thermlib.life.ordering import ANCHORS
from thermlib.life.settings import ModelSettings
from thermlib.questions.endurance.material import Material
from thermlib.questions.endurance.path_fit import PathFit
from thermlib.questions.endurance.projection import Projection, projection_of
from thermlib.stats.bounds import Sided
from thermlib.stats.mission import Mission
from thermlib.stats.results import PLAUSIBLE, Estimate

FURTHEST = 6
"""Times the greatest age that the test reached, as is customary for light sources."""
_CLEARLY = 3.0
"""In standard errors of the specimens' own preferences. Readings of one specimen are no independent witnesses."""


@dataclass(frozen=True, eq=False)
class Followed(Material):
    fit: PathFit
    is_light: bool = False

    def _allows(self, other: PathFit) -> bool:
        gaps, worse = self.fit.log_likelihoods - other.log_likelihoods, other.aic - self.fit.aic
        return worse <= PLAUSIBLE or worse / 2 < _CLEARLY * math.sqrt(len(gaps)) * gaps.std()

    def life_at(self, mission: Mission, sided: Sided, fraction: float | None = None) -> Estimate:
        """A life that the curve never reaches is shown only as far as the test can vouch for."""
        found = super().life_at(mission, sided, fraction)
        if found.lower and math.isinf(found.estimate):
            return replace(found, lower=min(found.lower, FURTHEST * math.exp(self.fit.furthest(mission))))
        return found

    @cached_property
    def lives(self) -> dict[float, Estimate]:
        fractions = sorted({*ANCHORS, self.key_fraction or 0.5})
        return {share: self.life_at(self.use.mission, "two", share) for share in fractions} if self.use else {}

    @cached_property
    def last_readings(self) -> np.ndarray:
        return np.array([self.fit.paths.of_one(number)[0][-1] for number in range(len(self.fit.paths.level))])

    @cached_property
    def crossing_times(self) -> np.ndarray:
        """By each specimen's own curve. Infinite if that never gets there, and NaN if its readings fix none."""
        return self.fit.crossings(self.fit.own_parameters())

    def _fit_of(self, times: np.ndarray, distribution: str) -> LifeFit | None:
        """One that never crosses has outlived all others at its condition; one with no curve, its last reading."""
        (kelvin, stresses), level, known = self.batches.table, self.fit.paths.level, np.isfinite(times)
        longest = np.array([times[known & (level == each)].max(initial=0) for each in level])
        lower = np.where(known, times, np.maximum(self.last_readings, np.where(np.isinf(times), longest, 0)))
        data = LifeData(
            lower,
            np.where(known, times, np.inf),
            np.ones(len(level), int),
            kelvin[level],
            np.full(len(level), self.name, object),
            np.arange(len(level)),
            Reading("crossing times", "", (), (), ()),
            self.unit,
            {name: row[level] for name, row in stresses.items()},
            temperature_uncertainty=self.fit.oven_sd,
        )
        try:
            return fit_with(data, self.fit.model, ModelSettings.model_validate({"distribution": distribution}), 1)
        except InputError:
            return None

    @cached_property
    def by_crossings(self) -> LifeFit | None:
        return self._fit_of(self.crossing_times, "lognormal")

    def _engine_life(self, fit: LifeFit, fraction: float, sided: Sided) -> Estimate:
        assert self.use
        return fit.life(fraction, self.use.mission, stresses=self.use.stresses, confidence=self.confidence, sided=sided)

    @cached_property
    def lives_by_crossings(self) -> dict[float, Estimate]:
        fit = self.by_crossings
        return {share: self._engine_life(fit, share, "two") for share in self.lives} if fit else {}

    @cached_property
    def allowance(self) -> float | None:
        """The factor by which other distributions would lower the judged bound. None if the lives cannot show it."""
        if not (self.use and self.key_fraction and self.settings.distribution == "auto"):
            return 1.0
        times = self.fit.crossings(self.fit.mixed.parameters)
        fits = [self._fit_of(times, name) for name in ("auto", "lognormal")]
        bounds = [self._engine_life(fit, self.key_fraction, "lower").lower if fit else None for fit in fits]
        return min(bounds[0] / bounds[1], 1.0) if bounds[0] and bounds[1] else None

    @cached_property
    def life_shown(self) -> Estimate | None:
        found = super().life_shown
        return replace(found, lower=found.lower * (self.allowance or 1)) if found and found.lower else found

    def reliability(self, hours: float, sided: Sided) -> Estimate:
        found = super().reliability(hours, sided)
        if sided != "lower" or not self.allowance or self.allowance == 1:
            return found
        return replace(found, lower=super().reliability(hours / self.allowance, sided).lower)

    @cached_property
    def projection(self) -> Projection | None:
        return (
            projection_of(self.fit.paths, self.batches, self.threshold, self.use)
            if self.is_light and self.unit == "h"
            else None
        )

    def numbers(self) -> dict[str, Any]:
        route, paths = self.by_crossings, self.fit.paths
        shapes = [
            {"shape": each.name, "allowed": each in self.curves, "log_likelihood": each.log_likelihood}
            | {"median_life": self.use and self.life_by(each, self.use.mission, "two")}
            for each in (self.fit, *self.others)
        ]
        return super().numbers() | {
            "specimens": len(paths.level),
            "shapes": shapes,
            "distribution_allowance": self.allowance,
            "by_crossing_times": route
            and {
                "activation_energy_ev": route.activation_energy_ev,
                "sigma": route.sigma,
                "lives": [{"fraction_failed": share, "hours": life} for share, life in self.lives_by_crossings.items()],
            },
            "projection": self.projection,
        }
