"""Edits made in JupyterLab that `run` does not use, and how to have them used."""

import ast
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from thermlib.campaign.loading import Campaign
from thermlib.campaign.values import merged, plain
from thermlib.errors import InputError
from thermlib.publish.folder import beside, digest
from thermlib.publish.parameters import KEYS, same
from thermlib.wording import series

if TYPE_CHECKING:
    from nbformat import NotebookNode

_COMPUTED = object()


def working_copy(campaign: Campaign, name: str) -> Path:
    """Where `thermlib lab` puts its copy of one of thermlib's notebooks."""
    assert campaign.folder
    return campaign.folder / f"{Path(campaign.name).stem}-notebooks" / f"{name}.ipynb"


def _is_parameters(cell: "NotebookNode") -> bool:
    return "parameters" in cell.metadata.get("tags", ())


def fingerprint(notebook: "NotebookNode") -> str:
    """Of the cells as written, the parameters aside. Running and saving a notebook leaves it unchanged."""
    cells = [cell for cell in notebook.cells if cell.source.strip() and not _is_parameters(cell)]
    return digest(json.dumps([[cell.source, cell.metadata.get("tags") or []] for cell in cells]).encode())


def unused_edits(campaign: Campaign, names: Iterable[str]) -> Iterator[str]:
    assert campaign.folder
    for name in names:
        own = campaign.settings.notebooks.get(name)
        path = beside(campaign.folder, own) if own else working_copy(campaign, name)
        if not (own or path.exists()):
            continue
        import nbformat  # slow to import, and seldom needed

        from thermlib.publish.sources import notebook_of

        notebook = notebook_of(campaign, name)
        shown = own or path.relative_to(campaign.folder).as_posix()
        if not own:
            try:
                shipped, notebook = notebook, nbformat.read(path, as_version=4)
            except Exception:  # there is no copy, or it is no notebook
                continue
            if fingerprint(notebook) not in (fingerprint(shipped), notebook.metadata.get("thermlib", {}).get("copied")):
                yield (
                    f"{shown} differs from thermlib's notebook, and was not used. To use it, add to {campaign.name}:"
                    f" notebooks: {{{name}: {json.dumps(shown, ensure_ascii=False)}}}"
                )
        if changes := _changed_parameters(campaign, notebook, path.parent):
            lines = (
                f"{key}: {json.dumps(value, ensure_ascii=False)}"
                for key, value in changes.items()
                if value is not _COMPUTED
            )
            yield (
                f"The parameters cell of {shown} sets {series(changes)}, which was not used: a report follows its"
                f" campaign file. To use it, make the same change in {campaign.name}"
                + (f": {wanted}" if (wanted := " and ".join(lines)) else ".")
            )


def _assignments(notebook: "NotebookNode") -> Iterator[tuple[str, Any]]:
    for cell in filter(_is_parameters, notebook.cells):
        code = "\n".join(line for line in cell.source.splitlines() if not line.lstrip().startswith(("%", "!")))
        try:
            nodes = list(ast.walk(ast.parse(code)))
        except SyntaxError:
            continue
        values = {id(target): node.value for node in nodes if isinstance(node, ast.Assign) for target in node.targets}
        for node in nodes:
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                try:
                    yield node.id, plain(ast.literal_eval(values[id(node)]))
                except (KeyError, ValueError, TypeError, InputError):
                    yield node.id, _COMPUTED


def _changed_parameters(campaign: Campaign, notebook: "NotebookNode", folder: Path) -> dict[str, Any]:
    """Each key that the cell would change, with the whole of its new value."""
    assert campaign.folder
    changes: dict[str, Any] = {}
    for key, value in _assignments(notebook):
        if key == "campaign_file" and value is not None:
            if not isinstance(value, str) or (folder / value).resolve() != (campaign.folder / campaign.name).resolve():
                changes[key] = _COMPUTED
        elif key in KEYS and value is not None:
            before = plain(campaign.values.get(key))
            after = value if value is _COMPUTED else merged(before, value, key)
            if not same(before, after):
                changes[key] = after
    return changes
