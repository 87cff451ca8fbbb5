"""The nbconvert exporters, registered as thermlib_html and thermlib_pdf.

Jupyter loads them to fill its export menu, so the rest of thermlib is imported only on use.
"""

from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter
from nbformat import NotebookNode
from traitlets.config import Application

from thermlib.errors import ThermlibError


class _ReportExporter(Exporter):
    kind: str

    def _file_extension_default(self) -> str:
        return f".{self.kind}"

    def from_notebook_node(self, nb: NotebookNode, resources: Any = None, **options: Any) -> tuple[Any, dict[str, Any]]:
        from thermlib.publish.document import document_of
        from thermlib.publish.formats import write

        nb, resources = super().from_notebook_node(nb, resources, **options)
        about = resources["metadata"]
        folder = Path(about.get("path") or ".").resolve()
        root = folder.parent if folder.name.endswith("-notebooks") else folder  # a working copy's campaign is there
        try:
            content, warnings = write(document_of(nb, about["name"], folder, root), self.kind)
        except ThermlibError as error:
            if _from_command_line():
                raise SystemExit(f"Error: {error}") from None
            raise
        for warning in warnings:
            self.log.warning(warning)
        return content.decode() if self.kind == "html" else content, resources


def _from_command_line() -> bool:
    """In Jupyter's server, SystemExit would stop the server; any other error is shown in the browser."""
    from nbconvert.nbconvertapp import NbConvertApp

    return Application.initialized() and isinstance(Application.instance(), NbConvertApp)


class HtmlExporter(_ReportExporter):
    kind = "html"
    output_mimetype = "text/html"
    export_from_notebook = "thermlib report (HTML)"


class PdfExporter(_ReportExporter):
    kind = "pdf"
    output_mimetype = "application/pdf"
    export_from_notebook = "thermlib report (PDF)"
