import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from helpers import INSULATIONS, MOTORETTES, codes, read, specimens
from hypothesis import given, settings
from hypothesis import strategies as st

import thermlib
from thermlib import InputError
from thermlib.errors import DataWarning
from thermlib.inputs import limits

SAVED = Path(__file__).with_name("saved")
TIDY = MOTORETTES.read_text()
FRAME = pd.read_csv(MOTORETTES)
INF = np.inf


CLASS_B = specimens(read(MOTORETTES))


@pytest.fixture
def saved(tmp_path):
    def load(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(tmp_path / name, **options)

    return load


def test_the_tidy_file():
    assert (len(CLASS_B), CLASS_B[0], CLASS_B[10]) == (40, ("", 150, 8064, INF), ("", 170, 1764, 1764))


@pytest.mark.parametrize("path", sorted(SAVED.glob("same_*")), ids=lambda path: path.stem)
def test_the_same_data_as_labs_save_it(path):
    assert specimens(read(path)) == CLASS_B


@pytest.mark.parametrize(
    ("name", "twin"), [("device_a", "meeker_device_a"), ("ic_device", "meeker_ic_device_interval")]
)
def test_published_files_match_their_tidy_twins(shared_data, name, twin):
    assert specimens(read(shared_data / "as-saved" / f"{name}.txt")) == specimens(read(shared_data / f"{twin}.csv"))


def respelt(**words):
    return FRAME.replace({"status": words})


RESAVED = {
    "utf-16 without a mark": TIDY.encode("utf-16-le"),
    "utf-32": TIDY.encode("utf-32"),
    "old Mac": TIDY.replace("temp_c", "Temp °C").replace("\n", "\r").encode("mac_roman"),
    "DOS": TIDY.replace("temp_c", "Temp °C").replace("\n", "\r\n").encode("cp850") + b"\x1a",
    "Japanese": TIDY.replace("temp_c", "温度 (℃)").encode("cp932"),
    "declared separator": "sep=|\n" + TIDY.replace(",", "|"),
    "aligned": FRAME.rename(columns={"hours": "Time (h)", "temp_c": "Oven temp (C)"}).to_string(index=False),
    "single spaces": TIDY.replace(",", " ").replace("hours", "Time (h)"),
    "titles, comments, totals": (
        "Test of 3 May,,\nTemperature:,various,\n\n# raw, unchecked\n" + TIDY + "\nTotal,,\nEnd\n"
    ),
    "commented header": "# " + TIDY,
    "repeated header": TIDY.replace("1764,", "hours,temp_c,status\n1764,"),
    "unit row": TIDY.replace("hours,temp_c,status", "TIME,Temperature,Status\n[h],[°C],"),
    "units in cells": (
        FRAME.assign(hours=FRAME.hours.astype(str) + " h", temp_c=FRAME.temp_c.astype(str) + "°C")
        .set_axis(["Life", "Temp", "State"], axis=1)
        .to_csv(index=False)
    ),
    "column of units": (
        FRAME.assign(hours=FRAME.hours * 60, unit="min").rename(columns={"hours": "time"}).to_csv(index=False)
    ),
    "clock": (
        FRAME.assign(hours=FRAME.hours.astype(str) + ":00:00").rename(columns={"hours": "Duration"}).to_csv(index=False)
    ),
    "notes and index": FRAME.assign(Notes='oven 2; door "ajar", twice').to_csv(),
    "two units that agree": FRAME.assign(days=FRAME.hours / 24, kelvin=FRAME.temp_c + 273.15).to_csv(index=False),
    "spaces for thousands": (
        FRAME.assign(hours=[f"{h:,},0".replace(",", "\u202f", int(h > 999)) for h in FRAME.hours]).to_csv(
            sep=";", index=False
        )
    ),
    "points for thousands": (
        FRAME.assign(hours=[f"{h:,}".replace(",", ".") + ",00" for h in FRAME.hours]).to_csv(sep=";", index=False)
    ),
    "greater than": (
        FRAME.assign(hours=np.where(FRAME.status == "failed", "", "> ") + FRAME.hours.astype(str))
        .drop(columns="status")
        .to_csv(index=False)
    ),
    "letters": respelt(failed="F", suspended="C").to_csv(index=False),
    "event": respelt(failed=1, suspended=0).rename(columns={"status": "Event"}).to_csv(index=False),
    "true and false": respelt(failed="F", suspended="T").rename(columns={"status": "Censored?"}).to_csv(index=False),
    "written once": (
        FRAME.assign(temp_c=FRAME.temp_c.astype(str).mask(FRAME.temp_c.duplicated(), "")).to_csv(index=False)
    ),
    "ALTA": (
        FRAME.assign(last=FRAME.hours)
        .set_axis(["State End Time (hr)", "Temperature C", "State F or S", "Last Inspected (hr)"], axis=1)
        .to_csv(index=False)
    ),
}


@pytest.mark.parametrize("name", RESAVED)
def test_other_ways_to_save_it(saved, name):
    assert specimens(saved(RESAVED[name])) == CLASS_B


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks_and_their_sheets(tmp_path, suffix):
    path = tmp_path / f"book.{suffix}"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Temperature test"]}).to_excel(book, sheet_name="Cover")
        FRAME.to_excel(book, sheet_name="Data", startrow=3, startcol=2, index=False)
    assert (specimens(read(path)), read(path).row[0]) == (CLASS_B, 5)
    with pd.ExcelWriter(path) as book:
        FRAME.to_excel(book, sheet_name="Old", index=False)
        FRAME.replace({2772: "27T2"}).to_excel(book, sheet_name="New", index=False)
    assert specimens(read(path, sheet="old")) == CLASS_B
    for sheet, message in [
        (None, "several sheets"),
        ("Neu", "Did you mean 'New'"),
        ("New", "sheet 'New', row 13, column 'hours'"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, sheet=sheet)


def test_an_old_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for (row, column), cell in np.ndenumerate(np.vstack([FRAME.columns, FRAME])):
        sheet.write(row, column, cell)
    book.save(tmp_path / "old.xls")
    assert specimens(read(tmp_path / "old.xls")) == CLASS_B


def workbook(*rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("cell", ["#N/A", "=A2*2"])
def test_an_error_or_unsaved_formula_is_not_taken_for_a_survivor(saved, cell):
    with pytest.raises(InputError, match=r"row 2, column 'End \(h\)'"):
        saved(workbook(["Start (h)", "End (h)", "Temp (C)"], [100, cell, 150], [50, 60, 150]), "a.xlsx")


def test_a_column_for_each_material_and_temperature(saved):
    tidy = pd.read_csv(INSULATIONS)
    wide = tidy.assign(n=tidy.groupby(["material", "temp_c"]).cumcount() + 1).pivot(
        index="n", columns=["material", "temp_c"]
    )
    body = wide.to_csv(header=False)
    two_rows = "period,Insulation 1,,,Insulation 2,,\n,200°C,225°C,250°C,200°C,225°C,250°C\n"
    one_row = "No.," + ",".join(f"{name} @ {level} C (h)" for _, name, level in wide.columns) + "\n"
    assert specimens(saved(two_rows + body)) == specimens(saved(one_row + body)) == specimens(read(INSULATIONS))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("150 C,170 C\n2 days,5 h\n,< 3 h\n", {}, [(150, 48, 48), (170, 0, 3), (170, 5, 5)]),
        ("Life in days\n150 C,170 C\n2,1\nMean,1\n", {}, [(150, 48, 48), (170, 24, 24)]),
        ("150,170,190\n9,5,2+\n", {"temperature_unit": "C"}, [(150, 9, 9), (170, 5, 5), (190, 2, INF)]),
        ("from,to,T (K)\n*,24,423.15\n24,48,423.15\n48,,423.15\n", {}, [(150, 0, 24), (150, 24, 48), (150, 48, INF)]),
        (
            "a,b,c\n150,7,x\n150,9,\n",
            {
                "columns": {"temperature": "a", "time": "b", "status": "c"},
                "temperature_unit": "C",
                "time_unit": "h",
                "status_codes": {"x": "failed", "": "suspended"},
            },
            [(150, 7, 7), (150, 9, INF)],
        ),
        (
            "hours,temp_c,cens\n5,150,0\n9,150,1\n",
            {"status_codes": {"failed": 0, "suspended": [1]}},
            [(150, 5, 5), (150, 9, INF)],
        ),
        ("hours,temp_c,number failed,number survived\n5,150,1,2\n", {}, [(150, 0, 5), (150, 5, INF), (150, 5, INF)]),
        ("Time (1000 h),temp_c\n5,150\n", {}, [(150, 5000, 5000)]),
        ("hours;temp_c\n1,234;150\n", {"decimal": "comma"}, [(150, 1.234, 1.234)]),
        ("hours;temp_c\n1,234;150\n", {"decimal": "point"}, [(150, 1234, 1234)]),
        ("hours;temp_c\n1,234;150\n2,5;150\n", {}, [(150, 1.234, 1.234), (150, 2.5, 2.5)]),
        (
            "hours,temp_c\n48,150\n96,150\n96+,150\n",
            {"inspection": "2 days"},
            [(150, 0, 48), (150, 48, 96), (150, 96, INF)],
        ),
        (
            "hours,temp_c\n48,150\n500,150\n",
            {"inspection": {"at": ["48 h", "168 h", "500 h"], "midpoints": True}},
            [(150, 24, 24), (150, 334, 334)],
        ),
        (
            "hours,temp_c\n48,150\n48,170\n",
            {"inspection": {"every": "24 h", "by_temperature": {"170 C": "8 h"}}},
            [(150, 24, 48), (170, 40, 48)],
        ),
        ("Start date,End date,temp_c\n03/02/2025,13/02/2025 06:00,150\n", {}, [(150, 246, 246)]),
        ("Date in,Date out,temp_c\n02/03/2025 8:00 AM,02/13/2025 8:00 PM,150\n", {}, [(150, 252, 252)]),
        ("start,end,temp_c\n3 Feb 2025,2025-02-04T01:00+01:00,150\n", {}, [(150, 24, 24)]),
        ("start,end,temp_c\n01.02.25,03.02.25,150\n", {"date_order": "dmy"}, [(150, 48, 48)]),
    ],
)
def test_layouts_and_options(saved, text, options, expected):
    assert [row[1:] for row in specimens(saved(text, **options))] == expected


def test_dates_in_a_workbook(saved):
    start = datetime.datetime(2025, 2, 3, 8)
    content = workbook(["Started", "Failure date", "Temp °F"], [start, start + datetime.timedelta(hours=30), 302])
    assert specimens(saved(content, "a.xlsx")) == [("", 150, 30, 30)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hours;temp_c\n1,234;150\n", r"row 2, column 'hours': '1,234' is ambiguous.*decimal"),
        ("hours\ttemp_c\n408\t150\n1.764\t150\n", "row 3.*ambiguous"),
        ("hours,temp_c\n1,234,150\n", "row 2.*more cells than the header"),
        ("hours,temp_c,status\n5,150,1\n", "ambiguous.*status_codes"),
        ("hours,temp_c,status\n5,150,broken?\n", "not a status"),
        ("hours,temp_c,status\n5,150,F\n6,150,\n", "row 3.*blank"),
        ("hours,temp_c,status\n5,150,\n6,150,\n", "row 2.*blank"),
        ("hours,temp_c,status\n5+,150,F\n", "contradicts"),
        ("hours,temp_c\n-5,150\n", "negative"),
        ("hours,temp_c\n0,150\n", "zero"),
        ("hours,temp_c\n5,150\n6,150\n7,\n", "row 4.*not a temperature"),
        ("hours,temp_c\n5,-300\n", "outside"),
        ("hours,temp_c,count\n5,150,1.5\n", "whole number"),
        ("hours,temp_c,n\n" + "".join(f"5,150,{n}\n" for n in range(1, 9)), "count specimens or merely number"),
        ("hours,temp_c,failures\n500,150,3\n", "how many specimens"),
        ("hours,temp_c,failures,units\n500,150,11,10\n", "more failures than specimens"),
        ("Units,hours,temp_c\n101,5,150\n102,6,150\n107,7,170\n", "count specimens or merely number"),
        ("hours,days,temp_c\n5,7,150\n", "both 'hours' and 'days'"),
        ("Time (1000 h),temp_c\n500,150\n", "the unit, or the length of the test"),
        ("Time (log h),temp_c\n5,150\n", "does not know"),
        ("Time (fortnights),temp_c\n5,150\n", "not a known unit"),
        ("start,end,temp_c\n01/02/2025,03/02/2025,150\n", "day and month are ambiguous"),
        ("start (h),end (h),temp_c\n9,5,150\n", "before the start"),
        ('hours,temp_c,notes\n5,150,"open\n6,150,\n7,150,\n', "quotation mark"),
        ("150 C,170 C,Status\n5,4,S\n", "unclear"),
        ("8064,150\n1764,170\n", "no header"),
        ("hours,temp_c\n", "no data"),
        ("", "empty"),
        (b"%PDF-1.7\n\x00\x01\x02", "neither text nor a workbook"),
        (b"PK\x03\x04 broken", "cannot be opened"),
    ],
)
def test_what_cannot_be_known_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        saved(text)


def test_a_unit_that_contradicts_the_header_is_refused(saved):
    with pytest.raises(InputError, match="header says C"):
        saved(TIDY, temperature_unit="K")


@pytest.mark.parametrize(
    "column",
    [
        {"x": FRAME.index % 2},
        {"Weight": 3},
        {"Voltage": FRAME.index * 1.5},
        {"Lot": list("AB" * 20)},
        {"Notes": ["", "no failure"] * 20},
    ],
    ids=lambda column: next(iter(column)),
)
def test_an_unused_column_that_may_matter_earns_a_warning(column):
    with pytest.warns(DataWarning, match=f"“{next(iter(column))}” was not used"):
        thermlib.read_life_data(FRAME.assign(**column))


def test_nothing_is_assumed_or_dropped_in_silence(saved):
    assert codes(read(FRAME.assign(Specimen=range(40), Operator="x"))) == set()
    assert codes(read(FRAME.drop(columns="status"))) == {"possible_survivors"}
    assert codes(read(FRAME.rename(columns={"hours": "time"}))) == {"time_unit_assumed"}
    assert codes(saved(TIDY.replace("2772,", "Second batch\n2772,")), "critical") == {"unused_column"}
    assert codes(saved("start (h),end (h),temp_c,status\n,5,150,F\n4,9,150,F\n")) == {"start_blank"}
    weighted = saved("Hours,Status,Weight,Temp C\n5000,Censored,30,10\n1298,Failed,1,40\n")
    assert (weighted.units, codes(weighted)) == (31, {"weight_as_count"})
    data = read(FRAME.assign(material=["Type A"] * 38 + ["type a ", "TypeA"]))
    assert (data.materials, codes(data)) == (["Type A"], {"material_spellings"})


def test_exclusions():
    exclude = [{"row": 13, "reason": "unreadable"}, {"temperature": "220 C", "reason": "another mechanism"}]
    data = read(SAVED / "refuse_typo_in_row_13.csv", exclude=exclude)
    assert (data.units, len(data.reading.left_out), data.reading.left_out[0][::2]) == (29, 11, (13, "unreadable"))
    assert read(SAVED / "same_days.csv", exclude=[{"specimen": "0010", "reason": "dropped"}]).failures == 16
    wide = SAVED / "same_column_per_temperature.csv"
    assert read(wide, exclude=[{"row": 2, "temperature": "170 C", "reason": "dropped"}]).units == 39
    for path, row, message in [(MOTORETTES, 99, "row 99"), (wide, 2, "several specimens")]:
        with pytest.raises(InputError, match=message):
            read(path, exclude=[{"row": row, "reason": "dropped"}])


def test_a_frame_reads_back_as_the_same_data():
    data = read(FRAME.assign(material="A"), inspection="24 h")
    assert specimens(read(data.to_frame())) == specimens(data)


def test_limits_are_enforced_before_the_work_is_done(saved, monkeypatch):
    with pytest.raises(InputError, match="more than 1,000 columns"):
        saved(workbook(["hours", "temp_c"], [5, 150], XFD1048576=1), "far.xlsx")
    with pytest.raises(InputError, match="more than 2,000,000 rows"):
        saved("hours,temp_c\n" + "5,150\n" * 2_000_100)
    with pytest.raises(InputError, match="test conditions"):
        read(pd.DataFrame({"hours": 5, "temp_c": np.linspace(100, 200, 1001)}))
    with pytest.raises(InputError, match="specimens"):
        read(FRAME.assign(count=1e12))
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1_000_000)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="when unpacked"):
        saved(buffer.getvalue(), "bomb.xlsx")


def test_repeats_in_a_spreadsheet_cannot_exhaust_memory(saved):
    xml = (
        '<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"><t:table><t:table-row t:number-rows-repeated='
        '"900000"><t:table-cell t:number-columns-repeated="900"><p>1</p></t:table-cell></t:table-row></t:table></d>'
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", xml)
    with pytest.raises(InputError, match="cells"):
        saved(buffer.getvalue(), "a.ods")


HEADERS = [
    "hours",
    "temp_c",
    "Temp",
    "status",
    "count",
    "start",
    "end",
    "Start date",
    "material",
    "150 C",
    "170 °C",
    "unit",
    "",
]
CELLS = [
    "5",
    "150",
    "1,234",
    "0",
    "1",
    "-1",
    "1e400",
    "inf",
    "8064+",
    "<3",
    "F",
    "S",
    "*",
    "",
    "3 days",
    "2025-01-02",
    "1/2/25",
    "25:00",
    "h",
    '"',
    "Total",
    "٣",
]


def reads_or_refuses(folder, content):
    (folder / "data.csv").write_bytes(content)
    try:
        data = read(folder / "data.csv")
    except InputError as error:
        assert "data.csv" in str(error)
    else:
        assert np.all((data.lower >= 0) & (data.lower <= data.upper) & (data.upper > 0) & np.isfinite(data.lower))
        assert data.units > 0
        assert np.all(data.count > 0)
        assert np.all(data.kelvin >= 20) or "no_temperature" in codes(data)


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from(HEADERS), min_size=1, max_size=5),
    st.lists(st.lists(st.sampled_from(CELLS + CELLS[:2] * 12), min_size=5, max_size=5), max_size=4),
    st.sampled_from(",;\t "),
)
def test_any_table_is_read_or_refused_with_our_own_error(tmp_path_factory, header, rows, separator):
    lines = (separator.join(row[: len(header)]) for row in [header, *rows])
    reads_or_refuses(tmp_path_factory.getbasetemp(), "\n".join(lines).encode())


@settings(max_examples=300)
@given(st.sampled_from(sorted(SAVED.glob("same_*"))), st.floats(0, 1), st.binary(max_size=6), st.integers(0, 9))
def test_a_damaged_file_is_read_or_refused_with_our_own_error(tmp_path_factory, path, where, noise, lost):
    content = path.read_bytes()
    at = int(where * len(content))
    reads_or_refuses(tmp_path_factory.getbasetemp(), content[:at] + noise + content[at + lost :])


def test_a_time_beside_one_end_of_an_interval():
    frame = pd.DataFrame({"temp_c": 200, "hours": [100, 200, 400], "status": ["F", "F", "S"]})
    assert read(frame.assign(hours_upper=[200, 400, None])).upper.tolist() == [200, 400, np.inf]
    for header, role in (("From (h)", "start"), ("End (h)", "end")):
        wider = frame.assign(**{header: [50, 100, 400] if role == "start" else [200, 400, 400]})
        assert [each.level for each in read(wider).findings] == ["critical"]
        data = read(wider, columns={role: header})
        assert (data.upper > data.lower).all()
