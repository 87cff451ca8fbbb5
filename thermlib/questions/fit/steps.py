"""The table and the figure of a step test."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from thermlib.inputs.life_data import LifeData
from thermlib.inputs.modes import first_failures
from thermlib.present.audience import audience
from thermlib.present.blocks import Block, Text, for_customers, table
from thermlib.present.figures import MOST_SERIES, Figure, drawing, linear_axis, named, stroke, thinned
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.levels import pieces_of
from thermlib.stats.exposures import Profile
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import capital, degrees, plain, plural, stress_parts


def _name(profile: Profile) -> str:
    if profile.name or profile.steady:
        return profile.name or "Constant"
    return "Oven log" if profile.logged else "Steps"


def _range(ends: tuple[float, float], say: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(map(say, ends)))


def steps(data: LifeData) -> list[Block | None]:
    """The data as understood, a row for each step."""
    stresses, several = list(data.profiles[0].levels), len(data.profiles) > 1
    rows = (
        [
            name,
            _name(piece.profile) if several else "",
            *(plain(float(f"{time:.6g}")) for time in (piece.start, piece.end)),
            _range(piece.kelvin, lambda kelvin: degrees(round(kelvin, 2))),
            *(_range(piece.stresses[each], plain) for each in stresses),
            *(f"{count:,}" for count in (piece.entered, piece.failed, piece.removed)),
        ]
        for name in data.materials
        for piece in pieces_of(data.of(name))
    )
    text = (
        f"{capital(plural(data.units, 'specimen'))} were tested under a stress that changed with time, and"
        f" {data.failures:,} failed."
    )
    header = [
        "<Material",
        "<Profile",
        f"From ({data.unit})",
        f"To ({data.unit})",
        "Temperature (°C)",
        *map(data.heading_of, stresses),
        "On test",
        "Failed",
        "Taken off",
    ]
    note = "For a log, the levels are its lowest and highest." if any(each.logged for each in data.profiles) else ""
    return [Text(text), table("The data as understood.", header, rows, note, most=100)]


@for_customers
def steps_plot(result: FitResult, ax: Axes | None = None) -> list[Figure]:
    """Each stress that changes, against time, with the failures; with `ax`, the first only."""
    data = first_failures(result.fits.data) if result.systems else result.fits.data
    changing = [""] if any(np.nanmax(each.kelvin) > np.nanmin(each.kelvin) for each in data.profiles) else []
    changing += [
        name for name in result.fits.model.relations if any(np.ptp(each.levels[name]) for each in data.profiles)
    ]
    return [_against_time(data, name, ax) for name in changing[: 1 if ax else None]]


def _against_time(data: LifeData, name: str, ax: Axes | None) -> Figure:
    def level(profile: Profile, times: np.ndarray) -> np.ndarray:
        kelvin, levels = profile.at(times)
        return levels[name] if name else kelvin - ZERO_CELSIUS

    with drawing(ax, 2.6) as ax:
        for index, number in enumerate(np.unique(np.asarray(data.history))):
            profile, own = data.profiles[number], data.where(np.asarray(data.history) == number)
            times = np.column_stack([profile.starts * (1 + 1e-9), profile.ends]).ravel()
            times = np.append(times[times < own.ends.max()], own.ends.max())
            times = times[thinned(len(times), 6000)]
            label = named(_name(profile)) if len(data.profiles) <= MOST_SERIES else None
            ax.plot(times, level(profile, times), color=stroke(index)["color"], linewidth=1, label=label)
            for rows, word, marker, face in (
                (own.failed, "Failed", "o", None),
                (~own.failed, "Survived", "^", "white"),
            ):
                ends = np.unique(own.ends[rows])
                ends = ends[thinned(len(ends), 300 if audience.sees_specimens else 0)]
                known = word in ax.get_legend_handles_labels()[1] or not len(ends)
                ax.plot(
                    ends,
                    level(profile, ends),
                    marker,
                    color=stroke(index)["color"],
                    markerfacecolor=face,
                    label=None if known else word,
                )
        linear_axis(ax, "x", f"Time on test ({data.unit})")
        linear_axis(ax, "y", data.heading_of(name) if name else "Temperature (°C)")
    what = stress_parts(name)[0] if name else "temperature"
    return Figure(ax, f"The {what} over the test.", f"The {what} against time, with the failures")
