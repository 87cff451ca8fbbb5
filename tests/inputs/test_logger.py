import numpy as np
import pandas as pd
import pytest
from helpers import K, codes, write_campaign

import thermlib
from thermlib import InputError


@pytest.fixture
def logged(tmp_path):
    def load(text, **options):
        (tmp_path / "log.csv").write_text(text, "utf-8")
        campaign = thermlib.load_campaign(write_campaign(tmp_path, use={"profile": {"file": "log.csv"} | options}))
        return (
            dict(zip(np.round(campaign.mission.low - 273.15, 6).tolist(), campaign.mission.share, strict=True)),
            campaign,
        )

    return load


@pytest.mark.parametrize(
    "text",
    [
        "Elapsed (min),Temp (C)\n0,20\n60,20\n240,80\n",
        "Timestamp;T (°F)\n2025-03-01 23:00:00;68,0\n2025-03-02 00:00:00;68,0\n2025-03-02 03:00:00;176,0\n",
        "Logger 7\nDate,Time,Celsius\n13/03/2025,11:00 PM,20\n14/03/2025,12:00 AM,20\n14/03/2025,3:00 AM,80\n",
        "Time,Temperature [K]\n2025-03-01T04:00Z,353.15\n2025-03-01T01:00Z,293.15\n2025-03-01T00:00Z,293.15\n",
    ],
)
def test_uneven_steps_are_weighted_by_time(logged, text):
    shares, campaign = logged(text)
    assert (shares, codes(campaign)) == (pytest.approx({20: 2.5 / 4, 80: 1.5 / 4}), set())


def log(hours, celsius):
    return pd.DataFrame({"hours": hours, "temp_c": celsius}).to_csv(index=False)


def test_a_gap_is_reported_and_left_out_but_slow_logging_is_not(logged):
    shares, campaign = logged(log([*range(11), *range(500, 531)], [20] * 11 + [80] * 31))
    assert (shares, codes(campaign)) == (pytest.approx({20: 0.25, 80: 0.75}), {"logger_gaps"})
    shares, campaign = logged(log([*range(100), *range(100, 1001, 60)], [80] * 100 + [20] * 16))
    assert (shares[80], codes(campaign)) == (pytest.approx(0.0995), set())


def test_binning_keeps_the_damage_rate(logged):
    celsius = np.random.default_rng(1).normal(60, 20, 5000)
    rates = np.exp(-1 / (K * (celsius + 273.15)))
    mission = logged(log(np.arange(5000), celsius))[1].mission
    assert np.exp(mission.log_rate(1.0)) == pytest.approx(np.trapezoid(rates) / 4999, rel=1e-5)
    assert mission.summary(mission.damage(1.0))[:, 2:].sum(axis=0) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (log([0, 5, 2], 20), "backwards at row 4"),
        (log([0, 1], [20, -260]), "row 3.*outside"),
        (log([0], [20]), "two times"),
        ("hours,Probe,temp_c\n0,A,90\n0,B,20\n1,A,90\n1,B,20\n", "several sensors"),
    ],
)
def test_refusals(logged, text, message):
    with pytest.raises(InputError, match=message):
        logged(text)
