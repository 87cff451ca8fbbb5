"""Every line of YAML that a message offers is applied. Each must settle its doubt, and one must give the truth."""

import re

import pandas as pd
import pytest
from helpers import MOTORETTES, ROOT, codes, command

import thermlib
from thermlib import InputError
from thermlib.publish import scaffold

SHEETS = ROOT / "tests" / "inputs" / "sheets"
FRAME = pd.read_csv(MOTORETTES)
SURVIVED = FRAME.status != "failed"
BARE = FRAME.drop(columns="status")
CLASS_B = (40, 17, 140_654)


def text(frame):
    return frame.to_csv(index=False)


def sheets(**frames):
    def write(path):
        with pd.ExcelWriter(path) as book:
            for name, frame in frames.items():
                frame.to_excel(book, sheet_name=name, index=False)

    return write


NAMED = FRAME.assign(Specimen=[f"M{n}" for n in range(40)])
LIFE = {
    "code 0 and 1": (text(BARE.assign(Censor=SURVIVED.astype(int))), CLASS_B),
    "hidden rows": (SHEETS / "hidden_rows.xlsx", CLASS_B),
    "struck rows": (SHEETS / "struck_rows.xlsx", CLASS_B),
    "a label out of sequence": (SHEETS / "wide_row_Hours_per_cycle.csv", CLASS_B),
    "an unlabelled mean": (SHEETS / "wide_unlabelled_average.csv", CLASS_B),
    "L50": (text(NAMED) + "4000,170,failed,L50\n", CLASS_B),
    "a name twice": (text(NAMED.replace({"M12": "M11"})), CLASS_B),
    "remarks": (SHEETS / "status_in_remarks.csv", CLASS_B),
    "two values": (text(BARE.assign(Flag=SURVIVED.map({True: "u", False: "v"}))), (40, 40, 140_654)),
    "two resins": (text(FRAME.assign(Harzsorte=["EP", "PU"] * 20)), CLASS_B),
    "a stress": (text(FRAME.assign(Volts=[10, 20] * 20)), CLASS_B),
    "a remark against the status": (text(FRAME.assign(Note=[""] * 10 + ["no failure"] + [""] * 29)), CLASS_B),
    "two statuses": (text(FRAME.assign(Result="pass")), CLASS_B),
    "two times": (text(FRAME.assign(Age=FRAME.hours + 100)), CLASS_B),
    "two temperatures": (text(FRAME.assign(**{"Winding (°C)": FRAME.temp_c + 5})), CLASS_B),
    "no unit": (text(FRAME.rename(columns={"temp_c": "Temp"})), CLASS_B),
    "thousands": (FRAME.assign(hours=[f"{h:,}" for h in FRAME.hours]).to_csv(sep=";", index=False), CLASS_B),
    "the test's length": (text(FRAME.rename(columns={"hours": "Time (1000 h)"})), CLASS_B),
    "numbered": (text(FRAME.assign(n=range(1, 41))), CLASS_B),
    "a meter": (text(FRAME.assign(**{"Start (h)": 500, "End (h)": FRAME.hours + 500}).drop(columns="hours")), CLASS_B),
    "all from zero": (text(FRAME.assign(**{"Start (h)": 0, "End (h)": FRAME.hours}).drop(columns="hours")), CLASS_B),
    "a heading": (text(FRAME).replace("2772,", "Second batch\n2772,"), CLASS_B),
    "a footnote": (text(FRAME) + "All others survived\n", CLASS_B),
    "a second table": (text(FRAME) + "\nOven (°C),Material,Count\n150,A,10\n", CLASS_B),
    "running totals": (SHEETS / "readout_long_rejects.csv", (231, 26, None)),
    "survivors counted": ("Temp (°C),0 h,168 h,500 h\n150,4,3,2\n", (4, 2, 1168)),
    "passes over specimens": ("Lot,Temp (°C),168 h,500 h\nA,150,9/10,7/9\n", (10, 3, 3836)),
    "a mark": ("150 °C,170 °C\n900,300\n950*,\n", (3, 2, 2150)),
    "a status of no oven": ("150 C,170 C,Status\n5,4,S\n", (2, 2, 9)),
    "dates": ("start,end,temp_c\n01/02/2025,03/02/2025,150\n", (1, 1, 48)),
    "copies": (sheets(Old=FRAME, New=FRAME), CLASS_B),
    "default names": (sheets(Sheet1=FRAME[:20], Sheet2=FRAME[20:]), CLASS_B),
    "bare names": (sheets(**{str(t): part.drop(columns="temp_c") for t, part in FRAME.groupby("temp_c")}), CLASS_B),
}


def saved(folder, content):
    path = folder / ("data.xlsx" if callable(content) else "data.csv" if isinstance(content, str) else content.name)
    if callable(content):
        content(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content.read_bytes())
    return path


def attempt(folder, start, lines=()):
    """The campaign, if its files can be read, and what it complains of."""
    indent = re.search(r"(?m)^( *)file:", start)[1]
    added = "".join(f"{'' if line.startswith('accept') else indent}{line}\n" for line in lines)
    (folder / "c.yaml").write_text(start + added, "utf-8")
    try:
        campaign = thermlib.load_campaign(folder / "c.yaml")
        return campaign, [each.message for each in campaign.findings if each.level == "critical" and not each.accepted]
    except InputError as error:
        return None, [str(error)]


def cured(folder, start):
    """A campaign for each line on offer. A line may lead to a further question, but not to the same one."""
    [message] = attempt(folder, start)[1]
    lines = re.findall(r"`([^`]+)`", message)
    assert lines, message
    for line in lines:
        campaign, left = attempt(folder, start, [line])
        assert message not in left and not any("c.yaml" in each for each in left), line
        if not left:
            yield campaign


@pytest.mark.parametrize("name", LIFE)
def test_cures_for_life_data(tmp_path, name):
    content, (units, failures, hours) = LIFE[name]
    found = [each.life_data for each in cured(tmp_path, f"data:\n  file: {saved(tmp_path, content).name}\n")]
    assert (units, failures, hours) in [(d.units, d.failures, hours and round(d.lower @ d.count)) for d in found]


def spiked():
    celsius = [20 + n % 10 for n in range(100)]
    celsius[50] = 190
    return text(pd.DataFrame({"Elapsed (h)": range(100), "temp_c": celsius}))


@pytest.mark.parametrize(
    ("content", "hottest"),
    [
        (SHEETS / "log_graphtec.csv", {59.9, 64.9}),
        (SHEETS / "log_two_sensors_same_stamp.csv", {59.9, 20}),
        (spiked(), {29, 190}),
        ("temp_c,Time (h)\n125,80\n105,640\n85,1600\n", {125}),
        ("hours,temp_c\n0,20\n1,OPEN\n2,30\n", {30}),
    ],
    ids=["channels", "sensors", "spike", "histogram", "drop-outs"],
)
def test_cures_for_logs(tmp_path, content, hottest):
    found = cured(tmp_path, f"use:\n  profile:\n    file: {saved(tmp_path, content).name}\n")
    assert {round(each.mission.high.max() - 273.15, 1) for each in found} == hottest


def test_cures_for_readings(tmp_path):
    start = "endurance:\n  end_point: 50%\n  file: {}\n"
    path = saved(tmp_path, SHEETS / "time_column_not_recognised" / "data.csv")
    found = cured(tmp_path, start.format(path.name) + "  property: set\n")
    assert 24 in [each.degradation.hours.min() for each in found]


def test_an_unknown_status_is_not_given_a_meaning(tmp_path):
    saved(tmp_path, "hours,temp_c,status\n5,150,early\n9,150,F\n")
    start = "data:\n  file: data.csv\n"
    assert 'status_codes: {"early": …}' in attempt(tmp_path, start)[1][0]
    assert attempt(tmp_path, start, ['status_codes: {"early": left}'])[0].life_data.lower.tolist() == [0, 9]


def test_lines_from_several_findings_add_up(tmp_path):
    path = saved(tmp_path, text(FRAME.assign(Colour=["red", "blue"] * 20, Size=["big"] * 3 + ["small"] * 37)))
    campaign, left = attempt(tmp_path, f"data:\n  file: {path.name}\n", ["ignore: [Colour]", "ignore: [Size]"])
    assert (campaign.settings.data.ignore, left) == (["Colour", "Size"], [])


@pytest.mark.parametrize(
    ("name", "section"),
    [
        ("german.csv", "fit"),
        ("readout_wide_cumulative_by_temp.csv", "fit"),
        ("new_deg_plain.csv", "endurance"),
        ("new_deg_temps_across.csv", "endurance"),
        ("deg_times_across.csv", "endurance"),
        ("new_log_lascar_usb1.txt", "probabilistic_af"),
        ("log_histogram_rising_hours.csv", "probabilistic_af"),
    ],
)
def test_new_writes_the_campaign_that_fits_the_file(tmp_path, name, section):
    campaign = thermlib.load_campaign(scaffold.for_data(tmp_path, SHEETS / name).path)
    assert (campaign.sections, codes(campaign, "critical"), len(campaign.readings)) == ([section], set(), 1)


@pytest.mark.parametrize(("name", "choice"), [("hidden_rows.xlsx", "exclude"), ("log_graphtec.csv", "columns")])
def test_new_writes_each_doubt_as_a_choice(tmp_path, name, choice):
    command("new", tmp_path, "--data", SHEETS / name)
    [path] = tmp_path.glob("*.yaml")
    assert codes(thermlib.load_campaign(path), "critical")
    path.write_text(path.read_text("utf-8").replace(f"# {choice}:", f"{choice}:", 1), "utf-8")
    assert not codes(thermlib.load_campaign(path), "critical")
