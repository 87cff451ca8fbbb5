"""What a column's header says about its role and its unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from thermlib import units
from thermlib.inputs.tables import words as vocabulary
from thermlib.inputs.tables.words import CELLS, HEADERS, fold

_BRACKETS = re.compile(r"[(\[{（【]([^)\]}）】]*)[)\]}）】]")
_MULTIPLE = re.compile(
    r"(?:^|[(\[/, ])(?:in )?(?P<times>[x×*] ?)?(?:10 ?(?:\^|\*\*|e)(?P<power>\d)|10(?P<raised>[²³⁴⁵⁶])"
    r"|(?P<word>thousand|million)s?(?: of)?|(?P<k>k(?:ilo)?(?= ?cyc| h))|(?P<figure>1[,. ]?000))"
    r" ?(?P<unit>[^\W\d]+\.?)?[)\]]?$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    text: str
    words: tuple[str, ...]
    """Outside brackets, in lower case and in English."""
    bracket: str
    role: str | None
    time_unit: str | None
    temperature_unit: str | None
    multiple: float = 1
    """1,000 for 'Life (×10³ h)'."""

    def has(self, *kinds: str) -> bool:
        """Whether it holds a word of one of these kinds in the vocabulary."""
        return any(HEADERS[kind].intersection(self.words) for kind in kinds)

    @property
    def yes_means(self) -> str | None:
        """What 'yes' says in a status column."""
        if self.about_censoring or self.has("survived") or {"pass", "ok"}.intersection(self.words):
            return None if self.has("failed") or {"ng", "nok"}.intersection(self.words) else "suspended"
        return "failed" if self.has("failed") or "uncensored" in self.words else None

    @property
    def about_censoring(self) -> bool:
        return any(word.startswith("cens") for word in self.words)

    def is_named(self, name: str) -> bool:
        """Whether a user who wrote `name` could mean this column: case, spacing and unit aside."""
        return bool(key(name)) and key(name) in (key(self.text), key(_BRACKETS.sub(" ", self.text)))


def key(text: str) -> str:
    return "".join(_split(text))


def _split(text: str) -> list[str]:
    text = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("º", "°")))
    return re.findall(r"[^\W_]+", re.sub(r"\b(temp|deg)([ckf])\b", r"\1 \2", text))


def _units(text: str, words: list[str], brackets: list[str]) -> tuple[str | None, str | None]:
    """A lone letter is a unit only in brackets, after a degree sign, or as the last word."""
    lettered = len(words) > 1 and words[-2] not in ("or", "p") and words[-2:] != ["f", "s"]
    degrees = re.findall(r"(?:[°º˚]|deg(?:rees?)?)[ _.]?([CFK])\b", text.replace("℃", "°C"), re.IGNORECASE)
    inside = [re.sub(r"^(in|en) | ?/ ?cycle$", "", bracket) for bracket in brackets]
    outside = [
        *(word for word in words if len(word) > 1 and word not in ("of", "oc")),
        *(words[-1:] if lettered else []),
    ]
    after_slash = re.findall(r"(?:/| in) ?([^\W\d]{2,}|[^\x00-\x7f])\.?$", text)
    times = [*map(vocabulary.time_unit, inside + after_slash), *(vocabulary.time_unit(w, short=False) for w in outside)]
    temperatures = map(units.temperature_unit, [*inside, *degrees, *outside])
    return next(filter(None, times), None), next(filter(None, temperatures), None)


def _multiple(text: str) -> tuple[float, str | None]:
    """The factor in a header like 'Life (×10³ h)', and the unit after it. A bare '1000 h' must be in brackets."""
    match = _MULTIPLE.search(text)
    unit = vocabulary.time_unit(match["unit"] or "") if match else None
    if (
        not match
        or (match["unit"] and not unit)
        or (match["figure"] and not match["times"] and match[0][0] not in "([/")
    ):
        return 1, None
    power = match["power"] or fold(match["raised"] or "") or (6 if fold(match["word"] or "") == "million" else 3)
    return 10.0 ** int(power), unit


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    brackets = [match.strip() for match in _BRACKETS.findall(text)]
    written = _split(_BRACKETS.sub(" ", text))
    words = [english for word in written for english in vocabulary.in_english(word)]
    time_unit, temperature_unit = _units(text, written, brackets)
    multiple, multiplied = _multiple(text)
    bracketed = any(map(units.temperature_unit, brackets))
    marked = bracketed or bool(re.search(r"[°º˚℃]|deg(?!ra)", text.lower())) or words[:1] == ["t"]
    time_unit, role = multiplied or time_unit, None
    if len(words) <= 8 and (not text[:1].isdigit() or (bracketed and len(words) > 1)):
        role = _role(words, " ".join(brackets), time_unit, bool(temperature_unit and marked))
    return Header(text, tuple(words), " ".join(brackets), role, time_unit, temperature_unit, multiple)


def made_header(text: str, role: str | None, time_unit: str | None = None) -> Header:
    """For a column that a layout implies."""
    return Header(text, (), "", role, time_unit, None)


def _role(ordered: list[str], bracket: str, time_unit: str | None, in_degrees: bool) -> str | None:
    words, phrase = set(ordered), " ".join(ordered)

    def has(*kinds: str) -> bool:
        return any(words & HEADERS[kind] for kind in kinds)

    if phrase in ("time unit", "time units", "temp unit", "temperature unit"):
        return "unit"
    if has("remark"):
        return "remark"
    if (has("temperature") and not time_unit) or in_degrees:
        return "temperature"
    timed = bool(time_unit) or has("time", "date")
    if timed and has("downtime"):
        return "downtime"
    if (
        re.search(r"\b(per|pro|par) (cycle|zyklus)|cycle (length|duration|period)|(length|duration) of .*cycle", phrase)
        or re.search(r"/ ?cycle", bracket)
        or (len(ordered) == 2 and ordered[1] == "cycle" and vocabulary.time_unit(ordered[0]) not in (None, "cycles"))
    ):
        return "period"
    if has("failed", "survived") and (has("number") or has("several")) and not timed:
        return "tally"
    if phrase in HEADERS["sample_size"]:
        return "count"
    if has("start") or ordered[:1] in (["from"], ["left"]) or phrase in ("date in", "in date", "meter in"):
        return "start"
    if has("end") or ordered[:1] in (["to"], ["right"]) or phrase in ("date out", "out date", "meter out"):
        return "status" if words & HEADERS["status"] - {"state"} or "censored" in words else "end"
    if has("date"):
        return "end" if has("failed", "taken_out") else "date"
    if timed or phrase in ("h", "t", "failure t", "t fail", "t failure", "readout", "readpoint", "read point"):
        return "time"
    counted = "number" in words and words & {"of", "in"}
    if counted or (words <= HEADERS["count"] | HEADERS["specimen"] | {"of"} and has("count") and not bracket):
        return "count"
    if has("status", "failed", "survived") or "cens" in phrase or phrase in ("f s", "f or s", "s f", "p f", "ok ng"):
        return "status"
    return next((role for role in ("material", "group", "specimen") if has(role)), None)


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


def is_unaged(text: str) -> bool:
    return fold(text) in CELLS["unaged"] or bool(re.fullmatch(r"as[ -]\w+(ed|made|cast)", fold(text)))


def time_in(text: str) -> tuple[str, str] | None:
    """The time in a header like 'Strength after 500 h', and the rest of the header."""
    if is_unaged(text):
        return "0", ""
    for match in re.finditer(r"(?<![\d.,])(\d+(?:[.,]\d+)?)[ _]?([^\W\d_]+)\.?", text):
        if vocabulary.time_unit(match[2], short=match[2].lower() not in ("a", "an", "j")):
            rest = f"{text[: match.start()]} {text[match.end() :]}".replace("( )", "")
            return f"{match[1]} {match[2]}", " ".join(re.sub(r"\b(after|at|t ?=)|[@,_]", " ", rest).split())
    last = re.fullmatch(r"([^\W\d_]{3,}) ?(\d+)", text)  # Week 4
    return (f"{last[2]} {last[1]}", "") if last and vocabulary.time_unit(last[1], short=False) else None
