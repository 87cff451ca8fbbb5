"""A validated campaign, with the files that it names."""

import copy
import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from thermlib.campaign.questions import QUESTIONS, SECTIONS
from thermlib.campaign.settings import CampaignSettings
from thermlib.campaign.values import plain_values
from thermlib.campaign.yaml_file import parse_yaml
from thermlib.errors import Finding, InputError, SettingError, suggest
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.degradation_reader import degradation_data
from thermlib.inputs.files import decode, read_bytes
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.life_reader import life_data
from thermlib.inputs.reading import Reading
from thermlib.inputs.service import Service, read_service
from thermlib.inputs.settings.data import DegradationSettings
from thermlib.inputs.settings.files import FileSettings
from thermlib.inputs.settings.steps import StepFile
from thermlib.inputs.settings.use import UseSettings
from thermlib.inputs.settings.validation import KeyPath, located, validate
from thermlib.inputs.tables.sources import Content
from thermlib.life.materials import MODEL_KEYS, MaterialFits, fits_of
from thermlib.life.outcome import Result
from thermlib.life.settings import ModelSettings
from thermlib.life.use_checks import unused_keys
from thermlib.stats.mission import Mission

Value = TypeVar("Value")


@dataclass(eq=False, repr=False)
class Campaign:
    """Each file is read once and each result computed once, however many sections use them."""

    values: dict[str, Any]
    """The top-level keys, as written."""
    folder: Path | None
    """Where paths start. None for a campaign that may read nothing beyond `files`."""
    source: Content
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.settings = validate(CampaignSettings, self.values, self.name, self.lines)

    def __repr__(self) -> str:
        return f"Campaign({self.settings.title!r}: {', '.join(self.sections)})"

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def sections(self) -> list[str]:
        return [name for name in SECTIONS if getattr(self.settings, name) is not None]

    @property
    def confidence(self) -> float:
        return self.settings.confidence

    @property
    def seed(self) -> int:
        return self.settings.seed

    @property
    def accept(self) -> dict[str, str]:
        """The reason for letting each finding stand, by its code."""
        reasons: dict[str, list[str]] = {}
        for entry in self.settings.accept:
            reasons.setdefault(entry.finding.strip().lower(), []).append(entry.reason)
        return {code: " ".join(texts) for code, texts in reasons.items()}

    def _keys(self, section: str) -> dict[str, Any]:
        return copy.deepcopy(self.values.get(section) or {})

    @property
    def model(self) -> dict[str, Any]:
        """The keywords of the life model. They stand under `fit`, and govern every section that uses the life data."""
        return {key: value for key, value in self._keys("fit").items() if key in MODEL_KEYS}

    def keywords(self, section: str) -> dict[str, Any]:
        """A section's keys as its question takes them: a copy, without those of the life model or of a data file."""
        if section not in SECTIONS:
            raise InputError(f"There is no section named '{section}'. {suggest(section, SECTIONS)}")
        keys, kind = self._keys(section), QUESTIONS[section].settings
        if section not in self.sections and section not in ("fit", "compare", "profile"):
            raise self.error(section, "This section is needed for this notebook. Add it, as the manual shows.")
        if section == "test_plan" and (requirement := self._keys("fit").get("requirement")):
            keys["fit_requirement"] = requirement
        if section == "qualification" and self.lot_data:
            keys["lots"] = self.lot_data
        elsewhere = [block for block in (ModelSettings, DegradationSettings) if issubclass(kind, block)]
        return {key: value for key, value in keys.items() if not any(key in block.model_fields for block in elsewhere)}

    def result(self, section: str) -> Result:
        return self.remembered(section, lambda: self._answer(section))

    def _answer(self, section: str) -> Result:
        keys = self.keywords(section) | {"confidence": self.confidence, "seed": self.seed}
        try:
            return QUESTIONS[section].answer(self, keys).accepting(self.accept)
        except SettingError as error:
            shared = error.key.partition(".")[0] in ("use", "data")
            raise self.error(error.key if shared else f"{section}.{error.key}".rstrip("."), error.problem) from None

    def error(self, key: str, message: str) -> InputError:
        path = tuple(int(part) - 1 if part.isdigit() else part for part in re.split(r"[.\[\]]+", key) if part)
        return InputError(located(path, message, self.name, self.lines))

    def need(self, value: Value | None, key: str, purpose: str, example: str) -> Value:
        if value is None:
            raise self.error(key, f"This is needed {purpose}. Add it, like {example}.")
        return value

    def remembered(self, name: str, compute: Callable[[], Value]) -> Value:
        if name not in self.results:
            self.results[name] = compute()
        return self.results[name]

    def read(self, name: str, key: str) -> Content:
        """A file that the campaign names under `key`."""
        if name not in self.files:
            if self.folder is None:
                raise self.error(key, f"{name} is not attached to the report.")
            try:
                self.files[name] = read_bytes(self.folder / Path(name).expanduser())
            except (InputError, RuntimeError) as error:
                raise self.error(key, str(error)) from None
        return Content(Path(name).name, self.files[name])

    @property
    def data_files(self) -> dict[str, str]:
        """The name of each data file, by its key."""
        settings = self.settings
        blocks = {"data": settings.data, "use.profile": settings.use and settings.use.logger}
        blocks["qualification.lots"] = settings.qualification and settings.qualification.table
        blocks |= {name: getattr(settings, name) for name in SECTIONS}
        files = {key: block.files for key, block in blocks.items() if isinstance(block, FileSettings)}
        if settings.data:
            files["data"] = [*files["data"], *(name for block in self._step_files.values() for name in block.files)]
        return {
            f"{key}.file" + (f".{number + 1}" if number else ""): str(name)
            for key, names in files.items()
            for number, name in enumerate(names)
        }

    @property
    def _step_files(self) -> dict[str, StepFile]:
        steps = self.settings.data.steps if self.settings.data else {}
        return {name: block for name, block in steps.items() if isinstance(block, StepFile)}

    def contents(self, block: FileSettings, key: str) -> list[Content]:
        return [self.read(str(name), key) for name in block.files]

    def digests(self) -> dict[str, str]:
        return {name: hashlib.sha256(self.read(name, key).data).hexdigest() for key, name in self.data_files.items()}

    @cached_property
    def life_data(self) -> LifeData:
        settings = self.settings
        data = self.need(settings.data, "data", "to analyse lives", "data: {file: results.csv}")
        pairing = settings.profile and settings.profile.pairing_column
        stresses = settings.fit.stresses if settings.fit else {}
        logs = {name: self.contents(block, "data.steps") for name, block in self._step_files.items()}
        return life_data(
            self.contents(data, "data.file"), data, stresses, [pairing] if pairing else [], step_files=logs
        )

    @cached_property
    def fits(self) -> MaterialFits:
        return fits_of(self.life_data, self.model, self.seed)

    @property
    def any_fits(self) -> MaterialFits | None:
        """For the questions that can do without life data."""
        return self.fits if self.settings.data else None

    @property
    def sized_test(self) -> Any:
        """The result of the `probabilistic_af` section, if there is one."""
        return self.result("probabilistic_af") if self.settings.probabilistic_af else None

    @property
    def finished_test(self) -> Any:
        """The result of the `qualification` section, unless the warranty starts from something else."""
        warranty = self.settings.warranty_risk
        other = warranty and (warranty.specimens or warranty.failure_rate)
        return self.result("qualification") if self.settings.qualification and not other else None

    @cached_property
    def lot_data(self) -> LifeData | None:
        settings = self.settings.qualification
        if not (settings and settings.table):
            return None
        return life_data(
            self.contents(settings.table, "qualification.lots"), settings.table, settings.stresses, of_lots=True
        )

    @cached_property
    def degradation(self) -> DegradationData:
        example = "endurance: {file: ageing.csv, property: strength, end_point: 50%}"
        settings = self.need(self.settings.endurance, "endurance", "for this notebook", example)
        return degradation_data(self.contents(settings, "endurance.file"), settings, settings.stresses)

    @cached_property
    def use(self) -> Service:
        use = self.settings.use or UseSettings()
        return read_service(use, self.contents(use.logger, "use.profile.file") if use.logger else None)

    @property
    def mission(self) -> Mission | None:
        return self.use.mission

    @property
    def readings(self) -> list[Reading]:
        """How each data file was understood."""
        found = [self.life_data.reading] if self.settings.data else []
        found += [self.degradation.reading] if self.settings.endurance else []
        found += [self.lot_data.reading] if self.lot_data else []
        return found + ([self.use.reading] if self.use.reading else [])

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those on the files, and on keys that no section takes."""
        found = [finding for reading in self.readings for finding in reading.findings] + self._unused()
        text, encoding, guessed = decode(self.source.data, self.name)
        if guessed and (words := re.findall(r"\S*[^\x00-\x7f°]\S*", re.sub(r"(?m)(^| )# .*", "", text))):
            message = (
                f"{self.name} does not say its encoding, and was read as {encoding}. If “{' '.join(words)[:60]}” is not"
                " as it was typed, save the file as UTF-8."
            )
            found.append(Finding("warning", "encoding_guessed", message))
        return tuple(replace(finding, accepted=self.accept.get(finding.code)) for finding in found)

    def _unused(self) -> list[Finding]:
        sections, use = set(self.sections), self.settings.use
        own_notebooks = self.settings.notebooks.keys() - set(SECTIONS)  # they may take any key
        if not sections or own_notebooks:
            return []
        on_lives = sections - {"endurance"}
        findings = unused_keys(
            self.settings, {"data": None if on_lives else "no section works on life data"}, "warning"
        )
        if sections <= {"profile"}:
            return findings + unused_keys(self.settings, {"use": "a profile makes no prediction"})
        required = any(
            getattr(getattr(self.settings, name), "requirement", None) for name in sections & {"fit", "endurance"}
        )
        if use and not (
            required or use.idle_temperature or sections & {"probabilistic_af", "qualification", "warranty_risk"}
        ):
            reason = "nothing here is judged against the length of service"
            findings += unused_keys(use, dict.fromkeys(["life", "operating_time", "profile_period"], reason))
        return findings


def parse_campaign(source: Content, folder: Path | None) -> Campaign:
    values, lines = parse_yaml(source.data, source.name)
    return Campaign(values, folder, source, lines)


def campaign_from(given: Mapping[str, Any], name: str, folder: Path) -> Campaign:
    """A campaign that no file holds. It is written out, DataFrames too, so that its report can be verified."""
    values, files = plain_values(given)
    source = Content(name, json.dumps(values, indent=2, ensure_ascii=False).encode())
    return Campaign(values, folder, source, files=files)


def load_campaign(path: str | Path | Mapping[str, Any]) -> Campaign:
    """Read and validate a campaign: a file, or a dict of its keys. Its data files are read when first needed.

    In a dict, a DataFrame may stand for any data file, and paths start from the working folder.

    >>> import thermlib
    >>> thermlib.load_campaign(thermlib.example("motorettes")).life_data
    LifeData(40 specimens, 17 failures, 4 temperatures)
    """
    if isinstance(path, Mapping):
        return campaign_from(path, "campaign.yaml", Path.cwd())
    if not isinstance(path, str | Path):
        raise InputError(f"A campaign is a file's path or a dict, not a {type(path).__name__}. Data goes under 'data'.")
    path = Path(path)
    return parse_campaign(Content(path.name, read_bytes(path)), path.absolute().parent)
