"""Specimens that are measured again and again; and what endurance shares with them: stresses, signs and shares."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, DATA, REFERENCE, K, codes, quietly
from scipy import stats

import thermlib
from thermlib import InputError

LEDS, SEALS = DATA / "synthetic_leds.csv", pd.read_csv(DATA / "synthetic_seals.csv", comment="#")
CELSIUS, HOURS = np.repeat([55, 85, 105], 8), np.arange(9) * 1000.0


def true_lives(rng, sigma=0.3):
    return 4000 * np.exp(0.4 / K * (1 / (CELSIUS + 273.15) - 1 / 378.15) + sigma * rng.normal(size=24))


def paths(lives, curve=lambda age: 100 * 0.7**age, noise=0.2, seed=1):
    """Synthetic, with a start that is exact."""
    values = curve(HOURS / lives[:, None]) + np.random.default_rng(seed).normal(0, noise, (24, 9)) * (HOURS > 0)
    columns = {"Unit": np.repeat(np.arange(24), 9), "Temp (C)": np.repeat(CELSIUS, 9), "Hours": np.tile(HOURS, 24)}
    return pd.DataFrame(columns | {"Output": values.ravel()})


def assess(frame, **keys):
    return quietly(thermlib.assess_endurance, frame, **{"property": "Output", "end_point": "70%", "use": "45 C"} | keys)


def lives_of(found):
    return [found[share].estimate for share in (0.1, 0.5)]


def test_the_mixed_model_is_that_of_r():
    expected = json.loads((REFERENCE / "nlme.json").read_text())
    [material] = assess(LEDS, property="Flux", shape="exponential", use="105 C").materials
    found = material.fit.numbers() | {"energy": material.fit.energy, "median_105_c": material.life.estimate}
    assert material.fit.log_likelihood == pytest.approx(expected.pop("log_likelihood"), abs=0.01)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)


def test_without_noise_the_bounds_are_those_of_the_lives():
    lives = true_lives(np.random.default_rng(1))
    [material] = assess(paths(lives, noise=1e-3), shape="exponential").materials
    x, at = np.column_stack([np.ones(24), 1 / (CELSIUS + 273.15)]), np.array([1, 1 / 318.15])
    line, [squares], *_ = np.linalg.lstsq(x, np.log(lives))
    spread = math.sqrt(at @ np.linalg.inv(x.T @ x) @ at)
    for share, found in material.lives.items():
        t = stats.nct.ppf([0.025, 0.975], 22, stats.norm.ppf(share) / spread)
        assert (found.lower, found.upper) == pytest.approx(
            np.exp(at @ line + t * spread * math.sqrt(squares / 22)), rel=2e-3
        )
        assert material.lives_by_crossings[share].lower == pytest.approx(found.lower, rel=2e-3)
    assert material.crossing_times == pytest.approx(lives, rel=2e-3)


def test_device_b(shared_data):
    keys = {"property": "power_change_db", "end_point": "-0.5 dB", "use": "80 C", "shape": "plateau"}
    [material] = assess(shared_data / "device_b_power.csv", **keys).materials
    assert [material.fit.energy, *lives_of(material.lives)] == pytest.approx([0.6665, 121091, 183536], rel=0.02)
    crossing = [material.by_crossings.activation_energy_ev, *lives_of(material.lives_by_crossings)]
    assert crossing == pytest.approx([0.6643, 118240, 179800], rel=0.02)


def test_luminosity(shared_data):
    [material] = assess(
        shared_data / "luminosity.csv", property="relative_output", use="25 C", shape="sigmoid"
    ).materials
    assert [material.fit.energy, *lives_of(material.lives)] == pytest.approx([0.3026, 7675, 16916], rel=3e-3)
    assert material.life.lower < 13536 * 1.05 and material.life.upper > 21000


@pytest.mark.parametrize(("shape", "median"), [("linear", 494583), ("square_root", 1.5806e7)])
def test_carbon_film(shared_data, shape, median):
    result = assess(
        shared_data / "carbon_film_resistors.csv", property="increase_pct", end_point="+5%", use="50 C", shape=shape
    )
    assert result.materials[0].lives_by_crossings[0.5].estimate == pytest.approx(median, rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "curve"),
    [("square_root", lambda age: 100 - 30 * np.sqrt(age)), ("plateau", lambda age: 60 + 40 * 0.25**age)],
)
def test_the_shape_is_found(shape, curve):
    lives = true_lives(np.random.default_rng(2))
    [material] = assess(paths(lives, curve)).materials
    assert shape in [each.curve.shape for each in material.curves] and "linear" not in [
        each.curve.shape for each in material.curves
    ]
    assert material.crossing_times[8:] == pytest.approx(lives[8:], rel=0.1)


def test_paths_that_level_off_short_of_the_end_point():
    frame = paths(true_lives(np.random.default_rng(3)), lambda age: 85 + 15 * 0.1**age)
    result = assess(frame, requirement={"life": "50000 h", "reliability": 0.9})
    assert (result.verdict, result.materials[0].life.estimate) == ("pass", math.inf)
    assert "path_extrapolation" in codes(assess(frame, requirement={"life": "1e6 h"}), "critical")


def test_a_verdict_survives_every_shape_that_fits_and_agrees_with_the_reliability():
    frame = paths(8 * true_lives(np.random.default_rng(4)), noise=0.6)
    result = assess(frame, requirement={"life": "100000 h", "reliability": 0.9})
    [material], shown = result.materials, result.verdicts[0].shown
    each = [curve.life_of(0.1, result.use.mission, 0.95, "lower").lower for curve in material.curves]
    assert len(each) > 2 and shown <= min(each)
    assert material.reliability(shown, "lower").lower == pytest.approx(0.9, abs=1e-4)


def test_one_weak_specimen_prevents_a_pass_on_reliability():
    lives = true_lives(np.random.default_rng(5), 0.1)
    lives[3] /= 6
    assert "outlier" in codes(assess(paths(lives), requirement={"life": "1000 h", "reliability": 0.9}), "critical")


@pytest.mark.slow
def test_bounds_hold_and_sound_tests_are_not_faulted():
    rng, held, faulted = np.random.default_rng(6), [], []
    truth = 4000 * math.exp(0.4 / K * (1 / 318.15 - 1 / 378.15) - 0.3 * 1.28155)
    for seed in range(40):
        result = assess(paths(true_lives(rng), seed=seed), shape="exponential", confidence=0.8)
        held.append(result.materials[0].lives[0.1].lower < truth < result.materials[0].lives[0.1].upper)
        faulted.append(bool(codes(result, "critical")))
    assert np.mean(held) == pytest.approx(0.8, abs=0.16) and sum(faulted) <= 2


def read(frame, **options):
    return quietly(thermlib.read_degradation, frame, **{"property": "Output"} | options)


def test_repeats_are_recognised_in_any_layout():
    frame = paths(true_lives(np.random.default_rng(7)))
    wide = (
        frame.pivot(index=["Unit", "Temp (C)"], columns="Hours", values="Output")
        .rename(columns="{:g} h".format)
        .reset_index()
    )
    expected = assess(frame, shape="exponential").materials[0].lives[0.1].lower
    for other in (frame.assign(Unit=frame.Unit % 8 + 1), frame.sample(frac=1, random_state=1), wide):
        assert assess(other, shape="exponential").materials[0].lives[0.1].lower == pytest.approx(expected, rel=1e-4)
    assert read(frame, measured="once").specimen is None


def test_numbers_within_each_pull_are_fresh_specimens_unless_the_file_cannot_show_it():
    frame = SEALS.assign(Specimen=SEALS.groupby(list(SEALS)[:3], dropna=False).cumcount() + 1)
    fresh = read(frame, property="elongation")
    assert fresh.specimen is None and not codes(fresh.reading, "critical")
    ordered = frame.assign(
        **{"Elongation (%)": frame.groupby(list(SEALS)[:3], dropna=False)["Elongation (%)"].transform(np.sort)}
    )
    assert codes(read(ordered, property="elongation").reading, "critical") == {"measured_unclear"}
    assert not codes(read(ordered, property="elongation", measured="once").reading, "critical")
    assert read(ordered, property="elongation", measured="repeatedly").specimen.max() == 23
    with pytest.raises(InputError, match="which specimen"):
        read(SEALS, property="elongation", measured="repeatedly")


@pytest.mark.parametrize("measured", ["repeatedly", "once"])
def test_a_further_stress(measured):
    keys = {"property": "Capacity", "end_point": "90%", "stresses": {"SOC (%)": "exponential"}, "measured": measured}
    use = {"temperature": "25 C", "stresses": {"SOC (%)": 100}}
    result = assess(CASES / "battery_soc_ignored" / "data.csv", use=use, requirement={"life": "3 years"}, **keys)
    assert result.verdict == "fail" and result.materials[0].life.lower < 18519 < result.materials[0].life.upper


def test_cycles_at_one_condition():
    frame = (
        paths(np.full(24, 4000) * np.random.default_rng(8).lognormal(0, 0.2, 24))
        .drop(columns="Temp (C)")
        .rename(columns={"Hours": "Cycles"})
    )
    result = assess(frame, use=None, requirement={"life": "2000 cycles", "reliability": 0.9})
    assert result.verdict == "pass" and result.materials[0].life.lower < 4000 < result.materials[0].life.upper


def test_end_points_that_mean_the_same():
    frame = paths(true_lives(np.random.default_rng(9)), lambda age: 100 - 30 * age**0.7)
    change = frame.assign(Output=frame.Output - 100).rename(columns={"Output": "Change (%)"})
    found = [assess(frame, end_point=each, shape="power") for each in ("70%", "-30%", {"change": -30}, {"value": 70})]
    found.append(assess(change, property="Change", end_point="-30%", shape="power"))
    found.append(assess(frame[frame.Hours > 0], unaged=100, shape="power"))
    assert [each.materials[0].life.estimate for each in found] == pytest.approx(
        [found[0].materials[0].life.estimate] * 6, rel=1e-3
    )
    with pytest.raises(InputError, match="value: -70"):
        assess(change, property="Change", end_point="70%")
    assert "unaged_differs" in codes(assess(frame, unaged=120, shape="power"), "critical")


@pytest.mark.parametrize(
    ("name", "keys", "truth"),
    [("negative_end_point", {"end_point": "-50%"}, 20607), ("dielectric_no_unaged", {"unaged": "15 kV"}, 20408)],
)
def test_signed_end_points_and_stated_starts(name, keys, truth):
    values = thermlib.load_campaign(CASES / name / "campaign.yaml").values["endurance"]
    result = assess(CASES / name / values.pop("file"), use="90 C", **values | keys)
    assert result.materials[0].life.estimate == pytest.approx(truth, rel=0.01)


def test_a_reliability_of_specimens_that_were_used_up():
    """At 11,000 h the average specimen is short of the end point, but 16% are past it."""
    keys = {"property": "Strength", "end_point": "50%", "use": "130 C"}
    result = assess(
        CASES / "endurance_average" / "data.csv", requirement={"life": "11000 h", "reliability": 0.9}, **keys
    )
    found = result.materials[0].at_service_life[1]
    assert result.verdict != "pass" and found.lower < 0.84 < found.upper


def test_the_projection_for_light_sources():
    """A pure exponential comes back exactly, but is reported only up to its limit."""
    lives = true_lives(np.random.default_rng(1), 0) * 2
    projection = (
        assess(paths(lives, noise=1e-4), light_source=True, use="95 C", shape="exponential", measured="repeatedly")
        .materials[0]
        .projection
    )
    assert [each.calculated for each in projection.tested] == pytest.approx(lives[::8], rel=1e-3)
    assert (projection.tested[0].reported, projection.tested[0].shortcoming) == (5.5 * 8000, "under 10 specimens")
    assert projection.in_use.calculated == pytest.approx(8000 * math.exp(0.4 / K * (1 / 368.15 - 1 / 378.15)), rel=1e-3)


def test_specimens_that_die_are_not_dropped_in_silence():
    frame, required = paths(true_lives(np.random.default_rng(10))), {"life": "1000 h", "reliability": 0.9}
    gone = (frame.Unit < 3) & (frame.Hours > 4000)
    keys = {"requirement": required, "shape": "exponential"}
    assert codes(assess(frame[~gone], **keys), "critical") == {"dropouts"}
    assert assess(frame[~gone], dropouts="withdrawn", **keys).verdict == "pass"
    blank = frame.assign(Output=frame.Output.mask(gone))
    for marked in (blank.assign(Remarks=np.where(gone, "open circuit", "")), blank.astype(object).fillna("failed")):
        assert codes(assess(marked, dropouts="withdrawn", **keys), "critical") == {"sudden_failures"}


def test_a_knee_prevents_a_pass():
    lives = 10000 * np.random.default_rng(11).lognormal(0, 0.05, 24)
    frame = paths(lives, lambda age: 100 - 12 * age - 18 * age**8, 0.05).drop(columns="Temp (C)")
    assert "knee" in codes(assess(frame, use=None, requirement={"life": "9000 h"}), "critical")


def test_drift_either_way_and_in_ppm():
    frame = paths(true_lives(np.random.default_rng(12)), lambda age: 1000 * np.sqrt(age), 5).rename(
        columns={"Output": "Drift (ppm)"}
    )
    both = frame.assign(**{"Drift (ppm)": frame["Drift (ppm)"] * (-1) ** frame.Unit})
    keys = {"property": "Drift", "shape": "square_root"}
    one, other = assess(frame, end_point="1000 ppm", **keys), assess(both, end_point="±0.1%", **keys)
    assert other.materials[0].life.estimate == pytest.approx(one.materials[0].life.estimate)
    with pytest.raises(InputError, match="either way"):
        assess(both, end_point="+0.1%", **keys)
    assert assess(frame, end_point={"value": 0.1}, requirement={"life": "1 year"}, **keys).verdict == "inconclusive"
