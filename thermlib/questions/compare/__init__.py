"""Is the candidate material as good as the reference, at my temperature?"""

from typing import Any

from thermlib.inputs.service import UseLike
from thermlib.life.materials import Lives, fits_of, split_model_keys
from thermlib.questions.compare.analysis import CompareResult, estimate_ratios
from thermlib.questions.compare.judgement import judge
from thermlib.questions.compare.settings import CompareSettings

__all__ = ["CompareSettings", "compare_materials", "estimate_ratios", "judge"]


def compare_materials(
    data: Lives, *, use: UseLike = None, confidence: float = 0.95, seed: int | None = None, **keys: Any
) -> CompareResult:
    """Compare each material's life with the reference's, and judge it against a `margin`.

    The keywords are the keys of a campaign's `compare` section, and those of the life model.

    >>> result = compare_materials(insulations, use="180 C", margin=0.8)
    >>> result.verdict, round(result.pairs[0].at_use.estimate, 2)
    ('pass', 1.93)
    """
    model, own = split_model_keys(keys)
    return judge(estimate_ratios(fits_of(data, model, seed), use=use, confidence=confidence, **own))
