"""A campaign's report folder: whose it is, whether it is up to date, and how it is replaced safely.

Nothing heavy is imported here, so that a run with nothing to do ends at once.
"""

import contextlib
import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from thermlib import resources

STAMP = ".thermlib.json"
FAILED = "failed"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@cache
def software() -> str:
    """A digest of thermlib's code, notebooks and templates, and of every installed package's version."""
    files = [*resources.PACKAGE.rglob("*.py"), *resources.NOTEBOOKS.glob("*.ipynb"), *resources.TEMPLATES.glob("*.*")]
    packages = {path.name for entry in sys.path for path in Path(entry).glob("*.dist-info")}
    return digest(repr([sys.version, sorted(packages), [file_digest(path) for path in sorted(files)]]).encode())


def read_stamp(folder: Path) -> dict[str, Any]:
    try:
        stamp = json.loads((folder / STAMP).read_bytes())
    except (OSError, ValueError):
        return {}
    return stamp if isinstance(stamp, dict) and {"campaign", "inputs", "outputs", "outcome"} <= stamp.keys() else {}


def _relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


@dataclass(frozen=True)
class Request:
    """What one campaign is to give. The paths are absolute."""

    campaign: Path
    out: Path
    only: tuple[str, ...] = ()
    formats: tuple[str, ...] = ("html", "pdf")
    force: bool = False
    shares_stem: bool = False
    """Whether an earlier campaign of the same run has the same stem."""

    @property
    def _owner(self) -> str:
        return _relative(self.campaign, self.out)

    @property
    def folder(self) -> Path:
        """Named by the campaign file's stem, unless another campaign's report has that name."""
        plain = self.out / self.campaign.stem
        apart = self.out / f"{self.campaign.stem}-{digest(self._owner.encode())[:6]}"
        stamp = read_stamp(plain)
        if stamp.get("campaign") == self._owner:
            return plain
        moved = (
            stamp and not (self.out / stamp["campaign"]).exists() and stamp.get("digest") == file_digest(self.campaign)
        )
        return apart if self.shares_stem or read_stamp(apart) or (stamp and not moved) else plain

    @property
    def scratch(self) -> Path:
        """Beside the report, so that files move into it by renaming. Campaigns of one stem share it and its lock."""
        return self.out / ".thermlib" / digest(self.campaign.stem.casefold().encode())[:12]

    def _current(self, stamp: dict[str, Any]) -> bool:
        """Whether a stamped report came from today's inputs and software."""
        same = (stamp.get("campaign"), stamp.get("software"), stamp.get("only")) == (
            self._owner,
            software(),
            sorted(self.only),
        )
        return same and all(
            file_digest(self.campaign.parent / name) == value for name, value in stamp["inputs"].items()
        )

    def up_to_date(self) -> dict[str, Any] | None:
        """The outcome of the last run, if running again could change nothing."""
        folder = self.folder
        stamp = read_stamp(folder)
        if (
            self.force
            or not self._current(stamp)
            or not all(f"report.{kind}" in stamp["outputs"] for kind in self.formats)
        ):
            return None
        intact = all(file_digest(folder / name) == value for name, value in stamp["outputs"].items())
        return stamp["outcome"] | {"folder": folder.name, "unchanged": True} if intact else None

    def publish(self, files: Iterable[Path], inputs: dict[str, str | None], outcome: dict[str, Any]) -> Path:
        """Move new files into the folder: all of them or none. Files that thermlib did not write are left alone."""
        folder, new = self.folder, {path.name: path for path in files}
        before = read_stamp(folder)
        outputs = {name: file_digest(path) for name, path in new.items()}
        leftovers = {
            n: d
            for n, d in before.get("outputs", {}).items()
            if n not in new and n == Path(n).name and file_digest(folder / n) == d
        }
        if self._current(before):  # another format of this same report
            outputs, leftovers = outputs | leftovers, {}
        stamp = {
            "campaign": self._owner,
            "digest": inputs[self.campaign.name],
            "software": software(),
            "only": sorted(self.only),
        }
        new[STAMP] = self.scratch / STAMP
        new[STAMP].write_text(json.dumps(stamp | {"inputs": inputs, "outputs": outputs, "outcome": outcome}, indent=1))
        aside = self.scratch / "previous"
        aside.mkdir()
        folder.mkdir(exist_ok=True)
        moves = [(folder / name, aside / name) for name in (*new, *leftovers) if (folder / name).is_file()]
        moves += [(path, folder / name) for name, path in new.items()]
        journal = self.scratch / "moves.json"
        journal.write_text(json.dumps([list(map(str, move)) for move in moves]))
        try:
            for source, target in moves:
                source.replace(target)
            journal.unlink()
        finally:
            self.recover()
        with contextlib.suppress(OSError):
            for name in new:
                (folder / FAILED / name).unlink(missing_ok=True)
            (folder / FAILED).rmdir()
        return folder

    def recover(self) -> None:
        """Undo a replacement that was cut short, whether by an error or by the end of its process."""
        journal = self.scratch / "moves.json"
        if journal.exists():
            with contextlib.suppress(ValueError):
                for source, target in reversed(json.loads(journal.read_text())):
                    if Path(target).is_file() and not Path(source).exists():
                        Path(target).replace(source)
            journal.unlink()

    @contextlib.contextmanager
    def locked(self, wait: bool = True) -> Iterator[None]:
        """Sole use of the folder and of an empty scratch folder."""
        from filelock import FileLock

        def clear() -> None:
            self.recover()
            shutil.rmtree(self.scratch, ignore_errors=True)

        self.scratch.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{self.scratch}.lock", timeout=-1 if wait else 0):
            clear()
            self.scratch.mkdir(exist_ok=True)
            try:
                yield
            finally:
                clear()

    def keep_failed(self, notebook: Path) -> Path:
        target = self.folder / FAILED / notebook.name
        target.parent.mkdir(parents=True, exist_ok=True)
        return notebook.replace(target)
