import math

import numpy as np
import pandas as pd
import pytest
from helpers import INSULATIONS, MOTORETTES, K, lives, read
from scipy import optimize, stats

from thermlib import fit_life
from thermlib.stats.calibration import EXACT, SIMULATED, WIDENED
from thermlib.stats.mission import Mission
from thermlib.stats.schedule import infer_schedule
from thermlib.stats.simulation import Truth, refit

METHODS = ["wald", "likelihood", "calibrated"]


@pytest.mark.parametrize(("method", "bounds"), [("wald", (14064, 36953)), ("likelihood", (13317, 37637))])
def test_class_b_bounds(motorettes, method, bounds):
    b10 = motorettes.life(0.1, "130 C", method=method)
    assert (b10.estimate, b10.lower, b10.upper) == pytest.approx((22797, *bounds), abs=0.6)


def test_published_bounds(shared_data):
    device = fit_life(read(shared_data / "meeker_ic_device_interval.csv"), "lognormal")
    life = device.life(0.01, "100 C", method="wald")
    assert (life.estimate, life.lower, life.upper) == pytest.approx((1673958, 420903, 6657436), rel=1e-5)
    tantalum = fit_life(read(shared_data / "tantalum_capacitors.csv"), "weibull", stresses={"volts": "power"})
    assert tantalum.life(0.001, "85 C", stresses={"volts": 35}).estimate == pytest.approx(1741.4, abs=0.05)


def test_complete_lognormal_bounds_are_those_of_normal_theory():
    fit = fit_life(read(INSULATIONS), "lognormal", material="Insulation 1")
    x, y, at = 1 / fit.data.kelvin, np.log(fit.data.lower), 1 / 453.15
    line = stats.linregress(x, y)
    s = math.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / 13)
    spread = math.sqrt(1 / 15 + (at - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
    expected = line.intercept + line.slope * at + s * spread * stats.nct.ppf(0.05, 13, stats.norm.ppf(0.1) / spread)
    b10, sigma = fit.life(0.1, "180 C", sided="lower"), fit.parameter("sigma")
    assert (math.log(b10.lower), b10.upper, b10.method) == (pytest.approx(expected), None, EXACT)
    assert [sigma.lower, sigma.upper] == pytest.approx(s * np.sqrt(13 / stats.chi2.ppf([0.975, 0.025], 13)))


def test_simulation_reproduces_the_exact_bound_of_a_test_stopped_at_a_failure():
    hours = [12.0, 30, 55, 70, 101, 140]
    frame = pd.DataFrame({"hours": [*hours, 140], "temp_c": 100, "status": [*"FFFFFFS"], "count": [1] * 6 + [14]})
    mean = fit_life(read(frame), "exponential", activation_energy="0.7 eV").mean_life("100 C", sided="lower")
    assert mean.method == SIMULATED
    assert mean.lower == pytest.approx(2 * (sum(hours) + 14 * 140) / stats.chi2.ppf(0.95, 12), rel=0.03)


def test_calibrated_bounds_hold_where_wald_bounds_do_not():
    rng, truth = np.random.default_rng(5), 2000 * math.exp(0.8 / K * (1 / 453.15 - 1 / 473.15)) * 0.10536**0.35
    fits = [fit_life(read(lives(rng, each=3)), "weibull") for _ in range(300)]
    high = [fit for fit in fits if fit.life(0.1, "180 C", method="wald").estimate > truth]  # the others' bounds hold
    held = {
        method: 1 - sum(fit.life(0.1, "180 C", sided="lower", method=method).lower > truth for fit in high) / len(fits)
        for method in ("wald", "calibrated")
    }
    assert held["wald"] < 0.87
    assert abs(held["calibrated"] - 0.95) < 0.03  # 2.4 standard errors


def test_bounds_repeat_for_a_seed_and_ignore_units_and_row_order(motorettes):
    frame = pd.read_csv(MOTORETTES).sample(frac=1, random_state=1)
    frame = frame.assign(days=frame.hours / 24).drop(columns="hours")
    first, again = motorettes.life(0.1, "130 C"), fit_life(read(frame), "weibull").life(0.1, "266 F")
    other = fit_life(motorettes.data, "weibull", seed=2).life(0.1, "130 C")
    assert (again.lower, again.upper) == pytest.approx((first.lower, first.upper), rel=1e-6)
    assert first.lower != other.lower == pytest.approx(first.lower, rel=0.08)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("margin", [0.999, 1.001])
def test_life_reliability_and_temperature_agree_on_a_close_call(motorettes, method, margin):
    how = {"sided": "lower", "method": method}
    time = f"{margin * motorettes.life(0.1, '130 C', **how).lower} h"
    assert (motorettes.reliability(time, "130 C", near=0.9, **how).lower >= 0.9) == (margin < 1)
    assert (motorettes.temperature_for(time, 0.1, near="130 C", **how).lower >= 130) == (margin < 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("time", ["1 s", "5000 h", "1e9 h"])
def test_reliability_stays_in_range(motorettes, method, time):
    found = motorettes.reliability(time, "130 C", method=method)
    assert 0 <= found.lower <= found.estimate <= found.upper <= 1


def test_the_band_passes_through_the_tabulated_bounds(motorettes):
    grid = np.array([403.15, 420, 450])
    band = motorettes.band(lambda fit, k: fit.target(0.1, Mission.at(k)), grid, [403.15, 450], 0.95, "calibrated")
    b10 = motorettes.life(0.1, "130 C")
    assert band[:, 0] == pytest.approx([b10.estimate, b10.lower, b10.upper])


@pytest.mark.parametrize("quantity", ["mission", "mean"])
def test_bounds_on_curved_quantities_match_a_direct_profile(motorettes, quantity):
    data, kelvin, share = motorettes.data, np.array([373.15, 453.15]), np.array([0.95, 0.05])

    def beyond_intercept(energy, sigma):
        if quantity == "mean":
            return energy / (K * 403.15) + math.lgamma(1 + sigma)
        return -math.log(share @ np.exp(-energy / (K * kelvin))) + sigma * math.log(-math.log(0.9))

    def misfit(free, life):
        energy, sigma = free[0], math.exp(free[1])
        scale = life * np.exp(energy / (K * data.kelvin) - beyond_intercept(energy, sigma))
        law = stats.weibull_min(1 / sigma, scale=scale)
        return -np.where(data.failed, law.logpdf(data.lower), law.logsf(data.lower)).sum()

    found = motorettes.mean_life("130 C", method="likelihood")
    if quantity == "mission":
        found = motorettes.life(0.1, Mission(kelvin, kelvin, share), method="likelihood")
    for bound in (found.lower, found.upper):
        best = optimize.minimize(misfit, [0.84, -1.1], (bound,), "Nelder-Mead", tol=1e-9)
        assert 2 * (motorettes.log_likelihood + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)


def test_too_few_failures_fall_back_to_something_conservative():
    frame = pd.DataFrame({"temp_c": [150, 150, 150, 180, 180], "hours": [700, "1000+", "1000+", 90, "200+"]})
    fit = fit_life(read(frame), "weibull")
    calibrated, plain = (fit.life(0.1, "130 C", sided="lower", method=m) for m in ("calibrated", "likelihood"))
    assert calibrated.method == WIDENED
    assert (calibrated.lower or 0) < plain.lower


def test_the_schedule_is_read_from_the_data(motorettes):
    assert [(batch.units, batch.end) for batch in infer_schedule(motorettes.regression)] == [
        (10, 528),
        (10, 1680),
        (10, 5448),
        (10, 8064),
    ]
    frame = lives(np.random.default_rng(1), each=6).assign(hours=lambda rows: np.ceil(rows.hours / 168) * 168)
    fit = fit_life(read(frame, inspection="168 h"), "weibull")
    for batch in infer_schedule(fit.regression):
        assert np.diff(batch.inspections) == pytest.approx(168)


def test_simulated_tests_that_cannot_be_fitted_are_counted(motorettes):
    """A test is refused when its failures are at fewer than two temperatures."""
    hot, warm = infer_schedule(motorettes.regression)[:2]
    schedule, truth = [hot, type(warm)(warm.x, 0.0, 4, 900.0)], Truth.of(motorettes.regression)
    none = (1 - truth.distribution.cdf(truth.z(schedule[1], 900.0))) ** 4
    repeats = refit(truth, schedule, 4000, np.random.default_rng(1))
    assert repeats.unusable / 4000 == pytest.approx(none, abs=0.025)
