"""Whether the laws, the test and the service fit together."""

from collections.abc import Collection

import numpy as np

from thermlib.errors import Finding, Level, SettingError
from thermlib.inputs.service import Service
from thermlib.inputs.settings.stresses import FREQUENCY, OF_CYCLES, SWING
from thermlib.stats.acceleration import Factors
from thermlib.stats.laws import THERMAL, WIDE, Law, Term
from thermlib.stats.mission import Mission
from thermlib.wording import amount, celsius, number, plain, series, stress_levels, stress_parts

USUAL_ENERGY = (0.2, 2.0)
IMPLAUSIBLE_ENERGY = 3.0
_MOST_FOR_SOLDER = 0.3
"""In eV. The term for the peak temperature in Norris and Landzberg's law is customarily 0.12 to 0.19 eV."""


def constant_name(term: Term) -> str:
    names = {"arrhenius": "activation energy", "q10": "Q10", "power": "exponent of"}
    name = names.get(term.form, "coefficient of")
    return name if term.form in THERMAL else f"{name} {stress_parts(term.stress)[0]}"


def is_humidity(name: str) -> bool:
    return "humidity" in stress_parts(name)[0].lower()


def refuse_missing(law: Law, use: Mission, test: Mission, key: str, unit: str) -> None:
    """Every law needs its stress on both sides, and a difference in temperature needs a law."""
    for where, mission in (("use", use), (key, test)):
        if law.thermal and not mission.thermal:
            example = "from: 20 C, to: 70 C" if unit == "cycles" else "temperature: 55 C"
            raise SettingError(where, f"The law needs the temperature. Add it, like {example}.")
        for name in (name for name in law.stresses if name not in mission.levels):
            example = {SWING: "swing: 50 K", FREQUENCY: "frequency: 2/day"}.get(name, f"stresses: {{{name}: …}}")
            others = series((f"'{other}'" for other in mission.levels if other not in law.stresses), word="or")
            hint = f" If {others} is that stress, rename it here to '{name}'." if others else ""
            raise SettingError(where, f"The law needs the level of '{name}'. Add it, like {example}.{hint}")
    alike = not (use.thermal or test.thermal) or np.ptp([*use.low, *use.high, *test.middle]) < 1e-6
    if law.thermal is None and not alike and SWING not in law.stresses:
        if unit == "cycles" and SWING in test.levels:
            raise SettingError("laws", "Thermal cycles need a law, like laws: {swing: {power: 2}}. Add it.")
        if not (use.thermal and test.thermal):
            raise SettingError(key if use.thermal else "use", "Give the temperature both on test and in use.")
        raise SettingError(
            "activation_energy", "This is needed, since the temperatures differ. Add it, like 0.7 eV; or give 'q10'."
        )
    for term in law.terms:
        if term.form not in THERMAL:
            _refuse_levels(term, use.levels[term.stress], test.levels[term.stress], key)


def _refuse_levels(term: Term, use: np.ndarray, test: np.ndarray, key: str) -> None:
    name, both = term.stress, np.append(use, test)
    least = {"power": min(use.max(), test.max()), "reciprocal": both.min()}.get(term.form, 1)
    if least <= 0 or (term.form != "exponential" and both.min() < 0):
        raise SettingError(f"laws.{name}", f"A {term.form} law needs levels of '{name}' above zero. Give their sizes.")
    if term.form == "lawson" or is_humidity(name):
        fractions = min(use.max(), test.max()) <= 1
        if both.max() > 100 or (fractions and (term.form == "lawson" or both.max() > 1)):
            raise SettingError(
                key if test.max() <= 1 or test.max() > 100 else "use", f"Give '{name}' in percent, like 85."
            )


def on_constants(law: Law) -> list[Finding]:
    findings = []
    for term in (term for term in law.terms if not term.fitted):
        name, belief = constant_name(term), term.belief
        if belief.sd > WIDE * abs(belief.mean) and not belief.heavy_tailed:
            message = (
                f"The {name}'s standard deviation exceeds 30% of its mean, so the normal was truncated at zero. A"
                " lognormal suits better."
            )
            findings.append(Finding("warning", "energy_truncated", message))
        if term.stress == FREQUENCY and SWING in law.stresses:
            if belief.mean > 0:
                message = (
                    "The law makes each cycle do more damage the faster it comes, but fast cycles leave less time for"
                    " creep and do less. For Norris and Landzberg's law, write `frequency: {power: -1/3}`."
                )
                findings.append(Finding("critical", "law_reversed", message))
        elif belief.mean < 0:
            message = (
                f"The {name} is negative, so more of that stress is taken to do less damage. Under 'laws', a constant"
                " is positive if the stress shortens life."
            )
            findings.append(Finding("critical", "law_reversed", message))
        if term.form == "arrhenius" and belief.mean > USUAL_ENERGY[1]:
            message = (
                f"The activation energy of {amount(belief.mean, 'eV')} is above the usual 2 eV. Check it and its unit."
            )
            findings.append(
                Finding("critical" if belief.mean > IMPLAUSIBLE_ENERGY else "warning", "activation_energy", message)
            )
        if term.form == "arrhenius" and SWING in law.stresses and belief.mean > _MOST_FOR_SOLDER:
            message = (
                f"An activation energy of {amount(belief.mean, 'eV')} was applied to the peak of each cycle. For"
                " solder, 0.12 to 0.19 eV is customary, and a higher one flatters the test."
            )
            findings.append(Finding("warning", "energy_of_cycles", message))
    return findings


def without_a_law(law: Law, use: Mission, test: Mission, unit: str, answered_for: Collection[str]) -> list[Finding]:
    """A stress with no law does no harm if the test has as much of it as service has."""
    findings = []
    for name in {**use.levels, **test.levels}:
        if name in (*law.stresses, *answered_for) or (name == FREQUENCY and SWING in use.levels):
            continue
        in_use, on_test = use.levels.get(name), test.levels.get(name)
        if in_use is not None and (on_test is None or on_test.min() < in_use.max()):
            tested = "holds only if the test is at that level too" if on_test is None else "the test is below that"
            message = (
                f"Service is at {stress_levels({name: in_use.max()})[0]}, but no law allows for that stress, and"
                f" {'the result ' if on_test is None else ''}{tested}. Give its level on test, and its law under"
                " 'laws'."
            )
            level: Level = "warning" if name in OF_CYCLES and unit == "h" else "critical"
            findings.append(Finding(level, "stress_not_modelled", message))
        elif on_test is not None and (in_use is None or on_test.max() > in_use.min()):
            message = (
                f"The test is at {stress_levels({name: on_test.max()})[0]}, but no acceleration is claimed for that. To"
                " claim it, give its level in use, and its law under 'laws'."
            )
            findings.append(Finding("warning", "stress_without_law", message))
    return findings


def on_the_factor(factors: Factors, subject: str) -> list[Finding]:
    """`subject` is 'bench' or 'test'."""
    law, use, test, findings = factors.law, factors.use, factors.bench, []
    if factors.central < 1 - 1e-9:
        milder = " is milder than the use"
        if law.thermal and not law.stresses:
            on_test, in_use = celsius(test.middle.max()), celsius(law.equivalent_temperature(use), 0)
            milder = f", at {on_test}, is cooler than the use, at {in_use}"
        message = f"The {subject}{milder}: the test slows ageing down. Check both."
        findings.append(Finding("warning", "bench_cooler_than_use", message))
    else:
        beyond = [celsius(use.high.max())] if test.thermal and use.high.max() > test.middle.max() + 1e-6 else []
        peaks = {name: use.levels[name].max() for name in law.stresses if name != FREQUENCY}
        beyond += stress_levels({name: peak for name, peak in peaks.items() if peak > test.levels[name].max()})
        if beyond:
            message = (
                f"The mission reaches {series(beyond)}, beyond the {subject}. A mechanism that starts there is not"
                " tested."
            )
            findings.append(Finding("warning", "mission_hotter_than_bench", message))
    if factors.central > 1000:
        message = (
            f"An acceleration factor of {number(factors.central, 2)} is very large. Make sure that the {subject} ages"
            " the part as service does."
        )
        findings.append(Finding("critical" if factors.central > 1e6 else "warning", "large_acceleration", message))
    if exact := series(f"the {constant_name(term)}" for term in law.terms if not term.belief.sd):
        message = f"No allowance is made for an error in {exact}."
        findings.append(Finding("note", "energy_certain", message))
    return findings


def untested_part(service: Service, units: Collection[str]) -> list[Finding]:
    """Time at temperature and thermal cycles wear a part out in different ways."""
    if service.cycled and "cycles" not in units:
        count = plain(round(service.settings.cycles or 0))
        message = f"Service has {count} thermal cycles, of which a test at constant stress says nothing."
        return [Finding("warning", "cycles_untested", message)]
    if service.cycled and "h" not in units and (service.timed.thermal or service.timed.levels):
        message = "A test in cycles says nothing of the ageing that time in service brings."
        return [Finding("warning", "ageing_untested", message)]
    return []
