"""Numbers and lists as a report words them."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

from thermlib.units import HOURS_PER_UNIT, HOURS_PER_YEAR, ZERO_CELSIUS

DOWN, NEAREST, UP = ROUND_FLOOR, ROUND_HALF_UP, ROUND_CEILING
"""Bounds are rounded outwards, so that a printed bound never claims more than the computed one."""

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def fixed(value: float, decimals: int, rounding: str = NEAREST) -> str:
    if not abs(value) < 1e15:
        return number(value)
    rounded = Decimal(f"{value:.12g}").quantize(Decimal(1).scaleb(-decimals), rounding)
    return f"{rounded + 0:,f}".replace("-", "−") if rounded else f"{abs(rounded):f}"


def number(value: float, digits: int = 3, rounding: str = NEAREST) -> str:
    """A number to a few significant digits.

    >>> number(22797.0), number(0.83794), number(13317.0, 2, UP), number(1.59e-6)
    ('22,800', '0.838', '14,000', '1.59 × 10⁻⁶')
    """
    if not math.isfinite(value):
        return {math.inf: "∞", -math.inf: "−∞"}.get(value, "–")
    if value == 0:
        return "0"
    exact = Decimal(f"{value:.12g}")
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), rounding)
    power = rounded.adjusted()
    if -4 <= power < 7:
        return fixed(float(rounded), digits - 1 - power)
    return f"{fixed(float(rounded.scaleb(-power)), digits - 1)} × 10{str(power).translate(_SUPERSCRIPT)}"


def plain(value: float) -> str:
    """A number that the user gave, with no padding and no digits lost."""
    return f"{float(f'{value:.7g}'):,.15g}".replace("-", "−")


def _with_unit(text: str, unit: str) -> str:
    """Currency signs lead: $15,000, but 15,000 EUR."""
    return f"{unit}{text}" if re.fullmatch(r"[A-Z]{0,2}[$£€¥₹₩]", unit) else f"{text}\u00a0{unit}"


def given(value: float, unit: str) -> str:
    return _with_unit(plain(value), unit)


def amount(value: float, unit: str = "h", rounding: str = NEAREST) -> str:
    return _with_unit(number(value, 3, rounding), unit)


def bench_length(length: float, unit: str = "h", rounding: str = UP) -> str:
    """It is set and not estimated, so it keeps a fourth digit; and it is rounded up, so that it is long enough."""
    whole = unit != "h" or 1000 <= length < 1e7
    return fixed(length, 0, rounding) if whole else number(length, 4, rounding)


def duration(length: float, unit: str = "h", rounding: str = UP) -> str:
    return f"{bench_length(length, unit, rounding)}\u00a0{unit}"


def calendar_time(hours: float, rounding: str | None = None) -> str:
    """In years, months or days. With `rounding`, for a time that was computed."""
    unit = "month" if hours % HOURS_PER_UNIT["months"] == 0 else "day"
    if hours >= 0.9999 * HOURS_PER_YEAR:
        unit = "year"
    count = hours / HOURS_PER_UNIT[f"{unit}s"]
    text = plain(round(count, 4)) if rounding is None else number(count, 3, rounding)
    return f"{text}\u00a0{unit}{'' if text == '1' else 's'}"


def unit_name(unit: str) -> str:
    return "hours" if unit == "h" else unit


def degrees(kelvin: float) -> str:
    """A set point in °C, without its unit; nothing if there is none."""
    return plain(round(kelvin - ZERO_CELSIUS, 1) + 0.0) if kelvin else ""


def celsius(kelvin: float, decimals: int | None = None, rounding: str = NEAREST) -> str:
    return f"{degrees(kelvin) if decimals is None else fixed(kelvin - ZERO_CELSIUS, decimals, rounding)}\u00a0°C"


_STRESSES = {
    "grms|g rms": ("vibration", "g\u00a0RMS"),
    "volts|v|vdc|vac": ("voltage", "V"),
    "kv": ("voltage", "kV"),
    "% ?rh|rh|rh (pct|percent)|(relative )?humidity (pct|percent)": ("relative humidity", "%"),
    "amps": ("current", "A"),
    "soc": ("state of charge", ""),
    "swing|[δ∆] ?t|delta ?t( k)?": ("swing", "K"),
}
_UNIT_SUFFIXES = {"v": "V", "kv": "kV", "a": "A", "ma": "mA", "pct": "%", "hz": "Hz", "mpa": "MPa", "n": "N", "w": "W"}


def stress_parts(header: str) -> tuple[str, str]:
    """A stress's name and unit, from a header like 'Load (N)', 'current_ma' or 'grms'."""
    name, unit = re.fullmatch(r"(.*?) ?(?:[(\[]([^()\[\]]*)[)\]])?", header.replace("_", " "), re.DOTALL).groups("")  # type: ignore[union-attr]
    for pattern, known in _STRESSES.items():
        if re.fullmatch(pattern, name, re.IGNORECASE):
            return known[0], unit or known[1]
    start, _, last = name.rpartition(" ")
    if "_" in header and not unit and last.lower() in _UNIT_SUFFIXES:
        name, unit = start, _UNIT_SUFFIXES[last.lower()]
    return name.lower() if name[1:].islower() and len(name) > 3 else name, unit


def stress_heading(header: str) -> str:
    name, unit = stress_parts(header)
    return capital(name) + (f" ({unit})" if unit else "")


def stress_levels(stresses: Mapping[str, float]) -> list[str]:
    said = []
    for header, level in stresses.items():
        name, unit = stress_parts(header)
        gap = "" if unit[:1] in ("", "%", "/") else "\u00a0"
        said.append(f"{name} {plain(level)}{gap}{unit}")
    return said


def conditions(kelvin: float, stresses: Mapping[str, float]) -> str:
    """'85 °C and relative humidity 85%'."""
    return series([*([celsius(kelvin)] if kelvin else []), *stress_levels(stresses)])


def band_name(low: float, high: float) -> str:
    return degrees(low) if low == high else f"{degrees(low)} to {degrees(high)}"


def expected_count(value: float, rounding: str = NEAREST) -> str:
    if 0 < value < 0.1:
        return "< 0.1"
    return (
        fixed(value, 0)
        if value < 1000 and float(value).is_integer()
        else number(value, 2 if value < 100 else 3, rounding)
    )


def stated_percent(share: float) -> str:
    return f"{plain(100 * share)}%"


def percent(share: float, digits: int = 3, rounding: str = NEAREST) -> str:
    """A computed share, which is never rounded to certainty.

    >>> percent(0.0020496), percent(0.99964), percent(1 - 1e-9)
    ('0.205%', '99.96%', '> 99.999%')
    """
    if share > 0.99999:
        return "> 99.999%"
    if share < 1e-5:
        return "< 0.001%"
    return share_bound(share, rounding) if share > 0.99 else f"{number(100 * share, digits, rounding)}%"


def share_bound(share: float, rounding: str) -> str:
    """A bound on a share, to follow 'at least' or 'at most'. It keeps as many nines as it has, up to ten.

    >>> share_bound(0.99999993, DOWN), share_bound(1e-30, DOWN), share_bound(1e-30, UP)
    ('99.999993%', '0%', '0.001%')
    """
    if share < 1e-5:
        return "0%" if rounding == DOWN else "0.001%"
    if share <= 0.99:
        return f"{number(100 * share, 3, rounding)}%"
    if share > 1 - 1e-10:
        return "99.99999999%" if rounding == DOWN else "100%"
    return f"{fixed(100 * share, -math.floor(math.log10(round(100 - 100 * share, 9))), rounding)}%"


def chance(share: float) -> str:
    """A probability that comes from a simulation or from assumptions, to the nearest percent."""
    if 0.01 <= share <= 0.99:
        return f"{100 * share:.0f}%"
    return "over 99%" if share > 0.99 else "under 1%"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else fixed(p, 3 if p < 0.1 else 2)


def p_is(p: float, method: str = "") -> str:
    """`method` is that of the test."""
    text = f"p\u00a0{p_value(p)}" if p < 0.001 else f"p\u00a0=\u00a0{p_value(p)}"
    return f"{text}, simulated" if "simulated" in method else text


def life_name(fraction_failed: float) -> str:
    return "median life" if fraction_failed == 0.5 else f"B{plain(100 * fraction_failed)} life"


def distribution_name(name: str) -> str:
    return "Weibull" if name == "weibull" else name


def series(items: Iterable[object], most: int = 8, word: str = "and") -> str:
    """'a, b and c', cut short when there are many."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f" {word} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def about(material: str, sentence: str) -> str:
    """A sentence, headed by its material's name if it has one."""
    return f"{material}: {sentence}" if material else sentence


def verdict_word(outcome: str, basis: str | None) -> str:
    """A test that has not been run is never said to pass or fail."""
    if outcome == "none":
        return "No verdict"
    if basis == "planned":
        return "Plan adequate" if outcome == "pass" else "Plan not adequate"
    return capital(outcome)
