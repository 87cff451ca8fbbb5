import math

import numpy as np
import pytest
from helpers import INSULATIONS, REFERENCE, R, codes, lives, materials
from scipy import stats

import thermlib
from thermlib import InputError
from thermlib.questions.compare.comparison import LineComparison
from thermlib.stats.least_squares import fit_line
from thermlib.stats.mission import Mission

USE = {"temperature": "180 C"}


def two(seed=1, each=10, second=None, **both):
    rng, both = np.random.default_rng(seed), {"law": "lognormal", "sigma": 0.2, "each": each} | both
    return materials(lives(rng, **both), lives(rng, **both | (second or {})))


def test_shim_2023():
    results = thermlib.analyze(thermlib.example("insulation"), ["compare"])
    [pair] = results["compare"]["pairs"]
    found = [
        [
            row["temperature_c"],
            row["t"],
            *(math.log10(row["life_ratio"][key]) for key in ("estimate", "lower", "upper")),
        ]
        for row in pair["temperatures"]
    ]
    expected = [
        [180, 2.60406, 0.286656, 0.060382, 0.512930],
        [200, 3.52033, 0.240072, 0.099893, 0.380250],
        [225, 4.37690, 0.187101, 0.099233, 0.274970],
        [250, 2.08246, 0.139193, 0.001800, 0.276587],
    ]
    assert np.array(found) == pytest.approx(np.array(expected), abs=5e-6)
    assert pair["pooled_s"] == pytest.approx(0.116971, abs=1e-6)
    assert (results["compare"]["route"], results["verdict"]) == ("least_squares", "pass")


def test_own_temperatures_and_the_relative_index_follow_from_the_lines(analyzed):
    compare = {"own_temperatures": {"insulation 1": "200 C", "Insulation 2": "225 C"}, "rated_temperature": "180 C"}
    [pair] = analyzed(data=INSULATIONS, compare=compare)["compare"]["pairs"]
    gap = (-6.109569 + 4545.3880 / 498.15) - (-5.294153 + 4045.9841 / 473.15)
    index = 4545.3880 / (-5.294153 + 4045.9841 / 453.15 + 6.109569) - 273.15
    assert pair["own_temperatures"]["life_ratio"]["estimate"] == pytest.approx(10**gap, rel=1e-5)
    assert pair["relative_thermal_index_c"]["estimate"] == pytest.approx(index, abs=0.01)
    assert pair["relative_thermal_index_c"]["lower"] < index < pair["relative_thermal_index_c"]["upper"]


def test_the_likelihood_route_matches_r(analyzed):
    fit, expected = {"distribution": "weibull", "bounds": "wald"}, R["comparison"]
    results = analyzed(data=REFERENCE / "synthetic_mixed.csv", fit=fit, compare={"temperatures": "100 C"})["compare"]
    [pair] = results["pairs"]
    [row] = pair["temperatures"]
    tests = [pair[name]["statistic"] for name in ("same_activation_energy", "same_line", "same_scatter")]
    assert tests == pytest.approx([expected[name] for name in ("same_energy", "same_line", "same_scatter")], abs=1e-6)
    assert math.log(row["life_ratio"]["estimate"]) == pytest.approx(expected["log_ratio_at_100"], rel=1e-6)
    assert (results["route"], row["t"]) == ("likelihood", pytest.approx(expected["log_ratio_at_100"] / expected["se"]))


def test_unequal_scatter_gives_welch(analyzed):
    frame = two(second={"sigma": 0.8})
    results = analyzed(data=frame, compare={"temperatures": "200 C"})
    ratio = results["compare"]["pairs"][0]["temperatures"][0]["life_ratio"]
    variances = [
        stats.linregress(1 / (own.temp_c + 273.15) - 1 / 473.15, np.log(own.hours)).intercept_stderr ** 2
        for _, own in frame.groupby("material")
    ]
    df = sum(variances) ** 2 / sum(variance**2 / 28 for variance in variances)
    assert ratio["method"] == "Welch t"
    assert "scatter_differs" in codes(results)
    assert math.log(ratio["upper"] / ratio["estimate"]) == pytest.approx(stats.t.ppf(0.975, df) * sum(variances) ** 0.5)


def test_censored_data_with_unequal_scatter_keeps_separate_fits(analyzed):
    results = analyzed(
        data=two(second={"sigma": 0.8}, end=2500), use=USE, compare={"fraction_failed": 0.1, "margin": 0.9}
    )
    [pair] = results["compare"]["pairs"]
    truth = math.exp(0.6 * stats.norm.ppf(0.1))
    ratio = pair["temperatures"][2]["life_ratio"]
    assert not pair["pooled"]
    assert ratio["lower"] < truth < ratio["upper"]


@pytest.mark.parametrize(("ratio", "verdict"), [(1.3, "pass"), (0.8, "inconclusive"), (0.5, "fail")])
def test_the_verdict_is_against_the_margin(analyzed, ratio, verdict):
    results = analyzed(data=two(second={"ratio": ratio}), use=USE, compare={"margin": 0.8})
    needed, [reason] = results["compare"]["pairs"][0]["specimens_needed"], results["compare"]["verdicts"]
    assert results["verdict"] == verdict
    assert needed > 30 if verdict == "inconclusive" else needed is None
    assert "equal" not in reason["reason"]


def test_crossover_and_ranges(analyzed):
    results = analyzed(data=two(second={"energy": 1.2, "ratio": 1.65}, sigma=0.1), use=USE, compare={})
    [pair] = results["compare"]["pairs"]
    [(cool, until)], [(since, hot)] = pair["candidate_better_c"], pair["reference_better_c"]
    assert (cool, hot, pair["crossover_c"]) == (180, 250, pytest.approx(225.4, abs=3))
    assert until < pair["crossover_c"] < since
    edge = analyzed(data=two(second={"energy": 1.2, "ratio": 1.65}, sigma=0.1), compare={"temperatures": f"{until} C"})
    assert edge["compare"]["pairs"][0]["temperatures"][0]["life_ratio"]["lower"] == pytest.approx(1, abs=1e-4)


def test_several_candidates_share_the_error_rate(analyzed):
    results = analyzed(data=REFERENCE / "synthetic_three.csv", compare={"reference": "B", "temperatures": "200 C"})
    assert [pair["candidate"] for pair in results["compare"]["pairs"]] == ["A", "C"]
    row = results["compare"]["pairs"][0]["temperatures"][0]
    error = math.log(row["life_ratio"]["estimate"]) / row["t"]
    assert math.log(row["life_ratio"]["upper"] / row["life_ratio"]["estimate"]) == pytest.approx(
        stats.t.ppf(0.9875, 32) * error
    )


def test_the_tests_hold_their_level():
    rng, kelvin, at = np.random.default_rng(1), np.repeat([473.15, 498.15, 523.15], 5), Mission.at(453.15)
    rejected = []
    for _ in range(2000):
        lines = (fit_line(kelvin, 10 ** rng.normal(4000 / kelvin - 5, 0.1), np.ones(15, int)) for _ in range(2))
        comparison = LineComparison(*lines)
        ratio = comparison.bounded(at, at, 0.95, "two")
        tests = (*comparison.tests(0.05), comparison.same_scatter)
        rejected.append([not ratio.lower < 0 < ratio.upper, *(test.rejected for test in tests)])
    assert np.mean(rejected, axis=0) == pytest.approx(0.05, abs=0.015)


def test_messages(analyzed):
    with pytest.raises(InputError, match="only one material"):
        analyzed(data=lives(np.random.default_rng(1)), compare={})
    with pytest.raises(InputError, match=r"compare\.reference.*Did you mean 'Insulation 1'"):
        analyzed(data=INSULATIONS, compare={"reference": "Insulatoin 1"})
    with pytest.raises(InputError, match=r"use\.temperature: This is needed"):
        analyzed(data=INSULATIONS, compare={"margin": 0.8})
