"""Cells and keys that look like something else. The data is synthetic."""

import pandas as pd
import pytest
from helpers import codes, quietly, read, specimens

import thermlib
from thermlib import InputError
from thermlib.inputs.kinds import kind_of
from thermlib.inputs.property_names import is_a_change
from thermlib.inputs.tables.sources import Content


@pytest.fixture
def file(tmp_path):
    def write(*lines, name="data.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n", "utf-8")
        return tmp_path / name

    return write


def test_a_specimen_may_be_named_by_a_number_sign(file):
    data = read(file("Specimen,150 °C,175 °C", "#1,900,300", "#2,1200,410", "# a comment", "#3,1900,", "#4,2500+,"))
    assert (data.units, data.failures) == (6, 5)


@pytest.mark.parametrize("first", [["800 F,300 F"], []])
def test_a_status_letter_is_not_fahrenheit(file, first):
    data = read(file("150 °C,175 °C", *first, "900 F,1000 S", "1000 F,500 F", "2000 S,600 F"))
    assert {each[1] for each in specimens(data)} == {150, 175}
    assert data.units == 6 + 2 * len(first)


@pytest.mark.parametrize(("header", "cells"), [("Valid", ["yes", "x", "yes"]), ("Exclude", ["", "ok", ""])])
def test_a_mark_that_cuts_both_ways_is_doubted(header, cells):
    frame = pd.DataFrame({"Temp (C)": 150, "Time (h)": [900, 1000, 1100], "Status": "F", header: cells})
    data = read(frame)
    assert (data.units, len(codes(data, "critical"))) == (3, 1)


def test_minutes_and_seconds_are_not_hours(file):
    with pytest.raises(InputError, match="minutes and seconds"):
        read(file("Temp (C),Time (min)", "150,12:30", "150,14:10"))
    assert read(file("Temp (C),Time (min)", "150,0:12:30", "150,0:15:00")).lower[1] == 0.25


def test_cycles_stay_cycles_when_no_start_is_known(file):
    assert read(file("Temp (C),Start (cycles),End (cycles)", "150,*,500", "150,*,700")).unit == "cycles"


def test_the_levels_of_a_stress_have_one_unit():
    frame = pd.DataFrame({"Temp (C)": 85, "Time (h)": [0, 10, 10], "Bias": ["", "500 V", "2 kV"], "Gain": [9, 8, 7]})
    with pytest.raises(InputError, match="Use one unit"):
        thermlib.read_degradation(frame, property="Gain", stresses=["Bias"])


def test_an_oven_is_excluded_beside_unaged_rows(file):
    path = file("Temp (C),Time (h),Gain", ",unaged,9", "150,10,8", "175,10,7", "200,10,6")
    exclude = [{"temperature": "175 C", "reason": "It tripped"}]
    assert quietly(thermlib.read_degradation, path, property="Gain", exclude=exclude).value.tolist() == [9, 8, 6]


def test_one_column_may_be_both_status_and_mode():
    frame = pd.DataFrame({"Temp (C)": 150, "Time (h)": [900, 1000, 1100], "End": ["open", "short", "running"]})
    status_codes = {"failed": ["open", "short"], "suspended": "running"}
    assert read(frame, columns={"mode": "End", "status": "End"}, status_codes=status_codes).failures == 2


def test_a_loss_angle_is_not_a_change():
    assert not any(map(is_a_change, ["Tan delta", "tan δ (%)", "Ion exchange capacity"]))
    assert all(map(is_a_change, ["Delta R (%)", "Change in tan δ"]))


def test_readings_in_cycles_without_a_temperature_are_recognised():
    rows = "".join(f"{cycles},{100 - cycles / 50 + n}\n" for cycles in range(0, 600, 100) for n in range(3))
    assert kind_of(Content("cells.csv", f"Cycles,Capacity\n{rows}".encode())).name == "degradation"


def test_a_number_sign_in_the_record_is_no_comment(file):
    lines = ["record:", "  laboratory: Lab #3", "  deviations:", "    - Oven #2 tripped  # check this"]
    record = thermlib.load_campaign(file(*lines, name="c.yaml")).settings.record
    assert (record.laboratory.name, record.deviations) == ("Lab #3", ["Oven #2 tripped"])


def test_a_key_that_adds_up_takes_its_short_form(file):
    path = file("data:", "  file: d.csv", "  ignore: Remarks", "  ignore: [Shelf]", name="c.yaml")
    assert thermlib.load_campaign(path).settings.data.ignore == ["Remarks", "Shelf"]


def test_a_bad_lot_size_gets_plain_words(file):
    with pytest.raises(InputError, match=r"data.specimens: Give a whole number"):
        thermlib.load_campaign(file("data: {file: d.csv, specimens: 0}", name="c.yaml"))
