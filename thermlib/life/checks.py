"""Whether the assumptions behind a life fit hold, in plain words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from thermlib.errors import Finding, FitError
from thermlib.life.check import Check
from thermlib.life.curved_checks import prior_check, step_checks, unstated_steps
from thermlib.life.extrapolation import State, distance_from
from thermlib.life.fitted import LifeFit
from thermlib.life.law_checks import IMPLAUSIBLE_ENERGY, USUAL_ENERGY
from thermlib.life.model import RELATIONS, LifeModel
from thermlib.life.use import Use
from thermlib.stats.calibration import FEW_ESSENTIAL
from thermlib.stats.hypotheses import NOT_YET, indicators, likelihood_ratio
from thermlib.stats.mission import coldness
from thermlib.stats.ovens import misfit, ovens
from thermlib.stats.regression import Observations, Regression, regress, spans
from thermlib.stats.results import Significance
from thermlib.stats.schedule import level_index
from thermlib.wording import about, amount, conditions, number, p_is, plain, plural, series, stress_levels, stress_parts

ALPHA = 0.05
SEED = 1
"""A check can withhold a pass, so it is simulated alike whatever the user's seed."""
_MOST_LEVELS = 20  # beyond this, a level holds too little to be examined alone


@dataclass(frozen=True)
class Checks:
    material: str
    items: tuple[Check, ...]

    @property
    def findings(self) -> list[Finding]:
        return [
            Finding(check.state, check.code, about(self.material, check.message))
            for check in self.items
            if check.state != "ok" and check.state != "untested"
        ]

    @property
    def concerns(self) -> list[Finding]:
        """The findings that travel to any section that builds on the fit."""
        return [finding for finding in self.findings if finding.level != "note"]


def checks_of(fit: LifeFit, use: Use | None) -> Checks:
    if fit.borrows:
        return Checks(fit.name, (_too_few_for_a_law(fit),))
    if fit.data.stepped or (fit.data.profiles and len(np.unique(fit.data.kelvin)) == 1):
        checks = [*step_checks(fit), *([_constant_hazard(fit)] if fit.paper.fixed_sigma else [])]
    else:
        checks = [lack_of_fit(fit), common_shape(fit), *_missing_failures(fit)]
    if not fit.model.slopes:  # there is one level
        checks = [check for check in checks if check.code not in ("lack_of_fit", "common_shape")]
    checks += [*unstated_steps(fit.data, fit.model), _outliers(fit), _failures(fit)]
    if fit.model.thermal:
        checks.append(energy_check(fit.activation_energy_ev, fixed=fit.model.fixed_energy is not None))
    if fit.model.thermal and use:
        state, message = distance_from(fit.data, use.mission, fit.activation_energy_ev)
        checks.append(Check("extrapolation", "Distance of extrapolation", state, message))
    if fit.model.prior:
        checks.append(prior_check(fit))
    if use:
        checks += stress_range(fit.model, fit.data.met(failed_only=True)[1], use, "at which specimens failed")
    return Checks(fit.name, tuple(checks))


def _too_few_for_a_law(fit: LifeFit) -> Check:
    message = (
        f"With {plural(fit.data.failures, 'failure')}, this mode cannot fix a law of its own. It was kept, with the"
        " acceleration and the scatter of another, and may matter far more in use than that suggests."
    )
    return Check("mode_too_few", "Enough failures", "critical", message)


def lack_of_fit(fit: LifeFit) -> Check:
    """Does each level with failures lie on the model? With very many levels: does the line bend?"""
    code, title = "lack_of_fit", "One mechanism"
    rows = fit.regression.observations
    level = level_index(rows)
    keep = np.isin(level, level[rows.failed])
    rows, level, kelvin = rows.where(keep), level[keep], fit.data.kelvin[keep]
    if len(np.unique(level)) <= _MOST_LEVELS:
        richer = indicators(level)
    else:
        richer = rows.x
        for column in (coldness(kelvin), *rows.x[:, 1:].T):
            if np.ptp(column) and spans(bent := np.column_stack([richer, (column - column.mean()) ** 2])):
                richer = bent
    if richer.shape[1] <= rows.x.shape[1]:
        message = "There are no more test conditions with failures than the model has terms, so a bend cannot be seen."
        return Check(code, title, "note", f"{message} The extrapolation rests on the {fit.model.name} model alone.")
    try:
        null = regress(rows, fit.regression.distribution)
        test = likelihood_ratio(null, [(np.ones(len(level), bool), richer)], ALPHA, SEED)
    except FitError:
        return Check(code, title, "untested", "There are too few distinct failures to test for a bend in the line.")
    p = 1.0 if test.rejected or test.method == NOT_YET else _flattening(fit, null, kelvin)
    if p < ALPHA and not _ovens_explain(fit, rows, level, kelvin):
        message = (
            f"The line seems to flatten towards the coolest test (one-sided {p_is(p)}), as when another failure"
            " mechanism takes over. A straight line would then overstate life in use."
        )
        return Check(code, title, "warning", message, test)
    if not test.rejected:
        return Check(
            code,
            title,
            "ok",
            f"No departure from the {fit.model.name} model was found ({p_is(test.p_value, test.method)}).",
            test,
        )
    if _ovens_explain(fit, rows, level, kelvin):
        message = (
            f"The test conditions depart from the {fit.model.name} model ({p_is(test.p_value, test.method)}), but by no"
            " more than the stated uncertainty of the ovens explains. The bounds allow for that."
        )
        return Check(code, title, "note", message, test)
    message = (
        f"The test conditions depart from the {fit.model.name} model ({p_is(test.p_value, test.method)}). The line may"
        " bend, as when the failure mechanism changes with temperature, and extrapolation is then unsafe. Examine the"
        " failed specimens and check the ovens."
    )
    return Check(code, title, "critical" if test.p_value < 0.01 else "warning", message, test)


def _flattening(fit: LifeFit, line: Regression, kelvin: np.ndarray) -> float:
    """The p-value of a bend in the way that flatters. A quadratic sees that sooner than a free life at each level."""
    if not fit.model.thermal or len(ovens(kelvin)) < 3:
        return 1.0
    rows, cold = line.observations, coldness(kelvin)
    slopes = rows.x if fit.model.fixed_energy is None else np.column_stack([rows.x, cold])
    try:
        bent = regress(rows.with_design(np.column_stack([slopes, (cold - cold.mean()) ** 2])), line.distribution)
        straight = regress(rows.with_design(slopes), line.distribution)
        test = likelihood_ratio(straight, [(np.ones(len(cold), bool), bent.observations.x)], ALPHA, None)
    except FitError:
        return 1.0
    return test.p_value / 2 if bent.coefficients[-1] < 0 else 1.0


def _ovens_explain(fit: LifeFit, rows: Observations, level: np.ndarray, kelvin: np.ndarray) -> bool:
    first, sd = np.unique(level, return_index=True)[1], fit.data.temperature_uncertainty
    if not (sd and fit.model.thermal) or len(first) > _MOST_LEVELS:
        return False
    each = regress(rows.with_design(indicators(level)), fit.regression.distribution)
    found = misfit(
        each.coefficients, each.covariance[:-1, :-1], rows.x[first], kelvin[first], fit.activation_energy_ev, sd
    )
    return bool(special.chdtrc(len(first) - rows.x.shape[1], found) > ALPHA)


def common_shape(fit: LifeFit) -> Check:
    code, title = "common_shape", "Same scatter at each level"
    rows, distribution = fit.regression.observations, fit.regression.distribution
    if distribution.fixed_sigma:
        return _constant_hazard(fit)
    level, ones = level_index(rows), np.ones((len(rows.lower), 1))
    if level.max() >= _MOST_LEVELS:
        return Check(code, title, "untested", "The levels are too many to compare their scatter.")
    usable = []
    for candidate in np.unique(level):
        part = rows.with_design(ones).where(level == candidate)
        try:
            if part.failures >= 2 and regress(part, distribution):
                usable.append(candidate)
        except FitError:
            continue
    if len(usable) < 2:
        return Check(code, title, "untested", "Fewer than two levels have enough failures to compare their scatter.")
    keep = np.isin(level, usable)
    level = level[keep]
    null = regress(rows.where(keep).with_design(indicators(level)), distribution)
    test = likelihood_ratio(null, [(level == each, ones[keep]) for each in usable], ALPHA, SEED)
    if not test.rejected:
        return Check(
            code,
            title,
            "ok",
            f"No difference in scatter between the levels was found ({p_is(test.p_value, test.method)}).",
            test,
        )
    message = (
        f"The scatter differs between the levels ({p_is(test.p_value, test.method)}), though the model assumes that it"
        " does not. Early lives such as B1 and B10 are less certain than their bounds suggest."
    )
    return Check(code, title, "critical" if test.p_value < 0.001 else "warning", message, test)


def _constant_hazard(fit: LifeFit) -> Check:
    code, title = "constant_hazard", "Constant failure rate"
    try:
        [weibull] = fit.ranked(["weibull"])
    except FitError:
        return Check(code, title, "untested", "There are too few failures to test for a constant failure rate.")
    test = Significance.chi_square(2 * (weibull.log_likelihood - fit.log_likelihood), 1, ALPHA, "likelihood ratio")
    if not test.rejected:
        return Check(code, title, "ok", f"The data does not contradict it ({p_is(test.p_value, test.method)}).", test)
    message = (
        f"The data contradicts the constant failure rate of an exponential life ({p_is(test.p_value, test.method)}; "
        f"the Weibull shape is {number(1 / weibull.sigma, 2)}, not 1). Choose another distribution."
    )
    return Check(code, title, "critical" if test.p_value < 0.01 else "warning", message, test)


def _level_of(fit: LifeFit, row: int) -> str:
    return conditions(fit.data.kelvin[row], {name: fit.data.stresses[name][row] for name in fit.model.relations})


def _missing_failures(fit: LifeFit) -> list[Check]:
    """Levels without failures take no part in the test for lack of fit, yet can contradict the model."""
    rows = fit.regression.observations
    level = level_index(rows)
    none = ~np.isin(level, level[rows.failed])
    log_survival = rows.count[none] * fit.regression.distribution.log_sf(fit.regression.standardized(rows.lower)[none])
    odd = none & (np.bincount(level[none], log_survival, level.max() + 1) < math.log(0.01))[level]
    if not odd.any():
        return []
    where = series(dict.fromkeys(_level_of(fit, row) for row in np.flatnonzero(odd)[np.argsort(fit.data.kelvin[odd])]))
    message = f"No specimen failed at {where}, where the model expects failures. The line may bend."
    return [Check("missing_failures", "Levels without failures", "warning", message)]


def _outliers(fit: LifeFit) -> Check:
    """The earliest and the latest failure, each tested by giving it a life of its own."""
    code, title = "outlier", "Outliers"
    rows = fit.regression.observations
    single = np.flatnonzero(rows.failed & (rows.lower > 0) & (rows.count <= max(1, rows.failures / 20)))
    if rows.failures < len(fit.regression.coefficients) + 4 or not len(single):
        return Check(code, title, "untested", "There are too few separate failures to look for outliers.")
    regression = fit.testable
    rows = regression.observations
    z = regression.standardized(np.exp(rows.typical_log_time))[single]
    found = []
    for index, word in ((single[z.argmin()], "earlier"), (single[z.argmax()], "later")):
        own = np.column_stack([rows.x, np.arange(len(rows.lower)) == index])
        try:
            test = likelihood_ratio(regression, [(np.ones(len(own), bool), own)], ALPHA, None)
        except FitError:
            continue
        if test.p_value * rows.failures < 0.02:
            where = f" ({level})" if (level := _level_of(fit, index)) and not fit.data.profiles else ""
            found.append(f"row {fit.data.row[index]}{where} is far {word} than the rest")
    if not found:
        return Check(code, title, "ok", "No failure lies unusually far from the rest.")
    return Check(
        code, title, "warning", f"The failure in {series(found)}. It was kept; check the record and the specimen."
    )


def _failures(fit: LifeFit) -> Check:
    code, title, count = "few_failures", "Enough failures", fit.data.failures
    essential = fit.regression.observations.essential_failures if fit.plain else count
    if essential < min(count, FEW_ESSENTIAL) and count >= max(5, fit.regression.parameter_count + 2):
        message = (
            f"Of {plural(count, 'failure')}, the acceleration rests on only {essential} at one condition. Test longer"
            " there, or at a further condition."
        )
        return Check(code, title, "critical" if essential < 3 else "warning", message)
    if count >= max(10, 2 * fit.regression.parameter_count):
        return Check(code, title, "ok", f"{plural(count, 'failure')} among {plural(fit.data.units, 'specimen')}.")
    critical = count < max(5, fit.regression.parameter_count + 2)
    message = f"The fit rests on only {plural(count, 'failure')}, "
    message += "too few to check its assumptions." if critical else "so its assumptions can hardly be checked."
    return Check(code, title, "critical" if critical else "warning", f"{message} Test longer, or more specimens.")


def energy_check(energy: float, fixed: bool) -> Check:
    code, title, stated = "activation_energy", "Plausible activation energy", amount(energy, "eV")
    least, most = USUAL_ENERGY
    if fixed and energy <= most:
        message = f"The activation energy was fixed at {stated}, not measured. The bounds leave out any error in it."
        return Check("activation_energy_fixed", title, "warning", message)
    if energy <= 0:
        message = (
            f"The activation energy is negative ({stated}): life rises with temperature. Check the data's columns,"
            " and whether this was a step test."
        )
        return Check("negative_activation_energy", title, "warning", message)
    usual = f"the usual range of {plain(least)} to {plain(most)} eV"
    if least <= energy <= most:
        return Check(code, title, "ok", f"{stated} is within {usual}.")
    message = f"The {'fixed ' if fixed else ''}activation energy of {stated} is outside {usual}."
    state: State = "critical" if energy > IMPLAUSIBLE_ENERGY else "warning"
    return Check(code, title, state, f"{message} Check the units and the failure mechanism.")


def uncalibrated(fit: LifeFit) -> list[Finding]:
    if fit.settings.bounds == "calibrated" or fit.settings.prior or fit.data.failures >= 100:
        return []
    message = "Uncalibrated bounds were asked for. With so few failures they hold less often than they state."
    return [Finding("warning", "bounds_uncalibrated", message)]


def stress_range(model: LifeModel, met: Mapping[str, np.ndarray], use: Use, which: str) -> list[Check]:
    checks = []
    for name, mean in use.stresses.items():
        tested, levels = met[name], use.mission.levels.get(name, np.array([mean]))
        level = levels.max() if levels.max() > tested.max() else levels[np.abs(levels - mean).argmin()]
        scale = RELATIONS[model.relations[name]]  # a line is extrapolated in this, not in the level itself
        scaled, at = scale(tested if scale is np.asarray else tested[tested > 0]), float(scale(np.array(float(level))))
        spans_away = max(scaled.min() - at, at - scaled.max()) / np.ptp(scaled)
        if spans_away > 1e-9:
            message = (
                f"In use, {stress_levels({name: level})[0]} is outside the {plain(float(f'{tested.min():.4g}'))} to"
                f" {plain(float(f'{tested.max():.4g}'))} {which}: by {number(spans_away, 2)} times that span, on"
                f" the scale of its {model.relations[name]} law."
            )
            state: State = "critical" if spans_away > 10 else "warning"
            checks.append(Check("stress_extrapolation", f"Range of {stress_parts(name)[0]}", state, message))
    return checks
