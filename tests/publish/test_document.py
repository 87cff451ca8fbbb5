"""What the reports contain."""

import json
import re

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from helpers import INSULATIONS, MOTORETTES, ROOT, command, pdf_text, write_campaign
from pypdf import PdfReader

from thermlib.publish import fonts
from thermlib.publish.document import document_of
from thermlib.publish.formats import to_html, to_pdf
from thermlib.publish.lab import working_copies

NASTY = '<script>x()</script> #read("a") $x$ @ref *b* _i_ \\n {{7*7}} "q" é Ωμ'
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><rect width="90" height="30"/></svg>'
EXAMPLES = ("qualification", "sensor", "seals", "planning", "vibration", "htol")
FIT = {"distribution": "weibull", "bounds": "wald"}


def built(path, *options):
    done = command("run", path, *options, cwd=path.parent)
    assert (done.returncode, done.stderr) == (0, "")
    folder = path.parent / "reports" / path.stem
    return folder / "report.pdf", BeautifulSoup((folder / "report.html").read_bytes(), "html.parser")


def squeezed(text):
    return "".join(text.split())


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    out = tmp_path_factory.mktemp("examples")
    done = command("run", *(ROOT / "params" / f"{name}.yaml" for name in EXAMPLES), "--out", out)
    assert (done.returncode, done.stderr) == (0, "")
    return out


@pytest.mark.xdist_group("examples")
@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        (
            "qualification",
            [
                "Life at use conditions",
                "Comparison of materials",
                "Profile analysis",
                "Test duration",
                "Reserve",
                "adds no evidence",
            ],
        ),
        ("sensor", ["697.4", "908.1", "708.2", "994.8", "0.205%", "0.347%"]),
        ("seals", ["synthetic", "master curve", "Relative thermal index"]),
        ("planning", ["Compromise", "data_sheet.csv"]),
        ("htol", ["FIT", "MTTF"]),
        ("vibration", ["One stress at a time", "cannot test"]),
    ],
)
def test_each_example_is_a_finished_document(examples, name, wanted):
    pdf, html = (
        examples / name / "report.pdf",
        BeautifulSoup((examples / name / "report.html").read_bytes(), "html.parser"),
    )
    for text in (pdf_text(pdf), " ".join(html.main.get_text(" ").split())):
        assert all(words in text for words in [*wanted, "Provenance", "Sign-off", "Figure 1", "Table 1"])
        assert not re.search(r"\b(nan|inf|None|import|campaign_file|What if|at_confidence|damage_mean|np\.\w+)\b", text)
    reader = PdfReader(pdf)
    assert f"Page 2 of {len(reader.pages)}" in pdf_text(pdf, 1)
    assert b"<pdfaid:part>3</pdfaid:part>" in reader.xmp_metadata.stream.get_data()
    assert (reader.metadata.title, reader.outline[0].title) == (html.title.text, "Summary")
    assert reader.attachments["results.json"] == [(examples / name / "results.json").read_bytes()]
    assert not any(page.images for page in reader.pages)
    assert html.find("math")
    assert not html.find("script")
    assert all(drawing["aria-label"] for drawing in html.select(".drawing"))
    links = [tag.get("href") or tag.get("src") for tag in html.select("[href], [src]")]
    assert all(link == "data:," or html.find(id=link[1:]) for link in links)


def test_users_text_stays_text_and_the_house_style_is_applied(tmp_path):
    (tmp_path / "logo.svg").write_text(LOGO)
    (tmp_path / "a.j2").write_text('{% extends "report.html.j2" %}{% block footer %}Own {{ title }}{% endblock %}')
    (tmp_path / "b.j2").write_text(
        '{% extends "report.typ.j2" %}{% block sign_off %}{{ super() }} Own #{{ title }}{% endblock %}'
    )
    names = {"Insulation 1": "_$a$ <b>&", "Insulation 2": "#β\\x{}"}
    document = dict.fromkeys(["number", "author", "organisation", "confidentiality", "notes"], NASTY)
    document |= {
        "logo": "logo.svg",
        "draft": True,
        "paper": "letter",
        "accent": "#802000",
        "template": {"html": "a.j2", "pdf": "b.j2"},
    }
    frame = pd.read_csv(INSULATIONS).replace(names)
    pdf, html = built(write_campaign(tmp_path, data=frame, title=NASTY, document=document, compare={}))
    assert squeezed(pdf_text(pdf, 0)).count(squeezed(NASTY)) == 6
    assert all(
        squeezed(words) in squeezed(pdf_text(pdf))
        for words in (f"Own {NASTY}", "DRAFT", "Approved by", *names.values())
    )
    assert (html.h1.text, html.footer.text, html.find("script")) == (NASTY, f"Own {NASTY}", None)
    assert set(names.values()) <= {text.text for text in html.select("svg text")}
    assert PdfReader(pdf).pages[0].mediabox.width == 612
    assert "#802000" in html.style.text
    assert html.header.img["alt"] == "Logo"


def test_raw_data_can_be_withheld_and_a_critical_finding_is_on_page_one(tmp_path):
    fit = FIT | {"requirement": {"life": "10 h", "reliability": 0.9}}
    keys = {"use": {"temperature": "20 C"}, "fit": fit, "document": {"attach_data": False}}
    pdf, html = built(write_campaign(tmp_path, data=MOTORETTES, **keys))
    assert set(PdfReader(pdf).attachments) == {"results.json", "campaign.yaml"}
    assert not re.search(r"\b(3,?542|1,?764|8,?064)\b", pdf_text(pdf) + html.get_text(" "))
    assert all(words in pdf_text(pdf, 0) for words in ("Inconclusive", "Critical", "130 K below"))
    assert (command("verify", pdf).returncode, command("verify", pdf, "--data", MOTORETTES).returncode) == (2, 0)


def test_a_users_own_cells_appear(tmp_path):
    (tmp_path / "project").mkdir()
    for path in (tmp_path / "outside.svg", tmp_path / "project" / "inside.svg"):
        path.write_text(LOGO)
    path = write_campaign(tmp_path / "project", data=MOTORETTES, fit=FIT)
    [copy] = working_copies(path)
    notebook = nbformat.read(copy, 4)
    notebook.cells += [
        nbformat.v4.new_markdown_cell(
            "## Oven $T_1$ log\n\nSee $\\sqrt{x}$, <script>y()</script> and `code`.\n\n| a | b |\n|--|--|\n| left |"
            " right |\n\n---\n\n> quoted\n\n- item\n\n```{=typst}\n#panic()\n```\n\n![Oven](../inside.svg)"
            " ![Secret](../../outside.svg) ![Far](https://example.invalid/a.png)"
        ),
        nbformat.v4.new_code_cell("import pandas as pd\npd.DataFrame({'Oven <i>': ['north #1'], 'Drift': [1.25]})"),
        nbformat.v4.new_code_cell(
            "import matplotlib.pyplot as plt\nplt.plot([1, 2])", metadata={"caption": "My own plot"}
        ),
        nbformat.v4.new_code_cell(
            "from IPython.display import HTML, Math\ndisplay(Math('a^2'), HTML('<p"
            ' onclick="z()">Shown</p><script>z()</script>\'))'
        ),
        nbformat.v4.new_code_cell("print('private')", metadata={"tags": ["notebook-only"]}),
    ]
    nbformat.write(notebook, copy)
    assert (working_copies(path), nbformat.read(copy, 4)) == ([copy], notebook)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"notebooks": {"fit": "campaign-notebooks/fit.ipynb"}}))
    pdf, html = built(path)
    for text in (pdf_text(pdf), html.main.get_text(" ")):
        assert all(
            words in text
            for words in (
                "<script>y()</script>",
                "north #1",
                "Oven <i>",
                "My own plot",
                "right",
                "Shown",
                "#panic()",
                "fit.ipynb",
            )
        )
        assert not any(words in text for words in ("private", "matplotlib.lines", "z()"))
        assert text.count("A picture was left out") == 2
    assert [image["alt"] for image in html.select("img")] == ["Oven", "My own plot"]
    assert not html.select("script, [onclick]")


def plain(text, folder):
    return document_of(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]), "Notes", folder)


def test_a_character_without_a_font_earns_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "installed", list)
    document = plain("Insulation 絶縁 \x07", tmp_path)
    pdf, [warning] = to_pdf(document)
    assert pdf[:4] == b"%PDF"
    assert "U+7D76" in warning
    assert "絶縁" in to_html(document)[0].decode()


def test_cjk_is_set_if_a_font_has_it(tmp_path):
    if fonts.fonts_for("絶縁", tmp_path / "fonts")[1]:
        pytest.skip("no CJK font is installed")
    pdf, warnings = to_pdf(plain("Insulation 絶縁", tmp_path))
    (tmp_path / "a.pdf").write_bytes(pdf)
    assert "絶縁" in pdf_text(tmp_path / "a.pdf")
    assert warnings == []


def test_a_long_table_repeats_its_header(tmp_path):
    (tmp_path / "a.pdf").write_bytes(to_pdf(plain("| Heading | b |\n|--|--|\n" + "| 1 | 2 |\n" * 120, tmp_path))[0])
    assert "Heading" in pdf_text(tmp_path / "a.pdf", 1)
