"""Lots, as they are typed in or read from a table."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from thermlib.errors import SettingError
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.settings.stresses import FREQUENCY, OF_CYCLES, SWING, StressLevel, with_units
from thermlib.inputs.tables.headers import read_header
from thermlib.inputs.tables.quantities import names_a_swing
from thermlib.life.acceleration import Test, stated_terms
from thermlib.life.law_settings import LawSettings
from thermlib.questions.qualification.settings import MOST_LOTS, LotSettings, QualificationSettings
from thermlib.stats.demonstration import surviving_share
from thermlib.stats.mission import Mission
from thermlib.wording import conditions

FEW_FAILURES = 10
"""Up to this many, and to a tenth of a lot, failures count for the whole time to the check that found them."""
_MATCHED_AT = 0.95
"""The confidence at which a lot with more failures gets the exact binomial bound."""
_TESTS = re.compile(r"(?<![A-Z])(HTOL|LTOL|HTSL?|HTRB|HTGB|H3TRB|THB|U?HAST|AUTOCLAVE)(?![A-Z])")


@dataclass(frozen=True, eq=False)
class Lot:
    name: str
    test: Test
    unit: str
    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    """So many specimens failed after `lower` and by `upper`, which is infinite for survivors."""
    laws: LawSettings
    conditions: str
    own_law: bool = False

    @property
    def tests(self) -> frozenset[str]:
        """The customary tests that its name mentions."""
        return frozenset(_TESTS.findall(self.name.upper()))

    @property
    def pool(self) -> Hashable:
        """Lots are pooled if this is the same."""
        terms = frozenset((t.stress, t.form, t.belief.mean, t.belief.sd) for t in stated_terms(self.laws))
        return self.unit, terms, self.laws.from_fit, self.tests if self.own_law else None

    @property
    def failed(self) -> np.ndarray:
        return np.isfinite(self.upper)

    @property
    def specimens(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def ends(self) -> np.ndarray:
        return np.where(self.failed, self.upper, self.lower)

    @property
    def duration(self) -> float:
        return float(self.ends.max())

    @property
    def customary(self) -> bool:
        return self.credit == 1

    @cached_property
    def credit(self) -> float:
        """The share of the time between its checks for which a failure counts.

        With many failures, the whole of it would flatter. The share is then the one, about a half, at which the
        chi-square bound is the exact binomial one.
        """
        unseen, everyone = int(self.count[self.failed & (self.lower < self.upper)].sum()), self.specimens
        if unseen <= min(FEW_FAILURES, everyone / 10):
            return 1.0
        hazard = -math.log(surviving_share(everyone, unseen, _MATCHED_AT)) if unseen < everyone else math.inf
        return max(float(special.gammaincinv(unseen + 1, _MATCHED_AT) / hazard - (everyone - unseen)) / unseen, 0.01)

    def log_exposure(self, shape: float = 1.0, in_full: bool = False) -> float:
        """ln of the sum over the specimens of their time to the power of `shape`."""
        starts, ends = (self.lower / self.duration) ** shape, (self.ends / self.duration) ** shape
        counted = starts + (ends - starts) * (1 if in_full else self.credit)
        return shape * math.log(self.duration) + math.log(self.count @ counted)


def _laws_for(unit: str, units: set[str], settings: LawSettings) -> LawSettings:
    """Where some lots are in hours and some in cycles, the laws of cycles serve those, and the rest the others."""
    keys = {name: getattr(settings, name) for name in LawSettings.model_fields}
    if len(units) > 1:
        keys["laws"] = {name: law for name, law in settings.laws.items() if (name in OF_CYCLES) == (unit == "cycles")}
        keys |= {"activation_energy": None, "q10": None} if unit == "cycles" else {}
    return LawSettings.model_construct(**keys)


def typed_lots(settings: QualificationSettings, entries: list[LotSettings]) -> list[Lot]:
    lots, units = [], {entry.duration.unit for entry in entries if not entry.states_a_law}
    for index, entry in enumerate(entries):
        (length, unit), key = entry.duration, f"lots[{index + 1}]"
        if SWING in entry.levels and unit != "cycles":
            raise SettingError(key, "The lot ran thermal cycles. Give their number as its duration, like 1000 cycles.")
        counts = np.array([entry.specimens - entry.failures, entry.failures])
        lower, upper = np.array([[length, 0], [np.inf, length]])[:, counts > 0]
        laws = _laws_for(unit, {unit}, entry) if entry.states_a_law else _laws_for(unit, units, settings)
        name, test = entry.name or str(index + 1), Test.of(entry, key)
        lots.append(Lot(name, test, unit, lower, upper, counts[counts > 0], laws, entry.described, entry.states_a_law))
    return lots


def read_lots(settings: QualificationSettings, data: LifeData) -> list[Lot]:
    """Specimens are one lot if they share their names and their conditions."""
    names = [each for each in (data.material, data.identities.get("Lot")) if each is not None and any(each)]
    stresses = data.stresses_in_use
    if data.unit != "cycles" and any(map(names_a_swing, stresses)):
        raise SettingError("lots", "The lots ran thermal cycles. Give their number, under 'Duration (cycles)'.")
    frame = pd.DataFrame(dict(enumerate([data.kelvin, *(data.stresses[name] for name in stresses), *names])))
    groups = list(frame.groupby(list(frame), sort=False).indices.values())
    if len(groups) > MOST_LOTS:
        raise SettingError("lots", f"There are more than {MOST_LOTS} lots. Give set points, or gather equal lots.")
    lots, headers = [], [read_header(use.header) for use in data.reading.columns]
    units = {name: next((each.bracket for each in headers if each.is_named(name)), "") for name in stresses}
    if units.get(FREQUENCY, "").replace("cycles", "").replace("1/", "/").replace(" per ", "/").strip() == "/day":
        units[FREQUENCY] = "/day"
    for number, rows in enumerate(sorted(groups, key=lambda rows: data.row[rows].min()), 1):
        own, kelvin = data.where(rows), float(data.kelvin[rows[0]])
        levels = {name: float(own.stresses[name][0]) for name in stresses}
        stated = [(name, StressLevel(level, units[name])) for name, level in levels.items()]
        test = Test(Mission.at(kelvin).under(levels), stated, "lots")
        name = " ".join(str(each[rows[0]]) for each in names) or str(number)
        laws, said = _laws_for(data.unit, {data.unit}, settings), conditions(kelvin, with_units(dict(stated)))
        lots.append(Lot(name, test, data.unit, own.lower, own.upper, own.count, laws, said))
    return lots
