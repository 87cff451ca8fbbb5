"""The three steps of a profile analysis."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from thermlib.errors import Finding, FitError, SettingError
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.life_reader import as_life_data
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.sources import Source
from thermlib.life.borrowing import refuse_modes, several_materials
from thermlib.life.estimation import AUTOMATIC, rank
from thermlib.life.materials import split_model_keys
from thermlib.life.model import with_stresses
from thermlib.life.outcome import Result, Terms
from thermlib.life.settings import ModelSettings
from thermlib.questions.profile.settings import ProfileSettings
from thermlib.questions.profile.significance import Designs, Steps, anova, hotelling, likelihood_steps
from thermlib.questions.profile.study import Study, study
from thermlib.stats import targets
from thermlib.stats.bounds import Bounds, Method, student
from thermlib.stats.least_squares import LN10
from thermlib.stats.regression import Observations, Regression, regress
from thermlib.stats.results import Estimate
from thermlib.stats.simulation import affordable_schedule
from thermlib.units import ZERO_CELSIUS, in_celsius
from thermlib.wording import celsius, series

_MOST_CELLS = 120


@dataclass(frozen=True)
class Cell:
    material: str
    temperature_c: float
    units: int
    mean_life: Estimate
    mean_log10_life: Estimate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProfileResult(Result):
    section = "profile"
    settings: ProfileSettings
    model: ModelSettings
    data: LifeData
    cell_fit: Regression
    """With a coefficient for each material and temperature."""
    cells: list[Cell]
    steps: Steps
    paired: Steps | None
    looks_sorted: bool
    """Whether the matched sets look like lives that were merely sorted."""
    study: Study | None = None
    study_tried: bool = False

    @property
    def distribution(self) -> str:
        return self.cell_fit.distribution.name

    def inputs(self) -> list[Any]:
        return [self.data, self.model]

    def views(self) -> Any:
        from thermlib.questions.profile.views import VIEWS

        return VIEWS

    def numbers(self) -> dict[str, Any]:
        return {
            "method": "anova" if self.data.complete else "likelihood_ratio",
            "distribution": self.distribution,
            "anova": self.steps._asdict(),
            "hotelling": self.paired and self.paired._asdict(),
            "cells": self.cells,
            "simulation": self.study and self.study.numbers(),
        }


def compare_profiles(data: LifeData | Source, *, confidence: float = 0.95, seed: int = 1, **keys: Any) -> ProfileResult:
    """Test whether the profiles are parallel, coincident and level.

    The keywords are the keys of the `profile` section, and those of the life model.
    """
    model_keys, own = split_model_keys(keys)
    model, settings = validate(ModelSettings, model_keys), validate(ProfileSettings, own)
    lives = as_life_data(data, model.stresses, [settings.pairing_column] if settings.pairing_column else [])
    return profiles_of(with_stresses(lives, model.stresses), model, Terms.of(None, confidence, seed), settings)


def profiles_of(lives: LifeData, model: ModelSettings, terms: Terms, settings: ProfileSettings) -> ProfileResult:
    data, alpha = _shared(lives, model, settings), 1 - terms.confidence
    material = pd.factorize(data.material)[0]
    designs = Designs.of(material, np.unique(data.kelvin, return_inverse=True)[1])
    rows = Observations(data.lower, data.upper, data.count, designs.cells, np.zeros(len(material)))
    try:
        if data.complete:
            steps = anova(designs, np.log10(data.lower), data.count, alpha)
            fit = rank(partial(regress, rows), ("lognormal",))[0]
        else:
            fit = rank(partial(regress, rows), AUTOMATIC if model.distribution == "auto" else (model.distribution,))[0]
            steps = likelihood_steps(designs, rows, fit.distribution, alpha, terms.seed)
        sets = [] if settings.pairing.lower() == "none" else _matched(settings, data)
        paired = hotelling(sets, alpha) if sets else None
    except FitError as error:
        raise SettingError("", str(error)) from None
    rises = [np.diff(group, axis=0) for group in sets if len(group) > 2]
    return ProfileResult(
        terms=terms,
        settings=settings,
        model=model,
        data=data,
        cell_fit=fit,
        cells=_cells(data, fit, terms, model.bounds),
        steps=steps,
        paired=paired,
        looks_sorted=any((rise >= 0).all() or (rise <= 0).all() for rise in rises),
    )


def simulate(profiles: ProfileResult) -> ProfileResult:
    """Repeat the test from its fitted lines, to see how it wanders and what it can detect."""
    size, seed = profiles.settings.simulations, profiles.terms.seed
    return replace(
        profiles, study=study(profiles.data, profiles.cell_fit, profiles.steps, size, seed), study_tried=True
    )


def judge(profiles: ProfileResult) -> ProfileResult:
    """A profile has no requirement, and so no verdict: only findings."""
    findings = []
    if profiles.looks_sorted:
        message = (
            "The lives look sorted within each temperature, so the rows are probably not matched specimens. "
            "Hotelling's tests then depend on the sorting and mean little; rely on the analysis of variance."
        )
        findings.append(Finding("warning", "sorted_columns", message))
    if profiles.study_tried and profiles.study is None:
        size = "small" if affordable_schedule(profiles.cell_fit) else "large"
        message = f"The test is too {size} for the profile's simulation study, which was left out."
        findings.append(Finding("note", "no_simulation", message))
    if profiles.model.distribution not in ("auto", profiles.distribution):
        message = "The profile's analysis of variance takes life to be lognormal, whatever distribution is named."
        findings.append(Finding("note", "unused_key", message))
    if profiles.data.temperature_uncertainty:
        message = "The profile takes the ovens' temperatures as exact, whatever their stated uncertainty."
        findings.append(Finding("note", "unused_key", message))
    return profiles.concluded(findings)


def _shared(data: LifeData, model: ModelSettings, settings: ProfileSettings) -> LifeData:
    """The rows at the chosen temperatures, if every material has failures at each of them."""
    materials = several_materials(data)
    refuse_modes(data, ModelSettings(), "A profile analysis")
    if data.profiles:
        raise SettingError(
            "", "A profile analysis needs constant temperatures, but this is a step test. Use 'compare'."
        )
    if any(np.ptp(data.stresses[name]) for name in model.stresses):
        raise SettingError("", "A profile runs over temperature alone, but another stress varies. Use 'compare'.")
    tested = np.unique(data.kelvin)
    for kelvin in settings.temperatures:
        if np.abs(tested - kelvin).min() > 0.01:
            raise SettingError("temperatures", f"Nothing was tested at {celsius(kelvin)}. Remove it.")
    chosen = [
        k for k in tested if not settings.temperatures or np.abs(np.array(settings.temperatures) - k).min() <= 0.01
    ]
    lacking = {k: set(materials) - set(data.material[(data.kelvin == k) & data.failed]) for k in chosen}
    shared = [f"{k - ZERO_CELSIUS:g} C" for k, names in lacking.items() if not names]
    if len(shared) < max(len(chosen), 2):
        gaps = [f"{name} has none at {celsius(k)}" for k, names in lacking.items() for name in sorted(names)]
        way_out = (
            f"Set 'temperatures: [{', '.join(shared)}]', or use" if len(shared) > 1 else "Remove 'profile' and use"
        )
        but = f", but {series(gaps, 4)}" if gaps else ""
        raise SettingError(
            "",
            "The materials must share two temperatures or more, with failures at"
            f" each{but}. {way_out} 'compare', which needs no shared temperatures.",
        )
    if len(chosen) * len(materials) > _MOST_CELLS:
        raise SettingError("", f"There are more than {_MOST_CELLS} cells. Choose fewer 'temperatures'.")
    data = data.where(np.isin(data.kelvin, chosen))
    return data.where(np.argsort(pd.Categorical(data.material, materials).codes, kind="stable"))


def _matched(settings: ProfileSettings, data: LifeData) -> list[np.ndarray]:
    """For each material, log10 life with a row for each matched set and a column for each temperature."""
    if not data.complete or data.count.max() > 1:
        raise SettingError("pairing", "Pairing needs an exact failure time in a row for each specimen. Set it to none.")
    frame = pd.DataFrame({"material": data.material, "kelvin": data.kelvin, "y": np.log10(data.lower)})
    column = settings.pairing_column
    frame["set"] = _sets(data, column) if column else frame.groupby(["material", "kelvin"]).cumcount()
    groups = []
    for name, own in frame.groupby("material", sort=False):
        if (own.groupby(["set", "kelvin"]).size().unstack(fill_value=0) != 1).any(axis=None):
            raise SettingError(
                "pairing",
                f"{name} does not have exactly one specimen of each matched set at every temperature. "
                "Complete the sets, or set it to none: the analysis of variance takes unequal cells.",
            )
        groups.append(own.pivot(index="set", columns="kelvin", values="y").loc[own["set"].unique()].to_numpy())
    return groups


def _sets(data: LifeData, column: str) -> np.ndarray:
    for name, values in {**data.labels, **data.stresses}.items():
        if read_header(name).is_named(column):
            return values
    raise SettingError("pairing", f"The column '{column}' was not read. Pass the file or the DataFrame itself.")


def _cells(data: LifeData, fit: Regression, terms: Terms, wanted: Method) -> list[Cell]:
    confidence, bounds, cells = terms.confidence, Bounds(fit, terms.seed), []
    size = len(fit.coefficients)
    for number, inside in enumerate(fit.observations.x.T.astype(bool)):
        count, life = data.count[inside], data.lower[inside]
        if data.complete:
            df = data.units - size
            error = fit.sigma * math.sqrt(data.units / df / count.sum())
            log = student(fit.coefficients[number], error, df, confidence, "two", "pooled t")
            mean = _mean(life, count, confidence)
        else:
            method: Method = wanted if size <= 12 else "likelihood"
            cell = targets.Condition(np.eye(size)[[number]], np.zeros(1), np.ones(1))
            log = bounds.on(targets.log_life(cell, fit.distribution.mean_z), confidence, "two", method)
            mean = bounds.on(targets.log_mean_life(cell, fit.distribution), confidence, "two", method).exp()
        temperature = in_celsius(float(data.kelvin[inside][0]))
        cells.append(Cell(data.material[inside][0], temperature, int(count.sum()), mean, log.map(lambda y: y / LN10)))
    return cells


def _mean(life: np.ndarray, count: np.ndarray, confidence: float) -> Estimate:
    n, mean = count.sum(), float(np.average(life, weights=count))
    if n < 2:
        return Estimate(mean, None, None, "t")
    error = math.sqrt(count @ (life - mean) ** 2 / (n - 1) / n)
    return student(mean, error, n - 1, confidence, "two", "t").map(lambda hours: max(hours, 0))
