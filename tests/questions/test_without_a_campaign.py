"""Each question from a DataFrame and keywords."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, INSULATIONS, MOTORETTES, K, codes
from matplotlib import pyplot
from scipy import stats

import thermlib
from thermlib import InputError

FUNCTIONS = {
    "fit": thermlib.assess_life,
    "compare": thermlib.compare_materials,
    "endurance": thermlib.assess_endurance,
    "probabilistic_af": thermlib.size_test,
    "warranty_risk": thermlib.assess_warranty,
    "test_plan": thermlib.plan_test,
}


def asked(example, section):
    """The example's keys as keywords, with a DataFrame for its file."""
    values = thermlib.load_campaign(thermlib.example(example)).values
    keys = dict(values[section]) | {key: values[key] for key in ("use", "confidence") if key in values}
    file = keys.pop("file", None) or values.get("data", {}).get("file")
    data = [pd.read_csv(DATA.parent / file, comment="#")] if file else []
    if section != "fit" and "fit" in values:
        keys["distribution"] = values["fit"]["distribution"]
    if section == "warranty_risk":
        keys["test"] = asked(example, "probabilistic_af")
    if section == "profile":
        keys.pop("use")
        return thermlib.profile_materials(*data, **keys)
    return FUNCTIONS[section](*data, **keys)


@pytest.mark.parametrize(
    ("example", "section"),
    [
        ("vibration", "fit"),
        ("insulation", "compare"),
        ("insulation", "profile"),
        ("seals", "endurance"),
        ("sensor", "probabilistic_af"),
        ("qualification", "probabilistic_af"),
        ("qualification", "warranty_risk"),
        ("planning", "test_plan"),
    ],
)
def test_a_function_gives_what_its_section_does_and_draws_it(example, section):
    result, stored = asked(example, section), thermlib.analyze(thermlib.example(example), [section])[section]
    assert result.to_json() == stored
    drawn = np.ravel(result.plot())
    assert all(ax.lines and pyplot.fignum_exists(ax.figure.number) for ax in drawn)
    pyplot.close("all")
    with pytest.raises(InputError, match="no plot of the kind 'pie'"):
        result.plot("pie")


def test_a_campaign_as_a_dict_takes_dataframes_for_its_files():
    log = pd.DataFrame({"Temp (C)": [120.125, 120.125, 140.0, 140.0]}, pd.date_range("2025-03-31", periods=4, freq="h"))
    frame = pd.DataFrame(
        {"Temp (C)": [200] * 3 + [250] * 3, "Life": pd.to_timedelta([900, 1.344, 700, 40, 90, 65], "h")}
    )
    campaign = thermlib.load_campaign({"data": frame, "use": {"profile": log}, "fit": {"bounds": "wald"}})
    assert campaign.life_data.lower == pytest.approx([900, 1.344, 700, 40, 90, 65])
    direct = thermlib.assess_life(frame, use={"profile": log}, bounds="wald").to_json()
    assert thermlib.analyze(campaign)["fit"]["groups"] == direct["groups"]


def test_lists_give_a_table(motorettes):
    table = motorettes.life([0.01, 0.1], ["120 C", "130 C"], method="wald")
    assert table[["fraction_failed", "temperature"]].to_numpy().tolist()[1:3] == [[0.01, "130 C"], [0.1, "120 C"]]
    assert table.iloc[-1][["estimate", "lower", "upper"]].tolist() == pytest.approx([22797, 14064, 36953], abs=1)


@pytest.mark.parametrize(
    ("name", "law"), [("weibull", stats.gumbel_l), ("lognormal", stats.norm), ("loglogistic", stats.logistic)]
)
def test_failure_rate_and_reliability_at_an_age_follow_the_distribution(name, law):
    fit = thermlib.fit_life(MOTORETTES, name)
    log_life = law(math.log(fit.life(float(law.cdf(0)), "130 C", method="wald").estimate), fit.sigma)
    rate, left = fit.failure_rate("2 years", "130 C"), fit.reliability("1 year", "130 C", age="2 years")
    assert rate.estimate == pytest.approx(log_life.pdf(math.log(17520)) / 17520 / log_life.sf(math.log(17520)))
    assert left.estimate == pytest.approx(log_life.sf(math.log(26280)) / log_life.sf(math.log(17520)))
    assert all(each.lower < each.estimate < each.upper for each in (rate, left))
    # A part of no age is a new one, and a short step's risk is the failure rate.
    new, young = (fit.reliability("2 years", "130 C", age=age, method="likelihood") for age in (None, "1 s"))
    assert (young.lower, young.upper) == pytest.approx((new.lower, new.upper), rel=1e-4)
    step = fit.reliability("1 h", "130 C", age="2 years", sided="lower", method="likelihood")
    assert 1 - step.lower == pytest.approx(
        fit.failure_rate("2 years", "130 C", sided="upper", method="likelihood").upper, rel=1e-3
    )


def test_a_fit_warns_of_a_far_temperature_and_of_idle_hours(motorettes):
    with pytest.warns(UserWarning, match="below the coolest"):
        motorettes.life(0.1, "130 K", method="wald")
    with pytest.warns(UserWarning, match="operating time, not calendar"):
        motorettes.reliability("10 years", {"temperature": "130 C", "life": "10 years", "operating_time": "1 h/day"})
    table = motorettes.reliability("1 year", "130 C", age=["0 h", "1 year"], method="wald")
    assert table.estimate.prod() == pytest.approx(motorettes.reliability("2 years", "130 C", method="wald").estimate)


def test_the_advice_on_status_codes_works():
    frame = pd.DataFrame({"Temp (C)": 150, "Hours": [5, 9], "Status": [True, False]})
    with pytest.raises(InputError, match='"False": suspended, "True": failed'):
        thermlib.read_life_data(frame)
    assert thermlib.read_life_data(frame, status_codes={"False": "suspended", "True": "failed"}).failures == 1


def test_acceleration_factors(motorettes):
    exponent = (1 / 403.15 - 1 / 463.15) / K
    found, energy = motorettes.acceleration_factor("190 C", use="130 C"), motorettes.parameter("activation_energy_ev")
    assert (found.estimate, found.lower) == pytest.approx(
        np.exp(exponent * np.array([energy.estimate, energy.lower])), rel=1e-4
    )
    assert thermlib.acceleration_factor(use="40 C", test="120 C", activation_energy="0.85 eV") == pytest.approx(
        607.6, abs=1e-3
    )


def test_a_stress_may_be_named_after_reading():
    with warnings.catch_warnings(action="ignore"):
        data = thermlib.read_life_data(
            pd.read_csv(DATA / "temperature_vibration.csv").rename(columns={"grms": "Shake (g)"})
        )
    assert "unused_column" in codes(data)
    result = thermlib.assess_life(
        data,
        use={"temperature": "65 C", "stresses": {"shake": "25 g"}},
        stresses={"shake": "power"},
        distribution="weibull",
        bounds="wald",
    )
    assert result.groups[0].parameters["shake"].estimate == pytest.approx(-2.712039, abs=1e-5)
    assert "unused_column" not in codes(result)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda data: thermlib.assess_life(data, requirment={}), "Did you mean 'requirement'"),
        (lambda data: thermlib.assess_life(data, use=130), "use.temperature: '130' has no unit"),
        (lambda data: thermlib.assess_life(data, confidence=95), "write 95%"),
        (lambda data: thermlib.compare_materials(data, margin=0.8), "use.temperature: This is needed"),
        (lambda data: thermlib.compare_materials(data, reference="Insulaton 1"), "reference: .*Did you mean"),
        (lambda data: thermlib.assess_life(thermlib.fit_materials(data), distribution="weibull"), "already fitted"),
        (lambda data: thermlib.read_life_data(data).without(temperature="201 C"), "Nothing was tested at 201 C"),
        (lambda data: thermlib.analyze(data), "not a DataFrame"),
    ],
)
def test_bad_keywords_are_explained(call, said):
    with pytest.raises(InputError, match=said):
        call(pd.read_csv(INSULATIONS))
