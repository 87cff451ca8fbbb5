"""Fonts for the PDF. Those that ship with thermlib's dependencies come first, so every machine sets the same page."""

import re
import shutil
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

_BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")
_OWN = [_BUNDLED / f"DejaVuSans{style}.ttf" for style in ("", "-Bold", "-Oblique")]
REPLACEMENT = "\ufffd"
CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (RuntimeError, OSError):
        return frozenset()


def installed() -> Iterable[str]:
    """Regular faces first, and never one that only draws placeholder boxes."""
    from matplotlib import font_manager

    paths = (path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower())
    return sorted(
        paths,
        key=lambda path: (
            bool(re.search(r"bold|italic|oblique|light|thin|black|serif", Path(path).name.lower().replace("sans", ""))),
            path,
        ),
    )


def fonts_for(text: str, scratch: Path) -> tuple[typst.Fonts, set[str]]:
    """Fonts that cover the text, and the characters that no installed font has."""
    missing = {letter for letter in set(text) if not letter.isascii() and ord(letter) not in _characters(str(_OWN[0]))}
    needed = list(_OWN)
    if missing:
        for path in installed():
            if found := {letter for letter in missing if ord(letter) in _characters(path)}:
                needed.append(Path(path))
                missing -= found
            if not missing:
                break
    scratch.mkdir()
    for index, source in enumerate(needed):
        shutil.copyfile(source, scratch / f"{index:03}{source.suffix}")
    return typst.Fonts(include_system_fonts=False, font_paths=[str(scratch)]), missing
