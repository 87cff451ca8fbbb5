"""The acceleration laws, against their closed forms and published cases, in each question that takes them."""

import math

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, DATA, K, codes, lives, materials, quietly
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import thermlib
from thermlib import InputError


def heat(energy, use, test):
    return math.exp(energy / K * (1 / (use + 273.15) - 1 / (test + 273.15)))


def at(celsius, **stresses):
    return {"temperature": f"{celsius} C", "stresses": stresses}


SOLDER = {"activation_energy": "1414 K", "laws": {"swing": {"power": 1.9}, "frequency": {"power": "-1/3"}}}


@pytest.mark.parametrize(
    ("use", "test", "keys", "expected"),
    [
        (at(25, RH=60), at(85, RH="85%"), {"activation_energy": "0.67 eV", "laws": {"RH": {"power": 2.7}}}, 202.18),
        (at(23, RH=65), at(65, RH=93), {"activation_energy": "0.4 eV", "laws": {"RH": {"lawson": 5.57e-4}}}, 82.347),
        (at(55, V=3), at(55, V=5), {"laws": {"V": {"exponential": 1.5}}}, math.exp(3)),
        ({"swing": "50 K"}, {"from": "-55 C", "to": "125 C"}, {"laws": {"swing": {"power": 1.9}}}, 11.402),
        ({"stresses": {"swing": 50}}, {"swing": "324 F"}, {"laws": {"swing": {"power": 1.9}}}, 11.402),
        ("25 C", "55 C", {"q10": 2}, 8),
        (
            {"profile": [{"from": "20 C", "to": "70 C", "cycles": "2/day"}], "life": "10 years"},
            {"from": "0 C", "to": "100 C", "frequency": "2/h"},
            SOLDER,
            2**1.9 * (2 / 48) ** (1 / 3) * math.exp(1414 * (1 / 343.15 - 1 / 373.15)),
        ),
        (
            {"profile": [{"temperature": f"{c} C", "time": "1000 h"} for c in (45, 55, 65)]},
            "105 C",
            {"q10": 2},
            27.4286,
        ),
        (
            {"profile": [at(40, V=2) | {"share": 0.75}, at(80, V=4) | {"share": 0.25}]},
            at(125, V=6),
            {"activation_energy": "0.5 eV", "laws": {"V": {"power": 3}}},
            1 / (0.75 / heat(0.5, 40, 125) / 27 + 0.25 / heat(0.5, 80, 125) / 1.5**3),
        ),
    ],
)
def test_each_law(use, test, keys, expected):
    assert thermlib.acceleration_factor(use=use, test=test, **keys) == pytest.approx(expected, rel=5e-5)


@given(st.lists(st.tuples(st.integers(0, 150), st.integers(10, 95)), min_size=3, max_size=3))
def test_factors_multiply_along_a_chain(points):
    def factor(first, second):
        use, test = (at(points[index][0], RH=points[index][1]) for index in (first, second))
        return thermlib.acceleration_factor(use=use, test=test, q10=2.3, laws={"RH": {"power": 2.7}})

    assert factor(0, 1) * factor(1, 2) == pytest.approx(factor(0, 2))


@pytest.mark.parametrize(
    ("use", "test", "keys", "said"),
    [
        (at(25, RH=0.6), at(25, RH=85), {"laws": {"RH": {"power": 2.7}}}, "in percent"),
        (at(25, RH=0.6), at(25, RH=0.85), {"laws": {"RH": {"lawson": 5e-4}}}, "in percent"),
        (at(25, V="400 V"), at(25, V="1.2 kV"), {"laws": {"V": {"power": 3}}}, "'V' and 'kV'"),
        (at(25, RH=60), at(85), {"activation_energy": "0.7 eV", "laws": {"RH": {"power": 2.7}}}, "level of 'RH'"),
        (at(25, RH=60), at(85), {"activation_energy": "0.7 eV"}, "no law allows for that"),
        (at(25), at(85), {}, "since the temperatures differ"),
        (at(25), at(85), {"q10": 2, "activation_energy": "0.7 eV"}, "not both"),
        ({"swing": "50 K"}, {"swing": "100 K"}, SOLDER, "needs the temperature"),
    ],
)
def test_what_cannot_be_carried_is_refused(use, test, keys, said):
    with pytest.raises(InputError, match=said):
        thermlib.acceleration_factor(use=use, test=test, **keys)


def test_a_frequency_term_upside_down_withholds_the_pass():
    use = {"life": "3650 cycles", "swing": "50 K", "frequency": "1/day"}
    laws = {"swing": {"power": 1.9}, "frequency": {"power": 0.33}}
    sized = thermlib.size_test(
        use=use, bench={"swing": "100 K", "frequency": "1/h"}, laws=laws, planned_test="9000 cycles"
    )
    assert (sized.verdict, codes(sized, "critical")) == ("inconclusive", {"law_reversed"})


@pytest.mark.parametrize(("days", "verdict"), [(91.25, "pass"), (91.24, "fail")])
def test_a_shelf_life_by_q10(days, verdict):
    use = {"temperature": "25 C", "life": "2 years"}
    assert thermlib.size_test(use=use, q10=2, bench="55 C", planned_test=f"{days} days").verdict == verdict


def test_every_uncertain_constant_lengthens_the_test():
    keys = {
        "activation_energy": {"mean": "0.7 eV", "sd": "0.05 eV"},
        "laws": {"RH": {"power": {"mean": 2.7, "sd": 0.4}}},
    }
    sized = thermlib.size_test(use=at(30, RH=50) | {"life": "10 years"}, bench=at(85, RH=85), **keys)
    spread = math.hypot(math.log(heat(0.05, 30, 85)), 0.4 * math.log(1.7))
    expected = 87600 / heat(0.7, 30, 85) / 1.7**2.7 * math.exp(stats.norm.ppf(0.95) * spread)
    assert sized.hours.at_confidence == pytest.approx(expected, rel=2e-3)


def test_humidity_on_the_bench_is_credited_by_its_law():
    values = thermlib.load_campaign(CASES / "humidity_ignored" / "campaign.yaml").values
    [name], keys = values["use"]["stresses"], values["probabilistic_af"]
    keys |= {"laws": {name: {"power": 2.66}}, "bench": at(85, **{name: 85})}
    results = thermlib.analyze(values)
    assert (results["verdict"], round(results["probabilistic_af"]["test_hours"]["at_confidence"])) == ("fail", 1133)


def test_bands_of_cycles_add_their_damage():
    profile = [{"swing": "50 K", "cycles": "1/day"}, {"swing": "20 K", "cycles": 40000}]
    sized = thermlib.size_test(
        use={"life": "10 years", "profile": profile}, bench={"swing": "100 K"}, laws={"swing": {"power": 2}}
    )
    assert (sized.unit, sized.hours.at_confidence) == ("cycles", pytest.approx(3650 / 4 + 40000 / 25))


def test_a_demonstration_in_cycles():
    keys = {"warranty": "1825 cycles", "specimens": 10, "weibull_shape": 2, "acceleration_factor": 27}
    test = thermlib.assess_warranty(use={"life": "18250 cycles"}, test_duration="1000 cycles", **keys).test
    assert (test.one_life, test.reliability_shown) == pytest.approx((675.93, 0.8721), rel=1e-4)


def test_a_fitted_law_is_carried_to_the_bench_with_the_bound_on_its_factor():
    fit = quietly(thermlib.fit_life, DATA / "temperature_vibration.csv", "weibull", stresses={"grms": "power"})
    use, bench = at(60, grms=3), at(100, grms=8)
    sized = thermlib.size_test(fit, use=use | {"life": "1000 h"}, bench=bench)
    factor = quietly(fit.acceleration_factor, bench, use, sided="lower")
    assert (1000 / sized.hours.damage_mean, 1000 / sized.hours.at_confidence) == pytest.approx(
        (factor.estimate, factor.lower), rel=2e-3
    )


def test_life_against_a_swing_needs_no_temperature():
    frame = pd.read_csv(CASES / "swing_as_temperature" / "data.csv")
    keys = {"stresses": {"ΔT (K)": "power"}, "distribution": "weibull", "bounds": "wald"}
    for use in ({"stresses": {"ΔT (K)": 40}}, {"life": "10 years", "profile": [{"swing": "40 K", "cycles": "1/day"}]}):
        result = thermlib.assess_life(frame, use=use, **keys)
        [group] = result.to_json()["groups"]
        assert (group["lives"][1]["hours"]["estimate"], group["stresses"]["ΔT (K)"]["estimate"]) == pytest.approx(
            (18764, -2.40708), rel=5e-5
        )
        assert (group["activation_energy_ev"], codes(result, "critical")) == (None, set())
    sized = thermlib.size_test(result.fits, use=use, bench={"swing": "120 K"})
    assert sized.hours.damage_mean == pytest.approx(3650 / 3**2.40708, rel=1e-4)


def test_norris_and_landzbergs_law_is_fitted_as_published(shared_data):
    stresses = {"delta_t_k": "power", "frequency": "power"}
    frame = pd.read_csv(shared_data / "yang_solder_norris_landzberg.csv").rename(columns={"t_max_c": "temp_c"})
    found = thermlib.fit_life(frame, "lognormal", stresses=stresses).regression.coefficients
    assert found * [1, 1 / K, 1, 1] == pytest.approx([9.51657, 2006.383, -2.063539, 0.345212], rel=1e-5)


def test_life_at_one_condition_is_that_of_the_plain_distribution():
    rng = np.random.default_rng(2)
    frame = materials(lives(rng, [200], 12), lives(rng, [200], 12, ratio=2)).drop(columns="temp_c")
    shapes = [stats.weibull_min.fit(frame.hours[frame.material == name], floc=0) for name in "AB"]
    medians = [stats.weibull_min.median(*each) for each in shapes]
    assert thermlib.fit_life(frame, "weibull", material="A").life(0.5, method="wald").estimate == pytest.approx(
        medians[0], rel=1e-4
    )
    compared = thermlib.compare_materials(frame, distribution="weibull", bounds="wald", margin=0.8)
    assert (compared.pairs[0].at_use.estimate, compared.verdict) == (
        pytest.approx(medians[1] / medians[0], rel=1e-4),
        "pass",
    )


@pytest.mark.parametrize(
    ("kept", "said"), [(["hours"], "No temperature column"), (["hours", "temp_c"], "at one temperature")]
)
def test_life_at_one_condition_is_not_carried_to_another(kept, said):
    with pytest.raises(InputError, match=said):
        thermlib.assess_life(lives(np.random.default_rng(2), [200], 12)[kept], use="130 C")


def test_each_band_has_its_own_stress_in_a_fit():
    fit = quietly(thermlib.fit_life, DATA / "temperature_vibration.csv", "weibull", stresses={"grms": "power"})
    bands = [at(70, grms=4), at(90, grms=7)]
    each = [quietly(fit.life, 0.1, band, method="wald").estimate for band in bands]
    both = quietly(fit.life, 0.1, {"profile": [band | {"share": 0.5} for band in bands]}, method="wald")
    assert both.estimate == pytest.approx(2 / (1 / each[0] + 1 / each[1]))
