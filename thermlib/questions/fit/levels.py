"""The conditions of a test, with the specimens that met each."""

from dataclasses import dataclass

import numpy as np

from thermlib.inputs.histories import reference_of
from thermlib.inputs.life_data import LifeData
from thermlib.stats.exposures import Profile
from thermlib.stats.results import Estimate


@dataclass(frozen=True)
class Level:
    kelvin: float
    stresses: dict[str, float]
    units: int
    failures: int
    acceleration: Estimate | None

    def rows_of(self, data: LifeData) -> np.ndarray:
        """A mask of the rows that were tested at this level."""
        same_stresses = (data.stresses[name] == value for name, value in self.stresses.items())
        return np.all([data.kelvin == self.kelvin, *same_stresses], axis=0)


def levels_of(data: LifeData, stresses: list[str]) -> list[Level]:
    table = np.column_stack([data.kelvin, *(data.stresses[name] for name in stresses)])
    conditions, index = np.unique(table, axis=0, return_inverse=True)
    units, failures = (np.bincount(index.ravel(), counts) for counts in (data.count, data.count * data.failed))
    return [
        Level(kelvin, dict(zip(stresses, values, strict=True)), int(units[number]), int(failures[number]), None)
        for number, (kelvin, *values) in enumerate(conditions.tolist())
    ]


@dataclass(frozen=True)
class Piece:
    """One step of a profile. A log is one piece, whose levels are its lowest and highest."""

    profile: Profile
    start: float
    end: float
    kelvin: tuple[float, float]
    stresses: dict[str, tuple[float, float]]
    entered: int
    failed: int
    removed: int


def pieces_of(data: LifeData) -> list[Piece]:
    """A failure that was found at an inspection counts in the step of that inspection."""
    found = []
    for number in np.unique(np.asarray(data.history)):
        profile, own = data.profiles[number], data.where(np.asarray(data.history) == number)
        ends = np.minimum(profile.ends, own.ends.max()) if not profile.logged else own.ends.max(keepdims=True)
        step = np.minimum(np.searchsorted(ends, own.ends * (1 - 1e-12)), len(ends) - 1)
        for index in range(step.max() + 1):
            pairs = [
                (float(np.nanmin(each)), float(np.nanmax(each))) if profile.logged else tuple(each[index].tolist())
                for each in (profile.kelvin, *profile.levels.values())
            ]
            entered, failed, removed = (
                int(own.count[rows].sum())
                for rows in (step >= index, (step == index) & own.failed, (step == index) & ~own.failed)
            )
            start, end = (
                float(profile.starts[index]),
                float(profile.ends[index] if any(a != b for a, b in pairs) and not profile.logged else ends[index]),
            )
            found.append(
                Piece(
                    profile,
                    start,
                    end,
                    pairs[0],
                    dict(zip(profile.levels, pairs[1:], strict=True)),
                    entered,
                    failed,
                    removed,
                )
            )
    return found


def levels_met(data: LifeData, stresses: list[str]) -> list[Level]:
    """In a step test, the level at which each step ends, and the usual one of each log."""
    if not data.profiles:
        return levels_of(data, stresses)
    counts: dict[tuple[float, ...], np.ndarray] = {}
    for piece in pieces_of(data):
        kelvin, levels = piece.kelvin[1], {name: ends[1] for name, ends in piece.stresses.items()}
        if piece.profile.logged:
            kelvin, levels = reference_of(piece.profile)
        key = (kelvin, *(levels[name] for name in stresses))
        counts[key] = counts.get(key, 0) + np.array([piece.entered, piece.failed])
    return [
        Level(key[0], dict(zip(stresses, key[1:], strict=True)), int(counts[key][0]), int(counts[key][1]), None)
        for key in sorted(counts)
    ]
