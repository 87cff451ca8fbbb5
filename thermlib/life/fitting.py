"""From life data to a fit of one failure mode."""

from collections.abc import Sequence
from functools import partial

from thermlib.errors import FitError
from thermlib.inputs.life_data import LifeData
from thermlib.life.estimation import AUTOMATIC, estimate, rank
from thermlib.life.fitted import LifeFit
from thermlib.life.model import LifeModel
from thermlib.life.settings import ModelSettings
from thermlib.stats.results import PLAUSIBLE
from thermlib.wording import about


def fit_with(data: LifeData, model: LifeModel, settings: ModelSettings, seed: int) -> LifeFit:
    model.refuse_unfit(data)
    try:
        best, *others = rank(
            partial(estimate, data, model), AUTOMATIC if settings.distribution == "auto" else (settings.distribution,)
        )
    except FitError as error:
        raise FitError(about(data.materials[0], str(error))) from None
    return LifeFit(
        data, model, best, settings, seed, tuple(each for each in others if each.aicc <= best.aicc + PLAUSIBLE)
    )


def common_distribution(fits: Sequence[LifeFit], name: str) -> list[LifeFit]:
    """The same materials under one distribution; for 'auto', the one that fits them best together."""
    names = AUTOMATIC if name == "auto" else (name,)
    each = [{found.distribution.name: found for found in fit.ranked(names)} for fit in fits]
    shared = [name for name in names if all(name in found for found in each)]
    if not shared:
        raise FitError("No one distribution can be fitted to every material. Test longer, or inspect more often.")
    best = max(shared, key=lambda name: sum(found[name].log_likelihood for found in each))
    return [fit.under(found[best]) for fit, found in zip(fits, each, strict=True)]
