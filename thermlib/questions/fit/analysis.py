"""The steps from fits to lives in use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from thermlib.errors import SettingError
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.materials import Lives, MaterialFits, fits_of
from thermlib.life.outcome import Result, Terms
from thermlib.life.settings import Requirement
from thermlib.life.use import Use, needed_use
from thermlib.questions.fit.group import Group
from thermlib.questions.fit.prediction import Prediction
from thermlib.questions.fit.product import Product
from thermlib.questions.fit.settings import LifeSettings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(Result):
    section = "fit"
    settings: LifeSettings
    fits: MaterialFits
    use: Use | None
    groups: list[Group]
    """One for each material; with failure modes, for each mode of each."""
    systems: list[Product]

    @classmethod
    def of(cls, fits: MaterialFits, terms: Terms, settings: LifeSettings) -> "FitResult":
        use = fits.use(terms.service)
        if settings.requirement:
            needed_use(use, "to judge the requirement")
            if settings.requirement.life.unit != fits.data.unit:
                raise SettingError("requirement.life", "This and the data must both be in time, or both in cycles.")
        systems = [
            Product(fit, use, terms.confidence, settings, tested=tested)
            for fit, tested in zip(fits, fits.systems, strict=False)
        ]
        modes = [group for system in systems for group in system.modes.values()]
        groups = modes or [Group(fit, use, terms.confidence, settings) for fit in fits]
        return cls(terms=terms, settings=settings, fits=fits, use=use, groups=groups, systems=systems)

    @property
    def products(self) -> Sequence[Prediction[Any]]:
        """What is judged: one for each material."""
        return self.systems or self.groups

    @property
    def of_each(self) -> str:
        """The header of the groups' names."""
        return "<Mode" if self.systems else "<Material"

    @property
    def requirement(self) -> Requirement | None:
        return self.settings.requirement

    @property
    def unit(self) -> str:
        return self.fits.data.unit

    @property
    def key_fraction(self) -> float:
        return self.groups[0].key_fraction

    def inputs(self) -> list[Any]:
        return [self.fits.data, self.fits.settings]

    def numbers(self) -> dict[str, Any]:
        return {"groups": [product.numbers() for product in self.products]}

    def views(self) -> Any:
        from thermlib.questions.fit.views import VIEWS

        return VIEWS


def check(fits: Lives, *, use: UseLike = None, confidence: float = 0.95) -> FitResult:
    """Bound each fit's parameters, and test its assumptions and its distance from use."""
    fitted = fits_of(fits, {}, None)
    return FitResult.of(fitted, Terms.of(use, confidence, fitted.seed), LifeSettings())


def predict(checked: FitResult, **keys: Any) -> FitResult:
    """Carry the fits to use conditions. The keywords are `requirement`, `index_time` and `index_checks`."""
    return FitResult.of(checked.fits, checked.terms, validate(LifeSettings, keys))
