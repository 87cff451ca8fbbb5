"""How long until a measured property reaches its end point?"""

from typing import Any

from thermlib.errors import InputError
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.degradation_reader import read_degradation
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.data import DegradationSettings
from thermlib.inputs.settings.validation import validate
from thermlib.questions.endurance.analysis import EnduranceResult, fit_curves, predict
from thermlib.questions.endurance.judgement import judge
from thermlib.questions.endurance.settings import EnduranceSection, EnduranceSettings
from thermlib.wording import series

__all__ = ["EnduranceSection", "assess_endurance", "fit_curves", "judge", "predict"]


def assess_endurance(
    data: Any, *, use: UseLike = None, confidence: float = 0.95, seed: int | None = None, **keys: Any
) -> EnduranceResult:
    """The thermal index and the time to an `end_point`, with the verdict on a `requirement`.

    `data` is what `read_degradation` gives; or a file or DataFrame, with its `property`. The keywords are the keys of
    a campaign's `endurance` section. `seed` has no effect.

    >>> result = assess_endurance(seals, property="elongation", end_point="50%")
    >>> sorted(material.name for material in result.materials)
    ['Compound A', 'Compound B']
    """
    reading = {key: keys.pop(key) for key in DegradationSettings.model_fields if key in keys}
    if not isinstance(data, DegradationData):
        data = read_degradation(data, stresses=validate(EnduranceSettings, keys).stresses, **reading)
    elif reading:
        raise InputError(f"The readings are already read. Give {series(reading)} to read_degradation.")
    return judge(predict(fit_curves(data, confidence=confidence, **keys), use=use))
