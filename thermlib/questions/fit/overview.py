"""One figure of all that is judged: each material, or its failure modes, or the routes from a line that bends."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from thermlib.life.answers import Answers, reference_stresses
from thermlib.life.fitted import LifeFit
from thermlib.life.verdicts import deciding
from thermlib.present.figures import (
    INK,
    RED,
    Figure,
    arrhenius_axis,
    drawing,
    log_axis,
    mark_shown,
    named,
    padded,
    stroke,
)
from thermlib.present.specimens import carried_to, distributions, specimens
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.plots import use_kelvin
from thermlib.questions.fit.prediction import Prediction
from thermlib.questions.fit.product import Product
from thermlib.stats.mission import Mission
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import capital, life_name


def _bound(result: FitResult, product: Prediction[Any]) -> float | None:
    return (
        deciding(product.decisive, result.requirement.life.amount) if product.decisive and result.requirement else None
    )


def _failures(ax: Axes, fit: LifeFit, stresses: dict[str, float], index: int, only: bool = False) -> None:
    data, scale = fit.equivalent, carried_to(fit, fit.data.kelvin, stresses)
    rows = data.failed | (not only)
    specimens(ax, data.kelvin[rows] - ZERO_CELSIUS, data.where(rows), scale[rows], index, label=None)


def against_temperature(result: FitResult, products: list[Prediction[Any]], ax: Axes | None, height: float) -> Axes:
    """For one product, its modes and routes are drawn as well."""
    in_use = [use_kelvin(result, product.fit) for product in products]
    grid = padded([*result.fits.data.met(failed_only=True)[0], *result.fits.data.kelvin, *np.concatenate(in_use)], 40)
    stresses, alone = reference_stresses(products[0].fit, result.use), len(products) == 1

    def line(ax: Axes, fit: Answers, label: str, **style: Any) -> None:
        lives = [fit.estimated(fit.target(result.key_fraction, Mission.at(kelvin), stresses)) for kelvin in grid]
        ax.plot(grid - ZERO_CELSIUS, lives, label=named(label), **style)

    with drawing(ax, height) as ax:
        for index, (product, kelvin) in enumerate(zip(products, in_use, strict=True)):
            if not isinstance(product, Product):
                _failures(ax, product.fit, stresses, index)
                line(
                    ax,
                    product.fit,
                    product.name or ("Straight line" if product.routes else "Estimate"),
                    **stroke(index),
                )
            elif alone:
                for number, (name, mode) in enumerate(product.fit.modes.items()):
                    _failures(ax, mode, stresses, number, only=True)
                    line(ax, mode, name, **stroke(number), linewidth=1)
                line(ax, product.fit, "All modes", color=INK, linewidth=2, alpha=0.6)
            else:
                line(ax, product.fit, product.name, **stroke(index))
            routes = product.routes[1:] if alone else [each for each in product.routes[1:] if each is product.cautious]
            for number, route in enumerate(routes):
                colour = INK if alone else stroke(index)["color"]
                label = capital(route.name.removeprefix("the ")) if alone else f"{product.name}, by {route.name}"
                line(ax, route.fit, label, color=colour, linestyle=("--", "-.")[number], linewidth=1)
            if bound := _bound(result, product):
                mark_shown(ax, kelvin[0] - ZERO_CELSIUS, bound, index == 0, None if alone and result.systems else index)
        if result.requirement:
            ax.axhline(result.requirement.life.amount, color=INK, linestyle=":", label="Required")
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", f"{capital(life_name(result.key_fraction))} ({result.unit})")
    return ax


def on_paper(result: FitResult, products: list[Prediction[Any]], ax: Axes | None, height: float) -> Axes:
    """Without a temperature to plot against, the distributions in use."""
    fits = [fit for each in products for fit in (each.fit.modes.values() if isinstance(each, Product) else [each.fit])]
    with drawing(ax, height) as ax:
        level = distributions(ax, fits, result.use, result.key_fraction)
        for index, product in enumerate(products):
            if isinstance(product, Product):
                where = result.use.mission if result.use else Mission.at(product.fit.data.kelvin.min())
                condition = product.fit.condition(where, reference_stresses(product.fit, result.use))
                shares = np.geomspace(min(0.005, result.key_fraction / 2), 0.99, 40)
                lives = [product.fit.estimated(product.fit.target_at(condition, share)) for share in shares]
                label = named(f"{product.name}, all modes") if product.name else "All modes"
                ax.plot(
                    lives, fits[0].paper.quantile(shares), color=INK, linestyle=stroke(index)["linestyle"], label=label
                )
            if bound := _bound(result, product):
                mark_shown(ax, bound, level, index == 0, None if result.systems else index)
        if result.requirement:
            ax.plot(result.requirement.life.amount, level, "X", color=RED, markersize=7, label="Required")
        log_axis(ax, "x", f"Life {result.use or 'at the mildest level'} ({result.unit})")
    return ax


def shown_plot(result: FitResult, ax: Axes | None = None) -> Figure:
    """With what is shown and required in use. It is quick to draw."""
    if result.fits.model.thermal:
        drawn = against_temperature(result, list(result.products), ax, 2.7)
        return Figure(drawn, "", "Life against temperature, with the life that is shown in use")
    drawn = on_paper(result, list(result.products), ax, 2.7)
    return Figure(drawn, "", "The fraction failed against life, with the life that is shown")
