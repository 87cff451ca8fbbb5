"""What was known of the activation energy, beside what the test adds."""

import numpy as np
from matplotlib.axes import Axes
from scipy import ndimage

from thermlib.life.settings import Prior
from thermlib.present.blocks import Text, for_customers
from thermlib.present.figures import BLUE, GREY, Figure, drawing, linear_axis, per_material
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import Group
from thermlib.stats.posterior import Posterior
from thermlib.wording import about, given


def _energy(ev: float) -> str:
    return given(float(f"{ev:.3g}"), "eV")


def stated_prior(prior: Prior) -> str:
    source = f" ({prior.source})" if prior.source else ""
    return f"{_energy(prior.mean)}, with a standard deviation of {_energy(prior.sd)}{source}"


@for_customers
def prior(result: FitResult) -> Text | None:
    if not (known := result.fits.model.prior):
        return None
    return Text(
        f"Before the test, the activation energy was taken to be normal about {stated_prior(known)}. Nothing was"
        " assumed of the other parameters. The bounds are credible bounds: they hold as far as that knowledge does."
    )


@per_material("groups")
@for_customers
def prior_plot(result: FitResult, group: Group, ax: Axes | None) -> Figure | None:
    """The prior against the posterior."""
    known, bounds = group.fit.model.prior, group.fit.members[0].bounds
    if not (known and isinstance(bounds, Posterior)):
        return None
    energy, weights = bounds.draws[0][:, 1], bounds.draws[1]
    mean = weights @ energy
    sd = np.sqrt(weights @ (energy - mean) ** 2)
    density, edges = np.histogram(energy, 120, (mean - 5 * sd, mean + 5 * sd), weights=weights, density=True)
    grid = np.linspace(known.mean - 4 * known.sd, known.mean + 4 * known.sd, 120)
    with drawing(ax, 2.2) as ax:
        normal = np.exp(-(((grid - known.mean) / known.sd) ** 2) / 2) / (known.sd * np.sqrt(2 * np.pi))
        ax.fill_between(grid, normal, color=GREY, alpha=0.3, linewidth=0, label="Before the test (prior)")
        ax.plot(
            (edges[1:] + edges[:-1]) / 2,
            ndimage.gaussian_filter1d(density, 1.5),
            color=BLUE,
            label="After it (posterior)",
        )
        ax.set_ylim(bottom=0)
        linear_axis(ax, "x", "Activation energy (eV)")
        linear_axis(ax, "y", "Density (per eV)")
    caption = "The activation energy before and after the test. Where the two agree in width, the test added nothing."
    return Figure(ax, about(group.name, caption), "Prior and posterior densities of the activation energy")
