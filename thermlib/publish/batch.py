"""Many campaigns on a pool of processes."""

import contextlib
import os
from collections.abc import Callable, Generator, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from thermlib.errors import ThermlibError
from thermlib.imports import quick_imports
from thermlib.publish.folder import Request
from thermlib.publish.processes import run_jobs, start_method

Outcome = dict[str, Any] | ThermlibError


def _as_on_disk(path: Path) -> Path:
    """Where case does not matter, Sensor.yaml may be typed for sensor.yaml. A link keeps its own name."""
    folder = path.parent.resolve()
    with contextlib.suppress(OSError):
        alike = (other for other in sorted(folder.iterdir()) if other.name.casefold() == path.name.casefold())
        return next((other for other in alike if other.samefile(path)), folder / path.name)
    return folder / path.name


def requests_for(campaigns: Sequence[Path], out: Path, **options: Any) -> list[Request]:
    paths = list(dict.fromkeys(map(_as_on_disk, campaigns)))
    stems = [path.stem.casefold() for path in paths]
    return [
        Request(path, out.resolve(), shares_stem=stems.index(stem) < index, **options)
        for index, (path, stem) in enumerate(zip(paths, stems, strict=True))
    ]


def _build(request: Request, cores: int, progress: Callable[[str], None]) -> dict[str, Any]:
    """A job. Its kernel starts first, unless the last report's notebooks may serve again."""
    with quick_imports():
        from thermlib.publish.kernel import Kernels
    with contextlib.closing(Kernels(request.campaign.parent, request.scratch, cores)) as kernels:
        if request.campaign.is_file() and not request.notebooks_intact():
            kernels.start(1)
        with quick_imports():
            from thermlib.publish.build import build
        return build(request, kernels, progress)


def run_all(
    requests: Sequence[Request], jobs: int | None, progress: Callable[[Request, str], None]
) -> Generator[tuple[Request, Outcome], None, None]:
    """Each campaign's outcome as it ends. Each has a process of its own, so one cannot harm another."""
    pending = {}
    for request in requests:
        if outcome := request.up_to_date():
            yield request, outcome
        else:
            pending[str(request.campaign)] = request
    if not pending:
        return
    if start_method() == "fork" and len(pending) > 1:
        progress(next(iter(pending.values())), "starting")
        with quick_imports():
            import_module("thermlib.publish.build")  # so that each process need not
    workers = min(jobs or min(os.cpu_count() or 1, 8), len(pending))
    work = {
        name: partial(_build, request, max((os.cpu_count() or 1) // workers, 1)) for name, request in pending.items()
    }
    try:
        with contextlib.closing(run_jobs(work, workers)) as events:
            for event in events:
                if event.kind == "progress":
                    progress(pending[event.name], event.value)
                else:
                    yield pending[event.name], event.value
    finally:
        for request in pending.values():  # a stopped process may have left its work half done
            if request.scratch.exists():
                with contextlib.suppress(OSError), request.locked(wait=False):
                    pass
