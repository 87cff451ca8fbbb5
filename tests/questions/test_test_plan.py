import math

import numpy as np
import pytest
from helpers import MOTORETTES, K, lives, read

import thermlib
from thermlib import InputError
from thermlib.questions.test_plan.planner import Planner
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.profile_likelihood import constrain
from thermlib.stats.simulation import Truth

EXAMPLE = thermlib.load_campaign(thermlib.example("planning"))


@pytest.fixture(scope="module")
def result():
    return EXAMPLE.result("test_plan")


def test_without_censoring_the_information_is_that_of_least_squares():
    kelvin, units = np.array([450.0, 470, 500]), np.array([10, 5, 5])
    planner = Planner(Truth(DISTRIBUTIONS["lognormal"], np.array([-12, 0.8]), 0.4), 1e12, 400, 500, -1.2816)
    x = np.repeat(1 / kelvin, units)
    variance = 1 / 20 + (1 / 400 - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2) + 1.2816**2 / 40
    assert planner.error(kelvin, units) == pytest.approx(0.4 * math.sqrt(variance), rel=1e-5)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_with_censoring_the_information_matches_a_large_simulated_test(name):
    truth = Truth(DISTRIBUTIONS[name], np.array([-12, 0.8]), 1.0 if name == "exponential" else 0.5)
    planner, kelvin, units = Planner(truth, 2000, 420, 520, -2.0), np.array([465.0, 520]), np.array([200, 100])
    simulated = planner.simulate(kelvin, units, 3000, 1, 0.95, None)
    assert math.log(simulated.factor) == pytest.approx(1.96 * planner.error(kelvin, units), rel=0.06)


def test_no_other_two_level_plan_beats_the_optimal_one(result):
    planner = result.planner
    kelvin, shares = planner.best(0)
    others = [
        planner.error(np.array([cool, planner.hottest]), np.array([share, 1 - share]))
        for cool in np.linspace(405, 485, 41)
        for share in np.linspace(0.1, 0.9, 17)
    ]
    assert 0.99 * min(others) < planner.error(kelvin, shares) <= min(others)


def test_the_example(result):
    optimal, compromise, own = result.plans
    assert [len(plan.kelvin) for plan in result.plans] == [2, 3, 4]
    assert (optimal.units.sum(), compromise.units.sum(), compromise.units[1]) == (40, 40, 8)
    assert optimal.factor() < compromise.factor() < own.factor() < own.factor(1.3)
    hazard = math.log(2) * (5000 / (500 * math.exp(0.85 / K * (1 / 423.15 - 1 / 493.15)))) ** 3
    assert (own.expected_failures[0], own.chance_of_none[0]) == pytest.approx(
        (-10 * math.expm1(-hazard), math.exp(-10 * hazard))
    )
    needed = compromise.specimens_for(1.4)
    assert compromise.factor() ** math.sqrt(40 / needed) <= 1.4 < compromise.factor() ** math.sqrt(40 / (needed - 1))


@pytest.mark.slow
def test_the_chance_of_passing_is_what_real_analyses_give(result):
    plan, rng = result.chosen, np.random.default_rng(1)
    ratio = 500 / math.log(2) ** (1 / 3) * math.exp(0.85 / K * (1 / 473.15 - 1 / 493.15)) / 2000
    tests = (lives(rng, plan.kelvin - 273.15, plan.units, 0.85, 1 / 3, ratio=ratio, end=5000) for _ in range(800))
    fits = [thermlib.fit_life(read(test), "weibull") for test in tests]
    target = fits[0].target(0.1, "130 C")
    limit = np.mean([fit.bounds.calibration.limit(target, 0.95, 1).root for fit in fits[:10]])  # it hardly varies
    passed = [constrain(fit.regression, target, math.log(12000)).root >= limit for fit in fits]
    assert plan.simulated.passing == pytest.approx(np.mean(passed), abs=0.04)


def test_the_data_sheet_is_read_once_it_is_filled_in(result, tmp_path):
    sheet, blank = tmp_path / "sheet.csv", result.files()["data_sheet.csv"]
    sheet.write_text(blank)
    with pytest.raises(InputError):
        read(sheet)
    sheet.write_text(blank.replace(",,,", ",5000,suspended,", 5).replace(",,,", ",812,failed,"))
    data = read(sheet)
    assert (data.units, data.failures, np.unique(data.kelvin).tolist()) == (40, 35, pytest.approx(result.chosen.kelvin))
    assert all(finding.level == "note" for finding in data.findings)


def test_planning_values_from_the_fit_and_refusals(analyzed):
    section, use = {"max_temperature": "220 C", "specimens": 30, "duration": "6000 h"}, {"temperature": "130 C"}
    assert analyzed(data=MOTORETTES, use=use, test_plan=section)["test_plan"]["life_hours"] == pytest.approx(
        22797, abs=1
    )
    for change, message in [
        ({"duration": "10 h"}, "failures are expected"),
        ({"max_temperature": "120 C"}, "above use"),
    ]:
        with pytest.raises(InputError, match=message):
            analyzed(data=MOTORETTES, use=use, test_plan=section | change)
    with pytest.raises(InputError, match="planning_values"):
        analyzed(use=use, test_plan=section)
