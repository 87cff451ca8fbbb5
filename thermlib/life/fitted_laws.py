"""A life fit as the source of an acceleration law, or as a check on one that is stated."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from thermlib.errors import Finding, FitError, SettingError, suggest
from thermlib.inputs.settings.stresses import SWING, StressLevel
from thermlib.inputs.tables.quantities import names_a_swing
from thermlib.life.borrowing import borrowed_fits
from thermlib.life.fitted import LifeFit
from thermlib.life.law_checks import constant_name
from thermlib.life.law_settings import LawSettings
from thermlib.life.materials import MaterialFits
from thermlib.life.outcome import Terms
from thermlib.life.use import names_in_service, needed_use, to_column
from thermlib.stats import targets
from thermlib.stats.laws import SCORES, Belief, Law, Term
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate
from thermlib.units import BOLTZMANN_EV
from thermlib.wording import about, number, series, stress_levels, stress_parts


class _FittedTerm(NamedTuple):
    term: Term
    """At its estimate."""
    column: int
    """Of its coefficient in the fit; 0 if it was fixed."""
    multiplier: float


def _multiplier(relation: str, scale: float) -> float:
    """From a coefficient of ln life to that of a rate of damage. The column's levels are `scale` times the stated."""
    return {"power": -1.0, "exponential": -scale, "reciprocal": 1 / scale}[relation]


def fitted_terms(
    fit: LifeFit, settings: LawSettings, terms: Terms, test: Mission, stated: Sequence[tuple[str, StressLevel]]
) -> tuple[list[Term], list[Finding]]:
    """`stated` has the test's levels with their units."""
    model, service = fit.model, terms.service
    use, names = needed_use(fit.use(service), "to carry the fit to the test"), names_in_service(service, fit.model)
    for name in (name for name, law in settings.laws.items() if law.fit and name not in names.values()):
        hint = suggest(name, names.values()) if names else f"Add 'stresses: {{{name}: power}}' under 'fit'."
        raise SettingError(f"laws.{name}", f"'{name}' is not a stress of the life model. {hint}")
    parts: list[_FittedTerm] = []
    steady, tested = {}, {}
    if settings.fits_energy and model.thermal:
        energy = Belief.normal(fit.activation_energy_ev + _for_eyring(fit, use.mission, test))
        parts.append(
            _FittedTerm(
                Term("temperature", "arrhenius", energy, fitted=True), 1 if model.fixed_energy is None else 0, 1.0
            )
        )
    for column, relation in model.relations.items():
        name, law = names[column], settings.laws.get(names[column])
        from_fit = law.fit if law else (settings.fits_energy and name in test.levels)
        if from_fit:
            levels = [level for each, level in (*service.stated_levels, *stated) if each == name]
            scale = to_column(fit.data, column, levels)
            multiplier, tested[name] = _multiplier(relation, scale), fit.data.stresses[column].max() / scale
            belief = Belief.normal(multiplier * fit.regression.coefficients[model.column(column)])
            parts.append(_FittedTerm(Term(name, relation, belief, fitted=True), model.column(column), multiplier))
        elif not law and settings.fits_energy:
            steady[column] = float(np.max(use.mission.levels.get(column, use.stresses[column])))
    findings = _beyond_the_data(fit, test, tested)
    if steady and (strays := test.levels.keys() - names.values() - settings.laws.keys()):
        raise SettingError(
            "",
            f"The test has a level of '{min(strays)}', but none of '{names[min(steady)]}', which the fit has. If they"
            " are one stress, give the test's the fit's name. Else give both levels.",
        )
    if steady:
        message = f"The result holds only if the test is at {series(stress_levels(steady))}, as service is, or harsher."
        findings.append(Finding("warning", "temperature_only", message))
    return _with_errors(fit, parts, service.mission_in(fit.data.unit), test, terms.confidence), findings


def _for_eyring(fit: LifeFit, use: Mission, test: Mission) -> float:
    """Eyring's factor of T acts as a little more activation energy between the two temperatures."""
    if fit.activation_energy_ev <= 0:
        problem = "The fitted activation energy is not above zero, so heat does not accelerate the test. Give a value."
        raise SettingError("activation_energy", about(fit.name, problem))
    if not (fit.model.eyring and test.thermal):
        return 0.0
    hot, cool = float(test.middle.max()), use.equivalent_temperature(fit.activation_energy_ev)
    return BOLTZMANN_EV * (math.log(hot / cool) / (1 / cool - 1 / hot) if hot != cool else hot)


def _beyond_the_data(fit: LifeFit, test: Mission, tested: dict[str, float]) -> list[Finding]:
    """`tested` has the highest level of each fitted stress, in the unit of the test's."""
    beyond = ["temperature"] if test.middle.max() > fit.data.kelvin.max() + 0.01 and fit.model.thermal else []
    for name, highest in tested.items():
        if name in test.levels and test.levels[name].max() > highest * (1 + 1e-9):
            beyond.append(stress_parts(name)[0])
    message = f"The test goes beyond the life data in {series(beyond)}, where the fitted law may not hold."
    return [Finding("warning", "bench_beyond_data", message)] if beyond else []


def _with_errors(fit: LifeFit, parts: list[_FittedTerm], use: Mission, test: Mission, confidence: float) -> list[Term]:
    """The constants err together, along the direction that matters to the factor, as far as the fit's bounds say."""
    law, weights = Law(tuple(part.term for part in parts)), np.zeros(len(fit.regression.parameters))
    estimated = [part for part in parts if part.column]
    if not estimated or not all(name in test.levels for name in law.stresses) or (law.thermal and not test.thermal):
        return list(law.terms)
    for term, column, multiplier in estimated:
        weights[column] = multiplier * (law.damage(test) @ term.scale(test) - law.damage(use) @ term.scale(use))
    if len(estimated) == 1 or not weights.any():
        weights = np.eye(len(weights))[estimated[0].column]
    errors = _confidence_distribution(fit, weights, confidence) - weights @ fit.regression.parameters
    direction = fit.regression.covariance @ weights / (weights @ fit.regression.covariance @ weights)
    terms = []
    for term, column, multiplier in parts:
        values = term.belief.mean + errors * (multiplier * direction[column] if column else 0)
        sd = abs(float(np.interp(1, SCORES, values) - np.interp(-1, SCORES, values))) / 2
        if len(estimated) == 1:
            values = np.sort(values)
        elif column:
            sd = abs(multiplier) * math.sqrt(fit.regression.covariance[column, column])
        terms.append(term._replace(belief=Belief(term.belief.mean, sd, values)))
    return terms


def _confidence_distribution(fit: LifeFit, weights: np.ndarray, confidence: float) -> np.ndarray:
    """Quantiles that are the fit's one-sided bounds, interpolated between a few levels of confidence."""
    points: dict[float, float] = {}
    for level in sorted({0.8, 0.95, 0.99, confidence} - {0.5}):
        lower, upper = (
            fit.bounded(targets.linear(weights), level, side, fit.settings.bounds) for side in ("lower", "upper")
        )
        if lower.lower is None or upper.upper is None:
            problem = (
                "The fit cannot bound the acceleration. State the law with its uncertainty, or test more specimens."
            )
            raise SettingError("activation_energy", about(fit.name, problem))
        points |= {-special.ndtri(level): lower.lower, special.ndtri(level): upper.upper}
    scores, values = np.sort(list(points)), np.sort(list(points.values()))
    from scipy.interpolate import PchipInterpolator

    curve, inside = PchipInterpolator(scores, values), np.clip(SCORES, scores[0], scores[-1])
    return curve(inside) + curve(inside, 1) * (SCORES - inside)


def contradictions(law: Law, fits: MaterialFits | None, material: str | None, confidence: float) -> list[Finding]:
    """The campaign's own life data may show that a stress accelerates less than was assumed."""
    if fits is None:
        message = "“material” had no effect, since there is no life data."
        return [Finding("note", "unused_key", message)] if material is not None else []
    findings = []
    for name in fits.data.materials if material is None else [material]:
        try:
            borrowed = borrowed_fits(fits, name)
        except FitError:
            message = "The life data gives no fit, so the law was not checked against it."
            findings.append(Finding("note", "data_not_fitted", about(name, message)))
            continue
        for fit, term in product(borrowed, law.terms):
            found, assumed = _fitted_constant(fit, term), term.belief.quantile(1 - confidence)
            if found and found.upper is not None and found.upper < assumed:
                message = (
                    f"The result rests on a value of {number(assumed)} for the {constant_name(term)}, but the life data"
                    f" gives {number(found.estimate)} and rules that out. The test is credited with too much."
                )
                findings.append(Finding("critical", "energy_contradicted", about(fit.name, message)))
    return findings


def _fitted_constant(fit: LifeFit, term: Term) -> Estimate | None:
    """With a bound that the truth as good as never exceeds."""
    columns = (
        each for each in fit.model.relations if term.stress == each or (term.stress == SWING and names_a_swing(each))
    )
    column = next(columns, "")
    if term.form in ("arrhenius", "q10") and fit.model.fixed_energy is None:
        found = fit.parameter("activation_energy_ev", confidence=0.999, sided="upper", method="likelihood")
        coolest = float(fit.data.kelvin.min()) - 100  # a Q10 is larger where it is cooler
        if term.form == "q10":
            found = found.map(lambda energy: math.exp(10 * energy / (BOLTZMANN_EV * max(coolest, 273.0) ** 2)))
    elif term.form == fit.model.relations.get(column) == "power":
        found = fit.parameter(column, confidence=0.999, sided="lower", method="likelihood")
        found = found.map(lambda coefficient: -coefficient, decreasing=True)
    else:
        return None
    return found
