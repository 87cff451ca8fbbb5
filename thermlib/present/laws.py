"""Acceleration laws and missions as tables."""

from thermlib.inputs.settings.stresses import FREQUENCY, SWING
from thermlib.life.law_checks import is_humidity
from thermlib.present.blocks import Table, table
from thermlib.stats.laws import Law, Term
from thermlib.stats.mission import Mission
from thermlib.wording import band_name, capital, fixed, number, plain, stress_heading, stress_parts

_FACTORS = {
    "arrhenius": "exp(Eₐ/k · (1/Tᵤ − 1/Tₜ))",
    "q10": "Q10^((Tₜ − Tᵤ)/10)",
    "power": "(test/use)ⁿ",
    "exponential": "exp(γ · (test − use))",
    "lawson": "exp(b · (test² − use²))",
    "reciprocal": "exp(b · (1/use − 1/test))",
}
_SYMBOLS = {"arrhenius": "Eₐ", "q10": "Q10", "power": "n", "exponential": "γ"}


def law_name(law: Law, term: Term) -> str:
    """The name by which specifications cite it."""
    if FREQUENCY in law.stresses and SWING in law.stresses and term.stress in (SWING, FREQUENCY, "temperature"):
        return "Norris–Landzberg"
    if term.form == "power" and (term.stress == SWING or is_humidity(term.stress)):
        return "Coffin–Manson" if term.stress == SWING else "Peck"
    return "Q10" if term.form == "q10" else capital(term.form)


def _value(law: Law, term: Term) -> str:
    belief, unit = term.belief, "\u00a0eV" if term.form == "arrhenius" else ""
    symbol = _SYMBOLS.get(term.form, "b")
    if not belief.sd:
        return f"{symbol} = {plain(float(f'{belief.mean:.4g}'))}{unit}"
    if term.fitted and len(law.errors[-1]) > 1:
        return f"{symbol} = {number(belief.mean)}{unit}, standard error {number(belief.sd, 2)}"
    low, high = sorted(belief.quantile(p) for p in (0.05, 0.95))
    return f"{symbol} = {number(belief.mean)}{unit} ({number(low)} to {number(high)})"


def laws_table(laws: list[tuple[str, Law]]) -> Table | None:
    """Each with the name of the tests that it serves, if there are several."""
    rows = (
        [
            whose,
            law_name(law, term),
            capital(stress_parts(term.stress)[0]),
            _FACTORS[term.form],
            _value(law, term),
            "The life fit" if term.fitted else term.source or "As stated",
        ]
        for whose, law in laws
        for term in law.terms
    )
    terms = [term for _, law in laws for term in law.terms]
    note = (
        "The acceleration factor is the product of these factors." if any(len(law.terms) > 1 for _, law in laws) else ""
    )
    note += (
        " Tₜ and Tᵤ are the absolute temperatures on test and in use." if any(law.thermal for _, law in laws) else ""
    )
    note += " A range holds 90% of a constant's probability." if any(term.belief.sd for term in terms) else ""
    header = ["<Test", "<Law", "<Stress", "<Factor", "<Constant", "~Source"]
    return table("The acceleration laws.", header, rows, note.strip())


def band_labels(mission: Mission, law: Law) -> list[list[str]]:
    """For each row of the mission's summary: its temperatures, and the levels that vary."""
    varying = [levels for name, levels in mission.levels.items() if name not in mission.steady_levels]
    return [
        [band_name(low, high), *(plain(levels[index]) for levels in varying)]
        for index, (low, high, *_) in enumerate(mission.summary(law.damage(mission)))
    ]


def mission_table(mission: Mission, law: Law, length: float | None, unit: str) -> Table | None:
    """With the shares of the damage, if the law has terms. `length` is that of one life."""
    if mission.constant:
        return None
    rows = (
        [
            *labels,
            f"{fixed(100 * time, 1)}%",
            plain(float(f"{time * length * mission.share.sum():.4g}")) if length else "",
            f"{fixed(100 * damage, 1)}%" if law.terms else "",
        ]
        for labels, (*_, time, damage) in zip(
            band_labels(mission, law), mission.summary(law.damage(mission)), strict=True
        )
    )
    varying = [stress_heading(name) for name in mission.levels if name not in mission.steady_levels]
    counted = ["Share of time", "Time (h)"] if unit == "h" else ["Share of cycles", "Cycles"]
    header = ["Temperature (°C)" if unit == "h" else "Peak (°C)", *varying, *counted, "Share of damage"]
    caption = "The mission profile" if unit == "h" else "The cycles in service"
    return table(caption + (", and where the damage is done." if law.terms else "."), header, rows)
