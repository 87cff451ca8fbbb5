"""Synthetic sheets, and the Class B data, laid out as laboratories keep them."""

from pathlib import Path

import numpy as np
import pytest
from helpers import MOTORETTES, codes, quietly, read, specimens

import thermlib
from thermlib import InputError
from thermlib.inputs.service import service_of

SHEETS = Path(__file__).with_name("sheets")
CLASS_B = specimens(read(MOTORETTES))
PLAIN = """german.csv german_zustand.csv german_ausfall_ja_nein.csv french.csv chinese_gbk.csv japanese_sjis.csv
    chinese_grouped_count.csv sheet_per_temperature.xlsx side_by_side_time_status.xlsx wide_with_status_columns.csv
    stacked_temp_in_heading.csv temperatures_as_rows.csv format_suffix_days.xlsx hour_meter_start_end.csv
    dates_failure_date_blank_for_survivors.xlsx valid_column.csv oven_and_ambient_temp.csv temp_plusminus.csv
    wide_mittelwert.csv wide_dash_na.csv result_ok_ng.csv failed_x_or_blank.csv ttf_and_test_duration.csv
    time_x10e3_h.csv survivor_mark_in_number_format.xlsx wide_row_Geometric_mean.csv wide_row_MTTF.csv
    wide_row_Moyenne.csv minitab_censor.csv minitab_unstacked.csv"""
ASKING = {
    "wide_unlabelled_average.csv": "doubtful_rows",
    "wide_row_Hours_per_cycle.csv": "doubtful_rows",
    "status_in_remarks.csv": "status_from_remarks",
}


@pytest.mark.parametrize("name", [*PLAIN.split(), *ASKING])
def test_class_b_in_other_layouts(name):
    data = read(SHEETS / name, **({"temperature_unit": "C"} if "minitab" in name else {}))
    assert specimens(data) == CLASS_B
    assert codes(data, "critical") == ({ASKING[name]} if name in ASKING else set())


@pytest.mark.parametrize(
    ("name", "units", "failures", "in_intervals", "hours", "doubts"),
    [
        ("german_tage.csv", 40, 17, 0, 140_654, set()),
        ("german_status_in_bemerkung.csv", 40, 17, 0, None, {"status_from_remarks"}),
        ("one_oven_temp_in_title.csv", 10, 7, 0, 41_702, set()),
        ("stacked_materials_in_heading.csv", 80, 34, 0, 421_962, set()),
        ("hidden_rows.xlsx", 42, 19, 0, None, {"doubtful_rows"}),
        ("struck_rows.xlsx", 42, 19, 0, None, {"doubtful_rows"}),
        ("readout_pass_fail.csv", 40, 11, 11, None, set()),
        ("inspection_log_row_per_check.csv", 40, 11, 11, None, set()),
        ("readout_0_of_77.csv", 231, 40, 40, None, set()),
        ("readout_long_qty_failed.csv", 231, 40, 40, None, {"counts_unclear"}),
        ("readout_long_rejects.csv", 231, 40, 40, None, {"counts_unclear"}),
        ("readout_wide_cumulative_by_temp.csv", 60, 46, 46, None, set()),
    ],
)
def test_other_life_data(name, units, failures, in_intervals, hours, doubts):
    data = read(SHEETS / name)
    between = data.count[data.failed & (data.lower < data.upper)].sum()
    assert (data.units, data.failures, between, codes(data, "critical")) == (units, failures, in_intervals, doubts)
    assert hours is None or data.lower @ data.count == pytest.approx(hours, abs=0.1)


def test_what_headings_and_checks_say():
    assert read(SHEETS / "stacked_materials_in_heading.csv").materials == ["Material A", "Material B"]
    assert set(read(SHEETS / "one_oven_temp_in_title.csv").kelvin) == {443.15}
    assert specimens(read(SHEETS / "readout_pass_fail.csv")) == specimens(
        read(SHEETS / "inspection_log_row_per_check.csv")
    )
    lots = specimens(read(SHEETS / "readout_0_of_77.csv"))
    assert lots == specimens(read(SHEETS / "readout_long_rejects.csv"))
    assert [lots.count(("", 175, *ends)) for ends in [(0, 168), (168, 500), (500, 1000), (1000, np.inf)]] == [
        3,
        9,
        20,
        45,
    ]
    for name in ("hidden_rows.xlsx", "struck_rows.xlsx"):
        assert "Rows 42 and 43" in read(SHEETS / name).findings[0].message


@pytest.mark.parametrize("name", ["error_cells.xls", "error_cells.ods"])
def test_error_cells_are_not_survivors(name):
    with pytest.raises(InputError, match=r"row 2, column 'End \(h\)': '#REF!'"):
        read(SHEETS / name)


SINGLES, MEANS = (39, 39_300, 7569), (15, 13_100, 3123)
READINGS = {
    **dict.fromkeys(
        [
            "deg_unaged_word_in_time.csv",
            "deg_replicates_in_columns.csv",
            "deg_replicates_merged_header.xlsx",
            "deg_jitter.csv",
            "deg_replicates_header_once.csv",
            "deg_mean_rows_in_specimen_column.csv",
            "deg_mean_rows_blank_conditions.xlsx",
            "deg_weeks_german.csv",
            "new_deg_plain.csv",
        ],
        SINGLES,
    ),
    **dict.fromkeys(
        [
            "deg_times_across.csv",
            "deg_temps_across_mean_sd_columns.csv",
            "deg_temps_across_mean_sd_in_header.csv",
            "deg_temps_across_merged_mean_sd.xlsx",
            "deg_temps_across_two_properties.csv",
            "new_deg_temps_across.csv",
            "deg_temps_across_stacked_properties.csv",
        ],
        MEANS,
    ),
    "deg_mean_pm_sd.csv": (13, 13_100, 2523),
    "deg_retention_percent_format.xlsx": (37, 39_300, 2323.3),
    "deg_retention_no_unaged.csv": (36, 39_300, 2223.3),
}


@pytest.mark.parametrize("name", READINGS)
def test_degradation_readings(name):
    measured = "Retention (%)" if "retention" in name else "Reißdehnung" if "german" in name else "Elongation (%)"
    data = quietly(thermlib.read_degradation, SHEETS / name, property=measured)
    assert (len(data.value), data.hours.sum(), data.value.sum()) == pytest.approx(READINGS[name], abs=0.1)
    assert set(np.round(data.kelvin[data.hours > 0] - 273.15, 6)) == {140, 155, 170}
    assert (data.materials, codes(data.reading, "critical")) == ([""], set())


def test_a_retention_starts_at_100():
    def life(name, **keys):
        found = quietly(thermlib.assess_endurance, SHEETS / name, end_point="50%", use="120 C", **keys)
        return found.to_json()["groups"][0]["likelihood"]["life_hours"]["estimate"]

    with_unaged = life("new_deg_plain.csv", property="Elongation")
    assert life("deg_retention_no_unaged.csv", property="Retention") == pytest.approx(with_unaged, rel=0.01)


def log(name, **keys):
    service = service_of({"profile": {"file": SHEETS / name} | keys})
    mission = service.mission
    shown = [mission.share @ mission.low, mission.low.min(), mission.high.max()]
    return np.array(shown) - 273.15, service.reading


@pytest.mark.parametrize(
    "name",
    [
        "log_hobo_mx.csv",
        "log_graphtec.csv",
        "log_keysight.csv",
        "log_spanish_am_pm.csv",
        "log_epoch_seconds.csv",
        "log_ibutton.csv",
        "log_time_of_day_only.csv",
        "new_log_lascar_usb1.txt",
        "log_two_sensors_same_stamp.csv",
    ],
)
def test_loggers(name):
    found, reading = log(name, **({"sensor": "Winding"} if "two_sensors" in name else {}))
    assert found == pytest.approx([40.48, 20, 59.9], abs=0.06)
    assert reading.form.endswith("97 readings over 96 h")
    assert codes(reading) == ({"logger_channels"} if name in ("log_graphtec.csv", "log_keysight.csv") else set())


@pytest.mark.parametrize("code", ["-999", "3276.7", "9.9E+37", "BURNOUT"])
def test_drop_outs_are_left_out_and_named(code):
    found, reading = log(f"log_dropout_{code}.csv")
    assert found == pytest.approx([40.45, 20, 59.9], abs=0.06)
    assert (reading.form.endswith("95 readings over 96 h"), codes(reading, "critical")) == (True, set())
    assert "rows 31 and 32" in reading.findings[0].message


def test_one_drop_out_does_not_size_a_test():
    use = {"life": "10 years", "profile": {"file": SHEETS / "log_month_one_327.67.csv"}}
    result = quietly(thermlib.size_test, use=use, bench="150 C", activation_energy="0.7 eV")
    assert result.to_json()["test_hours"]["constant"] == pytest.approx(177.8, abs=0.1)
    assert "row 302" in log("log_month_one_327.67.csv")[1].findings[0].message


@pytest.mark.parametrize(
    ("name", "expected"),
    [("log_histogram_hours_at_temperature.csv", [35, -40, 80]), ("log_histogram_rising_hours.csv", [69.25, 60, 125])],
)
def test_histograms(name, expected):
    assert log(name)[0] == pytest.approx(expected, abs=0.005)


def answer(case, section):
    return thermlib.load_campaign(SHEETS / case / "campaign.yaml").result(section).to_json()["groups"][0]


def test_whole_campaigns():
    for case in ("doubled_tabs", "long_preamble"):
        assert answer(case, "endurance")["likelihood"]["life_hours"]["estimate"] == pytest.approx(20_791, rel=0.001)
    fit = thermlib.load_campaign(SHEETS / "kilohours" / "campaign.yaml").fits[0]
    assert fit.life(0.5, "125 C").estimate == pytest.approx(30_544, abs=0.5)
    fit = thermlib.load_campaign(SHEETS / "status_code_interval" / "campaign.yaml").fits[0]
    assert (fit.activation_energy_ev, fit.sigma) == pytest.approx((0.89136, 0.22024), abs=1e-5)
    with pytest.raises(InputError, match=r"'time' and 'N.days' each look like the time"):
        answer("time_column_not_recognised", "endurance")


@pytest.mark.parametrize(
    ("name", "celsius", "title"),
    [
        ("no_space_after_colon", 130, "Class B"),
        ("smart_quotes_temperature", 130, "Class B"),
        ("en_dash_minus", -40, "Class B"),
        ("title_hash", 130, "Class B lot #3"),
        ("title_gbk_short", 130, "电机绝缘老化试验"),
        ("title_sjis", 130, "絶縁材料の熱寿命試験"),
        ("title_cp1250", 130, "Zkouška životnosti izolace, měření"),
    ],
)
def test_campaigns_as_typed(name, celsius, title):
    campaign = thermlib.load_campaign(SHEETS / f"camp_{name}.yaml")
    assert (campaign.settings.use.temperature - 273.15, campaign.settings.title) == (pytest.approx(celsius), title)
    assert ("encoding_guessed" in codes(campaign)) == (not title.isascii())
