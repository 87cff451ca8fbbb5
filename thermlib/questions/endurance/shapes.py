"""The shapes of an ageing curve, each as a function of (t / tau) ** power, which is 1 at the end point."""

from typing import Any, NamedTuple

import numpy as np

FREE = ("sigmoid", "exponential", "power")
"""Those whose power is estimated."""
POWERS = {"linear": 1.0, "square_root": 0.5, "plateau": 1.0}


class Curve(NamedTuple):
    shape: str
    end_point: float
    relative: bool
    """Whether that is a share of the unaged value."""
    rising: bool
    is_change: bool = False
    """Whether it is added to that value."""

    @property
    def name(self) -> str:
        return {"square_root": "square-root", "plateau": "levelling"}.get(self.shape, self.shape)

    def end(self, unaged: Any) -> Any:
        if self.relative:
            return self.end_point * unaged
        return unaged + self.end_point if self.is_change else self.end_point

    def mean(self, unaged: Any, log_ageing: Any, log_reach: Any = 0.0) -> np.ndarray:
        """A plateau lies `reach` times as far off as the end point. Its tau is the time to 63% of the way there."""
        ageing, end = np.exp(np.minimum(log_ageing, 50)), self.end(unaged)
        if self.shape == "plateau":
            return unaged - (end - unaged) * np.exp(np.minimum(log_reach, 50)) * np.expm1(-ageing)
        if self.shape not in ("sigmoid", "exponential"):
            return unaged + (end - unaged) * ageing
        ratio = np.maximum(end, 1e-100) / np.maximum(unaged, 1e-100)
        ratio = np.maximum(ratio, 1 + 1e-9) if self.rising else np.minimum(ratio, 1 - 1e-9)
        if self.shape == "sigmoid":
            return unaged / (1 + (1 / ratio - 1) * ageing)
        return unaged * np.exp(np.minimum(np.log(ratio) * ageing, 50))

    def overshoot(self, log_ageing: Any, log_reach: Any) -> Any:
        """A measure that rises with time, is zero at the end point, and is nearly linear in the parameters."""
        if self.shape != "plateau":
            return log_ageing
        return log_reach + np.log(-np.expm1(-np.exp(np.clip(log_ageing, -600, 50))))
