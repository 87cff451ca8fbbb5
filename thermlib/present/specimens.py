"""Specimens and fitted lives as marks on a plot, which several reports draw."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from thermlib.inputs.life_data import LifeData
from thermlib.life.answers import reference_stresses
from thermlib.life.fitted import LifeFit
from thermlib.life.use import Use
from thermlib.present.audience import audience
from thermlib.present.figures import dots, named, probability_axis, stroke, thinned
from thermlib.stats.positions import plotting_positions


def specimens(
    ax: Axes,
    x: np.ndarray,
    data: LifeData,
    scale: np.ndarray | float = 1.0,
    index: int = 0,
    label: str | None = "Failed",
    transform: Callable[[np.ndarray], np.ndarray] | None = None,
) -> None:
    """Failures as filled marks, intervals as bars, survivors as open triangles."""
    if not audience.sees_specimens:
        return
    colour = dots(index)["color"]
    with np.errstate(divide="ignore"):
        lower, upper = ((transform or np.asarray)(times * scale) for times in (data.lower, data.upper))
    exact, early = data.lower == data.upper, data.failed & (data.lower == 0)

    def some(mask: np.ndarray) -> np.ndarray:
        rows = np.flatnonzero(mask)
        rows = rows[np.unique(np.column_stack([x, lower, upper])[rows], axis=0, return_index=True)[1]]
        return rows[thinned(len(rows), 400)]

    generic = label == "Failed"
    if len(rows := some(exact)):
        ax.plot(
            x[rows],
            lower[rows],
            **dots(index),
            markeredgecolor="white",
            markeredgewidth=0.4,
            markersize=5,
            zorder=3,
            label=label,
        )
    if len(rows := some(data.failed & ~exact & ~early)):
        ends = np.column_stack([lower[rows], upper[rows], np.full(len(rows), np.nan)]).ravel()
        ax.plot(
            np.repeat(x[rows], 3),
            ends,
            color=colour,
            marker="_",
            markersize=6,
            label="Failed between checks" if generic else None,
        )
    if len(rows := some(early)):
        ax.plot(x[rows], upper[rows], "v", color=colour, label="Failed before first check" if generic else None)
    if len(rows := some(~data.failed)):
        ax.plot(
            x[rows],
            lower[rows],
            "^",
            color=colour,
            markerfacecolor="white",
            markersize=5.5,
            label="Survived" if generic else None,
        )


def lives(fit: LifeFit, fraction: float, kelvin: np.ndarray, stresses: dict[str, Any]) -> np.ndarray:
    x, offset = fit.model.design(kelvin, stresses)
    z = fit.regression.distribution.quantile(fraction)
    return np.exp(np.clip(offset + x @ fit.regression.coefficients + z * fit.sigma, -300, 300))


def carried_to(fit: LifeFit, kelvin: np.ndarray, stresses: dict[str, Any]) -> np.ndarray:
    """The factor by which each specimen's life would change at other conditions."""
    return lives(fit, 0.5, kelvin, stresses) / lives(fit, 0.5, fit.data.kelvin, dict(fit.data.stresses))


def distributions(ax: Axes, fits: list[LifeFit], use: Use | None, fraction: float) -> float:
    """Each fit and its specimens, carried to use, on the first one's paper. The answer is the height of `fraction`."""
    paper, shares = fits[0].paper.quantile, np.geomspace(min(0.005, fraction / 2), 0.99, 200)
    for index, fit in enumerate(fits):
        data, stresses = fit.equivalent, reference_stresses(fit, use)
        scale = carried_to(fit, data.kelvin, stresses)
        times, failed = plotting_positions(data.lower * scale, data.upper * scale, data.count)
        shown = thinned(len(times), 80 if audience.sees_specimens else 0)
        line = lives(fit, 0.5, data.kelvin[:1], stresses) * np.exp(
            fit.sigma * (fit.paper.quantile(shares) - fit.paper.quantile(0.5))
        )
        ax.plot(times[shown], paper(failed[shown]), **dots(index))
        ax.plot(line, paper(shares), **stroke(index), label=named(fit.name) if fit.name else "Estimate")
    probability_axis(ax, paper, paper(shares[[0, -1]]))
    return float(paper(fraction))
