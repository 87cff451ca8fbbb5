"""What does a test without failures demonstrate, and what will the warranty cost?"""

from typing import Any

from thermlib.errors import SettingError
from thermlib.inputs.service import UseLike
from thermlib.life.materials import Lives, optional_fits, split_model_keys
from thermlib.questions.probabilistic_af.analysis import AccelerationResult
from thermlib.questions.qualification.analysis import QualificationResult
from thermlib.questions.warranty_risk import judgement, rate_judgement
from thermlib.questions.warranty_risk.analysis import WarrantyResult, forecast_claims, solve_test
from thermlib.questions.warranty_risk.from_rate import RateResult, claims_from_rate
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings

__all__ = ["WarrantyRiskSettings", "assess_warranty", "claims_from_rate", "forecast_claims", "judge", "solve_test"]


def judge(result: WarrantyResult | RateResult) -> WarrantyResult | RateResult:
    """The verdicts on the reliability target and on the budget."""
    return rate_judgement.judge(result) if isinstance(result, RateResult) else judgement.judge(result)


def assess_warranty(
    data: Lives | None = None,
    *,
    use: UseLike = None,
    test: AccelerationResult | QualificationResult | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    **keys: Any,
) -> WarrantyResult | RateResult:
    """Solve a demonstration test and, with life data and a `fleet`, forecast the claims and judge a `budget`.

    The keywords are the keys of a campaign's `warranty_risk` section. `test` is a result of `size_test`, for a test
    that is planned, or of `assess_qualification`, for one that is finished.

    >>> keys = {"warranty": "3 years", "reliability": 0.95, "weibull_shape": 2}
    >>> assess_warranty(use={"life": "15 years"}, confidence=0.8, **keys).test.specimens
    32
    """
    model, own = split_model_keys(keys)
    fits = optional_fits(data, model, seed)
    if isinstance(test, QualificationResult) or own.get("failure_rate"):
        if isinstance(test, QualificationResult) and own.get("specimens"):
            raise SettingError(
                "specimens", "This is for a planned test, but 'test' is a finished one. Remove one of them."
            )
        finished = test if isinstance(test, QualificationResult) else None
        return judge(claims_from_rate(finished, use=use, data=data, confidence=confidence, **own))
    return judge(forecast_claims(solve_test(fits, use=use, test=test, confidence=confidence, **own)))
