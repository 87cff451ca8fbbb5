"""Validated life data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from thermlib.errors import Finding
from thermlib.inputs.reading import Reading
from thermlib.inputs.selection import Names, material_named, remaining
from thermlib.stats.exposures import Profile
from thermlib.units import ZERO_CELSIUS


@dataclass(frozen=True, eq=False, repr=False)
class LifeData:
    """Rows of specimens, each known to have failed after `lower` and no later than `upper`.

    An exact failure has `lower == upper`, a survivor has `upper == inf`, and a specimen found
    failed at its first check has `lower == 0`. Make one with `read_life_data`.
    """

    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    kelvin: np.ndarray
    """NO_TEMPERATURE throughout if the file gives none."""
    material: np.ndarray
    """The material's name in each row; empty text when the file names none."""
    row: np.ndarray
    """Each entry's row in the file, as a spreadsheet numbers it."""
    reading: Reading
    unit: str = "h"
    """'h' or 'cycles'."""
    stresses: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Further stresses, under the names by which they were asked for."""
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Text columns that were asked for, such as a pairing."""
    temperature_uncertainty: float = 0.0
    """The standard deviation of each oven's error, in kelvin."""
    identities: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Each row's 'Specimen' and 'Lot', where the file gives them."""
    profiles: Sequence[Profile] = ()
    """In a step test, every distinct history. `kelvin` and `stresses` are then each one's reference."""
    history: np.ndarray | None = None
    """That of each row."""

    @property
    def failed(self) -> np.ndarray:
        return np.isfinite(self.upper)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def complete(self) -> bool:
        """Whether every specimen failed at a known time."""
        return bool(np.all(self.lower == self.upper))

    @property
    def ends(self) -> np.ndarray:
        """When each row was last seen."""
        return np.where(self.failed, self.upper, self.lower)

    @property
    def stepped(self) -> bool:
        """Whether any specimen's conditions were changed on purpose."""
        return any(not (profile.steady or profile.logged) for profile in self.profiles)

    def met(self, failed_only: bool = False) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The temperatures and stresses under which specimens failed; or all that any went through."""
        if self.history is None:
            rows = self.failed | (not failed_only)
            return self.kelvin[rows], {name: values[rows] for name, values in self.stresses.items()}
        found = []
        for number in np.unique(self.history):
            profile, own = self.profiles[number], self.history == number
            edges = np.concatenate([profile.starts * (1 + 1e-9), profile.ends])
            passed = np.append(edges[edges < self.ends[own].max()], self.ends[own])
            found.append(profile.at(self.upper[own & self.failed] if failed_only else passed))
        kelvin = np.concatenate([each for each, _ in found])
        known = np.isfinite(kelvin)
        return kelvin[known], {name: np.concatenate([each[name] for _, each in found])[known] for name in found[0][1]}

    @property
    def materials(self) -> list[str]:
        """Names in order of first appearance."""
        return list(dict.fromkeys(self.material.tolist()))

    @property
    def stresses_in_use(self) -> list[str]:
        """Those of `stresses` that were asked for; the rest are columns of numbers that could serve."""
        return self.reading.in_use(self.stresses)

    def heading_of(self, stress: str) -> str:
        """A further stress with its unit, as a table heads it."""
        return self.reading.heading_of(stress)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.reading.findings

    def where(self, keep: np.ndarray) -> "LifeData":
        """The rows that a mask or an index array selects."""
        return replace(
            self,
            **{name: getattr(self, name)[keep] for name in ("lower", "upper", "count", "kelvin", "material", "row")},
            stresses={name: values[keep] for name, values in self.stresses.items()},
            labels={name: values[keep] for name, values in self.labels.items()},
            history=None if self.history is None else self.history[keep],
            identities={name: values[keep] for name, values in self.identities.items()},
        )

    def of(self, material: str) -> "LifeData":
        """The rows of one material, whose name may differ in case and spaces."""
        return self.where(self.material == material_named(material, self.materials))

    def without(self, *, temperature: Names = None, material: Names = None) -> "LifeData":
        """The data less an oven or a material, or a list of them.

        >>> motorettes.data.without(temperature="220 C")
        LifeData(30 specimens, 12 failures, 3 temperatures)
        """
        return self.where(remaining(self.kelvin, self.material, temperature, material))

    def to_frame(self) -> pd.DataFrame:
        """A row for each entry, which `read_life_data` reads back as the same data, given any `steps` again."""
        time = "hours" if self.unit == "h" else self.unit
        columns = {"material": self.material} if any(self.materials) else {}
        columns |= {"temp_c": np.round(self.kelvin - ZERO_CELSIUS, 9)} if self.kelvin.any() else {}
        columns |= {**self.stresses, **self.labels}
        if self.history is not None:
            stepped = np.array([not profile.steady for profile in self.profiles])[self.history]
            columns |= {
                name: np.where(stepped, np.nan, columns[name]) for name in ("temp_c", *self.stresses) if name in columns
            }
            names = np.array([profile.name for profile in self.profiles], object)
            columns |= {"profile": names[self.history]} if any(names) else {}
        if np.all((self.lower == self.upper) | ~self.failed):
            columns[time] = self.lower
        else:
            columns[f"{time}_lower"] = self.lower
            columns[f"{time}_upper"] = np.where(self.failed, self.upper, np.nan)
        columns |= {"status": np.where(self.failed, "failed", "suspended"), "count": self.count}
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        levels = np.count_nonzero(np.unique(self.kelvin))
        return f"LifeData({self.units} specimens, {self.failures} failures, {levels} temperatures)"

    def _repr_html_(self) -> str:
        return f"<p>{self!r}</p>{self.to_frame().to_html(index=False, max_rows=20, na_rep='')}"
