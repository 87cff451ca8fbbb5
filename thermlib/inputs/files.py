"""Files as bytes, and bytes as text."""

import codecs
import difflib
import re
from pathlib import Path

from thermlib.errors import InputError
from thermlib.inputs import limits

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN = ["cp1252", "mac_roman", "cp850"]
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        if path.is_file():
            limits.enforce(path.stat().st_size, limit, path.name, "bytes", "Keep only what the analysis needs.")
            return path.read_bytes()
        if path.exists():
            raise InputError(f"{path} is not a file. Name the file itself.")
        beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). If it is open in Excel, close it.") from None
    near = difflib.get_close_matches(path.name, beside, n=1, cutoff=0.75)
    hint = f"Did you mean {near[0]}?" if near else "Paths in a campaign start from the campaign file's folder."
    raise InputError(f"The file {path} does not exist. {hint}")


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that encoding is a guess that could garble letters."""
    stated = encoding or next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if stated is None and head.count(0) > len(head) / 4:
        stated = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, encoding, guessed = content.decode(stated or "utf-8"), stated or "utf-8", False
    except (UnicodeError, LookupError) as error:
        lenient = content[:100_000].decode(errors="replace")
        damaged = len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > 10 * lenient.count("\ufffd")
        if damaged and not stated and isinstance(error, UnicodeDecodeError):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"{name}, row {line}: a character is damaged in this UTF-8 file. Retype it.") from None
        if stated:
            raise InputError(f"{name} cannot be read as {stated}. Save it again as UTF-8.") from None
        encoding = _code_page(content[:100_000])
        text = content.decode(encoding, errors="replace")
        guessed = not text.replace("°", "").isascii()
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if re.search(r"[\x00-\x08\x0e-\x1a]", text[:100_000]):
        raise InputError(f"{name} is neither text nor a workbook. Save it as CSV or xlsx.")
    return text, encoding.removesuffix("-sig").upper(), guessed


def _code_page(content: bytes) -> str:
    """Short files mislead statistics, so a degree sign and Western spelling are looked for first."""
    from charset_normalizer import from_bytes

    readings = {}
    for page in _WESTERN + _OTHERS:
        try:
            readings[page] = content.decode(page)
        except UnicodeError:
            continue
    western = not re.search(rb"[\x80-\xff]{3}", content)
    likely = [page for page, text in readings.items() if re.search("[°º] ?[CF]|℃", text)] or list(readings)
    if western and likely[0] in _WESTERN:
        return likely[0]
    best = from_bytes(content, cp_isolation=likely).best()
    return best.encoding if best else likely[0]
