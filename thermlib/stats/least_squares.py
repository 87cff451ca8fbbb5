"""The Arrhenius line by least squares, in the manner of IEEE 101: log10 life against 1 / T."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from thermlib.stats.bounds import student
from thermlib.stats.hypotheses import indicators
from thermlib.stats.mission import Mission
from thermlib.stats.profile_likelihood import first_zero
from thermlib.stats.results import Estimate, Significance

LN10 = math.log(10)


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    s: float
    """NaN for a line through two points."""
    n: int
    mean_x: float
    sxx: float

    @property
    def df(self) -> int:
        return self.n - 2

    @property
    def covariance(self) -> np.ndarray:
        """Of the intercept and the slope, in units of s squared."""
        return np.array([[self.sxx / self.n + self.mean_x**2, -self.mean_x], [-self.mean_x, 1]]) / self.sxx

    def at(self, mission: Mission) -> tuple[float, float]:
        """The mean log10 life under cumulative damage, and its variance in units of s squared."""
        kelvin, share, _ = mission.points
        logs = self.intercept + self.slope / kelvin
        damage = share * 10 ** (logs.min() - logs)
        x = damage @ (1 / kelvin) / damage.sum()
        return float(logs.min() - math.log10(damage.sum())), 1 / self.n + (x - self.mean_x) ** 2 / self.sxx

    def median_life(self, mission: Mission, confidence: float) -> Estimate:
        mean, variance = self.at(mission)
        return student(
            LN10 * mean, LN10 * self.s * math.sqrt(variance), self.df, confidence, "two", "least squares"
        ).exp()

    def temperature_for(self, life: float) -> float | None:
        """Kelvin at which the line gives `life`."""
        x = (math.log10(life) - self.intercept) / self.slope if self.slope > 0 else 0
        return 1 / x if 1 / 4000 < x < 1 / 20 else None

    def lower_temperature_for(self, life: float, confidence: float) -> float | None:
        """Kelvin at which the one-sided lower limit of the line gives `life`."""
        start = self.temperature_for(life)
        if start is None or self.df < 1:
            return None
        t = special.stdtrit(self.df, confidence)

        def gap(kelvin: float) -> float:
            mean, variance = self.at(Mission.at(kelvin))
            return mean - t * self.s * math.sqrt(variance) - math.log10(life)

        return first_zero(gap, start, 2.0, 20.0)


def residual_sum(x: np.ndarray, y: np.ndarray, count: np.ndarray) -> float:
    root = np.sqrt(count)
    return float(count @ (y - x @ np.linalg.lstsq(root[:, None] * x, root * y)[0]) ** 2)


def fit_line(kelvin: np.ndarray, life: np.ndarray, count: np.ndarray) -> Line:
    x, n = 1 / kelvin, int(count.sum())
    mean_x = float(count @ x / n)
    y, sxx = np.log10(life), float(count @ (x - mean_x) ** 2)
    mean_y = float(count @ y / n)
    slope = float(count @ ((x - mean_x) * (y - mean_y)) / sxx)
    s = math.sqrt(count @ (y - mean_y - slope * (x - mean_x)) ** 2 / (n - 2)) if n > 2 else math.nan
    return Line(mean_y - slope * mean_x, slope, s, n, mean_x, sxx)


def line_checks(
    line: Line, kelvin: np.ndarray, life: np.ndarray, count: np.ndarray
) -> tuple[Significance | None, Significance | None]:
    """Bartlett's test for equal scatter, and the F test for lack of fit, where the data allows them."""
    level = indicators(kelvin) if len(np.unique(kelvin)) <= 50 else None
    if level is None:
        return None, None
    y, n = np.log10(life), count @ level
    squares = (count * (y - level @ ((count * y) @ level / n)) ** 2) @ level
    df, k = n - 1, level.shape[1]
    pure = squares.sum() / max(df.sum(), 1)
    bartlett = lack_of_fit = None
    if np.all(squares > 1e-20):
        correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (k - 1))
        statistic = (df.sum() * math.log(pure) - df @ np.log(squares / df)) / correction
        bartlett = Significance.chi_square(statistic, k - 1, 0.05, "Bartlett")
    if k > 2 and pure > 1e-20:
        statistic = (line.s**2 * line.df - squares.sum()) / (k - 2) / pure
        lack_of_fit = Significance.f(statistic, (k - 2, int(df.sum())), 0.05, "F")
    return bartlett, lack_of_fit
