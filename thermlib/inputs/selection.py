"""Rows chosen by temperature or material, for leaving them out of data that has been read."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from thermlib import units
from thermlib.errors import InputError, suggest
from thermlib.wording import celsius, series

Names: TypeAlias = str | Sequence[str] | None


def material_named(name: str, materials: Sequence[str]) -> str:
    """The data's own spelling of a name that may differ in case and spaces."""
    spellings = {"".join(each.split()).casefold(): each for each in materials}
    found = spellings.get("".join(str(name).split()).casefold())
    if found is None:
        hint = suggest(name, materials) if any(materials) else "It has no material column."
        raise InputError(f"The data has no material named '{name}'. {hint}")
    return found


def _listed(value: Names) -> Sequence[str]:
    return value if isinstance(value, list | tuple) else [str(value)]


def remaining(kelvin: np.ndarray, materials: np.ndarray, temperature: Names, material: Names) -> np.ndarray:
    """A mask of the rows that stay. With both given, only that material's rows at that temperature go."""
    if temperature is None and material is None:
        raise InputError('Say what to leave out, like temperature="220 C" or material="Resin B".')
    gone = np.ones(len(kelvin), bool)
    if temperature is not None:
        ovens = [np.abs(kelvin - units.kelvin(each)) < 0.01 for each in _listed(temperature)]
        for each, oven in zip(_listed(temperature), ovens, strict=True):
            if not oven.any():
                tested = series(map(celsius, np.unique(kelvin[~np.isnan(kelvin)])))
                raise InputError(f"Nothing was tested at {each}. The temperatures are {tested}.")
        gone &= np.any(ovens, axis=0)
    if material is not None:
        names = list(dict.fromkeys(materials.tolist()))
        gone &= np.isin(materials, [material_named(each, names) for each in _listed(material)])
    if gone.all() or not gone.any():
        raise InputError(f"That would leave out {'every' if gone.all() else 'no'} specimen. Choose other rows.")
    return ~gone
