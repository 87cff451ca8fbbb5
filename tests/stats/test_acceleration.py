"""Delaux, Illing and El Hami's worked examples, and the exact values beside them."""

import numpy as np
import pytest
from helpers import K
from scipy import stats

from thermlib.questions.probabilistic_af import published
from thermlib.stats import demonstration
from thermlib.stats.acceleration import Factors
from thermlib.stats.laws import Belief, Law, Term
from thermlib.stats.mission import Mission

USE, BENCH, BAND = 313.15, 393.15, Mission.at(313.15, 20)


def arrhenius(belief):
    return Law((Term("temperature", "arrhenius", belief),))


def factor(energy, use, bench):
    return arrhenius(Belief.normal(energy)).factor(use, bench)


def test_the_published_examples():
    assert published.constant(0.85, USE, BENCH) == pytest.approx(607.600, abs=1e-3)
    assert published.mode(0.85, 0.1, USE, BENCH) == pytest.approx(344.092, abs=1e-3)
    assert published.over_use(0.85, 293.15, 333.15, BENCH) == pytest.approx(1174.894, abs=1e-3)
    assert published.over_bench(0.85, USE, BENCH, 0.1) == pytest.approx(601.813, abs=1e-3)
    assert published.combined(0.85, 0.1, BAND, BENCH, 0.1, copies=3) == pytest.approx(298, abs=0.05)
    assert BAND.equivalent_temperature(-0.85) == pytest.approx(306.73, abs=0.06)  # the paper truncates a series


def test_the_exact_values():
    assert factor(0.85, BAND, Mission.at(BENCH)) == pytest.approx(352.189, abs=1e-3)
    assert BAND.equivalent_temperature(0.85) - 273.15 == pytest.approx(45.517, abs=1e-3)
    assert published.constant(0.85, BAND.equivalent_temperature(-0.85), BENCH) == pytest.approx(1181.549, abs=1e-3)
    assert factor(0.85, Mission.at(USE), Mission.at(BENCH, 0.1)) == pytest.approx(607.604, abs=1e-3)
    kelvin, hours = np.array([30, 50, 70, 105]) + 273.15, np.array([3504, 28032, 35040, 3504])
    mission = Mission(kelvin, kelvin, hours / hours.sum())
    assert hours.sum() / factor(0.5, mission, Mission.at(448.15)) == pytest.approx(1180.3, abs=0.05)


def test_the_distribution_of_the_factor():
    found = Factors(arrhenius(Belief.normal(0.85, 0.1)), Mission.at(USE), Mission.at(BENCH), 0)
    assert (found.mean, found.quantile(0.05), found.quantile(0.5)) == pytest.approx((807.402, 175.774, 607.6), rel=1e-5)
    assert found.mode == pytest.approx(344.092, rel=1e-3)
    assert Factors(arrhenius(Belief.lognormal(0.85, 0.42)), Mission.at(USE), Mission.at(BENCH), 0).mean == np.inf


@pytest.mark.parametrize(
    ("energies", "law"),
    [
        (Belief.normal(0.6, 0.3), stats.truncnorm(-2, np.inf, 0.6, 0.3)),
        (Belief.lognormal(0.85, 0.42), stats.lognorm(np.sqrt(np.log1p(0.42**2)), scale=0.85)),
    ],
)
def test_quadrature_matches_simulation_with_an_offset_and_a_band_hotter_than_the_bench(energies, law):
    rng, kelvin, share = np.random.default_rng(1), np.array([300.0, 380]), np.array([0.97, 0.03])
    energy, offset = law.rvs(400_000, random_state=rng), rng.uniform(-3, 3, 400_000)
    drawn = np.exp(-energy / (K * (360 + offset))) / (np.exp(-energy[:, None] / (K * kelvin)) @ share)
    found = Factors(arrhenius(energies), Mission(kelvin, kelvin, share), Mission.at(360), 3)
    assert found.quantile(np.array([0.05, 0.2, 0.8])) == pytest.approx(np.quantile(drawn, [0.05, 0.2, 0.8]), rel=0.01)
    assert found.chance_of_at_least(7) == pytest.approx(np.mean(drawn >= 7), abs=0.003)


def test_demonstration_tests():
    assert demonstration.reliability_shown(1, 6, 0.8, 2) == pytest.approx(0.76472, abs=1e-5)
    assert demonstration.lives_needed(0.95, 6, 0.8, 2) == pytest.approx(2.28682, abs=1e-5)
    assert demonstration.specimens_needed(0.95, 1, 0.8, 2) == 32
    assert demonstration.reliability_shown(1656 / 908.15, 6, 0.8, 2) == pytest.approx(0.92250, abs=1e-5)
    acceleration = published.constant(0.7, 328.15, 398.15)
    assert demonstration.failures_in_time(231 * 1000 * acceleration, 0.6) == pytest.approx(51.1, abs=0.05)


@pytest.mark.parametrize("failures", [0, 1, 3])
def test_each_quantity_of_a_demonstration_solves_the_binomial(failures):
    lives = demonstration.lives_needed(0.9, 20, 0.85, 2.5, failures)
    assert stats.binom.cdf(failures, 20, 1 - 0.9 ** (lives**2.5)) == pytest.approx(0.15)
    assert demonstration.reliability_shown(lives, 20, 0.85, 2.5, failures) == pytest.approx(0.9)
    assert demonstration.confidence_reached(0.9, lives, 20, 2.5, failures) == pytest.approx(0.85)
    assert demonstration.specimens_needed(0.9, lives, 0.85, 2.5, failures) == 20
