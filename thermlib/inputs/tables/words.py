"""The vocabulary, and text in the form in which it is looked up."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path

from thermlib import units


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """In lower case, without accents."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return "".join(letters).casefold()


_FILE = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))


def _sets(section: str) -> dict[str, frozenset[str]]:
    return {
        name: frozenset(fold(word).replace("_", " ") for word in words.split())
        for name, words in _FILE[section].items()
    }


def _meanings(section: str) -> dict[str, str]:
    return {word: meaning for meaning, words in _sets(section).items() for word in words}


HEADERS, CELLS, STATUSES = _sets("headers"), _sets("cells"), _meanings("statuses")
_ENGLISH, _UNITS, _SHORT_UNITS = _meanings("translations"), _meanings("time_units"), _meanings("short_time_units")
_STEMS = re.compile("|".join(sorted((w for w in _ENGLISH if len(w) > 3 or not w.isascii()), key=len, reverse=True)))
_PHRASES = {
    name: re.compile("|".join(rf"\b{phrase}\b" if phrase.isascii() else phrase for phrase in sorted(phrases)))
    for name, phrases in _sets("phrases").items()
}
_KNOWN = frozenset().union(*HEADERS.values())


def in_english(word: str) -> list[str]:
    """A header's word as English words: 'ausfallzeit' is 'failed' and 'time'."""
    if word in _KNOWN:
        return [word]
    if word in _ENGLISH:
        return [_ENGLISH[word]]
    stems = _STEMS.findall(word)
    # In Latin letters, a stem may be an accident, as in 'discharge'. A compound's last part says what it is.
    compound = stems and (not word.isascii() or re.search("(zeit|dauer|temperatur|datum|zahler|abw)(en|stand)?$", word))
    return [_ENGLISH[stem] for stem in stems] if compound else [word]


def time_unit(word: str, short: bool = True) -> str | None:
    """As `units.time_unit`, in any language. Without `short`, not from words that mean other things too."""
    word = fold(word).strip().rstrip(".")
    return units.time_unit(word) or _UNITS.get(word) or (_SHORT_UNITS.get(word) if short else None)


def says(text: str, phrase: str) -> bool:
    """Whether free text holds a phrase of the kind 'survived', 'invalid' or 'copy'."""
    return bool(_PHRASES[phrase].search(re.sub(r"[-_\d]", " ", fold(text))))
