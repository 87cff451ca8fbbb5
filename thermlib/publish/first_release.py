"""A report of 0.1.0, set against what that release's own rules give and against what this one's do.

0.1.0 took whatever it had chosen as given: the distribution, pooled scatter, one material, a fitted shape, one curve.
Its numbers are today's with those same things given, so a report that misses them never followed from its data.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from thermlib.campaign.loading import Campaign
from thermlib.life.borrowing import borrowed_fits
from thermlib.life.fitted import LifeFit
from thermlib.life.materials import MaterialFits, fits_of
from thermlib.life.outcome import Result
from thermlib.life.verdicts import Verdict, overall
from thermlib.publish.differences import OTHER_DRAWS, compare_results
from thermlib.questions import compare, endurance
from thermlib.questions.compare.comparison import LikelihoodComparison
from thermlib.questions.compare.pair import Comparison, Pair
from thermlib.questions.warranty_risk.analysis import early_life
from thermlib.questions.warranty_risk.shapes import fitted_shape
from thermlib.stats import targets
from thermlib.stats.bounds import Bounds, Sided
from thermlib.stats.effort import simulating
from thermlib.stats.mission import Mission
from thermlib.stats.profile_likelihood import estimate_of
from thermlib.stats.results import Estimate
from thermlib.wording import verdict_word

VERSION = "0.1.0"
_JUDGEMENTS = (
    r"\b(findings|verdicts?|calibration|method|rejected)\b|groups\[\d+\]\.checks|thermal_index\.(checks|valid)"
)
_SAME_DRAWS = 0.1
_CRITICAL_THEN = {"constant_hazard", "few_failures", "activation_energy", "not_arrhenius", "end_point_unobserved"}
_SIMULATED_CHECKS = {"lack_of_fit", "common_shape", "interaction"}


def _as(kind: type, original: Any) -> Any:
    return kind(**{field.name: getattr(original, field.name) for field in fields(original)})


class _Fit(LifeFit):
    def settled_for(self, *_: Any, **__: Any) -> "_Fit":
        return self

    def settled_throughout(self) -> LifeFit:
        return self

    def _in_order(self, life: Callable[[float], Estimate], fraction: float, method: Any) -> Estimate:
        return life(fraction)


class _Fits(MaterialFits):
    @cached_property
    def each(self) -> list[LifeFit]:
        return [_as(_Fit, fit.members[0]) for fit in MaterialFits(self.data, self.settings, self.seed).each]


@dataclass(frozen=True, eq=False)
class _Pooled(LikelihoodComparison):
    pooled = True

    def _target(self, reference_at: Mission, candidate_at: Mission) -> targets.Target:
        def placed(mission: Mission, block: list[int]) -> targets.Condition:
            condition = self.condition(mission)
            return targets.Condition(np.kron(block, condition.x), condition.offset, condition.share)

        return targets.log_life_ratio(placed(candidate_at, [0, 1]), placed(reference_at, [1, 0]))

    def standard(self, reference_at: Mission, candidate_at: Mission) -> tuple[float, float]:
        return estimate_of(self.joint, self._target(reference_at, candidate_at))

    def bounded(self, reference_at: Mission, candidate_at: Mission, confidence: float, sided: Sided) -> Estimate:
        bounds = Bounds(self.joint, self.references[0].seed)
        return bounds.on(self._target(reference_at, candidate_at), confidence, sided, self.bounds_method)


class _Pair(Pair):
    @cached_property
    def comparison(self) -> Comparison:
        found = _as(
            Pair, replace(self, reference=self.reference.members[0], candidate=self.candidate.members[0])
        ).comparison
        differs = found.same_scatter and found.same_scatter.rejected
        return _as(_Pooled, found) if self.by_likelihood and not differs else found


class _Campaign(Campaign):
    @cached_property
    def fits(self) -> MaterialFits:
        return _as(_Fits, fits_of(self.life_data, self.model, self.seed))

    def keywords(self, section: str) -> dict[str, Any]:
        keys, settings = super().keywords(section), getattr(self.settings, section)
        if section == "probabilistic_af" and settings.fits_energy:
            fits = borrowed_fits(self.fits, settings.material)
            fit = min(fits, key=lambda each: each.parameter("activation_energy_ev", method="wald").lower or 0)
            keys["material"] = fit.name or None
        if section == "warranty_risk" and self.any_fits and (settings.fleet_size or not settings.weibull_shape):
            fit = min(borrowed_fits(self.fits, settings.material), key=lambda each: early_life(each, self.use))
            shape = settings.weibull_shape or min(max(fitted_shape(fit), 0.2), 100)
            keys |= {"material": fit.name or None, "weibull_shape": shape}
        if section == "test_plan":  # it judged neither of these, and so never lengthened its simulation
            keys["fit_requirement"] = keys.pop("requirement", None) or keys.get("fit_requirement")
            keys.pop("precision", None)
        return keys

    def _answer(self, section: str) -> Result:
        result: Any = super()._answer(section)
        if section == "compare":
            return compare.judge(replace(result, pairs=[_as(_Pair, pair) for pair in result.pairs]))
        if section == "endurance":
            *candidates, last = (replace(each, others=[]) for each in result.materials)
            candidates = [replace(each, reference=last if each.reference else None) for each in candidates]
            return endurance.judge(replace(result, materials=[*candidates, last]))
        return replace(result, settings=self.settings.test_plan) if section == "test_plan" else result


def _verdicts_then(result: Result) -> list[Verdict]:
    """It judged no plan of a life test, and of a warranty only the forecast."""
    if result.section == "warranty_risk":
        return [each for each in result.verdicts if each.unit and each.basis == "tested"]
    return [] if result.section == "test_plan" else list(result.verdicts)


def _unfounded_verdicts(stored: Mapping[str, Any], then: Mapping[str, Result], campaign: Campaign) -> Iterator[str]:
    critical = any(finding["level"] == "critical" for finding in stored["findings"])
    sure = _CRITICAL_THEN | (_SIMULATED_CHECKS if campaign.seed == 1 else set())
    if campaign.mission and campaign.mission.constant:
        sure = sure | {"extrapolation"}
    for name, result in then.items():
        outcomes, verdicts = [each["outcome"] for each in stored[name]["verdicts"]], _verdicts_then(result)
        allowed = [_outcomes(verdict, sure, critical) for verdict in verdicts]
        if len(outcomes) != len(allowed) or any(one not in some for one, some in zip(outcomes, allowed, strict=True)):
            yield f"{name}.verdicts: attached {outcomes}, recomputed {[some[0] for some in allowed]}"
        if stored[name]["verdict"] != overall(outcomes):
            yield f'{name}.verdict: attached "{stored[name]["verdict"]}", recomputed "{overall(outcomes)}"'
    if stored["verdict"] != (whole := overall([stored[name]["verdict"] for name in then], critical)):
        yield f'verdict: attached "{stored["verdict"]}", recomputed "{whole}"'


def _outcomes(verdict: Verdict, sure: set[str], critical: bool) -> list[str]:
    if verdict.merit != "pass":
        return [verdict.merit]
    if verdict.withheld_by & sure:
        return ["inconclusive"]
    return ["pass", "inconclusive"] if critical else ["pass"]


def unfounded(
    stored: Mapping[str, Any], campaign: Campaign, sections: list[str], same_draws: bool
) -> tuple[int, list[str]]:
    """How many values were compared, and a line for each that 0.1.0 could not have given."""
    old = _Campaign(campaign.values, None, campaign.source, campaign.lines, campaign.files)
    with simulating("wherever affordable"):
        then = {name: old.result(name) for name in sections}
        fresh = {"format": 1, "title": stored["title"]} | {name: result.to_json() for name, result in then.items()}
    count, lines = compare_results(stored, fresh, noise=_SAME_DRAWS if same_draws else OTHER_DRAWS, skip=_JUDGEMENTS)
    return count, [*_unfounded_verdicts(stored, then, campaign), *lines]


def corrected(stored: Mapping[str, Any], fresh: Mapping[str, Any], sections: list[str]) -> list[str]:
    """A line for each thing that this release says otherwise."""
    lines = []
    if stored["title"] != fresh["title"]:
        lines.append(f"The title was “{stored['title']}”, and is now read as “{fresh['title']}”")
    for name, old, new in [
        ("The verdict", stored, fresh),
        *((f"The verdict of {name}", stored[name], fresh[name]) for name in sections),
    ]:
        was, now = verdict_word(old["verdict"], None), verdict_word(new["verdict"], new["basis"])
        if was != now and (was, now) not in (("No verdict", "Plan adequate"), ("No verdict", "Pass")):
            lines.append(f"{name} was “{was}”, and is now “{now}”")
    known = {finding["code"] for finding in stored["findings"] if finding["level"] == "critical"}
    lines += [
        f"Now critical: {f['message']}"
        for f in fresh["findings"]
        if f["level"] == "critical" and f["code"] not in known
    ]
    return lines + compare_results(stored, fresh, noise=OTHER_DRAWS, skip=_JUDGEMENTS + r"|\.pooled$")[1]
