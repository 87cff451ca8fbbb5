import math

import numpy as np
import pandas as pd
import pytest
from helpers import K, codes

import thermlib
from thermlib import InputError
from thermlib.life.model import LifeModel
from thermlib.questions.endurance.batches import Batches
from thermlib.questions.endurance.curves import fit_degradation
from thermlib.questions.endurance.shapes import Curve

TRUE_INDEX = 1 / (1 / 423.15 + K * math.log(20000 / 3000)) - 273.15


def readings(seed=1, noise=2.0, batch_noise=0.0, curve=lambda age: 100 / (1 + age**1.5), speeds=None, until=2.0):
    """Synthetic: the end point comes after 3000 h at 150 °C, with 1 eV."""
    rng, rows = (
        np.random.default_rng(seed),
        [(0, 20, curve(0) + noise * e) for e in np.random.default_rng(seed + 1).normal(size=6)],
    )
    for celsius in (140, 155, 170, 185):
        life = 3000 * math.exp((1 / (celsius + 273.15) - 1 / 423.15) / K)
        for hours in np.round(life * np.linspace(0.2, until, 6)):
            mean = curve(hours / life * (speeds or {}).get(celsius, 1)) + rng.normal(0, batch_noise)
            rows += [(hours, celsius, value) for value in rng.normal(mean, noise, 4)]
    return pd.DataFrame(rows, columns=["hours", "temp_c", "Strength (MPa)"])


@pytest.fixture
def endurance(analyzed, tmp_path):
    def run(frame, use=None, **section):
        frame.to_csv(tmp_path / "ageing.csv", index=False)
        section = {"file": "ageing.csv", "property": "strength", "end_point": "50%"} | section
        return analyzed(endurance=section, use=use)

    return run


def test_adhesive_bond_b(endurance, shared_data):
    results = endurance(pd.read_csv(shared_data / "addt_adhesive_bond_b.csv"), end_point="70%", index_time="100000 h")[
        "endurance"
    ]
    assert [each["hours"] for each in results["groups"][0]["temperatures"]] == pytest.approx(
        [2063.1, 797.2, 206.2], abs=0.05
    )
    assert results["least_squares"]["ti_c"] == pytest.approx(21.57, abs=0.02)
    assert results["likelihood"]["ti_c"]["estimate"] == pytest.approx(25.6, abs=0.05)


def test_formulation_k_runs_but_says_that_the_end_point_was_missed(endurance, shared_data):
    results = endurance(pd.read_csv(shared_data / "addt_adhesive_formulation_k.csv"), end_point="70%")
    assert "end_point_unobserved" in codes(results, "critical")


@pytest.mark.parametrize(
    ("curve", "end_point", "shape"),
    [
        (lambda age: 100 / (1 + age**1.5), "50%", "sigmoid"),
        (lambda age: 100 * 0.6**age, "60 MPa", "exponential"),
        (lambda age: 100 * (1 + 0.5 * age**0.7), "150%", "power"),
        (lambda age: 100 - 30 * age, "70%", "power"),
        (lambda age: 25 * age**0.6, {"value": "25 MPa"}, "power"),
    ],
)
def test_known_parameters_are_recovered(endurance, curve, end_point, shape):
    results = endurance(readings(curve=curve, noise=0.05), end_point=end_point)["endurance"]
    assert results["likelihood"]["shape"] == shape
    assert results["likelihood"]["ti_c"]["estimate"] == pytest.approx(TRUE_INDEX, abs=0.1)
    assert results["likelihood"]["activation_energy_ev"]["estimate"] == pytest.approx(1, abs=0.003)
    assert results["least_squares"]["ti_c"] == pytest.approx(TRUE_INDEX, abs=0.7)


def test_the_shipped_example_recovers_what_made_it():
    results = thermlib.analyze(thermlib.example("seals"))
    candidate, reference = results["endurance"]["groups"]
    for group, energy in ((candidate, 1.05), (reference, 0.95)):
        assert (
            group["likelihood"]["activation_energy_ev"]["lower"]
            < energy
            < group["likelihood"]["activation_energy_ev"]["upper"]
        )
    life = 2100 * math.exp(0.95 / K * (1 / 393.15 - 1 / 423.15))
    index = 1 / (1 / 423.15 + K / 1.05 * math.log(life / 3400)) - 273.15
    assert candidate["relative_thermal_index_c"]["lower"] < index < candidate["relative_thermal_index_c"]["upper"]
    assert (results["verdict"], candidate["likelihood"]["thermal_class"]) == ("pass", "120 (E)")


@pytest.mark.slow
def test_bounds_hold_when_a_batch_shares_its_error():
    held = []
    for seed in range(150):
        hours, celsius, value = readings(2 * seed, batch_noise=2).to_numpy().T
        batches = Batches.of(hours, np.where(hours > 0, celsius + 273.15, np.nan), value)
        found = fit_degradation(
            batches, Curve("sigmoid", 0.5, True, False), LifeModel(False, {}, None)
        ).temperature_for(20000, 0.9, "two")
        held.append(found.lower < TRUE_INDEX + 273.15 < found.upper)
    assert np.mean(held) == pytest.approx(0.9, abs=0.06)


def test_a_temperature_that_never_reaches_the_end_point_is_not_extrapolated(endurance):
    frame = readings()
    results = endurance(frame[(frame.temp_c != 140) | (frame.hours < 4000)])
    assert results["endurance"]["groups"][0]["temperatures"][0] == {
        "temperature_c": 140,
        "hours": None,
        "state": "not reached",
    }
    assert "end_point_not_reached" in codes(results, "warning")


def test_a_departure_from_arrhenius_prevents_a_pass(endurance):
    requirement = {"requirement": {"thermal_index": "100 C"}}
    assert endurance(readings(), **requirement)["verdict"] == "pass"
    results = endurance(readings(speeds={140: 1.8}), **requirement)
    assert (results["verdict"], codes(results, "critical")) == ("inconclusive", {"not_arrhenius"})
    assert endurance(readings(), {"temperature": "140 C"}, requirement={"life": "2 years"})["verdict"] == "fail"


def test_a_column_for_each_temperature(endurance):
    frame = (
        readings().assign(copy=lambda rows: rows.groupby(["hours", "temp_c"]).cumcount()).replace({"temp_c": {20: 140}})
    )
    wide = frame.pivot(index=["hours", "copy"], columns="temp_c", values="Strength (MPa)").droplevel("copy")
    found = endurance(wide.add_suffix(" °C").reset_index())["endurance"]["least_squares"]["ti_c"]
    assert found == pytest.approx(endurance(readings())["endurance"]["least_squares"]["ti_c"])


@pytest.mark.parametrize(
    ("change", "section", "message"),
    [
        (lambda rows: rows[rows.hours > 0], {}, "no row has a time of 0"),
        (lambda rows: rows[rows.temp_c < 150], {"use": {"temperature": "120 C"}}, "tested at one temperature"),
        (lambda rows: rows, {"end_point": "120%"}, "moves away from the end point"),
        (lambda rows: rows, {"end_point": "50 psi"}, "the data is in MPa"),
        (lambda rows: rows, {"property": "strenght"}, 'property: "Strength'),
        (lambda rows: rows.assign(temp_c=325 - rows.temp_c), {}, "faster when hotter"),
    ],
)
def test_refusals(endurance, change, section, message):
    with pytest.raises(InputError, match=message):
        endurance(change(readings()), **section)
