"""The keywords of `assess_life`."""

from thermlib.inputs.settings.fields import Hours, Settings
from thermlib.life.settings import IndexChecks, ModelSettings, Requirement


class LifeSettings(Settings):
    requirement: Requirement | None = None
    index_time: Hours = 20000.0
    """The life that defines the thermal index."""
    index_checks: IndexChecks = IndexChecks.model_construct()


class FitSettings(LifeSettings, ModelSettings):
    pass
