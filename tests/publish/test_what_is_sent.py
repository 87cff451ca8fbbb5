"""What a customer is sent: the record, page one, the editions, and nothing that the analysis did not use."""

import base64
import datetime
import io
import json
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from helpers import MOTORETTES, ROOT, command, pdf_text, read, write_campaign
from PIL import Image, PngImagePlugin
from pypdf import PdfReader

import thermlib
from thermlib.campaign.record import doubtful_dates, lacking
from thermlib.campaign.yaml_file import parse_yaml, write_yaml
from thermlib.present.audience import printed
from thermlib.publish import attachments, first_page, markup, word
from thermlib.publish.contents import Document
from thermlib.publish.pictures import photograph
from thermlib.publish.verify import verify

RECORD = {
    "laboratory": {"name": "Example Laboratory", "address": "1 Example Road"},
    "customer": '=HYPERLINK("x") *Motors*',
    "item": {
        "description": "Slot liner",
        "part_number": "007",
        "lots": ["A", "B"],
        "sampling": "At random",
        "received": "2025-01-06",
    },
    "specification": "Purchase specification 12",
    "method": "Aged in air ovens",
    "failure_criterion": "Breakdown below 1 kV",
    "tested": {"from": "2025-01-10", "to": "2025-12-12"},
    "equipment": [{"name": "Oven", "id": "OV-1", "calibration_due": "2026-03"}],
    "deviations": [],
    "pictures": [{"file": "setup.jpg", "caption": "The specimens in the oven"}],
    "revisions": [{"revision": "A", "date": "2025-12-15", "change": "First issue"}],
    "signatories": [{"role": "Tested by", "name": "Test engineer"}, {"role": "Released by"}],
}
FRAME = pd.read_csv(MOTORETTES).assign(
    Specimen=[f"M{n}" for n in range(40)], Lot=["A", "B"] * 20, Remarks=["SECRET remark"] + [""] * 39
)


def everything(folder):
    """All the text that the reader of any format could find."""
    pdf = PdfReader(folder / "report.pdf")
    texts = [pdf_text(folder / "report.pdf"), *(pdf.attachments[name][0].decode("latin-1") for name in pdf.attachments)]
    for path in (*folder.glob("*.docx"), *folder.glob("*.xlsx")):
        with zipfile.ZipFile(path) as archive:
            texts += [archive.read(name).decode("latin-1") for name in archive.namelist()]
    return " ".join([*texts, *(path.read_text("utf-8") for path in folder.glob("*.html"))])


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    with pd.ExcelWriter(folder / "book.xlsx") as book:
        FRAME.to_excel(book, sheet_name="Data", index=False, startrow=1)
        book.sheets["Data"]["A1"], book.sheets["Data"]["A44"] = "SECRET title", "SECRET footer"
        pd.DataFrame({"SECRET prices": [1, 2, 3]}).to_excel(book, sheet_name="SECRET sheet")
    exif = Image.Exif()
    exif[270] = "SECRET place"
    Image.new("RGB", (600, 400), "grey").save(folder / "setup.jpg", exif=exif)
    fit = {"distribution": "weibull", "requirement": {"life": "10000 h", "reliability": 0.9}}
    keys = {"data": {"file": "book.xlsx"}, "use": {"temperature": "130 C"}, "fit": fit, "record": RECORD}
    for name, document in (("open", {"number": "R-1", "date": "2025-12-15"}), ("closed", {"attach_data": False})):
        path = write_campaign(folder, name, **keys, document=document)
        path.write_text(path.read_text("utf-8") + "\n# SECRET comment\n", "utf-8")
    done = command("run", "open.yaml", "closed.yaml", "--format", "pdf,html,docx,xlsx", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder, done.stdout


pytestmark = pytest.mark.xdist_group("readers")


@pytest.mark.parametrize("name", ["open", "closed"])
def test_nothing_unused_leaves_the_laboratory(built, name):
    report = built[0] / "reports" / name
    assert "SECRET" not in everything(report) and b"SECRET" not in (report / "report.pdf").read_bytes()


def test_the_attachments_are_listed_and_verify(built):
    folder, said = built
    pdf = folder / "reports" / "open" / "report.pdf"
    names = list(PdfReader(pdf).attachments)
    assert set(names) == {"results.json", "open.yaml", "life_data.csv", "extracts.json"}
    assert all(name in said and name in pdf_text(pdf) for name in names)
    assert (verify(pdf).holds, verify(pdf).extracted) == (True, ["book.xlsx"])
    assert (verify(pdf, [folder / "book.xlsx"]).holds, verify(pdf, [folder / "book.xlsx"]).extracted) == (True, [])
    assert verify(folder / "reports" / "closed" / "report.pdf", [folder / "book.xlsx"]).holds
    with pytest.raises(thermlib.InputError, match="not one of the files"):
        verify(pdf, [MOTORETTES])


def test_withheld_specimens_are_not_plotted(built):
    pages = [(built[0] / "reports" / name / "report.html").read_text("utf-8") for name in ("open", "closed")]
    assert [len(re.findall("(Survived|Failed)</text>", page)) > 0 for page in pages] == [True, False]
    assert pages[0].count("<use ") - pages[1].count("<use ") > 5 * 12  # twelve distinct failures, in five figures
    assert "M17" in pages[0]
    assert "M17" not in pages[1]
    assert "1,764" not in pages[1]


def test_the_record_is_printed(built):
    pdf = built[0] / "reports" / "open" / "report.pdf"
    first, whole = pdf_text(pdf, 0), pdf_text(pdf)
    on_page_one = [
        "Example Laboratory",
        RECORD["customer"],
        "Slot liner",
        "Breakdown below 1 kV",
        "130 °C",
        "only to the items tested",
    ]
    assert [text for text in on_page_one if text not in first] == []
    later = [
        "OV-1",
        "First issue",
        "The specimens in the oven",
        "Released by",
        "References",
        "End of report",
        "between lots",
        "Standard error",
        "distribution is Weibull",
    ]
    assert [text for text in later if text not in whole] == []
    assert "Will it last" not in whole and "Least squares" not in whole and "Class supported" not in whole


def test_check_lists_what_a_record_lacks(built):
    assert lacking(thermlib.load_campaign(built[0] / "open.yaml").settings) == []
    assert {"record.customer", "record.equipment"} <= set(
        lacking(thermlib.load_campaign(thermlib.example("motorettes")).settings)
    )


def test_dates_that_cannot_both_be_right():
    late = RECORD | {
        "tested": {"from": "1 March 2025", "to": "2025-01-02"},
        "equipment": [{"id": "7", "calibration_due": "2024-12-31"}],
    }
    sound, wrong = (thermlib.load_campaign({"record": each}).settings.record for each in (RECORD, late))
    assert doubtful_dates(sound, datetime.date(2025, 12, 12)) == []
    assert len(doubtful_dates(wrong, None)) == 2
    assert "report was issued" in doubtful_dates(sound, datetime.date(2025, 12, 11))[0]


def test_excel_has_numbers_and_no_formula(built):
    book = openpyxl.load_workbook(built[0] / "reports" / "open" / "results.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {RECORD["customer"], "007", 10_000, 22_800} <= {cell.value for cell in cells}
    assert any(
        cell.value == pytest.approx(22_797, abs=0.5)
        for row in book["Unrounded"]
        for cell in row
        if cell.data_type == "n"
    )


def test_word_has_headings_tables_and_equations(built):
    with zipfile.ZipFile(built[0] / "reports" / "open" / "report.docx") as archive:
        xml, names = archive.read("word/document.xml").decode(), archive.namelist()
    assert all(part in xml for part in ('"Heading1"', "<w:tbl>", "<m:oMath>", "*Motors*"))
    assert sum(name.endswith(".png") for name in names) > 4


def test_word_takes_the_laboratorys_styles(tmp_path):
    with (
        zipfile.ZipFile(io.BytesIO(markup.default_word_styles())) as old,
        zipfile.ZipFile(own := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"0F4761", b"ABCDEF"))
    settings = dict(thermlib.load_campaign({}).settings.document) | {"date": "2025-01-01"}
    content = word.to_docx(Document("T", settings, word_styles=own.getvalue()))[0]
    assert b"ABCDEF" in zipfile.ZipFile(io.BytesIO(content)).read("word/styles.xml")


def test_the_customers_edition_is_short_and_has_no_money(tmp_path):
    values = parse_yaml((ROOT / "params" / "qualification.yaml").read_bytes(), "q")[0]
    values["document"]["edition"], values["data"]["file"] = "customer", str(ROOT / "params" / values["data"]["file"])
    (tmp_path / "q.yaml").write_bytes(write_yaml(values))
    assert command("run", "q.yaml", "--format", "pdf,html,xlsx", cwd=tmp_path).returncode == 0
    folder = tmp_path / "reports" / "q"
    assert len(PdfReader(folder / "report.pdf").pages) <= 9
    assert not re.search(r"EUR|budget|500,?000\b|[Pp]ublished|AICc|aicc|repeats of the test|fleet", everything(folder))
    assert "EUR" in json.dumps(json.loads((folder / "results.json").read_bytes()))
    assert command("verify", folder / "report.pdf").returncode == 0


def test_a_partial_report_says_so(tmp_path):
    done = command("run", thermlib.example("sensor"), "--only", "probabilistic_af", "--format", "pdf", cwd=tmp_path)
    first = pdf_text(tmp_path / "reports" / "sensor" / "report.pdf", 0)
    assert all("leaves out “warranty_risk”" in text for text in (done.stdout, first))


def test_a_logo_loses_its_metadata():
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Author", "SECRET")
    Image.new("RGB", (9, 9)).save(png := io.BytesIO(), "PNG", pnginfo=notes)
    svg = b'<svg xmlns:s="s" s:docname="C:/SECRET.svg"><!-- SECRET --><metadata>SECRET</metadata><g/></svg>'
    for content in (png.getvalue(), svg):
        assert b"SECRET" in content
        assert b"SECRET" not in base64.b64decode(photograph(content)["data"])


def test_twenty_materials_keep_to_page_one():
    verdicts = [
        {
            "outcome": "fail" if n == 7 else "pass",
            "basis": "tested",
            "reason": "",
            "name": "B10 life",
            "material": f"M{n}",
            "required": 1000,
            "shown": 1100 + n,
            "unit": "h",
            "refuting": 900 if n == 7 else None,
        }
        for n in range(20)
    ]
    rows = first_page.requirements(verdicts, "95%").rows
    assert (len(rows), rows[0], rows[-1][0]) == (
        10,
        ["M7: B10 life", "≥ 1,000\u00a0h", "≤ 900\u00a0h", "Fail"],
        "11 other materials, at worst",
    )
    found = [{"level": "warning", "code": "far", "message": f"M{n}: Use is {n} K away."} for n in range(20)]
    [callout], said = first_page.findings(found, {f"M{n}" for n in range(20)})
    assert (callout.text, said) == ("M0: Use is 0 K away. Likewise M1, M2 and 17 more.", {"M0: Use is 0 K away."})


def test_advice_on_keys_is_not_printed():
    findings = read(ROOT / "tests" / "inputs" / "sheets" / "readout_long_rejects.csv").findings
    assert findings
    for finding in findings:
        assert printed(vars(finding)) and not re.search("`|'file'", printed(vars(finding)))


@pytest.mark.parametrize("name", ["seals", "vibration", "insulation"])
def test_an_extract_gives_the_results_of_its_file(name):
    campaign, again = (thermlib.load_campaign(thermlib.example(name)) for _ in range(2))
    object.__setattr__(campaign.readings[0], "whole", False)
    files = {each.name: each.data for each in attachments.attachments(campaign)}
    key, entry = [*json.loads(files[attachments.MANIFEST]).items()][-1]
    attachments.restore(again, key, entry, files[entry["file"]])
    section = campaign.sections[0]
    assert again.result(section).to_frame().equals(campaign.result(section).to_frame())
