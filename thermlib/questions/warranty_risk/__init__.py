"""What does a test without failures demonstrate, and what will the warranty cost?"""

from typing import Any

from thermlib.inputs.service import UseLike
from thermlib.life.materials import Lives, optional_fits, split_model_keys
from thermlib.questions.probabilistic_af.analysis import AccelerationResult
from thermlib.questions.warranty_risk.analysis import WarrantyResult, forecast_claims, solve_test
from thermlib.questions.warranty_risk.judgement import judge
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings

__all__ = ["WarrantyRiskSettings", "assess_warranty", "forecast_claims", "judge", "solve_test"]


def assess_warranty(
    data: Lives | None = None,
    *,
    use: UseLike = None,
    test: AccelerationResult | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    **keys: Any,
) -> WarrantyResult:
    """Solve a demonstration test and, with life data and a `fleet`, forecast the claims and judge a `budget`.

    The keywords are the keys of a campaign's `warranty_risk` section. `test` is a result of `size_test`.

    >>> keys = {"warranty": "3 years", "reliability": 0.95, "weibull_shape": 2}
    >>> assess_warranty(use={"life": "15 years"}, confidence=0.8, **keys).test.specimens
    32
    """
    model, own = split_model_keys(keys)
    fits = optional_fits(data, model, seed)
    return judge(forecast_claims(solve_test(fits, use=use, test=test, confidence=confidence, **own)))
