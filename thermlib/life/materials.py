"""A life fit for each material, which several questions start from."""

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from thermlib.errors import InputError
from thermlib.inputs import selection
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.life_reader import as_life_data
from thermlib.inputs.modes import mode_names
from thermlib.inputs.service import Service
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.sources import Source
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import fit_with
from thermlib.life.model import LifeModel, with_stresses
from thermlib.life.settings import ModelSettings, StatisticalSettings
from thermlib.life.system import SystemFit, estimates_of, fit_system, mode_named
from thermlib.life.use import Use, use_of
from thermlib.wording import series

MODEL_KEYS = tuple(ModelSettings.model_fields)


@dataclass(frozen=True, eq=False, repr=False)
class MaterialFits:
    """Iterate over it, or take one fit by its material's name. Nothing is fitted until a fit is wanted."""

    data: LifeData
    settings: ModelSettings
    seed: int
    settled: bool = False
    """Whether the bounds come from the longer simulation, which owes nothing to the seed."""

    @cached_property
    def model(self) -> LifeModel:
        return LifeModel.of(self.settings, self.data.met()[0])

    @cached_property
    def has_modes(self) -> bool:
        return len(mode_names(self.data)) > 1

    @cached_property
    def systems(self) -> list[SystemFit]:
        """With every mode, even those that are designed out. Empty unless there are several modes."""
        if self.settings.designed_out and not self.has_modes:
            raise InputError(
                "'designed_out' needs data with several failure modes. Name their column, like columns: {mode: Mode}."
            )
        for name in self.settings.designed_out:
            mode_named(name, mode_names(self.data))
        names = self.data.materials if self.has_modes else []
        return [fit_system(self.data.of(name), self.model, self.settings, self.seed) for name in names]

    @cached_property
    def products(self) -> list[LifeFit] | list[SystemFit]:
        """A fit for each material, as it will be made."""
        return self._designed if self.has_modes else self.each

    @cached_property
    def _designed(self) -> list[SystemFit]:
        gone = self.settings.modes_gone
        return [each.without(*(name for name in each.modes if name.casefold() in gone)) for each in self.systems]

    @cached_property
    def each(self) -> list[LifeFit]:
        """A fit for each material; with modes, for each of those that is left."""
        if self.systems:
            fits = [fit for each in self._designed for fit in each.modes.values()]
        else:
            fits = [fit_with(self.data.of(name), self.model, self.settings, self.seed) for name in self.data.materials]
        return [fit.settled_throughout() for fit in fits] if self.settled else fits

    def __iter__(self) -> Iterator[Any]:
        return iter(self.products)

    def __len__(self) -> int:
        return len(self.data.materials)

    def __getitem__(self, material: str | int) -> Any:
        if isinstance(material, int):
            return self.products[material]
        return self.products[self.data.materials.index(selection.material_named(material, self.data.materials))]

    def without(self, *, temperature: selection.Names = None, material: selection.Names = None) -> "MaterialFits":
        """The same model, fitted to the data less an oven or a material."""
        return replace(self, data=self.data.without(temperature=temperature, material=material))

    def use(self, service: Service) -> Use | None:
        return use_of(service, self.data, self.model, self.data.unit)

    def to_frame(self) -> pd.DataFrame:
        """Each fit's estimates. A fit's own `to_frame` has the bounds."""
        return estimates_of(self.each)

    def __repr__(self) -> str:
        return f"MaterialFits({self.data!r}; distribution {self.settings.distribution})"

    def _repr_html_(self) -> str:
        try:
            return self.to_frame().to_html(float_format="{:.4g}".format)
        except InputError as error:
            return f"<p>{html.escape(str(error))}</p>"


Lives: TypeAlias = MaterialFits | LifeFit | SystemFit | LifeData | Source
"""What a question about life data starts from: fits, data, a DataFrame or a file."""


def fit_life(
    data: LifeData | Source, distribution: str = "auto", *, material: str | None = None, seed: int = 1, **model: Any
) -> Any:
    """Fit life against temperature and other stresses by maximum likelihood, or raise a FitError that says why not.

    The keywords are the keys of the life model in a campaign's `fit` section: `model`, `stresses`, `activation_energy`
    and `designed_out`. Data with several materials needs `material`. The answer is a LifeFit; for data with several
    failure modes, a fit that answers the same questions of the product, and has a LifeFit for each under `modes`.

    >>> fit = fit_life(motorettes.data, distribution="lognormal")
    >>> round(fit.activation_energy_ev, 4), round(fit.sigma, 4), round(fit.log_likelihood, 4)
    (0.8553, 0.5968, -148.5373)
    """
    fits = fits_of(
        data, {key: value for key, value in model.items() if value is not None} | {"distribution": distribution}, seed
    )
    if material is not None:
        fits = replace(fits, data=fits.data.of(material))
    elif len(fits) > 1:
        raise InputError(
            f"The data holds {series(fits.data.materials)}. Choose one, like material={fits.data.materials[0]!r}."
        )
    return fits[0]


def fit_materials(data: LifeData | Source, *, seed: int = 1, **model: Any) -> MaterialFits:
    """Fit each material as `fit_life` does. The keywords are those of `fit_life`.

    >>> fits = fit_materials(insulations, distribution="lognormal")
    >>> round(fits["Insulation 2"].activation_energy_ev, 3)
    0.902
    """
    fits = fits_of(data, model, seed)
    list(fits)  # so that data which cannot be fitted is refused here
    return fits


def split_model_keys(keys: Mapping[str, Any], own: tuple[str, ...] = ()) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords of the life model, and the question's. Those in `own` are the question's in any case."""
    model = {key: value for key, value in keys.items() if key in MODEL_KEYS and key not in own}
    return model, {key: value for key, value in keys.items() if key not in model}


def fits_of(data: Lives, model: Mapping[str, Any], seed: int | None) -> MaterialFits:
    """Without a seed, fits keep their own."""
    if isinstance(data, list | tuple):
        raise InputError("Put the materials in one table, with a material column. fit_materials fits them all.")
    if isinstance(data, LifeFit | SystemFit):
        gone = [name for name in mode_names(data.data) if name not in data.modes] if isinstance(data, SystemFit) else []
        data = MaterialFits(data.data, data.settings.model_copy(update={"designed_out": gone}), data.seed)
    if seed is not None:
        seed = validate(StatisticalSettings, {"seed": seed}).seed
    if isinstance(data, MaterialFits):
        if model:
            raise InputError(f"The lives are already fitted. Give {series(model)} when fitting, or pass the data here.")
        return data if seed is None or seed == data.seed else replace(data, seed=seed)
    settings = validate(ModelSettings, dict(model))
    lives = with_stresses(as_life_data(data, settings.stresses), settings.stresses)
    return MaterialFits(lives, settings, 1 if seed is None else seed)


def optional_fits(data: Lives | None, model: Mapping[str, Any], seed: int | None) -> MaterialFits | None:
    if data is None and model:
        raise InputError(f"There is no life data for {series(model)} to apply to. Pass the data first.")
    return None if data is None else fits_of(data, model, seed)
