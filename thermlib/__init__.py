"""Reports for thermal accelerated life tests.

>>> import thermlib
>>> data = thermlib.read_life_data(thermlib.example("motorettes").with_name("data") / "class_b_motorettes.csv")
>>> round(thermlib.fit_life(data, distribution="weibull").activation_energy_ev, 3)
0.838
"""

from importlib import import_module
from typing import Any

from thermlib.resources import RELEASED

__version__ = "0.2.0"
__path__.append(str(RELEASED))

# Names load on first use, so that the command line starts without numpy.
_HOMES = {
    "Estimate": "stats.results",
    "FitError": "errors",
    "InputError": "errors",
    "LifeData": "inputs.life_data",
    "LifeFit": "life.fitted",
    "ThermlibError": "errors",
    "acceleration_factor": "life.acceleration",
    "analyze": "campaign.results",
    "assess_endurance": "questions.endurance",
    "assess_life": "questions.fit",
    "assess_qualification": "questions.qualification",
    "assess_warranty": "questions.warranty_risk",
    "compare_materials": "questions.compare",
    "example": "resources",
    "fit_life": "life.materials",
    "fit_materials": "life.materials",
    "load_campaign": "campaign.loading",
    "plan_test": "questions.test_plan",
    "profile_materials": "questions.profile",
    "read_degradation": "inputs.degradation_reader",
    "read_life_data": "inputs.life_reader",
    "size_test": "questions.probabilistic_af",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'thermlib' has no attribute {name!r}")
    return getattr(import_module(f"thermlib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
