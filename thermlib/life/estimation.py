"""One life model under one distribution: by the concave fit where that serves, and else by a search."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from thermlib.errors import FitError
from thermlib.inputs.life_data import LifeData
from thermlib.life.model import LifeModel
from thermlib.stats.distributions import DISTRIBUTIONS, Distribution
from thermlib.stats.exposures import Stepped
from thermlib.stats.lives import Lives
from thermlib.stats.regression import Estimated, regress
from thermlib.stats.smooth import CurvedFit, Part, climb

AUTOMATIC = ("weibull", "lognormal", "loglogistic")
"""The exponential is left out: it is a Weibull whose shape is assumed, and so gives bounds that flatter."""
Fit = TypeVar("Fit", bound=Estimated)


def rank(fit: Callable[[Distribution], Fit], names: Sequence[str]) -> list[Fit]:
    """The fits that exist, best first. If there is none, the first one's error."""
    fits, errors = [], []
    for name in names:
        try:
            fits.append(fit(DISTRIBUTIONS[name]))
        except FitError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    return sorted(fits, key=lambda each: each.aicc)


def lives_of(data: LifeData, model: LifeModel, distribution: Distribution) -> Lives:
    if data.history is None:
        lives = Lives.steady(model.observations(data), distribution)
    else:
        exposure = Stepped(data.profiles, model.design, model.ages_at)
        lives = Lives.of(distribution, exposure, data.history, data.lower, data.upper, data.count)
    return lives.with_prior(model.prior.mean, model.prior.sd) if model.prior else lives


def estimate(data: LifeData, model: LifeModel, distribution: Distribution, near: Part | None = None) -> Estimated:
    """With a prior, the posterior's peak. `near` is the fit of nearly the same data."""
    if data.history is None and not model.prior and near is None:
        return regress(model.observations(data), distribution)
    lives = lives_of(data, model, distribution)
    try:
        part = (
            climb(lives, [near.parameters], near.axes)
            if near
            else climb(lives, _starts(data, model, lives), _axes(data, model, distribution))
        )
    except FitError as error:
        cause = (
            "These steps cannot separate the scatter of life from its acceleration. Add another profile or specimens"
            " at constant stress; or say what is known of the activation energy, like activation_energy: {mean: 0.7"
            " eV, sd: 0.1 eV} under 'fit'."
            if data.profiles
            else "The failures are too few, or the inspections too coarse. Test longer, or add specimens."
        )
        raise FitError(f"{error} {cause}") from None
    return CurvedFit.of(part, model.observations(equivalent(data, model, part.parameters[:-1])))


def _design_met(data: LifeData, model: LifeModel) -> np.ndarray:
    kelvin, stresses = data.met(failed_only=True)
    active = model.ages_at(kelvin, stresses)
    if not active.any():
        raise FitError("The failures all came while no stress was applied.")
    return model.design(kelvin[active], {name: row[active] for name, row in stresses.items()})[0]


def _axes(data: LifeData, model: LifeModel, distribution: Distribution) -> np.ndarray:
    """Each moves ln life by about 1 across the conditions, or sigma by a fifth."""
    x = _design_met(data, model)
    axes, spans = np.eye(x.shape[1] + 1) / 5, np.ptp(x, axis=0)
    for column in range(1, x.shape[1]):
        axes[column, column] = model.prior.sd if model.prior and column == 1 else 1 / max(spans[column], 1e-9)
        axes[0, column] = -x[:, column].mean() * axes[column, column]
    axes[0, 0] = 1
    return axes[:, : distribution.free_parameters(len(axes))]


def _starts(data: LifeData, model: LifeModel, lives: Lives) -> Iterator[np.ndarray]:
    """With the stresses mattering a little, and much."""
    spans = np.maximum(np.ptp(_design_met(data, model), axis=0)[1:], 1e-9)
    signs = ([1.0] if model.fixed_energy is None else []) + [
        1.0 if kind == "reciprocal" else -1.0 for kind in model.relations.values()
    ]
    failed = np.isfinite(lives.upper)
    unknown_slopes = len(spans) - 1 if model.prior else len(spans)
    exposure = lives.exposure.ages(lives.which, np.where(failed, lives.upper, lives.lower))
    for strength in (0.5, 2, 5) if unknown_slopes else (0,):
        slopes = strength * np.array(signs) / spans
        if model.prior:
            slopes[0] = model.prior.mean
        [ages] = exposure(np.append(0, slopes)[None])
        middle = max(float(np.median(ages[failed])), ages.max() - 3)
        sigma = 1 if lives.distribution.fixed_sigma else float(np.clip(ages[failed].std(), 0.4, 3))
        yield np.array([middle, *slopes, sigma])


def equivalent(data: LifeData, model: LifeModel, coefficients: np.ndarray) -> LifeData:
    """With each time in a step test as the time at its row's reference that would have aged it as much."""
    if data.history is None:
        return data
    exposure, (x, offset) = (
        Stepped(data.profiles, model.design, model.ages_at),
        model.design(data.kelvin, data.stresses),
    )

    def carried(times: np.ndarray) -> np.ndarray:
        assert data.history is not None
        real = np.isfinite(times) & (times > 0)
        ages = exposure.ages(data.history, np.where(real, times, data.ends))(coefficients[None])[0]
        return np.where(real, np.exp(np.clip(ages + offset + x @ coefficients, -600, 600)), times)

    lower = carried(data.lower)
    return replace(
        data,
        lower=lower,
        upper=np.where(data.lower == data.upper, lower, carried(data.upper)),
        profiles=(),
        history=None,
    )


def moved(data: LifeData, kelvin: np.ndarray) -> LifeData:
    """The same specimens, had their ovens been at other temperatures. A profile moves as a whole."""
    shifts = np.zeros(len(data.profiles))
    if data.history is not None:
        shifts[data.history] = kelvin - data.kelvin
    return replace(
        data, kelvin=kelvin, profiles=[each.shifted(shift) for each, shift in zip(data.profiles, shifts, strict=True)]
    )
