"""The checks that belong to step tests, and to prior knowledge of the activation energy."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import linalg

from thermlib.errors import FitError
from thermlib.inputs.life_data import LifeData
from thermlib.life.check import Check
from thermlib.life.fitted import LifeFit
from thermlib.life.model import LifeModel
from thermlib.stats.exposures import Stepped
from thermlib.stats.results import Significance
from thermlib.stats.smooth import climb
from thermlib.wording import amount, conditions, fixed, p_is, stress_parts

_GIVE_STEPS = (
    "Each specimen was taken to have been at one level throughout. If the stress was raised in steps, give them"
    " under 'steps', beside 'file'."
)
_TANGLED = 0.9
_VAGUE = 3.0
"""In eV: a prior so wide that the data speaks alone."""


def _test(fit: LifeFit, gain: float) -> Significance:
    """The likelihood ratio for one more parameter, shrunk as it would be for complete lognormal data."""
    failures = fit.data.failures
    spare = max(fit.regression.spare_failures - 1, 1)
    return Significance.f(np.expm1(min(2 * gain / failures, 700)) * spare, (1, spare), 0.05, "likelihood ratio")


def step_checks(fit: LifeFit) -> list[Check]:
    return [
        _law(fit),
        *(_separation(fit) if len(fit.regression.coefficients) > 1 and not fit.paper.fixed_sigma else []),
    ]


def _law(fit: LifeFit) -> Check:
    """Against a quadratic in the stress that has the most levels with failures."""
    code, title, model = "lack_of_fit", "One mechanism", fit.model
    kelvin, stresses = fit.data.met(failed_only=True)
    levels = ({"": kelvin} if model.thermal else {}) | {name: stresses[name] for name in model.relations}
    name = max(levels, key=lambda each: len(np.unique(levels[each])), default="")
    if not levels or len(np.unique(levels[name])) < 3 or np.ptp(levels[name]) < (0 if name else 10):
        message = (
            "With failures at fewer than three levels, neither the law nor the way in which exposure adds up can be"
            " tested."
        )
        return Check(code, title, "warning" if len(fit.regression.coefficients) > 1 else "note", message)
    middle, span = levels[name].mean(), np.ptp(levels[name])

    def design(kelvin: np.ndarray, stresses: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        x, offset = model.design(kelvin, stresses)
        return np.column_stack([x, ((stresses[name] if name else kelvin) - middle) ** 2 / span**2]), offset

    part = fit.part
    lives = replace(part.lives, exposure=Stepped(fit.data.profiles, design, model.ages_at))
    axes = linalg.block_diag(part.axes, 1.0)[[*range(len(part.axes) - 1), -1, -2]]
    try:
        bent = climb(lives, [np.insert(part.parameters, -1, 0.0)], axes)
    except FitError:
        return Check(code, title, "untested", "There are too few failures to test for a bend in the line.")
    test = _test(fit, bent.peak - part.peak)
    if not test.rejected:
        return Check(
            code, title, "ok", f"No departure from the {model.name} model was found ({p_is(test.p_value)}).", test
        )
    message = (
        f"The steps depart from the {model.name} model ({p_is(test.p_value)}). The line may bend, or a change of step"
        " may do damage of its own, and extrapolation is then unsafe."
    )
    flatters = bent.parameters[-2] < 0
    return Check(code, title, "critical" if test.p_value < 0.01 or flatters else "warning", message, test)


def _separation(fit: LifeFit) -> list[Check]:
    """Failures that come faster in later steps may do so from wear-out, or from the stress."""
    code, title, covariance = "shape_and_energy", "Scatter apart from acceleration", fit.regression.covariance
    with_sigma = covariance[-1, 1:-1]
    correlation = float(np.sqrt(with_sigma @ np.linalg.solve(covariance[1:-1, 1:-1], with_sigma) / covariance[-1, -1]))
    what = (
        "activation energy" if fit.model.fixed_energy is None else f"effect of {stress_parts(fit.model.slopes[-1])[0]}"
    )
    alone = len(np.unique(np.asarray(fit.data.history))) == 1 and not fit.model.prior
    if correlation < _TANGLED and not (alone and correlation > 0.5):
        return [
            Check(
                code,
                title,
                "ok",
                f"The design tells them apart; their estimates have a correlation of {fixed(correlation, 2)}.",
            )
        ]
    message = (
        f"This design can hardly separate the shape of the life distribution from the {what}: their estimates have a"
        f" correlation of {fixed(correlation, 2)}. The bounds allow for that, but lean on the assumed distribution. A"
        " second profile, or specimens at constant stress, would settle it."
    )
    return [Check(code, title, "warning", message)]


def unstated_steps(data: LifeData, model: LifeModel) -> list[Check]:
    """In a step test that is read as constant, each level's times begin where those of a milder one end."""
    table = np.column_stack([data.kelvin, *(data.stresses[name] for name in model.relations)])
    levels, index = np.unique(table, axis=0, return_inverse=True)
    if data.profiles or len(levels) < 2:
        return []
    first, last = (
        np.array([pick(data.ends[index.ravel() == n]) for n in range(len(levels))]) for pick in (np.min, np.max)
    )
    order = np.argsort(first)
    rises = np.diff(levels[order], axis=0)
    follow_on = np.all(first[order][1:] >= last[order][:-1]) and np.all(np.diff(last[order]) > 0) and np.all(rises >= 0)
    headers = (use.header.lower() for use in data.reading.columns if use.meaning.startswith(("temperature", "further")))
    if named := next((header for header in headers if re.search(r"\bfail|\bstep|\bfinal\b|\blast\b", header)), None):
        message = f"This looks like a step test, since a column is headed “{named}”."
        return [Check("steps_not_given", "Constant stress", "critical", f"{message} {_GIVE_STEPS}")]
    if not follow_on:
        return []
    names = [conditions(level[0], dict(zip(model.relations, level[1:], strict=True))) for level in levels[order]]
    message = (
        f"This looks like a step test: the times at {names[1]} all come after those at {names[0]}, though it is"
        " harsher."
    )
    return [Check("steps_not_given", "Constant stress", "critical", f"{message} {_GIVE_STEPS}")]


def prior_check(fit: LifeFit) -> Check:
    """How much worse the data and the prior fit together than each does alone."""
    code, title, prior, part = "prior_conflict", "Prior and data agree", fit.model.prior, fit.part
    assert prior
    try:
        alone = climb(part.lives.with_prior(prior.mean, _VAGUE), [part.parameters], 10 * part.axes)
    except FitError:
        return Check(code, title, "untested", "The data cannot be set against the prior.")
    test, stated = _test(fit, alone.peak - part.peak), f"{prior.mean:.3g}\u00a0±\u00a0{prior.sd:.3g}\u00a0eV"
    if np.linalg.norm(alone.axes[1]) > 1 and not test.rejected:
        message = (
            f"The data says next to nothing of the activation energy, so the result rests on the prior of {stated}."
        )
        return Check("prior_alone", title, "warning", message)
    if not test.rejected:
        return Check(code, title, "ok", f"No conflict was found ({p_is(test.p_value)}).", test)
    own = f"points to {amount(alone.parameters[1], 'eV')}" if np.linalg.norm(alone.axes[1]) < 0.5 else "rules it out"
    message = (
        f"The prior for the activation energy, {stated}, conflicts with the data, which {own} ({p_is(test.p_value)})."
        " The posterior is a compromise that neither supports."
    )
    return Check(code, title, "critical" if test.p_value < 0.01 else "warning", message, test)
