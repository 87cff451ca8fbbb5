"""What has a finished qualification test shown?"""

from typing import Any

from thermlib.inputs.service import UseLike
from thermlib.life.materials import Lives
from thermlib.questions.qualification.analysis import QualificationResult, pool_lots
from thermlib.questions.qualification.judgement import judge
from thermlib.questions.qualification.settings import QualificationSettings

__all__ = ["QualificationSettings", "assess_qualification", "judge", "pool_lots"]


def assess_qualification(
    lots: Any = None,
    *,
    use: UseLike = None,
    data: Lives | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    **keys: Any,
) -> QualificationResult:
    """The failure rate and the reliability that some lots have shown, with the verdict on a `requirement`.

    `lots` is a list, a file or a DataFrame. The keywords are the keys of a campaign's `qualification` section.
    `data` is life data or a fit, for `activation_energy="fit"`.

    >>> lot = {"specimens": 231, "duration": "1000 h", "temperature": "125 C", "failures": 0}
    >>> result = assess_qualification([lot], use="55 C", activation_energy="0.7 eV", confidence=0.6)
    >>> round(result.failure_rate_fit().upper, 1)
    51.1
    """
    return judge(pool_lots(lots, use=use, data=data, confidence=confidence, seed=seed, **keys))
