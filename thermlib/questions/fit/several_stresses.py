"""With further stresses: each one's effect taken alone."""

from dataclasses import dataclass, replace

import pandas as pd

from thermlib.errors import FitError
from thermlib.life.fitted import LifeFit
from thermlib.life.model import LifeModel
from thermlib.stats.bounds import Method
from thermlib.stats.regression import regress
from thermlib.stats.results import Estimate
from thermlib.wording import conditions


@dataclass(frozen=True)
class Alone:
    """A fit to the specimens that differ in one stress only."""

    stress: str
    held: str
    units: int
    coefficient: Estimate
    """For temperature, the activation energy in eV."""


def one_at_a_time(fit: LifeFit, confidence: float, method: Method) -> list[Alone]:
    """For each stress, the slice of the data with the most levels of it while the others stay put."""
    data, model = fit.data, fit.model
    if len(model.slopes) < 2:
        return []
    # Temperature goes by the empty name, which no column can have.
    levels = pd.DataFrame({"": data.kelvin} | {name: data.stresses[name] for name in model.relations})
    found = []
    fitted = list(levels) if model.fixed_energy is None else list(model.relations)
    for name in fitted:
        others = [other for other in levels if other != name]
        slices = levels[data.failed].groupby(others)[name].agg(["nunique", "size"]).reset_index()
        best = slices.sort_values(["nunique", "size"]).iloc[-1]
        part = data.where((levels[others] == best[others]).all(axis=1).to_numpy())
        alone = LifeModel(False, {name: model.relations[name]}, 0.0) if name else replace(model, relations={})
        try:
            regression = regress(alone.observations(part), fit.regression.distribution)
        except FitError:
            continue
        estimate = LifeFit(part, alone, regression, fit.settings, fit.seed).parameter(
            name or "activation_energy_ev", confidence=confidence, method=method
        )
        held = conditions(best[""] if name else 0, {other: best[other] for other in others if other})
        found.append(Alone(name or "temperature", held, part.units, estimate))
    return found
