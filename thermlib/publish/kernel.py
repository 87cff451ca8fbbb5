"""The papermill engine of `thermlib run`: an IPython shell in the job's own process.

It needs no kernel specification and no port, and starts with its parent's imports already made.
"""

import io
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import nbformat
import papermill
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from jupyter_client.jsonutil import json_default
from nbformat import NotebookNode
from papermill.engines import Engine, papermill_engines
from traitlets.config import Config

from thermlib.errors import InputError, ReportError
from thermlib.inputs.campaign import Campaign
from thermlib.publish import parameters


class _Shell(InteractiveShell):
    outputs: list[NotebookNode]

    def emit(self, kind: str, **content: Any) -> None:
        data = content.get("data", {})
        for key in data:
            data[key] = json_default(data[key]) if isinstance(data[key], bytes) else data[key]
        self.outputs.append(nbformat.from_dict({"output_type": kind, **content}))

    def enable_gui(self, gui: str | None = None) -> None:
        """There is no event loop; `%matplotlib inline` needs none."""

    def _showtraceback(self, etype: Any, evalue: Any, stb: Any) -> None:
        self.emit("error", ename=etype.__name__, evalue=str(evalue), traceback=stb)

    system = InteractiveShell.system_piped


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, update: bool = False, **__: Any) -> None:
        if not update:
            self.shell.emit("display_data", data=dict(data), metadata=metadata or {})

    def clear_output(self, wait: bool = False) -> None:
        self.shell.outputs.clear()


class _Hook(DisplayHook):
    shell: Any

    def write_output_prompt(self) -> None:
        """A notebook has no prompts."""

    finish_displayhook = start_displayhook = write_output_prompt

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        self.shell.emit(
            "execute_result", data=dict(format_dict), metadata=md_dict or {}, execution_count=self.prompt_count
        )


class _Stream(io.TextIOBase):
    def __init__(self, shell: _Shell, name: str) -> None:
        self.shell, self.name = shell, name

    def write(self, text: str) -> int:
        if (last := self.shell.outputs[-1:]) and last[0].get("name") == self.name:
            last[0].text += text
        elif text:
            self.shell.emit("stream", name=self.name, text=text)
        return len(text)


class _Engine(Engine):
    failure: BaseException | None = None

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **_: Any) -> None:
        config = Config({"HistoryManager": {"enabled": False}, "InlineBackend": {"figure_formats": {"svg"}}})
        shell = _Shell.instance(config=config, display_pub_class=_Publisher, displayhook_class=_Hook)
        shell.outputs = []
        with redirect_stdout(_Stream(shell, "stdout")), redirect_stderr(_Stream(shell, "stderr")):
            shell.enable_matplotlib("inline")
            for index, cell in enumerate(nb_man.nb.cells):
                nb_man.cell_start(cell, index)
                if cell.cell_type == "code" and cell.source.strip():
                    cell.outputs, cell.execution_count = [], shell.execution_count
                    shell.outputs = cell.outputs
                    outcome = shell.run_cell(cell.source, store_history=True)
                    if not outcome.success:
                        cls.failure = outcome.error_before_exec or outcome.error_in_exec
                        nb_man.cell_exception(cell, index)
                nb_man.cell_complete(cell, index)
                if cls.failure:
                    return


def execute(
    campaign: Campaign, notebook: NotebookNode, output: Path, folder: Path, own: bool, progress: Callable[[str], None]
) -> None:
    """A job: run a notebook in `folder`. A user's `own` is saved after every cell, in case it hangs."""
    parameters.prepared = campaign
    sys.path.insert(0, str(folder))
    os.environ["IPYTHONDIR"] = str(output.parent / ".ipython")
    papermill_engines.register("thermlib", _Engine)
    try:
        papermill.execute_notebook(
            notebook,
            str(output).replace("{", "{{").replace("}", "}}"),
            parameters.parameters_of(campaign),
            engine_name="thermlib",
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=own,
            cwd=folder,
        )
    except papermill.PapermillExecutionError as error:
        if isinstance(_Engine.failure, InputError):
            raise _Engine.failure from None
        raise ReportError(f"cell [{error.exec_count}] raised {error.ename}: {error.evalue}") from None
    if _Engine.failure:
        raise ReportError(f"a cell stopped it early with {_Engine.failure!r}")
