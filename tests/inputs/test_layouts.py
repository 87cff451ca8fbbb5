"""Small synthetic tables in each layout, whose readings can be checked by eye; and properties that hold for all."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from helpers import MOTORETTES, codes, lives, quietly, read, specimens

import thermlib
from thermlib import InputError
from thermlib.campaign.yaml_file import parse_yaml
from thermlib.inputs.files import decode
from thermlib.inputs.service import service_of
from thermlib.inputs.tables.sources import Content

INF = np.inf
FRAME = pd.read_csv(MOTORETTES)
TWO_OVENS = [("", 150, 900, 900), ("", 150, 950, INF), ("", 170, 300, 300)]
TWO_RESINS = [
    ("Resin A", 150, 900, 900),
    ("Resin A", 170, 300, 300),
    ("Resin B", 150, 700, 700),
    ("Resin B", 170, 250, 250),
]
CHECKED = [("", 150, 0, 168), ("", 150, 168, 500), ("", 150, 500, INF), ("", 150, 500, INF)]


def file(text, name="d.csv"):
    return Content(name, text.replace("|", "\n").encode())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Temperature:,150 °C|No,Life (h)|1,900|2,950+||Temperature:,170 °C|No,Life (h)|1,300", TWO_OVENS),
        ("Oven (°C),150|No,Life (h),Status|1,900,F|2,950,S||Oven (°C),170|No,Life (h),Status|1,300,F", TWO_OVENS),
        ("No,Life (h),Status|150 °C|1,900,F|2,950,S|170 °C|1,300,F", TWO_OVENS),
        ("150 °C|No,Life (h)|1,900|2,950+|170 °C|No,Life (min)|1,18000", TWO_OVENS),
        ("Temp (°C),Failure time (h),Suspension time (h)|150,900,|150,,950|170,300,", TWO_OVENS),
        ("Temp (°C),TTF (h),Test duration (h)|150,900,950|150,no failure,950|170,300,950", TWO_OVENS),
        ("Life in hours|Temp (°C),1,2,Mean|150,900,>950,925|170,300,,300", TWO_OVENS),
        (
            "Muestra;Temperatura (°C);Tiempo (horas);Estado|1;150;900;fallo|2;150;950;censurado|3;170;300;fallo",
            TWO_OVENS,
        ),
        ("150 °C|Hours,Status|900,F|950,S|170 °C|Hours,Status,Count|300,F,1", TWO_OVENS),
        ("Temp (°C),Life (kh),P/F|150,0.9,F|150,0.95,P|170,0.3,F", TWO_OVENS),
        ("Resin A,,,Resin B,|Temp (°C),Life (h),,Temp (°C),Life (h)|150,900,,150,700|170,300,,170,250", TWO_RESINS),
        ("Resin A|150 °C,170 °C|900 h,300 h||Resin B|150 °C,170 °C|700 h,250 h", TWO_RESINS),
        (
            "Resin A|150 °C|No,Life (h)|1,900|170 °C|No,Life (h)|1,300|"
            "Resin B|150 °C|No,Life (h)|1,700|170 °C|No,Life (h)|1,250",
            TWO_RESINS,
        ),
        ("Test at 150 °C|Hours,Lot A,Lot B|168,1/2,0/2|500,0/1,1/2", CHECKED),
        ("Lot,Temp (°C),Sample size,168 h,500 h|A,150,2,1,0|B,150,2,0,1", CHECKED),
        ("Lot,Temp (°C),168 h,500 h|A,150,4/1,3/1", CHECKED),
        ("Still working|Temp (°C),0 h,168 h,500 h|150,4,3,2", CHECKED),
        ("Temp (°C),Hours,Surviving|150,0,4|150,168,3|150,500,2", CHECKED),
        ("Cumulative failures|Hours,150 °C (n=4),170 °C (n=1)|168,1,1|500,2,1", [*CHECKED, ("", 170, 0, 168)]),
        ("Temp (°C),Days per cycle,Cycles to failure|150,7,2|170,1,3+", [("", 150, 168, 336), ("", 170, 72, INF)]),
        ("Temp (°C),Date in,Date failed,Downtime (h)|150,2024-01-15,2024-01-17,8", [("", 150, 40, 40)]),
        ("Temp (°C),Life (h)|150,900|150,950 (no failure)|170,300", TWO_OVENS),
        ("Oven at 150 °C - all times in days|Specimen,Time to failure|a-1,2|a-2,2", [("", 150, 48, 48)] * 2),
        ("Temp (°C),Hours,Pass,Fail|150,168,3,1|150,500,2,1", CHECKED),
        ("Temp (°C),Hours,Tested,Cumulative failures|150,168,4,1|150,500,4,2", CHECKED),
        ("SN,Temp (°C),0 h,168 h,500 h|1,150,P,F,|2,150,P,P,F|3,150,P,P,P|4,150,P,P,P", CHECKED),
        ("Lot,Temp (°C),168 h,500 h|A,150,1/4,1/2", [*CHECKED[:2], ("", 150, 168, INF), CHECKED[2]]),
    ],
)
def test_layouts_of_lives(text, expected):
    data = read(file(text))
    assert (specimens(data), codes(data, "critical")) == (expected, set())


@pytest.mark.parametrize(
    ("text", "mark"), [("150 °C,170 °C|900,300|950*,|* still running", "*"), ("150 °C,170 °C|900,300|(950),", "()")]
)
def test_a_mark_is_asked_about(text, mark):
    with pytest.raises(InputError, match="has a mark"):
        read(file(text))
    data = read(file(text), status_codes={mark: "suspended"})
    assert (specimens(data), codes(data, "critical")) == (TWO_OVENS, set())


def test_a_file_for_each_oven(tmp_path):
    for celsius, part in FRAME.groupby("temp_c"):
        part.drop(columns="temp_c").to_csv(tmp_path / f"oven_{celsius}C.csv", index=False)
    paths = sorted(tmp_path.iterdir())
    campaign = thermlib.load_campaign({"data": {"file": paths}})
    assert (specimens(campaign.life_data), len(campaign.digests())) == (specimens(read(FRAME)), 4)
    assert specimens(thermlib.load_campaign({"data": {"file": [FRAME[:20], FRAME[20:]]}}).life_data) == specimens(
        read(FRAME)
    )
    with pytest.raises(InputError, match="Add 'sheet'"):
        read(paths, exclude=[{"row": 2, "reason": "dropped"}])
    assert read(paths, exclude=[{"row": 2, "sheet": "oven_170C.csv", "reason": "dropped"}]).failures == 16
    paths[1].write_text(paths[1].read_text().replace("2772", "27T2"))
    with pytest.raises(InputError, match=r"oven_170C.csv, row 3"):
        read(paths)


@pytest.mark.parametrize("seed", range(8))
def test_any_data_reads_alike_in_every_layout(seed):
    rng = np.random.default_rng(seed)
    frame = lives(rng, each=int(rng.integers(3, 12)), end=2000).round({"hours": seed % 2})
    ovens = {f"{celsius} °C": part.reset_index(drop=True) for celsius, part in frame.groupby("temp_c")}
    marked = pd.DataFrame(
        {name: part.hours.astype(str) + np.where(part.status == "failed", "", "+") for name, part in ovens.items()}
    )
    parts = {name: part.drop(columns="temp_c") for name, part in ovens.items()}
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        for name, part in parts.items():
            part.to_excel(writer, sheet_name=name, index=False)
    layouts = [
        marked,
        marked.T.rename(columns=lambda n: f"Specimen {n + 1}").rename_axis("Temperature"),
        pd.concat(parts, axis=1),
        file("|".join(f"{name}|{part.to_csv(index=False)}" for name, part in parts.items())),
        Content("book.xlsx", book.getvalue()),
    ]
    for layout in layouts:
        data = read(layout)
        assert (specimens(data), codes(data, "critical")) == (specimens(read(frame)), set())


def harmless():
    rng, failed = np.random.default_rng(0), FRAME.status == "failed"
    return {
        "Operator": rng.choice(["Max", "AB"], 40),
        "Lot": rng.choice(["L1", "L2", "L3"], 40),
        "Oven": FRAME.temp_c.map({150: "A", 170: "B", 190: "C", 220: "D"}),
        "Thickness (mm)": rng.choice([0.9, 1.0, 1.1, 1.2], 40),
        "Mass (g)": rng.normal(12, 1, 40).round(1),
        "Failure mode": np.where(failed, rng.choice(["turn", "phase"], 40), ""),
        "Notes": [""] * 30 + ["cracked"] * 2 + [""] * 8,
        "Position": ["top", "bottom"] * 20,
        "Sample ID": [f"{'ABCD'[n // 10]}{n % 10 + 1}" for n in range(40)],
        "Breakdown voltage (kV)": rng.normal(5, 1, 40).round(1),
        "Test voltage (V)": 500,
        "Visual": "OK",
        "log t": np.log10(FRAME.hours),
        "Rank": [*range(1, 11)] * 4,
        "Room RH (%)": rng.integers(35, 60, 40),
        "Photo": np.where(failed, [f"IMG_{n}.jpg" for n in range(40)], ""),
    }


@pytest.mark.parametrize("name", harmless())
def test_a_harmless_column_blocks_nothing(name):
    data = read(FRAME.assign(**{name: harmless()[name]}))
    assert (specimens(data), codes(data, "critical")) == (specimens(read(FRAME)), set())


def test_lots_that_fared_differently_are_not_pooled_in_silence():
    rng = np.random.default_rng(0)
    frame = pd.concat([lives(rng, ratio=ratio).assign(Batch=name) for name, ratio in (("a", 1), ("b", 2.5))])
    assert codes(read(frame), "critical") == {"unused_column"}
    assert (codes(named := read(frame, columns={"lot": "Batch"})), set(named.labels["lot"])) == (set(), {"a", "b"})


@pytest.mark.parametrize(
    "text",
    [
        "Temp (°C),Hours,Status,Multiplicité|150,900,F,1|150,1000,S,19|170,300,F,1|170,500,S,17",
        "Temp (°C),Hours,Status,Sorte|150,900,F,EP|150,1900,F,PU|170,300,F,EP|170,650,F,PU",
        "Temp (°C),Hours,Status,Sorte|150,900,F,EP|170,300,F,EP|190,200,F,PU|220,60,F,PU",
        "150 °C,170 °C,Oven 3|900 h,300 h,100|950 h,310 h,120",
        "Temp (°C),Date in,Date failed,Cure (h)|150,2024-01-15,2024-03-17,8|170,2024-01-15,2024-02-01,8",
        "Oven,Life (h)|150,900|150,800|150,700||Temp (°C),Hours,Status|170,300,F",
        "Temp (°C),Life (h),Downtime (h)|150,900,48|170,300,0",
        "Temp (°C),Life (h)|150,900|170,300|Survivors|150,1000|170,400",
    ],
)
def test_what_could_change_the_answer_is_critical(text):
    assert codes(read(file(text)), "critical")


def test_the_looks_of_old_and_open_workbooks():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for (row, column), cell in np.ndenumerate(np.array([["Temp (C)", "Life"], [150, 2], [150, 3], [150, 4]], object)):
        style = xlwt.easyxf("font: struck_out on" if row == 2 else "", '0 "days+"' if row == 1 else '0 "days"')
        sheet.write(row, column, cell, *([style] if column else []))
    sheet.row(3).hidden = True
    book.save(old := io.BytesIO())
    data = read(Content("a.xls", old.getvalue()))
    assert specimens(data) == [("", 150, 48, INF), ("", 150, 72, 72), ("", 150, 96, 96)]
    assert "struck through" in data.findings[0].message
    assert "hidden" in data.findings[1].message


def test_survivors_marked_by_colour():
    book = openpyxl.Workbook()
    for row in (["Life (h)"], ["150 °C", "170 °C"], [900, 300], [950], [], ["Yellow = still running"]):
        book.active.append(row)
    book.active["A4"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    book.save(saved := io.BytesIO())
    assert codes(read(Content("a.xlsx", saved.getvalue())), "critical") == {"highlighted"}
    data = read(Content("a.xlsx", saved.getvalue()), status_codes={"highlight": "suspended"})
    assert (specimens(data), codes(data, "critical")) == (TWO_OVENS, set())


def test_passes_stay_passes_whatever_counts_says():
    passes = file("Lot,Temp (°C),168 h,500 h|A,150,9/10,7/10")
    data = read(passes, counts="cumulative")
    assert (data.failures, codes(data, "critical")) == (3, {"passes_counted"})
    assert read(file("Lot,Temp (°C),168 h,500 h|A,150,3/4,2/3"), counts="surviving").failures == 2
    with pytest.raises(InputError, match="how many specimens"):
        read(file("Temp (°C),Hours,Surviving,Removed|150,168,9,1|150,500,7,0"))


def test_a_number_of_specimens_for_each_oven():
    data = read(file("Cumulative|Hours,150 °C,170 °C|168,1,1|500,2,1"), specimens={"150 C": 4, "170 C": 1})
    assert specimens(data) == [*CHECKED, ("", 170, 0, 168)]


def test_a_conditional_format_marks_the_survivors():
    book = openpyxl.Workbook()
    for row in (["Temp (C)", "Life (h)"], [150, 900], [150, 950], [170, 300]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = '[>=950]0"+";0'
    book.save(saved := io.BytesIO())
    assert specimens(read(Content("a.xlsx", saved.getvalue()))) == TWO_OVENS


@pytest.mark.parametrize(
    "text",
    [
        "Temp (°C),Time (h),Strength (MPa),,Hardness,|,,1,2,1,2|23,0,50,52,70,71|150,100,40,42,60,61",
        "Strength (MPa)|Temp (°C),Time (h),Sample 1,Sample 2,Mean,SD|23,0,50,52,51,1.4|150,100,40,42,41,1.4",
        "Temp (°C),Time (h),Property,Value|,0,Strength,50|,0,Strength,52|,0,Hardness,70|150,100,Strength,40|"
        "150,100,Strength,42",
        "Aged at 150 °C|Time (h),Strength|0,50|0,52|100,40|100,42|100,n.a.",
        "Strength,Ageing time (h),|Temp (°C),0,100|150,50,40|150,52,42",
        ",,Strength (MPa),,,Hardness,|Temp (°C),Time (h),Ép. 1,Ép. 2,Moyenne,Ép. 1,Ép. 2|"
        "23,0,50,52,51,70,71|150,100,40,42,41,60,61",
        "Strength||Aged at 150 °C|Coupon,As moulded,100 h,200 h|1,50,40,|2,52,42,|Avg,51,41,",
        "Temp (°C),Unaged,6000 min|150,50,40|150,52,42",
        "Time (h),Unaged,150 °C,170 °C|0,50,,|0,52,,|100,,40,|100,,42,",
    ],
)
def test_layouts_of_readings(text):
    data = quietly(thermlib.read_degradation, file(text), property="Strength")
    assert sorted(zip(data.hours, data.value, strict=True)) == [(0, 50), (0, 52), (100, 40), (100, 42)]
    assert (set(data.kelvin[data.hours > 0]), codes(data.reading, "critical")) == ({423.15}, set())


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("Time,Temp (°C)|45000.25,20|45000.5,40|45000.75,20", 30),
        ("time,Temp (°C)|1741564800000,20|1741568400000,40|1741572000000,20", 30),
        ("Time,Temp (°C)|23:00,20|00:00,40|01:00,20|Average,26.7", 30),
        ("Elapsed (h),Min (°C),Avg (°C),Max (°C)|0,10,20,30|1,30,40,50", 30),
        ("Temperature (°C),Hours|20-40,500|40 to 60,1500", 45),
        ("From (°C),To (°C),Hours|20,40,500|40,60,1500", 45),
        ("Temperature (°C),Share (%)|20,50|60,40|100,10", 44),
    ],
)
def test_layouts_of_missions(tmp_path, text, mean):
    (tmp_path / "log.csv").write_bytes(file(text).data)
    service = service_of({"profile": {"file": tmp_path / "log.csv"}})
    assert service.mission.share @ (service.mission.low + service.mission.high) / 2 == pytest.approx(mean + 273.15)
    assert not codes(service.reading, "critical")


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Prüfung der Isolierung bei 130 °C", "cp1252"),
        ("Durée de vie à chaud", "cp1252"),
        ("Badanie trwałości izolacji", "cp1250"),
        ("Испытание изоляции", "cp1251"),
        ("Δοκιμή μόνωσης", "cp1253"),
        ("Yalıtım ömrü deneyi, Şubat", "cp1254"),
        ("절연 재료의 열 수명 시험", "cp949"),
        ("热老化", "gb18030"),
        ("耐熱試験の結果", "cp932"),
    ],
)
def test_legacy_encodings(text, page):
    assert decode(f"title: {text}\n".encode(page), "a")[0] == f"title: {text}\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a: {life:20000 h, title: “x, y”}", {"a": {"life": "20000 h", "title": "x, y"}}),
        ("title: The “A” and “B” lots", {"title": "The “A” and “B” lots"}),
        ("title: It's lot #3 # a comment", {"title": "It's lot #3"}),
        ("seed: 1 #2 was bad", {"seed": 1}),
        ("notes: |\n  ratio:1 to 2\n  title: lot #3\nseed:4", {"notes": "ratio:1 to 2\ntitle: lot #3\n", "seed": 4}),
        ('file: ["a\\new.csv", "b\\two.csv"]', {"file": ["a/new.csv", "b/two.csv"]}),
    ],
)
def test_slips_of_typing_are_mended_and_nothing_else(text, expected):
    assert parse_yaml(text.encode(), "a")[0] == expected


@pytest.mark.parametrize(
    "date", ["31.03.2025", "31/03/2025", "3/31/2025", "2025/3/31", "31st March 2025", "March 31, 2025", "2025年3月31日"]
)
def test_spellings_of_a_date(date):
    assert thermlib.load_campaign({"document": {"date": date}}).settings.document.date.isoformat() == "2025-03-31"


def test_day_and_month_are_not_guessed():
    with pytest.raises(InputError, match="2025-03-04 or 2025-04-03"):
        thermlib.load_campaign({"document": {"date": "03/04/2025"}})
