"""How life depends on temperature and further stresses: from conditions to rows of a design."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from thermlib.errors import FitError, InputError, suggest
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.leftovers import now_used
from thermlib.life.settings import ModelSettings, Prior
from thermlib.stats.mission import Mission, coldness
from thermlib.stats.regression import Observations
from thermlib.stats.targets import Condition
from thermlib.wording import about, celsius

Data = TypeVar("Data", LifeData, DegradationData)
_RIPPLE = 8.0
RELATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "power": np.log,
    "exponential": np.asarray,
    "reciprocal": np.reciprocal,
}


def with_stresses(data: Data, names: Iterable[str]) -> Data:
    """The data with each further stress under the name by which the model knows it."""
    for name in names:
        found = [name] if name in data.stresses else [key for key in data.stresses if read_header(key).is_named(name)]
        if len(found) != 1:
            hint = suggest(name, data.stresses) if data.stresses else "Name it when reading: stresses=[…]."
            raise InputError(f"The data has no column of numbers named '{name}'. {hint}")
        stresses = {name if key == found[0] else key: values for key, values in data.stresses.items()}
        data = replace(data, stresses=stresses, reading=now_used(data.reading, found[0], "further stress"))
        if isinstance(data, LifeData):
            levels = ({name if k == found[0] else k: v for k, v in each.levels.items()} for each in data.profiles)
            data = replace(
                data, profiles=[replace(each, levels=own) for each, own in zip(data.profiles, levels, strict=True)]
            )
    return data


@dataclass(frozen=True)
class LifeModel:
    """The columns are the intercept, 1 / kT unless the activation energy is fixed, then each stress."""

    eyring: bool
    relations: Mapping[str, str]
    fixed_energy: float | None
    only_kelvin: float | None = None
    """If life has no term for temperature: that of all specimens, which may be NO_TEMPERATURE."""
    prior: Prior | None = None

    @classmethod
    def of(cls, settings: ModelSettings, kelvin: np.ndarray) -> "LifeModel":
        """For a test at these temperatures."""
        given = settings.activation_energy is not None or bool(settings.prior)
        if not kelvin.any() and (given or settings.model == "eyring"):
            raise InputError(
                "The model is for temperature, but no temperature column was recognised in the data. Name it beside"
                " 'file', like columns: {temperature: its header}; or remove 'activation_energy' and 'model'."
            )
        if not given and np.ptp(kelvin) == 0:
            return cls(False, dict(settings.stresses), 0.0, float(kelvin[0]))
        return cls(
            settings.model == "eyring", dict(settings.stresses), settings.activation_energy, None, settings.prior
        )

    @property
    def thermal(self) -> bool:
        return self.only_kelvin is None

    @property
    def name(self) -> str:
        if self.thermal:
            return "Eyring" if self.eyring else "Arrhenius"
        return "life–stress" if self.relations else "life"

    @property
    def slopes(self) -> list[str]:
        """The names of the parameters that say how life depends on the conditions."""
        return ["activation_energy_ev", *self.relations] if self.thermal else list(self.relations)

    def column(self, stress: str) -> int:
        return (2 if self.fixed_energy is None else 1) + list(self.relations).index(stress)

    def design(self, kelvin: np.ndarray, stresses: Mapping[str, np.ndarray | float]) -> tuple[np.ndarray, np.ndarray]:
        inverse = coldness(kelvin)
        columns = [np.ones(len(kelvin))]
        if self.fixed_energy is None:
            columns.append(inverse)
        for name, relation in self.relations.items():
            values = np.broadcast_to(np.asarray(stresses[name], float), kelvin.shape)
            if relation != "exponential" and values.min() <= 0:
                raise InputError(
                    f"'{name}' is {values.min():g}, but a {relation} relation needs values above zero. "
                    "Correct the value, or choose the exponential relation."
                )
            columns.append(RELATIONS[relation](values))
        offset = (self.fixed_energy or 0) * inverse
        return np.column_stack(columns), offset - np.log(kelvin) if self.eyring else offset

    def condition(self, mission: Mission, stresses: Mapping[str, float]) -> Condition:
        if set(stresses) != set(self.relations):
            wanted = ", ".join(f"{name}: …" for name in self.relations)
            raise InputError(f"The model needs a level for each further stress and no other: stresses: {{{wanted}}}.")
        kelvin, share, band = mission.points
        varying = {name: levels[band] for name, levels in mission.levels.items()}
        return Condition(*self.design(kelvin, {**stresses, **varying}), share)

    def ages_at(self, kelvin: np.ndarray, stresses: Mapping[str, np.ndarray | float]) -> np.ndarray:
        """Not where the temperature is unknown, nor where a stress under a power law is off."""
        active = [stresses[name] != 0 for name, relation in self.relations.items() if relation != "exponential"]
        return np.all([np.isfinite(kelvin), *active], axis=0)

    def observations(self, data: LifeData) -> Observations:
        return Observations(data.lower, data.upper, data.count, *self.design(data.kelvin, data.stresses))

    def refuse_unfit(self, data: LifeData) -> None:
        """Raise a FitError that names what cannot be estimated."""
        material = data.materials[0]
        if not data.failed.any():
            problem = "No specimen failed, so no life can be estimated. Test longer or hotter."
            raise FitError(about(material, f"{problem} What survivors alone have shown, 'qualification' says."))
        kelvin, stresses = data.met(failed_only=True)
        logged = any(profile.logged for profile in data.profiles)  # whose ripple is no second temperature
        if self.fixed_energy is None and not self.prior and np.ptp(kelvin) <= (_RIPPLE if logged else 0):
            raise FitError(
                about(
                    material,
                    f"All failures are at one temperature, {celsius(float(np.median(kelvin)))}, so the activation"
                    " energy cannot be estimated. Under 'fit', say what is known of it, like activation_energy:"
                    " {mean: 0.8 eV, sd: 0.1 eV}; or fix it, like activation_energy: 0.8 eV. Or test longer.",
                )
            )
        for name in self.relations:
            if np.ptp(stresses[name]) == 0:
                problem = f"All failures are at one level of '{name}', so its effect cannot be estimated."
                raise FitError(about(material, f"{problem} Remove it from 'stresses', or test at another level."))
        if data.profiles:
            for name in stresses.keys() - self.relations.keys():
                if np.ptp(data.met()[1][name]):
                    raise InputError(
                        f"The steps change '{name}'. Say how life depends on it, under 'fit': stresses:"
                        f" {{{name}: power}}."
                    )
