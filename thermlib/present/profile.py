"""The profile report."""

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes

from thermlib.analyses.profile import ProfileResult
from thermlib.present.blocks import Table, Text, table
from thermlib.present.cells import TEST, bounded, tested, two_sided
from thermlib.present.figures import BLUE, INK, Figure, dots, drawing, linear_axis, named, stroke
from thermlib.present.specimens import specimens
from thermlib.stats.profile_tests import Steps
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import celsius, chance, distribution_name, fixed, number, p_is, plain, stated_percent

__all__ = [
    "mean_life_plot",
    "mean_log_life_plot",
    "means",
    "paired_steps",
    "power",
    "power_plot",
    "simulated_lines",
    "spread_plot",
    "steps",
    "summary",
]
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
        return [["Profiles across temperature", "not parallel", p_is(parallel.p_value)]]
    return [
        [
            "Gap between the materials' profiles",
            "significant" if coincident.rejected else "not shown",
            p_is(coincident.p_value),
        ]
    ]


def _steps(result: ProfileResult, found: Steps, caption: str) -> Table | None:
    rows, rejected = [], None
    for index, (name, test) in enumerate(found._asdict().items(), 1):
        caveat = f" For information only: the {rejected} step was rejected." if rejected else ""
        rows.append(
            [
                f"{index}. {name.capitalize()}{' †' * bool(rejected)}",
                *tested(test),
                _SENTENCES[name][test.rejected] + caveat,
            ]
        )
        rejected = rejected or (name if test.rejected else None)
    level = stated_percent(round(1 - result.campaign.settings.confidence, 9))
    note = "† This step presumes that the earlier ones stand." * any("†" in row[0] for row in rows)
    return table(f"{caption}, at the {level} level.", ["<Step", *TEST, "~Reading"], rows, note)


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


def _diagram(result: ProfileResult, ax: Axes | None, logs: bool) -> Figure:
    data = result.data
    tested_c = np.unique(data.kelvin) - ZERO_CELSIUS
    with drawing(ax, 2.6) as ax:
        for index, name in enumerate(data.materials):
            nudge = 0.2 * np.diff(tested_c).min() * ((index + 0.5) / len(data.materials) - 0.5)
            found = [cell.mean_log10_life if logs else cell.mean_life for cell in result.cells if cell.material == name]
            middle, lower, upper = np.array([[each.estimate, each.lower, each.upper] for each in found], float).T
            ax.vlines(tested_c + nudge, lower, upper, color=dots(index)["color"], linewidth=1)
            ax.plot(
                tested_c + nudge,
                middle,
                **dots(index) | stroke(index),
                markerfacecolor="white",
                markersize=6,
                label=named(name),
            )
            before, own = len(ax.lines), data.of(name)
            specimens(
                ax,
                own.kelvin - ZERO_CELSIUS + nudge + 0.012 * np.ptp(tested_c),
                own,
                index=index,
                label=None,
                transform=np.log10 if logs else None,
            )
            for line in ax.lines[before:]:
                line.set_markersize(3.2)
        if len(tested_c) <= 10:
            ax.set_xticks(tested_c)
        linear_axis(ax, "x", "Temperature (°C)")
        linear_axis(ax, "y", f"log₁₀ of life in {data.unit}" if logs else f"Life ({data.unit})")
    what = "mean log life" if logs else "mean life"
    return Figure(
        ax,
        f"Profile of {what}: open marks are means with {two_sided(result)}, small marks are specimens.",
        f"Profile diagram of {what} against temperature",
    )


def mean_life_plot(result: ProfileResult, ax: Axes | None = None) -> Figure:
    """The profile diagram of mean life."""
    return _diagram(result, ax, logs=False)


def mean_log_life_plot(result: ProfileResult, ax: Axes | None = None) -> Figure:
    """The profile diagram of mean log life, which is what the steps test."""
    return _diagram(result, ax, logs=True)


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
    note += f" {unusable:,} simulated tests gave no fit and are left out." * bool(unusable)
    header = ["<Material", "<Quantity", "Mean", "Standard deviation", "2.5% point", "97.5% point"]
    return table(
        f"The line log₁₀ life = a + b/T over {study.size:,} simulated repeats of the test.",
        header,
        rows,
        note,
        most=200,
    )


def spread_plot(result: ProfileResult, ax: Axes | None = None) -> Figure | None:
    """The simulated mean log life at each temperature."""
    if (study := result.study) is None:
        return None
    with drawing(ax, 2.5) as ax:
        for index, spread in enumerate(study.spreads):
            for level, kelvin in enumerate(study.kelvin):
                values = spread.at(kelvin)
                sns.kdeplot(
                    x=np.clip(values, *np.quantile(values, [0.001, 0.999])),
                    ax=ax,
                    gridsize=60,
                    cut=1.5,
                    **stroke(index),
                    label=None if level else named(spread.material),
                )
        top = ax.get_ylim()[1]
        for kelvin in study.kelvin:
            ax.text(
                np.mean([np.median(spread.at(kelvin)) for spread in study.spreads]),
                top,
                celsius(kelvin),
                ha="center",
                va="bottom",
            )
        ax.set(ylim=(0, 1.15 * top), yticks=[], ylabel="Relative frequency")
        linear_axis(ax, "x", f"Fitted mean log₁₀ of life in {result.data.unit}")
    return Figure(
        ax,
        "How the fitted mean log life would vary if the test were repeated.",
        "Distributions of simulated mean log life at each temperature",
    )


def power(result: ProfileResult) -> Text | None:
    """What this design can detect."""
    if (study := result.study) is None:
        return None
    ratios, rates = np.array(list(study.power.items())).T
    text = (
        "If the fitted lines are the truth, a test like this one finds the difference between the materials with a"
        f" chance of {chance(study.as_fitted[1])}, and finds the profiles not parallel with a chance of"
        f" {chance(study.as_fitted[0])}. "
    )
    if rates.max() >= 0.8:
        text += (
            "It has an 80% chance of detecting a life ratio of about"
            f" {number(np.interp(0.8, np.maximum.accumulate(rates), ratios), 3)}. "
        )
    return Text(
        f"{text}The simulation error of these chances is at most {fixed(50 / study.size**0.5, 1)} percentage points."
    )


def power_plot(result: ProfileResult, ax: Axes | None = None) -> Figure | None:
    """The chance of detecting a difference, against its size."""
    if (study := result.study) is None:
        return None
    with drawing(ax, 2.2) as ax:
        ax.plot(
            list(study.power), 100 * np.array(list(study.power.values())), "o-", color=BLUE, label="Coincident step"
        )
        ax.axhline(80, color=INK, linestyle=":", linewidth=0.9, label="80%")
        ax.set_ylim(0, 103)
        linear_axis(ax, "x", "True life ratio")
        linear_axis(ax, "y", "Chance of detection (%)")
    return Figure(
        ax,
        "The power of this design, when one material outlives the rest by the same ratio at every temperature.",
        "Power rising with the true life ratio",
    )
