"""The profile report."""

import numpy as np

from thermlib.present.blocks import Table, Text, for_customers, table
from thermlib.present.cells import TEST, bounded, tested, two_sided
from thermlib.questions.profile.analysis import ProfileResult
from thermlib.questions.profile.significance import Steps
from thermlib.wording import celsius, chance, distribution_name, fixed, number, p_is, plain, stated_percent

_SENTENCES = {
    "parallel": (
        "No departure from parallel profiles was found.",
        "The profiles are not parallel: the gap between the materials changes with temperature.",
    ),
    "coincident": (
        "No difference between the materials was shown, which does not show that they are alike.",
        "The profiles do not coincide: the materials differ in life.",
    ),
    "level": ("No effect of temperature was shown.", "The profiles are not level: life changes with temperature."),
}


def summary(result: ProfileResult) -> list[list[str]]:
    """The row for the first page."""
    parallel, coincident, _ = result.steps
    if parallel.rejected:
        return [["Profiles across temperature", "not parallel", p_is(parallel.p_value, parallel.method)]]
    return [
        [
            "Gap between the materials' profiles",
            "significant" if coincident.rejected else "not shown",
            p_is(coincident.p_value, coincident.method),
        ]
    ]


def _steps(result: ProfileResult, found: Steps, caption: str) -> Table | None:
    rows, rejected = [], None
    for index, (name, test) in enumerate(found._asdict().items(), 1):
        caveat = f" For information only: the {rejected} step was rejected." if rejected else ""
        rows.append(
            [
                f"{index}. {name.capitalize()}{' †' if rejected else ''}",
                *tested(test),
                _SENTENCES[name][test.rejected] + caveat,
            ]
        )
        rejected = rejected or (name if test.rejected else None)
    level = stated_percent(round(1 - result.confidence, 9))
    note = "† This step presumes that the earlier ones stand." if any("†" in row[0] for row in rows) else ""
    return table(f"{caption}, at the {level} level.", ["<Step", *TEST, "~Reading"], rows, note)


@for_customers
def steps(result: ProfileResult) -> Table | None:
    """The three steps, by analysis of variance or by likelihood ratios."""
    if result.data.complete:
        return _steps(result, result.steps, "The three steps by two-way analysis of variance of log life (F)")
    return _steps(
        result,
        result.steps,
        f"The three steps by likelihood ratios for {distribution_name(result.distribution)} lives, since the data is"
        " censored",
    )


def paired_steps(result: ProfileResult) -> Table | None:
    """The three steps by Hotelling's T², if a pairing was declared."""
    return _steps(result, result.paired, "The three steps by Hotelling's T² on matched sets") if result.paired else None


def means(result: ProfileResult) -> Table | None:
    """The mean life and mean log life of each material at each temperature."""
    rows = (
        [
            cell.material,
            plain(cell.temperature_c),
            f"{cell.units:,}",
            *bounded(cell.mean_life)[:3],
            *bounded(cell.mean_log10_life, lambda y, r: fixed(y, 2, r))[:3],
        ]
        for cell in result.cells
    )
    header = [
        "<Material",
        "Temperature (°C)",
        "Specimens",
        f"Mean life ({result.data.unit})",
        "Lower",
        "Upper",
        "Mean log₁₀ life",
        "Lower",
        "Upper",
    ]
    first = result.cells[0]
    note = f"Methods: {first.mean_life.method} for mean life, {first.mean_log10_life.method} for mean log life."
    return table(f"The profiles, with {two_sided(result)}.", header, rows, note, most=120)


def simulated_lines(result: ProfileResult) -> Table | None:
    """The spread of each line's coefficients and mean log lives over the simulated repeats."""
    if (study := result.study) is None:
        return None
    rows = [
        [
            spread.material,
            label,
            *(
                fixed(value, decimals)
                for value in (values.mean(), values.std(ddof=1), *np.quantile(values, [0.025, 0.975]))
            ),
        ]
        for spread in study.spreads
        for label, values, decimals in [
            ("Intercept a", spread.intercept, 2),
            ("Slope b (K)", spread.slope, 0),
            *((f"Mean log₁₀ life at {celsius(kelvin)}", spread.at(kelvin), 3) for kelvin in study.kelvin),
        ]
    ]
    unusable = sum(study.size - len(spread.slope) for spread in study.spreads)
    note = f"Each mean carries a simulation error of {number(100 / study.size**0.5, 2)}% of its standard deviation."
    if unusable:
        note += f" {unusable:,} simulated tests gave no fit and are left out."
    header = ["<Material", "<Quantity", "Mean", "Standard deviation", "2.5% point", "97.5% point"]
    return table(
        f"The line log₁₀ life = a + b/T over {study.size:,} simulated repeats of the test.",
        header,
        rows,
        note,
        most=200,
    )


def power(result: ProfileResult) -> Text | None:
    """What this design can detect."""
    if (study := result.study) is None:
        return None
    ratios, rates = np.array(list(study.power.items())).T
    text = (
        "If the fitted lines are the truth, a test like this one finds the difference between the materials with a"
        f" chance of {chance(study.as_fitted.coincident)}, and finds the profiles not parallel with a chance of"
        f" {chance(study.as_fitted.parallel)}. "
    )
    if rates.max() >= 0.8:
        text += (
            "It has an 80% chance of detecting a life ratio of about"
            f" {number(np.interp(0.8, np.maximum.accumulate(rates), ratios), 3)}. "
        )
    return Text(
        f"{text}The simulation error of these chances is at most {fixed(50 / study.size**0.5, 1)} percentage points."
    )
