import pandas as pd
import pytest
from helpers import INSULATIONS, ROOT

import thermlib
from thermlib import InputError
from thermlib.campaign.values import merged
from thermlib.publish.parameters import campaign_of

INSULATION = thermlib.example("insulation")


def test_the_example_serves_only_when_no_parameter_is_set():
    assert campaign_of({"title": None}, "motorettes").name == "motorettes.yaml"
    with pytest.raises(InputError, match="data: This is needed"):
        _ = campaign_of({"confidence": 0.9}, "motorettes").life_data


def test_a_parameter_changes_its_key_and_the_change_is_traceable():
    campaign = campaign_of({"campaign_file": str(INSULATION), "confidence": 0.9}, "motorettes")
    assert (campaign.settings.confidence, campaign.life_data.units, campaign.name) == (
        0.9,
        30,
        "insulation.changed.yaml",
    )
    assert b'"confidence": 0.9,' in campaign.source.data


def test_bare_parameters_find_their_data_from_the_projects_root(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert campaign_of(thermlib.load_campaign(INSULATION).values, None).life_data.units == 30


def test_one_key_of_a_section_leaves_the_others():
    settings = campaign_of({"campaign_file": INSULATION, "fit": {"distribution": "weibull"}}, None).settings.fit
    assert (settings.distribution, settings.requirement.life.amount) == ("weibull", 2000)
    settings = campaign_of({"campaign_file": INSULATION, "fit": {"requirement": {"life": "5 h"}}}, None).settings.fit
    assert (settings.requirement.life.amount, settings.requirement.reliability) == (5, 0.9)


@pytest.mark.parametrize(
    ("before", "change", "after"),
    [
        (
            {"fit": {"requirement": {"life": "1 h"}, "bounds": "wald"}},
            {"fit": {"requirement": None}},
            {"fit": {"bounds": "wald"}},
        ),
        (
            {"use": {"profile": [1], "life": "1 h"}},
            {"use": {"temperature": "9 C"}},
            {"use": {"life": "1 h", "temperature": "9 C"}},
        ),
        ({"data": "a.csv"}, {"data": {"time_unit": "h"}}, {"data": {"file": "a.csv", "time_unit": "h"}}),
        ({"data": {"file": "a.csv", "exclude": [1]}}, {"data": {"file": "b.csv"}}, {"data": {"file": "b.csv"}}),
        (
            {"activation_energy": {"mean": 1, "sd": 2}},
            {"activation_energy": {"cv": 3}},
            {"activation_energy": {"cv": 3}},
        ),
    ],
)
def test_what_a_change_displaces(before, change, after):
    assert merged(before, change) == after


def test_a_dataframe_as_a_parameter_is_attached_as_a_file():
    frame = pd.read_csv(INSULATIONS).iloc[1:]
    campaign = campaign_of({"campaign_file": INSULATION, "data": frame}, None)
    assert (campaign.life_data.units, list(campaign.files), campaign.sections[0]) == (29, ["data_frame.csv"], "fit")


def test_a_variable_that_only_shares_a_keys_name_is_refused(motorettes):
    with pytest.raises(InputError, match=r"fit: .*not a LifeFit.*another name"):
        campaign_of({"campaign_file": INSULATION, "fit": motorettes}, None)
