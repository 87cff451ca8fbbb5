"""Reports for thermal accelerated life tests.

>>> import thermlib
>>> data = thermlib.read_life_data(thermlib.example("motorettes").with_name("data") / "class_b_motorettes.csv")
>>> round(thermlib.fit_life(data, distribution="weibull").activation_energy_ev, 3)
0.838
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that the command line starts without numpy.
_HOMES = {
    "Estimate": "stats.results",
    "FitError": "errors",
    "InputError": "errors",
    "LifeData": "inputs.life_data",
    "LifeFit": "analyses.life_fit",
    "ThermlibError": "errors",
    "analyze": "analyses",
    "example": "resources",
    "fit_life": "analyses.life_fit",
    "load_campaign": "inputs.campaign",
    "read_life_data": "inputs.life_reader",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'thermlib' has no attribute {name!r}")
    return getattr(import_module(f"thermlib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
