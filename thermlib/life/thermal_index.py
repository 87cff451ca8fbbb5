"""The thermal index, its customary checks, and thermal classes."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from thermlib.errors import Finding
from thermlib.life.settings import IndexChecks
from thermlib.stats.least_squares import Line
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import about, amount, celsius, fixed, given, series

CLASSES = {90: "Y", 105: "A", 120: "E", 130: "B", 155: "F", 180: "H", 200: "N", 220: "R", 250: ""}
CLASS_HOURS = 20000.0
TC_CONFIDENCE = 0.95


def _class_name(limit: int) -> str:
    return f"{limit} ({CLASSES[limit]})" if CLASSES[limit] else str(limit)


def class_supported(index_c: float) -> str | None:
    """The highest class that is not above a thermal index."""
    return next((_class_name(limit) for limit in reversed(CLASSES) if limit <= index_c), None)


def class_needed(operating_c: float) -> str:
    """The lowest class that covers an operating temperature."""
    return next((_class_name(limit) for limit in CLASSES if limit >= round(operating_c, 6)), "above 250")


class IndexCheck(NamedTuple):
    subject: str
    wanted: str
    found: str
    met: bool


@dataclass(frozen=True)
class ThermalIndex:
    ti_c: float
    hic_k: float | None
    tc_c: float | None
    hours: float
    method: str
    checks: tuple[IndexCheck, ...]

    @property
    def valid(self) -> bool:
        return all(check.met for check in self.checks)

    @property
    def thermal_class(self) -> str | None:
        return class_supported(self.ti_c) if self.hours >= CLASS_HOURS else None

    def numbers(self) -> dict[str, object]:
        checks = [check._asdict() for check in self.checks]
        return vars(self) | {"checks": checks, "valid": self.valid, "thermal_class": self.thermal_class}

    def findings(self, material: str, level: Literal["note", "warning"]) -> list[Finding]:
        missed = series(check.subject for check in self.checks if not check.met)
        message = about(material, f"The thermal index is only indicative: it misses the customary limits on {missed}.")
        return [] if self.valid else [Finding(level, "thermal_index_checks", message)]


def thermal_index(
    temperatures: tuple[float, float | None, float | None],
    hours: float,
    method: str,
    kelvin: np.ndarray,
    lives: np.ndarray,
    wanted: IndexChecks,
) -> ThermalIndex:
    """From the °C that give the index time, half of it, and its lower limit; and the life at each tested level."""
    ti, halved, tc = temperatures
    hic = None if halved is None else halved - ti
    coolest, hottest, below = lives[kelvin.argmin()], lives[kelvin.argmax()], kelvin.min() - ZERO_CELSIUS - ti
    spread = (ti - tc) / hic if tc is not None and hic else None
    checks = (
        IndexCheck(
            "number of temperatures",
            f"{wanted.temperatures} or more",
            str(len(kelvin)),
            len(kelvin) >= wanted.temperatures,
        ),
        IndexCheck(
            "life at the coolest temperature",
            f"at least {given(wanted.coolest_life, 'h')}",
            amount(coolest),
            coolest >= wanted.coolest_life,
        ),
        IndexCheck(
            "life at the hottest temperature",
            f"more than {given(wanted.hottest_life, 'h')}",
            amount(hottest),
            hottest > wanted.hottest_life,
        ),
        IndexCheck(
            "extrapolation",
            f"at most {given(wanted.extrapolation, 'K')}",
            f"{fixed(max(below, 0), 1)}\u00a0K",
            below <= wanted.extrapolation,
        ),
        IndexCheck(
            "TI − TC",
            f"at most {given(wanted.spread, 'HIC')}",
            "no TC" if spread is None else f"{fixed(spread, 2)}\u00a0HIC",
            spread is not None and spread <= wanted.spread,
        ),
    )
    return ThermalIndex(ti, hic, tc, hours, method, checks)


def index_of_line(
    line: Line, hours: float, kelvin: np.ndarray, lives: np.ndarray, wanted: IndexChecks
) -> ThermalIndex | None:
    found = (
        line.temperature_for(hours),
        line.temperature_for(hours / 2),
        line.lower_temperature_for(hours, TC_CONFIDENCE),
    )
    ti, halved, tc = (None if value is None else value - ZERO_CELSIUS for value in found)
    return None if ti is None else thermal_index((ti, halved, tc), hours, "least squares", kelvin, lives, wanted)


def conflict_of_indices(material: str, relative_c: float, own_c: float, hours: float) -> list[Finding]:
    """More than 10 K, or about one halving of life, apart."""
    message = (
        f"The relative thermal index, {celsius(relative_c + ZERO_CELSIUS, 0)}, conflicts with the index for"
        f" {given(hours, 'h')}, {celsius(own_c + ZERO_CELSIUS, 0)}. By this test, the reference lasts far"
        f" {'less' if relative_c > own_c else 'longer'} than that at its rated temperature."
    )
    return [Finding("warning", "indices_conflict", about(material, message))] if abs(relative_c - own_c) > 10 else []
