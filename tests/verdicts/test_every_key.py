"""Each key of each section, changed in turn, must change a number or raise a finding."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, MOTORETTES, REFERENCE, lives, materials

import thermlib
from thermlib.campaign.questions import QUESTIONS
from thermlib.campaign.values import merged
from thermlib.inputs.settings.data import DegradationSettings
from thermlib.inputs.settings.use import UseSettings
from thermlib.inputs.settings.validation import keys_of

RNG = np.random.default_rng(3)
TWO = materials(lives(RNG, each=4), lives(RNG, each=4, ratio=1.5)).assign(volts=np.tile([5, 9], 12))
SEALS = pd.read_csv(DATA / "synthetic_seals.csv", comment="#")
REQUIRED = {"life": "1000 h", "reliability": 0.9}
USE = {"temperature": "170 C", "life": "1 year", "operating_time": "1000 h"}
QUICK = {"distribution": "weibull", "bounds": "wald"}
LIVES = {"data": {"file": TWO}, "use": USE, "fit": QUICK}
PLAN = {"max_temperature": "250 C", "specimens": 30, "duration": "2000 h", "simulations": 200}
GUESS = {
    "distribution": "weibull",
    "shape": 3,
    "activation_energy": "0.8 eV",
    "median_life": "300 h",
    "temperature": "250 C",
}
TEST = {
    "warranty": "6 months",
    "reliability": 0.9,
    "specimens": 9,
    "fleet": 5000,
    "cost_per_claim": "9 EUR",
    "simulations": 1000,
}

LOT = {"specimens": 20, "duration": "500 h", "temperature": "200 C", "failures": 0}

CAMPAIGNS = {
    "fit": LIVES | {"fit": QUICK | {"requirement": REQUIRED}},
    "compare": LIVES | {"compare": {"margin": 0.8}},
    "profile": {"data": {"file": REFERENCE / "synthetic_three.csv"}, "profile": {"simulations": 100}},
    "endurance": {
        "use": USE | {"temperature": "120 C"},
        "endurance": {
            "file": SEALS,
            "property": "elongation",
            "end_point": "50%",
            "shape": "sigmoid",
            "requirement": {"life": "1000 h"},
        },
    },
    "probabilistic_af": LIVES | {"probabilistic_af": {"activation_energy": "fit", "bench": "220 C"}},
    "probabilistic_af alone": {"use": USE, "probabilistic_af": {"activation_energy": "0.7 eV", "bench": "220 C"}},
    "qualification": {"use": USE, "qualification": {"activation_energy": "0.7 eV", "lots": [LOT]}},
    "warranty_risk": LIVES | {"warranty_risk": TEST},
    "warranty_risk alone": {
        "use": {"life": "1 year"},
        "warranty_risk": TEST | {"weibull_shape": 2, "simulations": None},
    },
    "test_plan": LIVES | {"test_plan": PLAN},
    "test_plan alone": {"use": {"temperature": "170 C"}, "test_plan": PLAN | {"planning_values": GUESS}},
}
CHANGES = {
    "fit": {
        "distribution": {"distribution": "lognormal"},
        "model": {"model": "eyring"},
        "activation_energy": {"activation_energy": "0.7 eV"},
        "bounds": {"bounds": "likelihood"},
        "designed_out": {"designed_out": "crack"},
        "requirement": {"requirement": {"reliability": 0.99}},
        "index_time": {"index_time": "5000 h"},
        "index_checks": {"index_checks": {"temperatures": 4}},
        "stresses": {"stresses": {"volts": "power"}},
    },
    "compare": {
        "reference": {"reference": "B"},
        "temperatures": {"temperatures": ["190 C"]},
        "own_temperatures": {"own_temperatures": {"A": "190 C", "B": "200 C"}},
        "margin": {"margin": 3},
        "fraction_failed": {"fraction_failed": 0.1},
        "rated_temperature": {"rated_temperature": "180 C"},
    },
    "profile": {
        "pairing": {"pairing": "set"},
        "temperatures": {"temperatures": ["200 C", "250 C"]},
        "simulations": {"simulations": 101},
    },
    "endurance": {
        "end_point": {"end_point": "60%"},
        "index_time": {"index_time": "5000 h"},
        "index_checks": {"index_checks": {"temperatures": 9}},
        "degree": {"degree": 2},
        "unaged": {"unaged": 300},
        "stresses": {"stresses": {"volts": "power"}},
        "activation_energy": {"activation_energy": "0.9 eV"},
        "distribution": {"distribution": "lognormal"},
        "dropouts": {"dropouts": "withdrawn"},
        "light_source": {"light_source": True},
        "shape": {"shape": "exponential"},
        "requirement": {"requirement": {"thermal_index": "100 C"}},
        "reference": {"reference": "Compound A", "rated_temperature": "120 C"},
        "rated_temperature": {"reference": "Compound B", "rated_temperature": "110 C"},
        "temperature_uncertainty": {"temperature_uncertainty": "1 K"},
    },
    "probabilistic_af": {
        "activation_energy": {"activation_energy": "0.6 eV"},
        "q10": {"q10": 2},
        "laws": {"laws": {"volts": {"power": 2}}},
        "bench": {"bench": {"offset": "2 K"}},
        "planned_test": {"planned_test": "100 h"},
        "material": {"material": "A"},
    },
    "qualification": {
        "activation_energy": {"activation_energy": "0.6 eV"},
        "q10": {"q10": 2},
        "laws": {"laws": {"volts": {"power": 2}}},
        "lots": {"lots": [LOT, LOT]},
        "requirement": {"requirement": {"failure_rate": "100 FIT"}},
        "weibull_shape": {"weibull_shape": 2},
        "fleet": {"fleet": 9000},
        "material": {"material": "A"},
    },
    "warranty_risk": {
        "warranty": {"warranty": "1 year"},
        "failure_rate": {"failure_rate": "8 FIT", "specimens": None},
        "reliability": {"reliability": 0.95},
        "weibull_shape": {"weibull_shape": 3},
        "specimens": {"specimens": 20},
        "failures_allowed": {"failures_allowed": 1},
        "test_duration": {"test_duration": "3000 h"},
        "acceleration_factor": {"acceleration_factor": 5},
        "fleet": {"fleet": 9000},
        "cost_per_claim": {"cost_per_claim": "20 EUR"},
        "budget": {"budget": "100 EUR"},
        "shipments": {"shipments": {"period": "3 months", "units": [2000, 3000]}},
        "temperature_uncertainty": {"temperature_uncertainty": "5 K"},
        "usage_uncertainty": {"usage_uncertainty": 0.3},
        "material": {"material": "B"},
        "simulations": {"simulations": 1100},
    },
    "test_plan": {
        "planning_values": {"planning_values": GUESS | {"shape": 2}},
        "max_temperature": {"max_temperature": "240 C"},
        "specimens": {"specimens": 40},
        "duration": {"duration": "3000 h"},
        "fraction_failed": {"fraction_failed": 0.01},
        "plan": {"plan": [{"temperature": "200 C", "specimens": 15}, {"temperature": "250 C", "specimens": 15}]},
        "requirement": {"requirement": REQUIRED},
        "precision": {"precision": 3},
        "choose": {"choose": "optimal"},
        "material": {"material": "B"},
        "simulations": {"simulations": 210},
    },
}
USE_CHANGES = {
    "temperature": {"temperature": "110 C"},
    "profile": {"profile": [{"from": "100 C", "to": "130 C", "share": 1}]},
    "self_heating": {"self_heating": "5 K"},
    "stresses": {"stresses": {"volts": 5}},
    "swing": {"swing": "40 K"},
    "frequency": {"frequency": "2/day"},
    "life": {"life": "20 years", "operating_time": None},
    "operating_time": {"operating_time": "5000 h"},
    "profile_period": {
        "profile": [{"temperature": "170 C", "time": "9 h"}],
        "profile_period": "1 day",
        "operating_time": None,
    },
    "idle_temperature": {
        "idle_temperature": "100 C",
        "temperature": "170 C",
        "life": "1 year",
        "operating_time": "1000 h",
    },
}


def outcome(campaign, section):
    """The section's numbers and every finding; or the refusal, which also answers for a key."""
    try:
        results = thermlib.analyze(campaign, [section])
    except thermlib.InputError as error:
        return str(error)
    return results[section], results["findings"]


@cache
def unchanged(name):
    found = outcome(merged({}, CAMPAIGNS[name]), name.split()[0])
    assert not isinstance(found, str), found
    return found


def test_no_key_is_left_out_here():
    for section, question in QUESTIONS.items():  # a file's keys are tested with the readers
        assert (
            CHANGES[section].keys()
            == {key.strip() for key in keys_of(question.settings)} - keys_of(DegradationSettings).keys()
        )
    assert USE_CHANGES.keys() == {key.strip() for key in keys_of(UseSettings)}


@pytest.mark.parametrize("name", CAMPAIGNS)
def test_each_key_of_the_section(name):
    section = name.split()[0]
    for key, change in CHANGES[section].items():
        found = outcome(merged(merged({}, CAMPAIGNS[name]), {section: change}), section)
        assert found != unchanged(name), key
        assert not isinstance(found, str) or key in ("stresses", "laws", "designed_out"), found


@pytest.mark.parametrize("name", CAMPAIGNS)
def test_each_key_of_use(name):
    for key, change in USE_CHANGES.items():
        found = outcome(merged(merged({}, CAMPAIGNS[name]), {"use": change}), name.split()[0])
        assert found != unchanged(name) or any(f"“{key}”" in each["message"] for each in found[1]), key


@pytest.mark.parametrize("name", [name for name, campaign in CAMPAIGNS.items() if "data" in campaign])
def test_the_uncertainty_of_the_ovens(name):
    changed = merged(merged({}, CAMPAIGNS[name]), {"data": {"temperature_uncertainty": "2 K"}})
    assert outcome(changed, name.split()[0]) != unchanged(name)


def test_life_data_that_no_section_takes_is_named():
    results = thermlib.analyze(CAMPAIGNS["endurance"] | {"data": MOTORETTES})
    assert any("“data” had no effect" in finding["message"] for finding in results["findings"])
