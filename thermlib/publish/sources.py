"""Which notebook runs for a name: the campaign's own, or else thermlib's."""

from collections.abc import Iterator

import nbformat
from nbformat import NotebookNode

from thermlib.campaign.loading import Campaign
from thermlib.resources import NOTEBOOKS


def notebook_of(campaign: Campaign, name: str) -> NotebookNode:
    """The notebook, cleared of outputs."""
    own = campaign.settings.notebooks.get(name)
    content = campaign.read(own, f"notebooks.{name}").data if own else (NOTEBOOKS / f"{name}.ipynb").read_bytes()
    try:
        notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
    except Exception:
        raise campaign.error(
            f"notebooks.{name}", f"{own} is not a Jupyter notebook. Save it again from JupyterLab."
        ) from None
    notebook.metadata.pop("widgets", None)
    notebook.metadata.setdefault(
        "kernelspec", nbformat.from_dict({"name": "python3", "display_name": "Python 3", "language": "python"})
    )
    return notebook


def numbered(notebook: NotebookNode) -> Iterator[tuple[str, NotebookNode]]:
    """Each cell, with words by which its author can find it. The cell that papermill adds is not counted."""
    own = (cell for cell in notebook.cells if "injected-parameters" not in cell.metadata.get("tags", ()))
    for number, cell in enumerate(own, 1):
        start = cell.get("source", "").strip().partition("\n")[0]
        yield f"cell {number} (“{start[:40]}{'…' if len(start) > 40 else ''}”)", cell
