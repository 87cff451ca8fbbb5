"""With further stresses: each one's effect taken alone, and whether the effects interact."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from thermlib.errors import Finding, FitError
from thermlib.life.checks import ALPHA, SEED
from thermlib.life.fitted import LifeFit
from thermlib.life.model import LifeModel
from thermlib.stats.bounds import Method
from thermlib.stats.hypotheses import likelihood_ratio
from thermlib.stats.regression import regress, spans
from thermlib.stats.results import Estimate, Significance
from thermlib.wording import about, conditions, p_is, series, stress_parts


@dataclass(frozen=True)
class Alone:
    """A fit to the specimens that differ in one stress only."""

    stress: str
    held: str
    units: int
    coefficient: Estimate
    """For temperature, the activation energy in eV."""


@dataclass(frozen=True)
class Interaction:
    stresses: tuple[str, str]
    test: Significance | None
    """None when the design cannot show it."""

    def finding(self, material: str) -> Finding | None:
        both = series(stress_parts(name)[0] for name in self.stresses)
        if self.test is None:
            message = (
                f"The model takes the effects of {both} to be independent. This design cannot test that: it "
                "needs failures at all four corners of a rectangle of constant levels."
            )
            return Finding("warning", "interaction_untestable", about(material, message))
        if not self.test.rejected:
            return None
        message = (
            f"The effects of {both} interact ({p_is(self.test.p_value, self.test.method)}), which the model does not"
            " allow for."
        )
        return Finding("critical" if self.test.p_value < 0.01 else "warning", "interaction", about(material, message))


def one_at_a_time(fit: LifeFit, confidence: float, method: Method) -> list[Alone]:
    """For each stress, the slice of the data with the most levels of it while the others stay put."""
    data, model = fit.data, fit.model
    levels = pd.DataFrame({"": data.kelvin} | {name: data.stresses[name] for name in model.relations})
    found = []
    fitted = list(levels) if model.fixed_energy is None else list(model.relations)
    for name in fitted if len(model.slopes) > 1 else ():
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


def interactions(fit: LifeFit) -> list[Interaction]:
    rows = fit.regression.observations
    terms = {name: rows.x[:, fit.model.column(name)] for name in fit.model.relations}
    if terms and np.ptp(fit.data.met()[0]) > 0:
        terms = {"temperature": 1000 / fit.data.kelvin} | terms
    found = []
    for first, second in combinations(terms, 2):
        product = (terms[first] - terms[first].mean()) * (terms[second] - terms[second].mean())
        x, test = np.column_stack([rows.x, product]), None
        if fit.plain and spans(x[rows.failed]):
            try:
                test = likelihood_ratio(fit.testable, [(np.ones(len(x), bool), x)], ALPHA, SEED)
            except FitError:
                test = None
        found.append(Interaction((first, second), test))
    return found
