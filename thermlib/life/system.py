"""A product with several failure modes, each fitted alone. It survives only if it survives them all."""

import html
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from thermlib import units
from thermlib.errors import FitError, InputError, suggest
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.modes import mode_names, of_mode
from thermlib.life.answers import Answers, Stresses, Temperature
from thermlib.life.estimation import AUTOMATIC, equivalent, lives_of, moved
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import fit_with
from thermlib.life.model import LifeModel
from thermlib.life.settings import ModelSettings
from thermlib.stats import systems, targets
from thermlib.stats.bounds import Bounds, envelope
from thermlib.stats.distributions import DISTRIBUTIONS, Distribution
from thermlib.stats.ovens import parameter_shifts
from thermlib.stats.profile_likelihood import first_zero
from thermlib.stats.results import Estimate
from thermlib.stats.smooth import CurvedFit, Smooth, climb
from thermlib.wording import about, series

LEAST_SPARE_FAILURES = 2
"""With fewer, a mode cannot fix a law of its own."""


@dataclass(frozen=True, eq=False, repr=False)
class SystemFit(Answers):
    """What `fit_life` returns for several failure modes. It answers for the product; `modes` has the fit of each."""

    data: LifeData
    model: LifeModel
    settings: ModelSettings
    seed: int
    modes: Mapping[str, LifeFit]
    borrowed: Mapping[str, str]
    """For each mode with too few failures, whose slopes and scatter it was given."""

    @property
    def laws(self) -> list[Distribution]:
        return [fit.paper for fit in self.modes.values()]

    @property
    def paper(self) -> Distribution:
        return DISTRIBUTIONS["weibull"]

    @property
    def activation_energy_ev(self) -> float:
        """The lowest among the modes, which is the one that counts where it is coolest."""
        return min(fit.activation_energy_ev for fit in self.modes.values())

    @cached_property
    def members(self) -> list["SystemFit"]:
        """Each mode under its best distribution; then all under one, as far as the data of each allows that."""
        choices = [{name: fit.members[0] for name, fit in self.modes.items()}]
        for law in AUTOMATIC:
            choices.append(
                {
                    name: next((m for m in fit.members if m.distribution == law), fit.members[0])
                    for name, fit in self.modes.items()
                }
            )
        distinct = {tuple(fit.distribution for fit in choice.values()): choice for choice in choices}
        return [replace(self, modes=choice) for choice in distinct.values()] if len(distinct) > 1 else [self]

    @cached_property
    def bounds(self) -> Bounds:
        shifts, sd = None, self.data.temperature_uncertainty
        if sd and self.model.thermal:
            shifts = parameter_shifts(lambda kelvin: self.refitted(kelvin).parameters, self.data.kelvin, sd)
        return Bounds(Smooth([fit.part for fit in self.modes.values()]), self.seed, shifts)

    def refitted(self, kelvin: np.ndarray) -> Smooth:
        levels, first = np.unique(self.data.kelvin, return_index=True)
        parts = []
        for fit in self.modes.values():
            data = moved(fit.data, kelvin[first][np.searchsorted(levels, fit.data.kelvin)])
            parts.append(climb(lives_of(data, self.model, fit.paper), [fit.part.parameters], fit.part.axes))
        return Smooth(parts)

    @cached_property
    def _alone(self) -> list["SystemFit"]:
        return [replace(self, modes={name: member}) for name, fit in self.modes.items() for member in fit.members]

    def _cautious(self, answer: Callable[["SystemFit"], Estimate], worse: str = "") -> Estimate:
        """A mode that does not lead may be so uncertain that it could. No bound flatters more than any mode's own."""
        found = envelope([answer(member) for member in self.members])
        if not worse or len(self.modes) == 1 or getattr(found, worse) is None:
            return found
        return replace(found, **{worse: getattr(envelope([found, *map(answer, self._alone)]), worse)})

    def target_at(self, condition: targets.Condition, fraction_failed: float) -> targets.Target:
        if len(self.modes) == 1:
            return targets.log_life(condition, float(self.laws[0].quantile(fraction_failed)))
        return systems.log_life(condition, self.laws, fraction_failed)

    def _mean_target(self, condition: targets.Condition) -> targets.Target:
        return systems.log_mean_life(condition, self.laws)

    def rate_target(self, condition: targets.Condition, age: float) -> targets.Target:
        return systems.summed([targets.log_failure_rate(condition, law, age) for law in self.laws])

    def _hazard_target(self, condition: targets.Condition, age: float, time: float) -> targets.Target:
        return systems.summed([targets.log_remaining_hazard(condition, law, age, time) for law in self.laws])

    def _ratio_target(self, above: targets.Condition, below: targets.Condition) -> targets.Target:
        """Of the medians, since each percentile has its own."""
        return targets.difference(self.target_at(above, 0.5), self.target_at(below, 0.5))

    def _z_at(self, condition: targets.Condition, time: float) -> float:
        def gap(z: float) -> float:
            return float(self._z_target(condition, z)(self.bounds.fit.parameters)[0]) - math.log(time)

        end = -27.0 if gap(0.0) > 0 else 3.3
        found = first_zero(gap, 0.0, 1.0, end)
        return end if found is None else found

    def shares(
        self, temperature: Temperature = None, *, stresses: Stresses = None, up_to: float = 1.0
    ) -> dict[str, float]:
        """Each mode's share of the failures; with `up_to=0.1`, of those by the B10 life."""
        up_to = up_to if up_to == 1 else units.probability(up_to)
        found = systems.causes(self.condition(temperature, stresses), self.laws, self.bounds.fit.parameters, up_to)
        return dict(zip(self.modes, found.tolist(), strict=True))

    def without(self, *modes: str) -> "SystemFit":
        """The product with these modes designed out."""
        gone = [mode_named(name, list(self.modes)) for name in modes]
        if not (left := {name: fit for name, fit in self.modes.items() if name not in gone}):
            raise InputError("That would design out every mode, and leave no life to give. Keep one.")
        return replace(
            self, modes=left, borrowed={name: whose for name, whose in self.borrowed.items() if name in left}
        )

    def to_frame(self) -> pd.DataFrame:
        """Each mode's estimates. A mode's own `to_frame` has the bounds."""
        return estimates_of(list(self.modes.values())).set_axis(list(self.modes))

    def __repr__(self) -> str:
        return f"SystemFit({about(self.name, series(self.modes, 10))})"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self))}</p>{self.to_frame().to_html(float_format='{:.4g}'.format)}"


def estimates_of(fits: Sequence[LifeFit]) -> pd.DataFrame:
    names = ("distribution", "activation_energy_ev", "sigma", "log_likelihood")
    rows = [
        {"specimens": fit.data.units, "failures": fit.data.failures} | {name: getattr(fit, name) for name in names}
        for fit in fits
    ]
    return pd.DataFrame(rows, [fit.name for fit in fits])


def mode_named(name: str, modes: Sequence[str]) -> str:
    found = next((each for each in modes if each.casefold() == str(name).strip().casefold()), None)
    if found is None:
        raise InputError(f"The data has no failure mode named '{name}'. {suggest(name, modes)}")
    return found


def fit_system(data: LifeData, model: LifeModel, settings: ModelSettings, seed: int) -> SystemFit:
    if model.prior:
        raise InputError(
            "Each failure mode has an activation energy of its own, so one prior cannot serve them. Remove 'mode' from"
            " 'columns', or the prior from 'activation_energy'."
        )
    material, fits = data.materials[0], {}
    each = {name: _named(of_mode(data, name), about(material, name)) for name in mode_names(data)}
    for name, own in each.items():
        try:
            fit = fit_with(own, model, settings, seed)
        except FitError:
            continue
        if fit.regression.spare_failures >= LEAST_SPARE_FAILURES:
            fits[name] = fit
    if fits:
        lender = min(fits, key=lambda name: (fits[name].activation_energy_ev, -fits[name].data.failures))
        pattern = fits[lender]
    else:
        lender, pattern = "all modes together", fit_with(data, model, settings, seed)
    modes = {name: fits.get(name) or _like(pattern, own) for name, own in each.items()}
    return SystemFit(data, model, settings, seed, modes, {name: lender for name in each if name not in fits})


def _named(data: LifeData, name: str) -> LifeData:
    return replace(data, material=np.full(len(data.material), name, object))


def _like(pattern: LifeFit, data: LifeData) -> LifeFit:
    """With the pattern's distribution, slopes and scatter, so that only the level of life is estimated."""
    start, model = pattern.regression.parameters, pattern.model
    axis = np.eye(len(start))[:, :1] * pattern.sigma
    part = climb(lives_of(data, model, pattern.paper), [start], axis)
    fit = CurvedFit.of(part, model.observations(equivalent(data, model, part.parameters[:-1])))
    return LifeFit(data, model, fit, pattern.settings, pattern.seed)
