import pytest
from helpers import ROOT

import thermlib
from thermlib import InputError
from thermlib.publish.parameters import campaign_of

INSULATION = thermlib.example("insulation")


def test_the_example_serves_only_when_no_parameter_is_set():
    assert campaign_of({"title": None}, "motorettes").name == "motorettes.yaml"
    with pytest.raises(InputError, match="data: This is needed"):
        _ = campaign_of({"confidence": 0.9}, "motorettes").life_data


def test_a_parameter_replaces_its_key_and_the_change_is_traceable():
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
