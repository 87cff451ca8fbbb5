"""The traditional route of thermal endurance: each temperature's own time to the end point."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from thermlib.errors import Finding
from thermlib.questions.endurance.batches import Batches, condition_name
from thermlib.stats.mission import Mission
from thermlib.wording import about, given


@dataclass(frozen=True, eq=False)
class EndPointTime:
    condition: Mission
    first_reading: float
    last_reading: float
    polynomial: np.polynomial.Polynomial
    hours: float | None
    state: Literal["reached", "interpolated", "not reached", "passed before the first reading"]

    @property
    def kelvin(self) -> float:
        return float(self.condition.low[0])

    def finding(self, material: str, unit: str) -> Finding | None:
        where = condition_name(self.condition)
        if self.hours and self.hours < self.first_reading:
            message = (
                f"At {where} the end point came before the first reading, {given(self.first_reading, unit)}, so its "
                "time rests on the curve's assumed shape."
            )
            return Finding("warning", "end_point_passed_early", about(material, message))
        code, message = {
            "reached": ("", ""),
            "interpolated": (
                "end_point_interpolated",
                (
                    f"At {where} the polynomial follows the readings poorly, so the time to the end point was read "
                    "from a straight line between two batch means."
                ),
            ),
            "not reached": (
                "end_point_not_reached",
                (
                    f"At {where} the end point was not reached in {given(self.last_reading, unit)}. No time was "
                    "extrapolated for it, and the traditional route leaves it out."
                ),
            ),
            "passed before the first reading": (
                "end_point_passed_early",
                (
                    f"At {where} the end point was already passed at the first reading,"
                    f" {given(self.first_reading, unit)}, so its time is unknown, and the traditional route leaves it"
                    " out."
                ),
            ),
        }[self.state]
        return Finding("warning", code, about(material, message)) if code else None


def _crossing(
    hours: np.ndarray, means: np.ndarray, threshold: float, degree: int
) -> tuple[np.polynomial.Polynomial, float | None]:
    """A polynomial through batch means, and when it first crosses the threshold within their span."""
    polynomial = np.polynomial.Polynomial.fit(hours, means, min(degree, len(hours) - 1))
    roots = (polynomial - threshold).roots().astype(complex)
    inside = [
        root.real
        for root in roots
        if abs(root.imag) < 1e-9 * hours.max() and hours.min() < root.real <= hours.max() * (1 + 1e-9)
    ]
    return polynomial, float(min(inside)) if inside else None


def end_point_times(batches: Batches, threshold: float, rising: bool, degree: int) -> list[EndPointTime]:
    found = []
    for level, condition in enumerate(batches.conditions):
        own = (batches.level == level) | (batches.hours == 0)
        hours, means = batches.hours[own], batches.mean[own]
        past = means >= threshold if rising else means <= threshold
        polynomial, time = _crossing(hours, means, threshold, degree)
        first, last = int(past.argmax()), len(past) - 1 - int((~past)[::-1].argmax())
        entry = (condition, float(hours[hours > 0][0]), float(hours[-1]), polynomial)
        if not past.any():
            found.append(EndPointTime(*entry, None, "not reached"))
        elif first == 0:
            found.append(EndPointTime(*entry, None, "passed before the first reading"))
        elif time and hours[max(first - 2, 0)] <= time <= hours[min(last + 2, len(hours) - 1)]:
            found.append(EndPointTime(*entry, time, "reached"))
        else:
            share = (threshold - means[first - 1]) / (means[first] - means[first - 1])
            found.append(
                EndPointTime(
                    *entry, float(hours[first - 1] + share * (hours[first] - hours[first - 1])), "interpolated"
                )
            )
    return found
