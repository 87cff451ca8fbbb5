"""No output of a user's cell vanishes."""

import base64
import io

import nbformat
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from bs4 import BeautifulSoup
from helpers import ROOT
from IPython.core.formatters import DisplayFormatter
from IPython.display import HTML, JSON, Latex
from nbconvert.nbconvertapp import NbConvertApp
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image
from pypdf import PdfReader

from thermlib.errors import ReportError
from thermlib.publish.document import document_of
from thermlib.publish.exporters import PdfExporter
from thermlib.publish.formats import write


def showing(item):
    data = item if isinstance(item, dict) else DisplayFormatter().format(item)[0]
    return new_code_cell("mine()", outputs=[new_output("display_data", data)])


def exported(tmp_path, *cells):
    """The PDF's text, the page, and the warnings of each."""
    document = document_of(new_notebook(cells=[new_markdown_cell("First"), *cells]), "notes.ipynb", tmp_path)
    (pdf, from_pdf), (html, from_html) = write(document, "pdf"), write(document, "html")
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())
    return text, BeautifulSoup(html, "html.parser"), from_pdf, from_html


def test_text_around_tables_and_a_statsmodels_summary(tmp_path):
    x = np.arange(20.0)
    summary = sm.OLS(np.sin(x) + x, sm.add_constant(x)).fit().summary()
    html = HTML("<div><p>Before &lt;it&gt;</p><table><tr><th>A</th></tr><tr><td>cell</td></tr></table>After</div>")
    text, page, *warnings = exported(tmp_path, showing(html), showing(summary), showing(JSON({"oven": 3})))
    for shown in (text, page.main.get_text(" ")):
        assert all(
            words in shown
            for words in ("Before <it>", "cell", "After", "R-squared", "Durbin-Watson", "Notes", '"oven"')
        )
        assert "tabular" not in shown
    assert warnings == [[], []]


def test_a_gif_is_shown_and_a_broken_picture_is_named(tmp_path):
    Image.new("P", (9, 9)).save(gif := io.BytesIO(), "GIF")
    cells = [
        {"image/gif": base64.b64encode(gif.getvalue()).decode()},
        {"image/png": base64.b64encode(b"\x89PNG no").decode()},
    ]
    text, page, [warning], _ = exported(tmp_path, *map(showing, cells))
    assert page.img["src"][:14] == "data:image/png"
    assert "cannot be shown" in text
    assert "cell 3" in warning


@pytest.mark.parametrize(
    "item",
    [
        {"application/vnd.plotly.v1+json": {"data": []}},
        {"text/html": "<div id='plot'></div><script>draw()</script>"},
        {"application/vnd.jupyter.widget-view+json": {"model_id": "a"}, "text/plain": "IntSlider(value=0)"},
        Latex(r"\begin{tabular}{c} a \end{tabular}"),
    ],
)
def test_what_cannot_be_typeset_leaves_a_placeholder_and_a_warning(tmp_path, item):
    text, page, *warnings = exported(tmp_path, showing(item))
    assert "cannot be shown here" in text
    assert "cannot be shown here" in page.text
    assert all("cell 2 (“mine()”) of notes.ipynb" in warning for [warning] in warnings)


def test_formulae(tmp_path):
    cells = [
        r"# Sets $A \cap B$" + "\n\n" + r"$x \oplus y \otimes \partial z \hbar \langle a \rangle$",
        "$$\na = b\n+ c\n- d\n$$",
        "```\n$$\n+ e\n$$\n```",
    ]
    text, page, *warnings = exported(tmp_path, *map(new_markdown_cell, cells))
    assert all(symbol in text for symbol in "∩⊕⊗")
    assert warnings == [[], []]
    assert page.main.find("ul") is None
    assert "•" not in text
    assert page.pre.text == "$$\n+ e\n$$"
    text, _, *warnings = exported(tmp_path, new_markdown_cell(r"$\nosuchmacro{x}$"))
    assert "nosuchmacro" in text
    assert all("cell 2" in warning for [warning] in warnings)


def test_a_wide_dataframe_is_cut_into_parts_that_lose_nothing(tmp_path):
    frame = pd.DataFrame({f"resistance_{n:02}_ohm": [1234.56789 + n] for n in range(12)}, index=["north"])
    text, page, *_ = exported(tmp_path, showing(frame))
    assert all(name in text for name in frame)
    assert text.count("north") == len(page.select("figure table")) == 3


@pytest.mark.parametrize(
    ("item", "said"),
    [
        (pd.DataFrame({"a": range(100)}), "pandas shortened"),
        (pd.DataFrame({"note": ["cracked " * 12]}), "pandas shortened"),
        (pd.DataFrame({"a": [1, 2]}).style.highlight_max(), "colours"),
    ],
)
def test_what_a_table_loses_is_named(tmp_path, item, said):
    [warning] = exported(tmp_path, showing(item))[2]
    assert said in warning


def test_a_heading_over_several_columns_stays_with_each(tmp_path):
    frame = pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_product([["mean"], ["failed", "suspended"]]))
    assert "mean failed mean suspended" in exported(tmp_path, showing(frame))[0]


def test_warnings_stay_out_of_the_report_but_are_mentioned(tmp_path):
    outputs = [
        new_output("stream", name=name, text=text)
        for name, text in (("stdout", "one "), ("stderr", "Careful"), ("stdout", "line"))
    ]
    text, _, [warning], _ = exported(tmp_path, new_code_cell("mine()", outputs=outputs))
    assert "one line" in text
    assert "Careful" not in text
    assert "Careful" in warning


def test_an_export_inside_another_application_raises_an_ordinary_error(monkeypatch):
    """As in Jupyter's server, which SystemExit would stop."""
    from jupyter_server.serverapp import ServerApp

    ServerApp.instance()
    try:
        assert NbConvertApp.initialized()
        with pytest.raises(ReportError, match="has not been run"):
            PdfExporter().from_notebook_node(
                nbformat.read(ROOT / "notebooks" / "fit.ipynb", 4), {"metadata": {"name": "fit"}}
            )
    finally:
        ServerApp.clear_instance()


def test_a_picture_in_prose_loses_what_the_camera_noted_and_a_broken_one_is_named(tmp_path):
    exif = Image.Exif()
    exif[270] = "SECRET place"
    Image.new("RGB", (60, 40), "grey").save(tmp_path / "oven.jpg", exif=exif)
    broken = showing({"image/png": base64.b64encode(b"\x89PNG and no more").decode()})
    document = document_of(new_notebook(cells=[new_markdown_cell("![Oven](oven.jpg)"), broken]), "a.ipynb", tmp_path)
    [figure] = [block for block in document.body if block["kind"] == "figure"]
    assert b"SECRET" not in base64.b64decode(figure["data"])
    assert "A picture cannot be typeset" in document.warnings[0]
    assert write(document, "docx")[0].startswith(b"PK")
