"""Failure modes, steps, prior knowledge and a bent line, against published values, closed forms and identities."""

import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, DATA, REFERENCE, K, codes, lives, read
from scipy import integrate, optimize, stats

import thermlib
from thermlib.inputs.modes import mode_names
from thermlib.life.bend import coolest_levels, two_processes

MODE = {"mode": "mode"}
TWO_PROCESSES = REFERENCE / "synthetic_two_processes.csv"


def two_modes(rng, each=15):
    hot, cool = lives(rng, each=each, energy=1.1, ratio=3), lives(rng, each=each, energy=0.5)
    return hot.assign(hours=np.minimum(hot.hours, cool.hours), mode=np.where(hot.hours < cool.hours, "hot", "cool"))


def test_a_row_for_each_unit_and_mode(shared_data):
    fit = thermlib.fit_life(read(shared_data / "class_h_modes.csv", columns=MODE), "lognormal")
    found = {name: (mode.activation_energy_ev, mode.sigma) for name, mode in fit.modes.items()}
    expected = {"turn": (0.520763, 0.278782), "phase": (0.533222, 0.443041), "ground": (0.917616, 0.486095)}
    assert found == {name: pytest.approx(pair, rel=1e-5) for name, pair in expected.items()}
    median = fit.life(0.5, "180 C", method="wald")
    assert (median.estimate, median.lower, median.upper) == pytest.approx((9413.2, 7914.6, 11195.6), rel=1e-4)
    assert fit.life(0.1, "180 C").estimate == pytest.approx(6648.2, rel=1e-4)
    assert fit.without("turn").life(0.5, "180 C").estimate == pytest.approx(16853.5, rel=1e-4)
    assert fit.shares("180 C") == pytest.approx({"turn": 0.863, "phase": 0.128, "ground": 0.009}, abs=1e-3)


def test_first_failures_with_ties(shared_data):
    fit = thermlib.fit_life(read(shared_data / "class_h_first_failure.csv", columns=MODE), "lognormal")
    assert fit.modes["phase"].activation_energy_ev == pytest.approx(0.604177, rel=1e-5)
    assert fit.life([0.1, 0.5], "180 C").estimate.tolist() == pytest.approx([7752.2, 10394.7], rel=1e-4)


def test_modes_at_one_condition(shared_data):
    fit = thermlib.fit_life(read(shared_data / "device_g_modes.csv", columns=MODE), "weibull")
    assert [fit.modes[name].life(0.1).estimate for name in ("surge", "wearout")] == pytest.approx(
        [15710, 202600], rel=1e-4
    )


def test_the_product_survives_only_if_it_survives_each_mode():
    frame = two_modes(np.random.default_rng(1))
    fit = thermlib.fit_life(read(frame, columns=MODE), "weibull")
    alone = [
        thermlib.fit_life(
            frame.assign(status=np.where(frame["mode"] == name, "F", "S")).drop(columns="mode"), "weibull"
        )
        for name in ("hot", "cool")
    ]

    def surviving(hours):
        return math.prod(each.reliability(f"{hours} h", "215 C", method="wald").estimate for each in alone)

    b10 = fit.life(0.1, "215 C")
    assert surviving(b10.estimate) == pytest.approx(0.9)
    assert b10.lower <= min(mode.life(0.1, "215 C").lower for mode in fit.modes.values()) * 1.01
    assert fit.mean_life("215 C", method="wald").estimate == pytest.approx(
        integrate.quad(surviving, 1e-3, 6000)[0], rel=1e-3
    )
    assert fit.reliability(f"{b10.lower} h", "215 C").lower == pytest.approx(0.9, abs=0.003)


def test_the_mode_that_governs_in_use_is_named_and_judged():
    result = thermlib.load_campaign(thermlib.example("modes")).result("fit")
    [group] = result.to_json()["groups"]
    assert ([mode["name"] for mode in group["modes"]], group["governing_mode"]) == (
        ["Wire bond", "Die attach"],
        "Die attach",
    )
    assert "mode_changes" in codes(result, "warning")
    assert 130 < group["crossovers"][0]["temperature_c"] < 160


def test_a_mode_with_one_failure_stays_in_the_system():
    frame = lives(np.random.default_rng(2), each=10).assign(mode="wear")
    frame.loc[3, "mode"] = "crack"
    result = thermlib.assess_life(
        read(frame, columns=MODE), use="190 C", requirement={"life": "10 h", "reliability": 0.9}
    )
    assert result.verdict == "inconclusive"
    assert codes(result, "critical") >= {"mode_too_few"}
    assert result.systems[0].shares["crack"] > 0


def test_a_mode_designed_out_is_said_to_be():
    data = read(two_modes(np.random.default_rng(3)), columns=MODE)
    result = thermlib.assess_life(data, use="180 C", designed_out="Cool", distribution="weibull")
    assert "designed_out" in codes(result, "warning")
    assert result.products[0].lives[0.5].estimate == pytest.approx(result.groups[0].lives[0.5].estimate)
    with pytest.raises(thermlib.InputError, match=r"no failure mode named 'col'.*cool"):
        thermlib.assess_life(data, designed_out="col")


def test_other_questions_judge_each_mode_or_refuse():
    frame = two_modes(np.random.default_rng(4))
    data, use = read(frame, columns=MODE), {"temperature": "180 C", "life": "1000 h"}
    sized = thermlib.size_test(data, use=use, bench="240 C", activation_energy="fit")
    assert "cool" in " ".join(each.message for each in sized.findings if each.code == "material_chosen")
    with pytest.raises(thermlib.InputError, match="several failure modes"):
        thermlib.assess_warranty(data, use=use, warranty="1000 h", specimens=5)
    with pytest.raises(thermlib.InputError, match="several failure modes"):
        thermlib.compare_materials(read(frame.assign(material=["A", "B", "A"] * 15), columns=MODE), use="180 C")
    assert "columns: {mode" in " ".join(each.message for each in read(frame).findings)


def test_a_voltage_step_test(shared_data):
    steps = shared_data / "reliasoft_voltage_step_profile.csv"
    data = read(shared_data / "reliasoft_voltage_step.csv", steps=steps, stresses=["volts"])
    fit = thermlib.fit_life(data, "weibull", stresses={"volts": "power"})
    found = (
        fit.life(0.1, stresses={"volts": 2}).estimate,
        1 / fit.sigma,
        -fit.parameter("volts").estimate,
        fit.log_likelihood,
    )
    assert found == pytest.approx((507.9438, 2.678288, 3.998468, -48.888821), rel=1e-5)


def test_a_temperature_step_test(shared_data):
    data = read(shared_data / "solar_lighting_step.csv", steps=shared_data / "solar_lighting_step_profile.csv")
    fit, other = thermlib.fit_life(data, "weibull"), thermlib.fit_life(data, "lognormal")
    assert (fit.activation_energy_ev, 1 / fit.sigma, fit.log_likelihood) == pytest.approx(
        (0.361849, 1.181213, -198.638711), rel=1e-5
    )
    assert (other.activation_energy_ev, other.sigma) == pytest.approx((0.465216, 1.280667), rel=1e-5)
    b10 = fit.life(0.1, "293 K", method="likelihood")
    assert (b10.estimate, b10.lower, b10.upper) == pytest.approx((112.978, 41.94, 202.10), rel=2e-4)
    assert {"shape_and_energy", "lack_of_fit"} <= codes(thermlib.assess_life(fit), "warning")


def test_exponential_lives_in_two_steps_have_a_closed_form():
    """Each step's mean life is its total time on test over its failures."""
    hours = np.array([40, 90, 170, 260, 300, 310, 325, 340, 370, 390.0])
    steps = [{"until": "300 h", "temperature": "100 C"}, {"temperature": "140 C"}]
    fit = thermlib.fit_life(read(pd.DataFrame({"hours": hours, "status": "F"}), steps=steps), "exponential")
    expected = np.minimum(hours, 300).sum() / 5, np.maximum(hours - 300, 0).sum() / 5
    assert fit.mean_life(["100 C", "140 C"]).estimate.tolist() == pytest.approx(expected, rel=1e-5)


def test_steps_that_change_nothing_give_the_constant_fit():
    frame = lives(np.random.default_rng(5), end=1800)
    steps = {"P": [{"until": "300 h", "temperature": "225 C"}, {"temperature": "225 C"}]}
    mixed = frame.assign(profile=np.where(frame.temp_c == 225, "P", ""))
    plain, stepped = thermlib.fit_life(frame, "weibull"), thermlib.fit_life(read(mixed, steps=steps), "weibull")
    assert stepped.regression.parameters == pytest.approx(plain.regression.parameters, rel=1e-5)
    ends = [astuple(each.life(0.1, "180 C", method="likelihood"))[:3] for each in (plain, stepped)]
    assert ends[1] == pytest.approx(ends[0], rel=1e-3)


def test_a_ramp_against_direct_integration():
    hours = np.array([520, 610, 655, 700, 730, 770, 800, 845, 900.0])
    data = read(
        pd.DataFrame({"hours": hours, "status": "F"}), steps=[{"until": "1000 h", "from": "80 C", "to": "180 C"}]
    )
    fit = thermlib.fit_life(data, "lognormal", activation_energy="0.7 eV")
    ages = [
        integrate.quad(lambda t: math.exp(0.7 / K * (1 / 373.15 - 1 / (353.15 + t / 10))), 0, end)[0] for end in hours
    ]
    assert fit.life(0.5, "100 C").estimate == pytest.approx(stats.gmean(ages), rel=1e-3)
    assert fit.sigma == pytest.approx(np.log(ages).std(), rel=1e-3)


def test_an_oven_that_broke_down_over_a_weekend(tmp_path):
    clock = pd.date_range("2025-03-03", periods=1001, freq="h")
    log = pd.DataFrame(
        {"Time": clock, "Temperature (C)": np.where((clock >= "2025-03-08") & (clock < "2025-03-11"), 20, 200)}
    )
    log.to_csv(tmp_path / "oven.csv", index=False)
    frame = pd.DataFrame({"hours": [300, 380, 450, 520, 600, 750], "status": "F"})
    fit = thermlib.fit_life(read(frame, steps=tmp_path / "oven.csv"), "lognormal", activation_energy="1 eV")
    assert fit.life(0.5, "200 C").estimate == pytest.approx(stats.gmean(frame.hours - 72), rel=5e-3)


def test_a_step_test_without_its_steps_is_critical():
    assert "steps_not_given" in codes(thermlib.analyze(CASES / "step_stress" / "campaign.yaml"), "critical")
    assert "steps_not_given" not in codes(thermlib.assess_life(lives(np.random.default_rng(6))))


@pytest.mark.parametrize(
    ("file", "use", "prior", "energy", "b1"),
    [
        (
            "ic_device_without_300c.csv",
            "100 C",
            (0.875, 0.029117),
            (0.8751, 0.8180, 0.9321),
            (1.408e6, 3.665e5, 3.228e6),
        ),
        ("meeker_device_a.csv", "10 C", (0.7, 0.05), (0.6853, 0.5996, 0.7740), (26482, 14719, 45317)),
    ],
)
def test_posteriors(shared_data, file, use, prior, energy, b1):
    known = {"mean": f"{prior[0]} eV", "sd": f"{prior[1]} eV"}
    fit = thermlib.fit_life(read(shared_data / file), "lognormal", activation_energy=known)
    for found, expected in ((fit.parameter("activation_energy_ev"), energy), (fit.life(0.01, use), b1)):
        assert (found.estimate, found.lower, found.upper) == pytest.approx(expected, rel=0.012)
        assert found.method == "credible"


def test_one_oven_with_a_prior_has_a_known_posterior():
    """The median's log is Student's t at the oven, plus a normal for the way to use."""
    frame = lives(np.random.default_rng(7), (200,), 8, law="lognormal")
    keys = {"activation_energy": {"mean": "0.8 eV", "sd": "0.1 eV"}, "distribution": "lognormal"}
    result = thermlib.assess_life(frame, use="170 C", requirement={"life": "100 h", "reliability": 0.5}, **keys)
    logs, way = np.log(frame.hours), (1 / 443.15 - 1 / 473.15) / K
    oven, energy = stats.t(7, logs.mean(), logs.sem()), stats.norm.ppf((np.arange(2000) + 0.5) / 2000, 0.8, 0.1)
    expected = optimize.brentq(lambda x: oven.cdf(x - energy * way).mean() - 0.05, 0, 20)
    assert result.verdicts[0].shown == pytest.approx(math.exp(expected), rel=5e-3)
    assert "95% credibility" in result.verdicts[0].reason


def test_a_prior_that_conflicts_with_the_data_is_critical():
    frame = lives(np.random.default_rng(8), each=10)
    found = [
        codes(
            thermlib.assess_life(frame, activation_energy={"mean": mean, "sd": "0.05 eV"}, distribution="weibull"),
            "critical",
        )
        for mean in ("0.8 eV", "1.3 eV")
    ]
    assert found == [set(), {"prior_conflict"}]


def test_two_processes_and_the_coolest_levels():
    fit = thermlib.fit_life(read(TWO_PROCESSES), "lognormal")
    both = two_processes(fit)
    assert [each.estimate for each in both.energies(0.95, "wald")] == pytest.approx([0.474018, 1.16238], rel=1e-4)
    assert (both.crossover - 273.15, both.log_likelihood) == pytest.approx((88.13, -283.72302), abs=0.01)
    medians = [each.life(0.5, "25 C").estimate for each in (both, fit)]
    assert medians == pytest.approx([140905, 574535], rel=1e-4)
    cool = coolest_levels(fit)
    slope = np.polyfit(1 / (K * cool.data.kelvin), np.log(cool.data.lower), 1)[0]
    assert cool.activation_energy_ev == pytest.approx(slope)


@pytest.mark.parametrize("energy", [None, {"mean": "0.8 eV", "sd": "0.1 eV"}, "0.83 eV"])
def test_the_most_cautious_route_is_judged(energy):
    """The true median is 116,733 h. The straight line would show three times that."""
    keys = {"use": "25 C", "distribution": "lognormal", "requirement": {"life": "300000 h", "reliability": 0.5}}
    result = thermlib.assess_life(read(TWO_PROCESSES), activation_energy=energy, **keys).accepting(
        {"lack_of_fit": "Known"}
    )
    routes = result.to_json()["groups"][0]["bend"]
    assert routes[0]["key_life"]["lower"] > 300000 > 116733 > result.verdicts[0].shown
    assert result.verdicts[0].shown == min(route["key_life"]["lower"] for route in routes)
    assert result.verdict != "pass"


def test_each_has_its_figure():
    known = {"mean": "0.8 eV", "sd": "0.1 eV"}
    results = {
        "modes": thermlib.load_campaign(thermlib.example("modes")).result("fit"),
        "steps": thermlib.load_campaign(thermlib.example("steps")).result("fit"),
        "prior": thermlib.assess_life(DATA / "class_b_motorettes.csv", activation_energy=known, distribution="weibull"),
        "bend": thermlib.assess_life(read(TWO_PROCESSES), use="25 C", distribution="lognormal"),
    }
    legends = {
        kind: [text.get_text() for text in result.plot(kind).get_legend().texts] for kind, result in results.items()
    }
    assert {"Die attach", "All modes"} <= set(legends["modes"]) and {"Slow", "Fast", "Failed"} <= set(legends["steps"])
    assert "Two processes" in legends["bend"] and len(legends["prior"]) == 2


@pytest.mark.parametrize(
    ("cells", "modes"),
    [
        (["Wear and tear", "Crack, solder", "crack, Solder"], ["Crack, solder", "Wear and tear"]),
        (["a", "b", "a/b"], ["a", "b"]),
        (["a", "a + b", "A"], ["a", "b"]),
    ],
)
def test_names_are_told_from_ties(cells, modes):
    assert mode_names(read(lives(np.random.default_rng(9)).assign(mode=cells * 5), columns=MODE)) == modes


def test_a_gap_in_an_ovens_log_is_critical_until_it_is_settled():
    log = pd.DataFrame({"Time (h)": np.delete(np.arange(1000), np.s_[100:210]), "Temperature (C)": 200})
    frame = pd.DataFrame({"hours": [300, 380, 450], "status": "F"})
    assert "max_gap: 111 h" in read(frame, steps=log).findings[0].message
    found = [codes(read(frame, steps={"file": log, **more}), "critical") for more in ({}, {"max_gap": "111 h"})]
    assert found == [{"logger_gaps"}, set()]


def test_a_step_test_that_may_be_misread_is_not_failed():
    required = {"life": "1e9 h", "reliability": 0.9}
    assert (
        thermlib.assess_life(
            read(CASES / "step_stress" / "data.csv"), use="20 C", requirement=required, bounds="wald"
        ).verdict
        == "inconclusive"
    )
    with pytest.raises(thermlib.InputError, match="from the start of the test"):
        read(pd.DataFrame({"Hours in step": [5, 9], "Status": "F"}), steps=[{"temperature": "100 C"}])
