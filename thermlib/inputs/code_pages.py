"""The likeliest legacy encoding of some bytes. Short texts mislead statistics, so spelling is looked at first."""

import re

_WESTERN = ["àâæçéèêëîïôœùûüÿ", "äöüß", "áéíóúñü", "àèéìíòóù", "áâãàçéêíóôõú", "æøåé", "åäöéšž", "éèëïöü"]
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ["áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ"],
    "cp1254": ["çğıöşüİâ"],
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_SCRIPTS = {
    "cp1253": "[Ά-Ϋ]+|[Ά-Ϋ]?[α-ω]{,3}|[Ά-Ώ][α-ω]*|[Α-Ω]?[α-ωϊϋ]*[άέήίόύώΐΰ][α-ωϊϋ]*",  # a long word has one accent
    "cp1251": "[А-ЯЁІЇЄ]*[а-яёіїє]*",
}
_COMMON = {
    "cp932": ("shift_jis", 0x81, 0x98),
    "cp949": ("euc_kr", 0xA1, 0xC8),
    "gb18030": ("gb2312", 0xA1, 0xD7),
    "cp950": ("big5", 0xA1, 0xC6),
}
"""The first bytes of the characters in everyday use."""
_SIGNS = "°º±µ×²³–—‘’“”„«»€£§©®™·•…½¼¿¡\xa0"


def _is_spelt_well(page: str, text: str) -> bool:
    if page in _COMMON:
        codec, first, last = _COMMON[page]
        encoded = (letter.encode(codec, "replace") for letter in set(text) if not letter.isascii())
        lone = re.search(r"[a-z][^\x00-\x7f][a-z]", text)  # an accent and the letter after it, taken for one character
        return not lone and all(len(code) == 2 and first <= code[0] <= last for code in encoded)
    if re.search(r"[a-z][³¹±¶¼¾¿][a-z\x80-\uffff]", text):  # signs do not stand inside words
        return False
    words = [
        word
        for word in re.findall(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+", re.sub(f"[{_SIGNS}]", " ", text))
        if not word.isascii()
    ]
    if page in _SCRIPTS:
        return all(re.fullmatch(_SCRIPTS[page], word) for word in words)
    letters = {letter if letter == "İ" else letter.lower() for word in words for letter in word if not letter.isascii()}
    latin = all(len(word) < 3 or re.search("[A-Za-z]", word) for word in words)
    return latin and any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])


def code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    readings = {}
    for page in (*_ALPHABETS, *_SCRIPTS, *_COMMON):
        try:
            readings[page] = content.decode(page)
        except UnicodeError:
            continue
    likely = [page for page, text in readings.items() if re.search("[°º] ?[CF]|℃", text)] or list(readings)
    well_spelt = [page for page in likely if _is_spelt_well(page, readings[page])]
    if len(well_spelt) == 1 or (well_spelt and well_spelt[0] in _ALPHABETS):
        return well_spelt[0]
    if well_spelt[:2] == ["cp1253", "cp1251"] and re.search("[ά-ίό-ώ]", readings["cp1253"]) is None:
        return "cp1251"
    if not well_spelt and likely[0] in _ALPHABETS and not re.search(rb"[\x80-\xff]{3}", content):
        return likely[0]
    if (
        "cp949" in well_spelt and len(re.findall("[가-힣]", readings["cp949"])) > 7
    ):  # Chinese would have strayed by then
        return "cp949"
    if "gb18030" in well_spelt and "cp932" not in well_spelt:
        return "gb18030"
    best = from_bytes(content, cp_isolation=well_spelt or likely).best()
    return best.encoding if best else (well_spelt or likely)[0]
