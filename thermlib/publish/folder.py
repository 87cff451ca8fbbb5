"""A campaign's report folder: whose it is, whether it is up to date, and how it is replaced safely.

Nothing heavy is imported here, so that a run with nothing to do ends at once.
"""

import contextlib
import hashlib
import itertools
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from thermlib import resources

STAMP = ".thermlib.json"
FAILED = "failed"
KEPT = "kept"
PREPARED = "THERMLIB_PREPARED"
"""In a kernel of `thermlib run`, this variable names the file in the scratch folder that holds its campaign."""
FORMATS = {"html": "report.html", "pdf": "report.pdf", "docx": "report.docx", "xlsx": "results.xlsx"}


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def beside(folder: Path, name: str) -> Path:
    """A file as a campaign in that folder names it."""
    return folder / os.path.expanduser(name)  # noqa: PTH111, since Path's own raises for an unknown user


def unchanged(folder: Path, digests: Mapping[str, str | None]) -> bool:
    return all(file_digest(beside(folder, name)) == value for name, value in digests.items())


@cache
def software() -> str:
    """A digest of thermlib's code, notebooks and templates, and of every installed package's version."""
    code = [*resources.PACKAGE.rglob("*.py"), *resources.PACKAGE.rglob("*.toml")]
    files = [*code, *resources.NOTEBOOKS.glob("*.ipynb"), *resources.TEMPLATES.glob("*.*")]
    packages = {path.name for entry in sys.path for path in Path(entry).glob("*.dist-info")}
    return digest(repr([sys.version, sorted(packages), [file_digest(path) for path in sorted(files)]]).encode())


def read_stamp(folder: Path) -> dict[str, Any]:
    try:
        stamp = json.loads((folder / STAMP).read_bytes())
    except (OSError, ValueError):
        return {}
    return stamp if isinstance(stamp, dict) and {"campaign", "inputs", "outputs", "outcome"} <= stamp.keys() else {}


def place_to_keep(path: Path) -> Path:
    """Where a file goes that is in the way, and is not byte for byte what thermlib wrote."""
    (path.parent / KEPT).mkdir(exist_ok=True)
    names = (path.parent / KEPT / f"{path.stem}-{number}{path.suffix}" for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def kept_message(path: Path, kept: Path) -> str:
    return f"{path.name} had been changed, or was not thermlib's. It is kept as {kept}."


def replace_own(new: Path | None, target: Path, out: Path) -> list[str]:
    """Replace, or with None remove, a file that no stamp covers. The answer tells of one that had to be kept."""
    ledger = out / ".thermlib" / f"{digest(_relative(target, out).encode())[:12]}.sha256"
    ledger.parent.mkdir(parents=True, exist_ok=True)
    told = []
    if target.is_file() and file_digest(target) not in (ledger.read_text().split() if ledger.exists() else []):
        told.append(kept_message(target, target.replace(place_to_keep(target))))
    if new is None:
        target.unlink(missing_ok=True)
    else:  # both digests stand until the file is in place
        ledger.write_text(f"{file_digest(new)} {file_digest(target)}")
        new.replace(target)
    return told


def _blank_names(name: str) -> Iterator[str]:
    yield f"{Path(name).stem}-blank.csv"
    yield from (f"{Path(name).stem}-blank-{number}.csv" for number in itertools.count(2))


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
    def owner(self) -> str:
        return _relative(self.campaign, self.out)

    @property
    def folder(self) -> Path:
        """Named by the campaign file's stem, unless another campaign's report has that name."""
        # Folders whose names differ only in case are one folder on Windows, and on any copy that is taken there.
        alike = (path for path in self.out.glob("*") if path.name.casefold() == self.campaign.stem.casefold())
        plain = min(alike, key=lambda path: path.name != self.campaign.stem, default=self.out / self.campaign.stem)
        apart = self.out / f"{self.campaign.stem}-{digest(self.owner.encode())[:6]}"
        stamp = read_stamp(plain)
        if stamp.get("campaign") == self.owner or (stamp and self._is_campaign(stamp["campaign"])):
            return plain
        moved = (
            stamp and not (self.out / stamp["campaign"]).exists() and stamp.get("digest") == file_digest(self.campaign)
        )
        return apart if self.shares_stem or read_stamp(apart) or (stamp and not moved) else plain

    def _is_campaign(self, name: str) -> bool:
        other = self.out / name
        return (
            name.casefold() == self.owner.casefold()
            and other.exists()
            and self.campaign.exists()
            and other.samefile(self.campaign)
        )

    @property
    def scratch(self) -> Path:
        """Beside the report, so that files move into it by renaming. Campaigns of one stem share it and its lock."""
        return self.out / ".thermlib" / digest(self.campaign.stem.casefold().encode())[:12]

    def _same_setup(self, stamp: dict[str, Any]) -> bool:
        stamped = [stamp.get(key) for key in ("campaign", "software", "only")]
        return not self.force and stamped == [self.owner, software(), sorted(self.only)]

    def _current(self, stamp: dict[str, Any]) -> bool:
        """Whether a stamped report came from today's inputs and software."""
        return self._same_setup(stamp) and unchanged(self.campaign.parent, stamp["inputs"])

    def notebooks_intact(self) -> bool:
        """Whether the last report's notebooks are as written, and came from the same software and data files."""
        stamp = read_stamp(self.folder)
        if not (self._same_setup(stamp) and stamp.get("analysis")):
            return False
        notebooks = {name: value for name, value in stamp["outputs"].items() if name.endswith(".ipynb")}
        return unchanged(self.folder, notebooks) and unchanged(self.campaign.parent, stamp["analysis"]["data"])

    def up_to_date(self) -> dict[str, Any] | None:
        """The outcome of the last run, if running again could change nothing."""
        folder = self.folder
        stamp = read_stamp(folder)
        if not self._current(stamp) or any(FORMATS[kind] not in stamp["outputs"] for kind in self.formats):
            return None
        intact = unchanged(folder, stamp["outputs"])
        return stamp["outcome"] | {"folder": folder.name, "unchanged": True} if intact else None

    def publish(
        self,
        files: Iterable[Path],
        inputs: dict[str, str | None],
        outcome: dict[str, Any],
        analysis: dict[str, Any] | None = None,
    ) -> list[str]:
        """Move new files into the folder: all of them or none. The answer tells of other files that were in the way."""
        folder, new = self.folder, {path.name: path for path in files}
        before = read_stamp(folder)
        written = before.get("outputs", {})

        def replaceable(name: str, by: Path) -> bool:
            own = {written.get(name), file_digest(by)} - {None}
            return not (folder / name).is_file() or file_digest(folder / name) in own

        told = []
        for name in [name for name, path in new.items() if name.endswith(".csv") and not replaceable(name, path)]:
            # A campaign may be reading it where it is.
            blank = next(each for each in _blank_names(name) if replaceable(each, new[name]))
            new[blank] = new.pop(name)
            told.append(f"{folder / name} has been filled in, and was left as it is. The new blank one is {blank}.")
        foreign = [name for name, path in new.items() if not replaceable(name, path)]
        outputs = {name: file_digest(path) for name, path in new.items()}
        leftovers = {
            name: value
            for name, value in written.items()
            if name not in new and name == Path(name).name and file_digest(folder / name) == value
        }
        if self._current(before):  # another format of this same report
            outputs, leftovers = outputs | leftovers, {}
        else:
            for name in (name for name in FORMATS.values() if name not in new and (folder / name).exists()):
                fate = "was removed" if name in leftovers else "was left as it is, since it has been changed"
                told.append(f"{folder / name} is out of date, and {fate}. Build it again with --format.")
        stamp = {
            "campaign": self.owner,
            "digest": inputs[self.campaign.name],
            "software": software(),
            "only": sorted(self.only),
            "analysis": analysis,
        }
        new[STAMP] = self.scratch / STAMP
        new[STAMP].write_text(json.dumps(stamp | {"inputs": inputs, "outputs": outputs, "outcome": outcome}, indent=1))
        aside = self.scratch / "previous"
        aside.mkdir()
        folder.mkdir(exist_ok=True)
        kept = {name: place_to_keep(folder / name) for name in foreign}
        told += [kept_message(folder / name, path) for name, path in kept.items()]
        moves = [(folder / n, kept.get(n, aside / n)) for n in (*new, *leftovers) if (folder / n).is_file()]
        self._move(moves + [(path, folder / name) for name, path in new.items()])
        with contextlib.suppress(OSError):
            for name in new:
                if (folder / FAILED / name).exists():
                    told += replace_own(None, folder / FAILED / name, self.out)
            (folder / FAILED).rmdir()
        return told

    def _move(self, moves: list[tuple[Path, Path]]) -> None:
        journal = self.scratch / "moves.json"
        journal.write_text(json.dumps([list(map(str, move)) for move in moves]))
        try:
            for source, target in moves:
                source.replace(target)
            journal.unlink()
        finally:
            self.recover()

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

    def keep_failed(self, notebook: Path) -> str:
        """Move the notebook to failed/, and return a sentence that says so."""
        target = self.folder / FAILED / notebook.name
        target.parent.mkdir(parents=True, exist_ok=True)
        return " ".join([f"It is kept as {target}.", *replace_own(notebook, target, self.out)])
