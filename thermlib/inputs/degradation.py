"""Readings of a property against ageing time: of specimens that were used up, or of the same ones again and again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from thermlib.inputs.reading import Reading
from thermlib.inputs.selection import Names, remaining
from thermlib.units import ZERO_CELSIUS


@dataclass(frozen=True, eq=False, repr=False)
class DegradationData:
    """A measured property, a row for each reading. Make one with `read_degradation`."""

    hours: np.ndarray
    """Or cycles, as `time_unit` says."""
    kelvin: np.ndarray
    """NaN for unaged specimens, whatever the file says."""
    value: np.ndarray
    material: np.ndarray
    name: str
    """Of the property, with its unit if the header has one."""
    unit: str
    reading: Reading
    unaged: float | None = None
    """For a retention or a change, which needs no readings to say what it starts from."""
    identities: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Each reading's 'Specimen' and 'Lot', where the file gives them."""
    stresses: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Further stresses, and the unused columns of numbers that could serve."""
    specimen: np.ndarray | None = None
    """If specimens were measured repeatedly, a number for that of each reading; -1 for an unaged one of none."""
    time_unit: str = "h"

    @property
    def stresses_in_use(self) -> list[str]:
        return self.reading.in_use(self.stresses)

    def heading_of(self, stress: str) -> str:
        return self.reading.heading_of(stress)

    def where(self, keep: np.ndarray) -> "DegradationData":
        return replace(
            self,
            **{name: getattr(self, name)[keep] for name in ("hours", "kelvin", "value", "material")},
            identities={name: values[keep] for name, values in self.identities.items()},
            stresses={name: values[keep] for name, values in self.stresses.items()},
            specimen=None if self.specimen is None else self.specimen[keep],
        )

    @property
    def materials(self) -> list[str]:
        return list(dict.fromkeys(self.material.tolist()))

    def without(self, *, temperature: Names = None, material: Names = None) -> "DegradationData":
        """The readings less an oven or a material, or a list of them."""
        keep = remaining(self.kelvin, self.material, temperature, material)
        if self.specimen is not None:  # their unaged readings go with them
            keep &= ~np.isin(self.specimen, self.specimen[~keep & (self.hours > 0)])
        return self.where(keep)

    def __repr__(self) -> str:
        ovens = np.count_nonzero(np.unique(self.kelvin[self.hours > 0]))
        return f"DegradationData({len(self.value)} readings, {ovens} temperatures)"

    def _repr_html_(self) -> str:
        return f"<p>{self!r}</p>{self.to_frame().to_html(index=False, max_rows=20, na_rep='')}"

    def to_frame(self) -> pd.DataFrame:
        columns = {"material": self.material} if any(self.material) else {}
        columns |= {} if self.specimen is None else {"specimen": self.identities["Specimen"]}
        columns["hours" if self.time_unit == "h" else "cycles"] = self.hours
        columns |= {"temp_c": self.kelvin - ZERO_CELSIUS} if np.nan_to_num(self.kelvin).any() else {}
        return pd.DataFrame(
            columns | {name: self.stresses[name] for name in self.stresses_in_use} | {self.name: self.value}
        )
