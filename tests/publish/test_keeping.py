"""Nothing of the user's is destroyed, and no verdict outlives its report."""

import codecs
import errno

import pytest

from thermlib import InputError, console
from thermlib.errors import ReportError
from thermlib.publish.batch import requests_for
from thermlib.publish.folder import file_digest
from thermlib.publish.index import write_index

PASSED = {"title": "T", "verdict": "pass", "basis": "tested", "findings": []}


def campaign(folder, name="a"):
    (folder / f"{name}.yaml").write_text(f"title: {name}")
    return requests_for([folder / f"{name}.yaml"], folder / "out")[0]


def publish(request, **files):
    with request.locked():
        for name, text in files.items():
            (request.scratch / name.replace("_", ".")).write_text(text)
        made = [request.scratch / name.replace("_", ".") for name in files]
        return request.publish(made, {request.campaign.name: file_digest(request.campaign)}, PASSED)


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_text() for p in folder.rglob("*.*") if p.name[0] != "."}


def test_a_signed_or_foreign_report_is_kept(tmp_path):
    request = campaign(tmp_path)
    request.folder.mkdir(parents=True)
    (request.folder / "report.pdf").write_text("someone else's")
    assert "kept" in publish(request, report_pdf="one")[0]
    assert publish(request, report_pdf="two") == []
    (request.folder / "report.pdf").write_text("two, signed")
    assert "report-2.pdf" in publish(request, report_pdf="three")[0]
    kept = {"kept/report-1.pdf": "someone else's", "kept/report-2.pdf": "two, signed"}
    assert contents(request.folder) == kept | {"report.pdf": "three"}


def test_an_edited_report_in_another_format_is_called_out_of_date(tmp_path):
    publish(request := campaign(tmp_path), report_docx="pass")
    (request.folder / "report.docx").write_text("pass, edited")
    request.campaign.write_text("title: changed")
    assert "report.docx is out of date, and was left" in publish(request, report_pdf="fail")[0]


def test_a_filled_in_sheet_stays_where_a_campaign_may_read_it(tmp_path):
    request = campaign(tmp_path)
    publish(request, sheet_csv="blank")
    (request.folder / "sheet.csv").write_text("results")
    for blank in ("blank", "another plan"):
        assert "left as it is" in publish(request, sheet_csv=blank)[0]
        assert contents(request.folder) == {"sheet.csv": "results", "sheet-blank.csv": blank}
    (request.folder / "sheet-blank.csv").write_text("more results")
    publish(request, sheet_csv="blank")
    assert set(contents(request.folder).values()) == {"results", "more results", "blank"}


def test_a_failed_notebook_that_was_worked_on_is_kept(tmp_path):
    request = campaign(tmp_path)
    for edited in (False, True):
        with request.locked():
            (request.scratch / "fit.ipynb").write_text("failed")
            request.keep_failed(request.scratch / "fit.ipynb")
        if edited:
            (request.folder / "failed" / "fit.ipynb").write_text("mended")
        assert len(publish(request, fit_ipynb="ran")) == edited
    assert sorted(contents(request.folder).values()) == ["mended", "ran"]


def test_the_index_gives_no_verdict_that_may_be_out_of_date(tmp_path):
    one, other = campaign(tmp_path, "a"), campaign(tmp_path, "b")
    for request in (one, other):
        publish(request, report_pdf="x")

    def passes(requests, outcomes):
        return write_index(one.out, requests, outcomes)[0].read_text().count(">pass<")

    assert passes([one, other], {one: PASSED, other: PASSED}) == 2
    assert passes([one, other], {one: PASSED}) == 1  # interrupted
    assert passes([other], {other: InputError("broken")}) == 1
    assert passes([one], {one: PASSED}) == 1
    assert "broken" in (one.out / "index.html").read_text()
    assert passes([other], {other: PASSED}) == 2
    other.campaign.write_text("title: changed")
    assert passes([one], {one: PASSED}) == 1


def test_names_that_differ_in_case(tmp_path):
    publish(first := campaign(tmp_path, "Sensor"), report_pdf="x")
    (tmp_path / "sensor.yaml").hardlink_to(first.campaign)  # one file by two names, as on Windows
    assert [each.folder for each in requests_for([tmp_path / "sensor.yaml", first.campaign], first.out)] == [
        first.folder
    ]
    (tmp_path / "sensor.yaml").unlink()
    assert campaign(tmp_path, "sensor").folder.name.casefold() != "sensor"


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (
            PermissionError(errno.EACCES, "Denied", "out/a/report.pdf", None, "out/.thermlib/1/previous/report.pdf"),
            "^out/a/report.pdf.*close it",
        ),
        (
            PermissionError(errno.EACCES, "Denied", "out/.thermlib/1/report.pdf", None, "out/a/report.pdf"),
            "^out/a/report.pdf",
        ),
        (OSError(errno.ENOSPC, "No space", "out/a/report.pdf"), "^The disk is full"),
    ],
)
def test_what_stopped_the_writing(error, message):
    with pytest.raises(ReportError, match=message):
        raise ReportError.unexpected(error)


def test_a_code_page_keeps_the_meaning():
    assert (
        codecs.encode("−40 °C, ≥ 5 × 10⁻⁶, 10⁹", "cp1252", console.SPELL_OUT).decode("cp1252")
        == "-40 °C, >= 5 × 10^-6, 10^9"
    )
