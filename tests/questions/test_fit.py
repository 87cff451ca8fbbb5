import json
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import DATA, INSULATIONS, MOTORETTES, REFERENCE, K, R, codes, lives, read

import thermlib
from thermlib import InputError
from thermlib.life.thermal_index import class_needed, class_supported
from thermlib.questions.fit import details, model_report

QUICK = {"distribution": "weibull", "bounds": "likelihood"}
USE = {"temperature": "180 C"}


def required(life, **more):
    return QUICK | {"requirement": {"life": life, "reliability": 0.9}} | more


def test_class_b_example():
    results = thermlib.analyze(thermlib.example("motorettes"))
    [group] = results["fit"]["groups"]
    tests = {check["code"]: check["test"] for check in group["checks"]}
    assert (group["units"], group["failures"], group["least_squares"], results["verdict"]) == (40, 17, None, "pass")
    assert (tests["common_shape"]["statistic"], tests["common_shape"]["df"]) == (pytest.approx(7.1422, abs=1e-4), [2])
    assert (tests["lack_of_fit"]["statistic"], tests["lack_of_fit"]["df"]) == (pytest.approx(0.3572, abs=1e-4), [1])
    assert [life["fraction_failed"] for life in group["lives"]] == [0.01, 0.1, 0.5]
    assert group["lives"][1]["hours"]["method"].startswith("calibrated")
    factor = math.exp(0.837939 / K * (1 / 403.15 - 1 / 493.15))
    assert group["levels"][-1]["acceleration"]["estimate"] == pytest.approx(factor, rel=1e-5)
    assert json.loads(json.dumps(results, allow_nan=False)) == results


@pytest.mark.parametrize(("life", "verdict"), [("14000 h", "pass"), ("20000 h", "inconclusive"), ("4 years", "fail")])
def test_the_verdict_rests_on_one_sided_bounds(analyzed, life, verdict):
    """The two-sided bounds, 13,317 and 37,637 h, would call all three inconclusive."""
    assert analyzed(data=MOTORETTES, use={"temperature": "130 C"}, fit=required(life))["verdict"] == verdict


def test_shen_and_liu():
    results = thermlib.analyze(thermlib.example("vibration"))
    [group] = results["fit"]["groups"]
    temperature, vibration = (alone["coefficient"]["estimate"] for alone in group["one_at_a_time"])
    joint = group["b_kelvin"]["estimate"], -group["stresses"]["grms"]["estimate"], 1 / group["sigma"]["estimate"]
    assert (temperature / K, -vibration) == pytest.approx((5358.43, 2.704807), rel=2e-6)
    assert joint == pytest.approx((5459.50, 2.712039, 27.2319), rel=2e-6)
    assert "interaction_untestable" in codes(results)


def test_interaction_is_tested_where_the_design_allows(analyzed):
    data = {"file": REFERENCE / "synthetic_mixed.csv", "columns": {"material": "none"}}
    [group] = analyzed(data=data, fit=QUICK | {"stresses": {"volts": "power"}})["fit"]["groups"]
    assert group["interactions"][0]["test"]["statistic"] == pytest.approx(R["comparison"]["interaction"], abs=1e-6)


def test_least_squares(analyzed):
    lines = [group["least_squares"] for group in analyzed(data=INSULATIONS, fit=QUICK)["fit"]["groups"]]
    found = [line[key] for line in lines for key in ("intercept", "slope", "s")]
    assert found == pytest.approx([-5.294153, 4045.9841, 0.141429, -6.109569, 4545.3880, 0.085802], rel=1e-7, abs=1e-6)


def test_class_h(analyzed, shared_data):
    results = analyzed(data=shared_data / "nelson_class_h.csv", use=USE, fit={"distribution": "lognormal"})
    [group] = results["fit"]["groups"]
    line, index, median = group["least_squares"], group["thermal_index"], group["lives"][2]["hours"]
    assert [line[key] for key in ("intercept", "slope", "s")] == pytest.approx(
        [-3.163145, 3272.7097, 0.111066], rel=5e-6
    )
    assert [line[key]["statistic"] for key in ("bartlett", "lack_of_fit")] == pytest.approx([12.234, 3.1241], abs=5e-4)
    assert [index[key] for key in ("ti_c", "hic_k", "tc_c")] == pytest.approx([165.306, 18.426, 160.019], abs=1e-3)
    assert [median[key] for key in ("estimate", "lower", "upper")] == pytest.approx([11454.8, 9579.8, 13696.8], abs=0.1)
    assert (index["valid"], index["thermal_class"]) == (True, "155 (F)")


def test_thermal_index_follows_from_the_line(analyzed):
    fit = QUICK | {"index_time": "5000 h", "index_checks": {"coolest_life": "1000 h", "spread": 2}}
    index = analyzed(data=INSULATIONS, fit=fit)["fit"]["groups"][0]["thermal_index"]
    ti, halved = (4045.9841 / (math.log10(hours) + 5.294153) - 273.15 for hours in (5000, 2500))
    assert (index["ti_c"], index["hic_k"]) == pytest.approx((ti, halved - ti), abs=1e-3)
    assert index["tc_c"] < ti
    assert (index["valid"], index["thermal_class"]) == (True, None)


def test_thermal_classes_run_in_two_directions():
    assert (class_supported(165), class_needed(165)) == ("155 (F)", "180 (H)")
    assert (class_supported(155), class_needed(155), class_supported(89)) == ("155 (F)", "155 (F)", None)


def test_a_mission_is_the_harmonic_mean_of_lives(analyzed, motorettes):
    profile = [{"temperature": "110 C", "time": "900 h"}, {"temperature": "160 C", "time": "100 h"}]
    results = analyzed(data=MOTORETTES, use={"profile": profile, "self_heating": "10 K"}, fit=QUICK)
    cool, hot = (motorettes.life(0.1, at, method="wald").estimate for at in ("120 C", "170 C"))
    b10 = results["fit"]["groups"][0]["lives"][1]["hours"]
    assert b10["lower"] < b10["estimate"] == pytest.approx(1 / (0.9 / cool + 0.1 / hot))


def bent(frame):
    return frame.assign(hours=frame.hours * np.where(frame.temp_c == 200, 0.35, 1))


def with_outlier(frame):
    return frame.assign(hours=frame.hours * np.where(frame.index == 12, 0.02, 1))


@pytest.mark.parametrize(
    ("make", "code", "level"),
    [
        (lambda rng: bent(lives(rng, each=10, sigma=0.15)), "lack_of_fit", "critical"),
        (lambda rng: lives(rng, each=2, temperatures=[200, 250]), "few_failures", "critical"),
        (lambda rng: lives(rng, temperatures=[300, 325, 350]), "extrapolation", "critical"),
        (lambda rng: lives(rng, temperatures=[200, 205, 210], energy=4, sigma=0.1), "activation_energy", "critical"),
        (lambda rng: lives(rng, temperatures=[180, 240, 260], end=900), "extrapolation", "warning"),
        (lambda rng: with_outlier(lives(rng, each=10, sigma=0.2)), "outlier", "warning"),
        (lambda rng: lives(rng, energy=-0.5), "negative_activation_energy", "warning"),
        (
            lambda rng: pd.concat([lives(rng, [200], 12, sigma=0.1), lives(rng, [250], 12, sigma=0.9)]),
            "common_shape",
            "critical",
        ),
    ],
)
def test_each_check_finds_its_fault_and_a_critical_one_prevents_a_pass(analyzed, make, code, level):
    results = analyzed(data=make(np.random.default_rng(1)), use=USE, fit=required("0.001 h"))
    assert code in codes(results, level)
    assert level != "critical" or results["verdict"] == "inconclusive"


def test_sound_data_raises_no_alarm(analyzed):
    results = analyzed(
        data=lives(np.random.default_rng(1), each=10), use=USE, fit=required("100 h", bounds="calibrated")
    )
    assert (results["verdict"], codes(results, "warning"), codes(results, "critical")) == ("pass", set(), set())


def test_a_verdict_that_hangs_on_an_automatic_choice_is_withheld(analyzed):
    keys = {"data": MOTORETTES, "use": {"temperature": "130 C"}}
    b1 = {"bounds": "likelihood", "requirement": {"life": "1 h", "reliability": 0.9999}}
    weibull, rival = (c["life"]["lower"] for c in analyzed(**keys, fit=b1)["fit"]["groups"][0]["candidates"][:2])
    assert weibull < rival  # so a requirement between them passes only under the rival
    b1["requirement"]["life"] = f"{(weibull + rival) / 2} h"
    assert "distribution_matters" in codes(analyzed(**keys, fit=b1 | {"distribution": "loglogistic"}), "warning")


def test_cycles_stay_cycles(analyzed):
    frame = pd.read_csv(MOTORETTES).rename(columns={"hours": "cycles"})
    [group] = analyzed(data=frame, use={"temperature": "130 C"}, fit=required("9000 cycles"))["fit"]["groups"]
    assert (group["life_unit"], group["thermal_index"]) == ("cycles", None)
    with pytest.raises(InputError, match="both in cycles"):
        analyzed(data=frame, use=USE, fit=required("9000 h"))


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (USE, "level of 'grms' in service is needed"),
        (USE | {"stresses": {"grm": 3}}, "Did you mean 'grms'"),
        (USE | {"stresses": {"grms": 0}}, "above zero"),
        (USE | {"stresses": {"grms": "3 kV"}}, "column's own unit"),
    ],
)
def test_use_conditions_must_cover_the_model(analyzed, use, message):
    with pytest.raises(InputError, match=message):
        analyzed(data=DATA / "temperature_vibration.csv", use=use, fit={"stresses": {"grms": "power"}})


def test_the_python_interface_refuses_what_it_would_have_to_guess(motorettes):
    with pytest.raises(InputError, match="Choose one"):
        thermlib.fit_life(read(INSULATIONS))
    with pytest.raises(InputError, match="no unit"):
        motorettes.life(0.1, temperature=130)
    with pytest.raises(InputError, match="write 10%"):
        motorettes.life(10, temperature="130 C")
    with pytest.raises(InputError, match="Did you mean 'weibull'"):
        thermlib.fit_life(motorettes.data, "wiebull")


def test_each_level_alone_and_standard_errors():
    """For complete lognormal data, both have closed forms."""
    frame = lives(np.random.default_rng(0), law="lognormal", each=8)
    result = thermlib.assess_life(frame, distribution="lognormal", bounds="wald")
    logs = np.log(frame.hours).groupby(frame.temp_c)
    own = details.own_fits(result).to_frame().replace(",", "", regex=True).astype(float)
    assert own["Own median (h)"].tolist() == pytest.approx(np.exp(logs.mean()).tolist(), rel=0.005)
    assert own["Own σ"].tolist() == pytest.approx(logs.std(ddof=0).tolist(), rel=0.005)
    errors = model_report.parameters(result).to_frame().set_index("Parameter")["Standard error"]
    x = 1 / (8.617333262e-5 * (frame.temp_c + 273.15))
    assert float(errors["Activation energy (eV)"]) == pytest.approx(
        result.fits[0].sigma / np.sqrt(len(x) * x.var(ddof=0)), rel=0.005
    )


def test_the_test_of_lots_is_the_analysis_of_covariance():
    frame = lives(np.random.default_rng(1), law="lognormal", each=6).assign(Lot=list("abc") * 6)
    frame["hours"] *= frame.Lot.map({"a": 1, "b": 1, "c": 1.8})
    result = thermlib.assess_life(read(frame, columns={"lot": "Lot"}), distribution="lognormal", bounds="wald")
    narrow, wide = (smf.ols(f"np.log(hours) ~ I(1 / (temp_c + 273.15)){more}", frame).fit() for more in ("", " + Lot"))
    assert result.groups[0].lots.p_value == pytest.approx(wide.compare_f_test(narrow)[1])
    assert "lots_differ" in {finding.code for finding in result.findings}
