"""Ways to a wrong pass, each beside its sound twin. The data is synthetic."""

import numpy as np
import pandas as pd
import pytest
from helpers import MOTORETTES, K, codes, lives, materials, quietly

import thermlib
from thermlib import InputError
from thermlib.stats.calibration import HIGHER_ORDER

QUICK = {"distribution": "weibull", "bounds": "wald"}
SERVICE = {"temperature": "55 C", "life": "10 years"}
SOME_LIFE = {"life": "100 h", "reliability": 0.9}


def stressed(column, levels, temperatures=(200, 225, 250), each=4, effect=lambda level, celsius: level**-3.0):
    rng, frames = np.random.default_rng(1), []
    for level in levels:
        frame = lives(rng, temperatures, each, sigma=0.2).assign(**{column: level})
        frames.append(frame.assign(hours=frame.hours * effect(level / levels[0], frame.temp_c)))
    return pd.concat(frames)


def lot(specimens, hours, **more):
    return {"specimens": specimens, "duration": f"{hours} h", "temperature": "125 C", "failures": 0} | more


def aged(name, value, temperatures=(200, 225, 250), energy=0.8, noise=0.2):
    """`value` is of the age, which is 1 at 2,000 h and 200 °C."""
    celsius, age = (np.repeat(each.ravel(), 3) for each in np.meshgrid(temperatures, np.arange(6) * 0.3))
    hours = 2000 * age * np.exp(energy / K * (1 / (celsius + 273.15) - 1 / 473.15))
    readings = value(age) + np.random.default_rng(2).normal(0, noise, len(age))
    return pd.DataFrame({"Temp (C)": celsius, "Time (h)": hours, name: readings})


def endurance(frame, **keys):
    return quietly(thermlib.assess_endurance, frame, property=frame.columns[2], **keys)


def test_a_level_in_percent_is_in_the_unit_of_a_column_in_percent():
    fit = thermlib.fit_life(stressed("Strain (%)", [0.2, 0.4, 0.8]), "weibull", stresses={"Strain": "power"})
    bare, marked = (
        fit.life(0.1, {"temperature": "180 C", "stresses": {"Strain": each}}, method="wald") for each in (0.3, "0.3%")
    )
    assert marked == bare
    fit = thermlib.fit_life(stressed("Voltage (V)", [30, 40, 50]), "weibull", stresses={"Voltage": "power"})
    with pytest.raises(InputError, match="column's own unit"):
        fit.life(0.1, {"temperature": "180 C", "stresses": {"Voltage": "80%"}})


@pytest.mark.parametrize("bend", [0, 4])
def test_a_bend_in_a_stress_is_seen_among_many_levels(bend):
    frame = stressed("V", np.linspace(10, 20, 11), (200, 250), effect=lambda v, _: v ** (-3 - bend * np.log(v)))
    result = thermlib.assess_life(frame, stresses={"V": "power"}, **QUICK)
    assert ("lack_of_fit" in codes(result, "critical")) == bool(bend)


@pytest.mark.parametrize(("curve", "seen"), [(-0.13, True), (0.13, False)])
def test_a_slight_bend_counts_only_if_it_flatters(curve, seen):
    """The lives are the same normal scores in every oven, so only the bend departs from the line."""
    celsius = np.repeat(np.arange(200, 281, 10), 5)
    cold = 1 / (K * (celsius + 273.15))
    cold -= cold.mean()
    scores = np.tile([-1.3, -0.5, 0, 0.5, 1.3], 9)
    frame = pd.DataFrame({"temp_c": celsius, "hours": 500 * np.exp(0.8 * cold + curve * cold**2 + 0.4 * scores)})
    result = quietly(thermlib.assess_life, frame, use="180 C", distribution="lognormal")
    assert not result.groups[0].checks.items[0].test.rejected
    assert ("lack_of_fit" in codes(result), bool(result.groups[0].routes)) == (seen, seen)


def test_a_fixed_energy_is_held_to_the_usual_range():
    def critical(energy):
        frame = lives(np.random.default_rng(0), [200], 12)
        return codes(thermlib.assess_life(frame, activation_energy=energy, use="190 C", **QUICK), "critical")

    assert (critical("0.7 eV"), critical("7 eV")) == (set(), {"activation_energy"})


def test_a_slope_that_rests_on_two_failures_is_simulated_and_critical():
    rng = np.random.default_rng(3)
    cool, hot = lives(rng, [200], 30), lives(rng, [250], 10).sort_values("hours")
    for failures, thin in ((2, True), (8, False)):
        end = hot.hours.iloc[failures - 1] * 1.01
        cut = hot.assign(hours=hot.hours.clip(upper=end), status=np.where(hot.hours > end, "suspended", "failed"))
        fit = thermlib.fit_life(pd.concat([cool, cut]), "weibull")
        assert (fit.life(0.1, "180 C", sided="lower").method != HIGHER_ORDER) == thin
        assert ("few_failures" in codes(thermlib.assess_life(fit.data, **QUICK), "critical")) == thin


def test_one_readout_in_every_oven_is_no_step_test():
    frame = pd.DataFrame({"Temp (C)": [125, 150, 175] * 2, "Count": [3, 10, 30, 97, 90, 70]})
    frame["Start (h)"], frame["End (h)"] = [0] * 3 + [1000] * 3, [1000] * 3 + [None] * 3
    assert "steps_not_given" not in codes(thermlib.assess_life(frame, distribution="exponential", bounds="wald"))


@pytest.mark.parametrize(
    "law",
    [{"activation_energy": "1.5 eV", "laws": {"V": "fit"}}, {"activation_energy": "fit", "laws": {"V": {"power": 12}}}],
)
def test_a_stated_constant_is_checked_beside_a_fitted_one(law):
    fits = thermlib.fit_materials(stressed("V", [10, 15, 20]), stresses={"V": "power"}, **QUICK)
    use = {"temperature": "190 C", "life": "1 year", "stresses": {"V": 10}}
    result = thermlib.size_test(fits, use=use, bench={"temperature": "250 C", "stresses": {"V": 20}}, **law)
    assert "energy_contradicted" in codes(result, "critical")


@pytest.mark.parametrize("keys", [{}, {"material": "A"}])
def test_a_material_without_a_fit_does_not_excuse_the_others(keys):
    rng = np.random.default_rng(0)
    frame = materials(lives(rng, each=8), lives(rng, end=1))
    use = {"temperature": "190 C", "life": "1 year"}
    result = thermlib.size_test(frame, use=use, bench="250 C", activation_energy="1.5 eV", **keys)
    assert "energy_contradicted" in codes(result, "critical")


def test_a_comparison_hears_of_stresses_that_interact():
    crossed = stressed("V", [10, 15, 20], effect=lambda v, celsius: v ** (-3 - (celsius - 225) / 8))
    frame, use = materials(stressed("V", [10, 15, 20]), crossed), {"temperature": "200 C", "stresses": {"V": 10}}
    result = thermlib.compare_materials(frame, stresses={"V": "power"}, use=use, margin=0.01, **QUICK)
    assert "interaction" in codes(result, "critical")
    assert "bounds_uncalibrated" in codes(result, "warning")
    assert result.verdict == "inconclusive"


@pytest.mark.parametrize(("reference", "flatters"), [("A", True), ("B", False)])
def test_a_line_that_bends_up_flatters_only_as_the_reference(reference, flatters):
    rng, ovens = np.random.default_rng(4), (200, 220, 240, 260, 280)
    bent = lives(rng, ovens, 8, sigma=0.2)
    bent["hours"] *= np.where(bent.temp_c == 200, 2.5, 1)
    frame = materials(bent, lives(rng, ovens, 8, sigma=0.2))
    result = thermlib.compare_materials(frame, use="180 C", reference=reference, **QUICK)
    assert ("bend_not_carried" in codes(result, "critical")) == flatters


def test_a_mode_that_is_named_twice_is_designed_out_once():
    frame = lives(np.random.default_rng(0), each=18).assign(Mode=list("abc") * 18)
    data = thermlib.read_life_data(frame, columns={"mode": "Mode"})
    with pytest.raises(InputError, match="several failure modes"):
        thermlib.assess_warranty(data, designed_out=["A", "a"], use=SERVICE, warranty="1 year", reliability=0.9)


def test_modes_bear_a_wrong_fixed_energy_and_a_rare_mode_bears_uncertain_ovens():
    frame = lives(np.random.default_rng(0), each=12).assign(Mode=["c"] + list("ab") * 17 + ["a"])
    data = thermlib.read_life_data(frame, columns={"mode": "Mode"}, temperature_uncertainty="1 K")
    keys = QUICK | {"use": "190 C", "requirement": SOME_LIFE}
    assert "lack_of_fit" in codes(thermlib.assess_life(data, activation_energy="0.2 eV", **keys), "critical")
    assert "mode_too_few" in codes(thermlib.assess_life(data, **keys), "critical")


def test_one_long_specimen_does_not_vouch_for_many_short_ones():
    def verdict(*lots):
        tested = thermlib.assess_qualification(list(lots), use=SERVICE, activation_energy="0.7 eV")
        return thermlib.assess_warranty(test=tested, use=SERVICE, warranty="2 years", reliability=0.99).verdict

    assert verdict(lot(1, 1200), lot(3000, 168)) == "inconclusive"
    assert verdict(lot(400, 1200)) == "pass"
    assert verdict(lot(100, 1000, failures=10)) == "fail"


def test_a_lot_with_its_own_law_is_not_pooled_even_if_the_numbers_agree():
    lots = [lot(231, 1000, name="Operating"), lot(231, 1000, name="Storage", activation_energy="0.7 eV")]
    both, one = (
        thermlib.assess_qualification(each, use="55 C", activation_energy="0.7 eV").failure_rate_fit().upper
        for each in (lots, lots[:1])
    )
    assert both == pytest.approx(2 * one)


def test_a_table_of_lots_with_a_swing_must_count_cycles():
    frame = pd.DataFrame({"Lot": ["A"], "Specimens": [77], "Duration (h)": [1000], "swing": [165], "Failures": [0]})
    with pytest.raises(InputError, match="thermal cycles"):
        quietly(thermlib.assess_qualification, frame, use={"swing": "40 K"}, laws={"swing": {"power": 2}})


def test_a_data_sheet_neither_hides_life_data_nor_stretches_without_limit():
    keys = {"use": SERVICE, "warranty": "2 years", "reliability": 0.99}
    assert thermlib.assess_warranty(failure_rate="8 FIT", **keys).verdict == "pass"
    assert thermlib.assess_warranty(failure_rate="8000 FIT", **keys).verdict == "fail"
    assert "data_not_used" in codes(thermlib.assess_warranty(MOTORETTES, failure_rate="8 FIT", **keys), "critical")
    hot = {"value": "1e7 FIT", "temperature": "300 C", "activation_energy": "1.1 eV"}
    assert "large_acceleration" in codes(thermlib.assess_warranty(failure_rate=hot, **keys), "critical")


@pytest.mark.parametrize("bench", ["125 C", "70 C", "150 C"])
def test_the_recommended_test_is_adequate_as_printed(bench):
    keys = {"use": SERVICE, "bench": bench, "activation_energy": "0.7 eV"}
    sized = thermlib.size_test(**keys)
    printed = sized.views().summary(sized)[0][1].replace(",", "").replace("\u00a0", " ")
    assert thermlib.size_test(**keys, planned_test=printed).verdict == "pass"


def test_a_plan_counts_idle_hours_at_the_temperature_of_use():
    def life(idle):
        use = {"temperature": "130 C", "life": "10 years", "operating_time": "8 h/day", "idle_temperature": idle}
        keys = {"max_temperature": "220 C", "specimens": 30, "duration": "5000 h", "simulations": 200}
        return thermlib.plan_test(MOTORETTES, use=use, **keys, **QUICK).to_json()["life_hours"]

    assert life("130 C") == pytest.approx(life("129.99 C"), rel=0.002)


def test_a_change_in_percent_is_of_the_unaged_value_even_in_ppm():
    frame = aged("Moisture (ppm)", lambda age: 100 + 50 * age)
    lives_found = [endurance(frame, end_point=each, use="200 C").materials[0].life for each in ("+50%", "150 ppm")]
    assert [each.estimate for each in lives_found] == pytest.approx([2000, 2000], rel=0.02)


def test_an_end_point_across_zero_is_doubted_on_either_side():
    frame = aged("Reflection (dB)", lambda age: -20 + 3 * age)
    assert "end_point_bare" in codes(endurance(frame, end_point="+3 dB"), "critical")
    assert "end_point_bare" not in codes(endurance(frame, end_point={"change": "+3 dB"}))


def test_endurance_doubts_an_implausible_energy_and_a_distant_index():
    steep = aged("Strength", lambda age: 100 - 50 * age, (200, 205, 210), energy=4)
    assert "activation_energy" in codes(endurance(steep, end_point="50%"), "critical")
    frame = aged("Strength", lambda age: 100 - 50 * age)
    for index, verdict in (("130 C", "pass"), ("90 C", "inconclusive")):
        assert endurance(frame, end_point="50%", requirement={"thermal_index": index}).verdict == verdict
