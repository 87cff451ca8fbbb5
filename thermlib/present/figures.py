"""What all figures share: the style, the axes that engineers expect, and the way to SVG."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib import style, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas

from thermlib.errors import InputError, suggest
from thermlib.present.blocks import Block, flatten
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import number, plain

COLOURS = ["#0173b2", "#d55e00", "#029e73", "#cc78bc", "#de8f05", "#56b4e9", "#ca9161", "#949494"]
"""From seaborn's palette for the colour-blind."""
BLUE, RED = COLOURS[:2]
INK, GREY = "#222222", "#777777"
MOST_SERIES = 8
_MARKERS = "osD^vPX<"
_DASHES = ["-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5))]
_STYLE: dict[Any, Any] = {
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], ".15"),
    "xtick.bottom": False,
    "ytick.left": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "lines.solid_capstyle": "round",
    "patch.edgecolor": "white",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 8,
    "axes.labelsize": 8.5,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "text.parse_math": False,  # a $ in a material's name is a $
    "svg.fonttype": "none",
    "svg.hashsalt": "thermlib",
}


@contextmanager
def _styled() -> Iterator[None]:
    """Whatever the user's own matplotlib settings are, a report looks the same."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the text is set later, with more fonts to hand
        yield


@dataclass(frozen=True, eq=False)
class Figure(Block):
    """A drawing with its caption. Adjust it through `ax` before it is shown."""

    ax: Axes
    caption: str
    alt: str

    def to_json(self) -> dict[str, Any]:
        buffer = io.StringIO()
        with _styled():
            self.ax.figure.figure.savefig(
                buffer, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
            )
        svg = buffer.getvalue()
        svg = re.sub(r"<g id=\"[^\"]*\"", "<g", svg[svg.index("<svg") :])
        svg = re.sub(r' d="[^"<>]*"', lambda path: re.sub(r"(?<=\.\d\d)\d+| (?=\n)", "", path[0]), svg)
        return {"kind": "figure", "caption": self.caption, "alt": self.alt, "svg": svg, "essential": self.essential}

    def __str__(self) -> str:
        return self.caption


@contextmanager
def drawing(ax: Axes | None, height: float = 3.1) -> Iterator[Axes]:
    """The given axes or new ones, with a legend beside them if anything was labelled."""
    with _styled():
        own = ax is None
        axes = Canvas(figsize=(6.6, height), layout="constrained").add_subplot() if ax is None else ax
        yield axes
        handles, labels = axes.get_legend_handles_labels()
        if handles:
            wrapped = [_wrapped(label.lstrip("\u200a")) for label in labels]
            place: dict[str, Any] = (
                {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0} if own else {}
            )
            if (
                own and sum(label.count("\n") + 1.5 for label in wrapped) > 5.5 * height
            ):  # too many to stand beside the plot
                place |= {"bbox_to_anchor": (0, -0.5 / (height - 0.5)), "ncols": 4, "columnspacing": 1, "fontsize": 7}
                lines = math.ceil(len(handles) / 4) * max(label.count("\n") + 1.4 for label in wrapped)
                axes.figure.figure.set_figheight(height + 0.11 * lines)
            legend = axes.legend(handles, ["x"] * len(wrapped), **place)
            for text, label in zip(legend.get_texts(), wrapped, strict=False):
                text.set_text(label)


def _wrapped(label: str) -> str:
    """Long names tend to differ at their ends, so it is the middle that is left out."""
    lines = textwrap.wrap(label, 22)
    return "\n".join(lines if len(lines) <= 3 else [lines[0], "…", label[-22:].lstrip()])


class PerMaterial:
    """A function that draws one material, as one that takes a result, `material` and `ax`."""

    def __init__(self, attribute: str, draw: Callable[..., Any]) -> None:
        self.attribute, self.draw = attribute, draw
        self.__name__, self.__doc__ = draw.__name__, draw.__doc__

    def __call__(self, result: Any, material: str | None = None, ax: Axes | None = None) -> list[Figure]:
        parts = {part.name: part for part in getattr(result, self.attribute)}
        if (material is not None or (ax is not None and len(parts) > 1)) and material not in parts:
            raise InputError(f"Name one material to draw, with material=…. {suggest(material or '', parts)}")
        return flatten(self.draw(result, part, ax) for name, part in parts.items() if material in (None, name))


def per_material(attribute: str) -> Callable[[Callable[..., Any]], PerMaterial]:
    """A decorator. `attribute` is the result's list of parts, each with a `name`."""
    return partial(PerMaterial, attribute)


def named(label: str) -> str:
    """A user's text as a label; matplotlib would hide one that starts with an underscore."""
    return f"\u200a{label}"


def dots(index: int) -> dict[str, Any]:
    """Series differ in marker or dashes as well as colour, so that greyscale keeps them apart."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[(index + index // len(COLOURS)) % len(_MARKERS)],
        "linestyle": "none",
    }


def stroke(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def shade(
    ax: Axes, x: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str = BLUE, label: str | None = None
) -> None:
    if np.isfinite(low).all() and np.isfinite(high).all():
        ax.fill_between(x, low, high, color=colour, alpha=0.17, linewidth=0, label=label)


def mark_shown(ax: Axes, x: float, y: float, labelled: bool = True, index: int | None = None) -> None:
    """The one-sided bound on which a verdict rests."""
    colour = INK if index is None else dots(index)["color"]
    ax.plot(x, y, "D", color=colour, markerfacecolor="white", zorder=4, label="Shown (one-sided)" if labelled else None)


def tick_label(value: float, _: object = None) -> str:
    return (
        plain(float(f"{value:.6g}"))
        if value == 0 or 1e-4 <= abs(value) < 1e7
        else number(value, 1 if f"{abs(value):e}"[2:5] == "000" else 2).removeprefix("1 × ")
    )


def log_axis(ax: Axes, which: str, label: str, limits: Sequence[float] | None = None) -> None:
    """Call it last: its ticks depend on the range."""
    axis: Axis = getattr(ax, f"{which}axis")
    getattr(ax, f"set_{which}scale")("log")
    if limits is not None:
        getattr(ax, f"set_{which}lim")(*limits)
    low, high = getattr(ax, f"get_{which}lim")()
    decades = math.log10(high / low)
    steps: tuple[int, ...] = (1, 3) if which == "x" and decades > 2 else (1, 2, 5)
    if decades > 3.3:
        steps = (1,)
    axis.set_major_locator(
        ticker.LogLocator(subs=steps, numticks=9) if decades > 0.9 else ticker.MaxNLocator(6, steps=[1, 2, 5, 10])
    )
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(ticker.FuncFormatter(tick_label))
    axis.set_label_text(label)


def linear_axis(ax: Axes, which: str, label: str) -> None:
    axis: Axis = getattr(ax, f"{which}axis")
    axis.set_major_formatter(ticker.FuncFormatter(tick_label))
    axis.set_label_text(label)


def probability_axis(ax: Axes, paper: Callable[[Any], Any], z: np.ndarray) -> None:
    ticks: list[float] = []
    for tick in (0.5, 0.1, 0.01, 0.9, 0.99, 1e-3, 1e-4, 1e-5, 0.999, 0.05, 0.2, 0.02, 0.7, 0.3):
        if z[0] <= paper(tick) <= z[1] and all(abs(paper(tick) - paper(other)) > 0.06 * np.ptp(z) for other in ticks):
            ticks.append(tick)
    ax.set_yticks(paper(np.array(ticks)), [tick_label(100 * tick) for tick in ticks])
    ax.set(ylim=z, ylabel="Failed (%)")


def _reciprocal(celsius: Any) -> np.ndarray:
    return -1 / np.maximum(np.asarray(celsius) + ZERO_CELSIUS, 1)


def arrhenius_axis(ax: Axes, kelvin: np.ndarray) -> None:
    """Spaced as 1 / T, on which an Arrhenius line is straight, but labelled in °C."""
    ax.set_xscale("function", functions=(_reciprocal, lambda x: -1 / np.minimum(x, -1e-6) - ZERO_CELSIUS))
    ax.set_xlim(kelvin.min() - ZERO_CELSIUS, kelvin.max() - ZERO_CELSIUS)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]))
    linear_axis(ax, "x", "Temperature (°C), on a scale of 1/T")


def padded(kelvin: Sequence[float] | np.ndarray, points: int = 60) -> np.ndarray:
    """A grid a little wider than some temperatures."""
    margin = max(0.07 * np.ptp(kelvin), 3.0)
    return np.linspace(np.min(kelvin) - margin, np.max(kelvin) + margin, points)


def thinned(count: int, most: int) -> np.ndarray:
    """Indices of at most `most` evenly spread items, both ends included."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
