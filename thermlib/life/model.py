"""How life depends on temperature and further stresses: from conditions to rows of a design."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from thermlib.errors import FitError, InputError, suggest
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.leftovers import now_used
from thermlib.life.settings import ModelSettings
from thermlib.stats.mission import Mission, coldness
from thermlib.stats.regression import Observations
from thermlib.stats.targets import Condition
from thermlib.wording import about, celsius

RELATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "power": np.log,
    "exponential": np.asarray,
    "reciprocal": np.reciprocal,
}


def with_stresses(data: LifeData, names: Iterable[str]) -> LifeData:
    """The data with each further stress under the name by which the model knows it."""
    for name in names:
        found = [name] if name in data.stresses else [key for key in data.stresses if read_header(key).is_named(name)]
        if len(found) != 1:
            hint = suggest(name, data.stresses) if data.stresses else "Name it when reading: stresses=[…]."
            raise InputError(f"The data has no column of numbers named '{name}'. {hint}")
        stresses = {name if key == found[0] else key: values for key, values in data.stresses.items()}
        data = replace(data, stresses=stresses, reading=now_used(data.reading, found[0], "further stress"))
    return data


@dataclass(frozen=True)
class LifeModel:
    """The columns are the intercept, 1 / kT unless the activation energy is fixed, then each stress."""

    eyring: bool
    relations: Mapping[str, str]
    fixed_energy: float | None
    only_kelvin: float | None = None
    """If life has no term for temperature: that of all specimens, which may be NO_TEMPERATURE."""

    @classmethod
    def of(cls, settings: ModelSettings, kelvin: np.ndarray) -> "LifeModel":
        """For specimens at these temperatures."""
        if not kelvin.any() and (settings.activation_energy is not None or settings.model == "eyring"):
            raise InputError(
                "The model is for temperature, but no temperature column was recognised in the data. Name it beside"
                " 'file', like columns: {temperature: its header}; or remove 'activation_energy' and 'model'."
            )
        if settings.activation_energy is None and np.ptp(kelvin) == 0:
            return cls(False, dict(settings.stresses), 0.0, float(kelvin[0]))
        return cls(settings.model == "eyring", dict(settings.stresses), settings.activation_energy)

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

    def observations(self, data: LifeData) -> Observations:
        """The data as the engine takes it, or a FitError that names what cannot be estimated."""
        stresses = {name: data.stresses[name] for name in self.relations}
        failed, material = data.failed, data.materials[0]
        if not failed.any():
            problem = "No specimen failed, so no life can be estimated. Test longer or hotter."
            raise FitError(about(material, f"{problem} What survivors alone have shown, 'qualification' says."))
        if self.fixed_energy is None and np.ptp(data.kelvin[failed]) == 0:
            raise FitError(
                about(
                    material,
                    f"All failures are at one temperature, {celsius(data.kelvin[failed][0])}, so the activation energy "
                    "cannot be estimated. Fix it under 'fit', like activation_energy: 0.8 eV, or test longer.",
                )
            )
        for name, values in stresses.items():
            if np.ptp(values[failed]) == 0:
                problem = f"All failures are at one level of '{name}', so its effect cannot be estimated."
                raise FitError(about(material, f"{problem} Remove it from 'stresses', or test at another level."))
        return Observations(data.lower, data.upper, data.count, *self.design(data.kelvin, stresses))
