"""What a column's header says about its role and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from thermlib import units


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TEMPERATURE = _words("temp temps temperature temperatures temperatur temperatura celsius kelvin fahrenheit 温度")
_TIME = _words("time times life lifetime lives duration ttf age aging ageing elapsed exposure zeit lebensdauer duree")
_DATE = _words("date datum timestamp datetime stamp")
_START = _words("start started starting begin lower last previous installed")
_END = _words("end ended ending upper stop stopped finish finished")
_FAILED = _words("failed fail failure failures event dead broken")
_SURVIVED = _words("survived survivor survivors suspended suspension suspensions running passed runout")
_STATUS = _words("status state result outcome")
_COUNT = _words("count counts freq frequency qty quantity n units specimens samples anzahl")
_MATERIAL = _words("material materials insulation insulator supplier vendor formulation compound product system")
_GROUP = _words("group type variant design grade")
_IDENTITY = _words("specimen sample id serial sn no nr number unit part index replicate rep position row")
_REMARK = _words("note notes comment comments remark remarks mode cause description operator tolerance")
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")


@dataclass(frozen=True)
class Header:
    text: str
    words: tuple[str, ...]
    """Outside brackets, in lower case."""
    bracket: str
    role: str | None
    time_unit: str | None
    temperature_unit: str | None

    @property
    def yes_means(self) -> str | None:
        """What 'yes' says in a status column."""
        if self.about_censoring or _SURVIVED.intersection(self.words):
            return None if _FAILED.intersection(self.words) else "suspended"
        return "failed" if _FAILED.intersection(self.words) or "uncensored" in self.words else None

    @property
    def about_censoring(self) -> bool:
        return any(word.startswith("cens") for word in self.words)

    def is_named(self, name: str) -> bool:
        """Whether a user who wrote `name` could mean this column: case, spacing and unit aside."""
        return bool(key(name)) and key(name) in (key(self.text), "".join(self.words))


def key(text: str) -> str:
    return "".join(_split(text))


def _split(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text.replace("º", "°")))
    text = "".join(letter for letter in text if not unicodedata.combining(letter)).casefold()
    return re.findall(r"[^\W_]+", re.sub(r"\b(temp|deg)([ckf])\b", r"\1 \2", text))


def _units(text: str, words: list[str], brackets: list[str]) -> tuple[str | None, str | None]:
    """A lone letter is a unit only in brackets, after a degree sign, or as the last word."""
    last = words[-1:] if len(words) > 1 and words[-2] != "or" and words[-2:] != ["f", "s"] else []
    degrees = re.findall(r"(?:[°º˚]|deg(?:rees?)?)[ _.]?([CFK])\b", text.replace("℃", "°C"), re.IGNORECASE)
    inside = [re.sub(r"^in ", "", bracket) for bracket in brackets]
    places = [*inside, *degrees, *(word for word in words if len(word) > 1 and word not in ("of", "oc")), *last]
    time = next(filter(None, map(units.time_unit, places)), None)
    return time, next(filter(None, map(units.temperature_unit, places)), None)


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    brackets = [match.strip() for match in _BRACKETS.findall(text)]
    words = _split(_BRACKETS.sub(" ", text))
    time_unit, temperature_unit = _units(text, words, brackets)
    marked = any(map(units.temperature_unit, brackets)) or bool(re.search("[°º˚℃]|deg", text.lower()))
    marked = marked or words[:1] == ["t"]
    role = None
    if len(words) <= 8 and not text[:1].isdigit():
        role = _role(words, " ".join(brackets), time_unit, bool(temperature_unit and marked))
    return Header(text, tuple(words), " ".join(brackets), role, time_unit, temperature_unit)


def _role(ordered: list[str], bracket: str, time_unit: str | None, in_degrees: bool) -> str | None:
    words, phrase = set(ordered), " ".join(ordered)
    if phrase in ("time unit", "time units", "temp unit", "temperature unit"):
        return "unit"
    if words & _REMARK:
        return "remark"
    if (words & _TEMPERATURE and not time_unit) or in_degrees:
        return "temperature"
    timed = bool(time_unit or words & (_TIME | _DATE))
    if words & {"number", "no", "num", "n", "count", "qty"} and words & (_FAILED | _SURVIVED) and not timed:
        return "tally"
    if words & _START or ordered[:1] in (["from"], ["left"]) or phrase in ("date in", "in date"):
        return "start"
    if words & _END or ordered[:1] in (["to"], ["right"]) or phrase in ("date out", "out date"):
        return "status" if words & _STATUS - {"state"} or "censored" in words else "end"
    if words & _DATE:
        return "end" if words & (_FAILED | {"removal", "removed"}) else "date"
    if timed or words & {"stunden", "heures"} or phrase in ("h", "t"):
        return "time"
    counted = "number" in words and words & {"of", "in"}
    if counted or (words <= _COUNT | _IDENTITY | {"of"} and words & _COUNT and not bracket):
        return "count"
    if words & (_STATUS | _FAILED | _SURVIVED) or "cens" in phrase or phrase in ("f s", "f or s", "s f"):
        return "status"
    for role, vocabulary in (("material", _MATERIAL), ("group", _GROUP), ("specimen", _IDENTITY)):
        if words & vocabulary:
            return role
    return None


_TEMPERATURE_IN_TEXT = re.compile(
    r"(?<![\d.,])(?:(?<![^\s=(])-)?\d+(?:[.,]\d+)?[ _]?(?:[°º˚]|deg(?:rees?)?\.?)? ?(?:[CKF]|celsius|kelvin)(?![^\W_])",
    re.IGNORECASE,
)


def temperature_in(text: str) -> tuple[str, str] | None:
    """The temperature in a header like 'Supplier A, 200 °C', and the rest of the header."""
    text = text.replace("℃", "°C")
    matches = list(_TEMPERATURE_IN_TEXT.finditer(text))
    if len(matches) != 1:
        return None
    rest = f"{text[: matches[0].start()]} {text[matches[0].end() :]}".replace("( )", "")
    return matches[0][0].replace("_", " "), re.sub(r"(\s+at|[\s,;:@/_=-])+$|^[\s,;:@/_=-]+", "", rest)
