"""Many campaigns on a pool of processes, and the page that lists their verdicts."""

import contextlib
import os
from collections.abc import Callable, Generator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from thermlib.errors import ThermlibError
from thermlib.publish.folder import Request, read_stamp
from thermlib.publish.processes import quick_imports, run_jobs, start_method
from thermlib.wording import verdict_word

Outcome = dict[str, Any] | ThermlibError
_INDEX_MARK = '<meta name="generator" content="thermlib">'


def requests_for(campaigns: Sequence[Path], out: Path, **options: Any) -> list[Request]:
    paths = list(dict.fromkeys(path.parent.resolve() / path.name for path in campaigns))
    stems = [path.stem.casefold() for path in paths]
    return [
        Request(path, out.resolve(), shares_stem=stems.index(stem) < index, **options)
        for index, (path, stem) in enumerate(zip(paths, stems, strict=True))
    ]


def _build(request: Request, progress: Callable[[str], None]) -> dict[str, Any]:
    with quick_imports():
        from thermlib.publish.build import build

    return build(request, progress)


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
    if start_method() == "fork":
        progress(next(iter(pending.values())), "starting")
        with quick_imports():
            from thermlib.publish.build import preload

            preload()
    workers = min(jobs or min(os.cpu_count() or 1, 8), len(pending))
    work = {name: partial(_build, request) for name, request in pending.items()}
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


def write_index(out: Path, outcomes: Sequence[tuple[Request, Outcome]]) -> Path | None:
    """List every report in the folder, and this run's failures. A lone campaign needs no index."""
    path = out / "index.html"
    if path.exists() and _INDEX_MARK not in path.read_text("utf-8", "replace"):
        path = out / "thermlib-index.html"
    if len(outcomes) < 2 and not path.exists():
        return None
    from thermlib.present.templates import html_environment

    failures = [
        {"campaign": request.campaign.name, "error": str(outcome)}
        for request, outcome in outcomes
        if isinstance(outcome, ThermlibError)
    ]
    stale = {request.folder for request, outcome in outcomes if isinstance(outcome, ThermlibError)}
    out.mkdir(parents=True, exist_ok=True)
    reports = [
        stamp["outcome"]
        | {
            "folder": folder.name,
            "word": verdict_word(stamp["outcome"]["verdict"], stamp["outcome"].get("basis")).lower(),
            "tone": "planned" if stamp["outcome"].get("basis") == "planned" else stamp["outcome"]["verdict"],
            "files": [name for name in ("report.pdf", "report.html", "results.json") if name in stamp["outputs"]],
            "stale": folder.resolve() in stale,
        }
        for folder in sorted(out.iterdir())
        if (stamp := read_stamp(folder))
    ]
    temporary = path.with_name(f".index-{os.getpid()}.html")
    temporary.write_text(
        html_environment().get_template("index.html.j2").render(reports=reports, failures=failures), "utf-8"
    )
    return temporary.replace(path)
