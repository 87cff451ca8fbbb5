"""The two shapes that results take: an estimate with bounds, and a hypothesis test."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd
from scipy import special

PLAUSIBLE = 8.0
"""A model whose AICc is within this of the best is one that the data allows, and so one that bounds must allow for.

The true model then falls outside so seldom that a bound holds almost as often as it says. At 6, which is more usual,
bounds on B1 from 30 specimens erred over 6% of the time.
"""


@dataclass(frozen=True)
class Estimate:
    """A number with confidence bounds. A bound is None when it was not asked for or does not exist."""

    estimate: float
    lower: float | None
    upper: float | None
    method: str

    def map(self, function: Callable[[float], float], *, decreasing: bool = False) -> "Estimate":
        """The same statement about a monotonic function of the number."""

        def image(bound: float | None) -> float | None:
            value = None if bound is None else float(function(bound))
            return value if value is not None and math.isfinite(value) else None

        lower, upper = (self.upper, self.lower) if decreasing else (self.lower, self.upper)
        return replace(self, estimate=float(function(self.estimate)), lower=image(lower), upper=image(upper))

    def exp(self) -> "Estimate":
        return self.map(lambda value: math.exp(value) if value < 700 else math.inf)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([vars(self)])

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, float_format="{:.5g}".format)


@dataclass(frozen=True)
class Significance:
    """The outcome of a hypothesis test."""

    statistic: float
    p_value: float
    df: tuple[float, ...]
    critical_value: float
    rejected: bool
    method: str

    @classmethod
    def chi_square(cls, statistic: float, df: int, alpha: float, method: str) -> "Significance":
        statistic = max(float(statistic), 0.0)
        p_value = float(special.chdtrc(df, statistic))
        return cls(statistic, p_value, (df,), float(special.chdtri(df, alpha)), p_value < alpha, method)

    @classmethod
    def f(
        cls, statistic: float, df: tuple[float, float], alpha: float, method: str, scale: float = 1.0
    ) -> "Significance":
        """For a statistic distributed as `scale` times F."""
        statistic = max(float(statistic), 0.0)
        p_value = float(special.fdtrc(*df, statistic / scale))
        critical = scale * float(special.fdtri(*df, 1 - alpha))
        return cls(statistic, p_value, df, critical, p_value < alpha, method)
