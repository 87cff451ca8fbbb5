import math

import numpy as np
import pandas as pd
import pytest
from helpers import INSULATIONS, REFERENCE, R, codes, lives, materials, write_campaign
from scipy import stats

import thermlib
from thermlib import InputError
from thermlib.questions.profile.significance import Designs, anova, hotelling


def column(steps, key):
    return [steps[name][key] for name in ("parallel", "coincident", "level")]


@pytest.fixture(scope="module")
def shim():
    return thermlib.analyze(thermlib.example("insulation"), ["profile"])


def test_shim_2010_recomputed(shim):
    profile = shim["profile"]
    assert column(profile["hotelling"], "statistic") == pytest.approx([3.03682, 8.00069, 879.981], rel=2e-6)
    assert column(profile["hotelling"], "critical_value") == pytest.approx([10.8284, 5.31766, 10.8284], rel=5e-6)
    assert column(profile["anova"], "statistic") == pytest.approx([0.491079, 20.1446, 143.365], rel=5e-6)
    assert profile["anova"]["parallel"]["p_value"] == pytest.approx(0.618, abs=5e-4)
    assert "sorted_columns" in codes(shim, "warning")


def test_the_simulation_agrees_with_theory(shim):
    study, x = shim["profile"]["simulation"], 1 / np.repeat([473.15, 498.15, 523.15], 5)
    assert study["materials"][0]["slope"]["sd"] == pytest.approx(
        0.141429 / np.sqrt(np.sum((x - x.mean()) ** 2)), rel=0.07
    )
    variance = pd.read_csv(INSULATIONS).groupby(["material", "temp_c"]).hours.agg(lambda h: np.log(h).var()).mean()
    for point in study["power"]:
        shift = 7.5 * math.log(point["life_ratio"]) ** 2 / variance
        assert point["power"] == pytest.approx(stats.ncf.sf(stats.f.ppf(0.95, 1, 24), 1, 24, shift + 1e-12), abs=0.04)


def test_three_materials_and_unequal_cells_match_r(analyzed):
    frame = pd.read_csv(REFERENCE / "synthetic_three.csv")
    unequal = analyzed(data=frame.drop([0, 1, 19, 39, 40, 41]), profile={})["profile"]
    assert (column(unequal["anova"], "statistic"), unequal["hotelling"]) == (pytest.approx(R["three"]["anova"]), None)
    paired = analyzed(data=frame.sample(frac=1, random_state=1), profile={"pairing": "set"})
    assert paired["profile"]["hotelling"]["parallel"]["statistic"] == pytest.approx(15 * R["three"]["lawley_hotelling"])
    assert paired["profile"]["hotelling"]["coincident"]["p_value"] == pytest.approx(R["three"]["coincident_p"])
    assert "sorted_columns" not in codes(paired)


def test_censored_data_matches_r(tmp_path):
    keys = {"fit": {"distribution": "weibull", "bounds": "wald"}, "profile": {"simulations": 100}}
    results = thermlib.analyze(write_campaign(tmp_path, data=REFERENCE / "synthetic_mixed.csv", **keys), ["profile"])
    expected = [R["comparison"][name] for name in ("parallel", "coincident", "level")]
    assert column(results["profile"]["anova"], "statistic") == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("groups", [2, 3])
def test_the_tests_hold_their_level(groups):
    rng = np.random.default_rng(groups)
    designs, rejected = Designs.of(np.repeat(range(groups), 18), np.tile(range(3), 6 * groups)), []
    for _ in range(1000):
        y = rng.normal(size=(groups, 6, 3))
        steps = (
            *anova(designs, y.ravel(), np.ones(y.size), 0.05),
            *hotelling(list(y + rng.normal(size=(groups, 6, 1))), 0.05),
        )
        rejected.append([step.rejected for step in steps])
    assert np.mean(rejected, axis=0) == pytest.approx(0.05, abs=0.02)


def test_each_obstacle_names_its_way_out(analyzed):
    rng = np.random.default_rng(1)
    apart = materials(lives(rng), lives(rng, [200, 225, 260]))
    with pytest.raises(InputError, match="only one material"):
        analyzed(data=lives(rng), profile={})
    with pytest.raises(InputError, match=r"B has none at 250.*temperatures: \[200 C, 225 C\]"):
        analyzed(data=apart, profile={})
    assert analyzed(data=apart, profile={"temperatures": ["200 C", "225 C"]})["profile"]["anova"]["level"]["df"] == [
        1,
        16,
    ]
    lockstep = lives(rng, sigma=0).assign(hours=lambda rows: rows.hours * np.tile([1, 2, 3, 4, 5], 3))
    with pytest.raises(InputError, match=r"singular.*pairing: none"):
        analyzed(data=materials(lockstep, lockstep), profile={"pairing": "row"})
    with pytest.raises(InputError, match="exactly one specimen"):
        analyzed(data=materials(lives(rng), lives(rng)[1:]), profile={"pairing": "row"})
