"""From one material's readings to its curves of each shape."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from thermlib.errors import FitError
from thermlib.inputs.degradation import DegradationData
from thermlib.life.model import LifeModel
from thermlib.questions.endurance.batches import Batches
from thermlib.questions.endurance.curves import NO_CURVE, fit_degradation
from thermlib.questions.endurance.end_points import end_point_times
from thermlib.questions.endurance.followed import Followed
from thermlib.questions.endurance.material import Material
from thermlib.questions.endurance.path_fit import PathFit
from thermlib.questions.endurance.paths import Paths
from thermlib.questions.endurance.settings import EnduranceSettings
from thermlib.questions.endurance.shapes import FREE, POWERS, Curve
from thermlib.questions.endurance.threshold import Threshold, one_way, threshold_of
from thermlib.stats.regression import spans
from thermlib.stats.results import PLAUSIBLE

Fit = TypeVar("Fit")
_LIGHT = re.compile(r"flux|lumen|lumin|light|radian|\blm\b|lichtstrom|光", re.IGNORECASE)


def fit_material(data: DegradationData, model: LifeModel, settings: EnduranceSettings, confidence: float) -> Material:
    """`data` holds one material."""
    data = one_way(data, settings)
    batches = Batches.of(data.hours, data.kelvin, data.value, {name: data.stresses[name] for name in model.relations})
    _refuse_unfit(batches, model)
    threshold = threshold_of(data, batches, settings)
    curves = _curves(threshold, batches, settings.shape, data.specimen is not None)
    times = end_point_times(batches, threshold.value, threshold.rising, settings.degree)
    name, unit = data.materials[0], data.time_unit
    if data.specimen is None:
        fits = _those_that_fit(partial(fit_degradation, batches, curve, model) for curve in curves)
        fit, *others = sorted(fits, key=lambda each: -each.log_likelihood)
        return Material(name, unit, threshold, times, fit, others, settings, confidence)
    paths = Paths.of(batches, data.value, data.specimen, data.identities["Specimen"], threshold.unaged)
    if len(paths.level) < len(model.slopes) + 3:
        raise FitError(
            f"There are only {len(paths.level)} specimens, too few to show how they differ. Test"
            f" {len(model.slopes) + 3} or more."
        )
    best, *rest = _path_fits(paths, batches, curves, model, threshold)
    is_light = bool(_LIGHT.search(data.name)) if settings.light_source is None else settings.light_source
    return Followed(name, unit, threshold, times, best, rest, settings, confidence, is_light=is_light)


def _refuse_unfit(batches: Batches, model: LifeModel) -> None:
    if not batches.conditions:
        raise FitError("No specimen was aged. Add the readings after ageing.")
    if model.fixed_energy is None and len(batches.temperatures) < 2:
        raise FitError(
            "Specimens were aged at fewer than two temperatures, so no line can be drawn. Add a temperature."
        )
    if not spans(model.design(*batches.table)[0]):
        raise FitError(
            "The conditions cannot tell the stresses apart. Vary each while the others stay put, or remove it"
            " from 'stresses'."
        )


def _curves(threshold: Threshold, batches: Batches, shape: str, followed: bool) -> list[Curve]:
    value, share, change, rising = threshold.value, threshold.share, threshold.change, threshold.rising
    positive = (
        min(
            batches.mean[batches.hours == batches.hours.min()].mean(),
            value,
            1 if threshold.unaged is None else threshold.unaged,
        )
        > 0
    )
    possible = [
        name for name in (*FREE, *POWERS) if name not in FREE[:2] or (positive and not (rising and name == "sigmoid"))
    ]
    if shape not in ("auto", *possible):
        raise FitError(f"The {shape} curve cannot describe this property. Set 'shape' to auto.")
    names = [shape] if shape != "auto" else [name for name in possible if followed or name in FREE]
    return [Curve(name, share or change or value, bool(share), rising, bool(change)) for name in names]


def _those_that_fit(attempts: Iterable[Callable[[], Fit]]) -> list[Fit]:
    fits, errors = [], []
    for attempt in attempts:
        try:
            fits.append(attempt())
        except FitError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    return fits


def _path_fits(
    paths: Paths, batches: Batches, curves: list[Curve], model: LifeModel, threshold: Threshold
) -> list[PathFit]:
    """Best first. Where the paths plainly begin off a start that is defined, that is fitted too.

    Dividing by a first reading, with its noise, offsets a whole path. So does a quick first change.
    """
    one_sign = (paths.value > 0).all() or (paths.value < 0).all()
    scales = (False, True) if one_sign and np.abs(paths.value).max() > 3 * np.abs(paths.value).min() else (False,)

    def best_of(curve: Curve, free_start: bool) -> PathFit:
        if paths.start is not None or not (paths.hours == 0).any():  # no specimen's own start was measured
            curve = Curve(curve.shape, threshold.value, False, curve.rising)
        fit = PathFit(batches=batches, curve=curve, model=model, paths=paths, free_start=free_start)
        attempts = (replace(fit, in_logs=in_logs).checked for in_logs in scales)
        return min(_those_that_fit(attempts), key=lambda each: each.aic)

    starts = (True,) if paths.start is None else (False, True)
    try:
        fits = _those_that_fit(partial(best_of, curve, free) for curve in curves for free in starts)
    except FitError:
        raise FitError(NO_CURVE) from None
    plain = {fit.curve.shape: fit.aic for fit in fits if not fit.free_start}
    fits = [fit for fit in fits if not fit.free_start or fit.aic < plain.get(fit.curve.shape, np.inf) - PLAUSIBLE / 2]
    as_named = len(curves) == 1 and curves[0].shape not in ("linear", "square_root")  # a line has an intercept
    return sorted(fits, key=lambda fit: (fit.free_start and as_named, fit.aic))
