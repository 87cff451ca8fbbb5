"""The acceleration factor between two conditions."""

from thermlib import units
from thermlib.errors import InputError, needed
from thermlib.inputs.service import UseLike, service_of
from thermlib.stats.acceleration import factor
from thermlib.stats.mission import Mission


def acceleration_factor(*, use: UseLike, test: UseLike, activation_energy: str) -> float:
    """The hours of use that one hour on test stands for, by Arrhenius' law. Either may be a `use` block.

    >>> round(acceleration_factor(use="55 C", test="125 C", activation_energy="0.7 eV"), 2)
    77.65
    """
    return float(factor(units.electronvolts(activation_energy), _mission(use, "use"), _mission(test, "test")))


def _mission(conditions: UseLike, key: str) -> Mission:
    service = service_of(conditions, key)
    if service.settings.stresses:
        raise InputError(f"{key}.stresses: This factor is for temperature alone. A life fit's takes further stresses.")
    return needed(service.mission, key, "for a factor", "'55 C'")
