"""A fit judged against a required life."""

from functools import partial

from thermlib.life.answers import Answers
from thermlib.life.use import Use
from thermlib.stats.bounds import each_side
from thermlib.stats.results import Estimate


def decisive_life(fit: Answers, use: Use, fraction_failed: float, required: float, confidence: float) -> Estimate:
    """With the one-sided lower bound, and the upper one only if it could show a shortfall."""
    life = partial(
        fit.life, fraction_failed, use.mission, stresses=use.stresses, confidence=confidence, method=fit.settings.bounds
    )
    found = life(sided="lower")
    return found if found.estimate >= required else each_side(life)
