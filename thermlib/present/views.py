"""The ways in which one question's result is shown."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes

from thermlib.errors import InputError, suggest
from thermlib.present.blocks import flatten
from thermlib.present.figures import PerMaterial


class _NoPlotError(InputError):
    pass


@dataclass(frozen=True)
class Views:
    summary: Callable[[Any], list[list[str]]]
    """The rows of the key results."""
    plots: Mapping[str, Callable[..., Any]]
    """By kind, the main one first."""
    panel: Callable[[Any], Any]
    key_figure: Callable[[Any], Any]
    facts: Callable[[Any], list[list[str]]] = lambda _: []
    """What page one names beside the use conditions."""
    lead: Callable[[Any], str] = lambda _: ""
    """A recommendation, for the top of page one."""

    def plot(self, result: Any, kind: str | None, ax: Axes | None, material: str | None) -> Axes | list[Axes]:
        if kind is None:  # the first that has something to show
            *first, kind = self.plots
            for each in first:
                with suppress(_NoPlotError):
                    return self.plot(result, each, ax, material)
        if kind not in self.plots:
            raise InputError(f"There is no plot of the kind '{kind}'. {suggest(kind, self.plots)}")
        draw = self.plots[kind]
        if material is not None and not isinstance(draw, PerMaterial):
            raise InputError(f"The '{kind}' plot is not drawn for one material at a time. Remove material=….")
        figures = flatten([draw(result, ax=ax) if material is None else draw(result, material, ax)])
        if not figures:
            raise _NoPlotError(f"This result has nothing to draw as '{kind}'. {_NEEDS}")
        axes = [figure.ax for figure in figures]
        if ax is None:
            for each in axes:
                _hand_to_pyplot(each)
        return axes[0] if len(axes) == 1 else axes


_NEEDS = "The manual's Python page says what each plot needs."


def _hand_to_pyplot(ax: Axes) -> None:
    """So that it shows in a notebook, or at `plt.show()`, as any other plot would."""
    from matplotlib import pyplot

    def existing(*_: object, **__: object) -> Any:
        return ax.figure

    pyplot.figure(FigureClass=existing)  # type: ignore[arg-type]
