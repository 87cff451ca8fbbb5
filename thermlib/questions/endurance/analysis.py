"""The steps from readings to the time at which a property reaches its end point."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from thermlib.errors import FitError, SettingError, suggest
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.headers import key
from thermlib.life.model import LifeModel, with_stresses
from thermlib.life.outcome import Result, Terms
from thermlib.life.settings import ModelSettings
from thermlib.life.use import Use, use_of
from thermlib.questions.endurance.fitting import fit_material
from thermlib.questions.endurance.followed import Followed
from thermlib.questions.endurance.material import Material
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

    @property
    def followed(self) -> list[Followed]:
        """The materials, if their specimens were measured again and again."""
        return [each for each in self.materials if isinstance(each, Followed)]

    @property
    def destructive(self) -> list[Material]:
        return [] if self.followed else self.materials

    @property
    def shows_index(self) -> bool:
        """Of specimens that were measured repeatedly, a thermal index is not customary."""
        required = self.settings.requirement
        return not self.followed or bool(self.settings.reference or (required and required.thermal_index))

    def inputs(self) -> list[Any]:
        return [self.data]

    def under(self, terms: Terms, settings: EnduranceSettings) -> "EnduranceResult":
        """The same curves, at other use conditions or with another confidence or requirement."""
        model, unit = self.materials[0].fit.model, self.data.time_unit
        if (required := settings.requirement) and required.life and required.life.unit != unit:
            raise SettingError("requirement.life", "This and the data must both be in time, or both in cycles.")
        if model.relations or not model.thermal:
            use = use_of(terms.service, self.data, model, unit)
        else:  # a stress in service that the model lacks is a finding
            mission = terms.service.mission_in(unit)
            use = Use(replace(mission, levels={}), {}) if mission.thermal else None
        materials = _placed(self.materials, settings, terms.confidence, use)
        return EnduranceResult(terms=terms, settings=settings, data=self.data, use=use, materials=materials)

    def views(self) -> Any:
        from thermlib.questions.endurance.views import VIEWS

        return VIEWS

    def numbers(self) -> dict[str, Any]:
        groups = [material.numbers() for material in self.materials]
        return {route: groups[0][route] for route in ("least_squares", "likelihood")} | {"groups": groups}


def _placed(
    materials: list[Material], settings: EnduranceSettings, confidence: float, use: Use | None
) -> list[Material]:
    """Without use conditions, further stresses are held at their lowest."""

    def placed(each: Material) -> Material:
        held = use.stresses if use else {name: float(row.min()) for name, row in each.batches.table[1].items()}
        fit, *others = (curve.placed(held, settings.temperature_uncertainty) for curve in (each.fit, *each.others))
        return replace(each, fit=fit, others=others, settings=settings, confidence=confidence, use=use)

    *candidates, last = map(placed, materials)
    return [*(replace(each, reference=last if settings.reference else None) for each in candidates), last]


def fit_curves(data: DegradationData, *, confidence: float = 0.95, **keys: Any) -> EnduranceResult:
    """Find each temperature's time to the end point, and fit one ageing curve to each material.

    The keywords are the keys of the `endurance` section, less those about its file.
    """
    settings, terms = validate(EnduranceSettings, keys), Terms.of(None, confidence, 1)
    data = with_stresses(data, settings.stresses)
    for name in data.stresses_in_use:
        if name not in settings.stresses:
            raise SettingError(
                "stresses", f"The readings were read with '{name}'. Say how life depends on it, like {{{name}: power}}."
            )
    known = ModelSettings.model_construct(stresses=settings.stresses, activation_energy=settings.activation_energy)
    model = LifeModel.of(known, data.kelvin[data.hours > 0] if data.hours.any() else np.zeros(1))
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
            materials.append(fit_material(data.where(data.material == name), model, settings, terms.confidence))
        except FitError as error:
            raise SettingError("", about(name, str(error))) from None
    materials = _placed(materials, settings, terms.confidence, None)
    return EnduranceResult(terms=terms, settings=settings, data=data, use=None, materials=materials)


def predict(curves: EnduranceResult, *, use: UseLike) -> EnduranceResult:
    """Carry the curves to use conditions."""
    return curves.under(Terms.of(use, curves.confidence, curves.terms.seed), curves.settings)
