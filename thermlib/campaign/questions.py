"""The questions that a campaign can ask, in the report's order. Each has a notebook of the same name."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from thermlib.inputs.settings.fields import Settings
from thermlib.life.outcome import Result
from thermlib.questions import (
    compare,
    endurance,
    fit,
    probabilistic_af,
    profile,
    qualification,
    test_plan,
    warranty_risk,
)

if TYPE_CHECKING:
    from thermlib.campaign.loading import Campaign


class Question(NamedTuple):
    asks: str
    settings: type[Settings]
    answer: Callable[["Campaign", dict[str, Any]], Result]
    """Takes the campaign, and the section's keys with `confidence` and `seed`."""


QUESTIONS = {
    "fit": Question("Will it last?", fit.FitSettings, lambda c, keys: fit.assess_life(c.fits, use=c.use, **keys)),
    "compare": Question(
        "Is one material as good as another?",
        compare.CompareSettings,
        lambda c, keys: compare.compare_materials(c.fits, use=c.use, **keys),
    ),
    "profile": Question(
        "Do the materials respond to temperature alike?",
        profile.ProfileSettings,
        lambda c, keys: profile.profile_materials(c.life_data, **c.model, **keys),
    ),
    "endurance": Question(
        "How long until a measured property reaches its end point?",
        endurance.EnduranceSection,
        lambda c, keys: endurance.assess_endurance(c.degradation, use=c.use, **keys),
    ),
    "probabilistic_af": Question(
        "How long must a bench test run to cover one life?",
        probabilistic_af.ProbabilisticAfSettings,
        lambda c, keys: probabilistic_af.size_test(c.any_fits, use=c.use, **keys),
    ),
    "qualification": Question(
        "What has a finished qualification test shown?",
        qualification.QualificationSettings,
        lambda c, keys: qualification.assess_qualification(use=c.use, data=c.any_fits, **keys),
    ),
    "warranty_risk": Question(
        "What does a test demonstrate, and what will the warranty cost?",
        warranty_risk.WarrantyRiskSettings,
        lambda c, keys: warranty_risk.assess_warranty(
            c.any_fits, use=c.use, test=c.finished_test or c.sized_test, **keys
        ),
    ),
    "test_plan": Question(
        "Which temperatures, and how many specimens at each?",
        test_plan.TestPlanSettings,
        lambda c, keys: test_plan.plan_test(c.any_fits, use=c.use, **keys),
    ),
}
SECTIONS = tuple(QUESTIONS)
