"""Where stored results differ from recomputed ones."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

TOLERANCE = 1e-5
OTHER_DRAWS = 0.25
"""The share of the distance from an estimate to a simulated bound by which other random numbers can move that bound."""
_WORDING = (".message", ".reason", ".title", ".subject", ".wanted", ".found", ".held", ".bearing", ".source")
"""Sentences may be reworded between versions; the numbers and codes beside them are compared."""
_SIMULATED_SIZE = re.compile(
    r"forecast|simulat|calibration|critical_value|overturned_by|(verdicts|requirements)\[\d+\]\.(shown|required)"
)
_SIMULATED_CHANCE = re.compile(r"p_value|chance_of_(no_fit|passing)|probability_over|simulation\.power")


class _Leaf(NamedTuple):
    where: str
    old: Any
    new: Any
    reach: float = 0.0
    """For a simulated bound, its distance from its estimate."""


def _shown(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else json.dumps(value)


def compare_results(
    stored: Mapping[str, Any], fresh: Mapping[str, Any], wording: bool = False, noise: float = 0.0, skip: str = "^$"
) -> tuple[int, list[str]]:
    """How many values were compared, and a line for each that differs.

    With `wording`, sentences count too. `noise` is allowed in what is simulated, and `skip` is a pattern of paths.
    """
    # A test that is sized on a fitted energy inherits the simulation error of its bounds.
    from_fit = isinstance(sized := fresh.get("probabilistic_af"), dict) and sized.get("material") is not None
    inherited = ("probabilistic_af.", "warranty_risk.") if from_fit else ()
    leaves = [
        leaf
        for leaf in _leaves("", {key: value for key, value in stored.items() if key != "provenance"}, fresh)
        if (wording or not _is_wording(leaf.where)) and not re.search(skip, leaf.where)
    ]
    differing = (leaf for leaf in leaves if not _same(leaf, noise, leaf.where.startswith(inherited)))
    return len(leaves), [
        f"{where}: attached {_shown(old)}, recomputed {_shown(new)}" for where, old, new, _ in differing
    ]


def _is_wording(where: str) -> bool:
    return where.endswith(_WORDING) or bool(re.search(r"(verdicts|requirements)\[\d+\]\.name$", where))


def _leaves(where: str, old: Any, new: Any) -> Iterator[_Leaf]:
    """Each stored value beside its recomputed one. Keys that only a later version adds are passed over."""
    if isinstance(old, dict) and isinstance(new, dict):
        simulated = "estimate" in new and "simulated" in f"{old.get('method')} {new.get('method')}"
        for key, value in old.items():
            path, bound = f"{where}.{key}".lstrip("."), new.get(key)
            if simulated and key in ("lower", "upper") and bound is not None and new["estimate"] is not None:
                yield _Leaf(path, value, bound, _reach(new["estimate"], bound, where))
            else:
                yield from _leaves(path, value, bound)
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield _Leaf(f"the number of {where}", len(old), len(new))
        for index, (one, other) in enumerate(zip(old, new, strict=False)):
            yield from _leaves(f"{where}[{index}]", one, other)
    else:
        yield _Leaf(where, old, new)


def _reach(estimate: float, bound: float, where: str) -> float:
    """Lives and ratios spread in their logarithms, so there the distance is measured at the bound's own scale."""
    if re.search(r"hours|life|acceleration$", where) and estimate > 0 and bound > 0:
        return bound * abs(math.log(bound / estimate))
    return abs(bound - estimate)


def _same(leaf: _Leaf, noise: float, inherited: bool) -> bool:
    where, old, new, reach = leaf
    if not all(isinstance(each, int | float) and not isinstance(each, bool) for each in (old, new)):
        return bool(old == new)
    if where.endswith(".tc_c"):
        return abs(old - new) <= 1e-3 + 4 * noise
    relative = 0.3 * noise if inherited or _SIMULATED_SIZE.search(where) else 0.0
    absolute = 0.2 * noise if _SIMULATED_CHANCE.search(where) else noise * reach
    return math.isclose(old, new, rel_tol=TOLERANCE + relative, abs_tol=1e-9 + absolute)
