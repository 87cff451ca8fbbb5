"""The table and the figure of a line that bends."""

from typing import Any

from matplotlib.axes import Axes

from thermlib.life.bend import TwoProcesses
from thermlib.life.fitted import LifeFit
from thermlib.present.blocks import Block, Text, for_customers, table
from thermlib.present.cells import bounded
from thermlib.present.figures import Figure, per_material
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.overview import against_temperature
from thermlib.questions.fit.prediction import Prediction
from thermlib.wording import about, capital, celsius, life_name, number, series, stated_percent


def _explained(product: Prediction[Any]) -> Text:
    parts = []
    for route in product.routes[1:]:
        if isinstance(route.fit, TwoProcesses):
            parts.append(f"The two processes are equally fast at {celsius(route.fit.crossover, 0)}.")
        elif isinstance(route.fit, LifeFit):
            parts.append(f"The coolest levels are those up to {celsius(route.fit.data.kelvin.max())}.")
    if not any(isinstance(route.fit, TwoProcesses) for route in product.routes) and isinstance(product.fit, LifeFit):
        parts.append("The data cannot fix two processes, which takes two temperatures of its own for each.")
    return Text(about(product.name, " ".join([*parts, "Below the coolest test, the line may bend further."])))


@for_customers
def routes(result: FitResult) -> list[Block | None]:
    """The life in use by each route."""
    bent = [product for product in result.products if product.routes]
    rows = (
        [
            product.name,
            capital(route.name.removeprefix("the ")) + (" (most cautious)" if route is product.cautious else ""),
            series(number(energy.estimate) for energy in route.energies),
            *bounded(route.life)[:2],
            *bounded(route.median)[:1],
        ]
        for product in bent
        for route in product.routes
    )
    life, unit = capital(life_name(result.key_fraction)), result.unit
    header = ["<Material", "<Route", "Activation energy (eV)", f"{life} ({unit})", "At least", f"Median ({unit})"]
    caption = f"Life {result.use} by each route, with a one-sided {stated_percent(result.confidence)} bound."
    return [table(caption, header, rows), *map(_explained, bent)]


@per_material("products")
@for_customers
def bend_plot(result: FitResult, product: Prediction[Any], ax: Axes | None) -> Figure | None:
    """The routes, beside the specimens."""
    if not product.routes:
        return None
    caption = about(product.name, f"The {life_name(result.key_fraction)} by each route.")
    return Figure(against_temperature(result, [product], ax, 3.2), caption, "Life against temperature by each route")
