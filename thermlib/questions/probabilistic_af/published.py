"""The probabilistic Arrhenius method as Delaux, Illing and El Hami publish it.

It averages life where damage is what adds up, and truncates a series. It is here because
specifications cite it; recommendations rest on `acceleration`.
"""

import numpy as np

from thermlib.stats.mission import Mission
from thermlib.units import BOLTZMANN_EV

Kelvin = np.ndarray | float


def constant(energy: float, use: Kelvin, bench: float) -> np.ndarray:
    return np.exp(energy / BOLTZMANN_EV * (1 / use - 1 / bench))


def mode(mean: float, sd: float, use: Kelvin, bench: float) -> np.ndarray:
    """The most probable factor for a normal activation energy."""
    w = (1 / use - 1 / bench) / BOLTZMANN_EV
    return np.exp(mean * w - (sd * w) ** 2)


def _series(beta: float, low: Kelvin, high: Kelvin) -> np.ndarray:
    """The mean of exp(beta / T) from low to high over its value midway, by two terms of a series."""
    middle, width = (low + high) / 2, np.subtract(high, low)

    def term(kelvin: Kelvin) -> np.ndarray:
        return np.exp(beta / kelvin - beta / middle) * kelvin**2 / beta * (1 + 2 * kelvin / beta)

    return np.where(width > 0, (term(low) - term(high)) / np.where(width > 0, width, 1), 1.0)


def over_use(energy: float, low: Kelvin, high: Kelvin, bench: float) -> np.ndarray:
    """The mean of the factor, and so of life, over a band of use temperatures."""
    return constant(energy, (low + high) / 2, bench) * _series(energy / BOLTZMANN_EV, low, high)


def over_bench(energy: float, use: Kelvin, bench: float, fluctuation: float) -> np.ndarray:
    return constant(energy, use, bench) * _series(-energy / BOLTZMANN_EV, bench - fluctuation, bench + fluctuation)


def combined(mean: float, sd: float, use: Mission, bench: float, fluctuation: float, copies: int = 2) -> np.ndarray:
    """Each band's factor: the three effects less `copies` of the constant factor.

    The paper's equation prints 3, which gives zero when nothing varies; its case study uses 2.
    """
    return (
        mode(mean, sd, use.middle, bench)
        + over_use(mean, use.low, use.high, bench)
        + over_bench(mean, use.middle, bench, fluctuation)
        - copies * constant(mean, use.middle, bench)
    )
