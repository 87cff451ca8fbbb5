"""From life data to a fit."""

from collections.abc import Mapping, Sequence

from thermlib.errors import FitError, InputError
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.life_reader import as_life_data
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.sources import Source
from thermlib.life.fitted import LifeFit
from thermlib.life.model import LifeModel, with_stresses
from thermlib.life.settings import ModelSettings, StatisticalSettings
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.regression import Observations, Regression, regress
from thermlib.stats.results import PLAUSIBLE
from thermlib.wording import about, series

AUTOMATIC = ("weibull", "lognormal", "loglogistic")
"""The exponential is left out: it is a Weibull whose shape is assumed, and so gives bounds that flatter."""


def rank(rows: Observations, names: tuple[str, ...]) -> list[Regression]:
    """The fits that exist, best first. If there is none, the first one's error."""
    fits, errors = [], []
    for name in names:
        try:
            fits.append(regress(rows, DISTRIBUTIONS[name]))
        except FitError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    return sorted(fits, key=lambda fit: fit.aicc)


def fit_with(data: LifeData, model: LifeModel, settings: ModelSettings, seed: int) -> LifeFit:
    data = with_stresses(data, settings.stresses)
    rows = model.observations(data)
    try:
        best, *others = rank(rows, AUTOMATIC if settings.distribution == "auto" else (settings.distribution,))
    except FitError as error:
        raise FitError(about(data.materials[0], str(error))) from None
    return LifeFit(
        data, model, best, settings, seed, tuple(each for each in others if each.aicc <= best.aicc + PLAUSIBLE)
    )


def common_distribution(fits: Sequence[LifeFit], name: str) -> list[LifeFit]:
    """The same materials under one distribution; for 'auto', the one that fits them best together."""
    names = AUTOMATIC if name == "auto" else (name,)
    each = [{r.distribution.name: r for r in rank(fit.regression.observations, names)} for fit in fits]
    shared = [name for name in names if all(name in found for found in each)]
    if not shared:
        raise FitError("No one distribution can be fitted to every material. Test longer, or inspect more often.")
    best = max(shared, key=lambda name: sum(found[name].log_likelihood for found in each))
    return [fit.under(found[best]) for fit, found in zip(fits, each, strict=True)]


def fit_life(
    data: LifeData | Source,
    distribution: str = "auto",
    *,
    model: str = "arrhenius",
    stresses: Mapping[str, str] | None = None,
    activation_energy: str | None = None,
    material: str | None = None,
    seed: int = 1,
) -> LifeFit:
    """Fit life against temperature and other stresses by maximum likelihood, or raise a FitError that says why not.

    The arguments are the keys of a campaign's `fit` section. Data with several materials needs `material`.

    >>> fit = fit_life(motorettes.data, distribution="lognormal")
    >>> round(fit.activation_energy_ev, 4), round(fit.sigma, 4), round(fit.log_likelihood, 4)
    (0.8553, 0.5968, -148.5373)
    """
    given = {"distribution": distribution, "model": model, "stresses": stresses or {}}
    settings = validate(ModelSettings, given | {"activation_energy": activation_energy})
    data = as_life_data(data, settings.stresses)
    if material is not None:
        data = data.of(material)
    elif len(data.materials) > 1:
        raise InputError(f"The data holds {series(data.materials)}. Choose one, like material={data.materials[0]!r}.")
    return fit_with(
        data, LifeModel.of(settings, data.kelvin), settings, validate(StatisticalSettings, {"seed": seed}).seed
    )
