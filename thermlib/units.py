"""Constants, and quantities as people type them. Inside thermlib: kelvin, hours, eV, fractions."""

import math
import re
import unicodedata
from collections.abc import Mapping

from thermlib.errors import InputError

BOLTZMANN_EV = 8.617333262e-5
ZERO_CELSIUS = 273.15
KJ_PER_MOL_PER_EV = 96.48533212
HOURS_PER_YEAR = 8760.0
NO_TEMPERATURE = 0.0
"""In place of kelvin, where a test or a service is described by other stresses alone."""
COLDEST_PLAUSIBLE = 190.0
"""In kelvin. Below it, a temperature is more likely a swing, or degrees Celsius under the wrong unit."""

# Kelvin is scale * reading + shift.
TEMPERATURE_SCALES = {"C": (1.0, ZERO_CELSIUS), "K": (1.0, 0.0), "F": (5 / 9, 459.67 * 5 / 9)}
HOURS_PER_UNIT = {
    "s": 1 / 3600,
    "min": 1 / 60,
    "h": 1.0,
    "kh": 1000.0,
    "days": 24.0,
    "weeks": 168.0,
    "months": HOURS_PER_YEAR / 12,
    "years": HOURS_PER_YEAR,
    "cycles": 1.0,  # never converted: a life in cycles stays in cycles
}


def _spellings(table: Mapping[str, str]) -> dict[str, str]:
    return {word: unit for unit, words in table.items() for word in words.split()}


_TEMPERATURE_WORDS = _spellings({"C": "c celsius centigrade oc", "K": "k kelvin kelvins", "F": "f fahrenheit of"})
_TIME_WORDS = _spellings(
    {
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "h": "h hr hrs hour hours",
        "kh": "kh khr khrs khours kilohour kilohours",
        "days": "d day days",
        "weeks": "wk wks week weeks",
        "months": "mo month months",
        "years": "y yr yrs year years",
        "cycles": "cyc cycle cycles",
    }
)
_EV_PER_UNIT = {
    "ev": 1.0,
    "k": BOLTZMANN_EV,
    "kj/mol": 1 / KJ_PER_MOL_PER_EV,
    "j/mol": 1e-3 / KJ_PER_MOL_PER_EV,
    "kcal/mol": 4.184 / KJ_PER_MOL_PER_EV,
}
_QUANTITY = re.compile(r"([-+]?(?:\d[\d,]*(?: \d{3})*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)")


def temperature_unit(word: str) -> str | None:
    """'C', 'K' or 'F' for any usual spelling of them, else None."""
    bare = re.sub(r"degrees?|deg|[°\u030a\s._]", "", unicodedata.normalize("NFKC", word).lower())
    return _TEMPERATURE_WORDS.get(bare)


def time_unit(word: str) -> str | None:
    """A key of HOURS_PER_UNIT for any usual spelling of it, else None."""
    return _TIME_WORDS.get(word.strip().lower().rstrip("."))


def _ambiguous(value: object, digits: str, mark: str) -> InputError:
    whole, _, decimals = digits.partition(mark)
    small = f"{whole}.{decimals.rstrip('0')}".rstrip(".") if decimals.endswith("0") else f"{whole}.{decimals}0"
    return InputError(
        f"'{value}' is ambiguous: the {'comma' if mark == ',' else 'point'} could mark thousands or decimals. "
        f"Write {whole}{decimals} for the one, or {small} for the other."
    )


def refuse_point_of_thousands(value: object) -> None:
    """For times, counts and money, which are often in the thousands, and which much of the world writes as 20.000."""
    if isinstance(value, float) and not hasattr(value, "typed"):  # a number from Python, not from text
        return
    text = str(getattr(value, "typed", value)).strip()
    if match := re.match(r"\D{0,4}?\s*([1-9]\d{0,2}\.\d{3})(?![\d.,]|[eE][-+]?\d)", text):
        raise _ambiguous(text, match[1], ".")


def split_quantity(value: object, example: str) -> tuple[float, str]:
    """The number and the unit's text (perhaps empty) in something like '1e5 h'."""
    text = re.sub("^[−–‒—‐‑] ?", "-", re.sub(r"\s", " ", str(value)).strip()).replace("−", "-")
    if grouped := re.match(r"[1-9]\d{0,2}(\.\d{3}){2,}(,\d+)?|[1-9]\d{0,2}\.\d{3},\d+", text):  # 1.000.000 or 1.250,50
        whole, _, decimals = grouped[0].replace(".", "").partition(",")
        text = f"{whole}.{decimals}{text[grouped.end() :]}"
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise InputError(f"'{value}' does not start with a number. Write it like {example}.")
    digits, unit = match[1].replace(" ", ""), match[2]
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise _ambiguous(value, digits, ",")
    if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", digits):
        digits = digits.replace(",", ".")
    elif re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?", digits):
        digits = digits.replace(",", "")
    if "," in digits or not math.isfinite(float(digits)):
        raise InputError(f"'{value}' is not a usable number. Write it like {example}.")
    return float(digits), unit


def _unit_error(value: object, unit: str, wanted: str) -> InputError:
    return InputError(f"'{value}' has {f'an unknown unit, {unit}' if unit else 'no unit'}. Give {wanted}.")


def _degrees(value: object, example: str) -> tuple[float, float, float]:
    number, word = split_quantity(value, example)
    unit = temperature_unit(word)
    if unit is None:
        raise _unit_error(value, word, f"the temperature in C, K or F, like {example}")
    return number, *TEMPERATURE_SCALES[unit]


def kelvin(value: object) -> float:
    """A temperature with its unit, in kelvin.

    >>> kelvin("180°C"), round(kelvin("356 degF"), 2)
    (453.15, 453.15)
    """
    number, scale, shift = _degrees(value, "180 C")
    result = round(number * scale + shift, 9)
    if not 20 <= result <= 4000:
        raise InputError(f"'{value}' is {result:g} K, outside 20 K to 4000 K. Check the number and its unit.")
    return result


def stated_celsius(kelvin: float) -> float | None:
    return in_celsius(kelvin) if kelvin else None


def in_celsius(kelvin: float) -> float:
    """For results: without the rounding error that would turn 130 into 129.99999999999997."""
    return round(kelvin - ZERO_CELSIUS, 9)


def kelvin_difference(value: object) -> float:
    """A temperature difference such as '2 K' or '±2 C', in kelvin."""
    number, scale, _ = _degrees(re.sub(r"^\s*(±|\+/?-)", "", str(value)), "2 K")
    if number < 0:
        raise InputError(f"'{value}' is negative. Give the size of the difference, like 2 K.")
    return number * scale


def life(value: object) -> tuple[float, str]:
    """A positive life with its unit, as (hours, 'h') or (cycles, 'cycles')."""
    number, word = split_quantity(value, "2000 h")
    unit = time_unit(word)
    if unit is None:
        raise _unit_error(value, word, "the time in s, min, h, days, weeks, months or years, like 2000 h")
    if unit not in ("weeks", "months", "years"):  # of which nobody means thousands
        refuse_point_of_thousands(value)
    if not 0 < number < 1e15:
        raise InputError(f"'{value}' must be above zero and below 1e15.")
    return number * HOURS_PER_UNIT[unit], "cycles" if unit == "cycles" else "h"


def hours(value: object) -> float:
    """A positive duration with its unit, in hours.

    >>> hours("1e5 h"), hours("2 weeks")
    (100000.0, 336.0)
    """
    number, unit = life(value)
    if unit != "h":
        raise InputError(f"'{value}' is not a time. Give it in hours, days or years.")
    return number


def per_hour(value: object) -> float:
    """How often something happens in an hour.

    >>> per_hour("48/day"), per_hour("2 cycles per hour"), per_hour("0.5 Hz")
    (2.0, 2.0, 1800.0)
    """
    number, word = split_quantity(value, "2/day")
    refuse_point_of_thousands(value)
    period = re.fullmatch(r"(?:cyc[a-z]*\s*)?(?:/|per |a |each )\s*(\w+)", word.lower())
    unit = time_unit(period[1]) if period else {"hz": "s", "cph": "h"}.get(word.lower())
    if unit in (None, "cycles") or not 0 < number < 1e15:
        raise InputError(f"'{value}' is not a rate. Write it like 2/day, 1/h or 0.5 Hz.")
    return number / HOURS_PER_UNIT[str(unit)]


def failures_in_time(value: object) -> float:
    """A failure rate in FIT, or failures in 10⁹ h.

    >>> failures_in_time("8 FIT"), failures_in_time("0.001 %/kh"), failures_in_time("2e-8/h")
    (8.0, 10.0, 20.0)
    """
    number, word = split_quantity(value, "100 FIT")
    refuse_point_of_thousands(value)
    rate = re.fullmatch(r"(%|ppm|) ?(?:/|per ) ?(1000 ?)?(\w+)", word.lower())
    unit = time_unit(rate[3]) if rate else None
    if rate and unit and unit != "cycles":
        number *= {"%": 1e7, "ppm": 1e3, "": 1e9}[rate[1]] / HOURS_PER_UNIT[unit] / (1000 if rate[2] else 1)
    elif word.lower() not in ("fit", "fits"):
        raise _unit_error(value, word, "the rate like 100 FIT, 0.01 %/kh or 50 ppm/year")
    if not 0 < number < 1e12:
        raise InputError(f"'{value}' must be above zero and below 1e12 FIT.")
    return float(f"{number:.14g}")


def electronvolts(value: object) -> float:
    """An activation energy in eV, kJ/mol, J/mol or kcal/mol, or over Boltzmann's constant in K; in eV."""
    number, word = split_quantity(value, "0.8 eV")
    if word.lower() == "k" and number < 100:
        raise InputError(f"'{value}' is too small for an energy over Boltzmann's constant. Give it like 0.8 eV.")
    factor = _EV_PER_UNIT.get(word.lower().replace(" ", "").removesuffix("e"))
    if factor is None:
        raise _unit_error(value, word, "the energy in eV or kJ/mol, like 0.8 eV")
    if not 0 <= number * factor <= 10:
        raise InputError(f"'{value}' is outside 0 to 10 eV (965 kJ/mol). Check the number and its unit.")
    return number * factor


def fraction(value: object) -> float:
    """A share written as 0.95 or as 95%."""
    number, word = split_quantity(value, "0.95 or 95%")
    if word not in ("", "%"):
        raise _unit_error(value, word, "a plain number or a percentage, like 0.95 or 95%")
    return float(f"{number / 100:.14g}") if word else number


def probability(value: object) -> float:
    """A fraction strictly between 0 and 1."""
    share = fraction(value)
    if not 0 < share < 1:
        hint = f" For a percentage, write {share:g}%." if 1 < share < 100 else ""
        raise InputError(f"'{value}' must lie strictly between 0 and 1 (0% and 100%).{hint}")
    return share


def confidence_level(value: object) -> float:
    """A confidence level from 50% to 99.9%."""
    level = probability(value)
    if not 0.5 <= level <= 0.999:
        raise InputError(f"A confidence of '{value}' is outside 50% to 99.9%. The usual choice is 95%.")
    return level
