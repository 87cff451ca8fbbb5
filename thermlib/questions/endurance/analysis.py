"""The steps from readings to the time at which a property reaches its end point."""

from dataclasses import dataclass, replace
from typing import Any

from thermlib.errors import FitError, SettingError, suggest
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.headers import key
from thermlib.life.outcome import Result, Terms
from thermlib.life.use import Use
from thermlib.questions.endurance.material import Material, fit_material
from thermlib.questions.endurance.settings import EnduranceSettings
from thermlib.wording import about


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EnduranceResult(Result):
    section = "endurance"
    settings: EnduranceSettings
    data: DegradationData
    use: Use | None
    materials: list[Material]
    """The reference, if there is one, comes last."""

    @property
    def candidates(self) -> list[Material]:
        """The materials that a requirement is about."""
        return self.materials[:-1] if self.settings.reference else self.materials

    def inputs(self) -> list[Any]:
        return [self.data]

    def under(self, terms: Terms, settings: EnduranceSettings) -> "EnduranceResult":
        """The same curves, at other use conditions or with another confidence or requirement."""
        use = Use(terms.service.mission, {}) if terms.service.mission else None
        materials = [replace(each, settings=settings, confidence=terms.confidence, use=use) for each in self.materials]
        return EnduranceResult(terms=terms, settings=settings, data=self.data, use=use, materials=materials)

    def views(self) -> Any:
        from thermlib.questions.endurance.views import VIEWS

        return VIEWS

    def numbers(self) -> dict[str, Any]:
        groups = [material.numbers() for material in self.materials]
        return {route: groups[0][route] for route in ("least_squares", "likelihood")} | {"groups": groups}


def fit_curves(data: DegradationData, *, confidence: float = 0.95, **keys: Any) -> EnduranceResult:
    """Find each temperature's time to the end point, and fit one ageing curve to each material.

    The keywords are the keys of the `endurance` section, less those about its file.
    """
    settings, terms = validate(EnduranceSettings, keys), Terms.of(None, confidence, 1)
    unit = settings.end_point.unit
    if not settings.end_point.relative and unit and data.unit and unit != data.unit:
        raise SettingError("end_point", f"This is in {unit}, but the data is in {data.unit}. Use {data.unit}.")
    names = data.materials
    reference = (
        next((name for name in names if key(name) == key(settings.reference)), None) if settings.reference else None
    )
    if settings.reference and (reference is None or len(names) < 2):
        hint = suggest(settings.reference, names) if len(names) > 1 else "Put both in one file, with a material column."
        raise SettingError("reference", f"The data must hold '{settings.reference}' and a candidate. {hint}")
    materials = []
    for name in sorted(names, key=lambda name: name == reference):
        try:
            materials.append(fit_material(data, settings, name, terms.confidence))
        except FitError as error:
            raise SettingError("", about(name, str(error))) from None
    if reference is not None:
        materials[:-1] = [replace(each, reference=materials[-1]) for each in materials[:-1]]
    return EnduranceResult(terms=terms, settings=settings, data=data, use=None, materials=materials)


def predict(curves: EnduranceResult, *, use: UseLike) -> EnduranceResult:
    """Carry the curves to use conditions."""
    return curves.under(Terms.of(use, curves.confidence, curves.terms.seed), curves.settings)
