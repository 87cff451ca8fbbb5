"""Will it last? The life of each material at use conditions, and the verdict on a requirement."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from thermlib.analyses import several_stresses
from thermlib.analyses.fit_checks import Checks, checks_of
from thermlib.analyses.fits import life_fits
from thermlib.analyses.life_fit import LifeFit, rank
from thermlib.analyses.outcome import Result, Verdict, judge
from thermlib.analyses.thermal_index import TC_CONFIDENCE, ThermalIndex, index_of_line, thermal_index
from thermlib.analyses.use import Use, needed_use, use_of
from thermlib.errors import Finding
from thermlib.inputs.campaign import Campaign
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.settings.fit import Requirement
from thermlib.stats import targets
from thermlib.stats.bounds import each_side
from thermlib.stats.calibration import WIDENED
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.least_squares import Line, fit_line, line_checks
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate, Significance
from thermlib.units import BOLTZMANN_EV, KJ_PER_MOL_PER_EV, in_celsius
from thermlib.wording import about, amount, distribution_name, given, life_name, series

FRACTIONS = (0.01, 0.1, 0.5)
CLOSE_AICC = 2.0
"""A distribution within this of the best fits about as well."""
_MOST_BOUNDED_LEVELS = 12


@dataclass(frozen=True)
class Level:
    kelvin: float
    stresses: dict[str, float]
    units: int
    failures: int
    acceleration: Estimate | None

    def rows_of(self, data: LifeData) -> np.ndarray:
        """A mask of the rows that were tested at this level."""
        same_stresses = (data.stresses[name] == value for name, value in self.stresses.items())
        return np.all([data.kelvin == self.kelvin, *same_stresses], axis=0)


class Candidate(NamedTuple):
    distribution: str
    log_likelihood: float
    delta_aicc: float
    life: Estimate | None
    """The key life at use conditions, with its one-sided lower bound."""


@dataclass(frozen=True)
class Demonstrated:
    """Statements about a requirement. Each bound is one-sided."""

    life: Estimate
    reliability: Estimate
    highest_temperature_c: Estimate | None


@dataclass(frozen=True, eq=False)
class Group:
    fit: LifeFit
    levels: list[Level]
    candidates: list[Candidate]
    parameters: dict[str, Estimate]
    lives: dict[float, Estimate]
    mean_life: Estimate | None
    demonstrated: Demonstrated | None
    line: Line | None
    line_checks: tuple[Significance | None, Significance | None]
    index: ThermalIndex | None
    alone: list[several_stresses.Alone]
    interactions: list[several_stresses.Interaction]
    checks: Checks
    simulated: tuple[int, int]
    """The tests simulated for the bounds, and how many of them could not be fitted."""

    @property
    def name(self) -> str:
        return self.fit.name

    @property
    def chosen(self) -> Candidate:
        return next(candidate for candidate in self.candidates if candidate.distribution == self.fit.distribution)

    def numbers(self) -> dict[str, Any]:
        fit, line, unit = self.fit, self.line, "hours" if self.fit.data.unit == "h" else "cycles"
        energy = self.parameters["activation_energy_ev"]
        return {
            "name": self.name,
            "distribution": fit.distribution,
            "model": fit.model.name.lower(),
            "life_unit": unit,
            "units": fit.data.units,
            "failures": fit.data.failures,
            "log_likelihood": fit.log_likelihood,
            "activation_energy_ev": energy,
            "activation_energy_kj_per_mol": energy.map(lambda ev: ev * KJ_PER_MOL_PER_EV),
            "b_kelvin": energy.map(lambda ev: ev / BOLTZMANN_EV),
            "intercept": self.parameters["intercept"],
            "sigma": self.parameters["sigma"],
            "stresses": {name: self.parameters[name] for name in fit.model.relations},
            "lives": [{"fraction_failed": share, "hours": life} for share, life in self.lives.items()],
            "mean_life": self.mean_life,
            "requirement": self.demonstrated,
            "levels": [
                {"temperature_c": in_celsius(level.kelvin)}
                | {key: value for key, value in vars(level).items() if key != "kelvin"}
                for level in self.levels
            ],
            "candidates": [candidate._asdict() for candidate in self.candidates],
            "least_squares": (
                line
                and {"intercept": line.intercept, "slope": line.slope, "s": line.s}
                | dict(zip(("bartlett", "lack_of_fit"), self.line_checks, strict=True))
            ),
            "thermal_index": self.index and self.index.numbers(),
            "one_at_a_time": self.alone,
            "interactions": self.interactions,
            "checks": self.checks.items,
            "calibration": dict(zip(("simulated_tests", "not_fitted"), self.simulated, strict=True)),
        }


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Result):
    groups: list[Group]
    use: Use | None
    requirement: Requirement | None
    key_fraction: float
    """The fraction failed that the requirement is about, or else 0.1."""

    def numbers(self) -> dict[str, Any]:
        return {"groups": [group.numbers() for group in self.groups]}


def analyze(campaign: Campaign) -> FitResult:
    """Fit each material, predict at use conditions, check the assumptions and judge the requirement."""
    return campaign.remembered("fit", lambda: _analyze(campaign))


def _analyze(campaign: Campaign) -> FitResult:
    requirement = campaign.fit_settings.requirement
    use = needed_use(campaign, "to judge the requirement") if requirement else use_of(campaign)
    if requirement and requirement.life.unit != campaign.life_data.unit:
        raise campaign.error("fit.requirement.life", "This and the data must both be in time, or both in cycles.")
    fraction = requirement.fraction_failed if requirement else 0.1
    groups = [_group(campaign, fit, use, fraction) for fit in life_fits(campaign)]
    findings, verdicts = [], []
    for group in groups:
        own = [*group.checks.findings, *_findings(campaign, group)]
        findings += own
        if requirement and use and group.demonstrated:
            verdicts.append(_verdict(campaign, group, use, fraction).despite(own))
    return FitResult(campaign, tuple(findings), tuple(verdicts), groups, use, requirement, fraction)


def _group(campaign: Campaign, fit: LifeFit, use: Use | None, fraction: float) -> Group:
    settings, data = campaign.fit_settings, fit.data
    how: dict[str, Any] = {"confidence": campaign.settings.confidence, "method": settings.bounds}
    names = ["activation_energy_ev", "intercept", "sigma", *fit.model.relations]
    parameters = {name: fit.parameter(name, **how) for name in names}
    lives, mean_life, demonstrated = {}, None, None
    if use:
        at: dict[str, Any] = how | {"stresses": use.stresses}
        lives = {share: fit.life(share, use.mission, **at) for share in sorted({*FRACTIONS, fraction})}
        mean_life = fit.mean_life(use.mission, **at)
        if required := settings.requirement:
            time = f"{required.life.amount!r} {required.life.unit}"
            demonstrated = Demonstrated(
                each_side(partial(fit.life, fraction, use.mission, **at)),
                each_side(partial(fit.reliability, time, use.mission, near=required.reliability, **at)),
                fit.temperature_for(time, fraction, sided="lower", near=use.mission, **at),
            )
    simple = not fit.model.relations and fit.model.fixed_energy is None
    line = fit_line(data.kelvin, data.lower, data.count) if simple and data.complete else None
    levels = _levels(fit, use, parameters["activation_energy_ev"], how)
    index = _index(campaign, fit, line) if simple and data.unit == "h" else None
    limits = fit.bounds.limits.values()
    return Group(
        fit,
        levels,
        _candidates(fit, use, fraction, how),
        parameters,
        lives,
        mean_life,
        demonstrated,
        line,
        line_checks(line, data.kelvin, data.lower, data.count) if line else (None, None),
        index,
        several_stresses.one_at_a_time(fit, **how),
        several_stresses.interactions(fit),
        checks_of(campaign, fit),
        (sum(limit.simulated for limit in limits), sum(limit.unusable for limit in limits)),
    )


def _factor_from(energy: Estimate, log_factor: float, gradient: np.ndarray) -> Estimate:
    """When temperature alone differs, the bounds on an acceleration factor follow from those on the energy."""
    return energy.map(lambda ev: log_factor + gradient[1] * (ev - energy.estimate), decreasing=gradient[1] < 0).exp()


def _levels(fit: LifeFit, use: Use | None, energy: Estimate, how: dict[str, Any]) -> list[Level]:
    data, names = fit.data, list(fit.model.relations)
    table = np.column_stack([data.kelvin, *(data.stresses[name] for name in names)])
    conditions, index = np.unique(table, axis=0, return_inverse=True)
    units, failures = (np.bincount(index.ravel(), counts) for counts in (data.count, data.count * data.failed))
    levels = []
    for number, (kelvin, *values) in enumerate(conditions.tolist()):
        stresses, factor = dict(zip(names, values, strict=True)), None
        if use:
            ratio = targets.log_life_ratio(
                fit.condition(use.mission, use.stresses), fit.condition(Mission.at(kelvin), stresses)
            )
            if use.mission.constant and not names and fit.model.fixed_energy is None:
                factor = _factor_from(energy, *ratio(fit.regression.parameters))
            else:
                method: Any = how["method"] if len(conditions) <= _MOST_BOUNDED_LEVELS else "wald"
                factor = fit.bounds.on(ratio, how["confidence"], "two", method).exp()
        levels.append(Level(kelvin, stresses, int(units[number]), int(failures[number]), factor))
    return levels


def _candidates(fit: LifeFit, use: Use | None, fraction: float, how: dict[str, Any]) -> list[Candidate]:
    fits = rank(fit.regression.observations, tuple(DISTRIBUTIONS))
    candidates = []
    for regression in fits:
        rival = fit if regression.distribution.name == fit.distribution else replace(fit, regression=regression)
        life = rival.life(fraction, use.mission, stresses=use.stresses, sided="lower", **how) if use else None
        candidates.append(Candidate(rival.distribution, rival.log_likelihood, regression.aicc - fits[0].aicc, life))
    return candidates


def _index(campaign: Campaign, fit: LifeFit, line: Line | None) -> ThermalIndex | None:
    """By least squares on complete data, as is customary; else from the fitted median life."""
    settings, data = campaign.fit_settings, fit.data
    hours, kelvin = settings.index_time, np.unique(data.kelvin[data.failed])
    if line:
        level = np.searchsorted(kelvin, data.kelvin)
        lives = np.exp(np.bincount(level, data.count * np.log(data.lower)) / np.bincount(level, data.count))
        return index_of_line(line, hours, kelvin, lives, settings.index_checks)
    ti = fit.temperature_for(f"{hours!r} h", 0.5, confidence=TC_CONFIDENCE, sided="lower", method=settings.bounds)
    halved = fit.temperature_for(f"{hours / 2!r} h", 0.5, method="wald")
    if ti is None:
        return None
    lives = np.array([fit.life(0.5, Mission.at(level), method="wald").estimate for level in kelvin])
    temperatures = ti.estimate, halved.estimate if halved else None, ti.lower
    return thermal_index(temperatures, hours, "likelihood", kelvin, lives, settings.index_checks)


def rivals(group: Group) -> list[Candidate]:
    """The other distributions that fit about as well as the chosen one, or better."""
    own = group.chosen
    return [
        other
        for other in group.candidates
        if other is not own and other.distribution != "exponential" and other.delta_aicc < own.delta_aicc + CLOSE_AICC
    ]


def _findings(campaign: Campaign, group: Group) -> list[Finding]:
    settings, name = campaign.fit_settings, group.name
    findings = [finding for entry in group.interactions if (finding := entry.finding(name))]
    findings += group.index.findings(name, "note") if group.index else []
    own = group.chosen
    if own.delta_aicc > 6:
        best = distribution_name(group.candidates[0].distribution)
        message = f"The {best} distribution fits clearly better than the chosen {distribution_name(own.distribution)}."
        findings.append(Finding("warning", "distribution_poor", about(name, message)))
    if settings.requirement:
        met = {
            c.distribution: judge(c.life.lower if c.life else None, None, settings.requirement.life.amount)
            for c in group.candidates
        }
        dissent = [distribution_name(c.distribution) for c in rivals(group) if met[c.distribution] != "pass"]
        if met[own.distribution] == "pass" and dissent:
            message = (
                f"The verdict depends on the distribution. The data fits the {series(dissent)} about as well or "
                "better, and then the requirement is not shown. Choose one on physical grounds, or test more specimens."
            )
            automatic = settings.distribution == "auto"
            findings.append(
                Finding("critical" if automatic else "warning", "distribution_matters", about(name, message))
            )
    if settings.bounds != "calibrated" and group.fit.data.failures < 100:
        message = "Uncalibrated bounds were asked for. With so few failures they hold less often than they state."
        findings.append(Finding("warning", "bounds_uncalibrated", message))
    reported = [
        *group.parameters.values(),
        *group.lives.values(),
        *([group.demonstrated.life] if group.demonstrated else []),
    ]
    if any(estimate.method == WIDENED for estimate in reported):
        large = group.fit.bounds.calibration.schedule is None
        cause = (
            "The test is too large to need simulating"
            if large
            else "There are too few failures to simulate the test reliably"
        )
        message = f"{cause}, so some bounds are likelihood-ratio bounds, widened to be conservative."
        findings.append(Finding("note" if large else "warning", "bounds_fallback", about(name, message)))
    return findings


def _verdict(campaign: Campaign, group: Group, use: Use, fraction: float) -> Verdict:
    assert group.demonstrated and campaign.fit_settings.requirement
    required, unit = campaign.fit_settings.requirement.life
    return Verdict.on(
        group.demonstrated.life,
        required,
        f"the {life_name(fraction)} {use}",
        given(required, unit),
        lambda life, rounding: amount(life, unit, rounding),
        campaign.settings.confidence,
    ).about(group.name)
