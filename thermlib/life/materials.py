"""A life fit for each material, which several questions start from."""

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from thermlib.errors import Finding, InputError, SettingError
from thermlib.inputs import selection
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.life_reader import as_life_data
from thermlib.inputs.service import Service
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.sources import Source
from thermlib.life.checks import checks_of
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import fit_with
from thermlib.life.model import LifeModel, with_stresses
from thermlib.life.settings import ModelSettings, StatisticalSettings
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
        return LifeModel.of(self.settings, self.data.kelvin)

    @cached_property
    def each(self) -> list[LifeFit]:
        fits = [fit_with(self.data.of(name), self.model, self.settings, self.seed) for name in self.data.materials]
        return [fit.settled_throughout() for fit in fits] if self.settled else fits

    def __iter__(self) -> Iterator[LifeFit]:
        return iter(self.each)

    def __len__(self) -> int:
        return len(self.data.materials)

    def __getitem__(self, material: str | int) -> LifeFit:
        if isinstance(material, int):
            return self.each[material]
        return self.each[self.data.materials.index(selection.material_named(material, self.data.materials))]

    def without(self, *, temperature: selection.Names = None, material: selection.Names = None) -> "MaterialFits":
        """The same model, fitted to the data less an oven or a material."""
        return replace(self, data=self.data.without(temperature=temperature, material=material))

    def use(self, service: Service) -> Use | None:
        return use_of(service, self.data, self.model, self.data.unit)

    def to_frame(self) -> pd.DataFrame:
        """Each fit's estimates. A fit's own `to_frame` has the bounds."""
        names = ("distribution", "activation_energy_ev", "sigma", "log_likelihood")
        rows = [
            {"specimens": fit.data.units, "failures": fit.data.failures} | {name: getattr(fit, name) for name in names}
            for fit in self
        ]
        return pd.DataFrame(rows, self.data.materials)

    def __repr__(self) -> str:
        return f"MaterialFits({self.data!r}; distribution {self.settings.distribution})"

    def _repr_html_(self) -> str:
        try:
            return self.to_frame().to_html(float_format="{:.4g}".format)
        except InputError as error:
            return f"<p>{html.escape(str(error))}</p>"


Lives: TypeAlias = MaterialFits | LifeFit | LifeData | Source
"""What a question about life data starts from: fits, data, a DataFrame or a file."""


def fit_materials(data: LifeData | Source, *, seed: int = 1, **model: Any) -> MaterialFits:
    """Fit each material as `fit_life` does. The keywords are those of `fit_life`, and `bounds`.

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
    if isinstance(data, LifeFit):
        data = MaterialFits(data.data, data.settings, data.seed)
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


def several_materials(data: LifeData) -> list[str]:
    if len(data.materials) < 2:
        raise SettingError(
            "",
            "This needs two materials or more, but the data has only one material. Add the others with a "
            "'material' column, name that column under data.columns.material, or leave this question out.",
        )
    return data.materials


def material_named(data: LifeData, name: str, key: str) -> str:
    """A material that is named under `key`, as the data spells it."""
    try:
        return selection.material_named(name, data.materials)
    except InputError as error:
        raise SettingError(key, str(error)) from None


def borrowed_fits(fits: MaterialFits, material: str | None) -> list[LifeFit]:
    """The fits that another question builds on: the one named, or else all, each of which it must judge."""
    return fits.each if material is None else [fits[material_named(fits.data, material, "material")]]


def concerns_of(fits: Iterable[LifeFit], service: Service) -> list[Finding]:
    """The findings that go with borrowed fits."""
    return [each for fit in fits for each in checks_of(fit, fit.use(service)).concerns]


def least_favourable(fits: Sequence[LifeFit], shown: LifeFit) -> list[Finding]:
    message = f"No material was named, so each was judged. The tables are for the least favourable, {shown.name}."
    return [Finding("note", "material_chosen", message)] if len(fits) > 1 else []
