"""Finished tests, against the chi-square and binomial bounds."""

import math

import numpy as np
import pandas as pd
import pytest
from helpers import K, codes, quietly
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import thermlib
from thermlib import assess_qualification

USE = {"temperature": "55 C", "life": "10 years"}
FACTOR = math.exp(0.7 / K * (1 / 328.15 - 1 / 398.15))


def lot(specimens=77, hours=1000, celsius=125, failures=0, **more):
    return {
        "specimens": specimens,
        "duration": f"{hours} h",
        "temperature": f"{celsius} C",
        "failures": failures,
    } | more


def shown(lots, energy="0.7 eV", use=USE, **keys):
    return assess_qualification(lots, use=use, activation_energy=energy, **keys)


def test_a_vendors_data_sheet():
    found = shown([lot(360, 2000)], "0.4 eV", "25 C", confidence=0.6).to_json()
    assert (found["mttf_hours"]["lower"], found["failure_rate_fit"]["upper"]) == pytest.approx(
        (39_219_610, 25.497), rel=2e-5
    )
    assert found["failure_rate_fit"]["estimate"] is None


MIXED = [lot(failures=1), lot(hours=2000), lot(80, 500, 150, 1)]
TABLES = [
    {
        "Lot": list("ABC"),
        "Temp (C)": [125, 125, 150],
        "Hours": [1000, 2000, 500],
        "Sample size": [77, 77, 80],
        "Failures": [1, 0, 1],
    },
    {
        "name": list("ABC"),
        "specimens": [77, 77, 80],
        "duration (h)": [1000, 2000, 500],
        "temperature (C)": [125, 125, 150],
        "failures": [1, 0, 1],
    },
    {
        "Lot": list("ABC"),
        "Temp (C)": [125, 125, 150],
        "500 h": ["0/77", "0/77", "1/80"],
        "1000 h": ["1/77", "0/77", ""],
        "2000 h": ["", "0/77", ""],
    },
]


@pytest.mark.parametrize("lots", [MIXED, *map(pd.DataFrame, TABLES)])
def test_lots_pool_their_hours_and_failures(lots):
    found = shown(lots).to_json()
    assert [each["failure_rate_fit"]["upper"] for each in found["at_confidence"]] == pytest.approx(
        [109.718, 188.045], rel=1e-5
    )
    assert ([each["specimens"] for each in found["lots"]], codes(found, "critical")) == ([77, 77, 80], set())


def test_the_weibayes_bound_and_the_fleet():
    found = assess_qualification(
        [lot(30, celsius=55)], use=USE | {"life": "2000 h"}, weibull_shape=1.5, fleet=1000
    ).to_json()
    assert (1 - found["reliability"]["lower"], found["fleet_failures"]["upper"]) == pytest.approx(
        (0.246058, 246.058), rel=1e-5
    )
    assert found["share_of_life_covered"] == 0.5
    assert "wear_out_untested" in codes(found, "warning")


@pytest.mark.parametrize("failures", [0, 2])
def test_without_a_shape_only_specimens_that_covered_the_life_count(failures):
    required = {"life": "10 years", "reliability": 0.75}
    [verdict] = shown([lot(30, 1200, failures=failures), lot(5000, 1100)], requirement=required).verdicts
    assert verdict.shown == pytest.approx(stats.beta.ppf(0.05, 30 - failures, failures + 1))
    assert shown([lot(5000, 1100)], requirement=required).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("failures", "most", "verdict"), [(0, 168, "pass"), (0, 167, "inconclusive"), (6, 100, "fail")]
)
def test_the_verdict_on_a_failure_rate(failures, most, verdict):
    assert shown([lot(231, failures=failures)], requirement={"failure_rate": f"{most} FIT"}).verdict == verdict


def test_an_uncertain_energy_is_mixed_into_the_bound():
    rng, belief = np.random.default_rng(1), {"mean": "0.7 eV", "sd": "0.1 eV"}
    rates = 1e9 * rng.gamma(2, size=10**6) / (77_000 * FACTOR ** (rng.normal(0.7, 0.1, 10**6) / 0.7))
    assert shown([lot(failures=1)], belief).failure_rate_fit().upper == pytest.approx(
        np.quantile(rates, 0.95), rel=0.01
    )


@given(st.integers(0, 5), st.floats(0.55, 0.99), st.floats(0.01, 0.2))
def test_doubt_always_widens_the_bound(failures, confidence, sd):
    energies = ("0.7 eV", {"mean": "0.7 eV", "sd": f"{sd} eV"})
    exact, doubted = (
        shown([lot(failures=failures)], each, confidence=confidence).failure_rate_fit().upper for each in energies
    )
    assert doubted > exact


@pytest.mark.parametrize("specimens", [10, 77, 2000])
def test_the_bound_holds_however_many_fail(specimens):
    """By the binomial itself: the chance of a bound below the truth, at the truths that are worst for it."""
    counts = np.unique(np.geomspace(1, 0.6 * specimens, 12).astype(int))
    bounds = np.array(
        [shown([lot(specimens, celsius=55, failures=count)]).failure_rate_fit().upper for count in counts]
    )
    assert stats.binom.cdf(counts, specimens, -np.expm1(-bounds * 1e-6)).max() < 0.07


def test_tests_under_different_laws_are_never_pooled():
    results = thermlib.analyze(thermlib.example("damp_heat"))["qualification"]
    parts = [each["highest_rate_in_1e9"] for each in results["mechanisms"]]
    cycles = 77 * 1000 * (165 / 40) ** 1.9
    assert (results["failure_rate_fit"]["upper"], parts[1]) == pytest.approx(
        (sum(parts), 1e9 * math.log(10) / (cycles * 12))
    )
    own = shown([lot(), lot(activation_energy="0.9 eV")])
    assert own.failure_rate_fit().upper > shown([lot()]).failure_rate_fit().upper


def test_a_lot_that_fails_more_than_its_share_withholds_the_pass():
    result = shown([lot(failures=6), lot(), lot()], requirement={"failure_rate": "9000 FIT"})
    assert (result.verdict, codes(result, "critical")) == ("inconclusive", {"lots_differ"})


def test_a_data_sheets_rate_gives_the_fleets_failures():
    use, keys = {"temperature": "55 C", "life": "20 years"}, {"warranty": "20 years", "fleet": 5000}
    plain = thermlib.assess_warranty(use=use, failure_rate="8 FIT", **keys).to_json()["forecast"]
    assert (round(plain["claims"]["estimate"], 1), plain["reserve_claims"]) == (7.0, stats.poisson.ppf(0.95, 7.003))
    sheet = {"value": "8 FIT", "temperature": "125 C", "activation_energy": "0.7 eV", "confidence": 0.6}
    carried = thermlib.assess_warranty(use=use, failure_rate=sheet, **keys).to_json()
    assert carried["warranty_fraction"] == pytest.approx(
        8e-9 * 175200 / FACTOR * math.log(0.05) / math.log(0.4), rel=1e-4
    )


def test_the_warranty_starts_from_the_qualification():
    values = thermlib.load_campaign(thermlib.example("htol")).values | {"confidence": 0.95}
    forecast = thermlib.analyze(values | {"warranty_risk": {"warranty": "2 years", "fleet": 100_000}})["warranty_risk"][
        "forecast"
    ]
    mean = 100_000 * 17520 / (231_000 * FACTOR)  # a Poisson count with an exponential mean is geometric
    assert forecast["reserve_claims"] == pytest.approx(stats.geom.ppf(0.95, 1 / (1 + mean)) - 1, abs=2)


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({"Test": ["HTOL", "HTOL", "storage"]}, "tests_pooled"),
        ({"Lot": ["HTOL 1", "HTOL 2", "HTSL 1"]}, "tests_pooled"),
        ({"Remarks": ["", "2 units failed, analysis pending", "no failure"]}, "footnote"),
    ],
)
def test_what_a_table_says_beside_its_counts_is_doubted(more, code):
    assert code in codes(quietly(shown, pd.DataFrame(TABLES[0] | more)), "critical")


def test_slips_that_would_flatter_give_no_pass():
    with pytest.raises(thermlib.InputError, match="readouts"):
        shown([lot(hours=hours, name="A") for hours in (168, 500, 1000)])
    assert shown([lot()], "7 eV", requirement={"failure_rate": "100 FIT"}).verdict == "inconclusive"
    keys = {"use": USE, "test": shown([lot(3000, 48)]), "warranty": "2 years", "reliability": 0.95}
    assert [thermlib.assess_warranty(**keys, weibull_shape=shape).verdict for shape in (None, 1)] == [
        "inconclusive",
        "pass",
    ]
