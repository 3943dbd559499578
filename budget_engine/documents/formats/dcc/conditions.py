"""The conditions of a calibration, such as its temperature, as elements of a DCC.

A condition is always given as text. If that text is nothing but a value or a range with a unit, it
is given as quantities too, which a program can read.
"""

import re
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element

from budget_engine.documents.formats.dcc.elements import element, quantity_element, text_element
from budget_engine.errors import BudgetError
from budget_engine.units import dsi, units

# A number has a decimal point or a decimal comma. "1,013" does not match, and so stays text, since
# it could mean a thousand and thirteen.
_NUMBER = r"[-+]?\d{1,9}(?:\.\d{1,9}|,(?!\d{3}(?!\d))\d{1,9})?"
# A unit is a word of up to ten characters. "RH" or "r.F." may follow it, as in "% r.H.".
_UNIT = r"[^\s\d()±,;.][^\s()±,;]{0,9}(?: ?(?i:r\.? ?[hf]\.?))?"
_FIRST = rf"\(?(?P<first>{_NUMBER})(?: ?(?P<first_unit>{_UNIT}))?"
_SECOND = rf"(?P<second>{_NUMBER})\)? ?(?P<second_unit>{_UNIT})"

_SINGLE_VALUE = re.compile(rf"(?P<number>{_NUMBER}) ?(?P<unit>{_UNIT})")  # 23 °C
_PLUS_MINUS = re.compile(rf"{_FIRST} ?(?:±|\+/-) ?{_SECOND}")  # (23 ± 1) °C, or 23 °C ± 1 K
_FROM_TO = re.compile(rf"{_FIRST} ?(?:to|bis|à|a|…|\.\.\.?|–) ?{_SECOND}")  # 22 °C to 24 °C

# Outside English, a point before three digits may separate thousands, as in the German 1.013 hPa.
_THOUSANDS_POINT = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?!\d)")
_AMBIENT_TEMPERATURE_NAME = re.compile(r"amb|room|raum|umgeb|^temp\w*$", re.IGNORECASE)
_HUMIDITY_NAME = re.compile("humid|feucht|humedad|hygro", re.IGNORECASE)


class _Values(NamedTuple):
    """What was read from a condition's text: no value, one value, or a minimum and a maximum."""

    numbers: list[Decimal]
    unit: str


def influence_condition(name: str, text: str, language: str) -> Element:
    """Return the `dcc:influenceCondition` for a condition, such as "Temperature" of "23 °C"."""
    numbers, unit = _read_values(text, language)
    ref_type = _ref_type(name, unit, has_numbers=bool(numbers))
    # The two ends of a range are told apart by a suffix, both in the name and in the refType.
    suffixes = ("Min", "Max") if len(numbers) > 1 else ("",)
    quantities = []
    for number, suffix in zip(numbers, suffixes, strict=False):
        quantity_type = ref_type + suffix if ref_type else ""
        quantities.append(quantity_element(f"{name} {suffix.lower()}", number, unit, quantity_type))
    return element(
        "influenceCondition",
        text_element("name", name or "Conditions"),
        element("data", text_element("text", text), *quantities),
        ref_type=ref_type,
    )


def _ref_type(name: str, unit: str, has_numbers: bool) -> str:
    """Return the refType of an ambient temperature or a relative humidity, and "" for any other."""
    if has_numbers and units.parse_unit(unit).is_temperature:
        return "basic_temperature" if _AMBIENT_TEMPERATURE_NAME.search(name) else ""
    if unit == "%RH" or (unit == "%" and _HUMIDITY_NAME.search(name)):
        return "basic_humidityRelative"
    return ""


def _read_values(text: str, language: str) -> _Values:
    """Read a condition's numbers and unit. It has no numbers if they or the unit are in doubt."""
    values = _parse(" ".join(text.replace("−", "-").split()))
    try:
        dsi.unit(values.unit)
    except BudgetError:
        return _Values([], "")
    if not language.startswith("en") and _THOUSANDS_POINT.search(text):
        return _Values([], values.unit)
    return values


def _parse(text: str) -> _Values:
    """Parse text that is exactly one value, a value ± a deviation, or a range."""
    if match := _SINGLE_VALUE.fullmatch(text):
        return _Values([_decimal(match["number"])], _normalise_unit(match["unit"]))
    match = _PLUS_MINUS.fullmatch(text) or _FROM_TO.fullmatch(text)
    if not match:
        return _Values([], "")

    first = _decimal(match["first"])
    second = _decimal(match["second"])
    unit = _normalise_unit(match["first_unit"] or match["second_unit"])
    second_unit = _normalise_unit(match["second_unit"])
    if match.re is _FROM_TO:
        if second_unit == unit:
            return _Values(sorted([first, second]), unit)
    elif second_unit == unit or (unit == "°C" and second_unit == "K"):
        return _Values([first - abs(second), first + abs(second)], unit)
    return _Values([], unit)


def _decimal(text: str) -> Decimal:
    """Read a number that has a decimal point or a decimal comma."""
    return Decimal(text.replace(",", "."))


def _normalise_unit(unit: str) -> str:
    """Return "%RH" for a per cent sign with anything after it, such as "% r.F."; else the unit."""
    return "%RH" if unit.startswith("%") and len(unit) > 1 else unit
