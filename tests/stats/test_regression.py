import json
import math

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, MOTORETTES, REFERENCE, K, R, lives, read
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from thermlib import FitError, fit_life
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.likelihood import evaluate, maximize
from thermlib.stats.positions import plotting_positions

MODELS = {
    "arrhenius": {},
    "eyring": {"model": "eyring"},
    "stresses": {"stresses": {"volts": "power", "rh": "reciprocal"}},
    "fixed_energy": {"activation_energy": "0.7 eV", "stresses": {"volts": "exponential"}},
}


def assert_as_in_r(fit, expected):
    errors = np.sqrt(np.diag(fit.regression.covariance))
    errors[-1] /= fit.sigma
    assert fit.log_likelihood == pytest.approx(expected["log_likelihood"], abs=1e-6)
    assert fit.regression.coefficients == pytest.approx(expected["coefficients"], rel=1e-5)
    assert fit.sigma == pytest.approx(expected["sigma"], rel=1e-5)
    assert errors[: len(expected["se"])] == pytest.approx(expected["se"], rel=1e-5)


def mixed():
    return read(REFERENCE / "synthetic_mixed.csv", columns={"material": "none"})


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_all_four_kinds_of_censoring_match_r(model, distribution):
    assert_as_in_r(fit_life(mixed(), distribution, **MODELS[model]), R["fits"][model][distribution])


def test_every_published_data_set_matches_r(shared_data):
    stresses = {"tantalum_capacitors": {"volts": "power"}, "reliawiki_temp_humidity": {"rh_fraction": "reciprocal"}}
    for name, fits in json.loads((shared_data / "survreg.json").read_text()).items():
        data = read((DATA if name == "class_b_motorettes" else shared_data) / f"{name}.csv")
        for distribution, expected in fits.items():
            assert_as_in_r(fit_life(data, distribution, stresses=stresses.get(name)), expected)


def test_reliawiki_example(shared_data):
    fit = fit_life(read(shared_data / "reliawiki_arrhenius_weibull.csv"), "weibull")
    found = 1 / fit.sigma, fit.activation_energy_ev / K, math.exp(fit.regression.coefficients[0])
    assert found == pytest.approx((4.2915822, 1861.6186657, 58.9848692), rel=1e-5)


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [("weibull", (0.837939, 1 / 3.07272, -146.254296)), ("lognormal", (0.855258, 0.596787, -148.537306))],
)
def test_class_b(distribution, expected):
    fit = fit_life(read(MOTORETTES), distribution)
    assert (fit.activation_energy_ev, fit.sigma, fit.log_likelihood) == pytest.approx(expected, abs=1e-6)


@given(st.sampled_from(["weibull", "lognormal", "loglogistic"]), st.floats(-6, 6), st.floats(-5, 0.4))
def test_units_and_scatter_change_the_fit_only_as_they_must(distribution, log_scale, log_power):
    """If t becomes c * t**p, then the energy and sigma are multiplied by p."""
    frame, power = pd.read_csv(REFERENCE / "synthetic_mixed.csv").drop(columns="material"), 10**log_power
    for column in ("hours_lower", "hours_upper"):
        frame[column] = 10**log_scale * (frame[column] / 1000) ** power
    fit, expected = fit_life(read(frame), distribution), R["fits"]["arrhenius"][distribution]
    assert fit.activation_energy_ev == pytest.approx(power * expected["coefficients"][1], rel=1e-6)
    assert fit.sigma == pytest.approx(power * expected["sigma"], rel=1e-6)


@pytest.mark.parametrize("sigma", [1e-7, 1e-3, 4])
def test_any_scatter_about_a_steep_line_gives_least_squares(sigma):
    frame = lives(np.random.default_rng(1), sigma=sigma, law="lognormal")
    line = stats.linregress(1 / (K * (frame.temp_c + 273.15)), np.log(frame.hours))
    assert fit_life(read(frame), "lognormal").activation_energy_ev == pytest.approx(line.slope, rel=1e-8)


def test_one_temperature_is_enough_with_a_fixed_energy():
    frame = lives(np.random.default_rng(2), [200], 12, end=2500)
    fit = fit_life(read(frame), "exponential", activation_energy="0.8 eV")
    mean = frame.hours.sum() / (frame.status == "failed").sum()
    assert fit.mean_life("150 C").estimate == pytest.approx(mean * math.exp(0.8 / K * (1 / 423.15 - 1 / 473.15)))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_derivatives_match_finite_differences(name):
    fit = fit_life(mixed(), name).regression
    theta, step = fit.theta[None] * 1.1 + 0.05, 1e-6
    _, gradient, information = evaluate(fit.samples, fit.distribution, theta)
    for index, move in enumerate(step * np.eye(3)):
        up, down = (evaluate(fit.samples, fit.distribution, theta + sign * move) for sign in (1, -1))
        assert (up[0] - down[0]) / (2 * step) == pytest.approx(gradient[0, index], rel=1e-5)
        assert (down[1] - up[1])[0] / (2 * step) == pytest.approx(information[0, index], rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(150, 100, None), (170, 100, None)], "No specimen failed"),
        ([(150, 900, None), (170, 100, 100), (170, 150, 150)], "one temperature"),
        ([(150, 900, 900), (170, 100, 100)], "exactly on the fitted line"),
        ([(150, 900, 900), (150, 900, 900), (170, 100, 100), (170, 50, None)], "exactly on the fitted line"),
        ([(150, 500, 900), (150, 500, 900), (170, 100, 200), (170, 100, 200)], "no finite maximum"),
        ([(150, 500, 900), (150, 900, 1300), (170, 100, 200), (170, 200, 300)], "no finite maximum"),
        ([(150, None, 900), (150, 900, None), (170, None, 200)], "no finite maximum"),
    ],
)
@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic"])
def test_no_finite_maximum_is_an_error_and_never_a_number(rows, cause, distribution):
    data = read(pd.DataFrame(rows, columns=["temp_c", "start (h)", "end (h)"]))
    with pytest.raises(FitError, match=cause):
        fit_life(data, distribution)


def test_stresses_that_move_together_are_refused():
    frame = lives(np.random.default_rng(3), [200, 250]).assign(volts=lambda rows: rows.temp_c / 10)
    with pytest.raises(FitError, match="different test conditions"):
        fit_life(read(frame), stresses={"volts": "power"})


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_batch_gives_what_its_samples_give_alone(name):
    fit = fit_life(mixed(), name).regression
    batch = maximize(fit.samples.take(np.zeros(3, int)), fit.distribution, np.array([0.0, 0, 1]))
    assert batch.theta == pytest.approx(np.tile(fit.theta, (3, 1)), abs=1e-9)
    assert batch.value == pytest.approx(fit.peak)


def test_plotting_positions_respect_censoring():
    ones, never = np.ones(4, int), np.inf
    times, fractions = plotting_positions(np.array([1.0, 2, 3, 4]), np.array([1, never, 3, never]), ones)
    assert (times.tolist(), fractions.tolist()) == ([1, 3], [0.125, (0.25 + 0.625) / 2])
    times, fractions = plotting_positions(np.array([0.0, 1, 1, 2]), np.array([1, never, 2, never]), ones)
    assert (times.tolist(), fractions.tolist()) == ([1, 2], pytest.approx([0.25, 0.625], abs=1e-5))
