"""The figures. Each takes `ax`."""

import numpy as np
from matplotlib.axes import Axes

from thermlib.life.answers import reference_stresses
from thermlib.life.fitted import LifeFit
from thermlib.present.cells import two_sided
from thermlib.present.figures import (
    BLUE,
    GREY,
    INK,
    RED,
    Figure,
    arrhenius_axis,
    dots,
    drawing,
    log_axis,
    mark_shown,
    named,
    padded,
    per_material,
    shade,
    stroke,
)
from thermlib.present.specimens import carried_to, distributions, specimens
from thermlib.questions.compare.analysis import CompareResult
from thermlib.questions.compare.pair import Pair
from thermlib.questions.compare.report import joint_bounds
from thermlib.stats.mission import Mission
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import capital, life_name, plain, stated_percent


def _line(ax: Axes, result: CompareResult, fit: LifeFit, index: int, grid: np.ndarray) -> None:
    stresses = reference_stresses(fit, result.use)
    band = fit.band(
        lambda each, kelvin: each.target(result.settings.fraction_failed, Mission.at(kelvin), stresses),
        grid,
        grid[[0, len(grid) // 2, -1]],
        result.confidence,
        fit.settings.bounds if result.obstacles else "calibrated",
    )
    specimens(
        ax,
        fit.data.kelvin - ZERO_CELSIUS,
        fit.equivalent,
        carried_to(fit, fit.data.kelvin, stresses),
        index,
        label=None,
    )
    ax.plot(grid - ZERO_CELSIUS, band[0], **stroke(index))
    ax.plot([], [], **dots(index) | stroke(index), label=named(fit.name))
    shade(ax, grid - ZERO_CELSIUS, band[1], band[2], stroke(index)["color"])


def _distributions_plot(result: CompareResult, ax: Axes | None) -> Figure:
    fits = [result.pairs[0].reference, *(pair.candidate for pair in result.pairs)]
    with drawing(ax, 3.3) as ax:
        distributions(ax, fits, result.use, result.settings.fraction_failed)
        log_axis(ax, "x", f"Life ({fits[0].data.unit})")
    caption = f"Each material's fitted distribution {result.use}, with its specimens."
    return Figure(ax, caption, "Probability plot of the fraction failed against life for each material")


def lines_plot(result: CompareResult, ax: Axes | None = None) -> Figure:
    """Every material's Arrhenius line, with its band and its specimens. Without one, its distribution."""
    if not result.fits.model.thermal:
        return _distributions_plot(result, ax)
    grid = padded(np.concatenate([pair.curve[0] for pair in result.pairs]))
    fits = [result.pairs[0].reference, *(pair.candidate for pair in result.pairs)]
    with drawing(ax, 3.3) as ax:
        for index, fit in enumerate(fits):
            _line(ax, result, fit, index, grid)
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", f"Life ({fits[0].data.unit})")
    caption = (
        f"{capital(life_name(result.settings.fraction_failed))} against temperature, with each material's own"
        f" {two_sided(result)}. Bands may overlap even where the difference is significant."
    )
    if not result.fits.data.failed.all():
        caption += " Open triangles are survivors."
    return Figure(ax, caption, "Arrhenius lines of the materials, with confidence bands and specimens")


@per_material("pairs")
def ratio_plot(result: CompareResult, pair: Pair, ax: Axes | None) -> Figure | None:
    """The life ratio against temperature, with its band and the margin."""
    if not result.fits.model.thermal:
        return None
    caption = (
        f"Life of {pair.name} over that of {pair.reference.name}, with {joint_bounds(result)} at each temperature."
    )
    return Figure(
        _ratio(result, pair, pair.curve, ax), caption, "Life ratio against temperature, with a confidence band"
    )


@per_material("pairs")
def shown_plot(result: CompareResult, pair: Pair, ax: Axes | None) -> Figure | None:
    """The same without the band, and so quick to draw."""
    if not result.fits.model.thermal:
        return None
    return Figure(_ratio(result, pair, pair.estimates, ax), pair.name, "Life ratio against temperature")


def _ratio(result: CompareResult, pair: Pair, curve: np.ndarray, ax: Axes | None) -> Axes:
    kelvin, (ratio, *band) = curve[0], np.exp(np.clip(curve[1:], -30, 30))
    with drawing(ax, 2.7) as ax:
        ax.plot(kelvin - ZERO_CELSIUS, ratio, color=BLUE, label="Life ratio")
        if band:
            shade(ax, kelvin - ZERO_CELSIUS, band[0], band[1], label=f"{stated_percent(result.confidence)} bounds")
        ax.axhline(1, color=INK, linewidth=0.9, linestyle=":", label="Same life")
        if margin := result.settings.margin:
            ax.axhline(margin, color=RED, linestyle="--", label=f"Margin, {plain(margin)}")
        if result.use and pair.decisive and pair.decisive.lower:
            at = result.use.mission.equivalent_temperature(pair.reference.activation_energy_ev) - ZERO_CELSIUS
            ax.axvline(at, color=GREY, linewidth=0.7)
            mark_shown(ax, at, pair.decisive.lower)
        arrhenius_axis(ax, padded(kelvin))
        log_axis(ax, "y", "Life ratio")
    return ax
