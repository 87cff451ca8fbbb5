import math

import numpy as np
import pytest
from helpers import INSULATIONS, MOTORETTES, K, codes, lives, read
from scipy import stats

import thermlib
from thermlib import InputError
from thermlib.questions.warranty_risk.futures import Futures, locations, parameter_draws

SENSOR = thermlib.load_campaign(thermlib.example("sensor")).values
USE = {"temperature": "40 C", "life": "10 years", "operating_time": "8000 h"}
BENCH = {"activation_energy": "0.7 eV", "bench": "85 C"}
FLEET = {"warranty": "5 years", "reliability": 0.9, "fleet": 1000, "cost_per_claim": "$50"}
MOTOR_USE = {"temperature": "130 C", "life": "10 years", "operating_time": "30000 h"}


def test_the_sensor_case(analyzed):
    results = analyzed(**SENSOR)
    sized, scenarios = (
        results["probabilistic_af"],
        {each["name"]: each for each in results["warranty_risk"]["scenarios"]},
    )
    assert list(sized["test_hours"].values()) == pytest.approx([697.41, 908.15, 708.18, 994.78], abs=0.006)
    assert sized["coverage"]["published"] == pytest.approx(0.736, abs=5e-4)
    assert scenarios["target"]["warranty_fraction"] == pytest.approx(0.0020496, abs=1e-7)
    assert scenarios["target"]["eta_years"] == pytest.approx(66.231, abs=1e-3)
    assert scenarios["constant"]["warranty_fraction"] == pytest.approx(0.0034727, rel=1e-4)  # from rounded hours
    assert scenarios["planned"]["absolute_if_anchor"]["reliability"] == pytest.approx(0.92250, abs=1e-5)
    assert scenarios["at_confidence"]["absolute"]["reliability"] == pytest.approx(0.76472, abs=1e-5)
    assert (results["verdict"], codes(results)) == ("inconclusive", {"target_not_demonstrated", "idle_hours"})
    assert [(each["verdict"], each["basis"]) for each in results["requirements"]] == [
        ("pass", "planned"),
        ("inconclusive", "planned"),
    ]


@pytest.mark.parametrize(("confidence", "hours"), [(0.9, 1220.19), ("95%", 1464.53)])
def test_other_confidences(analyzed, confidence, hours):
    results = analyzed(**SENSOR | {"confidence": confidence})
    assert results["probabilistic_af"]["test_hours"]["at_confidence"] == pytest.approx(hours, abs=0.01)


@pytest.mark.parametrize(("planned", "verdict"), [("995 h", "pass"), ("908 h", "inconclusive"), ("400 h", "fail")])
def test_the_verdict_on_a_planned_test(analyzed, planned, verdict):
    section = SENSOR["probabilistic_af"] | {"planned_test": planned}
    assert analyzed(**SENSOR | {"probabilistic_af": section})["probabilistic_af"]["verdict"] == verdict


def test_with_nothing_uncertain_the_methods_agree(analyzed):
    results = analyzed(use=USE, probabilistic_af=BENCH | {"activation_energy": "67.5397 kJ/mol"})
    expected = 8000 / math.exp(0.7 / K * (1 / 313.15 - 1 / 358.15))
    assert list(results["probabilistic_af"]["test_hours"].values()) == pytest.approx([expected] * 4, rel=1e-5)


def test_an_offset_lengthens_the_test_and_a_fluctuation_does_not(analyzed):
    def hours(**bench):
        section = BENCH | {"bench": {"temperature": "85 C"} | bench}
        return analyzed(use=USE, probabilistic_af=section)["probabilistic_af"]["test_hours"]["at_confidence"]

    assert hours(fluctuation="3 K") < hours()
    assert hours(offset="3 K") == pytest.approx(hours(temperature="82.3 C"), rel=1e-5)


def test_the_energy_and_its_uncertainty_come_from_the_fit(analyzed):
    section = {"activation_energy": "fit", "bench": "200 C"}
    results = analyzed(data=INSULATIONS, use=MOTOR_USE, fit={"distribution": "lognormal"}, probabilistic_af=section)
    energy = thermlib.fit_life(read(INSULATIONS), "lognormal", material="Insulation 1").parameter(
        "activation_energy_ev", sided="lower"
    )
    expected = 30000 / math.exp(energy.lower / K * (1 / 403.15 - 1 / 473.15))
    assert results["probabilistic_af"]["test_hours"]["at_confidence"] == pytest.approx(expected, rel=1e-4)
    assert "material_chosen" in codes(results)


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"probabilistic_af": BENCH | {"bench": "30 C"}}, "bench_cooler_than_use"),
        ({"probabilistic_af": BENCH | {"activation_energy": {"mean": "0.7 eV", "sd": "0.3 eV"}}}, "energy_truncated"),
        ({"use": {"profile": [{"from": "20 C", "to": "60 C", "time": "1 year"}]}}, "published_short"),
        ({"use": {"profile": [{"from": "20 C", "to": "95 C", "time": "1 year"}]}}, "mission_hotter_than_bench"),
        (
            {
                "probabilistic_af": (
                    BENCH
                    | {"activation_energy": {"mean": "1 eV", "sd": "0.29 eV"}}
                    | {"bench": {"temperature": "300 C", "fluctuation": "0.1 K"}}
                )
            },
            "published_refused",
        ),
        (
            {"warranty_risk": {"warranty": "12 years", "reliability": 0.9, "weibull_shape": 2}},
            "warranty_longer_than_life",
        ),
    ],
)
def test_warnings(analyzed, keys, code):
    assert code in codes(analyzed(**{"use": USE, "probabilistic_af": BENCH} | keys), "warning")


def test_the_missing_quantity_of_a_demonstration_is_solved(analyzed):
    def test(**given):
        section = {"warranty": "2 years", "weibull_shape": 2, "acceleration_factor": 8} | given
        return analyzed(use={"life": "10 years", "operating_time": "8000 h"}, confidence=0.8, warranty_risk=section)[
            "warranty_risk"
        ]["demonstration"]

    assert test(reliability=0.95)["specimens"] == 32
    assert test(specimens=6)["reliability"] == pytest.approx(0.76472, abs=1e-5)
    assert test(specimens=6, reliability=0.95)["hours_needed"] == pytest.approx(2286.82, abs=0.01)
    with pytest.raises(InputError, match=r"use\.life"):
        analyzed(use={"temperature": "40 C"}, warranty_risk=FLEET)


def test_the_forecast_keeps_calendar_and_operating_time_apart(analyzed, motorettes):
    section = FLEET | {"budget": "1000 $", "shipments": {"period": "2 years", "units": [600, 400]}}
    fit = {"distribution": "weibull", "bounds": "likelihood"}
    results = analyzed(data=MOTORETTES, use=MOTOR_USE, fit=fit, warranty_risk=section)
    forecast = results["warranty_risk"]["forecast"]
    assert forecast["warranty_operating_hours"] == 15000
    assert forecast["claims_at_best_estimate"] == pytest.approx(
        1000 * (1 - motorettes.reliability("15000 h", "130 C").estimate)
    )
    assert sum(period["estimate"] for period in forecast["claims_by_period"]) == pytest.approx(
        forecast["claims"]["estimate"]
    )
    assert len(forecast["claims_by_period"]) == 4
    assert (
        forecast["claims"]["lower"]
        < forecast["claims_at_best_estimate"]
        < forecast["reserve_claims"]
        < forecast["claims"]["upper"]
    )
    assert (forecast["reserve"], results["verdict"]) == (50 * forecast["reserve_claims"], "inconclusive")
    doubtful = analyzed(
        data=MOTORETTES, use=MOTOR_USE, fit=fit, warranty_risk=FLEET | {"temperature_uncertainty": "5 K"}
    )
    assert doubtful["warranty_risk"]["forecast"]["reserve_claims"] > forecast["reserve_claims"]


@pytest.mark.slow
def test_the_prediction_interval_covers():
    rng, held = np.random.default_rng(1), []
    truth = stats.weibull_min(1 / 0.35, scale=2000 * math.exp(0.8 / K * (1 / 453.15 - 1 / 473.15))).cdf(2000)
    for _ in range(400):
        fit = thermlib.fit_life(read(lives(rng)), "weibull")
        drawn = parameter_draws(fit, 1000, rng)
        futures = Futures(fit.regression.distribution, locations(fit.condition("180 C"), drawn[:, :-1]), drawn[:, -1])
        low, high = np.quantile(rng.binomial(5000, futures.failed_by(2000)), [0.05, 0.95])
        held.append(low <= rng.binomial(5000, truth) <= high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.035)
