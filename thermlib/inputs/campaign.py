"""A validated campaign, with the files that it names."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from thermlib.errors import Finding, InputError
from thermlib.inputs.degradation import DegradationData, read_degradation
from thermlib.inputs.files import read_bytes
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.life_reader import life_data
from thermlib.inputs.logger import read_logger
from thermlib.inputs.reading import Reading
from thermlib.inputs.settings.campaign import SECTIONS, CampaignSettings
from thermlib.inputs.settings.fit import FitSettings
from thermlib.inputs.settings.validation import KeyPath, located, validate
from thermlib.inputs.tables.layout import Content
from thermlib.inputs.yaml_file import parse_yaml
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
    def fit_settings(self) -> FitSettings:
        """The life model, which other sections use even when no `fit` report is asked for."""
        return self.settings.fit or FitSettings.model_construct()

    def error(self, key: str, message: str) -> InputError:
        return InputError(located(tuple(key.split(".")), message, self.name, self.lines))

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
        return {
            f"{key}.file": block.file for key, block in (blocks | {"endurance": settings.endurance}).items() if block
        }

    def digests(self) -> dict[str, str]:
        return {name: hashlib.sha256(self.read(name, key).data).hexdigest() for key, name in self.data_files.items()}

    @cached_property
    def life_data(self) -> LifeData:
        settings = self.settings
        data = self.need(settings.data, "data", "to analyse lives", "data: {file: results.csv}")
        pairing = settings.profile and settings.profile.pairing_column
        return life_data(
            self.read(data.file, "data.file"), data, self.fit_settings.stresses, [pairing] if pairing else []
        )

    @cached_property
    def degradation(self) -> DegradationData:
        example = "endurance: {file: ageing.csv, property: strength, end_point: 50%}"
        settings = self.need(self.settings.endurance, "endurance", "for this notebook", example)
        return read_degradation(self.read(settings.file, "endurance.file"), settings)

    @cached_property
    def _log(self) -> tuple[Mission, Reading] | None:
        logger = self.settings.use and self.settings.use.logger
        return read_logger(self.read(logger.file, "use.profile.file"), logger) if logger else None

    @cached_property
    def mission(self) -> Mission | None:
        """The temperatures in service, self-heating included."""
        use = self.settings.use
        if use is None or not (use.temperature or use.profile or use.logger):
            return None
        if self._log:
            mission = self._log[0]
        elif use.temperature:
            mission = Mission.at(use.temperature)
        else:
            bands = [
                (b.low or b.temperature, b.high or b.temperature, b.share or b.time or 0) for b in use.profile or ()
            ]
            low, high, share = np.array([band for band in bands if band[2]], float).T
            mission = Mission(low, high, share / share.sum())
        return mission.shifted(use.self_heating)

    @property
    def readings(self) -> list[Reading]:
        """How each data file was understood."""
        found = [self.life_data.reading] if self.settings.data else []
        found += [self.degradation.reading] if self.settings.endurance else []
        return found + ([self._log[1]] if self._log else [])

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for reading in self.readings for finding in reading.findings)


def parse_campaign(source: Content, folder: Path | None) -> Campaign:
    values, lines = parse_yaml(source.data, source.name)
    return Campaign(values, folder, source, lines)


def load_campaign(path: str | Path) -> Campaign:
    """Read and validate a campaign file. Its data files are read when first needed.

    >>> import thermlib
    >>> thermlib.load_campaign(thermlib.example("motorettes")).life_data
    LifeData(40 specimens, 17 failures, 4 temperatures)
    """
    path = Path(path)
    return parse_campaign(Content(path.name, read_bytes(path)), path.absolute().parent)
