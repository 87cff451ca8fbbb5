"""Pictures in the forms that a report can hold."""

import base64
import io
import re

from PIL import Image, ImageOps

_FORMATS = ["JPEG", "PNG", "GIF", "WEBP", "BMP", "TIFF"]
_LARGEST = 2000
"""In pixels, which is 300 to the inch across a page."""
_EDITORS_NOTES = re.compile(
    rb"<!--.*?-->|<metadata\b(?:[^>]*/>|.*?</metadata>)|\s(?:[\w-]+:)?(?:docname|docbase|export-filename|absref)=\"[^\"]*\"",
    re.DOTALL,
)


def picture(content: bytes) -> dict[str, str] | None:
    """An image's type and base64 data, or None if it is none. All but PNG, JPEG and SVG become a PNG of one frame."""
    kinds = {"image/png": rb"\x89PNG", "image/jpeg": rb"\xff\xd8\xff", "image/svg+xml": rb"(?s).{0,2000}<svg[\s>]"}
    kind = next((kind for kind, start in kinds.items() if re.match(start, content)), None)
    if kind != "image/svg+xml":
        try:
            image = Image.open(io.BytesIO(content), formats=_FORMATS)
            image.load()
            if kind is None:
                image.convert("RGBA").save(converted := io.BytesIO(), "PNG")
                kind, content = "image/png", converted.getvalue()
        except (OSError, ValueError, Image.DecompressionBombError):
            return None
    return {"type": kind, "data": base64.b64encode(content).decode()}


def photograph(content: bytes) -> dict[str, str] | None:
    """As `picture`, but upright, no larger than print needs, and without what the camera noted, such as its place."""
    try:
        opened = Image.open(io.BytesIO(content), formats=_FORMATS)
        image = ImageOps.exif_transpose(opened).convert("RGB" if opened.format in ("JPEG", "MPO") else "RGBA")
        image.thumbnail((_LARGEST, _LARGEST))
        image.info = {}
        image.save(clean := io.BytesIO(), "JPEG" if image.mode == "RGB" else "PNG", quality=90)
    except (OSError, ValueError, Image.DecompressionBombError):
        found = picture(content)
        return picture(_EDITORS_NOTES.sub(b"", content)) if found and found["type"] == "image/svg+xml" else None
    return picture(clean.getvalue())
