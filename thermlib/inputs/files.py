"""Files as bytes, and bytes as text."""

import codecs
import difflib
import re
from pathlib import Path

from thermlib.errors import InputError
from thermlib.inputs import limits
from thermlib.inputs.code_pages import code_page

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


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
        encoding = code_page(content[:100_000])
        text = content.decode(encoding, errors="replace")
        guessed = not text.replace("°", "").isascii()
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if re.search(r"[\x00-\x08\x0e-\x1a]", text[:100_000]):
        raise InputError(f"{name} is neither text nor a workbook. Save it as CSV or xlsx.")
    return text, encoding.removesuffix("-sig").upper(), guessed
