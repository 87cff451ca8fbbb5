"""How long must a bench test run to cover one life, when the acceleration is uncertain?"""

from typing import Any

from thermlib.inputs.service import UseLike
from thermlib.life.materials import Lives, optional_fits, split_model_keys
from thermlib.questions.probabilistic_af.analysis import AccelerationResult, find_durations
from thermlib.questions.probabilistic_af.judgement import judge
from thermlib.questions.probabilistic_af.settings import ProbabilisticAfSettings

__all__ = ["ProbabilisticAfSettings", "find_durations", "judge", "size_test"]


def size_test(
    data: Lives | None = None, *, use: UseLike = None, confidence: float = 0.95, seed: int | None = None, **keys: Any
) -> AccelerationResult:
    """The hours or cycles on a `bench` that cover one life, and the verdict on a `planned_test`.

    The keywords are the keys of a campaign's `probabilistic_af` section. With life data or a fit as `data`, the
    law is the fitted one unless another is given.

    >>> use = {"temperature": "55 C", "operating_time": "10 years"}
    >>> round(size_test(use=use, bench="125 C", activation_energy="0.7 eV").hours.at_confidence)
    1128
    """
    model, own = split_model_keys(keys, own=("activation_energy",))
    return judge(find_durations(optional_fits(data, model, seed), use=use, confidence=confidence, **own))
