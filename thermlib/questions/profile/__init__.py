"""Do the materials respond to temperature alike?"""

from typing import Any

from thermlib.inputs.life_data import LifeData
from thermlib.inputs.tables.sources import Source
from thermlib.questions.profile.analysis import ProfileResult, compare_profiles, judge, simulate
from thermlib.questions.profile.settings import ProfileSettings

__all__ = ["ProfileSettings", "compare_profiles", "judge", "profile_materials", "simulate"]


def profile_materials(
    data: LifeData | Source, *, confidence: float = 0.95, seed: int = 1, **keys: Any
) -> ProfileResult:
    """Test whether the materials' profiles are parallel, coincident and level, and simulate the design's power.

    The keywords are the keys of a campaign's `profile` section, and those of the life model.

    >>> round(profile_materials(insulations).steps.parallel.p_value, 3)
    0.618
    """
    return judge(simulate(compare_profiles(data, confidence=confidence, seed=seed, **keys)))
