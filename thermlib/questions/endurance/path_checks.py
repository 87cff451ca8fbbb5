"""The findings on specimens that were measured again and again."""

import math

import numpy as np
from scipy import special

from thermlib.errors import Finding, Level
from thermlib.inputs.degradation_reader import SUDDEN
from thermlib.questions.endurance.batches import condition_name
from thermlib.questions.endurance.followed import FURTHEST, Followed
from thermlib.questions.endurance.mixed import LEVEL
from thermlib.questions.endurance.shapes import FREE
from thermlib.stats.mission import Mission
from thermlib.wording import about, amount, life_name, number, series


def path_findings(material: Followed) -> list[Finding]:
    checks = (_dropouts, _too_near, _knee, _reach, _level, _shapes, _form, _distribution, _outlier, _few, _routes)
    found = [check(material) for check in checks]
    return [Finding(level, code, about(material.name, message)) for level, code, message in filter(None, found)]


Found = tuple[Level, str, str] | None


def _dropouts(material: Followed) -> Found:
    """One that was taken out once it was past the end point has told all."""
    paths, last = material.fit.paths, material.last_readings
    early = (last < 0.92 * material.batches.last[paths.level]) & ~(material.crossing_times <= 1.05 * last)
    if not early.any() or material.settings.dropouts:
        return None
    names = series([f"“{paths.names[number]}”" for number in np.flatnonzero(early)], 6)
    message = (
        f"The readings of {names} stop early, short of the end point. If they failed outright, the lives here leave"
        " that out."
    )
    return (
        "critical",
        "dropouts",
        f"{message} {SUDDEN} If they were taken out for another reason, set `dropouts: withdrawn` beside 'file'.",
    )


def _too_near(material: Followed) -> Found:
    if any(time.state == "not reached" or (time.hours or 0) >= 0.2 * time.first_reading for time in material.times):
        return None
    return (
        "critical",
        "end_point_too_near",
        "The end point was passed long before the first reading at every condition. Check its value and its unit.",
    )


def _knee(material: Followed) -> Found:
    """Whether the most aged specimens end steeper than the curve."""
    fit, batches = material.fit, material.batches
    oldest = np.argmax(
        [math.log(last) - fit.log_scale(each) for last, each in zip(batches.last, batches.conditions, strict=True)]
    )
    residuals, own = fit.mixed.pulls()[0], np.flatnonzero(fit.paths.level == oldest)
    rows = [np.flatnonzero(fit.paths.specimen == number) for number in own]
    tails = [each[-max(3, len(each) // 4) :] for each in rows if len(each) > 4]
    if len(tails) < 3:
        return None
    excess, seen = (
        np.array([np.polyfit(fit.paths.hours[tail], values[tail], 1)[0] for tail in tails])
        for values in (residuals, fit.mixed.problem.value)
    )
    excess, fitted = excess * np.sign(seen.mean()), abs((seen - excess).mean())
    t = excess.mean() / max(excess.std(ddof=1) / math.sqrt(len(tails)), 1e-300)
    if excess.mean() < 0.1 * fitted or special.stdtr(len(tails) - 1, -t) > 0.002:
        return None
    crossed = np.mean(material.crossing_times[own] <= material.last_readings[own]) > 0.5
    message = (
        f"The last readings at {condition_name(batches.conditions[oldest])} change faster than the curve does, as at"
        " a knee. Lives beyond them may be much shorter than their bounds."
    )
    return "warning" if crossed else "critical", "knee", f"{message} Test to the end point."


def _level(material: Followed) -> Found:
    fit, condition = material.fit, material.batches.conditions[-1]
    if fit.curve.shape != "plateau" or fit.log_life(condition) < fit.horizon(condition):
        return None
    level = fit.mean(condition, np.exp([fit.log_scale(condition) + 5]))[0]
    message = (
        f"The median path levels off at about {number(level)}, short of the end point of"
        f" {number(material.threshold.value)}. No life is shown beyond {FURTHEST} times the greatest age of the test."
    )
    return "warning", "levels_off", message


def _reach(material: Followed) -> Found:
    """The test must have come near the age at which the paths are judged."""
    fit, required = material.fit, material.settings.requirement
    mission = material.use.mission if material.use else material.batches.conditions[-1]
    if required and required.life and material.use:
        age, what = math.log(required.life.amount), "The required life"
    elif required and required.thermal_index:
        mission, age, what = (
            Mission.at(required.thermal_index),
            math.log(material.settings.index_time),
            "The index time",
        )
    else:
        age, what = fit.log_life(mission), "The median life"
    times = math.exp(min(age - fit.furthest(mission), 700))
    if times > 1.5:
        message = (
            f"{what} is {number(times, 2)} times the greatest age that the test reached, allowing for its acceleration."
        )
        level: Level = "critical" if times > FURTHEST and required else "warning"
        return (
            level,
            "path_extrapolation",
            f"{message} The paths could change course before then. Test longer or hotter.",
        )
    if not np.any(material.crossing_times <= material.last_readings):
        return (
            "warning",
            "end_point_not_reached",
            "No specimen reached the end point, so the lives rest on the shape of the curve.",
        )
    return None


def _shapes(material: Followed) -> Found:
    if not material.use:
        return None
    fraction = material.key_fraction or 0.5
    lives = {
        curve.name: curve.life_of(fraction, material.use.mission, 0.5, "lower").estimate for curve in material.curves
    }
    least, most = min(lives, key=lambda name: lives[name]), max(lives, key=lambda name: lives[name])
    if not lives[most] > 1.5 * lives[least]:
        return None
    other = amount(lives[most], material.unit) if math.isfinite(lives[most]) else "never reached"
    message = (
        f"The {life_name(fraction)} depends on the shape of the curve: it is {amount(lives[least], material.unit)} if"
        f" {least}, and {other} if {most}. The data allows both, and so do the bounds."
    )
    return "warning", "shape_matters", message


def _form(material: Followed) -> Found:
    if material.settings.shape == "auto" and not any(
        each.curve.shape in FREE for each in (material.fit, *material.others)
    ):
        return (
            "critical",
            "shape_unknown",
            "The readings do not fix how the paths curve. Read the specimens at more times, or name the 'shape'.",
        )
    if material.fit.shared_error.any():
        message = (
            "All the specimens of a readout stray from the curve together. Its shape or the meter may be at fault;"
            " the bounds allow for it as scatter."
        )
        return "warning", "curve_misfit", message
    return None


def _distribution(material: Followed) -> Found:
    """A plateau that is short of the end point gives no lives, and needs no distribution of them."""
    if material.allowance is not None or material.fit.curve.shape == "plateau":
        return None
    message = (
        "The specimens' lives cannot show what another distribution than the lognormal would cost. To assume the"
        " lognormal, set `distribution: lognormal`."
    )
    return "critical", "distribution_unchecked", message


def _outlier(material: Followed) -> Found:
    """Against the scatter of the others, with Bonferroni's correction."""
    mixed, df = material.fit.mixed, material.fit.df - 1
    z = mixed.scores[:, LEVEL] / np.sqrt(np.maximum(mixed.weights[:, LEVEL, LEVEL], 1e-300))
    worst = int(z.argmax())
    t = z[worst] / math.sqrt(max((z @ z - z[worst] ** 2) / max(df, 1), 1e-300))
    if df < 3 or (p := len(z) * special.stdtr(df, -t)) > 0.005:
        return None
    message = (
        f"Specimen “{material.fit.paths.names[worst]}” ages far faster than the rest. It was kept, but the model has no"
        " weak group, and early lives may be shorter than their bounds."
    )
    return "critical" if material.key_fraction and p < 1e-4 else "warning", "outlier", message


def _few(material: Followed) -> Found:
    count = len(material.fit.paths.level)
    message = f"The fit rests on only {count} specimens, so its assumptions can hardly be checked."
    return ("warning", "few_specimens", message) if count < 10 else None


def _routes(material: Followed) -> Found:
    apart = [
        life_name(share)
        for share, other in material.lives_by_crossings.items()
        if other.upper and other.upper < (material.lives[share].lower or 0)
    ]
    message = f"The specimens' crossing times give a {series(apart)} well below that of the mixed model."
    return ("warning", "routes_differ", message) if apart else None
