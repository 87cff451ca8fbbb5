"""Campaigns whose right verdict is known, because their truth is."""

import pytest
from helpers import CASES, codes

import thermlib
from thermlib.campaign.loading import campaign_from
from thermlib.campaign.values import merged


def case(name, **changes):
    values = thermlib.load_campaign(CASES / name / "campaign.yaml").values
    return campaign_from(merged(values, changes), "campaign.yaml", CASES / name)


@pytest.mark.parametrize(
    ("name", "verdict", "finding"),
    [
        ("compare_pooled", "inconclusive", None),
        ("warranty_auto", "inconclusive", None),
        ("wrong_material", "fail", None),
        ("pass_without_evidence", "inconclusive", None),
        ("target_refuted", "fail", "critical shape_contradicted"),
        ("target_unwarned", "inconclusive", "warning target_not_demonstrated"),
        ("hot_band", "inconclusive", "critical extrapolation"),
        ("daily_profile", "inconclusive", "critical profile_period"),
        ("idle_hours", "pass", "warning idle_hours"),
        ("humidity_ignored", "inconclusive", "critical stress_not_modelled"),
        ("battery_soc_ignored", "inconclusive", "critical stress_not_modelled"),
        ("swing_as_temperature", "inconclusive", "critical not_a_temperature"),
        ("repeated_readings", "inconclusive", None),
        ("requirement_below_operating_time", "pass", "warning requirement_below_operating_time"),
        ("stress_span", "pass", "warning stress_extrapolation"),
        ("truncated_times", "none", "critical truncated"),
    ],
)
def test_the_verdict_and_its_cause(name, verdict, finding):
    results = thermlib.analyze(case(name))
    assert results["verdict"] == verdict
    assert finding is None or finding.split()[1] in codes(results, finding.split()[0])


def test_each_material_keeps_its_scatter_and_is_judged():
    assert case("compare_pooled").result("compare").pairs[0].at_use.estimate == pytest.approx(0.70, abs=0.005)
    verdicts = case("wrong_material").result("warranty_risk").verdicts
    assert [(each.material, each.outcome) for each in verdicts] == [("Wide", "pass"), ("Tight", "fail")]
    assert verdicts[1].shown == pytest.approx(743_000, rel=0.01)
    assert case("warranty_auto").result("warranty_risk").verdicts[0].shown == pytest.approx(83_500, rel=0.15)


def test_every_stated_requirement_is_listed():
    listed = thermlib.analyze(case("pass_without_evidence"))["requirements"]
    assert [(each["section"], each["verdict"], each["basis"]) for each in listed] == [
        ("probabilistic_af", "pass", "planned"),
        ("warranty_risk", "inconclusive", "planned"),
        ("warranty_risk", "inconclusive", "planned"),
    ]
    assert (listed[1]["required"], listed[1]["shown"], listed[2]["required"]) == pytest.approx(
        (0.99, 0.397, 1), abs=5e-4
    )


def daily(*times):
    return [{"temperature": f"{celsius} C", "time": time} for celsius, time in zip((40, 60, 75), times, strict=True)]


@pytest.mark.parametrize(
    "use",
    [
        {"profile_period": "1 day"},
        {"operating_time": "87600 h"},
        {"operating_time": "24 h/day"},
        {"profile": daily("12 h/day", "8 h per day", "28 h/week")},
    ],
)
def test_each_way_of_settling_a_daily_profile(use):
    results = thermlib.analyze(case("daily_profile", use=use))
    assert results["probabilistic_af"]["test_hours"]["at_confidence"] == pytest.approx(4404, abs=0.5)
    assert (results["verdict"], codes(results, "critical")) == ("fail", set())


@pytest.mark.parametrize("times", [("100 h", "60 h", "8 h"), ("5 h", "2 h", "1 h"), ("8000 h", "700 h", "60 h")])
def test_a_week_a_shift_and_a_year_are_doubted_too(times):
    assert "profile_period" in codes(
        thermlib.analyze(case("daily_profile", use={"profile": daily(*times)})), "critical"
    )


def test_idle_hours_are_counted_when_their_temperature_is_given():
    results = thermlib.analyze(case("idle_hours", use={"idle_temperature": "23 C"}))
    assert results["probabilistic_af"]["test_hours"]["at_confidence"] == pytest.approx(4773, abs=1)
    assert "idle_hours" not in codes(results)


def test_ovens_that_may_be_off_withhold_the_pass():
    assert (
        case("endurance_ovens", endurance={"temperature_uncertainty": "2 K"}).result("endurance").verdict
        == "inconclusive"
    )


def test_an_endurance_verdict_speaks_of_the_average_specimen():
    [verdict] = case("endurance_average").result("endurance").verdicts
    assert verdict.outcome == "pass"
    assert "average specimen" in verdict.reason
    assert "of specimens" in verdict.reason


def test_no_verdict_hangs_on_the_seed():
    verdicts = [case("seed_flip", seed=seed).result("fit").verdicts[0] for seed in (1, 8, 14, 99)]
    assert len({(each.outcome, each.shown) for each in verdicts}) == 1


def test_bounds_are_in_order_across_percentiles():
    table = case("b10_upper_above_median").fits[0].life([0.001, 0.01, 0.05, 0.1, 0.5, 0.9], "25 C")
    assert table.lower.astype(float).fillna(0).is_monotonic_increasing
    assert table.upper.astype(float).fillna(float("inf")).is_monotonic_increasing
