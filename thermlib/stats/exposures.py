"""How a specimen's age builds up: at constant stress, by two processes at once, or through steps and ramps.

Age w is time over the life that each condition would give, added up. In every case, z = ln w / sigma.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from thermlib.stats.mission import log_sum

Logs = Callable[[np.ndarray], np.ndarray]
"""From rows of coefficients to rows of logs, with a column for each specimen."""
Design = Callable[[np.ndarray, Mapping[str, np.ndarray]], tuple[np.ndarray, np.ndarray]]
_PARTS_OF_A_RAMP = 200


class Exposure(Protocol):
    """`which` numbers each specimen's history."""

    def ages(self, which: np.ndarray, times: np.ndarray) -> Logs: ...

    def rates(self, which: np.ndarray, times: np.ndarray) -> Logs: ...

    def times(self, which: int, log_ages: np.ndarray, coefficients: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Steady:
    x: np.ndarray
    """For each condition, a row of the design for each process."""
    offset: np.ndarray

    def _log_rates(self, coefficients: np.ndarray) -> np.ndarray:
        logs = -(coefficients @ self.x.reshape(-1, self.x.shape[2]).T).reshape(-1, *self.x.shape[:2])
        return (logs[..., 0] if logs.shape[2] == 1 else log_sum(logs)) - self.offset

    def ages(self, which: np.ndarray, times: np.ndarray) -> Logs:
        logs = np.log(times)
        return lambda coefficients: self._log_rates(coefficients)[:, which] + logs

    def rates(self, which: np.ndarray, times: np.ndarray) -> Logs:
        return lambda coefficients: self._log_rates(coefficients)[:, which]

    def times(self, which: int, log_ages: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        return np.exp(log_ages - self._log_rates(coefficients[None])[0, which])


@dataclass(frozen=True, eq=False)
class Profile:
    """Pieces of time, in each of which every stress moves evenly from one level to another."""

    name: str
    ends: np.ndarray
    """The last may be infinite."""
    kelvin: np.ndarray
    """A row for each piece: at its start, and at its end. NaN where it is unknown, and no ageing is counted."""
    levels: Mapping[str, np.ndarray] = field(default_factory=dict)
    logged: bool = False

    @property
    def starts(self) -> np.ndarray:
        return np.append(0, self.ends[:-1])

    @property
    def steady(self) -> bool:
        """Whether it is that of a specimen at constant stress."""
        return bool(np.isinf(self.ends[0]))

    def at(self, times: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """A time on an edge belongs to the piece that ends there."""
        piece = np.minimum(np.searchsorted(self.ends, times * (1 - 1e-12)), len(self.ends) - 1)
        part = np.clip((times - self.starts[piece]) / (self.ends - self.starts)[piece], 0, 1)

        def between(ends: np.ndarray) -> np.ndarray:
            return ends[piece, 0] + part * (ends[piece, 1] - ends[piece, 0])

        return between(self.kelvin), {name: between(ends) for name, ends in self.levels.items()}

    @cached_property
    def flat(self) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        """With each ramp cut into short steps: their ends, temperatures and levels."""
        ramps = np.any(
            [np.diff(each)[:, 0] != 0 for each in (np.nan_to_num(self.kelvin), *self.levels.values())], axis=0
        )
        cuts = [
            np.linspace(a, b, _PARTS_OF_A_RAMP + 1)[1:-1]
            for a, b in zip(self.starts[ramps], self.ends[ramps], strict=True)
        ]
        ends = np.sort(np.concatenate([self.ends, *cuts]))
        starts = np.append(0, ends[:-1])
        return ends, *self.at(np.where(np.isinf(ends), starts + 1, (starts + ends) / 2))

    def shifted(self, kelvin: float) -> "Profile":
        return replace(self, kelvin=self.kelvin + kelvin)


@dataclass(frozen=True, eq=False)
class Stepped:
    """Cumulative exposure. `ages_at` says whether conditions do any damage, and `design` gives their rows."""

    profiles: Sequence[Profile]
    design: Design
    ages_at: Callable[[np.ndarray, Mapping[str, np.ndarray]], np.ndarray]

    @cached_property
    def _points(self) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """The distinct rows of the design, their offsets, and for each profile the row of each short step, or -1."""
        tables, actives = [], []
        for _, kelvin, levels in (profile.flat for profile in self.profiles):
            actives.append(active := self.ages_at(kelvin, levels))
            tables.append(np.column_stack(self.design(kelvin[active], {n: row[active] for n, row in levels.items()})))
        points, index = np.unique(np.vstack(tables), axis=0, return_inverse=True)
        rows = [np.full(len(active), -1) for active in actives]
        for row, active, own in zip(
            rows, actives, np.split(index.ravel(), np.cumsum([len(t) for t in tables])), strict=False
        ):
            row[active] = own
        return points[:, :-1], points[:, -1], rows

    def spent(self, which: np.ndarray, times: np.ndarray) -> np.ndarray:
        """The time that each specimen has spent at each point."""
        x, _, rows = self._points
        found = np.zeros((len(times), len(x) + 1))
        for number in np.unique(which):
            ends, own = self.profiles[number].flat[0], np.flatnonzero(which == number)
            own = own[np.argsort(times[own])]
            edges = np.union1d(ends[ends < times[own[-1]]], times[own])
            point = rows[number][np.minimum(np.searchsorted(ends, edges), len(ends) - 1)]
            added = np.zeros((len(own), len(x) + 1))
            np.add.at(added, (np.searchsorted(times[own], edges), point), np.diff(edges, prepend=0))
            found[own] = np.cumsum(added, axis=0)
        return found[:, :-1]

    def ages(self, which: np.ndarray, times: np.ndarray) -> Logs:
        (x, offset, _), spent = self._points, self.spent(which, times).T

        def logs(coefficients: np.ndarray) -> np.ndarray:
            rates = -(coefficients @ x.T) - offset
            top = rates.max(axis=1, keepdims=True)
            return top + np.log(np.maximum(np.exp(rates - top) @ spent, 1e-300))

        return logs

    def rates(self, which: np.ndarray, times: np.ndarray) -> Logs:
        """Where there is no ageing, the rate is that of the last step which had some."""
        points, offsets, rows = self._points
        x, offset = np.zeros((len(times), points.shape[1])), np.zeros(len(times))
        for number in np.unique(which):
            profile, own = self.profiles[number], np.flatnonzero(which == number)
            ends, active = profile.flat[0], np.flatnonzero(rows[number] >= 0)
            before = np.maximum(np.searchsorted(active, np.searchsorted(ends, times[own]), side="right") - 1, 0)
            x[own], offset[own] = points[rows[number][active[before]]], offsets[rows[number][active[before]]]
            kelvin, levels = profile.at(times[own])
            if (ageing := self.ages_at(kelvin, levels)).any():
                x[own[ageing]], offset[own[ageing]] = self.design(
                    kelvin[ageing], {n: row[ageing] for n, row in levels.items()}
                )
        return lambda coefficients: -(coefficients @ x.T) - offset

    def times(self, which: int, log_ages: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        """The last step that ages is taken to go on."""
        (x, offset, rows), ends = self._points, self.profiles[which].flat[0]
        rates = np.append(np.exp(np.clip(-(x @ coefficients) - offset, -600, 600)), 0)[rows[which]]
        edges = np.append(0, ends[np.isfinite(ends)])
        ages = np.append(0, np.cumsum(np.diff(edges) * rates[: len(edges) - 1]))
        wanted = np.exp(log_ages)
        return np.interp(wanted, ages, edges) + np.maximum(wanted - ages[-1], 0) / rates[rates > 0][-1]
