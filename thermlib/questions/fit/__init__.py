"""Will it last? The life of each material at use conditions, and the verdict on a requirement."""

from typing import Any

from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.materials import Lives, fits_of, split_model_keys
from thermlib.questions.fit.analysis import FitResult, check, predict
from thermlib.questions.fit.judgement import judge
from thermlib.questions.fit.settings import FitSettings

__all__ = ["FitSettings", "assess_life", "check", "judge", "predict"]


def assess_life(
    data: Lives, *, use: UseLike = None, confidence: float = 0.95, seed: int | None = None, **keys: Any
) -> FitResult:
    """Fit each material, check the fits, predict life in use and judge a requirement.

    The keywords are the keys of a campaign's `fit` section, such as `requirement` and `distribution`.

    >>> assess_life(motorettes, use="130 C", requirement={"life": "10000 h", "reliability": 0.9}).verdict
    'pass'
    """
    validate(FitSettings, keys)
    model, own = split_model_keys(keys)
    return judge(predict(check(fits_of(data, model, seed), use=use, confidence=confidence), **own))
