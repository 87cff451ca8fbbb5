"""From the keys of the laws, and the conditions of a test and of service, to the acceleration between them."""

import math
import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from thermlib.errors import DataWarning, Finding, SettingError, needed
from thermlib.inputs.service import Service, UseLike, refuse_mixed_units, service_of
from thermlib.inputs.settings.stresses import Conditions, StressLevel
from thermlib.inputs.settings.validation import validate
from thermlib.life import law_checks
from thermlib.life.borrowing import borrowed_fits, concerns_of, least_favourable
from thermlib.life.fitted import LifeFit
from thermlib.life.fitted_laws import contradictions, fitted_terms
from thermlib.life.law_settings import LawSettings
from thermlib.life.margins import Extrapolation, Standard
from thermlib.life.materials import MaterialFits
from thermlib.life.outcome import Terms
from thermlib.life.use import names_in_service
from thermlib.stats.acceleration import Factors
from thermlib.stats.laws import Law, Term
from thermlib.stats.mission import Mission


class Test(NamedTuple):
    """Its conditions, and the key under which they were given."""

    mission: Mission
    levels: Sequence[tuple[str, StressLevel]]
    key: str

    @classmethod
    def of(cls, conditions: Conditions, key: str, fluctuation: float = 0.0) -> "Test":
        amounts = {name: level.amount for name, level in conditions.levels.items()}
        return cls(Mission.at(conditions.kelvin, fluctuation).under(amounts), list(conditions.levels.items()), key)


@dataclass(frozen=True, eq=False)
class Acceleration:
    """A law, with the fit that it may come from, and what there is to say of it."""

    law: Law
    fit: LifeFit | None = None
    findings: tuple[Finding, ...] = ()


def stated_terms(settings: LawSettings) -> list[Term]:
    terms = []
    if settings.activation_energy and not settings.fits_energy:
        energy = settings.activation_energy
        terms.append(Term("temperature", "arrhenius", energy.belief, energy.source or ""))
    if settings.q10:
        terms.append(Term("temperature", "q10", settings.q10.belief, settings.q10.source or ""))
    for name, law in settings.laws.items():
        if law.stated:
            form, constant = law.stated
            terms.append(Term(name, form, constant.belief, law.source or constant.source or ""))
    return terms


def stated_acceleration(
    settings: LawSettings, service: Service, unit: str, tests: Sequence[Test], elsewhere: Collection[str] = ()
) -> Acceleration:
    """`elsewhere` names the stresses of service that other tests are for."""
    return _checked(stated_terms(settings), service, unit, tests, elsewhere)


def fitted_acceleration(
    settings: LawSettings, fit: LifeFit, terms: Terms, unit: str, tests: Sequence[Test]
) -> Acceleration:
    """The fit gives the terms that `settings` asks of it; with the energy come the stresses that the tests state."""
    on_test = Mission.joined([test.mission for test in tests], np.ones(len(tests)))
    own, findings = fitted_terms(fit, settings, terms, on_test, [each for test in tests for each in test.levels])
    answered_for = names_in_service(terms.service, fit.model).values() if settings.fits_energy else ()
    found = _checked([*own, *stated_terms(settings)], terms.service, unit, tests, answered_for)
    return replace(found, fit=fit, findings=(*findings, *found.findings))


def _checked(
    terms: list[Term], service: Service, unit: str, tests: Sequence[Test], answered_for: Collection[str] = ()
) -> Acceleration:
    law, use = Law(tuple(terms)), service.mission_in(unit)
    refuse_mixed_units([*service.stated_levels, *(each for test in tests for each in test.levels)], tests[0].key)
    findings = law_checks.on_constants(law)
    if service.cycled and unit == "cycles":  # what lasts throughout service is for a test in hours
        answered_for = {*answered_for, *service.timed.levels}
    for test in tests:
        law_checks.refuse_missing(law, use, test.mission, test.key, unit)
        findings += law_checks.without_a_law(law, use, test.mission, unit, answered_for)
    return Acceleration(law, None, tuple(dict.fromkeys(findings)))


def accelerations(
    settings: LawSettings,
    fits: MaterialFits | None,
    material: str | None,
    terms: Terms,
    unit: str,
    tests: Sequence[Test],
    elsewhere: Collection[str] = (),
) -> list[Acceleration]:
    """The stated law, or one from the fit of each material."""
    if not settings.from_fit:
        stated = stated_acceleration(settings, terms.service, unit, tests, elsewhere)
        against = contradictions(stated.law, fits, material, terms.confidence)
        return [replace(stated, findings=(*stated.findings, *against))]
    borrowed = borrowed_fits(needed(fits, "data", "to fit the law", "data: {file: results.csv}"), material)
    if borrowed[0].data.unit != unit:
        raise SettingError("", "The test and the life data must both be in time, or both in cycles.")
    stated_too = Law(tuple(stated_terms(settings)))
    concerns = [*concerns_of(borrowed, terms.service), *contradictions(stated_too, fits, material, terms.confidence)]
    found = []
    for fit in borrowed:
        each = fitted_acceleration(settings, fit, terms, unit, tests)
        found.append(replace(each, findings=(*least_favourable(borrowed, fit), *concerns, *each.findings)))
    return found


def law_numbers(law: Law) -> list[dict[str, Any]]:
    return [
        {"stress": term.stress, "law": term.form, "mean": term.belief.mean, "sd": term.belief.sd, "fitted": term.fitted}
        for term in law.terms
    ]


def path_of(factors: Factors, confidence: float) -> Extrapolation | None:
    """From the test to use, at the constants on which a bound rests. None if temperature plays no part."""
    law, test = factors.law, factors.bench
    if law.thermal is None:
        return None
    constants, half_width = factors.constants_at(1 - confidence), (test.high - test.low) / 2

    def standard(use: Mission, on_test: Mission) -> Standard:
        return math.log(law.factor(use, on_test, constants)), 0.0

    return Extrapolation(
        factors.use,
        law.apparent_energy(factors.use, test, constants),
        test.middle,
        float(test.middle[np.bincount(test.points[2], law.damage(test)).argmax()]),
        lambda use: standard(use, test),
        lambda kelvin: standard(factors.use, replace(test, low=kelvin - half_width, high=kelvin + half_width)),
    )


def acceleration_factor(*, use: UseLike, test: UseLike, **laws: Any) -> float:
    """The hours or cycles of use that one on test stands for. Either may be a `use` block.

    The keywords are `activation_energy` or `q10`, and `laws`. An uncertain constant counts at its mean.

    >>> round(acceleration_factor(use="55 C", test="125 C", activation_energy="0.7 eV"), 2)
    77.65
    >>> round(acceleration_factor(use={"swing": "50 K"}, test={"swing": "180 K"}, laws={"swing": {"power": 1.9}}), 2)
    11.4
    """
    settings, service, bench = validate(LawSettings, laws), _service(use, "use"), _service(test, "test")
    if settings.from_fit:
        raise SettingError("", "For a fitted law, call the fit's own acceleration_factor.")
    unit = "cycles" if "swing" in bench.mission_in("cycles").levels else "h"
    on_test = Test(bench.mission_in(unit), bench.stated_levels, "test")
    found = stated_acceleration(settings, service, unit, [on_test])
    for finding in found.findings:
        if finding.code == "stress_not_modelled":
            raise SettingError("laws", finding.message)
        if finding.level != "note":
            warnings.warn(finding.message, DataWarning, stacklevel=2)
    return float(found.law.factor(service.mission_in(unit), on_test.mission))


def _service(given: UseLike, key: str) -> Service:
    """The ends of a cycle may stand as they do for a test."""
    if isinstance(given, dict) and {"from", "to"} & given.keys():
        cycle = validate(Conditions, given, under=key)
        given = {name: value for name, value in given.items() if name not in ("from", "to")}
        given |= {"temperature": f"{cycle.kelvin:.6f} K", "swing": f"{cycle.levels['swing'].amount:.6f} K"}
    return service_of(given, key)
