"""The look of report.docx when the laboratory names none: pandoc's, with the report's colour, paper and footer."""

import io
import re
import zipfile
from typing import Any
from xml.sax.saxutils import escape

from thermlib.publish import markup
from thermlib.publish.fonts import CONTROLS

_SCHEMAS = "http://schemas.openxmlformats.org"
_PAPER = {"a4": 'w:w="11906" w:h="16838"', "letter": 'w:w="12240" w:h="15840"'}
_MARGINS = 'w:top="1250" w:right="1190" w:bottom="1190" w:left="1190" w:header="700" w:footer="600" w:gutter="0"'


def _footer(details: dict[str, Any]) -> str:
    def run(text: str) -> str:
        return f'<w:r><w:rPr><w:sz w:val="16"/></w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'

    parts = ["DRAFT" if details["draft"] else "", details["confidentiality"], details["number"], "Page "]
    page, pages = (f'<w:fldSimple w:instr="{name}">{run("1")}</w:fldSimple>' for name in ("PAGE", "NUMPAGES"))
    line = run(CONTROLS.sub("", " · ".join(filter(None, parts)))) + page + run(" of ") + pages
    paragraph = f'<w:p><w:pPr><w:jc w:val="right"/></w:pPr>{line}</w:p>'
    return f'<w:ftr xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main">{paragraph}</w:ftr>'


def default_styles(details: dict[str, Any]) -> bytes:
    page = (
        '<w:sectPr><w:footerReference w:type="default" r:id="rId900"/>'
        f"<w:pgSz {_PAPER[details['paper']]}/><w:pgMar {_MARGINS}/></w:sectPr>"
    )
    link = (
        f'<Relationship Id="rId900" Target="footer1.xml" Type="{_SCHEMAS}/officeDocument/2006/relationships/footer"/>'
    )
    changes = {
        "word/document.xml": [(r"<w:sectPr\b(?:[^>]*/>|.*?</w:sectPr>)", page)],
        "word/_rels/document.xml.rels": [("(?=</Relationships>)", link)],
        "word/styles.xml": [
            ('<w:color w:val="0F4761"[^>]*>', f'<w:color w:val="{details["accent"][1:]}"/>'),
            ('w:val="24"', 'w:val="21"'),
            ('(w:styleId="Compact".*?)(?=</w:style>)', r'\1<w:rPr><w:sz w:val="18"/></w:rPr>'),
        ],
    }
    with (
        zipfile.ZipFile(io.BytesIO(markup.default_word_styles())) as old,
        zipfile.ZipFile(new := io.BytesIO(), "w") as archive,
    ):
        for name in old.namelist():
            content = old.read(name)
            for pattern, replacement in changes.get(name, ()):
                content = re.sub(pattern.encode(), replacement.encode(), content, flags=re.DOTALL)
            archive.writestr(name, content)
        archive.writestr("word/footer1.xml", _footer(details))
    return new.getvalue()
