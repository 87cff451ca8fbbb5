"""Do the materials respond to temperature alike? The three steps of a profile analysis."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from thermlib.analyses.fits import several_materials
from thermlib.analyses.life_fit import AUTOMATIC, rank
from thermlib.analyses.outcome import Result
from thermlib.analyses.profile_study import Study, study
from thermlib.errors import Finding, FitError
from thermlib.inputs.campaign import Campaign
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.settings.profile import ProfileSettings
from thermlib.stats import targets
from thermlib.stats.bounds import Bounds, student
from thermlib.stats.least_squares import LN10
from thermlib.stats.profile_tests import Designs, Steps, anova, hotelling, likelihood_steps
from thermlib.stats.regression import Observations, Regression
from thermlib.stats.results import Estimate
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


@dataclass(frozen=True, eq=False, repr=False)
class ProfileResult(Result):
    data: LifeData
    cells: list[Cell]
    steps: Steps
    paired: Steps | None
    distribution: str
    study: Study | None

    def numbers(self) -> dict[str, Any]:
        return {
            "method": "anova" if self.data.complete else "likelihood_ratio",
            "distribution": self.distribution,
            "anova": self.steps._asdict(),
            "hotelling": self.paired and self.paired._asdict(),
            "cells": self.cells,
            "simulation": self.study and self.study.numbers(),
        }


def analyze(campaign: Campaign) -> ProfileResult:
    """Test whether the profiles are parallel, coincident and level, and simulate the design's power."""
    return campaign.remembered("profile", lambda: _analyze(campaign))


def _analyze(campaign: Campaign) -> ProfileResult:
    settings, alpha = campaign.settings.profile or ProfileSettings(), 1 - campaign.settings.confidence
    data = _shared(campaign, settings)
    material = pd.factorize(data.material)[0]
    designs = Designs.of(material, np.unique(data.kelvin, return_inverse=True)[1])
    rows = Observations(data.lower, data.upper, data.count, designs.cells, np.zeros(len(material)))
    chosen = campaign.fit_settings.distribution
    findings: list[Finding] = []
    try:
        if data.complete:
            steps = anova(designs, np.log10(data.lower), data.count, alpha)
        fit = rank(rows, ("lognormal",) if data.complete else AUTOMATIC if chosen == "auto" else (chosen,))[0]
        if not data.complete:
            steps = likelihood_steps(designs, rows, fit.distribution, alpha, campaign.settings.seed)
        paired = (
            None
            if settings.pairing.lower() == "none"
            else hotelling(_matched(campaign, settings, data, findings), alpha)
        )
    except FitError as error:
        raise campaign.error("profile", str(error)) from None
    simulated = study(data, fit, steps, settings.simulations, campaign.settings.seed)
    if simulated is None:
        findings.append(
            Finding(
                "note", "no_simulation", "The test is too large for the profile's simulation study, which was left out."
            )
        )
    return ProfileResult(
        campaign,
        tuple(findings),
        (),
        data,
        _cells(campaign, data, fit),
        steps,
        paired,
        fit.distribution.name,
        simulated,
    )


def _shared(campaign: Campaign, settings: ProfileSettings) -> LifeData:
    """The rows at the chosen temperatures, if every material has failures at each of them."""
    materials, data = several_materials(campaign, "profile"), campaign.life_data
    if any(np.ptp(data.stresses[name]) for name in campaign.fit_settings.stresses):
        raise campaign.error(
            "profile", "A profile runs over temperature alone, but another stress varies. Use 'compare'."
        )
    tested = np.unique(data.kelvin)
    for kelvin in settings.temperatures:
        if np.abs(tested - kelvin).min() > 0.01:
            raise campaign.error("profile.temperatures", f"Nothing was tested at {celsius(kelvin)}. Remove it.")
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
        raise campaign.error(
            "profile",
            "The materials must share two temperatures or more, with failures at"
            f" each{', but ' * bool(gaps)}{series(gaps, 4)}. {way_out} 'compare', which needs no shared temperatures.",
        )
    if len(chosen) * len(materials) > _MOST_CELLS:
        raise campaign.error("profile", f"There are more than {_MOST_CELLS} cells. Choose fewer 'temperatures'.")
    data = data.where(np.isin(data.kelvin, chosen))
    return data.where(np.argsort(pd.Categorical(data.material, materials).codes, kind="stable"))


def _matched(
    campaign: Campaign, settings: ProfileSettings, data: LifeData, findings: list[Finding]
) -> list[np.ndarray]:
    """For each material, log10 life with a row for each matched set and a column for each temperature."""
    if not data.complete or data.count.max() > 1:
        raise campaign.error(
            "profile.pairing", "Pairing needs an exact failure time in a row for each specimen. Set it to none."
        )
    frame = pd.DataFrame({"material": data.material, "kelvin": data.kelvin, "y": np.log10(data.lower)})
    column = settings.pairing_column
    frame["set"] = data.labels[column] if column else frame.groupby(["material", "kelvin"]).cumcount()
    groups = []
    for name, own in frame.groupby("material", sort=False):
        if (own.groupby(["set", "kelvin"]).size().unstack(fill_value=0) != 1).any(axis=None):
            raise campaign.error(
                "profile.pairing",
                f"{name} does not have exactly one specimen of each matched set at every temperature. "
                "Complete the sets, or set it to none: the analysis of variance takes unequal cells.",
            )
        groups.append(own.pivot(index="set", columns="kelvin", values="y").loc[own["set"].unique()].to_numpy())
    steps = [np.diff(group, axis=0) for group in groups if len(group) > 2]
    if any((step >= 0).all() or (step <= 0).all() for step in steps):
        message = (
            "The lives look sorted within each temperature, so the rows are probably not matched specimens. "
            "Hotelling's tests then depend on the sorting and mean little; rely on the analysis of variance."
        )
        findings.append(Finding("warning", "sorted_columns", message))
    return groups


def _cells(campaign: Campaign, data: LifeData, fit: Regression) -> list[Cell]:
    confidence, bounds, cells = campaign.settings.confidence, Bounds(fit, campaign.settings.seed), []
    size = len(fit.coefficients)
    for number, inside in enumerate(fit.observations.x.T.astype(bool)):
        count, life = data.count[inside], data.lower[inside]
        if data.complete:
            df = data.units - size
            error = fit.sigma * math.sqrt(data.units / df / count.sum())
            log = student(fit.coefficients[number], error, df, confidence, "two", "pooled t")
            mean = _mean(life, count, confidence)
        else:
            method = campaign.fit_settings.bounds if size <= 12 else "likelihood"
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
