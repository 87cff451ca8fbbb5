"""Every table, figure and panel, on data that is awkward in each way that the readers allow."""

import re
from importlib import import_module

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from helpers import MOTORETTES, REFERENCE, lives, materials, write_campaign
from markupsafe import escape
from matplotlib.figure import Figure

import thermlib
from thermlib import wording
from thermlib.campaign.questions import SECTIONS
from thermlib.present import fit as fit_report
from thermlib.present.blocks import flatten
from thermlib.present.cells import bounded, conclusions
from thermlib.publish.records import front_matter

RNG = np.random.default_rng(1)
USE = {"temperature": "100 C", "life": "10 years"}
REQUIRED = {"bounds": "likelihood", "requirement": {"life": "2000 h", "reliability": 0.99}}
CASES = {
    "mixed censoring and stresses": {
        "data": REFERENCE / "synthetic_mixed.csv",
        "use": USE | {"stresses": {"volts": 5, "rh": "50%"}},
        "fit": REQUIRED | {"model": "eyring", "stresses": {"volts": "exponential", "rh": "reciprocal"}},
        "compare": {"margin": 0.9, "rated_temperature": "105 C"},
        "probabilistic_af": {"activation_energy": "fit", "bench": "150 C"},
        "warranty_risk": {"warranty": "6 months", "specimens": 9, "failures_allowed": 1, "fleet": 50},
    },
    "censored profile without use": {
        "data": REFERENCE / "synthetic_mixed.csv",
        "compare": {},
        "profile": {"simulations": 100},
    },
    "three failures": {
        "data": pd.DataFrame({"temp_c": [150, 150, 180, 180, 180], "hours": [700, "900+", 60, 90, "99+"]}),
        "use": USE,
        "fit": REQUIRED | {"bounds": "calibrated"},
    },
    "one temperature": {
        "data": materials(lives(RNG, [200]), lives(RNG, [200])),
        "use": USE,
        "fit": REQUIRED | {"activation_energy": "0.8 eV", "distribution": "exponential"},
        "compare": {"margin": 1},
    },
    "heavy tails, falling with cold": {
        "data": lives(RNG, sigma=3, energy=-1, each=8),
        "use": {"profile": [{"from": "100 C", "to": "300 C", "share": 1}]},
        "fit": REQUIRED | {"distribution": "loglogistic"},
    },
    "a temperature for each specimen": {"data": lives(RNG, np.linspace(190, 250, 70), 1), "use": USE, "fit": REQUIRED},
    "three materials": {
        "data": REFERENCE / "synthetic_three.csv",
        "compare": {"own_temperatures": dict.fromkeys("ABC", "200 C")},
        "profile": {"pairing": "set", "simulations": 100},
    },
    "nothing uncertain": {
        "use": USE,
        "probabilistic_af": {"activation_energy": "0.7 eV", "bench": "90 C", "planned_test": "10 h"},
        "warranty_risk": {"warranty": "20 years", "reliability": 0.999999, "weibull_shape": 1, "specimens": 3},
    },
    "a lognormal energy": {
        "use": USE,
        "probabilistic_af": {
            "activation_energy": {"median": "0.85 eV", "cv": "42%"},
            "bench": {"temperature": "200 C", "offset": "2 K"},
        },
    },
    "a hopeless own plan": {
        "data": MOTORETTES,
        "use": USE,
        "test_plan": {
            "max_temperature": "220 C",
            "specimens": 8,
            "duration": "900 h",
            "precision": 2,
            "requirement": REQUIRED["requirement"],
            "plan": [{"temperature": f"{t} C", "specimens": 3} for t in (101, 220)],
        },
    },
}


@pytest.mark.parametrize("case", CASES)
def test_everything_can_be_shown(tmp_path, case):
    campaign = thermlib.load_campaign(write_campaign(tmp_path, **CASES[case]))
    shown = [front_matter(campaign)["appendices"]]
    for section in campaign.sections:
        result, report = campaign.result(section), import_module(f"thermlib.present.{section}")
        blocks = flatten(getattr(report, name)(result) for name in report.__all__ if name != "summary")
        shown += [report.summary(result), *map(str, conclusions(result)), *(block.to_json() for block in blocks)]
        assert result.to_frame().estimate.notna().any()
        assert "<svg" in result.views().panel(result).children[-1].value
    text = re.sub(r"test=None|'\w+': None", "", str(shown))
    assert not re.findall(r".{0,60}\b(?:nan|inf|None)\b.{0,20}", text)


@pytest.mark.parametrize("section", SECTIONS)
def test_a_panel_starts_from_the_reports_verdict_and_each_control_changes_its_answer(section):
    example = {
        "fit": "vibration",
        "endurance": "seals",
        "test_plan": "planning",
        "compare": "insulation",
        "profile": "insulation",
        "qualification": "htol",
    }
    result = thermlib.load_campaign(thermlib.example(example.get(section, "sensor"))).result(section)
    *controls, answer = result.views().panel(result).children
    assert "<svg" in answer.value
    assert all(escape(verdict.reason) in answer.value for verdict in result.verdicts)
    for control in controls:
        before = answer.value
        if isinstance(control, ipywidgets.Dropdown):
            control.index = len(control.options) - 1
        else:
            control.value = min(control.max, 1.02 * control.value + 3 * control.step)
        assert answer.value != before


def test_plots_draw_on_given_axes_and_results_show_as_tables(motorettes, tmp_path):
    result = thermlib.load_campaign(write_campaign(tmp_path, data=MOTORETTES, fit={"bounds": "wald"})).result("fit")
    ax = Figure().add_subplot()
    [figure] = fit_report.arrhenius_plot(result, ax=ax)
    assert figure.ax is ax
    assert "°C" in ax.get_xlabel()
    assert result.to_frame().loc["groups[0].activation_energy_ev", "estimate"] == motorettes.activation_energy_ev
    assert fit_report.levels(result)[1].to_frame()["Failed"].tolist() == ["0", "7", "5", "5"]
    assert all(
        "<table" in each._repr_html_() for each in (result, motorettes, motorettes.data, motorettes.life(0.1, "130 C"))
    )


def test_a_printed_bound_never_claims_more_than_the_computed_one():
    assert bounded(thermlib.Estimate(2500.4, 1999.6, 3000.2, "m")) == ["2,500", "1,990", "3,010", "m"]
    assert bounded(thermlib.Estimate(-0.5, -0.9991, None, "m")) == ["−0.500", "−1.00", "none", "m"]
    assert [wording.percent(share, 3, wording.DOWN) for share in (0.8999, 0.9, 0.99999999)] == [
        "89.9%",
        "90.0%",
        "> 99.999%",
    ]
