"""What a bound allows for, how much a pass can bear, and what the engineer may let stand."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, INSULATIONS, MOTORETTES, K, codes, command, lives, pdf_text, read, write_campaign
from scipy import stats

import thermlib
from thermlib import InputError, units

REQUIRED = {"life": "10000 h", "reliability": 0.9}
FREE_SHAPES = ("weibull", "lognormal", "loglogistic")


@pytest.mark.parametrize("seed", range(3))
def test_under_auto_each_bound_is_the_most_cautious(seed):
    frame = lives(np.random.default_rng(seed))
    for ask in (
        lambda fit: fit.life(0.01, "180 C"),
        lambda fit: fit.reliability("1000 h", "180 C", method="likelihood"),
        lambda fit: fit.parameter("activation_energy_ev"),
        lambda fit: fit.temperature_for("5000 h", 0.1, method="likelihood"),
    ):
        found, each = ask(thermlib.fit_life(frame)), [ask(thermlib.fit_life(frame, name)) for name in FREE_SHAPES]
        assert (found.lower, found.upper) == (min(one.lower for one in each), max(one.upper for one in each))


def test_a_distribution_that_the_data_rules_out_costs_nothing():
    frame = lives(np.random.default_rng(1), each=150)
    assert thermlib.fit_life(frame).life(0.01, "180 C", method="wald") == thermlib.fit_life(frame, "weibull").life(
        0.01, "180 C", method="wald"
    )


def test_the_ovens_error_adds_in_quadrature():
    """For a line through complete data, each oven's weight in the prediction is known in closed form."""
    frame = pd.read_csv(INSULATIONS).query("material == 'Insulation 1'")
    exact, doubted = (thermlib.fit_life(read(frame, temperature_uncertainty=sd), "lognormal") for sd in ("0 K", "2 K"))
    kelvin = np.array([473.15, 498.15, 523.15])
    x = 1 / kelvin - np.mean(1 / kelvin)
    weight = 1 / 3 + x * (1 / 453.15 - np.mean(1 / kelvin)) / (x @ x)
    ovens = stats.norm.ppf(0.95) * 2 * np.linalg.norm(weight * exact.activation_energy_ev / (K * kelvin**2))
    before, after = (fit.life(0.5, "180 C", sided="lower") for fit in (exact, doubted))
    assert math.log(after.estimate / after.lower) == pytest.approx(
        math.hypot(math.log(before.estimate / before.lower), ovens), rel=0.02
    )
    assert doubted.reliability(f"{after.lower:.6f} h", "180 C", sided="lower").lower == pytest.approx(0.5, abs=2e-3)


def test_each_stated_margin_is_where_the_verdict_turns():
    frame = pd.read_csv(MOTORETTES)

    def shown(data=frame, use=130.0):
        return thermlib.fit_life(data, "weibull").life(0.1, f"{use} C", sided="lower").lower

    bear = thermlib.assess_life(frame, use="130 C", requirement=REQUIRED, distribution="weibull").verdicts[0].margins
    misread = frame.assign(temp_c=frame.temp_c.where(frame.temp_c != bear.oven_c, bear.oven_c + bear.oven_error_k))
    assert (shown(misread), shown(use=130 + bear.use_temperature_rise_k)) == pytest.approx((10000, 10000), rel=0.04)
    bent = shown() * math.exp(-bear.activation_energy_fall_ev / K * (1 / 403.15 - 1 / 443.15))
    assert (bear.below_c, bent) == pytest.approx((170, 10000))


@pytest.mark.parametrize("example", ["qualification", "seals"])
def test_every_pass_says_what_would_overturn_it(example):
    passes = [each for each in thermlib.analyze(thermlib.example(example))["requirements"] if each["verdict"] == "pass"]
    assert passes
    assert all(
        each["overturned_by"]["oven_error_k"] and each["overturned_by"]["activation_energy_fall_ev"] for each in passes
    )


def test_a_fitted_shape_is_not_taken_as_exact(motorettes):
    keys = {"use": {"temperature": "130 C", "life": "20000 h"}, "warranty": "1 year", "specimens": 10}
    sigma = {side: getattr(motorettes.parameter("sigma", sided=side), side) for side in ("lower", "upper")}
    for lives_on_test, shape in ((2, 1 / sigma["upper"]), (0.5, 1 / sigma["lower"])):
        test = thermlib.assess_warranty(motorettes, test_duration=f"{20000 * lives_on_test} h", **keys).test
        assert test.reliability_shown == pytest.approx(0.05 ** (1 / (10 * lives_on_test**shape)))


def test_an_assumed_energy_that_the_data_rules_out_is_critical(motorettes):
    keys = {"use": {"temperature": "130 C", "life": "2 years"}, "bench": "190 C", "planned_test": "2000 h"}
    assert [thermlib.size_test(motorettes, activation_energy=ev, **keys).verdict for ev in ("0.8 eV", "1.3 eV")] == [
        "pass",
        "inconclusive",
    ]


def test_an_accepted_finding_stands_on_page_one_and_changes_no_number(tmp_path):
    keys = {
        "data": MOTORETTES,
        "use": {"temperature": "40 C"},
        "fit": {"distribution": "weibull", "bounds": "wald", "requirement": REQUIRED},
    }
    accept = [{"finding": "extrapolation", "reason": "Ten years of returns agree"}]
    before, path = thermlib.analyze(write_campaign(tmp_path, **keys)), write_campaign(tmp_path, **keys, accept=accept)
    after = thermlib.analyze(path)
    assert (before["verdict"], after["verdict"], before["fit"]["groups"]) == (
        "inconclusive",
        "pass",
        after["fit"]["groups"],
    )
    assert command("run", path, "--strict", "--format", "pdf", cwd=tmp_path).returncode == 0
    report = tmp_path / "reports" / "campaign" / "report.pdf"
    assert all(words in pdf_text(report, 0) for words in ("130 K below", "Ten years of returns agree", "overturned"))
    assert "was edited" not in pdf_text(report)
    assert command("verify", report).returncode == 0
    keys["fit"]["requirement"] = REQUIRED | {"life": "1e12 h"}
    assert thermlib.analyze(write_campaign(tmp_path, **keys, accept=accept))["verdict"] == "fail"
    misspelt = thermlib.analyze(write_campaign(tmp_path, **keys, accept=[{"finding": "extrapolaton", "reason": "x"}]))
    assert "nothing_to_accept" in codes(misspelt, "warning")


def test_a_test_that_was_not_run_is_never_called_a_pass(tmp_path):
    keys = {"use": {"temperature": "55 C", "life": "10 years"}}
    sized = {"activation_energy": "0.7 eV", "bench": "125 C"}
    paths = [
        write_campaign(tmp_path, name, probabilistic_af=sized | {"planned_test": hours}, **keys)
        for name, hours in (("long", "2000 h"), ("short", "9 h"))
    ]
    done = command("run", *paths, cwd=tmp_path)
    pages = [
        (tmp_path / "reports" / name).read_text("utf-8").partition("</style>")[2]
        for name in ("index.html", "long/report.html")
    ]
    for text in (done.stdout, pdf_text(tmp_path / "reports" / "long" / "report.pdf"), *pages):
        assert "plan adequate" in text.lower()
        assert not bool(re.search(r"\bpass\b", text, re.IGNORECASE))
    assert "plan not adequate" in done.stdout
    assert [thermlib.analyze(paths[0])[key] for key in ("verdict", "basis")] == ["pass", "planned"]


@pytest.mark.parametrize(
    ("keys", "large", "small"),
    [
        ("fit: {requirement: {life: 20.000 h, reliability: 0.9}}", "20000", "20"),
        ("fit: {requirement: {life: '20,000 h', reliability: 0.9}}", "20000", "20"),
        ("use: {life: 1.234 h}", "1234", "1.2340"),
        ("warranty_risk: {warranty: 1 year, specimens: 3, fleet: 20.000}", "20000", "20"),
        ("warranty_risk: {warranty: 1 year, specimens: 1.000}", "1000", "1"),
        ("warranty_risk: {warranty: 1 year, specimens: 3, cost_per_claim: €1.500}", "1500", "1.5"),
    ],
)
def test_a_mark_that_could_be_for_thousands_is_refused_with_advice_that_works(tmp_path, keys, large, small):
    (path := tmp_path / "c.yaml").write_text(keys, "utf-8")
    with pytest.raises(InputError, match=f"ambiguous.*Write {large} for the one, or {small} for the other"):
        thermlib.load_campaign(path)
    assert units.hours(f"{large} h") == pytest.approx(1000 * units.hours(f"{small} h"))


def test_other_points_are_decimal_or_plainly_thousands():
    assert [units.hours(text) for text in ("0.125 h", "2.125 years", "1.234e3 h", "1.000.000 h", "1.250,5 h")] == [
        0.125,
        18615,
        1234,
        1e6,
        1250.5,
    ]


def test_a_bare_end_point_that_may_be_a_share_is_questioned():
    data = thermlib.read_degradation(DATA / "synthetic_seals.csv", property="elongation").without(material="Compound A")
    assert "end_point_bare" in codes(thermlib.assess_endurance(data, end_point=50, shape="sigmoid"))


def bent(offsets):
    """Tight synthetic lives, from ovens that ran this far from their labels."""
    true = np.array([200, 225, 250]) + offsets
    return lives(np.random.default_rng(2), true, each=12, sigma=0.06).assign(temp_c=np.repeat([200, 225, 250], 12))


@pytest.mark.parametrize(
    ("offsets", "sd", "level"),
    [([-1, 3, -1], "0 K", "critical"), ([-1, 3, -1], "2 K", "note"), ([0, 12, 0], "2 K", "critical")],
)
def test_a_bend_is_judged_against_the_ovens_stated_error(offsets, sd, level):
    result = thermlib.assess_life(
        read(bent(offsets), temperature_uncertainty=sd), distribution="weibull", bounds="wald"
    )
    assert "lack_of_fit" in codes(result, level)


def test_in_endurance_the_stated_oven_error_is_where_the_verdict_turns():
    celsius, age = (each.ravel() for each in np.meshgrid([120.0, 135, 150], np.repeat(np.arange(6) * 0.3, 3)))
    hours = age * 6000 * np.exp(0.9 / K * (1 / (celsius + 273.15) - 1 / 393.15))
    value = 300 * 0.5**age + np.random.default_rng(0).normal(0, 1, len(age))

    def assessed(celsius):
        frame = pd.DataFrame({"temp_c": celsius, "hours": hours, "Elongation": value})
        keys = {"end_point": "50%", "temperature_uncertainty": "2 K", "requirement": {"life": "14000 h"}}
        return thermlib.assess_endurance(frame, property="Elongation", use="100 C", shape="exponential", **keys)

    bear = assessed(celsius).verdicts[0].margins
    moved = assessed(celsius + bear.oven_error_k * (celsius == bear.oven_c))
    assert moved.verdicts[0].shown == pytest.approx(14000, rel=0.02)
    assert "not_arrhenius" not in codes(moved)


def test_a_target_allows_for_the_missions_uncertainty_and_heeds_the_data():
    fit = thermlib.fit_life(read(MOTORETTES), "weibull")

    def verdict(life, **keys):
        found = thermlib.assess_warranty(
            fit, use={"temperature": "130 C", "life": life}, warranty="1000 h", reliability=0.9, **keys
        )
        return found.verdict, found.basis, found.verdicts[0].shown

    known, doubted = verdict("9000 h"), verdict("9000 h", temperature_uncertainty="2 K")
    assert known[:2] == ("pass", "tested")
    assert doubted[:2] == ("pass", "tested")
    assert doubted[2] < known[2]
    assert verdict("9000 h", temperature_uncertainty="10 K")[1] == "planned"
    assert verdict("20000 h")[:2] == ("pass", "planned")  # B10 is estimated at 22,797 h
    assert verdict("25000 h")[:2] == ("inconclusive", "planned")


def test_a_stress_level_that_could_be_in_thousands():
    def assessed(volts):
        frame = lives(np.random.default_rng(0), each=6).assign(volts=np.tile(volts, 9))
        use = {"temperature": "180 C", "stresses": {"volts": "1.500"}}
        return thermlib.assess_life(read(frame), use=use, stresses={"volts": "power"}, bounds="wald")

    assert "unused_column" not in codes(assessed([2, 4]))
    with pytest.raises(InputError, match=r"ambiguous.*1500 for the one, or 1\.5000"):
        assessed([2000, 4000])
