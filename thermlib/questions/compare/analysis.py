"""The ratio of each candidate's life to the reference's."""

from dataclasses import dataclass, replace
from typing import Any

from thermlib.errors import SettingError
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.borrowing import material_named, refuse_modes, several_materials
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import common_distribution
from thermlib.life.materials import Lives, MaterialFits, fits_of
from thermlib.life.outcome import Result, Terms
from thermlib.life.settings import ModelSettings
from thermlib.life.use import Use, needed_use
from thermlib.questions.compare.pair import Pair
from thermlib.questions.compare.settings import CompareSettings
from thermlib.stats.regression import Estimated
from thermlib.wording import distribution_name, life_name


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CompareResult(Result):
    section = "compare"
    settings: CompareSettings
    fits: MaterialFits
    pairs: list[Pair]
    use: Use | None
    obstacles: list[str]
    """Why least squares could not be used; empty if it was."""
    pair_confidence: float
    """Raised so that `confidence` holds for all pairs together."""

    def inputs(self) -> list[Any]:
        return [self.fits.data, self.fits.settings]

    def views(self) -> Any:
        from thermlib.questions.compare.views import VIEWS

        return VIEWS

    def numbers(self) -> dict[str, Any]:
        return {
            "route": "likelihood" if self.obstacles else "least_squares",
            "distribution": self.pairs[0].reference.distribution,
            "fraction_failed": self.settings.fraction_failed,
            "confidence_per_pair": self.pair_confidence,
            "pairs": [pair.numbers() for pair in self.pairs],
        }


def _obstacles(fits: MaterialFits, settings: CompareSettings) -> list[str]:
    model = fits.settings
    reasons = {
        "the data is censored": not fits.data.complete,
        f"the {distribution_name(model.distribution)} distribution was asked for": (
            model.distribution not in ("auto", "lognormal")
        ),
        "there are further stresses": bool(model.stresses),
        "the specimens do not differ in temperature": not fits.model.thermal,
        "the stress changed with time": bool(fits.data.profiles),
        "there is prior knowledge of the activation energy": bool(model.prior),
        "the model is Eyring's": model.model == "eyring",
        "the activation energy is fixed": model.activation_energy is not None,
        f"the {life_name(settings.fraction_failed)} is compared": settings.fraction_failed != 0.5,
    }
    return [reason for reason, holds in reasons.items() if holds]


def estimate_ratios(fits: Lives, *, use: UseLike = None, confidence: float = 0.95, **keys: Any) -> CompareResult:
    """Set each material's life against the reference's. The keywords are the keys of the `compare` section."""
    fitted = fits_of(fits, {}, None)
    return ratios_of(fitted, Terms.of(use, confidence, fitted.seed), validate(CompareSettings, keys))


def _others(common: LifeFit, own: LifeFit) -> tuple[Estimated, ...]:
    return tuple(member.regression for member in own.members if member.distribution != common.distribution)


def ratios_of(fits: MaterialFits, terms: Terms, settings: CompareSettings) -> CompareResult:
    materials, use = several_materials(fits.data), fits.use(terms.service)
    refuse_modes(fits.data, ModelSettings(), "A comparison")
    name = material_named(fits.data, settings.reference, "reference") if settings.reference else materials[0]
    if settings.margin or fits.settings.stresses:
        needed_use(use, "to compare at use conditions")
    for key in ("temperatures", "own_temperatures", "rated_temperature"):
        if getattr(settings, key) and not fits.model.thermal:
            raise SettingError(
                key, "The specimens do not differ in temperature, so nothing is known of others. Remove this."
            )
    own = {material_named(fits.data, each, "own_temperatures"): k for each, k in settings.own_temperatures.items()}
    if own and own.keys() != set(materials):
        raise SettingError("own_temperatures", "Give a temperature for every material.")
    obstacles = _obstacles(fits, settings)
    alike = common_distribution(fits.each, fits.settings.distribution if obstacles else "lognormal")
    if obstacles:  # the bounds still allow for every distribution that a material's own data does
        alike = [replace(common, others=_others(common, fit)) for common, fit in zip(alike, fits.each, strict=True)]
    reference = alike[materials.index(name)]
    confidence = 1 - (1 - terms.confidence) / (len(materials) - 1)
    pairs = [
        Pair(reference, fit, settings, use, own, bool(obstacles), confidence) for fit in alike if fit is not reference
    ]
    return CompareResult(
        terms=terms, settings=settings, fits=fits, pairs=pairs, use=use, obstacles=obstacles, pair_confidence=confidence
    )
