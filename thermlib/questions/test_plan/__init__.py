"""Which temperatures, and how many specimens at each?"""

from typing import Any

from thermlib.inputs.service import UseLike
from thermlib.life.materials import Lives, optional_fits, split_model_keys
from thermlib.questions.test_plan.analysis import PlanResult, design_plans
from thermlib.questions.test_plan.judgement import judge
from thermlib.questions.test_plan.settings import TestPlanSettings

__all__ = ["TestPlanSettings", "design_plans", "judge", "plan_test"]


def plan_test(
    data: Lives | None = None, *, use: UseLike = None, confidence: float = 0.95, seed: int = 1, **keys: Any
) -> PlanResult:
    """Plan a life test from `planning_values`, or from life data or a fit.

    The keywords are the keys of a campaign's `test_plan` section.

    >>> result = plan_test(motorettes, use="130 C", max_temperature="220 C", specimens=40, duration="5000 h")
    >>> int(result.chosen.units.sum()), len(result.chosen.kelvin)
    (40, 3)
    """
    model, own = split_model_keys(keys)
    return judge(design_plans(optional_fits(data, model, seed), use=use, confidence=confidence, seed=seed, **own))
